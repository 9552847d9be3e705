//! What does less energy cost in delay, on a synthetic trace?

use std::error::Error;
use std::io::{self, Write};

use immstart::{Baseline, BudgetShare, Workload};

fn main() -> Result<(), Box<dyn Error>> {
    let problem = Workload::new(2000, 16).with_load(0.6).generate()?.problem()?;
    let baseline = Baseline::of(&problem);
    for percent in [90.0, 70.0, 50.0] {
        let budget = BudgetShare::Energy(percent / 100.0).of(&problem)?;
        let solution =
            immstart::solve(&problem.with_objective(problem.objective().with_budget(budget))?)?;
        let delay = 100.0 * (solution.total() / baseline.qos - 1.0);
        writeln!(
            io::stdout(),
            "{percent}% of the energy: {delay:+.1}% flow time (gap {:.0e})",
            solution.gap()
        )?;
    }
    Ok(())
}
