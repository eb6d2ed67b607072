//! The families and indices that modelling tools write into names: `x[A,2]`, `x(A_2)`, `x_(1,_2)`, `x_A_2`, `x#1#2`.

use foldhash::{HashMap, HashSet};

use super::Model;

const OPENING: [char; 3] = ['[', '(', '{'];
const CLOSING: [char; 3] = [']', ')', '}'];
/// What parts a name that has no brackets.
const SEPARATORS: [char; 4] = ['_', '#', '$', ','];
/// Pyomo's files put these before a row's name, and an underscore after it.
const PYOMO_PREFIXES: [&str; 5] = ["c_e_", "c_l_", "c_u_", "r_l_", "r_u_"];

/// For each declared name, what its indices stand for.
pub type Titles = HashMap<String, Vec<String>>;

/// A name as its family's name and its indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Indexed<'a> {
    pub family: String,
    pub indices: Vec<&'a str>,
}

fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// The name without what a tool has added to it. linopy's addition is a running number after the brackets.
fn bare(name: &str) -> &str {
    let of_pyomo = PYOMO_PREFIXES.iter().find_map(|prefix| name.strip_prefix(prefix)?.strip_suffix('_'));
    let name = of_pyomo.unwrap_or(name);
    match name.rsplit_once('#') {
        Some((before, number)) if before.ends_with(CLOSING) && is_number(number) => before,
        _ => name,
    }
}

/// What stands between one pair of brackets, parted at the commas that are in no quotes and no further brackets.
fn listed(inside: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let mut is_quoted = false;
    let has_quotes = inside.matches('\'').count().is_multiple_of(2);
    let is_comma = move |letter: char| {
        is_quoted ^= has_quotes && letter == '\'';
        depth += i32::from(OPENING.contains(&letter)) - i32::from(CLOSING.contains(&letter));
        letter == ',' && depth == 0 && !is_quoted
    };
    // PuLP writes the space after a comma as an underscore.
    inside.split(is_comma).map(|index| index.trim_start_matches([' ', '_']).trim_matches(['\'', '"']))
}

/// Nothing unless the name has brackets, and all are closed.
fn with_brackets(name: &str) -> Option<Indexed<'_>> {
    let mut parsed = Indexed { family: String::new(), indices: Vec::new() };
    let mut depth = 0_usize;
    let mut start = 0;
    for (place, letter) in name.char_indices() {
        if OPENING.contains(&letter) {
            start = if depth == 0 { place + 1 } else { start };
            depth += 1;
        } else if CLOSING.contains(&letter) {
            depth = depth.checked_sub(1)?;
            if depth == 0 {
                parsed.indices.extend(listed(&name[start..place]));
            }
        } else if depth == 0 {
            parsed.family.push(letter);
        }
    }
    parsed.family.truncate(parsed.family.trim_end_matches('_').len());
    (depth == 0 && !parsed.indices.is_empty()).then_some(parsed)
}

/// The words of a name without brackets. A number that ends the first is a word of its own, as in `x12`.
fn words(name: &str) -> Vec<&str> {
    let mut words: Vec<&str> = name.split(SEPARATORS).filter(|word| !word.is_empty()).collect();
    if let [only] = words[..] {
        let (letters, digits) =
            only.split_at(only.trim_end_matches(|letter: char| letter.is_ascii_digit()).len());
        if !letters.is_empty() && !digits.is_empty() {
            words = vec![letters, digits];
        }
    }
    words
}

/// The part of `name` from one of its words to another.
fn span<'a>(name: &'a str, first: &str, last: &str) -> &'a str {
    let offset = |word: &str| word.as_ptr().addr() - name.as_ptr().addr();
    &name[offset(first)..offset(last) + last.len()]
}

/// A name whose words are still to be told apart into its family's name and its indices.
struct Plain<'a> {
    place: usize,
    name: &'a str,
    words: Vec<&'a str>,
}

impl<'a> Plain<'a> {
    /// Makes one word of `count` words from `first` on.
    fn join(&mut self, first: usize, count: usize) {
        let joined = span(self.name, self.words[first], self.words[first + count - 1]);
        self.words.splice(first..first + count, [joined]);
    }
}

