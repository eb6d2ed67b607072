//! The least priced cost so far as a function of the present output. It is convex and piecewise linear.

use super::NOISE;
use super::unit::Unit;
use crate::model::numeric::{greater, lesser};

/// It begins where the piece before it ends.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub to: f64,
    pub slope: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Curve {
    /// The least output, and the value there.
    from: f64,
    value: f64,
    pieces: Vec<Piece>,
    /// The least value, and the output that has it.
    pub least: f64,
    pub best: f64,
}

/// One period on: its prices, the most output and reserve, and the most output.
#[derive(Clone, Copy)]
pub struct Period {
    pub energy: f64,
    pub reserve: f64,
    pub cap: f64,
    pub most: f64,
}

/// Takes a curve piece by piece, clips it to the period's outputs, and adds the period's cost.
struct Writer<'a> {
    curve: &'a mut Curve,
    at: f64,
    most: f64,
    costs: &'a [Piece],
    price: f64,
}

impl Writer<'_> {
    #[inline(always)]
    fn push(&mut self, to: f64, slope: f64) {
        if self.at < 0.0 {
            let end = lesser(to, 0.0);
            self.curve.value += slope * (end - self.at);
            self.at = end;
        }
        let to = lesser(to, self.most);
        while self.at < to
            && let [cost, rest @ ..] = self.costs
        {
            if cost.to > self.at {
                let piece = Piece { to: lesser(to, cost.to), slope: slope + cost.slope - self.price };
                if piece.slope < 0.0 {
                    self.curve.least += piece.slope * (piece.to - self.at);
                    self.curve.best = piece.to;
                }
                self.curve.pieces.push(piece);
                self.at = piece.to;
            }
            if cost.to <= self.at {
                self.costs = rest;
            }
        }
    }
}

impl Curve {
    pub fn set_point(&mut self, output: f64, value: f64) {
        self.pieces.clear();
        self.from = output;
        self.best = output;
        self.value = value;
        self.least = value;
    }

    fn to(&self) -> f64 {
        self.pieces.last().map_or(self.from, |last| last.to)
    }

    /// Writes the curve after one more period. Returns the output before it that is best where the ramps allow it,
    /// or nothing if the unit cannot ramp down far enough.
    pub fn step(&self, unit: &Unit, period: Period, next: &mut Self) -> Option<f64> {
        let at = self.from - unit.ramp_down;
        if at > period.most + NOISE {
            return None;
        }
        // The reserve is min(cap, earlier output + ramp-up) − output, which splits into a term for each period.
        let kink = period.cap - unit.ramp_up;
        let price = period.energy - period.reserve;
        let from = lesser(greater(at, 0.0), period.most);
        next.set_point(from, 0.0);
        next.value = self.value - period.reserve * lesser(period.cap, self.from + unit.ramp_up)
            + unit.running_cost(from)
            - period.energy * unit.minimum
            - price * from;
        let mut writer = Writer { curve: next, at, most: period.most, costs: &unit.pieces, price };

        // The part left of the minimum moves down by one ramp, and the part right of it up by the other.
        let mut lowest = self.from;
        let mut is_falling = true;
        let mut start = self.from;
        let mut shift = |to: f64, slope: f64| {
            if is_falling && slope < 0.0 {
                lowest = to;
                return writer.push(to - unit.ramp_down, slope);
            }
            if std::mem::take(&mut is_falling) {
                writer.push(lowest + unit.ramp_up, 0.0);
            }
            writer.push(to + unit.ramp_up, slope);
        };
        for &Piece { to, slope } in &self.pieces {
            let has_bonus = period.reserve > 0.0 && start < kink;
            if has_bonus {
                shift(lesser(to, kink), slope - period.reserve);
            }
            if !has_bonus || to > kink {
                shift(to, slope);
            }
            start = to;
        }
        shift(start, 0.0);
        next.least += next.value;
        Some(lowest)
    }

    /// Whether it is defined wherever `other` is, and nowhere more than `slack` above it.
    pub fn dominates(&self, other: &Self, slack: f64) -> bool {
        if self.least > other.least + slack || self.from > other.from || self.to() < other.to() {
            return false;
        }
        // A convex curve lies below another's piece if it does so at both ends.
        let mut remaining = &self.pieces[..];
        let mut at = self.from;
        let mut value = self.value;
        let mut value_at = |output: f64| {
            while let [piece, rest @ ..] = remaining
                && piece.to < output
            {
                value += piece.slope * (piece.to - at);
                at = piece.to;
                remaining = rest;
            }
            value + remaining.first().map_or(0.0, |piece| piece.slope * (output - at))
        };
        let mut from = other.from;
        let mut theirs = other.value + slack;
        value_at(from) <= theirs
            && other.pieces.iter().all(|piece| {
                theirs += piece.slope * (piece.to - from);
                from = piece.to;
                value_at(from) <= theirs
            })
    }
}
