//! Scales, ticks and the look of numbers.

/// As [`plain_number`], with a true minus sign.
pub fn format_number(value: f64, digits: i32) -> String {
    plain_number(value, digits).replace('-', "−")
}

/// A number with about `digits` significant digits and no trailing zeros, as other programs can read it.
pub fn plain_number(value: f64, digits: i32) -> String {
    let size = value.abs();
    if size != 0.0 && !(1e-4..1e12).contains(&size) {
        let text = format!("{value:.*e}", (digits - 1).clamp(0, 5) as usize);
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        format!("{}e{exponent}", trim_zeros(mantissa))
    } else {
        let whole_digits = if size == 0.0 { 1 } else { size.log10().floor() as i32 + 1 };
        trim_zeros(&format!("{:.*}", (digits - whole_digits).max(0) as usize, value + 0.0)).to_owned()
    }
}

fn trim_zeros(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

fn power_of_ten(exponent: i32) -> String {
    if (-2..=4).contains(&exponent) {
        return format_number(10f64.powi(exponent), 1);
    }
    let raised = |digit: char| {
        digit.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    format!("10{}", exponent.to_string().chars().map(raised).collect::<String>())
}

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub label: String,
    pub from: f64,
    pub to: f64,
    pub log: bool,
}

impl Axis {
    pub fn linear(label: &str, from: f64, to: f64) -> Self {
        Self { label: label.to_owned(), from, to, log: false }
    }

    /// An axis that holds all of `values`, with `margin` times their spread to spare at either end.
    pub fn around(label: &str, values: impl Iterator<Item = f64>, log: bool, margin: f64) -> Self {
        let usable =
            values.map(|value| if log { value.log10() } else { value }).filter(|value| value.is_finite());
        let (low, high) =
            usable.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)));
        let (low, high) = if low > high { (0.0, 1.0) } else { (low, high) };
        let flat = high - low <= 1e-9 * high.abs();
        let spare = if flat { (1e-4 * high.abs()).max(0.5) } else { margin * (high - low) };
        let end = |value: f64| if log { 10f64.powf(value) } else { value };
        Self { label: label.to_owned(), from: end(low - spare), to: end(high + spare), log }
    }

    /// Where a value lies: 0 at one end and 1 at the other.
    pub fn position(&self, value: f64) -> f64 {
        if self.log {
            (value.max(1e-300) / self.from).ln() / (self.to / self.from).ln()
        } else {
            (value - self.from) / (self.to - self.from)
        }
    }

    pub fn value(&self, position: f64) -> f64 {
        if self.log {
            self.from * (self.to / self.from).powf(position)
        } else {
            self.from + position * (self.to - self.from)
        }
    }

    /// At most about `most` round values, with their labels.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let most = most.max(2);
        if self.log && self.to / self.from >= 30.0 {
            let (first, last) =
                ((self.from.log10() - 1e-9).ceil() as i32, (self.to.log10() + 1e-9).floor() as i32);
            let stride = ((last - first) as usize / most + 1) as i32;
            return (first..=last)
                .filter(|e| e % stride == 0)
                .map(|e| (10f64.powi(e), power_of_ten(e)))
                .collect();
        }
        let rough = (self.to - self.from) / most as f64;
        let unit = 10f64.powf(rough.log10().floor());
        let Some(step) =
            [1.0, 2.0, 5.0, 10.0].map(|times| times * unit).into_iter().find(|&step| step >= rough)
        else {
            return Vec::new();
        };
        let first = (self.from / step - 1e-9).ceil();
        let values = (0..=most)
            .map(|index| (first + index as f64) * step)
            .filter(|&value| value <= self.to + 1e-9 * step);
        values.map(|value| (value, format_number(value, 12))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        let shown = [97822.7629, -0.5, 1200.0, 2.5e-7, 0.0, 0.1 + 0.2].map(|value| format_number(value, 7));
        assert_eq!(shown, ["97822.76", "−0.5", "1200", "2.5e−7", "0", "0.3"]);
    }

    #[test]
    fn ticks_are_round() {
        let labels = |axis: Axis| axis.ticks(5).into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        assert_eq!(labels(Axis::linear("", 97821.3, 97829.0)), ["97822", "97824", "97826", "97828"]);
        assert_eq!(
            labels(Axis::around("", [1e-6, 2.0].into_iter(), true, 0.0)),
            ["10⁻⁶", "10⁻⁴", "0.01", "1"]
        );
    }
}
