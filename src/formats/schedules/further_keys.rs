//! Keys that a JSON format does not have. They are passed over with a note, unless they may have been meant as one of its own.

use crate::formats::error::quoted;
use crate::formats::misspelling::meant;

const MOST_SHOWN: usize = 8;
const REMARKS: [&str; 8] =
    ["comment", "comments", "remark", "remarks", "note", "notes", "description", "source"];
/// Keys whose absence changes no result.
const LABELS: [&str; 2] = ["name", "version"];
/// Keys that start alike for so many letters, as `renewables` and `renewable_generators` do, are about one thing.
const TELLING_START: usize = 7;

/// The keys that were passed over.
#[derive(Default)]
pub struct FurtherKeys {
    /// Each with the line on which it was first met.
    shown: Vec<(String, usize)>,
    has_more: bool,
}

impl FurtherKeys {
    pub fn add(&mut self, key: &str, line: impl FnOnce() -> usize) {
        if self.shown.iter().any(|(shown, _)| shown == key) {
            return;
        }
        match self.shown.len() < MOST_SHOWN {
            true => self.shown.push((key.to_owned(), line())),
            false => self.has_more = true,
        }
    }

    pub fn note(&self) -> Option<String> {
        let keys: Vec<String> =
            self.shown.iter().map(|(key, line)| format!("{} on line {line}", quoted(key))).collect();
        let more = if self.has_more { ", and more" } else { "" };
        (!keys.is_empty())
            .then(|| format!("Keys that the format does not have are ignored: {}{more}.", keys.join(", ")))
    }
}

fn letters(key: &str) -> String {
    key.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn is_remark(key: &str) -> bool {
    REMARKS.contains(&letters(key).as_str())
}

/// Whether a key is a longer or shorter form of a known one, as `release_date` is of `release`.
fn is_form_of(key: &str, known: &str) -> bool {
    let key = letters(key);
    let known = letters(known);
    let common_start = key.bytes().zip(known.bytes()).take_while(|(one, other)| one == other).count();
    let is_shortened = key.len() >= 3 && known.starts_with(&key);
    key.contains(&known) || is_shortened || common_start >= TELLING_START
}

/// The known key that an unknown one looks like. To pass it over would leave that key at its default unawares.
pub fn mistaken_for<'a>(key: &str, known: &[&'a str], is_given: impl Fn(&str) -> bool) -> Option<&'a str> {
    let mut missing = known.iter().copied().filter(|known| !is_given(known) && !LABELS.contains(known));
    meant(key, known.iter().copied()).or_else(|| missing.find(|known| is_form_of(key, known)))
}
