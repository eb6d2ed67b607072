//! The tabs of an .xlsx or .ods file as sheets.
//!
//! An .ods tab may have 100,000,000 cells up to its last filled one.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xlsx};

use super::cells::{Cell, Row, Sheet, tidy};
use super::{of_sheets, words};
use crate::formats::error::quoted;
use crate::formats::reading::{Guess, Reading, chosen};
use crate::formats::text::{Workbook, composed};
use crate::formats::{Format, Input, ReadError, ReadOptions};

/// A sheet's reader knows only lines. So row r of tab t, both from 1, is the line t times this plus r.
const LINES_PER_TAB: usize = 10_000_000;
const MOST_TABS: usize = 100;

/// A tab's filled cells by row and column, from 0.
type Cells = BTreeMap<(usize, usize), String>;

struct Tab {
    name: String,
    is_hidden: bool,
    cells: Cells,
}

/// With no decimal mark, so that it is in no doubt itself, and settles none about numbers that were typed as text.
fn exact(value: f64) -> String {
    let text = value.to_string();
    text.split_once('.')
        .map_or(text.clone(), |(whole, fraction)| format!("{whole}{fraction}e-{}", fraction.len()))
}

/// Dates and times may be names, but are never taken for the numbers that a workbook keeps them as.
fn text(data: &Data) -> String {
    match data {
        Data::Float(value) => exact(*value),
        Data::DateTime(moment) => match moment.to_ymd_hms_milli() {
            _ if moment.is_duration() || moment.as_f64() < 1.0 => {
                let minutes = (moment.as_f64() * 24.0 * 60.0).round() as i64;
                format!("{}:{:02}", minutes / 60, minutes % 60)
            }
            (year, month, day, 0, 0, ..) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, ..) => format!("{year}-{month:02}-{day:02} {hour}:{minute:02}"),
        },
        other => tidy(&composed(&other.to_string()).replace('−', "-")),
    }
}

fn read_tabs<R: Reader<Cursor<B>>, B: AsRef<[u8]>>(
    bytes: B,
    mut cells: impl FnMut(&mut R, &str) -> Result<Cells, R::Error>,
) -> Result<Vec<Tab>, R::Error> {
    let mut book = R::new(Cursor::new(bytes))?;
    let sheets =
        book.sheets_metadata().to_vec().into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let tab = |sheet: calamine::Sheet| {
        let mut cells = cells(&mut book, &sheet.name)?;
        cells.retain(|_, text| !text.is_empty());
        Ok(Tab { is_hidden: sheet.visible != SheetVisible::Visible, name: sheet.name, cells })
    };
    sheets.take(MOST_TABS + 1).map(tab).collect()
}

fn tabs(kind: Workbook, bytes: &[u8]) -> Result<Vec<Tab>, String> {
    // Cell by cell, since one stray cell far away would make the whole range huge.
    let of_xlsx = |book: &mut Xlsx<_>, name: &str| {
        let (mut reader, mut cells) = (book.worksheet_cells_reader(name)?, Cells::new());
        while let Some(cell) = reader.next_cell()? {
            let (row, column) = cell.get_position();
            cells.insert((row as usize, column as usize), text(&cell.get_value().clone().into()));
        }
        Ok(cells)
    };
    let of_ods = |book: &mut Ods<_>, name: &str| {
        let range = book.worksheet_range(name)?;
        let (top, left) = range.start().map_or((0, 0), |(top, left)| (top as usize, left as usize));
        Ok(range.used_cells().map(|(row, column, data)| ((top + row, left + column), text(data))).collect())
    };
    match kind {
        Workbook::Xlsx => read_tabs(bytes, of_xlsx).map_err(|error| error.to_string()),
        Workbook::Ods => read_tabs(bytes, of_ods).map_err(|error| error.to_string()),
    }
}

