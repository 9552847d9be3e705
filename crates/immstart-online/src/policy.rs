//! What a policy sees and what it may decide.

use std::borrow::Cow;

use immstart_core::{PowerModel, Problem, Terms, Weights};
use immstart_results::{AgeStep, Routing};
use immstart_solve::{Choice, Costs, JobCost};

/// A rule that runs jobs without knowing the future. It is called in order of time, and may remember what it saw.
pub trait Policy {
    /// How to run the job that arrives. It is asked when the job takes its machines, and also if it finds too few and
    /// is turned away. A job that then waits for power keeps its speed.
    fn decide(&mut self, arrival: &Arrival<'_>) -> Decision;

    /// The seconds for which a machine that has just become free idles before it switches off; by default for ever.
    ///
    /// It is asked only where machines can switch off, and once for each of them at the first release.
    fn timeout(&mut self, _freed: Freed) -> f64 {
        f64::INFINITY
    }

    /// The timeout of every machine, if they all have the same. That saves asking for each.
    fn fixed_timeout(&self) -> Option<f64> {
        None
    }

    /// Whether a job takes the cheapest pool that has room, as by default. Otherwise it stays where it was recorded, or
    /// takes the first that has room.
    fn moves_jobs(&self) -> bool {
        true
    }

    /// The least speeds that the job which was just decided gets as it ages, rising; by default none. They are relative to
    /// its pool's reference level.
    fn speed_by_age(&self) -> &[AgeStep] {
        &[]
    }

    /// Which machine a job takes, where it [matters](immstart_core::Pool::is_routed); by default the fullest.
    fn routing(&self) -> Routing {
        Routing::Pack
    }

    /// The time from its release within which the job that was just decided is to end. A machine with one clock runs
    /// at the highest speed that any of its jobs was given, and at a higher level as far as this needs.
    fn time_limit(&self) -> f64 {
        f64::INFINITY
    }
}

/// What a policy knows of a job's work.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Knowledge {
    /// It takes every job for an average one.
    Nothing,
    Estimate,
    Exact,
}

/// A job at the moment that it takes machines, or is refused them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Turn {
    pub index: usize,
    pub pool: usize,
    /// In the whole fleet.
    pub busy: usize,
    pub units: usize,
    pub is_admitted: bool,
    /// The seconds that it has waited, the machines that it would wake, and the seconds that those take.
    pub queued: f64,
    pub woken: usize,
    pub booting: f64,
    pub knowledge: Knowledge,
}

/// Times this near, relatively, may have been rounded apart.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A budget plays no part for a policy.
pub(crate) fn weights(problem: &Problem) -> Weights {
    match problem.targets() {
        [] => Weights::new(1.0, problem.objective().energy_weight()),
        _ => Weights::of(problem, 0.0),
    }
}

/// What becomes of a job. It is taken literally: a speed that the machines lack makes the schedule infeasible.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Decision {
    /// Run it at this speed.
    Speed(f64),
    /// Run it in exactly this time.
    Duration(f64),
    /// Turn it away at its fee.
    Reject,
}

/// The moment at which a machine becomes free.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Freed {
    /// When.
    pub time: f64,
    /// The number of machines in its pool that are still busy.
    pub busy: usize,
}

/// A job as it arrives, and the state of the fleet. Nothing in it tells of later jobs.
///
/// Where jobs share machines, every count of machines here is one of slots.
///
/// ```
/// use immstart_online::model::{Instance, Job, Jobs};
/// use immstart_online::{Arrival, Decision, Policy, simulate};
///
/// /// Takes all the time until a job is due, unless its fee is less than the energy for that.
/// struct JustInTime;
///
/// impl Policy for JustInTime {
///     fn decide(&mut self, arrival: &Arrival<'_>) -> Decision {
///         let duration = arrival.time_until_due().unwrap_or(arrival.work());
///         match arrival.reject_fee() {
///             Some(fee) if fee < arrival.energy(duration) => Decision::Reject,
///             _ => Decision::Duration(duration),
///         }
///     }
/// }
///
/// let job = |release, due| Job::new(release, 2.0).with_due(due).with_reject_fee(5.0);
/// let problem = Instance::new(Jobs::new([job(10.0, 14.0), job(20.0, 21.0)])?).problem_on(1)?;
/// let totals = simulate(&problem, &mut JustInTime).totals()?;
/// assert_eq!((totals.qos, totals.energy, totals.rejected_jobs), (4.0, 0.5, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Arrival<'a> {
    pub(crate) costs: &'a Costs<'a>,
    pub(crate) turn: Turn,
}

