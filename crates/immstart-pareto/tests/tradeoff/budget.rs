use immstart_core::Reach;
use immstart_core::{
    Budget, CustomCost, Infeasibility, Job, Jobs, Objective, PowerModel, Problem, Qos, SolveError,
    Status, Unboundedness, check,
};
use immstart_testkit::{Dice, Mix, assert_close, poisson_jobs, random_problem};
use rstest::rstest;

use crate::{oracle, problem, problem_of, score, solver, table, under, weighted};

const CONVEX: Mix = Mix {
    jobs: 6,
    kinds: &[Qos::Flow, Qos::Completion, Qos::Tardiness, Qos::Slowdown],
    fees: false,
    levels: false,
    ..Mix::SMALL
};

/// A budget in each direction, somewhere between two weighted optima; none if the problem has no such optima.
fn budgets(problem: &Problem, seed: u64) -> Vec<Budget> {
    let ends = [0.05, 20.0].map(|weight| solver().solve(&weighted(problem, weight)));
    let [Ok(fast), Ok(slow)] = ends else { return Vec::new() };
    let (fast, slow, mut dice) = (score(&fast), score(&slow), Dice::new(seed));
    let mut between =
        |low: f64, high: f64| low + (high - low + 1e-3) * dice.between(0.0, 1.0).powi(2);
    vec![Budget::MaxQos(between(fast.0, slow.0)), Budget::MaxEnergy(between(slow.1, fast.1))]
}

#[rstest]
#[case::convex(CONVEX, 100, 0.97)]
#[case::with_jumps(Mix { jobs: 5, ..Mix::SMALL }, 200, 0.93)]
#[case::switching_off(Mix { jobs: 4, switch_off: true, ..Mix::SMALL }, 60, 0.93)]
fn the_true_optimum_lies_between_the_bound_and_the_result(
    #[case] mix: Mix,
    #[case] seeds: u64,
    #[case] share_at_optimum: f64,
) {
    let (mut tried, mut at_optimum) = (0_u32, 0);
    for seed in 0..seeds {
        let base = random_problem(seed, mix);
        for budget in budgets(&base, seed) {
            let problem = under(&base, budget);
            let solution = match immstart_pareto::solve(&problem, &mut solver()) {
                Err(SolveError::Unbounded(_)) if has_flat_qos(&problem) => continue,
                result => result.unwrap_or_else(|error| panic!("{seed}, {budget:?}: {error}")),
            };
            let (optimum, total) = (oracle::least_total(&problem), solution.total());
            let slack = 1e-6 * (1.0 + optimum.abs());
            let context = (seed, budget, solution.lower_bound(), optimum, total);
            assert!(solution.lower_bound() <= optimum + slack, "{context:?}");
            assert!(optimum <= total + slack, "{context:?}");
            let used = check::evaluate(&problem, solution.schedule()).unwrap().used(budget);
            assert!(used <= budget.limit(), "{context:?}");
            tried += 1;
            at_optimum += u32::from(total <= optimum + slack);
        }
    }
    assert!(u64::from(tried) >= seeds / 2, "only {tried} problems were solvable");
    assert!(
        f64::from(at_optimum) >= share_at_optimum * f64::from(tried),
        "{at_optimum} of {tried}"
    );
}

fn has_flat_qos(problem: &Problem) -> bool {
    let kind = |job: Job| job.qos().unwrap_or(problem.objective().qos());
    problem.jobs().iter().any(|job| matches!(kind(job), Qos::LateJobs | Qos::None))
}

