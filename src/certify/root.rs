//! The Lagrangian bound at the run's best multipliers, as a proof of one step.

use std::io::{self, Write};

use foldhash::HashMap;

use super::Prover;
use super::blocks::{block_model, is_enumerable, ordered_columns};
use super::lemmas::write_lemmas;
use super::lp_tree::{LpTree, MOST_MULTIPLIERS};
use super::text::{self, Rounding};
use crate::backend::WarmLp;
use crate::engine::relaxation::{BlockBlueprint, Blueprint, JointRow};
use crate::engine::subproblem::{Answer, Request};
use crate::model::Model;
use crate::model::numeric::dot;
use crate::structures::subproblem_for;

/// A block may take so many times its even share of the time and of the space.
const SHARES: f64 = 4.0;

/// How the blocks' least costs are shown.
#[derive(Clone, Copy)]
pub struct Means {
    /// Whether the checker is left to enumerate those that it should be able to.
    pub enumerates: bool,
    /// See [`LpTree::has_margin`].
    pub has_margin: bool,
}

/// Each block's costs at some multipliers, and the multipliers of the rows which say that copies agree.
struct PricedBlocks {
    costs: Vec<Vec<f64>>,
    /// Block by block, as the checker numbers them. A copy costs minus its multiplier.
    of_copies: Vec<f64>,
}

/// `multipliers` are the blueprint's, for the minimised `model`. `listed` has each block's columns as they are written.
fn priced_blocks(
    model: &Model,
    blueprint: &Blueprint,
    listed: &[Vec<usize>],
    multipliers: &[f64],
) -> PricedBlocks {
    let (of_rows, of_copies) = multipliers.split_at(blueprint.priced_rows.len());
    let mut priced = model.cost.clone();
    for (&row, multiplier) in blueprint.priced_rows.iter().zip(of_rows) {
        model.matrix.line(row).for_each(|(column, value)| priced[column] -= multiplier * value);
    }
    let mut copy_costs = HashMap::default();
    for (copy, multiplier) in blueprint.copies().into_iter().zip(of_copies) {
        let cost = copy.share * model.cost[copy.column] - multiplier;
        copy_costs.insert((copy.block, copy.column), cost);
        priced[copy.column] -= cost;
    }
    let mut blocks = PricedBlocks { costs: Vec::new(), of_copies: Vec::new() };
    for (number, block) in blueprint.blocks.iter().enumerate() {
        let of_copy = |column: usize| copy_costs.get(&(number, column)).copied();
        let costs = block.columns.iter().map(|&column| of_copy(column).unwrap_or(priced[column]));
        blocks.costs.push(costs.collect());
        blocks.of_copies.extend(listed[number].iter().filter_map(|&column| Some(-of_copy(column)?)));
    }
    blocks
}

