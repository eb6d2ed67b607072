//! The random numbers of `glpsol` with its default seed, so that a model with random data is the same model here.
//! They come from Knuth's subtractive generator in the Stanford GraphBase: aₙ = (aₙ₋₅₅ − aₙ₋₂₄) mod 2³¹.
//!
//! They match those of `glpsol` on x86-64, unless they are drawn in a domain's own bounds.

const LAG: usize = 55;
const SHORT_LAG: usize = 24;
const MASK: u32 = (1 << 31) - 1;

pub struct Random {
    /// They are used from the last down, and then renewed all at once.
    numbers: [u32; LAG],
    left: usize,
}

fn difference(a: u32, b: u32) -> u32 {
    a.wrapping_sub(b) & MASK
}

impl Default for Random {
    fn default() -> Self {
        let mut seed = 1;
        let mut random = Self { numbers: [seed; LAG], left: 0 };
        let (mut previous, mut next) = (seed, 1);
        for turn in 1..LAG {
            let place = 21 * turn % LAG - 1;
            random.numbers[place] = next;
            seed = (seed >> 1) | ((seed & 1) << 30);
            next = difference(difference(previous, next), seed);
            previous = random.numbers[place];
        }
        (0..5).for_each(|_| random.renew());
        // The last renewal's first number is not used.
        random.left -= 1;
        random
    }
}

impl Random {
    fn renew(&mut self) {
        for place in 0..LAG {
            self.numbers[place] =
                difference(self.numbers[place], self.numbers[(place + LAG - SHORT_LAG) % LAG]);
        }
        self.left = LAG;
    }

    fn next(&mut self) -> u32 {
        if self.left == 0 {
            self.renew();
        }
        self.left -= 1;
        self.numbers[self.left]
    }

    /// Below 2²⁴.
    pub fn whole(&mut self) -> f64 {
        f64::from(self.next() % (1 << 24))
    }

    pub fn uniform(&mut self) -> f64 {
        f64::from(self.next()) / f64::from(MASK + 1)
    }

    /// By the polar method.
    pub fn normal(&mut self) -> f64 {
        loop {
            let [x, y] = [(); 2].map(|()| 2.0 * self.uniform() - 1.0);
            let square = x * x + y * y;
            if square > 0.0 && square <= 1.0 {
                return y * (-2.0 * square.ln() / square).sqrt();
            }
        }
    }
}
