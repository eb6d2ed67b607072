//! An assignment as people type it into a spreadsheet: tables of costs, sizes and capacities, with names.
//!
//! The text becomes rows of cells, those become tables, each table gets its role, and the tables are matched by
//! their names.

mod cells;
mod join;
mod roles;
mod tables;
mod words;
mod workbook;

pub(super) use self::cells::records;
use self::cells::{Row, Sheet};
use self::tables::Table;
pub use self::workbook::read as read_workbook;
use super::notation::{Notation, is_number};
use super::reading::{Misfit, Reading, attempt, chosen};
use super::{Format, Input, ReadError, ReadOptions};
use crate::structures::packing::assignment::Assignment;

/// Cells take many times the memory of their text, and no one types more than this.
const LARGEST_SHEET: usize = 64 << 20;

/// Whether the text has rows that start or end with a name or a title, as a sheet does, so that a fault is a sheet's.
pub fn is_likely(text: &str, title_lines: usize) -> bool {
    let head = Sheet::head(text);
    let rows = head.rows.iter().filter(|row| row.line > title_lines);
    let named = rows.filter(|row| !is_number(&row.cells[0].text) || !is_number(row.text(row.last_column())));
    // Below a first row of numbers, one more heading or title is enough.
    let signs = |row: &Row| {
        let is_heading = head.has_cells() && row.cells.len() > 1 && row.numbers() == 0;
        let is_title = words::is_bare_role(&row.cells[0].text);
        match title_lines > 0 && (is_heading || is_title) {
            true => 2,
            false => usize::from(is_title) + usize::from(head.has_cells() && row.numbers() > 0),
        }
    };
    named.map(signs).sum::<usize>() >= 2
}

fn assignment(strips: &[Vec<Row>], semicolons: bool) -> Result<(Assignment, Vec<String>), ReadError> {
    let (mut all, mut notes) = (Vec::<Table>::new(), Vec::new());
    for strip in strips {
        all.extend(tables::find(strip, &mut notes)?);
    }
    let notation = Notation::of(all.iter().flat_map(|table| &table.cells).map(|cell| cell.text), semicolons);
    let parts = roles::assign(all, &mut notes)?;
    Ok((join::join(parts, notation, &mut notes)?, notes))
}

/// An empty column may lie within a table, or between two that stand side by side.
fn of_sheets(sheets: &[&Sheet], semicolons: bool) -> Result<(Assignment, Vec<String>), ReadError> {
    let whole: Vec<_> = sheets.iter().map(|sheet| sheet.without_empty_columns()).collect();
    assignment(&whole, semicolons).or_else(|error| {
        let strips: Vec<_> = sheets.iter().flat_map(|sheet| sheet.strips()).collect();
        if strips.len() > whole.len() { assignment(&strips, semicolons) } else { Err(error) }
    })
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Reading, Misfit> {
    attempt(Format::Sheet, |size| {
        if text.len() > LARGEST_SHEET {
            return Err(ReadError::whole(format!(
                "a sheet may hold {} MB, which is the limit",
                LARGEST_SHEET >> 20
            )));
        }
        let sheet = Sheet::new(text);
        let found = of_sheets(&[&sheet], sheet.has_semicolons())?;
        let ((instance, notes), _) = chosen(vec![found], options)?;
        *size = Some((instance.machines(), instance.jobs));
        Ok((Input::of_assignment(instance, notes), true))
    })
}
