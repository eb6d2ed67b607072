//! The tuned numbers of the search over settings of the switches.

pub struct SwitchedTuning {
    /// The settings that are kept.
    pub most_settings: usize,
    /// Before each attempt, so many settings are sampled, and as many of the incumbent's cheapest relocations tried.
    pub new_settings: usize,
    /// The steps for a setting's multipliers aim this share above the dual value.
    pub lead: f64,
    /// In ranking the settings, each attempt that one has had counts as this share of the gap.
    pub attempt_penalty: f64,
}

pub const TUNING: SwitchedTuning =
    SwitchedTuning { most_settings: 12, new_settings: 4, lead: 0.003, attempt_penalty: 0.2 };
