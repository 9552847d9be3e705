//! What does each second of delay buy? Least energy on one machine under several budgets.

use immstart_kkt::model::{Budget, Fleet, Job, Jobs, Objective, PowerModel, Problem};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let jobs = Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 1.0), Job::new(5.0, 3.0)])?;
    let fleet = Fleet::identical(1, PowerModel::builder().max_speed(3.0).build()?)?;
    for flow_time in [1.0, 3.0, 5.0, 9.0] {
        let objective = Objective::default().with_budget(Budget::MaxQos(flow_time));
        match immstart_kkt::solve(&Problem::new(jobs.clone(), fleet.clone(), objective)?) {
            Ok(solution) => println!(
                "flow time {flow_time}: energy {:.2} ({}), falling by {:.2} for each further second",
                solution.total(),
                solution.status().name(),
                solution.certificate().multiplier(),
            ),
            Err(error) => println!("flow time {flow_time}: {error}"),
        }
    }
    Ok(())
}