impl Arrival<'_> {
    /// The job's position among the problem's.
    #[inline]
    pub fn index(&self) -> usize {
        self.turn.index
    }

    /// The job's id.
    pub fn id(&self) -> Cow<'_, str> {
        self.costs.problem().jobs().id(self.index())
    }

    #[inline]
    pub(crate) fn terms(&self) -> Terms<'_> {
        self.costs.problem().terms(self.index())
    }

    /// The time that the job takes under `decision`, unless it is rejected.
    #[inline]
    pub(crate) fn duration(&self, decision: Decision) -> Option<f64> {
        match decision {
            Decision::Speed(speed) => Some(self.terms().profile().duration(speed)),
            Decision::Duration(duration) => Some(duration),
            Decision::Reject => None,
        }
    }

    /// That time for a job that turns out to have this `work`.
    #[inline]
    pub(crate) fn true_duration(&self, decision: Decision, work: f64) -> Option<f64> {
        let speed = match decision {
            Decision::Speed(speed) => speed,
            Decision::Duration(duration) if self.turn.knowledge != Knowledge::Exact => {
                let profile = self.terms().profile();
                // A limit that is a multiple of the work must hold for any work.
                let safety = if profile.has_levels() { 1.0 } else { 1.0 + ROUNDING };
                (profile.speed(duration) * safety).min(profile.max_speed())
            }
            _ => return self.duration(decision),
        };
        Some(work / speed)
    }

    /// The seconds from the job's release until it starts: for machines, and for those to boot.
    #[inline]
    pub fn wait(&self) -> f64 {
        self.turn.queued + self.turn.booting
    }

    /// What its wait leaves of a `limit` that counts from its release.
    #[inline]
    pub(crate) fn left_of(&self, limit: f64) -> f64 {
        if self.wait() > 0.0 { limit * (1.0 - ROUNDING) - self.wait() } else { limit }
    }

    /// The job's release.
    pub fn release(&self) -> f64 {
        self.terms().release
    }

    /// The job's duration at speed 1.
    pub fn work(&self) -> f64 {
        self.terms().work
    }

    /// The number of machines that the job would hold.
    #[inline]
    pub fn width(&self) -> usize {
        self.costs.problem().units_of(self.index())
    }

    /// The job's class, if it has one.
    pub fn class(&self) -> Option<&str> {
        self.costs.problem().jobs().class(self.index())
    }

    /// The time at which the job is due, if it ever is, counted from its release. A target's latency is such a time.
    pub fn time_until_due(&self) -> Option<f64> {
        Some(self.terms().due).filter(|time| time.is_finite())
    }

    /// The job's deadline, if it has one, counted from its release.
    pub fn time_until_deadline(&self) -> Option<f64> {
        Some(self.terms().deadline).filter(|time| time.is_finite())
    }

    /// The fee for rejecting the job, unless it must run. Under targets there is none: a rejection is a miss.
    pub fn reject_fee(&self) -> Option<f64> {
        Some(self.terms().reject_fee)
            .filter(|fee| fee.is_finite() && self.costs.problem().targets().is_empty())
    }

    /// The job's QoS if it takes `duration`.
    pub fn qos(&self, duration: f64) -> f64 {
        self.terms().qos(duration)
    }

    /// The energy that the job uses if it takes `duration`.
    pub fn energy(&self, duration: f64) -> f64 {
        self.terms().energy(duration)
    }

    /// The name of the pool that the job would run in; empty if that has none.
    pub fn pool(&self) -> &str {
        self.costs.problem().pool().name()
    }

    /// The power model that the job runs under there.
    #[inline]
    pub fn power(&self) -> &PowerModel {
        self.costs.problem().power_for(self.index())
    }

    /// The number of machines that run a job, not counting this one.
    pub fn busy(&self) -> usize {
        self.turn.busy
    }

    /// The size of the fleet.
    pub fn machines(&self) -> usize {
        self.turn.units
    }

    /// The slowest speed that is at least `speed` and exists for the job, or else its top speed.
    #[inline(always)]
    pub fn speed_from(&self, speed: f64) -> f64 {
        let power = self.power();
        let (speed, levels) = (speed.clamp(power.min_speed(), power.max_speed()), power.levels());
        levels.get(levels.partition_point(|it| it.speed < speed)).map_or(speed, |it| it.speed)
    }

    /// The same for a `share` of the speed of its pool's reference level.
    #[inline]
    pub(crate) fn relative(&self, share: f64) -> f64 {
        self.speed_from(share * self.power().reference_speed())
    }

    /// Runs the job at the slowest speed that is at least `speed`, exists and meets its deadline. Past the top speed
    /// it takes that, and a job that even top speed cannot finish in time is rejected.
    #[inline]
    pub fn at_least(&self, speed: f64) -> Decision {
        if self.turn.knowledge == Knowledge::Nothing {
            return Decision::Speed(self.speed_from(speed));
        }
        let job = self.terms();
        if !job.can_run() && self.turn.knowledge == Knowledge::Exact {
            return Decision::Reject;
        }
        let (profile, levels) = (job.profile(), job.profile().levels());
        let longest = job.longest.min(self.left_of(job.deadline));
        let wanted = profile.duration(speed).min(longest).max(job.shortest);
        let level = levels.get(levels.partition_point(|it| profile.duration(it.speed) > wanted));
        level.map_or(Decision::Duration(wanted), |level| Decision::Speed(level.speed))
    }

    /// `decision`, or rejection where the job's fee is less than the cost of running it so.
    ///
    /// Under a maximum objective only its energy counts, since the job may not be the one that sets the maximum.
    #[inline]
    pub fn unless_fee_is_less(&self, decision: Decision) -> Decision {
        let costs_more = |duration| {
            let cost = without_horizon(self.costs, self.index());
            cost.rejection < cost.at(duration)
        };
        let is_dear = self.can_weigh_fee() && self.duration(decision).is_some_and(costs_more);
        if is_dear { Decision::Reject } else { decision }
    }

    #[inline]
    fn can_weigh_fee(&self) -> bool {
        self.turn.knowledge != Knowledge::Nothing && self.reject_fee().is_some()
    }

    /// What is best for this job if no other exists: its cheapest speed, or rejection where that costs less.
    ///
    /// The idle power that it displaces counts for as long as it runs, since nobody knows when the trace ends. A job
    /// whose cost falls for ever, towards speed 0 or infinity, keeps its recorded speed.
    pub fn own_best(&self) -> Decision {
        match cheapest_alone(self.costs, self.index()) {
            Some((choice, rejection)) if self.can_weigh_fee() && rejection < choice.cost => {
                Decision::Reject
            }
            Some((choice, _)) => Decision::Duration(choice.duration),
            None => self.at_least(self.power().reference_speed()),
        }
    }
}

