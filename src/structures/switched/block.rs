//! All switched knapsacks of a model as one block, under one row over their switches.
//!
//! That row is a count or a budget of the model's own, or else says that the open capacity must cover the demand. Pricing
//! the latter would add nothing, while keeping it closes much of the duality gap (Cornuéjols, Sridharan and Thizy, 1991).

use super::knapsack::{Choice, SwitchedKnapsack};
use super::site::{OpenCost, Site};
use crate::engine::relaxation::{Block, Coupling, Flip, Infeasible, Offer, Prices, Totals};
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::{Layout, Model, Sparse};
use crate::structures::subproblem_for;

/// Items are priced in this many passes at most, one for each of their coupling entries.
const MOST_ENTRIES: usize = 4;

pub struct Switches {
    sites: Vec<Site>,
    /// Decides the switches.
    master: Box<dyn Subproblem>,
    /// The coupling row that it keeps, unless that is the one on capacity.
    pub kept_row: Option<usize>,
    /// For each switch: its bounds in the model and now, its priced cost, and its value.
    widest: Vec<(f64, f64)>,
    bounds: Vec<(f64, f64)>,
    worth: Vec<f64>,
    trial: Vec<f64>,
    current: Vec<f64>,
    solved: bool,
    /// Room for the items of any site.
    scratch: Vec<Choice>,
}

/// Over the model's columns. Nothing unless every block is one.
pub fn switched_knapsacks(model: &Model, layout: &Layout) -> Option<Vec<SwitchedKnapsack>> {
    if layout.block_rows.len() <= 1 || !layout.linking_columns.is_empty() {
        return None;
    }
    let mut knapsacks = Vec::new();
    for (rows, columns) in layout.block_rows.iter().zip(&layout.block_columns) {
        let mut knapsack = SwitchedKnapsack::of(&model.block(rows, columns))?;
        knapsack.switch = columns[knapsack.switch];
        for item in &mut knapsack.items {
            item.column = columns[item.column];
        }
        knapsacks.push(knapsack);
    }
    let mut heights = vec![0; model.column_count()];
    for (column, _) in layout.coupling_rows.iter().flat_map(|&row| model.matrix.line(row)) {
        heights[column] += 1;
    }
    let are_short = knapsacks
        .iter()
        .flat_map(|knapsack| &knapsack.items)
        .all(|item| heights[item.column] <= MOST_ENTRIES);
    are_short.then_some(knapsacks)
}

/// The least room that the coupling rows make the items take up, if each item is in one row.
fn demand(sites: &[Site], coupling: &Coupling, lengths: &[usize]) -> f64 {
    // For each row: how many items serve it, and the least room that one unit of it takes.
    let mut servers = vec![0; coupling.count()];
    let mut unit_size = vec![f64::INFINITY; coupling.count()];
    for site in sites.iter().filter(|site| site.entries.len() == 1) {
        for (entry, size) in site.entries[0].iter().zip(&site.knapsack.sizes) {
            if entry.value > 0.0 {
                let row = entry.row as usize;
                servers[row] += 1;
                unit_size[row] = unit_size[row].min(size / entry.value);
            }
        }
    }
    let needs_items =
        |&row: &usize| servers[row] == lengths[row] && lengths[row] > 0 && coupling.lower[row] > 0.0;
    (0..coupling.count()).filter(needs_items).map(|row| coupling.lower[row] * unit_size[row]).sum()
}

/// The switches under the one row that is kept, and that row's number if it is a coupling row.
fn master(
    sites: &[Site],
    coupling: &Coupling,
    by_column: &Sparse,
) -> Option<(Box<dyn Subproblem>, Option<usize>)> {
    let mut lengths = vec![0; coupling.count()];
    for &row in &by_column.indices {
        lengths[row as usize] += 1;
    }
    let mut terms = vec![Vec::new(); coupling.count()];
    for (number, site) in sites.iter().enumerate() {
        for &(row, value) in &site.switch_entries {
            terms[row].push((number, value));
        }
    }
    let under = |terms: &[(usize, f64)], sides: (f64, f64)| {
        let mut model = Model::default();
        for _ in sites {
            model.add_binary("", 0.0);
        }
        model.push_row("", terms.iter().copied(), sides);
        subproblem_for(&model)
    };
    let capacities: Vec<_> = sites.iter().map(|site| site.knapsack.capacity).enumerate().collect();
    let is_over_switches = |&row: &usize| terms[row].len() == lengths[row] && lengths[row] == sites.len();
    let covering = || under(&capacities, ((1.0 - 1e-9) * demand(sites, coupling, &lengths), f64::INFINITY));
    (0..lengths.len())
        .filter(is_over_switches)
        .find_map(|row| Some((under(&terms[row], (coupling.lower[row], coupling.upper[row]))?, Some(row))))
        .or_else(|| Some((covering()?, None)))
}

