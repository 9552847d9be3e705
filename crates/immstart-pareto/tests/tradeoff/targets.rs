//! Service targets, against trying every choice of the jobs that may be late or rejected.

use immstart_core::{
    Budget, Infeasibility, Instance, Job, Jobs, Objective, PowerModel, Problem, Qos, SolveError,
    Status, Target,
};
use immstart_pareto::{FleetOptions, fleet, solve};
use immstart_results::SizeStatus;
use immstart_testkit::{
    Dice, Mix, assert_close, least_total, least_wide_total, poisson_jobs, random_problem, widened,
    with_class_tables, with_tariff,
};
use rstest::rstest;

use crate::{problem_of, solver, table, under};

/// A target as the oracle knows it.
#[derive(Debug, Clone, Copy)]
struct Rule {
    class: Option<&'static str>,
    /// Seconds, and a multiple of the work; `None` for a cap on rejections.
    limit: Option<(f64, f64)>,
    /// The share of the jobs that may miss it.
    percent: usize,
}

impl Rule {
    fn target(self) -> Target {
        let class = self.class.map_or(String::new(), |class| format!("{class}:"));
        let what = match self.limit {
            None => format!("rejected={}%", self.percent),
            Some((0.0, factor)) => format!("p{}={factor}x", 100 - self.percent),
            Some((seconds, _)) => format!("p{}={seconds}s", 100 - self.percent),
        };
        (class + &what).parse().unwrap()
    }

    fn covers(self, job: &Job) -> bool {
        self.class.is_none() || self.class == job.class()
    }

    fn is_deadline(self) -> bool {
        self.limit.is_some() && self.percent == 0
    }
}

const LATE: usize = 1;
const REJECTED: usize = 2;

