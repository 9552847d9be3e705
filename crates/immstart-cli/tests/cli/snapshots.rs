//! What people read. After a change, run `cargo insta review`.

use rstest::rstest;

use crate::support::Desk;

const REQUESTS: &str = "fixtures/generated/requests.csv --work-from prompt_tokens*0.0002+output_tokens*0.02 \
                        --power-table fixtures/power/gpu.csv --tariff 0.3";

/// Hides what rounding or the clock decides.
fn steady(line: &str) -> String {
    match line.split_once("(gap ") {
        Some((before, _)) => format!("{before}(gap …)"),
        None if line.starts_with("Solved in ") => "Solved in ….".into(),
        None => line.into(),
    }
}

#[rstest]
#[case("help", "--help")]
#[case("help_of_solve", "solve --help")]
#[case("solve", "solve fixtures/generated/bursts.ron")]
#[case(
    "solve_with_watts",
    "solve REQUESTS -m 8 --energy-weight 0.004 --idle-power 40 --reject-fee 20 --due-after 5"
)]
#[case("solve_under_a_budget", "solve fixtures/by-hand/theorem-5-budget.ron --max-qos 7")]
#[case("solve_switching_off", "solve fixtures/by-hand/switch-off.ron --tariff 0.3")]
#[case("solve_infeasible", "solve fixtures/by-hand/gap-6-ties.ron")]
#[case("solve_unbounded", "solve fixtures/by-hand/gap-5-no-best-speed.ron")]
#[case("pareto", "pareto fixtures/by-hand/theorem-6-front.ron --points 5 --max-qos 7")]
#[case("fleet", "fleet fixtures/by-hand/theorem-3-fleet.ron --machine-cost 5 --max-speed 2")]
#[case("compare", "compare fixtures/by-hand/theorem-4-rejection.ron --max-speed 2")]
#[case("compare_with_levels", "compare REQUESTS -m 8 --energy-weight 0.004 --reject-fee 20")]
#[case("inspect", "inspect fixtures/generated/sacct.txt")]
#[case("fit_power", "fit-power fixtures/power/gpu.csv")]
#[case("generate", "generate -n 3")]
#[case("network", "network fixtures/by-hand/theorem-2-two-machines.ron")]
fn output(#[case] name: &str, #[case] line: &str) {
    let outcome = Desk::new().run(&line.replace("REQUESTS", REQUESTS));
    let printed: Vec<_> =
        outcome.stderr.lines().chain(outcome.stdout.lines()).map(steady).collect();
    let transcript = format!(
        "$ immstart {}\n{}\n[exit {}]",
        outcome.line,
        printed.join("\n"),
        outcome.code.unwrap()
    );
    insta::assert_snapshot!(name, transcript);
}
