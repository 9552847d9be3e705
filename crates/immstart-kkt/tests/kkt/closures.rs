//! Jobs with cost functions of their own.

use immstart_core::{
    Budget, CustomCost, Infeasibility, Job, Jobs, Obstacle, PowerModel, Problem, Qos, SolveError,
    Status,
};
use immstart_kkt::{is_convex, solve};
use immstart_testkit::assert_close;

use crate::conic::with_budget;
use crate::one_machine::{on_one_machine, solvable};

fn far_apart(cost: &CustomCost) -> Problem {
    let jobs = [(0.0, 1.0), (100.0, 16.0)]
        .map(|(release, work)| Job::new(release, work).with_custom_cost(cost.clone()));
    on_one_machine(jobs, PowerModel::builder(), Qos::Flow)
}

#[test]
fn closures_that_restate_the_built_in_costs_give_the_same_optimum() {
    for (seed, problem, qos, energy) in solvable(120) {
        let law = *problem.pool().power().law().unwrap();
        let restated = problem.jobs().iter().map(|job| {
            let cost = CustomCost::new().with_power(move |speed| law.watts(speed));
            let due = job.due().unwrap() - job.release();
            let cost = match job.qos().unwrap_or(problem.objective().qos()) {
                Qos::Flow => cost.with_qos(|duration| duration),
                Qos::Tardiness => cost.with_qos(move |duration| (duration - due).max(0.0)),
                _ => cost,
            };
            job.with_custom_cost(cost.convex())
        });
        let restated = Problem::new(
            Jobs::new(restated).unwrap().with_start(problem.jobs().start()),
            problem.fleet().clone(),
            *problem.objective(),
        )
        .unwrap();
        for budget in [Budget::MaxQos(qos * 1.05), Budget::MaxEnergy(energy * 1.05)] {
            let expected = solve(&with_budget(&problem, budget)).unwrap();
            let found = solve(&with_budget(&restated, budget))
                .unwrap_or_else(|error| panic!("{seed} {budget:?}: {error}"));
            assert_close(found.total() + 1e-3, expected.total() + 1e-3, 1e-9, (seed, budget));
            let doubt = found.total() - found.lower_bound();
            assert!(
                found.status() == Status::Optimal || doubt < 1e-13,
                "{seed} {budget:?}: {doubt}"
            );
        }
    }
}

#[test]
fn squared_delay_makes_durations_grow_as_work_to_the_three_quarters() {
    let problem = far_apart(&CustomCost::new().with_qos(|duration| duration * duration).convex());
    let solution = solve(&with_budget(&problem, Budget::MaxQos(65.0))).unwrap();
    assert_close(solution.schedule().run(1).unwrap().duration, 8.0, 1e-7, "duration");
    assert_close(solution.total(), 65.0, 1e-13, "energy");
    assert_eq!(solution.status(), Status::Optimal);
    let error = solve(&with_budget(&problem, Budget::MaxQos(0.0))).unwrap_err();
    assert_eq!(
        error,
        Infeasibility::Budget { limit: 0.0, nearest: 0.0, reach: immstart_core::Reach::Approached }
            .into()
    );
}

#[test]
fn piecewise_linear_power_meets_the_budget_on_a_flat_stretch() {
    // Above speed 1, each second saved costs 2 joules; below it, slowing down saves nothing.
    let problem =
        far_apart(&CustomCost::new().with_power(|speed| speed.max(3.0 * speed - 2.0)).convex());
    let solution = solve(&with_budget(&problem, Budget::MaxQos(10.0))).unwrap();
    assert_close(solution.total(), 17.0 + 2.0 * 7.0, 1e-12, "energy");
    assert_close(solution.budget().unwrap().multiplier, 2.0, 1e-9, "multiplier");
    assert_eq!(solution.status(), Status::Optimal);
}

#[test]
fn closures_must_be_declared_convex_throughout() {
    let cost = CustomCost::new().with_qos(f64::sqrt);
    for problem in [far_apart(&cost), far_apart(&cost.convex_between([1.0]))] {
        assert!(!is_convex(&problem));
        assert!(matches!(
            solve(&with_budget(&problem, Budget::MaxQos(9.0))),
            Err(SolveError::Unsupported { obstacle: Obstacle::NotConvex, .. })
        ));
    }
}

#[test]
fn a_closure_that_returns_nan_names_its_job() {
    let problem = far_apart(&CustomCost::new().with_qos(|_| f64::NAN).convex());
    assert_eq!(
        solve(&with_budget(&problem, Budget::MaxQos(9.0))).unwrap_err(),
        SolveError::not_finite("1")
    );
}
