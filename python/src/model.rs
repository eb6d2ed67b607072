//! A model from arrays. They cross as bytes, which the stable ABI allows and which needs no call per entry.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use slblr::internal::blocks_without;
use slblr::{Column, Decomposition, Model, Problem, Row, Sense};

/// Python has checked that the lengths fit each other. Numbers are 64 bits wide, and flags 8.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Arrays {
    maximize: bool,
    constant: f64,
    cost: PyBackedBytes,
    lower: PyBackedBytes,
    upper: PyBackedBytes,
    integer: PyBackedBytes,
    row_lower: PyBackedBytes,
    row_upper: PyBackedBytes,
    /// The matrix by rows.
    starts: PyBackedBytes,
    indices: PyBackedBytes,
    values: PyBackedBytes,
    /// Each row's block from 0, or −1.
    row_blocks: Option<PyBackedBytes>,
    /// In place of those: whether each row is priced.
    relaxed: Option<PyBackedBytes>,
    column_names: Option<Vec<String>>,
    row_names: Option<Vec<String>>,
}

pub fn floats(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&own| f64::from_ne_bytes(own))
}

pub fn bytes(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_ne_bytes()).collect()
}

/// Joined by line breaks, which is far faster than a list.
pub fn column_names(model: &Model) -> String {
    model.columns().map(|column| model.column_name(column)).collect::<Vec<_>>().join("\n")
}

fn integers(bytes: &[u8]) -> impl Iterator<Item = i64> {
    bytes.as_chunks().0.iter().map(|&own| i64::from_ne_bytes(own))
}

fn name(names: Option<&[String]>, letter: char, number: usize) -> String {
    names.map_or_else(|| format!("{letter}{number}"), |names| names[number].clone())
}

impl Arrays {
    pub fn problem(&self) -> Problem {
        let mut model = Model::new(if self.maximize { Sense::Maximize } else { Sense::Minimize });
        model.set_constant(self.constant);
        let add_column = |(number, (cost, (lower, upper))): (usize, (f64, (f64, f64)))| {
            let name = name(self.column_names.as_deref(), 'x', number);
            match self.integer[number] {
                0 => model.add_continuous(name, cost, lower..=upper),
                _ => model.add_integer(name, cost, lower..=upper),
            }
        };
        let columns = floats(&self.cost).zip(floats(&self.lower).zip(floats(&self.upper)));
        let columns: Vec<Column> = columns.enumerate().map(add_column).collect();
        let mut terms =
            integers(&self.indices).map(|column| columns[column as usize]).zip(floats(&self.values));
        let lengths =
            integers(&self.starts).zip(integers(&self.starts).skip(1)).map(|(from, to)| (to - from) as usize);
        let add_row = |(number, (length, (lower, upper))): (usize, (usize, (f64, f64)))| {
            model.add_row(
                name(self.row_names.as_deref(), 'r', number),
                terms.by_ref().take(length),
                lower..=upper,
            )
        };
        let rows: Vec<Row> = lengths
            .zip(floats(&self.row_lower).zip(floats(&self.row_upper)))
            .enumerate()
            .map(add_row)
            .collect();
        if let Some(relaxed) = &self.relaxed {
            let blocks = blocks_without(&model, |row| relaxed[row] != 0);
            return Problem::new(model).with_decomposition(blocks);
        }
        let Some(labels) = &self.row_blocks else { return Problem::new(model) };
        let mut blocks = vec![Vec::new(); integers(labels).max().map_or(0, |last| (last + 1) as usize)];
        integers(labels)
            .zip(rows)
            .filter(|own| own.0 >= 0)
            .for_each(|(block, row)| blocks[block as usize].push(row));
        let mut decomposition = Decomposition::new();
        blocks.into_iter().for_each(|rows| _ = decomposition.add_block(rows));
        Problem::new(model).with_decomposition(decomposition)
    }
}
