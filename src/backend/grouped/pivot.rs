//! Pivots of the dual simplex method, with steepest-edge pricing and the bound-flipping ratio test.

use super::{DUAL_TOLERANCE, GroupedEnding, GroupedLp, PRIMAL_TOLERANCE, Status, Variable};
use crate::work::Deadline;

/// Smaller entries of the pivot row are never pivots.
const LEAST_PIVOT: f64 = 1e-7;
/// Harris's ratio test may leave a reduced cost wrong by this share of the tolerance.
const HARRIS_SHARE: f64 = 0.01;
/// After so many pivots per row the method is taken to stall, and the costs are shaken by so many tolerances.
const STALLING_PIVOTS: usize = 4;
const SHAKE: f64 = 100.0;

/// A variable that lies outside its bounds.
#[derive(Clone, Copy)]
pub enum Leaving {
    /// At this place in the basis.
    Basic(usize),
    /// Of this group.
    Key(usize),
}

/// Where the dual step makes a variable's reduced cost 0.
#[derive(Clone, Copy)]
struct Breakpoint {
    variable: usize,
    ratio: f64,
    /// Of its entry in the pivot row.
    size: f64,
}

impl Variable {
    pub(super) fn shaken_cost(&self) -> f64 {
        self.cost + self.shift
    }

    /// How far it lies above its upper bound, or, as a negative number, below its lower one.
    fn excess(&self) -> f64 {
        let excess = self.value - self.value.clamp(self.lower, self.upper);
        if excess.abs() > PRIMAL_TOLERANCE { excess } else { 0.0 }
    }

    /// The way in which it can move, or 0.
    fn direction(&self) -> f64 {
        match self.status {
            Status::AtLower if self.lower < self.upper => 1.0,
            Status::AtUpper if self.lower < self.upper => -1.0,
            _ => 0.0,
        }
    }

    fn other_end(&self, far: f64) -> f64 {
        if self.status == Status::AtLower { self.upper.min(far) } else { self.lower.max(-far) }
    }
}

impl GroupedLp {
    pub(super) fn leaving(&self) -> Option<Leaving> {
        let mut key_weights = vec![1.0; self.groups.len()];
        let mut best = None;
        let mut best_score = 0.0;
        let mut consider = |leaving: Leaving, excess: f64, weight: f64| {
            if excess * excess > best_score * weight {
                best_score = excess * excess / weight;
                best = Some(leaving);
            }
        };
        for (place, (&basic, &weight)) in self.basis.iter().zip(&self.inverse.weights).enumerate() {
            consider(Leaving::Basic(place), self.variables[basic].excess(), weight);
            if let Some(group) = self.variables[basic].group {
                key_weights[group as usize] += weight;
            }
        }
        for (number, (group, weight)) in self.groups.iter().zip(key_weights).enumerate() {
            consider(Leaving::Key(number), self.variables[group.key].excess(), weight);
        }
        best
    }

    /// Lets the basic variables and their keys make up for a change in the rows' activity. Returns how they fell.
    pub(super) fn shift_basis(&mut self, change: &[f64]) -> Vec<f64> {
        let (falls, work) = self.inverse.times(change);
        self.work += work as u64;
        self.lower_basis(&falls, 1.0);
        falls
    }

    fn lower_basis(&mut self, falls: &[f64], factor: f64) {
        for (place, fall) in falls.iter().enumerate() {
            self.raise(self.basis[place], -factor * fall);
        }
    }

    /// Raises a variable at the expense of its key.
    fn raise(&mut self, variable: usize, amount: f64) {
        self.variables[variable].value += amount;
        if let Some(key) = self.key_of(variable) {
            self.variables[key].value -= amount;
        }
    }

    /// Adds what that does to the rows.
    fn add_effect(&self, variable: usize, amount: f64, activity: &mut [f64]) {
        for (row, entry) in self.entries.line(variable) {
            activity[row] += amount * entry;
        }
        for (row, entry) in self.key_of(variable).into_iter().flat_map(|key| self.entries.line(key)) {
            activity[row] -= amount * entry;
        }
    }

    /// Has a group's key change places with one of its basic variables, if it has any. Returns that place.
    fn demote_key(&mut self, group: usize) -> Option<usize> {
        let is_member = |&basic: &usize| self.variables[basic].group == Some(group as u32);
        let place = self.basis.iter().position(is_member)?;
        let members: Vec<f64> =
            self.basis.iter().map(|basic| if is_member(basic) { -1.0 } else { 0.0 }).collect();
        self.inverse.set_row(place, &self.inverse.times_from_left(&members));
        std::mem::swap(&mut self.basis[place], &mut self.groups[group].key);
        self.variables[self.basis[place]].status = Status::Basic;
        self.variables[self.groups[group].key].status = Status::Key;
        Some(place)
    }

    /// By how much the leaving variable falls for each unit that an active one rises, where that is not 0.
    fn pivot_row(&mut self, leaving: Leaving) -> Vec<(usize, f64)> {
        let movable = self.active.iter().copied().filter(|&number| self.variables[number].direction() != 0.0);
        let place = match leaving {
            Leaving::Basic(place) => place,
            Leaving::Key(group) => {
                let members = movable.filter(|&number| self.variables[number].group == Some(group as u32));
                return members.map(|number| (number, 1.0)).collect();
            }
        };
        let row = self.inverse.row(place);
        let mut of_keys = vec![None; self.groups.len()];
        let mut entries = Vec::with_capacity(self.active.len());
        let mut work = 0;
        for number in movable {
            let mut entry = self.entries.dot(number, row);
            if let Some(group) = self.variables[number].group {
                let key = self.groups[group as usize].key;
                entry -= *of_keys[group as usize].get_or_insert_with(|| self.entries.dot(key, row));
            }
            entries.extend((entry != 0.0).then_some((number, entry)));
            work += 15 + self.entries.span(number).len() as u64;
        }
        self.work += work;
        entries
    }

