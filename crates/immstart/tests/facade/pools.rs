//! Unlike pools and a cap on power, against trying every choice.

use immstart::online::{Decision, OwnBest, Simulator, WithTimeout, simulate};
use immstart::{
    Budget, Fleet, Job, Jobs, Objective, Pool, PowerModel, Problem, Solution, SolveError, Solver,
    Start, Status, front, solve, solve_with,
};
use immstart_testkit::{Outcome, Site, assert_close, poisson_jobs};
use rstest::rstest;

const SEEDS: std::ops::Range<u64> = 0..400;

fn least(outcomes: &[Outcome], total: impl Fn(&Outcome) -> Option<f64>) -> Option<f64> {
    outcomes.iter().filter_map(total).reduce(f64::min)
}

/// Checks that bound ≤ `optimum` ≤ schedule, and returns whether the schedule has the optimum.
#[track_caller]
fn brackets(answer: Result<Solution, SolveError>, optimum: Option<f64>, seed: u64) -> bool {
    match (answer, optimum) {
        (Ok(solution), Some(optimum)) => {
            let (bound, total, rounding) =
                (solution.lower_bound(), solution.total(), 1e-9 * optimum);
            assert!(
                bound <= optimum + rounding && optimum <= total + rounding,
                "{seed}: {bound}, {optimum}, {total}"
            );
            total <= optimum + rounding
        }
        (Err(SolveError::Infeasible(_) | SolveError::Undecided { .. }), None) => true,
        (answer, optimum) => {
            panic!("{seed}: {:?}, where the optimum is {optimum:?}", answer.map(|it| it.total()))
        }
    }
}

#[test]
fn a_few_jobs_get_the_least_weighted_sum() {
    for seed in SEEDS {
        let (site, weight) = (Site::random(seed), [0.1, 1.0, 5.0][seed as usize % 3]);
        let optimum = least(&site.outcomes(), |it| Some(it.service + weight * it.energy));
        assert!(
            brackets(
                solve(&site.problem(Objective::default().with_energy_weight(weight))),
                optimum,
                seed
            ),
            "{seed}"
        );
    }
}

#[test]
fn a_budget_is_kept_and_bounded() {
    let found = SEEDS.filter(|&seed| {
        let site = Site::random(seed);
        let outcomes = site.outcomes();
        let limit = least(&outcomes, |it| Some(it.energy)).unwrap_or(1.0)
            * [0.9, 1.05, 1.3][seed as usize % 3]
            + 1e-3;
        let optimum = least(&outcomes, |it| (it.energy <= limit).then_some(it.service));
        brackets(
            solve(&site.problem(Objective::default().with_budget(Budget::MaxEnergy(limit)))),
            optimum,
            seed,
        )
    });
    assert!(found.count() >= 380);
}

#[test]
fn a_target_is_met_and_bounded() {
    let found = SEEDS.filter(|&seed| {
        let mut site = Site::random(seed);
        site.jobs = site
            .jobs
            .iter()
            .map(|it| {
                Job::new(it.release(), it.work())
                    .with_width(it.width())
                    .with_class(it.class().unwrap())
            })
            .collect();
        let misses =
            |it: &Outcome| it.durations.iter().filter(|it| it.is_none_or(|it| it > 3.0)).count();
        let optimum =
            least(&site.outcomes(), |it| (misses(it) <= site.jobs.len() / 2).then_some(it.energy));
        brackets(
            solve(
                &site
                    .problem(Objective::default())
                    .with_targets(vec!["p50=3s".parse().unwrap()])
                    .unwrap(),
            ),
            optimum,
            seed,
        )
    });
    assert_eq!(found.count(), SEEDS.count());
}

#[test]
fn no_schedule_lies_below_the_bound_of_a_front() {
    for seed in SEEDS.take(60) {
        let site = Site::random(seed);
        let outcomes = site.outcomes();
        let Ok(front) = front(&site.problem(Objective::default())) else {
            assert!(outcomes.is_empty(), "{seed}");
            continue;
        };
        for point in front.points() {
            let is_it =
                |it: &Outcome| it.service <= point.qos + 1e-9 && it.energy <= point.energy + 1e-9;
            assert!(outcomes.iter().any(is_it), "{seed}: {point:?}");
        }
    }
}

#[test]
fn a_replay_is_one_of_the_valid_schedules() {
    let mut valid = 0;
    for seed in SEEDS {
        let mut site = Site::random(seed);
        site.pools.iter_mut().for_each(|pool| pool.off = None);
        let replay = simulate(&site.problem(Objective::default()), &mut OwnBest);
        assert!(site.cap.is_none_or(|cap| replay.peak_power().unwrap() <= cap), "{seed}");
        let Ok(totals) = replay.totals() else { continue };
        let is_it =
            |it: &Outcome| (it.service + it.energy - totals.total).abs() <= 1e-9 * totals.total;
        assert!(site.outcomes().iter().any(is_it), "{seed}");
        valid += 1;
    }
    assert!(valid > 150, "{valid}");
}

