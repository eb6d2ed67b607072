//! The samples of a run as CSV.

use std::fmt::Write;

use super::schedules::csv_cell;
use crate::engine::Progress;

/// The `multipliers` go with the first samples, as far as those have any. Each of their `names` heads a further column.
pub fn write(samples: &[Progress], names: &[String], multipliers: &[Vec<f64>]) -> String {
    let mut text =
        "seconds,iteration,phase,objective,bound,lagrangian_bound,surrogate,level,step,violation,penalty"
            .to_owned();
    for name in names {
        let _ = write!(text, ",{}", csv_cell(name));
    }
    text.push('\n');
    for (number, sample) in samples.iter().enumerate() {
        let _ = write!(
            text,
            "{:.6},{},{}",
            sample.seconds,
            sample.iteration,
            sample.phase.to_string().replace(' ', "_")
        );
        let Progress {
            objective, bound, lagrangian_bound, surrogate, level, step, violation, penalty, ..
        } = *sample;
        let of_rows = (0..names.len()).map(|row| multipliers.get(number)?.get(row).copied());
        for value in [objective, bound, lagrangian_bound, surrogate, level, step, violation, penalty]
            .into_iter()
            .chain(of_rows)
        {
            text.push(',');
            if let Some(value) = value {
                let _ = write!(text, "{value}");
            }
        }
        text.push('\n');
    }
    text
}
