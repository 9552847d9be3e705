//! The stock solvers: how each is set up under target/, and what became of a run.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::network::{Hints, Networks, TooLarge};
use super::{Args, process};
use crate::workspace;

/// Names a Python that has the peers' packages, in place of the environment that is made under target/.
const PYTHON_VARIABLE: &str = "IMMSTART_BENCH_PYTHON";
/// What LEMON, the leaner of the two flow solvers, needs for an arc.
const BYTES_PER_ARC: u64 = 50;
const OUT_OF_MEMORY: i32 = 3;
/// SIGALRM, with which a peer stops itself.
const OUT_OF_TIME: i32 = 128 + 14;

#[derive(Clone, Copy)]
pub(super) enum Peer {
    /// With the name of a pivot rule.
    Lemon(&'static str),
    OrTools,
    Cvxpy,
    Highs,
    HighsOnModes,
    /// peers/allocate.rs, on today's library and on the released one.
    Allocate,
    ReleasedAllocate,
}

#[derive(Clone)]
pub(super) enum Outcome {
    Solved(Solved),
    /// It had not finished after this many seconds.
    OutOfTime(u32),
    OutOfMemory,
    Missing,
    Failed,
    NotRun,
}

#[derive(Clone, Default, Deserialize)]
pub(super) struct Solved {
    pub seconds: f64,
    /// What it took before that to make its own graph from the arrays.
    #[serde(default)]
    pub building_seconds: f64,
    pub totals: Vec<f64>,
    #[serde(skip)]
    pub peak_bytes: Option<f64>,
}

impl Outcome {
    pub(super) fn solved(&self) -> Option<&Solved> {
        if let Self::Solved(solved) = self { Some(solved) } else { None }
    }
}

pub(super) struct Peers {
    pub time_cap: u32,
    memory_cap: u64,
    is_smoke: bool,
    runs: usize,
    lemon: OnceCell<Option<PathBuf>>,
    python: OnceCell<Option<PathBuf>>,
}

impl Peers {
    pub(super) fn new(args: &Args) -> Self {
        Self {
            time_cap: args.time_cap,
            memory_cap: u64::from(args.memory_cap) * 1_000_000_000,
            is_smoke: args.smoke,
            runs: args.runs,
            lemon: OnceCell::new(),
            python: OnceCell::new(),
        }
    }

    /// Builds and installs every peer.
    pub(super) fn prepare(&self) -> Result<()> {
        compile_lemon()?;
        install_python()?;
        compile_allocate("today", workspace::root())?;
        compile_allocate("released", &workspace::released_source()?).map(drop)
    }

    /// What a network's builder needs to know, given our `total`.
    pub(super) fn hints(&self, total: f64) -> Hints {
        Hints { total, most_arcs: (self.memory_cap / BYTES_PER_ARC) as usize, gap: None }
    }

    /// The fastest of a few runs of `peer` on the file at `path`, each stopped after `cap` seconds of solving.
    pub(super) fn run(&self, peer: Peer, path: &Path, cap: u32) -> Result<Outcome> {
        if self.is_smoke {
            return Ok(Outcome::NotRun);
        }
        let python =
            |script| (set_up(&self.python, "Python", install_python).cloned(), source(script));
        let (program, first_argument) = match peer {
            Peer::Lemon(rule) => {
                (set_up(&self.lemon, "LEMON", compile_lemon).cloned(), rule.into())
            }
            Peer::OrTools => python("ortools_flow.py"),
            Peer::Cvxpy => python("cvxpy_budget.py"),
            Peer::Highs => python("highs_widths.py"),
            Peer::HighsOnModes => python("highs_pools.py"),
            Peer::Allocate => (Some(compile_allocate("today", workspace::root())?), PathBuf::new()),
            Peer::ReleasedAllocate => (
                Some(compile_allocate("released", &workspace::released_source()?)?),
                PathBuf::new(),
            ),
        };
        let Some(program) = program else { return Ok(Outcome::Missing) };
        let mut command = process::command(program);
        command.arg(first_argument).arg(path).args([cap.to_string(), self.memory_cap.to_string()]);
        command.envs(
            ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"]
                .map(|name| (name, "1")),
        );
        let once = || {
            let finished = process::finish(&mut command)?;
            Ok(match finished.code {
                0 => {
                    let solved = serde_json::from_slice(&finished.stdout)?;
                    Outcome::Solved(Solved { peak_bytes: finished.peak_bytes, ..solved })
                }
                OUT_OF_MEMORY => Outcome::OutOfMemory,
                OUT_OF_TIME => Outcome::OutOfTime(cap),
                code => {
                    eprintln!("a peer failed with code {code}: {}", finished.stderr);
                    Outcome::Failed
                }
            })
        };
        process::best_of(self.runs, once, |outcome| outcome.solved().map(|solved| solved.seconds))
    }

