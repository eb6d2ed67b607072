//! Splits the lines of a free-format file whose names hold spaces, as SCIP and CBC write them.

use crate::formats::error::quoted;
use crate::formats::number;
use crate::formats::text::words;

/// The most words on a line, which keeps the search for its names short.
const MOST_WORDS: usize = 64;
/// CBC pads a shorter number with spaces.
const PADDED_WIDTH: usize = 12;

const WAY_OUT: &str =
    "names hold spaces, so set the fields two spaces apart, or take the spaces out of the names";

/// The program that wrote the file, if it is one that leaves spaces in names.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Writer {
    /// Sets all fields two spaces apart.
    Scip,
    /// Sets only the pairs apart. python-mip writes through it.
    Cbc,
    #[default]
    Unknown,
}

pub struct Line<'a> {
    text: &'a str,
    words: Vec<(usize, &'a str)>,
}

impl<'a> Line<'a> {
    pub fn new(text: &'a str) -> Result<Self, String> {
        let words: Vec<_> = words(text).take(MOST_WORDS + 1).collect();
        match words.len() {
            2..=MOST_WORDS => Ok(Self { text, words }),
            _ => Err(format!("expected the fields of a line, but found {}", quoted(text.trim()))),
        }
    }

    fn end(&self, word: usize) -> usize {
        self.words[word].0 + self.words[word].1.len()
    }

    /// The words from `first` up to, but without, `next`.
    fn span(&self, first: usize, next: usize) -> &'a str {
        &self.text[self.words[first].0..self.end(next - 1)]
    }

    /// Whether the gap before the word is more than one space.
    fn stands_apart(&self, word: usize) -> bool {
        let before = self.words[word - 1].1;
        self.text[self.end(word - 1)..self.words[word].0] != *" "
            || (before.len() >= PADDED_WIDTH && number::parse(before).is_some())
    }

    /// A line of ROWS.
    pub fn row(&self) -> Vec<&'a str> {
        vec![self.words[0].1, self.span(1, self.words.len())]
    }

    /// A line of BOUNDS.
    pub fn bound(&self, is_column: impl Fn(&str) -> bool) -> Result<Vec<&'a str>, String> {
        let (count, code, set) = (self.words.len(), self.words[0].1, self.words[1].1);
        let needs_value = ["LO", "UP", "FX", "LI", "UI"].contains(&code);
        match count {
            3.. if !needs_value && is_column(self.span(2, count)) => Ok(vec![code, set, self.span(2, count)]),
            4.. if is_column(self.span(2, count - 1)) => {
                Ok(vec![code, set, self.span(2, count - 1), self.words[count - 1].1])
            }
            _ => Err(format!("found no column of COLUMNS in {}", quoted(self.text.trim()))),
        }
    }

    /// Where a row's name may start, if its number is the word before `next`.
    fn pairs_before(&self, next: usize, is_row: &impl Fn(&str) -> bool) -> Vec<usize> {
        let has_number = number::parse(self.words[next - 1].1).is_some();
        (1..next - 1).filter(|&start| has_number && is_row(self.span(start, next - 1))).collect()
    }

    /// A name, then one or two pairs of a row and a number.
    pub fn entries(&self, writer: Writer, is_row: impl Fn(&str) -> bool) -> Result<Vec<&'a str>, String> {
        let count = self.words.len();
        // Each way to split the line, as the words at which its fields after the first start.
        let mut splits = Vec::new();
        for last in self.pairs_before(count, &is_row) {
            let firsts = self.pairs_before(last, &is_row);
            // "x r 1  s 2" has two pairs, and no column "x r 1".
            if writer == Writer::Scip || firsts.is_empty() || !self.stands_apart(last) {
                splits.push(vec![last, count - 1]);
            }
            splits.extend(firsts.into_iter().map(|first| vec![first, last - 1, last, count - 1]));
        }
        let narrow_gaps =
            |starts: &Vec<usize>| starts.iter().filter(|&&word| !self.stands_apart(word)).count();
        // A column's name with a wide gap in it is more likely an entry whose row is misspelt.
        splits.retain(|starts| {
            !(1..starts[0]).any(|word| self.stands_apart(word))
                && (writer == Writer::Cbc || narrow_gaps(starts) == 0)
        });
        splits.sort_by_key(narrow_gaps);
        let shown = || quoted(self.text.trim());
        match &splits[..] {
            [] => Err(format!("found no name, row of ROWS and number in {}; {WAY_OUT}", shown())),
            [one, other, ..] if narrow_gaps(one) == narrow_gaps(other) => {
                Err(format!("{} can be read in two ways; {WAY_OUT}", shown()))
            }
            [starts, ..] => {
                let edges = [&[0], &starts[..], &[count]].concat();
                Ok(edges.windows(2).map(|edge| self.span(edge[0], edge[1])).collect())
            }
        }
    }
}
