//! Recognising a block as one vehicle, from its rows alone.
//!
//! Three facts are proved: flow is conserved at each customer, at most one arc leaves the depot, and some level rises
//! around every cycle of customers. So each solution is one elementary route. Every resource is implied by a row, so the
//! cheapest path within them is a bound. Whether a path is a solution is for the block's rows to say.

use super::arc_sum::ArcSum;
use super::balances::{Balance, is_flag};
use super::carry::{Carry, Inequality, inequalities};
use super::network::Network;
use super::resources::{Potential, Resource, of_knapsack, of_stops, potentials};
use super::{Completion, DEPOT, LANES, NetworkArc, Origin, Passage, Step, Vehicle, Verdict, Vertices, step};
use crate::model::{FEASIBILITY_TOLERANCE, Model, tighten};

/// Most blocks fail this test, which takes one pass over the rows' ends.
fn may_be_vehicle(block: &Model) -> bool {
    (0..block.column_count()).any(|column| !block.is_binary(column))
        && (0..block.row_count()).any(|row| Balance::of(block, row).is_some())
}

fn departs_once(block: &Model, network: &Network, inequalities: &[Inequality]) -> bool {
    network.at_depot().iter().any(|arcs| {
        let is_long = |row: &&Inequality| row.others.is_empty() && row.flags.len() >= arcs.len();
        let have_binary_sum = network.arcs_of.iter().any(|sum| sum.len() == arcs.len() && sum == arcs);
        let mut sums = inequalities.iter().filter(is_long).map(|row| ArcSum::new(block, network, row));
        have_binary_sum || sums.any(|sum| sum.allows_only_one_of(arcs))
    })
}

/// The binaries that say whether the vehicle is used or idle. One that every route sets joins the arcs from the depot.
fn take_indicators(block: &Model, network: &mut Network) -> Vec<usize> {
    let is_loose = |&column: &usize| is_flag(block, column) && network.arcs_of[column].is_empty();
    let mut loose: Vec<usize> = (0..block.column_count()).filter(is_loose).collect();
    // The ways of being idle double with each, so only a few are tried.
    loose.truncate(LANES);
    let at_depot = network.at_depot();
    loose.retain(|&column| {
        let keeps_at_home = |value: f64| {
            let mut fixed = block.clone();
            (fixed.lower[column], fixed.upper[column]) = (value, value);
            let fixed = tighten(&fixed);
            let is_closed =
                |&arc: &usize| network.arcs[arc].columns.iter().any(|&set| fixed.upper[set] < 1.0);
            block.lower[column] > value || at_depot.iter().any(|arcs| arcs.iter().all(is_closed))
        };
        let [means_used, means_idle] = [0.0, 1.0].map(keeps_at_home);
        if means_used {
            network.attach(column, at_depot[0].clone());
        }
        means_used || means_idle
    });
    loose
}

/// The rows over arcs that some route may break, the longest first.
fn knapsacks(block: &Model, network: &Network, inequalities: &[Inequality]) -> Vec<ArcSum> {
    let at_depot = network.at_depot();
    let can_break = |sum: &ArcSum| {
        let ends = |&arc: &usize| [network.arcs[arc].tail, network.arcs[arc].head];
        let is_two_cycle = match Vec::from_iter(sum.weights.keys().take(3).map(ends))[..] {
            [[tail, head], back] => back == [head, tail] && tail != DEPOT && head != DEPOT,
            _ => false,
        };
        let most = match is_two_cycle {
            true => sum.weights.values().copied().fold(0.0, f64::max),
            false => -sum.least(-1.0, network, &at_depot).of_any_route(),
        };
        most > sum.limit + FEASIBILITY_TOLERANCE
    };
    let is_over_arcs = |row: &&Inequality| row.others.is_empty() && Balance::of(block, row.row).is_none();
    let sums = inequalities.iter().filter(is_over_arcs).map(|row| ArcSum::new(block, network, row));
    let mut sums: Vec<ArcSum> = sums.filter(can_break).collect();
    sums.sort_by_key(|sum| std::cmp::Reverse(sum.weights.len()));
    sums
}

/// About how many arcs a path can have within the resource. Infinite unless labels can be taken in its order.
fn longest_path(network: &Network, resource: &Resource) -> f64 {
    let mut lowest = f64::INFINITY;
    let mut highest = f64::NEG_INFINITY;
    let mut consumed = Vec::new();
    for (arc, passage) in network.arcs.iter().zip(resource) {
        match (arc.tail, arc.head) {
            (DEPOT, _) => lowest = lowest.min(passage.earliest),
            (_, DEPOT) => highest = highest.max(passage.latest),
            _ => consumed.push(passage.consumption),
        }
    }
    let least = consumed.iter().copied().fold(f64::INFINITY, f64::min);
    let mean = consumed.iter().sum::<f64>() / consumed.len().max(1) as f64;
    let length = (highest - lowest) / mean;
    // A path that can circle far more often than there are vertices takes too long to follow.
    let is_fit = least > 0.0 && length <= network.vertices.pow(2) as f64;
    if is_fit { length } else { f64::INFINITY }
}

