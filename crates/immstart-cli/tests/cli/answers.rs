//! What summaries say is what the flags and the JSON give.

use rstest::rstest;

use crate::support::{Desk, assert_close};

const CLUSTER: &str = "fixtures/generated/cluster.txt --first 40 -m 32 --idle-power 120 \
                       --power-table fixtures/power/node.csv --carbon fixtures/generated/carbon.csv --trace-zone UTC --tariff 0.25";

/// One job of an hour, then ten hours of rest, and another. At half speed a job takes 0.8 kWh, and else 2 kWh.
#[rstest]
#[case("energy", 3.6e6)]
#[case("money", 0.5)]
#[case("carbon_kg", 0.2)]
fn a_saving_is_split_into_slowing_and_switching_off(#[case] field: &str, #[case] for_a_kwh: f64) {
    let desk = Desk::new();
    desk.write("levels.csv", "mhz,watts\n1,400\n2,2000\n");
    desk.write("two.csv", "release,work\n0,3600\n39600,3600\n");
    let flags = "--power-table levels.csv --idle-power 300 --wake-energy 0.5kWh --qos none --tariff 0.5 --carbon 200";
    let solution = desk.json(&format!("solve two.csv -m 1 {flags} -o best.json"));
    // The baseline takes 2·2 + 10·0.3 kWh, switching off 2·2 + 0.5, and slowing too 2·0.8 + 0.5.
    assert_close(&solution["saving"]["slowing"][field], (4.5 - 2.1) * for_a_kwh, 1e-12);
    assert_close(&solution["saving"]["switching_off"][field], (7.0 - 4.5) * for_a_kwh, 1e-12);
    assert_close(&solution[field], 2.1 * for_a_kwh, 1e-12);
    assert_close(&solution["worst_slowdown"], 2.0, 1e-12);
    desk.run("verify best.json").exits(0);
}

#[rstest]
#[case("joules", "energy")]
#[case("money", "money")]
#[case("carbon", "carbon_kg")]
fn a_share_is_of_what_energy_is_counted_in(#[case] unit: &str, #[case] field: &str) {
    let solution =
        Desk::new().json(&format!("solve {CLUSTER} --energy-in {unit} --max-energy 97%"));
    let limit = 0.97 * solution["baseline"][field].as_f64().unwrap();
    assert_close(&solution["budget"]["limit"], limit, 1e-12);
    assert_close(&solution[field], solution["budget"]["used"].as_f64().unwrap(), 1e-9);
}

#[test]
fn joules_are_no_budget_for_carbon() {
    Desk::new()
        .run(&format!("solve {CLUSTER} --energy-in carbon --max-energy 9kWh"))
        .exits(2)
        .says("kilograms");
}

#[rstest]
#[case::levels(
    "fixtures/generated/requests.csv --work-from 'prompt_tokens*0.0002+output_tokens*0.02' \
                --power-table fixtures/power/gpu.csv -m 16"
)]
#[case::law("fixtures/generated/bursts.ron --first 200 -m 20 --reject-fee 30")]
#[case::exact("apart.csv -m 1")]
#[case::maximum("apart.csv -m 2 --qos max-flow-time")]
#[case::carbon(&format!("{CLUSTER} --energy-in carbon --wake-energy 36kJ"))]
#[case::many_widths("wide.csv -m 60 --power-table fixtures/power/gpu.csv --idle-power 20")]
#[case::never_off(
    "wide.csv -m 60 --power-table fixtures/power/gpu.csv --idle-power 20 --wake-energy 1e9"
)]
fn the_flag_in_a_row_of_a_front_gives_that_row(#[case] flags: &str) {
    let desk = Desk::new();
    desk.write("apart.csv", "release,work\n0,2\n10,3\n13.1,1\n");
    let job = |nth: usize| format!("{nth},{},{}\n", 3 + nth * 7 % 19, 1 + nth * 5 % 6);
    desk.write(
        "wide.csv",
        &("release,work,width\n".to_owned() + &String::from_iter((0..1200).map(job))),
    );
    let summary = desk.run(&format!("pareto {flags} --points 8 -o front.json")).exits(0).stdout;
    let front: serde_json::Value = serde_json::from_str(&desk.read("front.json")).unwrap();
    let rows = summary.lines().filter_map(|line| line.trim().strip_prefix("--max-energy "));
    let limits: Vec<_> = rows.map(|row| row.split(' ').next().unwrap()).collect();
    assert!(limits.starts_with(&["95%", "90%"]), "{summary}");
    for (limit, cost) in limits.iter().zip(front["costs_of_saving"].as_array().unwrap()) {
        let solution = desk.json(&format!("solve {flags} --max-energy {limit}"));
        for field in ["energy", "latency", "rejected_jobs", "gap", "peak_power"] {
            assert_eq!(solution[field], cost["point"][field], "{field} at {limit}");
        }
    }
}

