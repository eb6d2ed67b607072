//! Numbers as spreadsheets show them: with a decimal point or comma, marks between thousands, or a currency.

use super::error::quoted;

const CURRENCIES: [char; 6] = ['$', '€', '£', '¥', '₹', ' '];
/// These never stand for anything but thousands.
const GROUP_MARKS: [char; 5] = [' ', '\'', '’', '\u{202f}', '\u{2009}'];

/// The cell without its currency.
fn amount(cell: &str) -> String {
    let (sign, rest) = cell.strip_prefix('-').map_or(("", cell), |rest| ("-", rest));
    format!("{sign}{}", rest.trim_matches(CURRENCIES))
}

/// The amount as Rust reads it, if it is a number with this decimal mark.
fn plain(amount: &str, decimal: char) -> Option<String> {
    let (whole, fraction) =
        amount.split_once(decimal).map_or((amount, None), |parts| (parts.0, Some(parts.1)));
    let is_mark = |c: char| c == '.' || c == ',' || GROUP_MARKS.contains(&c);
    let mut groups = whole.trim_start_matches(['-', '+']).split(is_mark);
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    if !groups.all(|group| leads && group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit())) {
        return None;
    }
    let plain =
        format!("{}{}{}", whole.replace(is_mark, ""), fraction.map_or("", |_| "."), fraction.unwrap_or(""));
    (plain.parse::<f64>().is_ok() && plain.contains(|c: char| c.is_ascii_digit())).then_some(plain)
}

/// Whether a cell is a number in any notation.
pub fn is_number(cell: &str) -> bool {
    let amount = amount(cell);
    ['.', ','].into_iter().any(|decimal| plain(&amount, decimal).is_some())
}

/// What a file's numbers show of its decimal mark.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    /// Whether some number can only have a decimal point, and whether some can only have a decimal comma.
    point: bool,
    comma: bool,
    /// Semicolons part the cells where the decimal mark is usually a comma, so "1.200" is in doubt there.
    semicolons: bool,
}

impl Notation {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Self {
        let mut own = Self { point: false, comma: false, semicolons };
        for amount in cells.filter(|cell| cell.contains(['.', ','])).map(amount) {
            let [point, comma] = ['.', ','].map(|decimal| plain(&amount, decimal).is_some());
            (own.point, own.comma) = (own.point || (point && !comma), own.comma || (comma && !point));
        }
        own
    }

    pub fn has_decimal_comma(self) -> bool {
        self.comma && !self.point
    }

    /// The cell as Rust reads numbers, or the doubt about it. What is no number is left as it is.
    pub fn read(self, cell: &str) -> Result<String, String> {
        let amount = amount(cell);
        match (plain(&amount, '.'), plain(&amount, ',')) {
            (Some(point), Some(comma)) if point != comma => match (self.point, self.comma) {
                (true, false) => Ok(point),
                (false, true) => Ok(comma),
                (false, false) if !self.semicolons && !amount.contains(',') => Ok(point),
                _ => Err(format!(
                    "{}, which may be {point} or {comma}; write it with no mark between thousands, or with a fourth decimal",
                    quoted(cell)
                )),
            },
            (point, comma) => Ok(point.or(comma).unwrap_or_else(|| cell.to_owned())),
        }
    }
}
