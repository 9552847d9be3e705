//! What did two jobs cost as they were recorded, on a 400 W machine at 0.25 for a kWh?

use immstart_results::Baseline;
use immstart_results::model::{Instance, Job, Jobs, PowerModel, Signal};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut instance = Instance::new(Jobs::new([Job::new(0.0, 3600.0), Job::new(7200.0, 1800.0)])?);
    instance.power = PowerModel::builder().levels([(1.0, 400.0)]).idle_power(100.0).build()?;
    instance.supply.tariff = Some(Signal::constant(0.25)?);
    println!("{:#?}", Baseline::of(&instance.problem_on(1)?));
    Ok(())
}
