//! Small operations on vectors of eight numbers.

use fearless_simd::{f64x8, prelude::*};

use crate::model::numeric::{greater, lesser};

pub const LANES: usize = 8;

/// The lanes whose bits are set.
#[inline(always)]
pub fn lanes_of(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// The lesser of each pair. WebAssembly's own minimum cares for NaN, which takes it eight instructions.
#[inline(always)]
pub fn least<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    if cfg!(target_arch = "wasm32") { b.simd_lt(a).select(b, a) } else { a.min(b) }
}

/// The counterpart of [`least`].
#[inline(always)]
pub fn most<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    if cfg!(target_arch = "wasm32") { a.simd_lt(b).select(b, a) } else { a.max(b) }
}

/// The least `a[i] + b[i]` of two equally long slices.
#[inline(always)]
pub fn least_sum<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks(), b.as_chunks());
    let mut best = f64x8::splat(simd, f64::INFINITY);
    for (a, b) in a.iter().zip(b) {
        best = least(best, f64x8::load_array_ref(simd, a) + f64x8::load_array_ref(simd, b));
    }
    a_rest.iter().zip(b_rest).fold(best.reduce_min(), |best, (a, b)| lesser(best, a + b))
}

/// The greatest `a[i] + b[i]`, or 0. `b` may be the longer one.
#[inline(always)]
pub fn greatest_sum<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let ((b, b_rest), (a, a_rest)) = (b[..a.len()].as_chunks(), a.as_chunks());
    let mut best = f64x8::splat(simd, 0.0);
    for (a, b) in a.iter().zip(b) {
        best = most(best, f64x8::load_array_ref(simd, a) + f64x8::load_array_ref(simd, b));
    }
    a_rest.iter().zip(b_rest).fold(best.reduce_max(), |best, (a, b)| greater(best, a + b))
}
