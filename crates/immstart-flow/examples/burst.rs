//! What does a burst of requests cost on four machines, and when would a fifth help most?

use immstart_flow::Solver;
use immstart_flow::model::{Certificate, Fleet, Job, Jobs, Objective, PowerModel, Problem};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let steady = (0..20).map(|second| Job::new(f64::from(second), 1.5));
    let burst = (0..8).map(|nth| Job::new(10.05 + 0.1 * f64::from(nth), 0.5));
    let fleet = Fleet::identical(4, PowerModel::default())?;
    let problem = Problem::new(Jobs::new(steady.chain(burst))?, fleet, Objective::default())?;

    let solution = Solver::new().solve(&problem)?;
    println!("{}: {:.4}", solution.status().name(), solution.total());
    if let Certificate::Prices { prices, .. } = solution.certificate() {
        for (time, price) in prices {
            println!("one more machine at {time:.2} s would save at most {price:.4}");
        }
    }
    Ok(())
}
