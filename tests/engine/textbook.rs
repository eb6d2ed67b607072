//! Random models of the kinds that people bring, written as a modeller would and with no blocks marked.

use rand::{Rng, SeedableRng};
use slblr::{Column, Model, Sense};

pub struct Dice(rand_xoshiro::Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(SeedableRng::seed_from_u64(seed))
    }

    pub fn whole(&mut self, range: std::ops::Range<i32>) -> f64 {
        f64::from(self.0.random_range(range))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    fn list(&mut self, count: usize, range: std::ops::Range<i32>) -> Vec<f64> {
        (0..count).map(|_| self.whole(range.clone())).collect()
    }
}

fn ones(columns: &[Column]) -> impl Iterator<Item = (Column, f64)> {
    columns.iter().map(|&column| (column, 1.0))
}

/// `single` serves each customer from one site. `count` limits the open sites.
pub fn location(seed: u64, sites: usize, customers: usize, single: bool, count: Option<f64>) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Minimize));
    let (demands, mut served, mut switches) =
        (dice.list(customers, 5..35), vec![Vec::new(); customers], Vec::new());
    let room = (3.0 * demands.iter().sum::<f64>() / sites as f64) as i32;
    for site in 0..sites {
        let open = model.add_binary(format!("open_{site}"), dice.whole(100..400));
        let mut load = vec![(open, -dice.whole(room / 2..room * 3 / 2))];
        for (customer, &demand) in demands.iter().enumerate() {
            let (name, cost) = (format!("serve_{site}_{customer}"), dice.whole(1..100));
            let share = if single {
                model.add_binary(name, cost)
            } else {
                model.add_continuous(name, cost, 0.0..=1.0)
            };
            model.add_row(format!("link_{site}_{customer}"), [(share, 1.0), (open, -1.0)], ..=0.0);
            load.push((share, demand));
            served[customer].push(share);
        }
        model.add_row(format!("room_{site}"), load, ..=0.0);
        switches.push(open);
    }
    for (customer, shares) in served.iter().enumerate() {
        model.add_row(format!("demand_{customer}"), ones(shares), 1.0..=1.0);
    }
    count.into_iter().for_each(|count| _ = model.add_row("count", ones(&switches), ..=count));
    model
}

/// Each commodity crosses a complete graph, whose arcs have fixed costs and capacities.
pub fn network(seed: u64, nodes: usize, commodities: usize) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Minimize));
    let (amounts, mut balances) = (dice.list(commodities, 5..25), vec![vec![Vec::new(); nodes]; commodities]);
    for (from, to) in (0..nodes * nodes).map(|arc| (arc / nodes, arc % nodes)).filter(|arc| arc.0 != arc.1) {
        let (open, cost) =
            (model.add_binary(format!("open_{from}_{to}"), dice.whole(50..300)), dice.whole(1..9));
        let mut load = vec![(open, -dice.whole(20..60))];
        for (k, &amount) in amounts.iter().enumerate() {
            let flow = model.add_continuous(format!("flow_{from}_{to}_{k}"), cost, 0.0..);
            model.add_row(format!("link_{from}_{to}_{k}"), [(flow, 1.0), (open, -amount)], ..=0.0);
            load.push((flow, 1.0));
            balances[k][from].push((flow, 1.0));
            balances[k][to].push((flow, -1.0));
        }
        model.add_row(format!("room_{from}_{to}"), load, ..=0.0);
    }
    for (k, rows) in balances.into_iter().enumerate() {
        let (source, sink) = (k % nodes, (k + dice.whole(1..nodes as i32) as usize) % nodes);
        for (node, terms) in rows.into_iter().enumerate() {
            let supply = amounts[k] * (f64::from(node == source) - f64::from(node == sink));
            model.add_row(format!("balance_{k}_{node}"), terms, supply..=supply);
        }
    }
    model
}

/// With setup times. `largest_lot` below the remaining demand takes a block away from Wagner and Whitin.
pub fn lot_sizing(seed: u64, items: usize, periods: usize, largest_lot: f64) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Minimize));
    let mut loads = vec![Vec::new(); periods];
    for item in 0..items {
        let demands: Vec<f64> = dice.list(periods, -10..60).into_iter().map(|own| own.max(0.0)).collect();
        let (setup_cost, holding, setup_time, mut carried) =
            (dice.whole(50..300), dice.whole(1..4), dice.whole(5..15), None);
        for (t, &demand) in demands.iter().enumerate() {
            let make = model.add_continuous(format!("make_{item}_{t}"), 0.0, 0.0..);
            let setup = model.add_binary(format!("setup_{item}_{t}"), setup_cost);
            let stock = model.add_continuous(format!("stock_{item}_{t}"), holding, 0.0..);
            let terms = [(make, 1.0), (stock, -1.0)].into_iter().chain(carried.replace((stock, 1.0)));
            model.add_row(format!("balance_{item}_{t}"), terms, demand..=demand);
            let most = demands[t..].iter().sum::<f64>().clamp(1.0, largest_lot);
            model.add_row(format!("lot_{item}_{t}"), [(make, 1.0), (setup, -most)], ..=0.0);
            loads[t].extend([(make, 1.0), (setup, setup_time)]);
        }
    }
    for (t, load) in loads.into_iter().enumerate() {
        model.add_row(format!("capacity_{t}"), load, ..=42.0 * items as f64);
    }
    model
}

