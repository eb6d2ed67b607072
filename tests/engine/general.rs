//! Models of any structure, against enumeration.

use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use slblr::internal::Report;
use slblr::{Backend, Decomposition, Model, Problem, Row, Sense, Status, Subsolver};

use crate::support::*;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A small integer program with blocks, whose rows are of every kind. Returns the rows of each block too.
fn block_model(random: &mut Random) -> (Model, Vec<(i32, i32)>, Vec<Vec<Row>>) {
    let mut model = Model::new(if random.random() { Sense::Minimize } else { Sense::Maximize });
    model.set_constant(f64::from(random.random_range(-9..9i32)));
    let (binary, unit) = (random.random_bool(0.5), [1.0, 0.37, 1e-4, 1e5][random.random_range(0..4)]);
    let ranges: Vec<(i32, i32)> = (0..random.random_range(4..9))
        .map(|_| if binary { (0, 1) } else { (random.random_range(-1..=0), random.random_range(0..=2)) })
        .collect();
    let mut add = |(j, &(lower, upper)): (usize, &(i32, i32))| {
        model.add_integer(
            format!("x{j}"),
            unit * f64::from(random.random_range(-9..10i32)),
            f64::from(lower)..=f64::from(upper),
        )
    };
    let columns: Vec<_> = ranges.iter().enumerate().map(&mut add).collect();
    let hint: Vec<i32> = ranges.iter().map(|range| random.random_range(range.0..=range.1)).collect();
    let mut add_row = |members: Vec<usize>, random: &mut Random| {
        let counts = random.random_bool(0.4);
        let terms: Vec<(usize, i32)> =
            members.into_iter().map(|j| (j, if counts { 1 } else { random.random_range(-4..7) })).collect();
        let at = f64::from(
            terms.iter().map(|&(j, a)| a * hint[j]).sum::<i32>() + i32::from(random.random_bool(0.15)) * 2,
        );
        let (lower, upper) =
            [(at, at), (at - 1.0, at + 1.5), (at - 0.5, f64::INFINITY), (f64::NEG_INFINITY, at)]
                [random.random_range(0..6).min(3)];
        model.add_row(
            format!("r{}", model.rows().len()),
            terms.into_iter().map(|(j, a)| (columns[j], a.into())),
            lower..=upper,
        )
    };
    let all: Vec<usize> = (0..ranges.len() - random.random_range(0..2)).collect();
    let mut blocks = Vec::new();
    for members in all.chunks(random.random_range(2..4)) {
        blocks.push((0..random.random_range(1..3)).map(|_| add_row(members.to_vec(), random)).collect());
    }
    for _ in 0..random.random_range(1..4) {
        add_row((0..ranges.len()).filter(|_| random.random_bool(0.5)).collect(), random);
    }
    (model, ranges, blocks)
}

fn enumerate(model: &Model, ranges: &[(i32, i32)]) -> Option<f64> {
    let points = ranges.iter().fold(vec![Vec::new()], |points: Vec<Vec<f64>>, &(lower, upper)| {
        points
            .iter()
            .flat_map(|point| (lower..=upper).map(move |value| [&point[..], &[value.into()]].concat()))
            .collect()
    });
    let objectives =
        points.iter().filter_map(|point| model.check(point).ok()).map(|solution| solution.objective());
    objectives.reduce(if model.sense() == Sense::Minimize { f64::min } else { f64::max })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn agrees_with_enumeration(seed: u64, method in 0..5usize, subsolver in 0..6usize, marking in 0..3, threads in 1..3usize) {
        let random = &mut Random::seed_from_u64(seed);
        let (model, ranges, mut blocks) = block_model(random);
        let optimum = enumerate(&model, &ranges);
        if marking == 1 {
            // Any rows may be put together, which makes linking columns.
            blocks = vec![Vec::new(); 4];
            model.rows().for_each(|row| blocks[random.random_range(0..4)].push(row));
            blocks.pop();
        }
        let problem = || {
            let mut decomposition = Decomposition::new();
            blocks.iter().for_each(|rows| _ = decomposition.add_block(rows.clone()));
            let problem = Problem::new(model.clone());
            if marking == 2 { problem } else { problem.with_decomposition(decomposition) }
        };
        for backend in backends() {
            let mut settings = without_back_end(200_000);
            (settings.method, settings.backend, settings.threads) = (METHODS[method], backend, threads);
            settings.subsolver = *[Subsolver::Exact, Subsolver::Crude, Subsolver::CrudeOnly].get(subsolver).unwrap_or(&Subsolver::Auto);
            assert_solved(&solve(problem(), &settings), optimum);
            (settings.prices_only, settings.max_iterations) = (true, Some(60));
            assert_bounded(&solve(problem(), &settings), optimum);
        }
    }
}

