//! `slblr experiment`: the papers' experiments, each printed as a Markdown table.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rand::{Rng, SeedableRng};
use slblr::internal::assignment::{Assignment, Kind};
use slblr::internal::{Axis, Ink, Lab, LineChart, SIX_VARIABLE_MULTIPLIERS, Series, Stroke};
use slblr::internal::{format_number, six_variables, to_svg};
use slblr::{Detector, Method, Outcome, Parameters, Problem, ReadOptions, Settings, Solver, Subsolver};

use super::Failure;
use super::output::{self, Destination};
use super::summary::{number, percentage};
use super::table;
use super::tuning::{all_cores, seconds};

/// Bragin and Tucker's Table 5: each file, its cost and the seconds that took.
const TABLE_5: [(&str, f64, f64); 6] = [
    ("d201600", 97825.0, 1195.0),
    ("d401600", 97105.0, 836.0),
    ("d801600", 97034.0, 3670.0),
    ("e201600", 180645.0, 85.0),
    ("e401600", 178293.0, 2478.0),
    ("e801600", 176820.0, 1762.0),
];

#[derive(clap::Args)]
pub struct Budget {
    /// Seconds for each run
    #[arg(long, value_name = "S", default_value = "30", value_parser = seconds)]
    time_limit: Duration,
}

#[derive(clap::Subcommand)]
pub enum Experiment {
    /// SLBLR, SLR and the incremental subgradient method on the six-variable example (Figure 2)
    SixVariables {
        /// Draw the multipliers' distance from the optimum
        #[arg(long, value_name = "FILE.svg")]
        plot: Option<PathBuf>,
    },
    /// How ζ, ν, the first step and random first multipliers matter on d201600 (Tables 1 to 4)
    Sensitivity {
        /// The folder that holds d201600
        folder: PathBuf,
        #[command(flatten)]
        budget: Budget,
    },
    /// The time to the paper's cost on its six assignment instances, over five seeds (Table 5)
    Table5 {
        /// The folder that holds d201600 to e801600
        folder: PathBuf,
        #[command(flatten)]
        budget: Budget,
    },
    /// SAVLR with branch-and-cut, with ordinal optimisation and crude only, on 20, 40 and 80 machines
    Ordinal {
        /// The number of jobs
        #[arg(long, value_name = "N", default_value_t = 2400, value_parser = clap::value_parser!(u32).range(80..=100_000))]
        jobs: u32,
        #[command(flatten)]
        budget: Budget,
    },
}

impl Budget {
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.time_limit = Some(self.time_limit);
        settings.threads = all_cores();
        settings
    }
}

fn heading(columns: &[&str]) -> Result<(), Failure> {
    output::print(&table::heading(columns))
}

fn row(cells: &[String]) -> Result<(), Failure> {
    output::print(&table::line(cells))
}

/// The time counts the making of the problem too.
fn solve(
    problem: impl FnOnce() -> Result<Problem, Failure>,
    settings: &Settings,
) -> Result<Outcome, Failure> {
    let started = std::time::Instant::now();
    let mut solver = Solver::new(problem()?, settings).map_err(|error| Failure::Input(error.to_string()))?;
    solver.set_elapsed(started.elapsed());
    Ok(solver.solve())
}

fn solve_file(path: &Path, settings: &Settings) -> Result<Outcome, Failure> {
    solve(|| Ok(slblr::read_file(path, &ReadOptions::default())?.problem), settings)
}

