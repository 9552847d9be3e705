//! What cannot be done is refused, and what has no effect is pointed out: each in terms of flags.

use rstest::rstest;

use crate::support::Desk;

#[rstest]
#[case("solve jobs.csv --serial --parallel", "cannot be used with")]
#[case("solve jobs.csv -m 0", "must be from 1")]
#[case("solve jobs.csv -m 1e9", "-m is 1000000000")]
#[case("solve jobs.csv -m 2 --alpha 1", "--alpha is 1, but must be above 1")]
#[case("solve jobs.csv -m 2 --energy-weight -1", "--energy-weight is -1")]
#[case("solve jobs.csv -m 2 --energy-weight -1e-3", "--energy-weight is -0.001")]
#[case("solve jobs.csv -m 2 --energy-weight nan", "a finite number")]
#[case(
    "solve jobs.csv -m 2 --min-speed 3 --max-speed 2",
    "--min-speed is 3, but must be at most --max-speed"
)]
#[case("solve jobs.csv -m 2 --idle-power 5", "raise --static-power or --min-speed")]
#[case("solve jobs.csv -m 2 --off-power 0", "--off-power needs a --wake-energy")]
#[case("solve jobs.csv -m 2 --horizon 1", "--horizon is 1")]
#[case("solve jobs.csv -m 2 --reference-level 2", "--reference-level needs a power table")]
#[case("solve jobs.csv -m 2 --power-table fixtures/power/gpu.csv --alpha 2", "cannot be used with")]
#[case(
    "solve jobs.csv -m 2 --power-table fixtures/power/gpu.csv --min-speed 900",
    "exclude every level"
)]
#[case("solve jobs.csv -m 2 --max-qos 9 --max-energy 9", "cannot be used with")]
#[case("solve jobs.csv -m 2 --qos slowdown --max-qos 2h", "--max-qos is a time")]
#[case(
    "solve jobs.csv -m 2 --qos makespan --reject-fee 1",
    "cannot be combined with rejection fees"
)]
#[case("solve jobs.csv -m 2 --qos max-lateness", "--due-after or --due-factor")]
#[case(
    "solve jobs.csv -m 2 --qos max-lateness --due-after 1h --max-qos 90%",
    "give the budget as a number"
)]
#[case("solve jobs.csv -m 2 -o best.txt", ".json, .ron or .csv")]
#[case("solve jobs.csv -m 2 --report best.pdf", ".html or .svg")]
#[case("solve jobs.csv -m 2 -o ./jobs.csv", "would be overwritten")]
#[case("solve - -m 2 --power-table -", "only one file can be -")]
#[case("pareto jobs.csv -m 2 --points 1", "--points")]
#[case("fleet jobs.csv --sizes 4..2", "A..B")]
#[case("fleet jobs.csv --machine-cost 1 --machine-costs 1,2", "cannot be used with")]
#[case("compare jobs.csv -m 2 --max-energy 90%", "drop the budget")]
#[case("compare jobs.csv -m 2 --schedule mine.csv", "NAME=FILE")]
#[case("network jobs.csv -m 2 --max-qos 9", "--no-budget")]
#[case("network jobs.csv -m 2 -o h.json", "end the name with .dot")]
#[case("solve jobs.csv -m 2 -o a.json -o a.csv", "cannot be used multiple times")]
#[case("solve jobs.csv -m 2 --report a.html --report a.svg", "cannot be used multiple times")]
#[case(
    "solve jobs.csv -m 2 --power-table fixtures/power/gpu.csv --idle-power 900",
    "raise --min-speed"
)]
#[case("verify best.json --first 3", "--instance")]
#[case("inspect jobs.csv --report trace.html", "--report")]
#[case("generate --load 0", "--load is 0")]
#[case("generate --syntax csv -o trace.ron", "cannot be used with")]
fn bad_usage_exits_with_2(#[case] line: &str, #[case] message: &str) {
    assert_eq!(Desk::new().run(line).exits(2).says(message).stdout, "");
}

#[rstest]
#[case("solve missing.csv -m 2", "missing.csv")]
#[case("solve fixtures -m 2", "fixtures")]
#[case("solve - -m 2", "empty")]
#[case("solve jobs.csv -m 2 --power-table missing.csv", "missing.csv")]
#[case("solve jobs.csv -m 2 --power-table twice.csv", "twice.csv, line 3")]
#[case("solve fixtures/power/gpu.csv -m 2", "pass it as --power-table")]
#[case("verify jobs.csv", "jobs.csv")]
#[case("fit-power jobs.csv", "jobs.csv")]
#[case("compare jobs.csv -m 2 --schedule mine=jobs.csv", "jobs.csv")]
fn bad_input_exits_with_1(#[case] line: &str, #[case] message: &str) {
    let desk = Desk::new();
    desk.write("twice.csv", "mhz,watts\n500,50\n500,51\n");
    assert_eq!(desk.run(line).exits(1).says(message).stdout, "");
}

