//! The multi-stage batch plant, and with it the flexible job shop with setups.
//!
//! An order passes through its steps, each on one of several unlike units. A unit needs a changeover between
//! two steps, which depends on their products and may run before the order arrives.

mod check;
mod construction;
mod family;
mod generate;
pub(super) mod graph;
mod line;
mod milp;
mod paths;
mod queue;
mod router;
mod sequence;
mod show;
mod tabu;
#[cfg(test)]
mod tests;
mod tuning;

use std::sync::Arc;

pub(crate) use family::Works;

use crate::structures::schedule::Time;

/// The most pairs of a step and a unit that can do it, and the most entries in all changeover tables.
pub const MOST_OPTIONS: usize = 1_000_000;
pub const MOST_CHANGEOVERS: usize = 25_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    Makespan,
    /// The sum of each order's weight times how long after its due date it ends.
    Lateness,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Unit {
    pub name: String,
    pub stage: Option<String>,
    /// The changeover from each product to each, line by line. Units may share a table.
    pub changeovers: Option<Arc<[u32]>>,
}

impl Unit {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), stage: None, changeovers: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub product: usize,
    /// The units that can do it, at least one and each once, with their times. With a time of 0 the step does not
    /// occupy its unit: it neither waits for it nor causes a changeover.
    pub options: Vec<(usize, Time)>,
}

impl Step {
    fn fastest(&self) -> Time {
        self.options.iter().map(|&(_, time)| time).min().unwrap_or(0)
    }

    fn option_on(&self, unit: usize) -> Option<usize> {
        self.options.iter().position(|&(option_unit, _)| option_unit == unit)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    pub name: String,
    pub release: Time,
    pub due: Time,
    pub weight: f64,
    /// At least one.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plant {
    pub units: Vec<Unit>,
    pub products: Vec<String>,
    pub orders: Vec<Order>,
    pub objective: Objective,
    /// Whether each step must start when the last one ends. No order may then visit a unit twice.
    pub zero_wait: bool,
}

impl Plant {
    fn changeover(&self, unit: usize, from: usize, to: usize) -> Time {
        self.units[unit].changeovers.as_ref().map_or(0, |table| table[from * self.products.len() + to].into())
    }

    fn has_changeovers(&self) -> bool {
        self.units.iter().flat_map(|unit| &unit.changeovers).any(|table| table.iter().any(|&time| time > 0))
    }

    fn cost(&self, ends: impl Iterator<Item = Time>) -> f64 {
        match self.objective {
            Objective::Makespan => ends.max().unwrap_or(0) as f64,
            Objective::Lateness => self
                .orders
                .iter()
                .zip(ends)
                .map(|(order, end)| order.weight * (end - order.due).max(0) as f64)
                .sum(),
        }
    }
}
