//! SMPS (Gassmann and Schweitzer, 2001): a core file in MPS or LP format, a time file with the stages, and a stoch file
//! with the distribution.

mod core;
mod find;
mod joined;
mod list;
mod lp_order;
mod part;
mod stages;
mod stoch;
mod time;
mod tree;

use std::path::Path;

use self::core::{CoreFile, Names};
pub use self::find::{Found, find, pick};
pub use self::joined::{FILE_MARK, split};
pub use self::list::has_list_ending;
pub use self::part::Part;
use super::error::quoted;
use super::text::numbered_lines;
use super::{Format, ReadError};
use crate::structures::scenarios::program::{Core, Program};

/// One of the three files, which may start further down in a longer one.
#[derive(Clone, Copy)]
pub struct File<'a> {
    pub name: &'a str,
    pub text: &'a str,
    pub lines_above: usize,
}

impl<'a> File<'a> {
    fn locate(&self, mut error: ReadError) -> ReadError {
        error.line = error.line.map(|line| line + self.lines_above);
        error.in_file(self.name)
    }

    /// Shows each line's number and words up to ENDATA, and whether it starts at the margin.
    fn each_line(
        &self,
        mut take: impl FnMut(usize, &[&'a str], bool) -> Result<(), String>,
    ) -> Result<(), ReadError> {
        let (mut words, mut last) = (Vec::new(), 1);
        for (number, line) in numbered_lines(self.text).filter(|line| !line.1.starts_with('*')) {
            words.clear();
            words.extend(line.split_whitespace());
            match words[..] {
                [] => continue,
                [word] if word.eq_ignore_ascii_case("ENDATA") => return Ok(()),
                _ => take(number, &words, !line.starts_with(char::is_whitespace))
                    .map_err(|cause| ReadError::at(number, cause))?,
            }
            last = number;
        }
        Err(ReadError::at(last, "the file ends without ENDATA, so it may be cut short"))
    }
}

fn expected(what: &str, words: &[&str]) -> String {
    format!("expected {what}, but found {}", quoted(&words.join(" ")))
}

/// What to do instead, if a file that could not be read alone is one that goes with others.
pub(super) fn advice(name: &str, text: &str) -> Option<&'static str> {
    let path = Path::new(name);
    if has_list_ending(path) && list::List::read(text).is_some() {
        return Some("this is a list of a stochastic program's three files, and cannot be read without them");
    }
    matches!(Part::of(path), Some(Part::Time | Part::Stoch))
        .then_some("this is one of a stochastic program's three files; give its .cor file")
}

/// The program, and notes on the choices made. `format` is that of the core, if it is not to be told from its content.
pub fn read(
    [core, time, stoch]: [File<'_>; 3],
    format: Option<Format>,
) -> Result<(Program, Vec<String>), ReadError> {
    let mut notes = Vec::new();
    let core_file = CoreFile::read(core.text, format, &mut notes).map_err(|error| core.locate(error))?;
    let staging = time::read(time, &core_file, &mut notes).map_err(|error| time.locate(error))?;
    let core_file = staging.sort(core_file);
    let core = Core {
        model: core_file.model.clone(),
        // A side that is not known is never random.
        sides: core_file.sides.iter().map(|side| side.unwrap_or_default()).collect(),
        stages: staging.ranges(),
    };
    let tree = stoch::read(stoch, &core, &Names::new(&core_file), &staging.stages, &mut notes)
        .map_err(|error| stoch.locate(error))?;
    Ok((Program::new(core, tree.changes, tree.scenarios), notes))
}
