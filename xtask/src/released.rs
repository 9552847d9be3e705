//! Does a program that follows the last release's user docs still work, and do its saved files still open?

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, LIBRARIES, Profile, output, root, target};

pub(crate) fn run() -> Result<()> {
    let released = workspace::released_source()?;
    run_programs(&released).context("a released program no longer works")?;
    open_saved_files(&released).context("a released file no longer opens")
}

/// What `folder` holds, in order; nothing if there is no such folder.
fn entries(folder: PathBuf) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path()).collect();
    paths.sort();
    paths
}

/// Makes one project on today's libraries, with the released examples, and the released pages as its documentation.
fn run_programs(released: &Path) -> Result<()> {
    let (project, crates) = (target().join("released-programs"), entries(released.join("crates")));
    fs::create_dir_all(project.join("examples"))?;
    let mut manifest = String::from(
        "[package]\nname = \"released-programs\"\nedition = \"2024\"\n[workspace]\n\
         [lib]\npath = \"lib.rs\"\n[features]\ndefault = [\"jobs\"]\njobs = []\n[dependencies]\n",
    );
    for (library, _) in LIBRARIES {
        manifest += &format!("{library}.path = {:?}\n", root().join("crates").join(library));
    }
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(root().join("Cargo.lock"), project.join("Cargo.lock"))?;

    let readmes = crates.iter().map(|folder| folder.join("README.md"));
    let pages = readmes.chain(entries(released.join("docs"))).chain([released.join("README.md")]);
    let has_rust =
        |page: &PathBuf| fs::read_to_string(page).is_ok_and(|text| text.contains("```rust"));
    let pages: Vec<_> = pages
        .filter(has_rust)
        .enumerate()
        .map(|(nth, page)| format!("#[doc = include_str!({page:?})]\npub struct Page{nth};\n"))
        .collect();
    fs::write(project.join("lib.rs"), pages.concat())?;

    let examples: Vec<_> =
        crates.iter().flat_map(|folder| entries(folder.join("examples"))).collect();
    ensure!(!pages.is_empty() && !examples.is_empty(), "{} has no programs", released.display());
    let cargo = |words: &[&str]| {
        let mut cargo = workspace::cargo();
        cargo.args(words).arg("--quiet").current_dir(&project);
        cargo.env("CARGO_PROFILE_DEV_DEBUG", "false").env_remove("CARGO_TARGET_DIR");
        cargo
    };
    for example in &examples {
        fs::copy(example, project.join("examples/released.rs"))?;
        output(&mut cargo(&["run", "--example=released"]))
            .with_context(|| example.display().to_string())?;
    }
    workspace::run(&mut cargo(&["test", "--doc"]))?;
    eprintln!(
        "The release's {} examples and the programs of {} pages work.",
        examples.len(),
        pages.len()
    );
    Ok(())
}

fn open_saved_files(released: &Path) -> Result<()> {
    let (binary, fixtures) = (workspace::binary(Profile::Debug)?, released.join("fixtures"));
    let is_saved = |folder: &PathBuf| {
        folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with("format-"))
    };
    let mut opened = 0;
    for file in entries(fixtures.clone()).into_iter().filter(is_saved).flat_map(entries) {
        let mut command = Command::new(&binary);
        match file.file_stem().and_then(|stem| stem.to_str()?.split('-').next()) {
            Some("solution") => command.arg("verify"),
            Some("instance") => command.arg("inspect"),
            Some("site") => {
                command.arg("inspect").arg(file.with_file_name("instance.csv")).arg("--site")
            }
            Some("power") => {
                immstart::io::read_power_model(file.as_path())
                    .with_context(|| format!("{} no longer opens", file.display()))?;
                opened += 1;
                continue;
            }
            _ => continue,
        };
        output(command.arg(file))?;
        opened += 1;
    }
    ensure!(opened > 0, "{} has no saved files", fixtures.display());
    eprintln!("Its {opened} saved files open.");
    Ok(())
}
