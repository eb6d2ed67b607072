//! The restricted master as an LP, which mixes each block's columns.
//!
//! Its duals are the next multipliers, held within a box around the best ones (Marsten, Hogan and Blankenship, 1975). Any
//! mix that keeps the rows costs at least the best dual value, so the master also shows how much is left to gain.

use std::sync::Arc;

use foldhash::HashSet;

use super::pool::MasterColumn;
use super::reformulation::BlockType;
use crate::backend::{GroupedEnding, GroupedLp};
use crate::engine::relaxation::Coupling;
use crate::model::FEASIBILITY_TOLERANCE;
use crate::model::numeric::NOISE;
use crate::work::Deadline;

/// The box's first half-width around multipliers that are nearly the best, in typical prices.
pub const NARROW_REACH: f64 = 0.03;
/// The factor on the half-width after a rise of the dual value.
pub const REACH_GROWTH: f64 = 1.4;
/// The factor on it after none.
pub const REACH_SHRINKING: f64 = 0.9;

/// A column that the blocks of one group may take.
pub struct Offered {
    pub group: usize,
    pub column: Arc<MasterColumn>,
    /// In the LP.
    number: usize,
}

pub struct LinearMaster {
    lp: GroupedLp,
    /// For each row, the LP's columns for what it lacks and what it exceeds. Their costs are the ends of the box.
    artificials: Vec<[usize; 2]>,
    offered: Vec<Offered>,
    known: HashSet<(usize, u64)>,
    /// The part of the cost that is no column's.
    constant: f64,
    price: f64,
    reach: f64,
    /// Whether a column has come since the last solve, and whether one came before it.
    has_news: bool,
    had_news: bool,
    /// Whether the last solve's mix keeps the rows.
    pub keeps_rows: bool,
    /// No dual value is higher.
    pub ceiling: f64,
}

impl LinearMaster {
    /// Takes each group's multiplicity, the best multipliers, and the size of a typical one.
    pub fn new(
        coupling: &Coupling,
        multiplicities: impl Iterator<Item = f64>,
        constant: f64,
        centre: &[f64],
        price: f64,
    ) -> Self {
        let mut lp = GroupedLp::new(centre, multiplicities, price);
        let add_row = |row: usize| {
            lp.add_column(0.0, (coupling.lower[row], coupling.upper[row]), [(row, -1.0)]);
            [1.0, -1.0].map(|sign| lp.add_column(0.0, (0.0, f64::INFINITY), [(row, sign)]))
        };
        Self {
            artificials: (0..coupling.count()).map(add_row).collect(),
            lp,
            offered: Vec::new(),
            known: HashSet::default(),
            constant,
            price,
            reach: NARROW_REACH * price,
            has_news: true,
            had_news: true,
            keeps_rows: false,
            ceiling: f64::INFINITY,
        }
    }

    /// Makes the box so many typical prices wide.
    pub fn set_reach(&mut self, reach: f64) {
        self.reach = reach * self.price;
    }

    /// Adds the columns that are in no block. Returns each with its number for [`value`](Self::value), unless it is fixed at 0.
    pub fn add_lone_columns(&mut self, lone: &BlockType, bounds: &[(f64, f64)]) -> Vec<(u32, usize)> {
        let in_use = bounds.iter().enumerate().filter(|(_, bounds)| **bounds != (0.0, 0.0));
        in_use
            .map(|(column, &bounds)| {
                (column as u32, self.lp.add_column(lone.cost[column], bounds, lone.entries.line(column)))
            })
            .collect()
    }

    pub fn value(&self, lone: usize) -> f64 {
        self.lp.value(lone)
    }

    /// Returns whether the group did not have the column yet.
    pub fn add(&mut self, group: usize, column: &Arc<MasterColumn>) -> bool {
        let is_new = self.known.insert((group, column.hash));
        if is_new {
            let number = self.lp.add_to_group(group, column.cost, column.usage.iter().copied());
            self.offered.push(Offered { group, column: column.clone(), number });
            self.has_news = true;
        }
        is_new
    }

    /// The columns that the last solve has mixed, each with how many blocks take it.
    pub fn mix(&self) -> impl Iterator<Item = (&Offered, f64)> {
        let amounts = self.offered.iter().map(|offered| (offered, self.lp.value(offered.number)));
        amounts.filter(|&(_, amount)| amount > NOISE)
    }

    /// All columns, from the cheapest at the last duals.
    pub fn by_reduced_cost(&self) -> Vec<&Offered> {
        let mut sorted: Vec<&Offered> = self.offered.iter().collect();
        sorted.sort_by(|a, b| self.lp.reduced_cost(a.number).total_cmp(&self.lp.reduced_cost(b.number)));
        sorted
    }

    /// The LP's effort so far, in units of about a nanosecond.
    pub fn work(&self) -> u64 {
        self.lp.work
    }

    pub fn entry_count(&self) -> usize {
        self.lp.entry_count()
    }

    /// How wide the box has become, in typical prices.
    pub fn reach(&self) -> f64 {
        self.reach / self.price
    }

    /// Whether the last solve was cut short.
    pub fn is_unfinished(&self) -> bool {
        self.lp.is_unfinished
    }

    /// Solves the LP in the box around `centre`, with at most about so much work. One that was cut short goes on in its old box.
    pub fn solve(&mut self, centre: &[f64], work: u64, deadline: &Deadline) -> GroupedEnding {
        if !self.is_unfinished() {
            for (&[lack, excess], price) in self.artificials.iter().zip(centre) {
                self.lp.set_cost(lack, self.reach + price);
                self.lp.set_cost(excess, self.reach - price);
            }
            self.had_news = std::mem::take(&mut self.has_news);
        }
        let ending = self.lp.solve(work, deadline);
        let misses =
            || self.artificials.iter().map(|&[lack, excess]| self.lp.value(lack) - self.lp.value(excess));
        self.keeps_rows = ending == GroupedEnding::Solved
            && misses().all(|miss| miss.abs() <= 0.01 * FEASIBILITY_TOLERANCE);
        if self.keeps_rows {
            self.ceiling = self.ceiling.min(self.constant + self.lp.objective());
        }
        ending
    }

    /// The multipliers at which the blocks should be solved next: halfway from `centre` to the duals (Wentges, 1997), or
    /// all the way if that has given no new column.
    pub fn proposal(&self, centre: &[f64]) -> Vec<f64> {
        let share = if self.had_news { 0.5 } else { 1.0 };
        self.lp.duals().iter().zip(centre).map(|(dual, centre)| centre + share * (dual - centre)).collect()
    }

    /// Whether the blocks had nothing to add at the very duals of a mix that keeps the rows. Those are then the best.
    pub fn is_exhausted(&self) -> bool {
        self.keeps_rows && !self.had_news && !self.has_news
    }

    /// Learns how far the best dual value rose there, after the blocks' new columns have been added.
    pub fn adapt(&mut self, rise: f64) {
        self.reach *= match rise > 0.0 {
            // The master was right about the whole box, so only that holds it back.
            _ if !self.has_news => 2.0 * REACH_GROWTH,
            true => REACH_GROWTH,
            false => REACH_SHRINKING,
        };
    }
}
