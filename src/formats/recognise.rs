//! Tells the formats apart by the first thing in the file that is no comment.

use super::error::quoted;
use super::numbers::{is_all_numbers, is_blank, starts_with_number};
use super::text::numbered_lines;
use super::{ReadError, lp};

/// The most lines of text above a file of numbers.
const MOST_TITLE_LINES: usize = 3;

pub enum Start {
    /// An assignment or a job shop, after so many lines of title.
    Numbers(usize),
    Json,
    Mps,
    Lp,
}

pub fn recognise(text: &str) -> Result<Start, ReadError> {
    // A title may start with "Minimum", but no LP file ends with a line of numbers.
    let ends_with_numbers = || text.lines().rfind(|line| !is_blank(line)).is_some_and(is_all_numbers);
    let numbers_follow =
        || text.lines().filter(|line| !is_blank(line)).take(MOST_TITLE_LINES + 1).any(is_all_numbers);
    if lp::opens(text) && !(ends_with_numbers() && numbers_follow()) {
        return Ok(Start::Lp);
    }
    let mut lines = numbered_lines(text).map(|(number, line)| (number, line.trim()));
    let Some((number, line)) = lines.find(|(_, line)| !is_blank(line) && !line.starts_with(['*', '\\']))
    else {
        return Err(ReadError::at(text.trim_end().lines().count(), "the file holds only comments"));
    };
    let word = line.split_whitespace().next().unwrap_or(line);
    let hint = match word.to_ascii_uppercase().as_str() {
        _ if starts_with_number(line) => return Ok(Start::Numbers(number - 1)),
        _ if line.starts_with('{') => return Ok(Start::Json),
        "ROWS" | "OBJSENSE" | "OBJSENS" | "OBJNAME" => return Ok(Start::Mps),
        // Prose and tables may start with "Name", too.
        "NAME" if word == "NAME" || lines.clone().any(|(_, line)| line.eq_ignore_ascii_case("ROWS")) => {
            return Ok(Start::Mps);
        }
        "PRESOLVED" | "NBLOCKS" => "; this looks like a .dec file, which only goes with a model",
        "SLBLR-CERTIFICATE" => "; this is a certificate, which `slblr verify` checks",
        "MIN:" | "MAX:" | "/*" => {
            "; this looks like lp_solve's own format, which lp_solve can convert to MPS"
        }
        _ if line.starts_with("//") => "; JSON has no comments, but takes a key \"comment\"",
        _ if line.starts_with('[') => "; a JSON file is one object, in braces",
        _ => {
            let mut below = lines.filter(|(_, line)| !is_blank(line)).take(MOST_TITLE_LINES);
            match below.find(|(_, line)| starts_with_number(line)) {
                Some((number, line)) if !line.contains(char::is_alphabetic) => {
                    return Ok(Start::Numbers(number - 1));
                }
                _ => "",
            }
        }
    };
    let accepted = "MPS (NAME or ROWS), CPLEX LP (Minimize or Maximize), MathProg (set, param or var), a schedule in JSON ({), a sheet with named rows, or an assignment, job shop or .fjs file (a number)";
    Err(ReadError::at(number, format!("expected the start of {accepted}, but found {}{hint}", quoted(line))))
}
