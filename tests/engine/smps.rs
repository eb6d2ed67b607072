use rand::{Rng, SeedableRng};
use slblr::internal::{Part, mps};
use slblr::{Input, Phase, Problem, ReadOptions, Status};

use crate::support::{assert_solved, assert_sound, bounded, expected, instances, optimum_of_whole, solve};

pub const CORE: &str = include_str!("../samples/smps/news.cor");
pub const TIME: &str = include_str!("../samples/smps/news.tim");
pub const STOCH: &str = include_str!("../samples/smps/news.sto");

pub fn read([core, time, stoch]: [&str; 3]) -> Result<Input, String> {
    let text = format!("* FILE a.cor\n{core}* FILE a.tim\n{time}* FILE a.sto\n{stoch}");
    slblr::read_bytes("a", text.as_bytes(), &ReadOptions::default()).map_err(|error| error.to_string())
}

fn with(sections: &str) -> Result<Input, String> {
    read([CORE, TIME, &format!("STOCH\n{sections}\nENDATA\n")])
}

pub fn equivalent(input: &Input) -> slblr::Model {
    input.scheduling.as_ref().unwrap().milp().unwrap().problem.model().clone()
}

#[test]
fn the_newsvendor_orders_five_and_has_the_values_worked_out_by_hand() {
    let Input { problem, program, scheduling, .. } = read([CORE, TIME, STOCH]).unwrap();
    let (program, outcome) = (program.unwrap(), solve(problem, &bounded(2000)));
    assert_solved(&outcome, Some(-9.0));
    let values = outcome.solution.as_ref().unwrap().values();
    assert_eq!((program.first_stage(values), outcome.blocks), (vec![("ORDER".to_owned(), 5.0)], 3));
    assert_eq!(
        scheduling.unwrap().table(values).rows,
        [["LOW", "0.4", "0"], ["MID", "0.3", "-15"], ["HIGH", "0.3", "-15"]]
    );
    // Knowing the demand earns 3 × 5.9. The mean demand asks for an order of 6, which earns 8.5.
    let worth = program.worth(&outcome, &bounded(2000), &Default::default()).unwrap();
    assert!((worth.perfect_information.unwrap() - 8.7).abs() < 1e-6 && worth.proved, "{worth:?}");
    assert!((worth.stochastic_solution.unwrap() - 0.5).abs() < 1e-6, "{worth:?}");
}

#[test]
fn a_mean_scenario_without_a_whole_solution_still_gives_a_plan() {
    let text = slblr::internal::stochastic::server_location(3, 6, 5, 1).concat();
    let Input { problem, program, .. } =
        slblr::read_bytes("a", text.as_bytes(), &ReadOptions::default()).unwrap();
    let worth =
        program.unwrap().worth(&solve(problem, &bounded(5000)), &bounded(5000), &Default::default()).unwrap();
    assert!(!worth.mean_plan_fails && worth.stochastic_solution.is_some(), "{worth:?}");
}

#[test]
fn each_kind_of_section_and_entry_changes_what_it_should() {
    for (sections, optimum) in [
        ("INDEP DISCRETE\n RIGHT DEMAND 2 LATER .4\n RHS DEMAND 5 .3\n RIGHT DEMAND 12 LATER .3", -9.0),
        (
            "INDEP DISCRETE ADD\n RIGHT DEMAND -2 LATER .4\n RIGHT DEMAND 1 LATER .3\n RIGHT DEMAND 8 LATER .3",
            -9.0,
        ),
        (
            "INDEP DISCRETE MULTIPLY\n RIGHT DEMAND .5 LATER .4\n RIGHT DEMAND 1.25 LATER .3\n RIGHT DEMAND 3 LATER .3",
            -9.0,
        ),
        // Four scenarios: the price is 7 on average, so 4 are ordered and 3 sold.
        (
            "INDEP DISCRETE\n SELL COST -5 LATER .5\n SELL COST -9 LATER .5\n UP BND SELL 2 LATER .5\n UP BND SELL 9 LATER .5",
            -13.0,
        ),
        // The second outcome keeps the first one's price of 9.
        ("BLOCKS DISCRETE\n BL B LATER .5\n SELL COST -9 DEMAND 2\n BL B LATER .5\n SELL DEMAND 1", -19.0),
        ("SCENARIOS\n SC A ROOT .5 LATER\n SELL COST -9 DEMAND 2\n SC B A .5 LATER\n SELL DEMAND 1", -19.0),
        ("SCENARIOS\n SC A ROOT .5 LATER\n ORDER STOCK -2\n SC B ROOT .5 LATER\n FX BND SELL 3", -11.5),
        // The first scenario may change the first stage.
        ("SCENARIOS\n SC A ROOT .5 TODAY\n RIGHT STORE 1\n SC B A .5 LATER\n RIGHT STORE 1", -3.0),
        ("SCENARIOS\n SC A ROOT .5 LATER\n ORDER DEMAND 1\n SC B ROOT .5 LATER", -6.0),
    ] {
        let input = with(sections).unwrap();
        assert!((optimum_of_whole(equivalent(&input)).unwrap() - optimum).abs() < 1e-6, "{sections}");
        assert_solved(&solve(input.problem, &bounded(2000)), Some(optimum));
    }
    assert!(
        with("INDEP DISCRETE\n RIGHT DEMAND 2 .333\n RIGHT DEMAND 3 .666").unwrap().notes[0]
            .contains("0.999")
    );
}

