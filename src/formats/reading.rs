//! One way to read a file that does not name its format, and the words that tell a person which way it was.

use std::fmt;

use super::text::counted;
use super::{Format, Input, ReadError, ReadOptions};

/// What a file is taken for: "an assignment: 3 machines, 4 jobs".
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub format: Format,
    /// The machines and the jobs, if the file could be read that far.
    pub size: Option<(usize, usize)>,
}

impl fmt::Display for Guess {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.format {
            Format::JobShop => "a job shop",
            Format::Fjs => "a flexible job shop",
            Format::Sheet => "an assignment sheet",
            _ => "an assignment",
        })?;
        let Some((machines, jobs)) = self.size else { return Ok(()) };
        write!(formatter, ": {}, {}", counted(machines, "machine"), counted(jobs, "job"))
    }
}

pub struct Reading {
    pub guess: Guess,
    pub input: Input,
    /// Whether the file's lines are those of the format, and not just its count of numbers.
    pub fits_lines: bool,
}

impl Reading {
    /// The input, with a first note on what it was taken for.
    pub fn told(mut self) -> Input {
        let guess = match self.guess.format {
            Format::Sheet => Guess { format: Format::Assignment, ..self.guess },
            _ => self.guess,
        };
        self.input.notes.insert(0, format!("The file is read as {guess}."));
        self.input
    }
}

/// Why a file cannot be read in one way.
#[derive(Clone)]
pub struct Misfit {
    pub guess: Guess,
    pub error: ReadError,
}

impl Misfit {
    /// The error, with what the file was taken for.
    pub fn told(mut self, options: &ReadOptions) -> ReadError {
        let is_open = options.format.is_none() && !self.error.cause.contains("--format");
        let offer = if is_open { "; --format names another format" } else { "" };
        self.error.cause = format!("{} (read as {}{offer})", self.error.cause, self.guess);
        self.error
    }
}

/// Runs a reader, which sets the size as soon as it knows it.
pub fn attempt(
    format: Format,
    read: impl FnOnce(&mut Option<(usize, usize)>) -> Result<(Input, bool), ReadError>,
) -> Result<Reading, Misfit> {
    let mut size = None;
    let result = read(&mut size);
    let guess = Guess { format, size };
    result
        .map(|(input, fits_lines)| Reading { guess, input, fits_lines })
        .map_err(|error| Misfit { guess, error })
}

/// The wanted one of a file's instances, with a note if there are others and none was asked for.
pub fn chosen<T>(mut instances: Vec<T>, options: &ReadOptions) -> Result<(T, Vec<String>), ReadError> {
    let (wanted, count) = (options.instance.unwrap_or(1), instances.len());
    if !(1..=count).contains(&wanted) {
        return Err(ReadError::whole(format!("there is no instance {wanted}: the file holds {count}")));
    }
    let unasked = count > 1 && options.instance.is_none();
    let note = unasked.then(|| format!("The file holds {count} instances, and this is the first."));
    Ok((instances.swap_remove(wanted - 1), note.into_iter().collect()))
}
