//! The benchmark's table. Figures are medians over the seeds.

use super::expected::Case;
use crate::cli::summary::{number, percentage};
use crate::cli::table;
use crate::cli::trial::Trial;
use crate::internal::plain_number;

/// Shorter times count as this many seconds.
const RESOLUTION: f64 = 0.01;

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
        [
            format!("{peer}: cost"),
            format!("{peer}: seconds"),
            "Seconds to its cost".to_owned(),
            "Gap".to_owned(),
            format!("{peer}: gap"),
            "Speed-up".to_owned(),
        ]
    }));
    table::heading(&columns)
}

fn seconds(value: Option<f64>) -> String {
    value.map_or("–".to_owned(), |value| format!("{value:.*}", if value < 10.0 { 2 } else { 0 }))
}

impl Row {
    /// The middle run's value, the greater of two, if it is finite.
    pub fn median(&self, value: impl Fn(&Trial) -> f64) -> Option<f64> {
        let mut values: Vec<f64> = self.own.iter().map(value).collect();
        values.sort_by(f64::total_cmp);
        Some(values[values.len() / 2]).filter(|value| value.is_finite())
    }

    /// The peer's time over ours, to the worse of the two final gaps. If a run has no bound, then of the two costs.
    pub fn speed_up(&self) -> Option<f64> {
        let peer = self.peer.as_ref()?;
        let slowness = |own: &Trial| {
            let gap = own.gap().max(peer.gap());
            let sign = self.case.sense.sign();
            let costs = own.outcome.objective.zip(peer.outcome.objective).filter(|_| gap.is_infinite());
            let cost = costs.map(|(own, peer)| sign * (sign * own).max(sign * peer));
            let seconds = |trial: &Trial| match cost {
                Some(_) => trial.seconds_to(cost).max(RESOLUTION),
                None => trial.seconds_to_gap(gap).max(RESOLUTION),
            };
            seconds(own) / seconds(peer)
        };
        self.median(slowness).map(f64::recip)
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
            if trial.is_proved() { trial.outcome.seconds } else { f64::INFINITY }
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
        if let Some((trial, peer)) = self.peer.as_ref().map(|peer| (peer, &peer.outcome)) {
            let level = peer.objective.map(|objective| objective + sign * 1e-6 * objective.abs());
            cells.extend([
                number(peer.objective),
                seconds(Some(peer.seconds)),
                seconds(self.median(|trial| trial.seconds_to(level))),
                percentage(self.median(Trial::gap)),
                percentage(Some(trial.gap()).filter(|gap| gap.is_finite())),
                self.speed_up().map_or("–".to_owned(), |ratio| plain_number(ratio, 2)),
            ]);
        }
        table::line(&cells)
    }
}
