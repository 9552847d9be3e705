//! A trace's size and load, before any solving.

use immstart_opt1d::Sum;
use serde::Serialize;

use immstart_core::{Instance, ModelError, Problem, load};

/// How crowded an instance is.
///
/// ```
/// use immstart_results::model::{Instance, Job, Jobs};
/// use immstart_results::Inspection;
///
/// let jobs = Jobs::new([Job::new(0.0, 4.0), Job::new(0.0, 4.0), Job::new(2.0, 1.0)])?;
/// let inspection = Inspection::of(&Instance::new(jobs))?;
/// // Without a speed ceiling, only jobs that arrive together need machines of their own.
/// assert_eq!((inspection.peak, inspection.least_machines), (3, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Inspection {
    /// The number of jobs.
    pub jobs: usize,
    /// The number of jobs less the number of distinct releases.
    pub tied: usize,
    /// The most jobs released at one instant.
    pub largest_tie: usize,
    /// The most machines in use at once, at speed 1.
    pub peak: usize,
    /// The mean number of machines in use: their time over the span; 0 if the span is.
    pub mean_load: f64,
    /// The smallest fleet with a schedule, under the instance's top speed and rejection fees.
    pub least_machines: usize,
    /// The sum of the jobs' work.
    pub total_work: f64,
    /// The greatest width.
    pub widest: usize,
    /// The seconds for which machines run at speed 1: each job's work times the machines that it holds.
    pub machine_seconds: f64,
    /// The time from the first release to the last.
    pub span: f64,
}

impl Inspection {
    /// Inspects `instance`, which needs no number of machines.
    ///
    /// # Errors
    /// If its settings do not make a valid problem.
    pub fn of(instance: &Instance) -> Result<Self, ModelError> {
        Ok(Self::of_problem(&instance.problem_on(1)?))
    }

    /// Inspects `problem`, whose number of machines plays no part.
    pub fn of_problem(problem: &Problem) -> Self {
        let (jobs, least_machines) = (problem.jobs(), load::least_machines(problem));
        let releases = jobs.sorted_releases();
        let ties = releases.chunk_by(|a, b| a == b).map(<[f64]>::len);
        let (distinct, largest_tie) =
            ties.fold((0, 0), |(count, largest), size| (count + 1, size.max(largest)));
        let total_work = Sum::of(jobs.works().iter().copied());
        let sizes = jobs
            .works()
            .iter()
            .enumerate()
            .map(|(index, work)| problem.units_of(index) as f64 * work);
        let machine_seconds = problem.pool().unit_share() * Sum::of(sizes);
        let span = jobs.last_release() - jobs.first_release();
        Self {
            jobs: jobs.len(),
            tied: jobs.len() - distinct,
            largest_tie,
            peak: problem.machines_for(|index| Some(problem.reference_duration(index))),
            mean_load: if span > 0.0 { machine_seconds / span } else { 0.0 },
            least_machines,
            total_work,
            widest: jobs.widest(),
            machine_seconds,
            span,
        }
    }
}
