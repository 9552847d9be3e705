//! The front of a bursty workload on four machines, and what 10% less energy than recorded costs in delay.

use immstart_pareto::flow::Solver;
use immstart_pareto::model::{Baseline, Budget, Fleet, Job, Jobs, Objective, PowerModel, Problem};
use immstart_pareto::{FrontOptions, front};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Every 20 seconds, six jobs arrive a second apart.
    let job = |nth: u32| Job::new(f64::from(nth / 6 * 20 + nth % 6), f64::from(1 + nth % 5));
    let fleet = Fleet::identical(4, PowerModel::default())?;
    let problem = Problem::new(Jobs::new((0..300).map(job))?, fleet, Objective::default())?;
    let mut solver = Solver::new();

    let front = front(&problem, &FrontOptions::default().with_points(9), &mut solver)?;
    println!("{:>10} {:>10} {:>12}", "flow time", "energy", "p95 latency");
    for point in front.points() {
        let mark = if front.knee() == Some(point) { "  the knee" } else { "" };
        println!("{:10.1} {:10.1} {:12.2}{mark}", point.qos, point.energy, point.latency.p95);
    }

    let recorded = Baseline::of(&problem);
    let budget = Budget::MaxEnergy(0.9 * recorded.energy);
    let thrifty = problem.with_objective(problem.objective().with_budget(budget))?;
    let solution = immstart_pareto::solve(&thrifty, &mut solver)?;
    let delay = 100.0 * (solution.total() / recorded.qos - 1.0);
    println!("10% less energy costs {delay:.1}% more flow time (gap {:.0e})", solution.gap());
    Ok(())
}
