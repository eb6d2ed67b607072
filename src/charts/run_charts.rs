//! The charts of a run, from its samples.

use super::{Axis, Ink, LineChart, Point, Series, Stack, Stroke};
use crate::engine::Progress;

fn points(samples: &[Progress], value: impl Fn(&Progress) -> Option<f64>) -> Vec<Point> {
    samples.iter().filter_map(|sample| Some((sample.iteration.max(1) as f64, value(sample)?))).collect()
}

fn iteration_axis(samples: &[Progress]) -> Axis {
    let last = samples.last().map_or(0, |sample| sample.iteration).max(10) as f64;
    Axis::around("iteration", [1.0, last].into_iter(), last > 200.0, 0.0)
}

/// Cost, bound, level and surrogate value. With `zoomed`, the vertical axis shows only where the run ends.
pub fn values(samples: &[Progress], zoomed: bool) -> LineChart {
    let series = vec![
        Series::new("cost", Ink::Cost, Stroke::Solid, points(samples, |sample| sample.objective)).stepped(),
        Series::new("bound", Ink::Bound, Stroke::Solid, points(samples, |sample| sample.bound)).stepped(),
        Series::new("level", Ink::Level, Stroke::Dashed, points(samples, |sample| sample.level)).stepped(),
        Series::new(
            "surrogate value",
            Ink::Surrogate,
            Stroke::Thin,
            points(samples, |sample| sample.surrogate),
        ),
    ];
    let all = series.iter().flat_map(|series| series.points.iter().map(|point| point.1));
    let mut y = Axis::around("", all, false, 0.05);
    if let Some(last) = samples.last().filter(|_| zoomed) {
        let level = samples.iter().rev().find_map(|sample| sample.level).filter(|_| last.objective.is_none());
        let ends = [last.objective, last.bound, last.lagrangian_bound, level];
        let near = Axis::around("", ends.into_iter().flatten(), false, 0.0);
        let spare = (3.0 * (near.to - near.from)).max(3e-5 * near.to.abs());
        y = Axis::linear("", (near.from - spare).max(y.from), (near.to + spare).min(y.to.max(near.to)));
    }
    let title = if zoomed { "Cost and bound, close to the end" } else { "Cost and bound" };
    LineChart { title: title.to_owned(), x: iteration_axis(samples), y, series }
}

fn logarithmic(title: &str, samples: &[Progress], series: Vec<Series>) -> LineChart {
    let y = Axis::around(
        "",
        series.iter().flat_map(|series| series.points.iter().map(|point| point.1)),
        true,
        0.05,
    );
    LineChart { title: title.to_owned(), x: iteration_axis(samples), y, series }
}

pub fn steps(samples: &[Progress]) -> LineChart {
    let sizes = points(samples, |sample| sample.step.filter(|&step| step > 0.0));
    logarithmic("Step size", samples, vec![Series::new("", Ink::Step, Stroke::Thin, sizes)])
}

pub fn violations(samples: &[Progress]) -> LineChart {
    let lengths = points(samples, |sample| sample.violation);
    let y = Axis::around("", lengths.iter().map(|point| point.1).chain([0.0]), false, 0.0);
    let series = vec![Series::new("", Ink::Violation, Stroke::Thin, lengths)];
    LineChart {
        title: "Violation of the coupling rows, ‖g‖".to_owned(),
        x: iteration_axis(samples),
        y,
        series,
    }
}

/// All charts of a run as one SVG file.
pub fn convergence_svg(samples: &[Progress]) -> String {
    let charts = [values(samples, false), values(samples, true), steps(samples), violations(samples)];
    super::to_svg(&Stack(charts.into_iter().map(|chart| Box::new(chart) as _).collect()), (760.0, 1080.0))
}
