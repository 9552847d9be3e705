//! Every policy and schedule beside the optimum.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use immstart_core::{ModelError, Obstacle, Problem, Solution, SolveError, message, setting};
use immstart_results::{Comparison, PolicyOrigin, PolicyScore, Replay, Routing, Start};
use immstart_solve::{Control, Runtime, Threads};

use crate::judge::Judge;
use crate::shipped::{Plan, Rule, SHIPPED, Shipped, Workshop, timeout_name};
use crate::trial::Trial;
use crate::{Estimate, Policy, Simulator, advice, schedule};

/// The policies to compare with the optimum: those that ship with the crate, and then the caller's own.
#[derive(Default)]
pub struct Contest<'a> {
    /// The names of the shipped policies to run, unless it is all that apply.
    shipped: Option<Vec<String>>,
    timeouts: Vec<f64>,
    entries: Vec<(String, Entry<'a>)>,
    start: Start,
    estimate: Estimate,
    skips_optimum: bool,
    control: Control,
    threads: Threads,
}

enum Entry<'a> {
    Policy(Box<dyn Policy + 'a>),
    Played(Box<Replay>),
    Schedule(Vec<Option<f64>>),
}

impl<'a> Contest<'a> {
    /// The shipped policies alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs only the shipped policies with these names, or none. Those that are fitted to the trace take the longest.
    #[must_use]
    pub fn with_shipped(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { shipped: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Lets jobs wait for machines and for boots.
    #[must_use]
    pub fn with_start(self, start: Start) -> Self {
        Self { start, ..self }
    }

    /// Tells the shipped policies something of each job's work.
    #[must_use]
    pub fn with_estimate(self, estimate: Estimate) -> Self {
        Self { estimate, ..self }
    }

    /// Adds the recorded speed with this timeout, as the policy `timeout-N`.
    #[must_use]
    pub fn with_timeout(mut self, seconds: f64) -> Self {
        self.timeouts.extend(Some(seconds).filter(|it| !self.timeouts.contains(it)));
        self
    }

    /// Skips the optimum, and with it every ratio.
    #[must_use]
    pub fn without_optimum(self) -> Self {
        Self { skips_optimum: true, ..self }
    }

    /// Adds a policy of the caller's. It sees each job's work.
    #[must_use]
    pub fn with_policy(mut self, name: impl Into<String>, policy: impl Policy + 'a) -> Self {
        self.entries.push((name.into(), Entry::Policy(Box::new(policy))));
        self
    }

    /// Adds what a policy of the caller's has made of the same problem already.
    #[must_use]
    pub fn with_replay(mut self, name: impl Into<String>, replay: Replay) -> Self {
        self.entries.push((name.into(), Entry::Played(replay.into())));
        self
    }

    /// Adds a schedule: each job's duration, in the jobs' order, or `None` if it is rejected.
    ///
    /// Jobs take machines as under a policy, and machines that can are switched off wherever that pays. Rounded
    /// figures are forgiven: a duration within 0.1% of a level's means that level, and one that passes a speed limit,
    /// a deadline, a due date or the start of a job that needs its machine by at most 0.001% is moved to it.
    #[must_use]
    pub fn with_schedule(mut self, name: impl Into<String>, durations: Vec<Option<f64>>) -> Self {
        self.entries.push((name.into(), Entry::Schedule(durations)));
        self
    }

    /// Stops the run with [`SolveError::Cancelled`] soon after `flag`, or one given before, is set.
    #[must_use]
    pub fn with_cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self {
            control: self.control.cancelled_with(&Control::new().with_cancel_flag(flag)),
            ..self
        }
    }

    /// Makes whatever cancels `control` stop the run too. Past its time limit the shipped policies are left out, but for
    /// `recorded`.
    #[must_use]
    pub fn within(self, control: &Control) -> Self {
        Self { control: control.clone().cancelled_with(&self.control), ..self }
    }

    /// Tries the shipped policies on these threads, in place of all cores. The result is the same.
    #[must_use]
    pub fn on(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Scores everything on `problem`, and recommends a shipped policy. `solve` finds the optimum of the whole trace,
    /// and of its later half. A policy that breaks a constraint is no error: its row says why.
    ///
    /// # Errors
    /// If the problem has a budget, a name is unknown or stands twice, a schedule is for another number of jobs, the run
    /// is cancelled, or `solve` fails. Where jobs may wait, it need not find a schedule.
    pub fn run(
        self,
        problem: &Problem,
        mut solve: impl FnMut(&Problem) -> Result<Solution, SolveError>,
    ) -> Result<Comparison, SolveError> {
        self.validate(problem)?;
        let Self { shipped, timeouts, entries, start, estimate, skips_optimum, control, threads } =
            self;
        let applies = |policy: &&Shipped| match &shipped {
            Some(names) => names.iter().any(|name| name == policy.name),
            None => policy.lack(problem).is_none(),
        };
        let chosen: Vec<_> = SHIPPED.iter().filter(applies).collect();
        let mut optimum_of =
            |problem: &Problem, start| match (!skips_optimum).then(|| solve(problem)).transpose() {
                Err(SolveError::Infeasible(_) | SolveError::Undecided { .. })
                    if start != Start::AtOnce =>
                {
                    Ok(None)
                }
                outcome => outcome,
            };
        let trial = Trial::new(problem, start, estimate)?;
        let mut judge = Judge::new(problem, &trial, optimum_of(problem, start)?);
        let gives_advice = !(chosen.is_empty() && timeouts.is_empty());
        if gives_advice && !control.is_out_of_time() {
            judge.split();
        }
        if chosen.iter().any(|policy| policy.is_fitted) && !control.is_out_of_time() {
            // A half may have no schedule where the whole has one.
            judge.solve_later_half(|half| {
                match optimum_of(half, Start::Queued { boot_time: 0.0 }) {
                    Err(SolveError::OutOfTime) => Ok(None),
                    solved => solved,
                }
            })?;
        }

        let runtime = Runtime { threads, control: control.clone(), ..Runtime::default() };
        let workshop = Workshop::new(&judge, &runtime);
        let (mut policies, mut plans) = (Vec::new(), Vec::new());
        let (entered, trade) = runtime.threads.both(
            || runtime.threads.each(chosen, |policy| policy.enter(&workshop)),
            || if gives_advice { workshop.trade_of_timeouts(&timeouts) } else { Ok(Vec::new()) },
        );
        for entered in entered {
            let (row, plan) = match entered {
                Err(SolveError::OutOfTime) => continue,
                entered => entered?,
            };
            let is_recorded = plan.as_ref().is_some_and(|plan| plan.rule == Rule::Recorded);
            let origin = if is_recorded { PolicyOrigin::Recorded } else { PolicyOrigin::Shipped };
            policies.push(PolicyScore { origin, ..row });
            plans.push(plan);
        }
        for &seconds in &timeouts {
            control.check()?;
            let plan = Plan::recorded()
                .routed(Routing::Pack)
                .with(|it| it.speed = Some(1.0))
                .with_timeout(seconds);
            policies.push(judge.score(&timeout_name(seconds), &plan));
            plans.push(Some(plan));
        }
        let advice = advice::of(&trial, &policies, &plans);
        let timeouts = trade?;

        for (name, entry) in entries {
            control.check()?;
            let (replay, durations) = match entry {
                Entry::Schedule(durations) => {
                    (schedule::replay(problem, start, &durations), Some(durations))
                }
                Entry::Policy(mut policy) => {
                    with_durations(Simulator::new(problem, start).run(&mut *policy))
                }
                Entry::Played(replay) => with_durations(*replay),
            };
            policies.push(judge.score_replay(&name, &replay, durations.as_deref()));
        }
        let (problem, optimum) = (problem.clone(), judge.into_optimum());
        Ok(Comparison { problem, start, optimum, policies, timeouts, advice })
    }

    fn validate(&self, problem: &Problem) -> Result<(), SolveError> {
        if problem.objective().budget().is_some() {
            return Err(SolveError::unsupported(
                Obstacle::Budget,
                "policies are compared at an energy weight, since none can promise to keep a budget; drop the budget, \
                 and take as the weight the multiplier that a solve under an energy budget reports",
            ));
        }
        for name in self.shipped.iter().flatten() {
            let fault = match SHIPPED.iter().find(|policy| policy.name == name) {
                Some(policy) => policy.lack(problem).map(|lack| message!("{name} needs {}", lack)),
                None => {
                    let names =
                        SHIPPED.iter().map(|policy| policy.name).collect::<Vec<_>>().join(", ");
                    Some(format!("no policy is named {name:?}; use {names}, or none").into())
                }
            };
            fault.map_or(Ok(()), |fault| Err(ModelError::conflict(setting::policies, fault)))?;
        }
        if !self.timeouts.is_empty() && !problem.fleet().switches_off() {
            let fault = message!("{} needs {}", setting::timeout, setting::wake_energy);
            return Err(ModelError::conflict(setting::timeout, fault).into());
        }
        let is_time = |seconds: &f64| (0.0..1e100).contains(seconds);
        for (name, times) in
            [(setting::timeout, &*self.timeouts), (setting::boot_time, &[self.start.boot_time()])]
        {
            if let Some(time) = times.iter().find(|time| !is_time(time)) {
                let fault = message!("{} is {time}; give 0 or more seconds", name);
                return Err(ModelError::conflict(name, fault).into());
            }
        }
        let conflict = |text: String| Err(ModelError::conflict(setting::schedule, text).into());
        let mut names: HashSet<String> = SHIPPED.iter().map(|policy| policy.name.into()).collect();
        names.extend(self.timeouts.iter().copied().map(timeout_name));
        let jobs = problem.jobs().len();
        if matches!(&self.estimate, Estimate::Works(works) if works.len() != jobs) {
            let fault = format!("give an estimate for each of the {jobs} jobs");
            return Err(ModelError::conflict(setting::estimate, fault).into());
        }
        for (name, entry) in &self.entries {
            if !names.insert(name.clone()) {
                return conflict(format!(
                    "two policies are named {name:?}; give yours another name"
                ));
            }
            if matches!(entry, Entry::Schedule(_)) && !schedule::says_all(problem) {
                let fault = message!(
                    "{} names no machines, and here it matters which a job takes; drop it, or write the policy in Python or Rust",
                    setting::schedule
                );
                return Err(ModelError::conflict(setting::schedule, fault).into());
            }
            let listed = match entry {
                Entry::Policy(_) => jobs,
                Entry::Played(replay) => replay.stints.len(),
                Entry::Schedule(durations) => durations.len(),
            };
            if listed != jobs {
                return conflict(format!(
                    "schedule {name:?} has {listed} jobs, but the problem has {jobs}"
                ));
            }
        }
        Ok(())
    }
}

/// A caller's policy may remember the jobs, so it is not run again. Its durations stand for it, unless timeouts or
/// changes of speed count too.
fn with_durations(replay: Replay) -> (Replay, Option<Vec<Option<f64>>>) {
    let durations = replay.stints.iter().map(|stint| Some(stint.as_ref()?.duration));
    let say_all = replay.problem.rest().off.is_none()
        && replay.stretches.is_empty()
        && schedule::says_all(&replay.problem);
    let durations = say_all.then(|| durations.collect());
    (replay, durations)
}
