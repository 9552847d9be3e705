use immstart_core::{Fleet, Objective, PowerModel, Problem, Qos};
use immstart_online::{
    Arrival, Decision, Freed, OwnBest, Policy, SpeedTable, WithTimeout, simulate,
};
use immstart_results::SpeedStep;
use immstart_testkit::{Mix, assert_close, random_problem};
use rstest::rstest;

use crate::{durations, problem};

fn plain(jobs: &[(f64, f64)], machines: usize) -> Problem {
    problem(jobs, machines, PowerModel::default(), Objective::default())
}

#[rstest]
#[case::exact_fit(1.0, 2.0, 3.0, 0)]
#[case::one_bit_too_long(1.0, 2.0_f64.next_up(), 3.0, 1)]
#[case::the_end_rounds_past_the_release(0.3, 0.9 - 0.3, 0.9, 0)]
#[case::the_end_rounds_onto_the_release(1e9, 1.0 + 1e-9, 1e9 + 1.0, 1)]
#[case::tie(1.0, 1e-30, 1.0, 1)]
fn a_job_may_start_at_the_instant_another_ends(
    #[case] release: f64,
    #[case] work: f64,
    #[case] next: f64,
    #[case] blocked: usize,
) {
    let played = simulate(&plain(&[(release, work), (next, 1.0)], 1), &mut Decision::Speed(1.0));
    assert_eq!((played.blocked_jobs(), played.totals().is_ok()), (blocked, blocked == 0));
}

fn rising_table() -> SpeedTable {
    SpeedTable::new([SpeedStep::new(2, 3.0), SpeedStep::new(0, 0.7), SpeedStep::new(1, 1.0)])
}

#[rstest]
#[case::own_best(OwnBest)]
#[case::table(rising_table())]
#[case::timeout(WithTimeout::new(OwnBest, 0.3))]
fn decisions_do_not_change_when_later_jobs_are_removed(#[case] policy: impl Policy + Clone) {
    for seed in 0..300 {
        let whole = random_problem(seed, Mix { jobs: 30, switch_off: seed % 2 == 0, ..Mix::SMALL });
        let kept: Vec<usize> = whole.jobs().by_release().take(1 + seed as usize % 10).collect();
        let jobs = whole.jobs().select(kept.iter().copied()).unwrap();
        let start =
            Problem::new(jobs, whole.fleet().clone().with_horizon(None), *whole.objective())
                .unwrap();

        let [long, short] = [&whole, &start].map(|problem| simulate(problem, &mut policy.clone()));
        let runs: Vec<_> = kept.iter().map(|&index| long.stints[index].clone()).collect();
        assert_eq!(runs, short.stints, "seed {seed}");
    }
}

#[test]
fn machines_switch_off_after_their_own_timeout() {
    /// Keeps one machine on for 3 s, and no other.
    struct LastWaits(Vec<(f64, usize)>);

    impl Policy for LastWaits {
        fn decide(&mut self, _: &Arrival<'_>) -> Decision {
            Decision::Speed(1.0)
        }

        fn timeout(&mut self, freed: Freed) -> f64 {
            self.0.push((freed.time, freed.busy));
            if freed.busy == 0 { 3.0 } else { 0.0 }
        }
    }

    let power =
        PowerModel::builder().static_power(9.0).idle_power(4.0).wake_energy(7.0).off_power(1.0);
    let jobs = [(0.0, 5.0), (1.0, 1.0), (10.0, 1.0)];
    let mut policy = LastWaits(Vec::new());
    let played =
        simulate(&problem(&jobs, 2, power.build().unwrap(), Objective::default()), &mut policy);

    assert_eq!(policy.0, [(0.0, 0), (0.0, 0), (2.0, 1), (5.0, 0)]);
    let spells = Vec::from_iter(played.off_spells.iter().map(|spell| (spell.from, spell.to)));
    assert_eq!(spells, [(8.0, 10.0), (2.0, f64::INFINITY)]);
    let totals = played.totals().unwrap();
    assert_eq!((totals.idle_energy, totals.off_energy, totals.wake_energy), (16.0, 10.0, 14.0));
}

fn gears() -> PowerModel {
    PowerModel::builder()
        .levels([(1.0, 1.0), (2.0, 9.0), (4.0, 5.0)])
        .reference_level(2.0)
        .build()
        .unwrap()
}

#[rstest]
#[case::as_asked(PowerModel::default(), 0.5, 99.0, Some(4.0))]
#[case::for_the_deadline(PowerModel::default(), 0.5, 3.0, Some(3.0))]
#[case::to_the_floor(PowerModel::builder().min_speed(1.0).build().unwrap(), 0.5, 99.0, Some(2.0))]
#[case::to_the_next_level(gears(), 0.6, 99.0, Some(2.0))]
#[case::to_a_level_for_the_deadline(gears(), 0.5, 1.5, Some(1.0))]
#[case::no_further_than_the_top(gears(), 9.0, 99.0, Some(1.0))]
#[case::in_vain(gears(), 0.5, 0.9, None)]
fn a_speed_is_raised(
    #[case] power: PowerModel,
    #[case] speed: f64,
    #[case] deadline: f64,
    #[case] duration: Option<f64>,
) {
    let problem =
        problem(&[(0.0, 2.0)], 1, power, Objective::default().with_deadline_after(deadline));
    let played = simulate(&problem, &mut SpeedTable::constant(speed));
    assert_eq!(durations(&played)[0], duration);
}

#[rstest]
#[case::flow(Objective::default(), Some(2.0))]
#[case::maximum(Objective::default().with_qos(Qos::Makespan), Some(2.0))]
#[case::dearer_than_its_fee(Objective::default().with_reject_fee(2.9), None)]
#[case::cheaper_than_its_fee(Objective::default().with_reject_fee(3.1), Some(2.0))]
#[case::until_it_is_due(Objective::default().with_qos(Qos::Tardiness).with_due_after(5.0), Some(5.0))]
#[case::ever_slower(Objective::default().with_qos(Qos::None), Some(2.0))]
fn a_job_alone_takes_its_cheapest_duration(
    #[case] objective: Objective,
    #[case] duration: Option<f64>,
) {
    let problem =
        problem(&[(0.0, 2.0)], 1, PowerModel::default(), objective.with_energy_weight(0.5));
    assert_eq!(durations(&simulate(&problem, &mut OwnBest))[0], duration);
}

#[test]
fn a_job_alone_counts_the_idle_power_that_it_displaces() {
    // Flow time, 4 W static and 4 W of idle credit leave p + 1/p², which is least at ∛2, whatever the horizon.
    let power = PowerModel::builder().static_power(4.0).idle_power(4.0).build().unwrap();
    let alone = problem(&[(0.0, 1.0)], 1, power.clone(), Objective::default());
    for horizon in [0.0, 1.0, 50.0] {
        let fleet = Fleet::identical(1, power.clone()).unwrap().with_horizon(horizon);
        let problem = Problem::new(alone.jobs().clone(), fleet, Objective::default()).unwrap();
        let duration = durations(&simulate(&problem, &mut OwnBest))[0].unwrap();
        assert_close(duration, 2.0_f64.cbrt(), 1e-14, horizon);
    }
}

#[rstest]
fn a_speed_that_is_no_speed_is_a_violation(
    #[values(0.0, -1.0, f64::NAN, f64::INFINITY)] speed: f64,
) {
    let played = simulate(&plain(&[(0.0, 1.0), (1.0, 1.0)], 2), &mut Decision::Speed(speed));
    assert!(played.totals().unwrap_err().to_string().contains("no such speed"));
}
