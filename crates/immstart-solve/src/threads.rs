//! The solver's threads. Work is always cut up in the same way, so their number never changes a result.

use std::num::NonZero;
use std::sync::{Arc, OnceLock};

use immstart_core::check::Workers;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// A pool that starts when there is first enough work for it.
#[derive(Debug, Clone, Default)]
pub struct Threads {
    /// 0 stands for all cores.
    wanted: usize,
    pool: Arc<OnceLock<Option<ThreadPool>>>,
}

impl Threads {
    /// At most so many threads, or all cores for 0.
    pub fn new(wanted: usize) -> Self {
        Self { wanted, pool: Arc::default() }
    }

    /// `None` if one thread is all that is wanted, or all that the system gives.
    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
            let count = if self.wanted == 0 { cores } else { self.wanted.min(4 * cores) };
            (count > 1).then(|| ThreadPoolBuilder::new().num_threads(count).build().ok()).flatten()
        };
        if self.wanted == 1 { None } else { self.pool.get_or_init(start).as_ref() }
    }

    /// The results of `task` on each of `inputs`, in order.
    pub fn each<I: Send, O: Send>(&self, inputs: Vec<I>, task: impl Fn(I) -> O + Sync) -> Vec<O> {
        match (inputs.len() > 1).then(|| self.pool()).flatten() {
            Some(pool) => {
                pool.install(|| inputs.into_par_iter().with_max_len(1).map(&task).collect())
            }
            None => inputs.into_iter().map(task).collect(),
        }
    }

    /// Does two things, side by side if there are threads for that.
    pub fn both<A: Send, B: Send>(
        &self,
        one: impl FnOnce() -> A + Send,
        other: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self.pool() {
            Some(pool) => pool.join(one, other),
            None => (one(), other()),
        }
    }

    /// `item(0)` to `item(count − 1)`.
    pub fn collect<T: Send>(&self, count: usize, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
        match (count > 4096).then(|| self.pool()).flatten() {
            Some(pool) => {
                pool.install(|| (0..count).into_par_iter().with_min_len(1024).map(&item).collect())
            }
            None => (0..count).map(item).collect(),
        }
    }
}

impl Workers for Threads {
    fn map(&self, count: usize, task: &(dyn Fn(usize) -> f64 + Sync)) -> Vec<f64> {
        self.each((0..count).collect(), task)
    }
}
