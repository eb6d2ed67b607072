//! From bytes to text, for every reader: packing, byte-order marks, encodings, line ends and Unicode forms.

mod names;
mod packing;
mod zip;

use std::borrow::Cow;

pub use names::{composed, lookalikes};
pub use packing::without_packing;
pub(super) use packing::{ending, workbook};
pub(super) use zip::Workbook;

use super::ReadError;
pub use super::error::quoted;
use crate::model::LARGEST_NUMBER;
pub use crate::model::wording::counted;

/// The most bytes that a file may have, packed or unpacked.
pub const LARGEST_FILE: u64 = 1 << 30;

/// What word processors, web pages and old editors leave in a text, and what it stands for: the minus sign, the
/// no-break space, and marks that cannot be seen.
const LOOKALIKES: [(char, &str); 7] = [
    ('−', "-"),
    ('\u{a0}', " "),
    ('\u{ad}', ""),
    ('\u{200b}', ""),
    ('\u{2060}', ""),
    ('\u{feff}', ""),
    ('\u{1a}', ""),
];

pub fn too_large() -> ReadError {
    ReadError::whole(format!("the file holds more than {} MB, which is the limit", LARGEST_FILE >> 20))
}

/// The bytes from 0x80 on in which Windows-1252 differs from Latin-1. `encoding_rs` would do this too, but its
/// tables for other code pages make up a sixth of the site.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Keeps what is UTF-8, so that a stray byte in a comment does not change the names.
fn with_code_page(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let special = |byte: u8| WINDOWS_1252.chars().nth(usize::from(byte) - 0x80);
        text.extend(chunk.invalid().iter().map(|&byte| special(byte).unwrap_or(char::from(byte))));
    }
    text
}

/// The text, and whether its code page was guessed.
pub fn to_unicode(bytes: &[u8]) -> (Cow<'_, str>, bool) {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks::<2>();
        let units = pairs.iter().map(|&pair| unit(pair)).chain(rest.iter().map(|_| 0xfffd));
        (char::decode_utf16(units).map(|own| own.unwrap_or(char::REPLACEMENT_CHARACTER)).collect(), false)
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, ..] => utf16(u16::from_be_bytes),
        _ => std::str::from_utf8(bytes)
            .map_or_else(|_| (with_code_page(bytes).into(), true), |text| (text.into(), false)),
    }
}

/// Splits at an ASCII byte. `str::split` showed in the profile of reading.
fn pieces(text: &str, separator: u8) -> impl Iterator<Item = &str> + Clone {
    let ends = memchr::memchr_iter(separator, text.as_bytes()).chain([text.len()]);
    ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]))
}

fn with_plain_line_ends(text: &str) -> String {
    let (mut plain, mut pieces) = (String::with_capacity(text.len()), pieces(text, b'\r'));
    plain.extend(pieces.next());
    for piece in pieces {
        plain.push('\n');
        plain.push_str(piece.strip_prefix('\n').unwrap_or(piece));
    }
    plain
}

/// The file's bytes, for a format that is no text.
pub(super) fn unpacked(bytes: &[u8]) -> Result<Cow<'_, [u8]>, ReadError> {
    packing::unpack(bytes, None).map(|(plain, _)| plain)
}

/// The file's text, with `\n` for every line end and its accents composed (NFC).
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    decode_with_note(bytes).map(|(text, _)| text)
}

/// As [`decode`], with a note if the encoding had to be guessed, or a zip file holds more than the model.
pub fn decode_with_note(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<String>), ReadError> {
    decode_uncomposed(bytes, None).map(|(text, note)| (names::into_composed(text), note))
}

/// As [`decode`], for a model's companion. Of several files in a zip, it takes the one with this `ending`.
pub(super) fn decode_companion<'a>(bytes: &'a [u8], ending: &str) -> Result<Cow<'a, str>, ReadError> {
    decode_uncomposed(bytes, Some(ending)).map(|(text, _)| names::into_composed(text))
}

/// The text with its accents as they were typed, and the note of [`decode_with_note`].
pub(super) fn decode_uncomposed<'a>(
    bytes: &'a [u8],
    ending: Option<&str>,
) -> Result<(Cow<'a, str>, Option<String>), ReadError> {
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(too_large());
    }
    let (plain, left_out) = packing::unpack(bytes, ending)?;
    let (mut text, guessed) = match plain {
        Cow::Borrowed(plain) => to_unicode(plain),
        Cow::Owned(plain) => {
            let (text, guessed) = to_unicode(&plain);
            (Cow::Owned(text.into_owned()), guessed)
        }
    };
    if text.contains('\0') {
        return Err(ReadError::whole(
            "this is not a text file; of packed files, only gzip, bzip2, xz and zip can be read",
        ));
    }
    if text.contains('\r') {
        text = Cow::Owned(with_plain_line_ends(&text));
    }
    let ascii = text.is_ascii();
    for (odd, plain) in LOOKALIKES {
        if (odd.is_ascii() || !ascii) && text.contains(odd) {
            text = Cow::Owned(text.replace(odd, plain));
        }
    }
    if text.trim().is_empty() {
        return Err(ReadError::at(1, "the file is empty"));
    }
    let note =
        "Bytes that are not UTF-8 are read as Windows-1252. If names look wrong, save the file as UTF-8.";
    let notes = left_out.into_iter().chain(guessed.then(|| note.to_owned()));
    Ok((text, notes.reduce(|first, second| format!("{first} {second}"))))
}

/// The lines of a decoded text with their numbers, from 1.
pub fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(pieces(text.strip_suffix('\n').unwrap_or(text), b'\n'))
}

/// The words of a line, each with the byte at which it starts.
pub(super) fn words(line: &str) -> impl Iterator<Item = (usize, &str)> {
    line.split_whitespace().map(move |word| (word.as_ptr().addr() - line.as_ptr().addr(), word))
}

/// A number within the limit on magnitudes, or what is wrong with the word. `what` names what was expected.
pub fn finite_number(word: &str, what: impl FnOnce() -> String) -> Result<f64, String> {
    match word.parse::<f64>() {
        Ok(value) if value.abs() <= LARGEST_NUMBER => Ok(value + 0.0),
        Ok(value) if !value.is_nan() => Err(format!("{} is {}, but the limit is 1e15", what(), quoted(word))),
        _ => Err(format!("expected a number for {}, but found {}", what(), quoted(word))),
    }
}
