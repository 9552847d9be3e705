//! Scores a schedule and tests a certificate, trusting no solver.
//!
//! This module shares with the solvers only the model's definitions, a search among sorted times and a map of ranges. It finds each
//! job's kinks and slopes itself, and bounds its cost from below by tangents, secants or enumeration, so that a wrong
//! slope or closed form in a solver cannot certify itself.
//!
//! A gap is a sum of terms that are never negative (each job's regret, each price times its unused machines), not a
//! difference of two large totals. Times are compared as spans from a release, with no tolerance.

mod bound;
mod cap;
mod charge;
mod evaluate;
mod floor;
mod gap;
mod knapsacks;
mod maximum;
mod pools;
mod prices;
mod rest;
mod shared;
mod targets;
mod tolerance;
mod values;
mod watts;
mod workers;

pub use bound::lower_bound;
pub use evaluate::evaluate;
pub use gap::{certify, certify_with};
pub use maximum::least_maximum;
pub use shared::require_clocks;
pub use targets::misses;
pub use tolerance::{OPTIMAL_GAP, allowed_shortfall};
pub use workers::{OneThread, Workers};

pub use crate::error::Violation;