fn compare_on_six_variables(plot: &Option<PathBuf>) -> Result<(), Failure> {
    type Entrant = (&'static str, Method, fn(&mut Parameters));
    let entrants: [Entrant; 3] = [
        ("SLBLR", Method::Slblr, |p| (p.zeta, p.first_level) = (Some(0.5), Some(30.0))),
        ("SLR", Method::Slr, |p| (p.slr_m, p.slr_r) = (Some(40.0), Some(0.02))),
        ("Incremental subgradient", Method::Level, |p| (p.delta, p.path_length) = (Some(24.0), Some(0.25))),
    ];
    let (plot_file, mut series) = (Destination::if_given(plot, &mut Vec::new())?, Vec::new());
    heading(&["Distance from the optimum after", "200 steps", "500 steps", "1000 steps"])?;
    for (name, method, tune) in entrants {
        let mut settings = Settings::default();
        settings.method = method;
        tune(&mut settings.parameters);
        let moments = Lab::new(six_variables(), &settings)
            .and_then(|lab| lab.record(1000, 1))
            .map_err(|error| Failure::Input(error.to_string()))?;
        let [first, second] = SIX_VARIABLE_MULTIPLIERS;
        let distances: Vec<f64> =
            moments.iter().map(|moment| (moment.to[0] - first).hypot(moment.to[1] - second)).collect();
        let after = |steps: usize| format_number(distances[steps - 1], 2);
        row(&[name.to_owned(), after(200), after(500), after(1000)])?;
        series.push(Series::new(
            name,
            Ink::Nth(series.len()),
            Stroke::Solid,
            (1..).map(f64::from).zip(distances),
        ));
    }
    let y = Axis::around(
        "",
        series.iter().flat_map(|series| series.points.iter().map(|point| point.1)),
        true,
        0.04,
    );
    let chart = LineChart {
        title: "Distance from the best prices".to_owned(),
        x: Axis::linear("iteration", 0.0, 1000.0),
        y,
        series,
    };
    plot_file.map_or(Ok(()), |file| file.write(&to_svg(&chart, (760.0, 440.0))))
}

fn sensitivity(folder: &Path, budget: &Budget) -> Result<(), Failure> {
    let (file, cost, _) = TABLE_5[0];
    let trial = |label: String, change: &dyn Fn(&mut Parameters)| {
        let mut settings = budget.settings();
        settings.target = Some(cost);
        let parameters = &mut settings.parameters;
        (parameters.detector, parameters.nu, parameters.first_step) =
            (Detector::Balls, Some(2.0), Some(0.02));
        change(parameters);
        let outcome = solve_file(&folder.join(file), &settings)?;
        row(&[
            label,
            number(outcome.objective),
            number(outcome.lagrangian_bound),
            format!("{:.1}", outcome.seconds),
        ])
    };
    heading(&["Changed from ζ = 1/1.5, ν = 2, first step 0.02", "Cost", "Lagrangian bound", "Seconds"])?;
    for inverse in [1.25, 1.5, 2.0, 4.0] {
        trial(format!("ζ = 1/{inverse}"), &|parameters| parameters.zeta = Some(1.0 / inverse))?;
    }
    for nu in [0.03125, 0.125, 0.5] {
        trial(format!("ν = {nu}"), &|parameters| parameters.nu = Some(nu))?;
    }
    for step in [0.0025, 0.005, 0.01, 0.04] {
        trial(format!("first step {step}"), &|parameters| parameters.first_step = Some(step))?;
    }
    for seed in 1..=5 {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let multipliers: Vec<f64> = (0..1600).map(|_| random.random_range(90.0..110.0)).collect();
        trial(format!("first multipliers from U[90, 110], draw {seed}"), &|parameters| {
            parameters.first_multipliers = Some(multipliers.clone())
        })?;
    }
    Ok(())
}

fn table_5(folder: &Path, budget: &Budget) -> Result<(), Failure> {
    heading(&["File", "Cost", "Paper: seconds", "Reached", "Median seconds", "Slowest", "Speed-up"])?;
    for (file, cost, paper) in TABLE_5 {
        let seconds_to_cost = |seed: u64| {
            let mut settings = budget.settings();
            (settings.seed, settings.target) = (seed, Some(cost));
            let outcome = solve_file(&folder.join(file), &settings)?;
            Ok(if outcome.objective.is_some_and(|objective| objective <= cost) {
                outcome.seconds
            } else {
                f64::INFINITY
            })
        };
        let mut times = (0..5).map(seconds_to_cost).collect::<Result<Vec<f64>, Failure>>()?;
        times.sort_by(f64::total_cmp);
        let shown = |value: f64| if value.is_normal() { format_number(value, 2) } else { "–".to_owned() };
        let reached = format!("{}/5", times.iter().filter(|time| time.is_finite()).count());
        row(&[
            file.to_owned(),
            cost.to_string(),
            paper.to_string(),
            reached,
            shown(times[2]),
            shown(times[4]),
            shown(paper / times[2]),
        ])?;
    }
    Ok(())
}

fn ordinal(jobs: usize, budget: &Budget) -> Result<(), Failure> {
    heading(&[
        "Machines, subsolver",
        "Cost",
        "Found by",
        "Gap",
        "Iterations",
        "Crude sufficed",
        "Branch-and-cut calls",
    ])?;
    for machines in [20, 40, 80] {
        for (name, subsolver) in
            [("exact", Subsolver::Exact), ("crude", Subsolver::Crude), ("crude-only", Subsolver::CrudeOnly)]
        {
            let mut settings = budget.settings();
            (settings.method, settings.subsolver, settings.fast_oracles) = (Method::Savlr, subsolver, false);
            let outcome =
                solve(|| Ok(Assignment::generate(Kind::D, machines, jobs, 1).problem()), &settings)?;
            row(&[
                format!("{machines}, {name}"),
                number(outcome.objective),
                outcome.found_by.map_or("–".to_owned(), |phase| phase.to_string()),
                percentage(outcome.gap),
                outcome.iterations.to_string(),
                outcome.subsolves.crude.to_string(),
                outcome.subsolves.branch_and_cut.to_string(),
            ])?;
        }
    }
    Ok(())
}

pub fn run(experiment: &Experiment) -> Result<(), Failure> {
    match experiment {
        Experiment::SixVariables { plot } => compare_on_six_variables(plot),
        Experiment::Sensitivity { folder, budget } => sensitivity(folder, budget),
        Experiment::Table5 { folder, budget } => table_5(folder, budget),
        Experiment::Ordinal { jobs, budget } => ordinal(*jobs as usize, budget),
    }
}
