//! The certificates that the solver makes, and what the checker says when they are changed to claim too much.

use std::io::Read;

use slblr::internal::assignment::{Assignment, Kind};
use slblr::internal::certify::{Claim, MEMORY, certify, priced};
use slblr::internal::{Family, Snapshot, relaxing_matches};
use slblr::{Interrupt, Model, Outcome, Problem, Sense, Status};
use slblr_verify::verify;

use crate::drafts::{self, Draft};
use crate::support::*;
use crate::textbook::{self, Dice};

/// The certificate's text, and the bound that the solver reports for it.
fn certificate(
    snapshot: &Snapshot,
    outcome: &Outcome,
    family: Option<&dyn Family>,
) -> Result<(String, f64), String> {
    // A proof's time goes by the run's, and no test should depend on the clock.
    let mut outcome = outcome.clone();
    outcome.seconds = 600.0;
    let made =
        certify(&Claim { snapshot, outcome: &outcome, family, threads: 1, interrupt: &Interrupt::default() })
            .unwrap()?;
    let (mut packed, mut text) = (Vec::new(), String::new());
    made.write(&mut packed).unwrap();
    flate2::read::MultiGzDecoder::new(&packed[..]).read_to_string(&mut text).unwrap();
    assert_eq!(verify(&packed[..], MEMORY).unwrap().bound.parse(), Ok(made.bound));
    Ok((text, made.bound))
}

/// For a run that has proved its result. Returns the certificate's text.
pub fn assert_certified(snapshot: &Snapshot, family: Option<&dyn Family>) -> String {
    let outcome = &snapshot.outcome;
    let (text, bound) = certificate(snapshot, outcome, family).unwrap();
    match outcome.objective {
        Some(cost) => assert!((bound - cost).abs() <= 1e-6 * cost.abs().max(1.0), "{bound} for {outcome:?}"),
        None => assert!(bound.is_infinite() && outcome.status == Status::Infeasible),
    }
    text
}

fn solved(model: &Model) -> Snapshot {
    let snapshot = run(Problem::new(model.clone()), &without_back_end(200_000));
    assert_eq!(snapshot.outcome.status, Status::Optimal);
    snapshot
}

fn assignment(seed: u64) -> Model {
    Assignment::generate(Kind::D, 4, 16, seed).problem().model().clone()
}

fn has_line(text: &str, test: impl Fn(&[&str]) -> bool) -> bool {
    text.lines().any(|line| test(&line.split(' ').collect::<Vec<_>>()))
}

fn has_keyword(text: &str, keyword: &str) -> bool {
    has_line(text, |words| words[0] == keyword)
}

/// Models this small are given their blocks, which detection would not think worth having.
fn marked(model: Model) -> Problem {
    let matches = |pattern: &String| relaxing_matches(&model, std::slice::from_ref(pattern)).is_ok();
    let patterns: Vec<String> = ["vertex_*", "cover_*", "demand_*", "order_*"]
        .map(String::from)
        .into_iter()
        .filter(matches)
        .collect();
    let blocks = relaxing_matches(&model, &patterns).unwrap();
    if patterns.is_empty() { Problem::new(model) } else { Problem::new(model).with_decomposition(blocks) }
}

/// The trees for the first seeds. Branching on the whole model's LP, which would hide a broken part, has no blocks.
fn proofs(seeds: u64, make: impl Fn(u64) -> Problem) -> Vec<String> {
    let mut texts = Vec::new();
    for mut snapshot in (0..seeds).map(|seed| run(make(seed), &bounded(200_000))) {
        // Or else the root would be tried first.
        snapshot.outcome.lagrangian_bound = None;
        texts.extend((snapshot.outcome.status == Status::Optimal).then(|| assert_certified(&snapshot, None)));
    }
    assert!(2 * texts.len() as u64 >= seeds && texts.iter().all(|text| has_keyword(text, "block")));
    texts
}

fn is_branching(words: &[&str]) -> bool {
    ["up", "down"].contains(&words[0])
}

#[test]
fn an_assignment_is_proved_by_knapsacks_fixings_and_branchings() {
    let texts = proofs(12, |seed| marked(assignment(seed)));
    assert!(texts.iter().filter(|text| has_keyword(text, "fix") && has_keyword(text, "down")).count() >= 3);
}

