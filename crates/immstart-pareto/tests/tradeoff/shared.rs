//! Machines on which it matters which jobs are together.

use immstart_core::shared::energy_with_migration;
use immstart_core::{
    Budget, Instance, Job, Jobs, PowerModel, Problem, Qos, Sharing, SolveError, Status,
};
use immstart_pareto::solve;
use immstart_results::{Assessment, Baseline};
use immstart_testkit::{Dice, assert_close, poisson_jobs};
use rstest::rstest;

use crate::shared_oracle::{Case, Request};
use crate::solver;

/// The third is not on the hull, and the first takes more energy for its work than the second.
const LEVELS: [(f64, f64); 4] = [(0.25, 30.0), (0.5, 36.0), (0.75, 80.0), (1.0, 100.0)];

fn random_case(seed: u64, has_one_clock: bool) -> Case {
    let (mut dice, mut release) = (Dice::new(seed), 0.0);
    let (slots, has_widths) = (dice.count(2, 3), has_one_clock && dice.chance(0.3));
    let jobs = Vec::from_iter((0..dice.count(2, 5)).map(|nth| {
        release += if nth == 0 { 0.0 } else { dice.pick(&[0.0, 0.5, 1.0, 2.0, 7.0]) };
        let (work, width) =
            (dice.count(2, 12) as f64 / 4.0, if has_widths { dice.count(1, 2) } else { 1 });
        Request { release, work, width, limit: work * dice.pick(&[1.0, 1.25, 1.5, 2.0, 5.0]) }
    }));
    Case {
        jobs,
        machines: dice.count(1, 3),
        slots,
        has_one_clock,
        busy_share: dice.pick(&[1.0, 1.0, 0.5, 0.125]),
        slowdown: if has_one_clock { dice.pick(&[0.0, 0.0, 0.125]) } else { 0.0 },
        levels: LEVELS.into(),
        idle: 20.0,
        off: dice.chance(0.4).then_some((2.0, 40.0)),
        flow_weight: dice.pick(&[0.0, 0.0, 8.0, 64.0]),
        fee: dice.pick(&[f64::INFINITY, f64::INFINITY, 96.0]),
        horizon: release + 16.0,
    }
}

/// Its total is the case's over the returned factor.
fn instance_of(case: &Case) -> (Instance, f64) {
    let job = |it: &Request| {
        Job::new(it.release, it.work).with_width(it.width).with_deadline(it.release + it.limit)
    };
    let mut instance = Instance::new(Jobs::new(case.jobs.iter().map(job)).unwrap());
    let power = PowerModel::builder().levels(case.levels.clone()).idle_power(case.idle);
    instance.power = case
        .off
        .into_iter()
        .fold(power, |power, off| power.off_power(off.0).wake_energy(off.1))
        .build()
        .unwrap();
    (instance.machines, instance.slots, instance.horizon) =
        (Some(case.machines), case.slots, Some(case.horizon));
    instance.sharing = if case.has_one_clock { Sharing::OneClock } else { Sharing::OwnClocks };
    (instance.busy_share, instance.slot_slowdown) = (Some(case.busy_share), case.slowdown);
    let (qos, factor) =
        if case.flow_weight > 0.0 { (Qos::Flow, case.flow_weight) } else { (Qos::None, 1.0) };
    let objective = instance.objective.with_qos(qos).with_energy_weight(factor.recip());
    instance.objective =
        if case.fee.is_finite() { objective.with_reject_fee(case.fee / factor) } else { objective };
    (instance, factor)
}

#[rstest]
fn the_optimum_lies_between_the_floor_and_the_schedule(#[values(true, false)] has_one_clock: bool) {
    let (mut excesses, mut undecided) = (Vec::new(), 0);
    for seed in 0..300 {
        let case = random_case(seed, has_one_clock);
        let ((instance, factor), optimum) = (instance_of(&case), case.optimum());
        match solve(&instance.problem().unwrap(), &mut solver()) {
            Ok(solution) => {
                let [floor, total] =
                    [solution.lower_bound(), solution.total()].map(|it| factor * it / optimum);
                assert!(
                    floor <= 1.0 + 1e-7 && 1.0 - 1e-7 <= total,
                    "{floor} and {total} times the optimum of {case:?}"
                );
                excesses.push(total - 1.0);
            }
            Err(SolveError::Infeasible(_)) => assert!(optimum.is_infinite(), "{case:?}"),
            Err(SolveError::Undecided { .. }) => undecided += usize::from(optimum.is_finite()),
            Err(other) => panic!("{other} in {case:?}"),
        }
    }
    let mean = excesses.iter().sum::<f64>() / excesses.len() as f64;
    // Own clocks keep the speeds that are best for separate slots.
    let usual = if has_one_clock { 0.01 } else { 0.03 };
    assert!(
        excesses.len() > 200 && mean < usual && undecided <= 2,
        "{mean} of {}, and {undecided}",
        excesses.len()
    );
}

