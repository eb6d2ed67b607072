//! Structure detection: several ways to guess the coupling rows, and one score to compare the guesses.

mod classes;
mod partition;
mod score;

use serde::{Deserialize, Serialize};

use self::score::{Facts, Scored};
use crate::model::wording::counted;
use crate::model::{Decomposition, Model};
use crate::work::Deadline;

/// Below this score the prices seldom repay their time, and the back end gets the model whole.
const USEFUL: f64 = 0.3;
/// With a score this high, the slower partitioning is not tried.
const CONVINCING: f64 = 0.8;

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
}

impl Detection {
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
}

impl Guess {
    fn rows(idea: String, coupling: Vec<bool>) -> Self {
        Self { idea, coupling, linking: Vec::new() }
    }
}

struct Contest<'a> {
    facts: Facts<'a>,
    deadline: &'a Deadline,
    candidates: Vec<Candidate>,
    best: Option<Scored>,
}

impl Contest<'_> {
    fn best_score(&self) -> f64 {
        self.best.as_ref().map_or(0.0, |best| best.candidate.score)
    }

    fn enter(&mut self, guesses: impl Iterator<Item = Guess>) {
        for scored in
            guesses.take_while(|_| !self.deadline.has_passed()).filter_map(|guess| self.facts.score(guess))
        {
            let key = |candidate: &Candidate| (candidate.blocks, candidate.coupling_rows, candidate.score);
            if self.candidates.iter().all(|known| key(known) != key(&scored.candidate)) {
                self.candidates.push(scored.candidate.clone());
                if self.best.as_ref().is_none_or(|best| scored.candidate.score > best.candidate.score) {
                    self.best = Some(scored);
                }
            }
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

pub fn detect(model: &Model, deadline: &Deadline) -> Detection {
    let rows = model.row_count();
    let mut contest = Contest { facts: Facts::new(model), deadline, candidates: Vec::new(), best: None };
    let plain = [("no rows, since nothing ties them", false), ("all rows", true)];
    contest.enter(plain.into_iter().map(|(idea, all)| Guess::rows(idea.to_owned(), vec![all; rows])));
    contest.enter(classes::by_name(model));
    contest.enter(classes::by_shape(model));
    let long_rows = densest((0..rows).map(|row| model.matrix.span(row).len()).collect());
    contest
        .enter(long_rows.map(|(least, coupling)| {
            Guess::rows(format!("the rows with {least} or more entries"), coupling)
        }));

    let mut heights = vec![0; model.column_count()];
    model.matrix.indices.iter().for_each(|&column| heights[column as usize] += 1);
    contest.enter(densest(heights).map(|(least, linking)| {
        let only_linking = |row: usize| model.matrix.line(row).all(|(column, _)| linking[column]);
        let idea = format!("copies of the columns with {least} or more entries");
        Guess { idea, coupling: (0..rows).map(only_linking).collect(), linking }
    }));
    if contest.best_score() < CONVINCING {
        contest.enter(partition::levels(model));
    }

    let useful = contest.best_score() >= USEFUL;
    let Contest { mut candidates, best, .. } = contest;
    candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
    Detection { candidates, decomposition: best.filter(|_| useful).map(|best| best.decomposition) }
}
