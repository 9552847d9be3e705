//! Budgets, fronts and fleets for jobs that hold several machines, or with energy counted in money.

use immstart_core::{
    Budget, Instance, Jobs, Objective, Obstacle, PowerModel, Problem, Qos, SolveError,
};
use immstart_pareto::{FleetOptions, FrontOptions, fleet, front, solve};
use immstart_results::SizeStatus;
use immstart_testkit::{
    Dice, Mix, Model, least_wide_total, poisson_jobs, random_problem, widened, with_class_tables,
    with_tariff,
};
use rstest::rstest;

use crate::{problem_of, score, solver, table, under};

/// (QoS with fees, energy) of every schedule, on machines with a table that stay on.
fn all_scores(problem: &Problem) -> Vec<(f64, f64)> {
    let (model, machines) = (Model::of(problem), problem.fleet().machines());
    let (jobs, power, horizon) = (&model.jobs, problem.pool().power(), problem.horizon());
    let mut schedules = vec![Vec::new()];
    for (index, job) in jobs.iter().enumerate() {
        let longest = model.durations(index, f64::INFINITY).map_or(0.0, |limits| limits.1);
        let runs = power.levels().iter().map(|level| job.work() / level.speed);
        let choices: Vec<_> = runs
            .filter(|&run| run <= longest)
            .map(Some)
            .chain(job.reject_fee().map(|_| None))
            .collect();
        let extended = |earlier: &Vec<_>| {
            Vec::from_iter(choices.iter().map(|&it| [&earlier[..], &[it]].concat()))
        };
        schedules = schedules.iter().flat_map(extended).collect();
    }
    let fits = |runs: &&Vec<Option<f64>>| {
        jobs.iter().all(|at| {
            let holds = |&other: &usize| {
                runs[other]
                    .is_some_and(|run| (0.0..run).contains(&(at.release() - jobs[other].release())))
            };
            (0..jobs.len()).filter(holds).map(|other| jobs[other].width()).sum::<usize>()
                <= machines
        })
    };
    let score = |runs: &Vec<Option<f64>>| {
        let idle = machines as f64 * model.rest_energy(horizon - problem.jobs().start());
        runs.iter().zip(jobs).enumerate().fold((0.0, idle), |(qos, energy), (index, (run, job))| {
            let Some(run) = *run else { return (qos + job.reject_fee().unwrap(), energy) };
            let own =
                model.energy(index, run) - model.rest_energy(run.min(horizon - job.release()));
            (qos + model.qos(index, run), energy + job.width() as f64 * own)
        })
    };
    schedules.iter().filter(fits).map(score).collect()
}

fn small_tables() -> impl Iterator<Item = (u64, Problem, Vec<(f64, f64)>)> {
    let problems = (0..700).map(|seed| (seed, random_problem(seed, Mix { jobs: 5, ..Mix::SMALL })));
    problems.filter(|(_, problem)| problem.pool().power().law().is_none()).filter_map(
        |(seed, problem)| {
            let problem = widened(&problem, seed, 5);
            let scores = all_scores(&problem);
            (!scores.is_empty()).then_some((seed, problem, scores))
        },
    )
}

#[test]
fn a_budgets_optimum_lies_between_the_bound_and_the_result() {
    let (mut solved, mut at_optimum, mut refused) = (0, 0, 0);
    for (seed, problem, scores) in small_tables() {
        let dice = &mut Dice::new(seed);
        let (qos, energy) = dice.pick(&scores);
        let share = dice.between(0.8, 1.05);
        for budget in [Budget::MaxQos(share * qos), Budget::MaxEnergy(share * energy)] {
            let totals = scores.iter().filter_map(|&(qos, energy)| match budget {
                Budget::MaxQos(limit) => (qos <= limit).then_some(energy),
                _ => (energy <= budget.limit()).then_some(qos),
            });
            let optimum = totals.fold(f64::INFINITY, f64::min);
            match solve(&under(&problem, budget), &mut solver()) {
                Ok(found) => {
                    let (bound, total) = (found.lower_bound(), found.total());
                    assert!(
                        bound <= optimum + 1e-9 && optimum <= total + 1e-9,
                        "{seed} {budget:?}"
                    );
                    solved += 1;
                    at_optimum += usize::from(total <= optimum + 1e-9);
                }
                Err(SolveError::Infeasible(_)) => {
                    assert_eq!(optimum, f64::INFINITY, "{seed} {budget:?}");
                    refused += 1;
                }
                Err(error) => panic!("{seed} {budget:?}: {error}"),
            }
        }
    }
    assert!(
        solved > 150 && refused > 10 && at_optimum == solved,
        "{at_optimum} of {solved}, {refused}"
    );
}

