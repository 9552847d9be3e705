//! A name for some of the jobs, out of few.

use std::collections::HashMap;
use std::num::NonZero;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Labels {
    /// In order of first appearance.
    pub names: Vec<String>,
    /// Positions among those, plus 1, up to the last job that has one.
    numbers: Vec<Option<NonZero<u32>>>,
}

impl Labels {
    /// The position of the name of job `index`.
    #[inline]
    pub(crate) fn number(&self, index: usize) -> Option<usize> {
        self.numbers.get(index)?.map(|number| number.get() as usize - 1)
    }

    /// That position from 1, or 0 if it has no name.
    #[inline]
    pub(crate) fn slot(&self, index: usize) -> usize {
        self.number(index).map_or(0, |number| number + 1)
    }

    /// The names at all slots.
    pub(crate) fn slots(&self) -> impl Iterator<Item = Option<&str>> {
        [None].into_iter().chain(self.names.iter().map(|name| Some(name.as_str())))
    }

    pub(crate) fn name(&self, index: usize) -> Option<&str> {
        self.number(index).map(|number| self.names[number].as_str())
    }

    /// Names job `index`, which is past all that have a name. `known` has the number of each name so far.
    #[inline]
    pub(super) fn push(
        &mut self,
        index: usize,
        name: Option<&str>,
        known: &mut HashMap<String, u32>,
    ) {
        let Some(name) = name.filter(|name| !name.is_empty()) else { return };
        let number = known.get(name).copied().unwrap_or_else(|| {
            self.names.push(name.to_owned());
            *known.entry(name.to_owned()).or_insert(self.names.len() as u32)
        });
        self.numbers.resize(index, None);
        self.numbers.push(NonZero::new(number));
    }
}
