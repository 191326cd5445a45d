//! The colour scale shared by the heat maps of the overlays and of `--show`.

use glam::Vec3;

/// The heat map's RGB colour stops. For tessellation levels, they stand for 1, 2, 4, 8, 16, 32
/// and 64.
pub const HEAT: [[u8; 3]; 7] = [
    [48, 36, 120],
    [42, 96, 186],
    [30, 158, 176],
    [84, 196, 108],
    [214, 216, 64],
    [250, 150, 44],
    [236, 66, 54],
];

/// Returns the colour at a place on the scale, which goes from 0 at the first stop to 6 at the last. It must match paint.frag.
pub fn heat(place: f32) -> [u8; 3] {
    let place = place.clamp(0.0, (HEAT.len() - 1) as f32);
    let below = (place as usize).min(HEAT.len() - 2);
    let [from, to] = [HEAT[below], HEAT[below + 1]].map(|color| Vec3::from(color.map(f32::from)));
    from.lerp(to, place - below as f32)
        .to_array()
        .map(|channel| channel.round() as u8)
}
