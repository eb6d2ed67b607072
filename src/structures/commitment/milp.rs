//! The MILP of pglib-uc, with three binaries for each generator and period (Morales-España, Latorre and Ramos, 2013).

use super::System;
use crate::engine::{Family, Milp, Problem};
use crate::model::{Decomposition, Model};
use crate::structures::schedule::within_milp_limit;

const FREE: f64 = f64::NEG_INFINITY;

impl System {
    pub(super) fn three_binary_milp(&self) -> Result<Milp, String> {
        let periods = self.periods();
        let entries = self.units.iter().map(|own| {
            let times = [own.up_time, own.down_time, own.starts[own.starts.len() - 1].lag];
            (30 + 3 * own.pieces.len() + times.iter().map(|&time| time.min(periods)).sum::<usize>()) as f64
        });
        within_milp_limit(periods as f64 * entries.sum::<f64>())?;
        let (mut model, mut decomposition) = (self.decisions(), Decomposition::new());
        for number in 0..self.units.len() {
            let first = model.row_count();
            self.add_unit(&mut model, number);
            decomposition.blocks.push((first..model.row_count()).collect());
        }
        Ok(Milp { problem: Problem::new(model).with_decomposition(decomposition), complete: true })
    }

    fn add_unit(&self, model: &mut Model, number: usize) {
        let (unit, periods) = (&self.units[number], self.periods());
        let label = |period: usize| format!("{}_{}", number + 1, period + 1);
        let [on, power, reserve] =
            [0, 1, 2].map(|own| move |period: usize| self.column(number, period) + own);
        let mut binaries = |stem: &str, cost: f64| -> Vec<usize> {
            (0..periods)
                .map(|t| model.add_binary(format_args!("{stem}_{}", label(t)), cost).index())
                .collect()
        };
        let (start, stop) = (binaries("start", 0.0), binaries("stop", 0.0));
        let kinds: Vec<_> =
            (1..).zip(&unit.starts).map(|(kind, own)| binaries(&format!("kind_{kind}"), own.cost)).collect();
        if unit.before > unit.stop_cap + super::NOISE {
            model.upper[stop[0]] = 0.0;
        }
        for t in 0..periods {
            let above = |t: usize, sign: f64| [(power(t), sign), (on(t), -sign * unit.minimum)];
            let earlier = |sign: f64| t.checked_sub(1).into_iter().flat_map(move |t| above(t, sign));
            let before = if t == 0 { unit.before } else { 0.0 };
            model.cost[on(t)] = unit.base_cost;
            if let Some(forced) = self.case.generators[number].forced(t) {
                (model.lower[on(t)], model.upper[on(t)]) = (forced.into(), forced.into());
            }
            let (mut pieces, mut from) = (above(t, -1.0).to_vec(), 0.0);
            for (piece, own) in (1..).zip(&unit.pieces) {
                let width = own.to - std::mem::replace(&mut from, own.to);
                let column =
                    model.add_continuous(format_args!("piece_{piece}_{}", label(t)), own.slope, 0.0..=width);
                pieces.push((column.index(), 1.0));
                let terms = [(column.index(), 1.0), (on(t), -width)];
                model.push_row(format_args!("width_{piece}_{}", label(t)), terms, (FREE, 0.0));
            }
            for kind in (0..kinds.len() - 1).filter(|&kind| unit.stops_for(kind, t) == Err(false)) {
                model.upper[kinds[kind][t]] = 0.0;
            }
            let mut row = |stem: &str, terms: &mut dyn Iterator<Item = (usize, f64)>, sides: (f64, f64)| {
                model.push_row(format_args!("{stem}_{}", label(t)), terms, sides);
            };
            row("pieces", &mut pieces.into_iter(), (0.0, 0.0));

            let (was_on, change) =
                (f64::from(t == 0 && unit.was_on), [(on(t), 1.0), (start[t], -1.0), (stop[t], 1.0)]);
            row(
                "logic",
                &mut change.into_iter().chain(t.checked_sub(1).map(|t| (on(t), -1.0))),
                (was_on, was_on),
            );
            let lately = |time: usize| (t + 1).saturating_sub(time)..=t;
            row("up", &mut lately(unit.up_time).map(|i| (start[i], 1.0)).chain([(on(t), -1.0)]), (FREE, 0.0));
            row(
                "down",
                &mut lately(unit.down_time).map(|i| (stop[i], 1.0)).chain([(on(t), 1.0)]),
                (FREE, 1.0),
            );
            row("one_kind", &mut kinds.iter().map(|own| (own[t], 1.0)).chain([(start[t], -1.0)]), (0.0, 0.0));
            for (kind, stops) in
                (0..kinds.len() - 1).filter_map(|kind| Some((kind, unit.stops_for(kind, t).ok()?)))
            {
                let terms = &mut stops.map(|i| (stop[i], -1.0)).chain([(kinds[kind][t], 1.0)]);
                row(&format!("lag_{}", kind + 1), terms, (FREE, 0.0));
            }

            let room = [(power(t), 1.0), (reserve(t), 1.0), (on(t), -unit.minimum - unit.range)].into_iter();
            row(
                "start_room",
                &mut room.clone().chain([(start[t], unit.range - unit.start_cap)]),
                (FREE, 0.0),
            );
            if let Some(&stop) = stop.get(t + 1) {
                row("stop_room", &mut room.chain([(stop, unit.range - unit.stop_cap)]), (FREE, 0.0));
            }
            if unit.ramp_up < unit.range {
                let terms = &mut earlier(-1.0).chain(above(t, 1.0)).chain([(reserve(t), 1.0)]);
                row("ramp_up", terms, (FREE, unit.ramp_up + before));
            }
            if unit.ramp_down < unit.range {
                row("ramp_down", &mut earlier(1.0).chain(above(t, -1.0)), (FREE, unit.ramp_down - before));
            }
        }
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
                if !plan.on[period] && period.checked_sub(1).map_or(unit.was_on, |before| plan.on[before]) {
                    set(format_args!("stop"), period, 1.0);
                }
                let mut from = 0.0;
                for (piece, own) in (1..).zip(&unit.pieces) {
                    if above > from {
                        set(format_args!("piece_{piece}"), period, above.min(own.to) - from);
                    }
                    from = own.to;
                }
            }
        }
        auxiliaries
    }
}
