//! Counts the jobs that miss each target.

use super::Violation;
use crate::{Problem, Schedule};

/// For each of `problem`'s targets, the number of jobs that miss it in `schedule`. It meets the targets if none is
/// above its [`allowed_misses`](Problem::allowed_misses).
///
/// # Panics
/// If the problem has targets, and more jobs than the schedule.
pub fn misses(problem: &Problem, schedule: &Schedule) -> Vec<usize> {
    let (jobs, targets) = (problem.jobs(), problem.targets());
    let count = |target: &crate::Target| {
        let class = target.class().and_then(|name| jobs.classes().iter().position(|it| it == name));
        let counts = |&index: &usize| class.is_none() || jobs.class_number(index) == class;
        let duration = |index| schedule.run(index).map(|run| run.duration);
        let is_missed = |&index: &usize| target.is_missed(jobs.works()[index], duration(index));
        (0..jobs.len()).filter(counts).filter(is_missed).count()
    };
    targets.iter().map(count).collect()
}

/// What the misses that `schedule` has to spare are worth at `multipliers`.
pub(super) fn unused_worth(
    problem: &Problem,
    schedule: &Schedule,
    multipliers: &[f64],
) -> Result<f64, Violation> {
    let mut worth = 0.0;
    for (nth, missed) in misses(problem, schedule).into_iter().enumerate() {
        let allowed = problem.allowed_misses()[nth];
        if missed > allowed {
            let target = problem.targets()[nth].to_string();
            return Err(Violation::MissedTarget { target, missed, allowed });
        }
        // A huge false multiplier would round the energy of the jobs that miss away, so allow for that.
        let rounding = 4.0 * f64::EPSILON * missed as f64;
        worth += multipliers.get(nth).unwrap_or(&0.0) * ((allowed - missed) as f64 + rounding);
    }
    let is_price = |multiplier: &f64| (0.0..f64::INFINITY).contains(multiplier);
    if multipliers.len() > problem.targets().len() || !multipliers.iter().all(is_price) {
        return Err(Violation::certificate(format!(
            "its multipliers are {multipliers:?}, but must be 0 or more, and one for each target"
        )));
    }
    Ok(worth)
}
