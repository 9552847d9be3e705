use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::{NonnegativeConeT, PowerConeT};
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus};
use immstart_core::{
    Budget, Infeasibility, Jobs, Objective, PowerModel, Problem, Qos, Reach, SolveError, Status,
};
use immstart_pareto::{FrontOptions, front, solution_at};
use immstart_results::{Front, Latency};
use immstart_testkit::{Dice, Mix, Model, assert_close, poisson_jobs, random_problem};

use crate::{problem, problem_of, score, solver, under, weighted};

fn front_of(problem: &Problem) -> Front {
    front(problem, &FrontOptions::default(), &mut solver()).unwrap()
}

/// Random jobs, with weights, power factors, deadlines and mixed kinds, under a law that has a closed form.
fn closed_form_problem(seed: u64) -> Problem {
    let kinds = &[Qos::Flow, Qos::Completion, Qos::Slowdown];
    let mix = Mix { jobs: 9, machines: 1, kinds, ties: false, fees: false, ..Mix::SMALL };
    let (random, mut dice) = (random_problem(seed, mix), Dice::new(seed));
    let power = PowerModel::builder().alpha(dice.pick(&[3.0, 2.0, 2.5, 1.7]));
    let power = power.dynamic_power(dice.pick(&[1.0, 0.6])).min_speed(dice.pick(&[0.0, 0.0, 0.5]));
    problem_of(random.jobs().clone(), 1, power.build().unwrap(), *random.objective())
}

/// The least energy with QoS at most `qos` on one machine, by an interior-point method; `None` if that stalls.
fn conic_energy(problem: &Problem, qos: f64) -> Option<f64> {
    let (model, law) = (Model::of(problem), problem.pool().power().law().unwrap());
    let order: Vec<usize> = problem.jobs().by_release().collect();
    let count = order.len();
    // The variables are each job's duration, and then its energy. Each row of `b − A·x` lies in a cone.
    let unit = |column: usize, value: f64| {
        (0..2 * count).map(|at| if at == column { value } else { 0.0 }).collect::<Vec<f64>>()
    };
    let slope = |&job: &usize| model.qos(job, 1.0) - model.qos(job, 0.0);
    let mut rows = vec![order.iter().map(slope).chain(vec![0.0; count]).collect::<Vec<f64>>()];
    let mut limits = vec![qos - order.iter().map(|&job| model.qos(job, 0.0)).sum::<f64>()];
    let mut cones = vec![NonnegativeConeT(1)];
    for (rank, &job) in order.iter().enumerate() {
        let next = order.get(rank + 1).map_or(1e4, |&next| model.jobs[next].release());
        let longest = model.durations(job, next - model.jobs[job].release()).unwrap().1;
        // energy^(1/α) · duration^(1 − 1/α) is at least the same product at a duration of 1.
        rows.extend([unit(rank, 1.0), unit(count + rank, -1.0), unit(rank, -1.0), unit(0, 0.0)]);
        limits.extend([longest, 0.0, 0.0, model.energy(job, 1.0).powf(law.alpha.recip())]);
        cones.extend([NonnegativeConeT(1), PowerConeT(law.alpha.recip())]);
    }
    let costs = [vec![0.0; count], vec![1.0; count]].concat();
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
    let (none, rows) = (CscMatrix::zeros((2 * count, 2 * count)), CscMatrix::from(&rows));
    let mut conic = DefaultSolver::new(&none, &costs, &rows, &limits, &cones, settings).unwrap();
    conic.solve();
    (conic.solution.status == SolverStatus::Solved).then_some(conic.solution.obj_val)
}

#[test]
fn the_front_and_budgets_agree_with_a_conic_solver() {
    let mut compared = 0;
    for seed in 0..60 {
        let problem = closed_form_problem(seed);
        let (front, mut dice) = (front_of(&problem), Dice::new(seed));
        assert!(front.is_exact(), "{seed}");
        let (first, last) = (front.points()[0], front.points()[front.points().len() - 1]);
        // The conic solver loses its accuracy where two releases nearly tie.
        for _ in (0..3).filter(|_| last.energy < 1e3) {
            let qos = first.qos + (last.qos - first.qos) * dice.between(0.1, 1.1);
            let Some(energy) = conic_energy(&problem, qos) else { continue };
            assert_close(front.energy_at(qos).unwrap(), energy, 1e-5, seed);
            assert_close(
                solution_at(&front, qos, &mut solver()).unwrap().total(),
                energy,
                1e-5,
                seed,
            );
            compared += 1;
        }
    }
    assert!(compared >= 100, "only {compared} points were compared");
}

#[test]
fn the_three_problems_agree() {
    for seed in 0..200 {
        let problem = closed_form_problem(seed);
        let front = front_of(&problem);
        for weight in [0.01, 0.3, 2.0, 50.0] {
            let (qos, energy) = score(&solver().solve(&weighted(&problem, weight)).unwrap());
            assert_close(front.energy_at(qos).unwrap(), energy, 1e-10, seed);
            assert_close(front.qos_at(energy * (1.0 + 1e-14)).unwrap(), qos, 1e-6, seed);
            let budgeted =
                immstart_pareto::solve(&under(&problem, Budget::MaxQos(qos)), &mut solver());
            assert_close(budgeted.unwrap().total(), energy, 1e-9, seed);
        }
        assert_eq!(front.points().len(), 20, "{seed}");
        for point in front.points() {
            assert_eq!(point.status, Status::Optimal, "{seed}");
            assert_close(front.energy_at(point.qos).unwrap(), point.energy, 1e-10, seed);
        }
        for [left, right] in front.pieces().array_windows() {
            assert_eq!(left.qos_to, Some(right.qos_from), "{seed}");
            assert_close(
                left.energy_at(right.qos_from),
                right.energy_at(right.qos_from),
                1e-10,
                seed,
            );
        }
    }
}

