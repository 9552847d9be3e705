//! Solves that a time limit or a wanted gap ends early.

use std::time::{Duration, Instant};

use immstart_core::{PowerBuilder, PowerModel, Problem, Solution, Status};
use immstart_flow::{Control, Engine, Solver};
use immstart_testkit::{Mix, random_problem};
use rstest::rstest;

use crate::large::{batch_log, levels};
use crate::{ENGINES, optimum, problem, solve, unit_speed};

fn assert_brackets(early: &Solution, best: &Solution, case: impl std::fmt::Debug) {
    let slack = 1e-10 * best.total().abs();
    assert!(early.lower_bound().is_finite(), "{case:?}");
    assert!(early.lower_bound() <= best.total() + slack, "{case:?}");
    assert!(early.total() >= best.total() - slack, "{case:?}");
}

#[rstest]
fn with_no_time_at_all_there_is_a_valid_schedule(#[values(false, true)] switch_off: bool) {
    let mut unproved = 0;
    for (seed, engine) in (0..300).zip(ENGINES.into_iter().cycle()) {
        let problem = random_problem(seed, Mix { jobs: 60, machines: 8, switch_off, ..Mix::SMALL });
        let Ok(best) = solve(Engine::Timeline, &problem) else { continue };
        let control = Control::new().with_time_limit(Duration::ZERO);
        let early = Solver::new().with_engine(engine).with_control(control).solve(&problem);
        let early = early.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_brackets(&early, &best, seed);
        unproved += usize::from(early.status() == Status::Feasible);
    }
    assert!(unproved > 50);
}

fn crowded(power: PowerBuilder) -> Problem {
    problem(batch_log(2, 4500), 1400, power, unit_speed().with_reject_fee(9000.0))
}

fn switching_off() -> PowerBuilder {
    levels().idle_power(0.3).wake_energy(5.0)
}

/// The listener holds the solve up until its time has passed, so the test does not depend on its speed.
#[rstest]
#[case(PowerModel::builder(), "balancing")]
#[case(switching_off(), "switching off")]
fn time_that_runs_out_late_leaves_a_small_gap(
    #[case] power: PowerBuilder,
    #[case] stage: &'static str,
) {
    let (problem, started) = (crowded(power), Instant::now());
    let best = optimum(Engine::Timeline, &problem);
    let limit = 3 * started.elapsed();
    let control = Control::new().with_time_limit(limit);
    let deadline = Instant::now() + limit;
    let control = control.with_progress(move |progress| {
        if progress.stage == stage {
            std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
        }
    });
    let early = Solver::new().with_control(control).solve(&problem).unwrap();
    assert_brackets(&early, &best, stage);
    assert_eq!(early.status(), Status::Feasible);
    assert!(early.gap() < 0.15, "gap {}", early.gap());
}

#[rstest]
fn a_wanted_gap_ends_the_solve_within_it(
    #[values(PowerModel::builder(), switching_off())] power: PowerBuilder,
) {
    let problem = crowded(power);
    let best = optimum(Engine::Timeline, &problem);
    let [loose, tight] = [0.05, 1e-8].map(|gap| {
        let early =
            Solver::new().with_control(Control::new().with_gap(gap)).solve(&problem).unwrap();
        assert_brackets(&early, &best, gap);
        assert!(early.gap() <= gap, "{} is over {gap}", early.gap());
        early
    });
    assert_eq!(loose.status(), Status::Feasible);
    assert!(tight.total() < loose.total());
}

#[test]
fn the_phases_lie_within_the_solve() {
    let solution = optimum(Engine::Timeline, &crowded(PowerModel::builder()));
    let names: Vec<&str> = solution.phases().iter().map(|phase| phase.name).collect();
    assert_eq!(names, ["presolve", "pricing", "balancing", "placing", "checking"]);
    assert!(
        solution.phases().iter().map(|phase| phase.time).sum::<Duration>() <= solution.solve_time()
    );
}
