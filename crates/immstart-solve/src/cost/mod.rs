//! The solvers' view of each job's cost at fixed weights.

mod law;
mod optimum;

use immstart_core::{Terms, Weights};

pub use self::law::ClosedForms;
pub use self::optimum::Choice;
use self::optimum::KnownOptimum;
use immstart_core::{Level, PowerLaw, Problem, QosShape};

/// A problem at fixed [`Weights`]: the source of every [`JobCost`].
#[derive(Debug, Clone)]
pub struct Costs<'a> {
    problem: &'a Problem,
    weights: Weights,
    credited_power: f64,
    known: [Option<KnownOptimum>; 2],
}

impl<'a> Costs<'a> {
    /// The costs of `problem`'s jobs, each credited with the idle power that it displaces.
    pub fn new(problem: &'a Problem, weights: &Weights) -> Self {
        Self::crediting(problem, weights, problem.rest().idle.watts)
    }

    /// The costs of `problem`'s jobs, each credited with `watts` on each of its units for as long as it runs before the horizon.
    pub fn crediting(problem: &'a Problem, weights: &Weights, watts: f64) -> Self {
        let mut costs = Self {
            problem,
            weights: weights.clone(),
            credited_power: watts,
            known: Default::default(),
        };
        costs.known = costs.job(problem.jobs().nth_released(0)).known_optima();
        costs
    }

    /// The problem.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// The weights.
    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    /// The cost of the fleet if it ran nothing, from which the jobs' credits are taken.
    pub fn empty_fleet(&self) -> f64 {
        self.weights.energy() * self.credited_power * self.problem.machine_time()
    }

    /// The cost of job `index`.
    #[inline(always)]
    pub fn job(&self, index: usize) -> JobCost<'_> {
        let weights = &self.weights;
        let (terms, qos_weight) = weights.summed(self.problem, index);
        let shape = terms.shape.scaled(qos_weight);
        let law = terms.profile().as_power_law().map(|law| law.scaled(weights.energy()));
        JobCost {
            shape,
            rejection: if terms.reject_fee.is_finite() {
                qos_weight * terms.reject_fee - shape.base
            } else {
                f64::INFINITY
            },
            law,
            credit_rate: weights.energy() * self.credited_power * terms.units as f64,
            credit_until: self.problem.horizon() - terms.release,
            terms,
            costs: self,
        }
    }
}

/// One job's weighted cost as a function of its duration, without the constant `shape.base`.
#[derive(Debug, Clone, Copy)]
pub struct JobCost<'a> {
    /// Its unweighted terms. Under a maximum, its QoS is its share of its excess, and `longest` is cut to the cap.
    pub terms: Terms<'a>,
    /// Its QoS, weighted.
    pub shape: QosShape,
    /// The cost of rejecting it, less `shape.base`; infinite if it must run.
    pub rejection: f64,
    /// Its [law](immstart_core::Profile::as_power_law), in costs for watts, if closed forms apply.
    pub law: Option<PowerLaw>,
    /// The credit for each second that it keeps its units from resting.
    pub credit_rate: f64,
    /// The duration past which there is no more credit.
    pub credit_until: f64,
    costs: &'a Costs<'a>,
}

/// Durations from `from` to `to`, both included, on which a job's cost is convex.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span {
    /// The shortest of them.
    pub from: f64,
    /// The longest.
    pub to: f64,
    /// The slope of all but dynamic energy and closures, constant on the span.
    pub slope: f64,
}

impl Span {
    /// The job's `law` with this span's slope as its static part. Its energy is then the cost here, but for a constant.
    #[inline(always)]
    pub fn law(self, law: PowerLaw) -> PowerLaw {
        PowerLaw { static_power: self.slope, ..law }
    }
}

