//! A packing whose bins have switches. Its relaxation is that of the switches, which bounds it better. Once they are
//! set, what remains is a plain packing, and the fast path takes over.

use std::sync::Arc;

use crate::engine::core::{Fix, Restricted};
use crate::structures::general::Specialiser;
use crate::structures::packing::{Packing, PackingCore, PackingForm};

pub struct Embedded {
    pub form: Arc<PackingForm>,
    /// The model's columns that are switches, of the first bins in their order.
    pub switches: Vec<usize>,
    /// What turns each of the relaxation's multipliers into the packing's.
    pub factors: Vec<f64>,
}

impl Embedded {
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

impl Specialiser for Embedded {
    fn core(&self, bounds: &[(f64, f64)], multipliers: &[f64]) -> Option<Option<Restricted>> {
        let is_set = |&switch: &usize| matches!(bounds[switch], (lower, upper) if lower == upper);
        self.switches.iter().all(is_set).then(|| {
            let (rest, multipliers) = self.restrict(bounds, multipliers)?;
            Some((Arc::new(PackingCore::of(self.form.clone(), rest)) as _, multipliers))
        })
    }
}
