//! Generated placeholder textures, for samplers whose real image is not available. They all tile, and the
//! normal and colour maps are derived from the same height field.

use geometry::random_fraction;
use gl_types::{ElementType, TexelFormat, Texels};
use glam::{IVec3, Vec3, Vec4, vec3};

const SIDE: u32 = 256;
const CUBE_SIDE: u32 = 96;
const LAYER_SIDE: u32 = 64;

/// Terrain colours, from the lowest ground to the highest.
const PALETTE: [Vec3; 6] = [
    vec3(0.22, 0.42, 0.58),
    vec3(0.78, 0.72, 0.52),
    vec3(0.36, 0.56, 0.28),
    vec3(0.30, 0.44, 0.26),
    vec3(0.56, 0.50, 0.44),
    vec3(0.95, 0.95, 0.97),
];

/// A generated placeholder texture, which a scene names in place of a file, as in `@Heights`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StandIn {
    /// The height in every channel, including alpha.
    Heights,
    /// A tangent-space normal map with z pointing out of the surface, and the height in alpha.
    Normals,
    /// A normal map with y pointing out of the surface, and the height in alpha.
    GroundNormals,
    Colors,
    /// The terrain colour, with the height in alpha.
    ColorsOverHeights,
    Black,
    Grey,
    White,
}

impl StandIn {
    pub const NAMED: [(&str, Self); 8] = [
        ("@Heights", Self::Heights),
        ("@Normals", Self::Normals),
        ("@GroundNormals", Self::GroundNormals),
        ("@Colors", Self::Colors),
        ("@ColorsOverHeights", Self::ColorsOverHeights),
        ("@Black", Self::Black),
        ("@Grey", Self::Grey),
        ("@White", Self::White),
    ];

    pub fn named(word: &str) -> Option<Self> {
        let (_, stand_in) = Self::NAMED
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word))?;
        Some(*stand_in)
    }

    pub fn name(self) -> &'static str {
        let row = Self::NAMED.iter().find(|(_, stand_in)| *stand_in == self);
        row.map_or("", |(name, _)| name)
    }

    /// Returns the texel for a height. `normal` is called only for normal maps.
    fn texel(self, height: f32, normal: impl FnOnce() -> Vec3) -> Vec4 {
        match self {
            Self::Heights => Vec4::splat(height),
            Self::Normals | Self::GroundNormals => (normal() * 0.5 + 0.5).extend(height),
            Self::Colors => color_at(height).extend(1.0),
            Self::ColorsOverHeights => color_at(height).extend(height),
            Self::Grey => Vec3::splat(0.5).extend(1.0),
            Self::White => Vec4::ONE,
            Self::Black => Vec4::W,
        }
    }

    /// Generates a 2D texture. A plain colour needs only one texel.
    pub fn picture(self) -> Texels {
        let side = if matches!(self, Self::Black | Self::Grey | Self::White) {
            1
        } else {
            SIDE
        };
        let heights: Vec<f32> = centers(side).map(height_at).collect();
        let height = |x: u32, y: u32| heights[(y % side * side + x % side) as usize];

        let texels = (0..side * side).map(|index| {
            // Adding `side` keeps `x - 1` and `y - 1` from underflowing; `height` wraps them back.
            let [x, y] = [index % side + side, index / side + side];
            self.texel(height(x, y), || {
                let slope = [
                    height(x + 1, y) - height(x - 1, y),
                    height(x, y + 1) - height(x, y - 1),
                ];
                // `rise` spans two texels, so the slope is `rise * side / 2`. The other factor of 6 makes the relief a
                // sixth as high as the texture is wide.
                let [along_s, along_t] = slope.map(|rise| -rise * side as f32 / 12.0);
                match self {
                    Self::GroundNormals => vec3(along_s, 1.0, along_t).normalize(),
                    _ => vec3(along_s, along_t, 1.0).normalize(),
                }
            })
        });
        packed(side, 1, texels)
    }

    /// Generates a seamless cube map. Its normals are those of a sphere.
    pub fn cube(self) -> Texels {
        // Sample the 3D noise on a sphere inside the unit cube, so that the faces agree along their edges.
        let directions =
            (0..6).flat_map(|face| centers(CUBE_SIDE).map(move |place| direction(face, place)));
        let texels =
            directions.map(|direction| self.texel(height_at(direction * 0.45 + 0.5), || direction));
        packed(CUBE_SIDE, 6, texels)
    }

    /// Generates a texture array with one layer per palette colour, from the lowest ground to the highest.
    pub fn array(self) -> Texels {
        let layer = |color: Vec3| {
            centers(LAYER_SIDE)
                .map(height_at)
                .map(move |height| match self {
                    Self::Colors => (color * (0.8 + 0.3 * height)).extend(1.0),
                    _ => self.texel(height, || Vec3::Z),
                })
        };
        packed(
            LAYER_SIDE,
            PALETTE.len() as u32,
            PALETTE.into_iter().flat_map(layer),
        )
    }
}

