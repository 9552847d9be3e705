//! What a page and a terminal both say of a result: its answer in words, and its tables.

mod columns;
pub(crate) mod comparison;
pub(crate) mod fleet;
pub(crate) mod front;
pub(crate) mod mix;
pub(crate) mod solution;

use immstart_core::Problem;
use std::fmt;

use crate::human::{self, percent};
use crate::options::Options;
use crate::page::Table;

pub(crate) trait Summary {
    /// The answer to the question that was asked, in a sentence, and then any that add to it.
    fn answer(&self, options: &Options) -> Vec<String>;

    /// Its figures, in tables of about `most_rows` rows at most.
    fn tables(&self, options: &Options, most_rows: usize) -> Vec<Table>;
}

/// A schedule that turns jobs away would otherwise pass for a faster and more frugal one.
const REJECTIONS_FLATTER: &str =
    "Rejected jobs count in neither energy nor latency, so rejecting more makes both look better.";

fn share_of_jobs(problem: &Problem, count: usize) -> String {
    percent(count as f64 / problem.jobs().len() as f64)
}

/// "1% of the jobs, with 30% of the machine-hours".
fn turned_away(problem: &Problem, count: usize, share: Option<f64>) -> String {
    let hours = percent(share.unwrap_or_default());
    format!("{} of the jobs, with {hours} of the machine-hours", share_of_jobs(problem, count))
}

/// How one amount stands to another.
#[derive(Clone, Copy)]
enum Relation {
    Same,
    Times(f64),
    More(f64),
    Less(f64),
}

impl Relation {
    /// That of `value` to `reference`, where it can be said.
    fn of(value: f64, reference: f64) -> Option<Self> {
        human::change(value, reference)?;
        Some(match value / reference {
            ratio @ 3.0.. => Self::Times(ratio),
            ratio if (ratio - 1.0).abs() < 1e-6 => Self::Same,
            ratio @ 1.0.. => Self::More(ratio - 1.0),
            ratio => Self::Less(1.0 - ratio),
        })
    }

    /// The word between it and what it is compared with.
    fn conjunction(self) -> &'static str {
        match self {
            Self::Same | Self::Times(_) => "as",
            Self::More(_) | Self::Less(_) => "than",
        }
    }
}

/// "12% more", "3% less" or "as much".
impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Same => f.write_str("as much"),
            Self::Times(ratio) => write!(f, "{} times as much", human::significant(ratio, 3)),
            Self::More(share) => write!(f, "{} more", percent(share)),
            Self::Less(share) => write!(f, "{} less", percent(share)),
        }
    }
}

/// "a, b and c".
fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = Vec::from_iter(items);
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
