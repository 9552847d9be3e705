//! Budgets on the KTH SP2 log of the Parallel Workloads Archive, against optima from LEMON's network simplex.

use std::io::Write;
use std::path::Path;

use immstart_core::{Budget, Objective, PowerModel};
use immstart_io::{ReadOptions, Release, Source, Widths};
use immstart_testkit::assert_close;

use crate::{problem_of, solver};

/// (machines, QoS, energy)
const ON_THE_FRONT: [(usize, f64, f64); 4] = [
    (32, 212626432.168, 364540059.981),
    (32, 450055160.12, 91246368.9459),
    (24, 312284985.711, 209398015.217),
    (16, 143887859.034, 1441520439.65),
];

#[test]
fn budgets_on_a_real_log_reach_the_known_optima() {
    let log = "../../../shared/data/swf/KTH-SP2-1996-2.1-cln.swf.gz";
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(log);
    if !path.exists() {
        // The harness hides `eprintln!`, and a skipped test must not look like a passed one.
        return writeln!(std::io::stderr(), "skipped: {} is absent", path.display()).unwrap();
    }
    let serial = ReadOptions {
        widths: Widths::Serial,
        release: Some(Release::Submit),
        ..ReadOptions::default()
    };
    let jobs = serial.read(Source::path(path)).unwrap().instance.jobs;
    for (machines, qos, energy) in ON_THE_FRONT {
        for (budget, expected) in [(Budget::MaxQos(qos), energy), (Budget::MaxEnergy(energy), qos)]
        {
            let objective = Objective::default().with_budget(budget);
            let problem = problem_of(jobs.clone(), machines, PowerModel::default(), objective);
            let solution = immstart_pareto::solve(&problem, &mut solver()).unwrap();
            assert_close(solution.total(), expected, 1e-8, budget);
            assert!(solution.gap() <= 1e-9, "{budget:?}: {}", solution.gap());
        }
    }
}
