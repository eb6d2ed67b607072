//! The LP of a restricted master: columns keep coming, and those of each group add up to its size.
//!
//! It is a dual simplex method with generalised upper bounds (Dantzig and Van Slyke, 1967). One column of each group is
//! its *key*, and the others enter the rows as their difference from that. So the basis has only the coupling rows,
//! however many groups there are. A master's columns are long, so the basis is inverted as a dense matrix.
//!
//! Nothing rests on its accuracy: its duals are only a proposal, at which the blocks prove a bound.

mod inverse;
mod pivot;
#[cfg(test)]
mod tests;

use self::inverse::DenseInverse;
use crate::model::Sparse;
use crate::work::Deadline;

/// Tolerances on values, and on reduced costs in typical prices.
const PRIMAL_TOLERANCE: f64 = 1e-9;
const DUAL_TOLERANCE: f64 = 1e-9;
/// The inverse is given up when the values miss a row by this share of its terms.
const DRIFT: f64 = 1e-8;
/// An infinite bound is put this many times beyond the rows' numbers.
const FAR_FACTOR: f64 = 1e3;
/// Each pass makes so many idle columns active for each row.
const SIFTED: usize = 2;
/// One solve ends after so many passes over all columns, and fails after so many fresh starts.
const MOST_PASSES: usize = 200;
const MOST_RESTARTS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupedEnding {
    Solved,
    /// The work or the time has run out. The next solve goes on from there.
    Unfinished,
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    AtLower,
    AtUpper,
    Basic,
    Key,
}

#[derive(Clone, Copy, Debug)]
struct Variable {
    cost: f64,
    /// What shaking has added to the cost.
    shift: f64,
    lower: f64,
    upper: f64,
    group: Option<u32>,
    value: f64,
    reduced: f64,
    status: Status,
    is_active: bool,
}

#[derive(Clone, Copy, Debug)]
struct Group {
    size: f64,
    key: usize,
}

/// Minimises c·x with A·x = 0.
pub struct GroupedLp {
    /// The first are placeholders, one for each row, which are fixed at 0. As a basis, their costs are the duals.
    variables: Vec<Variable>,
    entries: Sparse,
    groups: Vec<Group>,
    basis: Vec<usize>,
    inverse: DenseInverse,
    duals: Vec<f64>,
    /// The variables that pivots look at. The others are far from entering, and are priced once for each pass.
    active: Vec<usize>,
    /// Whether the last solve was cut short.
    pub is_unfinished: bool,
    price: f64,
    far: f64,
    /// Effort so far, in units of about a nanosecond.
    pub work: u64,
}

impl GroupedLp {
    /// It starts from these duals, of which `price` is the typical size. Each group needs a column before a solve.
    pub fn new(duals: &[f64], sizes: impl Iterator<Item = f64>, price: f64) -> Self {
        let mut lp = Self {
            variables: Vec::new(),
            entries: Sparse::default(),
            groups: sizes.map(|size| Group { size, key: usize::MAX }).collect(),
            basis: Vec::new(),
            inverse: DenseInverse::default(),
            duals: duals.to_vec(),
            active: Vec::new(),
            is_unfinished: false,
            price,
            far: FAR_FACTOR,
            work: 0,
        };
        for row in 0..duals.len() {
            lp.add_column(0.0, (0.0, 0.0), [(row, 1.0)]);
        }
        lp
    }

    /// A column that is in no group. Returns its number.
    pub fn add_column(
        &mut self,
        cost: f64,
        (lower, upper): (f64, f64),
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) -> usize {
        let number = self.variables.len();
        self.entries.push(entries);
        let reach = [lower, upper]
            .into_iter()
            .filter(|end| end.is_finite())
            .fold(0.0f64, |most, end| most.max(end.abs()));
        let largest = self.entries.line(number).fold(1.0f64, |most, (_, value)| most.max(value.abs()));
        self.far = self.far.max(FAR_FACTOR * reach * largest);
        let status = Status::AtLower;
        self.variables.push(Variable {
            cost,
            shift: 0.0,
            lower,
            upper,
            group: None,
            value: 0.0,
            reduced: 0.0,
            status,
            is_active: false,
        });
        number
    }

    /// Returns the column's number.
    pub fn add_to_group(
        &mut self,
        group: usize,
        cost: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) -> usize {
        let number = self.add_column(cost, (0.0, self.groups[group].size), entries);
        self.variables[number].group = Some(group as u32);
        if self.groups[group].key == usize::MAX {
            self.groups[group].key = number;
            self.variables[number].status = Status::Key;
        }
        number
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        self.variables[column].cost = cost;
    }

