//! A `price` or `fix` step: the Lagrangian bound at its multipliers, and the columns that this fixes.

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, DivEuclid};

use crate::blocks::{Block, Blocks, Item};
use crate::program::{Program, Terms};
use crate::reader::{Reader, require};
use crate::tree::{self, Bound, Leaf, without_solution};
use crate::{Result, presolve::Goal};

/// Makes the priced costs `weight` times the costs, plus `scale` times the line's multiples of sides, which are at most 0
/// in any solution. Returns the constant of that sum.
pub fn read_multipliers(
    reader: &mut Reader,
    program: &mut Program,
    weight: &IBig,
    scale: &IBig,
) -> Result<IBig> {
    let Program { columns, sides, is_zero, priced, .. } = program;
    for column in (0..columns.len()).filter(|&column| !is_zero[column]) {
        priced[column] = &columns[column].cost * weight;
    }
    let mut constant = &program.constant * weight;
    for (row, multiplier) in reader.pairs(sides.len() / 2, Reader::integer)? {
        let side = &sides[2 * row + usize::from(multiplier < IBig::ZERO)];
        let limit =
            side.limit.as_ref().ok_or_else(|| format!("the multiplier of row {row} has the wrong sign"))?;
        let factor = multiplier.abs() * scale;
        constant -= limit * &factor;
        for (column, coefficient) in side.terms.iter().filter(|(column, _)| !is_zero[*column]) {
            priced[*column] += coefficient * &factor;
        }
    }
    Ok(constant)
}

/// The least of a constant and of these columns' priced costs.
fn least(program: &Program, constant: IBig, columns: impl Iterator<Item = usize>) -> Bound {
    let mut terms = columns.map(|column| program.least(column, &program.priced[column]));
    terms.try_fold(constant, |sum, term| Some(sum + term?))
}

fn read_weight(reader: &mut Reader) -> Result<IBig> {
    let weight = reader.integer()?;
    require(weight > IBig::ZERO, "the weight is not positive").map(|()| weight)
}

/// Bounds `costs`, which are `scale` times the true ones, by a tree whose steps price a block's own rows.
fn by_tree(reader: &mut Reader, mut program: Program, costs: Terms, scale: &IBig) -> Result<Bound> {
    costs.into_iter().for_each(|(place, cost)| program.columns[place].cost = cost);
    let price = &|reader: &mut Reader, program: &mut Program, _| {
        let weight = read_weight(reader)?;
        let constant = read_multipliers(reader, program, &weight, scale)?;
        Ok(least(program, constant, 0..program.columns.len()).map(|value| value.div_euclid(weight)))
    };
    Ok(tree::read(reader, &mut program, &Blocks::default(), price)?.0)
}

/// Bounds a block's priced costs by a tree. Before that, other trees may bound other sums, which then become rows.
fn by_proof(reader: &mut Reader, block: &Block, whole: &Program, scale: &IBig) -> Result<Bound> {
    let mut program = Program::clone(&block.program);
    for (place, &column) in block.columns.iter().enumerate() {
        (0..2).for_each(|end| program.set(place, end, whole.columns[column].ends[end].clone()));
    }
    while reader.accept("lemma")? {
        let terms = reader.pairs(block.columns.len(), Reader::decimal)?;
        reader.keep(2 * terms.len() + 10)?;
        let least = by_tree(reader, program.clone(), terms.clone(), &IBig::ONE)?;
        program.add_row(terms, [least.filter(|least| least.bit_len() < 8000), None]);
    }
    let costs = block.columns.iter().map(|&column| whole.priced[column].clone());
    by_tree(reader, program, costs.enumerate().collect(), scale)
}

/// Reads the model's own tree. Returns its weakest leaf.
pub fn proof(reader: &mut Reader, program: &mut Program, blocks: &Blocks, goal: &Goal) -> Result<Leaf> {
    tree::read(reader, program, blocks, &|reader, program, fixes| step(reader, program, fixes, blocks, goal))
}

fn step(
    reader: &mut Reader,
    program: &mut Program,
    fixes: bool,
    blocks: &Blocks,
    goal: &Goal,
) -> Result<Bound> {
    let weight = read_weight(reader)?;
    let constant = read_multipliers(reader, program, &weight, &IBig::ONE)?;
    let (enumerated, mut rises) = blocks.enumerate(program, fixes, reader.room)?;
    let mut value = least(program, constant, blocks.lone.iter().copied()).map(|value| value + enumerated);
    for block in blocks.list.iter().filter(|block| block.solver.is_none()) {
        value = value.zip(by_proof(reader, block, program, &weight)?).map(|(value, least)| value + least);
    }
    let Some(value) = value else { return Ok(None) };

    // A column of two values cannot take one at which the Lagrangian rises by more than this.
    let allowance = &goal.cutoff * &weight - &value;
    if fixes && allowance >= IBig::ZERO {
        for &column in &blocks.lone {
            let has_two_values = Item::of(program, column).is_some_and(|item| item.upper - item.lower == 1);
            let at_ends = || [-1, 1].map(|step| step * &program.priced[column] * &program.unit);
            rises.extend(has_two_values.then(|| (column, at_ends())));
        }
        for (column, at_ends) in rises {
            if let Some(end) = at_ends.iter().position(|rise| *rise > allowance) {
                program.set(column, end, program.columns[column].ends[1 - end].clone());
            }
        }
        if !program.propagate(false, reader.room) {
            return Ok(without_solution());
        }
    }
    let rounded_up =
        goal.step.as_ref().map(|step| &goal.cutoff - allowance.div_euclid(step * &weight) * step);
    Ok(rounded_up.or(Some(value.div_euclid(weight))))
}
