//! The paper's big-M model: on each machine, a start for each job and a binary for the order of each pair.

use super::{Item, Items, Placed};
use crate::engine::{Family, Milp, Problem};
use crate::model::{Decomposition, Model};
use crate::structures::schedule::within_pairs_limit;

impl Items {
    pub(super) fn big_m_milp(&self) -> Result<Milp, String> {
        within_pairs_limit(self)?;
        let mut model = self.decisions();
        let mut decomposition = Decomposition::new();
        let mut first = 0;
        for (machine, bin) in self.bins() {
            let big = self.instance.machines[machine].until as f64;
            let first_row = model.row_count();
            add_machine(&mut model, bin, first, big);
            decomposition.blocks.push((first_row..model.row_count()).collect());
            first += bin.len();
        }
        Ok(Milp { problem: Problem::new(model).with_decomposition(decomposition), complete: true })
    }

    pub(super) fn milp_auxiliaries(&self, values: &[f64]) -> Vec<(String, f64)> {
        let placed = self.starts(values);
        let mut auxiliaries = Vec::new();
        for (place, &Placed { item, start }) in placed.iter().enumerate() {
            auxiliaries.push((format!("start_{}", item.label()), start as f64));
            let later = placed[place + 1..].iter().map(|other| other.item);
            for other in later.take_while(|other| other.offer.machine == item.offer.machine) {
                auxiliaries.push((format!("before_{}_{}", item.label(), other.job + 1), 1.0));
            }
        }
        auxiliaries
    }
}

/// Adds the starts of a machine's items, and the rows that keep them apart. The items' binaries are the columns
/// from `first` on, and `big` is the machine's closing time.
fn add_machine(model: &mut Model, bin: &[Item], first: usize, big: f64) {
    let first_start = model.column_count();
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
        let before =
            model.add_binary(format_args!("before_{}_{}", bin[b].label(), bin[a].job + 1), 0.0).index();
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
}
