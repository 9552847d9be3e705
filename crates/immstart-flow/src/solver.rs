//! The way in: a solver's settings, and a solve from problem to checked solution.

use std::time::Instant;

use immstart_core::{Certificate, ModelError, Problem, Schedule, Solution, SolveError, Weights};
use immstart_solve::{
    Control, Costs, EarlyStop, Plan, Runtime, Stopwatch, Threads, in_blocks, require_sum,
};

use crate::Engine;
use crate::timeline::WarmStart;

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
    runtime: Runtime,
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
        Self { runtime: Runtime { threads: Threads::new(count), ..self.runtime }, ..self }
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
        Self { runtime: Runtime { control, ..self.runtime }, ..self }
    }

    /// The schedule with the least QoS + energy weight · energy + fees, checked. If the control's time limit or wanted
    /// gap ends the solve first, it is a valid schedule with a checked bound.
    ///
    /// # Errors
    /// If the problem is infeasible or unbounded, is no weighted sum or has unlike widths (see `immstart-pareto`), is too
    /// large for the engine, or the solve is cancelled.
    pub fn solve(&mut self, problem: &Problem) -> Result<Solution, SolveError> {
        let started = Instant::now();
        self.restart_stopwatch();
        require_sum(problem, "use immstart-pareto")?;
        let plan = self.minimise(problem, &Weights::of(problem, 0.0), EarlyStop::OnTimeOrGap)?;
        let solution = self.runtime.conclude(problem, plan)?;
        Ok(solution.with_solve_time(started.elapsed()))
    }
}

/// For searches over many solves.
impl Solver {
    /// Begins a new record of phases, which each solution that is [certified](Self::certify) from now on carries.
    pub fn restart_stopwatch(&mut self) -> &Stopwatch {
        self.runtime.stopwatch = Stopwatch::default();
        &self.runtime.stopwatch
    }

    /// The control.
    pub fn control(&self) -> &Control {
        &self.runtime.control
    }

    /// The engine.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The threads, limits and clock, for another engine to use.
    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// The schedule of least cost at `weights`, unchecked. The problem's energy weight and budget play no part.
    ///
    /// # Errors
    /// If the problem is infeasible, too large for the engine or has unlike widths, a weight is negative or not finite, a
    /// cost overflows, or the solve is cancelled.
    pub fn minimise(
        &mut self,
        problem: &Problem,
        weights: &Weights,
        early_stop: EarlyStop,
    ) -> Result<Plan, SolveError> {
        self.runtime.control.check()?;
        immstart_solve::require_separate_slots(problem)?;
        let is_valid = |weight: &f64| (0.0..f64::INFINITY).contains(weight);
        if let Some(weight) = [weights.qos(), weights.energy()].into_iter().find(|it| !is_valid(it))
        {
            return Err(ModelError::out_of_range("a weight", weight, "finite and 0 or more").into());
        }
        self.runtime.early_stop = early_stop;
        let mut minimise =
            |costs: &Costs<'_>| self.engine.minimise(costs, &mut self.warm_start, &self.runtime);
        let costs = Costs::new(problem, weights);
        if problem.is_wide() { in_blocks(&costs, minimise) } else { minimise(&costs) }
    }

    /// The results of `task` on each of `inputs`, in order, worked out side by side on the solver's threads. Each task
    /// gets a solver with these settings and no memory of earlier solves, so no result depends on another.
    pub fn map<I: Send, O: Send>(
        &self,
        inputs: Vec<I>,
        task: impl Fn(I, &mut Self) -> O + Sync,
    ) -> Vec<O> {
        let (engine, runtime) = (self.engine, &self.runtime);
        runtime.threads.each(inputs, |input| {
            task(input, &mut Self { engine, runtime: runtime.clone(), warm_start: None })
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
        self.runtime.certify(problem, schedule, certificate)
    }
}
