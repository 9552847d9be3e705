//! The engine against brute force, and the checker against false claims.

mod checker;
mod oracle;
mod scaling;

use immstart_core::{Instance, Job, Jobs, PowerModel, Problem, Qos, Solution};
use immstart_solve::Control;
use immstart_testkit::{Dice, poisson_jobs};

fn solve(problem: &Problem) -> Solution {
    immstart_widths::solve(problem, &Control::new()).unwrap()
}

/// A busy cluster of `16·scale` machines, on which jobs may run at half speed or be turned away.
fn cluster(seed: u64, jobs: usize, scale: usize) -> Instance {
    let mut dice = Dice::new(seed);
    let widen = |job: Job| job.with_width(scale * dice.pick(&[1, 1, 2, 3, 4, 8, 13]));
    let mut instance =
        Instance::new(Jobs::new(poisson_jobs(seed, jobs, 2.0).iter().map(widen)).unwrap());
    instance.machines = Some(16 * scale);
    instance.objective = instance.objective.with_qos(Qos::None).with_reject_fee_factor(2.0);
    instance.power = PowerModel::builder().min_speed(0.5).max_speed(1.0).build().unwrap();
    instance
}
