//! The paper's big-M model: on each machine, a start for each job and a binary for the order of each pair.

use super::Items;
use crate::engine::{Family, Milp, Problem};
use crate::model::Decomposition;
use crate::structures::schedule::within_pairs_limit;

impl Items {
    pub(super) fn big_m_milp(&self) -> Result<Milp, String> {
        within_pairs_limit(self)?;
        let (mut model, mut decomposition, mut first) = (self.decisions(), Decomposition::new(), 0);
        for (machine, bin) in self.bins() {
            let (big, first_row, first_start) =
                (self.instance.machines[machine].until as f64, model.row_count(), model.column_count());
            for (place, item) in bin.iter().enumerate() {
                let start = model.add_continuous(
                    format_args!("start_{}", item.label()),
                    0.0,
                    0.0..=big - item.offer.time as f64,
                );
                let terms = [(start.index(), 1.0), (first + place, -item.ready as f64)];
                model.push_row(format_args!("ready_{}", item.label()), terms, (0.0, f64::INFINITY));
            }
            for (a, b) in (0..bin.len()).flat_map(|a| (a + 1..bin.len()).map(move |b| (a, b))) {
                let before = model
                    .add_binary(format_args!("before_{}_{}", bin[b].label(), bin[a].job + 1), 0.0)
                    .index();
                for (from, to, sign) in [(b, a, 1.0), (a, b, -1.0)] {
                    let terms = [
                        (first_start + from, 1.0),
                        (first_start + to, -1.0),
                        (first + a, big),
                        (first + b, big),
                        (before, sign * big),
                    ];
                    let most = (2.5 + 0.5 * sign) * big - bin[from].offer.time as f64;
                    model.push_row(
                        format_args!("gap_{}_{}", bin[from].label(), bin[to].job + 1),
                        terms,
                        (f64::NEG_INFINITY, most),
                    );
                }
            }
            decomposition.blocks.push((first_row..model.row_count()).collect());
            first += bin.len();
        }
        Ok(Milp { problem: Problem::new(model).with_decomposition(decomposition), complete: true })
    }

    pub(super) fn milp_auxiliaries(&self, values: &[f64]) -> Vec<(String, f64)> {
        let (placed, mut auxiliaries) = (self.starts(values), Vec::new());
        for (place, (item, start)) in placed.iter().enumerate() {
            auxiliaries.push((format!("start_{}", item.label()), *start as f64));
            let later =
                placed[place + 1..].iter().take_while(|other| other.0.offer.machine == item.offer.machine);
            auxiliaries
                .extend(later.map(|other| (format!("before_{}_{}", item.label(), other.0.job + 1), 1.0)));
        }
        auxiliaries
    }
}
