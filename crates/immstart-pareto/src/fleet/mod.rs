//! The optimum for each number of machines, and the best number (Theorem 3).
//!
//! Threads take runs of neighbouring sizes, and solve each from the largest down. A machine taken away raises the
//! prices a little, so a solve starts close to its answer. While the last schedule still fits, it is only checked
//! again.

mod fewest;
mod mixes;
mod options;
mod sweep;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Instant;

use immstart_core::{Fleet, Problem, SolveError};
use immstart_flow::{Control, Progress, Solver};
use immstart_results::{FleetSize, FleetSweep, SizeStatus};
pub use options::FleetOptions;

use self::fewest::Fewest;
use self::options::Coverage;
use self::sweep::Sweep;
use crate::engines::packer;

/// The most sizes that one thread solves in turn. The first of them starts cold, which takes about twice as long.
const RUN: usize = 8;
/// The number of sizes to begin with, where each is dear.
const FEW_SIZES: usize = 12;
/// Up to so many sizes, and sizes times jobs, all are solved.
const CHEAP: (usize, usize) = (200, 100_000);

/// Solves `problem` on fleets of several sizes, each with its check. Its own number of machines plays no part, and it
/// may have a budget, a maximum objective or targets.
///
/// Under targets the best size is the smallest that meets them. A size is called infeasible only with a proof.
///
/// With targets or wide jobs each size is dear. Unless a step is given, a large sweep then solves up to a dozen sizes
/// across the range, and homes in on the best. Unless a gap is given, it spends less on each than a single solve would.
///
/// With several pools it [chooses the mix](FleetOptions::with_pools), and solves only those that may win.
///
/// Once the solver's time limit has passed, the sizes still to be solved are left out; the others are spread over
/// the whole range. Under targets, the smallest that is known to meet them is always among those.
///
/// ```
/// use immstart_pareto::model::{Fleet, Job, Jobs, Objective, PowerModel, Problem};
/// use immstart_pareto::flow::Solver;
/// use immstart_pareto::{FleetOptions, fleet};
///
/// let jobs = Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 2.0), Job::new(2.5, 2.0)])?;
/// let objective = Objective::default().with_energy_weight(0.5);
/// let problem = Problem::new(jobs, Fleet::identical(1, PowerModel::default())?, objective)?;
/// let sweep = fleet(&problem, &FleetOptions::new().with_machine_cost(1.0), &mut Solver::new())?;
///
/// let best = sweep.best().expect("machines have a cost");
/// assert_eq!((best.machines, best.total_with_machines), (2, Some(11.0)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// - [`SolveError::Model`] if the options are not valid.
/// - [`SolveError::Infeasible`] if no size has a schedule, with the reason for the largest.
/// - Any other error of a single solve.
pub fn fleet(
    problem: &Problem,
    options: &FleetOptions,
    solver: &mut Solver,
) -> Result<FleetSweep, SolveError> {
    let started = Instant::now();
    if !problem.has_one_resource() {
        return Ok(mixes::sweep(problem, options, solver)?.with_solve_time(started.elapsed()));
    }
    let mut coverage = options.coverage(problem);
    options.validate(coverage, 1)?;
    crate::engines::require_supported(problem)?;
    let given = options.range().map(|range| options.sizes_in(range, coverage));
    let fewest = Fewest::of(problem, given.as_deref(), solver)?;
    let mut sweep =
        Sweep { problem, fewest: &fewest, packer: packer(problem, solver), solver, last: None };
    let mut sizes = match given {
        Some(sizes) => sizes,
        None => {
            // Under targets, the row for one machine fewer holds the proof.
            let first =
                fewest.machines - usize::from(!problem.targets().is_empty() && fewest.machines > 1);
            let mut sizes = options.sizes_in(fewest.machines..=sweep.most_useful()?, coverage);
            sizes.splice(..0, first..fewest.machines);
            sizes
        }
    };
    let dearest = sizes.iter().map(|&machines| options.cost_of(machines)).fold(0.0, f64::max);
    let jobs = problem.jobs().len();
    if sizes.len() <= CHEAP.0 && sizes.len() * jobs <= CHEAP.1 {
        coverage = Coverage::Even;
    }
    if coverage == Coverage::Chosen {
        let is_settled = fewest.durations.is_some() && FEW_SIZES * jobs > CHEAP.1;
        sizes =
            thinned(&sizes, fewest.machines, if is_settled { FEW_SIZES / 2 } else { FEW_SIZES });
    }

    let (mut rows, mut is_complete) = (Vec::new(), true);
    loop {
        let found = rows_for(&sizes, options, &sweep, &rows)?;
        is_complete &= found.len() == sizes.len();
        rows.extend(found);
        let result = FleetSweep::new(problem.clone(), rows.clone(), dearest);
        sizes = if coverage == Coverage::Chosen && is_complete && fewest.durations.is_none() {
            around_best(&result)
        } else {
            Vec::new()
        };
        if sizes.is_empty() {
            let is_open =
                |row: &FleetSize| row.status != SizeStatus::Optimal && row.total.is_some();
            let is_late = (fewest.possible < fewest.machines || rows.iter().any(is_open))
                && sweep.solver.control().is_out_of_time();
            let result = if is_complete && !is_late { result } else { result.cut_short() };
            return Ok(result.with_solve_time(started.elapsed()));
        }
    }
}

