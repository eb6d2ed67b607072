//! Where detection's scores are close, a short ascent on each guess decides among them.

use super::prepare::relax;
use super::stage::OPENING_SHARE;
use crate::detect::Detection;
use crate::engine::Run;
use crate::engine::dual::sign_steps;
use crate::model::Decomposition;

/// A rival must lead by this share of the bound, since a short ascent favours the guess whose blocks are easiest.
const LEAD: f64 = 0.01;

/// The bound after this share of the time, with the objective minimised.
fn bound(run: &Run, decomposition: &Decomposition, share: f64) -> Option<f64> {
    let deadline = run.piece_of(&run.deadline, share);
    let (_, mut blocks) = relax(run, decomposition, Default::default(), &deadline).ok()?;
    let ascent = sign_steps(&mut *blocks.relaxation, blocks.typical_price, &deadline).ok()?;
    Some(ascent.bound).filter(|bound| bound.is_finite())
}

/// Replaces the detection's choice by the rival with the best bound, if that is clearly better. Returns a note then.
pub fn decide(run: &Run, detection: &mut Detection) -> Option<String> {
    if detection.rivals.is_empty() {
        return None;
    }
    // Its prices are thrown away, so the whole trial gets half as much as another opening step.
    let guesses = 1 + detection.rivals.len();
    let share = OPENING_SHARE / 2.0 / guesses as f64;
    let first = bound(run, detection.decomposition.as_ref()?, share)?;
    let rivals = detection
        .rivals
        .iter()
        .enumerate()
        .filter_map(|(place, rival)| Some((place, bound(run, rival, share)?)));
    let (place, _) = rivals
        .max_by(|(_, a), (_, b)| a.total_cmp(b))
        .filter(|&(_, best)| best > first + LEAD * first.abs())?;
    detection.decomposition = Some(detection.rivals.swap_remove(place));
    detection.candidates.swap(0, place + 1);
    Some(format!(
        " In a short trial its bound beat that from pricing {}.",
        detection.candidates[place + 1].idea
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::Candidate;
    use crate::engine::Settings;
    use crate::model::Model;

    /// Each of 12 blocks needs two of its three columns, where its LP needs one and a half.
    fn triangles() -> Model {
        let mut model = Model::default();
        for block in 0..12 {
            for corner in 0..3 {
                model.add_column(format!("x{block}_{corner}"), 1.0, (0.0, 1.0), true);
            }
            for edge in 0..3 {
                let ends = [(3 * block + edge, 1.0), (3 * block + (edge + 1) % 3, 1.0)];
                model.push_row(format!("edge{block}_{edge}"), ends, (1.0, f64::INFINITY));
            }
        }
        model.push_row("all", (0..36).map(|column| (column, 1.0)), (f64::NEG_INFINITY, 30.0));
        model
    }

    #[test]
    fn the_guess_with_the_better_bound_wins_from_either_place() {
        let settings = Settings { max_iterations: Some(100), ..Settings::default() };
        let run = Run::new(triangles(), settings, Default::default());
        let blocks = (0..12).map(|block| (3 * block..3 * block + 3).collect()).collect();
        let good = Decomposition { blocks };
        let poor = Decomposition::new();
        for (first, rival) in [(&poor, &good), (&good, &poor)] {
            let candidate = |guess: &Decomposition| Candidate {
                idea: String::new(),
                blocks: guess.blocks.len(),
                coupling_rows: 0,
                score: 0.5,
                reason: String::new(),
            };
            let mut detection = Detection {
                candidates: vec![candidate(first), candidate(rival)],
                decomposition: Some(first.clone()),
                rivals: vec![rival.clone()],
            };
            assert_eq!(decide(&run, &mut detection).is_some(), first == &poor);
            assert_eq!((detection.decomposition, detection.candidates[0].blocks), (Some(good.clone()), 12));
        }
    }
}
