//! Annealing in which a move removes strings of neighbouring customers, and reinserts each where it costs least
//! (Christiaens and Vanden Berghe, 2020).

use std::sync::Arc;

use rand::Rng;
use rand::seq::SliceRandom;

use super::RoutePool;
use super::tours::{Tour, Tours};
use crate::heuristics::{CoolingSchedule, GROWTH, Landscape, SCATTER};
use crate::model::numeric::{FAR, NEGLIGIBLE};
use crate::structures::routes::fleet::{Customer, Fleet, Settlement, VehicleType};
use crate::structures::routes::tuning::TUNING;
use crate::structures::routes::vehicle::DEPOT;
use crate::work::Random;

/// A tour as it was before the move.
struct Saved {
    number: usize,
    stops: Vec<usize>,
    cost: f64,
    is_rejected: bool,
}

pub struct Reinsertion {
    tours: Tours,
    pool: Arc<RoutePool>,
    /// The customers that have a row, and for each customer those from the nearest on.
    served: Vec<usize>,
    neighbours: Vec<Vec<usize>>,
    /// What it costs to go from a customer to its nearest neighbour, on average.
    short_arc: f64,
    total: Settlement,
    /// For each unit by which the rows are missed. It settles where they are kept half of the time.
    penalty: f64,
    /// Whether the vehicles' rows see every changed route. Otherwise they see only the best solutions, until they reject one.
    checks_all: bool,
    best_checked: f64,
    saved: Vec<Saved>,
}

impl Reinsertion {
    pub fn new(fleet: &Arc<Fleet>, pool: &Arc<RoutePool>) -> Self {
        let tours = Tours::new(fleet);
        let distance = |from: usize, to: usize| {
            let both_ways =
                tours.tables.iter().flat_map(|table| [table.cost(from, to), table.cost(to, from)]);
            if from == to { f64::NEG_INFINITY } else { both_ways.fold(f64::INFINITY, f64::min) }
        };
        let served: Vec<usize> =
            (0..fleet.customers.len()).filter(|&customer| fleet.customers[customer].row.is_some()).collect();
        let by_distance = |customer: usize| {
            let mut others = served.clone();
            others.sort_by(|&a, &b| distance(customer, a).total_cmp(&distance(customer, b)));
            others
        };
        let neighbours: Vec<Vec<usize>> = (0..fleet.customers.len()).map(by_distance).collect();
        let nearest = served
            .iter()
            .filter_map(|&customer| Some(distance(customer, *neighbours[customer].get(1)?).abs()));
        let short_arc = nearest.filter(|cost| cost.is_finite()).sum::<f64>() / served.len() as f64;
        let longest_arc =
            fleet.arcs.iter().fold(f64::MIN_POSITIVE.sqrt(), |most, arc| most.max(arc.cost.abs()));
        Self {
            total: tours.total(),
            tours,
            pool: pool.clone(),
            short_arc: if short_arc > 0.0 { short_arc } else { longest_arc / served.len() as f64 },
            served,
            neighbours,
            penalty: longest_arc,
            checks_all: fleet.types.iter().any(VehicleType::is_inexact),
            best_checked: f64::INFINITY,
            saved: Vec::new(),
        }
    }

    fn change(&mut self, number: usize, change: impl FnOnce(&mut Vec<usize>)) {
        if self.saved.iter().all(|saved| saved.number != number) {
            let Tour { ref stops, cost, is_rejected, .. } = self.tours.tours[number];
            self.saved.push(Saved { number, stops: stops.clone(), cost, is_rejected });
        }
        self.tours.change(number, change);
    }

    fn undo(&mut self) {
        for Saved { number, stops, cost, is_rejected } in self.saved.drain(..) {
            self.tours.change(number, |changed| *changed = stops);
            self.tours.tours[number].cost = cost;
            self.tours.tours[number].is_rejected = is_rejected;
        }
    }

