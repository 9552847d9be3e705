//! What our own files look like.

use std::io;

use immstart_core::{CustomCost, Instance, Job, Jobs, PowerModel, Qos};
use immstart_io::{Document, Syntax, TraceReport, Verdict, WriteError};
use immstart_results::{
    Comparison, FleetSize, FleetSweep, Front, FrontPoint, Inspection, PolicyScore,
};
use serde_json::{Value, json};

use crate::{assert_says, listing, read, solve, source, written};

#[test]
fn an_instance_by_hand_may_leave_out_all_but_its_jobs() {
    let bare = read("(jobs: [(release: 0, work: 2)])", "").instance;
    assert_eq!(bare, Instance::new(Jobs::new([Job::new(0.0, 2.0)]).unwrap()));
    let file = "\u{FEFF}// Two jobs.\nInstance(machines: 2, objective: (qos: \"tardiness\"), power: (alpha: 2),
        jobs: [Job(id: 7, release: 1, work: 2, due: Some(3)), /* late */ (release: 0.5, work: 1,),])";
    let full = read(file, "").instance;
    assert_eq!(
        (listing(&full.jobs).as_str(), full.jobs.job(0).due()),
        ("7:1+2 2:0.5+1", Some(3.0))
    );
    assert_eq!(
        (full.machines, full.objective.qos(), full.power.watts(3.0)),
        (Some(2), Qos::Tardiness, 9.0)
    );
}

#[test]
fn a_count_may_be_a_whole_float() {
    let file = r#"{"format": 1.0, "machines": 2.0, "jobs": [{"release": 0, "work": 1}]}"#;
    assert_eq!(read(file, "").instance.machines, Some(2));
    assert_says(crate::try_read(file.replace("2.0", "2.5"), "").unwrap_err(), "whole number … 2.5");
}

#[test]
fn each_job_has_one_line() {
    let instance = read("id,release,work,due\n=1+1,0,1.5,\n2,1,2,3\n", "").instance;
    assert_eq!(written(&instance, Syntax::Csv), "id,release,work,due\n'=1+1,0,1.5,\n2,1,2,3\n");
    let json = r#"{
  "format": 3,
  "kind": "instance",
  "objective": {
    "qos": "flow",
    "energy_weight": 1.0
  },
  "jobs": [
    {"id": "=1+1", "release": 0.0, "work": 1.5},
    {"release": 1.0, "work": 2.0, "due": 3.0}
  ]
}
"#;
    assert_eq!(written(&instance, Syntax::Json), json);
    assert_says(
        written(&instance, Syntax::Ron),
        "\n    format: 3,\n … \n        (release: 1.0, work: 2.0, due: 3.0),\n",
    );
}

/// Checks that `document` is valid in each syntax, and returns it as JSON and as CSV.
fn forms(document: &impl Document, kind: &str) -> (Value, String) {
    let json: Value = serde_json::from_str(&written(document, Syntax::Json)).unwrap();
    assert_eq!((&json["format"], &json["kind"]), (&json!(3), &json!(kind)));
    let ron: ron::Value = ron::from_str(&written(document, Syntax::Ron)).unwrap();
    let names = |value: &Value| value.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(names(&serde_json::to_value(ron).unwrap()), names(&json));
    (json, written(document, Syntax::Csv))
}

#[test]
fn every_result_is_a_versioned_document() {
    let trace = read("release,work\n0,2\n5,0\n", "");
    let mut instance = trace.instance;
    instance.objective = instance.objective.with_energy_weight(0.5);
    let problem = instance.problem_on(1).unwrap();
    let solution = solve(&problem).unwrap();

    let (json, csv) = forms(&solution, "solution");
    assert_eq!(
        json["jobs"],
        json!([{"id": "1", "release": 0.0, "work": 2.0, "machine": 0, "speed": 1.0, "duration": 2.0}])
    );
    assert_eq!(csv, "id,release,work,machine,speed,duration,rejected\n1,0,2,0,1,2,false\n");

    let (json, csv) =
        forms(&TraceReport::new(Inspection::of(&instance).unwrap(), &trace.skipped), "inspection");
    assert_eq!(
        (&json["skipped"], &json["skipped_by_reason"]),
        (&json!(1), &json!({"zero run time": 1}))
    );
    assert_says(csv, "jobs,skipped, … \n1,1,");

    let (json, csv) = forms(
        &Front::sampled(problem.clone(), vec![FrontPoint::of(&solution, None)], None),
        "front",
    );
    assert_eq!((&json["points"][0]["energy"], json.get("pieces")), (&json!(2.0), None));
    assert_says(csv, "qos,energy, … \n2,2,");

    let sizes = vec![FleetSize::of(&solution, 4.0), FleetSize::infeasible(0)];
    let (json, csv) = forms(&FleetSweep::new(problem, sizes, 4.0), "fleet");
    assert_eq!(
        (&json["sizes"][0]["total"], &json["best"]["total_with_machines"]),
        (&json!(null), &json!(7.0))
    );
    assert_says(csv, "\n0,infeasible,,,false … \n1,optimal,3,7,true");

    let score = PolicyScore::feasible("=mine", &solution, solution.totals(), solution.schedule());
    let (json, csv) = forms(&Comparison::new(solution.clone(), vec![score]), "comparison");
    assert_eq!(
        (&json["policies"][0]["ratio"], &json["optimum"]["total"]),
        (&json!(1.0), &json!(3.0))
    );
    assert_says(csv, "\n'=mine,feasible,3,");

    assert_eq!(forms(&Verdict::passed(&solution), "verdict").0["verified"], json!(true));
}

#[test]
fn a_power_model_reads_back_whole_or_as_a_table() {
    let model = PowerModel::builder()
        .levels([(2.0, 9.0), (1.0, 4.0)])
        .reference_level(1.0)
        .idle_power(3.0)
        .build()
        .unwrap();
    let text = written(&model, Syntax::Ron);
    assert_eq!(immstart_io::read_power_model(source(&text)).unwrap(), model);
    let table = crate::options("").read_power(source(&text)).unwrap();
    assert_eq!(table.apply(PowerModel::builder()).build().unwrap(), model);
}

#[test]
fn closures_and_unknown_extensions_are_refused_before_writing() {
    let job = Job::new(0.0, 1.0);
    let custom = job.clone().with_custom_cost(CustomCost::new().with_qos(|duration| duration));
    let [plain, custom] = [job, custom].map(|job| Instance::new(Jobs::new([job]).unwrap()));
    let folder = tempfile::tempdir().unwrap();
    let save =
        |name: &str, instance: &Instance| immstart_io::save(folder.path().join(name), instance);
    assert!(matches!(save("a.csv", &custom), Err(WriteError::CustomCosts)));
    assert!(matches!(save("a.txt", &plain), Err(WriteError::UnknownSyntax { .. })));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    save("a.RON", &plain).unwrap();
    assert_eq!(crate::options("").read(folder.path().join("a.RON")).unwrap().instance, plain);
}

#[test]
fn a_closed_pipe_is_told_apart_in_every_syntax() {
    let instance = Instance::new(immstart_testkit::poisson_jobs(1, 5000, 1.0));
    for syntax in [Syntax::Json, Syntax::Ron, Syntax::Csv] {
        let (_, closed) = io::pipe().unwrap();
        let error = immstart_io::write(closed, syntax, &instance).unwrap_err();
        assert!(
            matches!(error, WriteError::Io(error) if error.kind() == io::ErrorKind::BrokenPipe)
        );
    }
}
