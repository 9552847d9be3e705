//! Prices that prove a schedule on one machine.
//!
//! The machine is held at every release, so no price is wasted, and any will do that keep each job from running past
//! the next release. Going backwards, the least such price is the most that the job could save by running on, less
//! the later prices that it would then pay.

use immstart_core::Jobs;
use immstart_solve::Costs;

/// How many later prices a job is set against. What it could save beyond them is charged in full.
const LOOK_AHEAD: usize = 16;
/// A search over closures can stop this share short of a window that the job fills.
const NEARLY_FULL: f64 = 1e-6;

/// (time, price) for each release that cuts a job short, by rising time.
pub(super) fn least(costs: &Costs<'_>, windows: &[f64], durations: &[f64]) -> Vec<(f64, f64)> {
    let jobs = costs.problem().jobs();
    let ranks = after_full_windows(jobs, windows, durations);
    let mut prices: Vec<(f64, f64)> = Vec::with_capacity(ranks.len());
    for rank in ranks.into_iter().rev() {
        let (rank, index) = (rank as usize, jobs.nth_released(rank as usize - 1));
        let job = costs.job(index);
        let Some(free) =
            job.best_within(f64::INFINITY).filter(|free| free.duration > windows[index])
        else {
            continue;
        };
        let cost = job.at(windows[index]);
        // The least that it could pay if the next release were free to pass.
        let (mut least, mut payment) = (cost, 0.0);
        for &(time, price) in prices.iter().rev().take(LOOK_AHEAD) {
            let window = time - job.terms.release;
            if window >= free.duration || free.cost + payment >= least {
                break;
            }
            least = least.min(job.at(window) + payment);
            payment += price;
        }
        let saving = cost - least.min(free.cost + payment);
        if saving > 0.0 {
            // Rounded up, since a price that is too high costs the proof nothing.
            let price = saving + 16.0 * f64::EPSILON * cost.abs();
            prices.push((jobs.releases()[jobs.nth_released(rank)], price));
        }
    }
    prices.reverse();
    prices
}

/// The ranks of the releases at which the job before has only just ended.
fn after_full_windows(jobs: &Jobs, windows: &[f64], durations: &[f64]) -> Vec<u32> {
    let (mut ranks, mut count) = (vec![0; jobs.len()], 0);
    for (index, rank) in jobs.by_release().zip(1..jobs.len() as u32) {
        ranks[count] = rank;
        count += usize::from(durations[index] >= windows[index] * (1.0 - NEARLY_FULL));
    }
    ranks.truncate(count);
    ranks
}
