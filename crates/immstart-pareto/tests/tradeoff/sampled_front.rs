use immstart_core::{Budget, Objective, PowerModel, Problem, Qos, SolveError, Status, check};
use immstart_pareto::{FrontOptions, front, solution_at};
use immstart_results::{Front, FrontPoint};
use immstart_testkit::{Dice, Mix, assert_close, poisson_jobs, random_problem};
use rstest::rstest;

use crate::{oracle, problem, problem_of, score, solver, table, under, weighted};

const MAXIMA: &[Qos] = &[Qos::Makespan, Qos::MaxLateness, Qos::MaxFlowTime];

fn sampled(problem: &Problem, points: usize) -> Result<Front, SolveError> {
    front(problem, &FrontOptions::default().with_points(points), &mut solver())
}

/// The QoS if jobs took no time.
fn origin(problem: &Problem) -> f64 {
    let parts = (0..problem.jobs().len()).map(|job| problem.terms(job));
    let parts = parts.map(|terms| terms.qos(0.0).min(terms.reject_fee));
    if problem.objective().qos().is_maximum() {
        parts.fold(f64::MIN, f64::max)
    } else {
        parts.sum()
    }
}

/// The budget and the energy that beat a place on a random chord by a little more than the stated error.
fn beyond_the_error(front: &Front, dice: &mut Dice) -> Option<(f64, f64)> {
    let left = dice.count(0, front.points().len().checked_sub(2)?);
    let qos = dice.between(front.points()[left].qos, front.points()[left + 1].qos);
    let (kept, origin) = (1.0 - front.error().unwrap() - 1e-5, origin(front.problem()));
    Some((origin + kept * (qos - origin), kept * front.energy_at(qos).unwrap()))
}

#[rstest]
#[case::sums(Mix { jobs: 14, ..Mix::SMALL }, 150)]
#[case::switching_off(Mix { jobs: 8, switch_off: true, ..Mix::SMALL }, 80)]
#[case::maxima(Mix { jobs: 10, kinds: MAXIMA, ..Mix::SMALL }, 120)]
#[case::maxima_switching_off(Mix { kinds: MAXIMA, switch_off: true, ..Mix::SMALL }, 60)]
fn points_are_schedules_and_none_dominates_another(#[case] mix: Mix, #[case] seeds: u64) {
    let mut fronts = 0;
    for seed in 0..seeds {
        let problem = random_problem(seed, mix);
        let front = match sampled(&problem, 9) {
            Err(SolveError::Infeasible(_) | SolveError::Unbounded(_)) => continue,
            result => result.unwrap_or_else(|error| panic!("{seed}: {error}")),
        };
        assert!((1..=9).contains(&front.points().len()), "{seed}");
        assert!(front.points().is_sorted_by(|a, b| a.qos < b.qos && a.energy > b.energy), "{seed}");
        for (index, point) in front.points().iter().enumerate() {
            let totals = check::evaluate(&problem, front.schedule(index).unwrap()).unwrap();
            assert_eq!(
                (totals.qos + totals.rejection_fees, totals.energy),
                (point.qos, point.energy)
            );
            let found = solution_at(&front, point.qos, &mut solver());
            let (qos, energy) = score(&found.unwrap_or_else(|error| panic!("{seed}: {error}")));
            assert!(
                qos <= point.qos && energy <= point.energy * (1.0 + 1e-8) + 1e-12,
                "{seed}: {energy} at {point:?}"
            );
            if point.status == Status::Optimal {
                assert_close(1.0 + energy, 1.0 + point.energy, 1e-6, (seed, point));
            }
        }
        fronts += 1;
    }
    assert!(fronts >= seeds / 3, "only {fronts} problems had a front");
}

#[rstest]
#[case::staying_on(Mix { jobs: 5, ..Mix::SMALL }, 120)]
#[case::switching_off(Mix { jobs: 3, switch_off: true, ..Mix::SMALL }, 50)]
fn no_schedule_beats_the_front_by_more_than_its_error(#[case] mix: Mix, #[case] seeds: u64) {
    let mut tried = 0;
    for seed in 0..seeds {
        let (problem, mut dice) = (random_problem(seed, mix), Dice::new(seed));
        let Ok(front) = sampled(&problem, dice.count(2, 8)) else { continue };
        for _ in (0..2).filter(|_| !front.is_exact()) {
            let Some((qos, energy)) = beyond_the_error(&front, &mut dice) else { continue };
            let least = oracle::least_total(&under(&problem, Budget::MaxQos(qos)));
            assert!(least >= energy - 1e-7, "{seed}: {least} is below {energy} at {qos}");
            tried += 1;
        }
    }
    assert!(tried >= seeds / 2, "only {tried} places were tried");
}

