//! The parts of a saving and the peak power, against the solver and against a count at every release.

use immstart::{
    Baseline, Instance, Jobs, PowerModel, Qos, Saving, Shape, Solution, Status, Workload,
};

const IDLE: f64 = 40.0;
const OFF: f64 = 5.0;

fn instance(seed: u64, levels: &[(f64, f64)]) -> Instance {
    let workload = Workload::new(40, 4).with_load(0.5).with_shape(Shape::Bursts).with_seed(seed);
    let mut instance = workload.generate().unwrap();
    let width = 1 + seed as usize % 2;
    instance.jobs = Jobs::new(instance.jobs.iter().map(|job| job.with_width(width))).unwrap();
    instance.machines = Some(immstart::inspect(&instance).unwrap().peak);
    instance.horizon = Some(instance.jobs.last_release() + 2.0);
    instance.objective = instance.objective.with_qos(Qos::None);
    let power = PowerModel::builder().levels(levels.iter().copied()).idle_power(IDLE);
    instance.power = power.off_power(OFF).wake_energy(30.0).build().unwrap();
    instance
}

fn solve(instance: &Instance) -> Solution {
    immstart::solve(&instance.problem().unwrap()).unwrap()
}

#[test]
fn switching_off_saves_what_the_optimum_at_the_recorded_speed_does() {
    for seed in 0..30 {
        let recorded = solve(&instance(seed, &[(2.0, 200.0)]));
        assert_eq!(recorded.status(), Status::Optimal);
        let solution = solve(&instance(seed, &[(1.0, 60.0), (2.0, 200.0)]));
        let baseline = Baseline::of(solution.problem());
        let saving = Saving::of(&solution, &baseline);
        let expected = [baseline.energy - recorded.total(), recorded.total() - solution.total()];
        for (found, expected) in [saving.switching_off, saving.slowing].into_iter().zip(expected) {
            assert!(expected > 0.0 && (found.energy / expected - 1.0).abs() < 1e-9, "seed {seed}");
        }
    }
}

#[test]
fn the_peak_power_is_the_most_that_is_drawn_just_after_a_release() {
    for seed in 0..30 {
        let solution = solve(&instance(seed, &[(1.0, 60.0), (2.0, 200.0)]));
        let (problem, schedule) = (solution.problem(), solution.schedule());
        let jobs = problem.jobs();
        let draw = |time: f64| {
            let mut watts = problem.fleet().machines() as f64 * IDLE;
            for (index, job) in jobs.iter().enumerate() {
                let duration = schedule.run(index).unwrap().duration;
                let running = if duration > job.work() { 60.0 } else { 200.0 };
                if (0.0..duration).contains(&(time - job.release())) {
                    watts += job.width() as f64 * (running - IDLE);
                }
            }
            let off = schedule.off_periods().iter().filter(|it| (it.from..it.to).contains(&time));
            watts - off.map(|it| it.machines as f64 * (IDLE - OFF)).sum::<f64>()
        };
        let peak = jobs.releases().iter().map(|release| draw(release + 1e-9)).fold(0.0, f64::max);
        assert!(
            (immstart::FleetState::peak_power(problem, schedule) - peak).abs() < 1e-6,
            "seed {seed}"
        );
    }
}
