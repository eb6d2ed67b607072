//! From rows to tables: rectangles of numbers, with the titles and names around them.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::cells::Row;
use super::words::{self, Role};
use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::formats::notation::is_number;

/// A cell's text, which is empty if the cell is.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub line: usize,
    pub text: &'a str,
}

#[derive(Clone, Debug)]
pub struct Table<'a> {
    /// The first line of its names or numbers.
    pub line: usize,
    /// The cell above the rows' names, and the line of text above the table. Each may be empty.
    pub corner: &'a str,
    pub title: &'a str,
    /// The names, which are empty where there are none.
    pub rows: Vec<Entry<'a>>,
    pub columns: Vec<Entry<'a>>,
    /// Row by row.
    pub cells: Vec<Entry<'a>>,
}

impl<'a> Table<'a> {
    pub fn transposed(&self) -> Self {
        let (rows, columns) = (self.rows.len(), self.columns.len());
        let cells =
            (0..self.cells.len()).map(|cell| self.cells[cell % rows * columns + cell / rows]).collect();
        Self { rows: self.columns.clone(), columns: self.rows.clone(), cells, ..*self }
    }

    /// The table with these of its rows and columns, in this order.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let row_cells =
            |&row: &usize| columns.iter().map(move |column| self.cells[row * self.columns.len() + column]);
        Self {
            rows: rows.iter().map(|&row| self.rows[row]).collect(),
            columns: columns.iter().map(|&column| self.columns[column]).collect(),
            cells: rows.iter().flat_map(row_cells).collect(),
            ..*self
        }
    }

    pub fn with_columns(&self, keep: impl Fn(usize, &str) -> bool) -> Self {
        let columns: Vec<usize> =
            (0..self.columns.len()).filter(|&at| keep(at, self.columns[at].text)).collect();
        self.select(&Vec::from_iter(0..self.rows.len()), &columns)
    }

    pub fn is_list(&self) -> bool {
        self.rows.len() == 1 || self.columns.len() == 1
    }

    /// What may say what the table holds, from the nearest to the farthest.
    pub fn captions(&self) -> impl Iterator<Item = &'a str> + Clone {
        let only = |names: &[Entry<'a>]| if let [name] = names { name.text } else { "" };
        let own =
            [only(&self.columns), only(&self.rows)].into_iter().filter(|name| words::is_bare_role(name));
        own.chain([self.corner, self.title]).filter(|caption| !caption.is_empty())
    }

    pub fn role(&self) -> Option<Role> {
        let mut roles = self.captions().filter_map(words::role);
        let nearest = roles.clone().next();
        // "Hours" under the title "Capacity" are capacities. And a capacity for each pair is what the pair takes.
        match self.is_list() {
            true => roles.find(|&role| role == Role::Capacity).or(nearest),
            false => roles.find(|&role| role != Role::Capacity).or(nearest.map(|_| Role::Size)),
        }
    }

    /// The table in a message.
    pub fn label(&self) -> String {
        let mut captions = self.captions().filter(|caption| !words::is_bare_axis(caption));
        let telling = captions
            .clone()
            .find(|caption| words::role(caption).is_some() && words::role(caption) == self.role());
        match telling.or(captions.next()) {
            Some(caption) => format!("{} on line {}", quoted(caption), self.line),
            None => format!("the table on line {}", self.line),
        }
    }
}

fn label(row: &Row) -> Option<&str> {
    Some(row.cells[0].text.as_str()).filter(|text| !is_number(text))
}

fn left_out(total: Entry<'_>) -> String {
    format!("{} on line {} is left out.", quoted(total.text), total.line)
}

