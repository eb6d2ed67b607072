//! A linear program over integers and reals, whose bounds can be narrowed, propagated and restored.

use std::collections::BTreeSet;

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, DivEuclid};

/// A lower and an upper end. Nothing stands for an infinite one.
pub type Ends = [Option<IBig>; 2];
pub type Terms = Vec<(usize, IBig)>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Column {
    pub cost: IBig,
    pub ends: Ends,
    pub is_integer: bool,
}

/// Σ coefficient · column ≤ limit. Row r is sides 2r, which is its lower one with all signs changed, and 2r + 1.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Side {
    pub terms: Terms,
    pub limit: Option<IBig>,
    /// The least that the terms add up to, without the so many that have no least.
    pub least: IBig,
    unbounded: usize,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Program {
    pub unit: IBig,
    pub constant: IBig,
    pub columns: Vec<Column>,
    pub sides: Vec<Side>,
    /// For each end of each column: the sides whose least depends on it, with their coefficients.
    pub entries: Vec<[Terms; 2]>,
    /// Deep in a tree most columns are fixed at 0, and are quickly passed over.
    pub is_zero: Vec<bool>,
    /// The costs under the last multipliers. Those of columns that are 0 may be stale.
    pub priced: Vec<IBig>,
    /// Each end that has been replaced: its column, which end it is, and its old value.
    pub trail: Vec<(usize, usize, Option<IBig>)>,
    /// The sides that have yet to be propagated.
    pending: BTreeSet<usize>,
}

/// The end at which a column's term is least.
pub fn cheaper_end(coefficient: &IBig) -> usize {
    usize::from(*coefficient < IBig::ZERO)
}

impl Program {
    pub fn add_column(&mut self, column: Column) -> usize {
        self.columns.push(column);
        self.entries.push(Default::default());
        self.is_zero.push(false);
        self.priced.push(IBig::ZERO);
        self.columns.len() - 1
    }

    pub fn add_side(&mut self, mut terms: Terms, limit: Option<IBig>) {
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        for (column, coefficient) in &terms {
            self.entries[*column][cheaper_end(coefficient)].push((self.sides.len(), coefficient.clone()));
        }
        let least = terms.iter().filter_map(|(column, coefficient)| self.least(*column, coefficient));
        let (unbounded, least) = (terms.len() - least.clone().count(), least.sum());
        self.pending.insert(self.sides.len());
        self.sides.push(Side { terms, limit, least, unbounded });
    }

    pub fn add_row(&mut self, terms: Terms, [lower, upper]: Ends) {
        self.add_side(terms.iter().map(|(column, value)| (*column, -value)).collect(), lower.map(|end| -end));
        self.add_side(terms, upper);
    }

    /// Drops the objective. Returns a bound that then holds only if there is no solution.
    pub fn ask_only_for_a_solution(&mut self) -> IBig {
        self.columns.iter_mut().for_each(|column| column.cost = IBig::ZERO);
        &self.constant + 1u8
    }

    pub fn least(&self, column: usize, coefficient: &IBig) -> Option<IBig> {
        let end = self.columns[column].ends[cheaper_end(coefficient)].as_ref();
        if coefficient.is_zero() { Some(IBig::ZERO) } else { end.map(|end| end * coefficient) }
    }

    pub fn is_fixed(&self, column: usize) -> bool {
        matches!(&self.columns[column].ends, [Some(lower), Some(upper)] if lower == upper)
    }

    /// Given if the side can still be broken. Its columns are bounded.
    pub fn binding_slack(&self, side: usize) -> Option<IBig> {
        let limit = self.sides[side].limit.as_ref()?;
        (-&self.sides[side ^ 1].least > *limit).then(|| limit - &self.sides[side].least)
    }

    fn replace(&mut self, column: usize, end: usize, new: Option<IBig>) -> Option<IBig> {
        let old = std::mem::replace(&mut self.columns[column].ends[end], new.clone());
        let change = new.clone().unwrap_or_default() - old.clone().unwrap_or_default();
        for (side, coefficient) in &self.entries[column][end] {
            let side = &mut self.sides[*side];
            side.least += coefficient * &change;
            side.unbounded = side.unbounded + usize::from(new.is_none()) - usize::from(old.is_none());
        }
        self.is_zero[column] = self.is_fixed(column) && new == Some(IBig::ZERO);
        old
    }

    pub fn set(&mut self, column: usize, end: usize, value: Option<IBig>) {
        if value != self.columns[column].ends[end] {
            let old = self.replace(column, end, value);
            self.trail.push((column, end, old));
            self.pending.extend(self.entries[column][end].iter().map(|(side, _)| side));
        }
    }

    /// Goes back to when the trail had this length.
    pub fn undo(&mut self, length: usize) {
        for (column, end, value) in self.trail.split_off(length).into_iter().rev() {
            self.replace(column, end, value);
        }
        self.pending.clear();
    }

    /// Asks that `factor` · column ≤ `limit`. Returns false, and changes nothing, if that leaves it no value.
    pub fn narrow(&mut self, column: usize, factor: &IBig, limit: &IBig) -> bool {
        // How far it may go in the factor's direction.
        let most = match self.columns[column].is_integer {
            true => limit.div_euclid(factor.abs() * &self.unit) * &self.unit,
            false => -(-limit).div_euclid(factor.abs()),
        };
        let has_value = self.least(column, &factor.signum()).is_none_or(|least| least <= most);
        let is_new = self.least(column, &-factor.signum()).is_none_or(|least| -least > most);
        if has_value && is_new {
            self.set(column, 1 - cheaper_end(factor), Some(most * factor.signum()));
        }
        has_value
    }

    /// Narrows each column to what the other terms of a side leave it. Returns false if the side cannot be kept.
    fn propagate_side(&mut self, number: usize, narrows_reals: bool) -> bool {
        let Side { terms, limit: Some(limit), least, unbounded } = &self.sides[number] else { return true };
        let slack = limit - least;
        let mut deductions = Vec::new();
        let is_open =
            |column: usize| !self.is_zero[column] && (narrows_reals || self.columns[column].is_integer);
        for (column, factor) in terms.iter().filter(|(column, _)| is_open(*column)) {
            let term = self.least(*column, factor);
            let others_are_bounded = *unbounded == usize::from(term.is_none());
            let limit = &slack + term.unwrap_or_default();
            let is_modest = limit.bit_len() <= factor.bit_len() + self.unit.bit_len() + 100;
            let is_tighter = self.least(*column, &-factor).is_none_or(|least| -least > limit);
            if others_are_bounded && is_modest && is_tighter {
                deductions.push((*column, factor.clone(), limit));
            }
        }
        (slack >= IBig::ZERO || *unbounded > 0)
            && deductions.iter().all(|(column, factor, limit)| self.narrow(*column, factor, limit))
    }

    /// Returns false if there is no solution. It need not end by itself, so it stops at a trail of `room`, or sooner.
    pub fn propagate(&mut self, narrows_reals: bool, room: usize) -> bool {
        let last = room.min(self.trail.len() + 20 * self.columns.len() + 1000);
        let mut side = 0;
        while let Some(&next) =
            self.pending.range(side..).chain(&self.pending).next().filter(|_| self.trail.len() < last)
        {
            self.pending.remove(&next);
            side = next + 1;
            if !self.propagate_side(next, narrows_reals) {
                return false;
            }
        }
        true
    }
}
