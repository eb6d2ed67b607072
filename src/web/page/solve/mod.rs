//! The view in which a model is chosen and solved.

mod algebra;
mod colours;
mod editor;
mod picker;
mod prices;
mod result;
mod routes;
mod rows;
mod schedule;
mod solution;
mod stepping;
mod story;
mod structure;
mod tables;

use gloo::timers::callback::Timeout;
use yew::prelude::*;

use self::editor::Editor;
use self::picker::{Generator, Picker};
use self::structure::Structure;
use super::options;
use super::route::{Knobs, Params, Route, View};
use super::run::Run;
use super::shell::Edit;
use super::source::{LARGEST_FILE, Source};
use super::widgets::{Share, figure, verdict};
use crate::web::protocol::{Job, Reply, Task};

/// How long typing must pause before the text is read again.
const TYPING_PAUSE_MS: u32 = 250;
/// Each holds a copy of the model.
const MOST_WORKERS: usize = 4;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub source: Source,
    pub knobs: Knobs,
    pub on_edit: Callback<Edit>,
    pub shown: bool,
}

pub enum Message {
    Inspect,
    Inspected(Reply),
    Solve,
    Pause,
    Stop,
    Heard(Reply),
    Zoom(bool),
    Bound,
    Bounded(Reply),
}

#[derive(Default)]
pub struct Solve {
    inspection: Run,
    /// Whether the inspection is of the present text, and the wait before the next one.
    inspected: bool,
    waiting: Option<Timeout>,
    run: Run,
    /// The last run on this model that has a result, once another has taken its place.
    earlier: Option<Run>,
    bounds: Run,
    comparisons: rows::Comparisons,
    whole_run: bool,
}

/// A run that is to repeat on any machine has one worker, unless it names their number.
fn with_cores(job: Job, params: &Params) -> Job {
    let cores = gloo::utils::window().navigator().hardware_concurrency() as usize;
    let is_free = params.text(options::WORKERS).trim().is_empty() && job.settings.max_iterations.is_none();
    Job { workers: if is_free { cores.clamp(1, MOST_WORKERS) } else { job.workers }, ..job }
}

impl Solve {
    fn replace_run(&mut self, next: Run) {
        let mut run = std::mem::replace(&mut self.run, next);
        run.stop();
        let keeps_solution = self.earlier.as_ref().is_some_and(|earlier| earlier.solution.is_some());
        if run.solution.is_some() || (run.outcome.is_some() && !keeps_solution) {
            self.earlier = Some(run);
        }
    }

    /// The run whose figures show, and the run whose solution does. Each is the earlier until the present has its own.
    fn shown_runs(&self) -> (&Run, &Run) {
        let unless = |has_own: bool| self.earlier.as_ref().filter(|_| !has_own).unwrap_or(&self.run);
        (unless(self.run.is_live() || self.run.outcome.is_some()), unless(self.run.solution.is_some()))
    }

    fn answer(&self, run: &Run, stem: &str) -> Html {
        let Some(text) = &run.solution else { return Html::default() };
        let earlier = run.outcome.as_ref().filter(|_| self.run.solution.is_none());
        html! {<>
            if let Some(outcome) = earlier {
                <p class="notice" data-testid="earlier">
                    {format!("This solution of {} is from the run before. It stays until a new run has one.", figure(outcome.objective))}
                </p>
            }
            if let Some(printed) = &run.printed { {algebra::printed(printed)} }
            if let (Some(list), Some(table)) = (&run.routes, &run.table) { {routes::card(list, table, stem)} }
            if let (Some(chart), Some(table)) = (&run.chart, &run.table) { {schedule::card(chart, table, text, stem)} }
            if let Some(families) = &run.families { {solution::card(text, families, run.loads.as_ref(), stem)} }
        </>}
    }

    fn inspect_soon(&mut self, context: &Context<Self>, delay: u32) {
        let (props, link) = (context.props(), context.link().clone());
        if props.shown && !self.inspected && props.source.model.oversize.is_none() {
            self.waiting = Some(Timeout::new(delay, move || link.send_message(Message::Inspect)));
        }
    }