#[test]
fn a_fault_names_its_file_line_and_cause() {
    let many = format!(
        "INDEP DISCRETE\n{}",
        ["SELL COST", "SELL STOCK", "RIGHT DEMAND", "RIGHT STOCK"]
            .map(|own| format!(" {own} 1 .01\n").repeat(100))
            .concat()
    );
    for (sections, words) in [
        ("INDEP NORMAL\n RIGHT DEMAND 2 LATER 1", "line 2: INDEP NORMAL is not supported"),
        ("BLOCKS LINTR", "line 2: BLOCKS LINTR is not supported"),
        ("CHANCE", "line 2: the section \"CHANCE\" is not supported"),
        ("INDEP\n RIGHT DEMAND 2 1\nSCENARIOS", "line 4: SCENARIOS cannot be combined"),
        ("INDEP\n RIGHT DEMAND 2 .5", "line 3: the probabilities of \"RIGHT DEMAND\" add up to 0.5"),
        ("INDEP\n RIGHT DEMAND 2 LATER 1.5", "line 3: expected a probability"),
        ("INDEP\n RIGHT DEMAND 2 NEVER 1", "no stage \"NEVER\""),
        ("INDEP\n RIGHT STORE 2 LATER 1", "cannot vary at stage \"LATER\""),
        ("INDEP\n RIGHT STORE 2 1", "nothing can be random at the first stage"),
        ("INDEP\n LEFT DEMAND 2 1", "no column \"LEFT\", and its right-hand side is \"RIGHT\""),
        ("INDEP\n RIGHT DEMAND nan 1", "line 3"),
        ("INDEP\n SELL STORE 1 1", "of a later stage than row"),
        (
            "INDEP\n RIGHT DEMAND 2 1\nBLOCKS\n BL B LATER 1\n RIGHT DEMAND 3",
            "line 6: this entry is random already, from line 3",
        ),
        ("SCENARIOS\n RIGHT DEMAND 2", "expected an SC line"),
        ("SCENARIOS\n SC A B 1 LATER", "the parent \"B\""),
        ("SCENARIOS\n SC A ROOT .5 LATER\n SC A ROOT .5 LATER", "line 4: there is already a scenario"),
        (
            "SCENARIOS\n SC A ROOT .5 TODAY\n SC B ROOT .5 TODAY\n RIGHT STORE 3",
            "line 5: this entry is of stage \"TODAY\"",
        ),
        (&many, "line 303: this makes at least 100000000 scenarios, and the limit is 1000000"),
    ] {
        let error = with(sections).unwrap_err();
        assert!(error.starts_with("a.sto, line ") && error.contains(words), "{sections}: {error}");
    }
    for (from, to, words) in [
        ("IMPLICIT", "EXPLICIT", "line 3: expected a stage's name alone"),
        ("SELL ", "SOLD ", "line 4: the core file has no column"),
        ("SELL ", "ORDER", "line 4: stage \"LATER\" must start after"),
        ("STOCK ", "DEMAND", "line 4: row \"STOCK\" is in stage \"TODAY\", but holds \"SELL\""),
    ] {
        let error = read([CORE, &TIME.replace(from, to), STOCH]).unwrap_err();
        assert!(error.starts_with("a.tim, ") && error.contains(words), "{error}");
    }
    assert!(read([CORE, TIME, &STOCH.replace("ENDATA", "")]).unwrap_err().contains("cut short"));
}

#[test]
fn a_program_can_be_maximised_infeasible_or_unbounded() {
    let mut input = read([CORE, TIME, STOCH]).unwrap();
    input.maximize().unwrap();
    assert_solved(&solve(input.problem, &bounded(2000)), Some(40.0));
    let outcome = solve(
        with("SCENARIOS\n SC A ROOT .5 LATER\n SC B ROOT .5 LATER\n LO BND SELL 5").unwrap().problem,
        &bounded(2000),
    );
    assert_solved(&outcome, None);
    assert_eq!(outcome.conflict.unwrap()[0], "DEMAND@2");
    let outcome = solve(
        with("SCENARIOS\n SC A ROOT .5 LATER\n SC B ROOT .5 LATER\n SELL STOCK 0 DEMAND 0").unwrap().problem,
        &bounded(2000),
    );
    assert_eq!(outcome.status, Status::Unbounded, "{outcome:?}");
}

