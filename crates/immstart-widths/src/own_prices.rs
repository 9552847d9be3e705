//! A price for each job at each instant: the bound in which every instant is a knapsack.

use immstart_solve::Control;

use crate::packing::{Contender, Packing};
use crate::payments::Payments;
use immstart_solve::climbing::{Item, Knapsack, steps};

/// The first and the last step, as shares of a price and the typical one together.
const STEP: (f64, f64) = (0.6, 0.003);
/// The weight of the newest subgradient in the direction.
const NEWEST: f32 = 0.2;

/// A job that contests the present instant.
struct Present {
    offset: usize,
    width: u32,
    /// The end that it chooses, and its latest.
    end: usize,
    until: usize,
}

/// The prices of each job, for the instants that it contests, and then a spare entry.
#[derive(Clone)]
pub(crate) struct OwnPrices {
    /// For each job, the position of its price at an instant, less that instant.
    offsets: Vec<usize>,
    values: Vec<f64>,
    /// Their bound on the packing's cost; −∞ before any step.
    pub bound: f64,
}

/// [`OwnPrices`], with each replaced by the sum of the job's earlier ones.
pub(crate) struct OwnCumulative(OwnPrices);

impl Payments for OwnCumulative {
    #[inline]
    fn until(&self, index: usize, _: Contender, instant: usize) -> f64 {
        self.0.values[self.0.position(index, instant)]
    }
}

impl OwnPrices {
    /// Each job's width times `prices`.
    pub(crate) fn from_shared(packing: &Packing, prices: &[f64]) -> Self {
        let (mut offsets, mut values) = (Vec::new(), Vec::new());
        for &job in &packing.jobs {
            let contested = packing.contested(job);
            offsets.push(values.len().wrapping_sub(contested.start));
            values.extend(prices[contested].iter().map(|price| f64::from(job.width) * price));
            values.push(0.0);
        }
        Self { offsets, values, bound: f64::NEG_INFINITY }
    }

    #[inline]
    fn position(&self, index: usize, instant: usize) -> usize {
        self.offsets[index].wrapping_add(instant)
    }

    /// The prices of job `index`.
    pub(crate) fn of(&self, packing: &Packing, index: usize) -> &[f64] {
        let contested = packing.contested(packing.jobs[index]);
        &self.values[self.position(index, contested.start)..][..contested.len()]
    }

    pub(crate) fn cumulative(&self, packing: &Packing) -> OwnCumulative {
        let mut sums = OwnCumulative(self.clone());
        self.accumulate(packing, &mut sums);
        sums
    }

    fn accumulate(&self, packing: &Packing, sums: &mut OwnCumulative) {
        for (index, &job) in packing.jobs.iter().enumerate() {
            let (first, mut sum) = (self.position(index, packing.contested(job).start), 0.0);
            sums.0.values[first] = 0.0;
            for (entry, price) in sums.0.values[first + 1..].iter_mut().zip(self.of(packing, index))
            {
                sum += price;
                *entry = sum;
            }
        }
    }

    /// Takes `count` steps, or fewer if the bound reaches `enough`. Each raises a price where the job wants the instant
    /// and the knapsack leaves it out, and lowers it where it is the other way round.
    pub(crate) fn ascend(
        &mut self,
        packing: &Packing,
        typical: &[f64],
        count: usize,
        enough: f64,
        control: &Control,
    ) {
        let (mut trial, mut next, mut sums) =
            (self.clone(), self.clone(), self.cumulative(packing));
        let mut momentum = vec![0.0_f32; self.values.len()];
        let (mut knapsack, mut items, mut present) =
            (Knapsack::default(), Vec::new(), Vec::<Present>::new());
        for step in steps((count, STEP.0, STEP.1)) {
            if self.bound >= enough || control.should_stop() {
                return;
            }
            trial.accumulate(packing, &mut sums);
            let (mut bound, mut entering) = (0.0, packing.jobs.iter().enumerate().peekable());
            present.clear();
            for (instant, &room) in packing.room.iter().enumerate() {
                present.retain(|job| job.until > instant);
                while let Some((index, &job)) =
                    entering.next_if(|job| packing.contested(*job.1).start == instant)
                {
                    let (end, value) = sums.cheapest(packing, index);
                    let (end, until) =
                        (packing.ends[end as usize] as usize, packing.contested(job).end);
                    present.push(Present {
                        offset: trial.offsets[index],
                        width: job.width,
                        end,
                        until,
                    });
                    bound += value;
                }
                items.clear();
                items.extend(present.iter().map(|job| Item {
                    width: job.width,
                    value: trial.values[job.offset.wrapping_add(instant)],
                    is_packed: false,
                }));
                bound -= knapsack.pack(&mut items, room);
                for (job, item) in present.iter().zip(&items) {
                    let at = job.offset.wrapping_add(instant);
                    let slope = f32::from(i8::from(instant < job.end) - i8::from(item.is_packed));
                    momentum[at] += NEWEST * (slope - momentum[at]);
                    // Left to decay, it would reach the subnormal numbers, which are slow.
                    momentum[at] = (momentum[at] + 1.0) - 1.0;
                    let size = item.value + typical[instant] * f64::from(job.width);
                    next.values[at] = (item.value + step * f64::from(momentum[at]) * size).max(0.0);
                }
            }
            std::mem::swap(&mut trial, &mut next);
            if bound > self.bound {
                next.bound = bound;
                std::mem::swap(self, &mut next);
            }
        }
    }
}
