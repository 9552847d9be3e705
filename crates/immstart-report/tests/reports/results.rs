//! Results to draw.

use immstart_core::*;
use immstart_flow::Solver;
use immstart_results::{Comparison, FleetSize, FleetSweep, Front, FrontPoint, PolicyScore};
use immstart_testkit::problem_of;

pub(crate) fn problem(jobs: impl IntoIterator<Item = Job>, machines: usize) -> Problem {
    problem_of(Jobs::new(jobs).unwrap(), machines, PowerModel::default(), Objective::default())
}

/// Four jobs on two machines, of which the second must hurry.
pub(crate) fn crowded() -> Problem {
    let jobs = [(0.0, 40.0), (5.0, 20.0), (12.0, 30.0), (60.0, 6.0)];
    problem(jobs.map(|(release, work)| Job::new(release, work)), 2)
}

pub(crate) fn solve(problem: &Problem) -> Solution {
    Solver::new().solve(problem).unwrap()
}

pub(crate) fn front(problem: &Problem, weights: &[f64]) -> Front {
    let point = |&weight: &f64| {
        let objective = problem.objective().with_energy_weight(weight);
        FrontPoint::of(&solve(&problem.with_objective(objective).unwrap()), Some(weight))
    };
    Front::sampled(problem.clone(), weights.iter().map(point).collect(), None)
}

pub(crate) fn sweep(problem: &Problem, most: usize, machine_cost: f64) -> FleetSweep {
    let size = |machines| match Solver::new().solve(&problem.with_machines(machines).unwrap()) {
        Ok(solution) => FleetSize::of(&solution, machine_cost * machines as f64),
        Err(_) => FleetSize::infeasible(machines),
    };
    FleetSweep::new(problem.clone(), (1..=most).map(size).collect(), machine_cost)
}

/// The optimum beside a policy that is infeasible and one, called `name`, that runs every job at `speed`.
pub(crate) fn comparison(problem: &Problem, name: &str, speed: f64) -> Comparison {
    let optimum = solve(problem);
    let runs = problem.jobs().works().iter().map(|work| Some(Run::new(0, work / speed)));
    let schedule = Schedule::new(runs);
    let totals = check::evaluate(problem, &schedule).unwrap();
    let policies = vec![
        PolicyScore::infeasible("recorded", problem, "1 job finds no machine"),
        PolicyScore::feasible(name, &optimum, &totals, &schedule),
    ];
    Comparison::new(optimum, policies)
}
