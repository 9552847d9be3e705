use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use immstart_core::{
    Budget, Certificate, Job, Jobs, Objective, PowerModel, Problem, Qos, SolveError, check,
};
use immstart_online::{Contest, Decision, Estimate, OwnBest, SpeedTable, WithTimeout, simulate};
use immstart_results::{Baseline, PolicyStatus};
use immstart_testkit::{Mix, assert_close, least_total, poisson_jobs, random_problem};
use rstest::rstest;

use crate::{compare, durations, problem, problem_of, row};

/// Policies that can weigh a job against its fee.
fn knowing() -> Contest<'static> {
    Contest::new().with_estimate(Estimate::Exact)
}

fn later_jobs(problem: &Problem, from: f64) -> Problem {
    let jobs = problem.jobs();
    let later = jobs.select(jobs.by_release().filter(|&index| jobs.releases()[index] >= from));
    let start = jobs.early_start().filter(|_| from == jobs.first_release());
    Problem::new(later.unwrap().with_start(start), problem.fleet().clone(), *problem.objective())
        .unwrap()
}

#[rstest]
fn no_policy_beats_the_optimum(#[values(false, true)] switch_off: bool) {
    let mut scored = 0;
    for seed in 0..150 {
        let problem = random_problem(seed, Mix { switch_off, ..Mix::SMALL });
        let comparison = match compare(Contest::new(), &problem) {
            Err(SolveError::Infeasible(_) | SolveError::Unbounded(_)) => continue,
            other => other.unwrap(),
        };
        assert_eq!(comparison.policies.len(), if switch_off { 9 } else { 5 });
        for row in comparison.policies {
            let least = least_total(&later_jobs(&problem, row.scored_on.from));
            assert_close(row.optimum.unwrap(), least, 1e-7, (seed, &row.name));
            assert_eq!(row.total.is_some(), row.reason.is_none());
            if let Some(total) = row.total {
                assert!(total >= least * (1.0 - 1e-7), "seed {seed}: {row:?}");
                let is_whole = row.scored_on.jobs == problem.jobs().len();
                assert!(
                    !is_whole
                        || total
                            >= comparison.optimum.as_ref().unwrap().lower_bound() * (1.0 - 1e-12)
                );
                scored += 1;
            }
        }
    }
    assert!(scored > 200, "only {scored} rows were feasible");
}

#[test]
fn a_job_with_no_machine_pays_its_fee_or_makes_the_policy_infeasible() {
    let jobs = [(0.0, 3.0), (1.0, 1.0), (2.0, 1.0), (3.0, 1.0)];
    let on_one = |objective| problem(&jobs, 1, PowerModel::default(), objective);

    let comparison =
        compare(Contest::new(), &on_one(Objective::default().with_reject_fee(10.0))).unwrap();
    let recorded = row(&comparison, "recorded");
    assert_eq!((recorded.total, recorded.rejected_jobs, recorded.blocked_jobs), (Some(28.0), 2, 2));
    assert_eq!(recorded.ratio, Some(28.0 / comparison.optimum.as_ref().unwrap().total()));

    let comparison = compare(Contest::new(), &on_one(Objective::default())).unwrap();
    let recorded = row(&comparison, "recorded");
    assert_eq!(
        (recorded.status, recorded.total, recorded.blocked_jobs),
        (PolicyStatus::Infeasible, None, 2)
    );
    assert_eq!(
        recorded.reason.as_deref(),
        Some("2 jobs without a rejection fee find no free machine, first job 2 at time 1")
    );
    assert!(row(&comparison, "top-speed").reason.as_ref().unwrap().contains("no top speed"));
    assert_close(
        row(&comparison, "best-single-speed").parameters.speed.unwrap(),
        3.0,
        1e-7,
        "just fits",
    );
}

#[test]
fn on_an_ample_fleet_the_simple_policies_have_known_figures() {
    let power = PowerModel::builder().max_speed(2.0).build().unwrap();
    let problem = problem_of(poisson_jobs(1, 200, 2.0), 40, power, Objective::default());
    let comparison = compare(Contest::new(), &problem).unwrap();
    let baseline = Baseline::of(&problem);

    let figures =
        |name| (row(&comparison, name).qos.unwrap(), row(&comparison, name).energy.unwrap());
    assert_eq!(figures("recorded"), (baseline.qos, baseline.energy));
    assert_eq!(figures("top-speed"), (baseline.qos / 2.0, baseline.energy * 4.0));
    for name in ["own-best-speed", "best-single-speed"] {
        assert_close(row(&comparison, name).ratio.unwrap(), 1.0, 1e-12, name);
    }
    assert_close(row(&comparison, "speed-table").ratio.unwrap(), 1.0, 1e-3, "three digits");
}

