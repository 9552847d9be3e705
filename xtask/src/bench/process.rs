//! Runs a program, and measures its time and memory.

use std::ffi::OsStr;
use std::process::{Command, Output};
use std::sync::LazyLock;
use std::time::Instant;

use anyhow::{Context, Result};

/// Short cases are run again, on both sides alike, for about this many seconds.
const REPEAT_FOR: f64 = 1.5;

/// GNU time reports a child's peak memory, which the standard library cannot.
static HAS_GNU_TIME: LazyLock<bool> = LazyLock::new(|| {
    Command::new("time")
        .args(["-f", "%M", "true"])
        .output()
        .is_ok_and(|output| output.status.success())
});

pub(super) struct Finished {
    pub stdout: Vec<u8>,
    pub stderr: String,
    /// The exit code, or 128 plus the signal.
    pub code: i32,
    pub wall_seconds: f64,
    pub peak_bytes: Option<f64>,
}

/// A command for [`finish`].
pub(super) fn command(program: impl AsRef<OsStr>) -> Command {
    if !*HAS_GNU_TIME {
        return Command::new(program);
    }
    let mut command = Command::new("time");
    command.args(["--quiet", "-f", "%M"]).arg(program);
    command
}

/// Runs a [`command`] to its end.
pub(super) fn finish(command: &mut Command) -> Result<Finished> {
    let start = Instant::now();
    let Output { status, stdout, stderr } =
        command.output().with_context(|| format!("cannot start {command:?}"))?;
    let wall_seconds = start.elapsed().as_secs_f64();
    let stderr = String::from_utf8_lossy(&stderr);
    let mut lines: Vec<&str> = stderr.lines().collect();
    let kibibytes = lines.pop_if(|_| *HAS_GNU_TIME).and_then(|line| line.parse::<f64>().ok());
    #[cfg(unix)]
    let signal = std::os::unix::process::ExitStatusExt::signal(&status);
    #[cfg(not(unix))]
    let signal = None;
    let code = status.code().unwrap_or(128 + signal.unwrap_or(0));
    Ok(Finished {
        stdout,
        stderr: lines.join("\n"),
        code,
        wall_seconds,
        peak_bytes: kibibytes.map(|it| it * 1024.0),
    })
}

/// The fastest of up to `runs` runs, by `seconds`. A run that has none is returned at once.
pub(super) fn best_of<T>(
    runs: usize,
    mut run: impl FnMut() -> Result<T>,
    seconds: impl Fn(&T) -> Option<f64>,
) -> Result<T> {
    let start = Instant::now();
    let mut best = run()?;
    for _ in 1..runs {
        if seconds(&best).is_none() || start.elapsed().as_secs_f64() > REPEAT_FOR {
            break;
        }
        let next = run()?;
        if seconds(&next).is_some_and(|next| Some(next) < seconds(&best)) {
            best = next;
        }
    }
    Ok(best)
}
