//! Finding cuts that the master's solution breaks, and cycles that it should not have.

use super::Mix;
use super::rows::{AddedRow, Terms, holds};
use crate::model::FEASIBILITY_TOLERANCE;
use crate::structures::routes::fleet::Fleet;
use crate::structures::routes::labelling::Memories;
use crate::structures::routes::tuning::TUNING;
use crate::structures::routes::vehicle::{Verdict, Vertices};

/// From the most violated, without those that gain too little.
fn best<T: Ord>(mut violated: Vec<(f64, T)>) -> impl Iterator<Item = T> {
    violated.retain(|&(violation, _)| violation > TUNING.least_violation);
    violated.sort_by(|(a, first), (b, second)| b.total_cmp(a).then(first.cmp(second)));
    violated.dedup_by(|(_, a), (_, b)| a == b);
    violated.into_iter().map(|(_, cut)| cut)
}

/// A set of customers needs as many vehicles as its demand fills (Laporte and Nobert, 1983). Sets grow from each
/// customer along the heaviest flows.
pub fn capacity_cuts(fleet: &Fleet, mix: &Mix) -> Vec<AddedRow> {
    let count = fleet.customers.len();
    let mut between = vec![vec![0.0; count]; count];
    let mut visits = vec![0.0; count];
    for (arc, flow) in mix.flows() {
        let (tail, head) = (fleet.arcs[arc].tail, fleet.arcs[arc].head);
        between[tail][head] += flow;
        between[head][tail] += flow;
        visits[head] += flow;
    }
    let required = || (0..count).filter(|&customer| fleet.customers[customer].is_required);
    let needed = |demand: f64| (demand - FEASIBILITY_TOLERANCE).ceil().max(1.0);

    let mut violated = Vec::new();
    for seed in required() {
        let mut set: Vertices = 0;
        let mut entering = 0.0;
        let mut demand = 0.0;
        let mut ties = vec![0.0; count];
        let mut most_violation = 0.0;
        let mut most_violated = (0, 0);
        let mut next = Some(seed);
        while let Some(customer) = next {
            set |= 1 << customer;
            entering += visits[customer] - ties[customer];
            demand += fleet.customers[customer].demand;
            ties.iter_mut().zip(&between[customer]).for_each(|(tie, flow)| *tie += flow);
            if needed(demand) - entering > most_violation + FEASIBILITY_TOLERANCE {
                most_violation = needed(demand) - entering;
                most_violated = (set, needed(demand) as u32);
            }
            let gain = |other: usize| ties[other] + fleet.customers[other].demand;
            next =
                required().filter(|&other| !holds(set, other)).max_by(|&a, &b| gain(a).total_cmp(&gain(b)));
        }
        violated.push((most_violation, most_violated));
    }
    let cut = |(set, vehicles): (Vertices, u32)| {
        AddedRow::cut(Terms::Entering(set), vehicles.into(), f64::INFINITY)
    };
    best(violated).take(TUNING.cuts_per_round).map(cut).collect()
}

/// Of three customers, at most one route visits two (Jepsen, Petersen, Spoorendonk and Pisinger, 2008). Each cut
/// remembers only the stops that the present routes make between them (Pecin and others, 2017).
pub fn subset_row_cuts(fleet: &Fleet, mix: &Mix, most: usize) -> Vec<AddedRow> {
    let count = fleet.customers.len();
    let routes: Vec<(Vertices, f64)> =
        mix.shares.iter().map(|share| (fleet.visited(&share.route), share.amount)).collect();
    let mut together = vec![vec![0.0; count]; count];
    for share in &mix.shares {
        for first in fleet.stops(&share.route) {
            fleet.stops(&share.route).for_each(|second| together[first][second] += share.amount);
        }
    }
    let from =
        |least: usize| (least..count).filter(|&customer| fleet.customers[customer].is_visited_at_most_once);
    let mut violated = Vec::new();
    for (a, b) in from(0).flat_map(|a| from(a + 1).map(move |b| (a, b))) {
        for c in from(b + 1).filter(|&c| together[a][b] + together[a][c] + together[b][c] > 1.0) {
            let members: Vertices = 1 << a | 1 << b | 1 << c;
            let sharing = routes.iter().filter(|(visited, _)| (visited & members).count_ones() >= 2);
            violated.push((sharing.map(|(_, amount)| amount).sum::<f64>() - 1.0, members));
        }
    }

    let mut chosen: Vec<Vertices> = Vec::new();
    for members in best(violated) {
        if chosen.len() < most && chosen.iter().all(|other| (other & members).count_ones() < 2) {
            chosen.push(members);
        }
    }
    let cut = |members: Vertices| {
        let mut memory = members;
        for share in &mix.shares {
            let onward = fleet.stops(&share.route).skip_while(|&stop| !holds(members, stop)).skip(1);
            let between = onward.take_while(|&stop| !holds(members, stop));
            if (fleet.visited(&share.route) & members).count_ones() >= 2 {
                memory = between.fold(memory, |memory, stop| memory | 1 << stop);
            }
        }
        AddedRow::cut(Terms::SubsetRow { members, memory }, f64::NEG_INFINITY, 1.0)
    };
    chosen.into_iter().map(cut).collect()
}

/// Not all arcs can be taken of a route that its vehicle's rows reject.
pub fn rejected_routes(fleet: &Fleet, mix: &Mix) -> Vec<AddedRow> {
    let flows = mix.flows();
    let cut = |route: &[usize]| {
        let most = (route.len() - 1) as f64;
        let is_violated = route.iter().map(|arc| flows[arc]).sum::<f64>() > most + TUNING.least_violation;
        let is_elementary = fleet.visited(route).count_ones() as usize == route.len() - 1;
        let has_one_vehicle =
            is_elementary && fleet.stops(route).all(|stop| fleet.customers[stop].is_visited_at_most_once);
        (is_violated && has_one_vehicle && fleet.verdict(route) == Verdict::Rejected).then(|| {
            let mut arcs = route.to_vec();
            arcs.sort_unstable();
            AddedRow { terms: Terms::Arcs(arcs.into()), lower: f64::NEG_INFINITY, upper: most, is_cut: false }
        })
    };
    mix.shares.iter().filter_map(|share| cut(&share.route)).collect()
}

/// Memories that also rule out the shortest cycle of each route (Roberti and Mingozzi, 2014). Nothing if there is no cycle.
pub fn without_cycles(fleet: &Fleet, mix: &Mix, known: &Memories) -> Option<Memories> {
    let mut memories = known.clone();
    for share in &mix.shares {
        let stops: Vec<usize> = fleet.stops(&share.route).collect();
        for longest in 2..stops.len() {
            if memories.allow(stops.iter().copied()) {
                memories.forbid_cycles(&stops, longest);
            }
        }
    }
    (memories != *known).then_some(memories)
}
