//! Rest as a part of each job's cost, for machines that switch off.
//!
//! Off power is paid in any case, and each job is credited with it. What is left of a gap is the further power of
//! idling through it, or else a wake-up. Give each instant a value, from 0 to the cost of a wake-up, for a machine that
//! is on and free then. A job is paid the value of the machines that it takes, and pays the least that they can then
//! come to: idling until an instant and its value, or a wake-up. Along each machine the values cancel, so whatever they
//! are, these charges never add up to more than the rest costs.

use immstart_core::{Problem, Rest, Schedule, SolveError};
use immstart_solve::{Control, Costs, for_each_gap};

use crate::ascent::{Ascent, steps};
use crate::prices::Cumulative;
use immstart_solve::lowering::{Lowered, LoweredJob, Mode};

/// The steps of one fit, and the first and the last as shares of a wake-up.
const STEPS: (usize, f64, f64) = (100, 0.2, 0.005);

/// A value for each instant.
pub(crate) struct Values<'a> {
    lowered: &'a Lowered,
    rest: Rest<'a>,
    /// For each unit: the cost of a length of time off, the further cost of it idle, and the cost of a wake-up.
    off_rate: f64,
    idle_rate: f64,
    wake: f64,
    values: Vec<f64>,
    /// For each instant and the horizon, the least cost of idling until one and taking its value, and which that is.
    onwards: Vec<(f64, usize)>,
}

impl<'a> Values<'a> {
    /// Values at which waking is free; `None` if machines stay on.
    pub(crate) fn of(costs: &Costs<'a>, lowered: &'a Lowered) -> Option<Self> {
        let (rest, weight) = (costs.problem().rest(), costs.weights().energy());
        let (off_rate, wake) =
            rest.off.map(|off| (weight * off.watts, weight * off.wake_energy))?;
        let idle_rate = weight * rest.idle.watts - off_rate;
        let values = vec![wake; lowered.times.len()];
        let mut values =
            Self { lowered, rest, off_rate, idle_rate, wake, values, onwards: Vec::new() };
        values.settle();
        Some(values)
    }

    /// Brings `onwards` up to date. Rest is counted until the horizon, where a machine is therefore worth nothing.
    fn settle(&mut self) {
        let (times, last) = (&self.lowered.times, self.values.len() - 1);
        let until_horizon = self.idle_rate * self.rest.gap(times[last], 0.0, f64::INFINITY);
        self.values[last] = self.values[last].min(until_horizon);
        self.onwards.resize(last + 2, (0.0, last + 1));
        self.onwards[last] = (self.values[last], last);
        for instant in (0..last).rev() {
            let (later, taken) = self.onwards[instant + 1];
            let waiting =
                self.idle_rate * self.rest.between(times[instant], times[instant + 1]) + later;
            let own = self.values[instant];
            self.onwards[instant] = if own <= waiting { (own, instant) } else { (waiting, taken) };
        }
    }

    /// What `job` pays for `mode`.
    pub(crate) fn charge(&self, job: &LoweredJob, mode: &Mode) -> f64 {
        if mode.duration.is_nan() {
            return 0.0;
        }
        f64::from(job.width) * (self.after(job, mode).0 - self.values[job.start])
    }

    /// The least that a unit comes to after `mode`, and the instant whose value it takes if it idles.
    #[inline]
    fn after(&self, job: &LoweredJob, mode: &Mode) -> (f64, Option<usize>) {
        let (onwards, taken) = self.onwards[mode.end];
        let [release, end] = [job.start, mode.end]
            .map(|instant| self.lowered.times.get(instant).copied().unwrap_or(f64::INFINITY));
        let gap = self.rest.gap(release, mode.duration, end - release);
        let idling = self.idle_rate * gap + onwards;
        if idling < self.wake { (idling, Some(taken)) } else { (self.wake, None) }
    }

