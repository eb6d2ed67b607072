//! Files that are nothing but numbers, as programs write them and as spreadsheets save them.

use super::ReadError;
use super::error::quoted;
use super::notation::Notation;

/// A word with its line.
pub type Word<'a> = (usize, &'a str);

/// The words of a file, from its first line of numbers on.
#[derive(Clone)]
pub struct Numbers<'a> {
    lines: std::str::Lines<'a>,
    /// What is left of the current line, and its number.
    rest: &'a str,
    line: usize,
    last_line: usize,
    /// What parts cells besides white space, if anything does.
    separator: Option<char>,
    /// Whether each whole line stands in quotes, as when a spreadsheet has had it in one cell.
    wrapped: bool,
    has_tabs: bool,
    has_decimal_commas: bool,
}

const PADDING: [char; 5] = [' ', '\t', ',', ';', '"'];

/// What a spreadsheet saves for a formula that failed.
const FAILED_CELLS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

/// The line up to a `#` that starts it or stands alone. Markdown's fences around pasted text go too.
fn without_comment(line: &str) -> &str {
    match line.find('#') {
        Some(at) if FAILED_CELLS.iter().any(|cell| line[at..].starts_with(cell)) => line,
        Some(at) if line[..at].trim_matches([' ', '\t', '"']).is_empty() => "",
        Some(at) if line[at + 1..].starts_with(' ') => &line[..at],
        _ if line.starts_with("```") => "",
        _ => line,
    }
}

/// For each word of a line, whether it is a number.
fn kinds(line: &str) -> impl Iterator<Item = bool> {
    let words = without_comment(line)
        .split(|c: char| c.is_whitespace() || PADDING.contains(&c))
        .filter(|word| !word.is_empty());
    words.map(|word| word.parse::<f64>().is_ok_and(f64::is_finite))
}

pub fn starts_with_number(line: &str) -> bool {
    kinds(line).next() == Some(true)
}

pub fn is_all_numbers(line: &str) -> bool {
    starts_with_number(line) && kinds(line).all(|is_number| is_number)
}

/// Whether a line holds no more than empty cells and a comment.
pub fn is_blank(line: &str) -> bool {
    kinds(line).next().is_none()
}

impl<'a> Numbers<'a> {
    /// Skips the first `title_lines` lines.
    pub fn new(text: &'a str, title_lines: usize) -> Self {
        let mut lines = text.lines();
        lines.by_ref().take(title_lines).for_each(drop);
        // The first lines hold counts, so a comma there is no decimal comma.
        let body = lines.clone().map(without_comment);
        let heading = body.clone().filter(|line| !line.trim().is_empty()).take(2);
        let first =
            heading.clone().find(|line| line.trim().contains([' ', '\t', ',', ';'])).unwrap_or_default();
        let separator = [';', ','].into_iter().find(|&separator| first.contains(separator));
        let wrapped =
            first.trim().starts_with('"') && first.trim().ends_with('"') && first.matches('"').count() == 2;
        let last_line = text.trim_end().lines().count();
        let has_tabs = separator.is_none() && first.trim().contains('\t');
        let cells = body.filter(|line| line.contains([',', '.'])).flat_map(|line| line.split([';', '\t']));
        let has_decimal_commas = (has_tabs || separator == Some(';'))
            && !cells.clone().any(|cell| cell.contains('.'))
            && Notation::of(cells.map(|cell| cell.trim_matches([' ', '"'])), true).has_decimal_comma();
        Self {
            lines,
            rest: "",
            line: title_lines,
            last_line,
            separator,
            wrapped,
            has_tabs,
            has_decimal_commas,
        }
    }

    /// Whether the words are a spreadsheet's cells.
    pub fn has_cells(&self) -> bool {
        self.separator.is_some() || self.has_tabs
    }

    pub fn is_at_line_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// The words from the next one to the end of its line.
    pub fn next_line(&mut self) -> Vec<&'a str> {
        let mut words = Vec::from_iter(self.next().map(|word| word.1));
        while !self.is_at_line_end() {
            words.extend(self.next().map(|word| word.1));
        }
        words
    }

    /// The line that [`Self::next_line`] would give, and its count of words.
    pub fn next_line_width(&self) -> Option<(usize, usize)> {
        let mut own = self.clone();
        let width = own.next_line().len();
        (width > 0).then_some((own.line, width))
    }

    /// The line of the last word.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The next word, which is `what`.
    pub fn need(&mut self, what: impl FnOnce() -> String) -> Result<Word<'a>, ReadError> {
        let fault = |line: usize, cause: String| Err(ReadError::at(line, cause));
        match self.next() {
            None => fault(self.last_line, format!("the file ends before {}", what())),
            Some((line, "")) => fault(line, format!("the cell for {} is empty", what())),
            Some((line, word)) if word.contains(',') && !self.has_decimal_commas => fault(
                line,
                format!("{} is {}; write numbers with a decimal point and no commas", what(), quoted(word)),
            ),
            Some(word) => Ok(word),
        }
    }

    /// Skips what is left of the line, if that is at most `most` words.
    pub fn skip_rest_of_line(&mut self, most: usize) {
        if self.clone().take(most + 1).filter(|word| word.0 == self.line).count() <= most {
            self.rest = "";
        }
    }

    /// Fails if anything follows `last`.
    pub fn finish(&mut self, last: &str) -> Result<(), ReadError> {
        self.next().map_or(Ok(()), |(line, word)| {
            Err(ReadError::at(
                line,
                format!("expected the file to end after {last}, but found {}", quoted(word)),
            ))
        })
    }
}

impl<'a> Iterator for Numbers<'a> {
    type Item = Word<'a>;

    fn next(&mut self) -> Option<Word<'a>> {
        let separator = self.separator;
        while self.rest.is_empty() {
            // A spreadsheet pads short rows with empty cells, and may leave the first columns empty.
            let (line, quotes) = (without_comment(self.lines.next()?), separator.is_some());
            let is_padding = |c: char| c.is_whitespace() || Some(c) == separator || (c == '"' && quotes);
            let start = line.len() - line.trim_start_matches(is_padding).len();
            let opens = !self.wrapped && start < line.len() && line[..start].matches('"').count() % 2 == 1;
            let start = if opens { line[..start].rfind('"').unwrap_or(start) } else { start };
            self.rest = line[start..].trim_end_matches(is_padding);
            self.line += 1;
        }
        // A separator within quotes belongs to its cell, as in "1,200".
        let quoted = self.rest.strip_prefix('"').filter(|_| separator.is_some());
        let end = match quoted {
            Some(inside) => inside.find('"').map_or(self.rest.len(), |end| end + 2),
            None => {
                self.rest.find(|c: char| c.is_whitespace() || Some(c) == separator).unwrap_or(self.rest.len())
            }
        };
        let (word, rest) = (&self.rest[..end], self.rest[end..].trim_start());
        self.rest =
            separator.and_then(|separator| rest.strip_prefix(separator)).map_or(rest, str::trim_start);
        Some((self.line, word.trim_matches('"').trim()))
    }
}
