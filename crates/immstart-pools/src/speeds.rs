//! The durations worth listing for a job in one pool.

use immstart_core::load::first_after;
use immstart_core::{Terms, Unboundedness};
use immstart_solve::Costs;

/// Past its cheapest duration, a job under a cap may go slower by so many steps, each wider than the last by this factor.
const THRIFTY_STEPS: (i32, f64) = (28, 1.15);

/// How a range of speeds is sampled.
#[derive(Clone, Copy)]
pub(crate) struct Sampling<'a> {
    /// The costs at each of the weights, in each state of rest.
    pub lanes: &'a [Costs<'a>],
    pub times: &'a [f64],
    /// The ratio of neighbouring durations.
    pub ratio: f64,
    pub is_capped: bool,
}

impl Sampling<'_> {
    /// Fills `durations` for job `index`, which is released at the instant `start`. They rise.
    ///
    /// # Errors
    /// If nothing comes after the job, and its cost has no least value.
    pub(crate) fn list(
        &self,
        index: usize,
        terms: &Terms<'_>,
        start: usize,
        durations: &mut Vec<f64>,
    ) -> Result<(), Unboundedness> {
        durations.clear();
        let profile = terms.profile();
        if profile.has_levels() {
            let all = profile.levels().iter().rev().map(|level| profile.duration(level.speed));
            durations.extend(all.take_while(|&duration| duration <= terms.longest));
            return Ok(());
        }
        for lane in self.lanes {
            let job = lane.job(index);
            let best = job.best_within(f64::INFINITY).filter(|best| best.cost < job.rejection);
            if let Some(best) = best.filter(|_| start + 1 == self.times.len()) {
                Unboundedness::of(lane.problem().jobs(), index, best.duration)
                    .map_or(Ok(()), Err)?;
            }
            job.for_each_minimum(|least| durations.push(least.duration));
        }
        let is_endless = durations.contains(&f64::INFINITY);
        durations.retain(|&duration| duration > 0.0 && duration.is_finite());
        let recorded = terms.work.min(terms.longest).max(terms.shortest);
        let fastest = durations.iter().copied().reduce(f64::min).unwrap_or(recorded);
        let mut slowest = durations.iter().copied().reduce(f64::max).unwrap_or(recorded);
        if is_endless {
            slowest = slowest.max(self.times[self.times.len() - 1] - terms.release);
        }

        // Between the optima of a budget's weights any duration may be best, and under a cap any at all.
        let between = std::iter::successors(Some(slowest), |it| Some(it / self.ratio));
        let is_smooth =
            self.is_capped || self.lanes.len() > self.lanes[0].problem().rest().states().count();
        durations.extend(between.take_while(|&it| is_smooth && it > fastest));
        durations.extend([slowest, terms.shortest]);
        if self.is_capped {
            let (count, growth) = THRIFTY_STEPS;
            let faster = (1..count).map(|nth| fastest / self.ratio.powi(nth));
            let slower = (1..count).scan(slowest, |it, nth| {
                *it *= self.ratio.powf(growth.powi(nth));
                Some(*it)
            });
            durations.extend(faster.chain(slower).chain([terms.longest]));
            slowest = durations.iter().copied().filter(|it| it.is_finite()).fold(slowest, f64::max);
        }
        self.add_windows(terms, start, slowest.min(terms.longest), durations);
        durations.retain(|&it| profile.can_take(it) && it <= terms.longest);
        durations.sort_by(f64::total_cmp);
        durations.dedup();
        Ok(())
    }

    /// Adds the durations below `longest` that end just at an instant. Of those within one ratio, the first stands for all.
    fn add_windows(&self, terms: &Terms<'_>, start: usize, longest: f64, durations: &mut Vec<f64>) {
        let mut end = first_after(self.times, start + 1, terms.release, terms.shortest);
        while let Some(window) = self.times.get(end).map(|time| time - terms.release)
            && window < longest
        {
            durations.push(window);
            // Far below its best duration a job only ends for lack of room.
            let ratio = if 4.0 * window < longest { 1.5 } else { self.ratio };
            end = first_after(self.times, end + 1, terms.release, window * ratio);
        }
    }
}
