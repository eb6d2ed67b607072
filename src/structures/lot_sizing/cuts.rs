//! The (l, S) inequalities, with which a block's LP has whole setups (Barany, Van Roy and Wolsey, 1984).
//!
//! What a set S of periods makes is at most the demand from its first setup up to period l, and the stock after l.

use super::periods::periods_of;
use crate::model::Model;
use crate::model::numeric::NEGLIGIBLE;
use crate::structures::Cut;

/// The most violated one for each l.
pub fn separate(block: &Model, values: &[f64]) -> Vec<Cut> {
    let periods = periods_of(block).unwrap_or_default();
    let mut cuts = Vec::new();
    for (last, period) in periods.iter().enumerate() {
        let mut cut =
            Cut { terms: Vec::from_iter(period.stock.map(|stock| (stock, 1.0))), cases: Vec::new() };
        let mut demand = 0.0;
        for period in periods[..=last].iter().rev() {
            demand += period.demand;
            if values[period.make] > demand * values[period.setup] {
                cut.terms.extend([(period.make, -1.0), (period.setup, demand)]);
                cut.cases.insert(0, period.setup);
            }
        }
        if cut.terms.iter().map(|&(column, factor)| factor * values[column]).sum::<f64>()
            < -NEGLIGIBLE * demand
        {
            cut.terms.sort_by_key(|&(column, _)| column);
            cuts.push(cut);
        }
    }
    cuts
}
