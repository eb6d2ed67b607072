//! The rows' duals and slacks, and the columns' reduced costs, as CSV.

use super::schedules::csv;
use crate::model::Model;
use crate::solver::Duals;
use crate::structures::schedule::Table;

fn write<'a>(
    heading: &'static [&'static str],
    names: impl Iterator<Item = &'a str>,
    columns: [&[f64]; 2],
) -> String {
    let line = |(place, name): (usize, &str)| {
        vec![name.to_owned(), columns[0][place].to_string(), columns[1][place].to_string()]
    };
    csv(&Table { heading, rows: names.enumerate().map(line).collect() })
}

pub fn write_rows(model: &Model, duals: &Duals) -> String {
    write(&["row", "dual", "slack"], model.row_names.iter(), [&duals.rows, &duals.slacks])
}

pub fn write_columns(model: &Model, duals: &Duals) -> String {
    write(
        &["column", "value", "reduced_cost"],
        model.column_names.iter(),
        [duals.solution.values(), &duals.reduced_costs],
    )
}
