//! From text to rows of cells, whatever parts them.

use std::collections::BTreeSet;

use super::words::is_remark;
use crate::formats::notation::is_number;

/// In the order of preference. A space stands for any white space.
const SEPARATORS: [u8; 5] = *b"\t;,| ";
/// How much of a file decides its separator.
const HEAD_BYTES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub struct Cell {
    pub column: usize,
    pub text: String,
}

/// A row's filled cells, of which there is at least one.
#[derive(Clone, Debug)]
pub struct Row {
    pub line: usize,
    /// Whether an empty row stands above it.
    pub after_gap: bool,
    pub cells: Vec<Cell>,
}

impl Row {
    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(&cell.text)).count()
    }

    pub fn first_column(&self) -> usize {
        self.cells[0].column
    }

    pub fn last_column(&self) -> usize {
        self.cells[self.cells.len() - 1].column
    }

    pub fn text(&self, column: usize) -> &str {
        self.cells
            .binary_search_by_key(&column, |cell| cell.column)
            .map_or("", |found| &self.cells[found].text)
    }
}

pub struct Sheet {
    pub rows: Vec<Row>,
    separator: u8,
}

/// A cell without padding, and on one line.
pub fn tidy(cell: &str) -> String {
    let cell = cell.trim();
    let cell = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
    let words = cell.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// Each record's first line, its last line and its cells.
pub fn records(text: &str, separator: u8) -> Vec<(usize, usize, Vec<String>)> {
    if separator == b' ' {
        let words = |(line, text): (usize, &str)| (line, line, text.split_whitespace().map(tidy).collect());
        return (1..).zip(text.lines()).map(words).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut record, mut records) = (csv::StringRecord::new(), Vec::new());
    // With text for its input and rows of any length, the reader cannot fail.
    while reader.read_record(&mut record).unwrap_or(false) {
        // A record's position is that of the empty lines above it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let line = line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        records.push((
            line,
            line + record.as_slice().matches('\n').count(),
            record.iter().map(tidy).collect(),
        ));
    }
    records
}

fn rows(text: &str, separator: u8) -> Vec<Row> {
    let (mut rows, mut previous) = (Vec::<Row>::new(), 0);
    for (line, last_line, texts) in records(text, separator) {
        let filled = texts.into_iter().enumerate().filter(|cell| !cell.1.is_empty());
        let cells: Vec<Cell> = filled.map(|(column, text)| Cell { column, text }).collect();
        let is_comment = |text: &str| {
            text.starts_with("sep=") || (text.starts_with("# ") && (cells.len() == 1 || separator == b' '))
        };
        if cells.first().is_some_and(|first| !is_comment(&first.text)) {
            rows.push(Row { line, after_gap: line > previous + 1, cells });
            previous = last_line;
        }
    }
    if separator == b' ' {
        align_headings(&mut rows);
    }
    rows
}

/// White space cannot show an empty corner, and parts the words of a title.
fn align_headings(rows: &mut [Row]) {
    for index in 0..rows.len() {
        let below =
            rows.get(index + 1).filter(|row| row.numbers() + 1 == row.cells.len() && row.numbers() > 0);
        let (width, row) = (below.map_or(0, |row| row.cells.len()), &mut rows[index]);
        if row.numbers() > 0 || row.cells.len() == 1 || row.cells.len() == width {
            continue;
        }
        if row.cells.len() + 1 == width {
            row.cells.iter_mut().for_each(|cell| cell.column += 1);
        } else {
            let words: Vec<String> = row.cells.drain(..).map(|cell| cell.text).collect();
            row.cells.push(Cell { column: 0, text: words.join(" ") });
        }
    }
}

/// The text without the quotes that a spreadsheet puts around each line if it had them all in one column.
fn unwrapped(text: &str) -> Option<String> {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let records = lines
        .all(|line| line.starts_with('"') || !line.contains([',', ';', '\t']))
        .then(|| records(text, b','))?;
    let inner = |line: &str| line.trim().trim_matches('"').replace("\"\"", "\"") + "\n";
    let is_wrapped = text.contains('"') && records.iter().all(|record| record.2.len() == 1);
    (is_wrapped && !text.contains("\";\"") && !text.contains("\"\t\""))
        .then(|| text.lines().map(inner).collect())
}

