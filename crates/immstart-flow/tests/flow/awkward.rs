//! The paper's errata, gaps and traps, and numbers that strain floats.

use immstart_core::{Infeasibility, Job, Objective, PowerModel, Qos, SolveError, Unboundedness};
use immstart_flow::{Engine, Network};
use immstart_testkit::{assert_close, least_total, poisson_jobs};
use rstest::rstest;

use crate::{ENGINES, optimum, problem, solve, unit_speed};

fn durations(solution: &immstart_core::Solution) -> Vec<f64> {
    solution.schedule().runs().map(|run| run.unwrap().duration).collect()
}

#[test]
fn erratum_1_a_job_that_cannot_be_late_fills_its_window() {
    let jobs = [Job::new(0.0, 1.0).with_due(9.0), Job::new(6.0, 1.0).with_due(8.0)];
    let problem = problem(jobs, 1, PowerModel::builder(), unit_speed().with_qos(Qos::Tardiness));
    ENGINES
        .into_iter()
        .for_each(|engine| assert_eq!(durations(&optimum(engine, &problem)), [6.0, 2.0]));
}

#[test]
fn erratum_2_the_last_window_counts_from_the_release() {
    let problem =
        problem([Job::new(10.0, 4.0).with_deadline(12.0)], 1, PowerModel::builder(), unit_speed());
    ENGINES.into_iter().for_each(|engine| assert_eq!(optimum(engine, &problem).total(), 10.0));
}

#[rstest]
fn gap_5_an_optimum_that_is_only_a_limit_is_reported(
    #[values(Engine::Timeline, Engine::Network)] engine: Engine,
) {
    let jobs = || [Job::new(0.0, 1.0), Job::new(2.0, 1.0).with_id("last")];
    let (free_delay, free_energy) =
        (Objective::default().with_qos(Qos::None), Objective::default().with_energy_weight(0.0));
    let plan = |power, objective| {
        solve(engine, &problem(jobs(), 1, power, objective)).map(|solution| solution.total())
    };
    let law = PowerModel::builder;
    assert!(
        matches!(plan(law(), free_delay), Err(SolveError::Unbounded(Unboundedness::EverSlower { id, .. })) if id == "last")
    );
    assert!(matches!(
        plan(law(), free_energy),
        Err(SolveError::Unbounded(Unboundedness::EverFaster { .. }))
    ));
    assert_eq!(plan(law().min_speed(0.5), free_delay), Ok(0.5));
    assert_eq!(plan(law().max_speed(4.0), free_energy), Ok(0.5));
}

#[test]
fn a_rejection_that_ties_with_a_limit_is_taken() {
    let problem = problem(
        [Job::new(0.0, 1.0).with_reject_fee(0.0)],
        1,
        PowerModel::builder(),
        Objective::default().with_qos(Qos::None),
    );
    ENGINES
        .into_iter()
        .for_each(|engine| assert_eq!(optimum(engine, &problem).totals().rejected_jobs, 1));
}

#[rstest]
fn gap_6_ties_spare_machines_and_early_due_dates(
    #[values(Engine::Timeline, Engine::Network)] engine: Engine,
) {
    let tied = || (0..3).map(|_| Job::new(5.0, 2.0).with_due(4.0));
    let on = |machines, objective| {
        solve(engine, &problem(tied(), machines, PowerModel::builder(), objective))
    };
    let Err(SolveError::Infeasible(Infeasibility::Crowded {
        instant, jobs, least_machines, ..
    })) = on(2, unit_speed())
    else {
        panic!("three jobs at one instant need three machines")
    };
    assert_eq!((instant, jobs.len(), least_machines), (5.0, 3, 3));
    assert_eq!(on(50, unit_speed()).unwrap().total(), 9.0);
    assert_eq!(on(3, unit_speed().with_qos(Qos::Tardiness)).unwrap().total(), 12.0);
    assert_eq!(on(2, unit_speed().with_reject_fee(7.0)).unwrap().total(), 13.0);
}

