use immstart::{
    Budget, BudgetShare, Instance, Job, Jobs, Objective, PowerModel, Qos, Solver, SpeedRange,
    Status, SwitchOffSaving,
};
use rstest::rstest;

/// On one machine the first job has 1 s, and so uses 8. The second uses 8/p².
fn pair(objective: Objective) -> Instance {
    let mut instance = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 2.0)]).unwrap());
    (instance.machines, instance.objective) = (Some(1), objective);
    instance
}

#[rstest]
#[case(Qos::Flow, None, 8.0)]
#[case(Qos::Flow, Some(Budget::MaxQos(5.0)), 8.5)]
#[case(Qos::Flow, Some(Budget::MaxEnergy(8.5)), 5.0)]
#[case(Qos::MaxFlowTime, None, 7.0)]
#[case(Qos::MaxFlowTime, Some(Budget::MaxQos(4.0)), 8.5)]
#[case(Qos::MaxFlowTime, Some(Budget::MaxEnergy(8.5)), 4.0)]
fn one_call_answers_every_objective(
    #[case] qos: Qos,
    #[case] budget: Option<Budget>,
    #[case] total: f64,
) {
    let objective = Objective::default().with_qos(qos).with_energy_weight(0.5).with_budget(budget);
    let solution = immstart::solve(&pair(objective).problem().unwrap()).unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    assert!((solution.total() - total).abs() < 1e-8, "{}", solution.total());
}

#[test]
fn a_share_counts_idle_energy_and_the_kind_of_qos() {
    let mut instance = pair(Objective::default().with_qos(Qos::Makespan));
    instance.power = PowerModel::builder().static_power(1.0).idle_power(1.0).build().unwrap();
    let problem = instance.problem_on(3).unwrap();
    assert_eq!(BudgetShare::Qos(2.0).of(&problem), Ok(Budget::MaxQos(6.0)));
    assert_eq!(BudgetShare::Energy(0.5).of(&problem), Ok(Budget::MaxEnergy(5.0)));
    assert!(BudgetShare::Energy(f64::NAN).of(&problem).is_err());
}

#[test]
fn the_range_of_speeds_leaves_out_rejected_jobs() {
    let range = |fee| {
        let instance = pair(Objective::default().with_energy_weight(0.5).with_reject_fee(fee));
        let solution = immstart::solve(&instance.problem().unwrap()).unwrap();
        let range = SpeedRange::of(&solution)?;
        // The jobs are alike, so either may be the one rejected.
        assert_eq!(solution.speed(range.fastest_job), Some(range.fastest));
        Some((range.slowest, range.fastest))
    };
    assert_eq!([9.0, 4.0, 1.0].map(range), [Some((1.0, 2.0)), Some((1.0, 1.0)), None]);
}

#[test]
fn there_is_no_saving_without_a_schedule_that_stays_on() {
    let saving = |instance: &Instance| {
        SwitchOffSaving::of(
            &immstart::solve(&instance.problem_on(2).unwrap()).unwrap(),
            &mut Solver::new(),
        )
    };
    let mut instance =
        Instance::new(Jobs::new([Job::new(0.0, 1.0), Job::new(100.0, 1.0)]).unwrap());
    assert_eq!(saving(&instance), Ok(None));
    instance.power = PowerModel::builder()
        .levels([(1.0, 2.0)])
        .idle_power(1.0)
        .wake_energy(5.0)
        .build()
        .unwrap();
    assert_eq!(saving(&instance).unwrap().map(|saving| saving.total), Some(189.0));
    instance.objective = instance.objective.with_budget(Budget::MaxEnergy(50.0));
    assert_eq!(saving(&instance), Ok(None));
}

#[test]
fn a_solvers_cancel_flag_stops_the_policies_too() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    use immstart::online::{Arrival, Contest, Decision, Policy};

    struct Cancelling(Arc<AtomicBool>);

    impl Policy for Cancelling {
        fn decide(&mut self, _: &Arrival<'_>) -> Decision {
            self.0.store(true, Ordering::Relaxed);
            Decision::Speed(1.0)
        }
    }

    let flag = Arc::new(AtomicBool::new(false));
    let mut solver = immstart::Solver::new()
        .with_control(immstart::Control::new().with_cancel_flag(flag.clone()));
    let contest = Contest::new()
        .with_policy("first", Cancelling(flag))
        .with_policy("second", Decision::Speed(1.0));
    let problem = immstart::Workload::new(10, 10).generate().unwrap().problem().unwrap();
    let outcome = immstart::compare_with(&problem, contest, &mut solver);
    assert_eq!(outcome.unwrap_err(), immstart::SolveError::Cancelled);
}
