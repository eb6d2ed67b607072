//! Vehicle routing: blocks that are each one path or tour, as in the three-index model.
//!
//! [`vehicle`] reads a block's rows, and [`labelling`] solves it. If all blocks are vehicles, they make a [`fleet`], which
//! has a [`master`] for the tree and a [`search`] for solutions.
//!
//! Further rows, a big M that is too small, and costs on times make the routes a relaxation. They still give a bound,
//! but a route is a solution only once its block's rows accept it. With further rows or such costs the bound may be
//! weak, so the back end works beside the search from the start.
//!
//! The ascent rations exact labelling, so its Lagrangian bound can lie well below the tree's.

mod explanation;
mod fleet;
pub mod generate;
mod guess;
mod labelling;
mod master;
mod naming;
mod search;
mod sharing;
mod subproblem;
#[cfg(test)]
mod tests;
mod tuning;
mod vehicle;

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;

use self::fleet::{Fleet, VehicleType};
use self::master::FleetCore;
use self::search::{Dive, Recombination, Reinsertion, RoutePool};
use self::sharing::with_private_copies;
use self::subproblem::RouteSolver;
use self::tuning::TUNING;
use self::vehicle::Vehicle;
use super::general::GeneralForm;
use super::{Marked, Recogniser, Shape};
use crate::engine::core::Core;
use crate::engine::relaxation::{Customs, Decomposed, Relaxation};
use crate::engine::{Lineup, Part, Phase, Priors, Properties, Settings, Structure, Takeover, Wait};
use crate::heuristics::Annealer;
use crate::model::{Layout, Model};

pub const RECOGNISER: Recogniser = Recogniser {
    shape: Some(Shape {
        key: "vehicle",
        noun: "vehicle",
        beats_lp: true,
        detection: None,
        joint_note: None,
        fits: |block| Vehicle::of(block).is_some(),
        subproblem: |block| Some(Box::new(RouteSolver::new(Vehicle::of(block)?))),
    }),
    guess: Some(guess::vehicles),
    model: Some(recognise),
    explain: Some(explanation::explain),
    ..Recogniser::NONE
};

/// The layout's blocks, if all are vehicles.
struct Vehicles {
    list: Vec<Vehicle>,
    /// Given if they share times or loads: the model in which each has its copies, which is the one that they refer to.
    copied: Option<(Model, Layout)>,
}

impl Vehicles {
    fn of(model: &Model, layout: &Layout) -> Option<Self> {
        let copied = with_private_copies(model, layout);
        let (model, layout) = copied.as_ref().map_or((model, layout), |(model, layout)| (model, layout));
        (layout.linking_columns.is_empty() && !layout.block_rows.is_empty()).then_some(())?;
        // Reading a block takes far longer than comparing it with an earlier one.
        let mut first_with: HashMap<Vec<u64>, usize> = HashMap::default();
        let mut list: Vec<Vehicle> = Vec::new();
        for (rows, columns) in layout.block_rows.iter().zip(&layout.block_columns) {
            let block = model.block(rows, columns);
            let first = *first_with.entry(block.numbers_but_costs()).or_insert(list.len());
            list.push(list.get(first).cloned().or_else(|| Vehicle::of(&block))?);
        }
        Some(Self { list, copied })
    }
}

/// The blocks are general ones, each with a vehicle's solver. The search is the fleet's.
fn relax(marked: &Marked<'_>) -> Option<(Decomposed, Fleet)> {
    let Vehicles { list, copied } = Vehicles::of(&marked.model, marked.layout)?;
    let (model, layout) =
        copied.as_ref().map_or((&*marked.model, marked.layout), |(model, layout)| (model, layout));
    let mut policy = marked.policy.clone();
    // A known optimum has no values for the copies.
    policy.known.take_if(|_| copied.is_some());
    let form = GeneralForm::new(&mut Marked {
        model: Cow::Borrowed(model),
        layout,
        customs: Customs::new(),
        policy,
        deadline: marked.deadline.clone(),
        ..*marked
    });
    let minimised = if copied.is_some() { Arc::new(marked.model.minimised()) } else { form.model.clone() };
    let mut blocks = form.build(None);
    let reformulation = blocks.reformulation.take()?;
    let of_types =
        list.into_iter().enumerate().filter(|(block, _)| reformulation.representatives.contains(block));
    let of_types = of_types.map(|(_, vehicle)| vehicle).collect();
    Some((blocks, Fleet::new(minimised, reformulation, of_types, layout.coupling_rows.len())?))
}

fn recognise(marked: &mut Marked<'_>) -> Option<Decomposed> {
    if marked.policy.penalises || !marked.customs.is_empty() {
        return None;
    }
    let (mut blocks, fleet) = relax(marked)?;
    blocks.structure = Arc::new(Routing { fleet: Arc::new(fleet) });
    blocks.properties = blocks.structure.properties(&*blocks.relaxation);
    Some(blocks)
}

struct Routing {
    fleet: Arc<Fleet>,
}

impl Structure for Routing {
    fn properties(&self, _: &dyn Relaxation) -> Properties {
        // Where routes ignore some rows or costs, their bound may be weak. Otherwise the back end is needed only if the tree is stuck.
        let is_inexact = self.fleet.types.iter().any(VehicleType::is_inexact);
        let entries = self.fleet.model.matrix.values.len() as f64;
        let wait = if is_inexact { Wait::WhileGapHalves { entries } } else { Wait::UntilSpent };
        Properties {
            is_timed_by_clock: true,
            has_ridges: false,
            starts_by_sign_steps: true,
            is_worth_sending: false,
            priors: Priors {
                heuristics: Priors::CHEAP_NODES.heuristics,
                ..Priors::with_steady_tree(TUNING.tree_share)
            },
            takeover: Takeover::Final(wait),
            ..Properties::default()
        }
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        let Settings { backend, seed, .. } = lineup.run.settings;
        let price = lineup.blocks.typical_price;
        let pool = Arc::new(RoutePool::default());
        lineup.add_on_each_thread(Part::LocalSearch, Phase::LocalSearch, |seed| {
            Some(Box::new(Annealer::new(Reinsertion::new(&self.fleet, &pool), seed)))
        });
        lineup.give_precedence(Phase::LocalSearch);
        lineup.add(Part::Dives, Phase::Dive, || Some(Dive::new(&self.fleet, &pool, price, seed)));
        lineup.add(Part::Recombination, Phase::Recombination, || {
            Some(Recombination::new(&self.fleet, &pool, backend))
        });
    }

    fn core(self: Arc<Self>, blocks: &Decomposed, _: &Settings) -> Option<Arc<dyn Core>> {
        Some(Arc::new(FleetCore::whole(self.fleet.clone(), blocks.typical_price)))
    }

    fn values(&self, relaxation: &dyn Relaxation, _: usize) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.fleet.column_count()];
        relaxation
            .visit(&mut |column, value| values[column] += value)
            .then(|| self.fleet.completed(values))?
    }
}