/// Gives `x_New_York_3` as many words as `x_Boston_3`, if the other names' indices leave just one way to do so.
fn join_long_indices(group: &mut [Plain<'_>]) {
    let shortest = group.iter().map(|plain| plain.words.len()).min().unwrap_or(0);
    if group.iter().all(|plain| plain.words.len() == shortest) {
        return;
    }
    let regular = group.iter().filter(|plain| plain.words.len() == shortest);
    let known: HashSet<(usize, &str)> =
        regular.flat_map(|plain| plain.words.iter().copied().enumerate()).collect();
    let is_word = |word: &&str| word.chars().all(char::is_alphabetic);
    let numbered: HashSet<usize> =
        known.iter().filter(|entry| !is_word(&entry.1)).map(|entry| entry.0).collect();
    for plain in group.iter_mut().filter(|plain| plain.words.len() > shortest) {
        let extra = plain.words.len() - shortest;
        let fits = |&long: &usize| {
            let word = |position: usize| plain.words[position + if position > long { extra } else { 0 }];
            let others_are_known =
                (1..shortest).all(|position| position == long || known.contains(&(position, word(position))));
            others_are_known
                && !numbered.contains(&long)
                && plain.words[long..=long + extra].iter().all(is_word)
        };
        if let [long] = (1..shortest).filter(fits).collect::<Vec<_>>()[..] {
            plain.join(long, extra + 1);
        }
    }
}

/// For names with the same first word and as many words. What all of them share is no index.
fn join_shared_words(group: &mut [Plain<'_>]) {
    let is_shared = |group: &[Plain<'_>], position: usize| {
        let word = group[0].words[position];
        !is_number(word) && group.iter().all(|plain| plain.words[position] == word)
    };
    let mut position = 1;
    while position + 1 < group[0].words.len() {
        if !is_shared(group, position) {
            position += 1;
            continue;
        }
        // It belongs to the family's name, or else to the number after it, as in `x_Anna_Job_1`.
        let first = if position == 1 { 0 } else { position };
        if position == 1 || is_number(group[0].words[position + 1]) {
            group.iter_mut().for_each(|plain| plain.join(first, 2));
        }
        position += first.min(1);
    }
}

/// `is_index` says whether a word can be a name's first index. The words before that are the family's name.
fn parse<'a>(names: impl Iterator<Item = &'a str>, is_index: impl Fn(&str) -> bool) -> Vec<Indexed<'a>> {
    let mut parsed = Vec::new();
    let mut groups: HashMap<&str, Vec<Plain<'_>>> = HashMap::default();
    for (place, name) in names.map(bare).enumerate() {
        let bracketed = with_brackets(name);
        let mut plain =
            Plain { place, name, words: if bracketed.is_some() { Vec::new() } else { words(name) } };
        if !plain.words.is_empty() {
            plain.join(0, 1 + plain.words[1..].iter().take_while(|word| !is_index(word)).count());
            groups.entry(plain.words[0]).or_default().push(plain);
        }
        parsed.push(bracketed.unwrap_or_else(|| Indexed { family: name.to_owned(), indices: Vec::new() }));
    }
    part_at_underscores(&mut parsed);
    for mut group in groups.into_values() {
        join_long_indices(&mut group);
        group.sort_by_key(|plain| plain.words.len());
        group.chunk_by_mut(|a, b| a.words.len() == b.words.len()).for_each(join_shared_words);
        for Plain { place, words, .. } in group {
            parsed[place] = Indexed { family: words[0].to_owned(), indices: words[1..].to_vec() };
        }
    }
    parsed
}

/// Pyomo's files write `x[A,2]` as `x(A_2)`. That is taken to be so if a family's names all have as many underscores.
fn part_at_underscores(parsed: &mut [Indexed<'_>]) {
    let mut counts: HashMap<String, Option<usize>> = HashMap::default();
    for name in parsed.iter().filter(|name| name.indices.len() == 1) {
        let count = Some(name.indices[0].matches('_').count());
        counts
            .entry(name.family.clone())
            .and_modify(|known| *known = known.filter(|_| *known == count))
            .or_insert(count);
    }
    for name in parsed.iter_mut().filter(|name| name.indices.len() == 1) {
        if counts[&name.family].is_some() {
            name.indices = name.indices[0].split('_').collect();
        }
    }
}

/// A name that a declaration has made, with nothing to be guessed.
pub fn declared(name: &str) -> Indexed<'_> {
    let (family, inside) = name.strip_suffix(']').and_then(|name| name.split_once('[')).unzip();
    Indexed {
        family: family.unwrap_or(name).to_owned(),
        indices: inside.into_iter().flat_map(listed).collect(),
    }
}

pub fn of_columns(model: &Model) -> Vec<Indexed<'_>> {
    if model.declared.is_some() {
        return model.column_names.iter().map(declared).collect();
    }
    parse(model.column_names.iter(), |_| true)
}

/// Rows are indexed by the sets that columns are. So a word in lower case that no column has belongs to a row's family,
/// as in `max_shifts_anna`.
pub fn of_rows<'a>(model: &Model, names: impl Iterator<Item = &'a str>) -> Vec<Indexed<'a>> {
    if model.declared.is_some() {
        return names.map(declared).collect();
    }
    let parts = |name| words(bare(name)).into_iter().skip(1);
    let known: HashSet<&str> = model.column_names.iter().flat_map(parts).collect();
    parse(names, |word| known.contains(word) || !word.chars().all(char::is_lowercase))
}
