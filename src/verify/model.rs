//! The model as it is stated, and its solution.

use dashu_int::{IBig, ops::Abs};

use crate::Result;
use crate::program::{Column, Program};
use crate::reader::{Reader, require};

/// The model as one to minimise, and the factor that turns its objective back.
pub fn read(reader: &mut Reader) -> Result<(Program, IBig)> {
    reader.expect("slblr-certificate")?;
    require(reader.word()? == "1", "this checker reads only version 1 of the format")?;
    reader.expect("places")?;
    reader.places = reader.below(400)?;
    let sign =
        IBig::from(if reader.accept("maximize")? { -1 } else { reader.expect("minimize").map(|()| 1)? });
    let mut program = Program::default();
    program.unit = IBig::from(10).pow(reader.places);
    program.constant = &sign * reader.decimal()? * &program.unit;
    while reader.accept("column")? {
        let is_integer = reader.below(2)? == 1;
        let ends = [reader.decimal_or("-inf")?, reader.decimal_or("inf")?];
        program.add_column(Column { cost: &sign * reader.decimal()?, ends, is_integer });
        reader.keep(3)?;
    }
    while reader.accept("row")? {
        let sides = [reader.decimal_or("-inf")?, reader.decimal_or("inf")?];
        let terms = reader.pairs(program.columns.len(), Reader::decimal)?;
        reader.keep(terms.len() + 3)?;
        program.add_row(terms, sides.map(|side| side.map(|side| side * &program.unit)));
    }
    Ok((program, sign))
}

/// Returns its cost. It may pass a side or a bound by a millionth, and a billionth of the terms' sizes.
pub fn check_solution(reader: &mut Reader, program: &Program) -> Result<IBig> {
    let Program { unit, constant, columns, sides, .. } = program;
    let mut values = vec![IBig::ZERO; columns.len()];
    for (column, value) in reader.pairs(columns.len(), Reader::decimal)? {
        values[column] = value;
    }
    let keeps = |terms: &[(usize, IBig)], limit: Option<IBig>| {
        let terms = terms.iter().map(|(column, coefficient)| coefficient * &values[*column]);
        let tolerance = (unit * unit + terms.clone().map(Abs::abs).sum::<IBig>() / 1000) / 1_000_000;
        limit.is_none_or(|limit| terms.sum::<IBig>() <= limit + tolerance)
    };
    for (column, Column { ends: [lower, upper], is_integer, .. }) in columns.iter().enumerate() {
        let keeps_end = |end: &Option<IBig>, factor: IBig| {
            keeps(&[(column, factor.clone())], end.as_ref().map(|end| end * factor))
        };
        let is_whole = !is_integer || (&values[column] % unit).is_zero();
        if !(is_whole && keeps_end(lower, -unit) && keeps_end(upper, unit.clone())) {
            return Err(format!("the solution gives column {column} a value that it cannot take"));
        }
    }
    if let Some(side) = sides.iter().position(|side| !keeps(&side.terms, side.limit.clone())) {
        return Err(format!("the solution breaks row {}", side / 2));
    }
    Ok(constant + columns.iter().zip(values).map(|(column, value)| &column.cost * value).sum::<IBig>())
}