#[test]
fn the_master_over_listed_solutions_claims_nothing_false() {
    let mut proofs = 0;
    for seed in 0..1200 {
        let (model, ranges, blocks) = block_model(&mut Random::seed_from_u64(seed));
        let (optimum, mut opposite) = (enumerate(&model, &ranges), model.clone());
        opposite.set_sense(if model.sense() == Sense::Minimize { Sense::Maximize } else { Sense::Minimize });
        let Some(worst) = opposite.solve(&bounded(200_000)).unwrap().solution else { continue };
        let mut decomposition = Decomposition::new();
        blocks.into_iter().for_each(|rows| _ = decomposition.add_block(rows));
        let problem =
            Problem::new(model).with_decomposition(decomposition).with_start(worst.values().to_vec());
        let mut settings = crate::parts::with_only(&[slblr::internal::Part::Enumeration], 900);
        settings.backend = backends()[seed as usize % backends().len()];
        let outcome = solve(problem, &settings);
        assert_sound(&outcome, optimum);
        proofs += usize::from(outcome.bound_by == Some(slblr::Phase::Recombination));
    }
    assert!(proofs > 20, "{proofs}");
}

/// Solves an LP file's text with the rows named `b1…`, `b2…` and so on as blocks, on each back end.
fn outcomes(text: &str) -> Vec<slblr::Outcome> {
    let model = crate::reading::read(text).unwrap();
    let mut blocks = Decomposition::new();
    for label in ["b1", "b2", "b3"] {
        blocks.add_block(model.rows().filter(|&row| model.row_name(row).starts_with(label)));
    }
    let run = |backend: Backend| {
        let mut settings = without_back_end(50_000);
        settings.backend = backend;
        solve(Problem::new(model.clone()).with_decomposition(blocks.clone()), &settings)
    };
    backends().into_iter().map(run).collect()
}

#[test]
fn awkward_structure_gets_the_right_answer() {
    for (text, optimum) in [
        // Each block is unbounded by itself, and has a free column.
        (
            "max\n 2 x + 2 y - 3 u - 3 v + 5\nst\n b1: x - 2 u <= 1\n b2: y - 2 v <= 1.5\n c: x + y - u - v <= 4\nbounds\n u free\n v free\ngeneral\n x y\nend",
            11.25,
        ),
        // A slack and an integer that occur only in the coupling row.
        (
            "min\n 3 x + 4 y + 10 s + 7 n\nst\n b1: 2 x <= 5\n b2: 3 y <= 7\n c: x + y + s + 2 n = 7.5\ngeneral\n x y n\nend",
            29.0,
        ),
        // A column that links both blocks.
        ("min\n 5 f + x + y\nst\n b1: x + 4 f >= 3.5\n b2: y + 4 f >= 4.5\nbinary\n f\nend", 5.5),
        // Identical blocks behind on/off variables.
        (
            "min\n y1 + y2 + y3\nst\n b1: 6 a1 + 6 c1 - 10 y1 <= 0\n b2: 6 a2 + 6 c2 - 10 y2 <= 0\n b3: 6 a3 + 6 c3 - 10 y3 <= 0\n a: a1 + a2 + a3 = 1\n c: c1 + c2 + c3 = 1\nbinary\n a1 a2 a3 c1 c2 c3 y1 y2 y3\nend",
            2.0,
        ),
        // No integer at all.
        ("min\n x + y\nst\n b1: x >= 1\n b2: y >= 2\n c: x + 2 y >= 6\nend", 3.5),
    ] {
        outcomes(text).iter().for_each(|outcome| assert_solved(outcome, Some(optimum)));
    }
}

