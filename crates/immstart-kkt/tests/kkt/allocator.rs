//! The allocator that knows no jobs.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use immstart_kkt::{AllocationError, Term, allocate, residuals};
use immstart_testkit::{Dice, assert_close};
use rstest::rstest;

const INFINITY: f64 = f64::INFINITY;

fn line(cost: f64, usage: f64) -> Term<'static> {
    Term::new(move |x| cost * x, move |x| usage * x)
}

fn inverse(scale: f64) -> Term<'static> {
    Term::new(move |x| scale / x, |x| x)
}

#[rstest]
#[case::smooth(vec![inverse(1.0), inverse(4.0)], 3.0, &[1.0, 2.0], 1.0)]
#[case::at_a_bound(vec![inverse(1.0), inverse(4.0).within(0.0, 1.0)], 3.0, &[2.0, 1.0], 0.25)]
#[case::knapsack([-3.0, -2.0, -1.0].map(|cost| line(cost, 1.0).within(0.0, 1.0)).into(), 1.5, &[1.0, 0.5, 0.0], 2.0)]
#[case::full_knapsack([-3.0, -2.0].map(|cost| line(cost, 1.0).within(0.0, 1.0)).into(), 1.0, &[1.0, 0.0], 2.0)]
#[case::open_line(vec![line(-1.0, 2.0), line(-1.0, 3.0)], 5.0, &[2.5, 0.0], 0.5)]
#[case::covering(vec![line(2.0, -1.0), line(3.0, -1.0)], -5.0, &[5.0, 0.0], 2.0)]
#[case::kink(vec![Term::new(|x| 5.0 * (x - 1.0).abs(), |x| x), inverse(4.0)], 3.0, &[1.0, 2.0], 1.0)]
#[case::whole_line(vec![Term::new(|x| (x + 5.0).powi(2), |x| x * x).within(-INFINITY, INFINITY)], 4.0, &[-2.0], 1.5)]
#[case::slack(vec![Term::new(|x| (x - 2.0).abs(), |x| x)], 9.0, &[2.0], 0.0)]
#[case::slack_tie(vec![Term::new(|x| (x - 2.0).max(0.0), |x| 1.0 / x)], 9.0, &[2.0], 0.0)]
#[case::free_of_cost(vec![Term::new(|_| 0.0, |x| 1.0 / x)], 0.25, &[4.0], 0.0)]
#[case::tiny(vec![inverse(1e-40), inverse(4e-40)], 3e-30, &[1e-30, 2e-30], 1e20)]
#[case::no_terms(vec![], 0.0, &[], 0.0)]
fn known_allocations(
    #[case] terms: Vec<Term<'_>>,
    #[case] budget: f64,
    #[case] amounts: &[f64],
    #[case] multiplier: f64,
) {
    let allocation = allocate(&terms, budget).unwrap();
    assert_eq!(allocation.amounts().len(), amounts.len());
    for (found, expected) in allocation.amounts().iter().zip(amounts) {
        assert_close(*found, *expected, 1e-7, &allocation);
    }
    assert_close(allocation.multiplier(), multiplier, 1e-6, &allocation);
    assert!(allocation.used() <= budget && allocation.residuals().is_optimal(), "{allocation:?}");
}

#[rstest]
#[case::below_the_bounds(vec![line(1.0, 1.0).within(2.0, 3.0)], 1.0, "the nearest that can is 2")]
#[case::only_approached(vec![Term::new(|x| x, |x| 1.0 / x)], 0.0, "it must be more than 0")]
#[case::at_infinite_cost(vec![inverse(1.0)], 0.0, "it must be more than 0")]
#[case::free_gain(vec![inverse(1.0), line(-1.0, 0.0)], 1.0, "term 1 always gains")]
#[case::fading_gain(vec![Term::new(|x| 1.0 / x, |_| 0.0)], 1.0, "term 0 always gains")]
#[case::trade_without_end(vec![line(-2.0, 1.0), line(1.0, -1.0)], 1.0, "always gains")]
#[case::reversed(vec![line(1.0, 1.0).within(3.0, 2.0)], 1.0, "term 0 has the bounds [3, 2]")]
#[case::nan_bound(vec![line(1.0, 1.0).within(f64::NAN, 2.0)], 1.0, "term 0 has the bounds [NaN, 2]")]
#[case::nan_budget(vec![], f64::NAN, "the budget is NaN")]
#[case::nan_value(vec![Term::new(|x| -x.sqrt(), |x| x).within(-1.0, 1.0)], 1.0, "term 0 is not a number at -1")]
fn refusals(#[case] terms: Vec<Term<'_>>, #[case] budget: f64, #[case] message: &str) {
    let error = allocate(&terms, budget).unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
}

