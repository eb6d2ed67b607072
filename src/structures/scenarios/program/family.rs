//! What the solver is given for a stochastic program: a block for each scenario, or else the deterministic equivalent.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::{Entry, Node, Program};
use crate::engine::relaxation::{BlockBlueprint, Blueprint, Decomposed};
use crate::engine::subproblem::Policy;
use crate::engine::{Family, Milp, Problem};
use crate::model::{Decomposition, Model, Rules};
use crate::structures::scenarios::blocks::{self, Group, Scenarios, Shared};
use crate::structures::schedule::within_milp_limit;
use crate::work::Team;

/// Written straight into a model's names, of which there may be millions.
struct Name<'a> {
    stem: &'a str,
    scenario: Option<usize>,
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.stem)?;
        self.scenario.map_or(Ok(()), |scenario| write!(formatter, "@{scenario}"))
    }
}

impl Program {
    /// After the first stage, a name ends with the number of the first scenario that has the node.
    fn name<'a>(node: &Node, name: &'a str) -> Name<'a> {
        Name { stem: name, scenario: (node.stage > 0).then_some(node.scenario + 1) }
    }

    /// Adds a node's columns, with their expected costs.
    fn add_columns(&self, node: &Node, model: &mut Model) {
        let core = &self.core.model;
        let columns = self.core.stage_columns(node.stage);
        let first = model.column_count();
        for column in columns.clone() {
            let name = Self::name(node, core.column_names.get(column));
            let cost = node.probability * core.cost[column];
            model.add_column(name, cost, (core.lower[column], core.upper[column]), core.integer[column]);
        }
        let place = |column: usize| first + column - columns.start;
        for (entry, value) in
            self.changes_of(node.scenario).filter(|&(entry, _)| self.core.stage_of(entry) == node.stage)
        {
            match entry {
                Entry::Cost(column) => model.cost[place(column)] = node.probability * value,
                Entry::Lower(column) => model.lower[place(column)] = value,
                Entry::Upper(column) => model.upper[place(column)] = value,
                Entry::Coefficient(..) | Entry::Side(_) => {}
            }
        }
    }

    fn shared(&self) -> Shared {
        let mut holders = vec![Vec::new(); self.nodes.len()];
        for (number, scenario) in self.scenarios.iter().enumerate() {
            for &node in &scenario.path[..scenario.path.len() - 1] {
                holders[node].push(number);
            }
        }
        let mut shared =
            Shared { model: Model::new(self.core.model.sense), groups: Vec::new(), columns: self.columns };
        for node in self.nodes().into_iter().take_while(|node| node.stage + 1 < self.core.stages.len()) {
            self.add_columns(node, &mut shared.model);
            let scenarios = std::mem::take(&mut holders[self.scenarios[node.scenario].path[node.stage]]);
            let columns = node.first_column..shared.model.column_count();
            shared.groups.push(Group {
                stage: node.stage,
                columns,
                scenarios,
                first_row: 0,
                units: Vec::new(),
            });
        }
        let first = self.model_of(0);
        for row in self.core.stage_rows(0) {
            shared.model.push_row("", first.matrix.line(row), first.row_bounds(row));
        }
        shared
    }
}

impl Scenarios for Program {
    fn entries(&self) -> usize {
        let matrix = &self.core.model.matrix;
        let entries_of = |stage: usize| self.core.stage_rows(stage).map(|row| matrix.span(row).len()).sum();
        let sizes: Vec<usize> = (0..self.core.stages.len()).map(entries_of).collect();
        self.nodes.iter().flatten().map(|node| sizes[node.stage]).sum()
    }

    fn probabilities(&self) -> Vec<f64> {
        self.scenarios.iter().map(|scenario| scenario.probability).collect()
    }

    fn scenario(&self, number: usize) -> (Model, Vec<usize>) {
        (self.model_of(number), self.columns_of(number).collect())
    }
}

impl Rules for Program {
    fn check(&self, values: &[f64]) -> Result<f64, String> {
        self.scenario_costs(values).map(|_| 0.0)
    }

    fn cost_units(&self) -> Vec<f64> {
        Vec::new()
    }

    fn only_defers_rows(&self) -> bool {
        true
    }

    fn auxiliary_prefixes(&self) -> &'static [&'static str] {
        &[]
    }

    fn auxiliaries(&self, _values: &[f64]) -> Vec<(String, f64)> {
        Vec::new()
    }
}

impl Family for Program {
    fn decisions(&self) -> Model {
        let mut model = Model { constant: self.core.model.constant, ..Model::new(self.core.model.sense) };
        for node in self.nodes() {
            self.add_columns(node, &mut model);
        }
        model
    }

    fn relax(self: Arc<Self>, policy: Policy, team: &Team) -> Decomposed {
        blocks::relax(self.shared(), self, policy, team)
    }

    fn price_names(&self) -> Vec<String> {
        let shared = self.shared();
        let mut names = Vec::new();
        for group in &shared.groups {
            for name in group.columns.clone().map(|column| shared.model.column_names.get(column)) {
                for &scenario in &group.scenarios[1..] {
                    names.push(format!("{name} in {}", self.scenarios[scenario].name));
                }
            }
        }
        names
    }

    fn milp(&self) -> Result<Milp, String> {
        within_milp_limit(self.entries() as f64)?;
        let mut model = self.decisions();
        let mut blocks = BTreeMap::<usize, Vec<usize>>::new();
        for node in self.nodes() {
            let (scenario, columns) = self.scenario(node.scenario);
            for row in self.core.stage_rows(node.stage) {
                // All that follows from one node of the second stage is a block.
                if node.stage > 0 {
                    blocks.entry(self.scenarios[node.scenario].path[1]).or_default().push(model.row_count());
                }
                let terms = scenario.matrix.line(row).map(|(column, value)| (columns[column], value));
                model.push_row(
                    Self::name(node, scenario.row_names.get(row)),
                    terms,
                    scenario.row_bounds(row),
                );
            }
        }
        let blocks = Decomposition { blocks: blocks.into_values().collect() };
        let problem = Problem::new(model);
        Ok(Milp {
            problem: if blocks.blocks.len() > 1 { problem.with_decomposition(blocks) } else { problem },
            complete: true,
        })
    }

    fn blueprint(&self) -> Option<Blueprint> {
        let mut rows = BTreeMap::new();
        let mut first = 0;
        for node in self.nodes() {
            let count = self.core.stage_rows(node.stage).len();
            rows.insert((node.stage, node.scenario), first..first + count);
            first += count;
        }
        let block = |number: usize| {
            let rows = self.nodes_of(number).flat_map(|node| rows[&(node.stage, node.scenario)].clone());
            let block = BlockBlueprint::new(rows.collect(), self.columns_of(number).collect(), false);
            BlockBlueprint { weight: self.scenarios[number].probability, ..block }
        };
        Some(Blueprint { blocks: (0..self.scenarios.len()).map(block).collect(), ..Blueprint::default() })
    }

    fn binaries(&self) -> Option<usize> {
        None
    }

    fn prefers_milp(&self) -> bool {
        self.scenarios.len() == 1 || !self.core.model.integer.contains(&true)
    }
}
