//! The benchmark's table and its time-to-target plot. Figures are medians over the seeds.

use slblr::Stop;
use slblr::internal::{Axis, Ink, LineChart, Series, Stroke, to_svg};

use super::expected::Case;
use crate::cli::summary::number;
use crate::cli::table;
use crate::cli::trial::Trial;

pub struct Row {
    pub case: Case,
    pub own: Vec<Trial>,
    pub peer: Option<Trial>,
}

pub fn heading(peer: Option<&str>) -> String {
    let mut columns: Vec<String> =
        ["File", "Expected", "Cost", "Bound", "Reached", "Seconds to it", "Proved", "Seconds to proof"]
            .map(str::to_owned)
            .into();
    columns.extend(peer.iter().flat_map(|peer| {
        [format!("{peer}: cost"), format!("{peer}: seconds"), "Seconds to its cost".to_owned()]
    }));
    table::heading(&columns)
}

fn seconds(value: Option<f64>) -> String {
    value.map_or("–".to_owned(), |value| format!("{value:.*}", if value < 10.0 { 2 } else { 0 }))
}

impl Row {
    /// The middle run's value, the greater of two, if it is finite.
    fn median(&self, value: impl Fn(&Trial) -> f64) -> Option<f64> {
        let mut values: Vec<f64> = self.own.iter().map(value).collect();
        values.sort_by(f64::total_cmp);
        Some(values[values.len() / 2]).filter(|value| value.is_finite())
    }

    pub fn contradicts(&self) -> bool {
        self.own.iter().any(|trial| self.case.is_contradicted_by(&trial.outcome))
    }

    pub fn line(&self) -> String {
        let (case, sign) = (&self.case, self.case.sense.sign());
        let cost =
            self.median(|trial| trial.outcome.objective.map_or(f64::INFINITY, |objective| sign * objective));
        let bound = self.median(|trial| trial.outcome.bound.map_or(f64::INFINITY, |bound| -sign * bound));
        let reach = |trial: &Trial| trial.seconds_to(case.target());
        let proof = |trial: &Trial| {
            if trial.outcome.stop == Some(Stop::Proved) { trial.outcome.seconds } else { f64::INFINITY }
        };
        let count = |time: &dyn Fn(&Trial) -> f64| {
            format!("{}/{}", self.own.iter().filter(|trial| time(trial).is_finite()).count(), self.own.len())
        };
        let mut cells = vec![
            format!("{}{}", case.file, if self.contradicts() { " **WRONG**" } else { "" }),
            case.objective.map_or(case.status.clone(), |objective| number(Some(objective))),
            number(cost.map(|cost| sign * cost)),
            number(bound.map(|bound| -sign * bound)),
            count(&reach),
            seconds(self.median(reach)),
            count(&proof),
            seconds(self.median(proof)),
        ];
        if let Some(peer) = self.peer.as_ref().map(|peer| &peer.outcome) {
            let level = peer.objective.map(|objective| objective + sign * 1e-6 * objective.abs());
            cells.extend([
                number(peer.objective),
                seconds(Some(peer.seconds)),
                seconds(self.median(|trial| trial.seconds_to(level))),
            ]);
        }
        table::line(&cells)
    }
}

pub fn plot(rows: &[Row], peer: Option<&str>) -> String {
    const EARLIEST: f64 = 0.01;
    let end = rows
        .iter()
        .flat_map(|row| row.own.iter().chain(&row.peer))
        .map(|trial| trial.outcome.seconds)
        .fold(1.0, f64::max);
    let curve = |name: &str, ink: Ink, trials: fn(&Row) -> &[Trial]| {
        let known = rows.iter().filter(|row| row.case.objective.is_some());
        let mut times: Vec<f64> = known
            .flat_map(|row| trials(row).iter().map(|trial| trial.seconds_to(row.case.target())))
            .collect();
        times.sort_by(f64::total_cmp);
        let share = |at: f64| {
            (at, 100.0 * times.partition_point(|&time| time <= at) as f64 / times.len().max(1) as f64)
        };
        let moments = times.iter().copied().filter(|time| (EARLIEST..end).contains(time));
        Series::new(name, ink, Stroke::Solid, [EARLIEST].into_iter().chain(moments).chain([end]).map(share))
            .stepped()
    };
    let series = [curve("slblr", Ink::Nth(0), |row| &row.own)]
        .into_iter()
        .chain(peer.map(|peer| curve(peer, Ink::Nth(1), |row| row.peer.as_slice())));
    let (x, y) = (
        Axis::around("seconds", [EARLIEST, end].into_iter(), true, 0.0),
        Axis::linear("% of runs", 0.0, 100.0),
    );
    to_svg(
        &LineChart { title: "Time to the expected value".to_owned(), x, y, series: series.collect() },
        (760.0, 400.0),
    )
}
