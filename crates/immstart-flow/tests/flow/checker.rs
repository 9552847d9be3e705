//! The checker against spoilt schedules and false certificates.

use immstart_core::check::{self, Violation};
use immstart_core::{Certificate, Job, OffPeriod, PowerModel, Problem, Run, Schedule, Status};
use immstart_flow::Engine;
use immstart_testkit::{Dice, Mix, least_total, random_problem};
use rstest::rstest;

use crate::{optimum, problem, solve, unit_speed};

fn crowded() -> Problem {
    let jobs = [Job::new(0.0, 2.0), Job::new(0.5, 2.0).with_deadline(3.0), Job::new(1.0, 2.0)];
    problem(jobs, 2, PowerModel::builder().max_speed(8.0), unit_speed())
}

#[test]
fn each_broken_constraint_is_named() {
    let fault = |runs: [Option<(usize, f64)>; 3]| {
        check::evaluate(
            &crowded(),
            &Schedule::new(
                runs.map(|run| run.map(|(machine, duration)| Run::new(machine, duration))),
            ),
        )
    };
    let (first, second, third) = (Some((0, 1.0)), Some((1, 2.0)), Some((0, 2.0)));
    assert_eq!(fault([first, second, third]).unwrap().total, 11.0);
    assert!(matches!(
        fault([Some((0, 1.0_f64.next_up())), second, third]),
        Err(Violation::Overlap { .. })
    ));
    assert!(matches!(fault([first, Some((1, 2.6)), third]), Err(Violation::Deadline { .. })));
    assert!(matches!(fault([Some((0, 0.2)), second, third]), Err(Violation::Speed { .. })));
    assert!(matches!(fault([Some((0, f64::NAN)), second, third]), Err(Violation::Speed { .. })));
    assert!(matches!(fault([first, None, third]), Err(Violation::Dropped { .. })));
    assert!(matches!(fault([first, second, Some((2, 2.0))]), Err(Violation::NoSuchMachine { .. })));
}

#[rstest]
#[case::during_a_job(0.5, 9.0)]
#[case::into_the_next_job(2.0, 10.5)]
#[case::past_the_last_release(11.0, 12.0)]
fn a_machine_is_off_only_between_jobs(#[case] from: f64, #[case] to: f64) {
    let power = PowerModel::builder().static_power(1.0).idle_power(1.0).wake_energy(2.0);
    let problem = problem([Job::new(0.0, 1.0), Job::new(10.0, 1.0)], 1, power, unit_speed());
    let with = |from, to| {
        check::evaluate(
            &problem,
            &Schedule::new([Some(Run::new(0, 1.0)); 2])
                .with_off_periods(vec![OffPeriod::new(0, from, to)]),
        )
    };
    assert_eq!(
        with(2.0, 9.0).map(|totals| (totals.idle_energy, totals.wake_energy)),
        Ok((2.0, 2.0))
    );
    assert!(matches!(with(from, to), Err(Violation::OffPeriod { .. })));
}

#[test]
fn false_prices_prove_nothing() {
    let schedule = optimum(Engine::Timeline, &crowded()).schedule().clone();
    let status = |prices: &[(f64, f64)]| {
        check::certify(&crowded(), schedule.clone(), Certificate::prices(prices.to_vec()))
            .map(|solution| solution.status())
    };
    assert_eq!(status(&[(1.0, 2.0)]), Ok(Status::Optimal));
    assert_eq!(status(&[]), Ok(Status::Feasible));
    assert_eq!(status(&[(1.0, 500.0)]), Ok(Status::Feasible));
    assert!(matches!(status(&[(1.0, -2.0)]), Err(Violation::Certificate { .. })));
    assert!(matches!(status(&[(1.0, 1.0), (1.0, 1.0)]), Err(Violation::Certificate { .. })));
}

/// The schedule is for a dearer energy, so that a bound which followed it would be too high.
#[rstest]
fn no_certificate_bounds_above_the_true_optimum(#[values(false, true)] switch_off: bool) {
    let mut weakened = 0;
    for seed in 0..400 {
        let problem = random_problem(seed, Mix { switch_off, ..Mix::SMALL });
        let other = problem.with_objective(problem.objective().with_energy_weight(7.0)).unwrap();
        let (Ok(best), Ok(worse)) =
            (solve(Engine::Timeline, &problem), solve(Engine::Timeline, &other))
        else {
            continue;
        };
        let mut dice = Dice::new(seed);
        let size = dice.pick(&[0.01, 1.0, 1e17]);
        let mut spoil = |&(time, value): &(f64, f64)| (time, value + size * dice.between(0.0, 1.0));
        let certificate = match best.certificate() {
            Certificate::Prices { prices, .. } => {
                Certificate::prices(prices.iter().map(spoil).collect())
            }
            Certificate::Values { values, .. } => {
                Certificate::values(values.iter().map(&mut spoil).collect())
            }
            other => unreachable!("{other:?}"),
        };
        let bound =
            check::certify(&problem, worse.schedule().clone(), certificate).unwrap().lower_bound();
        let least = least_total(&problem);
        assert!(bound <= least + 1e-9 * least.abs().max(1.0), "seed {seed}: {bound} > {least}");
        weakened += usize::from(bound < least - 1e-6);
    }
    assert!(weakened > 40, "{weakened}");
}
