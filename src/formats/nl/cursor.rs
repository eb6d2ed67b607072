//! The letters and numbers below the header. As text they stand in lines, and in the binary form one after another.

use super::header::{Form, Header, LINES};
use crate::formats::error::quoted;
use crate::formats::{ReadError, number};

pub struct Cursor<'a> {
    form: Form,
    length: usize,
    rest: &'a [u8],
    /// As text: what is left of the current line, without its comment, and that line's number.
    line: &'a [u8],
    number: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(header: &Header, bytes: &'a [u8]) -> Self {
        Self {
            form: header.form,
            length: bytes.len(),
            rest: &bytes[header.length..],
            line: &[],
            number: LINES,
        }
    }

    pub fn fault(&self, cause: impl AsRef<str>) -> ReadError {
        match self.form {
            Form::Text => ReadError::at(self.number, cause.as_ref()),
            _ => ReadError::whole(format!("at byte {}, {}", self.length - self.rest.len(), cause.as_ref())),
        }
    }

    fn cut_short(&self) -> ReadError {
        self.fault("the file ends within a segment, so it may be cut short")
    }

    /// Goes to the next line that holds something. Returns whether the file goes on.
    pub fn has_more(&mut self) -> Result<bool, ReadError> {
        if self.form != Form::Text {
            return Ok(!self.rest.is_empty());
        }
        if !self.line.trim_ascii().is_empty() {
            return Err(self.fault(format!(
                "expected the end of the line, but found {}",
                quoted(String::from_utf8_lossy(self.line).trim())
            )));
        }
        while !self.rest.is_empty() {
            let end = memchr::memchr(b'\n', self.rest).map_or(self.rest.len(), |end| end + 1);
            let (line, rest) = self.rest.split_at(end);
            self.line = line[..memchr::memchr(b'#', line).unwrap_or(end)].trim_ascii();
            self.rest = rest;
            self.number += 1;
            if !self.line.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Begins a line that has to be there.
    pub fn next_line(&mut self) -> Result<(), ReadError> {
        if self.has_more()? { Ok(()) } else { Err(self.cut_short()) }
    }

    /// In the order of a little-endian number.
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], ReadError> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk().ok_or_else(|| self.cut_short())?;
        self.rest = rest;
        if self.form == Form::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn word(&mut self) -> &'a str {
        let line = self.line.trim_ascii_start();
        let (word, rest) = line.split_at(line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len()));
        self.line = rest;
        std::str::from_utf8(word).unwrap_or("?")
    }

    fn unexpected(&self, what: &str, word: &str) -> ReadError {
        let found = if word.is_empty() { "the end of the line".to_owned() } else { quoted(word) };
        self.fault(format!("expected {what}, but found {found}"))
    }

    /// The first character of a line.
    pub fn letter(&mut self) -> Result<u8, ReadError> {
        let source = if self.form == Form::Text { &mut self.line } else { &mut self.rest };
        source.split_off_first().copied().ok_or_else(|| self.cut_short())
    }

    fn whole(&mut self) -> Result<i32, ReadError> {
        if self.form != Form::Text {
            return self.bytes().map(i32::from_le_bytes);
        }
        let word = self.word();
        word.parse().map_err(|_| self.unexpected("a whole number", word))
    }

    pub fn count(&mut self) -> Result<usize, ReadError> {
        let count = self.whole()?;
        count.try_into().map_err(|_| self.unexpected("a count", &count.to_string()))
    }

    /// The number of one of so many things.
    pub fn index(&mut self, noun: &str, count: usize) -> Result<usize, ReadError> {
        let index = self.count()?;
        if index < count {
            Ok(index)
        } else {
            Err(self.fault(format!("there is no {noun} {index}: the header counts {count}, from 0")))
        }
    }

    pub fn real(&mut self) -> Result<f64, ReadError> {
        if self.form != Form::Text {
            let value = f64::from_le_bytes(self.bytes()?);
            return if value.is_nan() { Err(self.unexpected("a number", "NaN")) } else { Ok(value + 0.0) };
        }
        let word = self.word();
        number::parse(word).ok_or_else(|| self.unexpected("a number", word))
    }

    /// The value of a suffix.
    pub fn real_or_whole(&mut self, is_real: bool) -> Result<f64, ReadError> {
        if is_real || self.form == Form::Text { self.real() } else { self.whole().map(f64::from) }
    }

    /// Nothing if the expression on the next line is more than a number.
    pub fn constant(&mut self) -> Result<Option<f64>, ReadError> {
        self.next_line()?;
        match self.letter()? {
            b'n' => self.real().map(Some),
            b's' if self.form != Form::Text => Ok(Some(i16::from_le_bytes(self.bytes()?).into())),
            b's' | b'l' => self.real_or_whole(false).map(Some),
            b'o' | b'v' | b'f' | b'h' => Ok(None),
            letter => Err(self.unexpected("an expression", &char::from(letter).to_string())),
        }
    }

    pub fn name(&mut self) -> Result<&'a [u8], ReadError> {
        if self.form == Form::Text {
            return Ok(self.word().as_bytes());
        }
        let length = self.count()?;
        self.rest.split_off(..length).ok_or_else(|| self.cut_short())
    }
}
