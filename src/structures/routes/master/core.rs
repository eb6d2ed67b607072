//! The master as a core problem of the engine's tree. A round of cuts is a branching with one child.

use std::sync::Arc;

use super::branching::{Total, best_total};
use super::cuts::{capacity_cuts, rejected_routes, subset_row_cuts, without_cycles};
use super::pricing::NodeRows;
use super::{AddedRow, Generated, Limits, Mix, Node, Terms, generate};
use crate::engine::core::{
    Branching, Candidate, Child, Children, Core, CoreRelaxation, Fix, Parent, Raised, Restricted, Workspace,
};
use crate::engine::relaxation::Infeasible;
use crate::engine::tree::TreeTuning;
use crate::engine::{LEAST_GAIN, LONGEST_PASS, Penalties};
use crate::model::FEASIBILITY_TOLERANCE;
use crate::model::numeric::NEGLIGIBLE;
use crate::structures::routes::fleet::Fleet;
use crate::structures::routes::tuning::TUNING;
use crate::work::Deadline;

/// Its variables are the fleet's arcs.
#[derive(Clone)]
pub struct FleetCore {
    fleet: Arc<Fleet>,
    node: Node,
    /// The size of a typical multiplier.
    price: f64,
    /// The bound before the last round of cuts, and the gap at which arcs were last fixed.
    bound_before_cuts: f64,
    gap_at_fixing: f64,
    /// False once labelling could not bear them.
    takes_subset_rows: bool,
    /// For column generation. It doubles whenever it does not suffice.
    most_work: u64,
}

impl FleetCore {
    pub fn whole(fleet: Arc<Fleet>, price: f64) -> Self {
        Self {
            node: Node::whole(&fleet),
            fleet,
            price,
            bound_before_cuts: f64::NEG_INFINITY,
            gap_at_fixing: f64::INFINITY,
            takes_subset_rows: true,
            most_work: LONGEST_PASS,
        }
    }

    fn subset_rows(&self) -> usize {
        self.node.rows.iter().filter(|row| row.is_subset_row()).count()
    }

    /// Drops some of the added rows, and returns the multipliers of all that are left.
    fn drop_rows(&mut self, multipliers: &[f64], is_dropped: impl Fn(&AddedRow, f64) -> bool) -> Vec<f64> {
        let (of_coupling, of_added) = multipliers.split_at(self.fleet.rows.len());
        let is_kept = |(row, multiplier): &(AddedRow, &f64)| !is_dropped(row, **multiplier);
        let (rows, kept): (Vec<AddedRow>, Vec<f64>) =
            self.node.rows.drain(..).zip(of_added).filter(is_kept).unzip();
        self.node.rows = rows;
        [of_coupling, &kept].concat()
    }

    /// Returns whether the mix has any.
    fn forbid_cycles(&mut self, mix: &Mix) -> bool {
        let memories = without_cycles(&self.fleet, mix, &self.node.memories);
        memories.map(|memories| self.node.memories = Arc::new(memories)).is_some()
    }

    /// Cuts go on for as long as a round closes enough of the gap. Those that make labelling harder end sooner, when
    /// that has become slow. Returns whether the mix has been cut off.
    fn cut_off(&mut self, mix: &Mix, generated: &Generated, cutoff: f64) -> bool {
        let gap = (cutoff - generated.bound).min(generated.bound.abs());
        let is_gaining = generated.bound - self.bound_before_cuts > LEAST_GAIN * gap;
        let may_be_harder = is_gaining && generated.exact_work < LONGEST_PASS / 4;
        let mut cuts = rejected_routes(&self.fleet, mix);
        if is_gaining {
            cuts.extend(capacity_cuts(&self.fleet, mix));
        }
        if may_be_harder && self.takes_subset_rows {
            let room = u64::BITS as usize - self.subset_rows();
            cuts.extend(subset_row_cuts(&self.fleet, mix, room.min(TUNING.cuts_per_round)));
        }
        let is_cut_off = (may_be_harder && self.forbid_cycles(mix)) || !cuts.is_empty();
        self.node.rows.extend(cuts);
        self.bound_before_cuts = if is_cut_off { generated.bound } else { f64::NEG_INFINITY };
        is_cut_off
    }

