//! Both minimisers and the root finder, over one table of awkward functions.

use immstart_opt1d::{Error, Minimum, brent, find_root, golden_section, power_plus_line};
use rstest::rstest;

type Function = fn(f64) -> f64;
const OPEN: f64 = f64::INFINITY;

fn by_both(f: Function, low: f64, high: f64) -> [Result<Minimum, Error>; 2] {
    [brent(f, low, high), golden_section(f, low, high)]
}

#[rstest]
#[case::smooth(|x| (x - 2.0) * (x - 2.0), -5.0, 9.0, 2.0, 1e-7)]
#[case::kink(|x: f64| (x - 0.3).abs(), 0.0, 1.0, 0.3, 1e-14)]
#[case::kink_at_zero(f64::abs, -1.0, 2.0, 0.0, 1e-300)]
#[case::lower_bound(|x| x, 1.0, 4.0, 1.0, 0.0)]
#[case::upper_bound(|x: f64| -x, 1.0, 4.0, 4.0, 0.0)]
#[case::single_point(|x| x, 0.7, 0.7, 0.7, 0.0)]
#[case::open_end(|x| x + 4e18 / (x * x), 1.0, OPEN, 2e6, 1.0)]
#[case::open_end_at_bound(|x| x, 1.0, OPEN, 1.0, 0.0)]
#[case::pole_at_bound(|x| x + 1.0 / x, 0.0, OPEN, 1.0, 1e-7)]
#[case::overflows_on_most_of_it(|x: f64| (x - 1.0).exp() - x, 0.0, 1e6, 1.0, 1e-7)]
fn finds_the_minimum(
    #[case] f: Function,
    #[case] low: f64,
    #[case] high: f64,
    #[case] at: f64,
    #[case] within: f64,
) {
    for found in by_both(f, low, high) {
        assert!((found.unwrap().at - at).abs() <= within, "{found:?}");
    }
}

#[test]
fn a_flat_floor_is_a_minimum_but_an_asymptote_is_not() {
    for found in by_both(|x| (5.0 - x).max(0.0), 0.0, OPEN) {
        assert_eq!(found.unwrap().value, 0.0);
    }
    for falling in [(|x| 1.0 / (x * x)) as Function, |x| 7.0 + 1.0 / (x * x), |x| -x] {
        for found in by_both(falling, 1.0, OPEN) {
            assert!(matches!(found, Err(Error::KeepsFalling { .. })), "{found:?}");
        }
    }
}

#[test]
fn nan_and_bad_intervals_are_errors() {
    for found in by_both(|x| (x - 1.0).sqrt(), 0.0, 3.0) {
        assert!(matches!(found, Err(Error::NotANumber { at: 0.0, .. })));
    }
    for (low, high) in [(2.0, 1.0), (f64::NAN, 1.0), (0.0, f64::NAN), (-OPEN, 0.0)] {
        assert!(matches!(brent(|x| x, low, high), Err(Error::BadInterval { .. })));
        assert!(matches!(find_root(|x| x, low, high), Err(Error::BadInterval { .. })));
    }
    assert!(matches!(find_root(f64::sqrt, -1.0, 1.0), Err(Error::NotANumber { .. })));
}

#[test]
fn the_closed_form_agrees_with_search() {
    for (scale, exponent, slope) in [(1.0, 2.0, 1.0), (1e-9, 1.5, 3.0), (1e12, 0.2, 1e-3)] {
        let found = brent(|x| scale * x.powf(-exponent) + slope * x, 0.0, OPEN).unwrap();
        assert!((found.at / power_plus_line(scale, exponent, slope) - 1.0).abs() < 1e-6);
    }
}

#[rstest]
#[case::cubic(|x| x * x * x - 8.0, -100.0, 1e100, 2.0)]
#[case::falling(|x| 1.0 / x - 4.0, 0.0, OPEN, 0.25)]
#[case::tiny(|x| x - 1e-200, -1.0, 1.0, 1e-200)]
#[case::jump_keeps_the_low_side(|x| if x <= 0.1 { -1.0 } else { 1.0 }, 0.0, 1.0, 0.1)]
fn finds_the_root_in_few_calls(
    #[case] f: Function,
    #[case] low: f64,
    #[case] high: f64,
    #[case] root: f64,
) {
    let mut calls = 0;
    let counted = |x| {
        calls += 1;
        f(x)
    };
    assert_eq!(find_root(counted, low, high), Ok(root));
    assert!(calls <= 132, "{calls} calls");
}

#[test]
fn no_sign_change_is_an_error() {
    assert_eq!(find_root(|x| x + 1.0, 0.0, 5.0), Err(Error::NoSignChange));
    assert_eq!(find_root(|x| 1.0 + 1.0 / x, 1.0, OPEN), Err(Error::NoSignChange));
}
