//! A price for each instant: the bound of the relaxation in which a job's units may end apart.

use immstart_core::Control;

use crate::ascent::{Ascent, steps};
use crate::packing::{Contender, Packing};

/// The first and the last step, as shares of a price.
const STEP: (f64, f64) = (0.5, 0.01);
/// The share of the typical price at which each starts, and the share by which one of 0 steps as if it were larger.
const START: f64 = 0.3;
const OFFSET: f64 = 0.01;

/// The best prices so far for each unit at each instant.
pub(crate) struct Prices {
    pub values: Vec<f64>,
    /// Their bound on the packing's cost; −∞ before any step.
    pub bound: f64,
    /// A guess at their size.
    pub typical: Vec<f64>,
}

impl Prices {
    pub(crate) fn new(packing: &Packing) -> Self {
        let typical = typical(packing);
        let values = typical.iter().map(|price| START * price).collect();
        Self { values, bound: f64::NEG_INFINITY, typical }
    }

    /// Takes `count` steps. Each raises a price where the jobs' choices overfill its instant, and lowers it elsewhere,
    /// by a share of itself: prices differ by many orders of magnitude, and gather at the tightest instants.
    pub(crate) fn ascend(&mut self, packing: &Packing, count: usize, control: &Control) {
        let (mut trial, mut ascent) = (self.values.clone(), Ascent::new(self.values.len()));
        let mut selection = vec![0; packing.jobs.len()];
        for step in steps(count, STEP.0, STEP.1).take_while(|_| !control.should_stop()) {
            let paid = Cumulative::of(&trial);
            let refunds =
                trial.iter().zip(&packing.room).map(|(price, &room)| price * f64::from(room));
            let mut bound = -refunds.sum::<f64>();
            for (index, selected) in selection.iter_mut().enumerate() {
                let value;
                (*selected, value) = paid.cheapest(packing, index);
                bound += value;
            }
            if bound > self.bound {
                self.bound = bound;
                self.values.copy_from_slice(&trial);
            }
            let excess = packing.spare(&selection).into_iter().map(|spare| -spare as f64);
            for ((price, typical), direction) in
                trial.iter_mut().zip(&self.typical).zip(ascent.directions(excess))
            {
                *price = (*price + step * direction * (*price + OFFSET * typical)).max(0.0);
            }
        }
    }
}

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

    /// The sum of the prices of the instants `from..to`.
    #[inline]
    pub(crate) fn between(&self, from: usize, to: usize) -> f64 {
        self.0[to] - self.0[from]
    }
}

impl Payments for Cumulative {
    #[inline]
    fn until(&self, _: usize, job: Contender, instant: usize) -> f64 {
        f64::from(job.width) * self.0[instant]
    }
}

/// For each instant, a price at which the jobs that contest it are about indifferent: the geometric mean of what an
/// instant saves each of their units.
fn typical(packing: &Packing) -> Vec<f64> {
    let mut changes = vec![(0.0, 0.0); packing.room.len() + 1];
    for &job in &packing.jobs {
        for end in job.ends().skip(1) {
            let (from, to) = (packing.ends[end - 1] as usize, packing.ends[end] as usize);
            let saving = packing.costs[end - 1] - packing.costs[end];
            let rate = saving / (f64::from(job.width) * (to - from) as f64);
            let logarithm = rough_log(rate);
            changes[from] = (changes[from].0 + logarithm, changes[from].1 + 1.0);
            changes[to] = (changes[to].0 - logarithm, changes[to].1 - 1.0);
        }
    }
    let means = changes[..packing.room.len()].iter().scan((0.0, 0.0), |sums, change| {
        *sums = (sums.0 + change.0, sums.1 + change.1);
        Some(f64::from_bits(((sums.0 / sums.1) as u64) << 32))
    });
    means.collect()
}

/// A float's leading bits rise almost in step with its logarithm, and are the same on every platform.
fn rough_log(value: f64) -> f64 {
    (value.to_bits() >> 32) as f64
}
