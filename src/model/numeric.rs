//! Small numerical tools that several layers share.

/// The rounding error that a long sum may have: as a share of its terms, or as it stands for terms of about 1.
pub const NOISE: f64 = 1e-9;
/// A relative difference that is not worth pursuing, at a tenth of the gap within which a solution is optimal.
pub const NEGLIGIBLE: f64 = 1e-7;
/// How far a number of about 1 may go before it is as good as infinite.
pub const FAR: f64 = 1e9;
/// Whole numbers up to this size, and sums of a few thousand of them, are exact in an `f64`.
const LARGEST_WHOLE: f64 = 1e15;
/// The finest decimal grid looked for. Finer data is treated as arbitrary real numbers.
const MOST_DECIMALS: i32 = 6;

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The largest decimal number of which all `values` are whole multiples, if there is one.
pub fn common_step(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    (0..=MOST_DECIMALS).find_map(|decimals| {
        let scale = 10f64.powi(decimals);
        let mut divisor = 0;
        for value in values.clone() {
            let scaled = (value * scale).abs();
            let whole = scaled.round();
            // The allowance is the error of writing a decimal in binary, and no more.
            if whole > LARGEST_WHOLE || (scaled - whole).abs() > 2.0 * f64::EPSILON * whole {
                return None;
            }
            if divisor != 1 {
                divisor = gcd(divisor, whole as u64);
            }
        }
        Some(divisor.max(1) as f64 / scale)
    })
}

/// How far a row over integers may be exceeded, given its smallest coefficient. It is nearly what the checker
/// allows, since a bound must hold for every solution that passes, such as three times 0.6666666667 within 2.
pub fn row_allowance(smallest: f64) -> f64 {
    (0.99 * super::FEASIBILITY_TOLERANCE).min(1e-3 * smallest.abs())
}

/// The inner product of two slices of equal length.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// `f64::min` without its care for NaN, so that it is one instruction on every target.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

/// The counterpart of [`lesser`].
#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a < b { b } else { a }
}

/// A sum that knows how far rounding may have moved it, so that it can serve as a proved bound.
#[derive(Clone, Copy, Debug, Default)]
pub struct SafeSum {
    sum: f64,
    magnitude: f64,
}

impl SafeSum {
    /// Some hundred roundings' worth: each term is itself a sum, and errors of mixed sign mostly cancel.
    const RELATIVE_ERROR: f64 = 1e-13;

    pub fn add(&mut self, term: f64) {
        self.add_with_magnitude(term, term.abs());
    }

    /// Adds a term that came from cancelling numbers whose sizes add up to `magnitude`.
    pub fn add_with_magnitude(&mut self, term: f64, magnitude: f64) {
        self.sum += term;
        self.magnitude += magnitude;
    }

    /// A value that the true sum is not below.
    pub fn at_least(self) -> f64 {
        if self.sum.is_finite() { self.sum - Self::RELATIVE_ERROR * self.magnitude } else { self.sum }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_common_step() {
        let step = |values: &[f64]| common_step(values.iter().copied());
        assert_eq!(step(&[3000.0, -9000.0, 0.0]), Some(3000.0));
        assert_eq!(step(&[0.1, 0.25, 7.0]), Some(0.05));
        assert_eq!(step(&[1.0, 1.0 / 3.0]), None);
        assert_eq!(step(&[1.0, 1e-9]), None);
    }
}
