//! How each class of jobs fares.

use immstart_opt1d::Sum;
use serde::{Deserialize, Serialize};

use crate::{Latency, job_energies};
use immstart_core::{Problem, Schedule};

/// The figures of one class in a schedule. An overall percentile can hide a class that misses its own.
///
/// ```
/// use immstart_results::model::{Instance, Job, Jobs, Run, Schedule};
/// use immstart_results::ClassTotals;
///
/// let jobs = [("chat", 1.0), ("batch", 60.0), ("chat", 2.0)].map(|(class, work)| Job::new(0.0, work).with_class(class));
/// let problem = Instance::new(Jobs::new(jobs)?).problem_on(3)?;
/// let schedule = Schedule::new([1.0, 60.0, 2.0].into_iter().enumerate().map(|(job, p)| Some(Run::new(job, p))));
/// let chat = &ClassTotals::of(&problem, &schedule)[0];
/// assert_eq!((chat.name.as_str(), chat.jobs, chat.energy, chat.latency.max), ("chat", 2, 3.0, 2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ClassTotals {
    /// The class; empty for the jobs that have none.
    pub name: String,
    /// The number of its jobs, the rejected among them.
    pub jobs: usize,
    /// The joules that they use while they run.
    pub energy: f64,
    /// The durations of those that run.
    pub latency: Latency,
    /// The number of those that do not.
    pub rejected_jobs: usize,
}

impl ClassTotals {
    /// Each class in order of first appearance, and last the jobs without one; empty if no job has a class.
    ///
    /// # Panics
    /// If the schedule has fewer jobs than `problem`.
    pub fn of(problem: &Problem, schedule: &Schedule) -> Vec<Self> {
        let (jobs, names) = (problem.jobs(), problem.jobs().classes());
        let energies = if names.is_empty() { Vec::new() } else { job_energies(problem, schedule) };
        let mut members = vec![Vec::new(); names.len() + 1];
        for index in (0..jobs.len()).filter(|_| !names.is_empty()) {
            members[jobs.class_number(index).unwrap_or(names.len())].push(index);
        }
        let classes = members.iter().enumerate().filter(|(_, members)| !members.is_empty());
        let totals = classes.map(|(number, members)| {
            let runs =
                members.iter().filter_map(|&index| Some((index, schedule.run(index)?.duration)));
            Self {
                name: names.get(number).cloned().unwrap_or_default(),
                jobs: members.len(),
                energy: Sum::of(members.iter().map(|&index| energies[index])),
                latency: Latency::of_durations(runs.clone().map(|(_, duration)| duration)),
                rejected_jobs: members.len() - runs.count(),
            }
        });
        totals.collect()
    }
}
