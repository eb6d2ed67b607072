//! Lesson 9: fix items by their penalties, branch on the rest, and have the proof checked.

use wasm_bindgen::JsCast;
use yew::prelude::*;

use super::formula::{formulas, text};
use super::{LessonProps, page};
use crate::internal::course::Cover;
use crate::internal::course::equations::n;
use crate::web::page::engine::{Engine, UNSTARTED};
use crate::web::page::route::Knobs;
use crate::web::page::source::{Document, Source};
use crate::web::page::widgets::{Slider, download, verdict};
use crate::web::protocol::{Job, Reply, Task};

const FILE: &str = "my-proof.cert";

type Fixed = [Option<bool>; Cover::NAMES.len()];

/// The student's tree. The address lists each node's path with the item that it branches on, as in `.C_0.E_01.A`.
struct Tree<'a> {
    cover: &'a Cover,
    knobs: &'a Knobs,
}

impl Tree<'_> {
    fn item_at(&self, path: &str, fixed: Fixed) -> Option<usize> {
        let mut entries = self.knobs.params.text("tree").split('_').filter_map(|entry| entry.split_once('.'));
        let name = entries.find(|entry| entry.0 == path)?.1;
        Cover::NAMES.iter().position(|&own| own == name).filter(|&item| fixed[item].is_none())
    }

    fn children(&self, path: &str, fixed: Fixed) -> Option<[(String, Fixed, String); 2]> {
        let item = self.item_at(path, fixed)?;
        Some([true, false].map(|taken| {
            let mut fixed = fixed;
            fixed[item] = Some(taken);
            (
                format!("{path}{}", u8::from(taken)),
                fixed,
                format!("{} {}", Cover::NAMES[item], if taken { "in" } else { "out" }),
            )
        }))
    }

    /// The cheapest solution that its nodes have met.
    fn best(&self, path: &str, fixed: Fixed) -> f64 {
        let own =
            self.cover.node(fixed).filter(|own| own.split.is_none()).map_or(f64::INFINITY, |own| own.bound);
        self.children(path, fixed)
            .into_iter()
            .flatten()
            .map(|child| self.best(&child.0, child.1))
            .fold(own, f64::min)
    }

    /// A node with all below it, and how many of those are open.
    fn show(&self, path: &str, fixed: Fixed, title: &str, best: f64) -> (Html, usize) {
        let line = |state: Html, below: Html| html!(<li><div><b>{title}</b>{state}</div>{below}</li>);
        let Some(node) = self.cover.node(fixed) else {
            return (
                line(html!(<small>{"Closed: the remaining items cannot cover the demand."}</small>), html!()),
                0,
            );
        };
        let bound = html!(<span class="bound">{"bound "}{n(node.bound)}</span>);
        if let Some(children) = self.children(path, fixed) {
            let (shown, open): (Vec<Html>, Vec<usize>) =
                children.iter().map(|own| self.show(&own.0, own.1, &own.2, best)).unzip();
            return (line(bound, html!(<ul>{for shown}</ul>)), open.iter().sum());
        }
        let closed = match node.split {
            None => Some(format!("Closed: a solution of cost {}.", n(node.bound))),
            Some(_) => {
                (node.bound > best - 1.0 + 1e-9).then(|| format!("Closed: nothing here beats {}.", n(best)))
            }
        };
        let branch = |item: usize| {
            let entry = format!("{}_{path}.{}", self.knobs.params.text("tree"), Cover::NAMES[item]);
            let onclick = self.knobs.setter::<String>("tree").reform(move |_| {
                // The button is about to go, and the keyboard's focus would go with it.
                let tree = gloo::utils::document().get_element_by_id("tree");
                tree.and_then(|tree| tree.unchecked_into::<web_sys::HtmlElement>().focus().ok());
                entry.clone()
            });
            html!(<button {onclick} aria-label={format!("Branch on {}", Cover::NAMES[item])}>{Cover::NAMES[item]}</button>)
        };
        let free = (0..fixed.len()).filter(|&item| fixed[item].is_none());
        match closed {
            Some(why) => (line(html!(<>{bound}<small>{why}</small></>), html!()), 0),
            None => (
                line(
                    html!(<>{bound}<small>{"Branch on"}</small><span>{for free.map(branch)}</span></>),
                    html!(),
                ),
                1,
            ),
        }
    }
}

#[derive(Properties, PartialEq)]
struct CheckProps {
    certificate: String,
}