#[rstest]
fn a_dozen_jobs_are_solved_to_their_optimum(
    #[values(1, 4)] widest: usize,
    #[values(false, true)] has_fees: bool,
) {
    let mut solved = 0;
    for seed in 0..6 {
        let dice = &mut Dice::new(seed);
        let jobs = poisson_jobs(seed, 12, 1.0);
        let jobs = jobs.iter().map(|job| {
            let job = job.with_width(dice.count(1, widest));
            if has_fees { job.with_reject_fee(dice.between(1.0, 9.0)) } else { job }
        });
        let jobs = Jobs::new(jobs.collect::<Vec<_>>()).unwrap();
        let levels = &[(1.0, 1.0), (2.0, 5.0)][..if has_fees { 1 } else { 2 }];
        let power = PowerModel::builder().levels(levels.to_vec()).idle_power(0.3).build().unwrap();
        let problem = problem_of(jobs, 3 * widest, power, Objective::default());
        let scores = all_scores(&problem);
        if scores.is_empty() {
            continue;
        }
        let limit = 1.000_001 * dice.pick(&scores).1;
        let within = scores.iter().filter(|score| score.1 <= limit);
        let least = within.map(|score| score.0).fold(f64::INFINITY, f64::min);
        let found = solve(&under(&problem, Budget::MaxEnergy(limit)), &mut solver()).unwrap();
        immstart_testkit::assert_close(found.total(), least, 1e-9, seed);
        solved += 1;
    }
    assert!(solved >= 2, "{solved}");
}

/// Past a thousand jobs no search follows the ascent, so the checked gap is all its own.
#[rstest]
#[case::table(table().idle_power(0.4), 0.01)]
#[case::switching_off(table().idle_power(0.4).wake_energy(0.3), 0.03)]
#[case::law(PowerModel::builder().max_speed(2.0).min_speed(0.5), 0.01)]
fn one_ascent_meets_a_budget_or_a_target_closely(
    #[case] power: immstart_core::PowerBuilder,
    #[case] widest_gap: f64,
) {
    let dice = &mut Dice::new(5);
    let jobs = poisson_jobs(5, 1500, 3.0);
    let jobs = Jobs::new(jobs.iter().map(|job| job.with_width(dice.count(1, 4)))).unwrap();
    let machines = immstart_core::load::peak(&jobs, |index| Some(jobs.works()[index]));
    let problem = problem_of(jobs, machines, power.build().unwrap(), Objective::default());
    let (qos, energy) = score(&solve(&problem, &mut solver()).unwrap());
    for asked in [
        under(&problem, Budget::MaxQos(1.1 * qos)),
        under(&problem, Budget::MaxEnergy(1.02 * energy)),
        problem.with_targets(["p90=1x".parse().unwrap()]).unwrap(),
    ] {
        let gap = solve(&asked, &mut solver()).unwrap().gap();
        assert!(gap < widest_gap, "{gap} for {:?}", asked.question());
    }
    let slack = solve(&under(&problem, Budget::MaxQos(100.0 * qos)), &mut solver()).unwrap();
    assert_eq!(slack.budget().unwrap().multiplier, 0.0);
}

#[test]
fn a_front_of_many_jobs_is_evenly_spread_and_agrees_with_budgets() {
    let dice = &mut Dice::new(5);
    let jobs = poisson_jobs(5, 1500, 3.0);
    let jobs = Jobs::new(jobs.iter().map(|job| job.with_width(dice.count(1, 4)))).unwrap();
    let machines = immstart_core::load::peak(&jobs, |index| Some(jobs.works()[index]));
    let problem = problem_of(jobs, machines, table().build().unwrap(), Objective::default());
    let [one, two] = [1, 2].map(|threads| {
        front(&problem, &FrontOptions::new(), &mut solver().with_threads(threads)).unwrap()
    });
    assert_eq!((one.points().len(), one.points()), (20, two.points()));
    let span = one.points()[19].qos - one.points()[0].qos;
    assert!(one.points().array_windows().all(|[a, b]| b.qos - a.qos < 0.15 * span));
    for point in one.points().iter().skip(1).step_by(4) {
        let alone = solve(&under(&problem, Budget::MaxQos(point.qos)), &mut solver()).unwrap();
        assert!(alone.lower_bound() <= point.energy && point.energy < 1.01 * alone.total());
        assert!(point.energy * (1.0 - point.gap.unwrap()) <= alone.total());
    }
}

#[test]
fn no_schedule_beats_a_front_by_more_than_its_error() {
    let mut chords = 0;
    for (seed, problem, scores) in small_tables() {
        let front = front(&problem, &FrontOptions::new().with_points(6), &mut solver()).unwrap();
        let (kept, model) = (1.0 - front.error().unwrap() - 1e-9, Model::of(&problem));
        let instant = |index: usize| {
            model.qos(index, 0.0).min(model.jobs[index].reject_fee().unwrap_or(f64::MAX))
        };
        let origin: f64 = (0..model.jobs.len()).map(instant).sum();
        for [left, right] in front.points().array_windows() {
            let (qos, energy) = (left.qos.midpoint(right.qos), left.energy.midpoint(right.energy));
            let beats =
                |own: &(f64, f64)| own.0 - origin < kept * (qos - origin) && own.1 < kept * energy;
            assert!(!scores.iter().any(beats), "{seed}");
            chords += 1;
        }
    }
    assert!(chords > 150, "{chords}");
}

