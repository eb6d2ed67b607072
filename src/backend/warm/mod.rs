//! An LP that stays loaded while its costs and bounds change, and is re-solved from its last basis.
//!
//! microlp cannot change a cost, and a warm call to HiGHS takes several times as long as the pivots that a block
//! needs. So this is a small dual simplex method, for both back ends. Nothing rests on its accuracy: bounds and
//! infeasibility are proved from its multipliers alone, and whoever uses its values checks them.
//!
//! Each row has a slack, with A·x + s = 0. Every variable lies in a box, which is artificial where its bound is
//! infinite. Any basis is then dual feasible once the other variables are at the ends that their reduced costs ask for.

mod inverse;
mod pivot;
#[cfg(test)]
mod tests;

use self::inverse::Inverse;
use self::pivot::{Pivot, Scratch};
use crate::model::numeric::SafeSum;
use crate::model::{Model, Sparse};
use crate::work::Deadline;

/// Tolerances on values and on reduced costs, after scaling.
const PRIMAL_TOLERANCE: f64 = 1e-9;
const DUAL_TOLERANCE: f64 = 1e-11;
/// The most pivots between two rebuilds of the inverse.
const MOST_UPDATES: usize = 50;
/// After this many pivots per row the method is taken to stall, and the costs are shaken by that much.
const STALLING: (usize, f64) = (2, 1e-8);
/// It gives up after stalling this often.
const MOST_STALLS: usize = 10;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LpEnding {
    /// The values are optimal within the boxes.
    Solved,
    /// It is proved that no solution costs less than the cutoff, or that there is none.
    CutOff,
    /// Time ran out, or the numbers were too hard. The bound still holds.
    Failed,
}

#[derive(Clone, Copy, Debug, Default)]
struct Variable {
    cost: f64,
    lower: f64,
    upper: f64,
    /// Whether each end of the box is artificial.
    open: [bool; 2],
    value: f64,
    reduced: f64,
    /// The way in which it can move: 1 at its lower end, −1 at its upper, and 0 if it is basic or fixed.
    direction: f64,
    is_basic: bool,
    /// The dual steepest-edge weight, while it is basic.
    weight: f64,
}

pub struct WarmLp {
    by_column: Sparse,
    by_row: Sparse,
    /// The columns, and then the slacks.
    variables: Vec<Variable>,
    /// Each column's unit and widest box, and the unit of costs. All units are powers of two.
    units: Vec<f64>,
    boxes: Vec<(f64, f64)>,
    cost_unit: f64,
    row_factors: Vec<f64>,
    /// How much further each row's slack may leave its range, with a solution that still passes the checker.
    leeways: Vec<f64>,
    basis: Vec<usize>,
    inverse: Inverse,
    updates: usize,
    /// Whether the reduced costs belong to the present costs and basis, and the sizes of their terms.
    priced: bool,
    sizes: Vec<f64>,
    bound: f64,
    /// If there is no solution: by how much the last pivot row misses 0, with the sign of the ray that shows it.
    miss: f64,
    scratch: Scratch,
    /// Effort so far, in units of about a nanosecond.
    pub work: u64,
}

/// The power of two that brings the geometric mean of the smallest and the largest size to 1.
fn evening_factor(values: impl Iterator<Item = f64>) -> f64 {
    let (least, most) =
        values.fold((f64::INFINITY, 0f64), |(least, most), own| (least.min(own.abs()), most.max(own.abs())));
    if most > 0.0 { (-0.5 * (least.max(1e-6 * most) * most).log2()).round().exp2() } else { 1.0 }
}

impl WarmLp {
    /// Loads the model without its costs. An infinite bound becomes a box that reaches `far`.
    pub fn new(model: &Model, far: f64) -> Self {
        let (columns, rows, mut by_row) = (model.column_count(), model.row_count(), model.matrix.clone());
        let factors: Vec<f64> =
            (0..rows).map(|row| evening_factor(by_row.line(row).map(|term| term.1))).collect();
        (0..rows).for_each(|row| by_row.multiply(row, factors[row]));
        let mut by_column = by_row.transposed(columns);
        let units: Vec<f64> =
            (0..columns).map(|j| evening_factor(by_column.line(j).map(|term| term.1))).collect();
        (0..columns).for_each(|column| by_column.multiply(column, units[column]));
        let boxed = |(lower, upper): (f64, f64)| {
            let (origin, within) = (0f64.max(lower).min(upper), |end: f64| end.is_finite().then_some(end));
            (within(lower).unwrap_or(origin - far), within(upper).unwrap_or(origin + far))
        };
        let mut lp = Self {
            by_row: by_column.transposed(rows),
            by_column,
            variables: vec![Variable::default(); columns],
            units,
            boxes: (0..columns).map(|column| boxed(model.bounds(column))).collect(),
            cost_unit: 1.0,
            row_factors: factors.clone(),
            leeways: (0..rows).map(|row| 0.9 * factors[row] * model.least_tolerance(row)).collect(),
            basis: (columns..columns + rows).collect(),
            inverse: Inverse::default(),
            updates: 0,
            priced: false,
            sizes: vec![0.0; columns + rows],
            bound: f64::NEG_INFINITY,
            miss: 0.0,
            scratch: Scratch::new(rows, columns),
            work: 0,
        };
        (0..columns).for_each(|column| lp.set_bounds(column, model.bounds(column)));
        for (row, factor) in factors.into_iter().enumerate() {
            lp.add_slack(row, (-factor * model.row_upper[row], -factor * model.row_lower[row]));
        }
        lp
    }

