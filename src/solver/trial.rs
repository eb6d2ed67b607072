//! Where detection's scores are close, a short ascent on each guess decides among them.

use super::prepare::relax;
use super::run::Run;
use crate::decompose::Detection;
use crate::dual::sign_steps;
use crate::model::Decomposition;

/// Each guess gets this share of the time.
const TIME_SHARE: f64 = 0.02;
/// A rival must lead by this share of the bound, since a short ascent favours the guess whose blocks are easiest.
const LEAD: f64 = 0.01;

/// With the objective minimised.
fn bound(run: &Run, decomposition: &Decomposition) -> Option<f64> {
    let (_, mut blocks) = relax(run, decomposition, Default::default()).ok()?;
    let deadline = run.piece_of(&run.deadline, TIME_SHARE);
    let ascent = sign_steps(&mut *blocks.relaxation, blocks.typical_price, &deadline).ok()?;
    Some(ascent.bound).filter(|bound| bound.is_finite())
}

/// Replaces the detection's choice by the rival with the best bound, if that is clearly better. Returns a note then.
pub fn decide(run: &Run, detection: &mut Detection) -> Option<String> {
    let first = bound(run, detection.decomposition.as_ref().filter(|_| !detection.rivals.is_empty())?)?;
    let rivals =
        detection.rivals.iter().enumerate().filter_map(|(place, own)| Some((place, bound(run, own)?)));
    let (place, _) =
        rivals.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > first + LEAD * first.abs())?;
    detection.decomposition = Some(detection.rivals.swap_remove(place));
    detection.candidates.swap(0, place + 1);
    Some(format!(
        " In a short trial its bound beat that from pricing {}.",
        detection.candidates[place + 1].idea
    ))
}