    /// Takes a string from each of a few tours that pass near one customer. Half of the strings have a gap.
    fn remove_strings(&mut self, random: &mut Random) {
        let used = self.tours.tours.iter().filter(|tour| !tour.customers().is_empty()).count();
        let longest = TUNING.removed_customers.min(self.served.len().div_ceil(used.max(1)));
        let strings =
            random.random_range(1..=(4 * TUNING.removed_customers / (1 + longest) - 1).min(used.max(1)));
        let seed = self.served[random.random_range(0..self.served.len())];
        for place in 0..self.served.len() {
            let customer = self.neighbours[seed][place];
            let Some(number) = self.tours.tour_of[customer] else { continue };
            if self.saved.len() == strings {
                break;
            }
            if self.saved.iter().any(|saved| saved.number == number) {
                continue;
            }
            let stops = self.tours.tours[number].customers();
            let length = random.random_range(1..=longest.min(stops.len()));
            let gap =
                if length > 1 && random.random() { random.random_range(0..=stops.len() - length) } else { 0 };
            let at = stops.iter().position(|&stop| stop == customer).unwrap_or(0);
            let first = 1 + random
                .random_range((at + 1).saturating_sub(length + gap)..=at.min(stops.len() - length - gap));
            let before_gap = random.random_range(1..length.max(2));
            self.change(number, |stops| {
                stops.drain(first + before_gap + gap..first + length + gap);
                stops.drain(first..first + before_gap);
            });
        }
    }

    /// What it changes in the rows that count no visits, if an idle vehicle goes to the customer and back.
    fn cost_of_leaving(&self, kind: usize, customer: usize) -> f64 {
        let Tours { fleet, tables, activity, .. } = &self.tours;
        let energy = |row: usize, change: f64| self.energy(fleet.rows[row].settle(activity[row] + change));
        let mut cost = if tables[kind].arc(DEPOT, DEPOT).is_some() {
            -tables[kind].cost(DEPOT, DEPOT)
        } else {
            -FAR * self.short_arc
        };
        for (tail, head, sign) in [(DEPOT, customer, 1.0), (customer, DEPOT, 1.0), (DEPOT, DEPOT, -1.0)] {
            let entries = tables[kind].arc(tail, head).into_iter().flat_map(|arc| fleet.entries.line(arc));
            for (row, value) in entries.filter(|&(row, _)| Some(row) != fleet.customers[customer].row) {
                cost += energy(row, sign * value) - energy(row, 0.0);
            }
        }
        cost
    }

    /// The tour and the place after which the customer costs least, if that is below `limit`. A few places are overlooked.
    fn cheapest_place(&self, customer: usize, mut limit: f64, random: &mut Random) -> Option<(usize, usize)> {
        let Tours { fleet, tables, tours, .. } = &self.tours;
        let mut cheapest = None;
        let mut last_idle_kind = None;
        for (number, tour) in tours.iter().enumerate() {
            let table = &tables[tour.kind];
            let is_idle = tour.customers().is_empty();
            if is_idle && last_idle_kind.replace(tour.kind) == Some(tour.kind) {
                continue;
            }
            for (place, pair) in tour.stops.windows(2).enumerate() {
                let saved = if is_idle {
                    -self.cost_of_leaving(tour.kind, customer)
                } else {
                    table.cost(pair[0], pair[1])
                };
                let cost = table.cost(pair[0], customer) + table.cost(customer, pair[1]) - saved;
                if cost < limit && tour.admits(fleet, table, place, customer) && !random.random_bool(SCATTER)
                {
                    limit = cost;
                    cheapest = Some((number, place));
                }
            }
        }
        cheapest
    }

