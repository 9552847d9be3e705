//! Theorem 5, in both directions.

use immstart_core::Reach;
use immstart_core::{
    Budget, Certificate, Infeasibility, Job, Jobs, Objective, Obstacle, PowerBuilder, PowerModel,
    Problem, Qos, SolveError, Status, Unboundedness, check,
};
use immstart_kkt::{is_convex, solve};
use immstart_testkit::{Dice, assert_close, least_total, poisson_jobs, problem_of, random_problem};
use rstest::rstest;

use crate::conic::{CONVEX, optimum, with_budget};

pub(crate) fn on_one_machine(
    jobs: impl IntoIterator<Item = Job>,
    power: PowerBuilder,
    qos: Qos,
) -> Problem {
    let objective = Objective::default().with_qos(qos);
    problem_of(Jobs::new(jobs).unwrap(), 1, power.build().unwrap(), objective)
}

fn three_jobs(power: PowerBuilder, qos: Qos) -> Problem {
    let jobs = [(0.0, 2.0), (1.0, 1.0), (5.0, 3.0)];
    on_one_machine(
        jobs.map(|(release, work)| Job::new(release, work).with_due(release + 2.0)),
        power,
        qos,
    )
}

fn windows(problem: &Problem) -> Vec<Option<f64>> {
    let releases = problem.jobs().releases();
    let until_next = |own: &f64| {
        releases
            .iter()
            .map(|next| next - own)
            .filter(|&gap| gap > 0.0)
            .fold(f64::INFINITY, f64::min)
    };
    releases.iter().map(|own| Some(until_next(own))).collect()
}

/// The random problems that have a best weighted sum, each with that sum's QoS and energy.
pub(crate) fn solvable(seeds: u64) -> impl Iterator<Item = (u64, Problem, f64, f64)> {
    (0..seeds).filter_map(|seed| {
        let problem = random_problem(seed, CONVEX);
        let totals = *solve(&problem).ok()?.totals();
        Some((seed, problem, totals.qos, totals.energy))
    })
}

#[test]
fn jobs_that_do_not_fill_their_windows_share_a_speed() {
    let solution =
        solve(&with_budget(&three_jobs(PowerModel::builder(), Qos::Flow), Budget::MaxQos(9.0)))
            .unwrap();
    for (index, speed) in [2.0, 0.5, 0.5].into_iter().enumerate() {
        assert_close(solution.speed(index).unwrap(), speed, 1e-12, index);
    }
    assert_close(solution.total(), 9.0, 1e-12, "energy");
    assert_close(solution.budget().unwrap().multiplier, 0.25, 1e-12, "twice the speed cubed");
    // The first job would save 8 + 1/4 − 3/2 by running for 4 s.
    let Certificate::Prices { prices, .. } = solution.certificate() else { panic!("no prices") };
    assert_eq!(prices.len(), 1);
    assert_close(prices[0].1, 6.75, 1e-12, "price");
}

/// The paper's search over the sorted multipliers points the wrong way, which shows on either side of a breakpoint.
#[rstest]
#[case::none_full(1.5, 6.0 * 16.0)]
#[case::at_the_first_breakpoint(3.0, 6.0 * 4.0)]
#[case::one_full(5.0, 8.0 + 4.0)]
#[case::at_the_second_breakpoint(17.0, 8.0 + 4.0 / 16.0)]
#[case::two_full(35.0, 8.0 + 1.0 / 16.0 + 0.03)]
fn erratum_3_the_budget_falls_in_the_right_interval(#[case] qos: f64, #[case] energy: f64) {
    let problem = three_jobs(PowerModel::builder(), Qos::Flow);
    assert_close(
        solve(&with_budget(&problem, Budget::MaxQos(qos))).unwrap().total(),
        energy,
        1e-12,
        "energy",
    );
    assert_close(
        solve(&with_budget(&problem, Budget::MaxEnergy(energy))).unwrap().total(),
        qos,
        1e-10,
        "qos",
    );
}

#[test]
fn erratum_3_static_power_caps_a_window_at_the_least_energy() {
    let problem = three_jobs(PowerModel::builder().static_power(2.0), Qos::Flow);
    let solution = solve(&with_budget(&problem, Budget::MaxQos(100.0))).unwrap();
    let budget = solution.budget().unwrap();
    assert_eq!((budget.used, budget.multiplier, solution.total()), (5.0, 0.0, 22.0));
}

