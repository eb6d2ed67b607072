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

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn every_format_sample_gives_its_expected_result() {
    for line in expected("formats") {
        let [file, _, status, objective, beyond_milp, ..] = &line[..] else { panic!("{line:?}") };
        let Ok(input) = read_file(instances("formats").join(file), &ReadOptions::default()) else {
            assert!(beyond_milp == "yes" || status == "parse_error" || status == "ambiguous", "{file}");
            continue;
        };
        let outcome = solve(input.problem, &bounded(200_000));
        match objective.parse() {
            Ok(optimum) => assert_solved(&outcome, Some(optimum)),
            Err(_) => assert_eq!(&outcome.status.to_string(), status, "{file}"),
        }
    }
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn no_block_model_gets_a_wrong_bound_or_solution() {
    for line in
        expected("blocks").iter().filter(|line| line[2] == "optimal" && !line[0].starts_with("retail"))
    {
        let mut settings = bounded(12);
        settings.threads = 2;
        assert_bounded(&solve(problem("blocks", &line[0]), &settings), line[3].parse().ok());
    }
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn decomposition_lifts_the_bound_past_the_lp() {
    // Any bound past 40 proves that 41 bins are needed, and so ends the run.
    let bins = solve(problem("blocks", "N1C1W4_M.BPP.lp"), &bounded(30_000));
    assert!(bins.lagrangian_bound.unwrap() > 40.0, "{bins:?}");
    assert_eq!((bins.bound, bins.bound_by), (Some(41.0), Some(slblr::Phase::Prices)));
    for (file, least) in [("p1650-2.txt.lp", 325.0), ("retail3.mps", 508.0)] {
        let bound = solve(problem("blocks", file), &bounded(30_000)).lagrangian_bound.unwrap();
        assert!(bound >= least, "{file}: {bound}");
    }
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn no_schedule_contradicts_a_known_cost() {
    for (folder, line) in ["jobshop", "plant"]
        .into_iter()
        .flat_map(|folder| expected(folder).into_iter().map(move |line| (folder, line)))
    {
        let outcome = solve(problem(folder, &line[0]), &bounded(1500));
        let known: f64 = line[3].parse().unwrap_or(f64::INFINITY);
        assert!(outcome.bound.unwrap() <= known, "{}: {outcome:?}", line[0]);
        assert!(line[2] != "optimal" || outcome.objective.unwrap() >= known, "{}: {outcome:?}", line[0]);
    }
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn the_large_shop_with_scrap_comes_within_5_percent() {
    let mut settings = bounded(200_000);
    settings.gap = 0.05;
    assert!(solve(problem("jobshop", "scrap127.json"), &settings).gap.unwrap() <= 0.05);
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn the_field_models_blocks_are_found_and_their_bounds_hold() {
    let mut options = ReadOptions::default();
    options.ignore_dec = true;
    for line in expected("field") {
        let found = read_file(instances("field").join(&line[0]), &options).unwrap().problem;
        let mut settings = bounded(if line[4] == "smps" || line[4] == "tkp" { 0 } else { 300 });
        settings.prices_only = true;
        let (outcome, marked) = (solve(found, &settings), problem("field", &line[0]));
        let given = slblr::internal::Report::new(marked.model(), marked.decomposition()).unwrap().0;
        // A chain can be cut anywhere.
        assert!(
            outcome.blocks == given.blocks || (line[4] == "tkp" && outcome.blocks > 9),
            "{}: {outcome:?}",
            line[0]
        );
        assert_bounded(&outcome, line[3].parse().ok());
    }
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn slblr_alone_follows_the_long_ridge_of_a_roster() {
    let mut settings = bounded(30_000);
    settings.prices_only = true;
    let outcome = solve(problem("classic", "nurse_Instance11.mps.gz"), &settings);
    assert!((0.99 * 3443.0..=3443.0).contains(&outcome.lagrangian_bound.unwrap()), "{outcome:?}");
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn rosters_cutting_stock_and_colourings_are_proved_without_the_back_end() {
    let names = ["cutstock", "queen", "miles", "Instance2", "Instance4", "wt40_1."];
    for line in expected("classic").iter().filter(|line| names.iter().any(|name| line[0].contains(name))) {
        assert_solved(&solve(problem("classic", &line[0]), &without_back_end(300_000)), line[3].parse().ok());
    }
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn routes_are_proved_without_the_back_end() {
    let lines = expected("classic");
    let routing = lines.iter().filter(|line| line[0].contains("vrp") && !line[0].contains("rc101"));
    for line in routing {
        assert_solved(&solve(problem("classic", &line[0]), &without_back_end(20_000)), line[3].parse().ok());
    }
    assert_solved(&solve(problem("modelled", "routing_20x4.mps.gz"), &without_back_end(20_000)), Some(633.0));
}
