//! The order in which each job would have the pools.

use std::sync::Arc;

use immstart_core::Problem;
use immstart_solve::Costs;

use crate::policy::{cheapest_alone, cheapest_within, weights};

/// For each job, the position of every pool: first those that can keep its deadline and its targets, and among equals
/// the one where it costs least if no other job exists.
#[derive(Debug, Clone)]
pub(crate) struct Preferences {
    pools: usize,
    /// Empty if there is one pool.
    positions: Arc<[u32]>,
}

impl Preferences {
    pub(crate) fn new(problem: &Problem) -> Self {
        let pools = problem.by_pool();
        if pools.len() == 1 {
            return Self { pools: 1, positions: Arc::default() };
        }
        let costs = Vec::from_iter(pools.iter().map(|pool| Costs::new(pool, &weights(pool))));
        let (mut positions, mut rated) = (Vec::new(), Vec::new());
        for index in 0..problem.jobs().len() {
            rated.extend(costs.iter().zip(0_u32..).map(|(costs, position)| {
                let (pool, job) = (costs.problem(), costs.problem().terms(index));
                let as_recorded = || job.energy(pool.reference_duration(index));
                let limit = if pool.targets().is_empty() { f64::INFINITY } else { job.due };
                let on_time =
                    limit.is_finite().then(|| cheapest_within(costs, index, limit)).flatten();
                let best = on_time.or_else(|| Some(cheapest_alone(costs, index)?.0));
                let (cost, misses_target) =
                    (best.map_or_else(as_recorded, |it| it.cost), job.shortest > limit);
                ((!pool.can_run(index), misses_target), cost, position)
            }));
            rated.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            positions.extend(rated.drain(..).map(|it| it.2));
        }
        Self { pools: pools.len(), positions: positions.into() }
    }

    /// The position of the `nth` choice of job `index`.
    #[inline]
    pub(crate) fn nth(&self, index: usize, nth: usize) -> usize {
        self.positions.get(index * self.pools + nth).map_or(0, |&position| position as usize)
    }
}
