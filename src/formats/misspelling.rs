//! Whether a word may be a slip for another.

use super::error::quoted;

/// Longer words are compared by their starts, which keeps the work small.
const LONGEST_WORD: usize = 200;

/// How many letters must be added, dropped, changed or swapped with a neighbour to turn one word into the other.
/// Letter case does not count.
pub fn distance(one: &str, other: &str) -> usize {
    let letters = |word: &str| word.chars().take(LONGEST_WORD).map(|c| c.to_ascii_lowercase()).collect();
    let one: Vec<char> = letters(one);
    let other: Vec<char> = letters(other);
    // Three rows of the table of distances between the words' starts.
    let mut current: Vec<usize> = (0..=other.len()).collect();
    let mut previous = current.clone();
    let mut before_previous = current.clone();
    for i in 0..one.len() {
        std::mem::swap(&mut before_previous, &mut previous);
        std::mem::swap(&mut previous, &mut current);
        current[0] = i + 1;
        for j in 0..other.len() {
            let changed = previous[j] + usize::from(one[i] != other[j]);
            let added_or_dropped = current[j].min(previous[j + 1]) + 1;
            current[j + 1] = changed.min(added_or_dropped);
            if i > 0 && j > 0 && [one[i - 1], one[i]] == [other[j], other[j - 1]] {
                current[j + 1] = current[j + 1].min(before_previous[j - 1] + 1);
            }
        }
    }
    current[other.len()]
}

/// The one of `known` that is nearest to `word`, if it is near enough to have been meant.
pub fn meant<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let nearest = known.take(10_000).min_by_key(|known| distance(word, known))?;
    let most_slips = (nearest.len() / 3).clamp(usize::from(nearest.len() > 2), 2);
    (distance(word, nearest) <= most_slips).then_some(nearest)
}

/// `; did you mean "x"?`, or nothing.
pub fn suggestion(meant: Option<&str>) -> String {
    meant.map_or(String::new(), |word| format!("; did you mean {}?", quoted(word)))
}
