//! The certificate's lines, words and numbers, within a limit on memory.

use std::io::{BufRead, BufReader, Read};

use dashu_int::{IBig, ops::Abs};

use crate::Result;

const LONGEST_LINE: u64 = 32_000_000;
pub const TOO_LARGE: &str = "the certificate needs more memory than the checker allows";

pub struct Reader<'a> {
    input: Box<dyn BufRead + 'a>,
    text: String,
    /// Where the rest of the line starts. It is 0 until the line's keyword has been accepted.
    at: usize,
    pub line: u64,
    pub places: usize,
    /// How many more numbers may be kept. Each counts as 200 bytes, with the lists and copies that are made of it.
    pub room: usize,
}

pub fn decimal(number: &IBig, places: usize) -> String {
    let digits = format!("{:0>1$}", number.abs().to_string(), places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if *number < IBig::ZERO { "-" } else { "" };
    format!("{sign}{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').to_owned()
}

impl<'a> Reader<'a> {
    pub fn new(mut input: impl BufRead + 'a, memory: usize) -> Self {
        let input: Box<dyn BufRead> = match input.fill_buf() {
            Ok([0x1f, ..]) => Box::new(BufReader::new(flate2::bufread::MultiGzDecoder::new(input))),
            _ => Box::new(input),
        };
        Self { input, text: " ".into(), at: 1, line: 0, places: 0, room: memory / 200 }
    }

    /// Leaves out a comment. Returns false at the end of the file.
    fn next_line(&mut self) -> Result<bool> {
        require(!self.has_more(), "the line has too many words")?;
        self.text.clear();
        self.at = 0;
        self.line += 1;
        let read = self.input.by_ref().take(LONGEST_LINE).read_line(&mut self.text);
        let length = read.map_err(|error| format!("the file is damaged or cut short: {error}"))?;
        self.text.truncate(self.text.find(" #").map_or(length, |space| space + 1));
        require(length < LONGEST_LINE as usize, "the line is too long").map(|()| length > 0)
    }

    /// Goes on to the next line if that begins with `keyword`.
    pub fn accept(&mut self, keyword: &str) -> Result<bool> {
        require(self.at == 0 || self.next_line()?, "the file is cut short")?;
        let is_next = self.text.split([' ', '\r', '\n']).next() == Some(keyword);
        self.at = if is_next { keyword.len() } else { 0 };
        Ok(is_next)
    }

    pub fn expect(&mut self, keyword: &str) -> Result<()> {
        require(self.accept(keyword)?, &format!("a certificate has `{keyword}` here"))
    }

    /// Reads the last line. With `skips`, others may come before it.
    pub fn finish(&mut self, skips: bool) -> Result<()> {
        while !self.accept("end")? {
            require(skips, "the tree is complete, so `end` belongs here")?;
            self.at = self.text.len();
        }
        require(!self.next_line()?, "the file goes on after `end`")
    }

    pub fn has_more(&self) -> bool {
        !self.text[self.at..].trim_ascii_start().is_empty()
    }

    pub fn word(&mut self) -> Result<&str> {
        let rest = self.text[self.at..].trim_ascii_start();
        let word = rest.split_ascii_whitespace().next().ok_or("the line ends too soon")?;
        self.at = self.text.len() - rest.len() + word.len();
        require(word.len() <= 500, "a word is too long").map(|()| word)
    }

    pub fn below(&mut self, limit: usize) -> Result<usize> {
        let word = self.word()?;
        word.parse()
            .ok()
            .filter(|&number| number < limit)
            .ok_or_else(|| format!("`{word}` is no number below {limit}"))
    }

    /// The rest of the line, as numbers below `limit`.
    pub fn list(&mut self, limit: usize) -> Result<Vec<usize>> {
        std::iter::from_fn(|| self.has_more().then(|| self.below(limit))).collect()
    }

    pub fn integer(&mut self) -> Result<IBig> {
        let word = self.word()?;
        word.parse().map_err(|_| format!("`{word}` is no whole number"))
    }

    /// A decimal times the unit, or nothing if the word is `infinity`.
    pub fn decimal_or(&mut self, infinity: &str) -> Result<Option<IBig>> {
        let places = self.places;
        let word = self.word()?;
        let (whole, fraction) = word.split_once('.').unwrap_or((word, ""));
        let digits = [whole, fraction, &"0".repeat(places.saturating_sub(fraction.len()))].concat();
        let is_plain =
            word.ends_with(char::is_numeric) && !fraction.contains(['-', '+']) && !word.contains('_');
        let number =
            digits.parse().ok().filter(|_| is_plain && whole.len() <= 50 && fraction.len() <= places);
        let is_valid = number.is_some() || word == infinity;
        is_valid
            .then_some(number)
            .ok_or_else(|| format!("`{word}` is no decimal of up to 50 digits and {places} places"))
    }

    pub fn decimal(&mut self) -> Result<IBig> {
        Ok(self.decimal_or("")?.expect("no word is empty"))
    }

    /// Pairs of a number below `limit`, in rising order, and a value.
    pub fn pairs(
        &mut self,
        limit: usize,
        value: fn(&mut Self) -> Result<IBig>,
    ) -> Result<Vec<(usize, IBig)>> {
        let mut pairs: Vec<(usize, IBig)> = Vec::new();
        while self.has_more() {
            pairs.push((self.below(limit)?, value(self)?));
            require(pairs.iter().rev().take(2).is_sorted_by(|a, b| a.0 > b.0), "the numbers do not rise")?;
        }
        Ok(pairs)
    }

    pub fn keep(&mut self, numbers: usize) -> Result<()> {
        self.room = self.room.checked_sub(numbers * (1 + self.places / 50)).ok_or(TOO_LARGE)?;
        Ok(())
    }
}

pub fn require(condition: bool, cause: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(cause.to_owned()) }
}
