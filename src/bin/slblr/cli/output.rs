//! Everything that the command line writes. A file is replaced whole or not at all.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::Failure;

/// Writes a line to standard error, if anyone is listening.
pub fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes to standard output. A reader that has stopped reading is no fault.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Input(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// The path with its links followed, as far as it exists.
pub fn resolved(path: &Path) -> PathBuf {
    let in_folder =
        || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// A path that was found to be writable.
pub struct Destination {
    shown: PathBuf,
    path: PathBuf,
    /// A terminal, a pipe or the like, which cannot be replaced and is written in place.
    special: bool,
}

impl Destination {
    /// Fails now if writing would fail later, or would replace one of `in_use`, to which the path is added.
    pub fn new(path: &Path, in_use: &mut Vec<PathBuf>) -> Result<Self, Failure> {
        let existing = path.metadata().ok();
        let special = existing.as_ref().is_some_and(|found| !found.is_file()) || path.starts_with("/dev");
        let destination = Self {
            shown: path.to_owned(),
            path: if special { path.to_owned() } else { resolved(path) },
            special,
        };
        if path.is_dir() {
            return Err(destination.failure(&io::Error::other("it is a folder")));
        }
        if !special {
            if in_use.iter().any(|other| resolved(other) == destination.path) {
                return Err(Failure::Usage(format!(
                    "{} is already an input or output of this command",
                    path.display()
                )));
            }
            if existing.is_some_and(|found| found.permissions().readonly()) {
                return Err(destination.failure(&io::Error::other("it is read-only")));
            }
            destination.draft().map_err(|error| destination.failure(&error.kind().into()))?;
            in_use.push(path.to_owned());
        }
        Ok(destination)
    }

    pub fn if_given(path: &Option<PathBuf>, in_use: &mut Vec<PathBuf>) -> Result<Option<Self>, Failure> {
        path.as_deref().map(|path| Self::new(path, in_use)).transpose()
    }

    fn failure(&self, error: &io::Error) -> Failure {
        let cause = if error.kind() == ErrorKind::NotFound {
            "its folder does not exist".to_owned()
        } else {
            error.to_string()
        };
        Failure::Input(format!("cannot write {}: {cause}", self.shown.display()))
    }

    fn draft(&self) -> io::Result<tempfile::NamedTempFile> {
        let create = |path: &Path| std::fs::File::create_new(path);
        tempfile::Builder::new()
            .prefix(".slblr")
            .make_in(self.path.parent().unwrap_or(Path::new(".")), create)
    }

    pub fn write_with(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let fill = |file: &std::fs::File| {
            let mut buffered = BufWriter::new(file);
            contents(&mut buffered).and_then(|()| buffered.flush())
        };
        let write = || {
            if self.special {
                return fill(&std::fs::File::options().append(true).open(&self.path)?);
            }
            let draft = self.draft()?;
            fill(draft.as_file())?;
            if let Ok(old) = self.path.metadata() {
                draft.as_file().set_permissions(old.permissions())?;
            }
            draft.as_file().sync_all()?;
            draft.persist(&self.path).map(drop).map_err(|failure| failure.error)
        };
        write().or_else(|error| {
            if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(self.failure(&error)) }
        })
    }

    pub fn write(&self, text: &str) -> Result<(), Failure> {
        self.write_with(|out| out.write_all(text.as_bytes()))
    }
}
