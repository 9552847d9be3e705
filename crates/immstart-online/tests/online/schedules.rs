use immstart_core::{Objective, PowerModel, Problem};
use immstart_flow::Solver;
use immstart_online::Contest;
use immstart_results::PolicyScore;
use immstart_testkit::{Mix, assert_close, random_problem};
use rstest::rstest;

use crate::{compare, problem, row};

fn score(problem: &Problem, durations: Vec<Option<f64>>) -> PolicyScore {
    row(&compare(Contest::new().with_schedule("mine", durations), problem).unwrap(), "mine").clone()
}

#[rstest]
#[case::in_full(17, 1e-11)]
#[case::to_six_digits(6, 5e-5)]
fn the_optimum_read_back_from_its_speeds_is_optimal(
    #[case] digits: usize,
    #[case] tolerance: f64,
    #[values(false, true)] switch_off: bool,
) {
    let mut solved = 0;
    for seed in 0..60 {
        let problem = random_problem(seed, Mix { jobs: 24, machines: 5, switch_off, ..Mix::SMALL });
        let Ok(optimum) = Solver::new().with_threads(1).solve(&problem) else { continue };
        let rounded = |speed: f64| format!("{speed:.*e}", digits - 1).parse::<f64>().unwrap();
        let works = problem.jobs().works().iter().enumerate();
        let durations =
            works.map(|(index, work)| optimum.speed(index).map(|speed| work / rounded(speed)));
        let score = score(&problem, durations.collect());
        assert_eq!((&score.reason, score.blocked_jobs), (&None, 0), "seed {seed}");
        assert_close(score.total.unwrap(), optimum.total(), tolerance, seed);
        solved += 1;
    }
    assert!(solved > 25);
}

#[rstest]
#[case::overlap([Some(2.001), Some(1.0)], "1 job without a rejection fee finds no free machine: job 2 at time 2")]
#[case::too_fast([Some(0.499), Some(1.0)], "job 1 takes 0.499 s, which needs speed 2.004")]
#[case::too_late([Some(1.0), Some(3.001)], "job 2 misses its deadline")]
#[case::no_fee([None, Some(1.0)], "job 1 is rejected, but has no rejection fee")]
#[case::not_a_number([Some(f64::NAN), Some(1.0)], "job 1 takes NaN s")]
fn an_infeasible_schedule_says_what_is_wrong(
    #[case] durations: [Option<f64>; 2],
    #[case] why: &str,
) {
    let power = PowerModel::builder().max_speed(2.0).build().unwrap();
    let problem =
        problem(&[(0.0, 1.0), (2.0, 1.0)], 1, power, Objective::default().with_deadline_after(3.0));
    let reason = score(&problem, durations.to_vec()).reason.unwrap();
    assert!(reason.starts_with(why), "{reason}");
}

#[rstest]
#[case::near(0.3333, Some(3.0))]
#[case::between(0.4, None)]
fn a_rounded_speed_means_its_level(#[case] speed: f64, #[case] qos: Option<f64>) {
    let power = PowerModel::builder().levels([(1.0, 1.0), (3.0, 9.0)]).build().unwrap();
    let problem = problem(&[(0.0, 1.0)], 1, power, Objective::default());
    assert_eq!(score(&problem, vec![Some(1.0 / speed)]).qos, qos);
}