#[test]
fn no_schedule_beats_the_front_of_a_maximum_by_more_than_its_error() {
    let mut tried = 0;
    for seed in 0..150 {
        let (problem, mut dice) =
            (random_problem(seed, Mix { kinds: MAXIMA, ..Mix::SMALL }), Dice::new(seed));
        let Ok(front) = sampled(&problem, 8) else { continue };
        for _ in 0..10 {
            let Some((qos, energy)) = beyond_the_error(&front, &mut dice) else { continue };
            let least =
                solution_at(&front, qos, &mut solver()).map_or(f64::INFINITY, |best| best.total());
            assert!(least >= energy, "{seed}: {least} is below {energy} at {qos}");
            tried += 1;
        }
    }
    assert!(tried >= 500, "only {tried} places were tried");
}

#[test]
fn the_error_is_close_to_the_truth_and_falls_with_the_square_of_the_points() {
    // With a machine each, the jobs share one speed, and energy is 6³/QoS².
    let free = problem(
        &[(0.0, 1.0), (0.5, 2.0), (1.0, 3.0)],
        3,
        PowerModel::default(),
        Objective::default(),
    );
    let [coarse, fine] = [9, 33].map(|points| sampled(&free, points).unwrap());
    assert_eq!((coarse.points().len(), fine.points().len()), (9, 33));
    assert!(fine.error().unwrap() < coarse.error().unwrap() / 10.0);
    assert_close(fine.points()[0].qos, 6.0 / 4.0, 1e-9, "four times the recorded speed");
    assert_close(fine.points()[32].qos, 6.0 * 4.0, 1e-9, "a quarter of it");
    let share_above = |qos: f64| 1.0 - (216.0 / (qos * qos * fine.energy_at(qos).unwrap())).cbrt();
    let worst = (16..240).map(|tenths| share_above(f64::from(tenths) / 10.0)).fold(0.0, f64::max);
    assert!((worst..3.0 * worst).contains(&fine.error().unwrap()), "{worst}, {:?}", fine.error());
    // The tangent is parallel to the line between the ends at a QoS of 4.67.
    assert_close(fine.knee().unwrap().qos, 4.67, 0.05, "knee");
}

#[test]
fn weighted_optima_lie_on_the_front() {
    let problem =
        problem_of(poisson_jobs(3, 300, 3.0), 5, PowerModel::default(), Objective::default());
    let front = sampled(&problem, 40).unwrap();
    for point in front.points() {
        let optimum = solver().solve(&weighted(&problem, point.energy_weight.unwrap())).unwrap();
        assert_close(score(&optimum).0, point.qos, 1e-9, point);
        assert_eq!(point.status, Status::Optimal);
    }
    for weight in [0.05, 0.7, 9.0] {
        let (qos, energy) = score(&solver().solve(&weighted(&problem, weight)).unwrap());
        assert_close(front.energy_at(qos).unwrap(), energy, 0.01, weight);
        assert_close(front.qos_at(front.energy_at(qos).unwrap()).unwrap(), qos, 1e-12, weight);
    }
}

#[test]
fn a_table_gives_both_ends_and_points_between_its_few_corners() {
    let jobs = poisson_jobs(4, 200, 1.0);
    let work: f64 = jobs.works().iter().sum();
    let front = sampled(&problem_of(jobs, 200, table().build().unwrap(), Objective::default()), 20)
        .unwrap();
    let points = front.points();
    assert_eq!(points.len(), 20);
    assert_close(points[0].qos, work / 2.0, 1e-12, "top speed");
    assert_close(points[19].energy, work, 1e-12, "least energy");
    assert!(front.error().unwrap() < 1e-9);
    assert!(points.iter().all(|point| point.gap.unwrap() < 1e-3), "{points:?}");
}

