//! One nurse's week as a decision diagram.

use rand::Rng;

use super::{Exercise, drawn, list, n};

pub const DAYS: [&str; 5] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"];
pub const HIGHEST_PRICE: f64 = 12.0;

/// For each day, whether the nurse works.
pub type Roster = [bool; DAYS.len()];

/// Two or three days, and never three in a row.
pub fn rosters() -> impl Iterator<Item = Roster> + Clone {
    let all = (0..1_u32 << DAYS.len())
        .filter(|set| (2..=3).contains(&set.count_ones()) && set & set >> 1 & set >> 2 == 0);
    all.map(|set| std::array::from_fn(|day| set >> day & 1 == 1))
}

/// Before each day, and after the last, a layer of nodes. A node has the places of its two successors in the next
/// layer, where the rules allow them: for a day off, and for work.
pub struct Diagram(pub Vec<Vec<[Option<usize>; 2]>>);

impl Default for Diagram {
    /// Beginnings of a week that can go on in the same ways share a node.
    fn default() -> Self {
        let sequels = |start: &[bool]| -> Vec<Vec<bool>> {
            rosters()
                .filter(|roster| roster.starts_with(start))
                .map(|roster| roster[start.len()..].to_vec())
                .collect()
        };
        let mut layers = Vec::new();
        let mut starts = vec![Vec::new()];
        for _ in DAYS {
            let longer = |start: &Vec<bool>, works: bool| [start, &[works][..]].concat();
            let mut next: Vec<Vec<bool>> =
                starts.iter().flat_map(|start| [longer(start, false), longer(start, true)]).collect();
            next.retain(|start| !sequels(start).is_empty());
            next.sort_by_key(|start| {
                (start.iter().filter(|&&works| works).count(), std::cmp::Reverse(sequels(start)))
            });
            next.dedup_by_key(|start| sequels(start));
            let place = |start: Vec<bool>| next.iter().position(|other| sequels(other) == sequels(&start));
            layers.push(
                starts.iter().map(|start| [false, true].map(|works| place(longer(start, works)))).collect(),
            );
            starts = next;
        }
        layers.push(vec![[None; 2]]);
        Self(layers)
    }
}

impl Diagram {
    /// For each node, the length of the cheapest path from it to the end. `lengths` are those of the days' work.
    pub fn distances(&self, lengths: &[f64]) -> Vec<Vec<f64>> {
        let mut distances = vec![vec![0.0]; self.0.len()];
        for (day, layer) in self.0.iter().enumerate().rev().skip(1) {
            let shortest = |node| {
                Self::ways(node, lengths[day], &distances[day + 1]).into_iter().fold(f64::INFINITY, f64::min)
            };
            distances[day] = layer.iter().map(shortest).collect();
        }
        distances
    }

    /// The distance to the end after a day off, and after work.
    fn ways(node: &[Option<usize>; 2], length: f64, onward: &[f64]) -> [f64; 2] {
        let [off, work] = node.map(|next| next.map_or(f64::INFINITY, |next| onward[next]));
        [off, length + work]
    }

    /// For each day, the node that the cheapest path leaves, and whether it works.
    pub fn cheapest_path(&self, lengths: &[f64]) -> Vec<(usize, bool)> {
        let distances = self.distances(lengths);
        let mut path = Vec::new();
        let mut place = 0;
        for (day, &length) in lengths.iter().enumerate() {
            let node = &self.0[day][place];
            let [off, work] = Self::ways(node, length, &distances[day + 1]);
            path.push((place, work < off));
            place = node[usize::from(work < off)].unwrap_or(0);
        }
        path
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Week {
    /// Of a day's work.
    pub costs: [f64; DAYS.len()],
    pub first_prices: [f64; DAYS.len()],
    /// The day that the exercise asks about, which is off at the first prices.
    pub day: usize,
}

impl Week {
    pub fn new(seed: u64) -> Self {
        drawn(seed, 12, |random| {
            let costs = DAYS.map(|_| f64::from(random.random_range(3..=8)));
            let first_prices = DAYS.map(|_| f64::from(random.random_range(2..=9)));
            let week = Self { costs, first_prices, day: random.random_range(0..DAYS.len()) };
            let [without, with] = [false, true].map(|works| week.least_length(works));
            let is_unique = rosters().filter(|roster| week.length(roster) == without).count() == 1;
            // The rules must matter, or the answer would be the day's cost.
            let is_telling = with >= without + 2.0 && week.turning_price() != costs[week.day];
            let pays = week.lengths(first_prices).iter().filter(|&&length| length < 0.0).count() >= 2;
            (is_unique && is_telling && pays && week.turning_price() < HIGHEST_PRICE).then_some(week)
        })
    }

    pub fn lengths(&self, prices: [f64; DAYS.len()]) -> [f64; DAYS.len()] {
        std::array::from_fn(|day| self.costs[day] - prices[day])
    }

    fn length(&self, roster: &Roster) -> f64 {
        self.lengths(self.first_prices)
            .iter()
            .zip(roster)
            .filter(|(_, works)| **works)
            .map(|(length, _)| length)
            .sum()
    }

    /// Of the rosters that work on the exercise's day, or of those that do not.
    fn least_length(&self, works: bool) -> f64 {
        rosters()
            .filter(|roster| roster[self.day] == works)
            .map(|roster| self.length(&roster))
            .fold(f64::INFINITY, f64::min)
    }

    fn turning_price(&self) -> f64 {
        self.first_prices[self.day] + self.least_length(true) - self.least_length(false)
    }
}

pub fn exercise(seed: u64) -> Exercise {
    let week = Week::new(seed);
    let [without, with] = [false, true].map(|works| week.least_length(works));
    let day = DAYS[week.day];
    Exercise {
        ask: format!(
            "At the prices {} the nurse has {day} off. At what price for {day} would a path that works then be just as cheap? Predict it, and then move the slider.",
            list(&week.first_prices)
        ),
        answer: week.turning_price(),
        within: 0.05,
        because: format!(
            "The cheapest path has a length of {}, and the cheapest that works on {day} has {}. The price must make up the difference, which is the Lagrangian penalty of lesson 9.",
            n(without),
            n(with)
        ),
        mistakes: vec![
            (
                week.costs[week.day],
                "That is the day's cost. But the rules tie this day to the others, so compare whole paths.",
            ),
            (with - without, "That is how far the price must rise. Add the price that the day has now."),
        ],
        hint: "Find the cheapest path that works on that day. Each unit on the day's price shortens it by 1.",
    }
}
