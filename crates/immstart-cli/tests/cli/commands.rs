//! The commands agree with each other, and the flags do what they say.

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Desk, assert_close, words};

const BURSTS: &str = "fixtures/generated/bursts.ron";

/// Three jobs of work 4, 2 and 2 that each have a machine, so that every total is a sum of closed forms.
#[rstest]
#[case("--energy-weight 0.5", 12.0)]
#[case("--energy-weight 0.5 --energy-weight 4", 24.0)]
#[case("--dynamic-power 500mW --energy-weight 1", 12.0)]
#[case("--alpha 2", 16.0)]
#[case("--static-power 1", 24.0)]
#[case("--min-speed 2", 36.0)]
#[case("--max-speed 0.5", 18.0)]
#[case("--qos completion --energy-weight 0.5", 15.0)]
#[case("--qos none --deadline-factor 2", 2.0)]
#[case("--qos none --deadline-after 4000ms", 5.0)]
#[case("--qos none --finish-by 4", 4.0 + 8.0 / 9.0 + 2.0)]
#[case("--qos tardiness --due-factor 2", 2.0)]
#[case("--qos tardiness --due-after -1000ms --energy-weight 0.5", 15.0)]
#[case("--reject-fee 1", 3.0)]
#[case("--max-energy 25%", 16.0)]
#[case("--max-qos 200%", 2.0)]
#[case("--max-qos 0.5min", 512.0 / 900.0)]
#[case("--dynamic-power 1kW --max-energy 2kJ", 16.0)]
#[case("--static-power 1 --idle-power 1 --horizon 10 --energy-weight 0.5", 27.0)]
#[case("--power-table levels.csv --energy-weight 0", 8.0)]
#[case("--power-table levels.csv --energy-weight 0 --reference-level 1", 4.0)]
#[case("--first 1 --energy-weight 0.5", 6.0)]
#[case("--from 1 --to 2 --energy-weight 0.5", 3.0)]
#[case("--time-unit ms --energy-weight 0.5", 0.012)]
#[case("--format csv --work-from 'work*2' --energy-weight 0.5", 24.0)]
fn a_flag_sets_the_total(#[case] flags: &str, #[case] total: f64) {
    let desk = Desk::new();
    desk.write("levels.csv", "mhz,watts\n1,10\n2,50\n");
    assert_close(&desk.json(&format!("solve jobs.csv -m 3 {flags}"))["total"], total, 1e-9);
}

#[test]
fn a_flag_overrides_the_file() {
    let solution = Desk::new()
        .json("solve fixtures/by-hand/theorem-2-two-machines.ron -m 3 --energy-weight 4");
    assert_eq!(solution["machines"], 3);
    assert_close(&solution["total"], 24.0, 1e-12);
}

#[test]
fn threads_change_nothing() {
    let desk = Desk::new();
    desk.run("generate -n 20000 -m 8 --load 1.1 -o trace.json").exits(0);
    let [one, three] = [1, 3].map(|threads| {
        let mut solution = desk.json(&format!("solve trace.json --threads {threads}"));
        solution["solve_seconds"].take();
        solution
    });
    assert!(one == three);
}

#[rstest]
fn a_converted_trace_gives_the_same_total(#[values("ron", "json", "csv")] syntax: &str) {
    let desk = Desk::new();
    let (trace, flags) =
        ("fixtures/generated/sacct.txt --release start", "-m 6 --max-speed 2 --reject-fee 9000");
    desk.run(&format!("convert {trace} {flags} -o copy.{syntax}")).exits(0);
    let again = if syntax == "csv" { flags } else { "" };
    let total = |line: String| desk.json(&line)["total"].take();
    assert_eq!(
        total(format!("solve copy.{syntax} {again}")),
        total(format!("solve {trace} {flags}"))
    );
    let printed = desk.run(&format!("convert {trace} {flags} --syntax {syntax}")).exits(0).stdout;
    assert_eq!(printed, desk.read(&format!("copy.{syntax}")));
}

#[test]
fn a_generated_instance_can_be_piped() {
    let desk = Desk::new();
    let instance = desk.run("generate -n 1e2 -m 3 --shape equal --load 0.5").exits(0).stdout;
    let solution =
        desk.feed(&words("solve - --energy-weight 0.5 --json"), &instance).exits(0).json();
    assert_eq!(solution["machines"], 3);
    assert_close(&solution["total"], 150.0, 1e-12);
}

