//! Budgets within windows as a conic program, written from the jobs' own fields.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use immstart_core::{Budget, Problem, Qos};
use immstart_testkit::{Mix, Model};

/// The features that keep a problem on one machine convex.
pub(crate) const CONVEX: Mix = Mix {
    jobs: 9,
    machines: 1,
    kinds: &[Qos::Flow, Qos::Completion, Qos::Tardiness, Qos::Slowdown, Qos::None],
    ties: false,
    fees: false,
    levels: false,
    switch_off: false,
};

pub(crate) fn with_budget(problem: &Problem, budget: Budget) -> Problem {
    problem.with_objective(problem.objective().with_budget(budget)).unwrap()
}

/// A constant and (variable, coefficient) pairs.
type Affine = (f64, Vec<(usize, f64)>);

/// The least total and the budget's multiplier; `None` if Clarabel stalls, or the scale is past its accuracy.
pub(crate) fn optimum(problem: &Problem, windows: &[Option<f64>]) -> Option<(f64, f64)> {
    let (model, power) = (Model::of(problem), problem.pool().power());
    let law = power.law().unwrap();
    let span = problem.horizon() - problem.jobs().start();
    let mut qos: Affine = (0.0, vec![]);
    let mut energy: Affine =
        (power.idle_power() * span * problem.fleet().machines() as f64, vec![]);
    let (mut not_negative, mut powers) = (Vec::<Affine>::new(), Vec::<Affine>::new());
    let mut variables = 0;
    for (j, job) in model.jobs.iter().enumerate() {
        let Some(window) = windows[j] else {
            qos.0 += job.reject_fee().unwrap();
            continue;
        };
        let [duration, dynamic, late, busy] = [0, 1, 2, 3].map(|nth| variables + nth);
        variables += 4;
        let (shortest, longest) = model.durations(j, window).unwrap();
        let (weight, factor) = (job.weight().unwrap_or(1.0), job.power_factor().unwrap_or(1.0));
        let due = job.due().unwrap() - job.release();
        not_negative.extend([
            (-shortest, vec![(duration, 1.0)]),
            (longest.min(1e4), vec![(duration, -1.0)]),
            (0.0, vec![(late, 1.0)]),
            (due, vec![(late, 1.0), (duration, -1.0)]),
            (2e4, vec![(late, -1.0)]),
            (0.0, vec![(busy, 1.0)]),
            (0.0, vec![(duration, 1.0), (busy, -1.0)]),
            (problem.horizon() - job.release(), vec![(busy, -1.0)]),
        ]);
        powers.extend([
            (0.0, vec![(dynamic, 1.0)]),
            (0.0, vec![(duration, 1.0)]),
            (job.work(), vec![]),
        ]);
        energy.1.extend([
            (dynamic, factor * law.dynamic_power),
            (duration, factor * law.static_power),
            (busy, -power.idle_power()),
        ]);
        match job.qos().unwrap_or(problem.objective().qos()) {
            Qos::Tardiness => qos.1.push((late, weight)),
            _ => {
                qos.0 += model.qos(j, 0.0);
                qos.1.push((duration, model.qos(j, 1.0) - model.qos(j, 0.0)));
            }
        }
    }
    let budget = problem.objective().budget().unwrap();
    let (minimised, limited) =
        if matches!(budget, Budget::MaxQos(_)) { (energy, qos) } else { (qos, energy) };
    let negated = limited.1.iter().map(|&(variable, rate)| (variable, -rate));
    not_negative.insert(0, (budget.limit() - limited.0, negated.collect()));

    let mut cones = vec![SupportedConeT::NonnegativeConeT(not_negative.len())];
    cones.extend(powers.chunks(3).map(|_| SupportedConeT::PowerConeT(law.alpha.recip())));
    let dense = |(_, rates): &Affine, sign: f64| {
        let mut row = vec![0.0; variables];
        rates.iter().for_each(|&(variable, rate)| row[variable] += sign * rate);
        row
    };
    let rows = || not_negative.iter().chain(&powers);
    let matrix: Vec<Vec<f64>> = rows().map(|row| dense(row, -1.0)).collect();
    let constants: Vec<f64> = rows().map(|row| row.0).collect();
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: 1e-9,
        tol_gap_rel: 1e-9,
        tol_feas: 1e-10,
        ..Default::default()
    };
    let (quadratic, linear) = (CscMatrix::zeros((variables, variables)), dense(&minimised, 1.0));
    let mut solver = DefaultSolver::new(
        &quadratic,
        &linear,
        &CscMatrix::from(&matrix),
        &constants,
        &cones,
        settings,
    )
    .unwrap();
    solver.solve();
    let solution = solver.solution;
    (solution.status == SolverStatus::Solved && solution.obj_val < 1e4)
        .then(|| (minimised.0 + solution.obj_val, solution.z[0]))
}
