use immstart::{
    Budget, Instance, Job, Jobs, Note, Objective, PowerBuilder, PowerModel, Problem, Qos,
};
use rstest::rstest;

fn problem(job: Job, power: PowerBuilder, objective: Objective) -> Problem {
    let mut instance = Instance::new(Jobs::new([job]).unwrap());
    (instance.power, instance.objective) = (power.build().unwrap(), objective);
    instance.problem_on(1).unwrap()
}

/// Not convex, and its slowest level is not its thriftiest.
fn table() -> PowerBuilder {
    PowerModel::builder().levels([
        (400.0, 60.0),
        (600.0, 70.0),
        (700.0, 105.0),
        (800.0, 110.0),
        (1000.0, 200.0),
    ])
}

/// The solver is the oracle: the speed must stand still outside the range, and move just inside it.
#[rstest]
fn a_table_s_answer_changes_exactly_within_the_range(
    #[values(Qos::Flow, Qos::Slowdown)] qos: Qos,
    #[values(1.0, 3.0)] factor: f64,
) {
    let job = Job::new(0.0, 5.0).with_weight(2.0).with_power_factor(factor);
    let at = |weight| {
        problem(job.clone(), table(), Objective::default().with_qos(qos).with_energy_weight(weight))
    };
    let Some(Note::DefaultEnergyWeight { changes_within: Some(range), .. }) =
        Note::of_energy_weight(&at(1.0))
    else {
        panic!("no range");
    };
    let speed = |weight| immstart::solve(&at(weight)).unwrap().speed(0).unwrap();
    let (from, to) = range.into_inner();
    assert_eq!(
        [from * 0.999, from * 1.001, to * 0.999, to * 1.001].map(speed),
        [1.0, 0.8, 0.8, 0.6]
    );
}

#[test]
fn a_law_s_range_starts_at_its_top_speed() {
    let power =
        PowerModel::builder().static_power(40.0).dynamic_power(140.0).min_speed(0.8).max_speed(1.5);
    let at = |weight| {
        problem(Job::new(0.0, 5.0), power.clone(), Objective::default().with_energy_weight(weight))
    };
    let Some(Note::DefaultEnergyWeight { changes_within: Some(range), .. }) =
        Note::of_energy_weight(&at(1.0))
    else {
        panic!("no range");
    };
    let speed = |weight| immstart::solve(&at(weight)).unwrap().speed(0).unwrap();
    assert!((speed(*range.start()) - 1.5).abs() < 1e-9 && speed(range.start() * 1.01) < 1.499);
    assert!((speed(*range.end()) - 0.8).abs() < 1e-9 && speed(range.end() * 0.99) > 0.801);
}

#[test]
fn no_weight_matters_where_the_fastest_level_is_the_thriftiest() {
    let power = PowerModel::builder().levels([(1.0, 120.0), (2.0, 190.0)]);
    let note = Note::of_energy_weight(&problem(Job::new(0.0, 1.0), power, Objective::default()));
    assert!(matches!(note, Some(Note::DefaultEnergyWeight { changes_within: None, .. })));
}

#[rstest]
#[case(PowerModel::builder(), Objective::default())]
#[case(table(), Objective::default().with_energy_weight(0.01))]
#[case(table(), Objective::default().with_budget(Budget::MaxEnergy(1e3)))]
#[case(table(), Objective::default().with_qos(Qos::None))]
fn a_chosen_or_unitless_weight_gets_no_note(
    #[case] power: PowerBuilder,
    #[case] objective: Objective,
) {
    assert_eq!(Note::of_energy_weight(&problem(Job::new(0.0, 1.0), power, objective)), None);
}

#[test]
fn only_a_limit_that_excludes_nothing_gets_a_note() {
    let notes = |floor, ceiling| Note::of_speed_limits(&table().build().unwrap(), floor, ceiling);
    assert!(matches!(
        notes(Some(0.4), Some(1000.0))[..],
        [Note::SlackSpeedFloor { slowest: 0.4, .. }, Note::SlackSpeedCeiling { fastest: 1.0, .. }]
    ));
    assert_eq!([notes(Some(0.5), Some(0.9)), notes(None, None)], [[], []]);
    assert_eq!(Note::of_speed_limits(&PowerModel::default(), Some(0.0), Some(9.0)), []);
}

#[test]
fn a_qos_that_ignores_the_jobs_fields_gets_a_note() {
    let notes = |job, qos| {
        Note::of_problem(&problem(job, PowerModel::builder(), Objective::default().with_qos(qos)))
    };
    let job = || Job::new(0.0, 1.0);
    assert!(matches!(
        notes(job().with_weight(2.0), Qos::Makespan)[..],
        [Note::WeightsIgnored { .. }]
    ));
    assert!(matches!(notes(job(), Qos::LateJobs)[..], [Note::NoDueDates { .. }]));
    assert!(matches!(notes(Job::new(1.7e9, 1.0), Qos::Makespan)[..], [Note::DistantOrigin { .. }]));
    assert_eq!(notes(Job::new(1.7e9, 1.0), Qos::Flow), []);
    assert_eq!(notes(job().with_weight(1.0), Qos::Makespan), []);
    assert_eq!(notes(job().with_weight(2.0).with_due(3.0), Qos::LateJobs), []);
}

#[rstest]
#[case(1.5, None)]
#[case(4.0, Some(0.75))]
fn idling_gets_a_note_once_it_is_most_of_the_energy(
    #[case] horizon: f64,
    #[case] expected: Option<f64>,
) {
    let mut instance = Instance::new(Jobs::new([Job::new(0.0, 1.0)]).unwrap());
    instance.power = PowerModel::builder().levels([(1.0, 10.0)]).idle_power(10.0).build().unwrap();
    instance.horizon = Some(horizon);
    let notes = Note::of_solution(&immstart::solve(&instance.problem_on(1).unwrap()).unwrap());
    let share = notes.iter().find_map(|note| match note {
        Note::MostlyIdle { share, .. } => Some(*share),
        _ => None,
    });
    assert_eq!(share, expected);
}
