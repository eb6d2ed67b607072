//! Tells the formats apart by the first thing in the file that is no comment.

use super::error::quoted;
use super::numbers::starts_with_number;
use super::text::numbered_lines;
use super::{ReadError, lp};

/// The most lines of text above a file of numbers.
const MOST_TITLE_LINES: usize = 3;

pub enum Format {
    /// An assignment problem or a flexible job shop, after so many lines of title.
    Numbers(usize),
    Json,
    Mps,
    Lp,
}

pub fn recognise(text: &str) -> Result<Format, ReadError> {
    if lp::opens(text) {
        return Ok(Format::Lp);
    }
    let mut lines = numbered_lines(text).map(|(number, line)| (number, line.trim()));
    let is_blank = |line: &str| line.trim_matches([',', ';', '"', ' ', '\t']).is_empty();
    let Some((number, line)) = lines.find(|(_, line)| !is_blank(line) && !line.starts_with(['*', '\\']))
    else {
        return Err(ReadError::at(text.trim_end().lines().count(), "the file holds only comments"));
    };
    let word = line.split_whitespace().next().unwrap_or(line);
    let hint = match word.to_ascii_uppercase().as_str() {
        _ if starts_with_number(line) => return Ok(Format::Numbers(number - 1)),
        _ if line.starts_with('{') => return Ok(Format::Json),
        "ROWS" | "OBJSENSE" | "OBJSENS" | "OBJNAME" => return Ok(Format::Mps),
        // Prose and tables may start with "Name", too.
        "NAME" if word == "NAME" || lines.clone().any(|(_, line)| line.eq_ignore_ascii_case("ROWS")) => {
            return Ok(Format::Mps);
        }
        "PRESOLVED" | "NBLOCKS" => "; this looks like a .dec file, which only goes with a model",
        "MIN:" | "MAX:" | "/*" => {
            "; this looks like lp_solve's own format, which lp_solve can convert to MPS"
        }
        _ if line.starts_with("//") => "; JSON has no comments, but takes a key \"comment\"",
        _ if line.starts_with('[') => "; a JSON file is one object, in braces",
        _ => {
            let mut below = lines.filter(|(_, line)| !is_blank(line)).take(MOST_TITLE_LINES);
            match below.find(|(_, line)| starts_with_number(line)) {
                Some((number, line)) if !line.contains(char::is_alphabetic) => {
                    return Ok(Format::Numbers(number - 1));
                }
                _ => "",
            }
        }
    };
    let accepted = "MPS (NAME or ROWS), CPLEX LP (Minimize or Maximize), a schedule in JSON ({), or an OR-Library assignment or .fjs file (a number)";
    Err(ReadError::at(number, format!("expected the start of {accepted}, but found {}{hint}", quoted(line))))
}