#[test]
fn the_points_end_at_the_first_that_rejects_most() {
    let objective = Objective::default().with_reject_fee(5.0);
    let front =
        sampled(&problem_of(poisson_jobs(4, 60, 2.0), 2, PowerModel::default(), objective), 12)
            .unwrap();
    let rejects_most = |point: &_| {
        let &FrontPoint { rejected_jobs, rejected_share, .. } = point;
        rejected_jobs > 30 || rejected_share > Some(0.5)
    };
    assert_eq!(front.points().iter().position(rejects_most), Some(11));
    // With a fee for every job, rejecting them all takes no energy, which the last point must not be said to beat.
    assert_eq!(front.best_within(Budget::MaxQos(300.0)), None);
}

#[test]
fn without_a_trade_off_the_front_is_one_point() {
    let objective = Objective::default().with_qos(Qos::None).with_deadline_factor(2.0);
    let front =
        sampled(&problem(&[(0.0, 4.0), (1.0, 8.0)], 2, PowerModel::default(), objective), 20)
            .unwrap();
    let points: Vec<_> = front.points().iter().map(|point| (point.qos, point.energy)).collect();
    assert_eq!((points, front.error(), front.knee()), (vec![(0.0, 3.0)], Some(0.0), None));
}

#[test]
fn a_front_that_is_never_reached_is_explained() {
    let objective = Objective::default().with_qos(Qos::None);
    let error =
        sampled(&problem(&[(0.0, 4.0)], 2, PowerModel::default(), objective), 20).unwrap_err();
    assert!(error.to_string().contains("give a deadline"), "{error}");
}

#[rstest]
fn the_number_of_points_has_limits(#[values(0, 1, 10_001)] points: usize) {
    let error =
        sampled(&problem(&[(0.0, 4.0)], 1, PowerModel::default(), Objective::default()), points);
    assert!(error.unwrap_err().to_string().contains("from 2 to 10000"));
}

#[rstest]
fn any_exponent_and_clock_give_a_full_front(
    #[values(1.05, 20.0)] alpha: f64,
    #[values(1, 3)] machines: usize,
    #[values(Qos::Completion, Qos::Makespan)] kind: Qos,
) {
    let jobs =
        [(0.0, 2.0), (1.0, 2.0), (2.5, 1.0), (3.0, 4.0)].map(|(at, work)| (1.7e9 + at, work));
    let power = PowerModel::builder().alpha(alpha).build().unwrap();
    let front = sampled(&problem(&jobs, machines, power, Objective::default().with_qos(kind)), 8);
    assert_eq!(front.unwrap().points().len(), 8);
}

/// Its points lie beyond the range of a budget that anyone may give.
#[rstest]
fn extreme_times_give_a_front(
    #[values(Qos::Flow, Qos::Completion, Qos::Makespan, Qos::MaxFlowTime)] qos: Qos,
) {
    let jobs = [(-9e99, 8e99), (0.0, 1e-99), (0.0, 9e99), (1e-90, 7e99), (9e99, 9e99)];
    let problem = problem(&jobs, 3, PowerModel::default(), Objective::default().with_qos(qos));
    let front = front(&problem, &FrontOptions::new(), &mut solver()).unwrap();
    let last = front.points()[front.points().len() - 1];
    assert!(front.points().len() > 10 && last.qos > 1e100, "{last:?}");
    assert!(
        immstart_pareto::solution_at(&front, last.qos, &mut solver()).unwrap().total()
            <= last.energy
    );
}

#[test]
fn under_a_table_the_points_are_spread_along_the_edges() {
    let problem =
        problem_of(poisson_jobs(8, 1500, 3.0), 11, table().build().unwrap(), Objective::default());
    let front = front(&problem, &FrontOptions::new(), &mut solver()).unwrap();
    let [first, .., last] = front.points() else { panic!("no points") };
    let steps = front.points().array_windows().map(|[a, b]| {
        ((b.qos - a.qos) / (last.qos - first.qos))
            .hypot((a.energy - b.energy) / (first.energy - last.energy))
    });
    let steps: Vec<f64> = steps.collect();
    assert!(
        steps.len() == 19 && steps.iter().all(|step| (0.025..0.15).contains(step)),
        "{steps:?}"
    );
}
