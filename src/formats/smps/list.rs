//! A .smps file, which lists the core, time and stoch files.

use std::path::Path;

use super::Part;
use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::formats::text::{ending, numbered_lines};

/// A file's name as the list has it.
#[derive(Clone, Copy)]
pub struct Listed<'a> {
    pub name: &'a str,
    pub line: usize,
}

pub struct List<'a> {
    /// By [`Part`].
    files: [Vec<Listed<'a>>; 3],
    last_line: usize,
}

pub fn has_list_ending(path: &Path) -> bool {
    ending(path) == "smps"
}

fn listed_names(text: &str) -> Vec<Listed<'_>> {
    let mut names = Vec::new();
    for (line, content) in numbered_lines(text) {
        let comment = content
            .match_indices(['#', '*'])
            .map(|(at, _)| at)
            .find(|&at| content[..at].chars().next_back().is_none_or(char::is_whitespace));
        let content = content[..comment.unwrap_or(content.len())].trim();
        // A name may hold spaces, so a line is several names only if each word has one of the usual endings.
        let words: Vec<&str> = content.split_whitespace().collect();
        let are_names = words.iter().all(|word| Part::of_any_core(Path::new(word)).is_some());
        for name in if are_names { words } else { vec![content] } {
            names.push(Listed { name: name.trim_matches(['"', '\'']), line });
        }
    }
    names
}

impl<'a> List<'a> {
    /// The list, unless the text is a model: the three files may also be joined under this ending.
    pub fn read(text: &'a str) -> Option<Self> {
        let ends_model =
            |line: &str| ["ENDATA", "END"].iter().any(|end| line.trim().eq_ignore_ascii_case(end));
        if text.lines().any(ends_model) {
            return None;
        }
        let names = listed_names(text);
        let mut list =
            Self { files: Default::default(), last_line: names.last().map_or(1, |last| last.line) };
        let mut unknown = Vec::new();
        for listed in names {
            match Part::of_any_core(Path::new(listed.name)) {
                Some(part) => list.files[part as usize].push(listed),
                None => unknown.push(listed),
            }
        }
        // Names with other endings go by the usual order.
        for listed in unknown {
            let vacant = list.files.iter().position(Vec::is_empty);
            list.files[vacant.unwrap_or(Part::Core as usize)].push(listed);
        }
        Some(list)
    }

    /// The one file that is listed for a part.
    pub fn file(&self, part: Part) -> Result<Listed<'a>, ReadError> {
        match self.files[part as usize][..] {
            [only] => Ok(only),
            [] => Err(ReadError::at(self.last_line, format!("the list names no {part} file"))),
            [first, second, ..] => {
                let cause = format!(
                    "expected one core, one time and one stoch file, but {} and {} would both be the {part} file",
                    quoted(first.name),
                    quoted(second.name)
                );
                Err(ReadError::at(second.line, cause))
            }
        }
    }
}