#[rstest]
#[case::convex(Mix { jobs: 30, ..CONVEX })]
#[case::with_jumps(Mix { jobs: 30, ..Mix::SMALL })]
#[case::switching_off(Mix { jobs: 12, switch_off: true, ..Mix::SMALL })]
fn a_budget_at_a_weighted_optimum_returns_its_other_criterion(#[case] mix: Mix) {
    let mut tried = 0;
    for seed in 0..200 {
        let problem = random_problem(seed, mix);
        let Ok(optimum) = solver().solve(&problem) else { continue };
        let (qos, energy) = score(&optimum);
        // The same durations on other machines add up to other last digits.
        let [loose_qos, loose_energy] = [qos, energy].map(|limit| limit + 1e-13 * limit.abs());
        for (budget, expected) in
            [(Budget::MaxQos(loose_qos), energy), (Budget::MaxEnergy(loose_energy), qos)]
        {
            let found = immstart_pareto::solve(&under(&problem, budget), &mut solver());
            let found = found.unwrap_or_else(|error| panic!("{seed}, {budget:?}: {error}"));
            assert_close(1.0 + found.total(), 1.0 + expected, 1e-7, (seed, budget));
            assert!(
                (found.total() - found.lower_bound()) <= 1e-6 * (1.0 + expected),
                "{seed}, {budget:?}"
            );
        }
        tried += 1;
    }
    assert!(tried >= 50, "only {tried} problems were solvable");
}

#[rstest]
#[case::staying_on(Mix { jobs: 12, ..Mix::SMALL })]
#[case::switching_off(Mix { jobs: 8, switch_off: true, ..Mix::SMALL })]
fn the_nearest_budget_is_met_and_none_tighter(#[case] mix: Mix) {
    let mut met = 0;
    for seed in 0..200 {
        let problem = random_problem(seed, mix);
        if solver().solve(&problem).is_err() {
            continue;
        }
        for budget in [Budget::MaxQos, Budget::MaxEnergy] {
            let solve =
                |limit| immstart_pareto::solve(&under(&problem, budget(limit)), &mut solver());
            let refusal = |limit| match solve(limit) {
                Err(SolveError::Infeasible(Infeasibility::Budget { nearest, reach, .. })) => {
                    (nearest, reach)
                }
                other => {
                    panic!("{seed}, {:?}: {:?}", budget(limit), other.map(|found| score(&found)))
                }
            };
            let (nearest, reach) = refusal(-1.0);
            let step = 1e-6 * (1.0 + nearest);
            assert_close(1.0 + refusal(nearest - step).0, 1.0 + nearest, 1e-9, seed);
            match solve(if reach == Reach::Attained { nearest } else { nearest + 1e3 * step }) {
                Ok(_) => met += 1,
                Err(SolveError::Unbounded(_)) if has_flat_qos(&problem) => {}
                Err(error) => panic!("{seed}, {:?}: {error}", budget(nearest)),
            }
        }
    }
    assert!(met >= 150, "only {met} budgets were met");
}

const THREE: [(f64, f64); 3] = [(0.0, 2.0), (1.0, 2.0), (2.0, 1.0)];

#[test]
fn a_slack_energy_budget_is_not_wasted() {
    // Every job can be on time. The first must end at 2 for the third, and the others have twice their work.
    let objective = Objective::default().with_qos(Qos::Tardiness).with_due_factor(2.0);
    let jobs = problem(&THREE, 2, PowerModel::default(), objective);
    let solution =
        immstart_pareto::solve(&under(&jobs, Budget::MaxEnergy(100.0)), &mut solver()).unwrap();
    let budget = solution.budget().unwrap();
    assert_eq!(
        (solution.total(), budget.multiplier, solution.status()),
        (0.0, 0.0, Status::Optimal)
    );
    assert_close(budget.used, 2.0 + 0.5 + 0.25, 1e-12, "energy");
}

#[test]
fn a_slack_qos_budget_is_not_wasted() {
    // Speeds 1 and 2 take the same energy for each unit of work.
    let power =
        PowerModel::builder().levels([(1.0, 1.0), (2.0, 2.0), (4.0, 9.0)]).reference_level(1.0);
    let jobs = problem(&THREE, 2, power.build().unwrap(), Objective::default());
    let solution =
        immstart_pareto::solve(&under(&jobs, Budget::MaxQos(100.0)), &mut solver()).unwrap();
    assert_eq!((score(&solution), solution.budget().unwrap().multiplier), ((2.5, 5.0), 0.0));
}

