//! Ctrl-C ends any stage with 130, and no signal that asks the command to end leaves a file changed or behind.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use rstest::rstest;

use crate::support::{Desk, entries, words};

const SIGHUP: i32 = 1;
const SIGINT: i32 = 2;
const SIGTERM: i32 = 15;

fn send(signal: i32, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").arg("-c").arg(kill).status().unwrap().success());
}

/// Starts `line`, sends it `signal` once `wait` returns, and checks what is left.
fn interrupt(signal: i32, desk: &Desk, line: &str, wait: impl FnOnce(&mut Child)) {
    desk.write("out.json", "before");
    let names = desk.names();
    let mut command = desk.command(&words(&format!("{line} -o out.json")));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    wait(&mut child);
    // Waiting would close the input, and so let a read end by itself.
    let _input = child.stdin.take();
    send(signal, &child);
    let status = child.wait().unwrap();
    let expected = if signal == SIGINT { (Some(130), None) } else { (None, Some(signal)) };
    assert_eq!((status.code(), status.signal()), expected);
    assert_eq!((desk.read("out.json").as_str(), desk.names()), ("before", names));
}

#[test]
fn while_waiting_for_input() {
    interrupt(SIGINT, &Desk::new(), "solve - -m 2", |child| {
        // More than a pipe holds, so this returns only once the command is reading.
        let rows = format!("release,work\n{}", "1,1\n".repeat(100_000));
        child.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
    });
}

#[test]
fn while_solving() {
    let desk = Desk::new();
    desk.run("generate -n 4000 -m 2000 --shape congested -o trace.json").exits(0);
    interrupt(SIGINT, &desk, "solve trace.json --engine network --tariff 1", |child| {
        // The note on the tariff is the last thing before the solve.
        let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains("--tariff")));
    });
}

#[rstest]
fn while_writing(#[values(SIGINT, SIGTERM, SIGHUP)] signal: i32) {
    if signal == SIGHUP && !handles_hang_ups() {
        return;
    }
    let desk = Desk::new();
    interrupt(signal, &desk, "generate -n 3e6 --shape equal", |child| {
        let is_draft = |file: &std::path::PathBuf| {
            fs::metadata(file).is_ok_and(|file| file.is_file() && file.len() > 1000)
        };
        while !entries(&desk.path("")).iter().any(is_draft) {
            assert!(child.try_wait().unwrap().is_none());
            thread::sleep(Duration::from_millis(2));
        }
    });
}

/// Not where the tests themselves run under `nohup`, or the command cannot tell whether they do.
fn handles_hang_ups() -> bool {
    cfg!(target_os = "linux")
        && !Command::new("sh").args(["-c", "kill -1 $$"]).status().unwrap().success()
}

#[test]
fn nohup_still_protects_a_run() {
    let mut command = Command::new("nohup");
    command
        .args([crate::support::BINARY, "inspect", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    let rows = format!("release,work\n{}", "1,1\n".repeat(100_000));
    child.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
    send(SIGHUP, &child);
    assert_eq!(child.wait().unwrap().code(), Some(0));
}
