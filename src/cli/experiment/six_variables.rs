//! The methods side by side on the paper's small example.

use std::path::PathBuf;

use super::{heading, row};
use crate::cli::Failure;
use crate::cli::output::Destination;
use crate::internal::{Axis, Ink, LineChart, SIX_VARIABLE_MULTIPLIERS, Series, Stepper, Stroke};
use crate::internal::{format_number, six_variables, to_svg};
use crate::{Method, Parameters, Settings};

pub fn run(plot: &Option<PathBuf>) -> Result<(), Failure> {
    type Entrant = (&'static str, Method, fn(&mut Parameters));
    let entrants: [Entrant; 3] = [
        ("SLBLR", Method::Slblr, |p| (p.zeta, p.first_level) = (Some(0.5), Some(30.0))),
        ("SLR", Method::Slr, |p| (p.slr_m, p.slr_r) = (Some(40.0), Some(0.02))),
        ("Incremental subgradient", Method::Level, |p| (p.delta, p.path_length) = (Some(24.0), Some(0.25))),
    ];
    let (plot_file, mut series) = (Destination::if_given(plot, &mut Vec::new())?, Vec::new());
    heading(&["Distance from the optimum after", "200 steps", "500 steps", "1000 steps"])?;
    for (name, method, tune) in entrants {
        let mut settings = Settings { method, ..Settings::default() };
        tune(&mut settings.parameters);
        let moments = Stepper::new(six_variables(), &settings)
            .and_then(|stepper| stepper.record(1000, 1))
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