#[test]
fn both_budgets_agree_with_a_conic_solver() {
    let (mut compared, mut binding) = (0, 0);
    for (seed, problem, qos, energy) in solvable(500) {
        let factor = Dice::new(seed).between(0.8, 1.3);
        for budget in [Budget::MaxQos(qos * factor), Budget::MaxEnergy(energy * factor)] {
            let problem = with_budget(&problem, budget);
            let conic = optimum(&problem, &windows(&problem));
            match solve(&problem) {
                Ok(solution) => {
                    assert_eq!(
                        solution.status(),
                        Status::Optimal,
                        "{seed} {budget:?}: {}",
                        solution.gap()
                    );
                    let Some((total, multiplier)) = conic else { continue };
                    let own = solution.budget().unwrap().multiplier;
                    assert_close(solution.total() + 1.0, total + 1.0, 2e-6, (seed, budget));
                    if budget.limit() > 0.0 {
                        assert_close(own + 0.01, multiplier + 0.01, 1e-2, (seed, budget));
                    }
                    compared += 1;
                    binding += usize::from(own > 0.0);
                }
                Err(SolveError::Infeasible(_)) => assert_eq!(conic, None, "{seed} {budget:?}"),
                Err(other) => panic!("{seed} {budget:?}: {other}"),
            }
        }
    }
    assert!(compared > 250 && binding > 100, "{compared} compared, {binding} binding");
}

#[test]
fn a_budget_at_a_best_weighted_sum_returns_the_other_half() {
    for (seed, problem, qos, energy) in solvable(600) {
        let weight = problem.objective().energy_weight();
        if seed < 100 {
            assert_close(qos + weight * energy, least_total(&problem), 1e-9, seed);
        }
        let thrifty = solve(&with_budget(&problem, Budget::MaxQos(qos))).unwrap();
        assert_close(thrifty.total(), energy, 1e-10, seed);
        assert_eq!(thrifty.status(), Status::Optimal, "{seed}: {}", thrifty.gap());
        let prompt = solve(&with_budget(&problem, Budget::MaxEnergy(energy))).unwrap();
        assert_close(prompt.total() + 1e-3 * energy, qos + 1e-3 * energy, 1e-10, seed);
    }
}

#[test]
fn the_nearest_budget_is_the_edge_of_what_can_be_met() {
    let (mut met, mut approached) = (0, 0);
    for (seed, problem, ..) in solvable(600) {
        for budget in [Budget::MaxQos, Budget::MaxEnergy] {
            let at = |limit| solve(&with_budget(&problem, budget(limit)));
            let Err(SolveError::Infeasible(Infeasibility::Budget { nearest, reach, .. })) =
                at(-1.0)
            else {
                panic!("{seed}: a negative budget was met")
            };
            let refused = if reach == Reach::Attained { nearest.next_down() } else { nearest };
            assert!(
                matches!(at(refused), Err(SolveError::Infeasible(_))),
                "{seed} {:?}",
                budget(refused)
            );
            let accepted =
                if reach == Reach::Attained { nearest } else { nearest * (1.0 + 1e-3) + 1e-3 };
            let solution = at(accepted)
                .unwrap_or_else(|error| panic!("{seed} {:?}: {error}", budget(accepted)));
            assert!(
                solution.total() - solution.lower_bound() < 1e-4 * (1.0 + solution.total()),
                "{seed} {:?} {}",
                budget(accepted),
                solution.gap()
            );
            *(if reach == Reach::Attained { &mut met } else { &mut approached }) += 1;
        }
    }
    assert!(met > 100 && approached > 100, "{met} met, {approached} approached");
}

#[test]
fn a_slack_energy_budget_spends_only_what_the_due_dates_need() {
    let problem = three_jobs(PowerModel::builder(), Qos::Tardiness);
    let solution = solve(&with_budget(&problem, Budget::MaxEnergy(1e6))).unwrap();
    let budget = solution.budget().unwrap();
    assert_eq!((solution.total(), budget.used, budget.multiplier), (0.0, 8.0 + 0.25 + 6.75, 0.0));
    assert_eq!(solution.status(), Status::Optimal);
}

#[test]
fn a_last_job_whose_delay_is_free_leaves_no_best_schedule_unless_the_budget_is_slack() {
    let jobs = [Job::new(0.0, 1.0), Job::new(4.0, 1.0).with_weight(0.0).with_id("idler")];
    let problem = on_one_machine(jobs, PowerModel::builder().max_speed(2.0), Qos::Flow);
    for budget in [Budget::MaxQos(1.0), Budget::MaxQos(100.0), Budget::MaxEnergy(3.0)] {
        let error = solve(&with_budget(&problem, budget)).unwrap_err();
        assert!(
            matches!(error, SolveError::Unbounded(Unboundedness::EverSlower { id, .. }) if id == "idler")
        );
    }
    for limit in [4.001, 100.0] {
        let solution = solve(&with_budget(&problem, Budget::MaxEnergy(limit))).unwrap();
        assert_eq!((solution.total(), solution.budget().unwrap().multiplier), (0.5, 0.0));
        assert_eq!(solution.status(), Status::Optimal);
    }
}

#[test]
fn tied_releases_are_explained() {
    let problem =
        on_one_machine([Job::new(1.0, 1.0), Job::new(1.0, 2.0)], PowerModel::builder(), Qos::Flow);
    let error = solve(&with_budget(&problem, Budget::MaxQos(9.0))).unwrap_err();
    assert!(
        matches!(error, SolveError::Infeasible(Infeasibility::Crowded { least_machines: 2, .. })),
        "{error}"
    );
}