/// The cost of job `index` to a policy, which cannot know when the trace ends: the idle power that the job displaces
/// counts for as long as it runs.
#[inline(always)]
fn without_horizon<'a>(costs: &'a Costs<'_>, index: usize) -> JobCost<'a> {
    let mut cost = costs.job(index);
    cost.credit_until = f64::MAX;
    cost
}

/// The cheapest duration of job `index` that is not merely a limit, and the cost of rejecting the job instead.
pub(crate) fn cheapest_alone(costs: &Costs<'_>, index: usize) -> Option<(Choice, f64)> {
    let mut cost = without_horizon(costs, index);
    // Alone, a job's part in a maximum is the maximum.
    cost.shape = cost.terms.shape;
    let mut best: Option<Choice> = None;
    cost.for_each_minimum(|choice| {
        let is_attained = choice.duration > 0.0 && choice.duration < f64::MAX;
        if is_attained && best.is_none_or(|best| choice.cost < best.cost) {
            best = Some(choice);
        }
    });
    best.map(|choice| (choice, cost.rejection))
}

/// The cheapest way to run job `index` within `limit` seconds.
pub(crate) fn cheapest_within(costs: &Costs<'_>, index: usize, limit: f64) -> Option<Choice> {
    without_horizon(costs, index).best_within(limit)
}