    /// Advice to use the command line, for a model that the browser cannot or should not take.
    fn too_big(&self, source: &Source) -> Option<String> {
        if let Some(bytes) = source.model.oversize {
            return Some(format!(
                "At {} MB this file is too big for the browser, which takes {} MB.",
                bytes / 1_000_000,
                LARGEST_FILE / 1_000_000
            ));
        }
        let heavy = self.inspection.report.as_deref().is_some_and(structure::is_heavy);
        heavy.then(|| "This model is big for the browser. You can try it here, but the command line has HiGHS and every core.".to_owned())
    }

    fn controls(&self, context: &Context<Self>) -> Html {
        let (Props { source, knobs, .. }, link, live) = (context.props(), context.link(), self.run.is_live());
        let route = Route { view: View::Solve, params: knobs.params.clone(), ..Route::default() };
        html! {
            <div class="buttons">
                <button class="primary" disabled={source.model.oversize.is_some()} onclick={link.callback(|_| Message::Solve)}>{"Solve"}</button>
                <button disabled={!live} onclick={link.callback(|_| Message::Pause)}>{if self.run.is_paused() { "Resume" } else { "Pause" }}</button>
                <button disabled={!live} onclick={link.callback(|_| Message::Stop)}>{"Stop"}</button>
                <Share {route} source={source.clone()} />
            </div>
        }
    }
}

impl Component for Solve {
    type Message = Message;
    type Properties = Props;

    fn create(context: &Context<Self>) -> Self {
        let mut view = Self::default();
        view.inspect_soon(context, 0);
        view
    }

    fn changed(&mut self, context: &Context<Self>, old: &Props) -> bool {
        let new = context.props();
        let same_file = new.source.model.name == old.source.model.name;
        let differs = |key: &&str| new.knobs.params.text(key) != old.knobs.params.text(key);
        if new.knobs.params != old.knobs.params {
            (self.run.error, self.bounds.error) = (None, None);
        }
        if new.source != old.source || options::READING.iter().any(differs) {
            self.replace_run(Run::default());
            // Other rows to relax leave a solution as good as it was, but not its prices.
            let is_read_anew = options::READING.iter().any(|key| *key != options::RELAX && differs(key));
            if new.source.model != old.source.model || is_read_anew {
                (self.earlier, self.comparisons) = Default::default();
            }
            self.earlier.iter_mut().for_each(|earlier| earlier.prices = None);
            (self.bounds, self.inspected) = (Run::default(), false);
            // While typing, the last picture stays until the next is there.
            if same_file { self.inspection.stop() } else { self.inspection = Run::default() }
        }
        self.inspect_soon(context, if same_file && old.shown { TYPING_PAUSE_MS } else { 0 });
        true
    }

    fn update(&mut self, context: &Context<Self>, message: Message) -> bool {
        let Props { source, knobs, .. } = context.props();
        let start = |task: Task, hear: fn(Reply) -> Message| {
            let job = options::job(task, source, &knobs.params).map(|job| with_cores(job, &knobs.params));
            Run::start(job, source, context.link().callback(hear))
        };
        match message {
            Message::Inspect => {
                (self.inspection, self.inspected) = (start(Task::Inspect, Message::Inspected), true);
                return !self.inspection.is_live();
            }
            Message::Inspected(reply) => self.inspection.hear(reply),
            Message::Solve => self.replace_run(start(Task::Solve, Message::Heard)),
            Message::Pause => self.run.toggle_pause(),
            Message::Stop => self.run.stop(),
            Message::Heard(reply) => self.run.hear(reply),
            Message::Bound => self.bounds = start(Task::Bounds, Message::Bounded),
            Message::Bounded(reply) => {
                self.bounds.hear(reply);
                if let Some((choice, bounds)) = self.inspection.choice.as_ref().zip(self.bounds.bounds) {
                    self.comparisons.add(&choice.families, bounds);
                }
            }
            Message::Zoom(zoomed) => self.whole_run = !zoomed,
        }
        true
    }

