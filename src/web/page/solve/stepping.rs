//! The coordination of the user's model, one step at a time.
//!
//! So that the steps agree with a calculation by hand, they have no momentum, and the relaxed rows tighten no bounds
//! and are neither rounded nor rescaled.

use std::rc::Rc;

use web_sys::HtmlInputElement;
use yew::prelude::*;

use crate::internal::course::equations::{difference, n};
use crate::internal::walk::{Stride, TypedPrice, Walk};
use crate::internal::{Ink, format_number, plain_number};
use crate::web::page::learn::formula::formulas;
use crate::web::page::learn::plane::DualPlane;
use crate::web::page::learn::workshops::point;
use crate::web::page::options;
use crate::web::page::route::Params;
use crate::web::page::run::Run;
use crate::web::page::source::Source;
use crate::web::page::widgets::{Canvas, Drawing, conflict};
use crate::web::protocol::{Reply, Task};

/// The worker makes this many steps ahead, and starts anew for more.
const AHEAD: usize = 25;
const MOST_STEPS: usize = 1000;
const MOST_ROWS: usize = 100;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub source: Source,
    pub params: Params,
}

pub enum Message {
    Go(usize),
    Type(usize, String),
    Heard(Reply),
}

#[derive(Default)]
pub struct Stepping {
    run: Run,
    walk: Option<Rc<Walk>>,
    /// From 1. It is 0 before the first.
    step: usize,
    typed: Vec<TypedPrice>,
    complaint: Option<String>,
}

/// A number as it stands in the table, and in the equation that is made of one of its rows.
fn exact(value: f64) -> String {
    format_number(if value.abs() < 1e-9 { 0.0 } else { value }, 5)
}

/// Whether the prices move along g, as they do unless the blocks bring units of their own.
fn follows_shortfall(now: &Stride) -> bool {
    let is_same = |(&direction, &(short, _)): (&f64, &(f64, bool))| {
        direction == 0.0 || (direction - short).abs() <= 1e-6 * short.abs()
    };
    now.direction.iter().zip(&now.violation).all(is_same)
}

/// Where the step would take a price if that had no limits.
fn unprojected(walk: &Walk, now: &Stride, row: usize) -> f64 {
    now.from[row] + if walk.maximises { -now.size } else { now.size } * now.direction[row]
}

/// Whether a limit of the price has cut its step short.
fn is_held(walk: &Walk, now: &Stride, row: usize) -> bool {
    let is_blocked = now.direction[row] == 0.0 && now.violation[row].0.abs() > 1e-6;
    let free = unprojected(walk, now, row);
    is_blocked || (free - now.to[row]).abs() > 1e-9 * free.abs().max(now.from[row].abs())
}

impl Stepping {
    fn ask(&mut self, context: &Context<Self>) {
        let Props { source, params } = context.props();
        let task = Task::Walk { steps: self.step + AHEAD, is_first: self.walk.is_none() };
        let job = options::job(task, source, params)
            .map(|job| crate::web::protocol::Job { typed: self.typed.clone(), ..job });
        self.run = Run::start(job, source, context.link().callback(Message::Heard));
    }

    fn was_overruled(&self, now: &Stride) -> bool {
        let is_zeroed =
            |own: &TypedPrice| own.step + 1 == self.step && own.price != 0.0 && now.from[own.row] == 0.0;
        !self.run.is_live() && self.typed.last().is_some_and(is_zeroed)
    }

    fn rows(&self, context: &Context<Self>, walk: &Walk, now: &Stride) -> Html {
        let has_direction = !follows_shortfall(now);
        let headings = ["Price λ", "Shortfall g"]
            .into_iter()
            .chain(has_direction.then_some("Direction d"))
            .chain(["Next price"]);
        let row = |row: usize| {
            let onchange = context.link().callback(move |event: Event| {
                Message::Type(row, event.target_unchecked_into::<HtmlInputElement>().value())
            });
            let (violation, is_broken) = now.violation[row];
            html! {
                <tr key={row} class={classes!(is_broken.then_some("chosen"))}>
                    <th scope="row">{&walk.rows[row]}if is_broken { <small class="violation">{" violated"}</small> }</th>
                    <td class="number"><input type="text" aria-label={format!("Price of {}", walk.rows[row])} value={plain_number(now.from[row] + 0.0, 5)} {onchange} /></td>
                    <td class="number">{exact(violation)}</td>
                    if has_direction { <td class="number">{exact(now.direction[row])}</td> }
                    <td class="number">{exact(now.to[row])}if is_held(walk, now, row) { <small>{" held"}</small> }</td>
                </tr>
            }
        };
        let is_busy = |&row: &usize| now.violation[row].1 || now.from[row] != 0.0;
        let is_long = walk.rows.len() > MOST_ROWS;
        let shown = (0..walk.rows.len()).filter(|row| !is_long || is_busy(row)).take(MOST_ROWS);
        html! {<>
            <div class="scroll" tabindex="0" role="region" aria-label="Prices by row">
                <table class="steps" data-testid="step-rows">
                    <thead><tr><th scope="col">{"Row"}</th>for heading in headings { <th scope="col" class="number">{heading}</th> }</tr></thead>
                    <tbody>{for shown.map(row)}</tbody>
                </table>
            </div>
            if is_long { <p class="aside">{format!("Of the {} rows, these are up to {MOST_ROWS} that are violated or have a price.", walk.rows.len())}</p> }
        </>}
    }
}

