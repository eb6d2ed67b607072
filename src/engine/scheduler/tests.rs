use super::*;
use crate::engine::{Heuristic, Phase};
use crate::work::Deadline;

struct Mock {
    is_ready: bool,
}

impl Heuristic for Mock {
    fn search(&mut self, _: &mut Context<'_>) {}

    fn is_ready(&self, _: &Context<'_>) -> bool {
        self.is_ready
    }
}

fn scheduler(are_ready: &[bool]) -> Scheduler {
    let entry = |&is_ready: &bool| Entry::with_blocks(Phase::Custom, Box::new(Mock { is_ready }));
    Scheduler::new(are_ready.iter().map(entry).collect())
}

fn guide(deadline: &Deadline) -> Guide<'_> {
    Guide {
        multipliers: &[],
        factors: &[],
        columns: 0,
        incumbent: None,
        cost: f64::INFINITY,
        cutoff: f64::INFINITY,
        bound: 0.0,
        root: None,
        sweeps: 0,
        iterations: 0,
        deadline,
        repeatable: true,
        lp: None,
        has_costly_sweeps: false,
        horizon: f64::INFINITY,
    }
}

const COORDINATE: Turn = Turn::Coordinate { beside: None };
const FRUITLESS: Round = Round {
    usual_effort: f64::INFINITY,
    effort: 1.0,
    has_gained: false,
    is_getting_on: false,
    is_unfinished: false,
};

fn play(
    scheduler: &mut Scheduler,
    claims: Claims,
    rounds: usize,
    outcome: impl Fn(Turn) -> Round,
) -> Vec<Turn> {
    let one_round = |_| {
        let turn = scheduler.next(claims, guide(&Deadline::default()));
        scheduler.charge(turn, outcome(turn));
        turn
    };
    (0..rounds).map(one_round).collect()
}

fn assert_about(turns: &[Turn], wanted: Turn, expected: usize) {
    let count = turns.iter().filter(|&&turn| turn == wanted).count();
    assert!(count.abs_diff(expected) <= 2 + expected / 50, "{wanted:?} had {count} rounds, not {expected}");
}

#[test]
fn effort_follows_the_shares_whatever_a_round_takes() {
    let claims = Claims {
        heuristics: Prior::steady(1.0),
        coordination: Prior::steady(2.0),
        tree: Prior::steady(4.0),
        ..Claims::default()
    };
    let outcome = |turn| Round {
        usual_effort: f64::INFINITY,
        effort: if turn == Turn::Branch { 8.0 } else { 1.0 },
        ..FRUITLESS
    };
    let turns = play(&mut scheduler(&[true]), claims, 700, outcome);
    for (turn, expected) in
        [(Turn::Search(0), 200), (COORDINATE, 400), (Turn::Branch, 100), (Turn::Backend, 0)]
    {
        assert_about(&turns, turn, expected);
    }
}

#[test]
fn a_heuristic_that_gains_gets_most_and_one_that_is_not_ready_nothing() {
    let mut scheduler = scheduler(&[true, true, false]);
    let claims = Claims { heuristics: Prior::steady(1.0), ..Claims::default() };
    let turns =
        play(&mut scheduler, claims, 330, |turn| Round { has_gained: turn == Turn::Search(1), ..FRUITLESS });
    assert_about(&turns, Turn::Search(0), 14);
    assert!(!turns.contains(&Turn::Search(2)));
    assert!(!scheduler.are_spent(guide(&Deadline::default())) && !scheduler.has_stalled(0.0));

    play(&mut scheduler, claims, 340, |_| FRUITLESS);
    assert!(scheduler.are_spent(guide(&Deadline::default())) && scheduler.has_stalled(0.0));
}

#[test]
fn a_part_without_a_share_saves_up_no_turns() {
    let mut scheduler = scheduler(&[]);
    let claims = Claims { coordination: Prior::steady(1.0), ..Claims::default() };
    assert_about(&play(&mut scheduler, claims, 100, |_| FRUITLESS), COORDINATE, 100);
    assert_about(
        &play(&mut scheduler, Claims { tree: Prior::steady(1.0), ..claims }, 40, |_| FRUITLESS),
        Turn::Branch,
        20,
    );
}

