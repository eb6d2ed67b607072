//! What a route pays for subset-row cuts: the cut's price for every second visit to its three customers.

use crate::structures::routes::vehicle::Vertices;

/// Each cut has a bit.
pub struct Penalties {
    prices: Vec<f64>,
    /// For each vertex, the cuts that have it among their customers, and those that remember a visit beyond it.
    members: Vec<u64>,
    remembered: Vec<u64>,
}

impl Penalties {
    pub fn none(vertices: usize) -> Self {
        Self { prices: Vec::new(), members: vec![0; vertices], remembered: vec![0; vertices] }
    }

    /// There can be as many as a label has bits.
    pub fn add(&mut self, price: f64, members: Vertices, memory: Vertices) {
        for vertex in 0..self.members.len() {
            self.members[vertex] |= u64::from(members >> vertex & 1 == 1) << self.prices.len();
            self.remembered[vertex] |= u64::from(memory >> vertex & 1 == 1) << self.prices.len();
        }
        self.prices.push(price);
    }

    /// The sum of these cuts' prices.
    #[inline]
    pub fn of(&self, mut cuts: u64) -> f64 {
        let mut sum = 0.0;
        while cuts != 0 {
            sum += self.prices[cuts.trailing_zeros() as usize];
            cuts &= cuts - 1;
        }
        sum
    }

    /// `odd` has the cuts of which a path has visited an odd number of customers.
    #[inline]
    pub fn on_visit(&self, odd: u64, vertex: usize) -> f64 {
        self.of(odd & self.members[vertex])
    }

    #[inline]
    pub fn odd_after(&self, odd: u64, vertex: usize) -> u64 {
        odd & self.remembered[vertex] ^ self.members[vertex]
    }
}
