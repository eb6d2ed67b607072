//! Everything that the command line writes. A file is replaced whole or not at all.

use std::fs::{File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::{Failure, drafts};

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

/// Standard output or standard error, if it leads to this file.
#[cfg(unix)]
fn own_stream(file: &Metadata) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same = |own: Metadata| (own.dev(), own.ino()) == (file.dev(), file.ino());
    streams.into_iter().flatten().map(File::from).find(|own| own.metadata().is_ok_and(is_same))
}

#[cfg(not(unix))]
fn own_stream(_: &Metadata) -> Option<File> {
    None
}

/// Whether the path stands for a file that the shell has opened, as `/dev/fd/3` does.
fn is_descriptor(path: &Path) -> bool {
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder.is_some_and(|own| own.ends_with("fd") && (own.starts_with("/dev/fd") || own.starts_with("/proc")))
}

enum Way {
    /// A regular file, which a finished draft replaces.
    Replace,
    /// A terminal, a pipe or the like, which is written in place.
    Append,
    /// Where this program prints too. Opened a second time, it would be written over from its start.
    Share(File),
}

/// A path that was found to be writable.
pub struct Destination {
    shown: PathBuf,
    path: PathBuf,
    way: Way,
}

impl Destination {
    /// Fails now if writing would fail later, or would replace one of `in_use`, to which the path is added.
    pub fn new(path: &Path, in_use: &mut Vec<PathBuf>) -> Result<Self, Failure> {
        let existing = path.metadata().ok();
        let is_regular = existing.as_ref().is_none_or(Metadata::is_file);
        let (way, place) = match existing.as_ref().and_then(own_stream) {
            Some(stream) => (Way::Share(stream), path.to_owned()),
            None if !is_regular || is_descriptor(path) => (Way::Append, path.to_owned()),
            None => (Way::Replace, resolved(path)),
        };
        let destination = Self { shown: path.to_owned(), path: place, way };
        let refusal = |cause: &str| Err(destination.failure(&io::Error::other(cause)));
        if path.is_dir() {
            return refusal("it is a folder");
        }
        if is_regular && in_use.iter().any(|other| resolved(other) == resolved(path)) {
            return Err(Failure::Usage(format!(
                "{} is already an input or output of this command",
                path.display()
            )));
        }
        match (&destination.way, existing) {
            (Way::Append, None) => return refusal("no such descriptor is open"),
            (Way::Replace, Some(found)) if found.permissions().readonly() => {
                return refusal("it is read-only");
            }
            (Way::Replace, _) => {
                drafts::remove_abandoned(destination.folder());
                drafts::create(destination.folder())
                    .map_err(|error| destination.failure(&error.kind().into()))?;
                in_use.push(path.to_owned());
            }
            _ => {}
        }
        Ok(destination)
    }

    /// The path as it was given.
    pub fn shown(&self) -> &Path {
        &self.shown
    }

    /// Whether it is written in place, and so has no folder for other files to lie in.
    pub fn is_stream(&self) -> bool {
        !matches!(self.way, Way::Replace)
    }

    /// Refuses what cannot be written again and again. A pipe would stall the run when its reader has gone.
    pub fn for_rewriting(self) -> Result<Self, Failure> {
        if self.is_stream() && self.path != Path::new("/dev/null") {
            let cause = "a checkpoint is replaced every few seconds, so it needs a regular file of its own, not a pipe or a device";
            return Err(self.failure(&io::Error::other(cause)));
        }
        Ok(self)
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

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new("."))
    }

    pub fn write_with(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let fill = |file: &File| {
            let mut buffered = BufWriter::new(file);
            contents(&mut buffered).and_then(|()| buffered.flush())
        };
        let write = || {
            match &self.way {
                Way::Share(stream) => return fill(stream),
                Way::Append => return fill(&File::options().append(true).open(&self.path)?),
                Way::Replace => {}
            }
            let draft = drafts::create(self.folder())?;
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

    /// For a log, which is read while it grows.
    pub fn open(self) -> Result<File, Failure> {
        let file = match &self.way {
            Way::Share(stream) => stream.try_clone(),
            Way::Append => File::options().append(true).open(&self.path),
            Way::Replace => File::create(&self.path),
        };
        file.map_err(|error| self.failure(&error))
    }

    pub fn write(&self, text: &str) -> Result<(), Failure> {
        self.write_with(|out| out.write_all(text.as_bytes()))
    }
}