/// Tells for each row whether it is a title or a heading. Jobs and machines may have numbers for names.
fn text_rows(rows: &[Row]) -> Vec<bool> {
    let names = |row: &Row| row.cells[1..].iter().map(|cell| cell.text.clone()).collect::<Vec<_>>();
    let opens = |index: usize| index == 0 || rows[index].after_gap || rows[index - 1].cells.len() == 1;
    // Two tables that open with the same numbers under other titles have those for a heading.
    let mut titles: HashMap<Vec<String>, HashSet<&str>> = HashMap::default();
    for row in (0..rows.len()).filter(|&index| opens(index)).map(|index| &rows[index]) {
        titles.entry(names(row)).or_default().extend(label(row));
    }
    let is_text = |(index, row): (usize, &Row)| {
        if row.numbers() == 0 {
            return true;
        }
        let spans = |below: &&Row| below.numbers() > 0 && below.last_column() == row.last_column();
        let Some(below) = rows.get(index + 1).filter(spans) else { return false };
        let is_distinct = || HashSet::from_iter(names(row)).len() + 1 == row.cells.len();
        let is_heading = |above: &Row| above.numbers() == 0 && above.cells.len() >= row.cells.len().max(2);
        if index > 0 && is_heading(&rows[index - 1]) && !row.after_gap {
            return false;
        }
        if row.first_column() == below.first_column() + 1 {
            return opens(index) && is_distinct();
        }
        let (Some(own), next) = (label(row), &below.cells[0].text) else { return false };
        let is_repeated = || {
            let has_gaps = row.after_gap && below.after_gap;
            opens(index) && !has_gaps && row.cells.len() > 2 && titles[&names(row)].len() > 1
        };
        row.first_column() == below.first_column()
            && !words::is_bare_axis(next)
            && !words::is_total(next)
            && ((words::is_bare_axis(own) && opens(index) && row.cells.len() > 2)
                || (!words::is_bare_role(next) && (words::is_bare_role(own) || is_repeated())))
            && is_distinct()
    };
    rows.iter().enumerate().map(is_text).collect()
}

/// The rows of one table.
#[derive(Default)]
struct Block<'a> {
    above: Vec<&'a Row>,
    body: Vec<&'a Row>,
    labels: HashSet<&'a str>,
}

impl<'a> Block<'a> {
    /// Whether a row of numbers goes on with this table. An empty row alone does not end one that has names.
    fn takes(&self, row: &Row) -> bool {
        let Some(last) = self.body.last() else { return true };
        let is_alike = row.first_column() == last.first_column() && row.last_column() == last.last_column();
        match label(row) {
            Some(own) if words::is_bare_role(own) => false,
            Some(_) if label(last).is_some_and(words::is_bare_role) => false,
            Some(own) => !row.after_gap || (is_alike && label(last).is_some() && !self.labels.contains(own)),
            None => !row.after_gap,
        }
    }

