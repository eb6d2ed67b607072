//! A program that names everything public. Lines may be added here, but none may change: each release must still
//! build and run it.

use std::time::Duration;

use slblr::*;

struct Idle;

impl Oracle for Idle {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let _: (Option<f64>, bool) = (request.good_enough(), request.should_stop());
        let _ = [Answer::Feasible { bound: 0.0 }, Answer::Infeasible, Answer::Failed];
        values[0] = f64::from(request.costs()[0] < 0.0);
        Answer::Optimal
    }
}

fn model() -> (Model, [Column; 3], [Row; 2]) {
    let mut model = Model::new(Sense::Minimize);
    let x = [
        model.add_binary("x", 3.0),
        model.add_integer("y", 2.0, 0.0..=4.0),
        model.add_continuous("z", -1.0, 0.0..),
    ];
    let rows = [
        model.add_row("own", [(x[0], 1.0)], ..=1.0),
        model.add_row("shared", [(x[0], 2.0), (x[1], 2.0)], ..=5.0),
    ];
    model.set_constant(1.0);
    model.set_sense(Sense::Maximize);
    (model, x, rows)
}

fn settings() -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.subsolver, settings.backend) =
        (Method::Slblr, Subsolver::Auto, Backend::Microlp);
    (settings.fast_oracles, settings.decompose, settings.prices_only) = (true, true, false);
    (settings.time_limit, settings.max_iterations, settings.gap, settings.target) =
        (None, Some(5000), 1e-6, None);
    settings.absolute_gap = 0.0;
    (settings.threads, settings.seed, settings.parameters) = (1, 7, Parameters::default());
    let p = &mut settings.parameters;
    (p.detector, p.first_multipliers) = (Detector::Auto, Some(vec![0.0]));
    [p.zeta, p.nu, p.first_step, p.first_level, p.slr_m, p.slr_r] = [None::<f64>; 6];
    [p.path_length, p.delta, p.first_penalty, p.penalty_growth, p.momentum] = [None::<f64>; 5];
    settings
}

#[test]
fn models_are_built_and_checked() {
    let (model, x, rows) = model();
    assert_eq!((model.sense(), model.columns().len(), model.rows().len()), (Sense::Maximize, 3, 2));
    assert_eq!((model.column_name(x[1]), model.row_name(rows[1]), model.cost(x[1])), ("y", "shared", 2.0));
    assert_eq!((x[2].index(), rows[1].index(), model.terms(rows[0]).next()), (2, 1, Some((x[0], 1.0))));
    let found: Solution = model.check(&[1.0, 1.0, 0.0]).unwrap();
    assert_eq!((found.objective(), found.value(x[1]), found.is_set(x[2])), (6.0, 1.0, false));
    assert_eq!((found.sum(&[(x[0], 2.0)]), found.values().len()), (2.0, 3));
    let kind = |values: &[f64]| match model.check(values).unwrap_err() {
        Violation::Length { given: _, expected: _ } => 0,
        Violation::Bound { name: _, value: _, lower: _, upper: _ } => 1,
        Violation::Fraction { name: _, value: _ } => 2,
        Violation::Row { name: _, activity: _, lower: _, upper: _ } => 3,
        Violation::Rule(_) => 4,
        _ => 5,
    };
    assert_eq!([&[][..], &[2.0; 3], &[0.5; 3], &[1.0, 4.0, 0.0]].map(kind), [0, 1, 2, 3]);
}

#[test]
fn runs_are_set_up_and_watched() {
    let ((model, _, rows), mut blocks) = (model(), Decomposition::new());
    let block = blocks.add_block([rows[0]]);
    let mut problem =
        Problem::new(model).with_decomposition(blocks).with_oracle(block, Idle).with_start(vec![0.0; 3]);
    problem.model_mut().set_constant(0.0);
    assert_eq!(problem.decomposition().unwrap().blocks().collect::<Vec<_>>(), [[rows[0]]]);
    assert!(settings().validate().is_ok() && Backend::Microlp.is_available());
    assert_eq!(problem.model().solve(&settings()).unwrap().objective, Some(5.0));

    let interrupt = Interrupt::default();
    let mut solver = Solver::with_interrupt(problem, &settings(), interrupt.clone()).unwrap();
    solver.set_elapsed(Duration::ZERO);
    while !solver.is_finished() {
        for event in solver.advance() {
            assert!(matches!(event, Event::Progress(_) | Event::Solution(_) | Event::Note(_)));
        }
    }
    let now: Progress = solver.progress();
    let _: (f64, u64, Phase, Vec<f64>) = (now.seconds, now.iteration, now.phase, solver.multipliers());
    let _: [Option<f64>; 7] =
        [now.bound, now.lagrangian_bound, now.surrogate, now.level, now.step, now.violation, now.penalty];
    assert_eq!(
        (now.objective, solver.solution().is_some(), solver.model().rows().len()),
        (Some(5.0), true, 2)
    );

    let end: Outcome = solver.outcome();
    assert_eq!((end.status, end.stop, end.sense), (Status::Optimal, Some(Stop::Proved), Sense::Maximize));
    assert_eq!((end.objective, end.bound, end.gap), (Some(5.0), Some(5.0), Some(0.0)));
    assert_eq!((end.blocks, end.coupling_rows, end.multipliers.len()), (1, 1, 1));
    let _: (Option<f64>, f64, Option<f64>, u64) =
        (end.lagrangian_bound, end.seconds, end.seconds_to_best, end.iterations);
    let _: Option<f64> = end.lp_bound;
    let _: ([Option<Phase>; 2], Vec<String>, Option<Solution>) =
        ([end.found_by, end.bound_by], end.notes, end.solution);
    let Subsolves { remembered, crude, branch_and_cut, for_bounds, failed, .. } = end.subsolves;
    let _: [u64; 5] = [remembered, crude, branch_and_cut, for_bounds, failed];
    interrupt.request();
    assert!(interrupt.is_requested());
}

