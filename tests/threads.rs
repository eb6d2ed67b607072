//! A program of its own, so that no other test's threads are counted.
#![cfg(all(target_os = "linux", feature = "highs"))]

use rand::{Rng, SeedableRng};
use slblr::{Model, Problem, Sense, Settings, Solver};

fn highs_threads() -> usize {
    let name = |task: std::fs::DirEntry| std::fs::read_to_string(task.path().join("comm")).ok();
    std::fs::read_dir("/proc/self/task")
        .unwrap()
        .flatten()
        .filter_map(name)
        .filter(|name| name.trim() == "slblr-highs")
        .count()
}

#[test]
fn dropping_a_solver_ends_its_highs_thread() {
    // Market split, which HiGHS would work on for days.
    let (mut random, mut model) =
        (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), Model::new(Sense::Minimize));
    let columns: Vec<_> = (0..70).map(|_| model.add_binary("x", 1.0)).collect();
    for _ in 0..8 {
        let weights: Vec<f64> = columns.iter().map(|_| f64::from(random.random_range(1..100))).collect();
        let half = (weights.iter().sum::<f64>() / 2.0).floor();
        model.add_row("split", columns.iter().copied().zip(weights), half..=half);
    }
    let mut settings = Settings::default();
    (settings.decompose, settings.time_limit) = (false, None);
    let mut solver = Solver::new(Problem::new(model), &settings).unwrap();
    while highs_threads() == 0 {
        solver.advance();
        assert!(!solver.is_finished());
    }
    (0..10).for_each(|_| _ = solver.advance());
    drop(solver);
    // A joined thread can stay listed for a moment.
    assert!((0..100).any(|_| highs_threads() == 0 || {
        std::thread::sleep(std::time::Duration::from_millis(10));
        false
    }));
}
