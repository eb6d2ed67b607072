//! Wording that messages share.

use std::fmt::Display;

/// A count with its noun, which is given in the singular: "1 column", "2 columns", "0 entries".
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    match noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o', 'u'])) {
        _ if count == "1" => format!("1 {noun}"),
        Some(stem) => format!("{count} {stem}ies"),
        None if ["s", "x", "ch", "sh"].iter().any(|end| noun.ends_with(end)) => format!("{count} {noun}es"),
        None => format!("{count} {noun}s"),
    }
}

/// "a, b and c". Of a long list, the first ten and how many more there are.
pub(crate) fn listed(names: impl IntoIterator<Item: Display>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| name.to_string()).collect();
    if names.len() > 11 {
        names[10] = format!("{} more", names.len() - 10);
        names.truncate(11);
    }
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
