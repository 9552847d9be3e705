//! Speeds for jobs that hold several machines: a valid schedule, and a bound on the best.
//!
//! **Notation.** The distinct releases are the *instants* k. Job j holds w_j of the m units from its release to its
//! *end* e, the first instant by which it has finished, at the least cost c_j(e) of any duration that fits. Its
//! earliest end a_j is that of top speed, or its own release if it may be rejected. With every job at a_j, instant k
//! has room_k units to spare. Job j *contests* the instants from a_j to its latest useful end.
//!
//! **Problem.** Choose the ends for the least Σ c_j(e_j), so that at each k the jobs with a_j ≤ k < e_j fit in room_k.
//! Any free units will do, so such ends can always be placed. One instant alone is a knapsack: this is NP-hard.
//!
//! **Bound.** Charge job j a price λ_jk ≥ 0 for each contested instant that it holds, and refund each instant the most
//! that jobs which fit together could pay. No schedule loses by that, and the jobs then choose alone. With
//! λ_jk = w_j·y_k the refund is at most y_k·room_k, and the best y gives the bound of the linear relaxation. With
//! prices of their own the refund is a knapsack, which sees that jobs cannot split. A schedule is optimal if it meets
//! the bound, but there need not be prices at which any does.
//!
//! **Steps.**
//!
//! 1. List each job's durations, less those that cross an instant with no room for it ([`Lowered`]).
//! 2. Drop the instants that cannot overflow, and split the rest into stretches ([`packing`](crate::packing)).
//! 3. In each [`stretch`](crate::stretch), find [`prices`](crate::prices) y by subgradient ascent, and at those a
//!    schedule by [`beam`](crate::beam) search.
//! 4. In [`rounds`](crate::rounds) of growing effort, [`improve`](crate::improve) the schedule and raise the bound by
//!    [`own_prices`](crate::own_prices), until the gap is small enough.
//!
//! Where machines [`switch_off`](crate::switch_off), a value for each instant turns rest into a part of c_j.
//!
//! **Cost.** Each step takes time linear in the pairs of a job and an instant that it contests, and the number of
//! steps is fixed. The result is the same on every run and for any number of threads, unless a time limit ends it.
//!
//! **Sources.** Guignard and Kim, *Lagrangean decomposition* (1987), for the bound; Ow and Morton, *Filtered beam
//! search in scheduling* (1988); Shaw's large neighbourhood search (1998).

use std::time::Instant;

use immstart_core::{Certificate, Problem, Solution, SolveError, Weights};
use immstart_solve::lowering::Lowered;
use immstart_solve::{Control, Costs, Plan, Runtime, Threads, in_blocks, place, require_sum};

use crate::charged::Charged;
use crate::rounds::{self, Effort, Packed};
use crate::switch_off::{Values, cost_with_rest};

/// How often the values are fitted to a quick schedule, before the one that takes the whole effort.
const FITS: usize = 2;

/// A good schedule for `problem`'s weighted sum, with a checked bound, on one thread.
///
/// `immstart_pareto::solve` gives the same on all cores, and the exact optimum where all widths are equal.
///
/// # Errors
/// If the problem is infeasible or unbounded, has a budget or a maximum objective, or `control` cancels the work.
pub fn solve(problem: &Problem, control: &Control) -> Result<Solution, SolveError> {
    let started = Instant::now();
    require_sum(problem, "use immstart-pareto")?;
    let runtime =
        Runtime { control: control.clone(), threads: Threads::new(1), ..Runtime::default() };
    let costs = Costs::new(problem, &Weights::of(problem, 0.0));
    let solution = runtime.conclude(problem, minimise(&costs, Effort::Full, &runtime)?)?;
    Ok(solution.with_solve_time(started.elapsed()))
}

/// A schedule of low cost for a sum, and its certificate. Neither is checked.
///
/// # Errors
/// If no schedule exists, a cost overflows, or the work is cancelled.
pub fn minimise(costs: &Costs<'_>, effort: Effort, runtime: &Runtime) -> Result<Plan, SolveError> {
    let mut plan = runtime
        .stopwatch
        .time("widths", || in_blocks(costs, |costs| pack(costs, effort, runtime)))?;
    plan.is_cut_short = runtime.control.is_out_of_time();
    Ok(plan)
}

fn pack(costs: &Costs<'_>, effort: Effort, runtime: &Runtime) -> Result<Plan, SolveError> {
    let (problem, control) = (costs.problem(), &runtime.control);
    let mut lowered = Lowered::of(costs, &[])?;
    if lowered.is_sample && !control.is_out_of_time() {
        let packing = Charged::of(&lowered, |_, _| 0.0);
        let first = rounds::solve(&packing, Effort::First, runtime)?;
        lowered = Lowered::of(costs, &packing.durations(&lowered, &first.selection))?;
    }
    let solve = |values: Option<&Values>, effort| {
        let packing = Charged::of(&lowered, |job, mode| {
            values.map_or(0.0, |values| values.charge(job, mode))
        });
        let outcome = rounds::solve(&packing, effort, runtime)?;
        let durations = packing.durations(&lowered, &outcome.selection);
        Ok::<_, SolveError>((place(problem, |index| durations[index]), outcome))
    };
    let Some(mut values) = Values::of(costs, &lowered) else {
        let (schedule, outcome) = solve(None, effort)?;
        return Ok(Plan::finished(schedule, certificate(&lowered, outcome, Vec::new())));
    };

    let mut schedules = Vec::new();
    for _ in 0..FITS {
        let (schedule, outcome) = solve(Some(&values), Effort::First)?;
        values.fit(problem, &schedule, &outcome.prices, control)?;
        schedules.push(schedule);
    }
    let (last, outcome) = solve(Some(&values), effort)?;
    let scored = |schedule| (cost_with_rest(costs, &schedule), schedule);
    let cheaper = |best: (f64, _), other: (f64, _)| if other.0 < best.0 { other } else { best };
    let (_, schedule) = schedules.into_iter().map(scored).fold(scored(last), cheaper);
    Ok(Plan::finished(schedule, certificate(&lowered, outcome, values.listed())))
}

fn certificate(lowered: &Lowered, outcome: Packed, values: Vec<(f64, f64)>) -> Certificate {
    let (mut prices, mut knapsacks) = (Vec::new(), Vec::new());
    for ((&time, price), own) in lowered.times.iter().zip(outcome.prices).zip(outcome.own_prices) {
        match own {
            Some(own) if !own.is_empty() => {
                let listed =
                    own.into_iter().map(|(job, price)| (lowered.jobs[job].index, shortened(price)));
                knapsacks.push((time, listed.collect()));
            }
            None if price > 0.0 => prices.push((time, price)),
            _ => {}
        }
    }
    Certificate::knapsacks(prices, knapsacks, values)
}

/// `price` to seven digits, which are all that the knapsacks saw, so that files are shorter.
fn shortened(price: f64) -> f64 {
    let places = 6 - price.log10().floor() as i32;
    let scale = 10_f64.powi(places.abs());
    match places {
        -22..0 => (price / scale).round() * scale,
        0..=22 => (price * scale).round() / scale,
        _ => price,
    }
}
