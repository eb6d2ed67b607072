//! Readers and writers. The format of a file is recognised from its content.

pub mod dec;
mod error;
pub mod mps;
pub mod orlib;
pub mod solution;
pub mod text;
pub mod trace;

use std::io::Read;
use std::path::Path;

pub use error::ReadError;

use crate::problems::assignment::Assignment;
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
}

/// How to read a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Which instance to take, from 1, of a file that holds several. The default is the first.
    pub instance: Option<usize>,
}

/// Reads a problem from a file.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input, ReadError> {
    let path = path.as_ref();
    read_bytes(&path.display().to_string(), &load(path)?, options)
}

/// Reads a problem from a file's contents. `name` is only for messages.
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Input, ReadError> {
    text::decode(bytes).and_then(|text| parse(&text, options)).map_err(|error| error.in_file(name))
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

fn parse(text: &str, options: &ReadOptions) -> Result<Input, ReadError> {
    let mut instances = orlib::read(text)?;
    let (count, wanted) = (instances.len(), options.instance.unwrap_or(1));
    if !(1..=count).contains(&wanted) {
        return Err(ReadError::whole(format!("there is no instance {wanted}: the file holds {count}")));
    }
    let unasked = count > 1 && options.instance.is_none();
    let notes = unasked
        .then(|| format!("The file holds {count} instances, and this is the first."))
        .into_iter()
        .collect();
    let instance = instances.swap_remove(wanted - 1);
    Ok(Input { problem: instance.problem(), notes, assignment: Some(instance) })
}