#[rstest]
#[case::law(PowerModel::builder().max_speed(4.0).build().unwrap())]
#[case::levels(PowerModel::builder().levels([(1.0, 1.0), (2.0, 9.0), (3.0, 11.0), (6.0, 99.0)]).reference_level(2.0).build().unwrap())]
fn no_speed_on_a_grid_is_much_better_than_the_best_single_speed(#[case] power: PowerModel) {
    let problem =
        problem_of(poisson_jobs(2, 400, 5.0), 4, power, Objective::default().with_reject_fee(9.0));
    let best = row(&compare(Contest::new(), &problem).unwrap(), "best-single-speed").total.unwrap();
    for step in 1..=400 {
        let played = simulate(&problem, &mut SpeedTable::constant(f64::from(step) / 100.0));
        assert!(best <= played.totals().unwrap().total * 1.002, "speed {step}/100");
    }
}

#[test]
fn the_table_is_fitted_on_the_first_half_alone_and_pays_on_the_second() {
    // Spells of 250 jobs arrive in turn at the plain rate and at eight times it.
    let plain = poisson_jobs(3, 4000, 2.0);
    let spells =
        plain.releases().array_windows().enumerate().scan(0.0, |now, (rank, [before, after])| {
            *now += (after - before) / if rank / 250 % 2 == 0 { 1.0 } else { 8.0 };
            Some(Job::new(*now, plain.works()[rank]))
        });
    let jobs = Jobs::new([Job::new(0.0, 1.0)].into_iter().chain(spells)).unwrap();
    let power = PowerModel::builder().max_speed(4.0).build().unwrap();
    let on_eight =
        |jobs| problem_of(jobs, 8, power.clone(), Objective::default().with_reject_fee(30.0));
    let problem = on_eight(jobs.clone());
    let comparison = compare(knowing(), &problem).unwrap();
    let table = row(&comparison, "speed-table");
    let steps = &table.parameters.speed_table;
    assert_eq!((table.scored_on.jobs, table.scored_on.from), (2000, jobs.releases()[2000]));
    assert!(steps.len() > 1 && steps.is_sorted_by(|a, b| a.busy < b.busy && a.speed < b.speed));

    let rest = later_jobs(&problem, table.scored_on.from);
    let deployed =
        simulate(&rest, &mut SpeedTable::new(steps.clone()).weighing_fees()).totals().unwrap();
    assert_eq!(table.total, Some(deployed.total));
    let single = row(&compare(knowing(), &rest).unwrap(), "best-single-speed").total.unwrap();
    assert!(deployed.total < 0.97 * single, "{} against {single}", deployed.total);

    let heavier = |(rank, job): (usize, Job)| job.with_weight(if rank < 2000 { 1.0 } else { 7.0 });
    let other = on_eight(Jobs::new(jobs.iter().enumerate().map(heavier)).unwrap());
    assert_eq!(
        &row(&compare(knowing(), &other).unwrap(), "speed-table").parameters.speed_table,
        steps
    );
}

#[test]
fn policies_are_ranked_only_on_the_same_jobs() {
    // A crowd that no policy handles well, and then a quiet half on which any looks good.
    let (crowd, quiet) =
        (poisson_jobs(6, 200, 12.0), (0..200).map(|nth| 100.0 + 9.0 * f64::from(nth)));
    let jobs = Jobs::new(crowd.iter().chain(quiet.map(|release| Job::new(release, 1.0)))).unwrap();
    let problem =
        problem_of(jobs, 12, PowerModel::default(), Objective::default().with_reject_fee(10.0));
    let contest = knowing()
        .with_policy("mine", OwnBest)
        .with_schedule("as-is", problem.jobs().works().iter().copied().map(Some).collect());
    let comparison = compare(contest, &problem).unwrap();

    let (table, best) = (row(&comparison, "speed-table"), row(&comparison, "mine"));
    assert!(table.ratio < best.ratio, "the easy half no longer flatters {table:?} beside {best:?}");
    assert_eq!((best.scored_on.jobs, table.held_out_ratio), (400, table.ratio));
    assert_eq!(comparison.recommended().unwrap().name, "own-best-speed");
    // Alone, a job costs 3 / ∛4 at its best speed, and 2 as recorded.
    let recorded = 2.0 * 4.0_f64.cbrt() / 3.0;
    for (name, ratio) in [("mine", 1.0), ("recorded", recorded), ("as-is", recorded)] {
        assert_close(row(&comparison, name).held_out_ratio.unwrap(), ratio, 1e-9, name);
    }
}

#[test]
fn the_table_turns_away_jobs_that_cost_more_than_their_fee() {
    // Every fifth job would cost at least 189 to run, against a fee of 10.
    let work = |rank: u32| if rank.is_multiple_of(5) { 100.0 } else { 1.0 };
    let jobs: Vec<_> = (0..100).map(|rank| (f64::from(rank), work(rank))).collect();
    let problem =
        problem(&jobs, 40, PowerModel::default(), Objective::default().with_reject_fee(10.0));
    let comparison = compare(knowing(), &problem).unwrap();
    let table = row(&comparison, "speed-table");
    assert_eq!((table.rejected_jobs, table.blocked_jobs), (10, 0));
    assert_close(table.ratio.unwrap(), 1.0, 1e-3, "three digits");
}