    /// A side that the row lacks is put just beyond what the columns' boxes can reach.
    fn add_slack(&mut self, row: usize, (lower, upper): (f64, f64)) {
        let ([mut least, mut most], mut size) = ([0.0; 2], 1.0);
        for (column, value) in self.by_row.line(row) {
            let ends = [-value * self.variables[column].lower, -value * self.variables[column].upper];
            (least, most) = (least + ends[0].min(ends[1]), most + ends[0].max(ends[1]));
            size += ends[0].abs().max(ends[1].abs());
        }
        let is_open = self.by_row.line(row).any(|term| self.variables[term.0].open.contains(&true));
        self.variables.push(Variable {
            lower: if lower.is_finite() { lower } else { least.min(upper) - 1e-3 * size },
            upper: if upper.is_finite() { upper } else { most.max(lower) + 1e-3 * size },
            open: [lower, upper].map(|side| is_open && side.is_infinite()),
            is_basic: true,
            weight: 1.0,
            ..Variable::default()
        });
    }

    pub fn set_costs(&mut self, costs: &[f64]) {
        let largest =
            costs.iter().zip(&self.units).fold(0f64, |most, (cost, unit)| most.max((cost * unit).abs()));
        self.cost_unit = if largest.is_normal() { largest.log2().round().exp2() } else { 1.0 };
        for ((variable, cost), unit) in self.variables.iter_mut().zip(costs).zip(&self.units) {
            variable.cost = cost * unit / self.cost_unit;
        }
        self.priced = false;
    }

    /// The bounds lie within those that were loaded, unless all rows of the column are equations.
    pub fn set_bounds(&mut self, column: usize, (lower, upper): (f64, f64)) {
        let (variable, unit, (least, most)) =
            (&mut self.variables[column], self.units[column], self.boxes[column]);
        variable.open = [lower.is_infinite(), upper.is_infinite()];
        variable.lower = if variable.open[0] { least.min(upper) } else { lower } / unit;
        variable.upper = if variable.open[1] { most.max(lower) } else { upper } / unit;
    }

    pub fn value(&self, column: usize) -> f64 {
        self.variables[column].value * self.units[column]
    }

