//! The soft minimum −log₂(2⁻ᵃ + 2⁻ᵇ). A dynamic program that takes it for the minimum gives each path a probability.
//!
//! These only steer the prices, so they can be rough. With `SOFT` off they are the exact minimum.

/// Stands for infinity, so that differences stay numbers.
pub const NEVER: f32 = 1e30;
pub const LANES: usize = 8;

#[inline(always)]
pub fn least(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

/// 2⁻ˣ for x from about −100 up, to four digits.
#[inline(always)]
pub fn weight(x: f32) -> f32 {
    // Adding this rounds to a whole number, and leaves the exponent in the lowest bits.
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    let x = least(x, 60.0);
    let rounded = ROUNDER - x;
    let rest = (ROUNDER - rounded) - x;
    f32::from_bits(rounded.to_bits() << 23)
        * (1.0 + rest * (0.693_282_9 + rest * (0.242_211 + rest * 0.055_008_93)))
}

/// log₂(1 + x) for x from 0 to 1.
#[inline(always)]
fn log_of_one_plus(x: f32) -> f32 {
    x * (1.438_638 + x * (-0.677_743_3 + x * (0.321_879_7 + x * -0.082_774_4)))
}

#[inline(always)]
pub fn minimum<const SOFT: bool>(a: f32, b: f32) -> f32 {
    if SOFT { least(a, b) - log_of_one_plus(weight((a - b).abs())) } else { least(a, b) }
}

/// The minimum of the runs of `cells` that begin at each of `places`, lane by lane.
#[inline(always)]
pub fn minimum_of_runs<const SOFT: bool>(cells: &[f32], places: &[u32]) -> [f32; LANES] {
    let run = |place: u32| cells[place as usize..].first_chunk::<LANES>().unwrap_or(&[NEVER; LANES]);
    let mut lowest = [NEVER; LANES];
    for &place in places {
        let run = run(place);
        for lane in 0..LANES {
            lowest[lane] = least(lowest[lane], run[lane]);
        }
    }
    if !SOFT {
        return lowest;
    }
    // Most of the time goes here. Between 512 and 1024 a number's last 23 bits, moved up, are 2ˣ to within 6%.
    let mut sums = [0.0f32; LANES];
    for &place in places {
        let run = run(place);
        for lane in 0..LANES {
            sums[lane] += f32::from_bits((639.0 - least(run[lane] - lowest[lane], 60.0)).to_bits() << 9);
        }
    }
    std::array::from_fn(|lane| {
        let bits = sums[lane].to_bits();
        let mantissa = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000);
        lowest[lane] - ((bits >> 23) as i32 - 127) as f32 - log_of_one_plus(mantissa - 1.0)
    })
}
