//! The work at one node of the tree: raise the bound, fix what it allows, and branch.

use crate::model::numeric::dot;
use crate::oracle::Filling;
use crate::oracle::Losses;
use crate::oracle::knapsack::Knapsack;
use crate::oracle::packing::{Choice, Fix, Packing};
use crate::work::Deadline;

/// Price updates per node, and the factor on their length after one that gains nothing.
const STEPS: usize = 20;
const DAMPING: f64 = 0.8;
/// The weight of the newest subgradient in the direction, and of the newest filling in the items' shares.
const DEFLECTION: f64 = 0.3;
const AVERAGING: f64 = 0.1;
/// A node that fixing has cut to this share of its items is priced again before it branches.
const SHRUNK: f64 = 0.7;

/// A part of the search space, with prices to start from.
#[derive(Clone, Debug)]
pub struct Node {
    pub packing: Packing,
    pub prices: Vec<f64>,
    pub depth: u32,
    /// The node's share of the whole tree.
    pub share: f64,
}

/// What the search is after: solutions that cost at most `cutoff`.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    pub cutoff: f64,
    /// How far past the cutoff the prices aim.
    pub overshoot: f64,
    /// Whether items are fixed by their losses. Only the ablation goes without.
    pub fixing: bool,
}

/// One thread's means to process nodes.
#[derive(Debug, Default)]
pub struct Prover {
    pub knapsack: Knapsack,
    pub iterations: u64,
    pub nodes: u64,
    /// The cheapest solution met, whether it answers the question or not.
    pub found: Option<Choice>,
}

impl Prover {
    fn note(&mut self, choice: Choice) {
        if self.found.as_ref().is_none_or(|found| choice.cost < found.cost) {
            self.found = Some(choice);
        }
    }

    /// Moves the node's prices uphill. Returns the best bound, and the share of recent fillings that took each item.
    fn ascend(
        &mut self,
        node: &mut Node,
        filling: &mut Filling,
        question: Question,
        deadline: &Deadline,
    ) -> (f64, Vec<f64>) {
        let packing = &node.packing;
        let mut prices = node.prices.clone();
        let (mut direction, mut share) = (vec![0.0; prices.len()], vec![0.0; packing.items()]);
        let mut best = f64::NEG_INFINITY;
        let mut factor = 1.0;
        for step in 0..STEPS {
            self.iterations += 1;
            self.knapsack.work += (packing.items() + 4 * prices.len()) as u64;
            let value = filling.evaluate(packing, &prices, &mut self.knapsack);
            if value > best {
                best = value;
                node.prices.copy_from_slice(&prices);
            } else {
                factor *= DAMPING;
            }
            if best > question.cutoff {
                break;
            }
            if filling.is_feasible(packing) {
                self.note(packing.choice(&filling.taken));
            }
            let weight = DEFLECTION.max(1.0 / (step + 1) as f64);
            let slow = AVERAGING.max(1.0 / (step + 1) as f64);
            share
                .iter_mut()
                .zip(&filling.taken)
                .for_each(|(share, &taken)| *share += slow * (f64::from(taken) - *share));
            for (((entry, row), &count), &price) in
                direction.iter_mut().zip(&packing.rows).zip(&filling.count).zip(&prices)
            {
                *entry += weight * (f64::from(row.slope(count, price)) - *entry);
            }
            let norm_squared = dot(&direction, &direction);
            if norm_squared < 1e-9 || deadline.has_passed() {
                break;
            }
            let size = factor * weight * (question.cutoff + question.overshoot - value) / norm_squared;
            for ((price, row), entry) in prices.iter_mut().zip(&packing.rows).zip(&direction) {
                *price = row.moved(*price, size * entry);
            }
        }
        (best, share)
    }

    /// Processes a node, and pushes what remains of it. The child to try first goes last.
    pub fn expand(&mut self, mut node: Node, question: Question, deadline: &Deadline, stack: &mut Vec<Node>) {
        self.nodes += 1;
        self.knapsack.work += 2000 + 40 * node.packing.items() as u64;
        if node.packing.items() == 0 {
            return self.note(node.packing.choice(&[]));
        }
        let mut filling = Filling::empty(&node.packing);
        let (bound, share) = self.ascend(&mut node, &mut filling, question, deadline);
        if bound > question.cutoff {
            return;
        }
        let Node { packing, prices, depth, .. } = &node;
        let fixes = if question.fixing {
            let losses =
                Losses::new(packing, prices, &mut filling, &mut self.knapsack, question.cutoff - bound);
            losses.fixes(question.cutoff - losses.bound.min(bound))
        } else {
            Some(vec![Fix::Free; packing.items()])
        };
        let Some(mut fixes) = fixes else { return };
        let Some(rest) = packing.restrict(&mut fixes) else { return };
        let part = |rest: Packing, share: f64| Node {
            prices: rest.inherit(packing, prices),
            packing: rest,
            depth: depth + 1,
            share,
        };
        let child = |rest: Packing| part(rest, node.share);
        if (rest.items() as f64) < SHRUNK * packing.items() as f64 {
            return stack.push(child(rest));
        }
        // Large items that the fillings disagree on move the bound most.
        let score = |item: usize| (share[item].min(1.0 - share[item]) + 0.01) * packing.size[item];
        let free = (0..packing.items()).filter(|&item| fixes[item] == Fix::Free);
        let Some(item) = free.max_by(|&a, &b| score(a).total_cmp(&score(b))) else {
            return stack.push(child(rest));
        };
        for fix in if share[item] >= 0.5 { [Fix::Out, Fix::In] } else { [Fix::In, Fix::Out] } {
            let mut fixes = fixes.clone();
            fixes[item] = fix;
            stack.extend(packing.restrict(&mut fixes).map(|rest| part(rest, 0.5 * node.share)));
        }
    }
}
