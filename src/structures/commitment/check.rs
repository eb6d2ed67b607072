//! The checker of each generator's rules. Demand and reserves are rows of the decisions' model.

use super::{Generator, ON, POWER, RESERVE, System};
use crate::model::{FEASIBILITY_TOLERANCE, Rules};

/// The first period in which a generator breaks a rule, and how.
struct Fault {
    period: usize,
    description: String,
}

/// Takes on, power and reserve for each period.
fn check(generator: &Generator, values: &[f64]) -> Result<(), Fault> {
    let mut was_on = generator.was_on;
    // For how many periods it has had that status.
    let mut since = if was_on { generator.initial_up } else { generator.initial_down };
    let mut last_power = if was_on { generator.initial_output } else { 0.0 };
    let mut last_reserve = 0.0;
    for (period, decisions) in values.chunks(3).enumerate() {
        let on = decisions[ON] == 1.0;
        let power = decisions[POWER];
        let reserve = decisions[RESERVE];
        let fault = |description: String| Err(Fault { period, description });
        let at_most =
            |what: &str, value: f64, limit: &str, most: f64| match value > most + FEASIBILITY_TOLERANCE {
                true => fault(format!("{what} {value} MW, but {limit} is {most}")),
                false => Ok(()),
            };
        let least_time = if was_on { generator.up_time } else { generator.down_time };
        if on != was_on && since < least_time {
            let (verb, state) = if on { ("starts", "off") } else { ("stops", "on") };
            return fault(format!(
                "{verb} after {since} of the {least_time} periods that it must stay {state}"
            ));
        }
        if !on && generator.must_run {
            return fault("is off, but must run".to_owned());
        }
        if on && power < generator.minimum - FEASIBILITY_TOLERANCE {
            return fault(format!("produces {power} MW, but its minimum is {}", generator.minimum));
        }
        let (limit, most) = match (was_on, on) {
            (_, false) => ("its limit while off", 0.0),
            (false, true) if generator.startup_limit < generator.maximum => {
                ("its start-up limit", generator.startup_limit)
            }
            (_, true) => ("its maximum", generator.maximum),
        };
        at_most("has an output and a reserve of", power + reserve, limit, most)?;
        if was_on && !on {
            at_most(
                "stops from an output and a reserve of",
                last_power + last_reserve,
                "its shut-down limit",
                generator.shutdown_limit,
            )?;
        }
        // Ramping applies to the part above the minimum.
        let rise = (power - f64::from(on) * generator.minimum)
            - (last_power - f64::from(was_on) * generator.minimum);
        at_most("would rise with its reserve by", rise + reserve, "its ramp-up limit", generator.ramp_up)?;
        at_most("falls by", -rise, "its ramp-down limit", generator.ramp_down)?;
        since = if on == was_on { since + 1 } else { 1 };
        was_on = on;
        last_power = power;
        last_reserve = reserve;
    }
    Ok(())
}

impl Rules for System {
    fn check(&self, values: &[f64]) -> Result<f64, String> {
        let cost = |(number, generator): (usize, &Generator)| {
            check(generator, self.decisions_of(number, values)).map_err(
                |Fault { period, description }| {
                    format!("in period {}, generator {} {description}", period + 1, generator.name)
                },
            )?;
            Ok(self.plan(number, values).cost)
        };
        self.case.generators.iter().enumerate().map(cost).sum()
    }

    fn cost_units(&self) -> Vec<f64> {
        Vec::new()
    }

    fn continuous_cost(&self) -> Option<f64> {
        let per_period = |generator: &Generator| {
            let most_running = generator.points.iter().map(|&(_, cost)| cost).fold(0.0, f64::max);
            most_running + generator.starts[generator.starts.len() - 1].cost
        };
        Some(self.periods() as f64 * self.case.generators.iter().map(per_period).sum::<f64>())
    }

    fn auxiliary_prefixes(&self) -> &'static [&'static str] {
        &["start_", "stop_", "kind_", "piece_"]
    }

    fn auxiliaries(&self, values: &[f64]) -> Vec<(String, f64)> {
        self.milp_auxiliaries(values)
    }
}
