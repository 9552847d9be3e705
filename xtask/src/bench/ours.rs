//! Our side: the `immstart` binary, run as a user runs it.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use immstart::Instance;
use immstart::io::{ReadOptions, Source};
use serde::Deserialize;
use tempfile::TempDir;

use super::Args;
use super::peers::{Outcome, Solved};
use super::process::{self, Finished};
use super::report::gap;
use crate::workspace::{self, Profile};

/// The exit code of `timeout` when it stops its command.
const TIMED_OUT: i32 = 124;

/// The exit codes of runs that rightly end without a schedule, which is a result for a hard question.
const REFUSALS: [(i32, &str); 2] = [(3, "infeasible"), (5, "no schedule in time")];

/// How a run under the cap ended.
pub(super) enum Reply {
    Answer(Box<Answer>),
    /// Why there is no schedule, and the time of the whole process.
    Refusal(&'static str, f64),
    Stopped,
}

impl Reply {
    pub(super) fn answer(&self) -> Option<&Answer> {
        if let Self::Answer(answer) = self { Some(answer) } else { None }
    }

    /// What to say of it, after its time.
    pub(super) fn verdict(&self) -> String {
        match self {
            Self::Refusal(reason, _) => format!("{reason}; the time includes reading"),
            _ => gap(self.answer().and_then(|answer| answer.gap)),
        }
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

    /// Runs `program` once, on `words` and then `path`. Under a `cap` in seconds it may be stopped, or refuse.
    fn start(
        &self,
        program: &Path,
        cap: Option<u32>,
        words: &str,
        path: &Path,
    ) -> Result<Finished> {
        let mut command = process::command(cap.map_or(program, |_| "timeout".as_ref()));
        if let Some(cap) = cap {
            command.arg(cap.to_string()).arg(program);
        }
        command.current_dir(self.data.as_deref().unwrap_or(self.scratch.path()));
        let finished = process::finish(command.args(words.split_whitespace()).arg(path))?;
        let is_allowed = |code| code == TIMED_OUT || REFUSALS.iter().any(|it| it.0 == code);
        ensure!(
            finished.code == 0 || (cap.is_some() && is_allowed(finished.code)),
            "immstart {words} {} failed: {}",
            path.display(),
            finished.stderr
        );
        Ok(finished)
    }

    /// Runs the binary once, on `words` and then `path`.
    pub(super) fn run(&self, words: &str, path: &Path) -> Result<Finished> {
        self.start(&self.binary, None, words, path)
    }

    /// As [`run`](Self::run), but it may be refused, or stopped at the cap.
    pub(super) fn run_within_cap(&self, words: &str, path: &Path) -> Result<Finished> {
        self.start(&self.binary, Some(self.cap), words, path)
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
    ) -> Result<Reply> {
        let words = format!("{question} {} --threads {threads} --json", input.flags);
        let once = || {
            let finished = self.start(program, cap, &words, &input.path)?;
            if finished.code != 0 {
                let refusal = REFUSALS.iter().find(|it| it.0 == finished.code);
                return Ok(refusal
                    .map_or(Reply::Stopped, |it| Reply::Refusal(it.1, finished.wall_seconds)));
            }
            let answer: Answer =
                serde_json::from_slice(&finished.stdout).with_context(|| words.clone())?;
            let (peak_bytes, json) = (finished.peak_bytes, finished.stdout);
            Ok(Reply::Answer(Box::new(Answer { peak_bytes, json, ..answer })))
        };
        process::best_of(self.runs, once, |reply| Some(reply.answer()?.solve_seconds))
    }

    /// The answer to `question`, a command with flags.
    pub(super) fn ask(&self, question: &str, input: &Input, threads: usize) -> Result<Answer> {
        match self.answer(&self.binary, None, question, input, threads)? {
            Reply::Answer(answer) => Ok(*answer),
            _ => bail!("{question} gave no answer"),
        }
    }

    /// As [`ask`](Self::ask), for a question so hard that it may be refused, or outlast the cap.
    pub(super) fn ask_within_cap(
        &self,
        question: &str,
        input: &Input,
        threads: usize,
    ) -> Result<Reply> {
        self.answer(&self.binary, Some(self.cap), question, input, threads)
    }

    /// The time that `reply` took.
    pub(super) fn timing(&self, reply: &Reply) -> Outcome {
        match reply {
            Reply::Answer(answer) => Outcome::Solved(Solved {
                seconds: answer.solve_seconds,
                totals: Vec::from_iter(answer.total),
                peak_bytes: answer.peak_bytes,
                ..Solved::default()
            }),
            &Reply::Refusal(_, seconds) => Outcome::Solved(Solved { seconds, ..Solved::default() }),
            Reply::Stopped => Outcome::OutOfTime(self.cap),
        }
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
        // The release has no such flag, since that is its default.
        let input = Input { path: input.path.clone(), flags: input.flags.replace("--serial", "") };
        let answer = self.answer(&self.released()?, Some(self.cap), "solve", &input, 1)?;
        Ok(self.timing(&answer))
    }
}