/// Sends the certificate to the checker, in the worker. A verdict is shown only beside the text that it is about.
#[component]
fn Check(CheckProps { certificate }: &CheckProps) -> Html {
    let (engine, heard) = (use_mut_ref(|| None), use_state(|| None));
    let (hearer, text) = (heard.clone(), certificate.clone());
    let onclick = move |_| {
        let source = Source::new(Document::of_text(FILE, &text), None);
        let (hearer, text) = (hearer.clone(), text.clone());
        let hear = Callback::from(move |reply| match reply {
            Reply::Verified(verdict) => hearer.set(Some((text.clone(), verdict))),
            Reply::Refused(cause) => hearer.set(Some((text.clone(), Err(cause)))),
            _ => {}
        });
        *engine.borrow_mut() = Engine::start(&Job::new(Task::Inspect, FILE), &source, hear.clone());
        if engine.borrow().is_none() {
            hear.emit(Reply::Refused(UNSTARTED.to_owned()));
        }
    };
    let text = certificate.clone();
    html! {<>
        <div class="buttons">
            <button {onclick}>{"Check my proof"}</button>
            <button onclick={move |_| download(FILE, &text)}>{"Save the certificate"}</button>
        </div>
        <div role="status">if let Some((_, said)) = heard.as_ref().filter(|(text, _)| text == certificate) { {verdict(said)} }</div>
        <details>
            <summary>{"The certificate"}</summary>
            <pre class="command">for (number, line) in (1..).zip(certificate.lines()) { {format!("{number:>2}  {line}\n")} }</pre>
        </details>
    </>}
}

#[component]
pub fn Proof(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let cover = use_memo(*seed, |&seed| Cover::new(seed));
    let (root, optimum) = (cover.root(), cover.optimum());
    let known = knobs.params.number("known", optimum + 3.0, optimum..=optimum + 25.0).round();
    let (fixed, tree) = (cover.fixed(known), Tree { cover: &cover, knobs });
    let best = known.min(tree.best("", fixed));
    let (nodes, open) = tree.show("", fixed, "Root", best);
    let caption = match open {
        0 => format!("Every node is closed. That proves {} optimal.", n(best)),
        1 => format!("One node is open, and the best solution costs {}.", n(best)),
        _ => format!("{open} nodes are open, and the best solution costs {}.", n(best)),
    };
    let row = |title: &str, cell: &dyn Fn(usize) -> String| {
        html! {
            <tr><th scope="row">{title}</th>for item in 0..fixed.len() { <td class={classes!("number", fixed[item].map(|_| "chosen"))}>{cell(item)}</td> }</tr>
        }
    };
    let on_known = knobs
        .change
        .reform(|cost: f64| vec![("known".to_owned(), cost.to_string()), ("tree".to_owned(), String::new())]);
    let figure = html! {<>
        <Slider label="Best known cost" range={(optimum, optimum + 25.0, 1.0)} value={known} on_change={on_known} />
        <table class="workshops" data-testid="blocks">
            <thead><tr><th scope="col">{"Item"}</th>for name in Cover::NAMES { <th scope="col" class="number">{name}</th> }</tr></thead>
            <tbody>
                {row("Cost", &|item| n(cover.items[item].0))}
                {row("Size", &|item| n(cover.items[item].1))}
                {row("Profit", &|item| n(cover.profit(item)))}
                {row("Fixed", &|item| fixed[item].map_or("–", |taken| if taken { "in" } else { "out" }).to_owned())}
            </tbody>
        </table>
        {formulas(&[format!("'demand = {} , '~ ; λ = {} , '~ ; q@bound = {}@bound", n(cover.demand), n(root.price), n(root.bound))])}
        <ul class="tree" id="tree" tabindex="-1" aria-label="The tree">{nodes}</ul>
        <div class="buttons">
            <button onclick={knobs.setter::<String>("tree").reform(|_| String::new())}>{"Start again"}</button>
            <span role="status" data-testid="caption">{caption}</span>
        </div>
        <Check certificate={cover.certificate(known, best, &|path, fixed| tree.item_at(path, fixed))} />
    </>};
    let prose = text(&[
        "Take items whose sizes cover a demand, at the least cost. Relax that row, and pay a price $λ$ for each unit of size. An item's profit is then $λ · 'size − 'cost$. The bound $q@bound$ is $λ · 'demand$ less the profits that are positive, and the figure has the best price.",
        "To leave such an item out, or to take one that makes a loss, raises the bound by just that amount: its *Lagrangian penalty*. If no cheaper solution than the best known one could pay it, the item is *fixed*. The better the known solution, the more items that fixes.",
        "For the rest, *branch*: try an item in and out, each with a new price and bound. Costs are whole, so a bound can be rounded up, and a node is closed once that cannot beat the best solution. When all are closed, that is a proof. Which item gives the smallest tree?",
        "Nobody has to trust you. Your branchings and each leaf's price make a *certificate*. A small checker, which shares no code with the solver, works out every bound again in exact arithmetic. It is the one that checks the solver's own proofs. Try it while a node is still open, and then on your finished tree.",
    ]);
    page(figure, prose, below)
}
