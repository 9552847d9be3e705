//! Every policy and schedule beside the optimum.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use immstart_core::{ModelError, Obstacle, Problem, Solution, SolveError, message, setting};
use immstart_results::Comparison;
use immstart_solve::Control;

use crate::held_out::HeldOut;
use crate::replay::replay;
use crate::shipped::{SHIPPED, Scorer, Shipped};
use crate::{Policy, simulate};

/// The policies to compare with the optimum: those that ship with the crate, and then the caller's own.
#[derive(Default)]
pub struct Contest<'a> {
    /// The names of the shipped policies to run, unless it is all that apply.
    shipped: Option<Vec<String>>,
    entries: Vec<(String, Entry<'a>)>,
    control: Control,
}

enum Entry<'a> {
    Policy(Box<dyn Policy + 'a>),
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

    /// Adds a policy of the caller's.
    #[must_use]
    pub fn with_policy(mut self, name: impl Into<String>, policy: impl Policy + 'a) -> Self {
        self.entries.push((name.into(), Entry::Policy(Box::new(policy))));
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
        self.cancelled_with(&Control::new().with_cancel_flag(flag))
    }

    /// Makes whatever cancels `control` stop the run too.
    #[must_use]
    pub fn cancelled_with(self, control: &Control) -> Self {
        Self { control: self.control.cancelled_with(control), ..self }
    }

    /// Scores everything on `problem`. `solve` finds the optimum of the whole trace, and of the part on which the
    /// speed table is scored. A policy that breaks a constraint is no error: its row says why.
    ///
    /// # Errors
    /// If the problem has a budget, a name is unknown or stands twice, a schedule is for another number of jobs, `solve` fails, or
    /// the run is cancelled.
    pub fn run(
        self,
        problem: &Problem,
        mut solve: impl FnMut(&Problem) -> Result<Solution, SolveError>,
    ) -> Result<Comparison, SolveError> {
        self.validate(problem)?;
        let optimum = solve(problem)?;
        let applies = |policy: &&Shipped| match &self.shipped {
            Some(names) => names.iter().any(|name| name == policy.name),
            None => policy.lack(problem).is_none(),
        };
        let chosen: Vec<_> = SHIPPED.iter().filter(applies).collect();
        let held_out = if chosen.iter().any(|policy| policy.is_fitted) {
            HeldOut::of(problem, solve)?
        } else {
            Err("no policy is fitted".into())
        };
        let mut scorer = Scorer::new(&optimum, &held_out, &self.control);
        let mut rows =
            chosen.iter().map(|policy| policy.score(&mut scorer)).collect::<Result<Vec<_>, _>>()?;
        for (name, entry) in self.entries {
            self.control.check()?;
            let (simulation, durations) = match entry {
                Entry::Schedule(durations) => (replay(problem, &durations), Some(durations)),
                // It may remember the jobs, so it is not run again. Its durations stand for it unless timeouts count.
                Entry::Policy(mut policy) => {
                    let simulation = simulate(problem, &mut *policy);
                    let durations = simulation.schedule.runs().map(|run| Some(run?.duration));
                    let durations = problem.rest().off.is_none().then(|| durations.collect());
                    (simulation, durations)
                }
            };
            let mut row = simulation.score(&name, &optimum);
            row.held_out_ratio = (held_out.as_ref().ok().zip(durations))
                .and_then(|(held_out, durations)| held_out.ratio_within(problem, &durations));
            rows.push(row);
        }
        Ok(Comparison::new(optimum, rows))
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
        let conflict = |text: String| Err(ModelError::conflict(setting::schedule, text).into());
        let mut names: HashSet<&str> = SHIPPED.iter().map(|policy| policy.name).collect();
        let jobs = problem.jobs().len();
        for (name, entry) in &self.entries {
            if !names.insert(name) {
                return conflict(format!(
                    "two policies are named {name:?}; give yours another name"
                ));
            }
            if let Entry::Schedule(durations) = entry
                && durations.len() != jobs
            {
                let listed = durations.len();
                return conflict(format!(
                    "schedule {name:?} has {listed} jobs, but the problem has {jobs}"
                ));
            }
        }
        Ok(())
    }
}