#[test]
fn an_endless_job_is_reported_only_where_no_schedule_is_best() {
    let objective = Objective::default().with_qos(Qos::LateJobs).with_due_factor(1.0);
    let jobs = problem(&THREE, 2, PowerModel::default(), objective);
    let solve = |budget| immstart_pareto::solve(&under(&jobs, budget), &mut solver());
    assert_close(solve(Budget::MaxQos(0.0)).unwrap().total(), 5.0, 1e-12, "all on time");
    // A job that may be late saves energy for ever.
    let error = solve(Budget::MaxQos(1.0)).unwrap_err();
    assert!(matches!(error, SolveError::Unbounded(Unboundedness::EverSlower { .. })), "{error}");
    // But one late job is the best that 4 units of energy can buy, at any speed that fits.
    assert_eq!(solve(Budget::MaxEnergy(4.0)).unwrap().total(), 1.0);
}

#[rstest]
#[case::power_law(PowerModel::default(), Objective::default(), 1e-7)]
#[case::levels(table().build().unwrap(), Objective::default().with_reject_fee(6.0), 2e-3)]
#[case::rejection(
    PowerModel::builder().max_speed(2.0).build().unwrap(),
    Objective::default().with_reject_fee(4.0),
    1e-6
)]
#[case::late_jobs(
    PowerModel::default(),
    Objective::default().with_qos(Qos::LateJobs).with_due_factor(1.0).with_deadline_factor(2.0),
    5e-3
)]
#[case::switching_off(
    PowerModel::builder().static_power(0.5).idle_power(0.4).wake_energy(0.2).build().unwrap(),
    Objective::default(),
    1e-6
)]
fn the_gap_is_small_on_many_jobs(
    #[case] power: PowerModel,
    #[case] objective: Objective,
    #[case] gap: f64,
) {
    let base = problem_of(poisson_jobs(7, 1000, 3.0), 5, power, objective);
    for budget in budgets(&base, 3) {
        let solution = immstart_pareto::solve(&under(&base, budget), &mut solver()).unwrap();
        assert!(solution.gap() <= gap, "{budget:?}: {}", solution.gap());
    }
}

#[test]
fn closures_give_what_the_same_built_in_cost_gives() {
    let plain = poisson_jobs(1, 40, 2.0);
    let cost = CustomCost::new().with_qos(|duration| duration).with_power(|speed| speed.powi(3));
    let solve = |jobs| {
        let problem = problem_of(jobs, 2, PowerModel::default(), Objective::default());
        immstart_pareto::solve(&under(&problem, Budget::MaxQos(20.0)), &mut solver()).unwrap()
    };
    let with = |cost: CustomCost| {
        Jobs::new(plain.iter().map(|job| job.with_custom_cost(cost.clone()))).unwrap()
    };
    let expected = solve(plain.clone()).total();
    let (declared, undeclared) = (solve(with(cost.clone().convex())), solve(with(cost)));
    assert_close(declared.total(), expected, 1e-7, "declared convex");
    assert_close(undeclared.total(), expected, 1e-6, "not declared convex");
    assert_eq!(undeclared.lower_bound(), f64::NEG_INFINITY);
}

#[rstest]
fn the_unit_of_time_makes_no_difference(#[values(1e-9, 1e9)] unit: f64) {
    let solve = |unit: f64| {
        let jobs = poisson_jobs(2, 200, 3.0);
        let jobs =
            Jobs::new(jobs.iter().map(|job| Job::new(job.release() * unit, job.work() * unit)));
        let problem = problem_of(jobs.unwrap(), 4, PowerModel::default(), Objective::default());
        let problem = under(&problem, Budget::MaxQos(150.0 * unit));
        immstart_pareto::solve(&problem, &mut solver()).unwrap().total() / unit
    };
    assert_close(solve(unit), solve(1.0), 1e-8, unit);
}

