//! The hidden files that outputs are written to before they take their names.
//!
//! A run holds a lock on its draft, which the system releases however the run ends. So a draft without a lock was left
//! by a run that was killed, and any other run may remove it.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::NamedTempFile;

const PREFIX: &str = ".slblr-draft-";
const RANDOM_LETTERS: usize = 12;
const SUFFIX: &str = ".tmp";

/// A new, locked draft, which is removed when it is dropped.
pub fn create(folder: &Path) -> io::Result<NamedTempFile> {
    loop {
        let draft = tempfile::Builder::new()
            .prefix(PREFIX)
            .rand_bytes(RANDOM_LETTERS)
            .suffix(SUFFIX)
            .make_in(folder, |path| File::create_new(path))?;
        // Where the file system has no locks, other runs get none either, and leave the draft alone.
        let _ = draft.as_file().lock();
        // Another run may have taken it for abandoned just before it was locked.
        if draft.path().try_exists()? {
            return Ok(draft);
        }
    }
}

fn is_draft_name(name: &OsStr) -> bool {
    let random = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));
    random.is_some_and(|random| {
        random.len() == RANDOM_LETTERS && random.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

/// Removes the drafts that killed runs have left in a folder, as far as it may.
pub fn remove_abandoned(folder: &Path) {
    let Ok(entries) = fs::read_dir(folder) else { return };
    for entry in entries.flatten() {
        let is_draft =
            is_draft_name(&entry.file_name()) && entry.file_type().is_ok_and(|kind| kind.is_file());
        // NFS locks only files that are open for writing.
        if is_draft
            && let Ok(draft) = File::options().write(true).open(entry.path())
            && draft.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}
