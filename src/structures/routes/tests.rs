//! Routing models in the spellings that people use, against MILP solvers and a dynamic program.

mod block_tests;
mod fleet_tests;
mod spelling;
mod writer;

use self::spelling::{Carried, Data, Spelling};
use super::vehicle::Vehicle;
use crate::model::Model;

/// With its costs and names. The visit rows are left out.
fn block(data: &Data, spelling: Spelling) -> Model {
    let spelling = Spelling { service: spelling::Service::Once, is_scrambled: false, ..spelling };
    let whole = writer::write(&Data { vehicles: 1, ..data.clone() }, spelling);
    let rows = Vec::from_iter(0..whole.row_count() - data.customers().len());
    let block = whole.block(&rows, &Vec::from_iter(0..whole.column_count()));
    Model { cost: whole.cost, column_names: whole.column_names, ..block }
}

pub fn plain_vehicle(customers: usize) -> (Model, Vehicle) {
    let block = block(&Data::random(customers, 1, 0), Spelling::plain(Carried::Order));
    let vehicle = Vehicle::of(&block).unwrap();
    (block, vehicle)
}
