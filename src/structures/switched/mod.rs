//! Knapsacks that a binary switches on: sites and their customers, or arcs and their flows.

mod allocation;
mod assigning;
mod block;
mod blueprint;
mod knapsack;
mod relocation;
mod site;
mod tuning;

use std::sync::Arc;

use self::allocation::Allocation;
use self::assigning::Assigning;
use self::block::{Switches, switched_knapsacks};
use self::blueprint::blueprint;
use self::knapsack::SwitchedKnapsack;
use super::{Marked, Recogniser, Shape, Telltale};
use crate::engine::core::Core;
use crate::engine::relaxation::{Decomposed, Relaxation};
use crate::engine::{Addition, Lineup, Part, Phase, Properties, Settings, Structure, Takeover};
use crate::heuristics::{Graph, Mender, Weighting};
use crate::model::Model;
use crate::structures::general::{BlockCore, GeneralForm};
use crate::structures::packing::{AlikeBins, as_packing};

pub const RECOGNISER: Recogniser = Recogniser {
    shape: Some(Shape {
        key: "switched",
        noun: "switched knapsack",
        beats_lp: true,
        detection: Some(Telltale { plural: "knapsacks that a binary switches on", least_columns: 3 }),
        joint_note: Some(
            "A switched knapsack has a binary that opens it. Solve may keep one more row over those binaries, such as \
             that the open capacity must cover the demand. Its bound can then pass the ones below, which are of your \
             rows alone.",
        ),
        fits: |block| SwitchedKnapsack::of(block).is_some(),
        // They are solved all together, or else as general blocks.
        subproblem: |_| None,
    }),
    model: Some(recognise),
    ..Recogniser::NONE
};

fn recognise(marked: &mut Marked<'_>) -> Option<Decomposed> {
    if !marked.policy.joins_switches || marked.policy.penalises || !marked.customs.is_empty() {
        return None;
    }
    let knapsacks = switched_knapsacks(&marked.model, marked.layout)?;
    let packing = as_packing(marked);
    if packing.as_ref().is_some_and(|(form, _)| AlikeBins::of(&form.packing).is_some()) {
        return None;
    }
    let switches: Vec<usize> = knapsacks.iter().map(|knapsack| knapsack.switch).collect();
    let form = GeneralForm::new(marked);
    let model = form.model.clone();
    let joint = Switches::new(knapsacks, &model, &form.coupling, &form.by_column);
    let addition = joint.is_some().then_some(Addition::SwitchRow);
    let of_joint = joint.as_ref().map(|joint| blueprint(&model, marked.layout, &switches, joint.kept_row));
    let mut blocks = form.build(joint.map(|joint| Box::new(joint) as _));
    blocks.blueprint = of_joint.map(Arc::new).or(blocks.blueprint);
    blocks.properties.addition = addition;
    if let Some((form, units)) = packing {
        let factors = units.iter().zip(&blocks.units).map(|(packed, general)| packed / general).collect();
        let allocation = Arc::new(Allocation { form: Arc::new(form), switches, factors });
        blocks.structure = Arc::new(SwitchedPacking { model, allocation, general: blocks.properties });
        blocks.properties = blocks.structure.properties(&*blocks.relaxation);
    }
    Some(blocks)
}

/// Switched knapsacks that are a packing too. Others need no more than general blocks have.
struct SwitchedPacking {
    model: Arc<Model>,
    allocation: Arc<Allocation>,
    general: Properties,
}

impl Structure for SwitchedPacking {
    fn properties(&self, _: &dyn Relaxation) -> Properties {
        Properties { is_untuned: false, takeover: Takeover::Never, ..self.general }
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        let seed = lineup.run.settings.seed;
        lineup.add(Part::PenaltyCycles, Phase::PenaltyCycles, || {
            Some(Assigning::new(self.allocation.clone(), seed))
        });
        let graph = Arc::new(Graph::new(&self.model, lineup.layout));
        let mender = Mender::new(&self.model, &graph, lineup.run.settings.backend, seed);
        lineup.add(Part::Weighting, Phase::LocalSearch, || {
            Some(Weighting::new(&self.model, mender, seed).last_resort())
        });
    }

    fn core(self: Arc<Self>, blocks: &Decomposed, settings: &Settings) -> Option<Arc<dyn Core>> {
        Some(Arc::new(BlockCore::whole(
            self.model.clone(),
            blocks,
            settings.backend,
            Some(self.allocation.clone()),
        )))
    }
}