#[test]
fn a_front_a_fleet_and_a_comparison_agree_with_solve() {
    let desk = Desk::new();
    let total =
        |flags: &str| desk.json(&format!("solve {BURSTS} {flags}"))["total"].as_f64().unwrap();
    let point = desk.json(&format!("pareto {BURSTS} --points 5"))["points"][2].take();
    assert_close(&point["energy"], total(&format!("--max-qos {}", point["qos"])), 1e-5);
    assert_close(
        &desk.json(&format!("fleet {BURSTS} --sizes 12..16:2"))["sizes"][1]["total"],
        total("-m 14"),
        1e-9,
    );
    assert_close(
        &desk.json(&format!("compare {BURSTS}"))["policies"][0]["optimum"],
        total(""),
        1e-9,
    );
}

#[test]
fn a_schedule_of_ones_own_is_scored() {
    let desk = Desk::new();
    desk.write("mine.csv", "id,speed\na,2\nb,1\nc,1\n");
    let comparison =
        desk.json("compare jobs.csv -m 2 --energy-weight 0.5 --schedule mine=mine.csv");
    let mine = comparison["policies"].as_array().unwrap().last().unwrap();
    assert_eq!(mine["name"], "mine");
    assert_close(&mine["ratio"], 16.0 / 14.0, 1e-12);
}

#[rstest]
#[case::an_overlap("/jobs/1/machine", "/jobs/0/machine", "overlap")]
#[case::a_wrong_total("/total", "/qos", "total")]
#[case::a_missed_deadline(
    "/settings/objective/deadline_factor",
    "/settings/objective/energy_weight",
    "deadline"
)]
#[case::false_prices("/certificate/prices/0/1", "/total", "")]
fn verify_refuses(#[case] field: &str, #[case] copied_from: &str, #[case] message: &str) {
    let desk = Desk::new();
    let mut solution = desk.json("solve jobs.csv -m 2 --energy-weight 0.5 --deadline-factor 9");
    let verify = |solution: &Value| desk.feed(&words("verify - --json"), &solution.to_string());
    let passed = verify(&solution).exits(0).json();
    *solution.pointer_mut(field).unwrap() = solution.pointer(copied_from).unwrap().clone();
    assert_ne!(verify(&solution).exits(4).says("not verified").says(message).json(), passed);
}

#[test]
fn verify_knows_whose_jobs_they_are() {
    let desk = Desk::new();
    desk.run("solve jobs.csv -m 2 --first 2 -o best.ron").exits(0);
    desk.run("verify best.ron --instance jobs.csv --first 2").exits(0);
    desk.run("verify best.ron --instance jobs.csv").exits(4).says("other jobs");
}

#[test]
fn a_time_limit_still_gives_a_schedule_within_its_budget() {
    let solution = Desk::new().json(&format!("solve {BURSTS} --max-qos 100% --time-limit 0"));
    assert!([json!("feasible"), json!("optimal")].contains(&solution["status"]));
    assert!(solution["qos"].as_f64() <= solution["baseline"]["qos"].as_f64());
}

#[rstest]
fn completions_know_the_flags(
    #[values("bash", "zsh", "fish", "powershell", "elvish")] shell: &str,
) {
    let script = Desk::new().run(&format!("completions {shell}")).exits(0).stdout;
    assert!(script.contains("wake-energy") && script.contains("fit-power"));
}

#[rstest]
#[case::the_power("--power-table fixtures/power/gpu.csv", "--alpha 2", "--alpha 2")]
#[case::the_budget("--max-energy 90%", "--no-budget", "")]
#[case::an_earlier_flag("", "--energy-weight 3 --energy-weight 2", "--energy-weight 2")]
fn a_flag_overrides(#[case] saved: &str, #[case] given: &str, #[case] same: &str) {
    let desk = Desk::new();
    desk.run(&format!("convert jobs.csv -m 2 {saved} -o saved.ron")).exits(0);
    let total = |line: String| desk.json(&line)["total"].take();
    assert_eq!(
        total(format!("solve saved.ron {given}")),
        total(format!("solve jobs.csv -m 2 {same}"))
    );
}

#[rstest]
#[case(&format!("fleet {BURSTS} --machine-cost 20"), 0, "the largest that was tried")]
#[case(&format!("pareto {BURSTS} --time-limit 0"), 0, "left some points out")]
#[case(&format!("compare {BURSTS} --time-limit 0"), 0, "left out the policies")]
#[case("fleet jobs.csv --max-speed 1 --sizes 1..2", 3, "--sizes 3..6")]
#[case(&format!("solve {BURSTS} --qos makespan --max-energy 1 --time-limit 0"), 5, "a longer --time-limit")]
#[case("convert jobs.csv -m 2 --max-energy 90%", 0, "saved as an amount")]
#[case("solve jobs.csv -m 3 --min-speed 0.5 --max-energy 10%", 3, "or 25% of the baseline")]
fn the_limits_of_an_answer_are_pointed_out(
    #[case] line: &str,
    #[case] code: i32,
    #[case] note: &str,
) {
    Desk::new().run(line).exits(code).says(note);
}

