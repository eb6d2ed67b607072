//! Every row of `faults/expected.csv`, on each back end.

use slblr::{ReadOptions, Status, read_file};

use crate::support::*;

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn every_known_fault_is_gone() {
    for (row, backend) in
        expected("faults").iter().flat_map(|row| backends().into_iter().map(move |own| (row, own)))
    {
        let (file, wanted, objective, says) = (&row[0], row[3].as_str(), row[4].parse::<f64>().ok(), &row[5]);
        let is_said = |text: &str| says.split('|').any(|word| text.to_lowercase().contains(word));
        let input = match read_file(instances("faults").join(file), &ReadOptions::default()) {
            Ok(input) => input,
            Err(error) => {
                assert!(wanted != "optimal" && is_said(&error.cause), "{error}");
                continue;
            }
        };
        let told = !says.is_empty() && is_said(&input.notes.join(" "));
        assert!(wanted != "refused" && (wanted != "told" || told), "{file}: {:?}", input.notes);
        if wanted == "told" {
            continue;
        }
        // Not bounded by iterations, since a small schedule gets its proof only in a run with a clock.
        let mut settings = slblr::Settings::default();
        (settings.backend, settings.time_limit) = (backend, Some(std::time::Duration::from_secs(600)));
        let outcome = solve(input.problem, &settings);
        let right = outcome
            .objective
            .zip(objective)
            .is_some_and(|(own, right)| (own - right).abs() <= 1e-6 * right.abs());
        assert!(
            (outcome.status == Status::Optimal && right) || (wanted != "optimal" && told),
            "{file}: {outcome:?}"
        );
    }
}
