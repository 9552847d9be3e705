//! How far apart a schedule's speeds lie.

use immstart_core::Solution;

/// The lowest and highest speed among the jobs that run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpeedRange {
    /// The lowest.
    pub slowest: f64,
    /// The highest.
    pub fastest: f64,
    /// The index of the first job that runs at the highest.
    pub fastest_job: usize,
}

impl SpeedRange {
    /// The most that a job takes, as a multiple of its work.
    pub fn worst_slowdown(&self) -> f64 {
        self.slowest.recip()
    }

    /// The range in `solution`; `None` if it rejects every job.
    pub fn of(solution: &Solution) -> Option<Self> {
        let (mut slowest, mut fastest) = ((f64::INFINITY, 0), (0.0, 0));
        let runs = solution.problem().jobs().works().iter().zip(solution.schedule().runs());
        for (index, (work, run)) in runs.enumerate() {
            let Some(speed) = run.map(|run| work / run.duration) else { continue };
            if speed < slowest.0 {
                slowest = (speed, index);
            }
            if speed > fastest.0 {
                fastest = (speed, index);
            }
        }
        Some(Self {
            slowest: solution.speed(slowest.1)?,
            fastest: solution.speed(fastest.1)?,
            fastest_job: fastest.1,
        })
    }
}
