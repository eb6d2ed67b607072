//! Routes that can be changed one stop at a time, with what they cost and how far they miss the coupling rows.

use std::sync::Arc;

use crate::model::NONE;
use crate::structures::routes::fleet::{Fleet, Route, Settlement};
use crate::structures::routes::vehicle::{DEPOT, Levels, START, fit};

/// For one type of vehicle, the cheapest arc from each customer to each other.
pub struct ArcTable {
    customers: usize,
    arcs: Vec<usize>,
    /// Infinite where there is none.
    costs: Vec<f64>,
}

impl ArcTable {
    pub fn new(fleet: &Fleet, kind: usize) -> Self {
        let customers = fleet.customers.len();
        let mut table = Self {
            customers,
            arcs: vec![NONE; customers.pow(2)],
            costs: vec![f64::INFINITY; customers.pow(2)],
        };
        for number in fleet.types[kind].arcs() {
            let arc = &fleet.arcs[number];
            let cell = arc.tail * customers + arc.head;
            if arc.cost < table.costs[cell] {
                table.costs[cell] = arc.cost;
                table.arcs[cell] = number;
            }
        }
        table
    }

    pub fn cost(&self, tail: usize, head: usize) -> f64 {
        self.costs[tail * self.customers + head]
    }

    pub fn arc(&self, tail: usize, head: usize) -> Option<usize> {
        Some(self.arcs[tail * self.customers + head]).filter(|&arc| arc != NONE)
    }
}

/// One vehicle's route.
#[derive(Default)]
pub struct Tour {
    pub kind: usize,
    /// With the depot at both ends.
    pub stops: Vec<usize>,
    /// None for a vehicle that has no stops, and yet may not be idle.
    arcs: Vec<usize>,
    /// At each stop: coming from the depot, and going back to it.
    forward: Vec<Levels>,
    backward: Vec<Levels>,
    pub cost: f64,
    /// Whether its vehicle's rows have seen it, and do not accept it.
    pub is_rejected: bool,
}

impl Tour {
    pub fn customers(&self) -> &[usize] {
        &self.stops[1..self.stops.len() - 1]
    }

    pub fn route(&self) -> Option<Route> {
        (!self.arcs.is_empty()).then(|| self.arcs.as_slice().into())
    }

    /// Whether the resources allow a stop at the customer after the one at this place.
    pub fn admits(&self, fleet: &Fleet, table: &ArcTable, place: usize, customer: usize) -> bool {
        let take =
            |levels: Levels, tail: usize, head: usize| fleet.step(table.arc(tail, head)?).take(&levels);
        let at_customer = take(self.forward[place], self.stops[place], customer);
        let at_next = at_customer.and_then(|levels| take(levels, customer, self.stops[place + 1]));
        at_next.is_some_and(|levels| fit(&levels, &self.backward[place + 1]))
    }

    /// Works out the rest from its stops. Nothing if they make no route.
    fn follow_stops(&mut self, fleet: &Fleet, table: &ArcTable) -> Option<()> {
        self.arcs.clear();
        self.forward.clear();
        self.forward.push(START);
        self.backward.clear();
        self.backward.resize(self.stops.len(), START);
        self.cost = 0.0;
        self.is_rejected = false;
        for (place, pair) in self.stops.windows(2).enumerate() {
            let arc = table.arc(pair[0], pair[1])?;
            self.forward.push(fleet.step(arc).take(&self.forward[place])?);
            self.arcs.push(arc);
            self.cost += fleet.arcs[arc].cost;
        }
        for (place, &arc) in self.arcs.iter().enumerate().rev() {
            self.backward[place] = fleet.step(arc).reversed().after(&self.backward[place + 1]);
        }
        Some(())
    }
}

/// A tour for each vehicle.
pub struct Tours {
    pub fleet: Arc<Fleet>,
    pub tables: Vec<ArcTable>,
    pub tours: Vec<Tour>,
    /// For each customer, the tour that visits it.
    pub tour_of: Vec<Option<usize>>,
    /// What the tours put into the coupling rows.
    pub activity: Vec<f64>,
}

impl Tours {
    /// All vehicles are at the depot.
    pub fn new(fleet: &Arc<Fleet>) -> Self {
        let kinds = fleet
            .types
            .iter()
            .enumerate()
            .flat_map(|(kind, of_type)| of_type.members.iter().map(move |_| kind));
        let mut tours = Self {
            tables: (0..fleet.types.len()).map(|kind| ArcTable::new(fleet, kind)).collect(),
            tours: kinds.map(|kind| Tour { kind, stops: vec![DEPOT; 2], ..Tour::default() }).collect(),
            tour_of: vec![None; fleet.customers.len()],
            activity: vec![0.0; fleet.rows.len()],
            fleet: fleet.clone(),
        };
        tours.set_routes(&[]);
        tours
    }

    fn account(&mut self, number: usize, is_adding: bool) {
        let tour = &self.tours[number];
        for (row, value) in tour.arcs.iter().flat_map(|&arc| self.fleet.entries.line(arc)) {
            self.activity[row] += if is_adding { value } else { -value };
        }
        for &customer in tour.customers() {
            if is_adding || self.tour_of[customer] == Some(number) {
                self.tour_of[customer] = is_adding.then_some(number);
            }
        }
    }

    /// Changes a tour's stops. If they then make no route, it loses them all.
    pub fn change(&mut self, number: usize, change: impl FnOnce(&mut Vec<usize>)) {
        self.account(number, false);
        let tour = &mut self.tours[number];
        let table = &self.tables[tour.kind];
        change(&mut tour.stops);
        if tour.follow_stops(&self.fleet, table).is_none() {
            tour.stops.drain(1..tour.stops.len() - 1);
            tour.follow_stops(&self.fleet, table);
        }
        self.account(number, true);
    }

    /// The vehicles that get none stay at the depot. A customer stays on the first route that has it.
    pub fn set_routes(&mut self, routes: &[Route]) {
        let fleet = self.fleet.clone();
        for number in 0..self.tours.len() {
            self.change(number, |stops| *stops = vec![DEPOT; 2]);
        }
        for route in routes {
            let is_free = |tour: &Tour| tour.kind == fleet.kind_of(route) && tour.customers().is_empty();
            let new: Vec<usize> = fleet.stops(route).filter(|&stop| self.tour_of[stop].is_none()).collect();
            if let Some(number) = self.tours.iter().position(is_free) {
                self.change(number, |stops| *stops = [&[DEPOT][..], &new, &[DEPOT]].concat());
            }
        }
    }

    /// Shows a tour to its vehicle's rows, which may reject it or add to its cost.
    pub fn check(&mut self, number: usize) {
        let tour = &mut self.tours[number];
        if !tour.arcs.is_empty() {
            let cost = self.fleet.true_cost(&tour.arcs);
            tour.is_rejected = cost.is_none();
            tour.cost = cost.unwrap_or(tour.cost);
        }
    }

    pub fn routes(&self) -> Vec<Route> {
        self.tours.iter().filter_map(Tour::route).collect()
    }

    /// Of all tours and rows. A rejected route is one miss, and so is a vehicle that has to leave and does not.
    pub fn total(&self) -> Settlement {
        let mut total = Settlement { cost: self.fleet.constant, miss: 0.0 };
        for tour in &self.tours {
            total.cost += tour.cost;
            total.miss += f64::from(tour.arcs.is_empty() || tour.is_rejected);
        }
        for (row, &activity) in self.fleet.rows.iter().zip(&self.activity) {
            let Settlement { cost, miss } = row.settle(activity);
            total.cost += cost;
            total.miss += miss;
        }
        total
    }
}
