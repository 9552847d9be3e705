//! The way in: pick an engine, solve, check.

use std::fmt;
use std::str::FromStr;
use std::time::Instant;

use immstart_core::internal::{Costs, Weights};
use immstart_core::{Certificate, ModelError, Problem, Schedule, Solution, SolveError, internal};

use crate::refusal::require_weighted_sum;
use crate::threads::Threads;
use crate::timeline::{self, WarmStart};
use crate::{Control, Network, Plan, lanes};

/// The method that finds the optimum. Both give the same total; among equally good schedules they may differ.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Flow on the timeline of releases, in linear memory.
    #[default]
    Timeline,
    /// The paper's network H, for up to [`Network::JOB_LIMIT`] jobs.
    Network,
}

/// A name that is no [`Engine`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UnknownEngine(String);

impl fmt::Display for UnknownEngine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} is not an engine; use timeline or network", self.0)
    }
}

impl std::error::Error for UnknownEngine {}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeline => "timeline",
            Self::Network => "network",
        })
    }
}

impl FromStr for Engine {
    type Err = UnknownEngine;

    fn from_str(name: &str) -> Result<Self, UnknownEngine> {
        let is_named = |engine: &Self| engine.to_string().eq_ignore_ascii_case(name);
        [Self::Timeline, Self::Network]
            .into_iter()
            .find(is_named)
            .ok_or_else(|| UnknownEngine(name.to_owned()))
    }
}

/// Finds least-cost schedules. Keep one for a series of solves on the same jobs: each starts from the last one's
/// prices, which changes the time taken but not the total.
///
/// ```
/// use immstart_flow::model::{Instance, Job, Jobs};
/// use immstart_flow::{Engine, Solver};
///
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 2.0)])?);
/// instance.objective = instance.objective.with_energy_weight(0.5);
/// for engine in [Engine::Timeline, Engine::Network] {
///     let mut solver = Solver::new().with_engine(engine).with_threads(1);
///     assert_eq!(solver.solve(&instance.problem_on(1)?)?.total(), 8.0);
///     assert_eq!(solver.solve(&instance.problem_on(2)?)?.total(), 6.0);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Solver {
    engine: Engine,
    resources: Resources,
    warm_start: Option<WarmStart>,
}

/// What every engine works with.
#[derive(Debug, Clone, Default)]
pub(crate) struct Resources {
    pub threads: Threads,
    pub control: Control,
}

impl Solver {
    /// The timeline engine on all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine.
    #[must_use]
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Uses at most `count` threads, or all cores for 0. The result is the same for any number.
    #[must_use]
    pub fn with_threads(self, count: usize) -> Self {
        Self { resources: Resources { threads: Threads::new(count), ..self.resources }, ..self }
    }

    /// Sets the cancel flag, time limit and progress listener.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use std::sync::atomic::{AtomicBool, Ordering};
    ///
    /// use immstart_flow::model::{Instance, Job, Jobs, SolveError};
    /// use immstart_flow::{Control, Solver};
    ///
    /// let cancel = Arc::new(AtomicBool::new(false));
    /// let mut solver = Solver::new().with_control(Control::new().with_cancel_flag(cancel.clone()));
    /// let problem = Instance::new(Jobs::new([Job::new(0.0, 2.0)])?).problem_on(1)?;
    ///
    /// cancel.store(true, Ordering::Relaxed);
    /// assert_eq!(solver.solve(&problem).unwrap_err(), SolveError::Cancelled);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { resources: Resources { control, ..self.resources }, ..self }
    }

    /// The schedule with the least QoS + energy weight · energy + fees, checked.
    ///
    /// # Errors
    /// If the problem is infeasible or unbounded, has a budget or a maximum objective (see `immstart-pareto`), is too
    /// large for the engine, or the solve is cancelled.
    pub fn solve(&mut self, problem: &Problem) -> Result<Solution, SolveError> {
        let started = Instant::now();
        require_weighted_sum(
            problem,
            "a budget or a maximum objective takes a search over many solves; use immstart-pareto",
        )?;
        let plan = self.minimise(problem, &Weights::of(problem, 0.0))?;
        if let Some(fault) = plan.unboundedness() {
            return Err(fault.into());
        }
        let (schedule, certificate) = plan.into_parts();
        let solution = self.certify(problem, schedule, certificate)?;
        Ok(solution.with_solve_time(started.elapsed()))
    }
}

/// For immstart's own searches over many solves.
#[doc(hidden)]
impl Solver {
    /// The control.
    pub fn control(&self) -> &Control {
        &self.resources.control
    }

    /// The schedule of least cost at `weights`, unchecked. The problem's energy weight and budget play no part.
    ///
    /// # Errors
    /// If the problem is infeasible or too large for the engine, a weight is negative or not finite, a cost
    /// overflows, or the solve is cancelled.
    pub fn minimise(&mut self, problem: &Problem, weights: &Weights) -> Result<Plan, SolveError> {
        self.resources.control.check()?;
        let is_valid = |weight: &f64| (0.0..f64::INFINITY).contains(weight);
        if let Some(weight) = [weights.qos(), weights.energy()].into_iter().find(|it| !is_valid(it))
        {
            return Err(ModelError::out_of_range("a weight", weight, "finite and 0 or more").into());
        }
        let costs = Costs::new(problem, weights);
        let (schedule, certificate) = match self.engine {
            Engine::Network => Network::weighted(&costs)?.solve(&costs, &self.resources.control)?,
            Engine::Timeline if problem.fleet().power_of(0).switch_off().is_some() => {
                lanes::solve(&costs, &mut self.warm_start, &self.resources)?
            }
            Engine::Timeline => timeline::solve(&costs, &mut self.warm_start, &self.resources)?,
        };
        Ok(Plan::new(problem, schedule, certificate))
    }

    /// The results of `task` on each of `inputs`, in order, worked out side by side on the solver's threads. Each task
    /// gets a solver with these settings and no memory of earlier solves, so no result depends on another.
    pub fn map<I: Send, O: Send>(
        &self,
        inputs: Vec<I>,
        task: impl Fn(I, &mut Self) -> O + Sync,
    ) -> Vec<O> {
        let (engine, resources) = (self.engine, &self.resources);
        resources.threads.each(inputs, |input| {
            task(input, &mut Self { engine, resources: resources.clone(), warm_start: None })
        })
    }

    /// [`certify`](immstart_core::check::certify) on the solver's threads.
    ///
    /// # Errors
    /// As that function, or if the solve is cancelled.
    pub fn certify(
        &self,
        problem: &Problem,
        schedule: Schedule,
        certificate: Certificate,
    ) -> Result<Solution, SolveError> {
        self.resources.control.check()?;
        Ok(internal::certify_with(problem, schedule, certificate, &self.resources.threads)?)
    }
}
