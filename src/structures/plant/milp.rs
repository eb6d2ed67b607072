//! The disjunctive MILP, with each order as a block.
//!
//! Two steps that share a unit get a binary for which comes first. That charges the changeover between them
//! even if others lie between, which is exact only where no detour is quicker. Other units get a binary for
//! each step that may follow another directly.

use super::{Objective, Works};
use crate::engine::{Family, Milp, Problem};
use crate::model::{Decomposition, Model};
use crate::structures::schedule::{Slot, Time, within_pairs_limit};

/// Looking for detours takes cubic time, so a unit with more steps is taken to have some.
const MOST_STEPS_TO_SEARCH: usize = 200;

type Terms = Vec<(usize, f64)>;

impl Works {
    /// Whether some third step between two others can be quicker than the changeover between them.
    fn has_detours(&self, unit: usize) -> bool {
        let steps = self.occupants(unit);
        if steps.len() > MOST_STEPS_TO_SEARCH {
            return self.plant.units[unit].changeovers.is_some();
        }
        let products: Vec<usize> = steps.iter().map(|&(step, _)| self.step(step).product).collect();
        let time = |from: usize, to: usize| self.plant.changeover(unit, products[from], products[to]);
        let shortest = steps.iter().map(|step| step.1).min().unwrap_or(0);
        let all = 0..if self.plant.units[unit].changeovers.is_some() { steps.len() } else { 0 };
        let mut pairs = all
            .clone()
            .flat_map(|from| all.clone().map(move |to| (from, to)))
            .filter(|pair| pair.0 != pair.1);
        pairs.any(|(from, to)| {
            let quicker = |via: usize| {
                via != from && via != to && time(from, via) + steps[via].1 + time(via, to) < time(from, to)
            };
            time(from, to) > shortest && all.clone().any(quicker)
        })
    }

    /// No step of a schedule without needless delay ends later.
    fn horizon(&self) -> Time {
        let mut longest = vec![0; self.steps()];
        for (unit, steps) in self.eligible.iter().enumerate() {
            for &(step, time) in steps {
                let others = steps.iter().filter(|other| other.0 != step);
                let changeover = others.map(|other| self.changeover(unit, other.0, step)).max().unwrap_or(0);
                longest[step] = longest[step].max(time + changeover);
            }
        }
        self.plant.orders.iter().map(|order| order.release).max().unwrap_or(0) + longest.iter().sum::<Time>()
    }

    /// The binary that puts a step on a unit, unless the step has no choice.
    fn on(&self, step: usize, unit: usize) -> Option<usize> {
        self.choices(step)
            .zip(&self.step(step).options)
            .find(|(_, option)| option.0 == unit)
            .map(|pair| pair.0)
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
        let (options, choices) = (&self.step(step).options, self.choices(step));
        let least = (least + if choices.is_empty() { options[0].1 } else { 0 }) as f64;
        let times = choices.zip(options).map(|(column, option)| (column, -option.1 as f64));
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
        let (mut terms, mut least): (Terms, f64) = (vec![(to, 1.0), (from, -1.0)], gap as f64);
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
            for (place, &(to, _)) in steps.iter().enumerate().filter(|(_, other)| other.0 != from) {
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
        steps.iter().zip(into).for_each(|(&(step, _), terms)| tie(model, "enters", step, terms, true));
    }

    pub(super) fn disjunctive_milp(&self) -> Result<Milp, String> {
        within_pairs_limit(self)?;
        let (mut model, mut decomposition, horizon) =
            (self.decisions(), Decomposition::new(), self.horizon());
        let makespan = (self.plant.objective == Objective::Makespan)
            .then(|| model.add_continuous("makespan", 1.0, 0.0..).index());
        for (number, (order, steps)) in self.plant.orders.iter().zip(&self.steps_of).enumerate() {
            let (first_row, mut earliest) = (model.row_count(), order.release);
            for step in steps.clone() {
                (model.lower[step], model.upper[step]) = (earliest as f64, horizon as f64);
                earliest += self.step(step).fastest();
                if !self.choices(step).is_empty() {
                    model.push_row(
                        format_args!("unit_{}", self.label(step)),
                        self.choices(step).map(|on| (on, 1.0)),
                        (1.0, 1.0),
                    );
                }
                if step > steps.start {
                    self.add_after(
                        &mut model,
                        format!("order_{}", self.label(step)),
                        (step - 1, step),
                        0,
                        self.plant.zero_wait,
                    );
                }
            }
            let block_end = model.row_count() + usize::from(makespan.is_none());
            let end = makespan.unwrap_or_else(|| {
                model.add_continuous(format_args!("late_{}", number + 1), order.weight, 0.0..).index()
            });
            self.add_after(
                &mut model,
                format!("end_{}", number + 1),
                (steps.end - 1, end),
                if makespan.is_some() { 0 } else { -order.due },
                false,
            );
            decomposition.blocks.extend((block_end > first_row).then(|| (first_row..block_end).collect()));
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
                values.extend(
                    steps.first().map(|&step| (format!("first_{}_{}", unit + 1, self.label(step)), 1.0)),
                );
                values.extend(
                    steps
                        .windows(2)
                        .map(|pair| (format!("next_{}", self.pair_label(unit, pair[0], pair[1])), 1.0)),
                );
                continue;
            }
            for (place, &first) in steps.iter().enumerate() {
                let later = steps[place + 1..].iter().filter(|&&second| second > first);
                values.extend(
                    later.map(|&second| (format!("before_{}", self.pair_label(unit, first, second)), 1.0)),
                );
            }
        }
        values
    }
}
