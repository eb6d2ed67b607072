//! Column generation below the root, for dives and for the tree: the master and the pricing in turn.

use std::sync::Arc;

use foldhash::HashMap;

use super::classes::Classes;
use super::linear::LinearMaster;
use super::mix::{Mix, Share};
use super::pool::MasterColumn;
use super::pricing::{Pricing, Question};
use super::reformulation::{Handover, Reformulation};
use crate::backend::GroupedEnding;
use crate::engine::ROUND;
use crate::engine::relaxation::Infeasible;
use crate::engine::scheduler::LEAST_GAIN;
use crate::model::numeric::{FAR, NEGLIGIBLE};
use crate::work::Deadline;

/// A pool keeps up to this many columns for each row of the master. A node gets as many rounds.
pub const COLUMNS_PER_ROW: usize = 20;

/// What column generation has made of some classes.
pub struct Generated {
    /// Proved. Infinite if they have no solution.
    pub bound: f64,
    /// The best ones.
    pub multipliers: Vec<f64>,
    /// The master's last solution, and whether that keeps the rows.
    pub mix: Mix,
    pub keeps_rows: bool,
    pub rounds: u64,
}

struct Pooled {
    column: Arc<MasterColumn>,
    /// The number of the last node that found or mixed it.
    last_use: u64,
}

/// One thread's means to generate columns, and the columns that it has.
#[derive(Default)]
pub struct Generator {
    pub pricing: Pricing,
    /// By type, with each column's place by its hash.
    pools: Vec<Vec<Pooled>>,
    places: HashMap<(usize, u64), usize>,
    /// The last that it has read.
    handover: Option<Arc<Handover>>,
    nodes: u64,
    lp_work: u64,
}

impl Generator {
    /// Effort so far, in units of about a nanosecond.
    pub fn work(&self) -> u64 {
        self.lp_work + self.pricing.work + self.nodes * (ROUND / 100)
    }

    pub fn remember(&mut self, kind: usize, column: &Arc<MasterColumn>) {
        self.pools.resize_with(self.pools.len().max(kind + 1), Vec::new);
        let pool = &mut self.pools[kind];
        let place = *self.places.entry((kind, column.hash)).or_insert(pool.len());
        if place == pool.len() {
            pool.push(Pooled { column: column.clone(), last_use: 0 });
        }
        pool[place].last_use = self.nodes;
    }

    /// Reads what the root has handed over since the last node. A full pool forgets the half that has long been idle.
    fn refresh_pools(&mut self, reformulation: &Reformulation, most: usize) {
        self.pools.resize_with(reformulation.types.len(), Vec::new);
        if self.places.len() > most {
            let mut uses: Vec<u64> = self.pools.iter().flatten().map(|pooled| pooled.last_use).collect();
            let (_, &mut oldest_kept, _) = uses.select_nth_unstable(self.places.len() - most / 2);
            self.places.clear();
            for (kind, pool) in self.pools.iter_mut().enumerate() {
                pool.retain(|pooled| pooled.last_use >= oldest_kept);
                self.places.extend(
                    pool.iter().enumerate().map(|(place, pooled)| ((kind, pooled.column.hash), place)),
                );
            }
        }
        let is_new =
            |handover: &Arc<Handover>| self.handover.as_ref().is_none_or(|read| !Arc::ptr_eq(read, handover));
        if let Some(handover) = reformulation.handover().filter(is_new) {
            for (kind, column) in &handover.columns {
                self.remember(*kind, column);
            }
            self.handover = Some(handover);
        }
    }

    /// Generates columns from `multipliers` on, until the bound passes `cutoff` or has little left to gain.
    pub fn solve(
        &mut self,
        reformulation: &Reformulation,
        classes: &Classes,
        multipliers: Vec<f64>,
        cutoff: f64,
        deadline: &Deadline,
    ) -> Generated {
        let mut result = Generated {
            bound: f64::NEG_INFINITY,
            multipliers: reformulation.with_total_row(multipliers),
            mix: Mix::default(),
            keeps_rows: false,
            rounds: 0,
        };
        if self.generate(reformulation, classes, cutoff, deadline, &mut result).is_err() {
            result.bound = f64::INFINITY;
        }
        result
    }

