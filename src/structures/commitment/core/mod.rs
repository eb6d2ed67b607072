//! A core problem: the MILP of what may change in a schedule. With no status open it is the dispatch LP.

mod generator;
mod linear;

use std::ops::Range;

use self::generator::Part;
use self::linear::{Builder, Sum};
use super::System;
use super::unit::{Plan, Unit};
use crate::model::Model;

/// What a generator may do in a period.
#[derive(Clone, Copy, Debug)]
pub struct Freedom {
    /// Whether it may change its status.
    pub is_open: bool,
    /// The outputs that it may have where its status is settled. They hold the present one.
    pub outputs: (f64, f64),
}

impl Freedom {
    /// Whether a generator with this status has any choice.
    fn allows_change(&self, on: bool) -> bool {
        let (lower, upper) = self.outputs;
        self.is_open || (on && lower < upper)
    }

    /// By generator and period. The outputs in the window are free, and nothing else is.
    pub fn of_outputs(system: &System, plans: &[Plan], window: &Range<usize>) -> Vec<Vec<Self>> {
        let of_unit = |(unit, plan): (&Unit, &Plan)| {
            let outputs = |t: usize| {
                if window.contains(&t) { (0.0, unit.range) } else { (plan.above[t], plan.above[t]) }
            };
            (0..system.periods()).map(|period| Self { is_open: false, outputs: outputs(period) }).collect()
        };
        system.units.iter().zip(plans).map(of_unit).collect()
    }
}

/// A generator that may change, with its status and output in each period.
struct FreeUnit {
    number: usize,
    on: Vec<Sum>,
    above: Vec<Sum>,
}

pub struct Core {
    /// Its objective is the whole schedule's cost, with the penalty.
    pub model: Model,
    free_units: Vec<FreeUnit>,
}

impl Core {
    /// `freedom` is by generator and period. With a `penalty`, rows may be missed at that cost per MW. The `prices` do
    /// not change the optimum: they are taken off the costs, so that the dual simplex method starts from them.
    pub fn new(
        system: &System,
        plans: &[Plan],
        freedom: &[Vec<Freedom>],
        prices: &[f64],
        penalty: Option<f64>,
    ) -> Self {
        let periods = system.periods();
        let mut builder = Builder::default();
        let mut free_units = Vec::new();
        // What the free generators put into each row, and what the others do.
        let mut rows = vec![Sum::default(); 2 * periods];
        let mut fixed = vec![0.0; 2 * periods];
        for (number, (unit, plan)) in system.units.iter().zip(plans).enumerate() {
            let may_change =
                freedom[number].iter().zip(&plan.on).any(|(freedom, &on)| freedom.allows_change(on));
            if !may_change {
                unit.account(plan, 1.0, &mut fixed);
                builder.model.constant += plan.cost;
                continue;
            }
            let Part { on, above, reserve, .. } = Part::new(&mut builder, unit, plan, &freedom[number]);
            for period in 0..periods {
                rows[period].add(unit.minimum, &on[period]);
                rows[period].add(1.0, &above[period]);
                rows[periods + period].add(1.0, &reserve[period]);
            }
            free_units.push(FreeUnit { number, on, above });
        }
        let capacity = system.capacity();
        for (row, mut sum) in rows.into_iter().enumerate() {
            let (required, _) = system.sides[row];
            if !required.is_finite() {
                continue;
            }
            let (least, most) = system.renewable.get(row).copied().unwrap_or((-capacity, 0.0));
            // What is wanted of the generators, if the renewables give their most. Spare reserve is like spilled wind.
            let wanted = required - most;
            sum.constant += fixed[row] - wanted;
            sum.add(-1.0, &builder.column(0.0, most - least));
            if let Some(penalty) = penalty {
                let far = capacity + wanted.abs();
                sum.add(1.0, &builder.column(penalty, far));
                sum.add(-1.0, &builder.column(penalty, far));
            }
            builder.pay(-prices[row], &sum);
            builder.within(sum, (0.0, 0.0));
        }
        Self { model: builder.model, free_units }
    }

    /// The schedule that it was built around, with these values for its columns.
    pub fn plans(&self, system: &System, around: &[Plan], values: &[f64]) -> Vec<Plan> {
        let mut plans = around.to_vec();
        for FreeUnit { number, on, above } in &self.free_units {
            let unit = &system.units[*number];
            let plan = &mut plans[*number];
            for period in 0..system.periods() {
                plan.on[period] = on[period].at(values) > 0.5;
                plan.above[period] =
                    f64::from(plan.on[period]) * above[period].at(values).clamp(0.0, unit.range);
            }
            unit.complete(plan);
        }
        plans
    }
}