    /// New rows get a multiplier of 0.
    fn with_multipliers(self, multipliers: &[f64]) -> Restricted {
        let mut multipliers = multipliers.to_vec();
        multipliers.resize(self.fleet.rows.len() + self.node.rows.len(), 0.0);
        (Arc::new(self), multipliers)
    }

    fn as_only_child(&self, multipliers: &[f64]) -> Children {
        Children {
            list: vec![Child { problem: self.clone().with_multipliers(multipliers), origin: None }],
            is_blind: false,
            decision: None,
        }
    }

    /// One in which the total is below the `flow`, and one in which it is above.
    fn children(&self, total: Total, flow: f64, multipliers: &[f64]) -> Children {
        let arcs: Arc<[usize]> = total.arcs(&self.fleet).into();
        let child = |(side, lower, upper): (Fix, f64, f64)| {
            let mut core = self.clone();
            if upper == 0.0 {
                core.node.close(arcs.iter().copied());
            } else {
                core.node.rows.push(AddedRow {
                    terms: Terms::Arcs(arcs.clone()),
                    lower,
                    upper,
                    is_cut: false,
                });
            }
            let origin = total.split(&self.fleet, flow).map(|split| (split, side));
            Child { problem: core.with_multipliers(multipliers), origin }
        };
        let sides = [(Fix::Out, f64::NEG_INFINITY, flow.floor()), (Fix::In, flow.ceil(), f64::INFINITY)];
        Children { list: sides.map(child).into(), is_blind: false, decision: None }
    }
}

impl Core for FleetCore {
    fn free(&self) -> usize {
        self.node.is_open.iter().filter(|&&is_open| is_open).count()
    }

    fn bytes(&self) -> usize {
        let Node { is_open, rows, routes, .. } = &self.node;
        let of_routes: usize =
            routes.iter().map(|route| 2 * size_of_val(route) + size_of_val(&**route)).sum();
        is_open.len() + size_of_val(&rows[..]) + of_routes / Arc::strong_count(routes)
    }

    fn own_multipliers(&self, all: &[f64]) -> Vec<f64> {
        [self.fleet.multipliers(all), vec![0.0; self.node.rows.len()]].concat()
    }

    fn holds(&self, values: &[f64]) -> bool {
        let routes = self.fleet.routes_of(values);
        let keeps = |row: &AddedRow| {
            let activity: f64 = routes.iter().map(|route| row.terms.of_route(&self.fleet, route)).sum();
            (row.lower..=row.upper).contains(&activity)
        };
        let are_open = routes.iter().flat_map(|route| route.iter()).all(|&arc| self.node.is_open[arc]);
        are_open && self.node.rows.iter().all(keeps)
    }

    fn tuning(&self) -> TreeTuning {
        TreeTuning { seldom_ends: false, ..TreeTuning::BEST_FIRST }
    }

    fn relax<'a>(&'a self, _: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        Box::new(Relaxed { core: self.clone(), generated: None, cutoff: f64::INFINITY, work: 0 })
    }
}

struct Relaxed {
    /// With what this node has learnt so far.
    core: FleetCore,
    generated: Option<Generated>,
    cutoff: f64,
    work: u64,
}

impl Relaxed {
    fn fixed(&self, fixes: &[Fix]) -> FleetCore {
        let mut core = self.core.clone();
        core.node.close((0..fixes.len()).filter(|&arc| fixes[arc] == Fix::Out));
        core
    }
}

