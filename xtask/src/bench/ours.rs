//! Our side: the `immstart` binary, run as a user runs it.

use std::path::{Path, PathBuf};
use std::{env, fmt};

use anyhow::{Context, Result, anyhow, ensure};
use immstart::Instance;
use immstart::io::{ReadOptions, Source};
use serde::Deserialize;
use tempfile::TempDir;

use super::Args;
use super::peers::{Outcome, Solved};
use super::process::{self, Finished};
use crate::workspace::{self, Profile};

/// The exit code of `timeout` when it stops its command.
const TIMED_OUT: i32 = 124;

/// The error of a run that rightly ended without a schedule, which is a result for a hard question.
#[derive(Debug)]
pub(super) struct Refusal {
    reason: &'static str,
    wall_seconds: f64,
}

impl Refusal {
    fn of(finished: &Finished) -> Option<Self> {
        let reason = match finished.code {
            3 => "infeasible",
            5 => "no schedule in time",
            _ => return None,
        };
        Some(Self { reason, wall_seconds: finished.wall_seconds })
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, after {:.1} s with reading", self.reason, self.wall_seconds)
    }
}

pub(super) struct Ours {
    binary: PathBuf,
    released: Option<PathBuf>,
    cap: u32,
    runs: usize,
    /// The binary runs here, so flags name power tables by their place in this folder.
    pub data: Option<PathBuf>,
    scratch: TempDir,
    pub is_smoke: bool,
}

/// What the binary is given.
pub(super) struct Input {
    pub path: PathBuf,
    pub flags: String,
}

impl Input {
    /// The jobs and settings, as the binary understands the flags.
    pub(super) fn instance(&self, ours: &Ours) -> Result<Instance> {
        // The scratch folder's path may hold spaces, so the instance comes back through a pipe.
        let converted = ours.run(&format!("convert {} --json", self.flags), &self.path)?;
        Ok(ReadOptions::new().read(Source::new("converted", &converted.stdout[..]))?.instance)
    }
}

/// The fields of any result that the benchmark uses.
#[derive(Deserialize)]
pub(super) struct Answer {
    pub solve_seconds: f64,
    status: Option<String>,
    total: Option<f64>,
    pub gap: Option<f64>,
    pub budget: Option<Budget>,
    #[serde(default)]
    pub points: Vec<Point>,
    #[serde(skip)]
    pub peak_bytes: Option<f64>,
    #[serde(skip)]
    pub json: Vec<u8>,
}

#[derive(Deserialize)]
pub(super) struct Budget {
    pub limit: f64,
}

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Point {
    pub qos: f64,
    pub energy: f64,
}

impl Answer {
    pub(super) fn require_optimal(&self) -> Result<()> {
        ensure!(self.status.as_deref() == Some("optimal"), "a solve was not proved optimal");
        Ok(())
    }

    pub(super) fn total(&self) -> Result<f64> {
        self.total.context("the result has no total")
    }
}

impl Ours {
    pub(super) fn build(args: &Args) -> Result<Self> {
        let binary = workspace::binary(if args.smoke { Profile::Debug } else { Profile::Release })?;
        let data = args.data.clone().unwrap_or_else(|| workspace::root().join("../shared/data"));
        let data = data.canonicalize().ok().filter(|_| !args.smoke);
        Ok(Self {
            binary,
            released: args.released.as_deref().map(Path::canonicalize).transpose()?,
            cap: args.own_cap,
            runs: if args.smoke { 1 } else { args.runs },
            data,
            scratch: TempDir::new_in(workspace::target())?,
            is_smoke: args.smoke,
        })
    }

    /// A path for a file that is deleted when the run ends.
    pub(super) fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Builds the released command, unless it was given.
    pub(super) fn released(&self) -> Result<PathBuf> {
        if let Some(given) = &self.released {
            return Ok(given.clone());
        }
        let (source, mut cargo) = (workspace::released_source()?, workspace::cargo());
        cargo.current_dir(&source).env_remove("CARGO_TARGET_DIR");
        workspace::run(cargo.args([
            "build",
            "--quiet",
            "--release",
            "--locked",
            "--package=immstart-cli",
        ]))?;
        Ok(source.join(format!("target/release/immstart{}", env::consts::EXE_SUFFIX)))
    }

