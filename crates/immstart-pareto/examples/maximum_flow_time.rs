//! The worst wait against energy: in a sum, and with a budget on either.

use immstart_pareto::flow::Solver;
use immstart_pareto::model::{Budget, Fleet, Job, Jobs, Objective, PowerModel, Problem, Qos};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let jobs = [(0.0, 6.0), (1.0, 2.0), (2.0, 3.0), (4.0, 2.0)];
    let jobs = Jobs::new(jobs.map(|(release, work)| Job::new(release, work)))?;
    let fleet = Fleet::identical(2, PowerModel::default())?;
    let sum = Objective::default().with_qos(Qos::MaxFlowTime).with_energy_weight(0.5);
    for (question, objective) in [
        ("worst wait + energy / 2", sum),
        ("no wait above 3 s", sum.with_budget(Budget::MaxQos(3.0))),
        ("at most 21 units of energy", sum.with_budget(Budget::MaxEnergy(21.0))),
    ] {
        let problem = Problem::new(jobs.clone(), fleet.clone(), objective)?;
        let solution = immstart_pareto::solve(&problem, &mut Solver::new())?;
        let (totals, status) = (solution.totals(), solution.status().name());
        println!(
            "{question}: worst wait {:.3}, energy {:.3} ({status})",
            totals.qos, totals.energy
        );
    }
    Ok(())
}
