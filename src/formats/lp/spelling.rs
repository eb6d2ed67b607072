//! Names that the format forbids, but that programs write all the same: `2024_sales`, `on_08:00`, `New York`.

use crate::formats::number;
use crate::formats::text::{numbered_lines, words};

/// CPLEX's limit on names. Looking no further for the end of one keeps reading linear.
pub const LONGEST_NAME: usize = 255;

const RELATIONS: [char; 5] = ['<', '>', '=', '≤', '≥'];

/// A program that writes names as they are, with a space between any two tokens.
#[derive(Clone, Copy, PartialEq)]
pub enum Writer {
    Pulp,
    Gurobi,
    Scip,
    Unknown,
}

impl Writer {
    /// Goes by the first lines.
    pub fn of(text: &str) -> Self {
        let lines = numbered_lines(text).map(|line| line.1.trim_end()).filter(|line| !line.is_empty());
        let lines: Vec<&str> = lines.take(3).collect();
        let is_labelled = |line: &str| line.split(' ').next().is_some_and(|word| word.ends_with(':'));
        match lines[..] {
            _ if lines.contains(&"\\ SCIP STATISTICS") => Self::Scip,
            _ if lines.iter().any(|line| line.starts_with("\\ LP format - for model browsing")) => {
                Self::Gurobi
            }
            [title, "Minimize" | "Maximize", objective]
                if title.starts_with("\\* ") && title.ends_with(" *\\") && is_labelled(objective) =>
            {
                Self::Pulp
            }
            _ => Self::Unknown,
        }
    }

    /// Whether the file names its writer. PuLP's layout could also be a person's.
    pub fn is_certain(self) -> bool {
        matches!(self, Self::Gurobi | Self::Scip)
    }

    /// The operators that this writer may leave in a name.
    fn operators(self) -> &'static [char] {
        match self {
            Self::Gurobi | Self::Scip => &['+', '-', '*', '^'],
            Self::Pulp => &['*', '^'],
            Self::Unknown => &[],
        }
    }

    /// The length of the row's name that starts a line, without its colon.
    pub fn label_length(self, text: &str) -> Option<usize> {
        let line = within_reach(text);
        let mut last = None;
        for (start, word) in words(line) {
            let is_sign = matches!(word, "+" | "-") && self != Self::Scip;
            if is_sign || ends_phrase(word) || word.contains("::") || word.starts_with('\\') {
                break;
            }
            if word.ends_with(':') {
                last = Some(line[..start + word.len() - 1].trim_end().len());
                // SCIP starts each term with a signed number, so all before that is the name.
                if self != Self::Scip {
                    break;
                }
            } else if word.contains(RELATIONS) {
                break;
            }
        }
        last.filter(|&length| length > 0)
    }

    /// The length of the column's name that `text` starts with, if spaces alone part the tokens.
    pub fn name_length(self, text: &str, may_hold_spaces: bool) -> Option<usize> {
        if text.starts_with(['+', '-', '[', '^', '*', ':']) || text.starts_with(RELATIONS) {
            return None;
        }
        let (line, mut length, mut depth) = (within_reach(text), 0, 0_usize);
        let is_phrase = may_hold_spaces && self == Self::Scip;
        for (start, word) in words(line) {
            let is_free = word == "free" && line[start..].trim_end() == word;
            if start > 0
                && (ends_phrase(word) || is_free || word.starts_with('\\') || !is_phrase && depth == 0)
            {
                break;
            }
            for c in word.chars() {
                match c {
                    '[' | '(' => depth += 1,
                    ']' | ')' => depth = depth.saturating_sub(1),
                    '+' | '-' | '*' | '^' if depth == 0 && !self.operators().contains(&c) => return None,
                    _ if c == '\\' || c.is_control() => return None,
                    _ if RELATIONS.contains(&c) && depth == 0 => return None,
                    _ => {}
                }
            }
            length = start + word.len();
        }
        let name = &line[..length];
        let is_keyword = ["semi-continuous", "semi-integer", "multi-objectives"]
            .iter()
            .any(|keyword| name.eq_ignore_ascii_case(keyword));
        let is_whole = text[length..].chars().next().is_none_or(char::is_whitespace);
        let is_closed = depth == 0 || is_phrase || !name.contains(' ');
        let is_other = is_keyword || name.ends_with(':') || name.contains("::") || is_number(name);
        (length > 0 && is_whole && is_closed && !is_other).then_some(length)
    }
}

fn is_number(word: &str) -> bool {
    !word.contains(['d', 'D']) && number::parse(word).is_some()
}

/// Whether the word is a relation or a signed number.
fn ends_phrase(word: &str) -> bool {
    word.starts_with(RELATIONS) || (word.starts_with(['+', '-']) && is_number(word))
}

/// The rest of the line, as far as a name can reach.
fn within_reach(text: &str) -> &str {
    let most = (LONGEST_NAME.min(text.len())..).find(|&at| text.is_char_boundary(at)).unwrap_or_default();
    &text[..memchr::memchr(b'\n', &text.as_bytes()[..most]).unwrap_or(most)]
}
