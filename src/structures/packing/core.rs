//! A packing as a core problem. Its variables are the items that are left.

use std::any::Any;
use std::sync::Arc;

use super::alike::AlikeBins;
use super::bins::BinSolutions;
use super::form::PackingForm;
use super::items::Packing;
use super::knapsack::Knapsack;
use super::regrets::{Regrets, Scale};
use super::tuning::TUNING;
use crate::engine::core::{
    Appraisal, Branch, Branching, Candidate, Children, Core, CoreRelaxation, Fix, Parent, Restricted, Split,
    Workspace,
};
use crate::engine::relaxation::{Coupling, DualFunction, Evaluation, Infeasible};
use crate::engine::tree::{NodeEffort, TreeTuning};
use crate::engine::{Penalties, Root};
use crate::work::Deadline;

pub struct PackingCore {
    form: Arc<PackingForm>,
    /// What restrictions have left. Nothing stands for the form's whole packing.
    rest: Option<Packing>,
    /// Whether its tree is for a certificate.
    is_for_proof: bool,
}

impl PackingCore {
    pub fn whole(form: Arc<PackingForm>) -> Self {
        Self { form, rest: None, is_for_proof: false }
    }

    pub fn of(form: Arc<PackingForm>, rest: Packing) -> Self {
        Self { rest: Some(rest), ..Self::whole(form) }
    }

    fn packing(&self) -> &Packing {
        self.rest.as_ref().unwrap_or(&self.form.packing)
    }

    pub fn priced<'a>(&'a self, knapsack: &'a mut Knapsack) -> PricedPacking<'a> {
        let packing = self.packing();
        knapsack.work = 2000 + 40 * packing.items() as u64;
        PricedPacking {
            form: &self.form,
            is_for_proof: self.is_for_proof,
            packing,
            knapsack,
            bins: BinSolutions::empty(packing),
            coupling: packing.coupling(),
            activity: vec![0.0; packing.rows.len()],
            estimate: vec![0.0; packing.items()],
        }
    }
}

/// The root's packing and its regrets, if it is one.
pub fn packing_of(root: &Root) -> Option<(&Packing, &Regrets)> {
    let core: &PackingCore = (&*root.core as &dyn Any).downcast_ref()?;
    Some((core.packing(), root.notes.as_ref()?.downcast_ref()?))
}

impl Core for PackingCore {
    fn free(&self) -> usize {
        self.packing().items()
    }

    fn bytes(&self) -> usize {
        40 * (self.packing().items() + self.packing().rows.len()) + 10 * self.packing().settled.len()
    }

    fn own_multipliers(&self, all: &[f64]) -> Vec<f64> {
        self.packing().inherit(&self.form.packing, all)
    }

    fn holds(&self, values: &[f64]) -> bool {
        let packing = self.packing();
        let taken = |ids: &[u32]| ids.iter().filter(|&&id| self.form.takes(values, id)).count();
        taken(&packing.settled) == packing.settled.len()
            && packing.settled.len() + taken(&packing.id) == taken(&self.form.packing.id)
    }

    fn tuning(&self) -> TreeTuning {
        TreeTuning::RISING_CUTOFFS
    }

    fn node_effort(&self, _: usize) -> NodeEffort {
        NodeEffort { steps: 40, stretches: 1, damping: 0.9 }
    }

    fn appraise(
        &self,
        multipliers: &[f64],
        earlier: Option<&Root>,
        deadline: &Deadline,
    ) -> Option<Appraisal> {
        let scale: Option<Scale> = earlier.and_then(packing_of).map(|(_, regrets)| regrets.scale);
        let mut knapsack = Knapsack::default();
        let mut relaxed = self.priced(&mut knapsack);
        // Rough penalties show how far the exact ones are worth computing.
        let rough = relaxed.penalties(multipliers, 0.0, deadline).ok()?;
        let exact_limit = Regrets::new(self.packing(), multipliers, &rough, scale).exact_limit();
        let penalties = relaxed.penalties(multipliers, exact_limit, deadline).ok()?;
        let regrets = Regrets::new(self.packing(), multipliers, &penalties, scale);
        Some(Appraisal { penalties, unit: regrets.scale.unit, notes: Box::new(regrets) })
    }

    /// Bins that are all alike need the master, whose branchings name no bin.
    fn for_proof(&self) -> Option<Arc<dyn Core>> {
        let core = Self { is_for_proof: true, ..Self::whole(self.form.clone()) };
        AlikeBins::of(self.packing()).is_none().then(|| Arc::new(core) as _)
    }

    fn coupling_row(&self, multiplier: usize) -> usize {
        self.packing().rows[multiplier].id as usize
    }

    fn relax<'a>(&'a self, workspace: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        Box::new(self.priced(workspace.scratch.get()))
    }
}

/// A packing's Lagrangian relaxation at one node.
pub struct PricedPacking<'a> {
    form: &'a Arc<PackingForm>,
    is_for_proof: bool,
    packing: &'a Packing,
    knapsack: &'a mut Knapsack,
    bins: BinSolutions,
    coupling: Coupling,
    activity: Vec<f64>,
    /// For each item, a running average of whether the bins' solutions take it.
    estimate: Vec<f64>,
}

