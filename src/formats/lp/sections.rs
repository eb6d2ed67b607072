//! The keywords that open sections. The format reserves none of them, so each may also be a column's name.

use super::read::Reader;
use super::tokens::{Kind, Token, Tokens};
use crate::model::Sense;

#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    Objective(Sense),
    Rows,
    /// Lazy constraints and user cuts.
    MoreRows,
    Bounds,
    Integers,
    Binaries,
    End,
    /// Holds the feature's name.
    Unsupported(&'static str),
}

const SEMI: Section = Section::Unsupported("semi-continuous and semi-integer columns");
const GENERAL: Section = Section::Unsupported("general constraints");
const MULTIPLE: Section = Section::Unsupported("multiple objectives");

/// Whether the text starts as an LP file does.
pub fn opens(text: &str) -> bool {
    let mut tokens = Tokens::new(text);
    matches!(keyword(tokens.take(), tokens), Some((Section::Objective(_) | Section::Rows | MULTIPLE, _)))
}

/// The section that `first` and the tokens after it spell, and how many tokens that takes.
pub fn keyword(first: Token<'_>, rest: Tokens<'_>) -> Option<(Section, usize)> {
    let mut buffer = [0; "semicontinuous".len()];
    let word = buffer.get_mut(..first.text.len()).filter(|_| first.kind == Kind::Name)?;
    word.copy_from_slice(first.text.as_bytes());
    word.make_ascii_lowercase();
    let then = |words: &[&str]| {
        let mut rest = rest;
        words.iter().all(|word| {
            let token = rest.take();
            !token.starts_line && token.text.eq_ignore_ascii_case(word)
        })
    };
    let objective = |sense| match then(&["multi", "-", "objectives"]) {
        true => (MULTIPLE, 1),
        false => (Section::Objective(sense), 1),
    };
    Some(match &*word {
        b"minimize" | b"minimise" | b"minimum" | b"min" => objective(Sense::Minimize),
        b"maximize" | b"maximise" | b"maximum" | b"max" => objective(Sense::Maximize),
        b"subject" if then(&["to"]) => (Section::Rows, 2),
        b"such" if then(&["that"]) => (Section::Rows, 2),
        b"st" | b"s.t." | b"st." | b"s.t" => (Section::Rows, 1),
        b"lazy" if then(&["constraints"]) => (Section::MoreRows, 2),
        b"user" if then(&["cuts"]) => (Section::MoreRows, 2),
        b"bounds" | b"bound" => (Section::Bounds, 1),
        b"general" if then(&["constraints"]) || then(&["constraint"]) => (GENERAL, 2),
        b"gencons" | b"genconstrs" => (GENERAL, 1),
        b"generals" | b"general" | b"gen" | b"integers" | b"integer" | b"int" => (Section::Integers, 1),
        b"binaries" | b"binary" | b"bin" => (Section::Binaries, 1),
        b"semi" if then(&["-", "continuous"]) || then(&["-", "integer"]) => (SEMI, 3),
        b"semi" | b"semis" | b"semicontinuous" => (SEMI, 1),
        b"sos" | b"sos1" | b"sos2" => (Section::Unsupported("SOS constraints"), 1),
        b"pwl" | b"pwlobj" => (Section::Unsupported("piecewise-linear functions"), 1),
        b"scenario" if first.starts_line && !first.indented => (Section::Unsupported("scenarios"), 1),
        b"end" => (Section::End, 1),
        _ => return None,
    })
}

impl Reader<'_> {
    /// The section that opens here, where a name could stand too, and the keyword's length in tokens.
    pub fn section_ahead(&self) -> Option<(Section, usize)> {
        let token = self.token;
        let (section, length) = keyword(token, self.tokens)?;
        let next = self.peek();
        if length > 1 || (section == Section::End && next.kind == Kind::EndOfFile) {
            return Some((section, length));
        }
        let is_column = self.builder.find(token.text).is_some();
        let alone = token.starts_line && next.starts_line;
        let rows_follow = || {
            let mut rest = self.tokens;
            matches!(keyword(rest.take(), rest), Some((Section::Rows, length)) if length > 1 || section != Section::Rows)
        };
        let is_keyword = match (self.section, next.kind) {
            (Section::Integers | Section::Binaries, _) if !is_column => token.starts_line,
            // Only the layout is left to go by: indented names under keywords at the margin, or the short
            // keywords of HiGHS, which writes them even over empty lists.
            (Section::Integers | Section::Binaries, _) => {
                let short = self.heading.text.len().max(token.text.len()) <= "semi".len();
                alone
                    && !token.indented
                    && (self.list_indented || next.indented || short)
                    && section != Section::End
            }
            (_, Kind::Relation(_)) => false,
            (Section::Bounds, _) if next.is("free") && !next.starts_line => false,
            (Section::Objective(_), _) if rows_follow() => false,
            (Section::Objective(_), _) if section == Section::Rows => !is_column || token.starts_line,
            (_, Kind::Sign(_)) if !next.starts_line || is_column && token.indented => false,
            (_, Kind::Sign(_)) => section == Section::Bounds,
            _ => alone || !is_column,
        };
        is_keyword.then_some((section, length))
    }
}
