//! Jobs with fixed windows, as the terms of an allocation.

use immstart_core::{ModelError, SolveError, Terms, Weights};
use immstart_opt1d::{Sum, find_root};
use immstart_solve::{Costs, JobCost};

use super::spans::Spans;
use super::theorem_5::SharedSpeed;
use super::windows::{Windows, is_convex_within};
use crate::search::{Estimate, Point, Separable};

/// Closures are called only between these multiples of a job's work, and taken to have settled there.
const PACES: (f64, f64) = (1e-30, 1e100);
/// A QoS that is flat only up to this multiple of the work is flat only by rounding.
const FLAT_BY_ROUNDING: f64 = 1e-6;

/// The terms, with the closed form that most instances allow.
pub(super) struct Windowed<'a> {
    pub given: Windows<'a>,
    shared: Option<SharedSpeed>,
}

impl<'a> Windowed<'a> {
    pub(super) fn new(given: Windows<'a>) -> Self {
        Self { shared: SharedSpeed::of(&given), given }
    }

    /// The multiplier for `limit`, where closed forms give it.
    pub(super) fn estimate(&self, limit: f64) -> Option<Estimate> {
        match &self.shared {
            Some(shared) => shared.estimate(self.given.problem.jobs().works(), limit),
            None => Spans::of(&self.given)?.estimate(limit),
        }
    }

    /// Each job's best duration at `weights`.
    pub(super) fn respond_at(&self, weights: &Weights) -> Result<Point, SolveError> {
        self.choose(
            weights,
            #[inline(always)]
            |job, window| job.best_within(window).map_or(f64::NAN, |best| best.duration),
        )
    }

    /// The least energy, and then the least QoS.
    fn least_energy(&self) -> Result<Point, SolveError> {
        self.choose(&Weights::new(0.0, 1.0), |job, window| {
            let best = job.best_within(window).map_or(f64::NAN, |best| best.duration);
            // Under the law itself energy is strictly convex, so only closures can tie.
            if job.terms.custom.is_none() || !best.is_normal() {
                return best;
            }
            let (least, fastest) = (job.at(best), job.terms.shortest.max(PACES.0 * job.terms.work));
            match -last_where(|negated| job.at(-negated) <= least, -best, -fastest.min(best)) {
                duration if duration <= fastest && job.terms.qos(fastest) < job.terms.qos(best) => {
                    job.terms.shortest
                }
                duration if duration <= fastest => best,
                duration => duration,
            }
        })
    }

    /// The least QoS, and then the least energy. A job that could slow down for ever at no cost in QoS takes
    /// `endless` times its work.
    fn least_qos(&self, endless: f64) -> Result<Point, SolveError> {
        self.choose(&Weights::new(0.0, 1.0), |job, window| {
            match job.best_within(window.min(free_delay(&job.terms))) {
                None => 0.0,
                Some(best) if best.duration == f64::INFINITY => {
                    (endless * job.terms.work).max(job.terms.shortest)
                }
                Some(best) => best.duration,
            }
        })
    }

