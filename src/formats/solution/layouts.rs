//! The ways in which solvers lay out a solution. Each is told by its first line.

use crate::formats::ReadError;
use crate::formats::error::quoted;
use crate::formats::number;
use crate::formats::text::{counted, numbered_lines};

/// A line with its number.
type Line<'a> = (usize, &'a str);

pub struct Entry<'a> {
    pub line: usize,
    pub name: &'a str,
    pub value: &'a str,
}

/// What a file says, still as text.
#[derive(Default)]
pub struct Listing<'a> {
    pub objective: Option<Line<'a>>,
    pub entries: Vec<Entry<'a>>,
    pub rounded: bool,
}

pub fn parse<'a>(text: &'a str, is_column: &dyn Fn(&str) -> bool) -> Result<Listing<'a>, ReadError> {
    let names_column = |line: &str| last_word(line).is_some_and(|(name, _)| is_column(name));
    let lines = numbered_lines(text).map(|(number, line)| (number, line.trim()));
    let lines: Vec<Line<'a>> = lines.filter(|line| !line.1.is_empty()).collect();
    let Some(start) = lines.iter().position(|line| !line.1.starts_with('#') || names_column(line.1)) else {
        return Ok(Listing::default());
    };
    let ((number, first), rest) = (lines[start], &lines[start + 1..]);
    let second = rest.first().map_or("", |line| line.1);
    match first {
        "Model status" => highs(number, rest),
        "Columns" if second.starts_with("Index") => highs_table(rest),
        "name,solution" => listing(rest, |line| line.rsplit_once(',')),
        _ if names_column(first) => pairs(&lines, &names_column),
        _ if first.starts_with("solution status:") || first.starts_with("objective value:") => {
            scip(&lines[start..])
        }
        "no solution available" => Err(no_solution(number, first)),
        _ if first.contains(" - objective ") => cbc(lines[start], rest),
        _ if first.starts_with("Problem:") || first.starts_with("c Problem:") => Err(ReadError::at(
            number,
            "this is a report in GLPK's style, which is not read; have HiGHS write its default style",
        )),
        _ => pairs(&lines, &names_column),
    }
}

/// The text before the last word, and that word. A name may hold spaces, so lines are taken apart from the right.
fn last_word(line: &str) -> Option<(&str, &str)> {
    line.rsplit_once(char::is_whitespace).map(|(before, word)| (before.trim_end(), word))
}

fn first_word(line: &str) -> Option<(&str, &str)> {
    line.split_once(char::is_whitespace).map(|(word, after)| (word, after.trim_start()))
}

fn no_solution(line: usize, status: &str) -> ReadError {
    ReadError::at(line, format!("the file holds no solution: it says {}", quoted(status)))
}

/// The lines, each of which `split` parts into a name and a value.
fn listing<'a>(
    lines: &[Line<'a>],
    split: impl Fn(&'a str) -> Option<(&'a str, &'a str)>,
) -> Result<Listing<'a>, ReadError> {
    let entry = |&(line, text): &Line<'a>| {
        let fault =
            || ReadError::at(line, format!("expected a name and a value, but found {}", quoted(text)));
        split(text).map(|(name, value)| Entry { line, name, value }).ok_or_else(fault)
    };
    Ok(Listing { entries: lines.iter().map(entry).collect::<Result<_, _>>()?, ..Listing::default() })
}

/// What follows `label` on the first line that starts with it.
fn labelled<'a>(lines: &[Line<'a>], label: &str) -> Option<Line<'a>> {
    lines.iter().find_map(|&(number, line)| Some((number, line.strip_prefix(label)?.trim_start())))
}

/// `name value`, as MIPLIB and Gurobi have it.
fn pairs<'a>(lines: &[Line<'a>], names_column: &dyn Fn(&str) -> bool) -> Result<Listing<'a>, ReadError> {
    let (comments, data): (Vec<_>, Vec<_>) =
        lines.iter().partition(|line| line.1.starts_with('#') && !names_column(line.1));
    let objective = labelled(&comments, "# Objective value =").filter(|own| number::parse(own.1).is_some());
    Ok(Listing { objective, ..listing(&data, last_word)? })
}

