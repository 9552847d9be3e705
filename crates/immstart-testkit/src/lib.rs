//! Seeded random problems and brute-force oracles for immstart's tests.
//!
//! The oracles restate the model from the jobs' own fields. They call nothing in `immstart_core::internal` or `check`.

mod brute_force;
mod by_hand;
mod model;
mod random;
mod site;
mod variants;
mod wide;

pub use brute_force::{for_each_assignment, least_total};
pub use by_hand::{problem, problem_of};
pub use model::Model;
pub use random::{Dice, Mix, poisson_jobs, random_problem};
pub use site::{Outcome, Site, SitePool};
pub use variants::{with_class_tables, with_tariff};
pub use wide::{least_wide_total, widened};

/// Asserts that two numbers agree to a relative `tolerance`.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64, context: impl std::fmt::Debug) {
    let is_close = found == expected
        || (found - expected).abs() <= tolerance * found.abs().max(expected.abs()) + 1e-300;
    assert!(
        is_close && found.is_finite() == expected.is_finite(),
        "found {found}, expected {expected}: {context:?}"
    );
}
