//! Readers and writers. The format of a file is recognised from its content.

mod checkpoint;
pub mod dec;
mod draft;
mod error;
mod lp;
pub mod mps;
mod number;
mod numbers;
pub mod orlib;
mod recognise;
pub mod schedules;
pub mod solution;
pub mod text;
pub mod trace;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use checkpoint::Checkpoint;
use checkpoint::Fingerprint;
pub use error::ReadError;
use numbers::Numbers;
use recognise::{Format, recognise};

use crate::problems::assignment::Assignment;
use crate::problems::schedule::Scheduling;
use crate::solver::Problem;

/// What a file held.
#[derive(Debug)]
#[non_exhaustive]
pub struct Input {
    /// The problem to solve.
    pub problem: Problem,
    /// Choices that the reader made, which a person should hear of.
    pub notes: Vec<String>,
    /// The instance as its family knows it, for drawing.
    #[doc(hidden)]
    pub assignment: Option<Assignment>,
    #[doc(hidden)]
    pub scheduling: Option<Arc<dyn Scheduling>>,
    text_fingerprint: Option<Fingerprint>,
}

impl Input {
    fn of(problem: Problem, notes: Vec<String>) -> Self {
        Self { problem, notes, assignment: None, scheduling: None, text_fingerprint: None }
    }

    fn of_schedule(scheduling: Arc<dyn Scheduling>) -> Self {
        Self { scheduling: Some(scheduling.clone()), ..Self::of(Problem::of_family(scheduling), Vec::new()) }
    }

    /// Takes the blocks from a .dec file's contents, in place of any it had. `name` is only for messages.
    pub fn with_dec(mut self, name: &str, bytes: &[u8]) -> Result<Self, ReadError> {
        if self.scheduling.is_some() {
            return Err(
                ReadError::whole("a schedule has its own blocks, and takes no .dec file").in_file(name)
            );
        }
        let (decomposition, notes) = dec::read(name, bytes, self.problem.model())?;
        self.problem = self.problem.with_decomposition(decomposition);
        self.notes.extend(notes);
        Ok(self)
    }
}

/// How to read a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Which instance to take, from 1, of a file that holds several. The default is the first.
    pub instance: Option<usize>,
    /// The .dec file that [`read_file`] takes the blocks from. The default is the one beside an MPS or LP
    /// model, if there is one.
    pub dec: Option<PathBuf>,
    /// Do not look for a .dec file beside the model.
    pub ignore_dec: bool,
}

/// Reads a problem from an MPS, LP, OR-Library assignment, .fjs or JSON schedule file, with the blocks of
/// its .dec file.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input, ReadError> {
    let path = path.as_ref();
    let mut input = read_bytes(&path.display().to_string(), &load(path)?, options)?;
    let mut dec = options.dec.clone();
    if dec.is_none()
        && !options.ignore_dec
        && input.problem.decomposition().is_none()
        && input.scheduling.is_none()
    {
        dec = dec::beside(path);
        let note =
            |dec: &PathBuf| format!("The blocks are those of {}, found beside the model.", dec.display());
        input.notes.extend(dec.as_ref().map(note));
    }
    match dec {
        Some(dec) => input.with_dec(&dec.display().to_string(), &load(&dec)?),
        None => Ok(input),
    }
}

/// Reads a problem from a file's contents. `name` is only for messages.
///
/// No file is opened: give a .dec file's contents to [`Input::with_dec`].
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Input, ReadError> {
    let (text, note) = text::decode_with_note(bytes).map_err(|error| error.in_file(name))?;
    let mut input = parse(name, &text, options).map_err(|error| error.in_file(name))?;
    input.notes.extend(note);
    input.text_fingerprint = input.scheduling.as_ref().map(|_| Fingerprint::of_text(&text));
    Ok(input)
}

