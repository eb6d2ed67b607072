//! The chart of a race. Every measure is a distance on a logarithmic scale, so that the end can be read.

use super::race::Race;
use crate::Progress;
use crate::internal::{Axis, Ink, LineChart, Point, Series, Stroke};
use crate::web::page::run::Run;

pub fn of(race: &Race, runs: &[Run]) -> LineChart {
    let outcomes = || runs.iter().filter_map(|run| run.outcome.as_ref());
    let sign = outcomes().next().map_or(1.0, |outcome| outcome.sense.sign());
    let best = outcomes()
        .filter_map(|outcome| outcome.lagrangian_bound)
        .map(|bound| sign * bound)
        .fold(f64::NEG_INFINITY, f64::max);
    // A distance of zero has no place on the scale, and is drawn at the precision of a proof.
    let sizes = outcomes().flat_map(|outcome| [outcome.objective, outcome.lagrangian_bound]).flatten();
    let floor = 1e-7 * sizes.map(f64::abs).reduce(f64::min).unwrap_or(0.0).max(1.0);
    let measure = |sample: &Progress| {
        let distance = if race.solves() {
            (sample.objective? - sample.bound?).abs()
        } else {
            best - sign * sample.lagrangian_bound?
        };
        Some((if race.by_time() { sample.seconds } else { sample.iteration as f64 }, distance.max(floor)))
    };
    let line = |(number, (entrant, run)): (usize, (&super::race::Entrant, &Run))| {
        let (name, stroke) = (
            entrant.short_title(race),
            [Stroke::Solid, Stroke::Solid, Stroke::Dashed, Stroke::Dashed, Stroke::Solid][number % 5],
        );
        if race.watches_prices() {
            let distances =
                run.distances.iter().zip(1..).map(|(distance, step)| (f64::from(step), distance.max(1e-16)));
            Series::new(&name, Ink::Nth(number), Stroke::Solid, distances)
        } else {
            Series::new(&name, Ink::Nth(number), stroke, run.samples.iter().filter_map(measure)).stepped()
        }
    };
    let series: Vec<Series> = race.entrants.iter().zip(runs).enumerate().map(line).collect();
    let all = |pick: fn(&Point) -> f64| series.iter().flat_map(move |series| series.points.iter().map(pick));
    let x = Axis::around(
        if race.by_time() { "seconds" } else { "iteration" },
        all(|point| point.0).chain([0.0]),
        false,
        0.0,
    );
    let title = match () {
        () if race.watches_prices() => "Distance from the best prices",
        () if race.solves() => "Gap between cost and bound",
        () => "Distance from the race's best bound",
    };
    LineChart {
        title: race.model_name(),
        y: Axis::around(title, all(|point| point.1), true, 0.04),
        x,
        series,
    }
}