/// Capacities, whole or not, are bought in each stage. Jobs of random sizes use those so far, or are paid for.
pub fn random_program(seed: u64, stages: usize, whole: bool) -> Input {
    let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let [mut rows, mut columns, mut bounds, mut time, mut stoch]: [String; 5] = Default::default();
    for stage in 0..stages {
        time += &format!(" buy{stage}_0 use{stage}_0 T{stage}\n");
        for site in 0..2 {
            rows += &format!(" L use{stage}_{site}\n");
            columns += &format!(" buy{stage}_{site} cost {}\n", random.random_range(2..6) + 2 * stage);
            (stage + 1..stages)
                .for_each(|later| columns += &format!(" buy{stage}_{site} use{later}_{site} -1\n"));
            bounds += &format!(" {} B buy{stage}_{site} 6\n", if whole { "UI" } else { "UP" });
        }
        for (job, site) in (0..2).flat_map(|job| [(job, 0), (job, 1)]).filter(|_| stage > 0) {
            let name = format!("do{stage}_{job}_{site}");
            columns += &format!(
                " {name} cost -{} use{stage}_{site} 1\n {name} once{stage}_{job} 1\n",
                random.random_range(5..25)
            );
            bounds += &format!(" BV B {name}\n");
            rows += &if site == 0 { format!(" L once{stage}_{job}\n") } else { String::new() };
        }
        for chance in [0.2, 0.3, 0.5].iter().filter(|_| stage > 0) {
            stoch += &format!(" BL B{stage} T{stage} {chance}\n");
            for job in 0..2 {
                stoch += &format!(" RHS once{stage}_{job} 1\n");
                (0..2).for_each(|site| {
                    stoch += &format!(
                        " do{stage}_{job}_{site} use{stage}_{site} {:.1}\n",
                        random.random_range(0.5..4.0)
                    )
                });
            }
        }
    }
    let core =
        format!("NAME\nROWS\n N cost\n{rows}COLUMNS\n{columns}RHS\n RHS cost -100\nBOUNDS\n{bounds}ENDATA\n");
    read([
        &core,
        &format!("TIME\nPERIODS\n{time}ENDATA\n"),
        &format!("STOCH\nBLOCKS DISCRETE\n{stoch}ENDATA\n"),
    ])
    .unwrap()
}

#[test]
fn prices_candidates_and_the_tree_solve_random_programs_without_the_back_end() {
    let (mut settings, mut branched) = (bounded(30_000), [0; 2]);
    (settings.without, settings.gap) = (vec![Part::Backend], 1e-3);
    for (seed, stages, whole) in (0..24).map(|seed| (seed, 2 + usize::from(seed % 4 == 3), seed % 3 == 0)) {
        let input = random_program(seed, stages, whole);
        let (optimum, outcome) = (optimum_of_whole(equivalent(&input)), solve(input.problem, &settings));
        assert_sound(&outcome, optimum);
        assert!(outcome.gap.unwrap() <= if stages == 2 { 1e-3 } else { 0.02 }, "{seed}: {outcome:?}");
        branched[usize::from(whole)] += usize::from(outcome.bound_by == Some(Phase::TreeSearch));
    }
    assert!(branched.iter().all(|&count| count > 1), "{branched:?}");
}

#[test]
fn candidates_alone_find_good_first_stages() {
    let mut settings = bounded(3000);
    settings.without = vec![Part::Backend, Part::TreeSearch];
    let input = random_program(1, 2, false);
    let (optimum, outcome) = (optimum_of_whole(equivalent(&input)).unwrap(), solve(input.problem, &settings));
    assert!(
        outcome.found_by == Some(Phase::Consensus) && outcome.objective.unwrap() < 1.002 * optimum,
        "{optimum} {outcome:?}"
    );
}

#[test]
#[ignore = "needs SLBLR_INSTANCES"]
fn the_public_programs_and_their_exports_agree_with_the_known_values() {
    for line in expected("smps") {
        let input = slblr::read_file(instances("smps").join(&line[0]), &ReadOptions::default()).unwrap();
        let (known, mut text) = (line[3].parse::<f64>().unwrap(), Vec::new());
        mps::Plan::new(&equivalent(&input)).write(&mut text).unwrap();
        let exported: Problem = slblr::read_bytes("export", &text, &ReadOptions::default()).unwrap().problem;
        let mut settings = bounded(40);
        settings.target = (!input.scheduling.unwrap().prefers_milp()).then_some(f64::MAX);
        let outcome = solve(input.problem, &settings);
        let checked =
            exported.model().check(outcome.solution.as_ref().unwrap().values()).unwrap().objective();
        assert!((checked - outcome.objective.unwrap()).abs() < 1e-6, "{line:?}");
        assert!(
            outcome.bound.unwrap() <= known + 1e-5 * known.abs() && checked >= known - 1e-3 * known.abs(),
            "{line:?} {outcome:?}"
        );
        if !line[0].starts_with("4node") && settings.target.is_none() {
            assert_solved(&outcome, Some(known));
        }
    }
}
