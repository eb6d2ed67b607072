//! The restricted master as a MILP: it picks one of the given solutions for each block.
//!
//! Blocks that offer the same costs and the same use of the coupling rows form one group, in which the master only
//! counts how many take each choice. Otherwise it would have to search all their permutations.

use foldhash::HashMap;

use crate::backend::{Backend, Reply, Task};
use crate::model::{Layout, Model, Sparse};

/// Some values of the model's columns.
pub type Solution = Vec<(usize, f64)>;

pub struct Master {
    /// With an objective to minimise, and only the coupling rows.
    pub model: Model,
    by_column: Sparse,
    backend: Backend,
}

/// A solution's cost and its entries in the coupling rows, bit by bit.
type Signature = Vec<u64>;

struct Member {
    /// In the order of the group's signatures.
    solutions: Vec<Solution>,
    /// The block's part of the incumbent.
    current: Option<Solution>,
}

/// What a column of the master stands for.
enum Meaning {
    /// So many of a group's members take their solution with this number.
    Shared { group: usize, number: usize },
    /// This member keeps its part of the incumbent, which is none of its solutions.
    Current { group: usize, member: usize },
    /// A column of the model that is in no block.
    Lone(usize),
}

/// The master while its columns are added.
#[derive(Default)]
struct Draft {
    model: Model,
    meanings: Vec<Meaning>,
    /// Each column's entries in the coupling rows.
    usage: Sparse,
    /// The incumbent.
    start: Vec<f64>,
}

impl Master {
    /// `model` is minimised. Nothing if blocks share columns.
    pub fn new(model: &Model, layout: &Layout, backend: Backend) -> Option<Self> {
        if !layout.linking_columns.is_empty() || layout.block_rows.is_empty() {
            return None;
        }
        let mut coupled = model.block(&layout.coupling_rows, &(0..model.column_count()).collect::<Vec<_>>());
        coupled.cost.clone_from(&model.cost);
        coupled.constant = model.constant;
        Some(Self { by_column: coupled.matrix.transposed(model.column_count()), model: coupled, backend })
    }

    fn cost(&self, solution: &[(usize, f64)]) -> f64 {
        solution.iter().map(|&(column, value)| self.model.cost[column] * value).sum()
    }

    /// A row may come more than once.
    fn usage(&self, solution: &[(usize, f64)]) -> impl Iterator<Item = (usize, f64)> {
        solution.iter().flat_map(|&(column, value)| {
            self.by_column.line(column).map(move |(row, entry)| (row, entry * value))
        })
    }

    fn signature(&self, solution: &Solution) -> Signature {
        let entries = self.usage(solution).flat_map(|(row, entry)| [row as u64, entry.to_bits()]);
        entries.chain([self.cost(solution).to_bits()]).collect()
    }

    fn groups(&self, members: Vec<Member>) -> Vec<Vec<Member>> {
        let mut groups: Vec<Vec<Member>> = Vec::new();
        let mut group_of = HashMap::<Vec<Signature>, usize>::default();
        for mut member in members {
            member.solutions.sort_by_cached_key(|solution| self.signature(solution));
            let signatures = member.solutions.iter().map(|solution| self.signature(solution)).collect();
            let group = *group_of.entry(signatures).or_insert(groups.len());
            if group == groups.len() {
                groups.push(Vec::new());
            }
            groups[group].push(member);
        }
        groups
    }

    fn add_choice(
        &self,
        draft: &mut Draft,
        solution: &Solution,
        meaning: Meaning,
        most: usize,
        start: usize,
    ) {
        draft.model.add_column("", self.cost(solution), (0.0, most as f64), true);
        draft.meanings.push(meaning);
        draft.usage.push(self.usage(solution));
        draft.start.push(start as f64);
    }

    fn add_group(&self, draft: &mut Draft, group: usize, members: &[Member]) {
        let mut takers = vec![0; members[0].solutions.len()];
        for (member, Member { solutions, current }) in members.iter().enumerate() {
            let Some(current) = current else { continue };
            match solutions.iter().position(|solution| solution == current) {
                Some(number) => takers[number] += 1,
                None => self.add_choice(draft, current, Meaning::Current { group, member }, 1, 1),
            }
        }
        for (number, solution) in members[0].solutions.iter().enumerate() {
            self.add_choice(
                draft,
                solution,
                Meaning::Shared { group, number },
                members.len(),
                takers[number],
            );
        }
    }

