//! Fixing by Lagrangian penalties: a variable keeps its value if the other one would raise the bound past the cutoff.

use std::any::Any;
use std::sync::Arc;

use super::core::{Appraisal, Core, CoreRelaxation, Fix, Workspace};
use super::relaxation::Decomposed;
use crate::engine::core::Scratch;
use crate::model::KnownOptimum;
use crate::work::Deadline;

/// The root is made anew when the gap has shrunk to this share, or the dual value has risen by that many units.
const RENEWAL_GAP: f64 = 0.8;
const RENEWAL_RISE: f64 = 0.05;
/// Unless the core problem appraises itself, the unit is this share of the gap, or of a tenth of the bound if that is less.
const UNIT_OF_GAP: f64 = 0.3;

/// For each variable, how far above `bound` every solution lies that has it in, and that has it out.
#[derive(Clone, Debug)]
pub struct Penalties {
    pub bound: f64,
    pub if_in: Vec<f64>,
    pub if_out: Vec<f64>,
}

impl Penalties {
    /// What holds for every solution that costs at most `cutoff`. Nothing if there is none.
    pub fn fixes(&self, cutoff: f64) -> Option<Vec<Fix>> {
        let allowance = cutoff - self.bound;
        let fix = |(&if_in, &if_out): (&f64, &f64)| match (if_in > allowance, if_out > allowance) {
            (false, false) => Some(Fix::Free),
            (true, false) => Some(Fix::Out),
            (false, true) => Some(Fix::In),
            (true, true) => None,
        };
        self.if_in.iter().zip(&self.if_out).map(fix).collect()
    }

    /// Panics unless the optimum, which the `relaxed` core problem holds, would survive a cutoff at its own cost.
    pub fn check_against(&self, known: &KnownOptimum, relaxed: &dyn CoreRelaxation, multipliers: &[f64]) {
        known.check_bound("the bound behind the penalties", self.bound);
        let rest = self.fixes(known.cost).and_then(|mut fixes| relaxed.restrict(&mut fixes, multipliers));
        let survives = rest.is_some_and(|(core, _)| core.holds(&known.values));
        assert!(survives, "the known optimum is cut off by a fixing");
    }
}

/// What heuristics and the tree start from: the core problem that holds every solution worth finding.
pub struct Root {
    pub core: Arc<dyn Core>,
    /// The best multipliers of its rows, and the penalties at them.
    pub multipliers: Vec<f64>,
    pub penalties: Penalties,
    /// From the core problem's [`Appraisal`].
    pub notes: Option<Box<dyn Any + Send + Sync>>,
    /// A difference in cost that matters to the search.
    pub unit: f64,
    /// Whether variables are fixed at all. Only the ablation goes without.
    pub fixing: bool,
}

impl Root {
    pub fn appraised(core: Arc<dyn Core>, multipliers: Vec<f64>, appraisal: Appraisal, fixing: bool) -> Self {
        let Appraisal { penalties, unit, notes } = appraisal;
        Self { core, multipliers, penalties, notes: Some(notes), unit, fixing }
    }
}

pub struct Fixing {
    whole: Arc<dyn Core>,
    pub root: Option<Root>,
    /// The dual value and the cutoff for which the root was made.
    value: f64,
    cutoff: f64,
    enabled: bool,
    known: Option<Arc<KnownOptimum>>,
}

impl Fixing {
    pub fn new(whole: Arc<dyn Core>, enabled: bool, known: Option<Arc<KnownOptimum>>) -> Self {
        Self { whole, root: None, value: 0.0, cutoff: 0.0, enabled, known }
    }

    pub fn is_due(&self, value: f64, cutoff: f64) -> bool {
        let Some(root) = &self.root else { return true };
        let narrow_gap = RENEWAL_GAP * (self.cutoff - self.value) - 0.01 * root.unit;
        let gap_has_shrunk = cutoff < self.cutoff && cutoff - value <= narrow_gap;
        let value_has_risen = value > self.value && value - self.value >= RENEWAL_RISE * root.unit;
        gap_has_shrunk || value_has_risen
    }

    /// Fixes what the old root's penalties allow, and prices the rest at `multipliers`, whose dual value is `value`.
    /// Leaves no root if that proves that no solution is within the cutoff.
    pub fn renew(
        &mut self,
        blocks: &mut Decomposed,
        multipliers: &[f64],
        value: f64,
        cutoff: f64,
        deadline: &Deadline,
    ) {
        self.value = value;
        self.cutoff = cutoff;
        let old = self.root.take();
        self.root = self.next_root(old, blocks, multipliers, deadline);
        if let Some(known) = self.known.as_ref().filter(|known| self.whole.holds(&known.values)) {
            self.check_against(known, blocks);
        }
        blocks.relaxation.restrict(None);
    }

    /// Panics if the root has lost the optimum though that is within the cutoff, or would lose it under a lower one.
    fn check_against(&self, known: &KnownOptimum, decomposed: &mut Decomposed) {
        let Some(root) = self.root.as_ref().filter(|root| root.core.holds(&known.values)) else {
            return known.check_bound("the cutoff at the root", self.cutoff);
        };
        let workspace =
            Workspace { scratch: &mut Scratch::default(), blocks: Some(&mut *decomposed.relaxation) };
        root.penalties.check_against(known, &*root.core.relax(workspace), &root.multipliers);
    }

    fn next_root(
        &self,
        old: Option<Root>,
        decomposed: &mut Decomposed,
        all: &[f64],
        deadline: &Deadline,
    ) -> Option<Root> {
        let Self { value, cutoff, .. } = *self;
        let scratch = &mut Scratch::default();
        let blocks = &mut *decomposed.relaxation;

        // Shrink the old root's core problem.
        let source = old.as_ref().filter(|_| self.enabled);
        let core = source.map_or(&self.whole, |root| &root.core);
        let mut relaxed = core.relax(Workspace { scratch, blocks: Some(blocks) });
        let multipliers = core.own_multipliers(all);
        let narrowed =
            relaxed.narrow(&multipliers, if self.enabled { cutoff } else { f64::INFINITY }).ok()?;
        let mut fixes =
            source.map_or(Some(vec![Fix::Free; relaxed.variables()]), |root| root.penalties.fixes(cutoff))?;
        let (core, multipliers) = relaxed.restrict(&mut fixes, &multipliers)?;
        drop(relaxed);

        // Find the penalties of what is left.
        if let Some(appraisal) = core.appraise(&multipliers, old.as_ref(), deadline) {
            return Some(Root::appraised(core, multipliers, appraisal, self.enabled));
        }
        let mut relaxed = core.relax(Workspace { scratch, blocks: Some(blocks) });
        let mut penalties = relaxed.penalties(&multipliers, (cutoff - value).max(0.0), deadline).ok()?;
        penalties.bound = penalties.bound.max(narrowed);
        drop(relaxed);
        let size = if value.is_finite() { 0.1 * value.abs() } else { 0.0 } + decomposed.typical_price;
        let unit = (UNIT_OF_GAP * (cutoff - value).abs().min(size)).min(core.unit());
        Some(Root { core, multipliers, penalties, notes: None, unit, fixing: self.enabled })
    }
}