impl Sheet {
    /// The first rows, parted by the separator that finds the most numbers in them.
    pub fn head(text: &str) -> Self {
        let head =
            &text[..(0..=HEAD_BYTES.min(text.len())).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0)];
        let parted =
            SEPARATORS.into_iter().rev().map(|separator| Self { rows: rows(head, separator), separator });
        // A number in a name, as in "Job 1", must not speak for spaces, nor a decimal comma for commas.
        let score = |sheet: &Self| {
            let sound =
                |row: &&Row| row.cells.len() > 1 && !row.cells.iter().any(|cell| cell.text.contains(';'));
            let is_parted = sheet.separator != b' '
                && sheet.rows.iter().filter(sound).filter(|row| row.numbers() > 0).count() > 1;
            (is_parted, sheet.rows.iter().filter(sound).filter(|row| row.numbers() > 0).count())
        };
        parted.max_by_key(score).unwrap_or(Self { rows: Vec::new(), separator: b',' })
    }

    pub fn new(text: &str) -> Self {
        let inner = unwrapped(text).filter(|_| !Self::head(text).has_cells());
        let text = inner.as_deref().unwrap_or(text);
        let separator = Self::head(text).separator;
        Self { rows: rows(text, separator), separator }.without_remarks()
    }

    /// For a workbook's tab, whose cells are apart already.
    pub fn of_rows(rows: Vec<Row>) -> Self {
        Self { rows, separator: b'\t' }.without_remarks()
    }

    /// Empties the columns that are headed "Notes" or the like, and hold no number.
    fn without_remarks(mut self) -> Self {
        let (first, numeric) =
            (self.columns(|_| true).first().copied(), self.columns(|cell| is_number(&cell.text)));
        let remarks = self.columns(|cell| {
            Some(cell.column) != first && !numeric.contains(&cell.column) && is_remark(&cell.text)
        });
        self.rows =
            self.within(&Vec::from_iter((0..=self.last_column()).filter(|column| !remarks.contains(column))));
        self
    }

    fn last_column(&self) -> usize {
        self.rows.iter().map(Row::last_column).max().unwrap_or(0)
    }

    /// Whether more than white space parts the cells.
    pub fn has_cells(&self) -> bool {
        self.separator != b' ' && self.rows.iter().any(|row| row.cells.len() > 1)
    }

    pub fn has_semicolons(&self) -> bool {
        self.separator == b';'
    }

    fn columns(&self, counts: impl Fn(&Cell) -> bool) -> BTreeSet<usize> {
        self.rows
            .iter()
            .flat_map(|row| &row.cells)
            .filter(|cell| counts(cell))
            .map(|cell| cell.column)
            .collect()
    }

    /// The rows within some columns, which are numbered anew.
    fn within(&self, columns: &[usize]) -> Vec<Row> {
        let (mut rows, mut skipped) = (Vec::new(), false);
        for row in &self.rows {
            let moved = |cell: &Cell| {
                Some(Cell { column: columns.binary_search(&cell.column).ok()?, text: cell.text.clone() })
            };
            let cells: Vec<Cell> = row.cells.iter().filter_map(moved).collect();
            let after_gap = std::mem::replace(&mut skipped, cells.is_empty()) || row.after_gap;
            rows.extend((!cells.is_empty()).then_some(Row { line: row.line, after_gap, cells }));
        }
        rows
    }

    pub fn without_empty_columns(&self) -> Vec<Row> {
        self.within(&Vec::from_iter(self.columns(|_| true)))
    }

    /// The parts between empty columns that hold numbers. A part with only text names the rows of the next.
    pub fn strips(&self) -> Vec<Vec<Row>> {
        const MOST_STRIPS: usize = 8;
        let (filled, numeric) =
            (Vec::from_iter(self.columns(|_| true)), self.columns(|cell| is_number(&cell.text)));
        let (mut strips, mut columns) = (Vec::new(), Vec::new());
        for run in filled.chunk_by(|left, right| left + 1 == *right) {
            columns.extend(run);
            if run.iter().any(|column| numeric.contains(column)) {
                strips.push(std::mem::take(&mut columns));
            }
        }
        strips.iter().filter(|_| strips.len() <= MOST_STRIPS).map(|columns| self.within(columns)).collect()
    }
}
