//! Why a model is infeasible.

use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use slblr::internal::assignment::{Assignment, Kind};
use slblr::{Decomposition, Model, Outcome, Problem, ReadOptions, Sense, Status, read_bytes};

use crate::support::*;

fn explained(problem: impl Fn() -> Problem) -> Vec<Outcome> {
    let run = |backend| {
        let mut settings = bounded(100_000);
        settings.backend = backend;
        let outcome = solve(problem(), &settings);
        assert_eq!(outcome.status, Status::Infeasible, "{outcome:?}");
        outcome
    };
    backends().into_iter().map(run).collect()
}

fn of_text(text: &str) -> Vec<Outcome> {
    explained(|| read_bytes("model", text.as_bytes(), &ReadOptions::default()).unwrap().problem)
}

#[test]
fn the_rows_and_bounds_that_clash_are_named() {
    let with = |rows: &str, rest: &str| {
        format!("min\n u + v\nst\n before: u + v >= 1\n {rows}\n after: u - v + x <= 90\n{rest}\nend")
    };
    for (text, names, last_line) in [
        (with("need: x + y >= 10", "bounds\n x <= 3\n y <= 4\n u <= 9"), "need x y", "y <= 4"),
        // No bound helps propagation here.
        (
            with("a: x - y >= 1\n b: y - z >= 1\n c: z - x >= -1", "bounds\n x free\n y free\n z free"),
            "a b c",
            "c: -x + z >= -1",
        ),
        (
            with("odd: 2 x + 4 y = 7", "bounds\n x <= 50\n y <= 50\ngeneral\n x y"),
            "odd",
            "odd: 2 x + 4 y = 7",
        ),
        (with("tiny: 1e-9 x + 1e-9 y <= -1e-9", ""), "tiny x y", "y >= 0"),
        (with("free: x + y >= 0", "bounds\n 0.2 <= y <= 0.8\ngeneral\n y"), "y", "0.2 <= y <= 0.8"),
    ] {
        for outcome in of_text(&text) {
            assert_eq!(outcome.conflict.as_ref().unwrap().join(" "), names, "{outcome:?}");
            assert_eq!(outcome.why_infeasible.last().unwrap(), last_line);
        }
    }
}

#[test]
fn a_feasible_model_has_no_conflict() {
    let outcome = crate::reading::read("min\n x\nst\n x >= 1\nend").unwrap().solve(&bounded(10)).unwrap();
    assert!(
        serde_json::to_value(&outcome).unwrap()["conflict"].is_null() && outcome.why_infeasible.is_empty()
    );
}

#[test]
fn one_block_among_many_is_found() {
    // Three binaries that differ pairwise: the LP has a solution, and propagation sees nothing.
    let problem =
        || {
            let (mut model, mut blocks, mut all) =
                (Model::new(Sense::Minimize), Decomposition::new(), Vec::new());
            for block in 0..40 {
                let x = [0, 1, 2].map(|own| (model.add_binary(format!("x{block}_{own}"), 1.0), 1.0));
                let most = if block == 23 { 1.0 } else { 2.0 };
                blocks.add_block((0..3).map(|own| {
                    model.add_row(format!("r{block}_{own}"), [x[own], x[(own + 1) % 3]], 1.0..=most)
                }));
                all.extend(x);
            }
            model.add_row("total", all, ..=100.0);
            Problem::new(model).with_decomposition(blocks)
        };
    for outcome in explained(problem) {
        assert_eq!(outcome.conflict.unwrap(), ["r23_0", "r23_1", "r23_2"]);
    }
}

#[test]
fn an_assignment_is_explained_in_its_own_words() {
    let roomy = || Assignment::generate(Kind::A, 4, 30, 1);
    let changed = |change: &dyn Fn(&mut Assignment)| {
        let mut instance = roomy();
        change(&mut instance);
        explained(|| instance.problem())
    };
    for outcome in changed(&|instance| (0..4).for_each(|machine| instance.sizes[machine * 30 + 6] = 1e4)) {
        assert_eq!(outcome.why_infeasible, ["Job 7 fits on no machine."]);
        assert_eq!(outcome.conflict.unwrap().join(" "), "job_7 capacity_1 capacity_2 capacity_3 capacity_4");
    }
    // Five jobs that each need more than half a machine. Only their prices run away.
    let halves = |instance: &mut Assignment| {
        instance.capacities.fill(1000.0);
        (0..4).for_each(|machine| instance.sizes[machine * 30 + 10..][..5].fill(501.0));
    };
    for outcome in changed(&halves) {
        assert_eq!(
            outcome.why_infeasible,
            ["Jobs 11, 12, 13, 14 and 15 cannot all be placed within the machines' capacities."]
        );
    }
}

#[test]
fn a_timed_assignment_is_explained_in_its_own_words() {
    use slblr::internal::timed::{Job, Machine, Offer, TimedAssignment};
    let machine = |name: &str| Machine { name: name.to_owned(), from: 0, until: 10 };
    let job = |name: &str, release, machine, time| Job {
        name: name.to_owned(),
        release,
        options: vec![Offer { machine, time, cost: 1.0 }],
    };
    for (last, sentence) in [
        (job("late", 8, 1, 3), "Job late fits on no machine: none is open long enough after its release."),
        (
            job("rival", 5, 0, 3),
            "Jobs b and rival cannot all be done in time on the machine that can take them: lathe.",
        ),
    ] {
        let jobs = vec![job("a", 0, 0, 2), job("b", 6, 0, 3), job("c", 0, 1, 4), last];
        let instance = TimedAssignment { machines: vec![machine("lathe"), machine("mill")], jobs };
        for outcome in explained(|| Problem::of_family(instance.clone().prepare().unwrap())) {
            assert_eq!(outcome.why_infeasible, [sentence]);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_conflict_is_infeasible_and_has_no_row_to_spare(seed: u64) {
        let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
        let rows: Vec<(Vec<f64>, f64)> = (0..14).map(|_| ((0..7).map(|_| whole(-3..4)).collect(), whole(-2..3))).collect();
        let holds = |row: usize, point: u32| {
            rows[row].0.iter().enumerate().map(|(j, value)| value * f64::from(point >> j & 1)).sum::<f64>() <= rows[row].1
        };
        let solvable = |chosen: &[usize]| (0..128).any(|point| chosen.iter().all(|&row| holds(row, point)));
        prop_assume!(!solvable(&(0..14).collect::<Vec<_>>()));
        let mut model = Model::new(Sense::Minimize);
        let x: Vec<_> = (0..7).map(|j| model.add_binary(format!("x{j}"), 1.0)).collect();
        for (number, (values, limit)) in rows.iter().enumerate() {
            model.add_row(number, x.iter().copied().zip(values.iter().copied()), ..=*limit);
        }
        for outcome in explained(|| Problem::new(model.clone())) {
            let chosen: Vec<usize> = outcome.conflict.unwrap().iter().filter_map(|name| name.parse().ok()).collect();
            prop_assert!(!solvable(&chosen));
            for spared in 0..chosen.len() {
                prop_assert!(solvable(&[&chosen[..spared], &chosen[spared + 1..]].concat()));
            }
        }
    }
}
