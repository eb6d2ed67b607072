//! One colour per quantity, from the Okabe-Ito palette, which people with any common colour blindness can
//! tell apart. `static/style.css` has the same values.

pub use plotters::style::RGBAColor as Colour;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

/// What a colour stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Paper,
    Text,
    Muted,
    Grid,
    Cost,
    Bound,
    Level,
    Surrogate,
    Step,
    Violation,
    /// The n-th of several things of one kind, such as the runs of a race.
    Nth(usize),
}

impl Theme {
    pub fn colour(self, ink: Ink) -> Colour {
        const ROTATION: [Ink; 6] =
            [Ink::Bound, Ink::Cost, Ink::Level, Ink::Surrogate, Ink::Step, Ink::Violation];
        let (light, dark): (u32, u32) = match ink {
            Ink::Paper => (0xffffff, 0x1a1e24),
            Ink::Text => (0x1c2128, 0xe8ebef),
            Ink::Muted => (0x59636e, 0xa3adb8),
            Ink::Grid => (0xe3e6ea, 0x323942),
            Ink::Cost => (0xc44e00, 0xff9351),
            Ink::Bound => (0x0069a6, 0x62b8f0),
            Ink::Level => (0x007d5a, 0x3fd0a4),
            Ink::Surrogate => (0xad4a83, 0xeb9cc8),
            Ink::Step => (0x936500, 0xf0c74a),
            Ink::Violation => (0x5b4fb3, 0xb3a9ff),
            Ink::Nth(n) => return self.colour(ROTATION[n % ROTATION.len()]),
        };
        let [_, red, green, blue] = if self == Self::Light { light } else { dark }.to_be_bytes();
        Colour(red, green, blue, 1.0)
    }

    /// The colour at a share of its strength.
    pub fn faint(self, ink: Ink, strength: f64) -> Colour {
        let Colour(red, green, blue, _) = self.colour(ink);
        Colour(red, green, blue, strength)
    }
}