#[rstest]
#[case("solve jobs.csv -m 2 --max-speed 1", "infeasible", "try -m 3")]
#[case("pareto jobs.csv -m 2 --max-speed 1", "infeasible", "try -m 3")]
#[case("fleet jobs.csv -m 2 --max-speed 1", "infeasible", "try -m 3")]
#[case("compare jobs.csv -m 2 --max-speed 1", "infeasible", "try -m 3")]
#[case("solve jobs.csv -m 3 --max-speed 1 --finish-by 3", "infeasible", "--finish-by")]
#[case("solve jobs.csv -m 3 --max-speed 2 --max-qos 3", "infeasible", "the nearest that can is 4")]
#[case("solve jobs.csv -m 3 --qos none", "unbounded", "--min-speed")]
#[case("solve jobs.csv -m 3 --energy-weight 0", "unbounded", "--max-speed")]
fn no_solution_exits_with_3(#[case] line: &str, #[case] status: &str, #[case] remedy: &str) {
    let desk = Desk::new();
    assert_eq!(desk.run(line).exits(3).says(status).says(remedy).stdout, "");
    let answer = desk.run(&format!("{line} --json")).exits(3).json();
    assert_eq!(answer["status"], status);
    assert!(answer["reason"].is_string());
}

#[rstest]
#[case("solve jobs.csv -m 2 --max-qos 9 --energy-weight 2", "--energy-weight plays no part")]
#[case("pareto jobs.csv -m 1 --energy-weight 2", "--energy-weight plays no part")]
#[case("solve jobs.csv -m 2 --tariff 0.2", "--tariff plays no part")]
#[case("solve jobs.csv -m 2 --power-where a=b", "play no part without --power-table")]
#[case("solve spans.csv -m 2 --qos tardiness", "before the release for 2 jobs")]
#[case(
    "solve jobs.csv -m 3 --power-table two.csv --idle-power 10",
    "the question is --max-qos 105%"
)]
#[case("solve jobs.csv -m 2 --wake-energy 1", "--wake-energy plays no part")]
#[case("solve jobs.csv -m 2 --horizon 9", "--horizon plays no part")]
#[case("solve jobs.csv -m 2 --max-energy 9J", "1 W")]
#[case("solve jobs.csv -m 2 --qos tardiness --min-speed 1", "no job has a due date")]
#[case("solve jobs.csv -m 2 --deadline-factor 0.05", "runs at 20 times")]
#[case("solve jobs.csv -m 99 --static-power 1 --idle-power 1", "--wake-energy")]
#[case(
    "solve jobs.csv -m 3 --power-table fixtures/power/gpu.csv --max-speed 1400",
    "excludes no level"
)]
#[case("inspect fixtures/generated/sacct.txt", "--release submit")]
#[case("fleet jobs.csv --sizes 1..2 --machine-cost 1", "give wider --sizes")]
#[case("generate -o trace.csv", "CSV holds only the jobs")]
fn what_could_mislead_gets_a_note(#[case] line: &str, #[case] note: &str) {
    let desk = Desk::new();
    desk.write("spans.csv", "release,work,due\n0,1,5\n60,1,5\n90,2,8\n");
    // Slowing down takes 1 s more, and saves 70 − 2·25 = 20 J above idling.
    desk.write("two.csv", "mhz,watts\n1,35\n2,80\n");
    desk.run(line).exits(0).says(note);
}

#[rstest]
#[case("solve fixtures/by-hand/theorem-2-two-machines.ron", "note:")]
#[case(
    "solve jobs.csv -m 3 --power-table fixtures/power/gpu.csv --energy-weight 1",
    "--max-qos 105%"
)]
#[case(
    "solve jobs.csv -m 3 --power-table fixtures/power/gpu.csv --min-speed 0.5",
    "excludes no level"
)]
fn what_was_meant_gets_none(#[case] line: &str, #[case] note: &str) {
    let outcome = Desk::new().run(line).exits(0);
    assert!(!outcome.stderr.contains(note), "{outcome:?}");
}

#[rstest]
#[case("solve odd.csv -m 1")]
#[case("solve odd.csv -m 2 --deadline-factor 0.01")]
#[case("compare odd.csv -m 2 --schedule '\x1b[2J=speeds.csv'")]
#[case("solve '\x1b[2J.csv' -m 2")]
#[case("solve odd.csv -m '\x1b[2J'")]
#[case("solve odd.csv -m 2 -o '\x1b[2J/best.json'")]
#[case("solve odd.csv -m 2 --json")]
#[case("solve odd.csv -m 1 --json")]
#[case("convert odd.csv")]
#[case("network odd.csv -m 2")]
#[case("solve odd.csv -m 2 --column class=id")]
fn control_characters_never_reach_the_terminal(#[case] line: &str) {
    let desk = Desk::new();
    desk.write("odd.csv", "id,release,work\n\x1b[2J\u{202E}\u{9B}a,0,1\nb,0,1\n");
    desk.write("speeds.csv", "id,speed\n\x1b[2J\u{202E}\u{9B}a,1\nb,1\n");
    let outcome = desk.run(line);
    let printed = outcome.stdout + &outcome.stderr;
    assert!(
        !printed.is_empty() && !printed.contains(['\x1b', '\u{202E}', '\u{9B}']),
        "{printed:?}"
    );
}
