//! From the model to the root of the tree. If some solution beats the claim, then one is left that does.

use dashu_int::IBig;
use dashu_int::ops::{Abs, DivEuclid, Gcd};

use crate::program::{Column, Program, Side};
use crate::{Result, price::read_multipliers, reader::Reader};

/// The proof has to rule out all costs up to `cutoff`.
pub struct Goal {
    pub cutoff: IBig,
    /// Given if each solution's cost differs from the cutoff by a whole number of these.
    pub step: Option<IBig>,
}

/// Given if the terms are over integers: their sum is a whole multiple of it.
fn step<'a>(program: &Program, terms: impl Iterator<Item = &'a (usize, IBig)>) -> Option<IBig> {
    let mut divisor = IBig::ZERO;
    for (column, coefficient) in terms {
        divisor = program.columns[*column].is_integer.then(|| divisor.gcd(coefficient).into())?;
    }
    Some(divisor.max(IBig::ONE) * &program.unit)
}

/// Whether some best solution has the column whole. An equation of integers leaves it no other values. Or else its rows
/// are totally unimodular once the integers are fixed, since they hold only it and slacks of its own size.
fn is_implied_integer(program: &Program, column: usize) -> bool {
    let Program { unit, columns, sides, entries, .. } = program;
    let divides = |divisor: &IBig, number: &IBig| (number % divisor).is_zero();
    let has_whole_ends = |column: usize| columns[column].ends.iter().flatten().all(|end| divides(unit, end));
    let is_whole_in = |(side, size): &(usize, IBig), with_slacks: bool| {
        let fits = |(other, coefficient): &(usize, IBig)| {
            let is_slack = with_slacks && entries[*other][0].len() == 1 && has_whole_ends(*other);
            let is_whole = columns[*other].is_integer && divides(size, coefficient);
            *other == column || is_whole || (is_slack && coefficient.abs() == size.abs())
        };
        let Side { terms, limit, .. } = &sides[*side];
        terms.iter().all(fits) && limit.iter().all(|limit| divides(&(size * unit), limit))
    };
    let is_equation =
        |side: usize| sides[side].limit.as_ref().is_some_and(|limit| Some(-limit) == sides[side ^ 1].limit);
    let mut of_column = entries[column].iter().flatten();
    of_column.clone().any(|entry| is_equation(entry.0) && is_whole_in(entry, false))
        || (has_whole_ends(column) && of_column.all(|entry| is_whole_in(entry, true)))
}

/// Reads the lines that drop and add rows. Nothing if no solution is left at all.
pub fn presolve(reader: &mut Reader, program: &mut Program, claim: &IBig) -> Result<Option<Goal>> {
    while reader.accept("drop")? {
        let row = reader.below(program.sides.len() / 2)?;
        program.sides[2 * row..][..2].iter_mut().for_each(|side| side.limit = None);
    }
    // A continuous column in no row is best at its cheaper end.
    for column in 0..program.columns.len() {
        let sign = program.columns[column].cost.signum();
        let is_loose = !program.columns[column].is_integer && program.entries[column][0].is_empty();
        if let Some(least) = program.least(column, &sign).filter(|_| is_loose && !sign.is_zero()) {
            program.narrow(column, &sign, &least);
        }
    }
    for column in std::iter::repeat_n(0..program.columns.len(), 4).flatten() {
        let is_integer = program.columns[column].is_integer || is_implied_integer(program, column);
        program.columns[column].is_integer = is_integer;
    }
    for number in 0..program.sides.len() {
        let step = step(program, program.sides[number].terms.iter());
        if let Some((limit, step)) = program.sides[number].limit.as_mut().zip(step) {
            *limit = (&*limit).div_euclid(&step) * step;
        }
    }
    // For now the objective is a row too, which bounds most of the columns that the others do not.
    let objective = program.sides.len() + 1;
    let costs = program.columns.iter().map(|column| column.cost.clone()).enumerate().collect();
    program.add_row(costs, [None, Some(claim - &program.constant)]);
    while reader.accept("sum")? {
        let mut terms = reader.pairs(program.columns.len(), |_| Ok(IBig::ZERO))?;
        reader.keep(terms.len() + 6)?;
        let is_integer = terms.iter().all(|(column, _)| program.columns[*column].is_integer);
        terms.iter_mut().for_each(|(_, coefficient)| *coefficient = program.unit.clone());
        let sum = program.add_column(Column { cost: IBig::ZERO, ends: [None, None], is_integer });
        terms.push((sum, -&program.unit));
        program.add_row(terms, [Some(IBig::ZERO), Some(IBig::ZERO)]);
    }
    if reader.accept("combine")? {
        let constant = read_multipliers(reader, program, &IBig::ZERO, &IBig::ONE)?;
        program.add_row(program.priced.iter().cloned().enumerate().collect(), [None, Some(-constant)]);
    }

    let mut is_feasible = true;
    for (column, Column { ends, .. }) in program.columns.clone().into_iter().enumerate() {
        for (end, factor) in ends.into_iter().zip([IBig::NEG_ONE, IBig::ONE]) {
            is_feasible &= end.is_none_or(|end| program.narrow(column, &factor, &(end * &factor)));
        }
    }
    is_feasible &= program.propagate(true, reader.room);

    let (fixed, free): (Vec<_>, Vec<_>) =
        program.sides[objective].terms.iter().partition(|(column, _)| program.is_fixed(*column));
    let base = &program.constant
        + fixed.iter().filter_map(|(column, cost)| program.least(*column, cost)).sum::<IBig>();
    let step = step(program, free.into_iter());
    let cutoff =
        step.as_ref().map_or(claim.clone(), |step| &base + (claim - &base - 1u8).div_euclid(step) * step);
    program.sides[objective].limit = None;
    Ok(is_feasible.then_some(Goal { cutoff, step }))
}
