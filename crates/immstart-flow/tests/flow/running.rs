//! Threads, warm starts and cancellation, on instances large enough to be cut into pieces.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use immstart_core::{Job, PowerBuilder, PowerModel, Problem, Qos, SolveError, Status};
use immstart_flow::{Control, Engine, Solver};
use immstart_testkit::{assert_close, poisson_jobs};
use rstest::rstest;

use crate::{optimum, problem, unit_speed};

fn congested(machines: usize, power: PowerBuilder) -> Problem {
    problem(poisson_jobs(9, 30_000, 1.3 * machines as f64).iter(), machines, power, unit_speed())
}

#[rstest]
#[case::law(congested(16, PowerModel::builder()))]
#[case::any_exponent(congested(40, PowerModel::builder().alpha(2.2)))]
#[case::levels(congested(12, PowerModel::builder().levels([(0.5, 0.3), (1.0, 1.0), (2.0, 9.0), (1e9, 1e19)]).reference_level(1.0)))]
#[case::switching_off(congested(8, PowerModel::builder().static_power(1.0).idle_power(0.8).wake_energy(0.1)))]
#[case::equal_jobs(problem((0..30_000).map(|nth| Job::new(f64::from(nth), 20.0)), 16, PowerModel::builder(), unit_speed()))]
#[case::endless_rows(problem(poisson_jobs(9, 30_000, 8.0).iter(), 8, PowerModel::builder(), unit_speed().with_qos(Qos::None).with_finish_by(1e5)))]
fn any_number_of_threads_gives_the_same_proven_optimum(#[case] problem: Problem) {
    let [one, three] =
        [1, 3].map(|threads| Solver::new().with_threads(threads).solve(&problem).unwrap());
    assert_eq!(one.status(), Status::Optimal, "gap {}", one.gap());
    assert!(
        one.schedule() == three.schedule()
            && one.certificate() == three.certificate()
            && one.gap() == three.gap()
    );
}

#[test]
fn a_warm_start_changes_no_total() {
    let (base, mut solver) = (
        problem(poisson_jobs(4, 3000, 50.0).iter(), 40, PowerModel::builder(), unit_speed()),
        Solver::new(),
    );
    for (machines, weight) in [(40, 0.5), (40, 0.501), (41, 0.501), (41, 0.52), (12, 9.0)] {
        let problem = base
            .with_machines(machines)
            .unwrap()
            .with_objective(unit_speed().with_energy_weight(weight))
            .unwrap();
        assert_close(
            solver.solve(&problem).unwrap().total(),
            optimum(Engine::Timeline, &problem).total(),
            1e-13,
            (machines, weight),
        );
    }
}

#[test]
fn solving_again_keeps_the_schedule() {
    let (problem, mut solver) = (congested(150, PowerModel::builder()), Solver::new());
    let [first, again] = [(); 2].map(|()| solver.solve(&problem).unwrap());
    assert_eq!(again.status(), Status::Optimal);
    assert!(first.schedule() == again.schedule());
    assert_close(again.lower_bound(), first.lower_bound(), 1e-13, "the bound");
}

#[rstest]
fn a_solve_stops_when_it_is_cancelled_under_way(
    #[values(Engine::Timeline, Engine::Network)] engine: Engine,
) {
    let flag = Arc::new(AtomicBool::new(false));
    let control = Control::new()
        .with_cancel_flag(flag.clone())
        .with_progress(move |_| flag.store(true, Ordering::Relaxed));
    let problem = problem(poisson_jobs(4, 300, 6.0).iter(), 4, PowerModel::builder(), unit_speed());
    assert_eq!(
        Solver::new().with_engine(engine).with_control(control).solve(&problem).unwrap_err(),
        SolveError::Cancelled
    );
}
