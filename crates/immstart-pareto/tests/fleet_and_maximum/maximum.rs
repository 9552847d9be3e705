//! Section 6: a maximum as a budget, under an energy budget, and in a sum.

use immstart_core::Reach;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use immstart_core::{
    Budget, CustomCost, Infeasibility, Instance, Job, Jobs, Objective, PowerBuilder, PowerModel,
    Problem, Qos, Run, Schedule, Solution, SolveError, Status, Unboundedness, check,
};
use immstart_flow::{Control, Solver};
use immstart_testkit::{
    Dice, Mix, Model, assert_close, for_each_assignment, poisson_jobs, problem_of, random_problem,
};
use rstest::rstest;

const STAYING_ON: Mix =
    Mix { jobs: 6, kinds: &[Qos::Makespan, Qos::MaxLateness, Qos::MaxFlowTime], ..Mix::SMALL };
const SWITCHING_OFF: Mix = Mix { switch_off: true, ..STAYING_ON };

fn build(
    jobs: impl IntoIterator<Item = Job>,
    machines: usize,
    power: PowerBuilder,
    qos: Qos,
) -> Problem {
    let objective = Objective::default().with_qos(qos);
    problem_of(Jobs::new(jobs).unwrap(), machines, power.build().unwrap(), objective)
}

fn under(problem: &Problem, budget: Budget) -> Result<Solution, SolveError> {
    immstart_pareto::solve(
        &problem.with_objective(problem.objective().with_budget(budget))?,
        &mut Solver::new(),
    )
}

/// The least energy with the maximum at most `cap`, over every assignment; infinite if there is none.
fn least_energy(problem: &Problem, cap: f64) -> f64 {
    let (model, power) = (Model::of(problem), problem.pool().power());
    let (count, releases) = (model.jobs.len(), problem.jobs().releases());
    let break_even = power
        .switch_off()
        .map_or(0.0, |off| off.wake_energy / (power.idle_power() - off.off_power));
    let step = |job: usize, next: usize| {
        let window = releases.get(next).map_or(f64::INFINITY, |next| next - releases[job]);
        let rest = window.min(problem.horizon() - releases[job]);
        let energy = |duration| model.energy(job, duration) + model.rest_energy(rest - duration);
        model.least(job, window.min(cap - model.qos(job, 0.0)), &[rest, rest - break_even], energy)
    };
    let steps: Vec<Vec<f64>> =
        (0..count).map(|job| (0..=count).map(|next| step(job, next)).collect()).collect();
    let mut least = f64::INFINITY;
    for_each_assignment(problem, |machines| {
        let energy_of = |jobs: &Vec<usize>| {
            let start = jobs.first().map_or(problem.horizon(), |&first| releases[first]);
            let nexts = jobs.iter().skip(1).chain([&count]);
            let steps = jobs.iter().zip(nexts).map(|(&job, &next)| steps[job][next]);
            model.rest_energy(start - problem.jobs().start()) + steps.sum::<f64>()
        };
        least = least.min(machines.iter().map(energy_of).sum());
    });
    least
}

/// Random problems with their best sums. One that has none must have no schedule at all.
fn solved(mix: Mix, seeds: u64) -> impl Iterator<Item = (u64, Problem, Solution)> {
    (0..seeds).filter_map(move |seed| {
        let problem = random_problem(seed, mix);
        match immstart_pareto::solve(&problem, &mut Solver::new()) {
            Ok(solution) => return Some((seed, problem, solution)),
            Err(SolveError::Infeasible(_)) if mix.jobs > Mix::SMALL.jobs => {}
            Err(SolveError::Infeasible(_)) => {
                assert_eq!(least_energy(&problem, f64::INFINITY), f64::INFINITY, "{seed}")
            }
            Err(error) => panic!("{seed}: {error}"),
        }
        None
    })
}

#[rstest]
fn every_sum_is_proved(
    #[values(STAYING_ON, SWITCHING_OFF, Mix { jobs: 30, machines: 6, ..STAYING_ON })] mix: Mix,
) {
    let mut count = 0;
    for (seed, _, solution) in solved(mix, 600) {
        assert_eq!(solution.status(), Status::Optimal, "{seed}: {}", solution.gap());
        count += 1;
    }
    assert!(count > 100, "{count}");
}

#[rstest]
fn no_cap_gives_a_lower_sum(#[values(STAYING_ON, SWITCHING_OFF)] mix: Mix) {
    for (seed, problem, solution) in solved(mix, 120) {
        let sum_at = |cap| cap + problem.objective().energy_weight() * least_energy(&problem, cap);
        let own = solution.totals().qos;
        assert_close(solution.total(), sum_at(own + 1e-12), 1e-8, seed);
        for offset in [1e-3, 0.03, 0.1, 0.2, 0.4, 0.7, 1.0, 1.5, 2.5] {
            let least = sum_at(own - offset).min(sum_at(own + offset));
            assert!(solution.total() <= least + 1e-9 * least.abs(), "{seed} at {offset}");
        }
    }
}

