//! The MILP of pglib-uc, with three binaries for each generator and period (Morales-España, Latorre and Ramos, 2013).

use super::unit::Unit;
use super::{NOISE, ON, POWER, RESERVE, System};
use crate::engine::{Family, Milp, Problem};
use crate::model::{Decomposition, Model};
use crate::structures::schedule::within_milp_limit;

/// The lower side of a row that has none.
const FREE: f64 = f64::NEG_INFINITY;

impl System {
    pub(super) fn three_binary_milp(&self) -> Result<Milp, String> {
        let periods = self.periods();
        let entries = self.units.iter().map(|unit| {
            let times = [unit.up_time, unit.down_time, unit.coldest_start().lag];
            (30 + 3 * unit.pieces.len() + times.iter().map(|&time| time.min(periods)).sum::<usize>()) as f64
        });
        within_milp_limit(periods as f64 * entries.sum::<f64>())?;
        let mut model = self.decisions();
        let mut decomposition = Decomposition::new();
        for number in 0..self.units.len() {
            let first = model.row_count();
            UnitMilp::new(self, number, &mut model).add_periods(&mut model);
            decomposition.blocks.push((first..model.row_count()).collect());
        }
        Ok(Milp { problem: Problem::new(model).with_decomposition(decomposition), complete: true })
    }

    pub(super) fn milp_auxiliaries(&self, values: &[f64]) -> Vec<(String, f64)> {
        let mut auxiliaries = Vec::new();
        for ((number, unit), plan) in (1..).zip(&self.units).zip(self.plans(values)) {
            let mut set = |stem: std::fmt::Arguments<'_>, period: usize, value: f64| {
                auxiliaries.push((format!("{stem}_{number}_{}", period + 1), value));
            };
            for (period, kind) in unit.starts_in(&plan.on) {
                set(format_args!("start"), period, 1.0);
                set(format_args!("kind_{}", kind + 1), period, 1.0);
            }
            for (period, &above) in plan.above.iter().enumerate() {
                let was_on = period.checked_sub(1).map_or(unit.was_on, |before| plan.on[before]);
                if was_on && !plan.on[period] {
                    set(format_args!("stop"), period, 1.0);
                }
                let mut from = 0.0;
                for (place, piece) in (1..).zip(&unit.pieces) {
                    if above > from {
                        set(format_args!("piece_{place}"), period, above.min(piece.to) - from);
                    }
                    from = piece.to;
                }
            }
        }
        auxiliaries
    }
}

/// One generator's part of the MILP. Throughout, `t` is a period.
struct UnitMilp<'a> {
    system: &'a System,
    unit: &'a Unit,
    number: usize,
    /// The columns for a start and for a stop, by period.
    start: Vec<usize>,
    stop: Vec<usize>,
    /// The columns for each kind of start, by kind and period.
    kinds: Vec<Vec<usize>>,
}

impl<'a> UnitMilp<'a> {
    /// Adds the binaries that the decisions lack.
    fn new(system: &'a System, number: usize, model: &mut Model) -> Self {
        let unit = &system.units[number];
        let mut binaries = |stem: &str, cost: f64| -> Vec<usize> {
            (0..system.periods())
                .map(|t| model.add_binary(format_args!("{stem}_{}_{}", number + 1, t + 1), cost).index())
                .collect()
        };
        let start = binaries("start", 0.0);
        let stop = binaries("stop", 0.0);
        let kinds = (1..)
            .zip(&unit.starts)
            .map(|(kind, start)| binaries(&format!("kind_{kind}"), start.cost))
            .collect();
        if unit.before > unit.stop_cap + NOISE {
            model.upper[stop[0]] = 0.0;
        }
        Self { system, unit, number, start, stop, kinds }
    }

    fn add_periods(&self, model: &mut Model) {
        for t in 0..self.system.periods() {
            self.add_running_cost(model, t);
            self.add_status(model, t);
            self.add_start_kinds(model, t);
            self.add_output_limits(model, t);
            self.add_ramps(model, t);
        }
    }

    fn on(&self, t: usize) -> usize {
        self.system.column(self.number, t) + ON
    }

    fn power(&self, t: usize) -> usize {
        self.system.column(self.number, t) + POWER
    }

    fn reserve(&self, t: usize) -> usize {
        self.system.column(self.number, t) + RESERVE
    }

    /// The terms of the output above the minimum, times `sign`.
    fn above(&self, t: usize, sign: f64) -> impl Iterator<Item = (usize, f64)> {
        [(self.power(t), sign), (self.on(t), -sign * self.unit.minimum)].into_iter()
    }

