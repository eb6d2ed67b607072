//! The restricted master as a MILP: it picks one of the given solutions for each block.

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

impl Master {
    /// `model` is minimised. Nothing if blocks share columns.
    pub fn new(model: &Model, layout: &Layout, backend: Backend) -> Option<Self> {
        (layout.linking_columns.is_empty() && !layout.block_rows.is_empty()).then_some(())?;
        let mut coupled = model.block(&layout.coupling_rows, &(0..model.column_count()).collect::<Vec<_>>());
        (coupled.cost, coupled.constant) = (model.cost.clone(), model.constant);
        Some(Self { by_column: coupled.matrix.transposed(model.column_count()), model: coupled, backend })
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
        // Each of the master's columns stands for some values of the model's.
        let (mut master, mut meanings, mut start) = (Model::default(), Sparse::default(), Vec::new());
        let (mut in_block, mut groups) = (vec![false; model.column_count()], Vec::new());
        for (columns, solutions) in blocks {
            let columns = || columns.iter().map(|&column| column as usize);
            let own: Option<Solution> = incumbent
                .map(|values| columns().map(|j| (j, values[j])).filter(|own| own.1 != 0.0).collect());
            let first = master.column_count();
            for solution in own.iter().chain(solutions.iter().filter(|&other| Some(other) != own.as_ref())) {
                start.push(f64::from(master.column_count() == first));
                meanings.push(solution.iter().copied());
                master.add_binary("", meanings.dot(meanings.lines() - 1, &model.cost));
            }
            columns().for_each(|column| in_block[column] = true);
            groups.push(first..master.column_count());
        }
        for column in (0..model.column_count()).filter(|&column| !in_block[column]) {
            start.push(incumbent.map_or(0.0, |values| values[column]));
            meanings.push([(column, 1.0)]);
            master.add_column("", model.cost[column], model.bounds(column), model.integer[column]);
        }

        let mut usage = Sparse::default();
        for choice in 0..meanings.lines() {
            let entries = |(column, amount): (usize, f64)| {
                self.by_column.line(column).map(move |(row, value)| (row, value * amount))
            };
            usage.push(meanings.line(choice).flat_map(entries));
        }
        let by_row = usage.transposed(model.row_count());
        (0..model.row_count())
            .for_each(|row| _ = master.push_row("", by_row.line(row), model.row_bounds(row)));
        groups
            .into_iter()
            .for_each(|group| _ = master.push_row("", group.map(|choice| (choice, 1.0)), (1.0, 1.0)));

        master.constant = model.constant;
        let reply = self.backend.solve(&master, &Task { start: incumbent.map(|_| start), ..task });
        let in_columns = |amounts: Vec<f64>| {
            let mut values = vec![0.0; model.column_count()];
            for (choice, amount) in amounts.into_iter().enumerate() {
                let amount = if master.integer[choice] { amount.round() } else { amount };
                meanings.line(choice).for_each(|(column, value)| values[column] += value * amount);
            }
            values
        };
        Reply { values: reply.values.map(in_columns), ..reply }
    }
}