impl Switches {
    /// The knapsacks' columns are the model's. `by_column` holds every column's entries in the coupling rows.
    pub fn new(
        knapsacks: Vec<SwitchedKnapsack>,
        model: &Model,
        coupling: &Coupling,
        by_column: &Sparse,
    ) -> Option<Self> {
        let sites: Vec<Site> =
            knapsacks.into_iter().map(|knapsack| Site::new(knapsack, model, by_column)).collect();
        let count = sites.len();
        let most_items = sites.iter().map(|site| site.knapsack.items.len()).max()?;
        let (master, kept_row) = master(&sites, coupling, by_column)?;
        Some(Self {
            sites,
            master,
            kept_row,
            widest: vec![(0.0, 1.0); count],
            bounds: vec![(0.0, 1.0); count],
            worth: vec![0.0; count],
            trial: vec![0.0; count],
            current: vec![0.0; count],
            solved: false,
            scratch: vec![Choice::default(); most_items],
        })
    }

    /// Those that are switched on in the current solution.
    fn open_sites(&self) -> impl Iterator<Item = &Site> {
        self.sites.iter().zip(&self.current).filter(|&(_, &switch)| switch == 1.0).map(|(site, _)| site)
    }
}

impl Block for Switches {
    fn work(&self) -> u64 {
        let may_open = self.sites.iter().zip(&self.bounds).filter(|&(_, &(_, upper))| upper > 0.0);
        2000 + may_open.map(|(site, _)| 200 + 3 * site.priced_items() as u64).sum::<u64>()
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        let mut magnitude = 0.0;
        for ((site, bounds), worth) in self.sites.iter_mut().zip(&self.bounds).zip(&mut self.worth) {
            let open = match *bounds {
                (lower, upper) if lower > upper => return Err(Infeasible),
                (_, 0.0) => OpenCost::default(),
                _ => site.solve(prices.multipliers, &mut self.scratch).ok_or(Infeasible)?,
            };
            *worth = open.cost;
            magnitude += open.magnitude;
        }
        let request = Request::exact(&self.worth, &self.bounds, prices.deadline);
        let answer = self.master.solve(&request, &mut self.trial);
        let found = request.total(&self.trial);
        let bound = match answer {
            Answer::Optimal => found,
            Answer::Feasible { bound } => bound,
            Answer::Infeasible => return Err(Infeasible),
            Answer::Failed => f64::NEG_INFINITY,
        };
        Ok(Offer { ready: bound.is_finite(), fresh: bound.is_finite(), found, bound, magnitude })
    }

    fn account(&self, totals: &mut Totals) -> bool {
        for site in self.open_sites() {
            site.add_current(1.0, totals);
        }
        self.solved
    }

    fn adopt(&mut self, totals: &mut Totals) -> bool {
        let mut changed = !std::mem::replace(&mut self.solved, true);
        for ((site, was), &is) in self.sites.iter_mut().zip(&mut self.current).zip(&self.trial) {
            if *was == is && (is == 0.0 || site.current == site.trial) {
                continue;
            }
            if *was == 1.0 {
                site.add_current(-1.0, totals);
            }
            site.current.clone_from(&site.trial);
            if is == 1.0 {
                site.add_current(1.0, totals);
            }
            *was = is;
            changed = true;
        }
        changed
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        for site in self.open_sites() {
            visit(site.knapsack.switch, 1.0);
            for &Choice { item, amount: share } in &site.current {
                let item = site.knapsack.items[item as usize];
                visit(item.column, share * item.most);
            }
        }
        self.solved
    }

    /// Bounds on continuous items are ignored.
    fn restrict(&mut self, narrowed: Option<&[(f64, f64)]>) -> &[(f64, f64)] {
        for ((site, bounds), &widest) in self.sites.iter_mut().zip(&mut self.bounds).zip(&self.widest) {
            *bounds = site.restrict(narrowed, widest);
        }
        &[]
    }

    fn ask_with_flips(&mut self, prices: Prices<'_>, limit: f64) -> Result<(Offer, Vec<Flip>), Infeasible> {
        let offer = self.ask(prices)?;
        if !offer.ready {
            return Ok((offer, Vec::new()));
        }
        let request = Request::exact(&self.worth, &self.bounds, prices.deadline);
        let mut rises = vec![0.0; self.sites.len()];
        self.master.flip_costs(&request, &self.trial, limit, &mut rises);
        let unproved = request.total(&self.trial) - offer.bound;
        let mut flips = Vec::new();
        for (number, site) in self.sites.iter().enumerate() {
            let value = self.trial[number];
            let (lower, upper) = self.bounds[number];
            let switch_rise = if lower < upper { (rises[number] + unproved).max(0.0) } else { f64::INFINITY };
            if lower < upper {
                flips.push(Flip { column: site.knapsack.switch as u32, value, rise: switch_rise });
            }
            if !site.knapsack.is_binary() {
                continue;
            }
            // An item needs its switch, and one that does not pay then adds at least its own cost.
            let opening = if value == 1.0 { 0.0 } else { switch_rise };
            for item in site.free_items() {
                let rise = opening + site.price(item as u32, prices.multipliers).max(0.0);
                if rise > 0.0 {
                    flips.push(Flip { column: site.knapsack.items[item].column as u32, value: 0.0, rise });
                }
            }
        }
        Ok((offer, flips))
    }
}
