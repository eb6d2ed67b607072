//! Names that HiGHS, SCIP and CBC all read as they were written.

use std::borrow::Cow;

use foldhash::HashSet;

use super::sections::Section;
use crate::model::Names;

/// In bytes. CBC has room for 159, and a suffix may have to follow.
const LONGEST: usize = 128;

/// What other readers take for the start of a section, besides those that this one knows.
const KEYWORDS: [&str; 6] = ["BASIS", "DELAYEDROWS", "MODELCUTS", "QCONS", "MIN", "MAX"];

/// CBC looks for this anywhere on a line.
const MARKER: &str = "'MARKER'";

fn is_unfit(c: char) -> bool {
    c.is_whitespace() || c.is_control()
}

/// Whether a reader would take the name for a comment, a marker, a section or the sign of a number.
fn misleads(name: &str) -> bool {
    name.starts_with(['$', '*', '\''])
        || name.contains(MARKER)
        || matches!(name, "" | "+" | "-")
        || name.len() <= "DELAYEDROWS".len()
            && (Section::named(name).is_some() || KEYWORDS.iter().any(|word| name.eq_ignore_ascii_case(word)))
}

fn fitted(name: &str) -> Cow<'_, str> {
    if name.len() <= LONGEST && !name.contains(is_unfit) && !misleads(name) {
        return name.into();
    }
    let mut fit = name.replace(is_unfit, "_").replace(MARKER, "_MARKER_");
    if misleads(&fit) {
        fit.insert(0, '_');
    }
    while fit.len() > LONGEST {
        fit.pop();
    }
    fit.into()
}

/// The names made distinct and fit for MPS, and the position of the first that changed. `None` if none did.
pub fn respelt(names: &Names) -> Option<(Names, usize)> {
    let mut taken = HashSet::default();
    let kept: Vec<bool> =
        names.iter().map(|name| fitted(name) == name && taken.insert(Cow::from(name))).collect();
    let first = kept.iter().position(|kept| !kept)?;
    let mut respelt = Names::default();
    for (position, name) in names.iter().enumerate() {
        let mut name = fitted(name);
        while !kept[position] && !taken.insert(name.clone()) {
            name = format!("{name}_{}", position + 1).into();
        }
        respelt.push(name);
    }
    Some((respelt, first))
}
