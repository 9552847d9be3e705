//! Classes with tables of their own, and energy counted in money, against brute force and sums by hand.

use immstart_core::{
    EnergyIn, Instance, Job, Jobs, ModelError, PowerModel, Problem, Signal, SolveError, Status,
};
use immstart_flow::{Engine, Solver};
use immstart_results::Baseline;
use immstart_testkit::{
    Mix, assert_close, least_total, least_wide_total, random_problem, widened, with_class_tables,
    with_tariff,
};
use rstest::rstest;

fn random(seed: u64, switch_off: bool, has_tariff: bool) -> Problem {
    let problem =
        with_class_tables(&random_problem(seed, Mix { jobs: 6, switch_off, ..Mix::SMALL }), seed);
    if has_tariff { with_tariff(&problem, seed) } else { problem }
}

#[rstest]
fn both_engines_match_brute_force(
    #[values(false, true)] switch_off: bool,
    #[values(false, true)] has_tariff: bool,
) {
    let mut solved = 0;
    for seed in 0..300 {
        let problem = random(seed, switch_off, has_tariff);
        let optimum = least_total(&problem);
        for engine in [Engine::Timeline, Engine::Network] {
            match Solver::new().with_engine(engine).solve(&problem) {
                Err(SolveError::Infeasible(_)) => assert!(optimum.is_infinite(), "seed {seed}"),
                plan => {
                    let solution = plan.unwrap();
                    assert_close(solution.total(), optimum, 1e-9, (seed, engine));
                    assert_eq!(
                        solution.status(),
                        Status::Optimal,
                        "seed {seed}, {engine}: {}",
                        solution.gap()
                    );
                    solved += 1;
                }
            }
        }
    }
    assert!(solved > 300, "{solved}");
}

#[rstest]
fn with_widths_the_optimum_lies_between_the_bound_and_the_schedule(
    #[values(false, true)] switch_off: bool,
) {
    let mut solved = 0;
    for seed in 0..200 {
        let problem = widened(&random(seed, switch_off, true), seed, 4);
        let optimum = least_wide_total(&problem);
        match immstart_pareto::solve(&problem, &mut Solver::new()) {
            Err(SolveError::Infeasible(_)) => assert!(optimum.is_infinite(), "seed {seed}"),
            plan => {
                let (solution, slack) = (plan.unwrap(), 1e-9 * optimum.abs());
                assert!(
                    (solution.lower_bound() - slack..=solution.total() + slack).contains(&optimum),
                    "seed {seed}"
                );
                solved += usize::from(solution.status() == Status::Optimal);
            }
        }
    }
    assert!(solved > 100, "{solved}");
}

#[test]
fn equal_widths_are_solved_exactly() {
    let narrow = Instance::new(immstart_testkit::poisson_jobs(1, 2000, 9.0));
    let mut wide = narrow.clone();
    wide.jobs = Jobs::new(narrow.jobs.iter().map(|job| job.with_width(2))).unwrap();
    wide.objective = wide.objective.with_energy_weight(0.5);
    let narrow = Solver::new().solve(&narrow.problem_on(8).unwrap()).unwrap();
    for machines in [16, 17] {
        let wide = Solver::new().solve(&wide.problem_on(machines).unwrap()).unwrap();
        assert_eq!(wide.status(), Status::Optimal);
        assert_close(wide.totals().energy, 2.0 * narrow.totals().energy, 1e-12, machines);
        assert_close(wide.totals().qos, narrow.totals().qos, 1e-12, machines);
    }
}

#[test]
fn equal_widths_that_switch_off_are_proved_with_a_machine_left_over() {
    let jobs = immstart_testkit::poisson_jobs(1, 300, 5.0);
    let mut instance = Instance::new(Jobs::new(jobs.iter().map(|job| job.with_width(3))).unwrap());
    instance.power =
        PowerModel::builder().static_power(1.0).idle_power(0.8).wake_energy(0.3).build().unwrap();
    assert_eq!(
        Solver::new().solve(&instance.problem_on(14).unwrap()).unwrap().status(),
        Status::Optimal
    );
}

