//! Reads a .dec file against its model.
//!
//! The number after `BLOCK` is only a label, and empty blocks are left out. `NBLOCKS` must equal the count of `BLOCK`
//! keywords. An unknown row, a row that is listed twice and a label that is used twice are errors.

use foldhash::{HashMap, HashSet};

use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::formats::text::{decode_companion, numbered_lines};
use crate::model::{Decomposition, Model};

/// The most lines of text above the first keyword.
const MOST_TITLE_LINES: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Keyword {
    Presolved,
    BlockCount,
    Block,
    Coupling,
    BlockColumns,
    OtherColumns,
    /// Tells GCG what to do with unlisted rows. Here they are always coupling rows.
    Flag,
}

impl Keyword {
    fn named(word: &str) -> Option<Self> {
        Some(match word.to_ascii_uppercase().as_str() {
            "PRESOLVED" => Self::Presolved,
            "NBLOCKS" => Self::BlockCount,
            "BLOCK" | "BLOCKCONSS" | "BLOCKCONS" => Self::Block,
            "MASTERCONSS" | "MASTERCONS" => Self::Coupling,
            "BLOCKVARS" | "BLOCKVAR" => Self::BlockColumns,
            "MASTERVARS" | "MASTERVAR" | "LINKINGVARS" | "LINKINGVAR" | "STATICVARS" | "STATICVAR" => {
                Self::OtherColumns
            }
            "CONSDEFAULTMASTER" | "INCOMPLETE" => Self::Flag,
            _ => return None,
        })
    }
}

/// What the names that follow are.
#[derive(Clone, Copy, Default, PartialEq)]
enum List {
    #[default]
    None,
    Block,
    Coupling,
    Columns,
}

/// The blocks, and notes on the choices made. `file` is only for messages.
pub fn read(file: &str, bytes: &[u8], model: &Model) -> Result<(Decomposition, Vec<String>), ReadError> {
    decode_companion(bytes, "dec").and_then(|text| parse(&text, model)).map_err(|error| error.in_file(file))
}

fn parse(text: &str, model: &Model) -> Result<(Decomposition, Vec<String>), ReadError> {
    let coupling_lines =
        numbered_lines(text).filter(|(_, line)| Keyword::named(line.trim()) == Some(Keyword::Coupling));
    let mut reader = Reader {
        rows: model.row_names.iter().zip(0..).collect(),
        listed_on: vec![None; model.row_count()],
        last_coupling_line: coupling_lines.last().map_or(0, |line| line.0),
        ..Reader::default()
    };
    let lines =
        numbered_lines(text).map(|(number, line)| (number, line.trim())).filter(|line| !line.1.is_empty());
    let above = lines.clone().filter(|line| !line.1.starts_with('\\')).take(MOST_TITLE_LINES + 1);
    // A title counts as one only if a keyword follows it.
    let start = above.clone().find(|line| !reader.is_title(line.1)).filter(|line| is_heading(line.1));
    let start = start.map_or(0, |line| line.0);
    reader.title = above.take_while(|line| line.0 < start).map(|line| line.1).next();
    for (number, line) in lines.skip_while(|line| line.0 < start) {
        reader.line = number;
        reader.take_line(line, model).map_err(|cause| ReadError::at(number, cause))?;
    }
    reader.finish()
}

/// Whether the line opens a section, and does not just start with such a word, as "Block structure" does.
fn is_heading(line: &str) -> bool {
    let words: Vec<_> = line.split('\\').next().unwrap_or(line).split_whitespace().take(2).collect();
    match (words.first().and_then(|word| Keyword::named(word)), words.get(1)) {
        (None, _) => false,
        (Some(Keyword::Block | Keyword::Presolved | Keyword::Flag), Some(next)) => {
            next.parse::<f64>().is_ok()
        }
        (Some(_), _) => true,
    }
}

#[derive(Default)]
struct Reader<'a> {
    rows: HashMap<&'a str, usize>,
    /// Filled at the first list of columns, which few files have.
    columns: Option<HashSet<&'a str>>,
    title: Option<&'a str>,
    line: usize,
    list: List,
    /// A keyword that still lacks its number, as it was spelt.
    pending: Option<(Keyword, &'a str)>,
    presolved: bool,
    /// The value of NBLOCKS, and its line.
    declared: Option<(usize, usize)>,
    blocks: Vec<Vec<usize>>,
    label_lines: HashMap<usize, usize>,
    listed_on: Vec<Option<usize>>,
    has_coupling_list: bool,
    last_coupling_line: usize,
}

impl<'a> Reader<'a> {
    fn is_title(&self, line: &str) -> bool {
        // A line that ends in a number and rows is a misspelt keyword.
        let words: Vec<_> = line.split_whitespace().collect();
        let lists_rows = matches!(words[..], [_, label, row, ..] if label.parse::<usize>().is_ok() && self.rows.contains_key(row));
        !is_heading(line) && !self.rows.contains_key(line) && !lists_rows
    }

    fn take_line(&mut self, line: &'a str, model: &'a Model) -> Result<(), String> {
        // A name may hold spaces and backslashes, so the whole line has the first try.
        let content = line.split('\\').next().unwrap_or(line).trim_end();
        if let Some(name) = [line, content].into_iter().find(|name| self.is_name(name)) {
            return self.name(name);
        }
        let mut words = content.split_whitespace().peekable();
        while let Some(word) = words.next() {
            let numbered = words.peek().is_some_and(|next| next.parse::<usize>().is_ok());
            match (self.pending.take(), Keyword::named(word)) {
                (Some((keyword, spelt)), _) => self.number(keyword, spelt, word)?,
                (None, Some(keyword)) if numbered || !self.is_name(word) => self.open(keyword, word, model),
                (None, _) => self.name(word)?,
            }
        }
        Ok(())
    }