#[test]
fn files_are_read_and_faults_told() {
    let mut options = ReadOptions::default();
    (options.instance, options.dec, options.ignore_dec) = (Some(1), None, false);
    (options.time, options.stoch) = (None::<std::path::PathBuf>, None::<std::path::PathBuf>);
    options.data = Vec::<std::path::PathBuf>::new();
    let input = read_bytes("plant", include_bytes!("../samples/plant.lp"), &options).unwrap();
    let Input { problem, notes, .. } =
        input.with_dec("blocks", include_bytes!("../samples/plant.dec")).unwrap();
    let ReadError { file, line, column, cause, .. } = read_file("no such file", &options).unwrap_err();
    let _: (Vec<String>, Option<usize>, String) = (notes, column, cause);
    assert_eq!((file.as_str(), line), ("no such file", None));

    let mut wrong = settings();
    wrong.gap = 2.0;
    let kind = match Solver::new(problem, &wrong)
        .map(|solver| solver.solve_observed(|_: &Event| {}))
        .unwrap_err()
    {
        SolveError::Setting { name, expected: _ } => name,
        SolveError::Model(ModelError::Number { place: _, value: _ } | ModelError::ChangedSchedule) => "model",
        SolveError::Model(ModelError::Foreign(_) | ModelError::Blocks(_)) | SolveError::Start(_) => "parts",
        _ => "new",
    };
    assert_eq!(kind, "gap");
}

#[test]
fn later_phases_keep_their_names() {
    let phases = [
        Phase::Custom,
        Phase::Core,
        Phase::Consensus,
        Phase::Rounding,
        Phase::Master,
        Phase::UnitBlocks,
        Phase::Dive,
    ];
    let names =
        serde_json::json!(["custom", "core", "consensus", "rounding", "master", "unit_blocks", "dive"]);
    assert_eq!(serde_json::json!(phases), names);
}

#[test]
fn choices_keep_their_names() {
    use {Phase::*, Status::*};
    let names = serde_json::json!([
        [Optimal, Feasible, Infeasible, Unbounded, Unknown],
        [
            Stop::Proved,
            Stop::Gap,
            Stop::Target,
            Stop::TimeLimit,
            Stop::IterationLimit,
            Stop::Interrupted,
            Stop::Exhausted
        ],
        [
            Prices,
            Repair,
            PenaltyCycles,
            TreeSearch,
            Recombination,
            Neighbourhood,
            Phase::Backend,
            Given,
            LocalSearch
        ],
        [Method::Slblr, Method::Slr, Method::Savlr, Method::Level, Method::Subgradient],
        [Subsolver::Auto, Subsolver::Exact, Subsolver::Crude, Subsolver::CrudeOnly],
        [Detector::Auto, Detector::HalfSpaces, Detector::Balls],
        [slblr::Backend::Highs, slblr::Backend::Microlp],
    ]);
    assert_eq!(
        names.to_string().replace(['[', ']', '"'], ""),
        "optimal,feasible,infeasible,unbounded,unknown,\
         proved,gap,target,time_limit,iteration_limit,interrupted,exhausted,\
         prices,repair,penalty_cycles,tree_search,recombination,neighbourhood,backend,given,local_search,\
         slblr,slr,savlr,level,subgradient,auto,exact,crude,crude-only,auto,half-spaces,balls,highs,microlp"
    );
}

struct Halving;

impl StepRule for Halving {
    fn size(&mut self, step: &StepState<'_>) -> f64 {
        let _: (&[f64], [f64; 4], Option<f64>) = (
            step.violation,
            [step.surrogate, step.norm_squared, step.share, step.best_value],
            step.best_cost,
        );
        0.5f64.powf(step.count as f64)
    }
}

#[test]
fn starts_rules_and_duals() {
    let ((model, x, _), mut settings) = (model(), settings());
    (settings.best_prices, settings.trace, settings.highs_options) =
        (false, Trace::Multipliers, Vec::<(String, String)>::new());
    let problem = Problem::new(model.clone()).with_partial_start([(x[0], 1.0)]).with_step_rule(Halving);
    let end = Solver::new(problem, &settings)
        .unwrap()
        .solve_observed(|event| _ = matches!(event, Event::Multipliers(_)));
    let _: (&Vec<String>, &Vec<Addition>, Option<bool>, &str) =
        (&end.warnings, &end.additions, end.prices_converged, VERSION);
    let Duals { solution, rows, slacks, reduced_costs, .. } = end.duals(&model, &settings).unwrap();
    assert_eq!(
        (solution.objective(), rows, slacks, reduced_costs),
        (6.0, vec![0.0; 2], vec![0.0, 1.0], vec![3.0, 2.0, -1.0])
    );
    let _ = [NoDuals::NoSolution, NoDuals::NotRows, NoDuals::Unsolved];
    use Addition::*;
    let names = serde_json::json!([
        [SignSteps, StructurePrices, RowUnits, SwitchRow, AveragedBounds, RaisedLevel],
        [GuessedTarget, Momentum, CustomSteps, Master, Search],
        [Trace::Samples, Trace::Iterations, Trace::Multipliers],
        [Format::Nl, Format::MathProg],
    ]);
    assert_eq!(
        names.to_string().replace(['[', ']', '"'], ""),
        "sign_steps,structure_prices,row_units,switch_row,averaged_bounds,raised_level,\
         guessed_target,momentum,custom_steps,master,search,samples,iterations,multipliers,nl,mathprog"
    );
}
