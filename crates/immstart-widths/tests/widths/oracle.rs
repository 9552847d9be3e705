use immstart_core::{SolveError, Status};
use immstart_solve::Control;
use immstart_testkit::{Mix, least_wide_total, random_problem, widened};
use rstest::rstest;

/// The oracle's numeric search is exact to about this share.
const TOLERANCE: f64 = 1e-8;

#[rstest]
#[case::staying_on(false, 0.99, 0.98)]
#[case::switching_off(true, 0.97, 0.93)]
fn the_optimum_lies_between_the_bound_and_the_schedule(
    #[case] switch_off: bool,
    #[case] share_best: f64,
    #[case] share_proved: f64,
) {
    let (mut solved, mut best, mut proved) = (0, 0, 0);
    for seed in 0..400 {
        let narrow = random_problem(seed, Mix { jobs: 6, switch_off, ..Mix::SMALL });
        let problem = widened(&narrow, seed, 2 + seed as usize % 3);
        let optimum = least_wide_total(&problem);
        let solution = match immstart_widths::solve(&problem, &Control::new()) {
            Ok(solution) => solution,
            Err(SolveError::Infeasible(_)) if optimum.is_infinite() => continue,
            Err(SolveError::Unbounded(_)) if optimum.is_finite() => continue,
            Err(error) => panic!("seed {seed}: {error}, but the optimum is {optimum}"),
        };
        let (bound, total, slack) =
            (solution.lower_bound(), solution.total(), TOLERANCE * optimum.abs());
        assert!(
            bound - slack <= optimum && optimum <= total + slack,
            "seed {seed}: {bound}, {optimum}, {total}"
        );
        solved += 1;
        best += u32::from(total <= optimum + slack);
        proved += u32::from(solution.status() == Status::Optimal);
    }
    let counts = format!("{solved} solved, {best} at the optimum, {proved} proved");
    assert!(solved >= 200 && f64::from(best) >= share_best * f64::from(solved), "{counts}");
    assert!(f64::from(proved) >= share_proved * f64::from(solved), "{counts}");
}