/// HiGHS's default style, and its sparse one. Rows, dual values and a basis may follow the columns.
fn highs<'a>(first: usize, lines: &[Line<'a>]) -> Result<Listing<'a>, ReadError> {
    let status = lines.first().copied().unwrap_or((first, ""));
    let primal = lines.iter().take_while(|line| !line.1.starts_with("# Dual"));
    let Some(heading) = primal.clone().position(|line| line.1.starts_with("# Columns")) else {
        return Err(no_solution(status.0, status.1));
    };
    let (number, line) = lines[heading];
    let count = line.split_whitespace().nth(2).and_then(|word| word.parse::<isize>().ok());
    let count = count.ok_or_else(|| ReadError::at(number, "expected a count after \"# Columns\""))?;
    let columns = lines[heading + 1..].get(..count.unsigned_abs()).ok_or_else(|| {
        let count = counted(count.unsigned_abs(), "column");
        ReadError::at(number, format!("the file ends before its {count}, so it may be cut short"))
    })?;
    // The sparse style has a negative count, and an index after each value.
    let split = |line| if count < 0 { last_word(last_word(line)?.0) } else { last_word(line) };
    Ok(Listing { objective: labelled(&lines[..heading], "Objective "), ..listing(columns, split)? })
}

/// HiGHS's table: an index, perhaps a status, two bounds, the value, perhaps a dual value and a type, and the name.
fn highs_table<'a>(lines: &[Line<'a>]) -> Result<Listing<'a>, ReadError> {
    let end = lines.iter().position(|line| line.1 == "Rows").ok_or_else(|| {
        ReadError::at(lines[lines.len() - 1].0, "the file ends before \"Rows\", so it may be cut short")
    })?;
    let has_types = lines[0].1.contains("Type");
    let split = |line: &'a str| {
        let after_index = first_word(line)?.1;
        let (word, after) = first_word(after_index)?;
        let has_status = number::parse(word).is_none();
        let after_lower = if has_status { first_word(after)?.1 } else { after };
        let (value, mut name) = first_word(first_word(after_lower)?.1)?;
        if let Some((_, after)) = first_word(name).filter(|own| number::parse(own.0).is_some()) {
            name = after;
        }
        Some((if has_types { first_word(name)?.1 } else { name }, value))
    };
    Ok(Listing {
        objective: labelled(&lines[end..], "Objective value:"),
        rounded: true,
        ..listing(&lines[1..end], split)?
    })
}

/// `name value (obj:cost)`, under a status and the objective.
fn scip<'a>(lines: &[Line<'a>]) -> Result<Listing<'a>, ReadError> {
    let Some(heading) = lines.iter().take(2).position(|line| line.1.starts_with("objective value:")) else {
        return Err(no_solution(lines[0].0, lines[0].1));
    };
    let split = |line: &'a str| match line.rsplit_once("(obj:") {
        Some((before, _)) if before.ends_with(char::is_whitespace) => last_word(before.trim_end()),
        _ => last_word(line),
    };
    Ok(Listing { objective: labelled(lines, "objective value:"), ..listing(&lines[heading + 1..], split)? })
}

/// `index name value reduced-cost`, under a status. Stars mark a value beyond its bounds.
fn cbc<'a>((number, status): Line<'a>, lines: &[Line<'a>]) -> Result<Listing<'a>, ReadError> {
    let lower_case = status.to_lowercase();
    if ["infeasible", "unbounded", "no integer solution"].iter().any(|word| lower_case.contains(word)) {
        return Err(no_solution(number, status));
    }
    let indexed = |line: &'a str| {
        let (index, rest) = first_word(line.trim_start_matches('*').trim_start())?;
        Some((index.parse::<usize>().ok()?, rest))
    };
    // If the rows are listed too they come first, and the index starts again at the columns.
    let restarts = |pair: &[Line<'a>]| {
        indexed(pair[0].1).zip(indexed(pair[1].1)).is_some_and(|(one, next)| next.0 <= one.0)
    };
    let has_rows = lines.windows(2).filter(|pair| restarts(pair)).count() == 1;
    let start = lines.windows(2).position(restarts).filter(|_| has_rows).map_or(0, |last| last + 1);
    // python-mip's first line lacks the word "value", and its number is not the objective.
    let objective = status.split_once("objective value").map(|(_, value)| (number, value.trim()));
    Ok(Listing {
        objective,
        rounded: true,
        ..listing(&lines[start..], |line| last_word(last_word(indexed(line)?.1)?.0))?
    })
}
