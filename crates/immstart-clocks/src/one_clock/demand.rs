//! What each job asks of a machine.

use immstart_core::{Problem, QosShape, Schedule, Terms};
use immstart_solve::{place, windows};

/// One job, with its times from its release.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub job: usize,
    pub release: f64,
    pub work: f64,
    pub slots: usize,
    /// The time within which its machine's clock is to end it.
    pub aim: f64,
    /// The time past which it breaks its deadline, or misses a target that it was to meet.
    pub limit: f64,
    /// Its QoS, which is nothing under targets.
    pub shape: QosShape,
    pub leave: Leave,
}

/// On what terms a job may be turned away.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leave {
    /// It is, at this fee.
    Settled(f64),
    AtFee(f64),
    /// As a miss of a target, which is better than breaking its deadline.
    AsMiss,
    /// Only for want of a slot.
    Never,
}

/// Every job is to run and to meet its targets, where it can at all. Nothing keeps room for later ones.
pub(super) fn unguided(problem: &Problem) -> Vec<Demand> {
    let demand = |job| {
        let terms = problem.terms(job);
        let shortest = terms.shortest * problem.pool().slowdown(terms.units);
        let is_hopeless = shortest > terms.deadline && terms.reject_fee.is_finite();
        Demand::new(problem, job, &terms, (!is_hopeless).then_some(shortest))
    };
    problem.jobs().by_release().map(demand).collect()
}

/// Each job is to end within its duration, and is rejected if it has none.
pub(super) fn within(problem: &Problem, duration: impl Fn(usize) -> Option<f64>) -> Vec<Demand> {
    let demand =
        |job| Demand::new(problem, job, &problem.terms(job), duration(job)).within(duration(job));
    problem.jobs().by_release().map(demand).collect()
}

/// The same jobs are late and rejected as in `guide`, and each is to end before a later one needs its slot there. If
/// they do, every job finds a free slot.
pub(super) fn guided(problem: &Problem, guide: &Schedule) -> Vec<Demand> {
    let duration = |job| Some(guide.run(job)?.duration);
    let windows = windows(problem.jobs(), &place(&problem.staying_on(), duration));
    let demand =
        |job| Demand::new(problem, job, &problem.terms(job), duration(job)).within(windows[job]);
    problem.jobs().by_release().map(demand).collect()
}

impl Demand {
    /// It is to meet its latency target if `duration` does, and is rejected if there is none.
    fn new(problem: &Problem, job: usize, terms: &Terms<'_>, duration: Option<f64>) -> Self {
        let has_targets = !problem.targets().is_empty();
        let has_latency = |nth: usize| {
            let target = &problem.targets()[nth];
            !target.is_deadline() && target.longest(1.0).is_some()
        };
        let is_on_time =
            problem.targets_of(job).any(has_latency) && duration.is_some_and(|it| it <= terms.due);
        let limit = if is_on_time { terms.deadline.min(terms.due) } else { terms.deadline };
        let leave = match terms.reject_fee {
            fee if duration.is_none() => Leave::Settled(fee),
            f64::INFINITY => Leave::Never,
            fee if !has_targets => Leave::AtFee(fee),
            _ if terms.deadline.is_finite() => Leave::AsMiss,
            _ => Leave::Never,
        };
        let shape = terms.shape.scaled(if has_targets { 0.0 } else { 1.0 });
        Self {
            job,
            release: terms.release,
            work: terms.work,
            slots: terms.units,
            aim: limit,
            limit,
            shape,
            leave,
        }
    }

    fn within(self, time: Option<f64>) -> Self {
        Self { aim: self.aim.min(time.unwrap_or(f64::INFINITY)), ..self }
    }
}
