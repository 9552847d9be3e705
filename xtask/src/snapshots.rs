//! Runs the tests that own a snapshot, and builds no others.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::workspace;

pub(crate) fn run() -> Result<()> {
    let (mut targets, mut modules) = (BTreeSet::new(), BTreeSet::new());
    let tests = entries(&workspace::root().join("crates"))
        .flat_map(|package| entries(&package.join("tests")));
    for snapshot in tests.flat_map(|target| entries(&target.join("snapshots"))) {
        // Insta names a file TARGET__MODULE__NAME.snap.
        let name = snapshot.file_name().unwrap_or_default().to_string_lossy();
        if let [target, module, _, ..] = name.split("__").collect::<Vec<_>>()[..] {
            targets.insert(format!("--test={target}"));
            modules.insert(format!("{module}::"));
        }
    }
    ensure!(!targets.is_empty(), "there are no snapshots under crates/*/tests/*/snapshots");
    let mut test = workspace::cargo();
    workspace::run(
        test.args(["test", "--no-fail-fast", "--quiet"]).args(targets).arg("--").args(modules),
    )
}

/// What `folder` holds; nothing if there is no such folder.
fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
