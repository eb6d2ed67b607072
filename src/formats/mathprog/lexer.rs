//! From text to tokens. It takes any text, since the editor colours a model while it is being typed.

/// Bytes of the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn of(self, text: &str) -> &str {
        &text[self.start..self.end]
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// In the data, any word that is no number.
    Name,
    Number,
    /// In quotes.
    Text,
    Mark,
    Comment,
    /// Something that is no token, and why.
    Fault(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub class: Class,
    pub span: Span,
    pub is_data: bool,
}

/// These cannot be names.
pub const RESERVED: [&str; 18] = [
    "and", "by", "cross", "diff", "div", "else", "if", "in", "Infinity", "inter", "less", "mod", "not", "or",
    "symdiff", "then", "union", "within",
];
const LONG_MARKS: [&str; 12] = ["**", "<=", ">=", "<>", "!=", "==", ":=", "..", "&&", "||", ">>", "<<"];

/// Ends after `end;`. From `data;` on, words are those of the data.
pub struct Lexer<'a> {
    text: &'a str,
    place: usize,
    is_data: bool,
    /// The statement's first token, while it is the only one.
    lone_word: Option<&'a str>,
    is_at_start: bool,
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn length_while(text: &str, holds: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !holds(letter)).unwrap_or(text.len())
}

/// A quote is doubled to stand in the text.
fn quoted(rest: &str, quote: char) -> (Class, usize) {
    let line = &rest[..length_while(rest, |letter| letter != '\n')];
    let mut length = 1;
    while let Some(next) = line[length..].find(quote) {
        length += next + 1;
        if !line[length..].starts_with(quote) {
            return (Class::Text, length);
        }
        length += 1;
    }
    (Class::Fault("this quote is not closed on its line"), line.len())
}

fn number(rest: &str) -> (Class, usize) {
    let digits = |from: usize| from + length_while(&rest[from..], |letter| letter.is_ascii_digit());
    let mut length = digits(0);
    if rest[length..].starts_with('.') && !rest[length..].starts_with("..") {
        length = digits(length + 1);
    }
    if let Some(exponent) = rest[length..].strip_prefix(['e', 'E']) {
        let start = length + 1 + usize::from(exponent.starts_with(['+', '-']));
        length = if digits(start) > start { digits(start) } else { length };
    }
    match length_while(&rest[length..], is_letter) {
        0 => (Class::Number, length),
        letters => {
            (Class::Fault("a name cannot start with a digit, and a product needs `*`"), length + letters)
        }
    }
}

impl<'a> Lexer<'a> {
    /// Reads `text` from the byte `start` on.
    pub fn new(text: &'a str, start: usize, is_data: bool) -> Self {
        Self { text, place: start, is_data, lone_word: None, is_at_start: true }
    }

    fn classify(&self, rest: &str) -> Option<(Class, usize)> {
        let first = rest.chars().next()?;
        let starts_number = first.is_ascii_digit()
            || (first == '.' && rest[1..].starts_with(|next: char| next.is_ascii_digit()));
        let is_of_word = |letter: char| is_letter(letter) || "+-.".contains(letter);
        Some(match first {
            '#' => (Class::Comment, length_while(rest, |letter| letter != '\n')),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(inside) => (Class::Comment, inside + 4),
                None => (Class::Fault("this comment is never closed"), rest.len()),
            },
            '\'' | '"' => quoted(rest, first),
            _ if self.is_data && is_of_word(first) => {
                let word = &rest[..length_while(rest, is_of_word)];
                let is_number = word.ends_with(|last: char| last.is_ascii_digit() || last == '.')
                    && word.parse::<f64>().is_ok();
                (if is_number { Class::Number } else { Class::Name }, word.len())
            }
            _ if rest.starts_with("s.t.") => (Class::Name, 4),
            _ if starts_number => number(rest),
            _ if is_letter(first) => (Class::Name, length_while(rest, is_letter)),
            _ if LONG_MARKS.iter().any(|mark| rest.starts_with(mark) && (!self.is_data || *mark == ":=")) => {
                (Class::Mark, 2)
            }
            _ if "+-*/^<>=!&.,:;()[]{}~".contains(first) => (Class::Mark, 1),
            '≤' | '≥' | '≠' => {
                (Class::Fault("relations are written `<=`, `>=` and `<>`"), first.len_utf8())
            }
            '‘' | '’' | '“' | '”' => (Class::Fault("quotes must be straight ones"), first.len_utf8()),
            _ => (Class::Fault("this character means nothing in a model"), first.len_utf8()),
        })
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let rest = self.text[self.place..]
            .trim_start_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
        let start = self.text.len() - rest.len();
        let (class, length) = self.classify(rest)?;
        let token = Token { class, span: Span { start, end: start + length }, is_data: self.is_data };
        self.place = token.span.end;
        if class != Class::Comment {
            let word = token.span.of(self.text);
            match (self.lone_word, word) {
                (Some("data"), ";") => self.is_data = true,
                (Some("end"), ";") => self.place = self.text.len(),
                _ => {}
            }
            self.lone_word = self.is_at_start.then_some(word);
            self.is_at_start = word == ";" || (word == "}" && !self.is_data);
        }
        Some(token)
    }
}
