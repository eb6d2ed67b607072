//! Names that are the same, and names that only look so.

use std::borrow::Cow;
use std::hash::BuildHasher;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::quoted;

/// How many spellings of one name are compared with each other, which keeps the search linear.
const MOST_SPELLINGS: usize = 16;

/// The name in Unicode's composed form (NFC), in which "é" is one character however it was typed.
pub fn composed(name: &str) -> Cow<'_, str> {
    into_composed(name.into())
}

pub fn into_composed(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        return text;
    }
    text.nfc().collect()
}

/// A note if two of the names differ only in case or punctuation. `kind` is a singular noun, such as "column".
pub fn lookalikes<'a>(kind: &str, names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let names: Vec<&str> = names.into_iter().collect();
    let (hasher, mut letters) = (foldhash::fast::FixedState::default(), Vec::new());
    // A hash in the upper half and a position in the lower one sort faster than they fill a table.
    let keyed = |(name, position): (&&str, u64)| {
        spell(name, &mut letters, |_| {});
        hasher.hash_one(&letters) << 32 | position
    };
    let mut keys: Vec<u64> = names.iter().zip(0..).map(keyed).collect();
    keys.sort_unstable();
    let groups = keys.chunk_by(|a, b| a >> 32 == b >> 32).filter(|group| group.len() > 1);
    let pairs = groups.filter_map(|group| first_pair(&names, group.iter().map(|&key| key as u32 as usize)));
    let (symbols, others): (Vec<_>, Vec<_>) = pairs.partition(|&(a, b)| are_two_symbols(names[a], names[b]));
    // One such pair may be a slip, but several are the model's notation.
    let slip = symbols.first().filter(|_| symbols.len() == 1);
    let (second, first) = others.iter().chain(slip).min().map(|pair| (names[pair.0], names[pair.1]))?;
    let difference = match first.to_lowercase() == second.to_lowercase() {
        true => "case",
        false if first.matches(char::is_alphanumeric).eq(second.matches(char::is_alphanumeric)) => {
            "punctuation"
        }
        false => "case and punctuation",
    };
    let (first, second) = (quoted(first), quoted(second));
    Some(format!("The {kind} names {first} and {second} differ only in {difference}, and count as two."))
}

/// Whether the names differ only in the case of a symbol of one letter, as `x_1` and `X_1` do.
fn are_two_symbols(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|name| name.split_at_checked(1).map(|parts| parts.1));
    one == other && one.is_some_and(|index| !index.starts_with(char::is_alphabetic))
}

/// The first of these positions whose name looks like an earlier one's, and that earlier position.
fn first_pair(names: &[&str], positions: impl Iterator<Item = usize>) -> Option<(usize, usize)> {
    let mut seen: Vec<(usize, Spelling)> = Vec::new();
    for position in positions {
        if seen.iter().any(|earlier| names[earlier.0] == names[position]) {
            continue;
        }
        let spelling = Spelling::of(names[position]);
        match seen.iter().find(|earlier| earlier.1.looks_like(&spelling)) {
            Some(earlier) => return Some((position, earlier.0)),
            None if seen.len() == MOST_SPELLINGS => break,
            None => seen.push((position, spelling)),
        }
    }
    None
}

#[derive(Default)]
struct Spelling {
    letters: Vec<u8>,
    /// Where in `letters` punctuation was left out.
    breaks: Vec<usize>,
}

impl Spelling {
    fn of(name: &str) -> Self {
        let mut own = Self::default();
        spell(name, &mut own.letters, |place| own.breaks.push(place));
        own
    }

    /// "New York" looks like "NewYork", but `x[a,bc]` not like `x[ab,c]`, whose words are others.
    fn looks_like(&self, other: &Self) -> bool {
        let within = |a: &Self, b: &Self| a.breaks.iter().all(|place| b.breaks.binary_search(place).is_ok());
        !self.letters.is_empty()
            && self.letters == other.letters
            && (within(self, other) || within(other, self))
    }
}

/// Writes the name in lower case, with only the punctuation that means something: signs, decimal points, what
/// parts two numbers, and symbols as in `x'`, `x_` and `A+`.
fn spell(name: &str, letters: &mut Vec<u8>, mut at_break: impl FnMut(usize)) {
    letters.clear();
    let name = if name.is_ascii() { Cow::Borrowed(name) } else { Cow::Owned(with_ascii_marks(name)) };
    let (bytes, mut gap_start) = (name.as_bytes(), 0);
    for (at, &byte) in bytes.iter().enumerate() {
        let is_last = at + 1 == bytes.len();
        let counts = byte.is_ascii_alphanumeric()
            || matches!(byte, 0x80..|b'+'| b'<' | b'>' | b'=' | b'%')
            || (byte == b'_' && is_last)
            || (matches!(byte, b'-' | b'\'' | b'*') && (is_last || b"_[(".contains(&bytes[at + 1])));
        if !counts {
            continue;
        }
        if gap_start < at {
            at_break(letters.len());
            if byte.is_ascii_digit() {
                let after_digit = letters.last().is_some_and(u8::is_ascii_digit);
                match &bytes[gap_start..at] {
                    // PuLP writes a minus sign as an underscore.
                    [_, .., b'-'] | [.., b'_', b'_'] => letters.push(b'-'),
                    b"-" if gap_start == 0 => letters.push(b'-'),
                    b"." if after_digit => letters.push(b'.'),
                    _ if after_digit => letters.push(b','),
                    _ => {}
                }
            }
        }
        letters.push(byte.to_ascii_lowercase());
        gap_start = at + 1;
    }
}

/// The name in lower case, with the dashes and quotes of word processors as a keyboard has them.
fn with_ascii_marks(name: &str) -> String {
    let plain = |c: char| match c {
        '‐'..='―' => '-',
        '‘' | '’' | '′' => '\'',
        '“' | '”' | '·' | '…' => '"',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    name.to_lowercase().chars().map(plain).collect()
}
