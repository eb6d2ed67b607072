//! Finds the three files of a program: on disk from the one that was named, or among those that were dropped on the page.

use std::path::{Path, PathBuf};

use super::Part;
use super::list::{List, has_list_ending};
use crate::formats::error::quoted;
use crate::formats::text::{decode, without_packing};
use crate::formats::{ReadError, ReadOptions, load, mps};

const PACKINGS: [&str; 5] = ["", ".gz", ".bz2", ".xz", ".zip"];

pub enum Found {
    /// The core, time and stoch files.
    Program([PathBuf; 3]),
    /// The file stands alone. A note says so if it might not have.
    Alone(Option<String>),
}

/// The file at this path, or a packed one in its place.
fn plain_or_packed(path: &Path) -> Option<PathBuf> {
    let packed = |packing: &&str| {
        let mut name = path.as_os_str().to_owned();
        name.push(packing);
        PathBuf::from(name)
    };
    PACKINGS.iter().map(packed).find(|place| place.is_file())
}

/// The file for a part that has the same stem as `path`.
fn beside(path: &Path, part: Part) -> Option<PathBuf> {
    let mut endings =
        part.endings().into_iter().flat_map(|ending| [ending.to_owned(), ending.to_uppercase()]);
    endings.find_map(|ending| plain_or_packed(&without_packing(path).with_extension(ending)))
}

/// What the named file is read with.
pub fn find(path: &Path, options: &ReadOptions) -> Result<Found, ReadError> {
    let in_named_file = |error: ReadError| error.in_file(&path.display().to_string());
    if has_list_ending(path) && path.is_file() {
        let bytes = load(path)?;
        let text = decode(&bytes).map_err(in_named_file)?;
        if let Some(list) = List::read(&text) {
            return listed_files(&list, path, options).map(Found::Program).map_err(in_named_file);
        }
    }
    let must_be_core =
        options.time.is_some() || options.stoch.is_some() || Part::of(path) == Some(Part::Core);
    if !must_be_core && Part::of_any_core(path) != Some(Part::Core) {
        return Ok(Found::Alone(None));
    }
    let companion = |part: Part, given: &Option<PathBuf>, other: &Option<PathBuf>| {
        given.clone().or_else(|| beside(path, part)).or_else(|| beside(other.as_ref()?, part))
    };
    let time = companion(Part::Time, &options.time, &options.stoch);
    let stoch = companion(Part::Stoch, &options.stoch, &options.time);
    let (present, missing) = match (time, stoch) {
        (None, None) => return Ok(Found::Alone(None)),
        (Some(time), Some(stoch)) => {
            let note = if must_be_core { None } else { why_no_core(path, &stoch) };
            return Ok(if note.is_some() {
                Found::Alone(note)
            } else {
                Found::Program([path.to_owned(), time, stoch])
            });
        }
        (Some(time), None) => (time, Part::Stoch),
        (None, Some(stoch)) => (stoch, Part::Time),
    };
    let lack = format!(
        "{} goes with it, but no .{} file lies beside it; name one with --{missing}",
        present.display(),
        missing.endings()[0]
    );
    match must_be_core {
        true => Err(in_named_file(ReadError::whole(format!("this is a core file, and {lack}")))),
        false => Ok(Found::Alone(Some(format!(
            "This file is solved as a plain model. If it is a core file, {lack}."
        )))),
    }
}

/// A note if an MPS or LP file is not the core of the time and stoch files beside it.
fn why_no_core(path: &Path, stoch: &Path) -> Option<String> {
    let reason = match beside(path, Part::Core) {
        Some(core) => format!("{} is the core", core.display()),
        None if is_exported_equivalent(path) => "it is an exported deterministic equivalent".to_owned(),
        None => return None,
    };
    Some(format!("This file is solved as a plain model, without {}, since {reason}.", stoch.display()))
}

/// An export names the first scenario's columns and rows `name@1`.
fn is_exported_equivalent(path: &Path) -> bool {
    let Some(bytes) = path.is_file().then(|| load(path).ok()).flatten() else { return false };
    decode(&bytes).is_ok_and(|text| text.starts_with(mps::EXPORT_MARK) && text.contains("@1"))
}

fn listed_files(list: &List<'_>, path: &Path, options: &ReadOptions) -> Result<[PathBuf; 3], ReadError> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let place = |part: Part, given: &Option<PathBuf>| {
        if let Some(given) = given {
            return Ok(given.clone());
        }
        let listed = list.file(part)?;
        // The list may have been written on Windows.
        let place = folder.join(listed.name.replace('\\', "/"));
        plain_or_packed(&place).ok_or_else(|| {
            let cause = format!(
                "there is no {part} file {}; names count from the list's folder",
                quoted(listed.name)
            );
            ReadError::at(listed.line, cause)
        })
    };
    Ok([place(Part::Core, &None)?, place(Part::Time, &options.time)?, place(Part::Stoch, &options.stoch)?])
}

/// The places of the core, time and stoch files among files that come without their folders, each as its name and
/// contents. `None` if they are no program's files, and an error if they are but do not make up one program.
pub fn pick(files: &[(&str, &[u8])]) -> Result<Option<[usize; 3]>, &'static str> {
    let places_where = |test: &dyn Fn(&Path) -> bool| -> Vec<usize> {
        (0..files.len()).filter(|&place| test(Path::new(files[place].0))).collect()
    };
    if let [place] = places_where(&has_list_ending)[..]
        && let Some(list) = List::read(&String::from_utf8_lossy(files[place].1).replace('\u{feff}', ""))
    {
        let listed = |part: Part| {
            let name = list.file(part).ok()?.name.rsplit(['/', '\\']).next()?;
            places_where(&|path| without_packing(path) == without_packing(Path::new(name))).pop()
        };
        return match Part::ALL.map(listed) {
            [Some(core), Some(time), Some(stoch)] => Ok(Some([core, time, stoch])),
            _ => Err(
                "A .smps file lists a core, a time and a stoch file. Choose those three together with it.",
            ),
        };
    }
    let [mut cores, times, stochs] = Part::ALL.map(|part| places_where(&|path| Part::of(path) == Some(part)));
    if cores.is_empty() {
        cores = places_where(&|path| Part::of_any_core(path) == Some(Part::Core));
    }
    match (&cores[..], &times[..], &stochs[..]) {
        (_, [], []) => Ok(None),
        (&[core], &[time], &[stoch]) => Ok(Some([core, time, stoch])),
        _ => Err(
            "A stochastic program has one core file, one .tim file and one .sto file. Choose the three together.",
        ),
    }
}
