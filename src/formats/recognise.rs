//! Tells the formats apart by the first thing in the file that is no comment.

use super::error::quoted;
use super::text::numbered_lines;
use super::{ReadError, lp};

pub enum Format {
    Assignment,
    Mps,
    Lp,
}

pub fn recognise(text: &str) -> Result<Format, ReadError> {
    if lp::opens(text) {
        return Ok(Format::Lp);
    }
    let mut lines = numbered_lines(text).map(|(number, line)| (number, line.trim()));
    let Some((number, line)) = lines.find(|(_, line)| !line.is_empty() && !line.starts_with(['*', '\\']))
    else {
        return Err(ReadError::at(text.trim_end().lines().count(), "the file holds only comments"));
    };
    let word = line.split_whitespace().next().unwrap_or(line);
    let hint = match word.to_ascii_uppercase().as_str() {
        _ if word.parse::<f64>().is_ok_and(f64::is_finite) => return Ok(Format::Assignment),
        "ROWS" | "OBJSENSE" | "OBJSENS" | "OBJNAME" => return Ok(Format::Mps),
        // Prose and tables may start with "Name", too.
        "NAME" if word == "NAME" || lines.any(|(_, line)| line.eq_ignore_ascii_case("ROWS")) => {
            return Ok(Format::Mps);
        }
        "PRESOLVED" | "NBLOCKS" => "; this looks like a .dec file, which only goes with a model",
        "MIN:" | "MAX:" | "/*" => {
            "; this looks like lp_solve's own format, which lp_solve can convert to MPS"
        }
        _ => "",
    };
    let accepted =
        "MPS (NAME or ROWS), CPLEX LP (Minimize or Maximize) or an OR-Library assignment file (a number)";
    Err(ReadError::at(number, format!("expected the start of {accepted}, but found {}{hint}", quoted(line))))
}