    fn table(&self, previous: Option<&Block<'a>>, notes: &mut Vec<String>) -> Result<Table<'a>, ReadError> {
        let first = self.body.iter().map(|row| row.first_column()).min().unwrap_or(0);
        let own_heading = self.heading();
        let own_corner = own_heading.map_or("", |row| row.text(first));
        let is_named = self.body.iter().any(|row| row.first_column() == first && label(row).is_some())
            && (label(self.body[0]).is_some()
                || own_corner.is_empty()
                || 2 * self.labels.len() > self.body.len())
            || (self.body.iter().any(|row| row.cells.len() > 1)
                && own_heading.is_some()
                && (own_corner.is_empty()
                    || words::is_bare_role(own_corner)
                    || words::is_bare_axis(own_corner)))
            || (own_heading.is_none() && self.is_numbered(first, previous));
        // A row such as "Capacity" right below a table stands under that table's heading.
        let is_footer = self.above.is_empty() && self.body.len() == 1 && !self.body[0].after_gap;
        let spans =
            |heading: &&Row| self.body[0].cells[1..].iter().all(|cell| !heading.text(cell.column).is_empty());
        let inherited = previous.and_then(Block::heading).filter(|heading| {
            is_footer && spans(heading) && heading.last_column() == self.body[0].last_column()
        });
        let heading = own_heading.or(inherited);
        let name = |column: usize| Entry {
            line: heading.map_or(self.body[0].line, |row| row.line),
            text: heading.map_or("", |row| row.text(column)),
        };

        let body = &self.body;
        let filled =
            body.iter().copied().chain(own_heading).flat_map(|row| &row.cells).map(|cell| cell.column);
        let mut columns: BTreeSet<usize> =
            filled.filter(|&column| column >= first + usize::from(is_named)).collect();
        let numeric: HashSet<usize> = body
            .iter()
            .flat_map(|row| &row.cells)
            .filter(|cell| is_number(&cell.text))
            .map(|cell| cell.column)
            .collect();
        let last_numeric = numeric.iter().copied().max().unwrap_or(0);
        columns.retain(|&column| {
            let is_total = words::is_total(name(column).text) && numeric.len() > 1;
            let is_remark = heading.is_some() && name(column).text.is_empty() && column > last_numeric;
            notes.extend(is_total.then(|| left_out(name(column))));
            !is_total && !is_remark
        });

        let line = own_heading.unwrap_or(self.body[0]).line;
        let filled: usize = body.iter().map(|row| row.cells.len()).sum();
        // This also keeps a sparse sheet from taking the memory of a full one.
        if columns.is_empty() || body.len().saturating_mul(columns.len()) > 8 * filled {
            return Err(ReadError::at(line, "expected a table with a number in each cell"));
        }
        let title = self.above.iter().rev().nth(usize::from(own_heading.is_some()));
        let entry = |row: &'a Row, column: usize| Entry { line: row.line, text: row.text(column) };
        let row_name =
            |row: &&'a Row| if is_named { entry(row, first) } else { Entry { line: row.line, text: "" } };
        let left_of_table =
            own_heading.filter(|row| row.first_column() < first).map(|row| row.cells[0].text.as_str());
        Ok(Table {
            line,
            corner: left_of_table.unwrap_or(if is_named { own_corner } else { "" }),
            title: title.map_or("", |row| &row.cells[0].text),
            rows: body.iter().map(row_name).collect(),
            columns: columns.iter().map(|&column| name(column)).collect(),
            cells: body.iter().flat_map(|row| columns.iter().map(|&column| entry(row, column))).collect(),
        })
    }

    /// The last row of text, if it names columns. A single cell above the first column is a title.
    fn heading(&self) -> Option<&'a Row> {
        let first = self.body.iter().map(|row| row.first_column()).min()?;
        let last = self.above.last().copied().filter(|row| row.last_column() > first)?;
        let is_list = self.body.iter().all(|row| row.last_column() <= last.last_column());
        (last.cells.len() > 1 || (is_list && last.first_column() == first + 1)).then_some(last)
    }

    /// Whether a list without a heading has the numbers in its first column that name the last table's rows or
    /// columns.
    fn is_numbered(&self, first: usize, previous: Option<&Block<'_>>) -> bool {
        let Some((previous, heading)) = previous.and_then(|block| Some((block, block.heading()?))) else {
            return false;
        };
        let own = || self.body.iter().map(|row| row.text(first));
        let is_list = self.body.len() > 1 && self.body.iter().all(|row| row.cells.len() == 2);
        let down = previous.body.iter().map(|row| row.cells[0].text.as_str());
        let across = heading.cells.iter().filter(|cell| is_number(&cell.text)).map(|cell| cell.text.as_str());
        is_list && (own().eq(down) || own().eq(across))
    }
}

/// The tables from top to bottom.
pub fn find<'a>(rows: &'a [Row], notes: &mut Vec<String>) -> Result<Vec<Table<'a>>, ReadError> {
    let (mut blocks, mut block) = (Vec::new(), Block::default());
    for (row, is_text) in rows.iter().zip(text_rows(rows)) {
        let ends_table = !block.body.is_empty() && (is_text || !block.takes(row));
        let (text, line) = (&row.cells[0].text, row.line);
        if !is_text && !block.body.is_empty() && words::is_total(text) {
            notes.push(left_out(Entry { line, text }));
            continue;
        }
        if ends_table && is_text && !row.after_gap && row.cells.len() == 1 && words::role(text).is_none() {
            notes.push(format!("{} on line {line} has no numbers, and is taken for a title.", quoted(text)));
        }
        if ends_table {
            blocks.push(std::mem::take(&mut block));
        }
        if is_text {
            block.above.push(row);
        } else {
            block.body.push(row);
            block.labels.extend(label(row));
        }
    }
    blocks.extend((!block.body.is_empty()).then_some(block));
    let previous = |index: usize| index.checked_sub(1).map(|previous| &blocks[previous]);
    blocks.iter().enumerate().map(|(index, block)| block.table(previous(index), notes)).collect()
}