#[rstest]
fn every_size_brackets_its_optimum(#[values(false, true)] switch_off: bool) {
    let mut compared = 0;
    for seed in 0..40 {
        let problem =
            widened(&random_problem(seed, Mix { jobs: 4, switch_off, ..Mix::SMALL }), seed, 3);
        let Ok(sweep) =
            fleet(&problem, &FleetOptions::new().with_sizes(1..=4).with_step(1), &mut solver())
        else {
            continue;
        };
        for size in sweep.sizes() {
            let least = least_wide_total(&problem.with_machines(size.machines).unwrap());
            let total = size.total.unwrap_or(f64::INFINITY);
            let bound = total * (1.0 - size.gap.unwrap_or(0.0));
            assert!(bound <= least + 1e-7 && least <= total + 1e-7, "{seed} {size:?} {least}");
            compared += 1;
        }
    }
    assert!(compared > 60, "{compared}");
}

/// 300 jobs of up to 8 times `unit` slots.
fn cluster(power: PowerModel, unit: usize, slots: usize) -> Problem {
    let dice = &mut Dice::new(1);
    let jobs = poisson_jobs(3, 300, 3.0);
    let jobs = jobs
        .iter()
        .map(|job| job.with_width(unit * dice.pick(&[1, 1, 2, 3, 8]) - dice.count(0, unit / 2)));
    let mut instance = Instance::new(Jobs::new(jobs).unwrap());
    (instance.power, instance.slots) = (power, slots);
    instance.objective = Objective::default().with_reject_fee_factor(6.0);
    instance.problem_on(20 * unit / slots).unwrap()
}

#[rstest]
#[case::law(PowerModel::builder().max_speed(2.0), 1)]
#[case::slots(table().idle_power(0.3), 4)]
#[case::switching_off(table().idle_power(0.4).wake_energy(0.3), 1)]
fn a_budget_does_as_well_as_a_weighted_solve_that_meets_it(
    #[case] power: immstart_core::PowerBuilder,
    #[case] slots: usize,
) {
    let problem = cluster(power.build().unwrap(), 1, slots);
    let (qos, energy) = score(&immstart_pareto::solve(&problem, &mut solver()).unwrap());
    for (budget, known) in [(Budget::MaxQos(qos), energy), (Budget::MaxEnergy(energy), qos)] {
        let found = solve(&under(&problem, budget), &mut solver()).unwrap();
        let (bound, total) = (found.lower_bound(), found.total());
        assert!(
            0.95 * known < bound && bound <= known && total < 1.01 * known,
            "{bound} {known} {total}"
        );
    }
}

#[test]
fn a_sweep_over_a_vast_fleet_solves_few_sizes_and_homes_in() {
    let problem = cluster(table().idle_power(0.4).build().unwrap(), 2000, 1);
    let problem = Instance::from(&problem);
    let mut instance = problem.clone();
    instance.jobs = problem.jobs.select(0..30).unwrap();
    for options in [FleetOptions::new(), FleetOptions::new().with_sizes(1..=93_312)] {
        let sweep = fleet(&instance.problem().unwrap(), &options, &mut solver()).unwrap();
        let sizes = sweep.sizes();
        let best = sizes.iter().position(|size| Some(size) == sweep.best()).unwrap();
        assert!((13..50).contains(&sizes.len()), "{}", sizes.len());
        assert!(sizes[best + 1].machines - sizes[best - 1].machines < 1500, "{sizes:?}");
        assert!(sizes.iter().all(|size| size.status != SizeStatus::Infeasible));
    }
}

#[test]
fn a_maximum_is_refused() {
    let problem = cluster(PowerModel::default(), 1, 1);
    let problem = problem.with_objective(Objective::default().with_qos(Qos::Makespan)).unwrap();
    let errors = [
        solve(&under(&problem, Budget::MaxQos(-1.0)), &mut solver()).err(),
        front(&problem, &FrontOptions::new(), &mut solver()).err(),
        fleet(&problem, &FleetOptions::new(), &mut solver()).err(),
    ];
    for error in errors {
        assert!(
            matches!(error, Some(SolveError::Unsupported { obstacle: Obstacle::Widths, .. })),
            "{error:?}"
        );
    }
}

#[test]
fn budgets_and_fronts_count_money_where_the_problem_does() {
    let power = table().idle_power(0.3).build().unwrap();
    let problem = problem_of(poisson_jobs(2, 60, 8.0), 14, power, Objective::default());
    let problem = with_tariff(&with_class_tables(&problem, 2), 2);
    let plain = solver().solve(&problem).unwrap();
    let (qos, money) = (plain.totals().qos, plain.totals().counted_energy);
    assert!((money / plain.totals().energy - 1.0).abs() > 0.01);
    for (budget, known) in
        [(Budget::MaxQos(qos + 1e-9), money), (Budget::MaxEnergy(money + 1e-9), qos)]
    {
        let found = solve(&under(&problem, budget), &mut solver()).unwrap();
        immstart_testkit::assert_close(found.total(), known, 1e-7, budget);
    }
    let front = front(&problem, &FrontOptions::new(), &mut solver()).unwrap();
    immstart_testkit::assert_close(front.energy_at(qos).unwrap(), money, 0.02, "the front");
}
