//! The penalties that the scenarios' tables give, against the dual function by enumeration.

use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::program::{Core, Entry, Program, Scenario};
use crate::backend::Backend;
use crate::engine::core::{Fix, Scratch, Workspace};
use crate::engine::relaxation::Relaxation;
use crate::engine::subproblem::{Policy, Subsolver};
use crate::engine::{Family, Settings};
use crate::model::Model;
use crate::work::{Deadline, Random, Team};

fn bits(number: usize, count: usize) -> Vec<f64> {
    (0..count).map(|place| (number >> place & 1) as f64).collect()
}

/// Servers add capacity for jobs, of which each of three equally likely scenarios needs some number done.
fn program(servers: usize, jobs: usize, random: &mut Random) -> Program {
    let mut model = Model::default();
    let mut load = Vec::new();
    for _ in 0..servers {
        let server = model.add_binary("", random.random_range(5.0..15.0));
        load.push((server.index(), -random.random_range(9.0..14.0)));
    }
    for _ in 0..jobs {
        load.push((model.add_binary("", 0.0).index(), random.random_range(3.0..8.0)));
    }
    let job_columns = servers..servers + jobs;
    model.push_row("", load, (f64::NEG_INFINITY, 5.0));
    model.push_row("", job_columns.clone().map(|job| (job, 1.0)), (1.0, f64::INFINITY));

    let mut changes = vec![Vec::new()];
    let mut scenarios = Vec::new();
    for least_jobs in [1.0, 2.0, 3.0] {
        scenarios.push(Scenario {
            name: String::new(),
            probability: 1.0 / 3.0,
            path: vec![0, changes.len()],
        });
        let profits = job_columns.clone().map(|job| (Entry::Cost(job), -random.random_range(1.0..9.0)));
        changes.push(profits.chain([(Entry::Side(1), least_jobs)]).collect());
    }
    let stages = vec![(0..servers, 0..0), (job_columns, 0..2)];
    Program::new(Core { model, sides: vec![5.0, 1.0], stages }, changes, scenarios)
}

/// For each scenario and each setting of the servers, its share of the least cost.
struct Enumerated {
    servers: usize,
    costs: Vec<Vec<f64>>,
}

impl Enumerated {
    fn new(program: &Program, servers: usize) -> Self {
        let of_scenario = |scenario: usize| {
            let model = program.model_of(scenario);
            let mut least = vec![f64::INFINITY; 1 << servers];
            for point in 0..1 << model.column_count() {
                if let Ok(solution) = model.check(&bits(point, model.column_count())) {
                    let entry = &mut least[point % (1 << servers)];
                    *entry = entry.min(solution.objective() / program.scenario_count() as f64);
                }
            }
            least
        };
        Self { servers, costs: (0..program.scenario_count()).map(of_scenario).collect() }
    }

    /// The multipliers go server by server, and within that by scenario from the second on, as checkpoints store them.
    fn dual_value(&self, multipliers: &[f64], fixes: &[Fix]) -> f64 {
        let least_cost = |(scenario, costs): (usize, &Vec<f64>)| {
            let priced = |setting: usize| {
                let by_server = multipliers.chunks(self.costs.len() - 1).zip(fixes);
                let prices =
                    by_server.zip(bits(setting, self.servers)).map(|((prices, fix), value)| match fix {
                        Fix::In if value == 0.0 => f64::INFINITY,
                        Fix::Out if value == 1.0 => f64::INFINITY,
                        _ if scenario == 0 => value * prices.iter().sum::<f64>(),
                        _ => -value * prices[scenario - 1],
                    });
                costs[setting] + prices.sum::<f64>()
            };
            (0..costs.len()).map(priced).fold(f64::INFINITY, f64::min)
        };
        self.costs.iter().enumerate().map(least_cost).sum()
    }
}

/// Makes the tables exact, as far as the settings are feasible in all scenarios or in none.
fn solve_each_setting(relaxation: &mut dyn Relaxation, servers: usize) {
    let prices = vec![0.0; relaxation.coupling().count()];
    for setting in 0..1 << servers {
        relaxation.restrict(Some(&Vec::from_iter(bits(setting, servers).into_iter().map(|bit| (bit, bit)))));
        _ = relaxation.evaluate(&prices, true, &Deadline::default());
    }
}

#[test]
fn penalties_are_never_overstated_and_are_exact_once_the_tables_are() {
    let servers = 3;
    let mut positive = 0;
    for seed in 0..6 {
        let random = &mut Random::seed_from_u64(seed);
        let program = Arc::new(program(servers, 7, random));
        let enumerated = Enumerated::new(&program, servers);
        let mut blocks = program.relax(Policy::plain(Backend::Microlp, Subsolver::Auto), &Team::default());
        let whole = blocks
            .structure
            .clone()
            .core(&blocks, &Settings { backend: Backend::Microlp, ..Settings::default() })
            .unwrap();
        let scratch = &mut Scratch::default();
        for round in 0..12 {
            let are_tables_exact = round >= 6;
            if are_tables_exact {
                solve_each_setting(&mut *blocks.relaxation, servers);
            }
            let multipliers = Vec::from_iter(blocks.units.iter().map(|_| random.random_range(-4.0..4.0)));
            let prices = blocks.to_inner(&multipliers);
            let mut branched = vec![Fix::Free; servers];
            branched[round % servers] = if random.random() { Fix::In } else { Fix::Out };

            // The blocks get the same prices under other bounds, and then the same again.
            for mut fixes in [branched, vec![Fix::Free; servers], vec![Fix::Free; servers]] {
                let root = whole.relax(Workspace { scratch, blocks: Some(&mut *blocks.relaxation) });
                let (core, _) = root.restrict(&mut fixes, &prices).unwrap();
                drop(root);
                let mut node = core.relax(Workspace { scratch, blocks: Some(&mut *blocks.relaxation) });
                let penalties = node.penalties(&prices, f64::INFINITY, &Deadline::default()).unwrap();
                for server in (0..servers).filter(|&server| fixes[server] == Fix::Free) {
                    for (fix, rise) in
                        [(Fix::In, penalties.if_in[server]), (Fix::Out, penalties.if_out[server])]
                    {
                        let mut flipped = fixes.clone();
                        flipped[server] = fix;
                        let claim = penalties.bound + rise;
                        let truth = enumerated.dual_value(&multipliers, &flipped);
                        let case = format!("seed {seed}, round {round}: {claim} was claimed for {truth}");
                        assert!(claim <= truth + 1e-9, "{case}");
                        assert!(!are_tables_exact || claim >= truth - 1e-5, "{case}");
                        positive += usize::from(!are_tables_exact && rise > 0.1);
                    }
                }
            }
        }
    }
    assert!(positive > 50, "only {positive} penalties came from unfinished tables");
}
