//! One job's least cost when it also pays for the watts that it draws.
//!
//! That payment depends on the speed, and not only on the end. Levels are tried one by one. A range of speeds is cut into
//! slices, each charged the watts of its slowest speed, and a slice that may hold the least is cut again.

use immstart_opt1d::Sum;

use super::charge::Charge;
use super::floor::{Ends, Floor, Minimiser, first_unheld, lesser};
use crate::Terms;

/// The ratio of a slice's durations at which cutting ends.
const THINNEST: f64 = 1.001;
/// Nor is a slice cut that lies beyond this many times, or this fraction of, the job's work.
const FARTHEST: f64 = 1e6;

pub(super) struct PayingForWatts<'a> {
    pub floor: &'a mut Floor,
    /// The job, in joules.
    pub terms: Terms<'a>,
    /// What its units draw in any case.
    pub resting_watts: f64,
    /// The sum of the prices before each instant.
    pub paid_before: &'a [Sum],
}

impl Minimiser for PayingForWatts<'_> {
    fn least<T: Fn(usize) -> f64>(
        &mut self,
        job: &Charge<'_>,
        ends: &Ends<'_, T>,
        known: f64,
    ) -> f64 {
        let Terms { shortest, longest, .. } = job.terms;
        if self.price(ends, end_of(job, ends, longest)) == 0.0 {
            return self.floor.least(job, ends, known);
        }
        if !job.terms.profile().has_levels() {
            let whole = self.slice(job, ends, shortest, longest, known);
            return self.cut(job, ends, whole, known);
        }
        let levels = job.terms.profile().levels().iter().map(|level| job.at_level(level));
        levels.filter(|level| level.0 <= longest).fold(known, |least, (duration, cost)| {
            let end = end_of(job, ends, duration);
            lesser(least, cost + (ends.payment)(end) + self.watts(duration) * self.price(ends, end))
        })
    }
}

/// Durations, with a lower bound on what any of them comes to.
#[derive(Clone, Copy)]
struct Slice {
    from: f64,
    to: f64,
    bound: f64,
}

impl PayingForWatts<'_> {
    fn watts(&self, duration: f64) -> f64 {
        self.terms.energy(duration) / duration - self.resting_watts
    }

    /// The price of a watt from the job's release until `end`.
    fn price<T>(&self, ends: &Ends<'_, T>, end: usize) -> f64 {
        self.paid_before[end].since(self.paid_before[ends.first - 1])
    }

    fn slice<T: Fn(usize) -> f64>(
        &mut self,
        job: &Charge<'_>,
        ends: &Ends<'_, T>,
        from: f64,
        to: f64,
        known: f64,
    ) -> Slice {
        let (mut part, watts) = (*job, self.watts(to));
        (part.terms.shortest, part.terms.longest) = (from, to);
        // A payment must not fall with the end, so a job that draws less than its units at rest is paid at once.
        let paid_back = watts.min(0.0) * self.price(ends, end_of(job, ends, to));
        let (paid_before, start) = (self.paid_before, self.paid_before[ends.first - 1]);
        let payment =
            |end| (ends.payment)(end) + watts.max(0.0) * paid_before[end].since(start) + paid_back;
        let bound =
            self.floor.least(&part, &Ends { times: ends.times, first: ends.first, payment }, known);
        Slice { from, to, bound }
    }

    fn cut<T: Fn(usize) -> f64>(
        &mut self,
        job: &Charge<'_>,
        ends: &Ends<'_, T>,
        slice: Slice,
        known: f64,
    ) -> f64 {
        let (Slice { from, to, bound }, work) = (slice, job.terms.work);
        let is_last = to <= from * THINNEST || to < work / FARTHEST || from > work * FARTHEST;
        if is_last || bound >= known || bound.is_nan() {
            return lesser(known, bound);
        }
        let middle = match (from, to) {
            (0.0, _) => to.min(work) / 4.0,
            (_, f64::INFINITY) => from.max(work) * 4.0,
            _ => from.sqrt() * to.sqrt(),
        };
        let mut halves =
            [(from, middle), (middle, to)].map(|(from, to)| self.slice(job, ends, from, to, known));
        halves.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        halves.into_iter().fold(known, |known, half| self.cut(job, ends, half, known))
    }
}

fn end_of<T>(job: &Charge<'_>, ends: &Ends<'_, T>, duration: f64) -> usize {
    first_unheld(ends.times, ends.first, job.terms.release, duration)
}
