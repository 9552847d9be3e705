//! Speeds within given windows, on several machines.

use immstart_core::{
    Budget, Infeasibility, Job, PowerModel, Problem, Qos, Run, Schedule, SolveError, Totals, check,
};
use immstart_kkt::within_windows;
use immstart_testkit::{Dice, Mix, assert_close, random_problem};

use crate::conic::{CONVEX, optimum, with_budget};
use crate::one_machine::on_one_machine;

/// Deals the jobs to the machines in turn, and rejects some of those that have a fee.
fn deal(problem: &Problem, dice: &mut Dice) -> (Vec<usize>, Vec<Option<f64>>) {
    let (jobs, machines) = (problem.jobs(), problem.fleet().machines());
    let running: Vec<usize> = jobs
        .by_release()
        .filter(|&index| jobs.job(index).reject_fee().is_none() || dice.chance(0.7))
        .collect();
    let (mut machine_of, mut windows) = (vec![0; jobs.len()], vec![None; jobs.len()]);
    for (turn, &index) in running.iter().enumerate() {
        let next =
            running.get(turn + machines).map_or(f64::INFINITY, |&next| jobs.releases()[next]);
        (machine_of[index], windows[index]) =
            (turn % machines, Some(next - jobs.releases()[index]));
    }
    (machine_of, windows)
}

#[test]
fn the_budget_holds_as_the_checker_adds_it_up_and_the_total_is_least() {
    let (mut compared, mut edges) = (0, 0);
    for seed in 0..400 {
        let problem =
            random_problem(seed, Mix { jobs: 12, machines: 4, fees: true, ties: true, ..CONVEX });
        let dice = &mut Dice::new(seed);
        let (machine_of, windows) = deal(&problem, dice);
        let totals_under = |problem: &Problem| -> Result<Totals, SolveError> {
            let speeds = within_windows(problem, &windows)?;
            let runs = speeds.durations().iter().zip(&machine_of);
            let schedule = Schedule::new(
                runs.map(|(duration, &machine)| Some(Run::new(machine, (*duration)?))),
            );
            Ok(check::evaluate(problem, &schedule).unwrap())
        };
        let Ok(sum) = totals_under(&problem) else { continue };
        for kind in [Budget::MaxQos, Budget::MaxEnergy] {
            let budget = kind(sum.used(kind(0.0)) * dice.between(0.9, 1.2));
            let budgeted = with_budget(&problem, budget);
            match totals_under(&budgeted) {
                Ok(totals) => {
                    assert!(totals.used(budget) <= budget.limit(), "{seed} {budget:?}");
                    if let Some((least, _)) = optimum(&budgeted, &windows) {
                        assert_close(totals.total + 1.0, least + 1.0, 2e-6, (seed, budget));
                        compared += 1;
                    }
                }
                Err(SolveError::Infeasible(Infeasibility::Budget {
                    nearest,
                    reach: immstart_core::Reach::Attained,
                    ..
                })) => {
                    let totals = totals_under(&with_budget(&problem, kind(nearest))).unwrap();
                    assert!(totals.used(budget) <= nearest, "{seed} {budget:?}");
                    edges += 1;
                }
                Err(error) => assert!(
                    matches!(error, SolveError::Infeasible(_)),
                    "{seed} {budget:?}: {error}"
                ),
            }
        }
    }
    assert!(compared > 200 && edges > 20, "{compared} compared, {edges} at the edge");
}

#[test]
fn windows_that_hold_no_schedule_are_refused() {
    let jobs = [Job::new(0.0, 2.0), Job::new(5.0, 2.0)];
    let problem = with_budget(
        &on_one_machine(jobs, PowerModel::builder().max_speed(2.0), Qos::Flow),
        Budget::MaxQos(4.0),
    );
    let refusal =
        |windows: &[Option<f64>]| within_windows(&problem, windows).unwrap_err().to_string();
    assert!(refusal(&[Some(1.0)]).contains("1 windows for 2 jobs"));
    assert!(refusal(&[Some(1.0), None]).contains("job 2 has no window"));
    for window in [0.5, -1.0, f64::NAN] {
        assert!(refusal(&[Some(window), Some(3.0)]).contains("job 1 takes 1 s at top speed"));
    }
}
