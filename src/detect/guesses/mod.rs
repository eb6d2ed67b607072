//! Structure detection: several ways to guess the coupling rows, and one score to compare the guesses.

mod classes;
mod partition;
mod presolved;
mod score;
#[cfg(test)]
mod tests;

pub use self::classes::{shape, stem};
use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::fast::FixedState;
use serde::{Deserialize, Serialize};

use self::classes::Classes;
use self::presolved::Presolved;
use self::score::{Facts, Scored};
use crate::model::wording::counted;
use crate::model::{Decomposition, Model};
use crate::structures;
use crate::work::Deadline;

/// Below this score the prices seldom repay their time, and the back end gets the model whole.
const USEFUL: f64 = 0.3;
/// With a score this high, the slower partitioning is not tried.
const CONVINCING: f64 = 0.8;
/// Below that, so many guesses are left to a trial of their bounds, if they have this share of the best score.
const FINALISTS: (usize, f64) = (3, 0.75);

/// Partitioning takes many passes, so a model with more entries goes without if it has useful blocks already.
const MOST_PARTITIONED_ENTRIES: usize = 100_000;
/// The factor on the score of a guess that prices only a part of a family. Its blocks are then no modeller's.
const SPLIT_FAMILY: f64 = 0.75;

/// One guess, as `slblr inspect` lists it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    /// What was taken out of the model to make it fall apart.
    pub idea: String,
    pub blocks: usize,
    pub coupling_rows: usize,
    /// From 0 to 1, and what it is made of.
    pub score: f64,
    pub reason: String,
}

#[derive(Clone, Debug)]
pub struct Detection {
    /// Best first, without repeats.
    pub candidates: Vec<Candidate>,
    /// That of the best candidate, if it is useful.
    pub decomposition: Option<Decomposition>,
    /// Those of the next candidates, if the scores are too close to decide.
    pub rivals: Vec<Decomposition>,
}

impl Detection {
    fn of_structure(
        model: &Model,
        structures::Guess { decomposition, priced, reason }: structures::Guess,
    ) -> Self {
        let candidate = Candidate {
            idea: priced.to_owned(),
            blocks: decomposition.blocks.len(),
            coupling_rows: model.row_count() - decomposition.blocks.iter().map(Vec::len).sum::<usize>(),
            score: score::PACKING,
            reason: reason.to_owned(),
        };
        Self { candidates: vec![candidate], decomposition: Some(decomposition), rivals: Vec::new() }
    }

    /// What was chosen and why, in a sentence.
    pub fn verdict(&self) -> String {
        match (self.candidates.first(), &self.decomposition) {
            (Some(Candidate { idea, blocks, score, reason, .. }), Some(_)) => {
                let blocks = counted(blocks, "block");
                format!("Found {blocks} by pricing {idea} (score {score:.2}: {reason}).")
            }
            (Some(best), None) => format!(
                "Found no useful blocks: the best guess scores {:.2}, and {USEFUL} is needed.",
                best.score
            ),
            (None, _) => "Found no blocks.".to_owned(),
        }
    }
}

/// Rows to price, and columns to copy into each block that holds them.
struct Guess {
    idea: String,
    coupling: Vec<bool>,
    linking: Vec<bool>,
    /// Empty, or each row's group. The parts of a group stay together as one block.
    groups: Vec<usize>,
}

impl Guess {
    /// Rows without a group are priced, and columns in several groups are copied.
    fn groups(model: &Model, idea: String, groups: &[Option<usize>]) -> Self {
        let (mut holder, mut linking) = (vec![None; model.column_count()], vec![false; model.column_count()]);
        for (row, group) in groups.iter().enumerate().filter_map(|(row, group)| Some((row, (*group)?))) {
            model
                .matrix
                .line(row)
                .for_each(|(column, _)| linking[column] |= *holder[column].get_or_insert(group) != group);
        }
        let coupling = groups.iter().map(Option::is_none).collect();
        Self { idea, coupling, linking, groups: groups.iter().map(|group| group.unwrap_or(0)).collect() }
    }

    fn rows(idea: String, coupling: Vec<bool>) -> Self {
        Self { idea, coupling, linking: Vec::new(), groups: Vec::new() }
    }
}

struct Contest<'a> {
    facts: Facts<'a>,
    /// By the rows' names, or else by their shapes.
    families: Option<&'a Classes>,
    deadline: &'a Deadline,
    candidates: Vec<Candidate>,
    /// Best first.
    finalists: Vec<Scored>,
    /// The hashes of the guesses so far, many of which are the same.
    seen: HashSet<u64>,
}

impl Contest<'_> {
    fn best_score(&self) -> f64 {
        self.finalists.first().map_or(0.0, |best| best.candidate.score)
    }

    fn enter(&mut self, guesses: impl Iterator<Item = Guess>) {
        let deadline = self.deadline;
        for guess in guesses.take_while(|_| !deadline.has_passed()) {
            match self.families.filter(|families| guess.linking.is_empty() && families.are_split_by(&guess)) {
                Some(families) => {
                    self.judge(families.completed(&guess), 1.0);
                    self.judge(guess, SPLIT_FAMILY);
                }
                None => self.judge(guess, 1.0),
            }
        }
    }

    fn judge(&mut self, guess: Guess, factor: f64) {
        let hash = FixedState::default().hash_one((&guess.coupling, &guess.linking, &guess.groups));
        let Some(scored) = self.seen.insert(hash).then(|| self.facts.score(guess, factor)).flatten() else {
            return;
        };
        let key = |candidate: &Candidate| (candidate.blocks, candidate.coupling_rows, candidate.score);
        if self.candidates.iter().all(|known| key(known) != key(&scored.candidate)) {
            self.candidates.push(scored.candidate.clone());
            let place =
                self.finalists.partition_point(|other| other.candidate.score >= scored.candidate.score);
            self.finalists.insert(place, scored);
            self.finalists.truncate(FINALISTS.0);
        }
    }
}

