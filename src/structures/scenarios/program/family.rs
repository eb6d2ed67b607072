//! What the solver is given for a stochastic program: a block for each scenario, or else the deterministic equivalent.

use std::fmt;
use std::sync::Arc;

use super::{Entry, Node, Program};
use crate::engine::relaxation::Decomposed;
use crate::engine::subproblem::Policy;
use crate::engine::{Family, Milp, Problem};
use crate::model::{Decomposition, Model, Rules};
use crate::structures::scenarios::blocks;
use crate::structures::scenarios::blocks::{Group, Scenarios, Shared};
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
        let (core, columns) = (&self.core.model, self.core.stages[node.stage].0.clone());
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
            scenario.path[..scenario.path.len() - 1].iter().for_each(|&node| holders[node].push(number));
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
        for row in self.core.stages[0].1.clone() {
            shared.model.push_row("", first.matrix.line(row), first.row_bounds(row));
        }
        shared
    }
}

impl Scenarios for Program {
    fn entries(&self) -> usize {
        let matrix = &self.core.model.matrix;
        let sizes: Vec<usize> = self
            .core
            .stages
            .iter()
            .map(|own| own.1.clone().map(|row| matrix.span(row).len()).sum())
            .collect();
        self.nodes.iter().flatten().map(|node| sizes[node.stage]).sum()
    }

    fn probabilities(&self) -> Vec<f64> {
        self.scenarios.iter().map(|own| own.probability).collect()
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
        self.nodes().into_iter().for_each(|node| self.add_columns(node, &mut model));
        model
    }

    fn relax(self: Arc<Self>, policy: Policy, team: &Team) -> Decomposed {
        blocks::relax(self.shared(), self, policy, team)
    }

    fn price_names(&self) -> Vec<String> {
        let (shared, mut names) = (self.shared(), Vec::new());
        for group in &shared.groups {
            for name in group.columns.clone().map(|column| shared.model.column_names.get(column)) {
                names.extend(
                    group.scenarios[1..].iter().map(|&own| format!("{name} in {}", self.scenarios[own].name)),
                );
            }
        }
        names
    }

    fn milp(&self) -> Result<Milp, String> {
        within_milp_limit(self.entries() as f64)?;
        let (mut model, mut blocks) =
            (self.decisions(), std::collections::BTreeMap::<usize, Vec<usize>>::new());
        for node in self.nodes() {
            let (own, columns) = self.scenario(node.scenario);
            for row in self.core.stages[node.stage].1.clone() {
                // All that follows from one node of the second stage is a block.
                if node.stage > 0 {
                    blocks.entry(self.scenarios[node.scenario].path[1]).or_default().push(model.row_count());
                }
                let terms = own.matrix.line(row).map(|(column, value)| (columns[column], value));
                model.push_row(Self::name(node, own.row_names.get(row)), terms, own.row_bounds(row));
            }
        }
        let blocks = Decomposition { blocks: blocks.into_values().collect() };
        let problem = Problem::new(model);
        Ok(Milp {
            problem: if blocks.blocks.len() > 1 { problem.with_decomposition(blocks) } else { problem },
            complete: true,
        })
    }

    fn binaries(&self) -> Option<usize> {
        None
    }

    fn prefers_milp(&self) -> bool {
        self.scenarios.len() == 1 || !self.core.model.integer.contains(&true)
    }
}