#[rstest]
fn both_budgets_agree_with_enumeration(#[values(STAYING_ON, SWITCHING_OFF)] mix: Mix) {
    let (mut binding, mut refused) = (0, 0);
    for (seed, problem, sum) in solved(mix, 400) {
        let dice = &mut Dice::new(seed);
        let cap = sum.totals().qos + dice.between(-0.7, 0.7);
        match under(&problem, Budget::MaxQos(cap)) {
            Ok(solution) => {
                assert_close(solution.total(), least_energy(&problem, cap), 1e-9, seed);
                assert_eq!(solution.status(), Status::Optimal, "{seed}: {}", solution.gap());
            }
            Err(_) => assert_eq!(least_energy(&problem, cap), f64::INFINITY, "{seed}"),
        }
        let limit = sum.totals().energy * dice.between(0.9, 1.4);
        match under(&problem, Budget::MaxEnergy(limit)) {
            Ok(solution) => {
                assert!(least_energy(&problem, solution.total() - 1e-6) > limit, "{seed}");
                assert!(
                    solution.status() == Status::Optimal
                        || solution.total() - solution.lower_bound() < 1e-13,
                    "{seed}: {} {}",
                    solution.total(),
                    solution.gap()
                );
                binding += usize::from(solution.budget().unwrap().multiplier > 0.0);
            }
            Err(SolveError::Infeasible(Infeasibility::Budget { nearest, .. })) => {
                assert_close(
                    nearest + 1.0,
                    least_energy(&problem, f64::INFINITY) + 1.0,
                    1e-9,
                    seed,
                );
                assert!(nearest > limit, "{seed}");
                refused += 1;
            }
            Err(error) => panic!("{seed}: {error}"),
        }
    }
    assert!(binding > 30 && refused > 10, "{binding} binding, {refused} refused");
}

#[rstest]
fn the_nearest_budget_is_the_edge_of_what_can_be_met(
    #[values(STAYING_ON, SWITCHING_OFF)] mix: Mix,
) {
    for (seed, problem, _) in solved(mix, 200) {
        for budget in [Budget::MaxQos, Budget::MaxEnergy] {
            let error = under(&problem, budget(-9.0)).unwrap_err();
            let SolveError::Infeasible(Infeasibility::Budget { nearest, reach, .. }) = error else {
                panic!("{seed}: {error}")
            };
            let (refused, accepted) = if reach == Reach::Attained {
                (nearest - 1e-10 * (1.0 + nearest.abs()), nearest)
            } else {
                (nearest, nearest + 1e-4)
            };
            assert!(
                matches!(under(&problem, budget(refused)), Err(SolveError::Infeasible(_))),
                "{seed} {:?}",
                budget(refused)
            );
            let solution = under(&problem, budget(accepted))
                .unwrap_or_else(|error| panic!("{seed} {:?}: {error}", budget(accepted)));
            assert!(
                solution.total() - solution.lower_bound() < 1e-4 * (1.0 + solution.total().abs()),
                "{seed} {:?}: {} against {}",
                budget(accepted),
                solution.total(),
                solution.lower_bound()
            );
        }
    }
}

#[test]
fn a_budget_equal_to_a_table_schedules_own_makespan_admits_it() {
    let mix = Mix { kinds: &[Qos::Makespan], ..STAYING_ON };
    let mut count = 0;
    for (seed, problem, sum) in solved(mix, 400) {
        if problem.pool().power().law().is_none() {
            let own = sum.totals();
            let solution = under(&problem, Budget::MaxQos(own.qos))
                .unwrap_or_else(|error| panic!("{seed}: {error}"));
            assert_close(solution.total(), own.energy, 1e-9, seed);
            assert_eq!(solution.status(), Status::Optimal, "{seed}");
            count += 1;
        }
    }
    assert!(count > 20, "{count}");
}

#[test]
fn trap_8_a_line_search_over_the_cap_misses_the_optimum_on_two_machines() {
    let jobs = [(0.0, 6.0), (1.0, 2.0), (2.0, 3.0), (4.0, 2.0)]
        .map(|(release, work)| Job::new(release, work));
    let problem = build(jobs, 2, PowerModel::builder(), Qos::MaxFlowTime);
    let problem = problem.with_objective(problem.objective().with_energy_weight(0.5)).unwrap();
    let misled =
        immstart_opt1d::golden_section(|cap| cap + 0.5 * least_energy(&problem, cap), 1.0, 12.0)
            .unwrap();
    assert!(misled.at > 6.0 && misled.value > 16.4, "{misled:?}");

    let solution = immstart_pareto::solve(&problem, &mut Solver::new()).unwrap();
    assert_close(solution.totals().qos, 4.0, 1e-9, "maximum");
    assert_close(solution.total(), 15.84375, 1e-9, "total");
    assert_eq!(solution.status(), Status::Optimal);
}

