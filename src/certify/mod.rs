//! Certificates: a run's bound proved once more, by means that the checker in `verify/` can follow.
//!
//! Nothing here has to be right for a certified bound to be, since it is the checker that gives the bound.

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

/// The bytes that the checker may use.
pub const MEMORY: usize = 1 << 30;

/// What has been verified, in lines for a person. The last has the bound.
pub fn report(verdict: &slblr_verify::Verdict) -> Vec<String> {
    let number = |decimal: &str| decimal.parse().unwrap_or(f64::NAN);
    let bound = number(&verdict.bound);
    let of_solution = verdict.objective.as_ref().map(|objective| {
        let gap = crate::solver::relative_gap(number(objective), bound);
        let sequel = match gap {
            _ if *objective == verdict.bound => "It is optimal.".to_owned(),
            ..=crate::engine::OPTIMAL_GAP => "It is optimal, to within a millionth.".to_owned(),
            _ => format!("The gap is {:.2e} of that.", gap),
        };
        format!("The solution is feasible, and its objective is {objective}. {sequel}")
    });
    let of_proof =
        if bound.is_infinite() { "The proof holds: the model has no solution." } else { "The proof holds." };
    of_solution.into_iter().chain([of_proof.to_owned(), format!("proved bound {}", verdict.bound)]).collect()
}
