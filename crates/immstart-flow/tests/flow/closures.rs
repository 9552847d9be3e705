//! Jobs with cost functions of their own, against the built-in kinds that they imitate.

use immstart_core::{CustomCost, Job, PowerModel, Qos, SolveError, Status};
use immstart_flow::Engine;
use immstart_testkit::{assert_close, poisson_jobs};
use rstest::rstest;

use crate::{optimum, problem, solve, unit_speed};

#[rstest]
#[case::smooth(Qos::Flow, CustomCost::new().with_qos(|duration| duration).convex())]
#[case::kinked(Qos::Tardiness, CustomCost::new().with_qos(|duration| (duration - 0.75).max(0.0)).convex())]
#[case::stepped(Qos::LateJobs, CustomCost::new().with_qos(|duration| f64::from(duration > 0.75)).convex_between([0.75]))]
#[case::power(Qos::Flow, CustomCost::new().with_power(|speed| 0.3 + speed.powi(3)).convex())]
fn closures_give_what_the_built_in_kind_gives(
    #[case] kind: Qos,
    #[case] cost: CustomCost,
    #[values(Engine::Timeline, Engine::Network)] engine: Engine,
) {
    let (jobs, power) = (poisson_jobs(2, 60, 4.0), PowerModel::builder().static_power(0.3));
    let objective = unit_speed().with_qos(kind).with_due_after(0.75);
    let built_in = problem(jobs.iter(), 3, power.clone(), objective);
    let imitated =
        problem(jobs.iter().map(|job| job.with_custom_cost(cost.clone())), 3, power, objective);
    assert_close(
        optimum(engine, &imitated).total(),
        optimum(engine, &built_in).total(),
        1e-11,
        kind,
    );
}

#[test]
fn undeclared_closures_are_never_optimal_and_nan_is_an_error() {
    let with = |cost| {
        solve(
            Engine::Timeline,
            &problem(
                [Job::new(0.0, 2.0).with_custom_cost(cost)],
                1,
                PowerModel::builder(),
                unit_speed(),
            ),
        )
    };
    let solution = with(CustomCost::new().with_qos(|duration| duration)).unwrap();
    assert_close(solution.total(), 3.0, 1e-12, ());
    assert_eq!((solution.status(), solution.lower_bound()), (Status::Feasible, f64::NEG_INFINITY));
    assert!(matches!(
        with(CustomCost::new().with_qos(|_| f64::NAN).convex()),
        Err(SolveError::NotFinite { .. })
    ));
    assert!(matches!(
        with(CustomCost::new().with_qos(|_| 1.0).convex()),
        Err(SolveError::Unbounded(_))
    ));
}