#[test]
fn identical_blocks_are_branched_on_by_their_count() {
    let texts = proofs(20, |seed| Draft::coupled(&mut Dice::new(seed), drafts::integers, 5, 1).problem());
    assert!(texts.iter().any(|text| has_line(text, |words| is_branching(words) && words.len() > 4)));
    proofs(6, |seed| marked(textbook::colouring(seed, 12, 4, Some(0.7))));
    proofs(4, |seed| marked(textbook::bin_packing(seed, 5)));
}

#[test]
fn rows_that_order_identical_blocks_are_dropped() {
    let texts = proofs(8, |seed| marked(textbook::cutting(seed, 4, 14, true)));
    assert!(texts.iter().all(|text| has_keyword(text, "drop")));
}

#[test]
fn a_roster_is_branched_on_by_the_sum_of_its_shortfalls() {
    let branches_on_sum = |text: &String| {
        let sum = text.lines().filter(|line| line.starts_with("column")).count().to_string();
        has_keyword(text, "sum") && has_line(text, |words| is_branching(words) && words[3] == sum)
    };
    let texts = proofs(30, |seed| marked(textbook::roster(seed, 5, 7, 2)));
    assert!(texts.iter().any(branches_on_sum));
}

/// The certificate for the prices alone reaches their bound. Returns its text.
fn root(problem: Problem, family: Option<&dyn Family>) -> String {
    let mut settings = bounded(3000);
    settings.prices_only = true;
    let snapshot = run(problem, &settings);
    let lagrangian = snapshot.outcome.lagrangian_bound.unwrap();
    let mut outcome = snapshot.outcome.clone();
    (outcome.status, outcome.bound) = (Status::Unknown, Some(lagrangian));
    let (text, bound) = certificate(&snapshot, &outcome, family).unwrap();
    assert!(
        snapshot.outcome.sense.sign() * (bound - lagrangian) >= -1e-6 * lagrangian.abs()
            && has_keyword(&text, "block"),
        "{bound} for {lagrangian}"
    );
    text
}

#[test]
fn the_bound_of_location_is_certified_with_its_row_over_the_switches() {
    for (seed, single) in [(1, false), (2, true)] {
        assert!(has_keyword(
            &root(Problem::new(textbook::location(seed, 8, 20, single, None)), None),
            "combine"
        ));
        root(Problem::new(textbook::location(seed, 8, 20, single, Some(5.0))), None);
    }
}

#[test]
fn the_bound_of_lot_sizing_is_certified_by_lemmas() {
    let text = root(Problem::new(textbook::lot_sizing(3, 5, 16, 1e4)), None);
    assert!(has_keyword(&text, "lemma") && text.lines().count() < 5000);
}

#[test]
fn the_bound_of_linked_blocks_is_certified() {
    root(Problem::new(textbook::scenarios(1, 3, 6, 6)), None);
    root(Problem::new(textbook::chain(2, 200)), None);
    let family = crate::smps::random_program(1, 3, true).scheduling.unwrap();
    root(Problem::of_family(family.clone()), Some(&*family));
}

#[test]
fn a_model_in_odd_units_is_certified_in_them() {
    for factor in [1e-7, 1e7] {
        let plain = textbook::lot_sizing(2, 4, 6, 1e4);
        let mut model = Model::new(Sense::Minimize);
        for column in plain.columns() {
            let ((lower, upper), is_integer) = plain.domain(column);
            match is_integer {
                true => model.add_integer(plain.column_name(column), plain.cost(column), lower..=upper),
                false => model.add_continuous(plain.column_name(column), plain.cost(column), lower..=upper),
            };
        }
        for row in plain.rows() {
            let (lower, upper) = plain.sides(row);
            let terms = plain.terms(row).map(|(column, value)| (column, value * factor));
            model.add_row(plain.row_name(row), terms, lower * factor..=upper * factor);
        }
        root(Problem::new(model), None);
    }
}

#[test]
fn schedules_are_left_out_by_name() {
    let family = slblr::internal::commitment::Case::generate(3, 6, 1).prepare();
    let snapshot = run(Problem::of_family(family.clone()), &bounded(100));
    assert!(
        certificate(&snapshot, &snapshot.outcome, Some(&*family)).unwrap_err().contains("unit commitment")
    );
}

