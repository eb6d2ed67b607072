//! No units, constant or big M may bring a false status, cost or bound, on either back end.

use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use slblr::{Backend, Decomposition, Model, Outcome, Problem, Sense, Status};

use crate::support::*;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

struct Column {
    cost: f64,
    bounds: (f64, f64),
    integer: bool,
}

struct Row {
    terms: Vec<(usize, f64)>,
    sides: (f64, f64),
    block: Option<usize>,
}

/// A model in plain numbers, whose units can be changed.
struct Plain {
    sense: Sense,
    columns: Vec<Column>,
    rows: Vec<Row>,
}

/// Factors for each row, each continuous column and the costs, and a constant to add.
struct Units {
    rows: Vec<f64>,
    columns: Vec<f64>,
    cost: f64,
    constant: f64,
}

impl Plain {
    /// Three blocks of mixed columns under coupling rows. A few are infeasible, and a few unbounded.
    fn random(random: &mut Random) -> Self {
        let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
        let (mut columns, mut hint, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..9 {
            let upper = [1.0, 1.0, 3.0, 7.0, 7.0, f64::INFINITY][whole(0..6) as usize];
            columns.push(Column { cost: whole(-9..10), bounds: (0.0, upper), integer: whole(0..5) < 3.0 });
            hint.push(whole(0..4).min(upper));
        }
        for block in [Some(0), Some(0), Some(1), Some(1), Some(2), None, None] {
            let members = block.map_or(0..9, |block: usize| 3 * block..3 * block + 3);
            let terms: Vec<_> =
                members.map(|column| (column, whole(-3..7))).filter(|term| term.1 != 0.0).collect();
            let at =
                terms.iter().map(|&(column, value)| value * hint[column]).sum::<f64>() + whole(-1..2) * 0.5;
            let sides = [(at, at), (at - 1.0, at + 2.0), (at, f64::INFINITY), (f64::NEG_INFINITY, at)];
            rows.push(Row { terms, sides: sides[whole(0..7).min(3.0) as usize], block });
        }
        Self { sense: [Sense::Minimize, Sense::Maximize][whole(0..2) as usize], columns, rows }
    }

    /// Sites with a fixed charge serve two demands. Any `big_m` from 40 on gives the same solutions.
    fn fixed_charge(random: &mut Random, big_m: f64) -> Self {
        let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
        let (mut columns, mut rows, exact) = (Vec::new(), Vec::new(), whole(0..2) == 0.0);
        for site in 0..4 {
            columns.push(Column { cost: whole(5..60), bounds: (0.0, 1.0), integer: true });
            let integer = whole(0..4) == 0.0;
            columns.extend([(); 2].map(|()| Column {
                cost: whole(1..9),
                bounds: (0.0, f64::INFINITY),
                integer,
            }));
            let terms = vec![(3 * site, -big_m), (3 * site + 1, 1.0), (3 * site + 2, 1.0)];
            rows.push(Row { terms, sides: (f64::NEG_INFINITY, 0.0), block: Some(site) });
        }
        for customer in 1..3 {
            let (terms, demand) =
                ((0..4).map(|site| (3 * site + customer, whole(1..3))).collect(), whole(1..20));
            rows.push(Row {
                terms,
                sides: (demand, if exact { demand } else { f64::INFINITY }),
                block: None,
            });
        }
        Self { sense: Sense::Minimize, columns, rows }
    }

    fn own_units(&self) -> Units {
        Units {
            rows: vec![1.0; self.rows.len()],
            columns: vec![1.0; self.columns.len()],
            cost: 1.0,
            constant: 0.0,
        }
    }

    fn solve(&self, units: &Units, backend: Backend, decompose: bool) -> Outcome {
        let (mut model, mut blocks) = (Model::new(self.sense), vec![Vec::new(); 4]);
        let unit = |column: usize| if self.columns[column].integer { 1.0 } else { units.columns[column] };
        let mut add = |(number, own): (usize, &Column)| {
            let (name, cost) = (format!("x{number}"), own.cost * units.cost * unit(number));
            let range = own.bounds.0 / unit(number)..=own.bounds.1 / unit(number);
            if own.integer {
                model.add_integer(name, cost, range)
            } else {
                model.add_continuous(name, cost, range)
            }
        };
        let columns: Vec<_> = self.columns.iter().enumerate().map(&mut add).collect();
        for (number, (row, factor)) in self.rows.iter().zip(&units.rows).enumerate() {
            let terms =
                row.terms.iter().map(|&(column, value)| (columns[column], value * factor * unit(column)));
            let added =
                model.add_row(format!("r{number}"), terms, row.sides.0 * factor..=row.sides.1 * factor);
            row.block.into_iter().for_each(|block| blocks[block].push(added));
        }
        model.set_constant(units.constant);
        let (mut decomposition, mut settings) = (Decomposition::new(), bounded(20_000));
        blocks.into_iter().for_each(|rows| _ = decomposition.add_block(rows));
        (settings.backend, settings.decompose) = (backend, decompose);
        solve(Problem::new(model).with_decomposition(decomposition), &settings)
    }

    fn truth(&self) -> Outcome {
        self.solve(&self.own_units(), Backend::default(), false)
    }
}

/// Holds an outcome against the truth in plain units, with no absolute slack that small units could hide in.
fn assert_true(outcome: &Outcome, truth: &Outcome, units: &Units) {
    let Some(plain) = truth.objective else {
        let allowed = [
            truth.status,
            Status::Unknown,
            if truth.status == Status::Unbounded { Status::Feasible } else { truth.status },
        ];
        return assert!(allowed.contains(&outcome.status), "{} in truth: {outcome:?}", truth.status);
    };
    let (optimum, sign) =
        (plain * units.cost + units.constant, if truth.sense == Sense::Minimize { 1.0 } else { -1.0 });
    let noise = 1e-8 * units.cost + 1e-14 * units.constant.abs();
    let slack = 1e-6 * optimum.abs() + noise;
    assert!(!matches!(outcome.status, Status::Infeasible | Status::Unbounded), "{optimum}: {outcome:?}");
    for bound in [outcome.bound, outcome.lagrangian_bound].into_iter().flatten() {
        assert!(sign * (bound - optimum) <= 0.1 * slack + noise, "the bound passes {optimum}: {outcome:?}");
    }
    if let Some(objective) = outcome.objective {
        assert!(sign * (optimum - objective) <= slack, "the cost beats {optimum}: {outcome:?}");
        assert!(
            outcome.status != Status::Optimal || sign * (objective - optimum) <= slack,
            "{optimum}: {outcome:?}"
        );
    }
}

fn power_of_ten(random: &mut Random) -> f64 {
    10f64.powi(random.random_range(-9..=9))
}

/// Solves in the given units in every way. Claiming less is allowed only if `may_claim_less`.
fn check(plain: &Plain, truth: &Outcome, units: &Units, may_claim_less: bool) {
    for (backend, decompose) in backends().into_iter().flat_map(|backend| [(backend, false), (backend, true)])
    {
        let outcome = plain.solve(units, backend, decompose);
        assert_true(&outcome, truth, units);
        assert!(
            may_claim_less || outcome.status == truth.status,
            "{backend:?}, {}: {outcome:?}",
            truth.status
        );
    }
}

/// A random model with its outcome in plain units, if that is proved.
fn known(random: &mut Random) -> Option<(Plain, Outcome)> {
    let plain = Plain::random(random);
    let truth = plain.truth();
    (truth.stop == Some(slblr::Stop::Proved)).then_some((plain, truth))
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn scaled_rows_change_nothing(seed: u64) {
        let random = &mut Random::seed_from_u64(seed);
        let Some((plain, truth)) = known(random) else { return Err(TestCaseError::reject("open")) };
        let rows = plain.rows.iter().map(|_| power_of_ten(random)).collect();
        check(&plain, &truth, &Units { rows, ..plain.own_units() }, false);
    }

    #[test]
    fn scaled_costs_and_a_constant_change_nothing(seed: u64, constant in 0..4usize) {
        let random = &mut Random::seed_from_u64(seed);
        let Some((plain, truth)) = known(random) else { return Err(TestCaseError::reject("open")) };
        let cost = power_of_ten(random);
        // The last nearly cancels the optimum, so that a gap which leaves the constant out is far too wide.
        let cancelling = (0.01 - truth.objective.unwrap_or(0.0)) * cost;
        let constant = [0.0, power_of_ten(random), -power_of_ten(random), cancelling][constant];
        check(&plain, &truth, &Units { cost, constant, ..plain.own_units() }, false);
    }

    #[test]
    fn scaled_columns_bring_no_false_claim(seed: u64, with_rows: bool) {
        let random = &mut Random::seed_from_u64(seed);
        let Some((plain, truth)) = known(random) else { return Err(TestCaseError::reject("open")) };
        let columns = plain.columns.iter().map(|_| power_of_ten(random)).collect();
        let rows = plain.rows.iter().map(|_| if with_rows { power_of_ten(random).min(1e5) } else { 1.0 }).collect();
        check(&plain, &truth, &Units { rows, columns, ..plain.own_units() }, true);
    }

    #[test]
    fn a_big_m_changes_nothing(seed: u64, exponent in 3..=15) {
        let with = |big_m: f64| Plain::fixed_charge(&mut Random::seed_from_u64(seed), big_m);
        let plain = with(10f64.powi(exponent));
        check(&plain, &with(40.0).truth(), &plain.own_units(), false);
    }
}

fn outcomes(text: &str) -> Vec<Outcome> {
    let run = |backend: Backend| {
        let mut settings = bounded(2000);
        settings.backend = backend;
        crate::reading::read(text).unwrap().solve(&settings).unwrap()
    };
    backends().into_iter().map(run).collect()
}

#[test]
fn numbers_beyond_the_back_ends_limits_get_the_right_answer() {
    let chain = |cost: &str, first: &str, factor: f64| {
        format!(
            "min\n {cost}\nst\n {first} >= 1\n b - {factor} a >= 0\n c - {factor} b >= 0\n d - {factor} c >= 0\n\
             general\n a b c d\nbinary\n pay\nend"
        )
    };
    for (text, optimum) in [
        (chain("a + 0 pay", "100000 a", 1e4), 1.0),
        (chain("a + 500 pay", "100000 a + pay", 1e4), 1.0),
        // Past 32 bits, but within what HiGHS can be trusted with.
        (chain("a + 500 pay", "100000 a + pay", 1500.0), 1.0),
        (chain("d + 0 pay", "100000 a", 1500.0), 3.375e9),
        ("min\n x\nst\n 1e-13 x >= 1\nend".to_owned(), 1e13),
        ("min\n x\nst\n 1e-13 x >= 1\ngeneral\n x\nend".to_owned(), 1e13),
        ("max\n x\nst\n 1e-12 x <= 1\nend".to_owned(), 1e12),
        ("max\n x + y\nst\n y <= 0\nbounds\n x <= 1e16\nend".to_owned(), 1e16),
        ("max\n x + y\nst\n y <= 0\nbounds\n x <= 1e16\ngeneral\n x y\nend".to_owned(), 1e16),
        ("min\n x + y\nst\n 2 y >= 1\nbounds\n x >= 5e9\ngeneral\n x y\nend".to_owned(), 5e9 + 1.0),
    ] {
        for outcome in outcomes(&text) {
            assert_solved(&outcome, Some(optimum));
        }
    }
}

#[test]
fn a_row_that_is_too_wide_is_named() {
    let text = "min\n x + y + n\nst\n wide: 1e-9 x + 1e9 y >= 1\n other: 1e9 x - y + n >= 2.5\n third: x + 1e-4 n >= 1\ngeneral\n n\nend";
    for outcome in outcomes(text) {
        assert_sound(&outcome, Some(1.0));
        assert!(
            outcome.notes.iter().any(|note| note.contains("coefficient") && note.contains("row")),
            "{outcome:?}"
        );
    }
}