fn what_happened(walk: &Walk, now: &Stride) -> String {
    let who = match now.blocks.len() {
        1 => format!("Block {} of {}", now.blocks.start + 1, walk.blocks),
        _ => "Every block".to_owned(),
    };
    let (named, count) = &now.choices;
    let mut chosen: Vec<String> =
        named.iter().map(|(name, value)| format!("{name} = {}", n(*value))).collect();
    chosen.extend((*count > named.len()).then(|| format!("and {} more", count - named.len())));
    let chosen = if chosen.is_empty() { "all its columns at 0".to_owned() } else { chosen.join(", ") };
    let broken = now.violation.iter().filter(|own| own.1).count();
    let cut_off = now.cut_off_at.map_or(String::new(), |far| {
        format!(" It would gain without end, so the solver has stopped its columns at {} to get a direction. Such prices give no bound.", n(far))
    });
    format!(
        "{who} was solved at these prices, and {} {chosen}.{cut_off} Violated rows: {broken} of {}.",
        if now.changed { "chose" } else { "kept" },
        now.violation.len()
    )
}

fn step_size(now: &Stride, maximises: bool, norm: &str) -> String {
    let names = if maximises { "L@surrogate − q̄@level" } else { "q̄@level − L@surrogate" };
    let ends = now.level.map(|level| if maximises { (now.value, level) } else { (level, now.value) });
    match ends.filter(|&(high, low)| high > low && now.norm_squared > 0.0) {
        Some((high, low)) => format!(
            "s@step = ζ γ [ {names} | {norm} ] ; = {} · [ {} | {}@violation ] ; = {}@step",
            n(now.size * now.norm_squared / (high - low)),
            difference(high, "", low),
            exact(now.norm_squared),
            exact(now.size)
        ),
        None => format!("s@step = {}@step", exact(now.size)),
    }
}

/// The step's size, and its effect on the price that moves the most.
fn equations(walk: &Walk, now: &Stride) -> Html {
    let (way, norm) = if follows_shortfall(now) {
        ("g@violation", "‖ g@violation ‖^2")
    } else {
        ("d", "g@violation · d")
    };
    let operator = if walk.maximises { "−" } else { "+" };
    let long = |value: f64| format_number(if value.abs() < 1e-7 { 0.0 } else { value }, 7);
    let bound = now.bound.map_or(String::new(), |bound| format!(", ; '~~best~bound = {}@bound", long(bound)));
    let mut lines = vec![
        format!("L@surrogate = {}@surrogate {bound}", long(now.value)),
        step_size(now, walk.maximises, norm),
    ];
    if let Some(row) =
        (0..walk.rows.len()).max_by(|&a, &b| now.direction[a].abs().total_cmp(&now.direction[b].abs()))
    {
        let held = if is_held(walk, now, row) {
            format!(", ; '~held~at~ {}", exact(now.to[row]))
        } else {
            String::new()
        };
        let direction = if now.direction[row] < 0.0 {
            format!("( {} )", exact(now.direction[row]))
        } else {
            exact(now.direction[row])
        };
        lines.push(format!(
            "λ {operator} s@step {way} ; = {} {operator} {}@step · {direction} ; = {} {held}",
            exact(now.from[row]),
            exact(now.size),
            exact(unprojected(walk, now, row))
        ));
    }
    formulas(&lines)
}

fn plane(walk: &Walk, step: usize) -> Option<Html> {
    let (mut plane, now) =
        (DualPlane::of_terrain(walk.terrain.as_ref()?, &walk.rows), &walk.strides[step - 1]);
    plane.path = walk.strides[..step].iter().map(|own| point(&own.from)).collect();
    plane.arrow = Some((point(&now.to), Ink::Step));
    Some(
        html!(<Canvas class="square" drawing={Drawing::of(plane)} label={format!("The path of the two prices, now at {} and {}.", n(now.from[0]), n(now.from[1]))} />),
    )
}

