//! From bytes to text, for every reader: gzip, byte-order marks, encodings and line ends.

use std::borrow::Cow;
use std::io::Read;

use super::ReadError;
pub use super::error::quoted;
use crate::model::LARGEST_NUMBER;

/// The most bytes that a file may have, packed or unpacked.
pub const LARGEST_FILE: u64 = 1 << 30;

/// A file may unpack to this many times its size, or to that many bytes. Models pack some thirty-fold at best,
/// and a file that is made to explode is found out sooner so.
const MOST_PACKING: (u64, u64) = (100, 64 << 20);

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

fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, ReadError> {
    let damaged =
        |error: std::io::Error| ReadError::whole(format!("the gzip data is damaged or cut short ({error})"));
    let most = (MOST_PACKING.0 * bytes.len() as u64).clamp(MOST_PACKING.1, LARGEST_FILE);
    let unpacked = || flate2::read::MultiGzDecoder::new(bytes).take(most + 1);
    // A dry run first, so that a small file cannot claim a gigabyte of memory only to be refused.
    let size = std::io::copy(&mut unpacked(), &mut std::io::sink()).map_err(damaged)?;
    if size > LARGEST_FILE {
        return Err(too_large());
    }
    if size > most {
        let (times, floor) = (MOST_PACKING.0, MOST_PACKING.1 >> 20);
        return Err(ReadError::whole(format!(
            "the file unpacks to more than {floor} MB and {times} times its size, which is the limit"
        )));
    }
    let mut plain = Vec::with_capacity(size as usize);
    unpacked().read_to_end(&mut plain).map_err(damaged)?;
    Ok(plain)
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
fn to_unicode(bytes: &[u8]) -> (Cow<'_, str>, bool) {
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

/// The file's text, with `\n` for every line end.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    decode_with_note(bytes).map(|(text, _)| text)
}

/// As [`decode`], with a note if the encoding had to be guessed.
pub fn decode_with_note(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<String>), ReadError> {
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(too_large());
    }
    let (mut text, guessed) = match bytes {
        [0x1f, 0x8b, ..] => {
            let plain = gunzip(bytes)?;
            let (text, guessed) = to_unicode(&plain);
            (Cow::Owned(text.into_owned()), guessed)
        }
        _ => to_unicode(bytes),
    };
    if text.contains('\0') {
        return Err(ReadError::whole("this is not a text file; of packed files, only gzip can be read"));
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
    Ok((text, guessed.then(|| note.to_owned())))
}

/// The lines of a decoded text with their numbers, from 1.
pub fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(pieces(text.strip_suffix('\n').unwrap_or(text), b'\n'))
}

/// A number within the limit on magnitudes, or what is wrong with the word. `what` names what was expected.
pub fn finite_number(word: &str, what: impl FnOnce() -> String) -> Result<f64, String> {
    match word.parse::<f64>() {
        Ok(value) if value.abs() <= LARGEST_NUMBER => Ok(value + 0.0),
        Ok(value) if !value.is_nan() => Err(format!("{} is {}, but the limit is 1e15", what(), quoted(word))),
        _ => Err(format!("expected a number for {}, but found {}", what(), quoted(word))),
    }
}
