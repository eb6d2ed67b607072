//! MathProg's built-in functions.

use std::ops::RangeInclusive;

use super::lexer::Span;
use super::machine::{Machine, Outcome};
use super::syntax::Expression;
use super::value::Value;

/// Nothing if there is no such function.
pub fn argument_counts(name: &str) -> Option<RangeInclusive<usize>> {
    Some(match name {
        "Irand224" | "Uniform01" | "Normal01" => 0..=0,
        "abs" | "ceil" | "floor" | "exp" | "log" | "log10" | "sqrt" | "sin" | "cos" | "tan" | "card"
        | "length" => 1..=1,
        "atan" | "round" | "trunc" => 1..=2,
        "Uniform" | "Normal" => 2..=2,
        "substr" => 2..=3,
        "min" | "max" => 1..=usize::MAX,
        _ => return None,
    })
}

pub fn is_random(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// To so many decimals.
fn rounded(number: f64, decimals: f64, round: impl Fn(f64) -> f64) -> f64 {
    let scale = 10f64.powf(decimals);
    if (number * scale).abs() < 1e17 { round(number * scale) / scale } else { number }
}

impl<'a> Machine<'a> {
    fn substring(&mut self, span: Span, arguments: &'a [Expression]) -> Outcome<Value> {
        let text = self.atom(&arguments[0]).map(|atom| self.texts.plain(atom))?;
        let skipped = self.number(&arguments[1])? - 1.0;
        let left = text.chars().count() as f64 - skipped;
        let length = arguments.get(2).map_or(Ok(left), |length| self.number(length))?;
        if skipped < 0.0 || !(0.0..=left).contains(&length) || skipped.fract() != 0.0 || length.fract() != 0.0
        {
            return self.fault(span, "asks for characters that the text does not have");
        }
        self.new_text(span, &text.chars().skip(skipped as usize).take(length as usize).collect::<String>())
    }

    pub fn call(&mut self, span: Span, name: &str, arguments: &'a [Expression]) -> Outcome<Value> {
        match name {
            "card" => return Ok(self.set(&arguments[0])?.size().into()),
            "length" => {
                return self
                    .atom(&arguments[0])
                    .map(|atom| (self.texts.plain(atom).chars().count() as f64).into());
            }
            "substr" => return self.substring(span, arguments),
            _ => {}
        }
        let mut numbers = Vec::with_capacity(arguments.len());
        for argument in arguments {
            let linear = self.linear(argument)?;
            if !linear.terms.is_empty() {
                return self.fault(span, "is not linear");
            }
            numbers.push(linear.constant);
        }
        let [first, second] = [0, 1].map(|place| numbers.get(place).copied().unwrap_or_default());
        let result = match name {
            "abs" => first.abs(),
            "ceil" => first.ceil(),
            "floor" => first.floor(),
            "exp" => first.exp(),
            "log" => first.ln(),
            "log10" => first.log10(),
            "sqrt" => first.sqrt(),
            "sin" => first.sin(),
            "cos" => first.cos(),
            "tan" => first.tan(),
            "atan" => {
                if numbers.len() == 1 {
                    first.atan()
                } else {
                    first.atan2(second)
                }
            }
            "round" => rounded(first, second, |number| (number + 0.5).floor()),
            "trunc" => rounded(first, second, f64::trunc),
            "min" => numbers.iter().copied().fold(first, f64::min),
            "max" => numbers.iter().copied().fold(first, f64::max),
            "Irand224" => self.random.whole(),
            "Uniform01" => self.random.uniform(),
            "Uniform" => {
                let share = self.random.uniform();
                first * (1.0 - share) + second * share
            }
            "Normal01" => self.random.normal(),
            _ => first + second * self.random.normal(),
        };
        if !result.is_finite() && numbers.iter().all(|number| number.is_finite()) {
            return self.fault(span, format!("has no value for {first}"));
        }
        self.real(span, result)
    }
}