#[test]
fn classes_that_share_one_table_and_a_constant_signal_change_no_schedule() {
    let rows = [(0.5, 1.0), (1.0, 2.3), (1.5, 6.1)];
    let mut plain = Instance::new(immstart_testkit::poisson_jobs(2, 500, 6.0));
    plain.power =
        PowerModel::builder().levels(rows).idle_power(0.5).wake_energy(0.3).build().unwrap();
    plain.objective = plain.objective.with_reject_fee(9.0);

    let mut classed = plain.clone();
    let classes = plain.jobs.iter().zip(["a", "b"].into_iter().cycle());
    classed.jobs = Jobs::new(classes.map(|(job, class)| job.with_class(class))).unwrap();
    let rows = rows.map(|(level, watts)| (level, level, watts));
    classed.power =
        plain.power.to_builder().class_levels("a", rows).class_levels("b", rows).build().unwrap();
    let mut priced = plain.clone();
    priced.supply.tariff = Some(Signal::new([(-5.0, 7.2e6), (20.0, 7.2e6)]).unwrap());
    (priced.supply.energy_in, priced.objective) =
        (EnergyIn::Money, plain.objective.with_energy_weight(0.5));

    let [plain, classed, priced] = [plain, classed, priced]
        .map(|instance| Solver::new().solve(&instance.problem_on(6).unwrap()).unwrap());
    assert!(plain.schedule() == classed.schedule() && plain.schedule() == priced.schedule());
    let by_class: f64 = immstart_results::ClassTotals::of(classed.problem(), classed.schedule())
        .iter()
        .map(|class| class.energy)
        .sum();
    assert_close(by_class, plain.totals().running_energy, 1e-12, "the classes' energy");
    assert_close(
        immstart_results::Usage::from(&priced).money.unwrap(),
        2.0 * plain.totals().energy,
        1e-12,
        "money",
    );
}

#[test]
fn periods_add_up_to_the_totals() {
    let mut checked = 0;
    for seed in 0..200 {
        let problem = widened(&random(seed, seed % 2 == 1, true), seed, 1 + seed as usize % 4);
        let Ok(solution) = immstart_pareto::solve(&problem, &mut Solver::new()) else { continue };
        let periods =
            immstart_results::Period::all_of(&solution, (0..9).map(|nth| 0.7 * f64::from(nth)));
        let (energy, money) =
            (solution.totals().energy, immstart_results::Usage::from(&solution).money.unwrap());
        let sum =
            |part: fn(&immstart_results::Period) -> f64| periods.iter().map(part).sum::<f64>();
        assert!(
            (sum(|period| period.energy) - energy).abs() <= 1e-12 * (1.0 + energy),
            "seed {seed}"
        );
        assert!(
            (sum(|period| period.money.unwrap()) - money).abs() <= 1e-12 * (1.0 + energy),
            "seed {seed}"
        );
        assert!(money <= solution.totals().counted_energy + 1e-12 * (1.0 + energy), "seed {seed}");
        assert!(periods.iter().all(|period| period.busy <= period.on + 1e-9), "seed {seed}");
        checked += 1;
    }
    assert!(checked > 100, "{checked}");
}

#[test]
fn a_job_hurries_to_end_before_a_dear_hour() {
    let mut instance = Instance::new(Jobs::new([Job::new(0.0, 3600.0)]).unwrap());
    instance.power = PowerModel::builder().levels([(1.0, 400.0), (2.0, 1000.0)]).build().unwrap();
    instance.objective = instance.objective.with_qos(immstart_core::Qos::None);
    instance.supply.carbon = Some(Signal::new([(0.0, 100.0), (3600.0, 500.0)]).unwrap());
    let carbon = |instance: &Instance| {
        immstart_results::Usage::from(
            &Solver::new().solve(&instance.problem_on(1).unwrap()).unwrap(),
        )
        .carbon_kg
    };
    // Slowly it takes 0.4 kWh in each hour, and quickly 1 kWh in the first.
    assert_close(carbon(&instance).unwrap(), 0.24, 1e-12, "least energy");
    instance.supply.energy_in = EnergyIn::Carbon;
    assert_close(carbon(&instance).unwrap(), 0.1, 1e-12, "least carbon");
    assert_close(
        Baseline::of(&instance.problem_on(1).unwrap()).counted_energy.unwrap(),
        0.1,
        1e-12,
        "baseline",
    );

    instance.power = PowerModel::default();
    assert!(
        matches!(instance.problem_on(1), Err(ModelError::Conflict { field, .. }) if field.name() == "energy_in")
    );
}

#[test]
fn a_class_without_a_table_is_refused_with_those_that_have_one() {
    let mut instance = Instance::new(Jobs::new([Job::new(0.0, 1.0).with_class("video")]).unwrap());
    instance.power = PowerModel::builder().class_levels("chat", [(1.0, 1.0, 5.0)]).build().unwrap();
    let fault = instance.problem_on(1).unwrap_err().to_string();
    assert!(fault.contains("\"video\"") && fault.contains("[\"chat\"]"), "{fault}");
}
