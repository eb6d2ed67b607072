//! The result, for a person to read.

use crate::internal::{plain_number, uplift};
use crate::{Addition, Outcome, Sense, Status, Stop, Subsolves};

pub fn number(value: Option<f64>) -> String {
    value.map_or("none".to_owned(), |value| plain_number(value, 10))
}

pub fn percentage(share: Option<f64>) -> String {
    share.map_or("unknown".to_owned(), |share| format!("{}%", plain_number(100.0 * share, 2)))
}

/// What follows the status.
pub fn stop_in_words(stop: Option<Stop>) -> &'static str {
    match stop {
        Some(Stop::Gap) => " (reached the gap asked for)",
        Some(Stop::Target) => " (reached the target)",
        Some(Stop::TimeLimit) => " (stopped at the time limit)",
        Some(Stop::IterationLimit) => " (stopped at the iteration limit)",
        Some(Stop::Interrupted) => " (interrupted)",
        Some(Stop::Exhausted) => " (nothing was left to try)",
        _ => "",
    }
}

/// `further` has the labels and texts that only some kinds of problem have.
pub fn summary(outcome: &Outcome, further: Vec<(&'static str, String)>) -> String {
    let reason = stop_in_words(outcome.stop);
    let mut lines = vec![("Status", format!("{}{reason}", outcome.status))];
    let labels = std::iter::once("Conflict").chain(std::iter::repeat(""));
    lines.extend(labels.zip(outcome.why_infeasible.iter().cloned()));
    if let (Some(phase), Some(seconds)) = (outcome.found_by, outcome.seconds_to_best) {
        let sense = if outcome.sense == Sense::Maximize { "maximised; " } else { "" };
        lines.push((
            "Objective",
            format!("{} ({sense}found by {phase} after {seconds:.2} s)", number(outcome.objective)),
        ));
    }
    if let (Some(phase), Some(_)) = (outcome.bound_by, outcome.bound) {
        let alone = outcome.lagrangian_bound.filter(|&bound| Some(bound) != outcome.bound);
        let alone =
            alone.map_or(String::new(), |bound| format!("; the Lagrangian bound is {}", number(Some(bound))));
        lines.push(("Bound", format!("{} (proved by {phase}{alone})", number(outcome.bound))));
    }
    lines.extend(outcome.gap.map(|gap| ("Gap", percentage(Some(gap)))));
    lines.extend(uplift(outcome).map(|uplift| ("Uplift", uplift)));
    lines.extend(further);
    let blocks = format!("{}, tied by {} coupling rows", outcome.blocks, outcome.coupling_rows);
    let blocks = if outcome.ranks > 1 { format!("{blocks}, with {} ranks", outcome.ranks) } else { blocks };
    if outcome.blocks > 0 {
        lines.push(("Blocks", blocks));
    } else if outcome.status != Status::Unknown || outcome.bound.is_some() {
        // A run that has got nowhere may not even have read the model.
        lines.push(("Blocks", "none: the back end solved the model whole".to_owned()));
    }
    let additions: Vec<String> = outcome.additions.iter().map(Addition::to_string).collect();
    lines.extend(
        (!additions.is_empty())
            .then(|| ("Additions", format!("not in the papers: {}", additions.join(", ")))),
    );
    let Subsolves { remembered, crude, branch_and_cut, for_bounds, failed, .. } = outcome.subsolves;
    let means = [
        (remembered, "by an earlier solution"),
        (crude, "by the LP and its roundings"),
        (branch_and_cut, "by branch-and-cut"),
        (for_bounds, "for bounds"),
        (failed, "failed"),
    ];
    let used: Vec<_> =
        means.iter().filter(|means| means.0 > 0).map(|(count, means)| format!("{count} {means}")).collect();
    lines.extend((!used.is_empty()).then(|| ("Subsolves", used.join(", "))));
    lines.push(("Time", format!("{:.2} s, {} iterations", outcome.seconds, outcome.iterations)));
    lines.into_iter().map(|(label, text)| format!("{label:<10} {text}\n")).collect()
}