    /// Whether the text is a name that the open list can take, even if it looks like a keyword.
    fn is_name(&self, text: &str) -> bool {
        if self.pending.is_some() {
            return false;
        }
        let Some(&row) = self.rows.get(text).filter(|_| matches!(self.list, List::Block | List::Coupling))
        else {
            return self.list == List::Columns
                && self.columns.as_ref().is_some_and(|names| names.contains(text));
        };
        let unlisted = self.listed_on[row].is_none();
        match Keyword::named(text) {
            // Of several such lines, the last is the keyword.
            Some(_) if text == "MASTERCONSS" => {
                unlisted && (self.has_coupling_list || self.line < self.last_coupling_line)
            }
            Some(_) => unlisted,
            None => true,
        }
    }

    fn open(&mut self, keyword: Keyword, spelt: &'a str, model: &'a Model) {
        self.list = match keyword {
            Keyword::Block => List::Block,
            Keyword::Coupling => List::Coupling,
            Keyword::BlockColumns | Keyword::OtherColumns => List::Columns,
            Keyword::Presolved | Keyword::BlockCount | Keyword::Flag => List::None,
        };
        self.has_coupling_list |= self.list == List::Coupling;
        if self.list == List::Columns {
            self.columns.get_or_insert_with(|| model.column_names.iter().collect());
        }
        self.pending =
            (!matches!(keyword, Keyword::Coupling | Keyword::OtherColumns)).then_some((keyword, spelt));
    }

    fn number(&mut self, keyword: Keyword, spelt: &str, word: &str) -> Result<(), String> {
        let is_flag = matches!(keyword, Keyword::Presolved | Keyword::Flag);
        let value = word.parse::<usize>().ok().filter(|&value| !is_flag || value <= 1).ok_or_else(|| {
            let wanted = if is_flag { "0 or 1" } else { "a whole number" };
            format!("expected {wanted} after {spelt}, but found {}", quoted(word))
        })?;
        match keyword {
            Keyword::Presolved => self.presolved = value == 1,
            Keyword::BlockCount => {
                if let Some((_, before)) = self.declared.replace((value, self.line)) {
                    return Err(format!("NBLOCKS is already given, on line {before}"));
                }
            }
            Keyword::Block => {
                if let Some(before) = self.label_lines.insert(value, self.line) {
                    return Err(format!("there is already a block {value}, on line {before}"));
                }
                self.blocks.push(Vec::new());
            }
            _ => {}
        }
        Ok(())
    }

    fn name(&mut self, name: &str) -> Result<(), String> {
        let unknown = |noun: &str| {
            let why =
                "; the file is for a presolved model (PRESOLVED 1), so write it again without presolving";
            format!("the model has no {noun} {}{}", quoted(name), if self.presolved { why } else { "" })
        };
        match self.list {
            List::None => {
                Err(format!("expected a keyword such as NBLOCKS or BLOCK, but found {}", quoted(name)))
            }
            List::Columns if self.is_name(name) => Ok(()),
            List::Columns => Err(unknown("column")),
            List::Block | List::Coupling => {
                let row = *self.rows.get(name).ok_or_else(|| unknown("row"))?;
                if let Some(before) = self.listed_on[row].replace(self.line) {
                    return Err(format!("row {} is already listed, on line {before}", quoted(name)));
                }
                if let (List::Block, Some(block)) = (self.list, self.blocks.last_mut()) {
                    block.push(row);
                }
                Ok(())
            }
        }
    }

    fn finish(mut self) -> Result<(Decomposition, Vec<String>), ReadError> {
        let count = self.blocks.len();
        match (self.pending, self.declared) {
            (Some((_, spelt)), _) => {
                return Err(ReadError::at(
                    self.line,
                    format!("the file ends before the number after {spelt}"),
                ));
            }
            (_, Some((declared, line))) if declared != count => {
                return Err(ReadError::at(
                    line,
                    format!("NBLOCKS is {declared}, but the file lists {count}"),
                ));
            }
            (_, None) if count == 0 => {
                return Err(ReadError::at(self.line, "the file has no NBLOCKS and no BLOCK"));
            }
            _ => {}
        }
        self.blocks.retain(|rows| !rows.is_empty());
        let empty = count - self.blocks.len();
        let unlisted = self.listed_on.iter().filter(|line| line.is_none()).count();
        let notes = [
            (
                self.title.is_some(),
                format!("{} is taken for the .dec file's title.", quoted(self.title.unwrap_or_default())),
            ),
            (
                self.presolved,
                "The .dec file is for a presolved model, but its names fit this one.".to_owned(),
            ),
            (empty > 0, format!("Blocks without rows are left out: {empty} of {count}.")),
            (
                unlisted > 0,
                format!(
                    "Rows that the .dec file does not list are coupling rows: {unlisted} of {}.",
                    self.listed_on.len()
                ),
            ),
            (
                self.columns.is_some(),
                "The .dec file's lists of columns are not needed: columns follow their rows.".to_owned(),
            ),
        ];
        let notes = notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect();
        Ok((Decomposition { blocks: self.blocks }, notes))
    }
}
