//! Pseudo-random numbers that are the same in every run and every release.

/// Hashes `seed` to a number in `0.0..1.0`.
pub fn random_fraction(seed: u32) -> f32 {
    let mut bits = seed.wrapping_add(0x9e37_79b9);
    for _ in 0..3 {
        bits = (bits ^ (bits >> 15)).wrapping_mul(0x2c1b_3c6d);
    }
    bits ^= bits >> 16;

    // Keep 24 bits, which an `f32` represents exactly.
    (bits >> 8) as f32 / (1 << 24) as f32
}
