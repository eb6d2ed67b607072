//! The samples of a run as CSV.

use std::fmt::Write;

use crate::engine::Progress;

pub fn write(samples: &[Progress]) -> String {
    let mut text =
        "seconds,iteration,phase,objective,bound,lagrangian_bound,surrogate,level,step,violation,penalty\n"
            .to_owned();
    for sample in samples {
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
        for value in [objective, bound, lagrangian_bound, surrogate, level, step, violation, penalty] {
            text.push(',');
            if let Some(value) = value {
                let _ = write!(text, "{value}");
            }
        }
        text.push('\n');
    }
    text
}
