//! What the rows say of a route's time, load and length, as resources that arcs consume.

use std::collections::BTreeMap;

use super::arc_sum::ArcSum;
use super::carry::{Carry, Inequality, homes};
use super::network::{DEPOT, Network, NetworkArc};
use crate::model::numeric::FAR;
use crate::model::{FEASIBILITY_TOLERANCE, Model, components};

/// What an arc does to one resource. The level at its tail must be at most `latest`. It then rises by `consumption`,
/// and further to `earliest` if it is still below that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Passage {
    pub consumption: f64,
    pub earliest: f64,
    pub latest: f64,
}

impl Passage {
    /// Of an arc about which the rows say nothing.
    pub const FREE: Self =
        Self { consumption: f64::NEG_INFINITY, earliest: f64::NEG_INFINITY, latest: f64::INFINITY };
}

/// One passage for each arc.
pub type Resource = Vec<Passage>;

/// A knapsack row. Nothing if an arc between two customers has a negative weight.
pub fn of_knapsack(network: &Network, sum: &ArcSum) -> Option<Resource> {
    let passage = |(number, arc): (usize, &NetworkArc)| {
        let weight = sum.weight(number);
        match (arc.tail, arc.head) {
            (DEPOT, _) => Some(Passage { earliest: weight, ..Passage::FREE }),
            (_, DEPOT) => Some(Passage { latest: sum.limit - weight, ..Passage::FREE }),
            _ => (weight >= 0.0).then_some(Passage { consumption: weight, ..Passage::FREE }),
        }
    };
    network.arcs.iter().enumerate().map(passage).collect()
}

/// The number of stops, for networks in which nothing else keeps a path from going on for ever.
pub fn of_stops(network: &Network) -> Resource {
    let passage = Passage { consumption: 1.0, earliest: 1.0, latest: (network.vertices - 1) as f64 };
    vec![passage; network.arcs.len()]
}

/// The range of a column, or of its negative.
#[derive(Clone, Copy)]
struct Window {
    lower: f64,
    upper: f64,
}

impl Default for Window {
    fn default() -> Self {
        Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY }
    }
}

impl Window {
    /// Narrowed by `coefficient` · level ≤ `limit`.
    fn within(self, coefficient: f64, limit: f64) -> Self {
        if coefficient > 0.0 {
            Self { upper: self.upper.min(limit / coefficient), ..self }
        } else {
            Self { lower: self.lower.max(limit / coefficient), ..self }
        }
    }
}

/// A column at each vertex, whose level is carried from one to the next.
pub struct Potential {
    /// −1 if the columns fall along the arcs, as the load that is left does. The levels are then their negatives.
    pub sign: f64,
    /// The customers' columns with their vertices.
    vertex_of: BTreeMap<usize, usize>,
    /// For each arc, the window at its tail and at its head, and how far the level must rise between them.
    windows: Vec<[Window; 2]>,
    gaps: Vec<f64>,
}

/// The ranges of the columns, with what rows of one term say.
fn column_windows(block: &Model, inequalities: &[Inequality]) -> Vec<Window> {
    let mut windows: Vec<Window> =
        block.all_bounds().into_iter().map(|(lower, upper)| Window { lower, upper }).collect();
    for Inequality { flags, others, limit, .. } in inequalities {
        if let ([], &[(column, value)]) = (&flags[..], &others[..]) {
            windows[column] = windows[column].within(value, *limit);
        }
    }
    windows
}

/// The block's potentials, and for each column whether it has been placed at a vertex.
pub fn potentials(
    block: &Model,
    network: &Network,
    inequalities: &[Inequality],
    carries: &[Carry],
) -> (Vec<Potential>, Vec<bool>) {
    let located = network.locate(carries);
    let homes = homes(block.column_count(), &located);
    let windows = column_windows(block, inequalities);
    let is_placed = |&place: &usize| {
        let (carry, [tail, head]) = located[place];
        let ends = [homes[carry.lesser], homes[carry.greater]];
        ends == [Some(tail), Some(head)] || ends == [Some(head), Some(tail)]
    };
    let columns_of = |place: usize| {
        let (carry, _) = located[place];
        [carry.lesser, carry.greater].into_iter()
    };
    let (families, _) = components(homes.len(), (0..located.len()).filter(is_placed), columns_of);

    let mut found = Vec::new();
    for (family, sign) in families.iter().flat_map(|family| [(family, 1.0), (family, -1.0)]) {
        let rises =
            |&(carry, [tail, _]): &(Carry, [usize; 2])| (homes[carry.lesser] == Some(tail)) == (sign > 0.0);
        let carries: Vec<Carry> =
            family.iter().map(|&place| located[place]).filter(rises).map(|(carry, _)| carry).collect();
        if carries.iter().any(|carry| carry.gap > 0.0) {
            found.extend(Potential::new(block, network, &carries, sign, &windows));
        }
    }
    (found, homes.iter().map(Option::is_some).collect())
}

