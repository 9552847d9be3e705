//! Jobs that change level once.

use immstart::{Budget, Instance, Job, Jobs, PowerModel, Problem, Status, Workload};

/// No job would take the third level, which lies above the line between its neighbours.
const LEVELS: [(f64, f64); 4] = [(1.0, 4.0), (2.0, 10.0), (3.0, 35.0), (4.0, 40.0)];

fn mixed(mut instance: Instance, machines: usize) -> Problem {
    instance.power = PowerModel::builder().levels(LEVELS).mix_levels().build().unwrap();
    instance.problem_on(machines).unwrap()
}

#[test]
fn a_job_mixes_the_two_levels_that_take_least() {
    let mut instance = Instance::new(Jobs::new([Job::new(0.0, 3.0)]).unwrap());
    instance.targets = vec!["p100=4s".parse().unwrap()];
    let problem = mixed(instance, 1);
    // Two seconds at 10 W, and two at 40 W.
    let solution = immstart::solve(&problem).unwrap();
    assert_eq!((solution.status(), solution.total()), (Status::Optimal, 100.0));
    assert_eq!(immstart::solve(&problem.unmixed()).unwrap().total(), 120.0);
}

#[test]
fn ever_finer_levels_on_the_hull_approach_the_optimum_from_above() {
    let watts = |level: f64| (6.0 * level - 2.0).max(15.0 * level - 20.0);
    let fine = (0..=600).map(|step| 1.0 + f64::from(step) / 200.0).map(|it| (it, watts(it)));
    let fine = PowerModel::builder().levels(fine).build().unwrap();
    for seed in 0..30 {
        let mut instance = Workload::new(20, 2).with_seed(seed).generate().unwrap();
        instance.objective = instance.objective.with_energy_weight(0.2).with_reject_fee(25.0);
        let problem = mixed(instance.clone(), 3);
        let best = immstart::solve(&problem).unwrap();
        instance.power = fine.clone();
        let excess =
            immstart::solve(&instance.problem_on(3).unwrap()).unwrap().total() / best.total();
        assert_eq!(best.status(), Status::Optimal, "seed {seed}");
        assert!((1.0 - 1e-9..1.002).contains(&excess), "seed {seed}: {excess}");

        let budget = Budget::MaxEnergy(0.97 * best.totals().energy);
        let within = immstart::solve(&problem.with_budget(budget).unwrap()).unwrap();
        assert!(within.totals().energy <= budget.limit(), "seed {seed}");
    }
}

#[test]
fn a_budget_between_two_levels_is_met_by_mixing_them() {
    let jobs = (0..50).map(|nth| Job::new(100.0 * f64::from(nth), 3.0));
    let problem = mixed(Instance::new(Jobs::new(jobs).unwrap()), 2);
    // From 3 s to 6 s a job's energy falls from 120 J to 60 J, at an even rate.
    let solution = immstart::solve(&problem.with_budget(Budget::MaxQos(200.5)).unwrap()).unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    assert!((solution.total() - (50.0 * 120.0 - 20.0 * 50.5)).abs() < 1e-6, "{}", solution.total());
}
