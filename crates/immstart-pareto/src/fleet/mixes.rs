//! The best sizes for several pools, or for one under a cap on power.
//!
//! The prices of one mix bound the total of every other, linearly in the sizes. So the mix with the least bound goes next,
//! and most are never solved. Under targets the best mix is the cheapest that meets them. The search then halves what is
//! left: a mix that meets them rules out the dearer ones, and one that does not rules out the smaller ones.

use immstart_core::{ModelError, Problem, SolveError, message, setting};
use immstart_flow::{Progress, Solver};
use immstart_results::{FleetSize, FleetSweep};
use immstart_solve::Effort;

use super::FleetOptions;
use super::options::Coverage;
use crate::pools;

const MOST_MIXES: usize = 100_000;
/// Up to so many mixes, and mixes times jobs, all are solved.
const CHEAP: (usize, usize) = (200, 20_000);
/// After so many solves, a mix is ruled out if it can win only by less than the best one's gap.
const PATIENCE: usize = 24;

struct Mix {
    sizes: Vec<usize>,
    cost: f64,
    /// On its total with that cost.
    bound: f64,
    has_own_bound: bool,
}

impl Mix {
    /// Under targets, the mix that is least in this is best.
    fn outlay(&self) -> (f64, usize) {
        (self.cost, self.sizes.iter().sum())
    }
}

struct Search<'a> {
    problem: &'a Problem,
    solver: &'a mut Solver,
    /// The mixes that may yet win.
    open: Vec<Mix>,
    rows: Vec<FleetSize>,
    best: Option<(Mix, FleetSize)>,
    /// Why the first mix without a schedule has none.
    refusal: Option<SolveError>,
}

pub(super) fn sweep(
    problem: &Problem,
    options: &FleetOptions,
    solver: &mut Solver,
) -> Result<FleetSweep, SolveError> {
    let (open, given) = mixes(problem, options)?;
    let (count, jobs) = (open.len(), problem.jobs().len());
    let is_cheap = count <= CHEAP.0 && count * jobs <= CHEAP.1;
    let mut search = Search { problem, solver, open, rows: Vec::new(), best: None, refusal: None };
    // The largest is likeliest to have a schedule, and the fleet as it is shows what a change is worth.
    search.solve(count - 1)?;
    match search.open.iter().position(|mix| mix.sizes == given.sizes) {
        Some(nth) => search.solve(nth)?,
        None if search.rows[0].pools.iter().map(|it| it.1).ne(given.sizes.iter().copied())
            && given.sizes.len() > 1 =>
        {
            search.add_row(&given)?;
        }
        None => {}
    }
    while !search.open.is_empty() && !search.solver.control().is_out_of_time() {
        search.solver.control().report(Progress::new(
            "mixes",
            (count - search.open.len()) as u64,
            count as u64,
        ));
        if is_cheap { search.solve(search.open.len() - 1)? } else { search.step()? }
    }
    search.solve_best_fully()?;
    let Search { open, rows, best, refusal, .. } = search;
    if let (None, Some(reason)) = (&best, refusal) {
        return Err(reason);
    }
    let ruled_out = (count - open.len()).saturating_sub(rows.len());
    let sweep = FleetSweep::of_mixes(problem.clone(), rows, best.map(|it| it.1), ruled_out);
    Ok(if open.is_empty() { sweep } else { sweep.cut_short() })
}

/// Every mix that `options` allow, the largest last, and that of `problem` itself.
fn mixes(problem: &Problem, options: &FleetOptions) -> Result<(Vec<Mix>, Mix), ModelError> {
    let (pools, unchanged) = (problem.fleet().pools(), FleetOptions::new());
    let alone = options
        .range()
        .map_or_else(|| options.clone().with_sizes(1..=pools[0].machines()), |_| options.clone());
    let of_pool = |nth: usize| {
        if pools.len() == 1 { &alone } else { options.pools.get(nth).unwrap_or(&unchanged) }
    };
    if (0..pools.len()).all(|nth| of_pool(nth).range().is_none()) {
        let fault = message!(
            "no pool has {} to try; give them in the site, as in sizes: \"0..100:10\"",
            setting::sizes.0
        );
        return Err(ModelError::conflict(setting::sizes, fault));
    }
    let mut all = vec![Vec::new()];
    for (nth, pool) in pools.iter().enumerate() {
        of_pool(nth).validate(Coverage::Even, 0)?;
        let sizes = of_pool(nth)
            .range()
            .map_or(vec![pool.machines()], |it| of_pool(nth).sizes_in(it, Coverage::Even));
        if all.len() * sizes.len() > MOST_MIXES {
            let fault = format!(
                "the pools' sizes make more than {MOST_MIXES} mixes; give larger steps or shorter ranges"
            );
            return Err(ModelError::conflict(setting::sizes, fault));
        }
        all = all
            .iter()
            .flat_map(|before| sizes.iter().map(|&size| [&before[..], &[size]].concat()))
            .collect();
    }
    all.retain(|sizes| sizes.iter().any(|&size| size > 0));
    if all.is_empty() {
        return Err(ModelError::conflict(
            setting::sizes,
            "no mix of these sizes has a machine; raise them",
        ));
    }
    let mix = |sizes: Vec<usize>| Mix {
        cost: sizes.iter().enumerate().map(|(nth, &size)| of_pool(nth).cost_of(size)).sum(),
        sizes,
        bound: f64::NEG_INFINITY,
        has_own_bound: false,
    };
    Ok((
        all.into_iter().map(mix).collect(),
        mix(pools.iter().map(|pool| pool.machines()).collect()),
    ))
}

