//! The best multipliers as CSV.

use super::ReadError;
use super::schedules::csv;
use super::sheet::records;
use super::text::{decode, quoted};
use crate::solver::Snapshot;
use crate::structures::schedule::Table;

/// A line for each coupling row, and then one for each copy of a linking column.
pub fn write(snapshot: &Snapshot) -> String {
    let rows = snapshot.prices().into_iter().map(|(row, multiplier)| vec![row, multiplier.to_string()]);
    csv(&Table { heading: &["row", "multiplier"], rows: rows.collect() })
}

/// A line of such a file.
pub struct Price {
    pub name: String,
    pub value: f64,
    pub line: usize,
}

/// The heading may be missing, and a spreadsheet may have saved it with semicolons and decimal commas.
pub fn read(file: &str, bytes: &[u8]) -> Result<Vec<Price>, ReadError> {
    let read = || {
        let text = decode(bytes)?;
        let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
        let separator =
            [b';', b'\t'].into_iter().find(|&byte| first.contains(char::from(byte))).unwrap_or(b',');
        let mut prices: Vec<Price> = Vec::new();
        let mut seen = foldhash::HashSet::default();
        for (line, _, cells) in records(&text, separator) {
            let mut cells: Vec<&str> = cells.iter().map(String::as_str).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            let (name, number) = match cells[..] {
                [] => continue,
                [name, number]
                    if prices.is_empty()
                        && name.eq_ignore_ascii_case("row")
                        && number.parse::<f64>().is_err() =>
                {
                    continue;
                }
                [name, number] => (name, number),
                _ => return Err(ReadError::at(line, "expected two cells: a row's name and its multiplier")),
            };
            let plain = if separator == b',' { number.to_owned() } else { number.replace(',', ".") };
            let Some(value) = plain.parse().ok().filter(|value: &f64| value.is_finite()) else {
                return Err(ReadError::at(
                    line,
                    format!("expected a multiplier, but found {}", quoted(number)),
                ));
            };
            if !seen.insert(name.to_owned()) {
                return Err(ReadError::at(line, format!("{} has a multiplier already", quoted(name))));
            }
            prices.push(Price { name: name.to_owned(), value, line });
        }
        if prices.is_empty() { Err(ReadError::whole("the file holds no multipliers")) } else { Ok(prices) }
    };
    read().map_err(|error| error.in_file(file))
}
