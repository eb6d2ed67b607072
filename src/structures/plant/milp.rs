//! The disjunctive MILP, with each order as a block.
//!
//! Two steps that share a unit get a binary for which comes first. That charges the changeover between them
//! even if others lie between, which is exact only where no detour is quicker. Other units get a binary for
//! each step that may follow another directly.

use super::{Objective, Works};
use crate::engine::{Family, LONGEST_PASS, Milp, Problem};
use crate::model::{Decomposition, Model};
use crate::structures::schedule::{Slot, Time, within_pairs_limit};

type Terms = Vec<(usize, f64)>;

impl Works {
    /// Whether some third step between two others can be quicker than the changeover between them.
    fn has_detours(&self, unit: usize) -> bool {
        let steps = self.occupants(unit);
        // Each triple takes three look-ups. A unit with too many is taken to have detours.
        if 3.0 * (steps.len() as f64).powi(3) > LONGEST_PASS as f64 {
            return self.plant.units[unit].changeovers.is_some();
        }
        let products: Vec<usize> = steps.iter().map(|&(step, _)| self.step(step).product).collect();
        let time = |from: usize, to: usize| self.plant.changeover(unit, products[from], products[to]);
        let shortest = steps.iter().map(|&(_, time)| time).min().unwrap_or(0);
        let all = 0..if self.plant.units[unit].changeovers.is_some() { steps.len() } else { 0 };
        let mut pairs = all
            .clone()
            .flat_map(|from| all.clone().map(move |to| (from, to)))
            .filter(|(from, to)| from != to);
        pairs.any(|(from, to)| {
            let quicker = |via: usize| {
                let (_, via_time) = steps[via];
                via != from && via != to && time(from, via) + via_time + time(via, to) < time(from, to)
            };
            time(from, to) > shortest && all.clone().any(quicker)
        })
    }

    /// No step of a schedule without needless delay ends later.
    fn horizon(&self) -> Time {
        let mut longest = vec![0; self.steps()];
        for (unit, steps) in self.eligible.iter().enumerate() {
            for &(step, time) in steps {
                let others = steps.iter().map(|&(other, _)| other).filter(|&other| other != step);
                let changeover = others.map(|other| self.changeover(unit, other, step)).max().unwrap_or(0);
                longest[step] = longest[step].max(time + changeover);
            }
        }
        self.plant.orders.iter().map(|order| order.release).max().unwrap_or(0) + longest.iter().sum::<Time>()
    }

    /// The binary that puts a step on a unit, unless the step has no choice.
    fn on(&self, step: usize, unit: usize) -> Option<usize> {
        self.choices(step).nth(self.step(step).option_on(unit)?)
    }

    /// The row `later − end of step ≥ least`, or with `exactly` its equation.
    fn add_after(
        &self,
        model: &mut Model,
        name: String,
        (step, later): (usize, usize),
        least: Time,
        exactly: bool,
    ) {
        let options = &self.step(step).options;
        let choices = self.choices(step);
        let fixed_time = if choices.is_empty() { self.step(step).fastest() } else { 0 };
        let least = (least + fixed_time) as f64;
        let times = choices.zip(options).map(|(column, &(_, time))| (column, -time as f64));
        model.push_row(
            name,
            times.chain([(later, 1.0), (step, -1.0)]),
            (least, if exactly { least } else { f64::INFINITY }),
        );
    }

    /// The row `to − from ≥ gap`, which holds if every binary of `when` has the value beside it.
    fn add_gap(
        model: &mut Model,
        name: String,
        (from, to): (usize, usize),
        gap: Time,
        when: &[(Option<usize>, bool)],
    ) {
        let big = gap as f64 + model.upper[from] - model.lower[to];
        let mut terms = vec![(to, 1.0), (from, -1.0)];
        let mut least = gap as f64;
        for (column, value) in when.iter().filter_map(|&(column, value)| Some((column?, value))) {
            terms.push((column, if value { -big } else { big }));
            least -= if value { big } else { 0.0 };
        }
        model.push_row(name, terms, (least, f64::INFINITY));
    }

    fn pair_label(&self, unit: usize, first: usize, second: usize) -> String {
        format!("{}_{}_{}", unit + 1, self.label(first), self.label(second))
    }

    fn add_precedences(&self, model: &mut Model, unit: usize) {
        let steps = &self.eligible[unit];
        for (place, &(first, first_time)) in steps.iter().enumerate() {
            for &(second, second_time) in &steps[place + 1..] {
                let before = model
                    .add_binary(format_args!("before_{}", self.pair_label(unit, first, second)), 0.0)
                    .index();
                // A step of time 0 is in no one's way. The binary stays, since solution files may name it.
                if first_time == 0 || second_time == 0 {
                    continue;
                }
                for (from, to, time, value) in
                    [(first, second, first_time, true), (second, first, second_time, false)]
                {
                    let when =
                        [(self.on(from, unit), true), (self.on(to, unit), true), (Some(before), value)];
                    let name = format!("gap_{}", self.pair_label(unit, from, to));
                    Self::add_gap(model, name, (from, to), time + self.changeover(unit, from, to), &when);
                }
            }
        }
    }