    /// By how much at least the [`bound`](Self::bound) rises for each unit that the column moves from its cheaper end.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.variables[column].reduced * self.cost_unit / self.units[column]
    }

    /// The rows' dual values after a solve.
    pub fn duals(&self) -> Vec<f64> {
        let slacks = self.variables[self.units.len()..].iter().zip(&self.row_factors);
        slacks.map(|(slack, factor)| -slack.reduced * factor * self.cost_unit).collect()
    }

    /// The cost of the present values.
    pub fn cost(&self) -> f64 {
        self.cost_unit * self.variables.iter().map(|variable| variable.cost * variable.value).sum::<f64>()
    }

    /// Multipliers that prove the [`bound`](Self::bound). If that is infinite, they follow a ray well past `enough`.
    pub fn multipliers(&self, enough: f64) -> Vec<f64> {
        let mut multipliers = self.duals();
        if self.bound == f64::INFINITY {
            // A power of two keeps fractions simple.
            let least = 2.0 * ((enough - self.cost()).abs() + self.cost_unit) / self.miss.abs();
            let length = least.log2().ceil().exp2().copysign(self.miss);
            let ray = self.scratch.entries[self.units.len()..].iter().zip(&self.row_factors);
            multipliers
                .iter_mut()
                .zip(ray)
                .for_each(|(dual, (entry, factor))| *dual += length * entry * factor);
        }
        multipliers
    }

    /// What the last solve proved. Positive infinity if there is no solution.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The least of Σ `factor`·variable over the boxes, or minus infinity if that needs an artificial end.
    fn least(&self, factor: impl Fn(usize) -> (f64, f64)) -> f64 {
        let mut sum = SafeSum::default();
        for (number, variable) in self.variables.iter().enumerate() {
            let (factor, size) = factor(number);
            let mut at = if factor > 0.0 { variable.lower } else { variable.upper };
            if variable.open[usize::from(factor <= 0.0)] {
                if factor.abs() > 1e-11 * size {
                    return f64::NEG_INFINITY;
                }
                at = 0f64.max(variable.lower).min(variable.upper);
            }
            sum.add_with_magnitude(
                factor * at,
                if factor == 0.0 { 0.0 } else { size * at.abs().min(variable.value.abs()) },
            );
        }
        sum.at_least()
    }

    /// Computes all reduced costs from the basis, the basic ones too: whatever error they have weakens the bound.
    fn price(&mut self) {
        let (columns, duals) = (self.units.len(), &mut self.scratch.row);
        duals.iter_mut().zip(&self.basis).for_each(|(dual, &basic)| *dual = self.variables[basic].cost);
        self.inverse.backward(duals);
        for (variable, size) in self.variables.iter_mut().zip(&mut self.sizes) {
            (variable.reduced, *size) = (variable.cost, variable.cost.abs());
        }
        for (row, &dual) in duals.iter().enumerate().filter(|pair| pair.1.abs() > 1e-14) {
            for (number, value) in self.by_row.line(row).chain([(columns + row, 1.0)]) {
                self.variables[number].reduced -= dual * value;
                self.sizes[number] += (dual * value).abs();
            }
        }
        self.priced = true;
        self.work += (self.inverse.size() + self.by_row.values.len() + 2 * self.variables.len()) as u64;
    }

    /// Puts the other variables at their cheaper ends, and solves for the basic ones. Returns the cost.
    fn place(&mut self) -> f64 {
        let (columns, sums) = (self.units.len(), &mut self.scratch.column);
        sums.fill(0.0);
        for (number, own) in self.variables.iter_mut().enumerate().filter(|pair| !pair.1.is_basic) {
            let stays_high = if own.open[0] == own.open[1] { own.direction < 0.0 } else { own.open[0] };
            let high = own.reduced < -DUAL_TOLERANCE || (own.reduced <= DUAL_TOLERANCE && stays_high);
            (own.value, own.direction) = if high { (own.upper, -1.0) } else { (own.lower, 1.0) };
            own.direction *= f64::from(own.lower < own.upper);
            if number >= columns {
                sums[number - columns] -= own.value;
            } else if own.value != 0.0 {
                self.by_column.line(number).for_each(|(row, value)| sums[row] -= value * own.value);
            }
        }
        self.inverse.forward(sums);
        self.basis.iter().zip(&*sums).for_each(|(&basic, &value)| self.variables[basic].value = value);
        self.work += (self.inverse.size() + 5 * self.variables.len()) as u64;
        self.variables.iter().map(|variable| variable.cost * variable.value).sum()
    }

    fn rebuild(&mut self) {
        self.basis.iter().for_each(|&basic| self.variables[basic].is_basic = false);
        self.inverse.rebuild(&self.by_column, &self.by_row, &mut self.basis);
        for &basic in &self.basis {
            let own = &mut self.variables[basic];
            (own.is_basic, own.direction, own.weight) = (true, 0.0, own.weight.max(1e-4));
        }
        (self.updates, self.priced) = (0, false);
        self.work += 20 * (self.inverse.size() + self.variables.len()) as u64;
    }

    /// Makes the reduced costs differ a little, which ends a run of pivots that gain nothing.
    fn shake(&mut self) {
        for (number, variable) in self.variables.iter_mut().enumerate() {
            variable.reduced += variable.direction * STALLING.1 * (1.0 + (number as f64 * 0.618_034).fract());
        }
    }

    fn prove(&mut self) -> f64 {
        if !self.priced {
            self.price();
        }
        self.bound =
            self.cost_unit * self.least(|number| (self.variables[number].reduced, self.sizes[number]));
        self.bound
    }

    /// Solves until the optimum, or until the bound reaches `cutoff`.
    pub fn solve(&mut self, cutoff: f64, deadline: &Deadline) -> LpEnding {
        let (patience, mut scaled_cutoff) = (STALLING.0 * self.basis.len() + 100, cutoff / self.cost_unit);
        let mut cost = None;
        for pivots in 1..MOST_STALLS * patience {
            if self.updates >= MOST_UPDATES {
                self.rebuild();
                cost = None;
            }
            if pivots % 64 == 0 && deadline.has_passed() {
                break;
            }
            let before = cost.take().unwrap_or_else(|| {
                if !self.priced {
                    self.price();
                }
                let cost = self.place();
                if pivots > patience {
                    self.shake();
                    self.priced = false;
                }
                cost
            });
            if before >= scaled_cutoff {
                if self.prove() >= cutoff {
                    return LpEnding::CutOff;
                }
                scaled_cutoff = f64::INFINITY;
            }
            match self.pivot() {
                Pivot::Made(rise) => cost = Some(before + rise),
                Pivot::Optimal => {
                    return if self.prove() >= cutoff { LpEnding::CutOff } else { LpEnding::Solved };
                }
                Pivot::Infeasible => {
                    self.bound = f64::INFINITY;
                    return LpEnding::CutOff;
                }
                Pivot::Loosened => {}
                Pivot::Unsure if self.updates == 0 => break,
                Pivot::Unsure => self.updates = MOST_UPDATES,
            }
        }
        self.prove();
        LpEnding::Failed
    }
}
