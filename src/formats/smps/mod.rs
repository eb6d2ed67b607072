//! SMPS (Gassmann and Schweitzer, 2001): a core file in MPS, a time file with the stages, and a stoch file with the
//! distribution.

mod core;
mod stoch;
mod time;
mod tree;

use std::path::{Path, PathBuf};

use self::core::Names;
use super::text::{numbered_lines, without_packing};
use super::{ReadError, mps};
use crate::families::stochastic::{Core, Program};

/// The endings of the core, time and stoch files.
pub const ENDINGS: [[&str; 2]; 3] = [["cor", "core"], ["tim", "time"], ["sto", "stoch"]];
const PACKINGS: [&str; 5] = ["", ".gz", ".bz2", ".xz", ".zip"];
/// In the three files joined, this comment and a name may stand before each.
pub const FILE_MARK: &str = "* FILE ";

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

/// Which of the three files this is by its name, if any.
pub fn kind(path: &Path) -> Option<usize> {
    let ending = without_packing(path).extension()?.to_ascii_lowercase();
    ENDINGS.iter().position(|own| own.iter().any(|own| ending == *own))
}

/// The time file and the stoch file that lie beside a core file.
pub fn companions(core: &Path) -> [Option<PathBuf>; 2] {
    [1, 2].map(|part| {
        let endings = ENDINGS[part].iter().flat_map(|own| [own.to_string(), own.to_uppercase()]);
        let endings = endings.flat_map(|own| PACKINGS.map(|packing| format!("{own}{packing}")));
        let mut places = endings.map(|ending| without_packing(core).with_extension(ending));
        places.find(|place| place.is_file()).filter(|_| kind(core) == Some(0))
    })
}

/// The three files, if `text` is them one after the other.
pub fn split<'a>(name: &'a str, text: &'a str) -> Option<[File<'a>; 3]> {
    let (mut files, mut rest, mut lines_above) = (Vec::new(), text, 0);
    while files.len() < 3 {
        let is_line = |&at: &usize| rest[..at].ends_with('\n');
        let found =
            memchr::memmem::find_iter(rest.as_bytes(), "ENDATA").find(is_line).filter(|_| files.len() < 2);
        let end = found.and_then(|at| Some(at + rest[at..].find('\n')? + 1));
        let (own, after) = rest.split_at(if files.len() < 2 { end? } else { rest.len() });
        let named = own.trim_start().strip_prefix(FILE_MARK).and_then(|own| own.split_once('\n'));
        files.push(match named {
            Some((name, text)) => File { name: name.trim(), text, lines_above: 0 },
            None => File { name, text: own, lines_above },
        });
        (rest, lines_above) = (after, lines_above + own.lines().count());
    }
    let has_periods = files[1].text.lines().any(|line| line.starts_with("PERIODS"));
    files.try_into().ok().filter(|_| has_periods)
}

/// The program, and notes on the choices made.
pub fn read([core, time, stoch]: [File<'_>; 3]) -> Result<(Program, Vec<String>), ReadError> {
    let mps::Whole { model, mut notes, rows, side_set } =
        mps::read_whole(core.text).map_err(|error| core.locate(error))?;
    // Its writers call the objective as CBC does, but mean to minimise.
    notes.retain(|note| !note.contains("needs --maximize"));
    let sides = rows.iter().filter(|row| row.role == mps::Role::Constraint).map(|row| row.side).collect();
    let names = Names::new(&model, &rows, side_set);
    let (stage_names, stages) = time::read(time, &model, &names).map_err(|error| time.locate(error))?;
    let core = Core { model: model.clone(), sides, stages };
    let tree =
        stoch::read(stoch, &core, &names, &stage_names, &mut notes).map_err(|error| stoch.locate(error))?;
    Ok((Program::new(core, tree.changes, tree.scenarios), notes))
}
