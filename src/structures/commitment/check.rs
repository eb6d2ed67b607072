//! The checker of each generator's rules. Demand and reserves are rows of the decisions' model.

use super::{Generator, System};
use crate::model::{FEASIBILITY_TOLERANCE, Rules};

/// Takes on, power and reserve for each period. Returns the first period that breaks a rule, and how.
fn check(own: &Generator, values: &[f64]) -> Result<(), (usize, String)> {
    let (mut was_on, mut since) = (own.was_on, if own.was_on { own.initial_up } else { own.initial_down });
    let (mut output, mut held) = (if was_on { own.initial_output } else { 0.0 }, 0.0);
    for (period, decisions) in values.chunks(3).enumerate() {
        let (on, power, reserve) = (decisions[0] == 1.0, decisions[1], decisions[2]);
        let at_most =
            |what: &str, value: f64, limit: &str, most: f64| match value > most + FEASIBILITY_TOLERANCE {
                true => Err((period, format!("{what} {value} MW, but {limit} is {most}"))),
                false => Ok(()),
            };
        let least_time = if was_on { own.up_time } else { own.down_time };
        if on != was_on && since < least_time {
            let (verb, state) = if on { ("starts", "off") } else { ("stops", "on") };
            return Err((
                period,
                format!("{verb} after {since} of the {least_time} periods that it must stay {state}"),
            ));
        }
        if !on && own.must_run {
            return Err((period, "is off, but must run".to_owned()));
        }
        if on && power < own.minimum - FEASIBILITY_TOLERANCE {
            return Err((period, format!("produces {power} MW, but its minimum is {}", own.minimum)));
        }
        let (limit, most) = match (was_on, on) {
            (_, false) => ("its limit while off", 0.0),
            (false, true) if own.startup_limit < own.maximum => ("its start-up limit", own.startup_limit),
            (_, true) => ("its maximum", own.maximum),
        };
        at_most("has an output and a reserve of", power + reserve, limit, most)?;
        if was_on && !on {
            at_most(
                "stops from an output and a reserve of",
                output + held,
                "its shut-down limit",
                own.shutdown_limit,
            )?;
        }
        // Ramping applies to the part above the minimum.
        let rise = (power - f64::from(on) * own.minimum) - (output - f64::from(was_on) * own.minimum);
        at_most("would rise with its reserve by", rise + reserve, "its ramp-up limit", own.ramp_up)?;
        at_most("falls by", -rise, "its ramp-down limit", own.ramp_down)?;
        (was_on, since, output, held) = (on, if on == was_on { since + 1 } else { 1 }, power, reserve);
    }
    Ok(())
}

impl Rules for System {
    fn check(&self, values: &[f64]) -> Result<f64, String> {
        let cost = |(number, own): (usize, &Generator)| {
            check(own, &values[self.column(number, 0)..self.column(number + 1, 0)]).map_err(
                |(period, fault)| format!("in period {}, generator {} {fault}", period + 1, own.name),
            )?;
            Ok(self.plan(number, values).cost)
        };
        self.case.generators.iter().enumerate().map(cost).sum()
    }

    fn cost_units(&self) -> Vec<f64> {
        Vec::new()
    }

    fn continuous_cost(&self) -> Option<f64> {
        let per_period = |own: &Generator| {
            own.points.iter().map(|point| point.1).fold(0.0, f64::max) + own.starts[own.starts.len() - 1].cost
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
