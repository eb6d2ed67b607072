//! Several ranks, as threads that pass their messages through queues.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use slblr::internal::commitment::Case;
use slblr::internal::{Link, Part, ranks, stochastic};
use slblr::{Decomposition, Model, Outcome, Phase, Problem, ReadOptions, Sense, Settings, Solver};

use crate::parts::{GENERAL_OPTIMUM, assert_found, general, with_only};
use crate::support::{assert_solved, bounded, solve};

const RANKS: usize = 3;

#[derive(Default)]
struct Post {
    /// By sender and receiver.
    queues: [[VecDeque<Vec<u8>>; RANKS]; RANKS],
    sent: [usize; RANKS],
}

struct Queues {
    post: Arc<Mutex<Post>>,
    rank: usize,
    delay: Duration,
}

impl Link for Queues {
    fn ranks(&self) -> usize {
        RANKS
    }

    fn send(&self, rank: usize, message: &[u8]) {
        std::thread::sleep(self.delay);
        let mut post = self.post.lock().unwrap();
        post.queues[self.rank][rank].push_back(message.to_vec());
        post.sent[self.rank] += 1;
    }

    fn room(&self) -> usize {
        2
    }

    fn poll(&self, rank: usize) -> Option<Vec<u8>> {
        self.post.lock().unwrap().queues[rank][self.rank].pop_front()
    }
}

/// The last rank takes `delay` over each reply. Also returns how many messages each rank sent.
fn together(
    problem: impl Fn() -> Problem + Sync,
    settings: &Settings,
    delay: Duration,
) -> (Outcome, [usize; RANKS]) {
    let post = Arc::<Mutex<Post>>::default();
    let link = |rank: usize| Queues { post: post.clone(), rank, delay: delay * u32::from(rank == RANKS - 1) };
    let outcome = std::thread::scope(|scope| {
        for link in (1..RANKS).map(link) {
            let problem = &problem;
            scope.spawn(move || ranks::serve(&link, problem(), settings, Default::default()).unwrap());
        }
        let mut solver = Solver::new(problem(), settings).unwrap();
        solver.share(Arc::new(link(0)));
        solver.solve()
    });
    (outcome, post.lock().unwrap().sent)
}

fn servers() -> Problem {
    let text = stochastic::server_location(4, 8, 60, 1).concat();
    slblr::read_bytes("servers", text.as_bytes(), &ReadOptions::default()).unwrap().problem
}

#[test]
fn ranks_prove_what_one_process_does() {
    let mut settings = bounded(100_000);
    settings.without = vec![Part::Backend];
    let as_rows = || crate::smps::random_program(3, 2, true).scheduling.unwrap().milp().unwrap().problem;
    for problem in [&servers as &(dyn Fn() -> Problem + Sync), &as_rows] {
        let (alone, (shared, sent)) =
            (solve(problem(), &settings), together(problem, &settings, Duration::ZERO));
        assert_solved(&shared, alone.objective);
        assert!(shared.ranks == RANKS && sent.iter().all(|&count| count > 2), "{sent:?}");
        assert_eq!(together(problem, &settings, Duration::ZERO).0.iterations, shared.iterations);
    }
}

#[test]
fn recombination_and_enumeration_see_the_other_ranks_solutions() {
    let best = *GENERAL_OPTIMUM;
    let mixed = together(general, &with_only(&[Part::Recombination], 600), Duration::ZERO).0;
    assert_found(&mixed, Phase::Recombination, 1.05 * best);
    let start = solve(general(), &with_only(&[Part::Recombination], 600)).solution.unwrap();
    let started = || general().with_start(start.values().to_vec());
    let listed = together(started, &with_only(&[Part::Enumeration], 5000), Duration::ZERO).0;
    assert_solved(&listed, Some(best));
    assert_eq!((listed.ranks, [listed.found_by, listed.bound_by]), (RANKS, [Some(Phase::Recombination); 2]));
}

#[test]
fn each_rank_solves_one_of_its_identical_blocks_for_a_bound() {
    let problem = || {
        let (mut model, mut blocks) = (Model::new(Sense::Minimize), Decomposition::new());
        let columns = [0; 30].map(|_| [3.0, 4.0, 6.0].map(|cost| model.add_integer("x", cost, 0.0..=2.0)));
        for [a, b, c] in columns {
            let rows = [[(a, 3.0), (b, 2.0), (c, -1.0)], [(a, -2.0), (b, 3.0), (c, 4.0)]];
            blocks.add_block(rows.map(|terms| model.add_row("own", terms, ..=4.5)));
        }
        model.add_row(
            "demand",
            columns.iter().flat_map(|own| own.iter().copied().zip([2.0, 3.0, 5.0])),
            100.5..,
        );
        Problem::new(model).with_decomposition(blocks)
    };
    let mut settings = bounded(1);
    settings.prices_only = true;
    let (alone, shared) = (solve(problem(), &settings), together(problem, &settings, Duration::ZERO).0);
    assert!((shared.lagrangian_bound.unwrap() - alone.lagrangian_bound.unwrap()).abs() < 1e-6);
    assert_eq!(shared.subsolves.for_bounds, RANKS as u64 * alone.subsolves.for_bounds);
}

#[test]
fn the_restricted_master_sees_the_other_ranks_generators() {
    let problem = || Problem::of_family(Case::generate(12, 12, 1).prepare());
    let (alone, shared) =
        (solve(problem(), &bounded(1000)), together(problem, &bounded(1000), Duration::ZERO).0);
    assert!(
        shared.least_uplift.is_some() && (shared.bound.unwrap() / alone.bound.unwrap() - 1.0).abs() < 1e-6
    );
}

#[test]
fn steps_go_on_without_a_rank_that_is_late() {
    let mut settings = Settings::default();
    (settings.time_limit, settings.without) = (None, vec![Part::Backend, Part::Consensus]);
    let (outcome, sent) = together(servers, &settings, Duration::from_millis(10));
    assert_solved(&outcome, solve(servers(), &bounded(100_000)).objective);
    assert!(sent[1] > sent[2], "{sent:?}");
}

#[test]
fn ranks_are_dismissed_if_the_model_is_solved_whole() {
    let mut settings = bounded(1000);
    settings.decompose = false;
    let (outcome, sent) =
        together(|| crate::smps::random_program(1, 2, true).problem, &settings, Duration::ZERO);
    assert!(outcome.notes[0].contains("rank 0 works alone") && sent == [2, 0, 0], "{outcome:?}");
}
