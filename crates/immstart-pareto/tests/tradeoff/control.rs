use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use immstart_core::{Budget, Objective, PowerModel, Problem, SolveError, Status};
use immstart_flow::Control;
use immstart_pareto::{FrontOptions, front};
use immstart_testkit::poisson_jobs;
use rstest::rstest;

use crate::{problem_of, solver, under};

fn crowded() -> Problem {
    problem_of(poisson_jobs(9, 400, 3.0), 6, PowerModel::default(), Objective::default())
}

#[rstest]
fn out_of_time_a_budget_is_still_met(
    #[values(
        Budget::MaxQos(100.0),
        Budget::MaxQos(560.0),
        Budget::MaxEnergy(200.0),
        Budget::MaxEnergy(9e3)
    )]
    budget: Budget,
) {
    let problem = under(&crowded(), budget);
    let hurried = &mut solver().with_control(Control::new().with_time_limit(Duration::ZERO));
    let [early, full] =
        [hurried, &mut solver()].map(|solver| immstart_pareto::solve(&problem, solver).unwrap());
    assert!(early.budget().unwrap().used <= budget.limit());
    assert_eq!(early.status(), Status::Feasible);
    assert!(early.lower_bound() < full.lower_bound() && full.total() <= early.total());
}

#[test]
fn out_of_time_a_front_has_its_first_point() {
    let hurried = &mut solver().with_control(Control::new().with_time_limit(Duration::ZERO));
    let short = front(&crowded(), &FrontOptions::new(), hurried).unwrap();
    assert_eq!((short.points().len(), short.is_complete(), short.error()), (1, false, None));
    assert!(front(&crowded(), &FrontOptions::new(), &mut solver()).unwrap().is_complete());
}

#[rstest]
fn a_search_reports_progress_and_stops_when_cancelled(
    #[values("budget", "front")] stage: &'static str,
) {
    let (flag, seen) = (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(Vec::new())));
    let listener = {
        let (flag, seen) = (flag.clone(), seen.clone());
        move |progress: immstart_flow::Progress| {
            if progress.stage == stage {
                seen.lock().unwrap().push(progress.done);
                flag.store(progress.done >= 2, Ordering::Relaxed);
            }
        }
    };
    let solver =
        &mut solver().with_control(Control::new().with_cancel_flag(flag).with_progress(listener));
    let error = match stage {
        "budget" => immstart_pareto::solve(&under(&crowded(), Budget::MaxQos(560.0)), solver).err(),
        _ => front(&crowded(), &FrontOptions::default(), solver).err(),
    };
    assert_eq!(error, Some(SolveError::Cancelled));
    assert!(seen.lock().unwrap().ends_with(&[1, 2]));
}

#[rstest]
fn a_front_is_the_same_on_any_number_of_threads(#[values(1, 6)] machines: usize) {
    let problem = crowded().with_machines(machines).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        front(&problem, &FrontOptions::default(), &mut solver().with_threads(threads)).unwrap()
    });
    assert_eq!((one.points().len(), one.points()), (20, three.points()));
}

#[test]
fn a_wanted_gap_ends_a_budget_and_a_front() {
    let solver = &mut solver().with_control(Control::new().with_gap(0.02));
    let solution =
        immstart_pareto::solve(&under(&crowded(), Budget::MaxQos(560.0)), solver).unwrap();
    assert!((1e-7..=0.02).contains(&solution.gap()), "{}", solution.gap());
    let front = front(&crowded(), &FrontOptions::new().with_points(100), solver).unwrap();
    assert!(front.points().len() < 30 && front.error().unwrap() <= 0.02 && front.is_complete());
}
