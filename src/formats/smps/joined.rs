//! The three files in one text, as the page and `slblr generate` pass them on.

use super::File;
use crate::formats::lp;

/// In the three files joined, this comment and a name may stand before each.
pub const FILE_MARK: &str = "* FILE ";

/// The file below a [`FILE_MARK`].
fn marked(text: &str) -> Option<File<'_>> {
    let (name, text) = text.strip_prefix(FILE_MARK)?.split_once('\n')?;
    Some(File { name: name.trim(), text, lines_above: 0 })
}

/// The three files, if each stands below its [`FILE_MARK`].
fn split_at_marks(text: &str) -> Option<[File<'_>; 3]> {
    let (core, rest) = split_before_mark(text)?;
    let (time, stoch) = split_before_mark(rest)?;
    Some([marked(core)?, marked(time)?, marked(stoch)?])
}

/// Splits a text that starts with a mark before its next one.
fn split_before_mark(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix(FILE_MARK)?;
    Some(text.split_at(text.find(&format!("\n{FILE_MARK}"))? + 1))
}

/// The three files, if `text` is them one after the other.
pub fn split<'a>(name: &'a str, text: &'a str) -> Option<[File<'a>; 3]> {
    let has_periods = |[_, time, _]: &[File<'_>; 3]| {
        let mut first_words = time.text.lines().filter_map(|line| line.split_whitespace().next());
        first_words.any(|word| word.eq_ignore_ascii_case("PERIODS"))
    };
    split_at_marks(text).filter(has_periods).or_else(|| split_at_ends(name, text).filter(has_periods))
}

/// The text's length up to the end of the first line that is `keyword`.
fn length_through(text: &str, keyword: &str) -> Option<usize> {
    let mut length = 0;
    for line in text.split_inclusive('\n') {
        length += line.len();
        if line.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case(keyword))
            && !line.starts_with(char::is_whitespace)
        {
            return Some(length);
        }
    }
    None
}

fn split_at_ends<'a>(name: &'a str, text: &'a str) -> Option<[File<'a>; 3]> {
    // Most texts are no such files, and this shows it quickly.
    memchr::memmem::find_iter(text.as_bytes(), "ENDATA").nth(1)?;
    let (core, rest) = text.split_at(length_through(text, if lp::opens(text) { "End" } else { "ENDATA" })?);
    let (time, stoch) = rest.split_at(length_through(rest, "ENDATA")?);
    let mut lines_above = 0;
    Some([core, time, stoch].map(|text| {
        let file = marked(text.trim_start()).unwrap_or(File { name, text, lines_above });
        lines_above += text.lines().count();
        file
    }))
}