#[test]
fn the_multiplier_is_the_slope_of_the_front() {
    let problem =
        build([Job::new(0.0, 2.0), Job::new(1.0, 4.0)], 1, PowerModel::builder(), Qos::Makespan);
    // Energy is 8 + 64/(makespan − 1)².
    let thrifty = under(&problem, Budget::MaxQos(3.0)).unwrap();
    assert_eq!((thrifty.total(), thrifty.budget().unwrap().multiplier), (24.0, 16.0));
    let prompt = under(&problem, Budget::MaxEnergy(24.0)).unwrap();
    assert_close(prompt.total(), 3.0, 1e-12, "makespan");
    assert_close(prompt.budget().unwrap().multiplier, 1.0 / 16.0, 1e-9, "multiplier");
}

#[test]
fn free_energy_means_top_speed_for_the_worst_job_only() {
    let jobs = [Job::new(0.0, 4.0), Job::new(9.0, 1.0)];
    let solve = |power| {
        let problem = build(jobs.clone(), 1, power, Qos::MaxFlowTime);
        immstart_pareto::solve(
            &problem.with_objective(problem.objective().with_energy_weight(0.0))?,
            &mut Solver::new(),
        )
    };
    let solution = solve(PowerModel::builder().max_speed(2.0)).unwrap();
    assert_eq!(
        (solution.total(), solution.speed(1), solution.status()),
        (2.0, Some(0.5), Status::Optimal)
    );
    assert!(matches!(
        solve(PowerModel::builder()),
        Err(SolveError::Unbounded(Unboundedness::EverFaster { .. }))
    ));
}

#[test]
fn a_last_job_without_a_due_date_leaves_no_best_schedule_unless_energy_is_ample() {
    let jobs = [Job::new(0.0, 2.0).with_due(0.5), Job::new(9.0, 1.0)];
    let problem = build(jobs, 1, PowerModel::builder().max_speed(2.0), Qos::MaxLateness);
    let sum = immstart_pareto::solve(&problem, &mut Solver::new());
    for outcome in
        [sum, under(&problem, Budget::MaxQos(1.0)), under(&problem, Budget::MaxEnergy(4.0))]
    {
        assert!(
            matches!(outcome, Err(SolveError::Unbounded(Unboundedness::EverSlower { .. }))),
            "{outcome:?}"
        );
    }
    assert_eq!(under(&problem, Budget::MaxEnergy(8.001)).unwrap().total(), 0.5);
}

#[test]
fn a_power_closure_gives_the_same_sum_as_the_law_that_it_restates() {
    let jobs = poisson_jobs(3, 12, 2.0);
    let cubic = CustomCost::new().with_power(|speed| 0.1 + speed.powi(3)).convex();
    let power = PowerModel::builder().static_power(0.1);
    let restated = build(
        jobs.iter().map(|job| job.with_custom_cost(cubic.clone())),
        3,
        power.clone(),
        Qos::MaxFlowTime,
    );
    let expected =
        immstart_pareto::solve(&build(jobs.iter(), 3, power, Qos::MaxFlowTime), &mut Solver::new())
            .unwrap();
    let found = immstart_pareto::solve(&restated, &mut Solver::new()).unwrap();
    assert_close(found.total(), expected.total(), 1e-9, "total");
    assert_eq!(found.status(), Status::Optimal, "{}", found.gap());
}

#[rstest]
fn a_time_limit_gives_a_valid_bound_and_a_cancel_flag_an_error(
    #[values(None, Some(1.2))] energy_factor: Option<f64>,
) {
    let problem =
        build(poisson_jobs(5, 60, 3.0).iter(), 4, PowerModel::builder(), Qos::MaxFlowTime);
    let energy = immstart_pareto::solve(&problem, &mut Solver::new()).unwrap().totals().energy;
    let budget = energy_factor.map(|factor| Budget::MaxEnergy(factor * energy));
    let problem = problem.with_objective(problem.objective().with_budget(budget)).unwrap();
    let solve =
        |control| immstart_pareto::solve(&problem, &mut Solver::new().with_control(control));

    let best = solve(Control::new()).unwrap();
    let hurried = solve(Control::new().with_time_limit(Duration::ZERO)).unwrap();
    assert_eq!((best.status(), hurried.status()), (Status::Optimal, Status::Feasible));
    assert!(hurried.lower_bound() <= best.total() && best.lower_bound() <= hurried.total());
    let cancelled = solve(Control::new().with_cancel_flag(Arc::new(AtomicBool::new(true))));
    assert_eq!(cancelled.unwrap_err(), SolveError::Cancelled);
}

