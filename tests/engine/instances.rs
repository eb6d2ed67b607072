//! The public instances. `scripts/test` runs these when SLBLR_INSTANCES is set.

use slblr::{Problem, ReadOptions, read_file};

use crate::support::*;

fn problem(folder: &str, file: &str) -> Problem {
    read_file(instances(folder).join(file), &ReadOptions::default()).unwrap().problem
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn no_assignment_bound_passes_a_known_cost() {
    for line in expected("gap") {
        let (outcome, known) =
            (solve(problem("gap", &line[0]), &bounded(15_000)), line[3].parse::<f64>().unwrap());
        assert!(outcome.bound.unwrap() <= known, "{}: {outcome:?}", line[0]);
        assert!(outcome.objective.unwrap() >= line[4].parse().unwrap(), "{}: {outcome:?}", line[0]);
    }
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn the_papers_instances_come_within_5_of_its_costs() {
    let costs = [97825.0, 97105.0, 97034.0, 180645.0, 178293.0, 176820.0];
    for (file, cost) in
        ["d201600", "d401600", "d801600", "e201600", "e401600", "e801600"].into_iter().zip(costs)
    {
        let mut settings = bounded(1_000_000);
        settings.target = Some(cost + 5.0);
        let outcome = solve(problem("gap", file), &settings);
        assert!(
            outcome.objective.unwrap() <= cost + 5.0 && outcome.bound.unwrap() >= cost - 5.0,
            "{file}: {outcome:?}"
        );
    }
}
