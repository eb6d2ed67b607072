//! One pivot of the dual simplex method, with steepest-edge pricing and the bound-flipping ratio test.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, Variable, WarmLp};

/// Smaller entries of the pivot row are never pivots.
const LEAST_PIVOT: f64 = 1e-9;
/// Nor is one below this share of an entry that the ratio test has passed.
const STABLE: f64 = 1e-4;

pub enum Pivot {
    /// With the rise in cost.
    Made(f64),
    Optimal,
    Infeasible,
    /// Some rows clashed only by rounding, and have been given room.
    Loosened,
    /// Rounding errors have shown.
    Unsure,
}

pub struct Scratch {
    /// A row of the inverse, the entering column, and a further vector over the rows.
    pub row: Vec<f64>,
    pub column: Vec<f64>,
    other: Vec<f64>,
    /// The pivot row, and the variables that have an entry in it.
    pub(super) entries: Vec<f64>,
    touched: Vec<u32>,
    breakpoints: Vec<Reverse<(u64, u32)>>,
    flipped: Vec<u32>,
}

impl Scratch {
    pub fn new(rows: usize, columns: usize) -> Self {
        let [row, column, other, entries] =
            [rows, rows, rows, rows + columns].map(|length| vec![0.0; length]);
        Self {
            row,
            column,
            other,
            entries,
            touched: Vec::new(),
            breakpoints: Vec::new(),
            flipped: Vec::new(),
        }
    }
}

impl Variable {
    /// How far the value lies above the box, or if negative below it.
    fn excess(&self) -> f64 {
        (self.value - self.upper).max(0.0) - (self.lower - self.value).max(0.0)
    }
}

impl WarmLp {
    fn leaving_row(&self) -> Option<usize> {
        let mut best = (0.0, None);
        for (row, &basic) in self.basis.iter().enumerate() {
            let own = &self.variables[basic];
            let excess = (own.value - own.upper).max(own.lower - own.value);
            if excess > PRIMAL_TOLERANCE + 1e-13 * own.value.abs() && excess * excess > best.0 * own.weight {
                best = (excess * excess / own.weight, Some(row));
            }
        }
        best.1
    }

    fn compute_pivot_row(&mut self, row: usize) {
        let Scratch { row: inverse_row, entries, touched, .. } = &mut self.scratch;
        inverse_row.fill(0.0);
        inverse_row[row] = 1.0;
        self.inverse.backward(inverse_row);
        touched.drain(..).for_each(|number| entries[number as usize] = 0.0);
        for (row, &factor) in inverse_row.iter().enumerate().filter(|pair| pair.1.abs() > 1e-14) {
            for (number, value) in self.by_row.line(row).chain([(self.units.len() + row, 1.0)]) {
                if entries[number] == 0.0 {
                    touched.push(number as u32);
                }
                // An entry that cancels stays marked as touched.
                entries[number] =
                    Some(entries[number] + factor * value).filter(|&sum| sum != 0.0).unwrap_or(1e-300);
            }
        }
    }

    /// The entering variable. Those whose whole range does not use up `excess` are flipped in its place.
    fn ratio_test(&mut self, excess: f64) -> Option<usize> {
        let (Scratch { entries, touched, breakpoints, flipped, .. }, variables) =
            (&mut self.scratch, &self.variables);
        let size = |number: u32| entries[number as usize].abs();
        breakpoints.clear();
        flipped.clear();
        for &number in &*touched {
            let own = &variables[number as usize];
            if excess.signum() * own.direction * entries[number as usize] > LEAST_PIVOT {
                breakpoints.push(Reverse((
                    ((own.direction * own.reduced).max(0.0) / size(number) + 0.0).to_bits(),
                    number,
                )));
            }
        }
        let (mut heap, mut left, mut chosen) =
            (BinaryHeap::from(std::mem::take(breakpoints)), excess.abs(), None);
        let mut last_ratio = f64::INFINITY;
        while let Some(Reverse((bits, number))) = heap.pop()
            && f64::from_bits(bits) <= last_ratio
        {
            let own = &variables[number as usize];
            left -= size(number) * (own.upper - own.lower);
            if chosen.is_none() && left > PRIMAL_TOLERANCE {
                flipped.push(number);
                continue;
            }
            // Harris's test: among the ratios within the tolerance, the largest entry.
            last_ratio = last_ratio.min(f64::from_bits(bits) + DUAL_TOLERANCE / size(number));
            chosen = chosen.filter(|&best| size(best) >= size(number)).or(Some(number));
        }
        *breakpoints = heap.into_vec();
        let largest = flipped.iter().fold(0f64, |most, &number| most.max(size(number)));
        while size(chosen?) < STABLE * largest {
            chosen = flipped.pop();
        }
        chosen.map(|number| number as usize)
    }

    /// How far from 0 the pivot row stays within the boxes, though every solution makes it 0.
    fn miss(&self, excess: f64) -> f64 {
        let (inverse_row, columns) = (&self.scratch.row, self.units.len());
        let size = |number: usize| match number.checked_sub(columns) {
            Some(row) => inverse_row[row].abs(),
            None => self.by_column.line(number).map(|(row, value)| (inverse_row[row] * value).abs()).sum(),
        };
        let entry = |number: usize| -excess.signum() * self.scratch.entries[number];
        self.least(
            |number| if entry(number).abs() < 1e-200 { (0.0, 0.0) } else { (entry(number), size(number)) },
        )
    }

