//! A model as mathematics: its objective with the relaxed constraints in it, what remains, and one block's subproblem.

use serde::{Deserialize, Serialize};

use super::mathml::{
    Setter, identifier, in_parentheses, large, list, mark, number, relation, row, subscripted, words,
};
use super::syntax::{Attribute, Domain, Expression, Form, Object, Relation, Role, Statement};
use crate::model::indices::declared;
use crate::model::wording::counted;
use crate::model::{Decomposition, Layout, Model, Sense};

const MULTIPLIERS: [&str; 8] = ["λ", "μ", "ν", "π", "ρ", "σ", "τ", "ω"];
/// The most terms of a line in a subproblem, the most multipliers in a term, and the most rows.
const MOST_TERMS: usize = 6;
const MOST_MULTIPLIERS: usize = 3;
const MOST_ROWS: usize = 6;

/// Pieces of MathML, between which it may break.
pub type Line = Vec<String>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Constraint {
    pub name: String,
    pub line: Line,
    /// Given if all its rows are relaxed: its multipliers, and their sign.
    pub multipliers: Option<Line>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Algebra {
    /// The model's own, and then a line for each constraint that is relaxed.
    pub objective: Vec<Line>,
    pub constraints: Vec<Constraint>,
    pub variables: Vec<Line>,
    /// A sentence, and the lines of the first block.
    pub subproblem: Option<(String, Vec<Line>)>,
}

fn verb(sense: Sense) -> String {
    words(if sense == Sense::Minimize { "minimise  " } else { "maximise  " })
}

fn for_all(setter: Setter<'_>, domain: &Domain) -> Option<String> {
    let opening = if setter.indices(domain).is_some() { "    for " } else { "    over " };
    (!domain.entries.is_empty()).then(|| words(opening) + &setter.domain(domain))
}

fn variable(setter: Setter<'_>, object: &Object) -> Line {
    let name = subscripted(&setter.name(object.name), setter.indices(&object.domain).unwrap_or_default());
    let rule = |attribute: &Attribute| match attribute {
        Attribute::Binary => Some(mark("∈") + &mark("{") + &list(["0", "1"].map(number)) + &mark("}")),
        Attribute::Integer => Some(mark("∈") + &identifier("ℤ")),
        Attribute::Compared(sign, bound) => Some(relation(*sign) + &setter.expression(bound)),
        _ => None,
    };
    let mut rules: Vec<String> = object.attributes.iter().filter_map(rule).collect();
    rules.extend(rules.is_empty().then(|| mark("∈") + &identifier("ℝ")));
    [list(rules.iter().map(|rule| row(&(name.clone() + rule))))]
        .into_iter()
        .chain(for_all(setter, &object.domain))
        .collect()
}

/// The right side less the left. A range has the side b that its multiplier's sign picks.
fn shortfall(setter: Setter<'_>, sides: &[Expression]) -> Line {
    let (side, body) = match sides {
        [left, right] => (setter.terms(right), left),
        _ => (vec![identifier("b")], &sides[1]),
    };
    let mut body_terms = setter.terms(body);
    if body_terms.len() > 1 || matches!(body.form, Form::Negated(_)) {
        body_terms[0].insert_str(0, &mark("("));
        body_terms.push(mark(")"));
    }
    body_terms[0].insert_str(0, &mark("−"));
    [side, body_terms].concat()
}

/// The constraint's line in the objective, and its multipliers with their sign.
fn priced(setter: Setter<'_>, object: &Object, letter: &str, sense: Sense) -> Option<[Line; 2]> {
    let Role::Constraint(sign, sides) = &object.role else { return None };
    let multiplier = row(&subscripted(letter, setter.indices(&object.domain).unwrap_or_default())).replacen(
        "<mrow>",
        "<mrow class=\"bound\">",
        1,
    );
    let sum = if object.domain.entries.is_empty() {
        String::new()
    } else {
        large("∑", &setter.domain(&object.domain))
    };
    let mut term = shortfall(setter, sides);
    term[0].insert_str(0, &(mark("+") + &sum + &multiplier + &mark("(")));
    term.push(mark(")"));
    let range = match (sign, sense) {
        _ if sides.len() == 3 => words(" of either sign, which picks the side ") + &identifier("b"),
        (Relation::Equal, _) => words(" of either sign"),
        (Relation::AtLeast, Sense::Minimize) | (Relation::AtMost, Sense::Maximize) => {
            mark("≥") + &number("0")
        }
        _ => mark("≤") + &number("0"),
    };
    Some([term, vec![multiplier + &range]])
}

/// A name such as `x[1,2]`, with `base` in the place of its family's name if that is given.
fn member(name: &str, base: Option<&str>) -> String {
    let name = declared(name);
    subscripted(
        base.unwrap_or(&identifier(&name.family)),
        name.indices.iter().map(|index| words(index)).collect(),
    )
}

/// `± size · factor`, where a size of 1 is left out unless it stands alone.
fn term(is_first: bool, value: f64, factor: &str) -> String {
    let sign = if value < 0.0 {
        mark("−")
    } else if is_first {
        String::new()
    } else {
        mark("+")
    };
    let size = if value.abs() == 1.0 && !factor.is_empty() {
        String::new()
    } else {
        number(&super::printf::general(value.abs(), 6))
    };
    sign + &size + factor
}

fn cut_short(terms: impl ExactSizeIterator<Item = String>, most: usize) -> Line {
    let is_long = terms.len() > most;
    terms.take(most).chain(is_long.then(|| mark("+") + &words("…"))).collect()
}

fn row_line(model: &Model, place: usize) -> Line {
    let entry = |(number, (column, value)): (usize, (usize, f64))| {
        term(number == 0, value, &member(model.column_names.get(column), None))
    };
    let mut line = cut_short(model.matrix.line(place).enumerate().map(entry), MOST_TERMS);
    match model.row_bounds(place) {
        (lower, upper) if lower == upper => line.push(mark("=") + &term(true, lower, "")),
        (lower, upper) if upper.is_infinite() => line.push(mark("≥") + &term(true, lower, "")),
        (lower, upper) => {
            line.splice(..0, lower.is_finite().then(|| term(true, lower, "") + &mark("≤")));
            line.push(mark("≤") + &term(true, upper, ""));
        }
    }
    line
}

/// `letter` gives the multipliers' letter for a constraint's name.
fn subproblem(
    model: &Model,
    layout: &Layout,
    letter: &dyn Fn(&str) -> String,
) -> Option<(String, Vec<Line>)> {
    let rows = layout.block_rows.first().map_or(&[][..], Vec::as_slice);
    let columns = layout.block_columns.first().map(Vec::as_slice).or(layout.loose_columns.get(..1))?;
    let priced_cost = |(number, &column): (usize, &usize)| {
        let entry = |&place: &usize| {
            Some((model.row_names.get(place), model.matrix.line(place).find(|entry| entry.0 == column)?.1))
        };
        let multiplier = |name: &str| {
            member(name, Some(&letter(&declared(name).family))).replacen(
                "<msub>",
                "<msub class=\"bound\">",
                1,
            )
        };
        let cost = (model.cost[column] != 0.0).then(|| (model.cost[column], String::new()));
        let parts: Vec<_> = cost
            .into_iter()
            .chain(
                layout.coupling_rows.iter().filter_map(entry).map(|(name, value)| (-value, multiplier(name))),
            )
            .collect();
        let name = member(model.column_names.get(column), None);
        match &parts[..] {
            [] => term(number == 0, 0.0, &name),
            [(value, factor)] => term(number == 0, *value, &(factor.clone() + &name)),
            _ => {
                let inside =
                    parts.iter().enumerate().map(|(place, (value, factor))| term(place == 0, *value, factor));
                term(
                    number == 0,
                    1.0,
                    &(in_parentheses(&cut_short(inside, 1 + MOST_MULTIPLIERS).concat()) + &name),
                )
            }
        }
    };
    let mut objective = cut_short(columns.iter().enumerate().map(priced_cost), MOST_TERMS);
    objective.insert(0, verb(model.sense));
    // The first row of each constraint comes before the second of any.
    let family = |place: usize| declared(model.row_names.get(place)).family;
    let mut ranked: Vec<(usize, usize)> = rows
        .chunk_by(|&a, &b| family(a) == family(b))
        .flat_map(|run| run.iter().copied().enumerate().take(MOST_ROWS))
        .collect();
    ranked.sort_unstable();
    let mut shown: Vec<usize> = ranked.into_iter().take(MOST_ROWS).map(|(_, place)| place).collect();
    shown.sort_unstable();
    let more = (rows.len() > shown.len())
        .then(|| vec![words(&format!("and {}", counted(rows.len() - shown.len(), "more row")))]);
    let lines = [objective]
        .into_iter()
        .chain((!rows.is_empty()).then(|| vec![words("subject to")]))
        .chain(shown.into_iter().map(|place| row_line(model, place)))
        .chain(more)
        .collect();
    let count = layout.block_rows.len() + layout.loose_columns.len();
    let size = format!("{} and {}", counted(columns.len(), "variable"), counted(rows.len(), "row"));
    let sentence = match count {
        1 => format!("What is left is still one block, of {size}:"),
        _ => format!("At given prices the model falls into {count} blocks. The first has {size}:"),
    };
    Some((sentence, lines))
}

impl Algebra {
    pub(super) fn new(
        text: &str,
        statements: &[Statement],
        model: &Model,
        blocks: Option<&Decomposition>,
    ) -> Self {
        let setter = Setter(text);
        let objects = || statements.iter().filter_map(Statement::object);
        let layout = blocks
            .and_then(|blocks| Layout::new(model, blocks).ok())
            .filter(|layout| !layout.coupling_rows.is_empty());
        let family = |place: usize| model.row_names.get(place).split('[').next().unwrap_or_default();
        let families = |places: &mut dyn Iterator<Item = &usize>| {
            foldhash::HashSet::from_iter(places.map(|&place| family(place)))
        };
        let relaxed = families(&mut layout.iter().flat_map(|layout| &layout.coupling_rows));
        let kept = families(&mut layout.iter().flat_map(|layout| layout.block_rows.iter().flatten()));
        let in_order: Vec<&str> =
            objects().map(|object| object.name.of(text)).filter(|name| relaxed.contains(name)).collect();
        let letter = |name: &str| {
            let place = in_order.iter().position(|&known| known == name).unwrap_or(0);
            identifier(
                &(MULTIPLIERS[place % MULTIPLIERS.len()].to_owned() + &"′".repeat(place / MULTIPLIERS.len())),
            )
        };

        let own_objective = objects().find_map(|object| {
            if let Role::Objective(_, value) = &object.role { Some(setter.terms(value)) } else { None }
        });
        let mut objective =
            vec![[vec![verb(model.sense)], own_objective.unwrap_or(vec![number("0")])].concat()];
        let mut constraints = Vec::new();
        for object in objects() {
            let Role::Constraint(sign, sides) = &object.role else { continue };
            let name = object.name.of(text);
            let mut line = setter.terms(&sides[0]);
            for side in &sides[1..] {
                let mut terms = setter.terms(side);
                terms[0].insert_str(0, &relation(*sign));
                line.extend(terms);
            }
            line.extend(for_all(setter, &object.domain));
            let is_relaxed = relaxed.contains(name) && !kept.contains(name);
            let priced = priced(setter, object, &letter(name), model.sense).filter(|_| is_relaxed);
            let (term, multipliers) = priced.map(|[term, multipliers]| (term, multipliers)).unzip();
            objective.extend(term);
            constraints.push(Constraint { name: name.to_owned(), line, multipliers });
        }
        let variables = objects()
            .filter(|object| matches!(object.role, Role::Variable))
            .map(|object| variable(setter, object))
            .collect();
        Self {
            objective,
            constraints,
            variables,
            subproblem: layout.and_then(|layout| subproblem(model, &layout, &letter)),
        }
    }
}
