//! The flags that become the solver's settings.

use std::collections::BTreeMap;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Failure;
use crate::{Backend, Detector, Method, Settings, Subsolver};

/// A parser for one of several words, each of which stands for a value.
pub fn choice<T: Copy + Send + Sync + 'static>(
    options: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(options.iter().map(|option| option.0)).try_map(move |word: String| {
        options
            .iter()
            .find(|option| option.0.eq_ignore_ascii_case(&word))
            .map(|option| option.1)
            .ok_or("no such choice")
    })
}

pub fn all_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.parse::<f64>().ok().filter(|&seconds| seconds >= 0.0).ok_or("expected seconds, from 0 up")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected a name, = and a value")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

const METHODS: &[(&str, Method)] = &[
    ("slblr", Method::Slblr),
    ("slr", Method::Slr),
    ("savlr", Method::Savlr),
    ("level", Method::Level),
    ("subgradient", Method::Subgradient),
];
const DETECTORS: &[(&str, Detector)] =
    &[("auto", Detector::Auto), ("half-spaces", Detector::HalfSpaces), ("balls", Detector::Balls)];
const SUBSOLVERS: &[(&str, Subsolver)] = &[
    ("auto", Subsolver::Auto),
    ("exact", Subsolver::Exact),
    ("crude", Subsolver::Crude),
    ("crude-only", Subsolver::CrudeOnly),
];
const BACKENDS: &[(&str, Backend)] = &[("highs", Backend::Highs), ("microlp", Backend::Microlp)];
const PARAMETERS: &str = "The papers' parameters (by default derived from the instance)";

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Tuning {
    /// How the multipliers are updated
    #[arg(long, default_value = "slblr", value_parser = choice(METHODS))]
    method: Method,
    /// How blocks are solved between two bounds: crude tries LP roundings before branch-and-cut
    #[arg(long, default_value = "auto", value_parser = choice(SUBSOLVERS))]
    subsolver: Subsolver,
    /// The MILP solver for general blocks and for what the prices leave open [default: highs, if built in]
    #[arg(long, value_parser = choice(BACKENDS))]
    backend: Option<Backend>,
    /// Send knapsacks and the like to the back end too, as the papers do
    #[arg(long)]
    no_fast_oracles: bool,
    /// Use no blocks: the back end solves the model whole
    #[arg(long, conflicts_with_all = ["prices_only", "best_prices"])]
    whole: bool,
    /// Stop after this many seconds, reading included; `inf` is no limit [default: 60]
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Stop after this many updates of the multipliers
    #[arg(long, value_name = "N")]
    max_iterations: Option<u64>,
    /// Stop when cost and bound differ by at most this share of the cost (0.01 is 1%) [default: 1e-6]
    #[arg(long, value_name = "G")]
    gap: Option<f64>,
    /// Stop when cost and bound differ by at most this amount
    #[arg(long, value_name = "A", default_value_t = 0.0)]
    absolute_gap: f64,
    /// Stop at a cost at least this good
    #[arg(long, value_name = "COST")]
    target: Option<f64>,
    /// The number of threads [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The same seed, thread count and iteration limit give the same result
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Only update the multipliers, and search for no solutions: for comparing methods
    #[arg(long)]
    prices_only: bool,
    /// Search for no solutions, but for the best multipliers, with the help of the LP and the restricted master. In a market these are the convex-hull prices
    #[arg(long)]
    best_prices: bool,
    /// An option for HiGHS's search of the whole model. It may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    highs_option: Vec<(String, String)>,

    /// SLBLR: how divergence is detected, by the paper's (15) or (22)
    #[arg(long, default_value = "auto", value_parser = choice(DETECTORS), help_heading = PARAMETERS)]
    detector: Detector,
    /// SLBLR: ζ, the share of the way to the level that it steps [default: 2/3]
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    zeta: Option<f64>,
    /// SLBLR: ν, the rate of convergence that the balls demand
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    nu: Option<f64>,
    /// The size of the first step
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    first_step: Option<f64>,
    /// The first level, in place of a first step; the subgradient method's target
    #[arg(long, value_name = "X", conflicts_with = "first_step", help_heading = PARAMETERS)]
    first_level: Option<f64>,
    /// The first multipliers: one for each coupling row, or one for all
    #[arg(long, value_name = "X,...", value_delimiter = ',', allow_hyphen_values = true, help_heading = PARAMETERS)]
    first_multipliers: Option<Vec<f64>>,
    /// SLR and SAVLR: M; the larger, the more slowly steps shrink
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    slr_m: Option<f64>,
    /// SLR and SAVLR: r; the larger, the sooner steps stop shrinking
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    slr_r: Option<f64>,
    /// Level method: R, the path length after which δ is halved
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    path_length: Option<f64>,
    /// Level method: δ, how far above the best dual value the level starts
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    delta: Option<f64>,
    /// SAVLR: the first penalty ρ
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    first_penalty: Option<f64>,
    /// SAVLR: β, the factor by which the penalty rises and falls
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    penalty_growth: Option<f64>,
    /// The share of their drift that the multipliers repeat after each bound, or each step that solves all blocks; the papers have 0
    #[arg(long, value_name = "X", help_heading = PARAMETERS)]
    momentum: Option<f64>,
}