    fn view(&self, context: &Context<Self>) -> Html {
        let Props { source, knobs, on_edit, shown } = context.props();
        let command = options::command_line(source, &knobs.params);
        let (measured, solved) = self.shown_runs();
        let on_bounds = context.link().callback(|_| Message::Bound);
        let choice = rows::view(
            &self.inspection,
            &self.bounds,
            &self.comparisons,
            knobs,
            source.model.stem(),
            on_bounds,
        );
        let in_algebra = self
            .inspection
            .choice
            .as_ref()
            .and_then(|choice| Some((choice.algebra.as_ref()?, &choice.families)));
        let error = self
            .run
            .error
            .as_ref()
            .or(self.inspection.error.as_ref())
            .map(|error| options::in_page_words(error));
        html! {<>
            <h1>{"Solve a model"}</h1>
            <div class="workbench">
                <div class="column">
                    <section class="card">
                        <h2>{"Model"}</h2>
                        <Picker source={source.clone()} {on_edit} />
                        <Generator source={source.clone()} {on_edit} />
                        <Editor source={source.clone()} {on_edit} fault={self.inspection.unreadable.clone()} />
                        // Below the editor, which would otherwise jump as the notes come and go.
                        {options::fields(&options::FORMAT, knobs, "solve")}
                        {options::fields(&options::SENSE, knobs, "solve")}
                        <div data-testid="reading" aria-live="polite">
                            for note in &self.inspection.notes { <p class="aside">{options::in_page_words(note)}</p> }
                        </div>
                    </section>
                    <section class="card">
                        <h2>{"Settings"}</h2>
                        <div class="fields">{options::fields(&options::METHOD, knobs, "solve")}{options::fields(&options::TIME, knobs, "solve")}</div>
                        <details><summary>{"More settings"}</summary><div class="fields">{options::fields(&options::GENERAL, knobs, "solve")}</div></details>
                        <details><summary>{"The method's parameters"}</summary><div class="fields">{options::fields(&options::PARAMETERS, knobs, "solve")}</div></details>
                        <details><summary>{"The same on the command line"}</summary><pre class="command">{&command}</pre></details>
                    </section>
                </div>
                <div class="column">
                    <>if let Some(verified) = &self.inspection.verified {
                        <section class="card" role="status"><h2>{"Certificate"}</h2>{verdict(verified)}</section>
                    }</>
                    <section class="card">
                        <h2 class="unseen">{"Result"}</h2>
                        {self.controls(context)}
                        <div>if let Some(error) = error { <p class="notice error" role="alert">{error}</p> }</div>
                        <div>if let Some(advice) = self.too_big(source) { <div class="notice" role="status">{advice}<pre class="command">{&command}</pre></div> }</div>
                        {result::figures(measured)}
                        if *shown { <result::Charts samples={measured.charted.0.clone()} stem={source.model.stem().to_owned()} zoomed={!self.whole_run} on_zoom={context.link().callback(Message::Zoom)} /> }
                    </section>
                    <>if let Some((model, families)) = in_algebra { {algebra::card(model, families, knobs, choice.clone())} }</>
                    {self.answer(solved, source.model.stem())}
                    if let Some([what, how]) = &self.inspection.description {
                        <section class="card"><h2>{"Structure"}</h2><p data-testid="structure">{what}</p><p class="aside">{how}</p></section>
                        <stepping::Stepping source={source.clone()} params={knobs.params.clone()} />
                    }
                    if let (Some(rows), Some(families), false) = (&measured.prices, &measured.price_families, measured.is_live()) {
                        if rows.count > 0 { {prices::card(rows, families, source.model.stem())} }
                    }
                    if let Some(report) = &self.inspection.report {
                        <Structure report={report.clone()}>
                            if in_algebra.is_none() { {choice} }
                        </Structure>
                        if report.coupling_rows + report.linking_columns > 0 { <stepping::Stepping source={source.clone()} params={knobs.params.clone()} /> }
                    }
                </div>
            </div>
        </>}
    }
}