#[test]
fn awkward_numbers_get_the_right_answer() {
    let pick = |rows: &str| {
        format!("max\n 10 a + 10 b + 10 c + d + e\nst\n {rows}\n b2: 2 d + 3 e <= 4\nbinary\n a b c d e\nend")
    };
    for (text, optimum) in [
        // Rounded decimals that the checker lets pass, in a block and in a coupling row.
        (pick("b1: 0.6666666667 a + 0.6666666667 b + 0.6666666667 c <= 2"), 31.0),
        (pick("b1: 0.1 a + 0.1 b + 0.1 c <= 0.2999999999999972"), 31.0),
        (pick("k: 0.33333333 a + 0.33333333 b + 0.33333333 c = 1"), 31.0),
        // A cost below the back ends' tolerance, on a column that goes far.
        (
            "min\n x - 5e-8 y\nst\n b1: x >= 1\n c: y - z <= 0\n b2: z <= 1e9\ngeneral\n x\nend".to_owned(),
            -49.0,
        ),
    ] {
        outcomes(&text).iter().for_each(|outcome| assert_solved(outcome, Some(optimum)));
    }
    let past_32_bits = "min\n n + y\nst\n b1: n - 3e9 x >= 0\n b2: y >= 1\n c: 10 x + y >= 2\nbounds\n y <= 1\nbinary\n x\ngeneral\n n\nend";
    outcomes(past_32_bits).iter().for_each(|outcome| assert_sound(outcome, Some(3e9 + 1.0)));
}

#[test]
fn unbounded_is_told_from_infeasible() {
    let falling = "min\n - x - y\nst\n b1: x - u <= 1\n b2: y - v <= 1\n c: x - y = 0\n";
    for outcome in outcomes(&format!("{falling}general\n x y\nend")) {
        assert_eq!((outcome.status, outcome.objective, outcome.bound), (Status::Unbounded, None, None));
    }
    let odd = format!("{falling} b3: 2 p - 2 q = 1\nbounds\n p <= 5\n q <= 5\ngeneral\n x y p q\nend");
    outcomes(&odd).iter().for_each(|outcome| assert_eq!(outcome.status, Status::Infeasible));
}

#[test]
fn blocks_with_a_fast_oracle_are_recognised() {
    for (rows, integers, described) in [
        ("b: 3 x + 4 y + 5 z <= 8", "binary x y z", "1 knapsack"),
        ("b: 3 x + 4 y + 5 z <= 28", "general x y z", "1 knapsack"),
        ("b: 3 x + 4 y - 6 z <= 0\n bx: x - z <= 0\n by: y - z <= 0", "binary x y z", "1 knapsack"),
        (
            "b: 3 x + 4 y + 5 w <= 8\n bx: x - z <= 0\n by: z - y >= 0\n bw: w - z <= 0",
            "binary w x y z",
            "1 knapsack",
        ),
        ("b: 3 x + 4 y + 5 w <= 8\n bx: x - z <= 0", "binary w x y z", "1 general block"),
        ("b: x + y + z = 1", "binary x y z", "1 choice"),
        ("b: 3 x + 4 y + 5 z <= 8", "binary x y", "1 general block"),
        ("b: 3 x + 4 y - 6 z <= 0\n bx: x - z <= 0", "binary z", "1 switched knapsack"),
    ] {
        let model =
            crate::reading::read(format!("min\n x\nst\n {rows}\n{}\nend", integers.replacen(' ', "\n ", 1)))
                .unwrap();
        let mut blocks = Decomposition::new();
        blocks.add_block(model.rows());
        let found = Report::new(&model, Some(&blocks)).unwrap().0.groups[0].to_string();
        assert!(found.starts_with(described), "{rows}: {found}");
    }
}

#[test]
fn tiny_blocks_are_solved_whether_or_not_their_row_binds() {
    // Each block earns 5 with two units of the shared row, or 3 with one. All but the last are alike.
    for (supply, optimum) in [(24.0, 61.0), (20.0, 53.0)] {
        let (mut model, mut blocks, mut uses) =
            (Model::new(Sense::Maximize), Decomposition::new(), Vec::new());
        for block in 0..12 {
            let large = model.add_binary("large", if block == 11 { 6.0 } else { 5.0 });
            let small = model.add_continuous("small", 3.0, 0.0..=1.0);
            blocks.add_block([model.add_row("either", [(large, 1.0), (small, 1.0)], ..=1.0)]);
            uses.extend([(large, 2.0), (small, 1.0)]);
        }
        model.add_row("supply", uses, ..=supply);
        for threads in [1, 2] {
            let mut settings = without_back_end(2000);
            settings.threads = threads;
            let outcome = solve(Problem::new(model.clone()).with_decomposition(blocks.clone()), &settings);
            assert_solved(&outcome, Some(optimum));
            assert_eq!(outcome.multipliers[0] == 0.0, supply == 24.0);
            (settings.max_iterations, settings.parameters.first_multipliers) = (Some(0), Some(vec![50.0]));
            let outcome = solve(Problem::new(model.clone()).with_decomposition(blocks.clone()), &settings);
            assert!((outcome.bound.unwrap() - optimum).abs() < 1e-6, "{outcome:?}");
        }
    }
}