#[test]
fn a_saving_that_is_free_costs_no_delay() {
    let desk = Desk::new();
    desk.write("levels.csv", "mhz,watts\n1,100\n2,100\n");
    desk.write("two.csv", "release,work\n0,10\n30,10\n");
    // The baseline takes 2·1000 + 20·50 J, and switching off 2·1000 + 10.
    let flags = "-m 1 --power-table levels.csv --idle-power 50 --wake-energy 10";
    let summary = desk.run(&format!("pareto two.csv {flags}")).exits(0).stdout;
    assert!(summary.contains("against the baseline, 33% less energy costs no delay."), "{summary}");
}

/// With one speed, only rejecting lowers the energy.
#[test]
fn a_front_counts_no_rejected_work_as_saved() {
    let desk = Desk::new();
    desk.write("level.csv", "mhz,watts\n1,100\n");
    let line =
        "pareto fixtures/generated/bursts.ron --first 200 --power-table level.csv --reject-fee 9";
    let summary = desk.run(&format!("{line} -o front.json")).exits(0).stdout;
    assert!(summary.contains("which is no saving") && !summary.contains("% less"), "{summary}");
    let front: serde_json::Value = serde_json::from_str(&desk.read("front.json")).unwrap();
    for cost in front["costs_of_saving"].as_array().unwrap() {
        assert!(cost["saved_share"].as_f64().unwrap().abs() < 1e-12, "{cost}");
    }
}

#[rstest]
fn page_and_terminal_give_one_answer_and_admit_rejections(
    #[values("solve", "pareto", "fleet", "compare")] command: &str,
) {
    let desk = Desk::new();
    let summary = desk
        .run(&format!("{command} jobs.csv -m 2 --max-speed 1 --reject-fee 50 --report page.html"))
        .exits(0)
        .stdout;
    let page = desk.read("page.html");
    assert!(page.contains(&format!("<h1>{}</h1>", summary.lines().next().unwrap())), "{summary}");
    let admission = if command == "solve" { "does not count as saved" } else { "look better" };
    assert!(page.contains(admission) && summary.contains(admission), "{summary}");
}

/// The lines of the tables of figures: each section that starts with a header, down to its first sentence.
fn table_lines(summary: &str) -> Vec<&str> {
    let sections = summary.split("\n\n").filter(|section| section.starts_with("  "));
    sections.flat_map(|section| section.lines().take_while(|line| !line.ends_with('.'))).collect()
}

#[rstest]
#[case("fleet --sizes 24..32:4 --machine-cost 1e5", &["against", "p99", "machines"])]
#[case("compare --boot-time 60", &["optimum", "fees", "p99", "ratio"])]
#[case("pareto --points 3", &["--max-energy", "p99", "change"])]
fn a_table_with_every_column_fits_a_terminal(#[case] command: &str, #[case] labels: &[&str]) {
    let costs = "--wake-energy 36kJ --energy-weight 0.002 --reject-fee 1e4";
    let summary = Desk::new().run(&format!("{command} {CLUSTER} {costs}")).exits(0).stdout;
    let lines = table_lines(&summary);
    assert!(lines.iter().all(|line| line.chars().count() <= 100), "{summary}");
    for label in labels.iter().chain(&["energy", "money", "CO₂", "rejected"]) {
        assert!(lines.iter().any(|line| line.contains(label)), "no {label} in\n{summary}");
    }
}

#[rstest]
#[case("pareto")]
#[case("fleet")]
fn a_column_of_changes_has_one_unit(#[case] command: &str) {
    let summary = Desk::new().run(&format!("{command} fixtures/generated/bursts.ron")).stdout;
    assert!(summary.contains('%') && !summary.contains('×'), "{summary}");
}

#[test]
fn a_policy_that_did_not_run_every_job_shows_no_figures_of_them() {
    let summary = Desk::new().run("compare fixtures/generated/bursts.ron").exits(0).stdout;
    // Infeasible for want of machines, and of a top speed.
    for policy in ["recorded", "top-speed"] {
        let row = summary.lines().find_map(|line| line.trim().strip_prefix(policy)).unwrap();
        assert_eq!(row.split_whitespace().filter(|&cell| cell != "–").count(), 0, "{row}");
    }
}

#[rstest]
#[case("8..16", true)]
#[case("8..40", false)]
fn a_fleet_at_the_end_of_the_range_says_so(#[case] sizes: &str, #[case] is_last: bool) {
    let line = format!("fleet fixtures/generated/bursts.ron --sizes {sizes}");
    assert_eq!(Desk::new().run(&line).stdout.contains("No larger fleet was tried."), is_last);
}

#[test]
fn the_chart_of_latency_by_fleet_size_admits_rejections() {
    let desk = Desk::new();
    desk.run("fleet jobs.csv --max-speed 1 --reject-fee 50 --report page.html").exits(0);
    assert!(desk.read("page.html").contains("a small fleet looks faster"));
}

/// With a machine each, the jobs share one speed s. Energy is s² times the baseline's, and flow time 1/s times.
#[rstest]
fn a_front_states_the_cost_of_saving_between_its_points(#[values(3, 20)] points: usize) {
    let said = Desk::new().run(&format!("pareto jobs.csv -m 3 --points {points}")).exits(0).stdout;
    let said = said.split_whitespace().collect::<Vec<_>>().join(" ");
    let costs = "takes 2.6% more flow time, 10% takes 5.41% more and 20% takes 11.8% more";
    assert!(said.contains(costs), "{said}");
}
