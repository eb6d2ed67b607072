//! Finding the vehicles in a model: each is a connected network of rows that conserve flow.

use super::Vehicles;
use super::vehicle::{Balance, DEPOT, Vehicle};
use crate::model::{Decomposition, Layout, Model, NONE, components};
use crate::structures::recogniser::Guess;

/// For each column, the network that holds it. A row that only defines a column may count arcs of all vehicles.
fn networks(model: &Model) -> Option<(usize, Vec<usize>)> {
    let mut balances: Vec<Balance> =
        (0..model.row_count()).filter_map(|row| Balance::of(model, row)).collect();
    let mut heights = vec![0; model.column_count()];
    balances.iter().flat_map(Balance::columns).for_each(|column| heights[column] += 1);
    balances.retain(|row| !row.sides.iter().any(|side| matches!(side[..], [column] if heights[column] == 1)));
    let (parts, owners) = components(heights.len(), 0..balances.len(), |row| balances[row].columns());
    (parts.len() > 1).then_some((parts.len(), owners))
}

/// The row of a customer whom only this vehicle can serve needs a price like all others. `columns` are the vehicle's.
fn asks_for_visit(model: &Model, row: usize, columns: &[usize], vehicle: &Vehicle) -> bool {
    let (lower, upper) = model.row_bounds(row);
    let span = model.matrix.span(row);
    let is_count = model.matrix.values[span.clone()].windows(2).all(|pair| pair[0] == pair[1]);
    if (lower..=upper).contains(&0.0) || !is_count {
        return false;
    }
    let is_held =
        |&column: &usize| model.matrix.indices[span.clone()].binary_search(&(columns[column] as u32)).is_ok();
    let all = || 0..vehicle.arcs.len();
    let held: Vec<usize> = all().filter(|&arc| vehicle.arcs[arc].columns.iter().any(is_held)).collect();
    let ends = |arc: usize| [vehicle.arcs[arc].tail, vehicle.arcs[arc].head];
    let at = |end: usize, vertex: usize| all().filter(move |&arc| ends(arc)[end] == vertex);
    let is_of_depot =
        |end: usize| at(end, DEPOT).all(|arc| vehicle.arcs[arc].is_idle() || held.contains(&arc));
    vehicle.customer_counted_by(&held).is_some() && !(0..2).any(is_of_depot)
}

pub fn vehicles(model: &Model) -> Option<Guess> {
    (0..model.column_count()).find(|&column| !model.is_binary(column))?;
    let (count, mut owners) = networks(model)?;
    let owner_of = |owners: &[usize], row: usize| {
        let mut known =
            model.matrix.line(row).map(|(column, _)| owners[column]).filter(|&owner| owner < count);
        known.next().filter(|&first| known.all(|owner| owner == first))
    };

    // The other columns go to the vehicle in whose rows they stand: first those beside arcs, then their neighbours.
    let several = count;
    for _ in 0..2 {
        let before = owners.clone();
        for (row, owner) in (0..model.row_count()).filter_map(|row| Some((row, owner_of(&before, row)?))) {
            for (column, _) in model.matrix.line(row).filter(|&(column, _)| before[column] == NONE) {
                owners[column] = if [NONE, owner].contains(&owners[column]) { owner } else { several };
            }
        }
    }
    let mut blocks = vec![Vec::new(); count];
    // Shared times and loads cost nothing. A shared column that does, such as the longest route, ties the vehicles.
    let ties = |(column, _): (usize, f64)| owners[column] == several && model.cost[column] != 0.0;
    for row in (0..model.row_count()).filter(|&row| !model.matrix.line(row).any(ties)) {
        owner_of(&owners, row).into_iter().for_each(|owner| blocks[owner].push(row));
    }

    let mut decomposition = Decomposition { blocks };
    let layout = Layout::new(model, &decomposition).ok()?;
    let Vehicles { list, copied } = Vehicles::of(model, &layout)?;
    let layout = copied.map_or(layout, |(_, layout)| layout);
    for ((rows, columns), vehicle) in decomposition.blocks.iter_mut().zip(&layout.block_columns).zip(&list) {
        rows.retain(|&row| !asks_for_visit(model, row, columns, vehicle));
    }
    Some(Guess {
        decomposition,
        priced: "the rows that several vehicles share",
        reason: "each block is one route, which has a fast solver",
    })
}