/// Servers are placed first. Then each scenario's clients are served, and overflow is paid for.
pub fn scenarios(seed: u64, servers: usize, clients: usize, scenarios: usize) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Minimize));
    let open: Vec<Column> =
        (0..servers).map(|j| model.add_binary(format!("open_{j}"), dice.whole(20..60))).collect();
    model.add_row("budget", ones(&open), ..=servers as f64 - 1.0);
    let (sizes, weight) = (dice.list(servers * clients, 1..25), 1.0 / scenarios as f64);
    for s in 0..scenarios {
        let mut served = vec![Vec::new(); clients];
        for (j, &open) in open.iter().enumerate() {
            let overflow = model.add_continuous(format!("overflow_{j}_{s}"), 50.0 * weight, 0.0..);
            let mut load = vec![(open, -4.0 * clients as f64), (overflow, -1.0)];
            for (i, &size) in sizes[j * clients..][..clients].iter().enumerate() {
                served[i].push(model.add_binary(format!("serve_{i}_{j}_{s}"), -size * weight));
                load.push((served[i][j], size));
            }
            model.add_row(format!("room_{j}_{s}"), load, ..=0.0);
        }
        for (i, columns) in served.iter().enumerate() {
            let present = dice.whole(0..3).min(1.0);
            model.add_row(format!("client_{i}_{s}"), ones(columns), present..=present);
        }
    }
    model
}

pub fn covering(seed: u64, rows: usize, columns: usize) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Minimize));
    let sets: Vec<Column> =
        (0..columns).map(|j| model.add_binary(format!("set_{j}"), dice.whole(5..30))).collect();
    for row in 0..rows {
        let members = sets.iter().enumerate().filter(|&(j, _)| j == row || dice.whole(0..12) == 0.0);
        model.add_row(format!("cover_{row}"), members.map(|(_, &set)| (set, 1.0)), 1.0..);
    }
    model
}

/// The items are cut from `full` bins, three from each, and half as many bins again are on offer.
pub fn bin_packing(seed: u64, full: usize) -> Model {
    let cuts = Dice::new(seed).list(2 * full, 25..40);
    let sizes: Vec<f64> = cuts.chunks(2).flat_map(|cut| [cut[0], cut[1], 100.0 - cut[0] - cut[1]]).collect();
    bins(&sizes, &vec![(100.0, 1.0); full * 3 / 2])
}

/// Each bin on offer has a capacity and a cost.
pub fn bins(sizes: &[f64], on_offer: &[(f64, f64)]) -> Model {
    let (mut model, mut places) = (Model::new(Sense::Minimize), vec![Vec::new(); sizes.len()]);
    for (bin, &(capacity, cost)) in on_offer.iter().enumerate() {
        let mut load = vec![(model.add_binary(format!("used_{bin}"), cost), -capacity)];
        for (item, &size) in sizes.iter().enumerate() {
            places[item].push(model.add_binary(format!("put_{item}_{bin}"), 0.0));
            load.push((places[item][bin], size));
        }
        model.add_row(format!("room_{bin}"), load, ..=0.0);
    }
    places
        .iter()
        .enumerate()
        .for_each(|(item, own)| _ = model.add_row(format!("item_{item}"), ones(own), 1.0..=1.0));
    model
}

/// A temporal knapsack: each task holds some of one resource for a few periods.
pub fn chain(seed: u64, periods: usize) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Maximize));
    let mut loads = vec![Vec::new(); periods];
    for task in 0..2 * periods {
        let (taken, size) =
            (model.add_binary(format!("take_{task}"), dice.whole(1..100)), dice.whole(10..60));
        let length = dice.whole(2..6) as usize;
        loads.iter_mut().skip(task / 2).take(length).for_each(|load| load.push((taken, size)));
    }
    loads
        .into_iter()
        .enumerate()
        .for_each(|(t, load)| _ = model.add_row(format!("room_{t}"), load, ..=100.0));
    model
}