    fn add_row(
        &self,
        model: &mut Model,
        stem: &str,
        t: usize,
        terms: impl IntoIterator<Item = (usize, f64)>,
        sides: (f64, f64),
    ) {
        model.push_row(format_args!("{stem}_{}_{}", self.number + 1, t + 1), terms, sides);
    }

    /// The output above the minimum is a sum of pieces, each with its slope as its cost.
    fn add_running_cost(&self, model: &mut Model, t: usize) {
        model.cost[self.on(t)] = self.unit.base_cost;
        let label = format!("{}_{}", self.number + 1, t + 1);
        let mut pieces = Vec::from_iter(self.above(t, -1.0));
        let mut from = 0.0;
        for (place, piece) in (1..).zip(&self.unit.pieces) {
            let width = piece.to - from;
            from = piece.to;
            let column =
                model.add_continuous(format_args!("piece_{place}_{label}"), piece.slope, 0.0..=width).index();
            pieces.push((column, 1.0));
            let terms = [(column, 1.0), (self.on(t), -width)];
            model.push_row(format_args!("width_{place}_{label}"), terms, (FREE, 0.0));
        }
        self.add_row(model, "pieces", t, pieces, (0.0, 0.0));
    }

    /// Ties starts and stops to the status, and keeps the minimum up and down times.
    fn add_status(&self, model: &mut Model, t: usize) {
        let Self { unit, start, stop, .. } = self;
        let on = self.on(t);
        if let Some(forced) = self.system.case.generators[self.number].forced(t) {
            model.lower[on] = forced.into();
            model.upper[on] = forced.into();
        }
        let was_on = f64::from(t == 0 && unit.was_on);
        let earlier = t.checked_sub(1).map(|t| (self.on(t), -1.0));
        let change = [(on, 1.0), (start[t], -1.0), (stop[t], 1.0)].into_iter().chain(earlier);
        self.add_row(model, "logic", t, change, (was_on, was_on));

        let lately = |time: usize| (t + 1).saturating_sub(time)..=t;
        let starts = lately(unit.up_time).map(|i| (start[i], 1.0));
        self.add_row(model, "up", t, starts.chain([(on, -1.0)]), (FREE, 0.0));
        let stops = lately(unit.down_time).map(|i| (stop[i], 1.0));
        self.add_row(model, "down", t, stops.chain([(on, 1.0)]), (FREE, 1.0));
    }

    /// A start is of one kind, and each kind but the coldest needs a stop within its lags.
    fn add_start_kinds(&self, model: &mut Model, t: usize) {
        let Self { unit, start, stop, kinds, .. } = self;
        let terms = kinds.iter().map(|columns| (columns[t], 1.0)).chain([(start[t], -1.0)]);
        self.add_row(model, "one_kind", t, terms, (0.0, 0.0));
        for (kind, columns) in kinds[..kinds.len() - 1].iter().enumerate() {
            match unit.stops_for(kind, t) {
                Ok(stops) => {
                    let terms = stops.map(|i| (stop[i], -1.0)).chain([(columns[t], 1.0)]);
                    self.add_row(model, &format!("lag_{}", kind + 1), t, terms, (FREE, 0.0));
                }
                Err(false) => model.upper[columns[t]] = 0.0,
                Err(true) => {}
            }
        }
    }

    /// Output and reserve fit under the maximum, which is lower in the first period on and in the last.
    fn add_output_limits(&self, model: &mut Model, t: usize) {
        let unit = self.unit;
        let room = [(self.power(t), 1.0), (self.reserve(t), 1.0), (self.on(t), -unit.minimum - unit.range)];
        let terms = room.into_iter().chain([(self.start[t], unit.range - unit.start_cap)]);
        self.add_row(model, "start_room", t, terms, (FREE, 0.0));
        if let Some(&stop) = self.stop.get(t + 1) {
            let terms = room.into_iter().chain([(stop, unit.range - unit.stop_cap)]);
            self.add_row(model, "stop_room", t, terms, (FREE, 0.0));
        }
    }

    fn add_ramps(&self, model: &mut Model, t: usize) {
        let unit = self.unit;
        // The output before the first period is a constant, and so goes into the row's side.
        let earlier = |sign: f64| t.checked_sub(1).into_iter().flat_map(move |t| self.above(t, sign));
        let before = if t == 0 { unit.before } else { 0.0 };
        if unit.ramp_up < unit.range {
            let terms = earlier(-1.0).chain(self.above(t, 1.0)).chain([(self.reserve(t), 1.0)]);
            self.add_row(model, "ramp_up", t, terms, (FREE, unit.ramp_up + before));
        }
        if unit.ramp_down < unit.range {
            let terms = earlier(1.0).chain(self.above(t, -1.0));
            self.add_row(model, "ramp_down", t, terms, (FREE, unit.ramp_down - before));
        }
    }
}