#[test]
fn problems_that_are_not_convex_are_refused() {
    let plain = three_jobs(PowerModel::builder(), Qos::Flow);
    assert!(is_convex(&plain));
    for problem in [
        plain.with_machines(2).unwrap(),
        plain.with_objective(Objective::default().with_reject_fee(1.0)).unwrap(),
        three_jobs(PowerModel::builder(), Qos::LateJobs),
        three_jobs(PowerModel::builder(), Qos::Makespan),
        three_jobs(PowerModel::builder().levels([(1.0, 1.0)]).reference_level(0.1), Qos::Flow),
        three_jobs(PowerModel::builder().wake_energy(1.0), Qos::Flow),
    ] {
        assert!(!is_convex(&problem));
        let error = solve(&with_budget(&problem, Budget::MaxQos(9.0))).unwrap_err();
        assert!(
            matches!(error, SolveError::Unsupported { obstacle: Obstacle::NotConvex, .. }),
            "{error}"
        );
    }
}

#[test]
fn a_false_multiplier_or_missing_prices_prove_nothing() {
    let problem = with_budget(&three_jobs(PowerModel::builder(), Qos::Flow), Budget::MaxQos(9.0));
    let solution = solve(&problem).unwrap();
    for certificate in [
        solution.certificate().clone().with_multiplier(0.3),
        Certificate::prices(vec![]).with_multiplier(0.25),
    ] {
        let checked = check::certify(&problem, solution.schedule().clone(), certificate).unwrap();
        assert_eq!(checked.status(), Status::Feasible);
    }
}

#[rstest]
#[case::flow(Qos::Flow, PowerModel::builder(), 0.0)]
#[case::static_power(Qos::Flow, PowerModel::builder().alpha(2.5).static_power(0.4).min_speed(0.1), 0.0)]
#[case::odd_exponent(Qos::Slowdown, PowerModel::builder().alpha(2.3).static_power(0.2), 0.0)]
#[case::idle(Qos::Tardiness, PowerModel::builder().static_power(0.5).idle_power(0.5), 0.0)]
#[case::unix_times(Qos::Completion, PowerModel::builder(), 1.7e9)]
fn long_traces_are_proved(#[case] qos: Qos, #[case] power: PowerBuilder, #[case] origin: f64) {
    let jobs = poisson_jobs(1, 5_000, 0.05);
    let shifted = jobs.iter().map(|job| {
        Job::new(origin + job.release(), job.work()).with_due(origin + job.release() + 1.0)
    });
    let problem = on_one_machine(shifted, power, qos);
    let totals = *solve(&problem).unwrap().totals();
    for (budget, total) in [
        (Budget::MaxQos(totals.qos), totals.energy),
        (Budget::MaxEnergy(totals.energy), totals.qos),
    ] {
        let solution = solve(&with_budget(&problem, budget)).unwrap();
        assert_close(solution.total(), total, 1e-9, budget);
        assert_eq!(solution.status(), Status::Optimal, "{budget:?}: {}", solution.gap());
    }
}

#[rstest]
fn the_unit_of_time_changes_nothing_but_the_scale(#[values(1e-12, 1e15)] unit: f64) {
    let kinds = &[Qos::Flow, Qos::Completion, Qos::Tardiness];
    let problems = (0..300)
        .map(|seed| (seed, random_problem(seed, immstart_testkit::Mix { kinds, ..CONVEX })));
    let solved: Vec<_> =
        problems.filter_map(|(seed, problem)| Some((seed, solve(&problem).ok()?))).collect();
    assert!(solved.len() > 75, "{}", solved.len());
    for (seed, sum) in solved {
        let problem = sum.problem().clone();
        let rescaled = problem.jobs().iter().map(|job| {
            let plain = Job::new(unit * job.release(), unit * job.work())
                .with_due(unit * job.due().unwrap());
            let plain = plain
                .with_weight(job.weight().unwrap_or(1.0))
                .with_power_factor(job.power_factor().unwrap_or(1.0));
            let plain = plain.with_qos(job.qos().unwrap_or(problem.objective().qos()));
            job.deadline().map_or(plain.clone(), |deadline| plain.with_deadline(unit * deadline))
        });
        let fleet = problem.fleet().clone().with_horizon(unit * problem.horizon());
        let rescaled = Jobs::new(rescaled).unwrap().with_start(unit * problem.jobs().start());
        let rescaled = Problem::new(rescaled, fleet, *problem.objective()).unwrap();
        for budget in [Budget::MaxQos, Budget::MaxEnergy] {
            let limit = 1.01 * sum.totals().used(budget(0.0));
            let expected = solve(&with_budget(&problem, budget(limit))).unwrap().total();
            let found = solve(&with_budget(&rescaled, budget(unit * limit))).unwrap();
            assert_close(found.total() / unit + 1e-3, expected + 1e-3, 1e-9, (seed, budget(limit)));
            assert_eq!(
                found.status(),
                Status::Optimal,
                "{seed} {:?}: {}",
                budget(limit),
                found.gap()
            );
        }
    }
}