impl Potential {
    /// Nothing if a customer has two of its columns.
    fn new(
        block: &Model,
        network: &Network,
        carries: &[Carry],
        sign: f64,
        ranges: &[Window],
    ) -> Option<Self> {
        let window = |column: usize| {
            let Window { lower, upper } = ranges[column];
            if sign > 0.0 { ranges[column] } else { Window { lower: -upper, upper: -lower } }
        };
        let mut windows = vec![[Window::default(); 2]; network.arcs.len()];
        let mut gaps = vec![f64::NEG_INFINITY; network.arcs.len()];
        let mut column_at = vec![None; network.vertices];
        for &Carry { arc, lesser, greater, gap } in carries {
            let arc = network.arcs_of[arc][0];
            let columns = if sign > 0.0 { [lesser, greater] } else { [greater, lesser] };
            for (vertex, column) in [network.arcs[arc].tail, network.arcs[arc].head].into_iter().zip(columns)
            {
                (vertex == DEPOT || *column_at[vertex].get_or_insert(column) == column).then_some(())?;
            }
            let is_whole = block.integer[lesser] && block.integer[greater];
            let gap = if is_whole { (gap - FEASIBILITY_TOLERANCE).ceil() } else { gap };
            if gap > gaps[arc] {
                gaps[arc] = gap;
                windows[arc] = columns.map(window);
            }
        }
        for (arc, windows) in network.arcs.iter().zip(&mut windows) {
            for (vertex, at_end) in [arc.tail, arc.head].into_iter().zip(windows) {
                *at_end = column_at[vertex].map_or(*at_end, window);
            }
        }
        let placed = column_at.into_iter().enumerate().filter_map(|(vertex, column)| Some((column?, vertex)));
        Some(Self { sign, vertex_of: placed.collect(), windows, gaps })
    }

    /// Modellers leave out a row that the windows imply.
    fn consumption(&self, arc: usize) -> f64 {
        let [tail, head] = self.windows[arc];
        self.gaps[arc].max(head.lower - tail.upper)
    }

    /// Whether the level rises around every cycle of customers, so that there is no subtour and no second visit.
    pub fn rules_out_cycles(&self, network: &Network) -> bool {
        let mut distances = vec![0f64; network.vertices];
        let relax_all = |_| {
            let mut has_changed = false;
            for (number, arc) in network.arcs.iter().enumerate().filter(|(_, arc)| arc.is_inner()) {
                let rise = self.consumption(number).max(-FAR) - 10.0 * FEASIBILITY_TOLERANCE;
                if distances[arc.tail] + rise < distances[arc.head] {
                    distances[arc.head] = distances[arc.tail] + rise;
                    has_changed = true;
                }
            }
            has_changed
        };
        !(0..network.vertices).all(relax_all)
    }

    /// Takes a row with one of its columns and some arcs, such as a window that holds only if the customer is visited.
    /// The block's solutions must be known to be routes.
    pub fn narrow(&mut self, block: &Model, network: &Network, at_depot: &[Vec<usize>; 2], row: &Inequality) {
        let [(column, value)] = row.others[..] else { return };
        let Some(&vertex) = self.vertex_of.get(&column).filter(|_| !row.flags.is_empty()) else { return };
        let sum = ArcSum::new(block, network, row);
        let least = sum.least(1.0, network, at_depot);
        for (number, arc) in network.arcs.iter().enumerate() {
            if let Some(end) = [arc.tail, arc.head].iter().position(|&end| end == vertex) {
                let window = &mut self.windows[number][end];
                *window =
                    window.within(self.sign * value, sum.limit - sum.weight(number) - least.beside(arc));
            }
        }
    }

    /// Whether the customers' columns have different upper ends.
    pub fn has_windows(&self, network: &Network) -> bool {
        let mut ends = vec![f64::INFINITY; network.vertices];
        for (arc, windows) in network.arcs.iter().zip(&self.windows) {
            for (vertex, window) in [arc.tail, arc.head].into_iter().zip(windows) {
                ends[vertex] = ends[vertex].min(if self.sign > 0.0 { window.upper } else { -window.lower });
            }
        }
        ends[1..].iter().any(|&end| end != ends[1])
    }

    pub fn resource(&self) -> Resource {
        let passage = |(arc, &[tail, head]): (usize, &[Window; 2])| {
            let consumption = self.consumption(arc);
            Passage {
                consumption,
                earliest: head.lower.max(tail.lower + consumption),
                latest: tail.upper.min(head.upper - consumption),
            }
        };
        self.windows.iter().enumerate().map(passage).collect()
    }
}
