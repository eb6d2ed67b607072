//! Which heuristics a run has.

use std::sync::Arc;

use super::run::Run;
use super::{Family, Part, Phase};
use crate::model::Layout;
use crate::relaxation::{Decomposed, Form};
use crate::search::penalty::{BlockPenalty, PackingPenalty};
use crate::search::{EjectionRepair, Entry, Heuristic, Neighbourhoods, Recombiner};

/// What the problem brings besides its blocks.
pub struct Extras<'a> {
    pub layout: &'a Layout,
    pub family: Option<&'a Arc<dyn Family>>,
    pub heuristics: Vec<Box<dyn Heuristic>>,
    /// Whether some of the caller's code runs, whose effort only the clock can tell.
    pub has_custom_parts: bool,
}

/// `price` is the size of a typical multiplier.
pub fn entries(run: &Run, blocks: &Decomposed, price: f64, extras: Extras<'_>) -> Vec<Entry> {
    let (settings, layout) = (&run.settings, extras.layout);
    let (seed, backend) = (settings.seed, settings.backend);
    let copies = |make: &dyn Fn(u64) -> Option<Box<dyn Heuristic>>| run.seeds().filter_map(make).collect();
    let mut entries: Vec<Entry> =
        extras.heuristics.into_iter().map(|own| Entry::with_blocks(Phase::Custom, own)).collect();
    let mut add = |part: Part, entry: &dyn Fn() -> Option<Entry>| {
        entries.extend(settings.has(part).then(entry).flatten())
    };
    match &blocks.form {
        Form::Packing(form) => {
            add(Part::Repair, &|| {
                Some(Entry::with_blocks(Phase::Repair, Box::new(EjectionRepair::new(form.clone()))))
            });
            let penalty = |seed: u64| Some(Box::new(PackingPenalty::new(form.clone(), seed)) as _);
            add(Part::PenaltyCycles, &|| Some(Entry::on_each_thread(Phase::PenaltyCycles, copies(&penalty))));
        }
        Form::General(model) => {
            let neighbourhoods = Neighbourhoods::new(model.clone(), layout, backend);
            let repair = || neighbourhoods.repairing(seed);
            add(Part::Repair, &|| Some(Entry::with_blocks(Phase::Repair, Box::new(repair()))));
            add(Part::Recombination, &|| {
                let own = Recombiner::new(
                    model,
                    layout,
                    &blocks.units,
                    backend,
                    price.max(blocks.typical_price),
                    seed,
                )?;
                Some(Entry::with_blocks(Phase::Recombination, Box::new(own)))
            });
            let improving = |seed: u64| Some(Box::new(neighbourhoods.improving(seed)) as _);
            add(Part::Neighbourhood, &|| {
                Some(Entry::on_each_thread(Phase::Neighbourhood, copies(&improving)))
            });
            let penalty = || BlockPenalty::new(seed, price, settings.has(Part::Repair).then(repair));
            add(Part::PenaltyCycles, &|| Some(Entry::with_blocks(Phase::PenaltyCycles, Box::new(penalty()))));
        }
        Form::Routes => {
            let own = |seed: u64| extras.family?.clone().heuristic(seed);
            add(Part::LocalSearch, &|| Some(Entry::on_each_thread(Phase::LocalSearch, copies(&own))));
        }
    }
    entries
}
