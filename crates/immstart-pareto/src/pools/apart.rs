//! Once each job has its pool and nothing else joins them, the pools are problems of their own.

use immstart_core::{
    Certificate, Problem, Question, Schedule, Solution, SolveError, Target, Weights,
};
use immstart_flow::Solver;
use immstart_solve::{SwitchingOff, place_in_pools};

use crate::solve::solve_from;

/// Pools that are solved as one, and the indices of their jobs.
struct Group {
    pools: Vec<usize>,
    jobs: Vec<usize>,
}

/// The answer, if no job can choose between pools that differ.
pub(super) fn without_a_choice(
    problem: &Problem,
    solver: &Solver,
) -> Result<Option<Solution>, SolveError> {
    if is_joined(problem) {
        return Ok(None);
    }
    let (pools, mut groups) = (problem.by_pool(), Vec::<Group>::new());
    for (nth, pool) in pools.iter().enumerate() {
        match groups.iter_mut().find(|group| are_alike(&pools[group.pools[0]], pool)) {
            Some(group) => group.pools.push(nth),
            None => groups.push(Group { pools: vec![nth], jobs: Vec::new() }),
        }
    }
    for index in 0..problem.jobs().len() {
        let mut open = groups.iter_mut().filter(|group| pools[group.pools[0]].can_run(index));
        match (open.next(), open.next()) {
            (Some(only), None) => only.jobs.push(index),
            (None, _) => {}
            _ => return Ok(None),
        }
    }
    let Some((schedule, proofs)) = solve_each(problem, &groups, solver)? else { return Ok(None) };
    let proof =
        Certificate::pools(proofs, Vec::new()).with_multipliers(vec![0.0; problem.targets().len()]);
    solver.certify(problem, schedule, proof).map(Some)
}

/// The best speeds for the pools that the jobs have in `solution`, unless something else joins those.
pub(super) fn in_the_pools_of(
    solution: &Solution,
    solver: &Solver,
) -> Result<Option<Schedule>, SolveError> {
    let (problem, fleet) = (solution.problem(), solution.problem().fleet());
    if is_joined(problem) {
        return Ok(None);
    }
    let mut groups = Vec::from_iter(
        (0..fleet.pools().len()).map(|nth| Group { pools: vec![nth], jobs: Vec::new() }),
    );
    for (index, run) in solution.schedule().runs().enumerate() {
        run.iter().for_each(|run| groups[fleet.section_of(run.machine).position].jobs.push(index));
    }
    match solve_each(problem, &groups, solver) {
        Err(SolveError::Unbounded(_) | SolveError::OutOfTime) => Ok(None),
        found => Ok(found?.map(|it| it.0)),
    }
}

/// Whether a cap, a budget or a target joins the pools.
fn is_joined(problem: &Problem) -> bool {
    problem.fleet().max_power().is_some()
        || matches!(problem.question(), Question::Budget(_))
        || !problem.targets().iter().all(Target::is_deadline)
}

/// Whether two pools take the same jobs at the same costs, each on one unit, so that any job may have any of their machines.
fn are_alike(a: &Problem, b: &Problem) -> bool {
    let kind =
        |it: &Problem| it.pool().resized(1).map(|pool| pool.with_name("").with_classes([""; 0]));
    let all = || 0..a.jobs().len();
    kind(a) == kind(b)
        && all().all(|index| a.can_run(index) == b.can_run(index) && a.units_of(index) == 1)
}

/// The schedule that the `groups` make together, and a proof for each pool; `None` if some group is no problem of its own.
fn solve_each(
    problem: &Problem,
    groups: &[Group],
    solver: &Solver,
) -> Result<Option<(Schedule, Vec<Certificate>)>, SolveError> {
    let pools = problem.by_pool();
    let busy = Vec::from_iter(groups.iter().filter(|group| !group.jobs.is_empty()));
    let own = busy.iter().map(|group| {
        let machines = group.pools.iter().map(|&nth| pools[nth].pool().machines()).sum();
        pools[group.pools[0]].among(&group.jobs, machines)
    });
    let Some(own) = own.collect::<Option<Vec<_>>>() else { return Ok(None) };

    let mut runs = vec![None; problem.jobs().len()];
    let mut proofs = Vec::from_iter(
        pools.iter().map(|pool| among_all(pool, &[], Certificate::prices(Vec::new()))),
    );
    for (group, solution) in
        busy.into_iter().zip(solver.map(own, |own, solver| solve_from(&own, None, solver)))
    {
        let solution = solution?;
        let units = group.pools.iter().scan(0, |end, &nth| {
            *end += pools[nth].pool().units();
            Some((*end, nth))
        });
        let units = Vec::from_iter(units);
        for (&index, run) in group.jobs.iter().zip(solution.schedule().runs()) {
            runs[index] = run.map(|run| {
                (units[units.partition_point(|it| it.0 <= run.machine)].1, run.duration)
            });
        }
        for &nth in &group.pools {
            proofs[nth] = among_all(&pools[nth], &group.jobs, solution.certificate().clone());
        }
    }
    Ok(Some((place_in_pools(problem, &runs).with_best_off_periods(problem), proofs)))
}

/// The `proof` for the jobs at `indices` alone in `pool`, as one for that pool among all jobs and their instants.
fn among_all(pool: &Problem, indices: &[usize], proof: Certificate) -> Certificate {
    let (prices, mut knapsacks, mut given) = match proof {
        Certificate::Knapsacks { prices, knapsacks, values, .. } => (prices, knapsacks, values),
        Certificate::Prices { prices, .. } => (prices, Vec::new(), Vec::new()),
        Certificate::Values { values, .. } => (Vec::new(), Vec::new(), values),
        _ => Default::default(),
    };
    knapsacks.iter_mut().flat_map(|it| &mut it.1).for_each(|item| item.0 = indices[item.0]);
    // At an instant of other jobs, a machine is worth what idling until the next is.
    let (rest, weight) = (pool.rest(), Weights::of(pool, 0.0).energy());
    let (times, mut next) =
        (rest.off.map_or(Vec::new(), |_| pool.jobs().instants()), (pool.horizon(), 0.0));
    let mut values = Vec::from_iter(times.into_iter().rev().map(|time| {
        let idling = (time, next.1 + weight * rest.idle.energy(rest.between(time, next.0)));
        given.pop_if(|it| it.0 == time).inspect(|&own| next = own).unwrap_or(idling)
    }));
    values.reverse();
    Certificate::knapsacks(prices, knapsacks, values)
}
