//! A file that describes the machines once.

use rstest::rstest;

use crate::support::Desk;

const LOG: &str = "fixtures/generated/cluster.txt --first 40";
const FLAGS: &str = "-m 32 --power-table fixtures/power/node.csv --idle-power 120 --off-power 8 \
                     --wake-energy 36kJ --tariff 0.25";
const JSON: &str = r#"{"format": 2, "tariff": "0.25", "pools": [{"machines": 32.0, "speed": 1, "idle_power": "120W",
    "power_table": "power/node.csv", "off_power": 8, "wake_energy": 36000, "power_column": ["level=mhz"]}]}"#;

#[rstest]
fn a_site_says_what_the_flags_do_and_they_override_it(
    #[values("site.ron", "site.json")] site: &str,
    #[values("", "-m 40 --idle-power 100 --tariff 1")] flags: &str,
) {
    let desk = Desk::new();
    desk.write("fixtures/site.json", JSON.replace('\n', "\r\n"));
    let converted = |line: String| {
        let mut instance = desk.json(&format!("convert {LOG} {line}"));
        instance
            .as_object_mut()
            .unwrap()
            .retain(|field, _| !["name", "boot_time"].contains(&&**field));
        instance
    };
    assert_eq!(
        converted(format!("{flags} --site fixtures/{site}")),
        converted(format!("{FLAGS} {flags}"))
    );
}

#[test]
fn a_formula_replaces_the_site_s_table() {
    let line =
        format!("convert {LOG} --site fixtures/site.ron --static-power 150 --dynamic-power 200");
    let power = Desk::new().json(&line)["power"].take();
    assert!(power["levels"].is_null() && power["idle_power"] == 120.0, "{power}");
}

#[test]
fn a_pool_has_the_sizes_to_try() {
    let desk = Desk::new();
    desk.write("site.ron", r#"Site(pools: [Pool(sizes: "2..6:2", machine_cost: 100)])"#);
    let sweep = desk.json("fleet jobs.csv --site site.ron");
    assert_eq!(
        (sweep["sizes"].as_array().unwrap().len(), &sweep["best"]["machines"]),
        (3, &2.into())
    );
}

#[rstest]
#[case("idle_pwer: 90", "idle_pwer is \"90\": there is no such field; a pool has sizes, ")]
#[case("wake_energy: \"3kV\"", "wake_energy is \"3kV\": expected a finite number")]
#[case("machines: 3", "machines is \"3\": it is given twice")]
#[case("tariff: 1", "move it out of the pool")]
#[case("idle_power: -5", "idle_power is -5, but must be")]
#[case("power_table: \"gone.csv\"", "gone.csv\", which does not exist")]
#[case("alpha: (a: 1)", "expected text in double quotes")]

fn a_fault_has_its_place_and_remedy(#[case] field: &str, #[case] message: &str) {
    let desk = Desk::new();
    desk.write("site.ron", format!("(pools: [(\n  machines: 2,\n  {field},\n  name: \"a\",\n)])"));

    desk.run("solve jobs.csv --site site.ron").exits(1).says("site.ron, line 3").says(message);
}

#[rstest]
#[case("(format: 99, pools: [])", "later version")]
#[case("(machines: 3)", "move it into a pool")]
#[case("(pools: [])", "give one")]
#[case("{\"pools\": {\"machines\": 3}}", "a list of pools")]
fn a_file_of_another_shape_is_refused(#[case] site: &str, #[case] message: &str) {
    let desk = Desk::new();
    desk.write("site", site);
    desk.run("solve jobs.csv --site site").exits(1).says(message);
}

#[rstest]
fn no_output_replaces_a_site_or_its_files(#[values("site.ron", "power/node.csv")] file: &str) {
    let line = format!("solve {LOG} --site fixtures/site.ron -o fixtures/{file}");
    Desk::new().run(&line).exits(2).says("is an input");
}