impl Branching for Relaxed {
    fn branch(&self, parent: Parent<'_>) -> Option<Children> {
        let generated = self.generated.as_ref()?;
        let mut core = self.fixed(parent.fixes);

        // An unfinished node goes on: without its subset rows if they have swamped labelling, or else with more work.
        if generated.is_cut_short && generated.exact_work > 2 * LONGEST_PASS && core.subset_rows() > 0 {
            core.takes_subset_rows = false;
            let multipliers = core.drop_rows(parent.multipliers, |row, _| row.is_subset_row());
            return Some(core.as_only_child(&multipliers));
        }
        if generated.is_cut_short && generated.work > core.most_work {
            core.most_work *= 2;
            return Some(core.as_only_child(parent.multipliers));
        }

        let mix = generated.mix.as_ref()?;
        let least_price = FEASIBILITY_TOLERANCE * core.price;
        let multipliers =
            core.drop_rows(parent.multipliers, |row, price| row.is_cut && price.abs() <= least_price);
        if core.cut_off(mix, generated, self.cutoff) {
            return Some(core.as_only_child(&multipliers));
        }
        match best_total(&core.fleet, mix, parent.pseudocosts) {
            Some((total, flow)) => Some(core.children(total, flow, &multipliers)),
            // Where a customer may be visited twice, whole flows can hide a cycle.
            None => core.forbid_cycles(mix).then(|| core.as_only_child(&multipliers)),
        }
    }
}

impl CoreRelaxation for Relaxed {
    fn variables(&self) -> usize {
        self.core.fleet.arcs.len()
    }

    fn work(&self) -> u64 {
        self.work + 100 * self.variables() as u64
    }

    fn raise(&mut self, multipliers: &mut Vec<f64>, cutoff: f64, deadline: &Deadline) -> Option<Raised> {
        let FleetCore { fleet, node, price, most_work, .. } = &mut self.core;
        let limits = Limits { cutoff, proves: true, most_work: *most_work, deadline };
        let generated = self.generated.insert(generate(fleet, node, multipliers.clone(), *price, limits));
        node.routes = std::mem::take(&mut generated.routes).into();
        multipliers.clone_from(&generated.multipliers);
        self.cutoff = cutoff;
        self.work += generated.work;
        Some(Raised { bound: generated.bound, iterations: generated.rounds })
    }

    fn candidate(&self, cost: f64) -> Option<Candidate> {
        let fleet = &self.core.fleet;
        fleet.solution(&self.generated.as_ref()?.mix.as_ref()?.rounded(fleet), cost)
    }

    /// A solution that takes an arc costs at least the bound, plus what the cheapest route through the arc adds. That
    /// takes as long as the node did, so it is done only after column generation, and each time the gap has halved.
    fn penalties(
        &mut self,
        multipliers: &[f64],
        gap: f64,
        deadline: &Deadline,
    ) -> Result<Penalties, Infeasible> {
        let FleetCore { fleet, node, price, most_work, gap_at_fixing, .. } = &mut self.core;
        let none = vec![0.0; fleet.arcs.len()];
        let mut penalties = Penalties { bound: f64::NEG_INFINITY, if_in: none.clone(), if_out: none };
        let generated =
            self.generated.as_mut().filter(|generated| !generated.is_cut_short && 2.0 * gap < *gap_at_fixing);
        let Some(Generated { least_costs: Some(least_costs), labellers, .. }) = generated else {
            return Ok(penalties);
        };

        *gap_at_fixing = gap;
        let rows = NodeRows::new(fleet, node);
        penalties.bound = rows.dual_value(multipliers, least_costs);
        for (kind, (labeller, &mut least)) in labellers.iter_mut().zip(least_costs).enumerate() {
            let priced = rows.price(kind, multipliers);
            let noise = NEGLIGIBLE * (least.abs() + *price);
            let threshold = least + (self.cutoff - penalties.bound) + 2.0 * noise;
            let before = labeller.work;
            let through = labeller.through(&priced.question(fleet, threshold, *most_work, deadline));
            self.work += labeller.work - before;
            for (arc, cost) in fleet.types[kind].arcs().zip(through.unwrap_or_default()) {
                penalties.if_in[arc] = (cost - least - noise).max(0.0);
            }
        }
        Ok(penalties)
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted> {
        Some(self.fixed(fixes).with_multipliers(multipliers))
    }

    /// With nothing to branch on, the master's solution is the node's.
    fn finish(&mut self, _cutoff: f64, _deadline: &Deadline) -> (f64, Option<Candidate>) {
        let bound = self.generated.as_ref().map_or(f64::NEG_INFINITY, |generated| generated.bound);
        (bound, self.candidate(f64::INFINITY))
    }
}
