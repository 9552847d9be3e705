//! Bills and saved results, across every kind of problem.

use immstart::io::{Source, Syntax, verify, write};
use immstart::{
    Baseline, BudgetShare, EnergyIn, Instance, Job, Jobs, PowerModel, Problem, Qos, Saving, Signal,
    Solution, Status, Usage,
};
use immstart_testkit::{
    Dice, Mix, assert_close, random_problem, widened, with_class_tables, with_tariff,
};

const KWH: f64 = 3.6e6;

/// Any mix of widths, classes, signals, fees, switching off, Unix times, and a budget or targets.
fn any_problem(seed: u64) -> Option<Problem> {
    let mut dice = Dice::new(seed ^ 0xb111);
    let mut problem = random_problem(seed, Mix { switch_off: dice.chance(0.4), ..Mix::SMALL });
    if dice.chance(0.5) {
        problem = widened(&problem, seed, dice.count(2, 6));
    }
    if dice.chance(0.3) {
        problem = with_class_tables(&problem, seed);
    }
    if dice.chance(0.2) {
        let mut instance = Instance::from(&problem);
        let jobs = instance
            .jobs
            .iter()
            .map(|job| Job::new(job.release() + 1.7e9, job.work()).with_width(job.width()));
        instance.jobs = Jobs::new(jobs).unwrap();
        instance.horizon = None;
        problem = instance.problem().ok()?;
    }
    if problem.has_levels() && dice.chance(0.6) {
        let mut instance = Instance::from(&with_tariff(&problem, seed));
        instance.supply.energy_in = dice.pick(&[EnergyIn::Joules, EnergyIn::Money]);
        problem = instance.problem().unwrap();
    }
    match dice.count(0, 3) {
        0 => {
            problem.with_budget(BudgetShare::Energy(dice.pick(&[0.8, 1.0])).of(&problem).ok()?).ok()
        }
        1 => problem.with_budget(BudgetShare::Qos(dice.pick(&[1.0, 1.3])).of(&problem).ok()?).ok(),
        2 => problem
            .with_targets(["p80=1.5x", "rejected=1"].map(|target| target.parse().unwrap()))
            .ok(),
        _ => Some(problem),
    }
}

fn solutions() -> Vec<(u64, Solution)> {
    let solved = |seed| Some((seed, immstart::solve(&any_problem(seed)?).ok()?));
    let solutions: Vec<_> = (0..600).filter_map(solved).collect();
    assert!(solutions.len() > 200, "only {} were solved", solutions.len());
    solutions
}

#[test]
fn every_saved_solution_verifies() {
    for (seed, solution) in solutions() {
        let mut saved = Vec::new();
        write(&mut saved, [Syntax::Json, Syntax::Ron][seed as usize % 2], &solution).unwrap();
        let again = verify(Source::new("saved", saved.as_slice()))
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(again.total(), solution.total(), "seed {seed}");
    }
}

#[test]
fn a_flat_signal_gives_the_bill_of_its_constant() {
    for (seed, solution) in solutions() {
        let mut instance = Instance::from(&solution.problem().in_joules());
        let first = instance.jobs.start();
        // The far step keeps it from being taken for a constant.
        instance.supply.tariff =
            Some(Signal::new([(first, 7.0 * KWH), (first + 1e15, 1.0)]).unwrap());
        let problem = instance.problem().unwrap();
        let schedule = Usage::of(&problem, solution.schedule(), solution.totals().energy);
        for usage in [schedule, Usage::from(&Baseline::of(&problem))] {
            assert_close(usage.money.unwrap(), 7.0 * usage.energy, 1e-9, seed);
        }
    }
}

#[test]
fn an_overloaded_baseline_pays_for_idling_only_when_a_machine_idles() {
    // Two jobs fill the cheap hour of one machine twice over. Of the two dear hours that follow, that leaves one.
    let jobs = [(0.0, 3600.0), (0.0, 3600.0), (10_800.0, 3600.0)]
        .map(|(release, work)| Job::new(release, work));
    let mut instance = Instance::new(Jobs::new(jobs).unwrap());
    instance.power =
        PowerModel::builder().levels([(1.0, 1000.0)]).idle_power(500.0).build().unwrap();
    instance.supply.tariff = Some(Signal::new([(0.0, 1.0), (3600.0, 10.0)]).unwrap());
    let baseline = Baseline::of(&instance.problem_on(1).unwrap());
    assert_eq!(baseline.energy, 3.5 * KWH);
    assert_close(baseline.money.unwrap(), 2.0 + 10.0 + 5.0, 1e-12, "money");
}

#[test]
fn the_baseline_runs_at_the_reference_level_though_a_lower_one_is_as_fast() {
    let mut instance = Instance::new(Jobs::new([Job::new(0.0, 100.0).with_class("copy")]).unwrap());
    instance.power = PowerModel::builder()
        .class_levels("copy", [(800.0, 1.0, 30.0), (1200.0, 1.0, 50.0)])
        .build()
        .unwrap();
    let solution = immstart::solve(&instance.problem_on(1).unwrap()).unwrap();
    let baseline = Baseline::of(solution.problem());
    assert_eq!(
        (baseline.energy, baseline.peak_power.round(), solution.totals().energy),
        (5000.0, 50.0, 3000.0)
    );
    assert_eq!(Saving::of(&solution, &baseline).slowing.energy, 2000.0);
}

#[test]
fn a_total_of_0_that_cannot_be_negative_is_optimal() {
    let mut zeros = 0;
    for (seed, solution) in solutions() {
        let problem = solution.problem();
        if solution.total() == 0.0
            && problem.objective().qos() != Qos::Completion
            && !problem.jobs().has_own_qos()
        {
            zeros += 1;
            assert_eq!((solution.status(), solution.gap()), (Status::Optimal, 0.0), "seed {seed}");
        }
    }
    assert!(zeros > 0);
}
