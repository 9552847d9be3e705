//! The KTH SP2 log of the Parallel Workloads Archive. The fleet's totals are from LEMON's network simplex.

use std::io::Write;
use std::path::Path;

use immstart_core::{Budget, Fleet, Objective, PowerModel, Problem, Qos, Status};
use immstart_flow::Solver;
use immstart_io::{ReadOptions, Release, Source, Widths};
use immstart_pareto::{FleetOptions, fleet};
use immstart_results::SizeStatus;
use immstart_testkit::assert_close;

fn kth(objective: Objective) -> Option<Problem> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../../shared/data/swf/KTH-SP2-1996-2.1-cln.swf.gz");
    if !path.exists() {
        // The harness hides `eprintln!`, and a skipped test must not look like a passed one.
        let mut stderr = std::io::stderr();
        writeln!(stderr, "skipped: {} is absent", path.display()).unwrap();
        return None;
    }
    let serial = ReadOptions {
        widths: Widths::Serial,
        release: Some(Release::Submit),
        ..ReadOptions::default()
    };
    let jobs = serial.read(Source::path(path)).unwrap().instance.jobs;
    Some(
        Problem::new(jobs, Fleet::identical(32, PowerModel::default()).unwrap(), objective)
            .unwrap(),
    )
}

#[test]
fn a_sweep_reaches_the_known_optima() {
    let Some(problem) = kth(Objective::default()) else { return };
    let options = FleetOptions::new().with_sizes(20..=40).with_step(4).with_machine_cost(1e6);
    let sweep = fleet(&problem, &options, &mut Solver::new()).unwrap();
    let totals =
        [635275532.708, 521683000.927, 497192963.738, 487002417.039, 481504925.322, 479121998.385];
    assert_eq!(sweep.sizes().len(), totals.len());
    for (size, total) in sweep.sizes().iter().zip(totals) {
        assert_close(size.total.unwrap(), total, 1e-10, size);
        assert_eq!(size.status, SizeStatus::Optimal);
    }
    let best = sweep.best().unwrap();
    assert_eq!(best.machines, 36);
    assert_close(best.total_with_machines.unwrap(), 517504925.322, 1e-10, best);
}

#[test]
fn the_three_questions_about_a_maximum_agree() {
    let objective = Objective::default()
        .with_qos(Qos::MaxLateness)
        .with_due_factor(1.0)
        .with_deadline_factor(2.0);
    let Some(problem) = kth(objective.with_energy_weight(1e-3)) else { return };
    let solve = |budget: Option<Budget>| {
        let problem = problem.with_objective(problem.objective().with_budget(budget)).unwrap();
        let solution = immstart_pareto::solve(&problem, &mut Solver::new()).unwrap();
        assert_eq!(solution.status(), Status::Optimal, "{budget:?}: {}", solution.gap());
        *solution.totals()
    };
    let sum = solve(None);
    assert_close(solve(Some(Budget::MaxQos(sum.qos))).energy, sum.energy, 1e-9, "energy");
    assert_close(solve(Some(Budget::MaxEnergy(sum.energy))).qos, sum.qos, 1e-8, "lateness");
}
