//! What a student would check by hand, on 200 seeds: that each printed equation holds, and each hint leads to the answer.

use std::iter::Peekable;

use slblr::Subsolver;
use slblr::internal::course::roster::{Diagram, Week, rosters};
use slblr::internal::course::{
    Cover, Day, Exercise, HIGHEST_TARIFF, LESSONS, Market, TwoRows, Workshops, crude, equations, master, runs,
};
use slblr::internal::walk::lp_bound;

const SEEDS: std::ops::Range<u64> = 0..200;

/// A vector, or a number as one of a single entry. `size` is that of its largest term, whose rounding it carries.
#[derive(Clone, Debug)]
struct Value {
    entries: Vec<f64>,
    size: f64,
}

impl Value {
    fn with(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let count = self.entries.len().max(other.entries.len());
        self.entries
            .iter()
            .cycle()
            .zip(other.entries.iter().cycle())
            .take(count)
            .map(|(&a, &b)| join(a, b))
            .collect()
    }

    fn term(entries: Vec<f64>) -> Self {
        Self { size: entries.iter().fold(0.0, |size, entry| entry.abs().max(size)), entries }
    }
}

type Words<'a> = Peekable<std::slice::Iter<'a, &'a str>>;

/// Each of these gives nothing for what holds a symbol.
fn factor(words: &mut Words<'_>) -> Option<Value> {
    let list = |words: &mut Words<'_>| {
        let mut parts = vec![sum(words)?];
        while [",", "|"].contains(words.next()?) {
            parts.push(sum(words)?);
        }
        Some(parts)
    };
    Some(match *words.next()? {
        "(" => Value::term(list(words)?.into_iter().flat_map(|part| part.entries).collect()),
        "[" => list(words).map(|parts| Value::term(parts[0].with(&parts[1], |a, b| a / b)))?,
        "max" => words
            .next()
            .and(list(words))
            .map(|parts| Value { entries: parts[0].with(&parts[1], f64::max), ..parts[1] })?,
        word => Value::term(vec![word.replace('−', "-").parse().ok()?]),
    })
}

fn sum(words: &mut Words<'_>) -> Option<Value> {
    let product = |words: &mut Words<'_>| {
        let mut value = factor(words)?;
        while words.next_if_eq(&&"·").is_some() {
            let other = factor(words)?;
            value = Value { entries: value.with(&other, |a, b| a * b), size: value.size * other.size };
        }
        Some(value)
    };
    let mut value = product(words)?;
    while let Some(&sign) = words.next_if(|word| ["+", "−"].contains(word)) {
        let other = product(words)?;
        let entries = value.with(&other, |a, b| if sign == "+" { a + b } else { a - b });
        value = Value { entries, size: value.size.max(other.size) };
    }
    Some(value)
}

/// Whether each side that is all numbers stands to the last such side as the signs between them say. Four digits are
/// printed. Nothing if there are no two such sides.
fn holds(equation: &str) -> Option<bool> {
    let words: Vec<&str> = equation
        .split_whitespace()
        .filter(|&word| word != ";")
        .map(|word| word.split('@').next().unwrap())
        .collect();
    let (mut verdict, mut last, mut relation) = (None, None::<Value>, "=");
    for side in words.split_inclusive(|word| ["=", "≥", "<"].contains(word)) {
        let (side, sign) = match side {
            [side @ .., sign @ ("=" | "≥" | "<")] => (side, *sign),
            side => (side, "="),
        };
        let mut rest = side.iter().peekable();
        if let Some(value) = sum(&mut rest).filter(|_| rest.next().is_none()) {
            if let Some(last) = &last {
                let room = 2e-3 * last.size.max(value.size) + 1e-8;
                let fits = |excess: &f64| match relation {
                    "=" => excess.abs() <= room,
                    "≥" => *excess >= 0.0,
                    _ => *excess < 0.0,
                };
                verdict = Some(verdict.unwrap_or(true) && last.with(&value, |a, b| a - b).iter().all(fits));
            }
            (last, relation) = (Some(value), "=");
        }
        relation = if sign == "=" { relation } else { sign };
    }
    verdict
}

fn assert_holds(seed: u64, equation: String) {
    assert!(holds(&equation).unwrap_or_else(|| equation.contains("since")), "seed {seed}: {equation}");
}

#[test]
fn a_false_equation_is_noticed() {
    let false_ones = [
        "λ = ( 0.2 , 1 ) + 0.5@step · ( −1 , 2 ) ; = ( 0 , 2 )",
        "s = [ 24@level − 24 | 5 ] = 0.0003",
        "L = 3 + 2 · ( −1 ) = 1 ≥ q ( λ ) = 1.5",
    ];
    assert_eq!(false_ones.map(holds), [Some(false); 3]);
    assert_eq!(holds("λ = max ( 0 , ( 0.2 , 1 ) + 0.5@step · ( −1 , 2 ) ) ; = ( 0 , 2 )"), Some(true));
}

