//! The room at each instant, and where it can run out.

use std::ops::Range;

use super::{LoweredJob, Mode};

/// Something that running jobs share, of which there is only so much at any instant.
#[derive(Debug, Clone, Copy)]
pub struct Resource {
    /// How much.
    pub capacity: u32,
}

impl Resource {
    /// How much of it `job` holds until the end of a mode.
    #[inline(always)]
    pub fn held(self, job: &LoweredJob, _: &Mode) -> u32 {
        job.width
    }

    /// What `holds`, which must fit, leave of it at each of `count` instants.
    pub fn room(self, count: usize, holds: impl Iterator<Item = (Range<usize>, u32)>) -> Vec<u32> {
        loads(count, holds)
            .into_iter()
            .map(|load| (i64::from(self.capacity) - load) as u32)
            .collect()
    }
}

/// The units that `holds`, each some instants and a width, take at each of `count` instants.
pub fn loads(count: usize, holds: impl Iterator<Item = (Range<usize>, u32)>) -> Vec<i64> {
    let mut loads = vec![0; count + 1];
    for (instants, width) in holds {
        loads[instants.start] += i64::from(width);
        loads[instants.end] -= i64::from(width);
    }
    loads.pop();
    for next in 1..count {
        loads[next] += loads[next - 1];
    }
    loads
}

/// The instants that can be overfull. No other needs a thought.
pub struct Kept {
    /// Their numbers, rising.
    pub instants: Vec<u32>,
    /// For each instant and for the end, the number of kept ones before it.
    pub before: Vec<u32>,
}

impl Kept {
    /// Those at which all `holds` together take more than the `room`.
    pub fn overfull(room: &[u32], holds: impl Iterator<Item = (Range<usize>, u32)>) -> Self {
        let (mut instants, mut before) = (Vec::new(), vec![0]);
        for (instant, load) in loads(room.len(), holds).into_iter().enumerate() {
            if load > i64::from(room[instant]) {
                instants.push(instant as u32);
            }
            before.push(instants.len() as u32);
        }
        Self { instants, before }
    }

    /// All of `count` instants.
    pub fn all(count: usize) -> Self {
        Self { instants: (0..count as u32).collect(), before: (0..=count as u32).collect() }
    }

    /// Those among `instants`, which may be a range that runs backwards.
    pub fn within(&self, instants: &Range<usize>) -> &[u32] {
        let positions = self.before[instants.start] as usize..self.before[instants.end] as usize;
        self.instants.get(positions).unwrap_or_default()
    }
}

/// Finds where a job cannot go on, however the others end.
pub struct Bottlenecks<'a> {
    room: &'a [u32],
    /// For each instant, the next with less room.
    tighter: Vec<u32>,
}

impl<'a> Bottlenecks<'a> {
    /// The bottlenecks of the `room` at each instant.
    pub fn of(room: &'a [u32]) -> Self {
        let mut tighter = vec![0; room.len()];
        for instant in (0..room.len()).rev() {
            let mut next = instant + 1;
            while room.get(next).is_some_and(|&later| later >= room[instant]) {
                next = tighter[next] as usize;
            }
            tighter[instant] = next as u32;
        }
        Self { room, tighter }
    }

    /// The first of `instants` with no room for `width`, or else their end.
    pub fn first(&self, instants: Range<usize>, width: u32) -> usize {
        let mut instant = instants.start;
        while instant < instants.end && self.room[instant] >= width {
            instant = self.tighter[instant] as usize;
        }
        instant.min(instants.end)
    }
}
