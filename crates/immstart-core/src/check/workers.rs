//! Threads for the checker, lent by the caller.

/// Lends the checker threads, of which this crate knows nothing.
pub trait Workers: Sync {
    /// The results of `task(0)` to `task(count − 1)`, in that order.
    fn map(&self, count: usize, task: &(dyn Fn(usize) -> f64 + Sync)) -> Vec<f64>;
}

/// Does all the work on the calling thread.
#[derive(Debug, Clone, Copy)]
pub struct OneThread;

impl Workers for OneThread {
    fn map(&self, count: usize, task: &(dyn Fn(usize) -> f64 + Sync)) -> Vec<f64> {
        (0..count).map(task).collect()
    }
}

/// The sum of `part` over the jobs' ranks by release, cut into the same ranges whatever the workers.
pub(super) fn sum_over_jobs(
    jobs: usize,
    workers: &dyn Workers,
    part: impl Fn(std::ops::Range<usize>) -> f64 + Sync,
) -> f64 {
    const RANGE: usize = 1024;
    immstart_opt1d::Sum::of(
        workers.map(jobs.div_ceil(RANGE), &|nth| part(nth * RANGE..jobs.min((nth + 1) * RANGE))),
    )
}