    /// As [`run`](Self::run), on `networks`, which are saved at `path`.
    pub(super) fn solve(
        &self,
        peer: Peer,
        networks: &Result<Networks, TooLarge>,
        path: &Path,
        cap: u32,
    ) -> Result<Outcome> {
        let Ok(networks) = networks else { return Ok(Outcome::OutOfMemory) };
        networks.save(path)?;
        let mut outcome = self.run(peer, path, cap)?;
        if let Outcome::Solved(solved) = &mut outcome {
            solved.totals.iter_mut().for_each(|total| *total += networks.constant);
        }
        Ok(outcome)
    }
}

fn set_up<'a>(
    cell: &'a OnceCell<Option<PathBuf>>,
    name: &str,
    make: fn() -> Result<PathBuf>,
) -> Option<&'a PathBuf> {
    cell.get_or_init(|| make().inspect_err(|why| eprintln!("{name} is missing: {why:#}")).ok())
        .as_ref()
}

fn source(name: &str) -> PathBuf {
    workspace::root().join("xtask/peers").join(name)
}

fn home() -> Result<PathBuf> {
    let folder = workspace::target().join("peers");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

fn compile_lemon() -> Result<PathBuf> {
    let program = home()?.join("lemon");
    let mut compiler = Command::new(env::var_os("CXX").unwrap_or_else(|| "c++".into()));
    compiler
        .args(["-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-o"])
        .arg(&program)
        .arg(source("lemon.cpp"));
    workspace::output(&mut compiler)
        .context("it needs a C++ compiler and LEMON's headers (Debian: g++, liblemon-dev)")?;
    Ok(program)
}

/// Builds peers/allocate.rs as a user of the workspace in `root` would.
fn compile_allocate(name: &str, root: &Path) -> Result<PathBuf> {
    let (project, library) =
        (home()?.join(format!("allocate-{name}")), root.join("crates/immstart-kkt"));
    let manifest = format!(
        "[package]\nname = 'allocate'\nedition = '2024'\n[workspace]\n[[bin]]\nname = 'allocate'\npath = '{}'\n\
         [dependencies]\nimmstart-kkt = {{ path = '{}', default-features = false }}\n",
        source("allocate.rs").display(),
        library.display(),
    );
    fs::create_dir_all(&project)?;
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), project.join("Cargo.lock"))?;
    let mut cargo = workspace::cargo();
    cargo.current_dir(&project).env_remove("CARGO_TARGET_DIR");
    workspace::run(cargo.args(["build", "--quiet", "--release"]))?;
    Ok(project.join("target/release/allocate"))
}

fn install_python() -> Result<PathBuf> {
    if let Some(python) = env::var_os(PYTHON_VARIABLE).map(PathBuf::from) {
        ensure!(
            python.is_file(),
            "{PYTHON_VARIABLE} names {}, which is not a file",
            python.display()
        );
        return Ok(python);
    }
    let environment = home()?.join("venv");
    let python = environment.join("bin/python");
    if !environment.join("bin/pip").is_file() {
        let made =
            workspace::output(Command::new("python3").args(["-m", "venv"]).arg(&environment));
        made.context("it needs python3 with venv (Debian: python3-venv)")?;
    }
    let install =
        ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
    workspace::output(Command::new(&python).args(install).arg(source("requirements.txt")))?;
    Ok(python)
}
