//! The uplift in words, for the command line and the page.

use super::plain_number;
use crate::solver::Outcome;

/// The uplift, if the run has one, and how near that is to the uplift at the convex-hull prices.
pub fn uplift(outcome: &Outcome) -> Option<String> {
    let shown = plain_number(outcome.uplift?, 4);
    let nearness = match outcome.least_uplift.map(|least| plain_number(least, 4)) {
        Some(least) if least == shown => "no prices leave less, so these are convex-hull prices".to_owned(),
        Some(least) => format!("the convex-hull prices, which leave least, would leave at least {least}"),
        None => "it is not yet known how near these are to the convex-hull prices".to_owned(),
    };
    Some(format!("{shown} ({nearness})"))
}
