//! Theorem 3: the optimum for every size of fleet.

use std::time::Duration;

use immstart_core::{
    Budget, Infeasibility, Job, Jobs, Objective, PowerBuilder, PowerModel, Problem, Qos, SolveError,
};
use immstart_flow::{Control, Solver};
use immstart_pareto::{FleetOptions, fleet};
use immstart_results::{FleetSweep, SizeStatus};
use immstart_testkit::{Mix, assert_close, least_total, poisson_jobs, problem_of, random_problem};
use rstest::rstest;

/// Four jobs of work 4, one each second but for the first two, which tie. Left alone, each runs at speed 1.
fn staircase(power: PowerBuilder) -> Problem {
    let jobs = Jobs::new([0.0, 0.0, 1.0, 2.0].map(|release| Job::new(release, 4.0))).unwrap();
    problem_of(jobs, 1, power.build().unwrap(), Objective::default().with_energy_weight(0.5))
}

fn sweep(problem: &Problem, options: &FleetOptions) -> Result<FleetSweep, SolveError> {
    fleet(problem, options, &mut Solver::new())
}

fn totals(sweep: &FleetSweep) -> Vec<(usize, Option<f64>)> {
    sweep.sizes().iter().map(|size| (size.machines, size.total)).collect()
}

#[rstest]
fn every_size_agrees_with_enumeration(#[values(false, true)] switch_off: bool) {
    let mut compared = 0;
    for seed in 0..150 {
        let problem = random_problem(seed, Mix { jobs: 6, switch_off, ..Mix::SMALL });
        let sweep =
            match sweep(&problem, &FleetOptions::new().with_sizes(1..=6).with_machine_cost(0.3)) {
                Ok(sweep) => sweep,
                Err(SolveError::Unbounded(_)) => continue,
                Err(error) => {
                    assert_eq!(
                        least_total(&problem.with_machines(6).unwrap()),
                        f64::INFINITY,
                        "{seed}: {error}"
                    );
                    continue;
                }
            };
        let mut cheapest = f64::INFINITY;
        for size in sweep.sizes() {
            let least = least_total(&problem.with_machines(size.machines).unwrap());
            assert_close(size.total.unwrap_or(f64::INFINITY), least, 1e-9, (seed, size));
            assert_ne!(size.status, SizeStatus::Feasible, "{seed} {size:?}");
            cheapest = cheapest.min(least + 0.3 * size.machines as f64);
            compared += 1;
        }
        // Left to choose its sizes, the sweep must not stop short of the best.
        let chosen = self::sweep(&problem, &FleetOptions::new().with_machine_cost(0.3)).unwrap();
        for sweep in [sweep, chosen] {
            assert_close(sweep.best().unwrap().total_with_machines.unwrap(), cheapest, 1e-9, seed);
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn sizes_run_from_the_least_feasible_to_where_more_stop_helping() {
    let sweep = sweep(&staircase(PowerModel::builder()), &FleetOptions::new()).unwrap();
    assert_eq!(totals(&sweep), [(2, Some(55.0)), (3, Some(28.0)), (4, Some(24.0))]);
    assert_eq!((sweep.best(), sweep.is_complete()), (None, true));
}

#[test]
fn machine_costs_need_not_be_convex() {
    let best = |totals: [f64; 5]| {
        let sweep = sweep(
            &staircase(PowerModel::builder()),
            &FleetOptions::new().with_machine_costs(totals),
        )
        .unwrap();
        assert_eq!((sweep.sizes().len(), sweep.sizes()[0].status), (5, SizeStatus::Infeasible));
        sweep.best().unwrap().machines
    };
    assert_eq!(best([0.0, 0.0, 50.0, 50.0, 50.0]), 2);
    assert_eq!(best([0.0, 9.0, 50.0, 50.0, 20.0]), 5);
    assert_eq!(best([0.0, 9.0, 50.0, 20.0, 20.0]), 4);
}

#[test]
fn with_idle_power_a_larger_fleet_costs_more() {
    let problem = staircase(PowerModel::builder().static_power(1.0).idle_power(1.0));
    let sweep = sweep(&problem, &FleetOptions::new().with_sizes(2..=9).with_step(2)).unwrap();
    let [_, four, six, _] = totals(&sweep)[..] else { panic!("not four sizes") };
    assert_eq!((sweep.best().unwrap().machines, six.0), (4, 6));
    assert_close(
        six.1.unwrap() - four.1.unwrap(),
        2.0,
        1e-12,
        "two machines idle for 2 s at weight 1/2",
    );
}

#[rstest]
#[case::budget(Objective::default().with_budget(Budget::MaxQos(16.0)), 16.0)]
#[case::maximum(Objective::default().with_qos(Qos::MaxFlowTime).with_energy_weight(0.125), 6.0)]
fn budgets_and_maxima_are_swept_too(#[case] objective: Objective, #[case] least: f64) {
    let problem = staircase(PowerModel::builder()).with_objective(objective).unwrap();
    let totals = totals(&sweep(&problem, &FleetOptions::new()).unwrap());
    assert!(totals.len() == 3 && totals.is_sorted_by(|a, b| a.1 > b.1), "{totals:?}");
    assert_close(totals[2].1.unwrap(), least, 1e-9, "four machines");
}

#[test]
fn a_long_sweep_matches_single_solves_on_any_number_of_threads() {
    let problem =
        problem_of(poisson_jobs(4, 300, 15.0), 1, PowerModel::default(), Objective::default());
    let [one, three] = [1, 3].map(|threads| {
        let options = FleetOptions::new().with_sizes(3..=30);
        totals(&fleet(&problem, &options, &mut Solver::new().with_threads(threads)).unwrap())
    });
    assert_eq!((one.len(), &one), (28, &three));
    for (machines, total) in one {
        let alone = Solver::new().solve(&problem.with_machines(machines).unwrap()).unwrap();
        assert_close(total.unwrap(), alone.total(), 1e-9, machines);
    }
}

#[test]
fn a_time_limit_leaves_sizes_out() {
    let mut solver =
        Solver::new().with_threads(1).with_control(Control::new().with_time_limit(Duration::ZERO));
    let sweep = fleet(
        &staircase(PowerModel::builder()),
        &FleetOptions::new().with_sizes(1..=4),
        &mut solver,
    )
    .unwrap();
    assert_eq!((totals(&sweep), sweep.is_complete()), (vec![(1, None), (4, Some(24.0))], false));
}

#[test]
fn no_feasible_size_is_an_error_that_names_the_least() {
    let error = sweep(
        &staircase(PowerModel::builder().max_speed(1.0)),
        &FleetOptions::new().with_sizes(1..=3),
    );
    assert!(matches!(
        error,
        Err(SolveError::Infeasible(Infeasibility::Crowded { machines: 3, least_machines: 4, .. }))
    ));
}

#[rstest]
#[case(FleetOptions::new().with_sizes(0..=3), "the sizes are 0 to 3")]
#[case(FleetOptions::new().with_sizes(std::ops::RangeInclusive::new(5, 3)), "the sizes are 5 to 3")]
#[case(FleetOptions::new().with_sizes(1..=usize::MAX), "at most 10000000")]
#[case(FleetOptions::new().with_sizes(1..=20_000), "more than 10000 sizes")]
#[case(FleetOptions::new().with_step(0), "step is 0, but must be 1 or more")]
#[case(FleetOptions::new().with_machine_cost(f64::NAN), "machine_cost is NaN")]
#[case(FleetOptions::new().with_machine_costs([1.0, -2.0]), "machine_cost is -2")]
#[case(FleetOptions::new().with_machine_costs([]), "is empty")]
#[case(FleetOptions::new().with_machine_costs([1.0, 2.0]).with_sizes(1..=3), "costs only up to 2")]
fn bad_options_are_refused(#[case] options: FleetOptions, #[case] message: &str) {
    let error = sweep(&staircase(PowerModel::builder()), &options).unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
}
