//! General blocks as the master sees them: one type for those that are identical.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::plans::Plan;
use super::symmetry::Ordering;
use crate::engine::master::BlockType;
use crate::engine::subproblem::{Answer, MakeSubproblem, MilpSubproblem, Policy, Request, Subproblem};
use crate::model::{Model, Sparse};
use crate::structures::subproblem_for;

/// A block's fast solver, with its rows for the requests that this cannot take.
struct WithFallback {
    fast: Option<Box<dyn Subproblem>>,
    block: Arc<Model>,
    policy: Policy,
    /// Loaded when first needed.
    rows: Option<MilpSubproblem>,
    /// Which of the two has answered last.
    was_fast: bool,
}

impl Subproblem for WithFallback {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let is_whole = || request.bounds.iter().copied().eq(self.block.all_bounds());
        let able = self.fast.as_mut().filter(|fast| fast.takes_bounds() || is_whole());
        let answer = able.map_or(Answer::Failed, |fast| fast.solve(request, values));
        self.was_fast = answer != Answer::Failed;
        if self.was_fast {
            return answer;
        }
        self.rows
            .get_or_insert_with(|| MilpSubproblem::new((*self.block).clone(), self.policy.clone()))
            .solve(request, values)
    }

    fn takes_bounds(&self) -> bool {
        true
    }

    fn levels(&self) -> Option<Arc<[u32]>> {
        self.fast.as_ref()?.levels()
    }

    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], limit: f64, flips: &mut [f64]) {
        match (&mut self.fast, &mut self.rows) {
            (Some(fast), _) if self.was_fast => fast.flip_costs(request, values, limit, flips),
            (_, Some(rows)) => rows.flip_costs(request, values, limit, flips),
            _ => {}
        }
    }
}

/// Nothing for the caller's own subproblem, of which there is only one.
fn solver(plan: &Plan, policy: &Policy) -> Option<MakeSubproblem> {
    if plan.custom.is_some() {
        return None;
    }
    let block = Arc::new(plan.block.clone());
    let compiled = plan.compiled.clone();
    let has_shape = plan.fast.is_some();
    let policy = policy.clone();
    Some(Arc::new(move || {
        let fast = if has_shape {
            subproblem_for(&block)
        } else {
            compiled.as_ref().map(|compiled| (compiled.make)())
        };
        Box::new(WithFallback {
            fast,
            block: block.clone(),
            policy: policy.clone(),
            rows: None,
            was_fast: false,
        })
    }))
}

/// One with a single member and no solver. `by_column` has the model's entries in the coupling rows.
pub fn type_of_columns(
    model: &Model,
    by_column: &Sparse,
    columns: &[usize],
    bounds: Vec<(f64, f64)>,
) -> BlockType {
    let mut entries = Sparse::default();
    for &column in columns {
        entries.push(by_column.line(column));
    }
    BlockType {
        members: vec![columns.iter().map(|&column| column as u32).collect()],
        cost: columns.iter().map(|&column| model.cost[column]).collect(),
        bounds: bounds.into(),
        integer: columns.iter().map(|&column| model.integer[column]).collect(),
        entries,
        ..BlockType::default()
    }
}

/// By the first block of each. `identical` has that for every block, and `orderings` are by it too.
pub fn block_types(
    model: &Model,
    by_column: &Sparse,
    plans: &[Plan],
    identical: &[usize],
    mut orderings: BTreeMap<usize, Ordering>,
    policy: &Policy,
) -> BTreeMap<usize, BlockType> {
    let mut blocks_by_first: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (block, &first) in identical.iter().enumerate() {
        blocks_by_first.entry(first).or_default().push(block);
    }
    let block_type = |(first, blocks): (usize, Vec<usize>)| {
        let plan = &plans[first];
        let (blocks, ordered_by) =
            orderings.remove(&first).map_or((blocks, None), |ordering| (ordering.blocks, Some(ordering.sum)));
        let members = blocks
            .into_iter()
            .map(|block| plans[block].columns.iter().map(|&column| column as u32).collect())
            .collect();
        let alone = type_of_columns(model, by_column, &plan.columns, plan.block.all_bounds());
        (first, BlockType { members, solver: solver(plan, policy), ordered_by, ..alone })
    };
    blocks_by_first.into_iter().map(block_type).collect()
}
