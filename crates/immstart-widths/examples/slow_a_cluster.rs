//! What would slowing down save on eight nodes, if no job may wait?

use immstart_widths::model::{Baseline, Control, Instance, Job, Jobs, PowerModel, Qos};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let log = [(0.0, 600.0, 4), (100.0, 300.0, 3), (500.0, 900.0, 2), (700.0, 200.0, 5)];
    let jobs = log.map(|(start, seconds, nodes)| Job::new(start, seconds).with_width(nodes));
    let mut instance = Instance::new(Jobs::new(jobs)?);
    instance.objective = instance.objective.with_qos(Qos::None);
    instance.power =
        PowerModel::builder().levels([(1.6, 120.0), (2.0, 170.0), (2.4, 240.0)]).build()?;

    let problem = instance.problem_on(8)?;
    let solution = immstart_widths::solve(&problem, &Control::new())?;
    let saving = 1.0 - solution.total() / Baseline::of(&problem).energy;
    println!("{:.1}% less energy, with a gap of {:.1e}", 100.0 * saving, solution.gap());
    Ok(())
}
