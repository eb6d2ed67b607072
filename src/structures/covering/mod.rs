//! Set covering. Every row is priced, so its blocks are lone columns, and all that it brings is a heuristic.

mod cover;
mod tuning;
mod weighting;

use std::sync::Arc;

use self::weighting::Weighting;
use super::Recogniser;
use crate::engine::{Lineup, Part, Phase};
use crate::model::Model;

pub const RECOGNISER: Recogniser = Recogniser { heuristics: Some(add_heuristics), ..Recogniser::NONE };

fn add_heuristics(model: &Arc<Model>, lineup: &mut Lineup<'_>) {
    if lineup.layout.block_rows.is_empty() && !lineup.blocks.properties.takes_penalties {
        lineup.add_on_each_thread(Part::LocalSearch, Phase::LocalSearch, |seed| {
            Some(Box::new(Weighting::new(model, seed)?))
        });
    }
}