#[test]
fn the_check_finds_each_broken_condition() {
    let terms = [inverse(1.0), inverse(4.0).within(0.5, 2.0)];
    let check = |amounts: &[f64], multiplier| residuals(&terms, 3.0, amounts, multiplier).unwrap();
    assert!(check(&[1.0, 2.0], 1.0).is_optimal());
    assert_eq!(check(&[0.5, 2.5], 1.0).outside_bounds, 0.5);
    assert_eq!(check(&[1.5, 2.0], 1.0).over_budget, 0.5);
    assert_close(check(&[2.0, 1.0], 1.0).regret, 1.5, 1e-12, "regret");
    assert_eq!(check(&[0.5, 1.0], 4.0).unused_worth, 6.0);
    for (amounts, multiplier) in [
        ([0.5, 2.5], 1.0),
        ([1.5, 2.0], 1.0),
        ([2.0, 1.0], 1.0),
        ([0.5, 1.0], 4.0),
        ([1.0, 2.0], -1.0),
    ] {
        assert!(!check(&amounts, multiplier).is_optimal(), "{amounts:?}");
    }
    assert!(matches!(
        residuals(&terms, 3.0, &[1.0], 1.0),
        Err(AllocationError::AmountCount { .. })
    ));
}

/// Cost `square·x² + slope·x + kink·|x − at|` and usage `rate·x`, within bounds.
#[derive(Clone, Copy)]
struct Quadratic {
    square: f64,
    slope: f64,
    kink: f64,
    at: f64,
    rate: f64,
    bounds: (f64, f64),
}

/// The least cost by Clarabel, with a second variable for each kink; `None` if the budget cannot be met.
fn least_cost(terms: &[Quadratic], budget: f64) -> Option<f64> {
    let size = 2 * terms.len();
    let (mut squares, mut slopes) = (vec![vec![0.0; size]; size], vec![0.0; size]);
    let (mut rows, mut limits) = (vec![vec![0.0; size]], vec![budget]);
    for (x, term) in (0..).step_by(2).zip(terms) {
        (squares[x][x], slopes[x], slopes[x + 1], rows[0][x]) =
            (2.0 * term.square, term.slope, term.kink, term.rate);
        for (own, kink, limit) in [
            (-1.0, 0.0, -term.bounds.0),
            (1.0, 0.0, term.bounds.1),
            (1.0, -1.0, term.at),
            (-1.0, -1.0, -term.at),
            (0.0, 1.0, 99.0),
        ] {
            let mut row = vec![0.0; size];
            (row[x], row[x + 1]) = (own, kink);
            rows.push(row);
            limits.push(limit);
        }
    }
    let (settings, cones) = (
        DefaultSettings { verbose: false, ..Default::default() },
        [SupportedConeT::NonnegativeConeT(rows.len())],
    );
    let mut solver = DefaultSolver::new(
        &CscMatrix::from(&squares),
        &slopes,
        &CscMatrix::from(&rows),
        &limits,
        &cones,
        settings,
    )
    .unwrap();
    solver.solve();
    let status = solver.solution.status;
    assert!(matches!(status, SolverStatus::Solved | SolverStatus::PrimalInfeasible), "{status:?}");
    (status == SolverStatus::Solved).then_some(solver.solution.obj_val)
}

#[test]
fn linear_kinked_and_quadratic_terms_agree_with_a_conic_solver() {
    for seed in 0..300 {
        let dice = &mut Dice::new(seed);
        let quadratics: Vec<Quadratic> = (0..dice.count(1, 8))
            .map(|_| Quadratic {
                square: dice.pick(&[0.0, 0.0, 0.3, 2.0]),
                slope: dice.pick(&[-4.0, -1.0, -1.0, 0.0, 0.5]),
                kink: dice.pick(&[0.0, 1.0, 3.0]),
                at: dice.between(-1.0, 2.0),
                rate: dice.pick(&[1.0, 1.0, 0.3, 0.0, -2.0]),
                bounds: (dice.pick(&[-2.0, 0.0, 1.0]), dice.pick(&[1.0, 3.0])),
            })
            .collect();
        let terms =
            quadratics.iter().map(|&Quadratic { square, slope, kink, at, rate, bounds }| {
                Term::new(
                    move |x| square * x * x + slope * x + kink * (x - at).abs(),
                    move |x| rate * x,
                )
                .within(bounds.0, bounds.1)
            });
        let budget = dice.between(-6.0, 3.0);
        match (allocate(&terms.collect::<Vec<_>>(), budget), least_cost(&quadratics, budget)) {
            (Ok(allocation), Some(least)) => {
                assert!(
                    (allocation.cost() - least).abs() < 1e-6,
                    "{seed}: {allocation:?} against {least}"
                );
                assert!(allocation.residuals().is_optimal(), "{seed}: {allocation:?}");
            }
            (Err(AllocationError::Infeasible { attained: true, .. }), None) => {}
            outcomes => panic!("{seed}: {outcomes:?}"),
        }
    }
}
