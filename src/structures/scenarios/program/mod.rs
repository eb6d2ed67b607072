//! Stochastic programs: a core model in stages, and a tree of changes to it.
//!
//! The decisions are the columns of every node of the tree, stage by stage. The rows stay with the core, and a scenario's
//! model is made when it is needed.

mod family;
mod generate;
mod show;
mod variants;

pub use generate::server_location;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::model::{Model, Sense, Sparse};

/// A number of the core model that may be random.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Entry {
    /// By row and column.
    Coefficient(usize, usize),
    Side(usize),
    Cost(usize),
    Lower(usize),
    Upper(usize),
}

/// New values. Of two for one entry, the later counts.
pub type Changes = Vec<(Entry, f64)>;

/// The model that the scenarios change.
#[derive(Clone, Debug)]
pub struct Core {
    pub model: Model,
    /// Each row's right-hand side. Its range moves with that.
    pub sides: Vec<f64>,
    /// Each stage's columns and rows.
    pub stages: Vec<(Range<usize>, Range<usize>)>,
}

#[derive(Clone, Debug)]
pub struct Scenario {
    pub name: String,
    pub probability: f64,
    /// Its node in each stage.
    pub path: Vec<usize>,
}

#[derive(Clone, Debug)]
struct Node {
    stage: usize,
    /// The first scenario that passes through it.
    scenario: usize,
    probability: f64,
    first_column: usize,
}

#[derive(Clone, Debug)]
pub struct Program {
    core: Core,
    scenarios: Arc<[Scenario]>,
    /// What becomes known at each node, and the nodes that some scenario passes through.
    changes: Arc<[Changes]>,
    nodes: Arc<[Option<Node>]>,
    columns: usize,
}

impl Core {
    fn stage_columns(&self, stage: usize) -> Range<usize> {
        let (columns, _) = &self.stages[stage];
        columns.clone()
    }

    fn stage_rows(&self, stage: usize) -> Range<usize> {
        let (_, rows) = &self.stages[stage];
        rows.clone()
    }

    pub fn stage_of(&self, entry: Entry) -> usize {
        match entry {
            Entry::Coefficient(row, _) | Entry::Side(row) => {
                self.stages.partition_point(|(_, rows)| rows.end <= row)
            }
            Entry::Cost(column) | Entry::Lower(column) | Entry::Upper(column) => {
                self.stages.partition_point(|(columns, _)| columns.end <= column)
            }
        }
    }

    pub fn value(&self, entry: Entry) -> f64 {
        match entry {
            Entry::Coefficient(row, column) => self
                .model
                .matrix
                .line(row)
                .find(|&(other, _)| other == column)
                .map_or(0.0, |(_, value)| value),
            Entry::Side(row) => self.sides[row],
            Entry::Cost(column) => self.model.cost[column],
            Entry::Lower(column) => self.model.lower[column],
            Entry::Upper(column) => self.model.upper[column],
        }
    }

    fn changed(&self, changes: impl Iterator<Item = (Entry, f64)>) -> Model {
        let core = &self.model;
        let mut model = core.clone();
        let mut coefficients = BTreeMap::new();
        for (entry, value) in changes {
            match entry {
                Entry::Coefficient(row, column) => _ = coefficients.insert((row, column), value),
                Entry::Side(row) => {
                    let moved = |end: f64| match end {
                        _ if end == self.sides[row] => value,
                        _ if end.is_infinite() => end,
                        _ => end - self.sides[row] + value,
                    };
                    model.row_lower[row] = moved(core.row_lower[row]);
                    model.row_upper[row] = moved(core.row_upper[row]);
                }
                Entry::Cost(column) => model.cost[column] = value,
                Entry::Lower(column) => model.lower[column] = value,
                Entry::Upper(column) => model.upper[column] = value,
            }
        }
        if !coefficients.is_empty() {
            model.matrix = Sparse::with_capacity(core.row_count(), core.matrix.values.len());
            for row in 0..core.row_count() {
                let kept =
                    core.matrix.line(row).filter(|&(column, _)| !coefficients.contains_key(&(row, column)));
                let new =
                    coefficients.range((row, 0)..(row + 1, 0)).map(|(&(_, column), &value)| (column, value));
                model.matrix.push(kept.chain(new));
            }
        }
        model
    }
}

impl Program {
    /// `changes` are by node. All scenarios share their first node, and each has its last to itself.
    pub fn new(core: Core, changes: Vec<Changes>, scenarios: Vec<Scenario>) -> Self {
        let mut nodes = vec![None::<Node>; changes.len()];
        let mut columns = 0;
        for stage in 0..core.stages.len() {
            for (number, scenario) in scenarios.iter().enumerate() {
                let node = nodes[scenario.path[stage]].get_or_insert_with(|| {
                    let first_column = columns;
                    columns += core.stage_columns(stage).len();
                    Node { stage, scenario: number, probability: 0.0, first_column }
                });
                // The probabilities may be rounded, but the first stage is certain.
                node.probability = if stage == 0 { 1.0 } else { node.probability + scenario.probability };
            }
        }
        Self { core, scenarios: scenarios.into(), changes: changes.into(), nodes: nodes.into(), columns }
    }

    #[must_use]
    pub fn maximised(&self) -> Self {
        let mut program = self.clone();
        program.core.model.sense = Sense::Maximize;
        program
    }

    pub fn scenario_count(&self) -> usize {
        self.scenarios.len()
    }

    fn changes_of(&self, scenario: usize) -> impl Iterator<Item = (Entry, f64)> {
        self.scenarios[scenario].path.iter().flat_map(|&node| &self.changes[node]).copied()
    }

    /// The core as one scenario has it.
    pub(crate) fn model_of(&self, scenario: usize) -> Model {
        self.core.changed(self.changes_of(scenario))
    }

    fn nodes_of(&self, scenario: usize) -> impl Iterator<Item = &Node> {
        self.scenarios[scenario].path.iter().flat_map(|&node| &self.nodes[node])
    }

    /// The decision behind each column of a scenario's model.
    fn columns_of(&self, scenario: usize) -> impl Iterator<Item = usize> {
        self.nodes_of(scenario)
            .flat_map(|node| node.first_column..node.first_column + self.core.stage_columns(node.stage).len())
    }

    /// In the order of their columns.
    fn nodes(&self) -> Vec<&Node> {
        let mut nodes: Vec<&Node> = self.nodes.iter().flatten().collect();
        // A stage may have no columns.
        nodes.sort_by_key(|node| (node.stage, node.first_column));
        nodes
    }

    /// What a solution costs if each scenario comes true, or the row that it then breaks.
    pub(crate) fn scenario_costs(&self, values: &[f64]) -> Result<Vec<f64>, String> {
        let cost = |(number, scenario): (usize, &Scenario)| {
            let scenario_values: Vec<f64> = self.columns_of(number).map(|column| values[column]).collect();
            let checked = self.model_of(number).check(&scenario_values);
            checked
                .map(|solution| solution.objective())
                .map_err(|fault| format!("in scenario {}, {fault}", scenario.name))
        };
        self.scenarios.iter().enumerate().map(cost).collect()
    }

    /// The first stage's columns that are not 0, by name.
    pub fn first_stage(&self, values: &[f64]) -> Vec<(String, f64)> {
        let named = self.core.model.column_names.iter().zip(values).take(self.core.stage_columns(0).len());
        named.filter(|&(_, &value)| value != 0.0).map(|(name, &value)| (name.to_owned(), value)).collect()
    }
}
