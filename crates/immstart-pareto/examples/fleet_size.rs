//! How many machines are worth their price, for a burst of jobs?

use immstart_pareto::flow::Solver;
use immstart_pareto::model::{Fleet, Job, Jobs, Objective, PowerModel, Problem};
use immstart_pareto::{FleetOptions, fleet};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let jobs = Jobs::new((0..12).map(|nth| Job::new(f64::from(nth), 5.0)))?;
    let power = PowerModel::builder().max_speed(2.0).build()?;
    let problem = Problem::new(jobs, Fleet::identical(1, power)?, Objective::default())?;
    let options = FleetOptions::new().with_sizes(1..=7).with_machine_cost(6.0);
    let sweep = fleet(&problem, &options, &mut Solver::new())?;
    for size in sweep.sizes() {
        let note = if sweep.best() == Some(size) { "  <- best" } else { "" };
        match size.total_with_machines {
            Some(total) => println!("{} machines: {total:.2}{note}", size.machines),
            None => println!("{} machines: infeasible", size.machines),
        }
    }
    Ok(())
}
