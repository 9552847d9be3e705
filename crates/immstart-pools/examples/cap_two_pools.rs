//! What does a cap on power cost a fleet of new and old nodes?

use immstart_pools::model::{
    Fleet, Job, Jobs, ModelError, Objective, Pool, PowerModel, Problem, Weights, check,
};
use immstart_pools::solving::{Effort, Runtime};

fn pool(name: &str, machines: usize, speed: f64) -> Result<Pool, ModelError> {
    let power = PowerModel::builder().levels([(1.2, 120.0), (2.4, 300.0)]).idle_power(50.0);
    Ok(Pool::new(machines, power.speed(speed).build()?)?.with_name(name))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let log = [(0.0, 600.0), (100.0, 300.0), (150.0, 900.0), (700.0, 200.0)];
    let jobs = Jobs::new(log.map(|(start, seconds)| Job::new(start, seconds)))?;
    let fleet = Fleet::of_pools(vec![pool("new", 1, 1.5)?, pool("old", 3, 1.0)?])?;

    for cap in [1200.0, 700.0] {
        let objective = Objective::default().with_energy_weight(0.001);
        let problem = Problem::new(jobs.clone(), fleet.clone().with_max_power(cap), objective)?;
        let aim = Weights::of(&problem, 0.0).into();
        let attempt = immstart_pools::attempt(&problem, &aim, Effort::Full, &Runtime::default())?;
        let schedule = attempt.schedule.map_err(|_| "no schedule was found")?;
        let solution = check::certify(&problem, schedule, attempt.certificate)?;
        println!("under {cap} W the jobs take {:.0} s in all", solution.totals().qos);
    }
    Ok(())
}
