use std::time::Duration;

use immstart_core::{Instance, Job, Jobs, PowerModel, Qos, Status};
use immstart_results::Baseline;
use immstart_solve::Control;
use immstart_testkit::assert_close;

use crate::{cluster, solve};

#[test]
fn doubling_widths_and_machines_doubles_only_the_energy() {
    let [single, double] = [1, 2].map(|scale| solve(&cluster(1, 150, scale).problem().unwrap()));
    assert_eq!(2.0 * single.totals().energy, double.totals().energy);
    assert!((0..150).all(|job| single.speed(job) == double.speed(job)));
    assert!(single.gap() < 0.01, "{}", single.gap());
    assert_close(double.gap(), single.gap(), 1e-3, "the gap");
}

#[test]
fn slots_draw_their_share_of_a_machine() {
    let cores = cluster(2, 100, 1);
    let mut nodes = cores.clone();
    (nodes.machines, nodes.slots) = (Some(4), 4);
    nodes.power = nodes.power.to_builder().dynamic_power(4.0).build().unwrap();
    let [cores, nodes] = [cores, nodes].map(|instance| solve(&instance.problem().unwrap()));
    assert_eq!(cores.total(), nodes.total());
}

#[test]
fn a_whole_machine_draws_all_its_watts() {
    let mut instance =
        Instance::new(Jobs::new([Job::new(0.0, 10.0).with_width(5), Job::new(20.0, 1.0)]).unwrap());
    instance.power = PowerModel::builder().levels([(1.0, 100.0)]).idle_power(40.0).build().unwrap();
    instance.slots = 4;
    let energy = |instance: &Instance| solve(&instance.problem_on(3).unwrap()).totals().energy;
    // Twelve slots of 25 W busy and 10 W idle; or three machines, of which the first job takes two.
    assert_eq!(energy(&instance), 51.0 * 25.0 + (240.0 - 50.0) * 10.0);
    instance.sharing = immstart_core::Sharing::WholeMachines;
    assert_eq!(energy(&instance), 21.0 * 100.0 + (60.0 - 20.0) * 40.0);
}

#[test]
fn at_fixed_speeds_switching_off_is_proved_optimal() {
    let mut instance = cluster(3, 2000, 1);
    instance.objective = immstart_core::Objective::default().with_qos(Qos::None);
    let power = PowerModel::builder().levels([(1.0, 200.0)]).idle_power(100.0);
    instance.power = power.off_power(10.0).wake_energy(80.0).build().unwrap();
    let problem = instance.problem_on(120).unwrap();
    let solution = solve(&problem);
    assert_eq!(solution.status(), Status::Optimal, "{}", solution.gap());
    assert!(solution.total() < 0.5 * Baseline::of(&problem).energy);
}

#[test]
fn a_gap_or_a_time_limit_ends_the_work_with_a_checked_schedule() {
    let problem = cluster(4, 300, 1).problem().unwrap();
    let with = |control| immstart_widths::solve(&problem, &control).unwrap();
    let (full, rough) = (with(Control::new()), with(Control::new().with_gap(0.2)));
    let at_once = with(Control::new().with_time_limit(Duration::ZERO));
    assert!(full.gap() < rough.gap() && rough.gap() <= 0.2, "{} and {}", full.gap(), rough.gap());
    assert!(at_once.lower_bound() <= full.total() && full.total() < at_once.total());
}

#[test]
fn jobs_that_could_cross_the_whole_trace_still_get_a_close_bound() {
    let mut instance = cluster(5, 2600, 1);
    instance.objective = instance.objective.with_deadline_after(1e5);
    instance.power = PowerModel::default();
    let rough = Control::new().with_gap(0.5);
    let solution = immstart_widths::solve(&instance.problem_on(200).unwrap(), &rough).unwrap();
    assert!(solution.gap() < 0.1, "{}", solution.gap());
}
