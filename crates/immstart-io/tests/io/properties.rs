//! Seeded random files: what is written reads back, and damage gives an error and no panic.

use immstart_core::{
    Certificate, FieldKind, FieldValue, Instance, Job, JobField, Jobs, Schedule, check,
};
use immstart_io::{ReadOptions, Syntax, verify, verify_jobs};
use immstart_testkit::{Dice, Mix, random_problem};

use crate::{read, solve, source, try_read, written};

#[test]
fn instances_and_solutions_read_back_exactly() {
    let mut solved = 0;
    for seed in 0..300 {
        let problem = random_problem(seed, Mix { switch_off: seed % 3 == 0, ..Mix::SMALL });
        let instance = Instance::from(&problem);
        let bare = instance.jobs.clone().with_start(None);
        assert_eq!(read(written(&instance, Syntax::Csv), "").instance.jobs, bare);
        for syntax in [Syntax::Json, Syntax::Ron] {
            assert_eq!(read(written(&instance, syntax), "").instance, instance);
        }
        let Some(solution) = solve(&problem) else { continue };
        solved += 1;
        for syntax in [Syntax::Json, Syntax::Ron] {
            let text = written(&solution, syntax);
            let again = verify(source(&text)).unwrap_or_else(|error| panic!("{error}: {text}"));
            assert_eq!((again.problem(), again.schedule()), (&problem, solution.schedule()));
            assert_eq!(
                (again.certificate(), again.total()),
                (solution.certificate(), solution.total())
            );
            assert_eq!(verify_jobs(&again, problem.jobs()), Ok(()));
        }
        let table = written(&solution, Syntax::Csv);
        let schedule =
            ReadOptions::new().read_schedule(source(&table), problem.jobs()).unwrap().schedule();
        assert!(schedule.unwrap().runs().eq(solution.schedule().runs()), "{table}");
        assert_eq!(read(table, "").instance.jobs, bare);
    }
    assert!(solved > 100, "only {solved} problems had a solution");
}

#[test]
fn no_file_drops_a_field_of_a_job() {
    let mut job = Job::new(0.0, 0.0);
    for (nth, field) in (1..).zip(JobField::ALL) {
        let value = match field.kind {
            FieldKind::Text => FieldValue::Text("slowdown"),
            _ => FieldValue::Number(f64::from(nth)),
        };
        field.set(&mut job, value).unwrap();
    }
    let instance = Instance::new(Jobs::new([job]).unwrap());
    let problem = instance.problem_on(100).unwrap();
    let rejected =
        check::certify(&problem, Schedule::new([None]), Certificate::prices(vec![])).unwrap();
    for syntax in [Syntax::Csv, Syntax::Json, Syntax::Ron] {
        assert_eq!(read(written(&instance, syntax), "parallel=true").instance, instance);
        let saved = written(&rejected, syntax);
        let jobs = match syntax {
            Syntax::Csv => read(saved, "parallel=true").instance.jobs,
            _ => verify(source(&saved)).unwrap().problem().jobs().clone(),
        };
        assert_eq!(jobs, instance.jobs);
    }
}

#[test]
fn ids_that_look_like_the_records_of_a_log_read_back() {
    let sacct = ["|2025-03-03T14:02:37|", "a\nJobID|Submit|Elapsed|State\nb"];
    for id in sacct.into_iter().chain(["a\n11/14/2023 22:14:30;E;1.server;user=a ctime=1\nb"]) {
        let instance =
            Instance::new(Jobs::new([Job::new(0.0, 1.0), Job::new(1.0, 2.0).with_id(id)]).unwrap());
        assert_eq!(read(written(&instance, Syntax::Csv), "").instance, instance, "{id}");
    }
}

#[test]
fn any_id_and_any_number_read_back() {
    let pieces = [
        "=",
        "+",
        "-",
        "@",
        "'",
        "\"",
        ",",
        ";",
        "|",
        "\t",
        "\n",
        "\r",
        " ",
        "#",
        "1",
        "é",
        "\\",
        "id",
        "\u{FEFF}",
        "1+1",
        "\u{5}\0\0\0\0\0\0\0",
        "\u{A0}",
    ];
    let mut dice = Dice::new(7);
    for _ in 0..1000 {
        let count = dice.count(1, 4);
        let jobs = (0..count).map(|_| {
            let id: String = (0..dice.count(1, 4)).map(|_| dice.pick(&pieces)).collect();
            let mut number =
                || dice.between(1.0, 10.0) * 10_f64.powi(dice.count(0, 60) as i32 - 30);
            Job::new(-number(), number()).with_id(id)
        });
        let instance = Instance::new(Jobs::new(jobs).unwrap());
        for syntax in [Syntax::Csv, Syntax::Json, Syntax::Ron] {
            let text = written(&instance, syntax);
            assert_eq!(
                try_read(&text, "").map(|trace| trace.instance),
                Ok(instance.clone()),
                "{text:?}"
            );
        }
    }
}

#[test]
fn dates_agree_with_a_calendar_library() {
    let mut dice = Dice::new(3);
    let origin: jiff::Timestamp = "1999-12-31T23:00:00Z".parse().unwrap();
    let micros: Vec<i64> =
        (0..500).map(|nth| nth.min(1) * dice.between(0.0, 9e12) as i64).collect();
    let mut file = String::from("arrival,duration\n");
    for &micros in &micros {
        let offset = jiff::tz::Offset::from_seconds(900 * (dice.count(0, 96) as i32 - 48)).unwrap();
        file += &format!(
            "{},1\n",
            (origin + jiff::SignedDuration::from_micros(micros)).display_with_offset(offset)
        );
    }
    let expected: Vec<f64> = micros.iter().map(|&micros| micros as f64 / 1e6).collect();
    assert_eq!(read(file, "").instance.jobs.releases(), expected);
}

#[test]
fn damage_gives_one_printable_line() {
    let solution = (0..).find_map(|seed| solve(&random_problem(seed, Mix::SMALL))).unwrap();
    let files = [
        written(&solution, Syntax::Json),
        written(&solution, Syntax::Csv),
        written(&Instance::from(solution.problem()), Syntax::Ron),
        "; log\n1 0 0 5 1 -1 -1 1 9 -1 1 1 1 1 1 1 -1 -1\n".into(),
        "JobID|JobName|Submit|Elapsed\n1|a|b|2025-01-01T00:00:00|1-00:00:07\n".into(),
        "{\"ts\": \"13/01/2025 1:00 PM\", \"duration\": \"1,5\", \"a\": {\"b\": []}}\n".into(),
        "<host speed='1Mf'><prop id='watt_per_state' value='1:2'/></host>".into(),
    ];
    let mut dice = Dice::new(5);
    for _ in 0..4000 {
        let mut bytes = files[dice.count(0, files.len() - 1)].clone().into_bytes();
        for _ in 0..dice.count(1, 3) {
            let at = dice.count(0, bytes.len() - 1);
            bytes.splice(
                at..=at,
                vec![dice.pick(b"\"|,;:\n\r-.09e({[]})\\\x1b\xC3 "); dice.count(0, 2)],
            );
        }
        let errors = [
            try_read(&bytes, "").err().map(|error| error.to_string()),
            verify(source(&bytes)).err().map(|error| error.to_string()),
            ReadOptions::new().read_power(source(&bytes)).err().map(|error| error.to_string()),
        ];
        assert!(
            errors.iter().flatten().all(|message| !message.contains(char::is_control)),
            "{errors:?}"
        );
    }
}