/// Returns the centre of each texel of a square texture, in coordinates from 0 to 1.
fn centers(side: u32) -> impl Iterator<Item = Vec3> {
    (0..side * side).map(move |index| {
        vec3(
            (index % side) as f32 + 0.5,
            (index / side) as f32 + 0.5,
            0.0,
        ) / side as f32
    })
}

/// Returns the direction that samples the texture coordinate `place` on a cube map face, following the table
/// in the OpenGL specification.
fn direction(face: u32, place: Vec3) -> Vec3 {
    let [s, t, _] = (place * 2.0 - 1.0).to_array();
    let faces = [
        vec3(1.0, -t, -s),
        vec3(-1.0, -t, s),
        vec3(s, 1.0, t),
        vec3(s, -1.0, -t),
        vec3(s, -t, 1.0),
        vec3(-s, -t, -1.0),
    ];
    faces[face as usize].normalize()
}

fn packed(side: u32, layers: u32, texels: impl Iterator<Item = Vec4>) -> Texels {
    let mut bytes = Vec::new();
    for texel in texels {
        let channels = texel
            .to_array()
            .map(|channel| (channel * 65535.0).round() as u16);
        bytes.extend_from_slice(bytemuck::bytes_of(&channels));
    }
    Texels {
        layers,
        ..Texels::new(
            [side, side, 1],
            TexelFormat::rgba(ElementType::Unorm16),
            bytes,
        )
    }
}

fn color_at(height: f32) -> Vec3 {
    let place = height * (PALETTE.len() - 1) as f32;
    let below = (place as usize).min(PALETTE.len() - 2);
    PALETTE[below].lerp(PALETTE[below + 1], place - below as f32)
}

/// Returns a height from 0 to 1: four octaves of value noise that tile over the unit cube.
fn height_at(place: Vec3) -> f32 {
    // Each octave is its number of lattice cells per side, and its weight.
    let octaves = [(3, 0.8), (7, 0.38), (16, 0.15), (37, 0.05)];
    let sum: f32 = octaves
        .into_iter()
        .map(|(cells, weight)| weight * (value_noise(place, cells) - 0.5))
        .sum();
    (0.5 + sum).clamp(0.0, 1.0)
}

/// Evaluates value noise: random values on a lattice of `cells` per side, smoothly interpolated.
fn value_noise(place: Vec3, cells: i32) -> f32 {
    let scaled = place * cells as f32;
    let cell = scaled.floor().as_ivec3();
    let within = scaled - scaled.floor();
    let blend = within * within * (3.0 - 2.0 * within);

    let corner = |x: i32, y: i32, z: i32| {
        let IVec3 { x, y, z } = (cell + IVec3::new(x, y, z)) % cells;
        random_fraction((((cells * cells + z) * cells + y) * cells + x) as u32)
    };
    let mix = |from: f32, to: f32, share: f32| from + (to - from) * share;
    let row = |y: i32, z: i32| mix(corner(0, y, z), corner(1, y, z), blend.x);
    let slice = |z: i32| mix(row(0, z), row(1, z), blend.y);

    if blend.z == 0.0 {
        slice(0)
    } else {
        mix(slice(0), slice(1), blend.z)
    }
}