/// The largest fleet of `problem`'s machines that the model allows.
fn most_machines(problem: &Problem) -> usize {
    Fleet::LIMIT / (problem.fleet().units() / problem.fleet().machines())
}

/// A row for each of `sizes`, which rise, or for those that there is time for. If none has a schedule and there
/// are no `earlier` rows, the error is the largest one's.
fn rows_for(
    sizes: &[usize],
    options: &FleetOptions,
    sweep: &Sweep<'_>,
    earlier: &[FleetSize],
) -> Result<Vec<FleetSize>, SolveError> {
    // Under targets the fewest machines are the answer, and a schedule for them is in hand.
    let answer = sweep.fewest.durations.as_ref().map(|_| sweep.fewest.machines);
    let (done, has_schedule) =
        (AtomicU64::new(0), AtomicBool::new(!earlier.is_empty() || answer.is_some()));
    let (largest, Sweep { problem, fewest, last, .. }) = (sizes[sizes.len() - 1], sweep);
    let runs = sweep.solver.map(runs_of(sizes, sweep.solver.control()), |run, solver| {
        let mut sweep =
            Sweep { problem, fewest, packer: packer(problem, solver), solver, last: last.clone() };
        let (mut rows, mut refusal) = (Vec::new(), None);
        for &machines in run.iter().rev() {
            let (control, done) = (sweep.solver.control(), done.fetch_add(1, Relaxed));
            control.report(Progress::new("fleet sizes", done, sizes.len() as u64));
            if machines < fewest.machines && machines < largest {
                let is_proved = machines < fewest.possible;
                rows.push(if is_proved { FleetSize::infeasible } else { FleetSize::undecided }(
                    machines,
                ));
            } else if !(has_schedule.load(Relaxed) && control.is_out_of_time())
                || Some(machines) == answer
            {
                match sweep.solve(machines) {
                    Ok(solution) => {
                        has_schedule.store(true, Relaxed);
                        rows.push(FleetSize::of(solution, options.cost_of(machines)));
                    }
                    Err(error) => {
                        rows.extend(match error {
                            SolveError::Infeasible(_) => Some(FleetSize::infeasible(machines)),
                            SolveError::Undecided { .. } => Some(FleetSize::undecided(machines)),
                            SolveError::OutOfTime => None,
                            _ => return Err(error),
                        });
                        refusal.get_or_insert(error);
                    }
                }
            }
        }
        Ok((rows, refusal))
    });
    let (rows, refusals): (Vec<_>, Vec<_>) = runs.into_iter().collect::<Result<_, _>>()?;
    match refusals.into_iter().flatten().find(|_| !has_schedule.load(Relaxed)) {
        Some(reason) => Err(reason),
        None => Ok(rows.into_iter().flatten().collect()),
    }
}

/// `count` of `sizes`, which rise: the last below `fewest`, and from there on ever further apart, as the total flattens.
fn thinned(sizes: &[usize], fewest: usize, count: usize) -> Vec<usize> {
    let (below, rest) = sizes.split_at(sizes.partition_point(|&size| size < fewest));
    let steps = count.min(rest.len()).max(2) - 1;
    let spare = rest.len().saturating_sub(count);
    let spread = (0..=steps).filter_map(|nth| rest.get(nth + spare * nth * nth / (steps * steps)));
    below.last().into_iter().chain(spread).copied().collect()
}

/// The sizes halfway from the best to its neighbours, where the gaps still let those be told apart.
fn around_best(sweep: &FleetSweep) -> Vec<usize> {
    let Some(best) = sweep.best() else { return Vec::new() };
    let (cost, blur) =
        (best.total_with_machines, best.total.zip(best.gap).map_or(0.0, |it| (it.0 * it.1).abs()));
    let beside = sweep.sizes().array_windows().filter(|[a, b]| a == best || b == best);
    let is_open = |[a, b]: &&[FleetSize; 2]| {
        let is_worse = |size: &FleetSize| {
            size.total_with_machines.zip(cost).is_some_and(|it| it.0 - it.1 > blur)
        };
        b.machines - a.machines > 1 && (is_worse(a) || is_worse(b))
    };
    beside.filter(is_open).map(|[a, b]| a.machines.midpoint(b.machines)).collect()
}

/// The runs of `sizes`, which rise, beginning with the largest. Against a time limit the top of every run comes first,
/// ever more finely spaced, so that the sizes which are solved in time cover the whole range.
fn runs_of<'a>(sizes: &'a [usize], control: &Control) -> Vec<&'a [usize]> {
    let runs = sizes.rchunks(RUN.min(sizes.len().div_ceil(2)));
    if !control.has_time_limit() {
        return runs.collect();
    }
    let mut runs: Vec<_> = runs.enumerate().collect();
    runs.sort_by_key(|(nth, _)| nth.reverse_bits());
    let (rests, tops): (Vec<_>, Vec<_>) =
        runs.iter().map(|(_, run)| run.split_at(run.len() - 1)).unzip();
    [tops, rests].concat()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn against_a_time_limit_the_first_sizes_span_the_range() {
        let sizes: Vec<usize> = (1..=8 * RUN).collect();
        let limited = Control::new().with_time_limit(Duration::from_secs(1));
        assert_eq!(runs_of(&sizes, &limited)[..4], [8, 4, 6, 2].map(|runs| [runs * RUN]));
    }
}
