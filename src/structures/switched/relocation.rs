//! Moving all that an open bin holds to a closed one, as location heuristics do with a cluster of customers.
//!
//! Two bins exchange their items row by row, the item that closes a bin too. So every row keeps its count.

use foldhash::HashMap;

use super::allocation::Allocation;

pub struct Relocation {
    pub rise: f64,
    /// The model's columns that change.
    pub flips: Vec<usize>,
}

impl Allocation {
    /// The relocations that fit, from the solution `values`. The cheapest comes first.
    pub fn relocations(&self, values: &[f64]) -> Vec<Relocation> {
        let form = &self.form;
        let packing = &form.packing;
        let column = |item: usize| form.column[item] as usize;
        let is_taken = |&item: &usize| values[column(item)] != form.start[column(item)];
        let loads: Vec<Vec<usize>> =
            packing.bins.iter().map(|bin| bin.items.clone().filter(is_taken).collect()).collect();
        let is_open = |&bin: &usize| values[self.switches[bin]] > 0.5;
        let (open, closed): (Vec<usize>, Vec<usize>) = (0..self.switches.len()).partition(is_open);
        let by_row = |bin: usize| {
            HashMap::from_iter(packing.bins[bin].items.clone().map(|item| (packing.row[item], item)))
        };
        let by_row: Vec<HashMap<u32, usize>> = (0..self.switches.len()).map(by_row).collect();
        let moved = |from: usize, to: usize| {
            let items: Vec<usize> = loads[from]
                .iter()
                .map(|&item| by_row[to].get(&packing.row[item]).copied())
                .collect::<Option<_>>()?;
            (items.iter().map(|&item| packing.size[item]).sum::<f64>() <= packing.bins[to].capacity)
                .then_some(items)
        };
        let cost = |items: &[usize]| items.iter().map(|&item| packing.cost[item]).sum::<f64>();
        let relocation = |(from, to): (usize, usize)| {
            let old = [&loads[from][..], &loads[to]].concat();
            let new = [moved(from, to)?, moved(to, from)?].concat();
            Some(Relocation {
                rise: cost(&new) - cost(&old),
                flips: old.into_iter().chain(new).map(column).collect(),
            })
        };
        let pairs = open.iter().flat_map(|&from| closed.iter().map(move |&to| (from, to)));
        let mut all: Vec<_> = pairs.filter_map(relocation).collect();
        all.sort_by(|a, b| a.rise.total_cmp(&b.rise));
        all
    }
}

impl Relocation {
    pub fn applied(&self, values: &[f64]) -> Vec<f64> {
        let mut values = values.to_vec();
        for &column in &self.flips {
            values[column] = 1.0 - values[column];
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Decomposition, Layout, Model};
    use crate::structures::packing::as_packing;
    use crate::structures::tests::marked;
    use crate::work::Team;

    #[test]
    fn a_cluster_moves_to_the_cheapest_site_that_holds_it() {
        let mut model = Model::default();
        let mut blocks = Decomposition::new();
        let mut served = [vec![], vec![]];
        for (opening, cost, capacity) in [(9.0, 5.0, 8.0), (1.0, 1.0, 6.0), (7.0, 3.0, 7.0), (9.0, 6.0, 9.0)]
        {
            let [open, a, b] = [opening, cost, cost].map(|cost| model.add_binary("", cost));
            blocks.add_block([model.add_row("", [(open, -capacity), (a, 3.0), (b, 4.0)], ..=0.0)]);
            for (terms, column) in served.iter_mut().zip([a, b]) {
                terms.push((column, 1.0));
            }
        }
        for terms in served {
            model.add_row("", terms, 1.0..=1.0);
        }
        let layout = Layout::new(&model, &blocks).unwrap();
        let (form, units) = as_packing(&marked(&model, &layout, &Team::default())).unwrap();
        let allocation = Allocation { form: form.into(), switches: vec![0, 3, 6, 9], factors: units };
        let values = [vec![1.0; 3], vec![0.0; 9]].concat();
        let found = allocation.relocations(&values);
        assert_eq!(Vec::from_iter(found.iter().map(|relocation| relocation.rise)), [-6.0, 2.0]);
        assert_eq!(model.check(&found[0].applied(&values)).unwrap().objective(), 13.0);
    }
}
