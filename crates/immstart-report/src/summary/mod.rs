//! What a page and a terminal both say of a result: its answer in words, and its tables.

mod columns;
pub(crate) mod comparison;
pub(crate) mod fleet;
pub(crate) mod front;
pub(crate) mod solution;

use immstart_core::Problem;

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

/// "12% more", "3% less" or "as much", where that can be said.
fn more_or_less(value: f64, reference: f64) -> Option<String> {
    human::change(value, reference)?;
    Some(match value / reference {
        ratio @ 3.0.. => format!("{} times as much", human::significant(ratio, 3)),
        ratio if (ratio - 1.0).abs() < 1e-6 => "as much".into(),
        ratio @ 1.0.. => format!("{} more", percent(ratio - 1.0)),
        ratio => format!("{} less", percent(1.0 - ratio)),
    })
}

/// "a, b and c".
fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = Vec::from_iter(items);
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
