//! AMPL's .nl files, in text and in binary form, and the .sol files that answer them (Gay, "Writing .nl Files", 2005).

mod cursor;
mod header;
mod names;
mod read;
pub mod sol;

use std::borrow::Cow;

pub use header::Header;
pub use names::Names;
pub use read::read;

use super::text::unpacked;
use super::{Format, ReadOptions};

/// The contents of a file, if it is an .nl file. `text` is given unless its bytes are no text.
pub fn contents<'a>(
    name: &str,
    bytes: &'a [u8],
    text: Option<&'a str>,
    options: &ReadOptions,
) -> Option<Cow<'a, [u8]>> {
    let is_nl = |bytes: &[u8]| match options.format {
        Some(format) => format == Format::Nl,
        None => header::opens(bytes) || (name.ends_with(".nl") && header::has_first_line(bytes)),
    };
    match text.map(|text| text.as_bytes()) {
        Some(text) if !is_nl(text) => None,
        Some(text) if !text.starts_with(b"b") => Some(text.into()),
        // Decoding would change the numbers of the binary form.
        _ => unpacked(bytes).ok().filter(|bytes| is_nl(bytes)),
    }
}
