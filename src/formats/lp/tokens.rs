//! Cuts an LP file into tokens.

use super::sections::keyword;
use super::spelling::{LONGEST_NAME, Writer};
use crate::formats::error::quoted;

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// The same relation, read from right to left.
    pub fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }

    /// The lower and the upper end that it sets for what is on its left.
    pub fn ends(self, value: f64) -> (Option<f64>, Option<f64>) {
        ((self != Self::AtMost).then_some(value), (self != Self::AtLeast).then_some(value))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Name,
    /// A name and its colon, which the text leaves out.
    Label,
    Number,
    Sign(f64),
    Relation(Relation),
    /// A symbol of something beyond a MILP, with the feature's name.
    Unsupported(&'static str),
    Other,
    EndOfFile,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: usize,
    pub starts_line: bool,
    /// Whether it starts its line, but not at the margin.
    pub indented: bool,
    /// Whether it touches the token before.
    pub joined: bool,
}

impl Token<'_> {
    pub fn is(&self, word: &str) -> bool {
        self.kind == Kind::Name && self.text.eq_ignore_ascii_case(word)
    }

    pub fn shown(&self) -> String {
        match self.kind {
            Kind::EndOfFile => "the end of the file".to_owned(),
            Kind::Label => quoted(&format!("{}:", self.text)),
            _ => quoted(self.text),
        }
    }
}

/// A position in the text. A copy serves to look ahead.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    rest: &'a str,
    line: usize,
    /// The line of the token before, or 0.
    last_line: usize,
    /// Whether the line's first token is off the margin.
    indented: bool,
    /// Whose spelling of names counts, in place of the format's.
    writer: Option<Writer>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1, last_line: 0, indented: false, writer: None }
    }

    /// Takes for one name what the format's rules would cut, where `writer` could have written it so.
    pub fn parted_by_spaces(text: &'a str, writer: Writer) -> Self {
        Self { writer: Some(writer), ..Self::new(text) }
    }

    pub fn is_parted_by_spaces(&self) -> bool {
        self.writer.is_some()
    }

    /// The length of the name ahead in the writer's spelling.
    fn odd_length(&self, starts_line: bool, joined: bool) -> Option<usize> {
        let writer = self.writer?;
        let opens_section = || {
            let mut plain = Tokens::new(self.rest);
            !self.indented && keyword(plain.take(), plain).is_some()
        };
        let label =
            starts_line.then(|| writer.label_length(self.rest)).flatten().filter(|_| !opens_section());
        label.or_else(|| writer.name_length(self.rest, self.indented && !joined))
    }

    pub fn take(&mut self) -> Token<'a> {
        let before = self.rest.len();
        let at_margin = self.skip_blanks();
        if self.rest.is_empty() {
            let (kind, line) = (Kind::EndOfFile, self.last_line.max(1));
            return Token { kind, text: "", line, starts_line: true, indented: false, joined: false };
        }
        let starts_line = std::mem::replace(&mut self.last_line, self.line) != self.line;
        let joined = !starts_line && self.rest.len() == before;
        if starts_line {
            self.indented = !at_margin;
        }
        let label = || starts_line.then(|| label_length(self.rest)).flatten();
        let (mut kind, length) = match self.odd_length(starts_line, joined).or_else(label) {
            Some(length) => (Kind::Name, length),
            None => scan(self.rest),
        };
        let text;
        (text, self.rest) = self.rest.split_at(length);
        if kind == Kind::Name {
            let after_colon = self.rest.trim_start_matches([' ', '\t']).strip_prefix(':');
            if let Some(rest) = after_colon {
                self.rest = rest;
                kind = if rest.starts_with(':') { Kind::Unsupported("SOS constraints") } else { Kind::Label };
            } else if ["inf", "infinity", "nan"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
                kind = Kind::Number;
            }
        }
        Token { kind, text, line: self.line, starts_line, indented: starts_line && !at_margin, joined }
    }

    /// Skips spaces and comments, and tells whether that ends at the start of a line.
    fn skip_blanks(&mut self) -> bool {
        let mut at_margin = self.last_line == 0;
        loop {
            let length = match self.rest.chars().next() {
                Some('\\') => comment_length(self.rest),
                Some(blank) if blank.is_whitespace() => blank.len_utf8(),
                _ => return at_margin,
            };
            let skipped;
            (skipped, self.rest) = self.rest.split_at(length);
            self.line += skipped.bytes().filter(|&byte| byte == b'\n').count();
            at_margin = skipped == "\n";
        }
    }
}

