//! All switched knapsacks of a model as one block, under one row over their switches.
//!
//! That row is a count or a budget of the model's own, or else says that the open capacity must cover the demand. Pricing
//! the latter would add nothing, while keeping it closes much of the duality gap (Cornuéjols, Sridharan and Thizy, 1991).

use super::knapsack::SwitchedKnapsack;
use crate::engine::relaxation::{Block, Coupling, Infeasible, Offer, Prices, Totals};
use crate::engine::subproblem::{Answer, Request, Subproblem};
use crate::model::{Layout, Model, Sparse};
use crate::structures::subproblem_for;

/// Items are priced in this many passes at most, one for each of their coupling entries.
const MOST_ENTRIES: usize = 4;

/// An item's number, its cost and its one entry.
type FreeItem = (u32, f64, (u32, f64));

/// A switched knapsack whose columns are the model's.
struct Site {
    knapsack: SwitchedKnapsack,
    opening: (f64, Vec<(usize, f64)>),
    /// For whole items: the cost, that cost or infinity if the item is decided, and the entries, pass by pass.
    cost: Vec<f64>,
    free_cost: Vec<f64>,
    entries: Vec<Vec<(u32, f64)>>,
    forced: Vec<u32>,
    /// Under bounds on binary items of one entry: the free ones.
    shortlist: Option<Vec<FreeItem>>,
    /// Items with their shares if the switch is on: in the solution that is ready, and in the current one.
    trial: Vec<(u32, f64)>,
    current: Vec<(u32, f64)>,
}

pub struct Switches {
    sites: Vec<Site>,
    /// Decides the switches.
    master: Box<dyn Subproblem>,
    /// For each switch: its bounds in the model and now, its priced cost, and its value.
    widest: Vec<(f64, f64)>,
    bounds: Vec<(f64, f64)>,
    worth: Vec<f64>,
    trial: Vec<f64>,
    current: Vec<f64>,
    solved: bool,
    /// Room for the items of any site.
    paying: Vec<(u32, f64)>,
}

/// Over the model's columns. Nothing unless every block is one.
pub fn switched_knapsacks(model: &Model, layout: &Layout) -> Option<Vec<SwitchedKnapsack>> {
    let knapsack = |(rows, columns): (&Vec<usize>, &Vec<usize>)| {
        let mut own = SwitchedKnapsack::of(&model.block(rows, columns))?;
        own.switch = columns[own.switch];
        own.items.iter_mut().for_each(|item| item.column = columns[item.column]);
        Some(own)
    };
    let blocks =
        (layout.block_rows.len() > 1 && layout.linking_columns.is_empty()).then_some(&layout.block_rows)?;
    let all: Vec<_> = blocks.iter().zip(&layout.block_columns).map(knapsack).collect::<Option<_>>()?;
    let mut heights = vec![0; model.column_count()];
    layout
        .coupling_rows
        .iter()
        .flat_map(|&row| model.matrix.line(row))
        .for_each(|(column, _)| heights[column] += 1);
    let are_short = all.iter().flat_map(|own| &own.items).all(|item| heights[item.column] <= MOST_ENTRIES);
    are_short.then_some(all)
}

/// Every item is written and only those that pay are kept, since a branch here is seldom foreseen.
#[inline(always)]
fn keep_paying(profits: impl Iterator<Item = f64>, scratch: &mut [(u32, f64)], kept: &mut Vec<(u32, f64)>) {
    let mut length = 0;
    for (item, profit) in profits.enumerate() {
        scratch[length] = (item as u32, profit);
        length += usize::from(profit > 0.0);
    }
    kept.clear();
    kept.extend_from_slice(&scratch[..length]);
}

impl Site {
    fn new(knapsack: SwitchedKnapsack, model: &Model, by_column: &Sparse) -> Self {
        let items = &knapsack.items;
        let cost: Vec<f64> = items.iter().map(|item| model.cost[item.column] * item.most).collect();
        let passes = items.iter().map(|item| by_column.span(item.column).len()).max().unwrap_or(0);
        let pass = |pass: usize| {
            let entries = items.iter().map(|item| (by_column.line(item.column).nth(pass), item.most));
            entries
                .map(|(entry, most)| entry.map_or((0, 0.0), |(row, value)| (row as u32, value * most)))
                .collect()
        };
        Self {
            opening: (model.cost[knapsack.switch], by_column.line(knapsack.switch).collect()),
            entries: (0..passes).map(pass).collect(),
            free_cost: cost.clone(),
            cost,
            knapsack,
            forced: Vec::new(),
            shortlist: None,
            trial: Vec::new(),
            current: Vec::new(),
        }
    }

    fn price(&self, item: u32, multipliers: &[f64]) -> f64 {
        let entries = self.entries.iter().map(|pass| pass[item as usize]);
        entries.fold(self.cost[item as usize], |sum, (row, value)| sum - value * multipliers[row as usize])
    }

