//! The way in: a solver's settings, and a solve from problem to checked solution.

use std::time::Instant;

use immstart_core::internal::{Costs, Weights};
use immstart_core::{Certificate, ModelError, Problem, Schedule, Solution, SolveError, Stopwatch};
use immstart_widths::Effort;

use crate::refusal::require_weighted_sum;
use crate::resources::EarlyStop;
use crate::threads::Threads;
use crate::timeline::WarmStart;
use crate::{Control, Engine, Plan, Resources};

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

    /// Sets the cancel flag, time limit, wanted gap and progress listener.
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

    /// The schedule with the least QoS + energy weight · energy + fees, checked. If the control's time limit or wanted
    /// gap ends the solve first, it is a valid schedule with a checked bound.
    ///
    /// # Errors
    /// If the problem is infeasible or unbounded, has a budget or a maximum objective (see `immstart-pareto`), is too
    /// large for the engine, or the solve is cancelled.
    pub fn solve(&mut self, problem: &Problem) -> Result<Solution, SolveError> {
        let started = Instant::now();
        self.restart_stopwatch();
        require_weighted_sum(
            problem,
            "a budget or a maximum objective takes a search over many solves; use immstart-pareto",
        )?;
        let weights = Weights::of(problem, 0.0);
        let plan = self.minimise_with(problem, &weights, Effort::Full, EarlyStop::OnTimeOrGap)?;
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
    /// Begins a new record of phases, which each solution that is [certified](Self::certify) from now on carries.
    pub fn restart_stopwatch(&mut self) -> &Stopwatch {
        self.resources.stopwatch = Stopwatch::default();
        &self.resources.stopwatch
    }

    /// The control.
    pub fn control(&self) -> &Control {
        &self.resources.control
    }

    /// The schedule of least cost at `weights`, unchecked. The problem's energy weight and budget play no part.
    /// Where jobs are wide it is a good schedule, from a brief effort, and its certificate may leave a gap.
    ///
    /// # Errors
    /// If the problem is infeasible or too large for the engine, a weight is negative or not finite, a cost
    /// overflows, or the solve is cancelled.
    pub fn minimise(&mut self, problem: &Problem, weights: &Weights) -> Result<Plan, SolveError> {
        self.minimise_with(problem, weights, Effort::Brief, EarlyStop::Never)
    }

    /// [`minimise`](Self::minimise), which the time limit may [cut short](Plan::is_cut_short).
    ///
    /// # Errors
    /// As that.
    pub fn minimise_in_time(
        &mut self,
        problem: &Problem,
        weights: &Weights,
    ) -> Result<Plan, SolveError> {
        self.minimise_with(problem, weights, Effort::Brief, EarlyStop::OnTime)
    }

    /// [`minimise`](Self::minimise), with all the effort of a single solve where jobs are wide.
    ///
    /// # Errors
    /// As that.
    pub fn minimise_fully(
        &mut self,
        problem: &Problem,
        weights: &Weights,
    ) -> Result<Plan, SolveError> {
        self.minimise_with(problem, weights, Effort::Full, EarlyStop::Never)
    }

    fn minimise_with(
        &mut self,
        problem: &Problem,
        weights: &Weights,
        effort: Effort,
        early_stop: EarlyStop,
    ) -> Result<Plan, SolveError> {
        self.resources.control.check()?;
        let is_valid = |weight: &f64| (0.0..f64::INFINITY).contains(weight);
        if let Some(weight) = [weights.qos(), weights.energy()].into_iter().find(|it| !is_valid(it))
        {
            return Err(ModelError::out_of_range("a weight", weight, "finite and 0 or more").into());
        }
        self.resources.early_stop = early_stop;
        self.engine.minimise(
            &Costs::new(problem, weights),
            effort,
            &mut self.warm_start,
            &self.resources,
        )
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
        self.resources.certify(problem, schedule, certificate)
    }
}
