//! Output files and pipes.

use std::io;
use std::process::Stdio;

use rstest::rstest;

use crate::support::{Desk, words};

#[rstest]
fn every_answer_is_saved_and_drawn(
    #[values("solve", "pareto", "fleet", "compare")] command: &str,
    #[values(("json", "html"), ("ron", "svg"), ("CSV", "HTML"))] extensions: (&str, &str),
) {
    let (desk, (data, report)) = (Desk::new(), extensions);
    let flags =
        format!("-m 2 --time-limit 1h --tariff 1 -o saved.{data} --report drawn.{report} --json");
    let printed = desk.run(&format!("{command} jobs.csv {flags}")).exits(0).stdout;
    let (saved, drawn) =
        (desk.read(&format!("saved.{data}")), desk.read(&format!("drawn.{report}")));
    assert_eq!(saved == printed, data == "json");
    assert!(saved.lines().count() > 2 && drawn.contains("<svg"));
    // A page carries the notes, and a chart alone does not.
    assert_eq!(drawn.contains("--tariff plays no part"), report != "svg");
}

#[rstest]
#[case("solve jobs.csv -m 2 --max-speed 1", 3)]
#[case("solve jobs.csv --horizon 1", 2)]
#[case("solve missing.csv -m 2", 1)]
fn a_failed_run_leaves_the_outputs_alone(#[case] line: &str, #[case] code: i32) {
    let desk = Desk::new();
    desk.write("best.json", "before");
    let names = desk.names();
    desk.run(&format!("{line} --json -o best.json --report best.html")).exits(code);
    assert_eq!((desk.read("best.json").as_str(), desk.names()), ("before", names));
}

/// The input is missing too, so an error about the output shows that it was tried first.
#[rstest]
#[case("solve missing.csv -o no/best.json", "there is no folder no")]
#[case("fleet missing.csv --report no/fleet.html", "there is no folder no")]
#[case("convert missing.csv -o folder.json", "cannot write folder.json")]
#[case("network missing.csv -o jobs.csv/h.dot", "cannot write jobs.csv/h.dot")]
fn outputs_are_tried_before_any_work(#[case] line: &str, #[case] message: &str) {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("folder.json")).unwrap();
    desk.run(line).exits(1).says(message);
}

#[rstest]
#[case("solve jobs.csv -m 2 -o best.json", 0)]
#[case("solve jobs.csv -m 2 -o best.json --json", 0)]
#[case("solve jobs.csv -m 2 --max-speed 1 --json", 3)]
#[case("generate -n 10000", 0)]
#[case("generate -n 10000 --syntax csv", 0)]
#[case("generate -n 10000 --json", 0)]
#[case("network jobs.csv -m 2", 0)]
#[case("completions bash", 0)]
#[case("--help", 0)]
fn a_closed_pipe_changes_nothing_else(#[case] line: &str, #[case] code: i32) {
    let desk = Desk::new();
    let (_, closed) = io::pipe().unwrap();
    let mut command = desk.command(&words(line));
    let status = command
        .stdin(Stdio::null())
        .stderr(closed.try_clone().unwrap())
        .stdout(closed)
        .status()
        .unwrap();
    assert_eq!(status.code(), Some(code));
    assert_eq!(desk.path("best.json").exists(), line.contains("-o"));
}

#[cfg(target_os = "linux")]
#[rstest]
fn a_full_disk_is_an_error(#[values("", "--json")] flag: &str) {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let desk = Desk::new();
    let output =
        desk.command(&words(&format!("solve jobs.csv -m 2 {flag}"))).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the output"));
}

#[cfg(target_os = "linux")]
#[rstest]
#[case("solve jobs.csv -m 2 -o best.json --report best.html")]
#[case("convert jobs.csv -o best.json")]
#[case("--help")]
#[case("--version")]
fn a_run_that_cannot_print_fails_and_replaces_nothing(#[case] line: &str) {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let desk = Desk::new();
    desk.write("best.json", "before");
    let names = desk.names();
    assert_eq!(desk.command(&words(line)).stdout(full).output().unwrap().status.code(), Some(1));
    assert_eq!((desk.read("best.json").as_str(), desk.names()), ("before", names));
}

#[cfg(unix)]
#[rstest]
#[case::standard_input("convert - --first 1 -o jobs.csv")]
#[case::a_link("convert jobs.csv --first 1 -o soft.csv")]
#[case::a_hard_link("convert hard.csv --first 1 -o jobs.csv")]
#[case::a_link_to_a_new_output("solve jobs.csv -m 2 -o fixtures/../new.json --report new.html")]
#[case::a_schedule("compare - -m 2 --schedule mine=mine.csv -o mine.csv")]
fn no_output_takes_the_place_of_another_file(#[case] line: &str) {
    let desk = Desk::new();
    desk.write("mine.csv", "id,speed\n");
    std::os::unix::fs::symlink("jobs.csv", desk.path("soft.csv")).unwrap();
    std::os::unix::fs::symlink("new.json", desk.path("new.html")).unwrap();
    std::fs::hard_link(desk.path("jobs.csv"), desk.path("hard.csv")).unwrap();
    let before = (desk.read("jobs.csv"), desk.names());
    let input = std::fs::File::open(desk.path("jobs.csv")).unwrap();
    assert_eq!(desk.command(&words(line)).stdin(input).output().unwrap().status.code(), Some(2));
    assert_eq!((desk.read("jobs.csv"), desk.names()), before);
}
