//! What one job costs.
//!
//! [`Terms`] and [`JobCost`] are definitions, which the solvers share with the checker. [`JobCost::best_within`] and
//! [`JobCost::for_each_minimum`] are the one per-job optimum that every solver uses, and the checker never does.

mod optimum;
mod terms;
mod weighted;

pub use optimum::Choice;
pub use terms::Terms;
pub use weighted::{Costs, JobCost, Span, Weights};