/// The least energy of `plain` under `rules`; infinite if no schedule meets them.
fn least_energy(plain: &Problem, rules: &[Rule]) -> f64 {
    let jobs: Vec<Job> = plain.jobs().iter().collect();
    // The worst that may befall each job is one digit of a number in base 3.
    let fate = |code: usize, index: usize| code / 3_usize.pow(index as u32) % 3;
    let is_allowed = |code: usize| {
        let keeps = |rule: &Rule| {
            let own = (0..jobs.len()).filter(|&index| rule.covers(&jobs[index]));
            let least = if rule.limit.is_some() { LATE } else { REJECTED };
            let missed = own.clone().filter(|&index| fate(code, index) >= least).count();
            rule.is_deadline() || missed <= own.count() * rule.percent / 100
        };
        let has_cap = |job| rules.iter().any(|rule| rule.limit.is_none() && rule.covers(job));
        rules.iter().all(keeps)
            && (0..jobs.len()).all(|index| fate(code, index) < REJECTED || has_cap(&jobs[index]))
    };
    let is_loosest = |&code: &usize| {
        let can_worsen =
            |index| fate(code, index) < REJECTED && is_allowed(code + 3_usize.pow(index as u32));
        is_allowed(code) && !(0..jobs.len()).any(can_worsen)
    };
    let energy = |code: usize| {
        let limited = jobs.iter().enumerate().map(|(index, job)| {
            let binds =
                |rule: &&Rule| rule.covers(job) && (rule.is_deadline() || fate(code, index) < LATE);
            let limits = rules.iter().filter(binds).filter_map(|rule| rule.limit);
            let ends =
                limits.map(|(seconds, factor)| job.release() + seconds + factor * job.work());
            let job = ends
                .chain(job.deadline())
                .reduce(f64::min)
                .map_or(job.clone(), |end| job.clone().with_deadline(end));
            if fate(code, index) == REJECTED { job.with_reject_fee(0.0) } else { job }
        });
        let mut instance = Instance::from(plain);
        instance.jobs = Jobs::new(limited).unwrap();
        let problem = instance.problem().unwrap();
        if problem.jobs().widest() > 1 { least_wide_total(&problem) } else { least_total(&problem) }
    };
    (0..3_usize.pow(jobs.len() as u32)).filter(is_loosest).map(energy).fold(f64::INFINITY, f64::min)
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Variant {
    Plain,
    SwitchingOff,
    Wide,
    TablesAndTariff,
}

/// A small problem of energy alone, and one to three rules for it.
fn small(seed: u64, variant: Variant) -> (Problem, Vec<Rule>) {
    let switch_off = variant == Variant::SwitchingOff;
    let mix = Mix { jobs: 5, kinds: &[Qos::None], fees: false, switch_off, ..Mix::SMALL };
    let (mut instance, dice) = (Instance::from(&random_problem(seed, mix)), &mut Dice::new(!seed));
    instance.objective = instance.objective.with_energy_weight(1.0);
    instance.jobs =
        Jobs::new(instance.jobs.iter().map(|job| job.with_class(dice.pick(&["chat", "code"]))))
            .unwrap();
    if instance.power.law().is_some() && variant == Variant::TablesAndTariff {
        instance.power = table().idle_power(0.2).build().unwrap();
    } else if instance.power.min_speed() == 0.0 {
        instance.power = instance.power.to_builder().min_speed(0.3).build().unwrap();
    }
    let problem = match (variant, instance.problem().unwrap()) {
        (Variant::Wide, problem) => widened(&problem, seed, 4),
        (Variant::TablesAndTariff, problem) => {
            with_tariff(&with_class_tables(&problem, seed), seed)
        }
        (_, problem) => problem,
    };
    let mut latency = |class, percents: &[usize]| {
        let limit = dice.pick(&[(0.9137, 0.0), (1.7731, 0.0), (0.0, 0.7137), (0.0, 1.3371)]);
        Rule { class, limit: Some(limit), percent: dice.pick(percents) }
    };
    let shares = [10, 25, 40, 50, 75];
    let [all, chat, code] = [None, Some("chat"), Some("code")].map(|class| latency(class, &shares));
    let worst = latency(None, &[0]);
    let cap = Rule {
        class: dice.pick(&[None, None, Some("code")]),
        limit: None,
        percent: dice.pick(&shares),
    };
    let choices: [&[Rule]; 6] =
        [&[all], &[cap], &[all, cap], &[chat, code, cap], &[worst, cap], &[worst, all, cap]];
    let mut rules = dice.pick(&choices).to_vec();
    rules.retain(|rule| problem.jobs().iter().any(|job| rule.covers(&job)));
    (problem, rules)
}

fn targeted(problem: &Problem, rules: &[Rule]) -> Problem {
    problem.with_targets(rules.iter().map(|rule| rule.target())).unwrap()
}

#[rstest]
fn the_optimum_lies_between_the_bound_and_the_result(
    #[values(Variant::Plain, Variant::SwitchingOff, Variant::Wide, Variant::TablesAndTariff)]
    variant: Variant,
) {
    let (mut solved, mut at_optimum, mut refused) = (0, 0, 0);
    for seed in 0..250 {
        let (plain, rules) = small(seed, variant);
        let optimum = least_energy(&plain, &rules);
        match solve(&targeted(&plain, &rules), &mut solver()) {
            Ok(found) => {
                let (bound, total, slack) =
                    (found.lower_bound(), found.total(), 1e-7 * (1.0 + optimum));
                assert!(
                    bound <= optimum + slack && optimum <= total + slack,
                    "{seed}: {bound} {optimum} {total}"
                );
                assert!(found.targets().iter().all(|target| target.missed <= target.allowed));
                solved += 1;
                at_optimum += usize::from(total <= optimum + slack);
            }
            Err(SolveError::Infeasible(Infeasibility::Targets { nearest, .. })) => {
                assert_eq!(optimum, f64::INFINITY, "{seed} {rules:?}");
                let loosened = solve(&plain.with_targets(nearest.clone()).unwrap(), &mut solver());
                assert!(loosened.is_ok(), "{seed} {rules:?} {nearest:?} {loosened:?}");
                refused += 1;
            }
            Err(SolveError::Infeasible(_)) if rules.is_empty() => {}
            Err(error) => panic!("{seed} {rules:?}: {error}"),
        }
    }
    assert!(
        solved > 100 && refused > 10 && 10 * at_optimum > 9 * solved,
        "{at_optimum} of {solved}, {refused}"
    );
}

#[rstest]
fn a_sweep_finds_the_fewest_machines(#[values(Variant::Plain, Variant::Wide)] variant: Variant) {
    let mut proved = 0;
    for seed in 0..60 {
        let (plain, rules) = small(seed, variant);
        let is_possible =
            |machines| least_energy(&plain.with_machines(machines).unwrap(), &rules).is_finite();
        match fleet(&targeted(&plain, &rules), &FleetOptions::new(), &mut solver()) {
            Ok(sweep) if !rules.is_empty() => {
                let (best, first) = (sweep.best().unwrap().machines, &sweep.sizes()[0]);
                if (2..6).contains(&best) {
                    assert!(is_possible(best) && !is_possible(best - 1), "{seed}");
                    assert_eq!((first.machines, first.status), (best - 1, SizeStatus::Infeasible));
                    proved += 1;
                }
            }
            outcome => assert!(rules.is_empty() || !is_possible(5), "{seed}: {outcome:?}"),
        }
    }
    assert!(proved > 15, "{proved}");
}

fn requests(machines: usize, power: PowerModel, targets: &str) -> Problem {
    let jobs = poisson_jobs(11, 2000, 6.0);
    let jobs = jobs.iter().enumerate().map(|(nth, job)| job.with_class(["chat", "code"][nth % 2]));
    let problem = problem_of(Jobs::new(jobs).unwrap(), machines, power, Objective::default());
    problem.with_targets(targets.split_whitespace().map(|target| target.parse().unwrap())).unwrap()
}

fn cubic() -> PowerModel {
    PowerModel::builder().min_speed(0.4).max_speed(2.0).build().unwrap()
}

#[rstest]
fn one_latency_target_agrees_with_a_budget_on_late_jobs(
    #[values(cubic(), table().build().unwrap())] power: PowerModel,
) {
    let late_jobs = Objective::default().with_qos(Qos::LateJobs).with_due_after(3.0);
    let counted = requests(12, power.clone(), "").with_objective(late_jobs).unwrap();
    let exact = &mut solver().with_control(immstart_flow::Control::new().with_gap(0.0));
    let [budget, target] = [under(&counted, Budget::MaxQos(100.0)), requests(12, power, "p95=3s")]
        .map(|problem| solve(&problem, exact).unwrap());
    assert_close(target.total(), budget.total(), 1e-9, "energy");
    assert_eq!((target.targets()[0].missed, target.status()), (100, Status::Optimal));
}

#[rstest]
fn the_gap_is_small_on_many_jobs(
    #[values(cubic(), table().idle_power(0.4).wake_energy(0.3).build().unwrap())] power: PowerModel,
    #[values(
        "p95=3s rejected=1%",
        "chat:p90=2s code:p70=1.2x rejected=0.5%",
        "p100=2x p80=1x code:rejected=30"
    )]
    targets: &str,
) {
    let solution = solve(&requests(9, power, targets), &mut solver()).unwrap();
    assert!(solution.gap() <= 1e-3, "{} {:?}", solution.gap(), solution.targets());
}

#[test]
fn too_few_machines_for_many_jobs_are_refused_with_a_proof() {
    let problem = requests(1, cubic(), "p95=2s rejected=2%");
    let sweep = fleet(&problem, &FleetOptions::new(), &mut solver()).unwrap();
    let [fewer, fewest, ..] = sweep.sizes() else { panic!("{sweep:?}") };
    assert_eq!((fewer.status, sweep.best()), (SizeStatus::Infeasible, Some(fewest)));
    let error = solve(&problem.with_machines(fewer.machines).unwrap(), &mut solver()).unwrap_err();
    assert!(error.to_string().contains("these can: p95="), "{error}");
}
