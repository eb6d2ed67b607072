//! The Lagrangian relaxation at given prices as a model of its own, for any solver to find its bound.

use foldhash::HashMap;

use crate::engine::relaxation::{Blueprint, JointRow};
use crate::model::{Model, tighten};
use crate::presolve::Reduction;

/// The side of a row that a multiplier prices, in a model to minimise.
fn side(model: &Model, row: usize, multiple: f64) -> f64 {
    if multiple == 0.0 {
        0.0
    } else if multiple > 0.0 {
        model.row_lower[row]
    } else {
        model.row_upper[row]
    }
}

/// Whether a row can have this price, which is what one more unit on its side adds to the objective.
pub fn takes_price(model: &Model, row: usize, price: f64) -> bool {
    side(model, row, model.sense.sign() * price).is_finite()
}

fn add_joint_row(relaxed: &mut Model, model: &Model, joint: &JointRow) {
    if let [(row, _)] = joint.multiples[..] {
        relaxed.push_row(model.row_names.get(row), model.matrix.line(row), model.row_bounds(row));
        return;
    }
    let mut sum = vec![0.0; model.column_count()];
    let mut least = 0.0;
    for &(row, multiple) in &joint.multiples {
        model.matrix.line(row).for_each(|(column, value)| sum[column] += multiple * value);
        least += multiple * side(model, row, multiple);
    }
    // The other columns have nothing to give to it.
    relaxed.push_row(
        "joint_row",
        joint.binaries.iter().map(|&column| (column, sum[column])),
        (least, f64::INFINITY),
    );
}

/// `prices` are the blueprint's, in the model's sense. Columns keep the bounds that the rows imply, as they do in a run.
pub fn relaxation(original: &Model, blueprint: &Blueprint, prices: &[f64]) -> Model {
    let model = tighten(original);
    let (of_rows, of_copies) = prices.split_at(blueprint.priced_rows.len());
    let mut is_kept = vec![true; model.row_count()];
    let mut relaxed = Model { constant: model.constant, ..Model::new(model.sense) };
    let mut costs = model.cost.clone();
    for (&row, &price) in blueprint.priced_rows.iter().zip(of_rows) {
        is_kept[row] = false;
        relaxed.constant += price * side(&model, row, model.sense.sign() * price);
        model.matrix.line(row).for_each(|(column, value)| costs[column] -= price * value);
    }

    // A block's presolve turns some rows into bounds, which each copy needs.
    let kept = || (0..model.row_count()).filter(|&row| is_kept[row]);
    let reduction =
        Reduction::new(&model, kept().collect(), model.all_bounds()).filter(|_| !of_copies.is_empty());
    let bounds = reduction.map_or_else(|| model.all_bounds(), |reduction| reduction.bounds);
    for (column, name) in model.column_names.iter().enumerate() {
        relaxed.add_column(name, costs[column], bounds[column], model.integer[column]);
    }
    let mut copies = HashMap::default();
    for (copy, price) in blueprint.copies().into_iter().zip(of_copies) {
        let cost = copy.share * model.cost[copy.column] - price;
        let name = format!("{}_in_block_{}", model.column_names.get(copy.column), copy.block + 1);
        relaxed.cost[copy.column] -= cost;
        let added = relaxed.add_column(name, cost, bounds[copy.column], model.integer[copy.column]);
        copies.insert((copy.block, copy.column), added.index());
    }

    let mut holders = vec![0; model.row_count()];
    for (number, block) in blueprint.blocks.iter().enumerate() {
        for &row in &block.rows {
            holders[row] += 1;
            let suffix = if holders[row] > 1 || !is_kept[row] {
                format!("_in_block_{}", number + 1)
            } else {
                String::new()
            };
            let in_block =
                |(column, value)| (copies.get(&(number, column)).copied().unwrap_or(column), value);
            relaxed.push_row(
                model.row_names.get(row).to_owned() + &suffix,
                model.matrix.line(row).map(in_block),
                model.row_bounds(row),
            );
        }
    }
    for row in kept().filter(|&row| holders[row] == 0) {
        relaxed.push_row(model.row_names.get(row), model.matrix.line(row), model.row_bounds(row));
    }
    blueprint.joint_row.iter().for_each(|joint| add_joint_row(&mut relaxed, &model, joint));
    relaxed
}
