//! Recombination: one small MILP picks, for each block, one of the solutions that the block has had.
//!
//! The choices are whole solutions, so this MILP's LP bound is near the Lagrangian one and it solves far more
//! easily than the model. It gets more to choose from by two kinds of variation: the prices are shaken, and
//! each block is nudged to use one unit more or less of one row.

use rand::{Rng, SeedableRng};

use crate::backend::{Backend, Task};
use crate::model::{Layout, Model, Sparse};
use crate::oracle::{Infeasible, Relaxation};
use crate::work::{Deadline, Random};

/// Shaking grows or shrinks so that about this share of the blocks find a new solution.
const NOVELTY: f64 = 0.35;
/// Variations per turn.
const SHAKES: u32 = 6;
const MOST_NUDGES: usize = 12;
const NODES: u64 = 1000;

pub struct Recombiner {
    /// With an objective to minimise, and only the coupling rows.
    model: Model,
    by_column: Sparse,
    backend: Backend,
    shake: f64,
    /// A penalty that outweighs the cost of any one column.
    firm: f64,
    /// The coupling rows that blocks can change, each with its smallest change, and the nudges given so far.
    rows: Vec<(usize, f64)>,
    nudges: usize,
    random: Random,
}

impl Recombiner {
    /// `units` are the relaxation's rows' units, and `price` is the size of a typical multiplier. Nothing if blocks share columns.
    pub fn new(
        model: &Model,
        layout: &Layout,
        units: &[f64],
        backend: Backend,
        price: f64,
        seed: u64,
    ) -> Option<Self> {
        if !layout.linking_columns.is_empty() || layout.block_rows.is_empty() {
            return None;
        }
        let mut coupled = model.block(&layout.coupling_rows, &(0..model.column_count()).collect::<Vec<_>>());
        coupled.cost = model.cost.iter().map(|cost| model.sense.sign() * cost).collect();
        let by_column = coupled.matrix.transposed(model.column_count());
        let free = |row: usize| {
            coupled.matrix.line(row).filter(|&(column, _)| model.lower[column] < model.upper[column])
        };
        let smallest =
            |row: usize| Some((row, free(row).map(|term| term.1.abs()).reduce(f64::min)? / units[row].abs()));
        let rows: Vec<_> = (0..coupled.row_count()).filter_map(smallest).collect();
        let finest = rows.iter().fold(1.0f64, |least, row| least.min(row.1));
        let firm = 2.0 * model.cost.iter().fold(price, |most, cost| most.max(cost.abs())) / finest;
        Some(Self {
            model: coupled,
            by_column,
            backend,
            shake: 0.5 * price,
            firm,
            rows,
            nudges: 0,
            random: Random::seed_from_u64(seed),
        })
    }

    /// The number of times that [`vary`](Self::vary) should be called before combining.
    pub fn variations(&self) -> u32 {
        1 + SHAKES + (2 * self.rows.len()).min(MOST_NUDGES) as u32
    }

    /// Has the blocks solve the `number`-th variation on the prices `best`, for them to remember.
    pub fn vary(
        &mut self,
        number: u32,
        relaxation: &mut Relaxation,
        best: &[f64],
        deadline: &Deadline,
    ) -> Result<(), Infeasible> {
        if number == 0 {
            return relaxation.evaluate(best, true, deadline).map(drop);
        }
        let discoveries = |relaxation: &Relaxation| -> Vec<u64> {
            relaxation.blocks.iter().filter_map(|block| Some(block.memory()?.discoveries)).collect()
        };
        let before = discoveries(relaxation);
        if number > SHAKES {
            let ((row, unit), sign) =
                (self.rows[self.nudges / 2 % self.rows.len()], [1.0, -1.0][self.nudges % 2]);
            // Once every row has had its nudges, larger ones follow.
            let amount = 1 + self.nudges / (2 * self.rows.len()) % 3;
            self.nudges += 1;
            return relaxation.nudge(best, row, sign * unit * amount as f64, self.firm, deadline);
        }
        let mut prices: Vec<f64> =
            best.iter().map(|price| price + self.shake * self.random.random_range(-1.0..1.0)).collect();
        relaxation.coupling.project(&mut prices);
        relaxation.evaluate(&prices, false, deadline)?;
        let novel = discoveries(relaxation).iter().zip(&before).filter(|(now, before)| now > before).count();
        self.shake = (self.shake * if (novel as f64) < NOVELTY * before.len() as f64 { 2.0 } else { 0.6 })
            .min(self.firm);
        Ok(())
    }

    /// The best combination found, unchecked. The incumbent's blocks are among the choices.
    pub fn combine(
        &self,
        relaxation: &Relaxation,
        incumbent: Option<&[f64]>,
        deadline: &Deadline,
    ) -> Option<Vec<f64>> {
        let model = &self.model;
        // Each of the master's columns stands for some values of the model's.
        let (mut master, mut meanings, mut start) = (Model::default(), Sparse::default(), Vec::new());
        let (mut in_block, mut groups) = (vec![false; model.column_count()], Vec::new());
        for memory in relaxation.blocks.iter().filter_map(|block| block.memory()) {
            let columns: Vec<usize> =
                memory.columns.iter().flatten().map(|&column| column as usize).collect();
            let own: Option<Vec<f64>> =
                incumbent.map(|values| columns.iter().map(|&column| values[column]).collect());
            let first = master.column_count();
            for solution in
                own.iter().chain(memory.solutions.iter().filter(|&other| Some(other) != own.as_ref()))
            {
                start.push(f64::from(master.column_count() == first));
                meanings.push(columns.iter().copied().zip(solution.iter().copied()));
                master.add_binary("", meanings.dot(meanings.lines() - 1, &model.cost));
            }
            columns.iter().for_each(|&column| in_block[column] = true);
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

        let task = Task {
            start: incumbent.map(|_| start),
            node_limit: Some(NODES),
            gap: 1e-6,
            ..Task::for_solutions(deadline)
        };
        let mut values = vec![0.0; model.column_count()];
        for (choice, amount) in self.backend.solve(&master, &task).values?.into_iter().enumerate() {
            let amount = if master.integer[choice] { amount.round() } else { amount };
            meanings.line(choice).for_each(|(column, value)| values[column] += value * amount);
        }
        Some(values)
    }
}
