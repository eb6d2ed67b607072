//! The lessons' examples and answers, against the engine.

use slblr::internal::Stepper;
use slblr::internal::course::{Cover, Day, LESSONS, Market, TwoRows, Workshops, sheet};
use slblr::internal::walk::lp_bound;
use slblr::{Problem, Settings};

use crate::support::optimum_of_whole;

const SEEDS: std::ops::Range<u64> = 0..40;

fn stepper(problem: Problem) -> Stepper {
    Stepper::new(problem, &Settings::default()).unwrap()
}

fn assert_near(a: f64, b: f64) {
    assert!((a - b).abs() < 1e-6, "{a} {b}");
}

fn lp(problem: Problem) -> f64 {
    lp_bound(problem.model(), std::time::Duration::from_secs(60)).unwrap()
}

#[test]
fn the_examples_facts_agree_with_the_engine() {
    let optimum = |problem: Problem| optimum_of_whole(problem.model().clone()).unwrap();
    for seed in SEEDS {
        let (market, shops, rows, cover) =
            (Market::new(seed), Workshops::new(seed), TwoRows::new(seed), Cover::new(seed));
        assert_near(market.optimum(), optimum(market.0.problem()));
        assert_near(shops.optimum(), optimum(shops.problem()));
        assert_near(shops.best_bound(), lp(shops.problem()));
        assert_near(shops.dual([0.7, 1.9]), stepper(shops.problem()).at(&[0.7, 1.9]).unwrap().lagrangian);
        assert_near(rows.optimum(), optimum(rows.problem(0)));
        assert_near(rows.best(0).1, lp(rows.problem(0)));
        for (row, (price, bound)) in [0, 1].map(|row| (row, rows.best(row))) {
            assert_near(bound, stepper(rows.problem(row)).at(&[price]).unwrap().lagrangian);
        }
        assert_near(cover.optimum(), optimum(cover.problem([None; 7])));
        assert_near(cover.root().bound, lp(cover.problem([None; 7])));
        assert_near(cover.optimum(), optimum(cover.problem(cover.fixed(cover.optimum() + 1.0))));
    }
}

#[test]
fn the_generators_schedule_and_answers_agree_with_the_engine() {
    for day in (0..5).map(Day::new) {
        let prices = day.demand.map(|demand| 0.4 * demand);
        assert_near(
            day.lagrangian(&day.schedule(), &prices),
            optimum_of_whole(day.problem().model().clone()).unwrap(),
        );
        assert_near(
            day.lagrangian(&day.answer(&prices), &prices),
            stepper(day.problem()).at(&prices).unwrap().lagrangian,
        );
    }
}

#[test]
fn seeds_give_other_answers_and_mistakes_get_their_own_hints() {
    for lesson in &LESSONS {
        let exercises: Vec<_> = SEEDS.map(lesson.exercise).collect();
        let others = exercises.iter().filter(|own| own.answer != exercises[0].answer).count();
        assert!(others >= 15, "{}: {others}", lesson.slug);
        for own in &exercises {
            assert_eq!((own.hint_for(own.answer), own.hint_for(1e6)), (None, Some(own.hint)));
        }
        assert!(exercises.iter().any(|own| own.hint_for(own.mistakes[0].0) == Some(own.mistakes[0].1)));
    }
}

#[test]
fn a_sheet_links_each_lesson_and_has_a_key() {
    let sheet = sheet(7, "https://example.org/or/");
    let (questions, key) = sheet.split_once("# Key").unwrap();
    assert!(LESSONS.iter().all(|own| questions.contains(&format!("https://example.org/or/#/learn/{}?v=1&seed=7", own.slug))));
    assert!(key.contains(&format!("2. **{}.**", Workshops::new(7).best_bound())), "{key}");
}
