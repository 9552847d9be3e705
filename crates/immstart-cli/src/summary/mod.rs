//! Answers for people: a sentence, then a few aligned lines.

mod comparison;
mod fleet;
mod front;
mod solution;
mod table;
mod trace;

use std::time::Duration;

pub(crate) use comparison::comparison;
pub(crate) use fleet::fleet;
pub(crate) use front::front;
use immstart::report::human::{self, Units};
use immstart::{Answer, Problem};
pub(crate) use solution::{solution, verified};
pub(crate) use trace::{inspection, power_fit};

/// Writes a problem's figures in its units.
#[derive(Clone, Copy)]
struct Figures {
    units: Units,
    tariff: Option<f64>,
}

impl Figures {
    fn new(problem: &Problem, tariff: Option<f64>) -> Self {
        Self { units: Units::of(problem), tariff }
    }

    fn qos(self, qos: f64) -> String {
        self.units.qos(qos)
    }

    fn energy(self, energy: f64) -> String {
        self.units.energy(energy)
    }

    /// What `energy` costs; empty without a tariff.
    fn money(self, energy: f64) -> String {
        self.tariff.map_or_else(String::new, |tariff| human::money(energy, tariff))
    }
}

/// `table`, and right under it why its energies are not what they seem.
fn with_caveat<T>(table: String, answer: &Answer<T>) -> String {
    match answer.energy_caveat() {
        Some(caveat) => format!("{table}\n  Caution: {caveat}."),
        None => table,
    }
}

/// The sections that are not empty, with a blank line between them.
fn page(sections: impl IntoIterator<Item = String>) -> String {
    let sections: Vec<_> = sections.into_iter().filter(|section| !section.is_empty()).collect();
    sections.join("\n\n") + "\n"
}

/// A figure to compare with another program's or to copy into a flag: twelve digits, not grouped.
fn in_full(value: f64) -> String {
    human::significant(value, 12).replace(',', "")
}

fn gap(gap: f64) -> String {
    human::significant(gap, 2)
}

fn change(value: f64, reference: f64) -> String {
    human::change(value, reference).unwrap_or_default()
}

/// `count`, or nothing where it is not worth a column.
fn count_if(is_shown: bool, count: usize) -> String {
    if is_shown { human::count(count) } else { String::new() }
}

fn time_taken(time: Duration) -> String {
    format!("Solved in {}.", human::duration(time.as_secs_f64()))
}