#[test]
fn without_fees_the_table_keeps_a_reserve_for_a_larger_crowd() {
    let problem =
        problem_of(poisson_jobs(5, 4000, 8.0), 12, PowerModel::default(), Objective::default());
    let comparison = compare(Contest::new(), &problem).unwrap();
    let table = row(&comparison, "speed-table");
    assert_eq!((table.status, table.blocked_jobs), (PolicyStatus::Feasible, 0), "{table:?}");
    let [.., fitted, guard, last] = table.parameters.speed_table[..] else { panic!("{table:?}") };
    assert_eq!((guard.busy, last.busy), (10, 11));
    assert_close(last.speed, 4.0 * fitted.speed, 0.02, "doubled twice");
}

#[rstest]
fn no_timeout_is_better_than_the_best(#[values(0.0, 2.0, 9.0, 1e6)] wake: f64) {
    let power =
        PowerModel::builder().static_power(5.0).idle_power(4.0).off_power(1.0).wake_energy(wake);
    let problem =
        problem_of(poisson_jobs(4, 300, 1.5), 12, power.build().unwrap(), Objective::default());
    let comparison = compare(Contest::new(), &problem).unwrap();
    let energy = |name| row(&comparison, name).energy.unwrap();
    let energy_at = |seconds| {
        simulate(&problem, &mut WithTimeout::new(Decision::Speed(1.0), seconds))
            .totals()
            .unwrap()
            .energy
    };

    assert_close(energy("never-off"), Baseline::of(&problem).energy, 1e-12, wake);
    assert_eq!(energy("off-at-once"), energy_at(0.0));
    assert_eq!(energy("break-even-timeout"), energy_at(wake / 3.0));
    let best = row(&comparison, "best-timeout").parameters.timeout.unwrap();
    assert_eq!(energy("best-timeout"), energy_at(best));
    for seconds in (0..500).map(|step| f64::from(step) / 50.0).chain([f64::INFINITY]) {
        assert!(energy("best-timeout") <= energy_at(seconds) * (1.0 + 1e-12), "{seconds} s");
    }
}

#[test]
fn a_maximum_objective_is_scored_by_its_worst_job() {
    // Flow time 8/s plus energy 16·s² / 4 is least at speed 1. Any schedule will do in place of the optimum.
    let objective = Objective::default().with_qos(Qos::MaxFlowTime).with_energy_weight(0.25);
    let problem =
        problem(&[(0.0, 8.0), (1.0, 4.0), (2.0, 4.0)], 3, PowerModel::default(), objective);
    let unproved = |problem: &Problem| {
        let durations = durations(&simulate(problem, &mut OwnBest));
        let schedule = immstart_solve::place(problem, |job| durations[job]);
        let whole_range =
            immstart_core::Interval::new(0.0, Vec::new(), Certificate::prices(Vec::new()));
        Ok(check::certify(problem, schedule, Certificate::intervals(vec![whole_range]))?)
    };
    let comparison = Contest::new().run(&problem, unproved).unwrap();
    assert_eq!(row(&comparison, "recorded").qos, Some(8.0));
    assert_close(row(&comparison, "best-single-speed").total.unwrap(), 12.0, 1e-12, "speed 1");
}

#[test]
fn jobs_of_one_instant_leave_nothing_to_fit() {
    let problem =
        problem(&[(0.0, 1.0), (0.0, 2.0)], 2, PowerModel::default(), Objective::default());
    let comparison = compare(Contest::new().with_policy("mine", OwnBest), &problem).unwrap();
    assert!(row(&comparison, "speed-table").reason.as_ref().unwrap().contains("one instant"));
    let recommended = comparison.recommended().unwrap();
    assert_close(
        row(&comparison, "mine").total.unwrap(),
        recommended.total.unwrap(),
        1e-12,
        "alone",
    );
}

#[rstest]
#[case::budget(Contest::new(), Some(Budget::MaxEnergy(9.0)), "drop the budget")]
#[case::taken_name(Contest::new().with_policy("recorded", OwnBest), None, "two policies are named \"recorded\"")]
#[case::short_schedule(Contest::new().with_schedule("mine", Vec::new()), None, "has 0 jobs, but the problem has 1")]
#[case::cancelled(Contest::new().with_cancel_flag(Arc::new(AtomicBool::new(true))), None, "cancelled")]
fn refusals_say_why(
    #[case] contest: Contest<'static>,
    #[case] budget: Option<Budget>,
    #[case] why: &str,
) {
    let problem =
        problem(&[(0.0, 1.0)], 1, PowerModel::default(), Objective::default().with_budget(budget));
    let message = compare(contest, &problem).unwrap_err().to_string();
    assert!(message.contains(why), "{message}");
}
