//! What jobs pay for room in a packing.

use crate::packing::{Contender, Packing};

/// What jobs pay for the instants that they contest.
pub(crate) trait Payments {
    /// What job number `index` pays for those before `instant`, plus some constant of the job's.
    fn until(&self, index: usize, job: Contender, instant: usize) -> f64;

    /// The position of that job's cheapest end, and its cost with the payment.
    #[inline]
    fn cheapest(&self, packing: &Packing, index: usize) -> (u32, f64) {
        let job = packing.jobs[index];
        let paid = |end: usize| self.until(index, job, packing.ends[end] as usize);
        let mut best = (job.earliest, f64::INFINITY);
        for end in job.ends() {
            let value = packing.costs[end] + paid(end);
            best = std::hint::select_unpredictable(value < best.1, (end as u32, value), best);
        }
        (best.0, best.1 - paid(job.earliest as usize))
    }
}

/// The sum of the prices before each instant, which every unit pays alike.
pub(crate) struct Cumulative(Vec<f64>);

impl Cumulative {
    pub(crate) fn of(prices: &[f64]) -> Self {
        let sums = prices.iter().scan(0.0, |sum, price| {
            *sum += price;
            Some(*sum)
        });
        Self([0.0].into_iter().chain(sums).collect())
    }
}

impl Payments for Cumulative {
    #[inline]
    fn until(&self, _: usize, job: Contender, instant: usize) -> f64 {
        f64::from(job.width) * self.0[instant]
    }
}
