//! Markdown tables: a column of labels, and then columns of numbers.

use std::borrow::Borrow;

pub fn line(cells: &[impl Borrow<str>]) -> String {
    format!("| {} |\n", cells.join(" | "))
}

pub fn heading(columns: &[impl Borrow<str>]) -> String {
    format!("{}|---|{}\n", line(columns), "--:|".repeat(columns.len() - 1))
}
