//! Something to know of each unit of a fleet, in time and space that do not grow with the units alone.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::Schedule;

/// A `T` for each of the units `0..units`.
pub struct Occupancy<T> {
    units: usize,
    entries: Entries<T>,
}

enum Entries<T> {
    /// One for each unit that is used, and a last one for all the rest.
    Each(Vec<T>),
    /// One for each range, by its start.
    Ranges(BTreeMap<usize, T>),
}

impl<T: Copy> Occupancy<T> {
    /// `initial` for each of `units` units, stored to suit `schedule`, whose ranges are all that it may be given.
    pub fn new(schedule: &Schedule, units: usize, initial: T) -> Self {
        let (runs, periods) = (schedule.runs(), schedule.off_periods());
        let most_used = 2 * (runs.len() + periods.len());
        let machines = runs.flatten().map(|run| run.machine);
        let last = machines.chain(periods.iter().map(|period| period.machine)).max().unwrap_or(0);
        let has_ranges = schedule.has_ranges() || periods.iter().any(|period| period.machines != 1);
        let entries = if has_ranges || last > most_used {
            Entries::Ranges(BTreeMap::from([(0, initial)]))
        } else {
            Entries::Each(vec![initial; units.min(last + 2)])
        };
        Self { units, entries }
    }

    /// Lets `change` see and alter each part of `units` that has one entry. They must exist, and be at least one.
    #[inline(always)]
    pub(crate) fn update<E>(
        &mut self,
        units: Range<usize>,
        mut change: impl FnMut(Range<usize>, &mut T) -> Result<(), E>,
    ) -> Result<(), E> {
        let ranges = match &mut self.entries {
            Entries::Each(each) => return change(units.clone(), &mut each[units.start]),
            Entries::Ranges(ranges) => ranges,
        };
        for edge in [units.start, units.end].into_iter().filter(|&edge| edge < self.units) {
            let (_, &entry) = ranges.range(..=edge).next_back().expect("a range starts at 0");
            ranges.insert(edge, entry);
        }
        let mut parts = ranges.range_mut(units.clone()).peekable();
        while let Some((&start, entry)) = parts.next() {
            change(start..parts.peek().map_or(units.end, |next| *next.0), entry)?;
        }
        Ok(())
    }

    /// Gives `units` the entry `new`, and shows `visit` those that it replaces.
    ///
    /// # Errors
    /// With the first error of `visit`.
    #[inline(always)]
    pub fn replace<E>(
        &mut self,
        units: Range<usize>,
        new: T,
        mut visit: impl FnMut(Range<usize>, T) -> Result<(), E>,
    ) -> Result<(), E> {
        self.update(
            units.clone(),
            #[inline(always)]
            |part, entry| visit(part, std::mem::replace(entry, new)),
        )?;
        if let Entries::Ranges(ranges) = &mut self.entries {
            ranges.extract_if(units.start + 1..units.end, |_, _| true).for_each(drop);
        }
        Ok(())
    }

    /// All units with their entries, rising.
    pub fn into_parts(self) -> impl Iterator<Item = (Range<usize>, T)> {
        let starts: Vec<(usize, T)> = match self.entries {
            Entries::Each(each) => each.into_iter().enumerate().collect(),
            Entries::Ranges(ranges) => ranges.into_iter().collect(),
        };
        (0..starts.len()).map(move |nth| {
            (starts[nth].0..starts.get(nth + 1).map_or(self.units, |next| next.0), starts[nth].1)
        })
    }
}
