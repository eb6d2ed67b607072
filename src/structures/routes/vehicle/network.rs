//! The network of a block: a vertex for each row that conserves flow, and an arc for each binary in those rows.

use super::balances::{Balance, Balances, live_terms};
use super::carry::{Carry, homes};
use crate::model::{Model, NONE};

/// As a tail it is where a route starts, and as a head where it ends. The two may be different places.
pub const DEPOT: usize = 0;

#[derive(Clone, Debug)]
pub struct NetworkArc {
    pub tail: usize,
    pub head: usize,
    /// The block's binaries that are 1 if it is taken. The first is the arc itself, unless the vehicle is idle.
    pub columns: Vec<usize>,
}

impl NetworkArc {
    /// Whether it is the whole route of a vehicle that visits nobody.
    pub fn is_idle(&self) -> bool {
        self.tail == DEPOT && self.head == DEPOT
    }

    pub fn is_inner(&self) -> bool {
        self.tail != DEPOT && self.head != DEPOT
    }
}

pub struct Network {
    /// With the depot.
    pub vertices: usize,
    pub arcs: Vec<NetworkArc>,
    /// For each of the block's columns, the arcs whose sum it is.
    pub arcs_of: Vec<Vec<usize>>,
    /// Whether some rows look as if they conserved flow, and do not.
    pub has_further_balances: bool,
}

/// The longest row over arcs that lack one end. They all leave the depot, or all enter it.
fn depot_row(block: &Model, balances: &Balances) -> Vec<usize> {
    let holders = |column: usize| balances.holders[column].len();
    let columns = |row: usize| live_terms(block, row).map(|(column, _)| column);
    let open_ended = |row: usize| columns(row).filter(|&column| holders(column) == 1).collect::<Vec<_>>();
    let rows = (0..block.row_count()).filter(|&row| columns(row).all(|column| holders(column) < 2));
    rows.map(open_ended).max_by_key(Vec::len).unwrap_or_default()
}

/// For each balance, which of its sides holds the arcs that enter. Nothing unless each arc enters one and leaves another.
fn entering_sides(block: &Model, balances: &Balances) -> Option<Vec<usize>> {
    let Balances { rows, holders, .. } = balances;
    let side_of = |row: usize, column: usize| usize::from(rows[row].sides[0].binary_search(&column).is_err());
    let at_depot =
        depot_row(block, balances).into_iter().map(|arc| (holders[arc][0], side_of(holders[arc][0], arc)));
    let mut entering = vec![NONE; rows.len()];
    for (seed, side) in at_depot.chain((0..rows.len()).map(|row| (row, 0))) {
        let mut waiting = Vec::from_iter((entering[seed] == NONE).then_some((seed, side)));
        while let Some((row, side)) = waiting.pop() {
            if entering[row] != NONE {
                (entering[row] == side).then_some(())?;
                continue;
            }
            entering[row] = side;
            for column in rows[row].columns() {
                let enters = side_of(row, column) == side;
                let others = holders[column].iter().filter(|&&other| other != row);
                waiting.extend(others.map(|&other| (other, side_of(other, column) ^ usize::from(enters))));
            }
        }
    }
    Some(entering)
}

/// Without rows such as "the pickup is visited if the delivery is". The arcs at one vertex all carry its time or load.
fn of_one_vertex_each(block: &Model, rows: Vec<Balance>, carries: &[Carry]) -> Vec<Balance> {
    let mut carried = vec![Vec::new(); block.column_count()];
    for carry in carries {
        carried[carry.arc].extend([carry.lesser, carry.greater]);
    }
    let Balances { rows, holders, .. } = Balances::of_rows(rows, block.column_count());
    let is_visit = |column: usize| {
        holders[column].len() > 1 && holders[column].iter().all(|&row| rows[row].sum_for(column).is_some())
    };
    let is_of_one = |row: &&Balance| {
        let levels = || row.columns().map(|arc| &carried[arc]).filter(|levels| !levels.is_empty());
        let is_common = |level: &usize| levels().all(|levels| levels.contains(level));
        levels().next().map_or_else(|| !row.columns().all(is_visit), |first| first.iter().any(is_common))
    };
    rows.iter().filter(is_of_one).cloned().collect()
}

