//! Where the workspace is, and how to run cargo in it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

/// The commit whose promises we keep.
const RELEASE: &str = "49caf7ea61974e7e6c13d9e6de21db737ce19c7d";

/// Each published library, and the heavy dependencies that it may bring with it.
pub(crate) const LIBRARIES: &[(&str, &[&str])] = &[
    ("immstart-opt1d", &[]),
    ("immstart-core", &[]),
    ("immstart-solve", &[]),
    ("immstart-results", &[]),
    ("immstart-kkt", &[]),
    ("immstart-online", &[]),
    ("immstart-widths", &[]),
    ("immstart-clocks", &[]),
    ("immstart-pools", &[]),
    ("immstart-flow", &["petgraph"]),
    ("immstart-pareto", &["petgraph"]),
    ("immstart-report", &["askama", "flate2"]),
    ("immstart-io", &["immstart-io", "ron", "flate2", "nalgebra"]),
    ("immstart", &["petgraph", "askama", "immstart-io", "ron", "flate2", "nalgebra"]),
];

/// Cargo's flags that undo the manifest's optimising of our libraries, for a build that runs only one small solve.
pub(crate) fn unoptimised() -> Vec<String> {
    let flag = |library: &(&str, _)| format!("profile.dev.package.{}.opt-level=0", library.0);
    LIBRARIES.iter().flat_map(|library| ["--config".into(), flag(library)]).collect()
}

/// The directory of the root `Cargo.toml`.
pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}

/// The directory of build products, where chores keep theirs too.
pub(crate) fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// A copy of the workspace as it was released.
pub(crate) fn released_source() -> Result<PathBuf> {
    let folder = target().join(format!("released-{}", &RELEASE[..7]));
    if !folder.is_dir() {
        fs::create_dir_all(target())?;
        let copy = tempfile::tempdir_in(target())?;
        let git = |words: &[&str]| run(Command::new("git").args(words).current_dir(&copy));
        git(&["clone", "--quiet", "--no-checkout", &root().to_string_lossy(), "."])?;
        git(&["checkout", "--quiet", RELEASE]).context("it needs a clone with its history")?;
        fs::rename(copy.keep(), &folder)?;
    }
    Ok(folder)
}

/// The cargo that runs this chore, set to work in the root.
pub(crate) fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

/// Runs `command` and fails if it does.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// Runs `command` and returns what it printed to stdout.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} ended with {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

/// How the binary is built.
#[derive(Clone, Copy)]
pub(crate) enum Profile {
    Debug,
    Release,
}

/// Builds `immstart` and returns its path.
pub(crate) fn binary(profile: Profile) -> Result<PathBuf> {
    let (flags, directory) = match profile {
        Profile::Debug => (&[][..], "debug"),
        // The benchmark runs an optimised xtask. Built apart, the two would not share their libraries.
        Profile::Release => (&["--release", "--package=xtask"][..], "release"),
    };
    run(cargo().args(["build", "--quiet", "--package=immstart-cli"]).args(flags))?;
    Ok(target().join(directory).join(format!("immstart{}", env::consts::EXE_SUFFIX)))
}