/// As many as a label can follow. The first is the one that ends paths soonest, which may be the number of stops.
fn followed_resources(
    network: &Network,
    potentials: &[Potential],
    knapsacks: &[ArcSum],
) -> Vec<(Origin, Resource)> {
    let of_potential = |potential: &Potential| {
        let origin =
            Origin::Potential { rises: potential.sign > 0.0, has_windows: potential.has_windows(network) };
        (origin, potential.resource())
    };
    let of_rows = knapsacks.iter().filter_map(|sum| Some((Origin::Knapsack, of_knapsack(network, sum)?)));
    let mut resources: Vec<_> = potentials.iter().map(of_potential).chain(of_rows).take(LANES).collect();
    resources.push((Origin::Stops, of_stops(network)));
    resources.sort_by(|(_, a), (_, b)| longest_path(network, a).total_cmp(&longest_path(network, b)));
    if let Some(place) = resources.iter().skip(1).position(|(origin, _)| *origin == Origin::Stops) {
        resources.remove(place + 1);
    }
    resources.truncate(LANES);
    resources
}

/// Whether the row is of a kind that gives a resource: over known binaries, and at most two levels that have vertices.
fn is_readable(row: &Inequality, is_open: &[bool], is_placed: &[bool]) -> bool {
    let has_known_flags = row.flags.iter().all(|&(column, _)| !is_open[column]);
    let has_placed_difference =
        row.difference().is_some_and(|(pair, _)| pair.iter().all(|&level| is_placed[level]));
    has_known_flags && (row.others.len() < 2 || has_placed_difference)
}

impl Vehicle {
    pub fn of(block: &Model) -> Option<Self> {
        if !may_be_vehicle(block) {
            return None;
        }
        let block = tighten(block).into_owned();
        let inequalities = inequalities(&block);

        // Prove that each solution is one route.
        let carries: Vec<Carry> = inequalities.iter().filter_map(|row| row.carry(&block)).collect();
        let mut network =
            Network::of(&block, &carries).filter(|network| network.vertices <= Vertices::BITS as usize)?;
        let (mut potentials, is_placed) = potentials(&block, &network, &inequalities, &carries);
        let has_no_subtours = potentials.iter().any(|potential| potential.rules_out_cycles(&network));
        if !has_no_subtours || !departs_once(&block, &network, &inequalities) {
            return None;
        }

        // Read what the other rows say of routes.
        let indicators = take_indicators(&block, &mut network);
        let at_depot = network.at_depot();
        for potential in &mut potentials {
            inequalities.iter().for_each(|row| potential.narrow(&block, &network, &at_depot, row));
        }
        let knapsacks = knapsacks(&block, &network, &inequalities);
        let resources = followed_resources(&network, &potentials, &knapsacks);
        let origins: Vec<Origin> = resources.iter().map(|(origin, _)| *origin).collect();

        // Note what is left over.
        let is_open = |column: usize| network.arcs_of[column].is_empty() && !indicators.contains(&column);
        let is_open: Vec<bool> = (0..block.column_count()).map(is_open).collect();
        let followed = origins.iter().filter(|&&origin| origin != Origin::Stops).count();
        let is_unread =
            |row: &Inequality| !is_readable(row, &is_open, &is_placed) && !block.holds_anyway(row.row);
        let has_further_rows = network.has_further_balances
            || followed < potentials.len() + knapsacks.len()
            || inequalities.iter().any(is_unread);

        let mut vehicle = Self {
            vertices: network.vertices,
            arcs: Vec::new(),
            steps: Vec::new(),
            origins,
            has_further_rows,
            completion: Completion::new(&block, is_open),
            block,
        };
        vehicle.add_usable_arcs(network, &resources);
        vehicle.add_idle_arcs(&indicators);
        Some(vehicle)
    }

    fn add_usable_arcs(&mut self, network: Network, resources: &[(Origin, Resource)]) {
        // Each row along a route may be missed by the checker's tolerance.
        let allowance = FEASIBILITY_TOLERANCE * (self.vertices + 2) as f64;
        let step = |arc: usize| {
            Step::new(|lane| {
                let passage = resources.get(lane).map_or(Passage::FREE, |(_, resource)| resource[arc]);
                Passage { latest: passage.latest + allowance, ..passage }
            })
        };
        let steps: Vec<Step> = (0..network.arcs.len()).map(step).collect();
        let steps = step::narrowed(self.vertices, &network.arcs, &steps);
        for (arc, step) in network.arcs.into_iter().zip(steps) {
            if let Some(step) = step {
                self.arcs.push(arc);
                self.steps.push(step);
            }
        }
    }

    /// One for each setting of the indicators under which the vehicle may stay at the depot.
    fn add_idle_arcs(&mut self, indicators: &[usize]) {
        for setting in 0..1 << indicators.len() {
            let set = (0..indicators.len()).filter(|place| setting >> place & 1 == 1);
            self.arcs.push(NetworkArc {
                tail: DEPOT,
                head: DEPOT,
                columns: set.map(|place| indicators[place]).collect(),
            });
            if self.verdict([self.arcs.len() - 1]) == Verdict::Rejected {
                self.arcs.pop();
            } else {
                self.steps.push(Step::new(|_| Passage::FREE));
            }
        }
    }
}
