//! The caller's options for HiGHS's search of the whole model.

/// The run sets these by its own limits.
const OF_THE_RUN: [&str; 6] =
    ["time_limit", "threads", "mip_rel_gap", "mip_abs_gap", "objective_target", "parallel"];
/// With these HiGHS would solve another model, or claim what it has not proved.
const CHANGING_THE_MODEL: [&str; 8] = [
    "objective_bound",
    "solve_relaxation",
    "infinite_cost",
    "infinite_bound",
    "small_matrix_value",
    "large_matrix_value",
    "user_objective_scale",
    "user_bound_scale",
];

/// The values that an option of HiGHS takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(all(feature = "highs", not(target_arch = "wasm32"))), expect(dead_code))]
pub enum OptionKind {
    Number { default: f64 },
    Other,
}

#[cfg(all(feature = "highs", not(target_arch = "wasm32")))]
pub use super::highs::{accepts_option, option_kind};

#[cfg(not(all(feature = "highs", not(target_arch = "wasm32"))))]
pub fn option_kind(_name: &str) -> Option<OptionKind> {
    None
}

#[cfg(not(all(feature = "highs", not(target_arch = "wasm32"))))]
pub fn accepts_option(_name: &str, _value: &str) -> bool {
    false
}

/// Why an option is not passed on, if it is not.
pub fn objection_to(name: &str, value: &str) -> Option<&'static str> {
    let is_loosened = name.ends_with("_tolerance")
        && matches!(option_kind(name), Some(OptionKind::Number { default }) if value.parse().is_ok_and(|value: f64| value > default));
    if OF_THE_RUN.contains(&name) {
        Some("slblr sets it from its own limits and threads")
    } else if is_loosened || CHANGING_THE_MODEL.contains(&name) {
        Some("the bound would no longer be proved")
    } else {
        None
    }
}

/// Whether HiGHS stops early by this option.
pub fn is_limit(name: &str) -> bool {
    name.ends_with("_iteration_limit") || (name.starts_with("mip_max_") && name != "mip_max_start_nodes")
}
