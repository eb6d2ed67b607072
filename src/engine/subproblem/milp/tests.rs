use rand::{Rng, SeedableRng};

use super::*;
use crate::engine::core::are_within;
use crate::work::{Deadline, Interrupt, Random};

fn general(model: &Model) -> MilpSubproblem {
    let policy = Policy { far: 10.0, ..Policy::plain(Backend::default(), Subsolver::Auto) };
    MilpSubproblem::new(model.clone(), policy)
}

#[test]
fn branching_needs_no_back_end_and_no_time_leaves_no_trace() {
    let mut model = Model::default();
    let x = [(); 2].map(|()| model.add_integer("x", 0.0, 0.0..=9.0));
    model.add_row("row", [(x[0], 2.0), (x[1], 5.0)], ..=7.5);
    let mut subproblem = general(&model);
    let mut values = [0.0; 2];
    let bounds = subproblem.widest.clone();
    let interrupt = Interrupt::default();
    let passed = Deadline::new(None, interrupt.clone());
    interrupt.request();
    let request = Request {
        costs: &[-2.1, -5.0],
        bounds: &bounds,
        good_enough: None,
        deadline: &passed,
        previous: false,
        cutoff: f64::INFINITY,
        penalty: None,
    };
    assert_eq!(subproblem.solve(&request, &mut values), Answer::Failed);
    assert_eq!(subproblem.patience, 1);
    assert_eq!(subproblem.policy.tally.read(), Subsolves::default());

    let request = Request { deadline: &Deadline::default(), ..request };
    subproblem.load(&request);
    let mut best = Best { block: &model, request: &request, values: &mut values, cost: f64::INFINITY };
    let proof = best.search(
        subproblem.searches.plain.as_mut().unwrap(),
        Limits { nodes: 99, work: u64::MAX, content_after: 99 },
    );
    assert!(proof.finished && proof.nodes > 1);
    assert!((proof.bound + 7.1).abs() < 1e-6);
    assert_eq!(values, [1.0, 1.0]);
}

/// The first `priced` binaries make room for the others in two rows, and some of their settings make too little.
fn two_stage_block(priced: usize, columns: usize, random: &mut Random) -> Model {
    let mut model = Model::default();
    for column in 0..columns {
        model.add_binary("", if column < priced { 0.0 } else { -f64::from(random.random_range(1..20)) });
    }
    for _ in 0..2 {
        let size = |column: usize| {
            (
                column,
                if column < priced { -random.random_range(4.0..12.0) } else { random.random_range(2.0..9.0) },
            )
        };
        model.push_row("", Vec::from_iter((0..columns).map(size)), (f64::NEG_INFINITY, 0.0));
    }
    model.push_row("", (priced..columns).map(|column| (column, 1.0)), (2.0, f64::INFINITY));
    model
}

#[test]
fn flip_costs_of_a_table_agree_with_enumeration() {
    let priced = 4;
    let columns = 10;
    let never = &Deadline::default();
    let point = |number: usize| Vec::from_iter((0..columns).map(|place| (number >> place & 1) as f64));
    for seed in 0..8 {
        let random = &mut Random::seed_from_u64(seed);
        let model = two_stage_block(priced, columns, random);
        let solutions =
            Vec::from_iter((0..1 << columns).map(point).filter(|point| model.check(point).is_ok()));
        let mut table = Tabulated::new(general(&model), (0..priced).collect(), None);
        for round in 0..20 {
            // From then on the table is exact, since it has been asked for each setting by itself.
            let is_exact = round >= 10;
            for setting in (0..1 << priced).filter(|_| round == 10) {
                let mut bounds = model.all_bounds();
                for (range, bit) in bounds[..priced].iter_mut().zip(point(setting)) {
                    *range = (bit, bit);
                }
                table.solve(&Request::exact(&model.cost, &bounds, never), &mut point(0));
            }
            let mut costs = model.cost.clone();
            costs[..priced].fill_with(|| random.random_range(-5.0..30.0));
            let mut bounds = model.all_bounds();
            // A narrowed column that is not priced leaves the table valid, but no longer exact.
            let bit = f64::from(random.random_range(0..2));
            bounds[random.random_range(0..if is_exact { priced } else { columns })] = (bit, bit);
            let request = Request::exact(&costs, &bounds, never);
            let mut values = point(0);
            if table.solve(&request, &mut values) == Answer::Infeasible {
                continue;
            }

            // The flips must be those of the request, and not of the last call.
            table.solve(&Request::exact(&model.cost, &model.all_bounds(), never), &mut point(0));
            let mut flips = vec![f64::NEG_INFINITY; columns];
            table.flip_costs(&request, &values, f64::INFINITY, &mut flips);

            for (column, &flip) in flips.iter().enumerate() {
                let flipped = solutions
                    .iter()
                    .filter(|other| other[column] != values[column] && are_within(other, &bounds));
                let least = flipped.map(|other| request.total(other)).fold(f64::INFINITY, f64::min);
                let rise = least - request.total(&values);
                let case =
                    format!("seed {seed}, round {round}, column {column}: {flip} was claimed for {rise}");
                assert!(flip <= rise + 1e-9, "{case}");
                assert!(!is_exact || column >= priced || flip >= rise - 1e-6, "{case}");
            }
        }
    }
}
