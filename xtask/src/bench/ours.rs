//! Our side: the `immstart` binary, run as a user runs it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use immstart::Instance;
use immstart::io::{ReadOptions, Source};
use serde::Deserialize;
use tempfile::TempDir;

use super::Args;
use super::process::{self, Finished};
use crate::workspace::{self, Profile};

pub(super) struct Ours {
    binary: PathBuf,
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
            data,
            scratch: TempDir::new_in(workspace::target())?,
            is_smoke: args.smoke,
        })
    }

    /// A path for a file that is deleted when the run ends.
    pub(super) fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Runs the binary once, on `words` and then `path`.
    pub(super) fn run(&self, words: &str, path: &Path) -> Result<Finished> {
        let mut command = process::command(&self.binary);
        command.current_dir(self.data.as_deref().unwrap_or(self.scratch.path()));
        let finished = process::finish(command.args(words.split_whitespace()).arg(path))?;
        ensure!(
            finished.code == 0,
            "immstart {words} {} failed: {}",
            path.display(),
            finished.stderr
        );
        Ok(finished)
    }

    /// The fastest whole process of a few.
    pub(super) fn time_whole(&self, words: &str, path: &Path) -> Result<Finished> {
        process::best_of(|| self.run(words, path), |run| Some(run.wall_seconds))
    }

    /// The answer to `question`, a command with flags, with the least `solve_seconds` of a few.
    pub(super) fn ask(&self, question: &str, input: &Input, threads: usize) -> Result<Answer> {
        let words = format!("{question} {} --threads {threads} --json", input.flags);
        let once = || {
            let finished = self.run(&words, &input.path)?;
            let answer: Answer =
                serde_json::from_slice(&finished.stdout).with_context(|| words.clone())?;
            Ok(Answer { peak_bytes: finished.peak_bytes, json: finished.stdout, ..answer })
        };
        if self.is_smoke {
            once()
        } else {
            process::best_of(once, |answer| Some(answer.solve_seconds))
        }
    }

    /// A `solve` with these further flags, which counts only if it is proved optimal.
    pub(super) fn solve(&self, flags: &str, input: &Input, threads: usize) -> Result<Answer> {
        let answer = self.ask(&format!("solve {flags}"), input, threads)?;
        ensure!(
            answer.status.as_deref() == Some("optimal"),
            "solve {} was not proved optimal",
            input.flags
        );
        Ok(answer)
    }
}
