//! Splits a data line into its fields.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// Spaces separate the fields.
    Free,
    /// Each field has its columns, so a name may hold spaces or be blank.
    Fixed,
    /// Free, but for spaces in names, which are found by the gaps and by the names declared before.
    Spaced,
}

pub const NAME_WIDTH: usize = 8;

/// The columns, from 0, of the code, two names, a number and a name. The last number has the rest of the line.
const FIELDS: [Range<usize>; 5] = [1..3, 4..12, 14..22, 24..38, 39..47];

pub fn split_free<'a>(line: &'a str, fields: &mut Vec<&'a str>) {
    fields.clear();
    if line.is_ascii() {
        fields.extend(line.split_ascii_whitespace());
    } else {
        fields.extend(line.split_whitespace());
    }
}

/// Blank fields are left out, as in free format, but for the first name.
pub fn split_fixed<'a>(line: &'a str, fields: &mut Vec<&'a str>) -> Result<(), String> {
    let offset = |column: usize| line.char_indices().nth(column).map_or(line.len(), |found| found.0);
    fields.clear();
    let mut end = 0;
    for (position, columns) in FIELDS.into_iter().enumerate() {
        let start = offset(columns.start);
        if position >= 2 && line[start..].trim_start().starts_with("$ ") && line[end..start].trim().is_empty()
        {
            return Ok(());
        }
        let gap = &line[std::mem::replace(&mut end, offset(columns.end))..start];
        let overflows =
            !line[start..end].ends_with(' ') && line[end..].starts_with(|c: char| !c.is_whitespace());
        if overflows || !gap.trim().is_empty() {
            return Err(
                "names hold spaces, so the format is fixed, but this line does not keep to its columns \
                        (2, 5, 15, 25, 40 and 50)"
                    .to_owned(),
            );
        }
        let field = line[start..end].trim();
        if position == 1 || !field.is_empty() {
            fields.push(field);
        }
    }
    fields.extend(line[end..].split_whitespace());
    Ok(())
}

/// Drops a comment at the end of the line. It starts with `$` or `*`, as a name may.
pub fn drop_comment(fields: &mut Vec<&str>, is_name: impl Fn(&str) -> bool) {
    let opens_comment = |field: &&str| field.starts_with(['$', '*']) && !is_name(field);
    if let Some(position) = fields.iter().skip(2).position(opens_comment) {
        fields.truncate(position + 2);
    }
}