impl Network {
    pub fn of(block: &Model, carries: &[Carry]) -> Option<Self> {
        let mut is_carried = vec![false; block.column_count()];
        for carry in carries {
            is_carried[carry.arc] = true;
        }
        let rows: Vec<Balance> = (0..block.row_count()).filter_map(|row| Balance::of(block, row)).collect();
        let mut balances = Balances::new(block, rows.clone(), &is_carried);
        let has_further_balances = !balances.is_network();
        if has_further_balances {
            balances = Balances::new(block, of_one_vertex_each(block, rows, carries), &is_carried);
            balances.is_network().then_some(())?;
        }

        let mut ends = vec![[DEPOT; 2]; block.column_count()];
        for (vertex, (row, entering)) in
            (1..).zip(balances.rows.iter().zip(entering_sides(block, &balances)?))
        {
            for (side, columns) in row.sides.iter().enumerate() {
                columns.iter().for_each(|&column| ends[column][usize::from(side == entering)] = vertex);
            }
        }
        let arc =
            |(column, [tail, head]): (usize, [usize; 2])| NetworkArc { tail, head, columns: vec![column] };
        let arcs = ends.into_iter().enumerate().map(arc).filter(|arc| !arc.is_idle()).collect();
        let mut network =
            Self { vertices: balances.rows.len() + 1, arcs, arcs_of: Vec::new(), has_further_balances };
        network.index(block.column_count());

        if network.arcs.iter().all(NetworkArc::is_inner) {
            network.make_depot(network.likeliest_depot(carries)?);
        }
        while let Some(gate) = network.gate() {
            network.make_depot(gate);
        }
        for definition in balances.definitions.iter().rev() {
            let terms = definition.sum.iter().map(|&column| &network.arcs_of[column]);
            if terms.clone().all(|arcs| !arcs.is_empty()) {
                network.attach(definition.column, terms.flatten().copied().collect());
            }
        }
        Some(network)
    }

    fn index(&mut self, columns: usize) {
        self.arcs_of = vec![Vec::new(); columns];
        for (number, arc) in self.arcs.iter().enumerate() {
            self.arcs_of[arc.columns[0]].push(number);
        }
    }

    /// From now on the column is the sum of these arcs.
    pub fn attach(&mut self, column: usize, arcs: Vec<usize>) {
        for &arc in &arcs {
            self.arcs[arc].columns.push(column);
        }
        self.arcs_of[column] = arcs;
    }

    /// The rows on its arcs, each with the arc's tail and head. The end of a route has a number of its own here.
    pub fn locate(&self, carries: &[Carry]) -> Vec<(Carry, [usize; 2])> {
        let located = |carry: &Carry| {
            let NetworkArc { tail, head, .. } = self.arcs[*self.arcs_of[carry.arc].first()?];
            Some((*carry, [tail, if head == DEPOT { self.vertices } else { head }]))
        };
        carries.iter().filter_map(located).collect()
    }

    /// Where flow is conserved everywhere: the busiest vertex through which no time, load or order is carried.
    fn likeliest_depot(&self, carries: &[Carry]) -> Option<usize> {
        let located = self.locate(carries);
        let homes = homes(self.arcs_of.len(), &located);
        let mut is_at_end = vec![[false; 2]; homes.len()];
        let mut is_passed = vec![false; self.vertices];
        for (carry, ends) in &located {
            for column in [carry.lesser, carry.greater] {
                if let Some(end) = ends.iter().position(|&end| Some(end) == homes[column]) {
                    is_at_end[column][end] = true;
                    is_passed[ends[end]] |= is_at_end[column] == [true; 2];
                }
            }
        }
        let mut degrees = vec![0; self.vertices];
        for vertex in self.arcs.iter().flat_map(|arc| [arc.tail, arc.head]) {
            degrees[vertex] += 1;
        }
        (1..self.vertices).filter(|&vertex| !is_passed[vertex]).max_by_key(|&vertex| degrees[vertex])
    }

    /// A vertex whose one way in is the only way from the depot, or the reverse. That arc just says "the vehicle is used".
    fn gate(&self) -> Option<usize> {
        let gate = |ends: fn(&NetworkArc) -> [usize; 2]| {
            let mut at_depot = self.arcs.iter().map(ends).filter(|&[near, _]| near == DEPOT);
            let [_, vertex] = at_depot.next().filter(|_| at_depot.next().is_none())?;
            let ways = self.arcs.iter().map(ends).filter(|&[_, far]| far == vertex).count();
            (ways == 1).then_some(vertex)
        };
        gate(|arc| [arc.tail, arc.head]).or_else(|| gate(|arc| [arc.head, arc.tail]))
    }

    /// Forgets that flow is conserved at a vertex.
    fn make_depot(&mut self, vertex: usize) {
        for end in self.arcs.iter_mut().flat_map(|arc| [&mut arc.tail, &mut arc.head]) {
            *end = if *end == vertex { DEPOT } else { *end - usize::from(*end > vertex) };
        }
        self.vertices -= 1;
        self.arcs.retain(|arc| !arc.is_idle());
        self.index(self.arcs_of.len());
    }

    /// The numbers of the arcs that leave the depot, and of those that enter it.
    pub fn at_depot(&self) -> [Vec<usize>; 2] {
        let all = || 0..self.arcs.len();
        [
            all().filter(|&arc| self.arcs[arc].tail == DEPOT).collect(),
            all().filter(|&arc| self.arcs[arc].head == DEPOT).collect(),
        ]
    }
}
