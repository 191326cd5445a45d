//! Random numbers that are the same in every run and every release.

/// A number in 0..1 that depends only on `seed`.
pub fn random_fraction(seed: u32) -> f32 {
    let mut bits = seed.wrapping_add(0x9e37_79b9);
    for _ in 0..3 {
        bits = (bits ^ (bits >> 15)).wrapping_mul(0x2c1b_3c6d);
    }
    bits ^= bits >> 16;

    // A float holds 24 bits exactly.
    (bits >> 8) as f32 / (1 << 24) as f32
}
