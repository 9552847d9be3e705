//! A first guess at each price: the one that would just fill its instant, if all instants had that price.

use immstart_solve::lowering::{LoweredJob, Mode, Resource};

/// A float's leading bits sort it into bands of a quarter of an octave.
const DROPPED_BITS: u32 = 50;
const BANDS: usize = 1 << (63 - DROPPED_BITS);
/// The band of what jobs hold at any price.
const FORCED: usize = BANDS - 1;
const NONE: u32 = u32::MAX;

/// How much of a resource the jobs want at each instant, by what a unit of it saves them there.
pub(crate) struct Demand {
    resource: Resource,
    /// For each instant, the change in what is forced, and the last of its other changes.
    instants: Vec<(i32, u32)>,
    changes: Vec<Change>,
}

struct Change {
    amount: i32,
    band: u16,
    /// The one before it at the same instant.
    earlier: u32,
}

impl Demand {
    pub(crate) fn new(resource: Resource, instants: usize) -> Self {
        Self { resource, instants: vec![(0, NONE); instants + 1], changes: Vec::new() }
    }

    /// Adds `job`, with its `modes` in order, each beside its cost.
    #[inline]
    pub(crate) fn add<'a>(
        &mut self,
        job: &LoweredJob,
        mut modes: impl Iterator<Item = (&'a Mode, f64)>,
    ) {
        let Some((first, mut least)) = modes.next() else { return };
        let (mut from, forced) = (first.end, self.resource.held(job, first) as i32);
        self.instants[job.start as usize].0 += forced;
        self.instants[from as usize].0 -= forced;
        for (mode, cost) in modes {
            if cost < least && mode.end > from {
                let amount = self.resource.held(job, mode) as i32;
                let rate = (least - cost) / (f64::from(amount) * f64::from(mode.end - from));
                let band = (rate.to_bits() >> DROPPED_BITS).max(1) as u16;
                for (instant, amount) in [(from, amount), (mode.end, -amount)] {
                    let last = &mut self.instants[instant as usize].1;
                    let earlier = std::mem::replace(last, self.changes.len() as u32);
                    self.changes.push(Change { amount, band, earlier });
                }
                from = mode.end;
            }
            least = least.min(cost);
        }
    }

    /// For each instant, the price at which the demand just fits; 0 if all of it does.
    pub(crate) fn clearing_prices(self) -> Vec<f64> {
        let (capacity, mut amounts) = (i64::from(self.resource.capacity), vec![0_i64; BANDS]);
        // The highest band in which, with those above it, more is wanted than there is; and what is wanted above it.
        let (mut band, mut above, mut all) = (0, 0, 0);
        let prices = self.instants[..self.instants.len() - 1].iter().map(|&(forced, mut next)| {
            let mut add = |own: usize, amount: i32| {
                amounts[own] += i64::from(amount);
                above += i64::from(amount) * i64::from(own > band);
                all += i64::from(amount);
            };
            add(FORCED, forced);
            while let Some(change) = self.changes.get(next as usize) {
                add(change.band.into(), change.amount);
                next = change.earlier;
            }
            if all <= capacity {
                return 0.0;
            }
            while above > capacity {
                band += 1;
                above -= amounts[band];
            }
            while above + amounts[band] <= capacity {
                above += amounts[band];
                band -= 1;
            }
            f64::from_bits((band as u64) << DROPPED_BITS)
        });
        prices.collect()
    }
}
