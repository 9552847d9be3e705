use std::ops::Range;

use immstart_core::check::{Violation, certify, evaluate};
use immstart_core::{
    Certificate, Infeasibility, Instance, Job, Jobs, OffPeriod, PowerModel, Problem, Schedule,
    SolveError,
};
use immstart_testkit::{Dice, Mix, least_wide_total, random_problem, widened};

/// Two jobs that overlap, on five machines that can switch off.
fn pair() -> Problem {
    let jobs = [Job::new(0.0, 4.0).with_width(3), Job::new(2.0, 4.0).with_width(2)];
    let mut instance = Instance::new(Jobs::new(jobs).unwrap());
    instance.power = PowerModel::builder()
        .levels([(1.0, 9.0)])
        .idle_power(5.0)
        .wake_energy(1.0)
        .build()
        .unwrap();
    instance.problem_on(5).unwrap()
}

/// Each job holds two ranges, of which one may be empty.
fn holding(held: [[Range<usize>; 2]; 2]) -> Schedule {
    Schedule::holding(held.map(|ranges| Some((ranges, 4.0))))
}

#[test]
fn a_shared_machine_and_a_wrong_width_are_refused() {
    let fault = |held| evaluate(&pair(), &holding(held)).err();
    assert_eq!(fault([[0..2, 4..5], [2..4, 0..0]]), None);
    assert!(matches!(
        fault([[0..2, 4..5], [3..5, 0..0]]),
        Some(Violation::Overlap { machine: 4, .. })
    ));
    assert!(matches!(
        fault([[0..2, 1..2], [3..5, 0..0]]),
        Some(Violation::Overlap { machine: 1, .. })
    ));
    assert!(matches!(
        fault([[0..2, 0..0], [3..5, 0..0]]),
        Some(Violation::Width { held: 2, needed: 3, .. })
    ));
    assert!(matches!(
        fault([[0..3, 0..0], [4..6, 0..0]]),
        Some(Violation::NoSuchMachine { machine: 5, .. })
    ));
}

#[test]
fn every_machine_of_an_off_period_must_be_free() {
    let off = |first, machines| {
        let period = OffPeriod::new(first, 0.0, 2.0).with_machines(machines);
        evaluate(&pair(), &holding([[0..3, 0..0], [3..5, 0..0]]).with_off_periods(vec![period]))
    };
    let energies = |first, machines| {
        off(first, machines).map(|totals| (totals.idle_energy, totals.wake_energy))
    };
    assert_eq!((energies(3, 2), energies(4, 1)), (Ok((0.0, 2.0)), Ok((10.0, 1.0))));
    for (first, machines) in [(2, 2), (3, 3), (3, 0)] {
        assert!(matches!(off(first, machines), Err(Violation::OffPeriod { .. })));
    }
}

#[test]
fn a_job_wider_than_the_fleet_is_named() {
    let refusal =
        immstart_widths::solve(&pair().with_machines(2).unwrap(), &Default::default()).unwrap_err();
    assert!(matches!(
        refusal,
        SolveError::Infeasible(Infeasibility::TooWide { width: 3, least_machines: 5, .. })
    ));
}

#[test]
fn false_prices_only_weaken_the_bound() {
    let mut checked = 0;
    for seed in 0..200 {
        let narrow = random_problem(seed, Mix { jobs: 6, switch_off: seed % 2 == 1, ..Mix::SMALL });
        let problem = widened(&narrow, seed, 4);
        let Ok(solution) = immstart_widths::solve(&problem, &Default::default()) else { continue };
        let Certificate::Knapsacks { values, .. } = solution.certificate() else {
            panic!("seed {seed}")
        };
        let (optimum, mut dice) = (least_wide_total(&problem), Dice::new(seed));
        let mut times = problem.jobs().releases().to_vec();
        times.sort_by(f64::total_cmp);
        times.dedup();
        for size in [0.01, 0.3, 3.0, 1e18] {
            let mut price = || size * dice.between(-1.0, 1.0).max(0.0);
            let prices = times.iter().map(|&time| (time, price())).collect();
            let own =
                |&time: &f64| (time, (0..problem.jobs().len()).map(|job| (job, price())).collect());
            let knapsacks = times.iter().map(own).collect();
            let values =
                values.iter().map(|&(time, value)| (time, value + price() - price())).collect();
            let forged = Certificate::knapsacks(prices, knapsacks, values);
            let bound =
                certify(&problem, solution.schedule().clone(), forged).unwrap().lower_bound();
            assert!(
                bound <= optimum + 1e-8 * optimum.abs(),
                "seed {seed}: {bound} is above {optimum}"
            );
            checked += 1;
        }
    }
    assert!(checked > 400, "{checked}");
}

#[test]
fn a_malformed_certificate_is_refused() {
    let values = vec![(0.0, 0.0), (2.0, 0.0)];
    for (prices, knapsacks) in [
        (vec![(1.0, 1.0)], vec![]),
        (vec![], vec![(2.0, vec![(0, -1.0)])]),
        (vec![], vec![(2.0, vec![(2, 1.0)])]),
        (vec![], vec![(2.0, vec![]), (0.0, vec![])]),
    ] {
        let certificate = Certificate::knapsacks(prices, knapsacks, values.clone());
        let verdict = certify(&pair(), holding([[0..3, 0..0], [3..5, 0..0]]), certificate);
        assert!(matches!(verdict, Err(Violation::Certificate { .. })));
    }
}