#[test]
fn with_one_slot_the_floor_is_the_optimum_with_mixed_levels() {
    let mut solved = 0;
    for seed in 0..100 {
        let mut case = Case { slots: 1, machines: 3, ..random_case(seed, true) };
        case.jobs.iter_mut().for_each(|job| job.width = 1);
        let (mut instance, _) = instance_of(&case);
        let one_clock = solve(&instance.problem().unwrap(), &mut solver());
        (instance.sharing, instance.slot_slowdown) = (Sharing::OwnClocks, 0.0);
        instance.power = instance.power.to_builder().mix_levels().build().unwrap();
        let Ok(mixed) = solve(&instance.problem().unwrap(), &mut solver()) else { continue };
        let one_clock = one_clock.unwrap();
        assert_close(one_clock.lower_bound(), mixed.total(), 1e-9, &case);
        assert_eq!(one_clock.status(), Status::Optimal, "{case:?}");
        solved += 1;
    }
    assert!(solved > 80);
}

#[rstest]
fn at_fixed_speeds_the_floor_is_the_optimum_with_migration(
    #[values(true, false)] has_one_clock: bool,
) {
    for seed in 0..200 {
        let mut case = Case {
            machines: 5,
            slowdown: 0.0,
            flow_weight: 0.0,
            fee: f64::INFINITY,
            ..random_case(seed, has_one_clock)
        };
        for (nth, job) in case.jobs.iter_mut().enumerate() {
            (job.limit, job.width) = (job.work, if has_one_clock { 1 } else { 1 + nth % 3 });
        }
        let problem = instance_of(&case).0.problem().unwrap();
        assert_close(energy_with_migration(&problem).unwrap(), case.with_migration(), 1e-9, &case);
        let solution = solve(&problem, &mut solver()).unwrap();
        assert_close(solution.lower_bound(), case.with_migration(), 1e-9, &case);
        assert_eq!(Assessment::from(&solution).saving.slowing.energy, 0.0, "{case:?}");
    }
}

/// Some hundred jobs that begin at `origin`, on as few machines as hold them at top speed.
fn crowded(seed: u64, origin: f64, sharing: Sharing) -> Problem {
    let jobs = poisson_jobs(seed, 300, 6.0);
    let mut instance = Instance::new(
        Jobs::new(jobs.iter().map(|job| Job::new(origin + job.release(), job.work()))).unwrap(),
    );
    let power = PowerModel::builder().levels(LEVELS).idle_power(20.0);
    instance.power =
        if seed.is_multiple_of(2) { power } else { power.wake_energy(30.0) }.build().unwrap();
    (instance.slots, instance.sharing, instance.busy_share) = (4, sharing, Some(0.75));
    let problem = instance.problem_on(1).unwrap();
    problem.with_machines(immstart_core::load::least_machines(&problem)).unwrap()
}

#[rstest]
fn whatever_separate_slots_can_meet_is_met(
    #[values(Sharing::OneClock, Sharing::OwnClocks)] sharing: Sharing,
    #[values(0.0, 1.7e9)] origin: f64,
) {
    for seed in 0..3 {
        let problem = crowded(seed, origin, sharing);
        let baseline = Baseline::of(&problem);
        let under = |targets: &[&str]| {
            problem.with_targets(targets.iter().map(|it| it.parse().unwrap())).unwrap()
        };
        let within = |share| problem.with_budget(Budget::MaxQos(share * baseline.qos)).unwrap();
        for problem in
            [under(&["p100=1x"]), under(&["p90=1.3x", "rejected=3"]), within(1.0), within(1.2)]
        {
            let solution = solve(&problem, &mut solver()).unwrap();
            let (saving, energy) = (Assessment::from(&solution).saving, solution.totals().energy);
            let parts = [saving.rejecting, saving.packing, saving.switching_off, saving.slowing];
            assert_close(
                energy + parts.iter().map(|part| part.energy).sum::<f64>(),
                baseline.energy,
                1e-9,
                seed,
            );
            assert!(energy < baseline.energy && saving.packing.energy > 0.0, "{saving:?}");
        }
    }
}
