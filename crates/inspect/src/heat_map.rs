//! The colours of every heat map: `--overlay levels` and `--show`.

/// The heat map's colours, from level 1 to level 64 by doublings.
pub const HEAT: [[u8; 3]; 7] = [
    [48, 36, 120],
    [42, 96, 186],
    [30, 158, 176],
    [84, 196, 108],
    [214, 216, 64],
    [250, 150, 44],
    [236, 66, 54],
];
