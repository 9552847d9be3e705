//! `cargo xtask python`: does the Python package install, and do what it says?

mod keyword_types;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::workspace::{self, Profile, root, run, target};

/// Where the package is, from the root.
const FOLDER: &str = "crates/immstart-py";
const SOLVE_A_TRACE: &str =
    "import immstart, sys; assert len(immstart.solve(sys.argv[1]).jobs) == 1000";

/// Builds the Python wheel, installs it outside the checkout, and lints and tests it
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only write the types of the keywords again, after a change to the table of settings
    #[arg(long, conflicts_with_all = ["git", "pytest"])]
    stubs: bool,
    /// Also install the last commit from a git URL, which builds it once more
    #[arg(long)]
    git: bool,
    /// Arguments for pytest
    #[arg(last = true)]
    pytest: Vec<String>,
}

pub(crate) fn check(args: &Args) -> Result<()> {
    if args.stubs {
        return keyword_types::write();
    }
    keyword_types::check()?;
    let command = workspace::binary(Profile::Debug)?;
    let environment = Environment::with_wheel("dev")?;
    let solve_a_trace = || {
        let trace = root().join("fixtures/generated/bursts.ron");
        run(environment.python().args(["-c", SOLVE_A_TRACE]).arg(trace))
    };
    // While only its own dependencies are there.
    solve_a_trace()?;

    environment.add_dask()?;
    run(environment.pip().arg("--requirement").arg(package().join("tests/requirements.txt")))?;
    for linter in [&["ruff", "check"][..], &["ruff", "format", "--check"], &["mypy"]] {
        run(environment.python().arg("-m").args(linter).current_dir(package()))?;
    }
    let mut pytest = environment.python();
    pytest.args(["-m", "pytest", "--quiet"]).arg(package().join("tests")).args(&args.pytest);
    pytest.env("IMMSTART_RELEASED", workspace::released_source()?);
    run(pytest.env("IMMSTART_COMMAND", command))?;

    if args.git {
        let url = format!("git+file://{}#subdirectory={FOLDER}", root().display());
        // In another folder our own crates are built again, and one solve needs none of them optimised.
        let unoptimised = workspace::unoptimised().join(" ");
        let mut pip = environment.pip();
        pip.args(["--force-reinstall", "--no-deps", &url]);
        run(pip.env("MATURIN_PEP517_ARGS", format!("--profile dev {unoptimised}")))?;
        solve_a_trace().context("installed from git")?;
    }
    Ok(())
}

pub(crate) fn package() -> PathBuf {
    root().join(FOLDER)
}

/// A fresh virtual environment outside the checkout, with the package in it.
pub(crate) struct Environment {
    folder: TempDir,
    wheel: PathBuf,
}

impl Environment {
    /// Builds the wheel in cargo's `profile`, and installs it.
    pub(crate) fn with_wheel(profile: &str) -> Result<Self> {
        let mut this = Self { folder: tempfile::tempdir()?, wheel: PathBuf::new() };
        run(Command::new("python3").args(["-m", "venv"]).arg(this.folder.path().join("venv")))
            .context("it needs python3 with venv (Debian: python3-venv)")?;
        let wheels = this.folder.path().join("wheels");
        let mut build = this.python();
        build.args(["-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir"]).arg(&wheels);
        run(build.arg(package()).env("MATURIN_PEP517_ARGS", format!("--profile {profile}")))?;
        this.wheel = fs::read_dir(&wheels)?.next().context("pip built no wheel")??.path();
        run(this.pip().arg(&this.wheel))?;
        Ok(this)
    }

    pub(crate) fn add_dask(&self) -> Result<()> {
        run(self.pip().arg(format!("{}[dask]", self.wheel.display())))
    }

    /// Its interpreter, in a folder where `import immstart` can find nothing but what is installed.
    pub(crate) fn python(&self) -> Command {
        let mut command = Command::new(self.folder.path().join("venv/bin/python"));
        command
            .current_dir(&self.folder)
            .env_remove("PYTHONPATH")
            .env_remove("PYTHONDONTWRITEBYTECODE");
        command.env("CARGO_TARGET_DIR", target()).env("PIP_DISABLE_PIP_VERSION_CHECK", "1");
        command
    }

    fn pip(&self) -> Command {
        let mut command = self.python();
        command.args(["-m", "pip", "install", "--quiet", "--no-compile"]);
        command
    }
}
