//! Ctrl-C ends any stage with 130, and leaves the outputs as they were.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use crate::support::{Desk, entries, words};

/// Starts `line`, interrupts it once `wait` returns, and checks what is left.
fn interrupt(desk: &Desk, line: &str, wait: impl FnOnce(&mut Child)) {
    desk.write("out.json", "before");
    let names = desk.names();
    let mut command = desk.command(&words(&format!("{line} -o out.json")));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    wait(&mut child);
    // Waiting would close the input, and so let a read end by itself.
    let _input = child.stdin.take();
    assert!(
        Command::new("sh")
            .arg("-c")
            .arg(format!("kill -INT {}", child.id()))
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!((desk.read("out.json").as_str(), desk.names()), ("before", names));
}

#[test]
fn while_waiting_for_input() {
    interrupt(&Desk::new(), "solve - -m 2", |child| {
        // More than a pipe holds, so this returns only once the command is reading.
        let rows = format!("release,work\n{}", "1,1\n".repeat(100_000));
        child.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
    });
}

#[test]
fn while_solving() {
    let desk = Desk::new();
    desk.run("generate -n 4000 -m 2000 --shape congested -o trace.json").exits(0);
    interrupt(&desk, "solve trace.json --engine network --time-limit 1", |child| {
        // The note on the time limit is the last thing before the solve.
        let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains("--time-limit")));
    });
}

#[test]
fn while_writing() {
    let desk = Desk::new();
    interrupt(&desk, "generate -n 3e6 --shape equal", |child| {
        let is_draft = |file: &std::path::PathBuf| {
            fs::metadata(file).is_ok_and(|file| file.is_file() && file.len() > 1000)
        };
        while !entries(&desk.path("")).iter().any(is_draft) {
            assert!(child.try_wait().unwrap().is_none());
            thread::sleep(Duration::from_millis(2));
        }
    });
}
