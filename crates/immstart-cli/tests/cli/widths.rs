//! Jobs that hold several machines or slots, and classes: from flags to saved solutions and back.

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Desk, assert_close, words};

/// One speed: 100 W running and 40 W idle. The jobs take 6·100 + 2·50 + 4·20 = 780 processor-seconds.
const FLAGS: &str = "--power-table one.csv --idle-power 40 --qos none";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("one.csv", "mhz,watts\n1000,100\n");
    desk.write(
        "wide.csv",
        "id,release,work,nodes,app,ones\na,0,100,6,x,1\nb,10,50,2,y,1\nc,200,20,4,x,1\n",
    );
    desk
}

fn verify(desk: &Desk, solution: &Value) -> crate::support::Outcome {
    desk.feed(&words("verify -"), &solution.to_string())
}

/// Idle power counts until the last release, at 200 s.
#[rstest]
#[case("-m peak", 8, 780.0 * 100.0 + (8.0 * 200.0 - 700.0) * 40.0)]
#[case("-m peak --slots 4 --own-clocks", 2, 780.0 * 25.0 + (8.0 * 200.0 - 700.0) * 10.0)]
#[case("-m peak --slots 4 --whole-machines", 3, 270.0 * 100.0 + (3.0 * 200.0 - 250.0) * 40.0)]
#[case("-m 4 --reject-fee-factor 1000", 4, 600.0 * 1000.0 + 180.0 * 100.0 + (4.0 * 200.0 - 100.0) * 40.0)]
fn totals_are_sums_by_hand(#[case] flags: &str, #[case] machines: usize, #[case] total: f64) {
    let desk = desk();
    let solve = format!("solve wide.csv {FLAGS} {flags}");
    let solution = desk.json(&solve);
    assert_eq!((&solution["format"], &solution["machines"]), (&json!(3), &json!(machines)));
    assert_close(&solution["total"], total, 1e-12);
    for syntax in ["json", "ron"] {
        desk.run(&format!("{solve} -o best.{syntax}")).exits(0);
        desk.run(&format!("verify best.{syntax} --instance wide.csv")).exits(0);
        desk.run(&format!("verify best.{syntax} --instance wide.csv --serial")).exits(4);
        desk.run(&format!("convert wide.csv {FLAGS} {flags} -o copy.{syntax}")).exits(0);
        assert_eq!(desk.json(&format!("solve copy.{syntax}"))["total"], solution["total"]);
    }
}

#[test]
fn ranges_count_slots_and_machine_is_the_first_machine() {
    let desk = desk();
    let solution =
        desk.json(&format!("solve wide.csv {FLAGS} -m 3 --slots 4 --whole-machines -o best.csv"));
    for (job, width, slots) in [(0, 6, 8), (1, 2, 4), (2, 4, 4)] {
        let job = &solution["jobs"][job];
        let holds: Vec<[u64; 2]> = serde_json::from_value(job["holds"].clone()).unwrap();
        assert_eq!(holds.iter().map(|[first, last]| last + 1 - first).sum::<u64>(), slots);
        assert_eq!((&job["width"], &job["machine"]), (&json!(width), &json!(holds[0][0] / 4)));
        assert!(desk.read("best.csv").contains(&format!("\"{holds:?}\"")));
    }
}

#[rstest]
#[case::a_shared_machine("/jobs/1", json!({"machine": 0, "holds": [[0, 1]]}), "overlap")]
#[case::too_few("/jobs/2", json!({"machine": 0, "holds": [[0, 2]]}), "its width takes 4")]
#[case::one_twice("/jobs/2", json!({"machine": 0, "holds": [[0, 1], [1, 2]]}), "overlap")]
#[case::a_wrong_width("/jobs/2", json!({"width": 3}), "its width takes 3")]
#[case::no_ranges("/jobs/2", json!({"holds": null}), "its width takes 4")]
#[case::past_the_fleet("/jobs/2", json!({"machine": 6, "holds": [[6, 9]]}), "numbered 0 to 7")]
#[case::a_falling_range("/jobs/2", json!({"machine": 0, "holds": [[0, 3], [7, 5]]}), "[7, 5]")]
#[case::another_machine("/jobs/2", json!({"machine": 1, "holds": [[0, 3]]}), "the machine of job")]
#[case::rejected_with_a_duration("/jobs/2", json!({"machine": null, "holds": []}), "the duration of job")]
#[case::rejected_with_ranges("/jobs/2", json!({"machine": null, "duration": null}), "the range of job")]
#[case::a_class("/classes/1", json!({"energy": 1}), "classes.1.energy")]
fn verify_refuses(#[case] place: &str, #[case] changes: Value, #[case] message: &str) {
    let desk = desk();
    let mut solution =
        desk.json(&format!("solve wide.csv {FLAGS} -m 8 --column class=app --reject-fee 1e9"));
    verify(&desk, &solution).exits(0);
    solution
        .pointer_mut(place)
        .unwrap()
        .as_object_mut()
        .unwrap()
        .extend(changes.as_object().unwrap().clone());
    verify(&desk, &solution).exits(4).says(message);
}

#[rstest]
#[case("-m 5", 3, "--slots K")]
#[case("-m 7 --max-speed 1", 3, "--trim-to N")]
#[case("-m 8 --qos makespan", 2, "--finish-by")]
#[case("-m 8 --engine network", 2, "the timeline engine")]
#[case("-m 2 --slots 4", 0, "choose their speeds separately")]
#[case("-m 8 --whole-machines", 0, "plays no part without --slots")]
#[case("-m 8 --gap 2", 2, "from 0 to 1")]
fn a_message_has_the_remedy(#[case] flags: &str, #[case] code: i32, #[case] message: &str) {
    desk().run(&format!("solve wide.csv {flags}")).exits(code).says(message);
}

#[test]
fn each_class_runs_by_its_own_table() {
    let desk = desk();
    // At the low clock x takes twice as long and uses more; y takes as long and uses half.
    desk.write("apps.csv", "app,clock,time,power\nx,2,10,100\nx,1,20,60\ny,2,7,80\ny,1,7,40\n");
    let flags =
        "--power-table apps.csv --power-column class=app --power-column time=time --qos none";
    let solution =
        desk.json(&format!("solve wide.csv --serial -m 2 --column class=app {flags} -o best.ron"));
    let figures = |nth: usize| {
        ["name", "jobs", "energy"].map(|field| solution["classes"][nth][field].clone())
    };
    assert_eq!(json!([figures(0), figures(1)]), json!([["x", 2, 12000.0], ["y", 1, 2000.0]]));
    desk.run("verify best.ron").exits(0);
    desk.run(&format!("solve wide.csv -m 2 {flags}")).exits(2).says(r#"["x", "y"]"#);
    desk.run("fit-power apps.csv --power-column class=app").exits(2).says("--power-where");
}

#[test]
fn only_timings_add_the_phases() {
    let desk = Desk::new();
    assert!(desk.json("solve jobs.csv -m 2").get("phase_seconds").is_none());
    let phases = desk.json("solve jobs.csv -m 2 --timings")["phase_seconds"].take();
    assert!(
        phases["read"].is_number()
            && phases["checking"].as_f64().unwrap() <= phases["solve"].as_f64().unwrap()
    );
}
