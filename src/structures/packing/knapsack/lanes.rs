//! Small operations on vectors of eight numbers.

use fearless_simd::{f64x8, prelude::*};

pub use self::platform::{bits, least, lowered, most, only};
use crate::model::numeric::{greater, lesser};

pub const LANES: usize = 8;

/// The lanes whose bits are set.
#[inline(always)]
pub fn lanes_of(mut bits: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

#[cfg(not(target_arch = "wasm32"))]
mod platform {
    use fearless_simd::{f64x8, mask64x8, prelude::*};

    /// A bit for each lane.
    #[inline(always)]
    pub fn bits<S: Simd>(mask: mask64x8<S>) -> u8 {
        mask.to_bitmask() as u8
    }

    /// The lesser of each pair, of which neither is NaN.
    #[inline(always)]
    pub fn least<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
        a.min(b)
    }

    #[inline(always)]
    pub fn most<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
        a.max(b)
    }

    /// As [`least`], given where `offer` is the lesser. That makes it a masked store.
    #[inline(always)]
    pub fn lowered<S: Simd>(old: f64x8<S>, offer: f64x8<S>, fell: mask64x8<S>) -> f64x8<S> {
        fell.select(offer, old)
    }

    /// The marked lanes, and 0 in the others.
    #[inline(always)]
    pub fn only<S: Simd>(mask: mask64x8<S>, values: f64x8<S>) -> f64x8<S> {
        mask.select(values, f64x8::splat(values.simd, 0.0))
    }
}

/// The same by one instruction for each two lanes. WebAssembly's selection takes three, and its own minimum eight.
#[cfg(target_arch = "wasm32")]
mod platform {
    use std::arch::wasm32::*;

    use fearless_simd::{f64x8, mask64x8, prelude::*};

    #[inline(always)]
    fn split<S: Simd>(values: f64x8<S>) -> [v128; 4] {
        let lanes = <[f64; 8]>::from(values);
        [
            f64x2(lanes[0], lanes[1]),
            f64x2(lanes[2], lanes[3]),
            f64x2(lanes[4], lanes[5]),
            f64x2(lanes[6], lanes[7]),
        ]
    }

    #[inline(always)]
    fn split_mask<S: Simd>(mask: mask64x8<S>) -> [v128; 4] {
        let lanes = <[i64; 8]>::from(mask);
        [
            i64x2(lanes[0], lanes[1]),
            i64x2(lanes[2], lanes[3]),
            i64x2(lanes[4], lanes[5]),
            i64x2(lanes[6], lanes[7]),
        ]
    }

    #[inline(always)]
    fn pairwise<S: Simd>(a: [v128; 4], b: f64x8<S>, operation: impl Fn(v128, v128) -> v128) -> f64x8<S> {
        let mut lanes = [0.0; 8];
        let pairs = split(b);
        for pair in 0..4 {
            let result = operation(a[pair], pairs[pair]);
            lanes[2 * pair] = f64x2_extract_lane::<0>(result);
            lanes[2 * pair + 1] = f64x2_extract_lane::<1>(result);
        }
        f64x8::load_array(b.simd, lanes)
    }

    #[inline(always)]
    pub fn bits<S: Simd>(mask: mask64x8<S>) -> u8 {
        let [a, b, c, d] = split_mask(mask);
        i16x8_bitmask(i16x8_narrow_i32x4(
            i32x4_shuffle::<0, 2, 4, 6>(a, b),
            i32x4_shuffle::<0, 2, 4, 6>(c, d),
        ))
    }

    #[inline(always)]
    pub fn least<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
        pairwise(split(a), b, |a, b| f64x2_pmin(a, b))
    }

    #[inline(always)]
    pub fn most<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
        pairwise(split(a), b, |a, b| f64x2_pmax(a, b))
    }

    #[inline(always)]
    pub fn lowered<S: Simd>(old: f64x8<S>, offer: f64x8<S>, _: mask64x8<S>) -> f64x8<S> {
        least(old, offer)
    }

    #[inline(always)]
    pub fn only<S: Simd>(mask: mask64x8<S>, values: f64x8<S>) -> f64x8<S> {
        pairwise(split_mask(mask), values, |mask, pair| v128_and(mask, pair))
    }
}

/// The least `a[i] + b[i]` of two equally long slices.
#[inline(always)]
pub fn least_sum<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let (a, a_rest) = a.as_chunks();
    let (b, b_rest) = b.as_chunks();
    let mut best = f64x8::splat(simd, f64::INFINITY);
    for (a, b) in a.iter().zip(b) {
        best = least(best, f64x8::load_array_ref(simd, a) + f64x8::load_array_ref(simd, b));
    }
    a_rest.iter().zip(b_rest).fold(best.reduce_min(), |best, (a, b)| lesser(best, a + b))
}

/// The greatest `a[i] + b[i]`, or 0. `b` may be the longer one.
#[inline(always)]
pub fn greatest_sum<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let (b, b_rest) = b[..a.len()].as_chunks();
    let (a, a_rest) = a.as_chunks();
    let mut best = f64x8::splat(simd, 0.0);
    for (a, b) in a.iter().zip(b) {
        best = most(best, f64x8::load_array_ref(simd, a) + f64x8::load_array_ref(simd, b));
    }
    a_rest.iter().zip(b_rest).fold(best.reduce_max(), |best, (a, b)| greater(best, a + b))
}
