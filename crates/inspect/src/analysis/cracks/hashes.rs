//! Hashes that can be summed, to give an order-independent hash of a set.

use std::hash::{DefaultHasher, Hash, Hasher};

/// Mixes every bit of `value` into the whole result, so that sums of results are unlikely to
/// collide.
pub fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    value.rotate_left(31)
}

pub fn of_floats(floats: &[f32]) -> u64 {
    let mut hash = 1;
    for float in floats {
        // Adding zero turns -0 into +0, so that both hash alike.
        hash = mix(hash ^ u64::from((float + 0.0).to_bits()));
    }
    hash
}

pub fn of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

pub fn sum(start: u64, hashes: impl IntoIterator<Item = u64>) -> u64 {
    hashes.into_iter().fold(start, u64::wrapping_add)
}
