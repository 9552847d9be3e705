//! Answers that a user can hold against a schedule in hand, and headlines when time runs out.

use std::time::Duration;

use immstart::io::Source;
use immstart::{
    Budget, FleetOptions, Inquiry, Instance, Job, Jobs, PowerModel, Qos, Settings, Workload,
};

fn settings(pairs: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    pairs.iter().for_each(|(name, value)| settings.set(name, value).unwrap());
    settings
}

fn given(instance: Instance) -> immstart::Input<'static> {
    immstart::Input::Instance(instance.into())
}

/// Three pairs of jobs. On two machines all run for 12 J, and idling takes 118 J.
#[test]
fn a_fleets_own_range_has_the_best_size_under_an_energy_budget() {
    let jobs = [0.0, 0.0, 30.0, 30.0, 61.0, 61.0].map(|release| Job::new(release, 1.0));
    let mut instance = Instance::new(Jobs::new(jobs).unwrap());
    instance.power = PowerModel::builder().levels([(1.0, 2.0)]).idle_power(1.0).build().unwrap();
    instance.objective = (instance.objective.with_qos(Qos::None).with_reject_fee(50.0))
        .with_budget(Budget::MaxEnergy(245.0));
    let sweep = immstart::fleet(&instance, &FleetOptions::new()).unwrap();
    let best = sweep.best().unwrap();
    assert_eq!((best.machines, best.total), (2, Some(0.0)));
}

#[test]
fn the_lower_edge_of_a_range_is_not_silently_the_best() {
    for (sizes, is_edge) in [("3..5", true), ("1..5", false)] {
        let settings = settings(&[("sizes", sizes), ("machine_cost", "1000")]);
        let log = Source::new("log", &b"release,work\n0,2\n1,2\n"[..]);
        let answer = Inquiry::new(&settings).fleet(log).unwrap();
        assert_eq!(answer.report().html().contains("No smaller fleet was tried."), is_edge);
        assert_eq!(answer.notes().iter().any(|it| it.kind() == "best-size-is-smallest"), is_edge);
    }
}

#[test]
fn a_limit_that_the_baseline_meets_is_not_refused_by_rounding() {
    // As floats, 0.1 + 0.2 is above 0.3.
    let mut instance = Instance::new(Jobs::new([Job::new(0.0, 0.1), Job::new(1.0, 0.2)]).unwrap());
    instance.power = PowerModel::builder().levels([(1.0, 1.0)]).build().unwrap();
    let problem = instance.problem_on(1).unwrap();
    for budget in [Budget::MaxQos, Budget::MaxEnergy] {
        let under = |limit| immstart::solve(&problem.with_budget(budget(limit)).unwrap());
        assert_eq!(under(0.3).unwrap().total(), 0.1 + 0.2);
        assert!(under(0.2999999).is_err());
    }
}

#[test]
fn with_no_time_an_answer_is_still_no_worse_than_the_baseline() {
    let mut instance = Workload::new(400, 4).generate().unwrap();
    let widened = instance.jobs.iter().enumerate().map(|(nth, job)| job.with_width(1 + nth % 3));
    instance.jobs = Jobs::new(widened.collect::<Vec<_>>()).unwrap();
    let mut settings = settings(&[("machines", "peak"), ("max_qos", "100%")]);
    settings.time_limit = Some(Duration::ZERO);
    let answer = Inquiry::new(&settings).solve(given(instance)).unwrap();
    assert!(answer.result().total() <= answer.baseline().energy * (1.0 + 1e-12));
}

#[test]
fn with_no_time_a_fleet_is_no_larger_than_top_speed_needs() {
    let mut settings = settings(&[("target", "p100=1x"), ("max_speed", "1"), ("sizes", "1..150")]);
    settings.time_limit = Some(Duration::ZERO);
    let instance = Workload::new(400, 4).generate().unwrap();
    let peak = instance.problem_on(1).unwrap().machines_for(|at| Some(instance.jobs.works()[at]));
    let answer = Inquiry::new(&settings).fleet(given(instance)).unwrap();
    assert_eq!(answer.result().best().unwrap().machines, peak);
    assert!(answer.notes().iter().any(|note| note.kind() == "replays-left-out"));
}

#[test]
fn one_point_of_a_front_says_nothing_of_what_a_saving_costs() {
    let mut settings = settings(&[("machines", "30"), ("energy_weight", "1")]);
    settings.time_limit = Some(Duration::ZERO);
    let answer = Inquiry::new(&settings).pareto(given(Workload::new(400, 4).generate().unwrap()));
    let (answer, any) = (answer.unwrap(), Budget::MaxEnergy(f64::MAX));
    assert_eq!((answer.result().points().len(), answer.result().best_within(any)), (1, None));
    assert!(answer.report().html().contains("time ran out with 1 known point"));
}

#[test]
fn the_fewest_machines_are_found_though_no_energy_is_the_least() {
    // Two of the four may crawl without end, but each needs a machine.
    let log = Source::new("log", &b"release,work\n0,5\n1,5\n2,5\n3,5\n"[..]);
    let answer = Inquiry::new(&settings(&[("target", "p50=8s")])).fleet(log).unwrap();
    assert_eq!(answer.result().best().unwrap().machines, 4);
}
