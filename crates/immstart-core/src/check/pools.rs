//! The bound for several pools, or under a cap on power.
//!
//! Each pool charges as it would alone, with [values](super::values) and [knapsacks](super::knapsacks), and a job pays the
//! least that any pool asks in which it can run. Only a job that has one such pool is sure to hold units there. Under a cap
//! it also pays for its watts above the cheapest rest at each instant that it holds, and the most that those can come to
//! is refunded.

use immstart_opt1d::Sum;

use super::Violation;
use super::bound::Lists;
use super::charge::Charge;
use super::floor::Floor;
use super::knapsacks::{Charges, sums_before};
use super::values::{Values, released};
use super::watts::PayingForWatts;
use super::workers::{Workers, sum_over_jobs};
use crate::{Certificate, Problem, Terms, Weights};

/// The lower bound on the weighted cost.
pub(super) fn bound(
    problem: &Problem,
    weights: &Weights,
    proofs: &[Certificate],
    power: &[(f64, f64)],
    workers: &dyn Workers,
) -> Result<f64, Violation> {
    let (jobs, pools, in_joules) =
        (problem.jobs(), problem.by_pool(), problem.in_joules().by_pool());
    if proofs.len() != pools.len() {
        let (given, needed) = (proofs.len(), pools.len());
        return Err(Violation::certificate(format!(
            "it has a part for {given} pools, and the fleet has {needed}"
        )));
    }
    // For each job, the pools in which it can run, as bits.
    let open = Vec::from_iter((0..jobs.len()).map(|index| {
        pools
            .iter()
            .enumerate()
            .map(|(nth, pool)| u64::from(pool.can_run(index)) << nth)
            .sum::<u64>()
    }));
    let (mut lists, mut values, mut charges) = (Vec::new(), Vec::new(), Vec::new());
    for (nth, (pool, proof)) in pools.iter().zip(proofs).enumerate() {
        lists.push(Lists::of(pool, proof)?);
        let block =
            pool.common_units_of((0..jobs.len()).filter(|&index| open[index] >> nth & 1 == 1));
        values.push(Values::new(pool, weights, lists[nth].values, block)?);
    }
    for (nth, Lists { prices, knapsacks, .. }) in lists.into_iter().enumerate() {
        let must_run = |terms: &Terms<'_>, index: usize| {
            terms.reject_fee.is_infinite() && open[index] == 1 << nth
        };
        let Some(own) =
            Charges::new(&pools[nth], &values[nth], must_run, prices, knapsacks, workers)?
        else {
            return Ok(f64::INFINITY);
        };
        charges.push(own);
    }

    let times = &values[0].times;
    let paid_before = sums_before(times, power, |_, _| ())?;
    let resting_watts = |nth: usize| in_joules[nth].rest().cheapest().watts;
    let refund = match (paid_before[times.len()].value(), problem.fleet().max_power()) {
        (0.0, _) => 0.0,
        (_, None) => {
            return Err(Violation::certificate("it has prices for power, but there is no cap"));
        }
        (income, Some(cap)) => {
            let resting = Sum::of(
                (0..pools.len()).map(|nth| resting_watts(nth) * pools[nth].pool().units() as f64),
            );
            // A huge false price would round a job's cost away, so allow for the rounding of every sum.
            income
                * (cap - resting
                    + 8.0 * f64::EPSILON * cap * (jobs.len() as f64 / times.len() as f64).max(1.0))
        }
    };

    let least_steps = sum_over_jobs(jobs.len(), workers, |ranks| {
        let (mut floors, mut sum) =
            (Vec::from_iter(pools.iter().map(|_| <[Floor; 2]>::default())), Sum::default());
        for (index, own) in released(jobs, times, ranks) {
            let job = Charge::new(problem, weights, 0.0, index);
            let mut least = job.rejection();
            for (nth, floors) in
                floors.iter_mut().enumerate().filter(|it| open[index] >> it.0 & 1 == 1)
            {
                let job = Charge::new(values[nth].problem, weights, 0.0, index);
                least = if power.is_empty() {
                    values[nth].least_step(&job, index, own, &charges[nth], floors, least)
                } else {
                    let terms = in_joules[nth].terms(index);
                    let (resting_watts, paid_before) =
                        (terms.units as f64 * resting_watts(nth), &paid_before[..]);
                    let mut paying = floors.each_mut().map(|floor| PayingForWatts {
                        floor,
                        terms,
                        resting_watts,
                        paid_before,
                    });
                    values[nth].least_step(&job, index, own, &charges[nth], &mut paying, least)
                };
            }
            sum.add(job.fixed());
            sum.add(least);
        }
        sum.value()
    });
    let of_pools = Sum::of(
        values.iter().zip(&charges).map(|(values, charges)| values.first_gaps() - charges.refund),
    );
    Ok(least_steps + of_pools - refund)
}