    /// The least priced cost with the switch on, and the size of its terms. Nothing if the forced items do not fit.
    fn solve(&mut self, multipliers: &[f64], paying: &mut [(u32, f64)]) -> Option<(f64, f64)> {
        let earned = |&(row, value): &(u32, f64)| value * multipliers[row as usize];
        match &self.entries[..] {
            _ if self.shortlist.is_some() => {
                let list = self.shortlist.as_deref().unwrap_or_default();
                keep_paying(list.iter().map(|(_, cost, own)| earned(own) - cost), paying, &mut self.trial);
                self.trial.iter_mut().for_each(|item| item.0 = list[item.0 as usize].0);
            }
            [only] => keep_paying(
                self.free_cost.iter().zip(only).map(|(cost, own)| earned(own) - cost),
                paying,
                &mut self.trial,
            ),
            [first, second] => {
                let items = self.free_cost.iter().zip(first).zip(second);
                keep_paying(items.map(|((cost, a), b)| earned(a) + earned(b) - cost), paying, &mut self.trial)
            }
            all => {
                let profit = |(item, cost): (usize, &f64)| {
                    all.iter().map(|pass| earned(&pass[item])).sum::<f64>() - cost
                };
                keep_paying(self.free_cost.iter().enumerate().map(profit), paying, &mut self.trial)
            }
        }
        let profit = self.knapsack.pack(&mut self.trial, &self.forced)?;
        self.trial.extend(self.forced.iter().map(|&item| (item, 1.0)));
        let forced: f64 = self.forced.iter().map(|&item| self.price(item, multipliers)).sum();
        let toll: f64 = self.opening.1.iter().map(|&(row, value)| value * multipliers[row]).sum();
        let costs: f64 = self.trial.iter().map(|item| self.cost[item.0 as usize].abs()).sum();
        Some((
            self.opening.0 - toll + forced - profit,
            self.opening.0.abs() + toll.abs() + forced.abs() + profit + costs,
        ))
    }

    fn add_current(&self, sign: f64, totals: &mut Totals) {
        totals.cost += sign * self.opening.0;
        self.opening.1.iter().for_each(|&(row, value)| totals.activity[row] += sign * value);
        for &(item, share) in &self.current {
            totals.cost += sign * share * self.cost[item as usize];
            for (row, value) in self.entries.iter().map(|pass| pass[item as usize]) {
                totals.activity[row as usize] += sign * share * value;
            }
        }
    }
}

/// The least room that the coupling rows make the items take up, if each item is in one row.
fn demand(sites: &[Site], coupling: &Coupling, lengths: &[usize]) -> f64 {
    let mut rows = vec![(0, f64::INFINITY); coupling.count()];
    for site in sites.iter().filter(|site| site.entries.len() == 1) {
        for (&(row, value), size) in
            site.entries[0].iter().zip(&site.knapsack.sizes).filter(|own| own.0.1 > 0.0)
        {
            let own = &mut rows[row as usize];
            *own = (own.0 + 1, own.1.min(size / value));
        }
    }
    let needy = (0..rows.len())
        .filter(|&row| rows[row].0 == lengths[row] && lengths[row] > 0 && coupling.lower[row] > 0.0);
    needy.map(|row| coupling.lower[row] * rows[row].1).sum()
}

/// The switches under the one row that is kept.
fn master(sites: &[Site], coupling: &Coupling, by_column: &Sparse) -> Option<Box<dyn Subproblem>> {
    let (mut lengths, mut terms) = (vec![0; coupling.count()], vec![Vec::new(); coupling.count()]);
    by_column.indices.iter().for_each(|&row| lengths[row as usize] += 1);
    for (number, site) in sites.iter().enumerate() {
        site.opening.1.iter().for_each(|&(row, value)| terms[row].push((number, value)));
    }
    let under = |terms: &[(usize, f64)], sides: (f64, f64)| {
        let mut model = Model::default();
        sites.iter().for_each(|_| _ = model.add_binary("", 0.0));
        model.push_row("", terms.iter().copied(), sides);
        subproblem_for(&model)
    };
    let capacities: Vec<_> = sites.iter().map(|site| site.knapsack.capacity).enumerate().collect();
    let mut own =
        (0..lengths.len()).filter(|&row| terms[row].len() == lengths[row] && lengths[row] == sites.len());
    own.find_map(|row| under(&terms[row], (coupling.lower[row], coupling.upper[row])))
        .or_else(|| under(&capacities, ((1.0 - 1e-9) * demand(sites, coupling, &lengths), f64::INFINITY)))
}