    /// Checks each job, lets `duration` choose for it, and adds up the result, all in one pass.
    #[inline(always)]
    fn choose(
        &self,
        weights: &Weights,
        duration: impl Fn(&JobCost<'_>, f64) -> f64,
    ) -> Result<Point, SolveError> {
        let costs = Costs::new(self.given.problem, weights);
        let mut durations = vec![0.0; self.given.windows.len()];
        let mut tally = Tally::default();
        for index in self.given.problem.jobs().by_release() {
            let (job, window) = (costs.job(index), self.given.windows[index]);
            let fits = job.terms.can_run() && window > 0.0 && window >= job.terms.shortest;
            durations[index] = if fits && is_convex_within(&job.terms, window) {
                duration(&job, window)
            } else if window.is_nan() && job.terms.reject_fee.is_finite() {
                f64::NAN
            } else {
                return Err(if fits { super::not_convex() } else { self.misfit(index) });
            };
            self.add(&mut tally, index, &job.terms, durations[index])?;
        }
        Ok(self.point(&tally, durations))
    }

    #[cold]
    fn misfit(&self, index: usize) -> SolveError {
        let (terms, window) = (self.given.problem.terms(index), self.given.windows[index]);
        let id = self.given.problem.jobs().id(index);

        let fault = if window.is_nan() {
            format!("job {id} has no window and no rejection fee; give it one of them")
        } else {
            format!(
                "job {id} takes {} s at top speed, and its window and deadline leave it {} s; give it more time",
                terms.shortest,
                window.min(terms.longest)
            )
        };
        ModelError::conflict("windows", fault).into()
    }

    #[inline(always)]
    fn add(
        &self,
        tally: &mut Tally,
        index: usize,
        terms: &Terms<'_>,
        duration: f64,
    ) -> Result<(), SolveError> {
        let window = self.given.windows[index];
        if window.is_nan() {
            tally.fees.add(terms.reject_fee);
            return Ok(());
        }
        let (qos, energy) = match duration {
            0.0 | f64::INFINITY if terms.custom.is_some() => limits(terms, duration),
            _ => (terms.qos(duration), terms.energy(duration)),
        };
        if (qos + energy + duration).is_nan() {
            return Err(SolveError::not_finite(self.given.problem.jobs().id(index)));
        }
        tally.qos.add(qos);
        tally.running.add(energy);
        let rest = self.given.problem.rest();
        if rest.idle.watts > 0.0 {
            tally.idle_time.add(rest.gap(terms.release, duration, window));
        }
        Ok(())
    }

    fn point(&self, tally: &Tally, amounts: Vec<f64>) -> Point {
        // Within one sum, as the checker adds it.
        let mut idle_time = tally.idle_time;
        idle_time.add(self.given.unclaimed_time);
        let energy =
            tally.running.value() + self.given.problem.rest().idle.energy(idle_time.value());
        let service = tally.qos.value() + tally.fees.value();
        let (cost, usage) =
            if self.given.limits_energy() { (service, energy) } else { (energy, service) };
        Point { amounts, cost, usage }
    }
}

/// The same sums, in the same order, as the checker's, so that a budget that is met here is met there.
#[derive(Default)]
struct Tally {
    qos: Sum,
    fees: Sum,
    running: Sum,
    idle_time: Sum,
}

impl Separable for Windowed<'_> {
    type Error = SolveError;

    fn respond(&self, multiplier: f64, _: Option<[&[f64]; 2]>) -> Result<Point, SolveError> {
        self.given.control.check()?;
        match (multiplier, self.given.limits_energy()) {
            (0.0, false) | (f64::INFINITY, true) => self.least_energy(),
            (0.0, true) => self.least_qos(1.0),
            (f64::INFINITY, false) => self.least_qos(f64::INFINITY),
            _ => match &self.shared {
                Some(shared) => self.score(shared.durations(self.given.problem, multiplier)),
                None => self.respond_at(&Weights::of(self.given.problem, multiplier)),
            },
        }
    }

    fn score(&self, durations: Vec<f64>) -> Result<Point, SolveError> {
        self.given.control.check()?;
        let mut tally = Tally::default();
        for index in self.given.problem.jobs().by_release() {
            self.add(&mut tally, index, &self.given.problem.terms(index), durations[index])?;
        }
        Ok(self.point(&tally, durations))
    }

    fn attains(&self, point: &Point) -> bool {
        !point.amounts.contains(if self.given.limits_energy() { &f64::INFINITY } else { &0.0 })
    }
}

/// The QoS and energy that a job with closures approaches at a `duration` of 0 or infinity.
#[cold]
fn limits(terms: &Terms<'_>, duration: f64) -> (f64, f64) {
    let near = duration.clamp(PACES.0 * terms.work, PACES.1 * terms.work);
    let or_near = |limit: f64, near: f64| if limit.is_nan() { near } else { limit };
    (
        or_near(terms.qos(duration), terms.qos(near)),
        or_near(terms.energy(duration), terms.energy(near)),
    )
}

/// The longest duration with the same QoS as at top speed.
fn free_delay(terms: &Terms<'_>) -> f64 {
    let built_in = match terms.shape {
        shape if shape.slope > 0.0 => terms.shortest,
        shape if shape.late_slope > 0.0 => shape.due.max(terms.shortest),
        _ => f64::INFINITY,
    };
    if terms.custom.is_none() || built_in == terms.shortest {
        return built_in;
    }
    let fastest = terms.shortest.max(PACES.0 * terms.work);
    let slowest = terms.longest.min(PACES.1 * terms.work).max(fastest);
    let least = terms.qos(fastest);
    match last_where(|duration| terms.qos(duration) <= least, fastest, slowest) {
        duration if duration == slowest => built_in,
        duration if duration < FLAT_BY_ROUNDING * terms.work && terms.shortest == 0.0 => 0.0,
        duration => duration,
    }
}

/// The last number from `low` to `high` for which `holds`, which it does for `low`.
fn last_where(holds: impl Fn(f64) -> bool, low: f64, high: f64) -> f64 {
    find_root(|at| if holds(at) { -1.0 } else { 1.0 }, low, high).unwrap_or(high)
}
