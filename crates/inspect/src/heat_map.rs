//! The colour scale shared by the heat maps of `--overlay levels` and `--show`.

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
