//! What one job costs, and what a machine costs between jobs.
//!
//! [`Terms`], [`Profile`], [`Rest`] and [`Weights`] define the model, and the checker builds on them. [`Costs`] and
//! [`JobCost`], with their spans, slopes and [optimum](optimum), are the solvers' own: the checker never calls them.

mod optimum;
mod profile;
mod rest;
mod terms;
mod weighted;
mod weights;

pub use optimum::Choice;
pub use profile::Profile;
pub use rest::{Rest, RestState};
pub use terms::Terms;
pub use weighted::{Costs, JobCost, Span};
pub use weights::Weights;
