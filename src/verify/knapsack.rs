//! A block of one inequality, by lists of undominated packings (Nemhauser and Ullmann, 1969).

use dashu_int::{IBig, ops::DivEuclid};

use crate::blocks::{Item, Least, NO_SOLUTION, small};
use crate::reader::{TOO_LARGE, require};
use crate::{Result, program::Side};

/// Some steps of columns. In a list the sizes rise and the costs fall.
#[derive(Clone, Copy, Default)]
struct Packing {
    size: i128,
    cost: i128,
}

/// The list of those that may also take `step`. Of those up to the size `floor` it keeps only the cheapest.
fn extended(list: &[Packing], step: Packing, floor: i128, capacity: i128) -> Vec<Packing> {
    let mut merged: Vec<Packing> = Vec::with_capacity(2 * list.len());
    let mut keep = |packing: Packing| {
        if merged.last().is_none_or(|last| packing.cost < last.cost) {
            merged.pop_if(|last| last.size == packing.size || packing.size <= floor);
            merged.push(packing);
        }
    };
    let mut without = list.iter().copied().peekable();
    for old in list.iter().take_while(|old| old.size + step.size <= capacity) {
        std::iter::from_fn(|| without.next_if(|other| other.size <= old.size + step.size))
            .for_each(&mut keep);
        keep(Packing { size: old.size + step.size, cost: old.cost + step.cost });
    }
    without.for_each(keep);
    merged
}

/// The least cost of one packing from each list.
fn cheapest_pair(first: &[Packing], second: &[Packing], capacity: i128) -> i128 {
    let mut largest_first = second.iter().rev().peekable();
    let with_partner = |packing: &Packing| {
        while largest_first.next_if(|other| packing.size + other.size > capacity).is_some() {}
        Some(packing.cost + largest_first.peek()?.cost)
    };
    first.iter().map_while(with_partner).min().unwrap_or(NO_SOLUTION)
}

pub fn pack(side: &Side, unit: &IBig, items: &[Item], with_each: bool, room: usize) -> Result<Least> {
    let limit = side.limit.as_ref().expect("it binds").div_euclid(unit);
    let mut capacity = small(&limit, Item::default(), 1)?;

    // Each column starts at the end where it is smallest. Its steps from there are bundled in powers of two.
    let mut base = 0;
    let mut steps = Vec::new();
    for item in items {
        let term = side.terms.binary_search_by_key(&item.place, |(place, _)| *place);
        let size = term.map_or(Ok(0), |term| small(&side.terms[term].1, *item, items.len()))?;
        let (start, direction) = if size < 0 { (item.upper, -1) } else { (item.lower, 1) };
        capacity -= size * start;
        base += item.cost * start;
        let mut taken = 0;
        while taken < item.upper - item.lower {
            let count = (taken + 1).min(item.upper - item.lower - taken);
            let step = Packing { size: count * size.abs(), cost: count * direction * item.cost };
            steps.push((item, direction, step));
            taken += count;
        }
    }

    // A packing is below the floor if all other steps that pay still fit, and any one more.
    let paying = steps.iter().map(|&(.., step)| step).filter(|step| step.cost < 0);
    let largest = steps.iter().map(|(.., step)| step.size).max().unwrap_or(0);
    let first_floor = capacity - largest - paying.clone().map(|step| step.size).sum::<i128>();
    let mut floor = first_floor;
    let mut later = vec![vec![Packing::default()]];
    for step in paying.rev() {
        floor += step.size;
        let list = extended(&later[later.len() - 1], step, floor, capacity);
        later.truncate(if with_each { later.len() } else { 0 });
        require((later.len() + 4) * list.len() / 3 <= room, TOO_LARGE)?;
        later.push(list);
    }
    let all = later[later.len() - 1].clone();
    let cheapest = |capacity: i128| {
        let fitting = all.partition_point(|packing| packing.size <= capacity);
        all[..fitting].last().map_or(NO_SOLUTION, |packing| packing.cost)
    };

    let mut with = Vec::new();
    let mut earlier = vec![Packing::default()];
    floor = first_floor;
    for &(item, direction, step) in steps.iter().filter(|_| with_each) {
        let mut of_others = [capacity, capacity - step.size].map(cheapest);
        if step.cost < 0 {
            later.pop();
            of_others = [capacity, capacity - step.size]
                .map(|capacity| cheapest_pair(&earlier, &later[later.len() - 1], capacity));
            floor += step.size;
            earlier = extended(&earlier, step, floor, capacity);
            require(earlier.len() <= room / 4, TOO_LARGE)?;
        }
        let [stays, moves] = [base + of_others[0], base + step.cost + of_others[1]];
        let at_ends = if direction < 0 { [moves, stays] } else { [stays, moves] };
        with.extend((item.upper - item.lower == 1).then_some((item.place, at_ends)));
    }
    Ok((base + cheapest(capacity), with))
}
