//! Cuts for a block whose LP is too weak to branch on, each with a small tree that proves it.

use std::io::{self, Write};

use super::lp_tree::far;
use super::text::{self, Rounding};
use crate::backend::{LpEnding, WarmLp};
use crate::model::Model;
use crate::structures::{Cut, cuts_for};
use crate::work::Deadline;

const MOST_ROUNDS: usize = 200;

fn with_cuts(block: &Model, cuts: &[Cut]) -> Model {
    let mut model = block.clone();
    for cut in cuts {
        model.push_row("", cut.terms.iter().copied(), (0.0, f64::INFINITY));
    }
    model
}

/// Adds cuts for as long as the LP's solution breaks some, and returns those that its last bound rests on.
fn useful_cuts(block: &Model, costs: &[f64], deadline: &Deadline) -> Vec<Cut> {
    let mut cuts = Vec::new();
    for _ in (0..MOST_ROUNDS).take_while(|_| !deadline.has_passed()) {
        let mut lp = WarmLp::new(&with_cuts(block, &cuts), far(block));
        lp.set_costs(costs);
        if lp.solve(f64::INFINITY, deadline) != LpEnding::Solved {
            break;
        }
        let new = cuts_for(block, &Vec::from_iter((0..costs.len()).map(|column| lp.value(column))));
        if new.is_empty() {
            let mut duals = lp.duals().into_iter().skip(block.row_count());
            cuts.retain(|_| duals.next().is_some_and(|dual| dual > 0.0));
            break;
        }
        cuts.extend(new);
    }
    cuts
}

fn write_lemma(
    out: &mut dyn Write,
    block: &Model,
    cut: &Cut,
    places: usize,
    deadline: &Deadline,
) -> io::Result<()> {
    let mut costs = vec![0.0; block.column_count()];
    write!(out, "lemma")?;
    for &(column, factor) in &cut.terms {
        costs[column] = factor;
        write!(out, " {column} {}", text::rounded(factor, places))?;
    }
    writeln!(out)?;

    let rounding = Rounding::new(block);
    let mut lp = WarmLp::new(block, far(block));
    lp.set_costs(&costs);
    let write_leaf = |out: &mut dyn Write, lp: &mut WarmLp| {
        lp.solve(f64::INFINITY, deadline);
        rounding
            .round(lp.multipliers(0.0).into_iter().enumerate(), 10f64.powi(-(places as i32)))
            .write_leaf(out)
    };
    for &binary in cut.cases.iter().filter(|&&binary| block.is_binary(binary)) {
        text::write_branching(out, true, 1.0, 1, &[binary])?;
        lp.set_bounds(binary, (1.0, 1.0));
        write_leaf(out, &mut lp)?;
        lp.set_bounds(binary, (0.0, 0.0));
    }
    write_leaf(out, &mut lp)
}

/// Returns the block with the lemmas as further rows.
pub fn write_lemmas(
    out: &mut dyn Write,
    block: &Model,
    costs: &[f64],
    places: usize,
    deadline: &Deadline,
) -> io::Result<Model> {
    let cuts = useful_cuts(block, costs, deadline);
    cuts.iter().try_for_each(|cut| write_lemma(out, block, cut, places, deadline))?;
    Ok(with_cuts(block, &cuts))
}
