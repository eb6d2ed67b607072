//! Punctuation that has slipped into a name. The format allows it there, so `y;` would be a column beside `y`.

use super::read::Reader;
use super::tokens::Token;
use crate::formats::ReadError;
use crate::formats::error::{quoted, unsupported};

const POWERS: [char; 2] = ['²', '³'];

/// The name without such marks.
pub fn stem(name: &str) -> &str {
    name.trim_end_matches([';', ',', POWERS[0], POWERS[1]]).trim_start_matches(['×', '·', '⋅'])
}

impl<'a> Reader<'a> {
    pub fn watch_marks(&mut self, name: Token<'a>) {
        if stem(name.text).len() < name.text.len() && self.builder.find(name.text).is_none() {
            self.suspects.push(name);
        }
    }

    /// Refuses a name that is another column's but for such marks, and tells of the others.
    pub fn judge_suspects(&mut self) -> Result<(), ReadError> {
        for &Token { text, line, .. } in &self.suspects {
            let (name, power) = (quoted(text), text.ends_with(POWERS));
            if self.builder.find(stem(text)).is_some() {
                let beside = format!("{name} would be a column of its own beside {}", quoted(stem(text)));
                let advice =
                    if power { unsupported("quadratic terms") } else { "leave the mark out".to_owned() };
                return Err(ReadError::at(line, format!("{beside}; {advice}")));
            }
            self.builder
                .notes
                .once("mark", || format!("Marks belong to a column's name, as in {name} on line {line}."));
        }
        Ok(())
    }
}
