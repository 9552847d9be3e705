//! What summaries say is what the flags and the JSON give.

use rstest::rstest;

use crate::support::{Desk, assert_close};

const CLUSTER: &str = "fixtures/generated/cluster.txt --first 40 --parallel --release start -m 32 --idle-power 120 \
                       --power-table fixtures/power/node.csv --carbon fixtures/generated/carbon.csv --tariff 0.25";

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
    // The baseline takes 2·2 + 10·0.3 kWh, staying on 2·0.8 + 9·0.3, and switching off 2·0.8 + 0.5.
    assert_close(&solution["saving"]["slowing"][field], (7.0 - 4.3) * for_a_kwh, 1e-12);
    assert_close(&solution["saving"]["switching_off"][field], (4.3 - 2.1) * for_a_kwh, 1e-12);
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

#[test]
fn the_flag_in_a_row_of_a_front_gives_that_row() {
    let (desk, flags) =
        (Desk::new(), "fixtures/generated/bursts.ron -m 40 --power-table fixtures/power/gpu.csv");
    let summary = desk.run(&format!("pareto {flags} --points 5 -o front.json")).exits(0).stdout;
    let front: serde_json::Value = serde_json::from_str(&desk.read("front.json")).unwrap();
    let mut lines = summary.lines().skip_while(|line| !line.contains("--max-qos"));
    let end = lines.next().unwrap().split_once("--max-qos").unwrap().0.chars().count()
        + "--max-qos".len();
    for (point, line) in front["points"].as_array().unwrap().iter().zip(lines) {
        let cells: String = line.chars().take(end).collect();
        let solution =
            desk.json(&format!("solve {flags} --max-qos {}", cells.rsplit(' ').next().unwrap()));
        assert_close(&solution["energy"], point["energy"].as_f64().unwrap(), 1e-6);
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
    assert!(page.contains("look better") && summary.contains("look better"), "{summary}");
}
