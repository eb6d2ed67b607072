//! The allocation half of a location-allocation problem with single sourcing: which open site serves each customer.
//!
//! While switches are free, solving the switched knapsacks together gives the better bound. Once all are set, what
//! remains is a generalised assignment problem, which the tree and the heuristics solve as a plain packing.

use std::sync::Arc;

use crate::engine::core::{Fix, Restricted};
use crate::structures::general::Specialiser;
use crate::structures::packing::{Packing, PackingCore, PackingForm};

pub struct Allocation {
    /// The whole model as a packing, with a bin for each site.
    pub form: Arc<PackingForm>,
    /// The model's columns that are switches, of the first bins in their order.
    pub switches: Vec<usize>,
    /// What turns each of the relaxation's multipliers into the packing's.
    pub factors: Vec<f64>,
}

impl Allocation {
    /// The packing within bounds on the model's columns, with its multipliers. Nothing if it is plainly infeasible.
    pub fn restrict(&self, bounds: &[(f64, f64)], multipliers: &[f64]) -> Option<(Packing, Vec<f64>)> {
        let fix = |&column: &u32| match bounds[column as usize] {
            (lower, upper) if lower < upper => Fix::Free,
            (value, _) if value == self.form.start[column as usize] => Fix::Out,
            _ => Fix::In,
        };
        let rest = self.form.packing.restrict(&mut self.form.column.iter().map(fix).collect::<Vec<_>>())?;
        let converted: Vec<f64> = multipliers
            .iter()
            .zip(&self.factors)
            .map(|(multiplier, factor)| multiplier * factor)
            .chain([0.0])
            .collect();
        let multipliers = rest.inherit(&self.form.packing, &converted);
        Some((rest, multipliers))
    }
}

impl Specialiser for Allocation {
    fn core(&self, bounds: &[(f64, f64)], multipliers: &[f64]) -> Option<Option<Restricted>> {
        let is_set = |&switch: &usize| matches!(bounds[switch], (lower, upper) if lower == upper);
        self.switches.iter().all(is_set).then(|| {
            let (rest, multipliers) = self.restrict(bounds, multipliers)?;
            Some((Arc::new(PackingCore::of(self.form.clone(), rest)) as _, multipliers))
        })
    }
}