#[test]
fn the_equations_of_every_step_hold() {
    for seed in SEEDS {
        let shops = Workshops::new(seed);
        let check = |equation| assert_holds(seed, equation);
        for moment in
            [18.0, 21.0, 24.5, 28.0, 34.0].into_iter().flat_map(|target| runs::polyak(&shops, target))
        {
            check(equations::polyak_step(&moment));
            check(equations::update(&moment));
        }
        for moment in [1, 2, 4].into_iter().flat_map(|batch| runs::surrogate(&shops, batch)) {
            check(equations::surrogate(&moment, shops.dual([moment.from[0], moment.from[1]])));
            check(equations::update(&moment));
        }
        for moment in [30.0, 60.0, 90.0].into_iter().flat_map(|level| runs::level(&shops, level)) {
            check(equations::level_step(&moment));
            check(equations::update(&moment));
        }
        for penalty in [0.0, 0.3, 2.0] {
            runs::penalised(&shops, penalty)
                .iter()
                .for_each(|moment| check(equations::penalised(&moment.reading, penalty)));
        }
        let (_, rounds) = master::rounds(&shops);
        rounds.iter().map(equations::reduced_cost).for_each(check);
        assert!((rounds.last().unwrap().cost - shops.best_bound()).abs() < 1e-6, "seed {seed}");
    }
}

#[test]
fn the_equations_at_the_sliders_prices_hold() {
    for seed in SEEDS {
        let (market, shops, rows, day, week) =
            (Market::new(seed), Workshops::new(seed), TwoRows::new(seed), Day::new(seed), Week::new(seed));
        let check = |equation| assert_holds(seed, equation);
        for turn in 0..8 {
            let notch = |place: usize| ((seed as usize + 1) * (place + 2) * (turn + 3) % 25) as f64;
            let prices = std::array::from_fn(|job| 0.5 * notch(job));
            let reading = runs::reading(market.0.problem(), &prices);
            check(equations::market(&market, prices, &reading));
            check(equations::dual(&prices, &reading));
            let prices = [0.1 * notch(0), 0.05 * notch(1)];
            check(equations::dual(&prices, &runs::reading(shops.problem(), &prices)));
            check(equations::dual(&prices[..1], &runs::reading(rows.problem(turn % 2), &prices[..1])));
            let prices: [f64; 24] = std::array::from_fn(|hour| 4.7 * notch(hour));
            check(equations::uplift(
                day.lagrangian(&day.schedule(), &prices),
                day.lagrangian(&day.answer(&prices), &prices),
            ));

            let lengths = week.lengths(std::array::from_fn(|day| 0.5 * notch(day)));
            let worked =
                |roster: Vec<bool>| Vec::from_iter((0..5).filter(|&day| roster[day]).map(|day| lengths[day]));
            let cheapest =
                worked(Diagram::default().cheapest_path(&lengths).into_iter().map(|arc| arc.1).collect());
            let least =
                rosters().map(|roster| worked(roster.into()).iter().sum()).fold(f64::INFINITY, f64::min);
            assert_eq!(cheapest.iter().sum::<f64>(), least);
            check(equations::path(&cheapest));
        }
    }
}

#[test]
fn crude_solves_keep_the_surrogate_condition_and_either_run_may_end_ahead() {
    let mut crude_wins = 0;
    for seed in SEEDS {
        let [crude, exact, only] =
            crude::SUBSOLVERS.map(|subsolver: Subsolver| crude::trial(subsolver, seed));
        [&crude, &exact, &only]
            .into_iter()
            .flatten()
            .for_each(|step| assert_holds(seed, equations::surrogate_condition(step)));
        crude_wins += usize::from(crude.last().unwrap().bound > exact.last().unwrap().bound);
    }
    assert!((40..160).contains(&crude_wins), "{crude_wins}");
}

#[test]
fn no_prices_leave_less_uplift_than_the_solvers() {
    for seed in SEEDS {
        let day = Day::new(seed);
        let prices = day.best_prices();
        assert!(prices.iter().all(|price| (0.0..=HIGHEST_TARIFF).contains(price)), "seed {seed}: {prices:?}");
        // A generator's LP has whole corners, so no prices pass the LP's bound.
        let best = lp_bound(day.problem().model(), std::time::Duration::from_secs(60)).unwrap();
        assert!(day.lagrangian(&day.answer(&prices), &prices) > best - 0.01, "seed {seed}");
        assert_eq!(
            (LESSONS[10].exercise)(seed).hint_for(prices[17..20].iter().sum::<f64>() / 3.0),
            None,
            "seed {seed}"
        );
    }
}

#[test]
fn the_front_pages_run_ends_with_a_proof() {
    let market = Market::new(0);
    let moments = runs::auction(&market);
    let last = &moments.last().unwrap().reading;
    assert!(
        (4..=15).contains(&moments.len()) && last.feasible && last.cost == market.optimum(),
        "{moments:?}"
    );
}

