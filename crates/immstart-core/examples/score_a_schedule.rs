//! How good is a schedule made elsewhere? The checker scores it, and any prices bound the optimum.

use immstart_core::{
    Certificate, Fleet, Job, Jobs, Objective, PowerModel, Problem, Run, Schedule, check,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let jobs = Jobs::new([Job::new(0.0, 2.0), Job::new(0.5, 2.0), Job::new(1.0, 2.0)])?;
    let fleet = Fleet::identical(2, PowerModel::default())?;
    let problem = Problem::new(jobs, fleet, Objective::default().with_energy_weight(0.5))?;

    let schedule = Schedule::new(
        [(0, 1.0), (1, 2.0), (0, 2.0)].map(|(machine, duration)| Some(Run::new(machine, duration))),
    );
    for price in [0.0, 1.0, 2.0] {
        let solution =
            check::certify(&problem, schedule.clone(), Certificate::prices(vec![(1.0, price)]))?;
        let (total, bound) = (solution.total(), solution.lower_bound());
        println!(
            "at price {price}: total {total}, lower bound {bound:.6}, {}",
            solution.status().name()
        );
    }
    Ok(())
}
