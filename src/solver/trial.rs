//! Where detection's scores are close, each guess gets one sweep at the LP's duals, and the best bound decides.
//!
//! All have the same prices, so none is judged by how far its ascent happens to have got. A guess whose sweep is too
//! slow for a run to make a hundred of them gives no bound.

use super::handover::until_ended;
use super::prepare::{Begun, Made, relax};
use super::root_lp::{LpRace, multipliers_of_lp};
use super::stage::OPENING_SHARE;
use crate::detect::Detection;
use crate::engine::{LEAST_GAIN, Part, Run};
use crate::work::Deadline;

/// Its prices are thrown away, so it gets half as much as another opening step.
pub fn time(deadline: &Deadline) -> Deadline {
    deadline.share(OPENING_SHARE / 2.0)
}

/// With the objective minimised.
fn bound_of_one_sweep(run: &Run, Made { layout, blocks, .. }: &mut Made, deadline: &Deadline) -> f64 {
    let Some(duals) = multipliers_of_lp(run, blocks, &layout.coupling_rows) else { return f64::NEG_INFINITY };
    let mut multipliers = blocks.to_inner(&duals);
    blocks.relaxation.coupling().project(&mut multipliers);
    let deadline = deadline.share(OPENING_SHARE * OPENING_SHARE);
    let evaluation = blocks.relaxation.evaluate(&multipliers, false, &deadline);
    evaluation.map_or(f64::NEG_INFINITY, |evaluation| evaluation.bound)
}

fn is_due(run: &Run, detection: &Detection, Made { blocks, .. }: &Made) -> bool {
    let settings = &run.settings;
    // Blocks that have all compiled are as convincing as any with a fast solver.
    let is_convincing = blocks.note.is_some() && blocks.relaxation.is_light();
    // Multipliers that are given or asked for belong to the guess that `inspect` shows.
    let is_free = !settings.prices_only && settings.parameters.first_multipliers.is_none();
    settings.has(Part::Trial) && is_free && !is_convincing && !detection.rivals.is_empty()
}

/// Replaces the `chosen` blocks by the rival with the best bound, if that is clearly better. Returns a note then.
pub fn decide(
    run: &mut Run,
    detection: &mut Detection,
    chosen: &mut Made,
    begun: &mut Begun,
) -> Option<String> {
    if !is_due(run, detection, chosen) {
        return None;
    }
    begun.lp.insert(LpRace::new(run)).solve_first(run, begun.floor.as_mut());
    run.lp.as_ref()?;

    let deadline = until_ended(run, begun.floor.as_ref());
    let whole_trial = time(&deadline);
    let mut best = bound_of_one_sweep(run, chosen, &deadline);
    let mut winner = None;
    for (place, decomposition) in detection.rivals.iter().cloned().enumerate() {
        if whole_trial.has_passed() {
            break;
        }
        let (layout, blocks) = relax(run, &decomposition, Default::default(), &whole_trial).ok()?;
        let mut rival = Made { decomposition, layout, blocks };
        let bound = bound_of_one_sweep(run, &mut rival, &deadline);
        if bound - LEAST_GAIN * bound.abs() > best {
            best = bound;
            winner = Some(place + 1);
            *chosen = rival;
        }
    }
    let place = winner?;
    detection.decomposition = Some(chosen.decomposition.clone());
    detection.candidates.swap(0, place);
    Some(format!(
        " At the LP's duals a short sweep of them gave a better bound than one from pricing {}, which `inspect` ranks first.",
        detection.candidates[place].idea
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::Candidate;
    use crate::engine::Settings;
    use crate::model::{Decomposition, Model};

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
            let mut run = Run::new(triangles(), settings.clone(), Default::default());
            let (layout, blocks) = relax(&run, first, Default::default(), &run.deadline).unwrap();
            let mut chosen = Made { decomposition: first.clone(), layout, blocks };
            let note = decide(&mut run, &mut detection, &mut chosen, &mut Begun::default());
            assert_eq!((note.is_some(), &chosen.decomposition), (first == &poor, &good));
            assert_eq!((detection.decomposition, detection.candidates[0].blocks), (Some(good.clone()), 12));
        }
    }
}
