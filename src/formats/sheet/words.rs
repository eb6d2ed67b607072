//! What the words of titles and headings say about a table.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Cost,
    Size,
    Capacity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Machines,
    Jobs,
}

// Each list has English, and the commonest words of German, French and Spanish. A plural in "s" needs no entry.
const COSTS: &str =
    "cost price wage expense fee penalty penalties distance objective kosten preis coût cout coste costo";
const GAINS: &str = "profit revenue benefit gain value score preference reward gewinn";
const SIZES: &str = "size hour time duration weight load workload effort resource usage use used consumption demand \
                     requirement required need needed minute day volume stunden zeit dauer größe gewicht bedarf heure \
                     durée taille poid hora tiempo peso";
const CAPACITIES: &str = "capacity capacities cap available availability limit max maximum budget supply kapazität \
                          kapazitäten capacité capacidad";
const MACHINES: &str = "machine worker agent person people employee staff server truck vehicle team maschine \
                        mitarbeiter máquina";
const JOBS: &str = "job task order item project auftrag aufträge aufgabe tâche tarea";
const FILLERS: &str = "name id no nr number of per in for each by on and the to h hr min kg eur usd gbp table matrix \
                       processing assignment unit week weekly total";
const TOTALS: &str = "total sum subtotal average mean summe gesamt somme suma";
/// Alone, these are as likely the name of a person, a shift or a job.
const ALSO_NAMES: &str = "max cap day load price";
const REMARKS: &str = "note comment remark description";

/// The words in lower case, without what stands in brackets.
fn words(text: &str) -> Vec<String> {
    let outside = text.split(['(', '[']).next().unwrap_or(text);
    outside
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

fn is_in(word: &str, lists: &[&str]) -> bool {
    let mut known = lists.iter().flat_map(|list| list.split(' '));
    known.any(|known| word == known || word.strip_suffix('s') == Some(known))
}

fn has(text: &str, list: &str) -> bool {
    words(text).iter().any(|word| is_in(word, &[list]))
}

/// Whether the text has a word of `needed`, and no words but those and some of `allowed`.
fn is_only(text: &str, needed: &[&str], allowed: &[&str]) -> bool {
    let words = words(text);
    words.iter().any(|word| is_in(word, needed))
        && words.iter().all(|word| is_in(word, needed) || is_in(word, allowed))
}

fn role_of_word(word: &str) -> Option<Role> {
    let lists = [(COSTS, Role::Cost), (GAINS, Role::Cost), (SIZES, Role::Size), (CAPACITIES, Role::Capacity)];
    lists.into_iter().find(|list| is_in(word, &[list.0])).map(|list| list.1)
}

/// "Hours available" are capacities, but "capacity used" is a size, and "cost per hour" a cost.
pub fn role(text: &str) -> Option<Role> {
    match has(text, CAPACITIES) {
        true if has(text, "use used usage required requirement needed consumption") => Some(Role::Size),
        true if !has(text, COSTS) && !has(text, GAINS) => Some(Role::Capacity),
        _ if has(text, COSTS) => Some(Role::Cost),
        _ => words(text).iter().filter_map(|word| role_of_word(word)).find(|&role| role != Role::Capacity),
    }
}

/// Whether the text names a role and nothing else, as "Cost per job" does and the job "Load truck 2" does not.
pub fn is_bare_role(text: &str) -> bool {
    is_only(text, &[COSTS, GAINS, SIZES, CAPACITIES], &[MACHINES, JOBS, FILLERS])
        && !ALSO_NAMES.split(' ').any(|name| text.eq_ignore_ascii_case(name))
}

/// The role and the name in a heading such as "Cost Anna" or "Anna (hours)".
pub fn role_and_name(text: &str) -> Option<(Role, &str)> {
    let is_gap = |c: char| !c.is_alphanumeric();
    let text = text.trim_end_matches([')', ']']);
    let ends = [text.split_once(is_gap), text.rsplit_once(is_gap).map(|(name, word)| (word, name))];
    let mut found = ends.into_iter().flatten();
    found.find_map(|(word, name)| Some((role_of_word(&word.to_lowercase())?, name.trim_matches(is_gap))))
}

/// Whether the text only says what rows or columns are, as "Machine \ Job" does.
pub fn is_bare_axis(text: &str) -> bool {
    is_only(text, &[MACHINES, JOBS, "name id"], &[FILLERS])
}

/// What the text's first word is a name for.
pub fn axis(text: &str) -> Option<Axis> {
    let words = words(text);
    let first = words.first()?.trim_end_matches(|c: char| c.is_ascii_digit());
    let lists = [([MACHINES, "m"], Axis::Machines), ([JOBS, "j"], Axis::Jobs)];
    lists.into_iter().find(|list| is_in(first, &list.0)).map(|list| list.1)
}

pub fn is_gain(text: &str) -> bool {
    has(text, GAINS) && !has(text, COSTS)
}

pub fn is_total(text: &str) -> bool {
    is_only(text, &[TOTALS], &["grand", COSTS, GAINS, SIZES])
}

pub fn is_remark(text: &str) -> bool {
    is_only(text, &[REMARKS], &[])
}

/// The name's letters and digits, by which another table's spelling of it is found.
pub fn loose(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
