//! A new family of problems from outside the crate: a subproblem, a checker and a heuristic.
//!
//! Nurses cover each day's demand at least cost. A nurse works two to five days in a row, and then rests for two
//! at least. Those rules are never written as rows: a dynamic program keeps them, and a check stands for them.

use slblr::{
    Answer, Context, Heuristic, Model, Outcome, Problem, Request, Sense, Settings, SolveError, Solver,
    Subproblem,
};

const NURSES: usize = 12;
const DAYS: usize = 28;
const DEMAND: [f64; 7] = [7.0, 7.0, 6.0, 7.0, 8.0, 5.0, 4.0];

/// States 0 to 4 count the days worked in a row, less one. In `TIRED` a nurse has rested one day, and in `RESTED` two.
const TIRED: usize = 5;
const RESTED: usize = 6;

/// The state after a day, if the rules allow that day.
fn next(state: usize, works: bool) -> Option<usize> {
    match (state, works) {
        (0..4, true) => Some(state + 1),
        (RESTED, true) => Some(0),
        (1..5, false) => Some(TIRED),
        (TIRED | RESTED, false) => Some(RESTED),
        _ => None,
    }
}

fn check(roster: &[f64]) -> Result<(), String> {
    let follow = |state: usize, (day, &works): (usize, &f64)| {
        next(state, works == 1.0).ok_or(format!("day {} breaks a nurse's rules", day + 1))
    };
    roster.iter().enumerate().try_fold(RESTED, follow).map(drop)
}

/// The cheapest roster within the bounds: a shortest path over days and states.
fn cheapest(costs: &[f64], bounds: &[(f64, f64)], roster: &mut [f64]) -> Option<f64> {
    // For each day and state, the least cost of the days from there on, and whether that day is then worked.
    let mut ahead = vec![[(0.0, false); 7]; costs.len() + 1];
    for day in (0..costs.len()).rev() {
        for state in 0..7 {
            let allowed = |works: &bool| (bounds[day].0..=bounds[day].1).contains(&f64::from(*works));
            let total = |works: bool| {
                Some((costs[day] * f64::from(works) + ahead[day + 1][next(state, works)?].0, works))
            };
            let best = [false, true]
                .into_iter()
                .filter(allowed)
                .filter_map(total)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            ahead[day][state] = best.unwrap_or((f64::INFINITY, false));
        }
    }
    let (least, mut state) = (Some(ahead[0][RESTED].0).filter(|cost| cost.is_finite())?, RESTED);
    for (value, states) in roster.iter_mut().zip(&ahead) {
        *value = f64::from(states[state].1);
        state = next(state, states[state].1)?;
    }
    Some(least)
}

struct Nurse;

impl Subproblem for Nurse {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        cheapest(request.costs(), request.bounds(), values).map_or(Answer::Infeasible, |_| Answer::Optimal)
    }

    // With this the tree can branch on a nurse's days.
    fn takes_bounds(&self) -> bool {
        true
    }

    // With this the solver can fix days that would cost too much to change.
    fn flip_costs(&mut self, request: &Request<'_>, values: &[f64], _limit: f64, flips: &mut [f64]) {
        let now: f64 = request.costs().iter().zip(values).map(|(cost, value)| cost * value).sum();
        for (day, flip) in flips.iter_mut().enumerate() {
            let mut bounds = request.bounds().to_vec();
            bounds[day] = (1.0 - values[day], 1.0 - values[day]);
            *flip =
                cheapest(request.costs(), &bounds, &mut [0.0; DAYS]).map_or(f64::INFINITY, |cost| cost - now);
        }
    }
}

fn wage(nurse: usize, day: usize) -> f64 {
    (20 + 2 * nurse + (7 * nurse + 5 * day + nurse * day) % 13) as f64
}

/// Starts from the nurses' rosters at the present prices. Each nurse in turn then fills in where the others fall short.
struct FillIn {
    first: usize,
}

impl Heuristic for FillIn {
    fn search(&mut self, context: &mut Context<'_>) {
        let Some(mut rosters) = context.block_solutions() else { return };
        self.first += 1;
        for nurse in (0..3 * NURSES).map(|turn| (self.first + turn) % NURSES) {
            let others = |day: usize| {
                (0..NURSES)
                    .filter(|&other| other != nurse)
                    .map(|other| rosters[other * DAYS + day])
                    .sum::<f64>()
            };
            let cost =
                |day: usize| wage(nurse, day) - if others(day) < DEMAND[day % 7] { 1000.0 } else { 0.0 };
            let costs: Vec<f64> = (0..DAYS).map(cost).collect();
            cheapest(&costs, &[(0.0, 1.0); DAYS], &mut rosters[nurse * DAYS..][..DAYS]);
        }
        context.offer(rosters);
    }
}

fn solve(settings: &Settings) -> Result<Outcome, SolveError> {
    let mut model = Model::new(Sense::Minimize);
    let roster = |nurse: usize| {
        Vec::from_iter(
            (0..DAYS).map(|day| model.add_binary(format!("works_{nurse}_{day}"), wage(nurse, day))),
        )
    };
    let works: Vec<_> = (0..NURSES).map(roster).collect();
    for day in 0..DAYS {
        model.add_row(
            format!("cover_{day}"),
            works.iter().map(|roster| (roster[day], 1.0)),
            DEMAND[day % 7]..,
        );
    }
    let mut problem = Problem::new(model).with_heuristic(FillIn { first: 0 });
    for roster in works {
        problem = problem.with_subproblem(roster, Nurse, check);
    }
    Ok(Solver::new(problem, settings)?.solve())
}

fn main() -> Result<(), SolveError> {
    let outcome = solve(&Settings::default())?;
    for roster in outcome.solution.iter().flat_map(|solution| solution.values().chunks(DAYS)) {
        println!("{}", String::from_iter(roster.iter().map(|&works| if works == 1.0 { '#' } else { '.' })));
    }
    println!("{}: cost {:?}, bound {:?}", outcome.status, outcome.objective, outcome.bound);
    Ok(())
}

#[test]
fn the_roster_keeps_the_rules_and_is_proved_optimal() {
    let mut settings = Settings::default();
    (settings.time_limit, settings.max_iterations) = (None, Some(500_000));
    let outcome = solve(&settings).unwrap();
    assert_eq!(outcome.status, slblr::Status::Optimal);
    assert!(outcome.solution.unwrap().values().chunks(DAYS).all(|roster| check(roster).is_ok()));
}
