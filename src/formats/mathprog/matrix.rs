//! From the rows that the statements have made to a [`Model`], and from its solution back to the variables.
//!
//! Unlike in `glpsol`, a variable that stands in no row has a value within its bounds.

use std::sync::Arc;

use super::machine::{Machine, Row};
use super::parse::code;
use super::syntax::{Attribute, Object, Position, Role};
use crate::formats::number::INFINITE;
use crate::model::Model;
use crate::model::indices::Titles;
use crate::solver::Duals;

fn opened((lower, upper): (f64, f64)) -> (f64, f64) {
    (
        if lower <= -INFINITE { f64::NEG_INFINITY } else { lower },
        if upper >= INFINITE { f64::INFINITY } else { upper },
    )
}

/// Each index as the declaration has it, such as `j in JOBS`.
fn titles(text: &str, object: &Object) -> Vec<String> {
    let mut titles = Vec::new();
    for entry in &object.domain.entries {
        let set = code(entry.set.span.of(text)).replace('`', "");
        for position in &entry.positions {
            let Position::Dummy { name, .. } = position else { continue };
            titles.push(name.map_or(set.clone(), |name| format!("{} in {set}", name.of(text))));
        }
    }
    titles
}

impl Machine<'_> {
    /// As in GLPK, these are the variables that stand in some row. They come in the order of their declarations.
    fn columns(&self) -> Vec<usize> {
        let mut is_used = vec![false; self.variables.len()];
        self.rows.iter().flat_map(|row| &row.body.terms).for_each(|term| is_used[term.0] = true);
        let mut columns: Vec<usize> = (0..is_used.len()).filter(|&variable| is_used[variable]).collect();
        columns.sort_by_key(|&variable| self.variables[variable].member);
        columns
    }

    fn is_constraint(&self, row: &Row) -> bool {
        matches!(self.object(row.member.object).role, Role::Constraint(..))
    }

    /// With a note if there are several objectives.
    pub fn model(&self) -> (Model, Option<String>) {
        let mut model = Model::default();
        let mut column_of = vec![0; self.variables.len()];
        for number in self.columns() {
            let variable = &self.variables[number];
            let attributes = &self.object(variable.member.object).attributes;
            let is_integer = attributes
                .iter()
                .any(|attribute| matches!(attribute, Attribute::Integer | Attribute::Binary));
            column_of[number] = model
                .add_column(self.name_of(variable.member), 0.0, opened(variable.bounds), is_integer)
                .index();
        }
        let (constraints, objectives): (Vec<&Row>, Vec<&Row>) =
            self.rows.iter().partition(|row| self.is_constraint(row));
        for row in constraints {
            let terms = row.body.terms.iter().map(|&(variable, value)| (column_of[variable], value));
            model.push_row(self.name_of(row.member), terms, opened(row.bounds));
        }
        if let Some(objective) = objectives.first()
            && let Role::Objective(sense, _) = self.object(objective.member.object).role
        {
            (model.sense, model.constant) = (sense, objective.body.constant);
            objective
                .body
                .terms
                .iter()
                .for_each(|&(variable, value)| model.cost[column_of[variable]] = value);
        }
        let objects = self.statements.iter().filter_map(|statement| statement.object());
        let titles: Titles =
            objects.map(|object| (object.name.of(self.text).to_owned(), titles(self.text, object))).collect();
        model.declared = Some(Arc::new(titles));
        let note = |first: &&Row| {
            format!(
                "The model has {} objectives, and the first, {}, is solved.",
                objectives.len(),
                self.name_of(first.member)
            )
        };
        (model, objectives.first().filter(|_| objectives.len() > 1).map(note))
    }

    pub fn take_solution(&mut self, values: &[f64], duals: Option<&Duals>) {
        for (column, variable) in self.columns().into_iter().enumerate() {
            self.variables[variable].value = values[column];
            self.variables[variable].dual = duals.map_or(0.0, |duals| duals.reduced_costs[column]);
        }
        let constraints: Vec<usize> =
            (0..self.rows.len()).filter(|&row| self.is_constraint(&self.rows[row])).collect();
        for (row, &dual) in constraints.into_iter().zip(duals.iter().flat_map(|duals| &duals.rows)) {
            self.rows[row].dual = dual;
        }
    }
}