    /// Takes each block's columns and its solutions, to which it adds the incumbent's. Columns in none of the blocks
    /// are free. The reply's values are the model's, unchecked.
    pub fn solve<'a>(
        &self,
        blocks: impl Iterator<Item = (&'a [u32], Vec<Solution>)>,
        incumbent: Option<&[f64]>,
        task: Task,
    ) -> Reply {
        let model = &self.model;
        let mut is_lone = vec![true; model.column_count()];
        let mut members = Vec::new();
        for (columns, solutions) in blocks {
            let columns = || columns.iter().map(|&column| column as usize);
            for column in columns() {
                is_lone[column] = false;
            }
            let part_of = |values: &[f64]| {
                columns()
                    .filter(|&column| values[column] != 0.0)
                    .map(|column| (column, values[column]))
                    .collect()
            };
            members.push(Member { solutions, current: incumbent.map(part_of) });
        }
        let groups = self.groups(members);

        let mut draft = Draft::default();
        let mut choices_by_group = Vec::new();
        for (group, members) in groups.iter().enumerate() {
            let first = draft.model.column_count();
            self.add_group(&mut draft, group, members);
            choices_by_group.push(first..draft.model.column_count());
        }
        for column in (0..model.column_count()).filter(|&column| is_lone[column]) {
            draft.model.add_column("", model.cost[column], model.bounds(column), model.integer[column]);
            draft.meanings.push(Meaning::Lone(column));
            draft.usage.push(self.by_column.line(column));
            draft.start.push(incumbent.map_or(0.0, |values| values[column]));
        }

        let Draft { model: mut master, meanings, usage, start } = draft;
        let by_row = usage.transposed(model.row_count());
        for row in 0..model.row_count() {
            master.push_row("", by_row.line(row), model.row_bounds(row));
        }
        for (choices, members) in choices_by_group.into_iter().zip(&groups) {
            let count = members.len() as f64;
            master.push_row("", choices.map(|choice| (choice, 1.0)), (count, count));
        }
        master.constant = model.constant;

        let reply = self.backend.solve(&master, &Task { start: incumbent.map(|_| start), ..task });
        let values = reply.values.map(|amounts| self.values(&groups, &meanings, &amounts));
        Reply { values, ..reply }
    }

    /// Deals the chosen solutions out to the members. A group's own parts of the incumbent come before its shared ones.
    fn values(&self, groups: &[Vec<Member>], meanings: &[Meaning], amounts: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.model.column_count()];
        let mut waiting: Vec<Vec<usize>> =
            groups.iter().map(|members| (0..members.len()).collect()).collect();
        for (meaning, &amount) in meanings.iter().zip(amounts) {
            let mut taken: Vec<&Solution> = Vec::new();
            match *meaning {
                Meaning::Lone(column) => values[column] = amount,
                Meaning::Current { group, member } if amount > 0.5 => {
                    waiting[group].retain(|&other| other != member);
                    taken.extend(&groups[group][member].current);
                }
                Meaning::Current { .. } => {}
                Meaning::Shared { group, number } => {
                    let staying = waiting[group].len().saturating_sub(amount.round() as usize);
                    let takers = waiting[group].drain(staying..);
                    taken.extend(takers.map(|member| &groups[group][member].solutions[number]));
                }
            }
            for &(column, value) in taken.into_iter().flatten() {
                values[column] = value;
            }
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::Ending;
    use crate::model::Decomposition;

    /// Thirty blocks each take one of three sizes, which must add up to 101. Only the size 3 is odd, and it is costly.
    #[test]
    fn identical_blocks_are_counted_and_not_permuted() {
        let mut model = Model::default();
        let mut decomposition = Decomposition::new();
        let mut sizes = Vec::new();
        for _ in 0..30 {
            let choices = [(2.0, 2.0), (4.0, 4.0), (3.0, 10.0)]
                .map(|(size, cost)| (model.add_binary("take", cost), size));
            decomposition.add_block([model.add_row("one", choices.map(|(take, _)| (take, 1.0)), 1.0..=1.0)]);
            sizes.extend(choices);
        }
        model.add_row("total", sizes, 101.0..=101.0);
        let master =
            Master::new(&model, &Layout::new(&model, &decomposition).unwrap(), Backend::Microlp).unwrap();
        let columns: Vec<u32> = (0..90).collect();
        let solve = |choices: usize, incumbent: Option<&[f64]>| {
            let offered = |block: &[u32]| block[..choices].iter().map(|&j| vec![(j as usize, 1.0)]).collect();
            let task = Task { node_limit: Some(200), ..Task::default() };
            let reply = master.solve(columns.chunks(3).map(|block| (block, offered(block))), incumbent, task);
            assert_eq!(reply.ending, Ending::Optimal);
            model.check(&reply.values.unwrap()).unwrap().objective()
        };
        assert_eq!(solve(3, None), 108.0);

        // With only the even sizes on offer, one block has to keep its part of the incumbent.
        let choice_of = |block: usize| if block < 19 { 2 } else { 1 };
        let incumbent: Vec<f64> = (0..90).map(|j| f64::from(j % 3 == choice_of(j / 3))).collect();
        assert_eq!(solve(2, Some(&incumbent)), 108.0);
    }
}
