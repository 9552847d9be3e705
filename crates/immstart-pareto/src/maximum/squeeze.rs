//! What a tighter cap would cost a schedule, if only the jobs above it sped up.
//!
//! That is always possible, so it bounds the least energy from above, and under a power law it has the same slope at
//! the schedule's own cap. The searches use it to choose caps and shares; no proof rests on it.

use immstart_core::{Certificate, Problem, Terms, Weights};
use immstart_opt1d::find_root;
use immstart_solve::{ClosedForms, Plan};
use immstart_solve::{Costs, windows};

use crate::tradeoff::SLOWEST;

/// The relative step of the difference that stands in for a closure's slope.
const DIFFERENCE_STEP: f64 = 1e-5;

/// The jobs that count in a schedule's maximum.
pub(super) struct Squeeze<'a> {
    problem: &'a Problem,
    jobs: Vec<Placed>,
}

#[derive(Clone, Copy)]
struct Placed {
    index: usize,
    /// Its part in the maximum.
    part: f64,
    duration: f64,
    /// The time until the next release on its machine.
    window: f64,
    /// The energy that other jobs would save for each second by which it ended sooner.
    relief: f64,
}

impl<'a> Squeeze<'a> {
    pub(super) fn new(problem: &'a Problem, plan: &Plan, cap: f64) -> Self {
        let placed = |(index, window): (usize, Option<f64>)| {
            let (terms, duration) = (problem.terms(index), plan.schedule.run(index)?.duration);
            // A job that the cap holds may be below it by rounding.
            let part = if duration >= terms.longest_under(cap) { cap } else { terms.qos(duration) };
            terms.shape.base.is_finite().then_some(Placed {
                index,
                part,
                duration,
                window: window?,
                relief: 0.0,
            })
        };
        let windows = windows(problem.jobs(), &plan.schedule);
        Self { problem, jobs: windows.into_iter().enumerate().filter_map(placed).collect() }
    }

    /// Every job at its duration of least energy, as if no other stood in its way.
    pub(super) fn on_ample_machines(problem: &'a Problem) -> Self {
        let costs = Costs::new(problem, &Weights::new(0.0, 1.0));
        let alone = |index: usize| {
            let (terms, window) = (problem.terms(index), f64::INFINITY);
            let duration = costs.job(index).best_within(window)?.duration;
            let part = if duration.is_finite() { terms.qos(duration) } else { duration };
            terms.shape.base.is_finite().then_some(Placed {
                index,
                part,
                duration,
                window,
                relief: 0.0,
            })
        };
        Self { problem, jobs: (0..problem.jobs().len()).filter_map(alone).collect() }
    }

    /// The jobs above `level`, with their savings cut by the prices in `proof` that they would avoid on the way down to it,
    /// spread evenly. That is a guess and no longer a bound, but where machines are scarce a much closer one.
    pub(super) fn relieved(&self, proof: &Certificate, energy_weight: f64, level: f64) -> Self {
        let prices = if let Certificate::Prices { prices, .. } = proof { &prices[..] } else { &[] };
        let sums = prices.iter().scan(0.0, |sum, &(_, price)| {
            *sum += price / energy_weight;
            Some(*sum)
        });
        let paid_before: Vec<f64> = [0.0].into_iter().chain(sums).collect();
        let jobs = self.held(level).map(|(job, terms, allowed)| {
            let paid = |duration| {
                paid_before[prices.partition_point(|&(time, _)| time - terms.release < duration)]
            };
            let avoided = paid(job.duration) - paid(allowed);
            Placed {
                relief: if avoided > 0.0 { avoided / (job.duration - allowed) } else { 0.0 },
                ..*job
            }
        });
        Self { problem: self.problem, jobs: jobs.collect() }
    }