/// Least speeds of 2, 1 and 0.
const STAIRS: [(f64, f64); 3] = [(0.0, 2.0), (1.0, 3.0), (4.0, 1.0)];

#[test]
fn gap_5_the_last_piece_has_no_end_when_the_last_job_has_none() {
    let front = front_of(&problem(&STAIRS, 1, PowerModel::default(), Objective::default()));
    let pieces: Vec<_> =
        front.pieces().iter().map(|p| (p.qos_from, p.qos_to, p.a, p.b, p.c)).collect();
    let expected = [
        (0.0, Some(3.0), 0.0, 216.0, 0.0),
        (3.0, Some(5.0), 8.0, 64.0, 1.0),
        (5.0, None, 11.0, 1.0, 4.0),
    ];
    assert_eq!(pieces, expected);
    // The energy of the first two jobs is approached, and never reached.
    assert_close(front.energy_at(1e9).unwrap(), 11.0, 1e-15, "limit");
    assert_eq!(
        (front.qos_at(11.0), front.qos_at(11.25), front.energy_at(0.0)),
        (None, Some(6.0), None)
    );
    for breakpoint in [3.0, 5.0] {
        assert!(front.points().iter().any(|point| (point.qos - breakpoint).abs() < 1e-12));
    }
    let refusal =
        immstart_pareto::solve(&under(front.problem(), Budget::MaxEnergy(11.0)), &mut solver());
    assert_eq!(
        refusal.unwrap_err(),
        Infeasibility::Budget { limit: 11.0, nearest: 11.0, reach: Reach::Approached }.into()
    );
}

#[test]
fn a_deadline_ends_the_front() {
    let objective = Objective::default().with_finish_by(6.0);
    let front = front_of(&problem(&STAIRS, 1, PowerModel::default(), objective));
    assert_eq!(front.pieces().last().unwrap().qos_to, Some(6.0));
    assert_eq!(
        (front.energy_at(7.0), front.qos_at(11.25), front.qos_at(11.2)),
        (Some(11.25), Some(6.0), None)
    );
    assert_close(front.points().last().unwrap().qos, 6.0, 1e-12, "the last point");
}

/// The paper's test would pick the first piece for a budget in the last, and the reverse.
#[test]
fn erratum_3_a_budget_is_solved_on_the_piece_that_holds_it() {
    let problem = problem(&STAIRS, 1, PowerModel::default(), Objective::default());
    let cases = [
        (1.5, [0.5, 0.75, 0.25]),
        (3.0, [1.0, 1.5, 0.5]),
        (4.0, [1.0, 2.25, 0.75]),
        (8.0, [1.0, 3.0, 4.0]),
    ];
    for (limit, durations) in cases {
        let solution =
            immstart_pareto::solve(&under(&problem, Budget::MaxQos(limit)), &mut solver()).unwrap();
        for (run, expected) in solution.schedule().runs().zip(durations) {
            assert_close(run.unwrap().duration, expected, 1e-9, limit);
        }
    }
    // With static power 2 no job gains by running below speed 1, however long its window.
    let power = PowerModel::builder().static_power(2.0).build().unwrap();
    let problem = crate::problem(&STAIRS, 1, power, Objective::default());
    let solution =
        immstart_pareto::solve(&under(&problem, Budget::MaxQos(8.0)), &mut solver()).unwrap();
    assert_close(solution.totals().qos, 5.0, 1e-9, "static power");
}

#[test]
fn equal_least_speeds_share_a_piece() {
    let even: Vec<(f64, f64)> = (0..50).map(|job| (f64::from(job), 1.0)).collect();
    let front = front_of(&problem(&even, 1, PowerModel::default(), Objective::default()));
    assert_eq!(front.pieces().len(), 2);
}

#[test]
fn tied_releases_have_no_front() {
    let tied = problem(&[(0.0, 1.0), (0.0, 1.0)], 1, PowerModel::default(), Objective::default());
    let error = front(&tied, &FrontOptions::default(), &mut solver()).unwrap_err();
    assert!(matches!(error, SolveError::Infeasible(Infeasibility::Crowded { .. })), "{error}");
}

#[test]
fn a_long_trace_has_a_piece_for_each_job_and_points_on_them() {
    let jobs = poisson_jobs(5, 60_000, 0.5);
    let jobs = Jobs::new(jobs.iter().map(|job| job.clone().with_weight(1.0 + job.work()))).unwrap();
    let front = front_of(&problem_of(jobs, 1, PowerModel::default(), Objective::default()));
    assert_eq!((front.pieces().len(), front.points().len()), (60_000, 5));
    for point in front.points() {
        let optimum =
            solver().solve(&weighted(front.problem(), point.energy_weight.unwrap())).unwrap();
        assert_close(score(&optimum).0, point.qos, 1e-10, point);
        assert_close(score(&optimum).1, point.energy, 1e-10, point);
        assert_close(Latency::of(optimum.schedule()).p95, point.latency.p95, 1e-10, point);
        assert_eq!(point.gap, None, "no check was made, so none is claimed");
    }
}