impl Tuning {
    pub fn settings(&self) -> Result<Settings, Failure> {
        let mut settings = Settings::default();
        settings.method = self.method;
        settings.subsolver = self.subsolver;
        settings.backend = self.backend.unwrap_or_default();
        settings.fast_oracles = !self.no_fast_oracles;
        settings.decompose = !self.whole;
        settings.time_limit = self.time_limit.or(settings.time_limit).filter(|&limit| limit < Duration::MAX);
        settings.max_iterations = self.max_iterations;
        settings.gap = self.gap.unwrap_or(settings.gap);
        settings.absolute_gap = self.absolute_gap;
        settings.target = self.target;
        settings.threads = self.threads.unwrap_or_else(all_cores);
        settings.seed = self.seed;
        settings.prices_only = self.prices_only || self.best_prices;
        settings.best_prices = self.best_prices;
        settings.highs_options.clone_from(&self.highs_option);
        let parameters = &mut settings.parameters;
        parameters.detector = self.detector;
        parameters.zeta = self.zeta;
        parameters.nu = self.nu;
        parameters.first_step = self.first_step;
        parameters.first_level = self.first_level;
        parameters.first_multipliers.clone_from(&self.first_multipliers);
        parameters.slr_m = self.slr_m;
        parameters.slr_r = self.slr_r;
        parameters.path_length = self.path_length;
        parameters.delta = self.delta;
        parameters.first_penalty = self.first_penalty;
        parameters.penalty_growth = self.penalty_growth;
        parameters.momentum = self.momentum;
        settings.validate().map_err(|error| Failure::Usage(error.to_string()))?;
        Ok(settings)
    }
}

/// The settings under the names of their flags, with underscores. The Python package takes them as they are.
pub fn as_json(settings: &Settings) -> serde_json::Value {
    let mut json = serde_json::json!({
        "method": settings.method,
        "subsolver": settings.subsolver,
        "backend": settings.backend,
        "no_fast_oracles": !settings.fast_oracles,
        "whole": !settings.decompose,
        "time_limit": settings.time_limit.map(|limit| limit.as_secs_f64()),
        "max_iterations": settings.max_iterations,
        "gap": settings.gap,
        "absolute_gap": settings.absolute_gap,
        "target": settings.target,
        "threads": settings.threads,
        "seed": settings.seed,
        "prices_only": settings.prices_only,
        "best_prices": settings.best_prices,
        "highs_options": settings.highs_options.iter().cloned().collect::<BTreeMap<_, _>>(),
    });
    if let (Some(fields), serde_json::Value::Object(parameters)) =
        (json.as_object_mut(), serde_json::json!(settings.parameters))
    {
        fields.extend(parameters);
    }
    json
}