/// Guesses that take out the longest rows, or columns, down to each marked drop in length.
fn densest(lengths: Vec<usize>) -> impl Iterator<Item = (usize, Vec<bool>)> {
    const MOST_CUTS: usize = 8;
    let mut sorted = lengths.clone();
    sorted.sort_unstable_by(|a, b| b.cmp(a));
    sorted.dedup();
    let mut cuts: Vec<&[usize]> = sorted.windows(2).collect();
    cuts.sort_by(|a, b| (b[0] * a[1].max(1)).cmp(&(a[0] * b[1].max(1))));
    let cuts: Vec<usize> = cuts.into_iter().take(MOST_CUTS).map(|pair| pair[0]).collect();
    cuts.into_iter().map(move |least| (least, lengths.iter().map(|&length| length >= least).collect()))
}

/// Rows that are only bounds, and columns that are fixed, would hide the blocks or make false ones. So the guesses are
/// made without them, unless the model is of a known kind as it stands: presolve would make its blocks unalike.
pub fn detect(model: &Model, deadline: &Deadline) -> Detection {
    if let Some(found) = structures::guess(model) {
        return Detection::of_structure(model, found);
    }
    let Some(presolved) = Presolved::new(model) else { return guess(model, Goal::AnyBlocks, deadline) };
    let as_written = guess(model, Goal::KnownKind, deadline);
    if as_written.decomposition.is_some() {
        return as_written;
    }
    let Detection { candidates, decomposition, rivals } = guess(&presolved.model, Goal::AnyBlocks, deadline);
    Detection {
        candidates,
        decomposition: decomposition.map(|found| presolved.restore(&found)),
        rivals: rivals.iter().map(|rival| presolved.restore(rival)).collect(),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    AnyBlocks,
    /// Such as a packing, scenarios or a chain.
    KnownKind,
}

fn guess(model: &Model, goal: Goal, deadline: &Deadline) -> Detection {
    let rows = model.row_count();
    let by_name = classes::by_name(model);
    let by_shape = classes::by_shape(model);
    let mut contest = Contest {
        facts: Facts::new(model),
        families: [&by_name, &by_shape].into_iter().find(|classes| classes.are_families()),
        deadline,
        candidates: Vec::new(),
        finalists: Vec::new(),
        seen: HashSet::default(),
    };
    let plain = [("no rows, since nothing ties them", false), ("all rows", true)];
    contest.enter(plain.into_iter().map(|(idea, all)| Guess::rows(idea.to_owned(), vec![all; rows])));
    contest.enter(by_name.combinations());
    // It is a family by itself, whatever the names say.
    contest.judge(classes::all_counts(model), 1.0);
    contest.enter(by_shape.combinations());
    contest.enter(classes::by_shared_index(model));
    let long_rows = densest((0..rows).map(|row| model.matrix.span(row).len()).collect());
    contest
        .enter(long_rows.map(|(least, coupling)| {
            Guess::rows(format!("the rows with {least} or more entries"), coupling)
        }));

    contest.enter(classes::by_last_index(model).into_iter());
    let mut heights = vec![0; model.column_count()];
    model.matrix.indices.iter().for_each(|&column| heights[column as usize] += 1);
    contest.enter(densest(heights).map(|(least, linking)| {
        let is_outer = |(column, _): (usize, f64)| linking[column];
        // A first-stage row also holds columns that occur in such rows alone.
        let mut is_inner = vec![false; model.column_count()];
        let without = (0..rows).filter(|&row| !model.matrix.line(row).any(is_outer));
        without.flat_map(|row| model.matrix.line(row)).for_each(|(column, _)| is_inner[column] = true);
        let only_linking = |row: usize| model.matrix.line(row).all(|(column, _)| !is_inner[column]);
        let idea = format!("copies of the columns with {least} or more entries");
        Guess { idea, coupling: (0..rows).map(only_linking).collect(), linking, groups: Vec::new() }
    }));
    contest.enter(partition::band(model).into_iter());
    let enough = if model.matrix.values.len() > MOST_PARTITIONED_ENTRIES { USEFUL } else { CONVINCING };
    if goal == Goal::KnownKind {
        if contest.finalists.first().is_none_or(|best| !best.is_of_known_kind) {
            contest.finalists.clear();
        }
    } else if contest.best_score() < enough {
        contest.enter(partition::levels(model));
    }

    let best = contest.best_score();
    let Contest { mut candidates, finalists, .. } = contest;
    candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
    let least = USEFUL.max(FINALISTS.1 * best);
    let mut useful =
        finalists.into_iter().filter(|own| own.candidate.score >= least).map(|own| own.decomposition);
    Detection {
        candidates,
        decomposition: useful.next(),
        rivals: useful.filter(|_| best < CONVINCING).collect(),
    }
}
