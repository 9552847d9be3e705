//! Seeded random problems against brute force and a linear programme.

use immstart_core::{Job, PowerModel, Problem, SolveError, Status, Weights};
use immstart_flow::{Engine, Solver};
use immstart_testkit::{Dice, Mix, Model, assert_close, least_total, random_problem};
use microlp::{ComparisonOp, LinearExpr, OptimizationDirection};
use rstest::rstest;

use crate::{ENGINES, optimum, problem, solve, unit_speed};

/// The total that `engine`'s prices prove, where no schedule attains it.
fn limit(engine: Engine, problem: &Problem) -> f64 {
    let weights = Weights::of(problem, 0.0);
    let plan = Solver::new()
        .with_engine(engine)
        .minimise(problem, &weights, immstart_solve::EarlyStop::Never)
        .unwrap();
    immstart_core::check::lower_bound(problem, &weights, &plan.certificate).unwrap()
}

/// Compares both engines with `expected`, and says whether the problem has an optimum.
fn agrees(problem: &Problem, expected: f64, tolerance: f64, seed: u64) -> bool {
    let outcomes = ENGINES.map(|engine| match solve(engine, problem) {
        Ok(solution) => {
            assert_close(solution.total(), expected, tolerance, (seed, engine));
            assert_eq!(
                solution.status(),
                Status::Optimal,
                "seed {seed}, {engine}: gap {}",
                solution.gap()
            );
            true
        }
        Err(SolveError::Infeasible(_)) => {
            assert_eq!(expected, f64::INFINITY, "seed {seed}, {engine}");
            false
        }
        Err(SolveError::Unbounded(_)) => {
            // The oracles give the limit, which the plan's prices must prove.
            let limit = limit(engine, problem);
            assert_close(limit + 1.0, expected + 1.0, tolerance.max(1e-8), (seed, engine));
            false
        }
        Err(error) => panic!("seed {seed}, {engine}: {error}"),
    });
    assert_eq!(outcomes[0], outcomes[1], "seed {seed}: only one engine found an optimum");
    outcomes[0]
}

#[rstest]
fn both_engines_match_brute_force(#[values(false, true)] switch_off: bool) {
    let solved = (0..1500).filter(|&seed| {
        let problem = random_problem(seed, Mix { switch_off, ..Mix::SMALL });
        agrees(&problem, least_total(&problem), 1e-10, seed)
    });
    assert!(solved.count() > 900);
}

/// Each job picks its machine's next job, or none, or is rejected. The matrix is a network's, so the LP is integral.
fn linear_programme(problem: &Problem) -> f64 {
    let model = Model::of(problem);
    let count = model.jobs.len();
    let release = |job: usize| model.jobs.get(job).map(|job| job.release());
    let mut programme = microlp::Problem::new(OptimizationDirection::Minimize);
    let mut entered = vec![LinearExpr::empty(); count + 1];
    for from in 0..=count {
        let mut left = LinearExpr::empty();
        let mut allow = |next: usize, cost: f64| {
            if cost.is_finite() {
                let taken = programme.add_var(cost, (0.0, f64::INFINITY));
                left.add(taken, 1.0);
                entered[next].add(taken, 1.0);
            }
        };
        for next in 0..=count {
            allow(
                next,
                if from == count {
                    model.first_step(release(next))
                } else {
                    model.step(from, release(next))
                },
            );
        }
        if let Some(fee) = model.jobs.get(from).and_then(|job| job.reject_fee()) {
            allow(from, fee);
        }
        programme.add_constraint(
            left,
            ComparisonOp::Eq,
            if from == count { problem.fleet().machines() as f64 } else { 1.0 },
        );
    }
    for entered in entered.into_iter().take(count) {
        programme.add_constraint(entered, ComparisonOp::Eq, 1.0);
    }
    match programme.solve() {
        Err(microlp::Error::Infeasible) => f64::INFINITY,
        solved => solved.unwrap().into_solution().unwrap().objective(),
    }
}

#[rstest]
fn both_engines_match_a_linear_programme(#[values(false, true)] switch_off: bool) {
    let solved = (0..60).filter(|&seed| {
        let problem = random_problem(seed, Mix { jobs: 40, machines: 8, switch_off, ..Mix::SMALL });
        agrees(&problem, linear_programme(&problem), 1e-7, seed)
    });
    assert!(solved.count() > 30);
}

/// Too large for the oracles, and large enough for every level of the timeline engine.
#[rstest]
fn the_engines_agree_on_hundreds_of_jobs(#[values(false, true)] switch_off: bool) {
    let solved = (0..60).filter(|&seed| {
        let problem =
            random_problem(seed, Mix { jobs: 400, machines: 30, switch_off, ..Mix::SMALL });
        let expected = match solve(Engine::Network, &problem) {
            Ok(reference) => reference.total(),
            Err(SolveError::Infeasible(_)) => f64::INFINITY,
            Err(SolveError::Unbounded(_)) => limit(Engine::Network, &problem),
            Err(error) => panic!("seed {seed}, the reference: {error}"),
        };
        agrees(&problem, expected, 1e-11, seed)
    });
    assert!(solved.count() > 30);
}

/// Shortages far apart are mended in windows of their own, whose potentials must still join into one proof.
#[test]
fn switching_off_is_proved_where_rushes_are_far_apart() {
    for seed in 0..60 {
        let mut dice = Dice::new(seed);
        let mut release = 0.0;
        let jobs: Vec<Job> = (0..3000)
            .map(|nth| {
                release += dice.between(0.0, if nth % 300 < 15 { 0.3 } else { 1.5 });
                Job::new(release, dice.between(0.2, 3.0))
            })
            .collect();
        let power = match seed % 2 {
            0 => PowerModel::builder().static_power(0.5),
            _ => PowerModel::builder().levels([(0.5, 0.7), (0.8, 1.2), (1.0, 2.0), (2.0, 9.0)]),
        };
        let power = power.idle_power(0.5).wake_energy(dice.pick(&[0.1, 2.0, 20.0, 200.0]));
        let objective = unit_speed().with_reject_fee(dice.pick(&[8.0, 50.0]));
        optimum(ENGINES[0], &problem(jobs, dice.pick(&[5, 6, 8]), power, objective));
    }
}
