//! What can each job do? Lowers a problem of two jobs with two speeds, and prints their modes.

use immstart_solve::lowering::Lowered;
use immstart_solve::model::{Instance, Job, Jobs, PowerModel, Weights};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut instance = Instance::new(Jobs::new([Job::new(0.0, 10.0), Job::new(15.0, 10.0)])?);
    instance.power = PowerModel::builder().levels([(1.0, 30.0), (2.0, 100.0)]).build()?;
    let problem = instance.problem_on(2)?;
    let lowered = Lowered::of(&problem, &[Weights::new(0.0, 1.0)], &[])?;
    for job in &lowered.jobs {
        for (position, mode) in lowered.modes_of(job) {
            let duration = lowered.durations[position as usize];
            println!("job {}: {duration} s for {} J", job.index, mode.energy);
        }
    }
    Ok(())
}