fn numbers(text: &str) -> Vec<f64> {
    let text = text.replace('−', "-");
    let words = text.split(|letter: char| !letter.is_ascii_digit() && !"-.".contains(letter));
    words.filter_map(|word| word.trim_end_matches('.').parse().ok()).collect()
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

/// What a student gets who does as a lesson's hint says, with the numbers of its question and its figure.
fn by_the_hint(lesson: usize, seed: u64, exercise: &Exercise) -> f64 {
    let asked = numbers(&exercise.ask);
    let shops = Workshops::new(seed);
    let profit = |shop: usize, prices: &[f64]| {
        prices[0] * shops.shifts[shop][1] + prices[1] * shops.shifts[shop][2] - shops.shifts[shop][0]
    };
    let answer = |shop: usize, prices: &[f64]| if profit(shop, prices) > 0.0 { 3.0 } else { 0.0 };
    let lagrangian = |plan: [f64; 4], prices: &[f64]| {
        let (cost, short) = shops.outcome(plan);
        cost + prices[0] * short[0] + prices[1] * short[1]
    };
    let notches = |last: u32| (0..=last).map(|notch| 0.05 * f64::from(notch));
    match lesson {
        1 => runs::reading(Market::new(seed).0.problem(), &asked[..4]).lagrangian,
        2 => -least(
            notches(50)
                .flat_map(|table| notches(50).map(move |chair| [table, chair]))
                .map(|prices| -shops.dual(prices)),
        ),
        3 => {
            format!("{:.1e}", (asked[5] - asked[2]) / (asked[3].powi(2) + asked[4].powi(2))).parse().unwrap()
        }
        4 => {
            let shop = Workshops::NAMES
                .iter()
                .position(|name| exercise.ask.contains(&format!("shop {name} ")))
                .unwrap();
            lagrangian(
                std::array::from_fn(
                    |other| if other == shop { answer(shop, &asked[4..]) } else { asked[other] },
                ),
                &asked[4..],
            )
        }
        5 => asked[4] + asked[1] / asked[2] * (asked[0] - asked[4]),
        6 => least((0..256).filter_map(|code| {
            let plan = [0, 2, 4, 6].map(|shift| f64::from(code >> shift & 3));
            let spare = shops.outcome(plan).1.map(|short| -short);
            let of_shifts: f64 =
                (0..4).map(|shop| profit(shop, &asked) * (answer(shop, &asked) - plan[shop])).sum();
            (spare[0] >= 0.0 && spare[1] >= 0.0)
                .then(|| of_shifts + asked[0] * spare[0] + asked[1] * spare[1])
        })),
        7 => asked[0] + asked[1] - if asked[2] > asked[1] { asked[2] } else { asked[3] },
        8 => {
            let rows = TwoRows::new(seed);
            let best =
                |row| -least(notches(60).map(|price| -runs::reading(rows.problem(row), &[price]).lagrangian));
            best(1) - best(0)
        }
        9 => {
            let cover = Cover::new(seed);
            let item =
                Cover::NAMES.iter().position(|name| exercise.ask.contains(&format!("item {name} "))).unwrap();
            let price = cover.root().price;
            let profits = cover.items.map(|(cost, size)| price * size - cost);
            let bound = price * cover.demand - profits.iter().map(|profit| profit.max(0.0)).sum::<f64>();
            let cost = (bound + profits[item].abs()).ceil();
            assert!(
                cover.fixed(cost)[item].is_some() && cover.fixed(cost + 1.0)[item].is_none(),
                "seed {seed}"
            );
            cost
        }
        10 => lagrangian(std::array::from_fn(|shop| answer(shop, &asked[1..])), &asked[1..]) - asked[0],
        11 => {
            let [.., peaker] = Day::new(seed).generators;
            peaker.start / (3.0 * peaker.most) + peaker.cost
        }
        _ => {
            let week = Week::new(seed);
            let works_at = |price: f64| {
                let prices = std::array::from_fn(|day| if day == week.day { price } else { asked[day] });
                Diagram::default().cheapest_path(&week.lengths(prices))[week.day].1
            };
            least((0..12).map(f64::from).filter(|price| works_at(price + 0.5)))
        }
    }
}

#[test]
fn every_hint_leads_to_the_answer() {
    for (lesson, number) in LESSONS.iter().zip(1..) {
        let mut given_away = 0;
        for seed in SEEDS {
            let exercise = (lesson.exercise)(seed);
            let found = by_the_hint(number, seed, &exercise);
            assert_eq!(
                exercise.hint_for(found),
                None,
                "lesson {number}, seed {seed}: {found} for {exercise:?}"
            );
            for &(mistake, hint) in &exercise.mistakes {
                let told = exercise.hint_for(mistake);
                assert!(
                    [None, Some(hint), Some(exercise.hint)].contains(&told),
                    "lesson {number}, seed {seed}: {told:?}"
                );
            }
            given_away += usize::from(numbers(&exercise.ask).first() == Some(&exercise.answer));
        }
        assert!(given_away < 100, "lesson {number}: {given_away}");
    }
}

#[test]
fn a_step_size_needs_two_right_digits() {
    for exercise in SEEDS.map(LESSONS[2].exercise) {
        let unit = 10f64.powf(exercise.answer.log10().floor() - 1.0);
        assert!(
            [-unit, unit].iter().all(|error| exercise.hint_for(exercise.answer + error).is_some()),
            "{exercise:?}"
        );
    }
}
