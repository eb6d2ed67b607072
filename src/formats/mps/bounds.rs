//! The BOUNDS section, and the bounds that a column has without it.

use super::sections::FirstSet;
use crate::formats::builder::{Builder, Stated};
use crate::formats::error::{quoted, unsupported};
use crate::formats::number;

/// Takes a line of BOUNDS: a type, perhaps a set, a column and perhaps a value.
pub fn read_bound<'a>(
    fields: &[&'a str],
    line: usize,
    set: &mut FirstSet<'a>,
    builder: &mut Builder<'a>,
) -> Result<(), String> {
    let mut code = [0; 2];
    if fields[0].len() == code.len() {
        code.copy_from_slice(fields[0].as_bytes());
        code.make_ascii_uppercase();
    }
    let needs_value = match &code {
        b"LO" | b"UP" | b"FX" | b"LI" | b"UI" => true,
        b"FR" | b"MI" | b"PL" | b"BV" => false,
        b"SC" | b"SI" => return Err(unsupported("semi-continuous and semi-integer columns")),
        _ => {
            let found = quoted(fields[0]);
            return Err(format!(
                "expected a bound type (LO, UP, FX, FR, MI, PL, BV, LI or UI), but found {found}"
            ));
        }
    };
    let is_value = |name: &str, last: &str| {
        if needs_value {
            builder.find(name).is_some() || builder.find(last).is_none()
        } else {
            number::parse(last).is_some() && builder.find(last).is_none()
        }
    };
    let (set_name, name, word) = match fields[1..] {
        [set, name, word] => (set, name, Some(word)),
        [name, word] if is_value(name, word) => ("", name, Some(word)),
        [set, name] => (set, name, None),
        [name] => ("", name, None),
        _ => {
            let found = quoted(&fields.join(" "));
            return Err(format!("expected a bound type, a set, a column and a value, but found {found}"));
        }
    };
    // OR-Tools names unused columns only here. Without a set, a new name may be the set's, with a field missing.
    if set_name.is_empty() && builder.find(name).is_none() {
        return Err(format!("COLUMNS has no column {}", quoted(name)));
    }
    let what = || format!("the {} bound of {}", fields[0], quoted(name));
    let value = word.map(|word| number::side(word, what)).transpose()?;
    if needs_value && value.is_none() {
        return Err(format!("{} has no value", what()));
    }
    if !set.admits(set_name, "BOUNDS", &mut builder.notes) {
        return Ok(());
    }
    let column = builder.late_column(name, line);
    builder.model.integer[column] |= matches!(&code, b"BV" | b"LI" | b"UI");
    let (lower, upper) = match &code {
        b"LO" | b"LI" => (value, None),
        b"UP" | b"UI" => (None, value),
        b"FX" => (value, value),
        b"MI" => (Some(f64::NEG_INFINITY), None),
        b"PL" => (None, Some(f64::INFINITY)),
        b"BV" => {
            builder.make_binary(column);
            return Ok(());
        }
        _ => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
    };
    builder.bound(column, Stated { lower, upper }, line)
}

/// Fills in the two defaults on which solvers disagree.
pub fn complete_bounds(builder: &mut Builder<'_>) {
    for (column, stated) in builder.stated.iter_mut().enumerate() {
        let name = || quoted(builder.model.column_names.get(column));
        match (stated.lower, stated.upper) {
            (None, None) if builder.model.integer[column] => {
                stated.upper = Some(1.0);
                builder.notes.once("marker", || {
                    format!(
                        "MARKER integers with no bounds, such as {}, are binary, as in CPLEX and SCIP.",
                        name()
                    )
                });
            }
            (None, Some(upper)) if upper < 0.0 => {
                stated.lower = Some(f64::NEG_INFINITY);
                builder.notes.once("negative upper", || {
                    format!(
                        "Columns with only a negative upper bound, such as {}, have no lower bound.",
                        name()
                    )
                });
            }
            _ => {}
        }
    }
}