fn pool(name: &str, machines: usize, watts: f64) -> Pool {
    let levels = [(0.5, 0.4 * watts), (0.75, 0.6 * watts), (1.0, watts)];
    let power = PowerModel::builder().levels(levels).idle_power(20.0).build().unwrap();
    Pool::new(machines, power).unwrap().with_name(name)
}

fn problem(jobs: Jobs, pools: Vec<Pool>, cap: Option<f64>) -> Problem {
    let fleet = Fleet::of_pools(pools).unwrap().with_max_power(cap);
    Problem::new(jobs, fleet, Objective::default().with_energy_weight(1.0).with_reject_fee(500.0))
        .unwrap()
}

#[rstest]
fn two_equal_pools_cost_what_one_of_their_joint_size_does(#[values(1, 2, 3)] seed: u64) {
    let total = |pools| solve(&problem(poisson_jobs(seed, 300, 3.0), pools, None)).unwrap().total();
    assert_close(
        total(vec![pool("a", 2, 100.0), pool("b", 4, 100.0)]),
        total(vec![pool("a", 6, 100.0)]),
        1e-9,
        seed,
    );
}

#[rstest]
fn a_cap_above_the_peak_changes_nothing(#[values(1, 2)] pools: usize) {
    let pools = [pool("a", 4, 100.0), pool("b", 3, 150.0)][..pools].to_vec();
    let [free, capped] = [None, Some(851.0)]
        .map(|cap| solve(&problem(poisson_jobs(1, 300, 3.0), pools.clone(), cap)).unwrap());
    assert_eq!((free.schedule(), free.status()), (capped.schedule(), capped.status()));
}

#[test]
fn threads_change_nothing() {
    let jobs = Jobs::new(
        poisson_jobs(2, 1500, 3.0).iter().enumerate().map(|(nth, job)| job.with_width(1 + nth % 3)),
    )
    .unwrap();
    let problem = problem(jobs, vec![pool("a", 6, 100.0), pool("b", 8, 150.0)], Some(900.0));
    let [one, four] = [1, 4]
        .map(|threads| solve_with(&problem, &mut Solver::new().with_threads(threads)).unwrap());
    assert_eq!((one.schedule(), one.lower_bound()), (four.schedule(), four.lower_bound()));
    assert_ne!(one.status(), Status::Optimal);
}

#[test]
fn a_job_takes_the_cheapest_pool_that_has_room() {
    let jobs = Jobs::new([0.0, 1.0, 20.0].map(|at| Job::new(at, 10.0))).unwrap();
    let replay = simulate(
        &problem(jobs, vec![pool("old", 1, 300.0), pool("new", 1, 100.0)], None),
        &mut Decision::Speed(1.0),
    );
    assert_eq!(Vec::from_iter(replay.stints.iter().flatten().map(|stint| stint.pool)), [1, 0, 1]);
    // Each pool idles for 10 of the 20 s.
    assert_eq!(replay.totals().unwrap().energy, 3000.0 + 2000.0 + 400.0);
}

#[rstest]
#[case::not_at_all(250.0, 1e3, Some(0.0))]
#[case::for_a_job_to_end(249.0, 1e3, Some(10.0))]
#[case::for_a_machine_to_switch_off(220.0, 3.0, Some(3.0))]
#[case::not_in_vain(199.0, f64::INFINITY, None)]
fn a_job_waits_while_it_would_pass_the_cap(
    #[case] cap: f64,
    #[case] timeout: f64,
    #[case] wait: Option<f64>,
) {
    // Three machines draw 100 W with a job, 50 W without, and 20 W when off.
    let power = PowerModel::builder()
        .levels([(1.0, 100.0)])
        .idle_power(50.0)
        .off_power(20.0)
        .wake_energy(1.0);
    let fleet = Fleet::identical(3, power.build().unwrap())
        .unwrap()
        .with_max_power(cap)
        .with_horizon(100.0);
    let problem =
        Problem::new(Jobs::new(vec![Job::new(0.0, 10.0); 2]).unwrap(), fleet, Objective::default())
            .unwrap();
    let replay = Simulator::new(&problem, Start::Queued { boot_time: 0.0 })
        .run(&mut WithTimeout::new(Decision::Speed(1.0), timeout));
    assert_eq!(replay.wait(1).map(f64::round), wait);
}
