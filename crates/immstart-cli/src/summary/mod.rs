//! Answers for people: a sentence, then a few aligned lines.

mod results;
mod table;
mod trace;

use immstart::report::human;
pub(crate) use results::{calibration, comparison, fleet, front, solution, verified};
pub(crate) use trace::{inspection, power_fit};

/// The sections that are not empty, with a blank line between them.
fn page(sections: impl IntoIterator<Item = String>) -> String {
    let sections: Vec<_> = sections.into_iter().filter(|section| !section.is_empty()).collect();
    sections.join("\n\n") + "\n"
}

/// A figure to compare with another program's or to copy into a flag: twelve digits, not grouped.
fn in_full(value: f64) -> String {
    human::significant(value, 12).replace(',', "")
}
