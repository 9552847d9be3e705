//! An engine's answer before it is checked.

use immstart_core::{Certificate, Jobs, Problem, Schedule, Unboundedness};

use crate::timeline::machines::{Take, assign};

/// A least-cost schedule at fixed weights with its prices, not yet checked. Searches over many solves use these.
#[derive(Debug, Clone)]
pub struct Plan {
    jobs: Jobs,
    schedule: Schedule,
    certificate: Certificate,
}

impl Plan {
    pub(crate) fn new(problem: &Problem, schedule: Schedule, certificate: Certificate) -> Self {
        Self {
            jobs: problem.jobs().clone(),
            schedule: schedule.with_best_off_periods(problem),
            certificate,
        }
    }

    /// A plan with no prices or off periods, for durations of the caller's choice (`None` rejects a job). If more jobs run at once
    /// than there are machines, it names machines that the fleet lacks, which the checker refuses.
    ///
    /// A job takes the machine that has been free longest, which leaves every job room to slow down. Where machines
    /// switch off it takes the one freed last, which makes the fewest and longest gaps, and so the cheapest.
    pub fn with_durations(problem: &Problem, duration: impl Fn(usize) -> Option<f64>) -> Self {
        let (jobs, fleet) = (problem.jobs(), problem.fleet());
        let durations: Vec<f64> =
            (0..jobs.len()).map(|index| duration(index).unwrap_or(f64::NAN)).collect();
        let take = fleet.power_of(0).switch_off().map_or(Take::LongestFree, |_| Take::LastFreed);
        let schedule = assign(jobs, &durations, fleet.machines().min(jobs.len()), take);
        Self { jobs: jobs.clone(), schedule, certificate: Certificate::prices(Vec::new()) }
    }

    /// The schedule. Where the least cost is only a limit, some duration is 0 or infinite.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// For each job, the time until the next release on its machine: infinite for the last, `None` if rejected.
    pub fn windows(&self) -> Vec<Option<f64>> {
        let mut windows = vec![None; self.jobs.len()];
        let mut next_on = Vec::new();
        for index in self.jobs.by_release().rev() {
            if let Some(run) = self.schedule.run(index) {
                next_on.resize(next_on.len().max(run.machine + 1), f64::INFINITY);
                let release = self.jobs.releases()[index];
                windows[index] =
                    Some(std::mem::replace(&mut next_on[run.machine], release) - release);
            }
        }
        windows
    }

    /// The prices, or for machines that switch off the values, with no multiplier.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// The first job whose best duration is only a limit.
    pub fn unboundedness(&self) -> Option<Unboundedness> {
        self.jobs.by_release().find_map(|index| {
            let duration = self.schedule.run(index)?.duration;
            (duration == 0.0 || duration.is_infinite())
                .then(|| Unboundedness::of(&self.jobs, index, duration))?
        })
    }

    /// The schedule and its certificate.
    pub fn into_parts(self) -> (Schedule, Certificate) {
        (self.schedule, self.certificate)
    }
}