/// Rolls of length 100 are cut into pieces of each size, as often as it is in demand. With `ordered`, roll k is used first.
pub fn cutting(seed: u64, sizes: usize, rolls: usize, ordered: bool) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Minimize));
    let lengths = dice.list(sizes, 18..60);
    let mut pieces = vec![Vec::new(); sizes];
    let mut last_used = None;
    for roll in 0..rolls {
        let used = model.add_binary(format!("used_{roll}"), 1.0);
        let mut load = vec![(used, -100.0)];
        for (size, &length) in lengths.iter().enumerate() {
            pieces[size].push(model.add_integer(
                format!("cut_{size}_{roll}"),
                0.0,
                0.0..=(100.0 / length).floor(),
            ));
            load.push((pieces[size][roll], length));
        }
        model.add_row(format!("length_{roll}"), load, ..=0.0);
        if let Some(before) = last_used.replace(used).filter(|_| ordered) {
            model.add_row(format!("order_{roll}"), [(before, 1.0), (used, -1.0)], 0.0..);
        }
    }
    for (size, cut) in pieces.iter().enumerate() {
        let demand = dice.whole(1..(3 * rolls / sizes) as i32 + 2);
        model.add_row(format!("demand_{size}"), ones(cut), demand..);
    }
    model
}

/// Half of all pairs of vertices are neighbours. With a `penalty`, a vertex may go without a colour.
pub fn colouring(seed: u64, vertices: usize, colours: usize, penalty: Option<f64>) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Minimize));
    let pairs = (0..vertices).flat_map(|a| (0..a).map(move |b| (a, b)));
    let edges: Vec<(usize, usize)> = pairs.filter(|&(a, b)| a == b + 1 || dice.below(2) == 0).collect();
    let mut painted = vec![Vec::new(); vertices];
    for colour in 0..colours {
        let used = model.add_binary(format!("used_{colour}"), 1.0);
        for (vertex, columns) in painted.iter_mut().enumerate() {
            columns.push(model.add_binary(format!("paint_{vertex}_{colour}"), 0.0));
        }
        for &(a, b) in &edges {
            let terms = [(painted[a][colour], 1.0), (painted[b][colour], 1.0), (used, -1.0)];
            model.add_row(format!("edge_{a}_{b}_{colour}"), terms, ..=0.0);
        }
    }
    for (vertex, columns) in painted.iter().enumerate() {
        let missed = penalty.map(|cost| (model.add_continuous(format!("missed_{vertex}"), cost, 0.0..), 1.0));
        model.add_row(format!("vertex_{vertex}"), ones(columns).chain(missed), 1.0..=1.0);
    }
    model
}

/// Two shifts a day, with penalties for missing the cover. Nurses have so many `kinds` of wishes.
pub fn roster(seed: u64, nurses: usize, days: usize, kinds: usize) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Minimize));
    let wishes: Vec<Vec<f64>> = (0..kinds).map(|_| dice.list(2 * days, 0..6)).collect();
    let mut cover = vec![Vec::new(); 2 * days];
    for nurse in 0..nurses {
        let costs = wishes[nurse % kinds].iter().enumerate();
        let works: Vec<Column> =
            costs.map(|(shift, &cost)| model.add_binary(format!("works_{nurse}_{shift}"), cost)).collect();
        for (shift, pair) in works.windows(2).enumerate() {
            model.add_row(format!("rest_{nurse}_{shift}"), ones(pair), ..=1.0);
        }
        for (day, run) in works.windows(8).step_by(2).enumerate() {
            model.add_row(format!("run_{nurse}_{day}"), ones(run), ..=3.0);
        }
        let minutes = works.iter().copied().zip([8.0, 11.0].into_iter().cycle());
        model.add_row(format!("hours_{nurse}"), minutes, 4.0 * days as f64..=5.3 * days as f64);
        for (columns, column) in cover.iter_mut().zip(works) {
            columns.push(column);
        }
    }
    for (shift, columns) in cover.iter().enumerate() {
        let under = model.add_continuous(format!("under_{shift}"), 100.0, 0.0..);
        let over = model.add_continuous(format!("over_{shift}"), 1.0, 0.0..);
        let need = (nurses / 3) as f64 + dice.whole(-1..2);
        model.add_row(
            format!("cover_{shift}"),
            ones(columns).chain([(under, 1.0), (over, -1.0)]),
            need..=need,
        );
    }
    model
}

/// Weighted tardiness on one machine, with a binary for each job and start.
pub fn tardiness(seed: u64, jobs: usize) -> Model {
    let (dice, mut model) = (&mut Dice::new(seed), Model::new(Sense::Minimize));
    let lengths = dice.list(jobs, 1..12);
    let horizon = lengths.iter().sum::<f64>() as usize;
    let mut running = vec![Vec::new(); horizon];
    for (job, length) in lengths.into_iter().map(|length| length as usize).enumerate() {
        let (weight, due) = (dice.whole(1..10), dice.whole(0..horizon as i32 / 2));
        let mut starts = Vec::new();
        for start in 0..=horizon - length {
            let cost = weight * ((start + length) as f64 - due).max(0.0);
            starts.push(model.add_binary(format!("start_{job}_{start}"), cost));
            for columns in &mut running[start..start + length] {
                columns.push(starts[start]);
            }
        }
        model.add_row(format!("job_{job}"), ones(&starts), 1.0..=1.0);
    }
    for (period, columns) in running.iter().enumerate() {
        model.add_row(format!("machine_{period}"), ones(columns), ..=1.0);
    }
    model
}
