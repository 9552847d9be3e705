//! The bound from prices.
//!
//! Charge each job the prices of the instants at which it holds a machine, and refund m times every price. No valid
//! schedule loses by that, and each job can then be minimised alone.

use immstart_opt1d::Sum;

use super::Violation;
use super::charge::Charge;
use super::floor::{Ends, Floor, Minimiser, first_unheld};
use super::workers::{Workers, sum_over_jobs};
use crate::Weights;
use crate::{Jobs, Problem, Schedule};

/// The weighted cost of `schedule`, or 0 without one, less the bound.
pub(super) fn excess(
    problem: &Problem,
    weights: &Weights,
    schedule: Option<&Schedule>,
    prices: &[(f64, f64)],
    workers: &dyn Workers,
) -> Result<f64, Violation> {
    validate(prices.iter().copied())?;
    let (jobs, machines) = (problem.jobs(), problem.fleet().units());
    let idle = problem.rest().idle;
    let times: Vec<f64> = prices.iter().map(|&(time, _)| time).collect();
    let mut paid_before = vec![Sum::default()];
    paid_before.extend(prices.iter().scan(Sum::default(), |sum, &(_, price)| {
        sum.add(price);
        Some(*sum)
    }));

    let regrets = sum_over_jobs(jobs.len(), workers, |ranks| {
        let (mut floor, mut sum) = (Floor::default(), Sum::default());
        let mut first =
            times.partition_point(|&time| time < jobs.releases()[jobs.nth_released(ranks.start)]);
        for index in ranks.map(|rank| jobs.nth_released(rank)) {
            let job = Charge::new(problem, weights, idle.watts, index);
            let release = job.terms.release;
            first = first_from(&times, first, release);
            let start = paid_before[first];
            let payment = |end: usize| paid_before[end].since(start);
            let ends = Ends {
                times: &times,
                first: first + usize::from(times.get(first) == Some(&release)),
                payment,
            };
            sum.add(match schedule.map(|schedule| schedule.run(index)) {
                None => -job.fixed() - floor.least(&job, &ends, job.rejection()),
                Some(None) => job.rejection() - floor.least(&job, &ends, job.rejection()),
                Some(Some(run)) => {
                    let paid = job.at(run.duration)
                        + payment(first_unheld(&times, first, release, run.duration));
                    paid - floor.least(&job, &ends, paid.min(job.rejection()))
                }
            });
        }
        sum.value()
    });

    let loads =
        schedule.map_or_else(|| vec![0; times.len()], |schedule| loads_at(&times, jobs, schedule));
    let unused = Sum::of(
        prices
            .iter()
            .zip(loads)
            .map(|(&(_, price), load)| price * (machines as f64 - f64::from(load))),
    );
    // A huge false price would round a job's regret away, so allow for the rounding of every payment.
    let rounding = f64::EPSILON * machines as f64 * paid_before[times.len()].value();
    let idle_fleet = weights.energy() * idle.energy(problem.machine_time());
    Ok(regrets + unused + rounding - if schedule.is_none() { idle_fleet } else { 0.0 })
}

/// The first position from `from` on at which `times` is not before `release`.
#[inline(always)]
fn first_from(times: &[f64], from: usize, release: f64) -> usize {
    // One step is the most that is usual, and whether it is needed cannot be predicted.
    let from = from + usize::from(times.get(from).is_some_and(|&time| time < release));
    from + times[from..].iter().take_while(|&&time| time < release).count()
}

pub(super) fn validate(prices: impl Iterator<Item = (f64, f64)>) -> Result<(), Violation> {
    let mut earlier = f64::NEG_INFINITY;
    for (time, price) in prices {
        if !(time > earlier && time.is_finite()) {
            return Err(Violation::certificate(format!(
                "its times must rise, but {time} follows {earlier}"
            )));
        }
        if !(0.0..f64::INFINITY).contains(&price) {
            return Err(Violation::certificate(format!(
                "the price at time {time} is {price}, but must be 0 or more"
            )));
        }
        earlier = time;
    }
    Ok(())
}

/// The number of jobs that hold a machine at each of `times`.
fn loads_at(times: &[f64], jobs: &Jobs, schedule: &Schedule) -> Vec<i32> {
    let mut loads = vec![0; times.len() + 1];
    let mut first = 0;
    for index in jobs.by_release() {
        let release = jobs.releases()[index];
        first = first_from(times, first, release);
        if first == times.len() {
            break;
        }
        if let Some(run) = schedule.run(index) {
            loads[first] += 1;
            loads[first_unheld(times, first, release, run.duration)] -= 1;
        }
    }
    for next in 1..loads.len() {
        loads[next] += loads[next - 1];
    }
    loads
}
