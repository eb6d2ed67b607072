//! The three files of a stochastic program, which may be chosen together or one by one.

use std::io::Read;
use std::path::Path;

use super::source::{Document, LARGEST_FILE};
use crate::internal::smps::{self, Part};
use crate::internal::text::without_packing;

/// The files of a program that have been chosen so far.
#[derive(Default)]
pub struct ProgramFiles(Vec<Document>);

fn part(file: &Document) -> Option<Part> {
    Part::of_any_core(Path::new(&file.name))
}

fn is_list(file: &Document) -> bool {
    smps::has_list_ending(Path::new(&file.name))
}

/// Whether it is of no use without a core.
fn is_companion(file: &Document) -> bool {
    is_list(file) || matches!(part(file), Some(Part::Time | Part::Stoch))
}

/// As one text, which the reader parts again.
fn joined(files: [&Document; 3]) -> Document {
    let mut bytes = Vec::new();
    for file in files {
        bytes.extend(format!("{}{}\n", smps::FILE_MARK, file.name).bytes());
        let mut plain = Vec::new();
        let mut unpacker = flate2::read::MultiGzDecoder::new(&file.bytes[..]).take(LARGEST_FILE as u64);
        let text = if unpacker.read_to_end(&mut plain).is_ok() { &plain[..] } else { &file.bytes };
        bytes.extend(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).iter().chain(b"\n"));
    }
    Document {
        name: without_packing(files[0].name.as_ref()).display().to_string(),
        bytes: bytes.into(),
        oversize: files.iter().find_map(|file| file.oversize),
    }
}

impl ProgramFiles {
    fn missing(&self) -> Vec<Part> {
        Part::ALL.into_iter().filter(|&wanted| self.0.iter().all(|file| part(file) != Some(wanted))).collect()
    }

    /// Forgets the earlier files that do not go with the `chosen` ones.
    fn make_room(&mut self, chosen: &[Document]) {
        let is_waiting = !self.missing().is_empty();
        let core = chosen.iter().find(|file| part(file) == Some(Part::Core));
        let belongs = |file: &Document| match core {
            // A new core starts a new program, unless files are waiting for one. It may well be a plain model.
            Some(core) => {
                let is_named_so = Part::of(Path::new(&core.name)).is_some();
                (is_waiting && is_named_so) || ((is_waiting || is_named_so) && file.stem() == core.stem())
            }
            None => chosen.iter().any(|file| is_companion(file) || file.is_dec()),
        };
        let is_replaced = |file: &Document| match is_list(file) {
            true => !is_waiting || chosen.iter().any(is_list),
            false => chosen.iter().any(|new| part(new) == part(file)),
        };
        self.0.retain(|file| belongs(file) && !is_replaced(file));
    }

    /// Returns the `chosen` files, with a program's joined into one and a note on that. The error says what is missing.
    pub fn add(&mut self, chosen: Vec<Document>) -> Result<(Vec<Document>, Option<String>), String> {
        self.make_room(&chosen);
        let earlier = self.0.len();
        let is_of_program = |file: &Document| part(file).is_some() || is_list(file);
        self.0.extend(chosen.iter().filter(|file| is_of_program(file)).cloned());
        if self.0.len() == earlier || !self.0.iter().any(is_companion) {
            return Ok((chosen, None));
        }
        let files: Vec<_> = self.0.iter().map(|file| (file.name.as_str(), &file.bytes[..])).collect();
        let places = match smps::pick(&files) {
            Ok(Some(places)) => places,
            _ if !self.missing().is_empty() => {
                let have: Vec<&str> = files.iter().map(|file| file.0).collect();
                let name = |part: &Part| format!("the {part} file (.{})", part.endings()[0]);
                let missing: Vec<String> = self.missing().iter().map(name).collect();
                return Err(format!(
                    "A stochastic program has three files. With {} here, now choose {}.",
                    have.join(" and "),
                    missing.join(" and ")
                ));
            }
            Ok(None) => return Ok((chosen, None)),
            Err(cause) => return Err(cause.to_owned()),
        };
        let [core, time, stoch] = places.map(|place| &self.0[place]);
        let note = (earlier > 0)
            .then(|| format!("The program is {} with {} and {}.", core.name, time.name, stoch.name));
        let is_used =
            |file: &Document| is_list(file) || [core, time, stoch].iter().any(|used| used.name == file.name);
        let others = chosen.into_iter().filter(|file| !is_used(file));
        Ok((others.chain([joined([core, time, stoch])]).collect(), note))
    }
}