impl Switches {
    /// The knapsacks' columns are the model's. `by_column` holds every column's entries in the coupling rows.
    pub fn new(
        knapsacks: Vec<SwitchedKnapsack>,
        model: &Model,
        coupling: &Coupling,
        by_column: &Sparse,
    ) -> Option<Self> {
        let sites: Vec<Site> = knapsacks.into_iter().map(|own| Site::new(own, model, by_column)).collect();
        let ([worth, trial, current], widest) =
            ([(); 3].map(|()| vec![0.0; sites.len()]), vec![(0.0, 1.0); sites.len()]);
        let paying = vec![(0, 0.0); sites.iter().map(|site| site.cost.len()).max()?];
        let master = master(&sites, coupling, by_column)?;
        Some(Self {
            sites,
            master,
            bounds: widest.clone(),
            widest,
            worth,
            trial,
            current,
            solved: false,
            paying,
        })
    }
}

impl Block for Switches {
    fn work(&self) -> u64 {
        let open = self.sites.iter().zip(&self.bounds).filter(|own| own.1.1 > 0.0);
        2000 + open
            .map(|(site, _)| 200 + 3 * site.shortlist.as_ref().map_or(site.cost.len(), Vec::len) as u64)
            .sum::<u64>()
    }

    fn ask(&mut self, prices: Prices<'_>) -> Result<Offer, Infeasible> {
        let mut magnitude = 0.0;
        for ((site, bounds), worth) in self.sites.iter_mut().zip(&self.bounds).zip(&mut self.worth) {
            let open = match *bounds {
                (lower, upper) if lower > upper => None,
                (_, 0.0) => Some((0.0, 0.0)),
                _ => site.solve(prices.multipliers, &mut self.paying),
            };
            let open = open.ok_or(Infeasible)?;
            (*worth, magnitude) = (open.0, magnitude + open.1);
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
        for (site, _) in self.sites.iter().zip(&self.current).filter(|(_, switch)| **switch == 1.0) {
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
            (*was, changed) = (is, true);
        }
        changed
    }

    fn visit(&self, visit: &mut dyn FnMut(usize, f64)) -> bool {
        for (site, _) in self.sites.iter().zip(&self.current).filter(|own| *own.1 == 1.0) {
            visit(site.knapsack.switch, 1.0);
            for &(item, share) in &site.current {
                let item = site.knapsack.items[item as usize];
                visit(item.column, share * item.most);
            }
        }
        self.solved
    }

    /// Bounds on continuous items are ignored.
    fn restrict(&mut self, narrowed: Option<&[(f64, f64)]>) -> &[(f64, f64)] {
        for ((site, bounds), &widest) in self.sites.iter_mut().zip(&mut self.bounds).zip(&self.widest) {
            *bounds = narrowed.map_or(widest, |all| all[site.knapsack.switch]);
            if site.knapsack.is_binary() {
                site.forced.clear();
                for (number, item) in site.knapsack.items.iter().enumerate() {
                    let (lower, upper) = narrowed.map_or(widest, |all| all[item.column]);
                    site.free_cost[number] = if lower < upper { site.cost[number] } else { f64::INFINITY };
                    if lower > 0.0 {
                        site.forced.push(number as u32);
                        *bounds = (1.0, bounds.1.min(item.most));
                    }
                }
                site.shortlist = (narrowed.is_some() && site.entries.len() == 1).then(|| {
                    let all = (0..).zip(&site.free_cost).zip(&site.entries[0]).filter(|_| bounds.1 > 0.0);
                    all.filter(|own| own.0.1.is_finite())
                        .map(|((item, &cost), &entry)| (item, cost, entry))
                        .collect()
                });
            }
        }
        &[]
    }

    fn flip_costs(&mut self, prices: Prices<'_>, bound: f64, limit: f64) -> Vec<(u32, f64, f64)> {
        let (request, mut rises) =
            (Request::exact(&self.worth, &self.bounds, prices.deadline), vec![0.0; self.sites.len()]);
        self.master.flip_costs(&request, &self.trial, limit, &mut rises);
        let (unproved, mut flips) = (request.total(&self.trial) - bound, Vec::new());
        for (number, site) in self.sites.iter().enumerate() {
            let (value, (lower, upper)) = (self.trial[number], self.bounds[number]);
            let rise = if lower < upper { (rises[number] + unproved).max(0.0) } else { f64::INFINITY };
            flips.extend((lower < upper).then_some((site.knapsack.switch as u32, value, rise)));
            if site.knapsack.is_binary() {
                // An item needs its switch, and one that does not pay then adds at least its own cost.
                let opening = if value == 1.0 { 0.0 } else { rise };
                let free = (0..site.cost.len()).filter(|&item| site.free_cost[item].is_finite());
                let own =
                    free.map(|item| (item, opening + site.price(item as u32, prices.multipliers).max(0.0)));
                let columns = own
                    .filter(|own| own.1 > 0.0)
                    .map(|(item, rise)| (site.knapsack.items[item].column, rise));
                flips.extend(columns.map(|(column, rise)| (column as u32, 0.0, rise)));
            }
        }
        flips
    }
}