impl JobCost<'_> {
    /// The cost at `duration`. Durations of 0 and infinity give the limits.
    #[inline(always)]
    pub fn at(&self, duration: f64) -> f64 {
        match self.law {
            Some(law) if law.dynamic_power > 0.0 => {
                law.energy(self.terms.work, duration) + self.without_energy(duration)
            }
            _ => self.with_energy(duration, self.terms.energy(duration)),
        }
    }

    /// The duration and the cost at one of the power table's levels.
    #[inline(always)]
    pub fn at_level(&self, level: &Level) -> (f64, f64) {
        let profile = self.terms.profile();
        let duration = profile.duration(level.speed);
        (duration, self.with_energy(duration, profile.energy_at_level(level)))
    }

    #[inline(always)]
    fn with_energy(&self, duration: f64, energy: f64) -> f64 {
        // A weight of zero silences even an infinite term.
        let weighted = |weight: f64, term: f64| if weight > 0.0 { weight * term } else { 0.0 };
        weighted(self.costs.weights.qos(), self.terms.custom_qos(duration))
            + weighted(self.costs.weights.energy(), energy)
            + self.without_energy(duration)
    }

    #[inline(always)]
    fn without_energy(&self, duration: f64) -> f64 {
        let credited = || self.terms.profile().metered(duration.min(self.credit_until));
        self.shape.above_base(duration)
            - if self.credit_rate > 0.0 { self.credit_rate * credited() } else { 0.0 }
    }

    /// Under a power law, the cost of a second of static power.
    #[inline(always)]
    fn static_rate(&self) -> f64 {
        self.law.map_or(0.0, |law| law.static_power)
    }

    /// Visits, shortest first, the spans into which kinks and steps cut its allowed durations.
    #[inline(always)]
    pub fn for_each_span(&self, mut visit: impl FnMut(Span)) {
        if !self.terms.can_run() {
            return;
        }
        let breakpoints = self.terms.custom.map_or(&[][..], |cost| cost.breakpoints());
        let mut from = self.terms.shortest;
        loop {
            let (late, credited) = (
                from > self.shape.due,
                self.credit_rate > 0.0 && from <= self.credit_until && self.credit_until > 0.0,
            );
            let mut to = self.terms.longest;
            let mut slope = self.shape.slope + self.static_rate();
            if late {
                slope += self.shape.late_slope;
            } else {
                to = to.min(self.shape.due);
            }
            if credited {
                slope -= self.credit_rate;
                to = to.min(self.credit_until);
            }
            if let Some(&breakpoint) = breakpoints.iter().find(|&&breakpoint| breakpoint >= from) {
                to = to.min(breakpoint);
            }
            #[cfg(test)]
            let slope = slope * tests::SLOPE_ERROR.get();
            visit(Span { from, to, slope });
            if to >= self.terms.longest {
                return;
            }
            from = to.next_up();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use immstart_core::{
        Certificate, Instance, Job, Jobs, PowerModel, Qos, Run, Schedule, Status, check,
    };

    thread_local! {
        /// A deliberate error in the solvers' slopes.
        pub(super) static SLOPE_ERROR: Cell<f64> = const { Cell::new(1.0) };
    }

    /// What the checker says of the solvers' own optimum for two jobs with machines to themselves.
    fn verdict(qos: Qos, slope_error: f64) -> Status {
        SLOPE_ERROR.set(slope_error);
        let jobs = [Job::new(0.0, 2.0), Job::new(9.0, 3.0)].map(|job| job.with_due(0.5));
        let mut instance = Instance::new(Jobs::new(jobs).unwrap());
        instance.objective = instance.objective.with_qos(qos);
        instance.power = PowerModel::builder().static_power(0.5).idle_power(0.2).build().unwrap();
        let problem = instance.problem_on(2).unwrap();
        let costs = Costs::new(&problem, &Weights::of(&problem, 0.0));
        let best = |job| Some(Run::new(job, costs.job(job).best_within(f64::INFINITY)?.duration));
        let schedule = Schedule::new([0, 1].map(best));
        check::certify(&problem, schedule, Certificate::prices(Vec::new())).unwrap().status()
    }

    #[test]
    fn a_wrong_slope_in_the_solvers_loses_optimal() {
        for qos in [Qos::Flow, Qos::Tardiness, Qos::Slowdown, Qos::None] {
            assert_eq!(verdict(qos, 1.0), Status::Optimal, "{qos}");
            assert_eq!(verdict(qos, 1.01), Status::Feasible, "{qos}");
            assert_eq!(verdict(qos, 0.99), Status::Feasible, "{qos}");
        }
    }
}
