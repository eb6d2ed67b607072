//! How a run ends: with a proof near 0, within a gap, at a contradiction, or with nothing more to gain.

use slblr::internal::assignment::{Assignment, Kind};
use slblr::internal::commitment::Case;
use slblr::internal::{Part, jobshop};
use slblr::{Answer, Model, Oracle, Problem, Request, Sense, Settings, Solver, Status, Stop, Subproblem};

use crate::support::*;

/// Takes the items that pay, the best ratio first, until one does not fit. It says that this is `answer`.
struct Greedy {
    sizes: Vec<f64>,
    capacity: f64,
    answer: Answer,
}

impl Oracle for Greedy {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let ratio = |item: usize| request.costs()[item] / self.sizes[item];
        let mut items: Vec<usize> = (0..values.len()).filter(|&item| ratio(item) < 0.0).collect();
        items.sort_by(|&a, &b| ratio(a).total_cmp(&ratio(b)));
        values.fill(0.0);
        let mut room = self.capacity;
        for item in items {
            room -= self.sizes[item];
            values[item] = f64::from(room >= 0.0);
        }
        self.answer
    }
}

fn with_greedy_machines(answer: Answer) -> Problem {
    let instance = Assignment::generate(Kind::D, 5, 40, 1);
    let mut problem = instance.problem();
    for (machine, sizes) in instance.sizes.chunks(40).enumerate() {
        let capacity = instance.capacities[machine];
        problem = problem.with_oracle(machine, Greedy { sizes: sizes.to_vec(), capacity, answer });
    }
    problem
}

#[test]
fn a_solution_that_beats_the_bound_takes_the_proof_away() {
    let plain = Assignment::generate(Kind::D, 5, 40, 1).problem();
    let best = solve(plain, &bounded(1_000_000)).solution.unwrap();
    // The solution may come after the bound, or before it.
    for start in [None, Some(best.values().to_vec())] {
        let problem = start.into_iter().fold(with_greedy_machines(Answer::Optimal), Problem::with_start);
        let outcome = Solver::new(problem, &bounded(100_000)).unwrap().solve();
        assert_eq!((outcome.status, outcome.stop), (Status::Feasible, Some(Stop::Exhausted)), "{outcome:?}");
        assert_eq!([outcome.bound, outcome.lagrangian_bound, outcome.gap], [None; 3]);
        let note = outcome.notes.last().unwrap();
        assert!(note.contains("contradicts") && note.contains("subproblem"), "{note}");
    }
}

#[test]
fn an_optimum_of_0_is_proved_with_a_gap_of_0() {
    for (scenarios, backend) in
        [3, 400].into_iter().flat_map(|count| backends().into_iter().map(move |backend| (count, backend)))
    {
        let core = "NAME\nROWS\n N cost\n L budget\n L flood\nCOLUMNS\n wall cost 2 budget 3\n wall flood -1\n \
                    crew cost 5 flood -2\n damage cost 5000 flood -1\nRHS\n RHS budget 8\nBOUNDS\n BV B wall\n UI B crew 9\nENDATA\n";
        let time = "TIME\nPERIODS\n wall budget NOW\n crew flood LATER\nENDATA\n";
        let outcomes =
            (0..scenarios).map(|level| format!(" RHS flood {level} {}\n", 1.0 / f64::from(scenarios)));
        let text = format!("{core}{time}STOCH\nINDEP DISCRETE\n{}ENDATA\n", String::from_iter(outcomes));
        let mut settings = without_back_end(2000);
        settings.backend = backend;
        let outcome =
            solve(slblr::read_bytes("a", text.as_bytes(), &Default::default()).unwrap().problem, &settings);
        assert_solved(&outcome, Some(0.0));
        assert_eq!((outcome.stop, outcome.gap), (Some(Stop::Proved), Some(0.0)));
    }
}

#[test]
fn an_absolute_gap_ends_the_run_and_proves_no_more() {
    let mut settings = bounded(1_000_000);
    settings.absolute_gap = 25.0;
    let outcome = solve(Assignment::generate(Kind::D, 10, 100, 1).problem(), &settings);
    assert_eq!((outcome.status, outcome.stop), (Status::Feasible, Some(Stop::Gap)));
    assert!((1.0..=25.0).contains(&(outcome.objective.unwrap() - outcome.bound.unwrap())), "{outcome:?}");
    for wrong in [-1.0, f64::NAN] {
        settings.absolute_gap = wrong;
        assert!(settings.validate().is_err());
    }
}

#[test]
fn a_small_unit_commitment_is_proved_though_the_prices_leave_a_gap() {
    for backend in backends() {
        let mut settings = bounded(20_000);
        settings.backend = backend;
        let family = Case::generate(3, 4, 1).prepare();
        let optimum = optimum_of_whole(family.milp().unwrap().problem.model().clone());
        let outcome = solve(Problem::of_family(family), &settings);
        assert_solved(&outcome, optimum);
        assert!(outcome.uplift.unwrap() > 1.0, "{outcome:?}");
    }
}

/// Solves a continuous column, and proves nothing. So the tree soon has nothing to branch on.
struct Unproved;

impl Subproblem for Unproved {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        values[0] = f64::from(request.costs()[0] < 0.0);
        Answer::Feasible { bound: request.costs()[0].min(0.0) - 1.0 }
    }
}

#[test]
fn a_run_without_limits_ends_when_it_has_nothing_more_to_gain() {
    let mut model = Model::new(Sense::Minimize);
    let columns = [3.0, 4.0].map(|cost| model.add_continuous("x", cost, 0.0..=1.0));
    model.add_row("need", columns.map(|column| (column, 1.0)), 0.5..);
    let whole = |values: &[f64]| (values[0].fract() == 0.0).then_some(()).ok_or("a fraction".to_owned());
    let with_block = |problem: Problem, column| problem.with_subproblem([column], Unproved, whole);
    let unproved = columns.into_iter().fold(Problem::new(model), with_block).with_start(vec![1.0, 0.0]);
    let with_scrap = jobshop::JobShop::generate(2, 3, 1, (0.2, 0.3), 1).prepare().unwrap();
    let mut settings = Settings::default();
    (settings.time_limit, settings.without) = (None, vec![Part::Backend]);
    for problem in
        [unproved, Problem::of_family(with_scrap), Problem::of_family(Case::generate(3, 4, 1).prepare())]
    {
        let mut solver = Solver::new(problem, &settings).unwrap();
        // A fault must fail the test, and not hang it.
        while !solver.is_finished() && solver.progress().seconds < 60.0 {
            solver.advance();
        }
        let outcome = solver.outcome();
        assert_eq!((outcome.status, outcome.stop), (Status::Feasible, Some(Stop::Exhausted)), "{outcome:?}");
    }
}
