//! The engine's own tree, searched once more under the final cutoff and written down.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use foldhash::HashMap;

use super::Prover;
use super::blocks::{is_enumerable, ordered_columns, with_all_rows};
use super::text::{self, Rounding};
use crate::detect::blocks_without;
use crate::engine::core::Core;
use crate::engine::master::{Handover, MasterCore};
use crate::engine::relaxation::{Blueprint, Customs, Decomposed};
use crate::engine::tree::{Tree, Visit};
use crate::engine::{Fixing, Run, Settings};
use crate::solver::prepare::{prepare_marked, relax};

/// The threads finish nodes in any order, and a certificate has them depth first. So their lines wait in a file.
struct Nodes {
    file: BufWriter<File>,
    length: u64,
    by_id: HashMap<u64, Node>,
}

struct Node {
    start: u64,
    length: usize,
    /// The trees that follow its lines. Nothing stands for one that is closed as it is.
    below: Vec<Option<u64>>,
}

impl Nodes {
    fn add(&mut self, Visit { id, decision, children, .. }: Visit, mut lines: Vec<u8>) -> io::Result<()> {
        let mut below: Vec<Option<u64>> = children.into_iter().map(Some).collect();
        if let Some(decision) = &decision {
            let is_up = decision.are_up.first() == Some(&true);
            text::write_branching(&mut lines, is_up, decision.threshold, decision.count, &decision.columns)?;
        }
        below.resize(1 + usize::from(decision.is_some()), None);
        self.by_id.insert(id, Node { start: self.length, length: lines.len(), below });
        self.length += lines.len() as u64;
        self.file.write_all(&lines)
    }

    fn write_depth_first(mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut file = self.file.into_inner()?;
        let mut lines = Vec::new();
        let mut waiting = vec![Some(0)];
        while let Some(next) = waiting.pop() {
            let Some(node) = next.and_then(|id| self.by_id.remove(&id)) else {
                writeln!(out, "close")?;
                continue;
            };
            lines.resize(node.length, 0);
            file.seek(SeekFrom::Start(node.start))?;
            file.read_exact(&mut lines)?;
            out.write_all(&lines)?;
            waiting.extend(node.below.into_iter().rev());
        }
        Ok(())
    }
}

/// A structure's own core problem if a certificate can state its tree, and otherwise the master.
fn provable(run: &mut Run, blueprint: &Blueprint) -> Option<(Decomposed, Arc<dyn Core>)> {
    let decomposition = blocks_without(&run.model, |row| blueprint.priced_rows.binary_search(&row).is_ok());
    let (_, mut blocks) = relax(run, &decomposition, Customs::new(), &run.deadline).ok()?;
    if let Some(core) =
        blocks.structure.clone().core(&blocks, &run.settings).and_then(|core| core.for_proof())
    {
        return Some((blocks, core));
    }
    if blocks.reformulation.is_none() {
        blocks = prepare_marked(run, decomposition).ok()?.blocks;
    }
    let reformulation = blocks.reformulation.clone().filter(|master| master.can_be_searched())?;
    reformulation.hand_over(Handover { columns: Vec::new(), price: blocks.typical_price });
    Some((blocks, Arc::new(MasterCore::whole(reformulation))))
}

impl Prover<'_> {
    /// The rows that only order identical blocks, and the sum that the master branches on.
    fn write_changes(&self, out: &mut dyn Write, blocks: &Decomposed, rows: &[usize]) -> io::Result<()> {
        let Some(master) = &blocks.reformulation else { return Ok(()) };
        for (number, row) in rows.iter().enumerate() {
            if master.coupling.lower[number].is_infinite() && master.coupling.upper[number].is_infinite() {
                writeln!(out, "drop {row}")?;
            }
        }
        master.summed_columns().map_or(Ok(()), |columns| text::write_list(out, "sum", &columns))
    }

    /// Returns false if there is no such tree, or if it has not ended in time.
    pub(super) fn write_tree(&self, out: &mut dyn Write, of_run: &Blueprint) -> io::Result<bool> {
        let settings = Settings { threads: self.team.size(), time_limit: None, ..Settings::default() };
        let mut run = Run::new(self.original.minimised(), settings, self.interrupt.clone());
        run.deadline = self.deadline.clone();
        let Some((mut blocks, core)) = provable(&mut run, of_run) else { return Ok(false) };
        let are_enumerable = |blueprint: &Arc<Blueprint>| {
            blueprint.blocks.iter().all(|block| is_enumerable(block, &self.whole))
        };
        let Some(blueprint) = blocks.blueprint.clone().filter(are_enumerable) else { return Ok(false) };
        self.write_changes(out, &blocks, &blueprint.priced_rows)?;
        for block in with_all_rows(&blueprint, &self.model) {
            text::write_block(out, true, &ordered_columns(&block, &self.model), &block.rows)?;
        }

        if blocks.reformulation.is_none() {
            self.write_lp_step(out, &blueprint)?;
        }

        let mut fixing = Fixing::new(core, true, None);
        let first = blocks.to_inner(&self.multipliers[..blueprint.priced_rows.len()]);
        fixing.renew(&mut blocks, &first, self.lagrangian_bound, self.goal.cutoff, &self.deadline);
        // The master rounds its bounds up by itself, with no margin.
        let tolerance = if blocks.reformulation.is_some() { self.goal.precision } else { self.goal.margin };
        let rounding = Rounding::new(&self.model);
        let in_model = |&(number, multiplier): &(usize, f64)| match blueprint.priced_rows.get(number) {
            Some(&row) => (row, multiplier / blocks.units[number]),
            None => (self.first_added_row(), multiplier),
        };

        let mut nodes =
            Nodes { file: BufWriter::new(tempfile::tempfile()?), length: 0, by_id: HashMap::default() };
        let mut tree = Tree::recorded();
        while let Some(root) = &fixing.root {
            tree.search(
                root,
                &run.best,
                self.goal.cutoff,
                &mut *blocks.relaxation,
                &run.team,
                &self.deadline,
            );
            let mut visits = tree.take_visits();
            let prices = run.team.map(&mut visits, |visit| {
                let mut lines = Vec::new();
                rounding
                    .round(visit.multipliers.iter().map(in_model), tolerance)
                    .write_step(&mut lines, visit.has_fixings)
                    .map(|()| lines)
            });
            visits.into_iter().zip(prices).try_for_each(|(visit, lines)| nodes.add(visit, lines?))?;
            if tree.is_exhausted() {
                break;
            }
            if self.deadline.has_passed() {
                return Ok(false);
            }
        }
        nodes.write_depth_first(out).map(|()| true)
    }
}