    fn generate(
        &mut self,
        reformulation: &Reformulation,
        classes: &Classes,
        cutoff: f64,
        deadline: &Deadline,
        result: &mut Generated,
    ) -> Result<(), Infeasible> {
        let Reformulation { coupling, costs, .. } = reformulation;
        let most = COLUMNS_PER_ROW * (coupling.count() + reformulation.types.len());
        self.nodes += 1;
        self.refresh_pools(reformulation, most);
        let mut node = NodeMaster::new(
            reformulation,
            classes,
            &result.multipliers,
            self.handover.as_ref().map_or(1.0, |handover| handover.price),
        );
        let mut trial = result.multipliers.clone();
        let mut best_value = f64::NEG_INFINITY;
        loop {
            // Solve the blocks.
            classes.project(reformulation, &mut trial);
            let priced = self.pricing.price(reformulation, classes, &trial, Question::Columns, deadline)?;
            result.rounds += 1;
            result.bound = result.bound.max(costs.round_up(priced.bound));
            for (class, column) in &priced.columns {
                node.master.add(*class, column);
                self.remember(classes[*class].kind, column);
            }
            let rise = priced.value - best_value;
            if rise > 0.0 {
                best_value = priced.value;
                result.multipliers = trial;
            }
            if result.bound > cutoff || node.master.is_exhausted() || deadline.has_passed() {
                break;
            }
            if result.rounds == 1 {
                self.offer_pools(classes, &mut node.master);
            } else {
                node.master.adapt(rise);
            }

            // Solve the master.
            if node.master.solve(&result.multipliers, u64::MAX, deadline) != GroupedEnding::Solved {
                break;
            }
            let ceiling = node.master.ceiling;
            let left_to_gain = ceiling - costs.round_up(best_value);
            let at_stake = (cutoff - best_value).min(LEAST_GAIN * best_value.abs());
            let is_worthwhile = ceiling > cutoff || left_to_gain > LEAST_GAIN * at_stake;
            let has_converged = left_to_gain <= NEGLIGIBLE * best_value.abs().max(1.0);
            if (node.master.keeps_rows && (has_converged || !is_worthwhile)) || result.rounds >= most as u64 {
                break;
            }
            if node.master.reach() > FAR.sqrt() {
                self.look_for_ray(reformulation, classes, &result.multipliers, deadline)?;
                break;
            }
            trial = node.master.proposal(&result.multipliers);
        }
        self.lp_work += node.master.work();
        result.keeps_rows = node.master.keeps_rows;
        result.mix = node.mix(reformulation, classes);
        for share in
            result.mix.shares.iter().filter(|share| classes[share.class].kind != reformulation.lone())
        {
            self.remember(classes[share.class].kind, &share.column);
        }
        Ok(())
    }

    fn offer_pools(&mut self, classes: &Classes, master: &mut LinearMaster) {
        for (number, class) in classes.iter().enumerate().filter(|(_, class)| !class.is_settled) {
            let admits = class.admission();
            for pooled in self.pools[class.kind].iter().filter(|pooled| admits(&pooled.column)) {
                master.add(number, &pooled.column);
            }
            self.lp_work += 10 * self.pools[class.kind].len() as u64;
        }
        self.lp_work += 5 * master.entry_count() as u64;
    }

    /// Multipliers that have run away point along a ray on which the bound rises without limit, if there is no solution.
    fn look_for_ray(
        &mut self,
        reformulation: &Reformulation,
        classes: &Classes,
        multipliers: &[f64],
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        let largest = multipliers.iter().fold(0.0f64, |most, multiplier| most.max(multiplier.abs()));
        let ray: Vec<f64> = multipliers
            .iter()
            .map(|multiplier| multiplier / largest)
            .map(|entry| if entry.abs() > 1e-3 { entry } else { 0.0 })
            .collect();
        let priced = self.pricing.price(reformulation, classes, &ray, Question::Ray, deadline)?;
        let tolerance = crate::model::FEASIBILITY_TOLERANCE * ray.len() as f64;
        if priced.bound > tolerance { Err(Infeasible) } else { Ok(()) }
    }
}

/// The master of some classes. Each is one of its groups, but that of the lone columns has only an empty column there.
struct NodeMaster {
    master: LinearMaster,
    /// The number of that class, and the master's number for each of its columns that is not fixed at 0.
    lone_class: usize,
    lone: Vec<(u32, usize)>,
}

impl NodeMaster {
    fn new(reformulation: &Reformulation, classes: &Classes, centre: &[f64], price: f64) -> Self {
        let counts = classes.iter().map(|class| class.count as f64);
        let mut master =
            LinearMaster::new(&reformulation.coupling, counts, reformulation.constant, centre, price);
        let lone_class = classes
            .iter()
            .position(|class| class.kind == reformulation.lone())
            .expect("each type has a class");
        let kind = &reformulation.types[reformulation.lone()];
        master.add(lone_class, &kind.column(Vec::new()));
        let lone = master.add_lone_columns(kind, &classes[lone_class].bounds);
        Self { master, lone_class, lone }
    }

    fn mix(&self, reformulation: &Reformulation, classes: &Classes) -> Mix {
        let lone_values = self.lone.iter().map(|&(column, number)| (column, self.master.value(number)));
        let of_lone = reformulation.types[classes[self.lone_class].kind]
            .column(lone_values.filter(|&(_, value)| value != 0.0).collect());
        let share = |(offered, blocks): (&super::linear::Offered, f64)| {
            let column = if offered.group == self.lone_class { &of_lone } else { &offered.column };
            Share { class: offered.group, column: column.clone(), blocks }
        };
        let mut shares: Vec<Share> = self.master.mix().map(share).collect();
        shares.sort_by_key(|share| share.class);
        Mix { shares }
    }
}