impl Search<'_> {
    /// Learns of one more mix, and rules out those that then cannot win.
    fn step(&mut self) -> Result<(), SolveError> {
        if !self.problem.targets().is_empty() {
            let most = self.best.as_ref().map(|best| best.0.outlay());
            self.open.retain(|mix| most.is_none_or(|most| mix.outlay() <= most));
            self.open
                .sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.outlay().1.cmp(&b.outlay().1)));
            return if self.open.is_empty() { Ok(()) } else { self.solve(self.open.len() / 2) };
        }
        let to_beat = self.best.as_ref().map_or(f64::INFINITY, |(_, row)| {
            let blur = row.total.zip(row.gap).map_or(0.0, |(total, gap)| (total * gap).abs());
            row.total_with_machines.unwrap_or(f64::INFINITY)
                - if self.rows.len() < PATIENCE { 0.0 } else { blur }
        });
        self.open.retain(|mix| mix.bound < to_beat);
        match (0..self.open.len())
            .rev()
            .min_by(|&a, &b| self.open[a].bound.total_cmp(&self.open[b].bound))
        {
            Some(nth) if self.open[nth].has_own_bound => self.solve(nth),
            Some(nth) => self.bound_from(nth),
            None => Ok(()),
        }
    }

    /// Raises the bounds of the open mixes by the prices of the `nth`.
    fn bound_from(&mut self, nth: usize) -> Result<(), SolveError> {
        self.open[nth].has_own_bound = true;
        let problem = self.problem.with_sizes(&self.open[nth].sizes)?;
        let bound = match pools::size_bound(&problem, self.solver) {
            Err(SolveError::Infeasible(_)) => return self.solve(nth),
            bound => bound?,
        };
        let (pools, widest) = (problem.fleet().pools(), problem.jobs().widest());
        for mix in &mut self.open {
            let changes =
                pools.iter().zip(&mix.sizes).zip(&bound.slopes).map(|((pool, &size), slope)| {
                    let gains_no_job =
                        size <= pool.machines() || pool.units() >= pool.units_for(widest);
                    let units = pool.resized(size).ok().filter(|_| gains_no_job)?.units();
                    Some(slope * (units as f64 - pool.units() as f64))
                });
            let change: Option<f64> = changes.sum();
            mix.bound =
                change.map_or(mix.bound, |change| mix.bound.max(bound.total + change + mix.cost));
        }
        Ok(())
    }

    fn solve(&mut self, nth: usize) -> Result<(), SolveError> {
        let mix = self.open.swap_remove(nth);
        let Some(row) = self.add_row(&mix)? else {
            self.open.push(mix);
            return Ok(());
        };
        if row.total.is_none() {
            // Under a cap, fewer machines may leave the jobs more power.
            let is_smaller = |other: &Mix| other.sizes.iter().zip(&mix.sizes).all(|(a, b)| a <= b);
            self.open
                .retain(|other| self.problem.fleet().max_power().is_some() || !is_smaller(other));
            return Ok(());
        }
        let rank = |mix: &Mix, row: &FleetSize| match self.problem.targets() {
            [] => (row.total_with_machines, row.machines, None),
            _ => (Some(mix.cost), row.machines, row.total),
        };
        if self.best.as_ref().is_none_or(|best| rank(&mix, &row) < rank(&best.0, &best.1)) {
            self.best = Some((mix, row));
        }
        Ok(())
    }

    /// Gives the best mix the effort of a single solve.
    fn solve_best_fully(&mut self) -> Result<(), SolveError> {
        let has_time = !self.solver.control().is_out_of_time();
        let Some((mix, row)) = self.best.as_mut().filter(|_| has_time) else { return Ok(()) };
        let problem = self.problem.with_sizes(&mix.sizes)?;
        let solution = match pools::solve(&problem, None, Effort::Full, self.solver) {
            Err(SolveError::OutOfTime | SolveError::Undecided { .. }) => return Ok(()),
            solved => solved?,
        };
        if Some(solution.total()) <= row.total {
            *row = FleetSize::of(&solution, mix.cost).in_pools_of(problem.fleet());
            self.rows
                .iter_mut()
                .filter(|it| it.pools == row.pools && it.machines == row.machines)
                .for_each(|it| it.clone_from(row));
        }
        Ok(())
    }

    /// Solves `mix`, unless time runs out after some other has a row.
    fn add_row(&mut self, mix: &Mix) -> Result<Option<FleetSize>, SolveError> {
        let problem = self.problem.with_sizes(&mix.sizes)?;
        let machines = problem.fleet().machines();
        let row = match pools::solve(&problem, None, Effort::Brief, self.solver) {
            Ok(solution) => FleetSize::of(&solution, mix.cost),
            Err(SolveError::OutOfTime) if !self.rows.is_empty() => return Ok(None),
            Err(error) => {
                let row = match error {
                    SolveError::Infeasible(_) => FleetSize::infeasible(machines),
                    SolveError::Undecided { .. } => FleetSize::undecided(machines),
                    _ => return Err(error),
                };
                self.refusal.get_or_insert(error);
                row
            }
        };
        self.rows.push(row.in_pools_of(problem.fleet()));
        Ok(self.rows.last().cloned())
    }
}
