//! Checks a certificate of slblr: a model, a solution, and a proof that no solution beats a bound.
//!
//! `docs/certificates.md` specifies each rule. All arithmetic is on integers, and a quotient is rounded so that the bound
//! gets weaker. The model's numbers are held times `unit`, a power of ten, and its sides and objective times its square.
#![forbid(unsafe_code)]

mod blocks;
mod diagram;
mod knapsack;
mod model;
mod presolve;
mod price;
mod program;
mod reader;
mod tree;

use dashu_int::{IBig, ops::DivEuclid};

use crate::{blocks::Blocks, reader::Reader};

/// The cause of a refusal.
type Result<T> = std::result::Result<T, String>;

/// What a certificate proves, in exact decimals.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// No solution is better. It is infinite if there is none.
    pub bound: String,
    /// That of the certificate's solution, if it has one.
    pub objective: Option<String>,
    pub is_maximised: bool,
}

/// Why a certificate is refused.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refusal {
    /// In the unpacked text, from 1.
    pub line: u64,
    pub cause: String,
    /// If its only fault is that it claims too much: the bound that it does prove.
    pub proves: Option<String>,
}

/// Checks a certificate, plain or gzipped, as it is read. One that needs more than about `memory` bytes is refused.
pub fn verify(input: impl std::io::BufRead, memory: usize) -> std::result::Result<Verdict, Refusal> {
    let mut reader = Reader::new(input, memory);
    let mut proves = None;
    check(&mut reader, &mut proves).map_err(|cause| Refusal { line: reader.line, cause, proves })
}

fn check(reader: &mut Reader, proves: &mut Option<String>) -> Result<Verdict> {
    let (mut program, sign) = model::read(reader)?;
    let (unit, places) = (program.unit.clone(), reader.places);
    let shown = |cost: &IBig| reader::decimal(&(&sign * cost), 2 * places);
    let cost = reader.accept("solution")?.then(|| model::check_solution(reader, &program)).transpose()?;
    reader.expect("bound")?;
    let infinity = if sign == IBig::ONE { "inf" } else { "-inf" };
    let stated = reader.decimal_or(infinity)?.map(|bound| &sign * bound * &unit);
    let claim = stated.clone().unwrap_or_else(|| program.ask_only_for_a_solution());

    let goal = presolve::presolve(reader, &mut program, &claim)?;
    if let Some(goal) = &goal {
        let blocks = Blocks::read(reader, &mut program)?;
        let (bound, line) = price::proof(reader, &mut program, &blocks, goal)?;
        if bound < Some(claim) {
            *proves = bound.filter(|_| stated.is_some()).map(|cost| shown(&(cost.div_euclid(&unit) * &unit)));
            reader.line = line;
            let proved = proves.as_deref().unwrap_or("no bound");
            return Err(format!("this leaf proves {proved}, which falls short of the claim"));
        }
    }
    reader.finish(goal.is_none())?;
    let bound = stated.as_ref().map_or(infinity.into(), shown);
    Ok(Verdict { bound, objective: cost.as_ref().map(shown), is_maximised: sign != IBig::ONE })
}