    fn add_successions(&self, model: &mut Model, unit: usize) {
        let steps = &self.occupants(unit);
        let first = |&(step, _): &(usize, Time)| {
            (model.add_binary(format_args!("first_{}_{}", unit + 1, self.label(step)), 0.0).index(), 1.0)
        };
        let firsts: Terms = steps.iter().map(first).collect();
        let mut into: Vec<Terms> = firsts.iter().map(|&first| vec![first]).collect();
        model.push_row(format_args!("opens_{}", unit + 1), firsts, (f64::NEG_INFINITY, 1.0));
        let tie = |model: &mut Model, name: &str, step: usize, terms: Terms, exactly: bool| {
            let on = self.on(step, unit);
            let side = if on.is_some() { 0.0 } else { 1.0 };
            let terms = terms.into_iter().chain(on.map(|on| (on, -1.0)));
            model.push_row(
                format_args!("{name}_{}_{}", unit + 1, self.label(step)),
                terms,
                (if exactly { side } else { f64::NEG_INFINITY }, side),
            );
        };
        for &(from, time) in steps {
            let mut out = Terms::new();
            for (place, &(to, _)) in steps.iter().enumerate().filter(|&(_, &(to, _))| to != from) {
                let label = self.pair_label(unit, from, to);
                let next = model.add_binary(format_args!("next_{label}"), 0.0).index();
                Self::add_gap(
                    model,
                    format!("gap_{label}"),
                    (from, to),
                    time + self.changeover(unit, from, to),
                    &[(Some(next), true)],
                );
                out.push((next, 1.0));
                into[place].push((next, 1.0));
            }
            tie(model, "leaves", from, out, false);
        }
        for (&(step, _), terms) in steps.iter().zip(into) {
            tie(model, "enters", step, terms, true);
        }
    }

    /// Bounds the starts of an order's steps, and adds the rows that put each on one unit and after the last.
    fn add_route(&self, model: &mut Model, order: usize, horizon: Time) {
        let steps = &self.steps_of[order];
        let mut earliest = self.plant.orders[order].release;
        for step in steps.clone() {
            model.lower[step] = earliest as f64;
            model.upper[step] = horizon as f64;
            earliest += self.step(step).fastest();
            if !self.choices(step).is_empty() {
                let terms = self.choices(step).map(|on| (on, 1.0));
                model.push_row(format_args!("unit_{}", self.label(step)), terms, (1.0, 1.0));
            }
            if step > steps.start {
                let name = format!("order_{}", self.label(step));
                self.add_after(model, name, (step - 1, step), 0, self.plant.zero_wait);
            }
        }
    }

    pub(super) fn disjunctive_milp(&self) -> Result<Milp, String> {
        within_pairs_limit(self)?;
        let mut model = self.decisions();
        let mut decomposition = Decomposition::new();
        let horizon = self.horizon();
        let makespan = (self.plant.objective == Objective::Makespan)
            .then(|| model.add_continuous("makespan", 1.0, 0.0..).index());
        for (number, (order, steps)) in self.plant.orders.iter().zip(&self.steps_of).enumerate() {
            let first_row = model.row_count();
            self.add_route(&mut model, number, horizon);
            // The row of the order's end is part of its block, unless it shares the makespan with the others.
            let block_end = model.row_count() + usize::from(makespan.is_none());
            let end = makespan.unwrap_or_else(|| {
                model.add_continuous(format_args!("late_{}", number + 1), order.weight, 0.0..).index()
            });
            let least = if makespan.is_some() { 0 } else { -order.due };
            self.add_after(&mut model, format!("end_{}", number + 1), (steps.end - 1, end), least, false);
            if block_end > first_row {
                decomposition.blocks.push((first_row..block_end).collect());
            }
        }
        for unit in 0..self.plant.units.len() {
            if self.has_detours(unit) {
                self.add_successions(&mut model, unit)
            } else {
                self.add_precedences(&mut model, unit)
            }
        }
        Ok(Milp { problem: Problem::new(model).with_decomposition(decomposition), complete: true })
    }

    pub(super) fn milp_auxiliaries(&self, slots: &[Slot]) -> Vec<(String, f64)> {
        let ends = self.steps_of.iter().map(|steps| self.end(steps.end - 1, slots));
        let late = |(number, end): (usize, Time)| {
            (format!("late_{}", number + 1), (end - self.plant.orders[number].due).max(0) as f64)
        };
        let mut values = match self.plant.objective {
            Objective::Makespan => vec![("makespan".to_owned(), self.plant.cost(ends))],
            Objective::Lateness => ends.enumerate().map(late).collect(),
        };
        // Where the MILP cannot be written, its columns would only make the solution file huge.
        if within_pairs_limit(self).is_err() {
            return values;
        }
        for (unit, steps) in self.sequences(slots).iter().enumerate() {
            if self.has_detours(unit) {
                if let Some(&first) = steps.first() {
                    values.push((format!("first_{}_{}", unit + 1, self.label(first)), 1.0));
                }
                for pair in steps.windows(2) {
                    values.push((format!("next_{}", self.pair_label(unit, pair[0], pair[1])), 1.0));
                }
                continue;
            }
            for (place, &first) in steps.iter().enumerate() {
                for &second in steps[place + 1..].iter().filter(|&&second| second > first) {
                    values.push((format!("before_{}", self.pair_label(unit, first, second)), 1.0));
                }
            }
        }
        values
    }
}
