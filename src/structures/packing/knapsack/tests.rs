use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng, SeedableRng};

use super::*;
use crate::work::Random;

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 6000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

/// The draws from which one item is made.
#[derive(Debug)]
struct Draw {
    whole: u32,
    real: f64,
    profit: i32,
    taken: bool,
}

/// Sizes of one of five kinds, profits that are free, tied or nearly tied, and a packing to start from.
fn knapsacks() -> impl Strategy<Value = (Vec<f64>, Vec<f64>, f64, Vec<bool>)> {
    let item = (0u32..40, 0.0..1.0f64, -5i32..30, any::<bool>())
        .prop_map(|(whole, real, profit, taken)| Draw { whole, real, profit, taken });
    (prop::collection::vec(item, 0..13), 0..5, 0..4, 0.0..1.1f64).prop_map(
        |(items, sizing, pricing, share)| {
            let size = |whole: u32, real: f64| match sizing {
                0 => f64::from(whole),
                1 => f64::from(whole % 3),
                2 => f64::from(whole) * 0.1,
                3 => f64::from(whole) * real,
                _ => (f64::from(whole) * real * 1e11).round(),
            };
            let sizes: Vec<f64> = items.iter().map(|item| size(item.whole, item.real)).collect();
            let profit = |(item, &size): (&Draw, &f64)| match pricing {
                0 => f64::from(item.profit),
                1 => 3.0 * size,
                2 => size + 10.0,
                _ => size * (1.0 + 0.01 * item.real) - 0.1,
            };
            let capacity = share * sizes.iter().sum::<f64>();
            (
                items.iter().zip(&sizes).map(profit).collect(),
                sizes,
                capacity,
                items.iter().map(|item| item.taken).collect(),
            )
        },
    )
}

fn masked_sum(values: &[f64], mask: &[bool]) -> f64 {
    values.iter().zip(mask).filter(|&(_, &is_in)| is_in).map(|(value, _)| value).sum()
}

fn brute_force(sack: Sack<'_>, allowed: impl Fn(u32) -> bool) -> f64 {
    let sum = |values: &[f64], set: u32| {
        (0..values.len()).filter(|i| set >> i & 1 == 1).map(|i| values[i]).sum::<f64>()
    };
    (0..1u32 << sack.sizes.len())
        .filter(|&set| allowed(set) && sum(sack.sizes, set) <= sack.capacity)
        .map(|set| sum(sack.profits, set))
        .fold(f64::NEG_INFINITY, f64::max)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn agrees_with_brute_force((profits, mut sizes, mut capacity, start) in knapsacks(), ratio in 0.0..4.0f64) {
        let whole = normalise(&mut sizes, &mut capacity);
        let sack = Sack { profits: &profits, sizes: &sizes, capacity, whole, rooms: &[], most_flips: usize::MAX };
        let best = brute_force(sack, |_| true);
        let slack = 1e-11 * profits.iter().map(|profit| profit.abs()).sum::<f64>();
        for mut knapsack in [Knapsack::scalar(), Knapsack::default()] {
            let mut taken = start.clone();
            let packed = knapsack.solve(sack, &mut Hint { ratio, reach: 0.0 }, &mut taken);
            prop_assert!(masked_sum(&sizes, &taken) <= capacity);
            prop_assert!(masked_sum(&profits, &taken) >= best - slack && packed.ceiling >= best && packed.ceiling <= best + slack);
        }
    }

    #[test]
    fn exact_flip_costs_are_safe_and_exact((profits, mut sizes, mut capacity, mut taken) in knapsacks(), limit in 0.0..30.0f64) {
        let whole = normalise(&mut sizes, &mut capacity);
        let sack = Sack { profits: &profits, sizes: &sizes, capacity, whole, rooms: &[], most_flips: usize::MAX };
        let mut knapsack = Knapsack::default();
        let packed = knapsack.solve(sack, &mut Hint::default(), &mut taken);
        let mut flip_costs = vec![0.0; taken.len()];
        knapsack.exact_flip_costs(sack, packed, &taken, limit, &mut flip_costs);
        for item in 0..taken.len() {
            let loss = packed.ceiling - brute_force(sack, |set| (set >> item & 1 == 1) != taken[item]);
            prop_assert!(flip_costs[item] <= loss + 1e-12, "{} > {}", flip_costs[item], loss);
            if whole && capacity < 1000.0 {
                prop_assert!(flip_costs[item] >= loss.min(limit) - 1e-8 - 1e-11 * packed.ceiling);
            }
        }
    }
}