    fn insert_all(&mut self, random: &mut Random) {
        let fleet = self.tours.fleet.clone();
        let mut waiting = self.served.clone();
        waiting.retain(|&customer| self.tours.tour_of[customer].is_none());
        waiting.shuffle(random);
        let remoteness = |customer: usize| self.neighbours[DEPOT].iter().position(|&other| other == customer);
        // In any order, the largest first, the farthest first, or the nearest first.
        match random.random_range(0..11) {
            0..4 => {}
            4..8 => waiting.sort_by(|&a, &b| fleet.customers[b].demand.total_cmp(&fleet.customers[a].demand)),
            8..10 => waiting.sort_by_cached_key(|&customer| std::cmp::Reverse(remoteness(customer))),
            _ => waiting.sort_by_cached_key(|&customer| remoteness(customer)),
        }
        // A remote group of optional customers may pay, though no one of them does. So the first may get in at a loss.
        let mut takes_loss: bool = random.random();
        for customer in waiting {
            let must_go_in = fleet.customers[customer].is_required || std::mem::take(&mut takes_loss);
            let limit = if must_go_in { f64::INFINITY } else { self.worth(customer) };
            if let Some((number, place)) = self.cheapest_place(customer, limit, random) {
                self.change(number, |stops| stops.insert(place + 1, customer));
            }
        }
    }

    /// What a visit saves in the customer's row.
    fn worth(&self, customer: usize) -> f64 {
        let Fleet { customers, rows, .. } = &*self.tours.fleet;
        let Customer { row, coefficient, .. } = customers[customer];
        row.map_or(0.0, |row| self.energy(rows[row].settle(0.0)) - self.energy(rows[row].settle(coefficient)))
    }

    fn energy(&self, settlement: Settlement) -> f64 {
        settlement.cost + self.penalty * settlement.miss
    }

    /// After one tour has been rejected, all changes are checked.
    fn check_all(&mut self) {
        (0..self.tours.tours.len()).for_each(|number| self.tours.check(number));
        self.checks_all |= self.tours.tours.iter().any(|tour| tour.is_rejected);
        self.total = self.tours.total();
        self.best_checked = self.best_checked.min(self.cost());
    }
}

impl Landscape for Reinsertion {
    fn cooling_schedule(&self) -> CoolingSchedule {
        let customers = self.served.len();
        CoolingSchedule {
            hot: TUNING.temperatures.end * self.short_arc,
            cold: TUNING.temperatures.start * self.short_arc,
            moves: (TUNING.removed_customers * customers.pow(2)) as f64,
            work: 5000 + 100 * customers as u64,
            growth: GROWTH,
        }
    }

    fn build(&mut self, _multipliers: &[f64], random: &mut Random) -> (u64, bool) {
        self.tours.set_routes(&[]);
        self.insert_all(random);
        self.check_all();
        (100 * self.served.len().pow(2) as u64, true)
    }

    fn adopt(&mut self, values: &[f64]) {
        self.tours.set_routes(&self.tours.fleet.routes_of(values));
        self.check_all();
    }

    fn step(&mut self, tolerance: f64, random: &mut Random) {
        self.saved.clear();
        self.remove_strings(random);
        self.insert_all(random);
        let most = self.energy(self.total) + tolerance;
        let mut total = self.tours.total();
        if self.checks_all && self.energy(total) <= most {
            self.saved.iter().for_each(|saved| self.tours.check(saved.number));
            total = self.tours.total();
        }
        if self.energy(total) > most {
            self.undo();
        } else {
            let has_changed = (total.cost - self.total.cost).abs() > NEGLIGIBLE * total.cost.abs();
            self.total = total;
            if self.cost() < self.best_checked {
                self.check_all();
            }
            if has_changed && self.cost() < self.best_checked + self.short_arc {
                self.pool.add(self.tours.routes(), self.cost());
            }
        }
        // A move seldom comes near any one customer, so with more of them the penalty changes more slowly.
        let factor = 1.0 + 1.0 / (TUNING.removed_customers * self.served.len()) as f64;
        let penalty = if self.total.miss > 0.0 { self.penalty * factor } else { self.penalty / factor };
        self.penalty = penalty.clamp(self.short_arc, self.short_arc * FAR);
    }

    fn cost(&self) -> f64 {
        if self.total.miss > 0.0 { f64::INFINITY } else { self.total.cost }
    }

    fn values(&self) -> Vec<f64> {
        let fleet = &self.tours.fleet;
        // Shared times or loads can still fail across routes. The checker then has nothing to accept.
        let found = fleet.solution(&self.tours.routes(), f64::INFINITY);
        found.map_or_else(|| vec![0.0; fleet.model.column_count()], |found| found.values)
    }
}