    pub(super) fn maximum(&self) -> f64 {
        self.jobs.iter().map(|job| job.part).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The jobs that a cap of `level` holds, each with its terms and the time that it is left.
    fn held(&self, level: f64) -> impl Iterator<Item = (&Placed, Terms<'a>, f64)> {
        self.jobs.iter().filter(move |job| job.part >= level).map(move |job| {
            let terms = self.problem.terms(job.index);
            (job, terms, terms.longest_under(level).min(job.duration))
        })
    }

    /// The further energy under a cap of `level`, which top speed must be able to meet.
    pub(super) fn extra_energy(&self, level: f64) -> f64 {
        let extra = self.held(level).map(|(job, terms, allowed)| {
            let energy = |duration| self.energy(job, &terms, duration);
            let profile = terms.profile();
            let least = if !profile.has_levels() {
                energy(allowed)
            } else {
                let durations = profile.levels().iter().map(|level| profile.duration(level.speed));
                durations
                    .filter(|&duration| duration <= allowed)
                    .map(energy)
                    .fold(f64::INFINITY, f64::min)
            };
            least - energy(job.duration)
        });
        extra.sum()
    }

    /// The energy that the jobs held by `level` would save for each further second, all told; 0 under a table.
    pub(super) fn rate(&self, level: f64) -> f64 {
        self.held(level).map(|(job, terms, allowed)| self.saving(job, &terms, allowed)).sum()
    }

    /// [`rate`](Self::rate) for just the jobs that nothing but `cap` holds: the budget's multiplier.
    pub(super) fn worth_of_more(&self, cap: f64) -> f64 {
        let can_slow =
            self.held(cap).filter(|(job, terms, _)| job.duration < job.window.min(terms.longest));
        can_slow.fold(0.0, |rate, (job, terms, allowed)| rate + self.saving(job, &terms, allowed))
    }

    /// The least cap from `low` to `high` that costs at most `spare` more energy. `high` may be infinite.
    pub(super) fn cap_for(&self, spare: f64, low: f64, high: f64) -> f64 {
        if self.extra_energy(low) <= spare {
            return low;
        }
        let excess = |level| {
            let excess = self.extra_energy(level) - spare;
            // Under a table a whole range of caps may cost the same, so zero must not end the search.
            if excess == 0.0 { -f64::MIN_POSITIVE } else { excess }
        };
        self.crossing(excess, low, high).next_up().min(high)
    }

    /// The cap from `low` to `high` with the least cap + `energy_weight`·energy. `high` may be infinite.
    pub(super) fn best_cap(&self, energy_weight: f64, low: f64, high: f64) -> f64 {
        let gain = |level| energy_weight * self.rate(level) - 1.0;
        if gain(low) <= 0.0 { low } else { self.crossing(gain, low, high) }
    }

    /// The last level at which `falling` is positive.
    fn crossing(&self, falling: impl Fn(f64) -> f64, low: f64, high: f64) -> f64 {
        let or_infinite =
            |level| Some(falling(level)).filter(|value| !value.is_nan()).unwrap_or(f64::INFINITY);
        find_root(or_infinite, low, high).unwrap_or(high.min(f64::MAX))
    }

    /// (job, share), summing to at most 1, that charge the jobs held by `level` in proportion to what they would
    /// save by exceeding it. If `level` is the [best cap](Self::best_cap), each is then content to stay there.
    pub(super) fn shares(&self, energy_weight: f64, level: f64) -> Vec<(usize, f64)> {
        // At a kink the savings jump past the weight, and the shares lie between the two sides.
        let (below, above) = (self.rate(level), self.rate(level.next_up()));
        let is_kink = energy_weight * above < 1.0 && energy_weight * below > 1.0;
        let from_below = if is_kink && above > 0.0 {
            (energy_weight.recip() - above) / (below - above)
        } else {
            1.0
        };
        let mut shares: Vec<(usize, f64)> = (self.held(level))
            .map(|(job, terms, allowed)| {
                let later = terms.longest_under(level.next_up()).min(job.duration);
                let beyond = if job.part > level { self.saving(job, &terms, later) } else { 0.0 };
                (job.index, beyond + from_below * (self.saving(job, &terms, allowed) - beyond))
            })
            .filter(|&(_, share)| share > 0.0 && share.is_finite())
            .collect();
        // Larger shares never weaken a bound, so they take all but what rounding needs.
        let total = shares.iter().map(|&(_, share)| share).sum::<f64>()
            * (1.0 + (shares.len() + 2) as f64 * f64::EPSILON);
        shares.iter_mut().for_each(|(_, share)| *share /= total);
        shares
    }

    /// The energy of `job` and of the rest after it.
    fn energy(&self, job: &Placed, terms: &Terms<'_>, duration: f64) -> f64 {
        // A closure's limit is infinity times zero, so it is asked at a finite duration.
        terms.energy(terms.custom.map_or(duration, |_| duration.min(SLOWEST * terms.work)))
            + self.problem.rest().energy(terms.release, duration, job.window)
    }

    /// How fast [`energy`](Self::energy) falls at `duration`, or 0 where it does not.
    fn saving(&self, job: &Placed, terms: &Terms<'_>, duration: f64) -> f64 {
        let (profile, rest) = (terms.profile(), self.problem.rest());
        let running = match profile.as_power_law() {
            _ if profile.has_levels() => return 0.0,
            _ if duration <= 0.0 => f64::INFINITY,
            Some(law) => law.marginal_saving(terms.work / duration),
            None => {
                let step = DIFFERENCE_STEP * duration;
                (terms.energy(duration - step) - terms.energy(duration + step)) / (2.0 * step)
            }
        };
        let has_rest = duration <= rest.gap(terms.release, 0.0, job.window);
        let state = rest.best_state(rest.gap(terms.release, duration, job.window));
        (running + if has_rest { state.watts } else { 0.0 } - job.relief).max(0.0)
    }
}