    pub fn value(&self, column: usize) -> f64 {
        self.variables[column].value
    }

    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.variables[column].reduced
    }

    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    pub fn objective(&self) -> f64 {
        self.variables.iter().map(|variable| variable.cost * variable.value).sum()
    }

    pub fn entry_count(&self) -> usize {
        self.entries.values.len()
    }

    fn key_of(&self, variable: usize) -> Option<usize> {
        self.variables[variable].group.map(|group| self.groups[group as usize].key)
    }

    /// Makes the placeholders the basis, at the present duals. That is also how rounding errors are got rid of.
    fn restart(&mut self) {
        for &basic in &self.basis {
            self.variables[basic].status = Status::AtLower;
        }
        self.basis = (0..self.duals.len()).collect();
        for (placeholder, &dual) in self.variables.iter_mut().zip(&self.duals) {
            placeholder.cost = if dual.is_finite() { dual } else { 0.0 };
            placeholder.status = Status::Basic;
        }
        self.inverse = DenseInverse::identity(self.duals.len());
    }

    /// Computes the duals and all reduced costs. A group that has only its key in the basis takes its cheapest column for that.
    fn price(&mut self) {
        let beyond_key = |&basic: &usize| {
            self.variables[basic].shaken_cost()
                - self.key_of(basic).map_or(0.0, |key| self.variables[key].shaken_cost())
        };
        let costs: Vec<f64> = self.basis.iter().map(beyond_key).collect();
        self.duals = self.inverse.times_from_left(&costs);
        for (number, variable) in self.variables.iter_mut().enumerate() {
            variable.reduced = variable.shaken_cost() - self.entries.dot(number, &self.duals);
        }

        let mut is_tied = vec![false; self.groups.len()];
        for group in self.basis.iter().filter_map(|&basic| self.variables[basic].group) {
            is_tied[group as usize] = true;
        }
        for number in 0..self.variables.len() {
            let Some(group) = self.variables[number].group.filter(|&group| !is_tied[group as usize]) else {
                continue;
            };
            let key = &mut self.groups[group as usize].key;
            if self.variables[number].reduced < self.variables[*key].reduced - DUAL_TOLERANCE * self.price {
                self.variables[std::mem::replace(key, number)].status = Status::AtLower;
                self.variables[number].status = Status::Key;
            }
        }
        let of_keys: Vec<f64> = self.groups.iter().map(|group| self.variables[group.key].reduced).collect();
        for variable in &mut self.variables {
            variable.reduced -= variable.group.map_or(0.0, |group| of_keys[group as usize]);
        }
        self.work += (self.entries.values.len() + 20 * self.variables.len() + self.basis.len().pow(2)) as u64;
    }

    /// Puts the other variables at their cheaper ends, which makes any basis dual feasible, and solves for the basic ones.
    fn place(&mut self) {
        let tolerance = DUAL_TOLERANCE * self.price;
        let mut left: Vec<f64> = self.groups.iter().map(|group| group.size).collect();
        for variable in &mut self.variables {
            variable.value = 0.0;
            if matches!(variable.status, Status::AtLower | Status::AtUpper) {
                let has_both_ends = variable.lower.is_finite() == variable.upper.is_finite();
                let stays_up = if has_both_ends {
                    variable.status == Status::AtUpper
                } else {
                    variable.upper.is_finite()
                };
                let is_up = variable.reduced < -tolerance || (variable.reduced <= tolerance && stays_up);
                variable.status = if is_up { Status::AtUpper } else { Status::AtLower };
                variable.value =
                    if is_up { variable.upper.min(self.far) } else { variable.lower.max(-self.far) };
                if let Some(group) = variable.group {
                    left[group as usize] -= variable.value;
                }
            }
        }
        for (group, left) in self.groups.iter().zip(left) {
            self.variables[group.key].value = left;
        }
        self.shift_basis(&self.activity(|term| term));
    }

    /// Each row's sum of its terms, after `measure`.
    fn activity(&self, measure: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.basis.len()];
        for (number, variable) in
            self.variables.iter().enumerate().filter(|(_, variable)| variable.value != 0.0)
        {
            for (row, entry) in self.entries.line(number) {
                sums[row] += measure(entry * variable.value);
            }
        }
        sums
    }

    fn has_drifted(&self) -> bool {
        let sizes = self.activity(f64::abs);
        let largest = sizes.iter().fold(1.0f64, |most, &size| most.max(size));
        !self.activity(|term| term).iter().all(|miss| miss.abs() <= DRIFT * largest)
    }

    /// Sifting: adds to the active variables those that are in use or in no group, and of the others the cheapest.
    fn activate(&mut self) {
        let is_idle = |variable: &Variable| variable.status == Status::AtLower && variable.group.is_some();
        let (mut idle, mut chosen): (Vec<usize>, Vec<usize>) = (0..self.variables.len())
            .filter(|&number| !self.variables[number].is_active)
            .partition(|&number| is_idle(&self.variables[number]));
        let wanted = SIFTED * (self.basis.len() + 5);
        if idle.len() > wanted {
            idle.select_nth_unstable_by(wanted, |&a, &b| {
                self.variables[a].reduced.total_cmp(&self.variables[b].reduced)
            });
            idle.truncate(wanted);
        }
        chosen.extend(idle);
        for &number in &chosen {
            self.variables[number].is_active = true;
        }
        self.active.extend(chosen);
    }

    /// Solves from the last basis, with at most about so much further work.
    pub fn solve(&mut self, work: u64, deadline: &Deadline) -> GroupedEnding {
        if self.groups.iter().any(|group| group.key == usize::MAX) {
            return GroupedEnding::Failed;
        }
        if self.basis.is_empty() {
            self.restart();
        }
        if !std::mem::take(&mut self.is_unfinished) {
            for number in self.active.drain(..) {
                self.variables[number].is_active = false;
            }
        }
        let most_work = self.work.saturating_add(work);
        let mut restarts = 0;
        for _ in 0..MOST_PASSES {
            self.price();
            self.place();
            let is_sound = !self.has_drifted();
            if is_sound && self.leaving().is_none() {
                return GroupedEnding::Solved;
            }
            self.activate();
            match is_sound.then(|| self.pivot_on_active(most_work, deadline)) {
                Some(GroupedEnding::Solved) => {}
                Some(GroupedEnding::Unfinished) => {
                    self.is_unfinished = true;
                    return GroupedEnding::Unfinished;
                }
                _ if restarts == MOST_RESTARTS => break,
                _ => {
                    restarts += 1;
                    self.restart();
                }
            }
        }
        GroupedEnding::Failed
    }
}