#[test]
fn a_share_that_grows_takes_effect_at_once() {
    let mut scheduler = scheduler(&[]);
    let claims = Claims { coordination: Prior::steady(1.0), tree: Prior::steady(0.001), ..Claims::default() };
    assert!(play(&mut scheduler, claims, 10, |_| FRUITLESS).contains(&Turn::Branch));
    assert_about(
        &play(&mut scheduler, Claims { tree: Prior::steady(1.0), ..claims }, 40, |_| FRUITLESS),
        Turn::Branch,
        20,
    );
}

#[test]
fn an_unfinished_attempt_keeps_the_blocks_from_all_but_the_back_end() {
    let mut scheduler = scheduler(&[true, true]);
    let claims = Claims {
        heuristics: Prior::steady(1.0),
        coordination: Prior::steady(1.0),
        tree: Prior::steady(1.0),
        backend: 1.0,
        spare_threads: false,
    };
    let turns = play(&mut scheduler, claims, 20, |_| Round { is_unfinished: true, ..FRUITLESS });
    assert!(turns.iter().all(|turn| matches!(turn, Turn::Search(0) | Turn::Backend)), "{turns:?}");
    assert!(scheduler.has_untried(guide(&Deadline::default())));
}

#[test]
fn only_a_heuristic_without_the_blocks_works_beside_the_coordination() {
    let claims = Claims { coordination: Prior::steady(1.0), spare_threads: true, ..Claims::default() };
    let mut scheduler = scheduler(&[true]);
    assert_eq!(play(&mut scheduler, claims, 1, |_| FRUITLESS), [COORDINATE]);
    scheduler.entries[0] = Entry::on_each_thread(Phase::Custom, vec![Box::new(Mock { is_ready: true })]);
    assert_eq!(play(&mut scheduler, claims, 1, |_| FRUITLESS), [Turn::Coordinate { beside: Some(0) }]);
}

#[test]
fn a_part_falls_to_its_least_share_without_gains_and_comes_back_with_one() {
    let mut scheduler = scheduler(&[]);
    let claims = Claims {
        coordination: Prior::steady(1.0),
        tree: Prior { gaining: 4.0, spent: 0.25 },
        ..Claims::default()
    };
    let getting_on = |_| Round { is_getting_on: true, ..FRUITLESS };
    assert_about(&play(&mut scheduler, claims, 100, getting_on), Turn::Branch, 80);
    play(&mut scheduler, claims, 20, |_| FRUITLESS);
    assert_about(&play(&mut scheduler, claims, 100, |_| FRUITLESS), Turn::Branch, 20);
    play(&mut scheduler, claims, 5, getting_on);
    assert_about(&play(&mut scheduler, claims, 100, getting_on), Turn::Branch, 80);
}

#[test]
fn the_back_end_gets_what_a_spent_search_leaves() {
    let claims = Claims { coordination: Prior::steady(0.05), backend: 0.2, ..Claims::default() };
    assert_about(&play(&mut scheduler(&[]), claims, 100, |_| FRUITLESS), Turn::Backend, 80);
}

#[test]
fn the_heuristics_yield_only_when_all_that_are_ready_are_fruitless() {
    let claims = Claims {
        heuristics: Prior { gaining: 1.0, spent: 0.25 },
        tree: Prior::steady(1.0),
        ..Claims::default()
    };
    let mut scheduler = scheduler(&[true, true, false]);
    let one_gains = |turn| Round { has_gained: turn == Turn::Search(0), ..FRUITLESS };
    assert_about(&play(&mut scheduler, claims, 200, one_gains), Turn::Branch, 100);
    play(&mut scheduler, claims, 20, |_| FRUITLESS);
    assert_about(&play(&mut scheduler, claims, 200, |_| FRUITLESS), Turn::Branch, 160);
}

#[test]
fn among_spent_heuristics_of_an_untuned_model_past_gains_count() {
    let claims = Claims { heuristics: Prior::steady(1.0), ..Claims::default() };
    for (usual_effort, expected) in [(1.0, 300), (f64::INFINITY, 200)] {
        let mut scheduler = scheduler(&[true, true]);
        let fruitless = Round { usual_effort, ..FRUITLESS };
        for _ in 0..3 {
            scheduler.charge(Turn::Search(0), Round { has_gained: true, ..fruitless });
        }
        play(&mut scheduler, claims, 50, |_| fruitless);
        assert_about(&play(&mut scheduler, claims, 400, |_| fruitless), Turn::Search(0), expected);
    }
}