/// Models whose proofs use all kinds of step between them.
fn varied_problem(seed: u64) -> Problem {
    marked(match seed % 8 {
        0 | 1 => assignment(seed),
        2 => textbook::colouring(seed, 9, 4, Some(0.7)),
        3 => textbook::roster(seed, 4, 5, 2),
        4 => textbook::cutting(seed, 3, 9, true),
        5 => textbook::lot_sizing(seed, 2, 4, 1e4),
        6 => textbook::location(seed, 3, 6, true, None),
        _ => return Draft::coupled(&mut Dice::new(seed), drafts::integers, 5, 1).problem(),
    })
}

/// Each proved model, with a cost that is a little worse than its optimum.
fn with_false_claims(count: u64) -> impl Iterator<Item = (Snapshot, f64)> {
    (0..count).filter_map(|seed| {
        let snapshot = run(varied_problem(seed), &bounded(200_000));
        let optimum = snapshot.outcome.objective.filter(|_| snapshot.outcome.status == Status::Optimal)?;
        let claim = optimum + snapshot.outcome.sense.sign();
        Some((snapshot, claim))
    })
}

/// The solver is made to try its best for a false claim, so the checker's own fixings are under a false cutoff too.
#[test]
fn no_proof_of_a_false_claim_gets_past_the_optimum() {
    for (snapshot, claim) in with_false_claims(120) {
        let mut outcome = snapshot.outcome.clone();
        let optimum = outcome.objective.replace(claim).unwrap();
        let (_, bound) = certificate(&snapshot, &outcome, None).unwrap();
        assert!(outcome.sense.sign() * (bound - optimum) <= 1e-6, "{bound} for {optimum}");
    }
}

fn line_at(lines: &[String], keyword: &str) -> usize {
    lines.iter().position(|line| line.starts_with(keyword)).unwrap()
}

/// Drops, repeats or moves a line of the proof, or changes one of its words.
fn tamper(lines: &mut Vec<String>, dice: &mut Dice) {
    let first = line_at(lines, "bound") + 1;
    let [line, other] = [(); 2].map(|()| first + dice.below(lines.len() - first));
    let mut words: Vec<String> = lines[line].split(' ').map(str::to_owned).collect();
    let place = dice.below(words.len());
    let number: f64 = words[place].parse().unwrap_or(0.0);
    match dice.below(8) {
        0 => return drop(lines.remove(line)),
        1 => return lines.insert(other, lines[line].clone()),
        2 => return lines.swap(line, other),
        3 => words[place] = format!("{}", -number),
        4 => words[place] = format!("{}", number + dice.whole(-2..3)),
        5 => words[place] = format!("{}", (number * dice.whole(0..30) / 10.0).round()),
        6 => words.push(dice.below(40).to_string()),
        _ => words[0] = ["up", "down", "fix", "price", "close", "drop", "sum"][dice.below(7)].to_owned(),
    }
    lines[line] = words.join(" ");
}

#[test]
fn a_raised_bound_is_refused_however_the_proof_is_changed() {
    let mut count = 0;
    for (seed, (snapshot, claim)) in (0..).zip(with_false_claims(48)) {
        let dice = &mut Dice::new(seed);
        let mut raised: Vec<String> = assert_certified(&snapshot, None).lines().map(str::to_owned).collect();
        let place = line_at(&raised, "bound");
        raised[place] = format!("bound {}", (claim * 1e4).round() / 1e4);
        raised[1] = format!("places {}", raised[1][7..].parse::<usize>().unwrap().max(4));
        for changes in (0..100).map(|round| round % 4 + usize::from(round > 0)) {
            let mut lines = raised.clone();
            (0..changes.min(lines.len() - place - 2)).for_each(|_| tamper(&mut lines, dice));
            assert!(verify(lines.join("\n").as_bytes(), MEMORY).is_err(), "{}", lines.join("\n"));
            count += 1;
        }
    }
    assert!(count >= 4000);
}