#[test]
fn table_and_lists_agree_on_long_knapsacks() {
    let mut random = Random::seed_from_u64(2);
    let mut knapsack = Knapsack::default();
    let mut hint = Hint::default();
    let mut taken = vec![false; 400];
    for round in 0..200 {
        let sizes: Vec<f64> = (0..400).map(|_| f64::from(random.random_range(1..=100))).collect();
        let spread = [0.0, 0.01, 1.0, 30.0][round % 4];
        let profits: Vec<f64> =
            sizes.iter().map(|size| size + spread * random.random_range(-1.0..1.0)).collect();
        let sack = Sack {
            profits: &profits,
            sizes: &sizes,
            capacity: 3001.0,
            whole: true,
            rooms: &[],
            most_flips: usize::MAX,
        };
        let by_table = knapsack.solve(sack, &mut hint, &mut taken);
        let by_lists = knapsack.solve(Sack { whole: false, ..sack }, &mut hint, &mut [false; 400]);
        assert!(
            (masked_sum(&profits, &taken) - by_lists.ceiling).abs() < 1e-8
                && (by_table.ceiling - by_lists.ceiling).abs() < 1e-8
        );
        assert!(masked_sum(&sizes, &taken) <= 3001.0);
    }
}

#[test]
fn the_break_ratio_is_found_however_far_the_prices_move() {
    let mut random = Random::seed_from_u64(4);
    let sizes: Vec<f64> = (0..2000).map(|_| f64::from(random.random_range(0..=50))).collect();
    let worths: Vec<f64> = sizes.iter().map(|size| (size * random.random_range(-0.5..2.0)).round()).collect();
    let mut knapsack = Knapsack::default();
    let mut hint = Hint::default();
    let mut taken = vec![false; 2000];
    for round in 0..300 {
        let factor = 1.0 + [0.0, 1e-3, 0.03, 0.9][round % 4] * random.random_range(-1.0..1.0);
        let profits: Vec<f64> = worths.iter().map(|worth| factor * worth).collect();
        let capacity = [9000.0, 9000.0, 9000.0, 0.0, 1e6][round / 7 % 5];
        let sack =
            Sack { profits: &profits, sizes: &sizes, capacity, whole: true, rooms: &[], most_flips: 8 };
        knapsack.solve(sack, &mut hint, &mut taken);
        let mut order: Vec<usize> = (0..2000).filter(|&item| profits[item] > 0.0).collect();
        order.sort_by(|&a, &b| (profits[b] / sizes[b]).total_cmp(&(profits[a] / sizes[a])));
        let (lp_bound, _) = order.into_iter().fold((0.0, capacity), |(profit, room), item| {
            let size = sizes[item].min(room);
            (profit + profits[item] * size / sizes[item], room - size)
        });
        assert!((knapsack.greedy.lp_bound - lp_bound).abs() < 1e-7 && masked_sum(&sizes, &taken) <= capacity);
    }
}

#[test]
fn huge_tied_sizes_are_filled_exactly() {
    let mut random = Random::seed_from_u64(3);
    let sizes: Vec<f64> = (0..200).map(|_| f64::from(random.random_range(1..1_000_000_000))).collect();
    let capacity = (sizes.iter().sum::<f64>() / 2.0).floor();
    let sack =
        Sack { profits: &sizes, sizes: &sizes, capacity, whole: true, rooms: &[], most_flips: usize::MAX };
    let mut taken = [false; 200];
    Knapsack::default().solve(sack, &mut Hint::default(), &mut taken);
    assert_eq!(masked_sum(&sizes, &taken), capacity);
}
