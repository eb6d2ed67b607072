//! The terms that the lessons introduce.

use yew::prelude::*;

/// Each term, the other forms in which the lessons use it, its lesson, and what it means.
const TERMS: [(&str, &[&str], usize, &str); 36] = [
    (
        "block",
        &["blocks"],
        1,
        "A part of the model that can be solved by itself once the coupling rows are relaxed. Papers call it a subproblem.",
    ),
    (
        "bound",
        &[],
        1,
        "A value that no solution can beat. With every block solved at the same prices, the Lagrangian is one.",
    ),
    ("branch", &[], 9, "To split a problem in two by a decision, and bound each part by itself."),
    (
        "branch-and-cut",
        &[],
        7,
        "How general solvers treat integer programs: LP bounds, cutting planes and branching.",
    ),
    ("certificate", &[], 9, "A proof of a bound, written down so that a small program can check every step."),
    (
        "column generation",
        &["column"],
        10,
        "Solving an LP with very many columns by keeping a few, and asking the blocks for one of negative reduced cost.",
    ),
    (
        "convex hull",
        &[],
        8,
        "All mixtures of a set of points. The best Lagrangian bound is that of an LP over the blocks' hulls and the relaxed rows.",
    ),
    (
        "convex hull prices",
        &[],
        11,
        "The prices of electricity that give the best bound, and so need the least uplift.",
    ),
    (
        "coupling row",
        &[],
        1,
        "A constraint that involves several blocks, so that none of them can decide alone.",
    ),
    (
        "decision diagram",
        &[],
        12,
        "A network whose paths are a block's solutions, so that its best answer at any prices is a cheapest path.",
    ),
    (
        "dual function",
        &[],
        2,
        "The bound q as a function of the prices. It is concave, and made of flat facets.",
    ),
    ("duality gap", &[], 6, "How far the cheapest solution lies above the best bound that prices can give."),
    ("facet", &[], 2, "A flat piece of the dual function, on which no block changes its answer."),
    (
        "fixing",
        &["fixed"],
        9,
        "Settling a variable for good, because its other value cannot lead to a better solution.",
    ),
    (
        "integrality property",
        &[],
        8,
        "A block has it if its LP has whole solutions at any costs. Such blocks give only the LP bound.",
    ),
    (
        "knapsack",
        &[],
        1,
        "A block that picks the most profitable items that fit its capacity, as each machine of the first lesson does.",
    ),
    (
        "Lagrangian",
        &[],
        1,
        "The cost of the blocks' answers, plus each relaxed row's price times its violation: cost + λ · g.",
    ),
    (
        "Lagrangian penalty",
        &[],
        9,
        "How far the bound rises, at the same prices, if a variable must take its other value.",
    ),
    (
        "Lagrangian relaxation",
        &[],
        1,
        "Dropping the coupling rows, and charging a price for their violation.",
    ),
    (
        "level",
        &["target"],
        5,
        "An estimate of the best bound from above, which Polyak's step takes as its target.",
    ),
    ("LP bound", &[], 8, "The least cost when whole variables may take fractions."),
    (
        "ordinal optimisation",
        &["crude"],
        7,
        "Settling for a block solution that is better than the last, found by a crude method such as rounding.",
    ),
    (
        "penalty",
        &[],
        6,
        "A charge ρ for each unit of violation in either direction, on top of the price. It helps to find solutions, and gives no bound.",
    ),
    (
        "Polyak's step",
        &[],
        3,
        "The step (target − value) / ‖g‖², which would reach the target if the facet went on for ever.",
    ),
    (
        "price",
        &[],
        1,
        "What one unit of a relaxed row's violation costs, written λ. Papers call it a Lagrange multiplier.",
    ),
    (
        "restricted master",
        &[],
        10,
        "The LP that mixes the blocks' solutions so far. Its cost is at least the best bound, and its duals are prices.",
    ),
    (
        "ridge",
        &[],
        2,
        "Where two facets of the dual function meet, because a block is indifferent between two answers.",
    ),
    (
        "SLBLR",
        &[],
        5,
        "Surrogate level-based Lagrangian relaxation: surrogate steps toward a level, which drops when the steps prove too long.",
    ),
    (
        "SLR and SAVLR",
        &[],
        5,
        "The forerunners of SLBLR, which Compare races. SLR shrinks its surrogate steps by a fixed rule, and SAVLR adds a penalty to it.",
    ),
    ("stale", &[], 4, "Said of a block's answer that was made at earlier prices."),
    (
        "subgradient",
        &[],
        2,
        "The rows' violations g at the blocks' best answers: the dual function's slope on that facet.",
    ),
    (
        "surrogate condition",
        &[],
        7,
        "A block's new answer need only lower the Lagrangian at the present prices.",
    ),
    (
        "surrogate direction",
        &["surrogate"],
        4,
        "The rows' violations when some of the blocks' answers are stale.",
    ),
    (
        "surrogate value",
        &[],
        4,
        "The Lagrangian L when some answers are stale. It is at least the bound, and proves nothing.",
    ),
    (
        "uplift",
        &[],
        11,
        "What generators are paid for following a schedule that they would not choose at the prices.",
    ),
    (
        "zigzag",
        &["zigzags"],
        3,
        "The path of subgradient steps that cross a ridge again and again, and hardly move along it.",
    ),
];

fn slug(term: &str) -> String {
    term.to_lowercase().replace(' ', "-").replace('\'', "")
}

/// The seed of the lessons' numbers, which links between the lessons and the glossary keep.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Seed(pub u64);

impl Seed {
    pub fn address(self, path: &str) -> String {
        if self.0 == 0 { format!("#/{path}") } else { format!("#/{path}?v=1&seed={}", self.0) }
    }
}

#[derive(Properties, PartialEq)]
pub struct TermProps {
    pub word: AttrValue,
}

/// A term where a lesson introduces it.
#[component]
pub fn Term(TermProps { word }: &TermProps) -> Html {
    let seed = use_context::<Seed>().unwrap_or_default();
    let entry = TERMS.iter().find(|entry| *word == entry.0 || entry.1.contains(&word.as_str()));
    html!(<dfn><a href={entry.map(|entry| seed.address(&format!("glossary/{}", slug(entry.0))))}>{word}</a></dfn>)
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub term: AttrValue,
    pub seed: u64,
}

#[component]
pub fn Glossary(Props { term, seed }: &Props) -> Html {
    use_effect_with(term.clone(), |term| {
        gloo::utils::document()
            .get_element_by_id(&format!("term-{term}"))
            .iter()
            .for_each(web_sys::Element::scroll_into_view);
    });
    html! {<>
        <h1>{"Glossary"}</h1>
        <dl class="glossary card">
            for (name, _, lesson, meaning) in TERMS {
                <div id={format!("term-{}", slug(name))} class={classes!((*term == slug(name)).then_some("chosen"))}>
                    <dt>{name}</dt>
                    <dd>{meaning}{" "}<a href={Seed(*seed).address(&format!("learn/{lesson}"))}>{"Lesson "}{lesson}</a></dd>
                </div>
            }
        </dl>
    </>}
}
