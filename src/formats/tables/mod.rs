//! A solution or its prices as tables, by the indices in the names.
//!
//! In CSV a label that looks like a formula gets an apostrophe, so that a spreadsheet shows it as text.

mod family;
mod layout;
mod xlsx;

use serde::{Deserialize, Serialize};

pub use self::family::{Family, Kind, Solutions, of_prices};
pub use self::layout::Layout;
pub use self::xlsx::xlsx;
use super::schedules::csv_cell;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cell {
    Empty,
    /// It stays text, whatever it looks like.
    Text(String),
    Number(f64),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Table {
    /// For its tab.
    pub name: String,
    /// The line above it, if it is not empty.
    pub title: String,
    pub heading: Vec<String>,
    /// How many cells at the start of a row are indices.
    pub keys: usize,
    pub rows: Vec<Vec<Cell>>,
}

/// The tables below each other, each under its title.
pub fn csv(tables: &[Table]) -> String {
    let cell = |cell: &Cell| match cell {
        Cell::Empty => String::new(),
        Cell::Text(text) => csv_cell(text),
        Cell::Number(value) => value.to_string(),
    };
    let lines = |table: &Table| {
        let heading: Vec<String> = table.heading.iter().map(|text| csv_cell(text)).collect();
        let rows = table.rows.iter().map(|row| row.iter().map(cell).collect());
        let all = [vec![csv_cell(&table.title)], heading].into_iter().chain(rows);
        all.map(|cells: Vec<String>| cells.join(",") + "\n").collect::<String>()
    };
    tables.iter().map(lines).collect::<Vec<_>>().join("\n")
}

/// An assignment to type over, with a tab for each of its tables.
pub fn template() -> Vec<Table> {
    let tab = |name: &str, heading: &[&str], rows: [&[f64]; 3]| {
        let row = |(person, numbers): (&str, &[f64])| {
            [Cell::Text(person.to_owned())]
                .into_iter()
                .chain(numbers.iter().copied().map(Cell::Number))
                .collect()
        };
        Table {
            name: name.to_owned(),
            title: String::new(),
            heading: [name].iter().chain(heading).map(|&text| text.to_owned()).collect(),
            keys: 1,
            rows: ["Anna", "Ben", "Carla"].into_iter().zip(rows).map(row).collect(),
        }
    };
    let jobs = ["Wiring", "Tiling", "Painting", "Plumbing", "Roofing"];
    vec![
        tab(
            "Cost",
            &jobs,
            [&[40., 65., 30., 55., 90.], &[50., 45., 35., 70., 75.], &[45., 60., 25., 50., 95.]],
        ),
        tab("Hours", &jobs, [&[4., 6., 3., 5., 8.], &[5., 4., 4., 7., 7.], &[4., 5., 3., 4., 9.]]),
        tab("Capacity", &["Hours"], [&[10.], &[9.], &[8.]]),
    ]
}