#[test]
fn trap_7_costs_from_1e_minus_12_to_1e18_keep_every_job() {
    let small = || {
        [
            (10.0, 3e-12),
            (10.0 + 1e-12, 1e-12),
            (10.0 + 2e-12, 2e-12),
            (20.0, 2.0),
            (20.5, 1.0),
            (21.0, 3.0),
        ]
    };
    let small = || small().into_iter().map(|(release, work)| Job::new(release, work));
    let burst = [Job::new(0.0, 100.0), Job::new(1e-7, 100.0), Job::new(7e-7, 1.0)];
    let whole = problem(burst.into_iter().chain(small()), 2, PowerModel::builder(), unit_speed());
    for engine in ENGINES {
        let solution = optimum(engine, &whole);
        assert!(solution.total() > 1e18);
        assert_close(solution.total(), least_total(&whole), 1e-12, engine);
    }
    // The total cannot show whether the small jobs are right. Far from the burst they must be as if alone.
    let late = problem(
        small().map(|job| Job::new(job.release() - 900.0, job.work())),
        2,
        PowerModel::builder(),
        unit_speed(),
    );
    let after =
        [Job::new(-2000.0, 100.0), Job::new(-2000.0 + 1e-7, 100.0), Job::new(-2000.0 + 7e-7, 1.0)];
    let both = problem(
        after.into_iter().chain(late.jobs().iter()),
        2,
        PowerModel::builder(),
        unit_speed(),
    );
    assert_eq!(
        durations(&optimum(Engine::Timeline, &both))[3..],
        durations(&optimum(Engine::Timeline, &late))
    );
}

#[test]
fn a_cost_that_overflows_is_an_error() {
    let problem = problem(
        [Job::new(0.0, 1e90), Job::new(1e-90, 1.0)],
        1,
        PowerModel::builder(),
        unit_speed(),
    );
    ENGINES.into_iter().for_each(|engine| {
        assert!(matches!(solve(engine, &problem), Err(SolveError::NotFinite { .. })), "{engine}")
    });
}

#[rstest]
#[case::shifted(1.0, 1_048_576.0)]
#[case::microseconds(1e-6, 0.0)]
#[case::years(3e7, 0.0)]
fn a_change_of_clock_scales_the_total(
    #[case] scale: f64,
    #[case] shift: f64,
    #[values(false, true)] switches_off: bool,
) {
    let total = |scale: f64, shift: f64| {
        // On a binary grid the shift is exact.
        let jobs = poisson_jobs(3, 600, 9.0);
        let jobs = jobs.iter().map(|job| {
            Job::new(
                (job.release() * 1e9).round() / 1_073_741_824.0 * scale + shift,
                job.work() * scale,
            )
        });
        let power = PowerModel::builder().static_power(0.5).idle_power(0.4);
        let power = if switches_off { power.wake_energy(0.05 * scale) } else { power };
        optimum(Engine::Timeline, &problem(jobs, 8, power, unit_speed())).total()
    };
    assert_close(total(scale, shift), scale * total(1.0, 0.0), 1e-10, ());
}

#[rstest]
fn extreme_wake_energies_give_the_ordinary_optimum(
    #[values(Engine::Timeline, Engine::Network)] engine: Engine,
) {
    let jobs = poisson_jobs(5, 200, 4.0);
    let total = |power: immstart_core::PowerBuilder| {
        optimum(engine, &problem(jobs.iter(), 6, power.static_power(1.0), unit_speed())).total()
    };
    let idling = |watts| PowerModel::builder().idle_power(watts);
    assert_close(
        total(idling(0.8).off_power(0.1).wake_energy(1e15)),
        total(idling(0.8)),
        1e-12,
        (),
    );
    assert_close(total(idling(0.8).off_power(0.1).wake_energy(0.0)), total(idling(0.1)), 1e-12, ());
}

#[test]
fn network_h_refuses_too_many_jobs_and_draws_ids_as_text() {
    let large = problem(
        poisson_jobs(1, Network::JOB_LIMIT + 1, 1.0).iter(),
        4,
        PowerModel::builder(),
        unit_speed(),
    );
    assert!(solve(Engine::Network, &large).unwrap_err().to_string().contains("timeline"));
    let small = problem(
        [Job::new(0.0, 1.0).with_id("a\"];\n\\N&lt;")],
        1,
        PowerModel::builder(),
        unit_speed(),
    );
    assert!(
        Network::new(&small)
            .unwrap()
            .dot()
            .to_string()
            .contains(r#"[label="A a\"]; \\N&amp;lt;"];"#)
    );
}