    /// The entering variable, and those whose whole range does not use up `excess`, which are flipped in its place.
    fn ratio_test(&self, pivot_row: &[(usize, f64)], excess: f64) -> Option<(usize, Vec<usize>)> {
        let breakpoint = |&(variable, entry): &(usize, f64)| {
            let direction = self.variables[variable].direction();
            let size = excess.signum() * direction * entry;
            let ratio = || (direction * self.variables[variable].reduced).max(0.0) / size;
            (size > LEAST_PIVOT).then(|| Breakpoint { variable, ratio: ratio(), size })
        };
        let mut ahead: Vec<Breakpoint> = pivot_row.iter().filter_map(breakpoint).collect();
        let tolerance = HARRIS_SHARE * DUAL_TOLERANCE * self.price;
        let mut left = excess.abs();
        let mut flipped = Vec::new();
        loop {
            // Ratios within the tolerance of the least are passed together, or else the largest entry among them enters.
            let reach = ahead.iter().map(|point| point.ratio + tolerance / point.size).reduce(f64::min)?;
            let tied: Vec<Breakpoint> = ahead.extract_if(.., |point| point.ratio <= reach).collect();
            for point in &tied {
                let variable = &self.variables[point.variable];
                left -= point.size * (variable.other_end(self.far) - variable.value).abs();
            }
            if left <= PRIMAL_TOLERANCE || ahead.is_empty() {
                return Some((tied.iter().max_by(|a, b| a.size.total_cmp(&b.size))?.variable, flipped));
            }
            flipped.extend(tied.iter().map(|point| point.variable));
        }
    }

    fn flip(&mut self, flipped: &[usize]) {
        let mut change = vec![0.0; self.basis.len()];
        for &number in flipped {
            let variable = &mut self.variables[number];
            let amount = variable.other_end(self.far) - variable.value;
            variable.status =
                if variable.status == Status::AtLower { Status::AtUpper } else { Status::AtLower };
            self.raise(number, amount);
            self.add_effect(number, amount, &mut change);
        }
        self.shift_basis(&change);
    }

    /// Nothing if no variable can enter.
    fn pivot(&mut self, mut leaving: Leaving) -> Option<()> {
        if let Leaving::Key(group) = leaving {
            leaving = self.demote_key(group).map_or(leaving, Leaving::Basic);
        }
        let old = match leaving {
            Leaving::Basic(place) => self.basis[place],
            Leaving::Key(group) => self.groups[group].key,
        };
        let excess = self.variables[old].excess();
        let pivot_row = self.pivot_row(leaving);
        let (new, flipped) = self.ratio_test(&pivot_row, excess)?;
        let &(_, pivot) = pivot_row.iter().find(|&&(number, _)| number == new)?;
        if !flipped.is_empty() {
            self.flip(&flipped);
        }

        let dual_step = self.variables[new].reduced / pivot;
        for (number, entry) in pivot_row {
            self.variables[number].reduced -= dual_step * entry;
        }
        let mut effect = vec![0.0; self.basis.len()];
        self.add_effect(new, 1.0, &mut effect);
        let (direction, mut work) = self.inverse.times(&effect);
        let Variable { lower, upper, value, .. } = self.variables[old];
        let (end, status) = if excess > 0.0 { (upper, Status::AtUpper) } else { (lower, Status::AtLower) };
        let step = (value - end) / pivot;
        self.raise(new, step);
        self.lower_basis(&direction, step);

        self.variables[old] = Variable { value: end, reduced: -dual_step, status, ..self.variables[old] };
        self.variables[new].status = match leaving {
            Leaving::Basic(place) => {
                work += self.inverse.replace(place, &direction);
                self.basis[place] = new;
                Status::Basic
            }
            Leaving::Key(group) => {
                self.groups[group].key = new;
                Status::Key
            }
        };
        self.work += (work + 15 * self.basis.len() + 5 * self.groups.len() + 500) as u64;
        Some(())
    }

    /// Makes the costs differ a little for good, which ends a run of pivots that gain nothing.
    fn shake(&mut self) {
        for (number, variable) in self.variables.iter_mut().enumerate() {
            if variable.shift == 0.0 {
                let amount =
                    SHAKE * DUAL_TOLERANCE * self.price * (1.0 + (number as f64 * 0.618_034).fract());
                variable.shift = variable.direction() * amount;
                variable.reduced += variable.shift;
            }
        }
    }

    /// Solves the LP of the active variables.
    pub(super) fn pivot_on_active(&mut self, most_work: u64, deadline: &Deadline) -> GroupedEnding {
        let patience = STALLING_PIVOTS * (self.basis.len() + 10);
        for pivots in 1.. {
            let Some(leaving) = self.leaving() else { break };
            if self.pivot(leaving).is_none() || pivots > 100 * patience {
                return GroupedEnding::Failed;
            }
            if pivots % patience == 0 {
                self.shake();
            }
            if pivots % 32 == 0 && (self.work > most_work || deadline.has_passed()) {
                return GroupedEnding::Unfinished;
            }
        }
        GroupedEnding::Solved
    }
}