    /// Finds the values with the best bound at these `prices` for room, by subgradient ascent.
    ///
    /// It starts from those under which the rest in `schedule` costs just its charges: an instant is worth what a
    /// wake-up costs more than the longest gap that ends there. If no job has a mode, those are the best.
    pub(crate) fn fit(
        &mut self,
        problem: &Problem,
        schedule: &Schedule,
        prices: &[f64],
        control: &Control,
    ) -> Result<(), SolveError> {
        let (times, units) = (&self.lowered.times, problem.fleet().units());
        self.values.fill(self.wake);
        for_each_gap(problem.jobs(), schedule, units, |gap| {
            if let Some(value) =
                self.values.get_mut(times.partition_point(|&time| time < gap.until))
            {
                let idling = self.idle_rate
                    * self.rest.gap(gap.release, gap.duration, gap.until - gap.release);
                *value = value.min(self.wake - idling).max(0.0);
            }
        });
        self.settle();
        self.values = self.onwards[..times.len()].iter().map(|&(value, _)| value).collect();

        let (paid, mut ascent) = (Cumulative::of(prices), Ascent::new(times.len()));
        let mut best = (f64::NEG_INFINITY, self.values.clone());
        for step in steps(STEPS.0, STEPS.1, STEPS.2).take_while(|_| !control.is_out_of_time()) {
            control.check()?;
            self.settle();
            let (bound, surplus) = self.respond(&paid, units as f64);
            if bound > best.0 {
                best = (bound, self.values.clone());
            }
            for (value, direction) in
                self.values.iter_mut().zip(ascent.directions(surplus.into_iter()))
            {
                *value = (*value + step * self.wake * direction).clamp(0.0, self.wake);
            }
        }
        self.values = best.1;
        self.settle();
        Ok(())
    }

    /// The bound, but for a constant, and the units that idle until each instant less those that are taken there.
    fn respond(&self, paid: &Cumulative, units: f64) -> (f64, Vec<f64>) {
        let (mut surplus, (first_gap, taken)) = (vec![0.0; self.onwards.len()], self.onwards[0]);
        let mut bound = units * first_gap;
        surplus[taken] = units;
        for job in &self.lowered.jobs {
            let width = f64::from(job.width);
            let modes = self.lowered.modes[job.modes.clone()].iter();
            let valued = modes.map(|mode| {
                let payment = width * paid.between(job.start, mode.end);
                (mode.cost + self.charge(job, mode) + payment, mode)
            });
            let (value, best) =
                valued.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a job has a mode");
            bound += value;
            if !best.duration.is_nan() {
                surplus[job.start] -= width;
                if let Some(taken) = self.after(job, best).1 {
                    surplus[taken] += width;
                }
            }
        }
        surplus.pop();
        (bound, surplus)
    }

    /// (time, value) as certificates have them, with the off power still to come.
    pub(crate) fn listed(&self) -> Vec<(f64, f64)> {
        self.lowered
            .times
            .iter()
            .zip(&self.values)
            .map(|(&time, value)| {
                (time, value + self.off_rate * self.rest.gap(time, 0.0, f64::INFINITY))
            })
            .collect()
    }
}

/// The cost of `schedule` with its best off periods, but for a constant. Durations may be limits.
pub(crate) fn cost_with_rest(costs: &Costs<'_>, schedule: &Schedule) -> f64 {
    let (problem, weights) = (costs.problem(), costs.weights());
    let (running, mut resting) = (Costs::crediting(problem, weights, 0.0), 0.0);
    for_each_gap(problem.jobs(), schedule, problem.fleet().units(), |gap| {
        let energy = problem.rest().energy(gap.release, gap.duration, gap.until - gap.release);
        resting += weights.energy() * gap.units.len() as f64 * energy;
    });
    let jobs = schedule.runs().enumerate().map(|(index, run)| {
        let job = running.job(index);
        run.map_or(job.rejection, |run| job.at(run.duration))
    });
    resting + jobs.sum::<f64>()
}