#[rstest]
fn budgets_far_from_the_recorded_speed_are_solved(
    #[values(1.05, 3.0, 20.0)] alpha: f64,
    #[values(Budget::MaxQos(1e-6), Budget::MaxQos(1e9), Budget::MaxEnergy(1e40))] budget: Budget,
) {
    let power = PowerModel::builder().alpha(alpha).max_speed(1e12).build().unwrap();
    let problem =
        under(&problem_of(poisson_jobs(6, 50, 2.0), 3, power, Objective::default()), budget);
    let solution = immstart_pareto::solve(&problem, &mut solver()).unwrap();
    assert!(solution.gap() <= 1e-6, "{}", solution.gap());
}

#[test]
fn late_clocks_do_not_blur_a_budget_on_completion_times() {
    let energy = |start: f64| {
        let jobs = [(0.0, 2.0), (1.0, 2.0), (2.0, 1.0)].map(|(at, work)| (start + at, work));
        let objective = Objective::default().with_qos(Qos::Completion);
        let budget = Budget::MaxQos(3.0 * start + 3.0 + 8.0);
        let problem = under(&problem(&jobs, 2, PowerModel::default(), objective), budget);
        immstart_pareto::solve(&problem, &mut solver()).unwrap().total()
    };
    assert_close(energy(0.0), 2.75, 1e-9, "from 0");
    assert_close(energy(1.7e9), 2.75, 1e-6, "from a Unix time");
}

/// Beside such fees a late job is lost in rounding, and so is all energy at any ordinary multiplier.
#[rstest]
fn a_budget_of_vast_fees_does_as_well_as_a_weighted_solve(#[values(1e17, 1e24)] fee: f64) {
    let mut compared = 0;
    for seed in 0..150 {
        let mix = Mix { fees: false, kinds: &[Qos::LateJobs, Qos::Flow], ..Mix::SMALL };
        let base = random_problem(seed, mix);
        let base = base.with_objective(base.objective().with_reject_fee(fee)).unwrap();
        let Ok(plain) = solver().solve(&weighted(&base, 1e-6 * fee)) else { continue };
        let (qos, energy) = score(&plain);
        if qos >= fee {
            let found =
                immstart_pareto::solve(&under(&base, Budget::MaxQos(qos)), &mut solver()).unwrap();
            let (bound, total) = (found.lower_bound(), found.total());
            assert!(
                total <= energy * (1.0 + 1e-6) && bound >= -1e-6,
                "{seed}: {bound} {total} {energy}"
            );
            compared += 1;
        }
    }
    assert!(compared > 20, "{compared}");
}

#[test]
fn a_hopeless_budget_on_a_large_fleet_is_refused_with_a_close_bound() {
    // The last 40 jobs tie, and take the machines of as many earlier ones, which have from 1 to 2 seconds.
    let early = (0..3200).map(|nth| (f64::from(nth) / 3200.0, 1.0));
    let jobs: Vec<_> = early.chain([(2.0, 1.0); 40]).collect();
    let least: f64 = jobs[..40].iter().map(|&(release, _)| (2.0 - release).powi(-2)).sum();
    let problem = problem(&jobs, 3200, PowerModel::default(), Objective::default());
    let error = immstart_pareto::solve(&under(&problem, Budget::MaxEnergy(1.0)), &mut solver());
    let Err(SolveError::Infeasible(Infeasibility::Budget { nearest, reach, .. })) = error else {
        panic!("{error:?}")
    };
    assert!(
        reach == Reach::Approached && (0.95 * least..=least * (1.0 + 1e-12)).contains(&nearest),
        "{nearest} {least}"
    );
}