    /// Widens the rows behind the pivot row so that it can be 0, if their leeways suffice. They stay so, which can only
    /// weaken a bound.
    fn loosen(&mut self, miss: f64) -> bool {
        let weights = &self.scratch.row;
        let available: f64 =
            weights.iter().zip(&self.leeways).map(|(weight, leeway)| weight.abs() * leeway).sum();
        let share = 1.01 * miss / available;
        if share > 1.0 {
            return false;
        }
        let slacks = self.variables[self.units.len()..].iter_mut().zip(&mut self.leeways);
        for ((slack, leeway), _) in slacks.zip(weights).filter(|(_, weight)| weight.abs() > LEAST_PIVOT) {
            slack.lower -= share * *leeway;
            slack.upper += share * *leeway;
            *leeway *= 1.0 - share;
        }
        true
    }

    fn add_column(&self, number: usize, factor: f64, vector: &mut [f64]) {
        match number.checked_sub(self.units.len()) {
            Some(row) => vector[row] += factor,
            None => self.by_column.line(number).for_each(|(row, value)| vector[row] += factor * value),
        }
    }

    /// Moves the flipped variables to their other ends. Returns the rise in cost.
    fn flip(&mut self) -> f64 {
        if self.scratch.flipped.is_empty() {
            return 0.0;
        }
        let (mut changes, mut rise) = (std::mem::take(&mut self.scratch.other), 0.0);
        changes.fill(0.0);
        while let Some(number) = self.scratch.flipped.pop() {
            let own = &mut self.variables[number as usize];
            let change = own.direction * (own.upper - own.lower);
            (own.value, own.direction) = (if change > 0.0 { own.upper } else { own.lower }, -own.direction);
            rise += own.reduced * change;
            self.add_column(number as usize, change, &mut changes);
        }
        self.inverse.forward(&mut changes);
        self.basis.iter().zip(&changes).for_each(|(&basic, change)| self.variables[basic].value -= change);
        self.scratch.other = changes;
        rise
    }

    pub(super) fn pivot(&mut self) -> Pivot {
        let Some(row) = self.leaving_row() else { return Pivot::Optimal };
        let (leaving, excess) = (self.basis[row], self.variables[self.basis[row]].excess());
        self.compute_pivot_row(row);
        self.work +=
            (3 * self.inverse.size() + 8 * self.basis.len() + 12 * self.scratch.touched.len() + 100) as u64;
        let Some(entering) = self.ratio_test(excess) else {
            return match self.miss(excess) {
                miss if miss > 0.0 && self.loosen(miss) => Pivot::Loosened,
                miss if miss > 0.0 => {
                    self.miss = miss * excess.signum();
                    Pivot::Infeasible
                }
                _ => Pivot::Unsure,
            };
        };
        let mut column = std::mem::take(&mut self.scratch.column);
        column.fill(0.0);
        self.add_column(entering, 1.0, &mut column);
        self.inverse.forward(&mut column);
        let pivot = column[row];
        self.scratch.column = column;
        if (pivot - self.scratch.entries[entering]).abs() > 1e-6 * pivot.abs() {
            return Pivot::Unsure;
        }
        let flips = self.flip();

        let (Scratch { row: inverse_row, column, entries, touched, .. }, variables) =
            (&mut self.scratch, &mut self.variables);
        let end = if excess > 0.0 { variables[leaving].upper } else { variables[leaving].lower };
        let (step, reduced) = ((variables[leaving].value - end) / pivot, variables[entering].reduced);
        let weight: f64 = inverse_row.iter().map(|entry| entry * entry).sum();
        self.inverse.forward(inverse_row);
        for ((&basic, &entry), product) in
            self.basis.iter().zip(&*column).zip(&*inverse_row).filter(|all| *all.0.1 != 0.0)
        {
            let (own, ratio) = (&mut variables[basic], entry / pivot);
            own.value -= step * entry;
            own.weight = (own.weight + ratio * (ratio * weight - 2.0 * product)).max(1e-4);
        }
        let dual_step = reduced / pivot;
        touched
            .iter()
            .for_each(|&number| variables[number as usize].reduced -= dual_step * entries[number as usize]);
        let own = &mut variables[leaving];
        (own.value, own.reduced, own.is_basic) = (end, -dual_step, false);
        own.direction = -excess.signum() * f64::from(own.lower < own.upper);
        let own = &mut variables[entering];
        (own.value, own.reduced, own.is_basic, own.direction) = (own.value + step, 0.0, true, 0.0);
        own.weight = (weight / (pivot * pivot)).max(1e-4);
        self.inverse.push(row, pivot, column.iter().copied().enumerate());
        (self.basis[row], self.updates, self.priced) = (entering, self.updates + 1, false);
        Pivot::Made(flips + reduced * step)
    }
}
