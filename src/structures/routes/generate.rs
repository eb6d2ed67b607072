//! Random routing problems in LP format, written as the textbook's three-index model.

use rand::{Rng, SeedableRng};

use crate::work::Random;

/// How long a vehicle stays with a customer.
const SERVICE: u32 = 10;

#[derive(Clone, Copy)]
struct Place {
    east: f64,
    north: f64,
    demand: u32,
    opens: u32,
    closes: u32,
}

struct Instance {
    /// The depot is the first.
    places: Vec<Place>,
    vehicles: usize,
    capacity: u32,
    has_windows: bool,
}

/// Terms, on lines that every reader takes.
fn wrapped(terms: impl Iterator<Item = String>) -> String {
    let lines: Vec<String> = Vec::from_iter(terms).chunks(8).map(|line| line.join(" ")).collect();
    lines.join("\n    ").trim_start_matches("+ ").to_owned()
}

impl Instance {
    /// Customers lie in a square around the depot. The capacity and the windows allow a plan that sweeps round it.
    fn new(customers: usize, vehicles: usize, window: Option<u32>, seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let depot = Place { east: 0.0, north: 0.0, demand: 0, opens: 0, closes: 0 };
        let customer = |_| {
            let [east, north] = [(); 2].map(|()| f64::from(random.random_range(-50..=50)));
            Place { east, north, demand: random.random_range(5..=25), ..depot }
        };
        let places = [depot].into_iter().chain((0..customers).map(customer)).collect();
        let mut instance = Self { places, vehicles, capacity: 0, has_windows: window.is_some() };

        let mut swept: Vec<usize> = (1..=customers).collect();
        let bearing = |place: usize| instance.places[place].north.atan2(instance.places[place].east);
        swept.sort_by(|&a, &b| bearing(a).total_cmp(&bearing(b)));
        let width = window.unwrap_or(0);
        for route in swept.chunks(customers.div_ceil(vehicles)) {
            let mut time = 0;
            for (&last, &stop) in [0].iter().chain(route).zip(route) {
                time += instance.duration(last, stop);
                let opens = time.saturating_sub(random.random_range(0..=width));
                instance.places[stop] = Place { opens, closes: opens + width, ..instance.places[stop] };
            }
            instance.capacity =
                instance.capacity.max(route.iter().map(|&stop| instance.places[stop].demand).sum());
        }
        instance
    }

    fn distance(&self, from: usize, to: usize) -> u32 {
        let [from, to] = [self.places[from], self.places[to]];
        ((from.east - to.east).powi(2) + (from.north - to.north).powi(2)).sqrt().round() as u32
    }

    fn duration(&self, from: usize, to: usize) -> u32 {
        self.distance(from, to) + if from == 0 { 0 } else { SERVICE }
    }

    /// Without those that would always be late.
    fn arcs(&self) -> Vec<[usize; 2]> {
        let all = 0..self.places.len();
        let is_in_time = |&[from, to]: &[usize; 2]| {
            let is_timed = self.has_windows && from != 0 && to != 0;
            !is_timed || self.places[from].opens + self.duration(from, to) <= self.places[to].closes
        };
        let pairs = all.clone().flat_map(|from| all.clone().map(move |to| [from, to]));
        pairs.filter(|[from, to]| from != to).filter(is_in_time).collect()
    }

    /// The big-M row of vehicle `k` on an arc to a customer.
    fn carry(&self, [i, j]: [usize; 2], k: usize) -> Option<String> {
        if self.has_windows {
            let limit = self.places[i].closes.saturating_sub(self.places[j].opens);
            let big_m = limit + self.duration(i, j);
            Some(format!(" time_{i}_{j}_{k}: t_{i}_{k} - t_{j}_{k} + {big_m} x_{i}_{j}_{k} <= {limit}"))
        } else {
            let limit = self.capacity - self.places[j].demand;
            let big_m = self.capacity;
            (i != 0).then(|| {
                format!(" load_{i}_{j}_{k}: u_{i}_{k} - u_{j}_{k} + {big_m} x_{i}_{j}_{k} <= {limit}")
            })
        }
    }

    /// The rows of vehicle `k`.
    fn block(&self, arcs: &[[usize; 2]], k: usize) -> Vec<String> {
        let leaving = |place: usize| {
            arcs.iter().filter(move |[i, _]| *i == place).map(|[i, j]| format!("+ x_{i}_{j}_{k}"))
        };
        let entering = |place: usize| {
            arcs.iter().filter(move |[_, j]| *j == place).map(|[i, j]| format!("- x_{i}_{j}_{k}"))
        };
        let mut rows = vec![format!(" depart_{k}: {} <= 1", wrapped(leaving(0)))];
        for i in 1..self.places.len() {
            rows.push(format!(" flow_{i}_{k}: {} = 0", wrapped(leaving(i).chain(entering(i)))));
        }
        let to_customers = || arcs.iter().filter(|[_, j]| *j != 0);
        let loads = to_customers().map(|&[i, j]| format!("+ {} x_{i}_{j}_{k}", self.places[j].demand));
        rows.push(format!(" capacity_{k}: {} <= {}", wrapped(loads), self.capacity));
        rows.extend(to_customers().filter_map(|&arc| self.carry(arc, k)));
        rows
    }

    fn bounds(&self, k: usize) -> impl Iterator<Item = String> {
        self.places.iter().enumerate().filter_map(move |(i, place)| match self.has_windows {
            true => Some(format!(" {} <= t_{i}_{k} <= {}", place.opens, place.closes)),
            false => (i > 0).then(|| format!(" {} <= u_{i}_{k} <= {}", place.demand, self.capacity)),
        })
    }

    fn lines(&self) -> Vec<String> {
        let arcs = self.arcs();
        let vehicles = || 1..=self.vehicles;
        let all = || vehicles().flat_map(|k| arcs.iter().map(move |&[i, j]| [i, j, k]));
        let carried = if self.has_windows { "t_i_k: when it reaches i." } else { "u_i_k: its load after i." };
        let mut lines = vec![
            format!(
                "\\ Vehicle routing. The depot is 0.\n\\ x_i_j_k: k drives from i to j.\n\\ {carried}\nMinimize"
            ),
            format!(
                " distance: {}",
                wrapped(all().map(|[i, j, k]| format!("+ {} x_{i}_{j}_{k}", self.distance(i, j))))
            ),
            "Subject To".to_owned(),
        ];
        for customer in 1..self.places.len() {
            let entering =
                all().filter(|&[_, j, _]| j == customer).map(|[i, j, k]| format!("+ x_{i}_{j}_{k}"));
            lines.push(format!(" visit_{customer}: {} = 1", wrapped(entering)));
        }
        lines.extend(vehicles().flat_map(|k| self.block(&arcs, k)));
        lines.push("Bounds".to_owned());
        lines.extend(vehicles().flat_map(|k| self.bounds(k)));
        lines.push(format!("Binaries\n {}\nEnd\n", wrapped(all().map(|[i, j, k]| format!("x_{i}_{j}_{k}")))));
        lines
    }
}

/// `window` is the width of the time windows, if there are any. The same arguments give the same model, and it has a solution.
pub fn write(customers: usize, vehicles: usize, window: Option<u32>, seed: u64) -> String {
    Instance::new(customers, vehicles, window, seed).lines().join("\n")
}
