//! A price for each instant: the bound of the relaxation in which a job's units may end apart.

use immstart_solve::Control;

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

/// For each instant, the price that would just fill it if all instants had that price: each unit stays for as long as
/// an instant saves it more.
fn typical(packing: &Packing) -> Vec<f64> {
    // A float's leading bits sort it into bands of a quarter of an octave.
    const DROPPED_BITS: u32 = 50;
    let mut changes: Vec<(u32, u16, i32)> = Vec::new();
    for &job in &packing.jobs {
        for end in job.ends().skip(1) {
            let (from, to) = (packing.ends[end - 1], packing.ends[end]);
            let saving = packing.costs[end - 1] - packing.costs[end];
            let rate = saving / (f64::from(job.width) * f64::from(to - from));
            let band = (rate.abs().to_bits() >> DROPPED_BITS) as u16;
            changes.extend([(from, band, job.width as i32), (to, band, -(job.width as i32))]);
        }
    }
    changes.sort_unstable_by_key(|change| change.0);
    let (mut changes, mut widths) =
        (changes.into_iter().peekable(), vec![0; 1 << (63 - DROPPED_BITS)]);
    // The highest band in which, with those above it, there is more width than room; and the width above it.
    let (mut band, mut above) = (0, 0);
    let prices = (0..).zip(&packing.room).map(|(instant, &room)| {
        while let Some((_, own, width)) = changes.next_if(|change| change.0 == instant) {
            widths[usize::from(own)] += i64::from(width);
            above += if usize::from(own) > band { i64::from(width) } else { 0 };
        }
        while above > room.into() {
            band += 1;
            above -= widths[band];
        }
        while band > 0 && above + widths[band] <= room.into() {
            above += widths[band];
            band -= 1;
        }
        f64::from_bits((band as u64) << DROPPED_BITS)
    });
    prices.collect()
}
