//! The library, through its API.
#![cfg(not(target_arch = "wasm32"))]

mod assignment;
mod bare_numbers;
mod claims;
mod commitment;
mod conflicts;
mod course;
mod custom;
mod drafts;
mod ending;
mod faults;
mod foreign_files;
mod formats;
mod fuzz;
mod general;
mod instances;
mod kinds;
mod known_optimum;
mod layers;
mod library;
mod methods;
mod names;
mod packed;
mod parts;
mod promises;
mod ranks;
mod reading;
mod rounding_noise;
mod schedule_files;
mod schedules;
mod sheets;
mod smps;
mod smps_spellings;
mod solution_files;
mod support;
mod textbook;