#[test]
fn a_missing_leaf_and_a_wrong_sign_are_refused() {
    let (mut leaves, mut signs) = (0, 0);
    for seed in 0..12 {
        let text = assert_certified(&solved(&assignment(seed)), None);
        let lines: Vec<&str> = text.lines().collect();
        let refusal = |line: usize, new: &[&str]| {
            let changed = [&lines[..line], new, &lines[line + 1..]].concat().join("\n");
            verify(changed.as_bytes(), MEMORY).unwrap_err().cause
        };
        for line in (0..lines.len()).filter(|&line| lines[line] == "close") {
            assert!(refusal(line, &[]).contains("is missing"));
            leaves += 1;
        }
        // The first step prices the capacities, which have only an upper side.
        if let Some(line) = lines.iter().position(|line| line.starts_with("fix") && line.contains(" -")) {
            assert!(refusal(line, &[&lines[line].replace(" -", " ")]).contains("has the wrong sign"));
            signs += 1;
        }
    }
    assert!(leaves >= 40 && signs >= 3, "{leaves} {signs}");
}

/// Reads a certificate's model back.
fn model_of(lines: &[String]) -> Model {
    let mut model = Model::new(Sense::Minimize);
    let mut columns = Vec::new();
    for line in lines {
        let (keyword, rest) = line.split(" #").next().unwrap().split_once(' ').unwrap_or_default();
        let numbers: Vec<f64> = rest.split(' ').filter_map(|word| word.parse().ok()).collect();
        match (keyword, &numbers[..]) {
            ("minimize", &[constant]) => model.set_constant(constant),
            ("column", &[1.0, lower, upper, cost]) => {
                columns.push(model.add_integer("", cost, lower..=upper))
            }
            ("column", &[_, lower, upper, cost]) => {
                columns.push(model.add_continuous("", cost, lower..=upper))
            }
            ("row", &[lower, upper, ref terms @ ..]) => {
                model.add_row(
                    "",
                    terms.chunks(2).map(|term| (columns[term[0] as usize], term[1])),
                    lower..=upper,
                );
            }
            _ => {}
        }
    }
    model
}

/// Some changes leave the claim true, so the back end is asked about each model that is accepted.
#[test]
fn a_changed_coefficient_is_accepted_only_if_the_bound_still_holds() {
    let mut refused = 0;
    for (seed, (snapshot, _)) in (0..).zip(with_false_claims(32)) {
        let dice = &mut Dice::new(seed);
        let text = assert_certified(&snapshot, None);
        let original: Vec<String> =
            text.lines().filter(|line| !line.starts_with("solution")).map(str::to_owned).collect();
        for _ in (0..40).filter(|_| snapshot.outcome.sense == Sense::Minimize) {
            let mut lines = original.clone();
            let line = 3 + dice.below(line_at(&lines, "bound") - 3);
            let mut words: Vec<String> =
                lines[line].split(" #").next().unwrap().split(' ').map(str::to_owned).collect();
            let place = if words[0] == "column" { 4 } else { 2 + 2 * dice.below(words.len() / 2) };
            let number: f64 = words[place].parse().unwrap();
            words[place] = [0.0, -number, (number / 2.0).floor(), number + 5.0][dice.below(4)].to_string();
            lines[line] = words.join(" ");
            match verify(lines.join("\n").as_bytes(), MEMORY) {
                Err(_) => refused += 1,
                Ok(verdict) => {
                    let bound: f64 = verdict.bound.parse().unwrap();
                    let optimum = optimum_of_whole(model_of(&lines));
                    assert!(optimum.is_none_or(|optimum| optimum >= bound - 1e-5), "{}", lines.join("\n"));
                }
            }
        }
    }
    assert!(refused >= 200, "{refused}");
}

#[test]
fn the_priced_model_has_the_lagrangian_bound_as_its_optimum() {
    let mut maximised = assignment(2);
    maximised.set_sense(Sense::Maximize);
    let of_location = [None, Some(5.0)].map(|count| textbook::location(1, 6, 14, false, count));
    let others =
        [assignment(1), maximised, textbook::lot_sizing(3, 5, 16, 1e4), textbook::scenarios(1, 3, 6, 6)];
    for model in others.into_iter().chain(of_location) {
        let mut settings = bounded(2000);
        settings.prices_only = true;
        let snapshot = run(Problem::new(model.clone()), &settings);
        let prices: Vec<f64> = snapshot.prices().into_iter().map(|(_, price)| price).collect();
        let relaxed = priced::relaxation(&model, snapshot.blueprint.as_ref().unwrap(), &prices);
        let (optimum, bound) =
            (optimum_of_whole(relaxed).unwrap(), snapshot.outcome.lagrangian_bound.unwrap());
        assert!((optimum - bound).abs() <= 1e-5 * bound.abs(), "{optimum} for {bound}");
    }
}
