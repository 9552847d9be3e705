//! How many jobs run at once, and whether a fleet can hold them.

use crate::{Infeasibility, Jobs, Problem, Terms, Weights};

/// The first position from `from` on at which `times`, which rise, are at least `duration` after `release`.
///
/// A job holds its machine at every earlier one. Comparing spans keeps this exact, where `release + duration` would
/// round. A duration of 0 stands for an arbitrarily short one.
#[inline(always)]
pub fn first_after(times: &[f64], from: usize, release: f64, duration: f64) -> usize {
    let duration = duration.max(f64::from_bits(1));
    let is_held = |time: &f64| time - release < duration;
    match times[from..].first_chunk::<64>() {
        // Most jobs end soon.
        Some(near) if !is_held(&near[63]) => from + held_among(near, is_held),
        _ => gallop(times, from, is_held),
    }
}

/// How many of `times` are held, if the last is not. Their number is a power of 4, and each round of counting narrows
/// them to a quarter, with no branch to mispredict.
#[inline(always)]
fn held_among<const COUNT: usize>(times: &[f64; COUNT], is_held: impl Fn(&f64) -> bool) -> usize {
    let (mut at, mut step) = (0, COUNT / 4);
    while step > 0 {
        let held = |nth: usize| usize::from(is_held(&times[(at + nth * step - 1) % COUNT]));
        (at, step) = (at + step * (held(1) + held(2) + held(3)), step / 4);
    }
    at
}

/// The end of a job, rounded so that it compares with `times` as its span does. Those before `from` are not after its
/// release.
pub fn end_among(times: &[f64], from: usize, release: f64, duration: f64) -> f64 {
    let free = first_after(times, from, release, duration);
    let held = times[..free].last().map_or(release, |&time| time.max(release));
    (release + duration).max(held.next_up()).min(times.get(free).copied().unwrap_or(f64::INFINITY))
}

#[inline(never)]
fn gallop(times: &[f64], from: usize, is_held: impl Fn(&f64) -> bool) -> usize {
    if let Some(near) = times[from..].first_chunk::<4096>().filter(|near| !is_held(&near[4095])) {
        return from + held_among(near, is_held);
    }
    // A job that would run for ever holds every one.
    if times.last().is_some_and(&is_held) {
        return times.len();
    }
    let (mut start, mut step) = (from, 16_384);
    while times.get(start + step).is_some_and(&is_held) {
        start += step;
        step *= 4;
    }
    start + times[start..times.len().min(start + step)].partition_point(is_held)
}

/// The width of the jobs that run just after each release, in order of release. Among tied releases it rises to the
/// load at that instant. `duration` is `None` for a job that does not run.
pub fn loads<'a>(
    jobs: &'a Jobs,
    duration: impl FnMut(usize) -> Option<f64> + 'a,
) -> impl Iterator<Item = usize> + 'a {
    loads_by(jobs, |index| jobs.width(index), duration)
}

fn loads_by<'a>(
    jobs: &'a Jobs,
    width: impl Fn(usize) -> usize + 'a,
    mut duration: impl FnMut(usize) -> Option<f64> + 'a,
) -> impl Iterator<Item = usize> + 'a {
    let releases = jobs.sorted_releases();
    let mut ending = vec![0; jobs.len() + 1];
    let mut running = 0;
    (0..jobs.len()).map(move |rank| {
        let index = jobs.nth_released(rank);
        if let Some(duration) = duration(index) {
            ending[first_after(&releases, rank + 1, releases[rank], duration)] += width(index);
            running += width(index);
        }
        running -= ending[rank];
        running
    })
}

/// The greatest width that runs at once. `duration` is `None` for a job that does not run.
pub fn peak(jobs: &Jobs, duration: impl FnMut(usize) -> Option<f64>) -> usize {
    loads(jobs, duration).max().unwrap_or(0)
}

impl Problem {
    /// As [`loads`], in the fleet's units.
    pub fn loads<'a>(
        &'a self,
        duration: impl FnMut(usize) -> Option<f64> + 'a,
    ) -> impl Iterator<Item = usize> + 'a {
        loads_by(self.jobs(), |index| self.units_of(index), duration)
    }

    /// The fewest machines on which jobs with these durations fit.
    pub fn machines_for(&self, duration: impl FnMut(usize) -> Option<f64>) -> usize {
        self.pool().machines_for(self.loads(duration).max().unwrap_or(0))
    }
}

/// The smallest fleet that holds every job without a rejection fee, at top speed. It is at least 1.
pub fn least_machines(problem: &Problem) -> usize {
    problem.machines_for(|index| forced_duration(problem, index)).max(1)
}

#[inline]
fn forced_duration(problem: &Problem, index: usize) -> Option<f64> {
    let terms = problem.terms(index);
    terms.reject_fee.is_infinite().then_some(terms.shortest)
}

/// Checks that some schedule meets every deadline on the pool. Budgets on sums play no part.
///
/// # Errors
/// With the first job that cannot meet its deadline or is wider than the fleet, or else the first instant with too many jobs.
pub fn require_feasible(problem: &Problem, weights: &Weights) -> Result<(), Infeasibility> {
    let (jobs, pool) = (problem.jobs(), problem.pool());
    let is_stuck = |terms: &Terms<'_>| !terms.can_run() && terms.reject_fee.is_infinite();
    if let Some((index, terms)) = jobs
        .by_release()
        .map(|index| (index, weights.summed(problem, index).0))
        .find(|job| is_stuck(&job.1))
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
        problem.loads(|index| forced_duration(problem, index)).position(|load| load > pool.units())
    else {
        return Ok(());
    };
    let (machines, least_machines) = (pool.machines(), least_machines(problem));
    let is_too_wide = |&index: &usize| {
        problem.units_of(index) > pool.units() && forced_duration(problem, index).is_some()
    };
    if let Some(index) = jobs.by_release().find(is_too_wide) {
        let (id, width) = (jobs.id(index).into_owned(), jobs.width(index));
        let needed = pool.machines_for(problem.units_of(index));
        return Err(Infeasibility::TooWide { id, width, needed, machines, least_machines });
    }
    let instant = jobs.releases()[jobs.nth_released(rank)];
    let runs_then = |&index: &usize| {
        let since = instant - jobs.releases()[index];
        forced_duration(problem, index)
            .is_some_and(|duration| since == 0.0 || (0.0..duration).contains(&since))
    };
    let crowd = || jobs.by_release().filter(runs_then);
    let needed = (jobs.widest() > 1 || pool.slots() > 1)
        .then(|| pool.machines_for(crowd().map(|index| problem.units_of(index)).sum()));
    let jobs = crowd().map(|index| jobs.id(index).into_owned()).collect();
    Err(Infeasibility::Crowded { instant, jobs, machines, least_machines, needed })
}
