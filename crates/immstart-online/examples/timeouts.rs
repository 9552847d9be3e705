//! How long should a server idle before it switches off? Plays one day of requests under several timeouts.

use immstart_online::model::{Fleet, Job, Jobs, Objective, PowerModel, Problem};
use immstart_online::{Decision, WithTimeout, simulate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Every hour, a burst of twenty one-minute jobs that arrive ever further apart.
    let burst =
        |hour: u32| (0..20).map(move |nth| Job::new(f64::from(hour * 3600 + 4 * nth * nth), 60.0));
    let jobs = Jobs::new((0..24).flat_map(burst))?;
    let server = PowerModel::builder().static_power(100.0).dynamic_power(90.0).idle_power(95.0);
    let fleet = Fleet::identical(6, server.wake_energy(15_000.0).off_power(5.0).build()?)?;
    let problem = Problem::new(jobs, fleet, Objective::default())?;

    for seconds in [0.0, 30.0, 120.0, 600.0, f64::INFINITY] {
        let played = simulate(&problem, &mut WithTimeout::new(Decision::Speed(1.0), seconds));
        println!("timeout {seconds:>4} s: {:5.2} kWh", played.totals()?.energy / 3.6e6);
    }
    Ok(())
}