    /// Runs `program` once, on `words` and then `path`; `None` if it is stopped after `cap` seconds.
    fn start(
        &self,
        program: &Path,
        cap: Option<u32>,
        words: &str,
        path: &Path,
    ) -> Result<Option<Finished>> {
        let mut command = process::command(cap.map_or(program, |_| "timeout".as_ref()));
        if let Some(cap) = cap {
            command.arg(cap.to_string()).arg(program);
        }
        command.current_dir(self.data.as_deref().unwrap_or(self.scratch.path()));
        let finished = process::finish(command.args(words.split_whitespace()).arg(path))?;
        if ![0, TIMED_OUT].contains(&finished.code) {
            let error = anyhow!("immstart {words} {} failed: {}", path.display(), finished.stderr);
            return Err(match Refusal::of(&finished) {
                Some(refusal) => error.context(refusal),
                None => error,
            });
        }
        Ok(Some(finished).filter(|finished| finished.code == 0))
    }

    /// Runs the binary once, on `words` and then `path`.
    pub(super) fn run(&self, words: &str, path: &Path) -> Result<Finished> {
        self.start(&self.binary, None, words, path)?.context("it was stopped")
    }

    /// The fastest whole process of a few.
    pub(super) fn time_whole(&self, words: &str, path: &Path) -> Result<Finished> {
        process::best_of(self.runs, || self.run(words, path), |run| Some(run.wall_seconds))
    }

    /// The answer of `program` with the least `solve_seconds` of a few.
    fn answer(
        &self,
        program: &Path,
        cap: Option<u32>,
        question: &str,
        input: &Input,
        threads: usize,
    ) -> Result<Option<Answer>> {
        let words = format!("{question} {} --threads {threads} --json", input.flags);
        let once = || {
            let Some(finished) = self.start(program, cap, &words, &input.path)? else {
                return Ok(None);
            };
            let answer: Answer =
                serde_json::from_slice(&finished.stdout).with_context(|| words.clone())?;
            Ok(Some(Answer { peak_bytes: finished.peak_bytes, json: finished.stdout, ..answer }))
        };
        process::best_of(self.runs, once, |answer| Some(answer.as_ref()?.solve_seconds))
    }

    /// The answer to `question`, a command with flags.
    pub(super) fn ask(&self, question: &str, input: &Input, threads: usize) -> Result<Answer> {
        self.answer(&self.binary, None, question, input, threads)?.context("it was stopped")
    }

    /// As [`ask`](Self::ask), or `None` if the whole process takes longer than the cap.
    pub(super) fn ask_within_cap(
        &self,
        question: &str,
        input: &Input,
        threads: usize,
    ) -> Result<Option<Answer>> {
        self.answer(&self.binary, Some(self.cap), question, input, threads)
    }

    /// The time of an `answer` that the cap may have stopped.
    pub(super) fn timing(&self, answer: Option<&Answer>) -> Outcome {
        answer.map_or(Outcome::OutOfTime(self.cap), |answer| {
            Outcome::Solved(Solved {
                seconds: answer.solve_seconds,
                totals: Vec::from_iter(answer.total),
                peak_bytes: answer.peak_bytes,
                ..Solved::default()
            })
        })
    }

    /// A `solve` with these further flags, which counts only if it is proved optimal.
    pub(super) fn solve(&self, flags: &str, input: &Input, threads: usize) -> Result<Answer> {
        let answer = self.ask(&format!("solve {flags}"), input, threads)?;
        answer.require_optimal().with_context(|| input.flags.clone())?;
        Ok(answer)
    }

    /// The released command's `solve`, on one thread.
    pub(super) fn solve_as_released(&self, input: &Input) -> Result<Outcome> {
        if self.is_smoke {
            return Ok(Outcome::NotRun);
        }
        let answer = self.answer(&self.released()?, Some(self.cap), "solve", input, 1)?;
        Ok(self.timing(answer.as_ref()))
    }
}
