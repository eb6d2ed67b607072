//! The benchmark's figures.

use super::report::Row;
use crate::cli::trial::Trial;
use crate::internal::{Axis, Ink, LineChart, Series, Stroke, to_svg};

const SIZE: (f64, f64) = (760.0, 400.0);

/// The percentage of `values` up to each point between `first` and `last`.
fn distribution(name: &str, ink: Ink, mut values: Vec<f64>, first: f64, last: f64) -> Series {
    values.sort_by(f64::total_cmp);
    let share =
        |at: f64| (at, 100.0 * values.partition_point(|&own| own <= at) as f64 / values.len().max(1) as f64);
    let steps = values.iter().copied().filter(|own| (first..last).contains(own));
    Series::new(name, ink, Stroke::Solid, [first].into_iter().chain(steps).chain([last]).map(share)).stepped()
}

pub fn time_to_target(rows: &[Row], peer: Option<&str>) -> String {
    const EARLIEST: f64 = 0.01;
    let all = rows.iter().flat_map(|row| row.own.iter().chain(&row.peer));
    let end = all.map(|trial| trial.outcome.seconds).fold(1.0, f64::max);
    let curve = |name: &str, ink: Ink, trials: fn(&Row) -> &[Trial]| {
        let known = rows.iter().filter(|row| row.case.objective.is_some());
        let times = known.flat_map(|row| trials(row).iter().map(|trial| trial.seconds_to(row.case.target())));
        distribution(name, ink, times.collect(), EARLIEST, end)
    };
    let series = [curve("slblr", Ink::Nth(0), |row| &row.own)]
        .into_iter()
        .chain(peer.map(|peer| curve(peer, Ink::Nth(1), |row| row.peer.as_slice())));
    let x = Axis::around("seconds", [EARLIEST, end].into_iter(), true, 0.0);
    let (title, y) = ("Time to the expected value".to_owned(), Axis::linear("% of runs", 0.0, 100.0));
    to_svg(&LineChart { title, x, y, series: series.collect() }, SIZE)
}

/// After Dolan and Moré (2002).
pub fn profile(rows: &[Row], peer: &str) -> String {
    let ratios: Vec<f64> = rows.iter().filter_map(Row::speed_up).collect();
    let last = 1.2 * ratios.iter().map(|ratio| ratio.max(1.0 / ratio)).fold(10.0, f64::max);
    let series = vec![
        distribution("slblr", Ink::Nth(0), ratios.iter().map(|ratio| 1.0 / ratio).collect(), 1.0, last),
        distribution(peer, Ink::Nth(1), ratios, 1.0, last),
    ];
    let x = Axis::around(
        "at most this many times slower than the faster one",
        [1.0, last].into_iter(),
        true,
        0.0,
    );
    let (title, y) = ("Time to the gap that both reach".to_owned(), Axis::linear("% of models", 0.0, 100.0));
    to_svg(&LineChart { title, x, y, series }, SIZE)
}