impl Prover<'_> {
    fn least_cost(&self, block: &Model, costs: &[f64]) -> io::Result<f64> {
        let mut values = vec![0.0; costs.len()];
        let bounds = block.all_bounds();
        let request = Request::exact(costs, &bounds, &self.deadline);
        if subproblem_for(block)
            .is_some_and(|mut solver| solver.solve(&request, &mut values) == Answer::Optimal)
        {
            return Ok(dot(costs, &values));
        }
        let least = self.lp_tree(block, costs).write(&mut io::sink(), f64::INFINITY, &self.deadline)?;
        Ok(least.unwrap_or(f64::NAN))
    }

    /// Makes the joint row a block of its own, over copies of its binaries. Each copy takes over all that its binary's
    /// block gains or loses by it, so that the two together are worth what they are jointly. Returns the row.
    fn write_joint_row(
        &self,
        out: &mut dyn Write,
        joint: &JointRow,
        blueprint: &Blueprint,
        priced: &mut PricedBlocks,
    ) -> io::Result<usize> {
        let mut row = joint.multiples[0].0;
        if joint.multiples.len() > 1 {
            let multiples =
                Rounding::new(&self.model).round(joint.multiples.iter().copied(), self.goal.margin);
            multiples.write(out, "combine")?;
            row = self.first_added_row();
        }
        let mut blocks: Vec<_> =
            blueprint.blocks.iter().zip(&mut priced.costs).zip(&joint.binaries).collect();
        let worths = self.team.map(&mut blocks, |((block, costs), binary)| {
            let place = block.columns.partition_point(|column| column < binary);
            let mut model = block_model(block, &self.model);
            let [off, on] = [0.0, 1.0].map(|value| {
                model.lower[place] = value;
                model.upper[place] = value;
                self.least_cost(&model, costs)
            });
            let worth = Some(on? - off?).filter(|worth| worth.is_finite()).unwrap_or(0.0);
            costs[place] -= worth;
            io::Result::Ok(-worth)
        });
        priced.of_copies.extend(worths.into_iter().collect::<io::Result<Vec<f64>>>()?);
        Ok(row)
    }

    fn write_block_trees(
        &self,
        out: &mut dyn Write,
        blocks: &mut [(&BlockBlueprint, &[f64])],
        means: Means,
    ) -> io::Result<()> {
        let precision = self.goal.precision / (blocks.len() as f64).sqrt();
        let most_multipliers = SHARES as usize * MOST_MULTIPLIERS / (blocks.len() + SHARES as usize);
        let mut left = blocks.len();
        for batch in blocks.chunks_mut(self.team.size()) {
            let deadline =
                self.deadline.share((SHARES / left.div_ceil(batch.len()) as f64).min(1.0 - 1.0 / SHARES));
            left -= batch.len();
            let trees = self.team.map(batch, |(block, costs)| {
                let mut lines = Vec::new();
                let block = block_model(block, &self.model);
                let block = write_lemmas(&mut lines, &block, costs, self.places, &deadline)?;
                let tree = LpTree {
                    precision,
                    most_multipliers,
                    has_margin: means.has_margin,
                    ..self.lp_tree(&block, costs)
                };
                tree.write(&mut lines, f64::INFINITY, &deadline).map(|_| lines)
            });
            trees.into_iter().try_for_each(|lines| out.write_all(&lines?))?;
        }
        Ok(())
    }

    /// A step that prices the blocks' own rows too, by their LPs' duals. It fixes most columns of a large knapsack at
    /// little cost to the checker, whose next step then has far fewer to enumerate.
    pub(super) fn write_lp_step(&self, out: &mut dyn Write, blueprint: &Blueprint) -> io::Result<()> {
        let listed = vec![Vec::new(); blueprint.blocks.len()];
        let priced = priced_blocks(&self.model, blueprint, &listed, &self.multipliers);
        let mut multipliers =
            Vec::from_iter(blueprint.priced_rows.iter().copied().zip(self.multipliers.iter().copied()));
        let far = self.model.far();
        for (block, costs) in blueprint.blocks.iter().zip(priced.costs) {
            let mut lp = WarmLp::new(&block_model(block, &self.model), far);
            lp.set_costs(&costs);
            lp.solve(f64::INFINITY, &self.deadline);
            multipliers.extend(block.rows.iter().copied().zip(lp.duals()));
        }
        Rounding::new(&self.model).round(multipliers.into_iter(), self.goal.margin).write_step(out, true)
    }

    pub(super) fn write_root(
        &self,
        out: &mut dyn Write,
        blueprint: &Blueprint,
        means: Means,
    ) -> io::Result<()> {
        let is_enumerated = |block: &BlockBlueprint| means.enumerates && is_enumerable(block, &self.whole);
        let list = |block| {
            if is_enumerated(block) { ordered_columns(block, &self.model) } else { block.columns.clone() }
        };
        let listed: Vec<Vec<usize>> = blueprint.blocks.iter().map(list).collect();
        let mut priced = priced_blocks(&self.model, blueprint, &listed, &self.multipliers);
        let joint = blueprint.joint_row.as_ref();
        let joint_row =
            joint.map(|joint| self.write_joint_row(out, joint, blueprint, &mut priced)).transpose()?;
        for (block, columns) in blueprint.blocks.iter().zip(&listed) {
            text::write_block(out, is_enumerated(block), columns, &block.rows)?;
        }
        if let Some((joint, row)) = joint.zip(joint_row) {
            text::write_block(out, true, &joint.binaries, &[row])?;
        }

        let first_copy =
            self.first_added_row() + usize::from(joint.is_some_and(|joint| joint.multiples.len() > 1));
        let of_rows = blueprint.priced_rows.iter().copied().zip(self.multipliers.iter().copied());
        let multipliers = of_rows.chain((first_copy..).zip(priced.of_copies));
        Rounding::new(&self.model).round(multipliers, self.goal.precision).write_step(out, false)?;
        let blocks = blueprint.blocks.iter().zip(priced.costs.iter().map(Vec::as_slice));
        let mut with_trees: Vec<_> = blocks.filter(|(block, _)| !is_enumerated(block)).collect();
        self.write_block_trees(out, &mut with_trees, means)?;
        writeln!(out, "close")
    }
}
