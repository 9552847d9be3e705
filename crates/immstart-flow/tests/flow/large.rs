//! Fleets large enough for sleeping jobs, the tree of lines and dominance. No oracle can solve these, so the checker's
//! proof stands in for one.

use immstart_core::{Job, Objective, PowerBuilder, PowerModel, Qos, SolveError, Status};
use immstart_flow::Engine;
use immstart_testkit::{Dice, Mix, assert_close, random_problem};
use rstest::rstest;

use crate::{optimum, problem, solve, unit_speed};

#[rstest]
fn random_problems_on_hundreds_of_machines_are_proved(#[values(false, true)] switch_off: bool) {
    let proved = (0..60).filter(|&seed| {
        let mix = Mix { jobs: 2500, machines: 400, switch_off, ..Mix::SMALL };
        match solve(Engine::Timeline, &random_problem(seed, mix)) {
            Ok(solution) => {
                assert_eq!(solution.status(), Status::Optimal, "seed {seed}: {}", solution.gap());
                true
            }
            Err(SolveError::Infeasible(_) | SolveError::Unbounded(_)) => false,
            Err(error) => panic!("seed {seed}: {error}"),
        }
    });
    assert!(proved.count() > 30);
}

/// Arrays of equal and nearly equal jobs among single ones, as in a batch log.
pub(crate) fn batch_log(seed: u64, submissions: usize) -> Vec<Job> {
    let (mut dice, mut jobs, mut release) = (Dice::new(seed), Vec::new(), 0.0);
    for _ in 0..submissions {
        release += dice.between(0.01, 2.0);
        let (work, spread) = (dice.between(2.0, 8.3).exp(), dice.pick(&[0.0, 0.02]));
        for _ in 0..if dice.chance(0.2) { dice.count(2, 30) } else { 1 } {
            jobs.push(Job::new(release, work * (1.0 + dice.between(0.0, spread))));
        }
    }
    jobs
}

pub(crate) fn levels() -> PowerBuilder {
    let rows = [(0.5, 0.4), (0.7, 0.6), (1.0, 1.2), (1.3, 2.4), (2.0, 9.0)];
    PowerModel::builder().levels(rows).reference_level(1.0)
}

#[rstest]
#[case::flow(PowerModel::builder(), unit_speed())]
#[case::any_exponent(PowerModel::builder().alpha(2.2).static_power(0.3), unit_speed())]
#[case::fees(PowerModel::builder().max_speed(2.0), unit_speed().with_reject_fee(6000.0))]
#[case::floor(PowerModel::builder().min_speed(0.9), unit_speed().with_qos(Qos::None))]
#[case::tardiness(PowerModel::builder(), unit_speed().with_qos(Qos::Tardiness).with_due_factor(0.9))]
#[case::slowdown(PowerModel::builder(), Objective::default().with_qos(Qos::Slowdown).with_energy_weight(1e-3))]
#[case::late_jobs(
    PowerModel::builder(),
    Objective::default().with_qos(Qos::LateJobs).with_energy_weight(1e-3).with_due_factor(0.9).with_deadline_factor(2.0)
)]
#[case::levels(levels(), unit_speed().with_reject_fee(9000.0))]
#[case::switching_off(levels().idle_power(0.3).wake_energy(5.0), unit_speed().with_reject_fee(9000.0))]
#[case::switching_off_by_law(PowerModel::builder().static_power(0.4).idle_power(0.3).wake_energy(5.0), unit_speed())]
fn arrays_of_long_jobs_are_proved(#[case] power: PowerBuilder, #[case] objective: Objective) {
    optimum(Engine::Timeline, &problem(batch_log(1, 4500), 1400, power, objective));
}

/// Every job would run until the deadline, so searches are wide enough to raise whole sides of the pieces' timeline.
#[test]
fn jobs_that_never_want_to_end_are_proved() {
    let objective = Objective::default().with_qos(Qos::None).with_finish_by(2e4);
    optimum(
        Engine::Timeline,
        &problem(batch_log(2, 12_000), 150, PowerModel::builder(), objective),
    );
}

/// Every job that runs holds the last release, so the 64 that save most by running do, at their free optimum.
#[test]
fn of_nested_jobs_the_shortest_run() {
    let (count, fee) = (20_000, 1e5);
    let jobs = (0..count).map(|nth| Job::new(f64::from(nth), 2.0 * f64::from(count - nth)));
    let power = PowerModel::builder().max_speed(2.0);
    let nested = problem(jobs, 64, power, unit_speed().with_reject_fee(fee));
    // At speed 1 a job costs 1.5 times its work, and the works are 2, 4 and so on to 128.
    let expected = f64::from(count - 64) * fee + 1.5 * 64.0 * 65.0;
    assert_close(optimum(Engine::Timeline, &nested).total(), expected, 1e-13, "nested");
}
