//! How many jobs run at once, and whether a fleet can hold them.

use crate::cost::Costs;
use crate::{Infeasibility, Jobs, Problem};

/// The first position from `from` on at which `times`, which rise, are at least `duration` after `release`.
///
/// A job holds its machine at every earlier one. Comparing spans keeps this exact, where `release + duration` would
/// round. A duration of 0 stands for an arbitrarily short one.
#[inline(always)]
pub fn first_after(times: &[f64], from: usize, release: f64, duration: f64) -> usize {
    let duration = duration.max(f64::from_bits(1));
    let is_held = |time: &f64| time - release < duration;
    match times[from..].first_chunk::<64>() {
        // Most jobs end soon. Three rounds of counting find where, with no branch to mispredict.
        Some(near) if !is_held(&near[63]) => {
            let narrow = |at: usize, step: usize| {
                let held = |nth: usize| usize::from(is_held(&near[(at + nth * step - 1) % 64]));
                at + step * (held(1) + held(2) + held(3))
            };
            from + narrow(narrow(narrow(0, 16), 4), 1)
        }
        _ => gallop(times, from, is_held),
    }
}

#[inline(never)]
fn gallop(times: &[f64], from: usize, is_held: impl Fn(&f64) -> bool) -> usize {
    let (mut start, mut step) = (from, 256);
    while times.get(start + step).is_some_and(&is_held) {
        start += step;
        step *= 4;
    }
    start + times[start..times.len().min(start + step)].partition_point(is_held)
}

/// The number of jobs that run just after each release, in order of release. Among tied releases it rises to the
/// number at that instant. `duration` is `None` for a job that does not run.
pub fn loads<'a>(
    jobs: &'a Jobs,
    mut duration: impl FnMut(usize) -> Option<f64> + 'a,
) -> impl Iterator<Item = usize> + 'a {
    let releases = jobs.sorted_releases();
    let mut ending = vec![0_u32; jobs.len() + 1];
    let mut running = 0;
    (0..jobs.len()).map(move |rank| {
        if let Some(duration) = duration(jobs.nth_released(rank)) {
            ending[first_after(&releases, rank + 1, releases[rank], duration)] += 1;
            running += 1;
        }
        running -= ending[rank] as usize;
        running
    })
}

/// The most jobs that run at once. `duration` is `None` for a job that does not run.
pub fn peak(jobs: &Jobs, duration: impl FnMut(usize) -> Option<f64>) -> usize {
    loads(jobs, duration).max().unwrap_or(0)
}

/// The smallest fleet that holds every job without a rejection fee, at top speed. It is at least 1.
pub fn least_machines(problem: &Problem) -> usize {
    peak(problem.jobs(), |index| forced_duration(problem, index)).max(1)
}

#[inline]
fn forced_duration(problem: &Problem, index: usize) -> Option<f64> {
    let terms = problem.terms(index);
    terms.reject_fee.is_infinite().then_some(terms.shortest)
}

/// Checks that some schedule meets every deadline on the fleet. Budgets on sums play no part.
///
/// # Errors
/// With the first job that cannot meet its deadline, or else the first instant with too many jobs.
pub fn require_feasible(costs: &Costs<'_>) -> Result<(), Infeasibility> {
    let problem = costs.problem();
    let (jobs, machines) = (problem.jobs(), problem.fleet().machines());
    let is_stuck =
        |terms: &crate::cost::Terms<'_>| !terms.can_run() && terms.reject_fee.is_infinite();
    if let Some((index, terms)) =
        jobs.by_release().map(|index| (index, costs.job(index).terms)).find(|job| is_stuck(&job.1))
    {
        let id = jobs.id(index).into_owned();
        return Err(Infeasibility::Deadline {
            id,
            release: terms.release,
            window: terms.longest,
            shortest: terms.shortest,
        });
    }
    let Some(rank) =
        loads(jobs, |index| forced_duration(problem, index)).position(|load| load > machines)
    else {
        return Ok(());
    };
    let instant = jobs.releases()[jobs.nth_released(rank)];
    let runs_then = |&index: &usize| {
        let since = instant - jobs.releases()[index];
        forced_duration(problem, index)
            .is_some_and(|duration| since == 0.0 || (0.0..duration).contains(&since))
    };
    let ids =
        jobs.by_release().filter(runs_then).map(|index| jobs.id(index).into_owned()).collect();
    Err(Infeasibility::Crowded {
        instant,
        jobs: ids,
        machines,
        least_machines: least_machines(problem),
    })
}
