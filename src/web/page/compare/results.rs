//! How each entrant has fared, and who has won.

use yew::prelude::*;

use super::chart;
use super::race::{Entrant, Race};
use crate::internal::schedules::csv_cell;
use crate::internal::{format_number, to_svg};
use crate::web::page::options::in_page_words;
use crate::web::page::run::Run;
use crate::web::page::widgets::{Canvas, Drawing, download, download_csv, figure};
use crate::{Addition, Progress, Status, Stop};

/// Scores that differ by no more than this share of the bound are a tie, which goes to the first who got there.
const TIE: f64 = 1e-9;

/// A race with its entrants' runs.
pub struct Results<'a> {
    pub race: &'a Race,
    pub runs: &'a [Run],
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Running,
    Failed,
    Stopped,
    /// By the time limit, in a race by iterations.
    Cut,
    Finished,
}

/// An entrant's best value, of which less is better, and when it first came within a tie of that.
struct Score {
    value: f64,
    tie: f64,
    reached: f64,
}

impl Results<'_> {
    fn entries(&self) -> impl Iterator<Item = (&Entrant, &Run)> {
        self.race.entrants.iter().zip(self.runs)
    }

    fn ending(&self, run: &Run) -> Ending {
        match run.outcome.as_ref().and_then(|outcome| outcome.stop) {
            _ if run.is_live() => Ending::Running,
            _ if run.error.is_some() => Ending::Failed,
            Some(Stop::Interrupted) => Ending::Stopped,
            None if run.distances_seconds.is_none() => Ending::Stopped,
            Some(Stop::TimeLimit) if !self.race.by_time() => Ending::Cut,
            _ => Ending::Finished,
        }
    }

    fn has(&self, ending: Ending) -> bool {
        self.runs.iter().any(|run| self.ending(run) == ending)
    }

    pub fn status(&self) -> &'static str {
        let texts = [
            (Ending::Running, "Racing…"),
            (Ending::Failed, "Failed."),
            (Ending::Stopped, "Stopped before the end."),
            (Ending::Cut, "Cut short by the time limit."),
        ];
        texts.into_iter().find(|&(ending, _)| self.has(ending)).map_or("Finished.", |(_, text)| text)
    }

    fn status_of(&self, run: &Run) -> String {
        match (
            self.ending(run),
            run.outcome.as_ref().and_then(|outcome| Some((outcome.stop?, outcome.status))),
        ) {
            (Ending::Running, _) => "running".to_owned(),
            (Ending::Failed, _) => "failed".to_owned(),
            (Ending::Stopped, _) => "stopped".to_owned(),
            (Ending::Cut, _) => {
                format!("cut at {:.0} s", run.outcome.as_ref().map_or(0.0, |outcome| outcome.seconds))
            }
            (_, Some((Stop::Proved, status))) => status.to_string(),
            (_, Some((Stop::Exhausted, _))) => "nothing left to try".to_owned(),
            (_, Some((stop, _))) => stop.to_string(),
            (_, None) => Stop::IterationLimit.to_string(),
        }
    }

    fn score(&self, run: &Run) -> Option<Score> {
        if let Some(&value) = run.distances.last() {
            let reached =
                run.distances.iter().rposition(|&distance| distance > value + TIE).map_or(1, |step| step + 2);
            return Some(Score { value, tie: TIE, reached: reached as f64 });
        }
        let outcome = run.outcome.as_ref()?;
        let measure =
            |objective: Option<f64>, bound: Option<f64>, lagrangian: Option<f64>| match self.race.solves() {
                true => Some((objective? - bound?).abs()),
                false => Some(-outcome.sense.sign() * lagrangian?),
            };
        let value = measure(outcome.objective, outcome.bound, outcome.lagrangian_bound)?;
        let tie = TIE * outcome.bound.unwrap_or(0.0).abs().max(1.0);
        let is_there = |sample: &&Progress| {
            measure(sample.objective, sample.bound, sample.lagrangian_bound)
                .is_some_and(|then| then <= value + tie)
        };
        let first = run.samples.iter().find(is_there);
        let (seconds, iteration) =
            first.map_or((outcome.seconds, outcome.iterations), |first| (first.seconds, first.iteration));
        Some(Score { value, tie, reached: if self.race.by_time() { seconds } else { iteration as f64 } })
    }

    /// The numbers of those who lead, and why they do.
    fn leaders(&self) -> (Vec<usize>, &'static str) {
        let mut scores: Vec<_> = self
            .runs
            .iter()
            .enumerate()
            .filter_map(|(number, run)| Some((number, self.score(run)?)))
            .collect();
        let best = scores.iter().map(|(_, score)| score.value).fold(f64::INFINITY, f64::min);
        scores.retain(|(_, score)| score.value <= best + score.tie);
        let why = match () {
            () if scores.len() > 1 => "by reaching the best value first",
            () if self.race.watches_prices() => "with the nearest prices",
            () if self.race.solves() => "with the smallest gap",
            () => "with the best bound",
        };
        let first = scores.iter().map(|(_, score)| score.reached).fold(f64::INFINITY, f64::min);
        (
            scores
                .into_iter()
                .filter(|(_, score)| score.reached == first)
                .map(|(number, _)| number)
                .collect(),
            why,
        )
    }

    /// The winner if there is one, and a sentence on that.
    fn verdict(&self) -> (Option<usize>, String) {
        let outcomes = || self.runs.iter().filter_map(|run| run.outcome.as_ref());
        let (leaders, why) = self.leaders();
        let titles: Vec<String> =
            leaders.iter().map(|&number| self.race.entrants[number].short_title(self.race)).collect();
        let sentence = match &titles[..] {
            _ if self.has(Ending::Running) => String::new(),
            _ if outcomes().any(|outcome| outcome.status == Status::Infeasible) => {
                "The model is infeasible, so there is nothing to win.".to_owned()
            }
            [_, ..] if outcomes().count() > 0 && outcomes().all(|outcome| outcome.coupling_rows == 0) => {
                "No row of this model was priced, so the methods had no part in these runs.".to_owned()
            }
            _ if self.runs.len() < 2 => String::new(),
            [] => "No entrant has a value to compare.".to_owned(),
            _ if self.runs.iter().any(|run| self.ending(run) != Ending::Finished) => {
                "Not every entrant ran to the end, so there is no winner.".to_owned()
            }
            [only] => return (Some(leaders[0]), format!("{only} wins, {why}.")),
            _ => format!("A tie: {}.", titles.join("; ")),
        };
        (None, sentence)
    }

    /// Every sample of every entrant.
    fn csv(&self) -> String {
        let cell = |value: Option<f64>| value.map_or(String::new(), |value| value.to_string());
        let mut text =
            "model,entrant,status,iteration,seconds,objective,bound,lagrangian_bound,distance\n".to_owned();
        for (entrant, run) in self.entries() {
            let start = [self.race.model_name(), entrant.title(), self.status_of(run)]
                .map(|text| csv_cell(&text))
                .join(",");
            for sample in &run.samples {
                let values =
                    [Some(sample.seconds), sample.objective, sample.bound, sample.lagrangian_bound].map(cell);
                text += &format!("{start},{},{},\n", sample.iteration, values.join(","));
            }
            for (distance, step) in run.distances.iter().zip(1..) {
                text += &format!("{start},{step},,,,,{distance}\n");
            }
        }
        text
    }

    fn row(&self, entrant: &Entrant, run: &Run, has_won: bool) -> Html {
        let outcome = run.outcome.as_ref();
        let bound = outcome
            .and_then(|outcome| if self.race.solves() { outcome.bound } else { outcome.lagrangian_bound });
        let seconds = outcome.map(|outcome| outcome.seconds).or(run.distances_seconds);
        let has_momentum = outcome.is_some_and(|outcome| outcome.additions.contains(&Addition::Momentum));
        html! {
            <tr class={classes!(has_won.then_some("chosen"))}>
                <th scope="row">{entrant.title()}if has_momentum { <small>{" with momentum, which repeats part of each step"}</small> }</th>
                if self.race.solves() { <td class="number">{figure(outcome.and_then(|outcome| outcome.objective))}</td> }
                <td class="number">{run.distances.last().map_or_else(|| figure(bound), |&distance| format_number(distance, 2))}</td>
                <td class="number">{outcome.map_or(run.distances.len() as u64, |outcome| outcome.iterations)}</td>
                <td class="number">{seconds.map_or_else(|| figure(None), |seconds| format!("{seconds:.2}"))}</td>
                <td>{self.status_of(run)}if has_won { <b>{", won"}</b> }</td>
            </tr>
        }
    }

    /// `on_save` is to call [`Self::save`].
    pub fn view(&self, on_save: Callback<MouseEvent>) -> Html {
        let chart = chart::of(self.race, self.runs);
        let label =
            format!("{} on {}. The table below has each entrant's last value.", chart.y.label, chart.title);
        let has_points = chart.series.iter().any(|series| !series.points.is_empty());
        let saved = chart.clone();
        let (winner, verdict) = self.verdict();
        let mut errors: Vec<_> = self
            .entries()
            .filter_map(|(entrant, run)| Some((entrant.title() + ": ", run.error.as_ref()?)))
            .collect();
        // A fault of the model is told once.
        if errors.len() > 1
            && errors.len() == self.runs.len()
            && errors.iter().all(|error| error.1 == errors[0].1)
        {
            errors = vec![(String::new(), errors[0].1)];
        }
        html! {<>
            <p>{"On "}<code data-testid="race-model">{self.race.model_name()}</code>{". "}<b data-testid="winner">{verdict}</b></p>
            <p class="aside">
                {"All start from the same prices, unless you give others. "}
                if self.race.has_unequal_iterations() { {"An iteration of the subgradient method solves every block, and one of the others only some, so a race by seconds is fairer to them."} }
            </p>
            <div>if has_points || self.has(Ending::Running) { <Canvas class="tall" drawing={Drawing::of(chart)} {label} /> }</div>
            <div class="scroll tall" tabindex="0" role="region" aria-label="Results">
                <table class="results" data-testid="results">
                    <thead><tr>
                        <th scope="col">{"Entrant"}</th>
                        if self.race.solves() { <th scope="col" class="number">{"Objective"}</th> }
                        <th scope="col" class="number">{if self.race.watches_prices() { "Distance" } else { "Bound" }}</th>
                        <th scope="col" class="number">{"Iterations"}</th>
                        <th scope="col" class="number">{"Seconds"}</th>
                        <th scope="col">{"Status"}</th>
                    </tr></thead>
                    <tbody>for (number, (entrant, run)) in self.entries().enumerate() { {self.row(entrant, run, winner == Some(number))} }</tbody>
                </table>
            </div>
            for (who, error) in errors { <p class="notice error" role="alert">{who}{in_page_words(error)}</p> }
            <div class="buttons">
                <button disabled={!has_points} onclick={move |_| download("race.svg", &to_svg(&saved, (760.0, 440.0)))}>{"Download chart"}</button>
                <button disabled={!has_points} onclick={on_save}>{"Download data"}</button>
            </div>
        </>}
    }

    pub fn save(&self) {
        download_csv("race.csv", &self.csv());
    }
}