/// A file's bytes, if there are not too many.
pub fn load(path: &Path) -> Result<Vec<u8>, ReadError> {
    let unreadable = |error: std::io::Error| ReadError::whole(format!("cannot be read: {error}"));
    let read = || {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > text::LARGEST_FILE {
            return Err(text::too_large());
        }
        let mut bytes = Vec::new();
        file.take(text::LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    };
    read().map_err(|error| error.in_file(&path.display().to_string()))
}

fn parse(name: &str, text: &str, options: &ReadOptions) -> Result<Input, ReadError> {
    let of_model = |(model, notes)| Input::of(Problem::new(model), notes);
    let input = match recognise(text)? {
        Format::Numbers(title_lines) => {
            return parse_titled(name, text, title_lines, options).or_else(|error| {
                // A title may start with a number too, as "2026 plan" does.
                let has_words =
                    text.lines().nth(title_lines).is_some_and(|line| !numbers::is_all_numbers(line));
                let longer = has_words.then(|| parse_titled(name, text, title_lines + 1, options).ok());
                longer.flatten().ok_or(error)
            });
        }
        Format::Json => Input::of_schedule(schedules::read(text)?),
        Format::Mps => of_model(mps::read(text)?),
        Format::Lp => of_model(lp::read(text)?),
    };
    chosen_instance(options, 1).map(|_| input)
}

fn parse_titled(
    name: &str,
    text: &str,
    title_lines: usize,
    options: &ReadOptions,
) -> Result<Input, ReadError> {
    let mut input = parse_numbers(name, Numbers::new(text, title_lines), options)?;
    let title = text.lines().take(title_lines).find(|line| !numbers::is_blank(line));
    input.notes.extend(title.map(|title| format!("{} is taken for a title.", error::quoted(title.trim()))));
    Ok(input)
}

/// Both formats are tried, since only one can account for exactly the numbers that are there. If neither does,
/// the message is that of the likelier one.
fn parse_numbers(name: &str, numbers: Numbers<'_>, options: &ReadOptions) -> Result<Input, ReadError> {
    let shop = || {
        let scheduling = schedules::fjs::read(numbers.clone())?.prepare().map_err(ReadError::whole)?;
        chosen_instance(options, 1).map(|_| Input::of_schedule(scheduling))
    };
    let assignment = || parse_assignment(numbers.clone(), options);
    if name.to_lowercase().trim_end_matches(".gz").ends_with(".fjs") {
        return shop().or_else(|error| {
            let note = format!(
                "This is read as an assignment problem, since as an .fjs file it fails: {}.",
                error.cause
            );
            let mut input = assignment().map_err(|_| error)?;
            input.notes.push(note);
            Ok(input)
        });
    }
    let lines: Vec<usize> = numbers.clone().take(5).map(|word| word.0).collect();
    let three_then_more = matches!(lines[..], [first, _, third, fourth, fifth] if first == third && third < fourth && fourth == fifth);
    assignment().or_else(|error| {
        shop().map_err(
            |other| if three_then_more && other.line > lines.get(3).copied() { other } else { error },
        )
    })
}

/// The position, from 0, of the wanted instance among `count`.
fn chosen_instance(options: &ReadOptions, count: usize) -> Result<usize, ReadError> {
    match options.instance.unwrap_or(1) {
        wanted if (1..=count).contains(&wanted) => Ok(wanted - 1),
        wanted => Err(ReadError::whole(format!("there is no instance {wanted}: the file holds {count}"))),
    }
}

fn parse_assignment(numbers: Numbers<'_>, options: &ReadOptions) -> Result<Input, ReadError> {
    let mut instances = orlib::read(numbers)?;
    let count = instances.len();
    let unasked = count > 1 && options.instance.is_none();
    let notes = unasked
        .then(|| format!("The file holds {count} instances, and this is the first."))
        .into_iter()
        .collect();
    let instance = instances.swap_remove(chosen_instance(options, count)?);
    let input = Input::of(instance.problem(), notes);
    Ok(Input { assignment: Some(instance), ..input })
}
