//! Larger random problems with heavy tails, where no oracle reaches and the certificate is the test.

use immstart_core::{Job, PowerModel, Qos, SolveError, Status};
use immstart_flow::Solver;
use immstart_testkit::Dice;

use crate::{problem, unit_speed};

#[test]
fn wild_scales_are_proved_optimal() {
    let mut solved = 0;
    for seed in 0..120 {
        let dice = &mut Dice::new(seed);
        let (count, machines) = (dice.pick(&[300, 1500, 6000]), dice.pick(&[1, 2, 7, 30, 150]));
        let [gap_spread, work_spread] = [(); 2].map(|()| dice.pick(&[0.0, 1.0, 4.0, 7.0]));
        let mut release = dice.pick(&[0.0, 1e6]);
        let jobs: Vec<Job> = (0..count)
            .map(|_| {
                release += dice.between(-gap_spread, gap_spread).exp() / machines as f64;
                Job::new(release, 1.5 * dice.between(-work_spread, work_spread).exp())
            })
            .collect();

        let mut power = if dice.chance(0.25) {
            PowerModel::builder()
                .levels([(0.5, 0.6), (1.0, 1.5), (3.0, 20.0), (1e9, 1e20)])
                .reference_level(1.0)
        } else {
            PowerModel::builder().alpha(dice.pick(&[3.0, 2.5, 1.3, 5.0])).static_power(0.5)
        };
        if dice.chance(0.3) {
            power = power.idle_power(0.5).wake_energy(dice.pick(&[0.01, 1.0, 100.0]));
        }
        let kind = dice.pick(&[Qos::Flow, Qos::Tardiness, Qos::LateJobs, Qos::Slowdown]);
        let mut objective = unit_speed().with_qos(kind).with_due_factor(1.1);
        if dice.chance(0.3) {
            objective = objective.with_reject_fee(dice.pick(&[3.0, 1e6]));
        }
        match Solver::new().solve(&problem(jobs, machines, power, objective)) {
            Ok(solution) => {
                assert_eq!(
                    solution.status(),
                    Status::Optimal,
                    "seed {seed}: gap {}",
                    solution.gap()
                );
                solved += 1;
            }
            Err(SolveError::Infeasible(_)) => {}
            Err(error) => panic!("seed {seed}: {error}"),
        }
    }
    assert!(solved > 100, "{solved}");
}
