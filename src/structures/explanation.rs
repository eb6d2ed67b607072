//! What a structure can tell a person of a model that it has recognised.

use serde::{Deserialize, Serialize};

use super::schedule::Table;
use crate::model::{Decomposition, Layout, Model};

pub trait Explanation: Send + Sync {
    /// What the blocks are, in a few words.
    fn summary(&self) -> String;

    /// A solution, as what each block does in turn.
    fn itineraries(&self, values: &[f64]) -> Vec<Itinerary>;
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Itinerary {
    pub vehicle: String,
    /// In their order, without the depot.
    pub stops: Vec<String>,
    /// Its part of the objective.
    pub cost: f64,
}

impl Itinerary {
    /// One line for each stop.
    pub fn table(all: &[Self]) -> Table {
        let lines = |Self { vehicle, stops, .. }: &Self| {
            Vec::from_iter((1..).zip(stops).map(|(position, stop): (usize, _)| {
                vec![vehicle.clone(), position.to_string(), String::clone(stop)]
            }))
        };
        Table { heading: &["vehicle", "position", "stop"], rows: all.iter().flat_map(lines).collect() }
    }
}

pub fn explain_layout(model: &Model, layout: &Layout) -> Option<Box<dyn Explanation>> {
    of_all!(explain).flatten().find_map(|explain| explain(model, layout))
}

/// By the `given` blocks, or else by those that a structure finds.
pub fn explain(model: &Model, given: Option<&Decomposition>) -> Option<Box<dyn Explanation>> {
    model.validate().ok()?;
    let of_blocks = |blocks: &Decomposition| explain_layout(model, &Layout::new(model, blocks).ok()?);
    given.and_then(of_blocks).or_else(|| of_blocks(&super::guess(model)?.decomposition))
}
