//! Finds a column, for traces, power and signals alike: by a user's choice, or by how well its name suits.

use immstart_core::{Message, message};

use super::{Name, Table};
use crate::error::ReadErrorKind::{Ambiguous, Options};
use crate::error::{Quoted, ReadError, Result};

impl Table {
    /// The column that a user means by a name or by a number from 1. A unit in brackets may be left out.
    pub(crate) fn find(&self, wanted: &str) -> Result<usize> {
        let (loose, all) = (Name::new(wanted).key, 0..self.names.len());
        let by_number = wanted.trim_start_matches('$').parse::<usize>().ok();
        let is_without_unit = |name: &Name| {
            let stem = name.text.split(['[', '(']).next();
            stem.is_some_and(|stem| stem.trim().eq_ignore_ascii_case(wanted)).then_some(())
        };
        (self.names.iter().position(|name| name.text == wanted))
            .or_else(|| by_number?.checked_sub(1).filter(|column| all.contains(column)))
            .or_else(|| self.names.iter().position(|name| !loose.is_empty() && name.key == loose))
            .or_else(|| only(&self.best_named(all.clone(), is_without_unit)))
            .ok_or_else(|| {
                Options.because(format!(
                    "there is no column {}; {}",
                    Quoted(wanted),
                    self.listing()
                ))
            })
    }

    /// As [`find`](Self::find), for a `source` that may end in a colon and a unit.
    pub(crate) fn find_with_unit<'a>(&self, source: &'a str) -> Result<(usize, Option<&'a str>)> {
        let is_whole_name = self.names.iter().any(|name| name.text == source);
        match source.rsplit_once(':').filter(|_| !is_whole_name) {
            Some((name, unit)) => Ok((self.find(name)?, Some(unit))),
            None => Ok((self.find(source)?, None)),
        }
    }

    /// Those of `columns` whose names have the least `rank`.
    pub(crate) fn best_named<R: Ord>(
        &self,
        columns: impl Iterator<Item = usize> + Clone,
        rank: impl Fn(&Name) -> Option<R>,
    ) -> Vec<usize> {
        let rank = |column: usize| rank(&self.names[column]);
        let best = columns.clone().filter_map(rank).min();
        columns.filter(|&column| best.is_some() && rank(column) == best).collect()
    }

    /// The error for `what` no column plainly holds, and the `remedy` that would name one.
    pub(crate) fn unclear(&self, what: &str, remedy: Message) -> ReadError {
        Ambiguous.because(message!(
            "cannot tell which column holds the {what}; add {}; {}",
            remedy,
            self.listing()
        ))
    }

    /// The columns, for a user to choose from.
    pub(crate) fn listing(&self) -> String {
        let (names, heading): (Vec<&str>, _) = match self.sample.first() {
            Some(row) if !self.has_header() => {
                (row.iter().collect(), "there is no header, and the first row has")
            }
            _ => (self.names.iter().map(Name::shown).collect(), "the columns are"),
        };
        let listed = (1..).zip(&names).filter(|(_, name)| !name.is_empty()).take(60);
        let listed: Vec<_> =
            listed.map(|(number, name)| format!("{number} {}", Quoted(name))).collect();
        format!("{heading} {}", listed.join(", "))
    }
}

/// The one of `columns`, if there is just one.
pub(crate) fn only(columns: &[usize]) -> Option<usize> {
    if let &[column] = columns { Some(column) } else { None }
}
