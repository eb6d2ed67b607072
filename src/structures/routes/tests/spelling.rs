//! The data of a routing problem, and the choices that a modeller has in writing it down.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::work::Random;

/// Place 0 is the depot.
#[derive(Clone, Debug)]
pub struct Data {
    pub distances: Vec<Vec<f64>>,
    pub demands: Vec<f64>,
    pub windows: Vec<[f64; 2]>,
    pub capacity: f64,
    pub vehicles: usize,
}

impl Data {
    pub fn random(customers: usize, vehicles: usize, seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
        let points: Vec<[f64; 2]> = (0..=customers).map(|_| [whole(0..40), whole(0..40)]).collect();
        let from = |&[x, y]: &[f64; 2]| points.iter().map(|&[u, v]| (x - u).hypot(y - v).round()).collect();
        let mut demands: Vec<f64> = points.iter().map(|_| whole(3..12)).collect();
        demands[0] = 0.0;
        let horizon = 20 * customers.div_ceil(vehicles) as i32;
        let width = [15, 40, 100][seed as usize % 3];
        let mut windows: Vec<[f64; 2]> = points
            .iter()
            .map(|_| whole(20..20 + horizon))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|opens| [opens, opens + whole(width..2 * width)])
            .collect();
        windows[0] = [0.0, f64::from(horizon + width + 50)];
        let capacity = (1.15 * demands.iter().sum::<f64>() / vehicles as f64).ceil().max(12.0);
        Self { distances: points.iter().map(from).collect(), demands, windows, capacity, vehicles }
    }

    pub fn customers(&self) -> std::ops::Range<usize> {
        1..self.demands.len()
    }

    /// With the service at `from`.
    pub fn duration(&self, from: usize, to: usize) -> f64 {
        self.distances[from][to] + if from == 0 { 0.0 } else { 2.5 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depot {
    /// Flow is conserved at the customers only, or at the depot too.
    Open,
    Conserved,
    /// A row for the start and one for the end, with an arc between them for an idle vehicle.
    StartAndEnd,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Visits {
    ByArcs,
    /// in = y and out = y
    Halves,
    /// in = out and out = y
    Beside,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Departure {
    Required,
    Optional,
    /// A binary with a cost equals the departures, or allows them, or opens the capacity.
    EqualsSwitch,
    BelowSwitch,
    SwitchedCapacity,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Carried {
    Order,
    WholeOrder,
    UnboundedOrder,
    Load,
    LoadLeft,
    /// Desrochers and Laporte's.
    LiftedLoad,
    /// With the least M, and without the rows and arcs that the windows make needless.
    TightTime,
    TimeWithWindowRows,
    /// The windows hold only if the customer is visited.
    ConditionalTime,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    Private,
    /// One time or load for all vehicles: in a row for each, or in one row over their sum.
    RowEach,
    Summed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Service {
    Once,
    AtLeastOnce,
    OrPenalty,
}

/// What makes a block no exact match.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    SmallBigM,
    /// Two customers must be on the same route.
    Pairing,
    CostlyLateness,
    /// These allow solutions that are no routes.
    MissingRow,
    TwoDepartures,
}

#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    pub depot: Depot,
    pub visits: Visits,
    pub departure: Departure,
    pub carried: Carried,
    pub sharing: Sharing,
    pub service: Service,
    pub has_length_limit: bool,
    pub vehicles_differ: bool,
    /// Rows say that each vehicle serves no fewer customers than the next.
    pub is_ordered: bool,
    /// Rows are negated and in any order.
    pub is_scrambled: bool,
    pub flaw: Option<Flaw>,
}

impl Spelling {
    pub fn plain(carried: Carried) -> Self {
        Self {
            depot: Depot::Open,
            visits: Visits::ByArcs,
            departure: Departure::Optional,
            carried,
            sharing: Sharing::Private,
            service: Service::Once,
            has_length_limit: false,
            vehicles_differ: false,
            is_ordered: false,
            is_scrambled: false,
            flaw: None,
        }
    }

    pub fn random(seed: u64) -> Self {
        use Carried::*;
        use Departure::*;
        let random = &mut Random::seed_from_u64(!seed);
        let carried = [
            Order,
            WholeOrder,
            UnboundedOrder,
            Load,
            LoadLeft,
            LiftedLoad,
            TightTime,
            TimeWithWindowRows,
            ConditionalTime,
        ];
        let vehicles_differ = random.random_bool(0.3);
        Self {
            depot: *[Depot::Open, Depot::Conserved, Depot::StartAndEnd].choose(random).unwrap(),
            visits: *[Visits::ByArcs, Visits::Halves, Visits::Beside].choose(random).unwrap(),
            departure: *[Required, Optional, EqualsSwitch, BelowSwitch, SwitchedCapacity]
                .choose(random)
                .unwrap(),
            carried: *carried.choose(random).unwrap(),
            sharing: Sharing::Private,
            service: *[Service::Once, Service::Once, Service::AtLeastOnce, Service::OrPenalty]
                .choose(random)
                .unwrap(),
            has_length_limit: random.random_bool(0.3),
            vehicles_differ,
            is_ordered: !vehicles_differ && random.random_bool(0.3),
            is_scrambled: random.random(),
            flaw: None,
        }
    }

    pub fn has_time(&self) -> bool {
        matches!(self.carried, Carried::TightTime | Carried::TimeWithWindowRows | Carried::ConditionalTime)
    }
}
