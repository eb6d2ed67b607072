//! Choosing items whose sizes cover a demand: one row over binaries.

use rand::Rng;

use super::{Exercise, drawn, n};
use crate::certify::text;
use crate::engine::Problem;
use crate::model::{Decomposition, Model, Sense};

const ITEMS: usize = 7;

/// The item on which a node branches. Its path has a 1 for each item that was taken, and a 0 for each that was not.
pub type ItemAt<'a> = &'a dyn Fn(&str, [Option<bool>; ITEMS]) -> Option<usize>;

#[derive(Clone, Debug, PartialEq)]
pub struct Cover {
    /// Each item's cost and size.
    pub items: [(f64, f64); ITEMS],
    pub demand: f64,
}

/// A node's best price and bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NodeBound {
    pub price: f64,
    pub bound: f64,
    /// The item of which the bound needs a fraction. Nothing if the bound is a solution's cost.
    pub split: Option<usize>,
}

impl Cover {
    pub const NAMES: [&str; ITEMS] = ["A", "B", "C", "D", "E", "F", "G"];

    pub fn new(seed: u64) -> Self {
        drawn(seed, 10, |random| {
            let item = |_| (f64::from(random.random_range(4..=24)), f64::from(random.random_range(3..=9)));
            let own = Self { items: [0; ITEMS].map(item), demand: f64::from(random.random_range(15..=24)) };
            let root = own
                .node([None; ITEMS])
                .filter(|root| (2.0 * root.price).fract() == 0.0 && root.split.is_some())?;
            let fixed = own.fixed(own.optimum()).iter().flatten().count();
            let ties = (0..ITEMS).filter(|&item| own.penalty(item) == 0.0).count();
            ((3..=4).contains(&fixed) && ties == 1 && own.optimum() >= root.bound + 2.0).then_some(own)
        })
    }

    /// Nothing if the items that may be taken are too small.
    pub fn node(&self, fixed: [Option<bool>; ITEMS]) -> Option<NodeBound> {
        let taken = (0..ITEMS).filter(|&item| fixed[item] == Some(true)).map(|item| self.items[item]);
        let (mut bound, mut missing) =
            taken.fold((0.0, self.demand), |sum, own| (sum.0 + own.0, sum.1 - own.1));
        let (mut free, mut price) = (Vec::from_iter((0..ITEMS).filter(|&item| fixed[item].is_none())), 0.0);
        let rate = |item: usize| self.items[item].0 / self.items[item].1;
        free.sort_by(|&a, &b| rate(b).total_cmp(&rate(a)));
        while missing > 0.0 {
            let item = free.pop()?;
            let (cost, size) = self.items[item];
            price = rate(item);
            if size > missing {
                return Some(NodeBound { price, bound: bound + cost * missing / size, split: Some(item) });
            }
            (bound, missing) = (bound + cost, missing - size);
        }
        Some(NodeBound { price, bound, split: None })
    }

    pub fn root(&self) -> NodeBound {
        self.node([None; ITEMS]).unwrap_or(NodeBound { price: 0.0, bound: f64::INFINITY, split: None })
    }

    pub fn profit(&self, item: usize) -> f64 {
        self.root().price * self.items[item].1 - self.items[item].0
    }

    fn penalty(&self, item: usize) -> f64 {
        self.profit(item).abs()
    }

    /// What holds for every solution that is cheaper than `incumbent`.
    pub fn fixed(&self, incumbent: f64) -> [Option<bool>; ITEMS] {
        std::array::from_fn(|item| {
            (self.root().bound + self.penalty(item) > incumbent - 1.0).then(|| self.profit(item) > 0.0)
        })
    }

    pub fn optimum(&self) -> f64 {
        let nodes = (0..1 << ITEMS)
            .filter_map(|set| self.node(std::array::from_fn(|item| Some(set >> item & 1 == 1))));
        nodes.map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }

    fn write_step(keyword: &str, price: f64, lines: &mut String) {
        // Every size divides it, so each price is a whole number over it.
        const WEIGHT: f64 = 2520.0;
        *lines += &format!("{keyword} {WEIGHT} 0 {}\n", (price * WEIGHT).round());
    }

    fn write_tree(&self, path: &str, fixed: [Option<bool>; ITEMS], item_at: ItemAt<'_>, lines: &mut String) {
        let Some(item) = item_at(path, fixed) else {
            self.node(fixed).into_iter().for_each(|node| Self::write_step("price", node.price, lines));
            *lines += "close\n";
            return;
        };
        *lines += &format!("up 1 1 {item} # {}\n", Self::NAMES[item]);
        for taken in [true, false] {
            let mut fixed = fixed;
            fixed[item] = Some(taken);
            self.write_tree(&format!("{path}{}", u8::from(taken)), fixed, item_at, lines);
        }
    }

    /// A student's tree under the fixings for the `known` cost, as a certificate which claims that nothing beats `best`.
    pub fn certificate(&self, known: f64, best: f64, item_at: ItemAt<'_>) -> String {
        let model = self.problem([None; ITEMS]).model;
        let sets =
            (0..1 << ITEMS).map(|set| Vec::from_iter((0..ITEMS).map(|item| f64::from(set >> item & 1))));
        let solution =
            sets.into_iter().find(|values| model.check(values).is_ok_and(|found| found.objective() == best));
        let mut head = Vec::new();
        text::write_head(&mut head, &model, solution.as_deref(), 0).expect("it goes to memory");
        let mut lines = format!("{}bound {best}\n", String::from_utf8_lossy(&head));
        Self::write_step("fix", self.root().price, &mut lines);
        self.write_tree("", self.fixed(known), item_at, &mut lines);
        lines + "end\n"
    }

    pub fn problem(&self, fixed: [Option<bool>; ITEMS]) -> Problem {
        let mut model = Model::new(Sense::Minimize);
        let column = |item: usize| {
            let bounds = fixed[item].map_or(0.0..=1.0, |own| f64::from(own)..=f64::from(own));
            (model.add_integer(Self::NAMES[item], self.items[item].0, bounds), self.items[item].1)
        };
        let terms: Vec<_> = (0..ITEMS).map(column).collect();
        model.add_row("demand", terms, self.demand..);
        Problem::new(model).with_decomposition(Decomposition::new())
    }
}

pub fn exercise(seed: u64) -> Exercise {
    let cover = Cover::new(seed);
    let (bound, item) = (
        cover.root().bound,
        (0..ITEMS).max_by(|&a, &b| cover.penalty(a).total_cmp(&cover.penalty(b))).unwrap_or(0),
    );
    let penalty = cover.penalty(item);
    Exercise {
        ask: format!(
            "What is the most that the best known solution may cost, for item {} to be fixed? Costs are whole.",
            Cover::NAMES[item]
        ),
        answer: (bound + penalty).ceil(),
        within: 0.05,
        because: format!(
            "With its other value every solution costs at least {} + {}, and so at least {}. So it cannot beat a known solution of that cost.",
            n(bound),
            n(penalty),
            n((bound + penalty).ceil())
        ),
        mistakes: vec![
            (
                (bound + penalty).ceil() - 1.0,
                "Only a strictly cheaper solution is worth finding, so a bound that reaches the known cost is enough.",
            ),
            (bound + penalty, "Costs are whole, so a bound can be rounded up."),
            (penalty, "That is the penalty. Add it to the bound."),
        ],
        hint: "Add the size of the item's profit to the bound: no solution with its other value costs less.",
    }
}
