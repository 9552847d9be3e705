//! Something to know of each unit of a fleet, in time and space that do not grow with the units alone.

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
    Ranges(Ranges<T>),
}

/// An entry for each range, at the *place* where it starts.
struct Ranges<T> {
    /// The unit at each place; empty if there is a place for every unit that is used.
    edges: Vec<usize>,
    /// A bit for each place, set where a range starts.
    starts: Vec<u64>,
    entries: Vec<T>,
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
            Entries::Ranges(Ranges::new(schedule, units, most_used, initial))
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
        let (mut place, end) = (ranges.split(units.start), ranges.split(units.end));
        while place < end {
            let next = ranges.start_after(place);
            change(ranges.unit(place)..ranges.unit(next), &mut ranges.entries[place])?;
            place = next;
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
            ranges.join(units);
        }
        Ok(())
    }

    /// All units with their entries, rising.
    pub fn into_parts(self) -> impl Iterator<Item = (Range<usize>, T)> {
        let starts: Vec<(usize, T)> = match self.entries {
            Entries::Each(each) => each.into_iter().enumerate().collect(),
            Entries::Ranges(ranges) => (0..ranges.entries.len())
                .filter(|&place| ranges.is_start(place) && ranges.unit(place) < self.units)
                .map(|place| (ranges.unit(place), ranges.entries[place]))
                .collect(),
        };
        (0..starts.len()).map(move |nth| {
            (starts[nth].0..starts.get(nth + 1).map_or(self.units, |next| next.0), starts[nth].1)
        })
    }
}

impl<T: Copy> Ranges<T> {
    /// One range of all `units`. Unless `schedule` keeps to the first `most_places`, only its edges get a place.
    fn new(schedule: &Schedule, units: usize, most_places: usize, initial: T) -> Self {
        let periods = schedule.off_periods().iter().map(|it| it.machine..it.machine + it.machines);
        let used =
            (0..schedule.runs().len()).flat_map(|index| schedule.holds(index)).chain(periods);
        let top = used.clone().fold(0, |top, range| top.max(range.end)).min(units);
        let mut edges = Vec::new();
        if top > most_places {
            edges.extend(used.flat_map(|range| [range.start, range.end]).chain([0]));
            edges.sort_unstable();
            edges.dedup();
        }
        let places = if edges.is_empty() { top + 1 } else { edges.len() };
        let mut starts = vec![0; places.div_ceil(64)];
        starts[0] = 1;
        Self { edges, starts, entries: vec![initial; places] }
    }

    #[inline(always)]
    fn place(&self, unit: usize) -> usize {
        if self.edges.is_empty() { unit } else { self.edges.partition_point(|&edge| edge < unit) }
    }

    #[inline(always)]
    fn unit(&self, place: usize) -> usize {
        self.edges.get(place).copied().unwrap_or(place)
    }

    #[inline(always)]
    fn is_start(&self, place: usize) -> bool {
        self.starts[place / 64] >> (place % 64) & 1 == 1
    }

    /// The next start after `place`, of which there must be one.
    #[inline(always)]
    fn start_after(&self, place: usize) -> usize {
        let mut word = place / 64;
        let mut bits = self.starts[word] & (u64::MAX << 1 << (place % 64));
        while bits == 0 {
            word += 1;
            bits = self.starts[word];
        }
        64 * word + bits.trailing_zeros() as usize
    }

    /// Makes a range start at `unit`, and returns its place.
    #[inline(always)]
    fn split(&mut self, unit: usize) -> usize {
        let place = self.place(unit);
        let mut word = place / 64;
        let mut bits = self.starts[word] & (u64::MAX >> (63 - place % 64));
        while bits == 0 {
            word -= 1;
            bits = self.starts[word];
        }
        self.entries[place] = self.entries[64 * word + bits.ilog2() as usize];
        self.starts[place / 64] |= 1 << (place % 64);
        place
    }

    /// Makes one range of those in `units`, at both of whose edges one starts.
    #[inline(always)]
    fn join(&mut self, units: Range<usize>) {
        let (mut inner, end) = (self.start_after(self.place(units.start)), self.place(units.end));
        while inner < end {
            self.starts[inner / 64] ^= 1 << (inner % 64);
            inner = self.start_after(inner);
        }
    }
}
