//! Certificates: a run's bound proved once more, by means that the checker in `verify/` can follow.
//!
//! The checker judges each proof, so a fault in making one can only weaken the certified bound.

mod blocks;
mod goal;
mod lemmas;
mod lp_tree;
mod packed;
pub mod priced;
mod prover;
mod root;
pub mod text;
mod tree;

use self::prover::Prover;
pub use self::prover::{Certificate, Claim, certify};
use crate::engine::OPTIMAL_GAP;

/// The bytes that the checker may use.
pub const MEMORY: usize = 1 << 30;

/// What has been verified, in lines for a person. The last has the bound.
pub fn report(verdict: &slblr_verify::Verdict) -> Vec<String> {
    let number = |decimal: &str| decimal.parse().unwrap_or(f64::NAN);
    let bound = number(&verdict.bound);
    let of_solution = verdict.objective.as_ref().map(|objective| {
        let distance = (number(objective) - bound).abs();
        let is_better = (number(objective) < bound) != verdict.is_maximised;
        let sequel = match distance / number(objective).abs().max(1.0) {
            _ if *objective == verdict.bound => "It is optimal.".to_owned(),
            ..=OPTIMAL_GAP if distance <= OPTIMAL_GAP * number(objective).abs() => {
                "It is optimal, to within a millionth.".to_owned()
            }
            ..=OPTIMAL_GAP => format!("It is within {distance:.1e} of the bound."),
            _ if is_better => "It beats the bound, so it owes that to the tolerance on its rows.".to_owned(),
            _ => format!("That leaves a gap of {}.", format!("{distance:.4e}").parse().unwrap_or(distance)),
        };
        format!("The solution is feasible, and its objective is {objective}. {sequel}")
    });
    let of_proof =
        if bound.is_infinite() { "The proof holds: the model has no solution." } else { "The proof holds." };
    of_solution.into_iter().chain([of_proof.to_owned(), format!("proved bound {}", verdict.bound)]).collect()
}