impl DualFunction for PricedPacking<'_> {
    fn coupling(&self) -> &Coupling {
        &self.coupling
    }

    fn cost(&self) -> f64 {
        self.packing.offset + self.bins.cost
    }

    fn activity(&self) -> &[f64] {
        &self.activity
    }

    fn evaluate(
        &mut self,
        multipliers: &[f64],
        _adopt: bool,
        _: &Deadline,
    ) -> Result<Evaluation, Infeasible> {
        self.knapsack.work += (self.packing.items() + 4 * multipliers.len()) as u64;
        let bound = self.bins.evaluate(self.packing, multipliers, self.knapsack);
        for (activity, &count) in self.activity.iter_mut().zip(&self.bins.count) {
            *activity = f64::from(count);
        }
        Ok(Evaluation { bound, value: Some(bound) })
    }
}

impl Branching for PricedPacking<'_> {
    /// Large items that the subproblem solutions disagree on move the bound most, and those that did before.
    fn branch(&self, parent: Parent<'_>) -> Option<Children> {
        let typical = parent.pseudocosts.typical();
        let score = |item: usize| {
            let key = self.packing.id[item] as usize;
            let share = self.estimate[item];
            let learnt = parent.pseudocosts.product(key, 1.0, TUNING.prior_weight) / typical;
            (share.min(1.0 - share) + 0.01) * self.packing.size[item] * learnt.powi(2)
        };
        let free = (0..self.packing.items()).filter(|&item| parent.fixes[item] == Fix::Free);
        let (_, variable) = free.map(|item| (score(item), item)).max_by(|(a, _), (b, _)| a.total_cmp(b))?;
        let branch = Branch {
            variable,
            first: if self.estimate[variable] >= 0.5 { Fix::In } else { Fix::Out },
            split: Some(Split {
                key: self.packing.id[variable] as usize,
                distances: [self.estimate[variable], 1.0 - self.estimate[variable]],
            }),
            is_blind: false,
        };
        Some(branch.children(self, parent))
    }
}

impl CoreRelaxation for PricedPacking<'_> {
    fn dual(&mut self) -> Option<&mut dyn DualFunction> {
        (self.packing.items() > 0).then_some(self)
    }

    fn variables(&self) -> usize {
        self.packing.items()
    }

    fn binary_behind(&self, item: usize) -> Option<(usize, Fix)> {
        let column = self.form.column[self.packing.id[item] as usize] as usize;
        Some((column, if self.form.start[column] == 0.0 { Fix::In } else { Fix::Out }))
    }

    fn work(&self) -> u64 {
        self.knapsack.work
    }

    fn average(&mut self, weight: f64) {
        for (share, &taken) in self.estimate.iter_mut().zip(&self.bins.taken) {
            *share += weight * (f64::from(taken) - *share);
        }
    }

    fn candidate(&self, cost: f64) -> Option<Candidate> {
        let improves = self.cost() < cost && self.is_feasible();
        if !improves {
            return None;
        }
        let choice = self.packing.choice(&self.bins.taken);
        Some(Candidate { cost: choice.cost, values: self.form.values(&choice) })
    }

    fn penalties(&mut self, multipliers: &[f64], limit: f64, _: &Deadline) -> Result<Penalties, Infeasible> {
        let packing = self.packing;
        let mut if_in = vec![0.0; packing.items()];
        let mut if_out = vec![0.0; packing.items()];
        let bound = self.bins.evaluate_flips(packing, multipliers, self.knapsack, limit, &mut if_in);
        let mut all_out = vec![0.0; packing.rows.len()];
        for item in (0..packing.items()).filter(|&item| self.bins.taken[item]) {
            if_out[item] = std::mem::take(&mut if_in[item]);
            all_out[packing.row[item] as usize] += if_out[item];
        }
        // An item that fills its row drives the row's other items out of their bins. The checker does not know that.
        for (item, &row) in packing.row.iter().enumerate() {
            if !self.is_for_proof && packing.rows[row as usize].limit == 1 {
                if_in[item] += (all_out[row as usize] - if_out[item]).max(0.0);
            }
        }
        Ok(Penalties { bound, if_in, if_out })
    }

    fn restrict(&self, fixes: &mut [Fix], multipliers: &[f64]) -> Option<Restricted> {
        let rest = self.packing.restrict(fixes)?;
        let multipliers = rest.inherit(self.packing, multipliers);
        let core =
            PackingCore { is_for_proof: self.is_for_proof, ..PackingCore::of(self.form.clone(), rest) };
        Some((Arc::new(core), multipliers))
    }

    fn finish(&mut self, _: f64, _: &Deadline) -> (f64, Option<Candidate>) {
        if self.packing.items() == 0 {
            (self.cost(), self.candidate(f64::INFINITY))
        } else {
            (f64::NEG_INFINITY, None)
        }
    }
}