/// `\` runs to the end of the line and `\*` to `*\`. A line of stars that is never closed must not swallow the
/// model up to the next comment, so a block that spans lines holds no other backslash.
fn comment_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let block = text.starts_with("\\*");
    let closes = |at: usize| block && at > 2 && bytes[at] == b'\\' && bytes[at - 1] == b'*';
    match (1..bytes.len()).find(|&at| bytes[at] == b'\n' || closes(at)) {
        None => bytes.len(),
        Some(at) if closes(at) => at + 1,
        Some(at) if !block => at,
        Some(at) => {
            text[at..].find('\\').map(|next| at + next).filter(|&at| closes(at)).map_or(at, |at| at + 1)
        }
    }
}

/// At the start of a line, a row's name may be what a column's may not: `1st-shift:`.
fn label_length(text: &str) -> Option<usize> {
    let length = text.find(|c: char| c.is_whitespace() || matches!(c, ':' | '<' | '>' | '=' | '\\'))?;
    let word = &text[..length];
    let closed = word.matches(['[', '(']).count() <= word.matches([']', ')']).count();
    (length > 0 && text[length..].starts_with(':') && closed).then_some(length)
}

/// Whether the format's rules take the text for one name.
pub fn is_plain_name(text: &str) -> bool {
    scan(text) == (Kind::Name, text.len())
}

/// The kind and the length of the token that `text` starts with.
fn scan(text: &str) -> (Kind, usize) {
    use Relation::{AtLeast, AtMost, Equal};
    let mut chars = text.chars();
    let first = chars.next().unwrap_or_default();
    match (first, chars.next()) {
        ('-', Some('>')) => (Kind::Unsupported("indicator constraints"), 2),
        ('[' | '^', _) => (Kind::Unsupported("quadratic terms"), 1),
        ('+', _) => (Kind::Sign(1.0), 1),
        ('-', _) => (Kind::Sign(-1.0), 1),
        ('<', Some('=')) | ('=', Some('<')) => (Kind::Relation(AtMost), 2),
        ('>', Some('=')) | ('=', Some('>')) => (Kind::Relation(AtLeast), 2),
        ('=', Some('=')) => (Kind::Relation(Equal), 2),
        ('<' | '≤', _) => (Kind::Relation(AtMost), first.len_utf8()),
        ('>' | '≥', _) => (Kind::Relation(AtLeast), first.len_utf8()),
        ('=', _) => (Kind::Relation(Equal), 1),
        ('0'..='9', _) | ('.', Some('0'..='9')) => {
            let length = number_length(text.as_bytes());
            // "1,5 x" and "1.2.3" are broken numbers, not a number and a name.
            match text[length..].starts_with([',', '.']) {
                true => (Kind::Other, length + name_length(&text[length..])),
                false => (Kind::Number, length),
            }
        }
        _ if ends_name(first) || matches!(first, '–' | '—') => (Kind::Other, first.len_utf8()),
        _ => (Kind::Name, name_length(text)),
    }
}

fn number_length(bytes: &[u8]) -> usize {
    let digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(0);
    if bytes.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

fn ends_name(c: char) -> bool {
    matches!(c, '+' | '-' | '<' | '>' | '=' | ':' | '\\' | '*' | '^' | '≤' | '≥')
        || c.is_whitespace()
        || c.is_control()
}

/// Operators belong to a name within its brackets, as in `flow[a-b,-1]`.
fn name_length(text: &str) -> usize {
    let (mut depth, mut first_operator) = (0_usize, None);
    for (at, c) in text.char_indices() {
        match c {
            '[' | '(' => depth += 1,
            ']' | ')' => depth = depth.saturating_sub(1),
            _ if !ends_name(c) => {}
            '+' | '-' | ':' | '*' if depth > 0 && at > 0 => first_operator = first_operator.or(Some(at)),
            _ => return first_operator.unwrap_or(at),
        }
        match first_operator {
            Some(_) if depth == 0 => first_operator = None,
            Some(operator) if at - operator > LONGEST_NAME => return operator,
            _ => {}
        }
    }
    first_operator.unwrap_or(text.len())
}