/// A relative gap of 1e-9 on a Unix time is 1.7 s.
#[rstest]
fn the_origin_of_time_hides_no_gap(#[values(Qos::Makespan, Qos::Completion)] qos: Qos) {
    let from = |origin: f64| {
        let jobs = (0..40)
            .map(|nth| Job::new(origin + f64::from(nth) / 64.0, f64::from(1 + nth % 7) / 32.0));
        let levels = [(0.3, 0.1), (0.5, 0.2), (0.8, 0.6), (1.0, 1.0)];
        build(jobs, 30, PowerModel::builder().levels(levels), qos)
    };
    let solve = |origin| immstart_pareto::solve(&from(origin), &mut Solver::new()).unwrap();
    let (near, far) = (solve(0.0), solve(1.7e9));
    assert_eq!((near.status(), far.status()), (Status::Optimal, Status::Optimal));
    assert_close(far.totals().energy, near.totals().energy, 1e-9, qos);

    // Alone, this job is best at 2.52 s. At 2 s it costs 0.22 more.
    let alone = build([Job::new(1.7e9, 2.0)], 1, PowerModel::builder(), qos);
    let proof = immstart_pareto::solve(&alone, &mut Solver::new()).unwrap().certificate().clone();
    let hasty = check::certify(&alone, Schedule::new([Some(Run::new(0, 2.0))]), proof).unwrap();
    assert!(hasty.gap() < check::OPTIMAL_GAP);
    assert_eq!(hasty.status(), Status::Feasible);
}

/// Near an exponent of 1, energy is far from its limit even at a speed of 1e-100.
#[rstest]
fn a_nearly_linear_law_is_proved_too(#[values(1.001, 1.02, 1.1)] alpha: f64) {
    let power = || PowerModel::builder().alpha(alpha);
    let alone = build([Job::new(0.0, 3.0)], 1, power(), Qos::MaxFlowTime);
    let solution = immstart_pareto::solve(&alone, &mut Solver::new()).unwrap();
    let best = 3.0 * (alpha - 1.0).powf(alpha.recip());
    assert_close(solution.total(), best * alpha / (alpha - 1.0), 1e-9, alpha);
    assert_eq!(solution.status(), Status::Optimal);

    let mut proved = 0;
    for seed in 0..60 {
        let mut instance = Instance::from(&random_problem(seed, STAYING_ON));
        instance.power = power().build().unwrap();
        let problem = instance.problem().unwrap();
        let Ok(sum) = immstart_pareto::solve(&problem, &mut Solver::new()) else { continue };
        let least = under(&problem, Budget::MaxEnergy(sum.totals().energy * 1.0001)).unwrap();
        assert_eq!((sum.status(), least.status()), (Status::Optimal, Status::Optimal), "{seed}");
        proved += 1;
    }
    assert!(proved > 20, "{proved}");
}

#[rstest]
fn a_wanted_gap_ends_the_search(
    #[values(None, Some(Budget::MaxEnergy(700.0)))] budget: Option<Budget>,
) {
    let problem =
        build(poisson_jobs(5, 400, 3.0).iter(), 4, PowerModel::builder(), Qos::MaxFlowTime);
    let problem = problem.with_objective(problem.objective().with_budget(budget)).unwrap();
    let mut solver = Solver::new().with_control(Control::new().with_gap(0.02));
    let gap = immstart_pareto::solve(&problem, &mut solver).unwrap().gap();
    assert!((1e-6..=0.02).contains(&gap), "{gap}");
}

#[rstest]
fn a_rough_answer_for_many_jobs_brackets_the_optimum(
    #[values(Qos::Makespan, Qos::MaxFlowTime)] qos: Qos,
) {
    let problem = build(poisson_jobs(5, 1100, 3.0).iter(), 6, PowerModel::builder(), qos);
    let within = |gap| {
        immstart_pareto::solve(
            &problem,
            &mut Solver::new().with_control(Control::new().with_gap(gap)),
        )
        .unwrap()
    };
    let (rough, best) = (within(0.2), within(1e-4));
    assert!(
        (1e-4..=0.2).contains(&rough.gap()) && best.gap() <= 1e-4,
        "{} {}",
        rough.gap(),
        best.gap()
    );
    assert!(rough.lower_bound() <= best.total() && best.lower_bound() <= rough.total());
}