#[test]
fn a_later_list_of_machine_costs_replaces_the_first() {
    let sweep = Desk::new().json("fleet jobs.csv --machine-costs 10,18 --machine-costs 5,9");
    assert_eq!(sweep["sizes"].as_array().unwrap().len(), 2);
}

#[rstest]
#[case("solve jobs.csv -m 2 --tariff 1 --horizon 9")]
#[case("solve jobs.csv -m 2 --tariff 1 --max-speed 1")]
#[case("pareto jobs.csv -m 1 --energy-weight 2")]
#[case("fleet jobs.csv --sizes 1..2 --machine-cost 1")]
#[case("compare jobs.csv -m 3 --power-table fixtures/power/gpu.csv")]
#[case("inspect fixtures/generated/sacct.txt")]
#[case("fit-power three.csv")]
fn the_json_has_the_notes_of_stderr(#[case] line: &str) {
    let desk = Desk::new();
    desk.write("three.csv", "mhz,watts\n1,2\n2,9\n3,28\n");
    let outcome = desk.run(&format!("{line} --json"));
    let said: Vec<_> =
        outcome.stderr.lines().filter_map(|line| line.strip_prefix("note: ")).collect();
    let notes = outcome.json()["notes"].as_array().unwrap().clone();
    assert!(!said.is_empty());
    assert_eq!(
        notes.iter().map(|note| note["message"].as_str().unwrap()).collect::<Vec<_>>(),
        said
    );
    let is_kebab =
        |kind: &str| kind.split('-').all(|word| word.bytes().all(|c| c.is_ascii_lowercase()));
    assert!(notes.iter().all(|note| is_kebab(note["kind"].as_str().unwrap())));
}

/// At a tariff of 3.6 million, money is joules.
#[rstest]
#[case("solve", "")]
#[case("solve", "/baseline")]
#[case("solve", "/staying_on")]
#[case("pareto", "/points/0")]
#[case("pareto", "/baseline")]
#[case("fleet", "/sizes/2")]
#[case("fleet", "/best")]
#[case("compare --boot-time 0", "/optimum")]
#[case("compare --boot-time 0", "/policies/0")]
fn money_stands_beside_energy(#[case] command: &str, #[case] place: &str) {
    let flags =
        "-m 3 --static-power 9 --dynamic-power 5 --idle-power 4 --wake-energy 1 --tariff 3.6e6";
    let result = Desk::new().json(&format!("{command} jobs.csv {flags}"));
    let figures = result.pointer(place).unwrap();
    assert_close(&figures["money"], figures["energy"].as_f64().unwrap(), 1e-12);
}

#[rstest]
fn verify_checks_money_and_speeds(
    #[values("/money", "/baseline/money", "/speeds/fastest")] field: &str,
) {
    let desk = Desk::new();
    let mut solution = desk.json("solve jobs.csv --dynamic-power 5 --tariff 2");
    desk.feed(&words("verify -"), &solution.to_string()).exits(0);
    *solution.pointer_mut(field).unwrap() = json!(77);
    desk.feed(&words("verify -"), &solution.to_string()).exits(4).says("is given as 77");
}

#[test]
fn a_site_of_format_3_keeps_its_meaning() {
    let solution = Desk::new().json(
        "solve fixtures/format-3/instance.csv --site fixtures/format-3/site.ron --target p100=1.3x",
    );
    // Jobs a and d take the new pool, at 1.5 times the speed. Rest counts until d's release.
    let running = 350.0 * (2.0 * 400.0 / 1.5 + 300.0 + 2.0 * 900.0 + 120.0 / 1.5);
    let idle = 90.0 * 2.0 * (2000.0 - 400.0 / 1.5) + 120.0 * (4.0 * 2000.0 - 300.0 - 2.0 * 900.0);
    assert_close(&solution["baseline"]["money"], 0.25 * 1.2 * (running + idle) / 3.6e6, 1e-9);
}

#[rstest]
#[case("compare fixtures/generated/cluster.txt --site fixtures/site.ron --target p95=1.5x")]
#[case(
    "fleet fixtures/generated/cluster.txt --site fixtures/site.ron --sizes 24..32 --target rejected=2%"
)]
fn threads_change_no_replay(#[case] question: &str) {
    let [one, three] = [1, 3].map(|threads| {
        let answer = Desk::new().json(&format!("{question} --threads {threads}"));
        [
            "policies",
            "timeouts",
            "recommended",
            "sizes",
            "fewest_for_a_policy",
            "fewest_with_a_queue",
        ]
        .map(|name| answer[name].clone())
    });
    assert!(one == three && one.iter().any(|it| it.is_array()));
}