impl Tab {
    /// A name such as "Cost" becomes the title of the tab's first table.
    fn sheet(&self, number: usize, is_alone: bool) -> Sheet {
        let mut rows: Vec<Row> = Vec::new();
        for (&(row, column), text) in &self.cells {
            let line = number * LINES_PER_TAB + (row + 1).min(LINES_PER_TAB - 1);
            let cell = Cell { column, text: text.clone() };
            match rows.last_mut() {
                Some(last) if last.line == line => last.cells.push(cell),
                last => {
                    let after_gap = last.is_some_and(|last| line > last.line + 1);
                    rows.push(Row { line, after_gap, cells: vec![cell] });
                }
            }
        }
        let column = rows.iter().map(Row::first_column).min();
        if let Some(column) = column.filter(|_| !is_alone && words::role(&self.name).is_some()) {
            let cells = vec![Cell { column, text: tidy(&self.name) }];
            rows.insert(0, Row { line: rows[0].line, after_gap: false, cells });
        }
        Sheet::of_rows(rows)
    }
}

/// The tab and the row of a line.
fn place(line: usize, tabs: &[Tab]) -> Option<(&Tab, usize)> {
    Some((tabs.get((line / LINES_PER_TAB).checked_sub(1)?)?, line % LINES_PER_TAB))
}

/// A message with each "line" as a row of a tab.
fn with_rows(message: &str, tabs: &[Tab]) -> String {
    let mut pieces = message.split("line ");
    let mut reworded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (number, rest) = piece.split_at(piece.bytes().take_while(u8::is_ascii_digit).count());
        reworded += &match number.parse().ok().and_then(|line| place(line, tabs)) {
            Some((tab, row)) => format!("row {row} of {}{rest}", quoted(&tab.name)),
            None => format!("line {piece}"),
        };
    }
    reworded
}

fn located(error: &ReadError, tabs: &[Tab]) -> ReadError {
    let cause = with_rows(&error.cause, tabs);
    ReadError::whole(match error.line.and_then(|line| place(line, tabs)) {
        Some((tab, row)) => format!("tab {}, row {row}: {cause}", quoted(&tab.name)),
        None => cause,
    })
}

/// The tabs together hold one assignment, or else some hold one each.
pub fn read(kind: Workbook, bytes: &[u8], options: &ReadOptions) -> Result<Input, ReadError> {
    if let Some(format) =
        options.format.filter(|format| ![Format::Sheet, Format::Assignment].contains(format))
    {
        return Err(ReadError::whole(format!(
            "a workbook holds an assignment, and cannot be read with --format {format}"
        )));
    }
    let tabs = tabs(kind, bytes)
        .map_err(|cause| ReadError::whole(format!("the workbook cannot be read ({cause})")))?;
    if tabs.len() > MOST_TABS {
        return Err(ReadError::whole(format!("a workbook may have {MOST_TABS} tabs, which is the limit")));
    }
    let filled: Vec<(&Tab, usize)> = tabs.iter().zip(1..).filter(|(tab, _)| !tab.cells.is_empty()).collect();
    let (mut sheets, mut left_out) = (Vec::new(), Vec::new());
    for &(tab, number) in &filled {
        let sheet = tab.sheet(number, filled.len() == 1);
        let why = if tab.is_hidden { "is hidden" } else { "has no numbers" };
        if tab.is_hidden || sheet.rows.iter().all(|row| row.numbers() == 0) {
            left_out.push(format!("The tab {} {why}, and is left out.", quoted(&tab.name)));
        } else {
            sheets.push((tab, sheet));
        }
    }
    if sheets.is_empty() {
        return Err(ReadError::whole("the workbook has no visible tab with numbers"));
    }

    // A number that was typed as text may have either decimal mark.
    let together = of_sheets(&Vec::from_iter(sheets.iter().map(|(_, sheet)| sheet)), true);
    let alone = |(tab, sheet): &(&Tab, Sheet)| {
        let (instance, mut notes) = of_sheets(&[sheet], true).ok()?;
        notes.insert(
            0,
            format!("Only the tab {} is read, which holds a whole assignment.", quoted(&tab.name)),
        );
        Some((instance, notes))
    };
    let instances = together.map(|found| vec![found]).or_else(|error| {
        let found: Vec<_> = sheets.iter().filter_map(alone).collect();
        if found.is_empty() { Err(located(&error, &tabs)) } else { Ok(found) }
    })?;
    let ((instance, notes), of_choice) = chosen(instances, options)?;
    let notes = notes.iter().map(|note| with_rows(note, &tabs)).chain(of_choice).chain(left_out).collect();
    let guess = Guess { format: Format::Sheet, size: Some((instance.machines(), instance.jobs)) };
    Ok(Reading { guess, input: Input::of_assignment(instance, notes), fits_lines: true }.told())
}
