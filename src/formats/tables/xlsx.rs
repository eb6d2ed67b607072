//! Tables as a workbook, with a tab for each.

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::{Cell, Table};

/// Excel allows 31 letters, and a number may have to follow.
const LONGEST_TAB_NAME: usize = 26;

/// A name that Excel takes, and that no tab has yet.
fn tab_name(wanted: &str, taken: &mut Vec<String>) -> String {
    let allowed =
        |letter: char| if "[]:*?/\\'".contains(letter) || letter.is_control() { '_' } else { letter };
    let stem: String = wanted.chars().take(LONGEST_TAB_NAME).map(allowed).collect();
    let mut name = stem.clone();
    let mut number = 1;
    while taken.contains(&name.to_lowercase()) {
        number += 1;
        name = format!("{stem} {number}");
    }
    taken.push(name.to_lowercase());
    name
}

fn fill(tab: &mut Worksheet, table: &Table) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    let top = u32::from(!table.title.is_empty());
    for (text, column) in table.heading.iter().zip(0..) {
        tab.write_string_with_format(top, column, text, &bold)?;
    }
    for (cells, row) in table.rows.iter().zip(top + 1..) {
        for (cell, column) in cells.iter().zip(0..) {
            match cell {
                Cell::Empty => continue,
                Cell::Text(text) => tab.write_string(row, column, text)?,
                Cell::Number(value) => tab.write_number(row, column, *value)?,
            };
        }
    }
    // The title comes after the widths are set, since it may run over several columns.
    tab.autofit().set_freeze_panes(top + 1, table.keys.min(3) as u16)?;
    if top > 0 {
        tab.write_string_with_format(0, 0, &table.title, &bold)?;
    }
    Ok(())
}

/// The error is a cause, for a person.
pub fn xlsx(tables: &[Table]) -> Result<Vec<u8>, String> {
    let write = || {
        let mut workbook = Workbook::new();
        // Excel keeps this name for itself.
        let mut taken = vec!["history".to_owned()];
        for table in tables {
            fill(workbook.add_worksheet().set_name(tab_name(&table.name, &mut taken))?, table)?;
        }
        workbook.save_to_buffer()
    };
    write().map_err(|error| match error {
        XlsxError::RowColumnLimitError => {
            "a table has more rows than a workbook holds, so it needs CSV".to_owned()
        }
        error => error.to_string(),
    })
}
