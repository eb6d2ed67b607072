//! The benchmark in one line for each kind of model.

use super::report::Row;
use crate::cli::summary::percentage;
use crate::cli::table;
use crate::cli::trial::Trial;
use crate::internal::plain_number;

/// A model is lost if the peer is this many times sooner at the gap that both reach, and by more than a second.
const CLEARLY: f64 = 1.5;

fn is_lost(row: &Row) -> bool {
    let seconds = row.median(|trial| trial.outcome.seconds).unwrap_or(0.0);
    row.speed_up().is_some_and(|ratio| ratio < 1.0 / CLEARLY && (1.0 - ratio) * seconds > 1.0)
}

fn line(kind: &str, rows: &[&Row]) -> String {
    let own: Vec<f64> = rows.iter().map(|row| row.median(Trial::gap).unwrap_or(f64::INFINITY)).collect();
    let peer: Vec<f64> = rows.iter().flat_map(|row| &row.peer).map(Trial::gap).collect();
    let proved = |gaps: &[f64]| gaps.iter().filter(|&&gap| gap == 0.0).count().to_string();
    let widest =
        |gaps: &[f64]| percentage(gaps.iter().copied().reduce(f64::max).filter(|gap| gap.is_finite()));
    let mean =
        (rows.iter().filter_map(|row| row.speed_up()).map(f64::ln).sum::<f64>() / rows.len() as f64).exp();
    let lost = rows.iter().filter(|row| is_lost(row)).count();
    let counts = [kind.to_owned(), rows.len().to_string(), proved(&own), proved(&peer)];
    table::line(
        &[&counts[..], &[widest(&own), widest(&peer), plain_number(mean, 2), lost.to_string()]].concat(),
    )
}

/// Empty unless the list names kinds. The speed-up is a geometric mean.
pub fn table(rows: &[Row], peer: &str) -> String {
    let mut kinds: Vec<&str> = rows.iter().filter_map(|row| row.case.kind.as_deref()).collect();
    kinds.sort_unstable();
    kinds.dedup();
    if kinds.is_empty() {
        return String::new();
    }
    let (proved, widest) = (format!("{peer}: proved"), format!("{peer}: widest gap"));
    let heading =
        table::heading(&["Kind", "Models", "Proved", &proved, "Widest gap", &widest, "Speed-up", "Lost"]);
    let of_kind = |kind: &str| {
        line(kind, &Vec::from_iter(rows.iter().filter(|row| row.case.kind.as_deref() == Some(kind))))
    };
    format!(
        "\n{heading}{}{}",
        String::from_iter(kinds.into_iter().map(of_kind)),
        line("All", &Vec::from_iter(rows))
    )
}