impl Component for Stepping {
    type Message = Message;
    type Properties = Props;

    fn create(_: &Context<Self>) -> Self {
        Self::default()
    }

    fn changed(&mut self, _: &Context<Self>, _: &Props) -> bool {
        *self = Self::default();
        true
    }

    fn update(&mut self, context: &Context<Self>, message: Message) -> bool {
        match message {
            Message::Go(step) => {
                (self.step, self.complaint) = (step.min(MOST_STEPS), None);
                if !self.run.is_live()
                    && self
                        .walk
                        .as_ref()
                        .is_none_or(|walk| walk.strides.len() < self.step && !walk.has_diverged)
                {
                    self.ask(context);
                }
            }
            Message::Type(row, text) => match text.trim().replace(',', ".").replace('−', "-").parse::<f64>()
            {
                Ok(price) if price.abs() < 1e15 => {
                    let step = self.step - 1;
                    self.typed.retain(|own| own.step <= step);
                    self.typed.push(TypedPrice { step, row, price });
                    self.complaint = None;
                    self.ask(context);
                }
                _ => self.complaint = Some(format!("A price cannot be “{text}”.")),
            },
            Message::Heard(reply) => {
                self.run.hear(reply);
                self.walk = self.run.walk.take().or(self.walk.take());
            }
        }
        true
    }

    fn view(&self, context: &Context<Self>) -> Html {
        let (link, step) = (context.link(), self.step);
        let shown = self
            .walk
            .as_deref()
            .filter(|walk| step > 0 && !walk.strides.is_empty())
            .map(|walk| (walk, step.min(walk.strides.len())));
        let signs = if shown.is_some_and(|own| own.0.maximises) { ("≤", "≥") } else { ("≥", "≤") };
        let error = self.complaint.as_ref().or(self.run.error.as_ref());
        html! {
            <section class="card">
                <h2>{"Step by step"}</h2>
                <div class="buttons">
                    <button disabled={step <= 1} onclick={link.callback(move |_| Message::Go(step - 1))}>{"Back"}</button>
                    <button onclick={link.callback(move |_| Message::Go(step + 1))}>{"Step"}</button>
                    <button onclick={link.callback(move |_| Message::Go(step + 10))}>{"Ten steps"}</button>
                    <span data-testid="step-number">{shown.map(|(_, step)| format!("Step {step}"))}if self.run.is_live() { {" …"} }</span>
                </div>
                if let Some(error) = error { <p class="notice error" role="alert">{error}</p> }
                if self.walk.as_ref().is_some_and(|walk| walk.has_diverged && step >= walk.strides.len()) {
                    <p class="notice" role="status">{"The prices have grown without end, so the steps stop here. The model may be infeasible."}</p>
                }
                if let Some(why) = &self.run.infeasible {
                    <div data-testid="step-story" role="status">{conflict("The model is infeasible, so it has no best prices to step toward.", why)}</div>
                } else if let Some((walk, step)) = shown {
                    <p data-testid="step-story" role="status">{what_happened(walk, &walk.strides[step - 1])}</p>
                    <div class={classes!(walk.terrain.is_some().then_some("pair"))}>{plane(walk, step)}<div>{self.rows(context, walk, &walk.strides[step - 1])}</div></div>
                    if self.was_overruled(&walk.strides[step - 1]) { <p class="notice" role="status">{"That row's price cannot have this sign, so it is 0."}</p> }
                    {equations(walk, &walk.strides[step - 1])}
                    <p class="aside">
                        {format!("Type a price to take this step from there. The price of a {} row stays at 0 or above, and that of a {} row at 0 or below. ", signs.0, signs.1)}
                        {"The solver may split a block, or take small continuous ones together. The bound is renewed after every ten rounds of the blocks. The first level is only a guess here, so the level also moves away when L comes near it. "}
                        {"The last equation is for the price that moves the most. A price is held where it would pass a limit, and one that cannot move counts for nothing in the step's size. "}
                        if !follows_shortfall(&walk.strides[step - 1]) { {"These blocks weigh their rows, so the prices move along d in place of g."} }
                    </p>
                } else {
                    <p class="aside">{"Watch the method on this model, from prices of 0: each step solves one block, and moves the prices."}</p>
                }
            </section>
        }
    }
}
