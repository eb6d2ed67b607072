//! The ten lines of counts with which both forms begin.

use crate::formats::ReadError;
use crate::formats::error::{quoted, unsupported};

pub const LINES: usize = 10;
/// The least count of numbers on each line after the first.
const LENGTHS: [usize; LINES - 1] = [3, 2, 2, 2, 2, 2, 2, 2, 5];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Debug)]
pub struct Header {
    pub(super) form: Form,
    /// What follows the first letter. A .sol file repeats it.
    pub(super) options: Vec<String>,
    pub columns: usize,
    pub rows: usize,
    pub(super) objectives: usize,
    pub(super) nonlinear_rows: usize,
    /// The entries of all rows, and of all objectives.
    pub(super) entries: [usize; 2],
    /// The columns that are nonlinear in both rows and objectives, in rows, and in objectives: where each group ends, and
    /// how many of its last are integers.
    nonlinear: [(usize, usize); 3],
    binaries: usize,
    integers: usize,
    /// Its bytes.
    pub(super) length: usize,
}

/// The words of a line, without its comment.
fn words(line: &[u8]) -> impl Iterator<Item = &str> {
    let line = line.split(|&byte| byte == b'#').next().unwrap_or_default();
    line.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
        .map(|word| std::str::from_utf8(word).unwrap_or("?"))
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

fn counts(line: &[u8]) -> Option<Vec<usize>> {
    words(line).map(|word| word.parse::<u32>().ok().map(|count| count as usize)).collect()
}

pub fn has_first_line(bytes: &[u8]) -> bool {
    matches!(lines(bytes).next(), Some([b'g' | b'b', rest @ ..]) if words(rest).all(|word| word.parse::<f64>().is_ok()))
}

/// A file of numbers may have a title such as `b1`, but hardly with these three lines below it.
pub fn opens(bytes: &[u8]) -> bool {
    let lengths = || lines(bytes).skip(1).take(3).map(|line| counts(line).map_or(0, |counts| counts.len()));
    has_first_line(bytes) && matches!(Vec::from_iter(lengths())[..], [3..=6, 2..=6, 2])
}

impl Header {
    pub fn read(bytes: &[u8]) -> Result<Self, ReadError> {
        if !has_first_line(bytes) {
            return Err(ReadError::at(
                1,
                "expected the start of an .nl file, which is g or b and some numbers",
            ));
        }
        let text: Vec<&[u8]> = lines(bytes).take(LINES).collect();
        let mut all = Vec::new();
        for (number, least) in (2..).zip(LENGTHS) {
            let line = text
                .get(number - 1)
                .ok_or_else(|| ReadError::at(text.len(), "the file ends within its header"))?;
            let cause = || {
                format!(
                    "expected at least {least} counts, but found {}",
                    quoted(String::from_utf8_lossy(line).trim())
                )
            };
            all.push(
                counts(line)
                    .filter(|counts| counts.len() >= least)
                    .ok_or_else(|| ReadError::at(number, cause()))?,
            );
        }
        // By line and place, both from 1. Early writers leave the last counts of a line out.
        let count = |line: usize, place: usize| all[line - 2].get(place - 1).copied().unwrap_or(0);
        for (line, place, feature) in [
            (2, 6, "logical constraints"),
            (3, 3, "complementarity constraints"),
            (6, 2, "imported functions"),
        ] {
            if count(line, place) > 0 {
                return Err(ReadError::at(line, unsupported(feature)));
            }
        }
        let form = match (bytes[0], count(6, 3)) {
            (b'g', _) => Form::Text,
            (_, 0 | 1) => Form::LittleEndian,
            (_, 2) => Form::BigEndian,
            _ => return Err(ReadError::at(6, "the numbers are not IEEE's; have the file written as text")),
        };
        let header = Self {
            form,
            options: words(&text[0][1..]).map(str::to_owned).collect(),
            columns: count(2, 1),
            rows: count(2, 2),
            objectives: count(2, 3),
            nonlinear_rows: count(3, 1),
            entries: [count(8, 1), count(8, 2)],
            nonlinear: [(count(5, 3), count(7, 3)), (count(5, 1), count(7, 4)), (count(5, 2), count(7, 5))],
            binaries: count(7, 1),
            integers: count(7, 2),
            length: text.iter().map(|line| line.len()).sum(),
        };
        header.check_counts(bytes.len())?;
        Ok(header)
    }

    fn check_counts(&self, file_length: usize) -> Result<(), ReadError> {
        // Each of them takes at least one byte.
        if [self.columns, self.rows, self.objectives].iter().any(|&count| count > file_length) {
            return Err(ReadError::at(2, "the file is too short for these counts, so it may be cut short"));
        }
        let mut start = 0;
        for (end, integers) in self.nonlinear {
            if integers > end.saturating_sub(start) {
                return Err(ReadError::at(
                    7,
                    "a group of nonlinear variables has more integers than line 5 allows",
                ));
            }
            start = start.max(end);
        }
        if start.saturating_add(self.binaries).saturating_add(self.integers) > self.columns {
            return Err(ReadError::at(
                7,
                format!(
                    "there are more integers and nonlinear variables than the {} variables",
                    self.columns
                ),
            ));
        }
        Ok(())
    }

    /// Only its place tells: the linear binaries and then the other linear integers come last.
    pub(super) fn is_binary(&self, column: usize) -> bool {
        let end = self.columns - self.integers;
        (end - self.binaries..end).contains(&column)
    }

    pub(super) fn is_integer(&self, column: usize) -> bool {
        column >= self.columns - self.integers - self.binaries
            || self.nonlinear.iter().any(|&(end, integers)| (end - integers..end).contains(&column))
    }
}
