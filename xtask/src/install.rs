//! Do the crates work from outside the checkout?
//!
//! Everything is built in a temporary folder, unoptimised, into one target directory.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, LIBRARIES, cargo, output, root};

const VERSION: &str = env!("CARGO_PKG_VERSION");

const HEAVY: &[&str] =
    &["petgraph", "clap", "askama", "immstart-io", "ron", "flate2", "nalgebra", "anyhow"];

struct Outside {
    folder: tempfile::TempDir,
    target: PathBuf,
}

pub(crate) fn run() -> Result<()> {
    // Cargo caches a packaged crate by its version and folder, so a folder used before would bring back old code.
    let folder = tempfile::tempdir()?;
    let outside = Outside { target: folder.path().join("target"), folder };
    outside.package()?;
    // A run takes minutes, so one fault must not hide the next.
    let mut outcomes = Vec::new();
    for (library, allowed) in LIBRARIES {
        outcomes.push(
            outside.use_library(library, allowed).context(format!("a project on {library} alone")),
        );
    }
    outcomes.push(outside.use_bare_facade().context("a project on immstart without its features"));
    outcomes.push(outside.install_packaged().context("installing the packaged crates"));
    outcomes.push(outside.install_from_git().context("installing from git"));
    let faults: Vec<_> =
        outcomes.into_iter().filter_map(Result::err).map(|fault| format!("{fault:#}")).collect();
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    eprintln!("Every crate packages, stands alone and installs.");
    Ok(())
}

fn packages() -> impl Iterator<Item = &'static str> {
    LIBRARIES.iter().map(|library| library.0).chain(["immstart-cli"])
}

impl Outside {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn unpacked(&self, package: &str) -> PathBuf {
        self.path(&format!("{package}-{VERSION}"))
    }

    fn cargo(&self, subcommand: &str) -> Command {
        let mut command = cargo();
        command.args([subcommand, "--quiet"]).env("CARGO_TARGET_DIR", &self.target);
        command.envs([
            ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
            ("CARGO_PROFILE_DEV_DEBUG", "false"),
            ("CARGO_INCREMENTAL", "0"),
        ]);
        command
    }

    /// Cargo in `project`, with the unpacked crates standing in for a registry that has them.
    fn cargo_on_packages(&self, subcommand: &str, project: &Path) -> Command {
        let mut command = self.cargo(subcommand);
        for package in packages() {
            command.arg(format!(
                "--config=patch.crates-io.{package}.path='{}'",
                self.unpacked(package).display()
            ));
        }
        command.current_dir(project);
        command
    }

    fn package(&self) -> Result<()> {
        eprintln!("Packaging");
        // Each package is built later, as its user would build it.
        let flags = ["--workspace", "--allow-dirty", "--no-verify"];
        workspace::run(self.cargo("package").args(flags))?;
        for package in packages() {
            let archive = self.target.join(format!("package/{package}-{VERSION}.crate"));
            workspace::run(
                Command::new("tar").arg("-xzf").arg(archive).current_dir(self.folder.path()),
            )?;
            let unpacked = self.unpacked(package);
            for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
                ensure!(unpacked.join(file).is_file(), "the package {package} lacks {file}");
            }
            let manifest = fs::read_to_string(unpacked.join("Cargo.toml"))?;
            for key in ["description", "license", "readme"] {
                ensure!(
                    manifest.contains(&format!("\n{key} = ")),
                    "the package {package} has no {key}"
                );
            }
        }
        Ok(())
    }

    /// An empty project with these lines as its dependencies.
    fn project(&self, name: &str, dependency: &str) -> Result<PathBuf> {
        let project = self.path(name);
        fs::create_dir_all(project.join("src"))?;
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependency}\n"
        );
        fs::write(project.join("Cargo.toml"), manifest)?;
        fs::write(project.join("src/lib.rs"), "")?;
        fs::copy(root().join("Cargo.lock"), project.join("Cargo.lock"))?;
        Ok(project)
    }

    /// Checks that `project` builds no [`HEAVY`] crate but the `allowed`.
    fn require_light(&self, project: &Path, allowed: &[&str]) -> Result<()> {
        let tree = output(
            self.cargo_on_packages("tree", project).args(["--edges=normal,build", "--prefix=none"]),
        )?;
        let names: BTreeSet<String> =
            tree.lines().filter_map(|line| line.split(' ').next()).map(Into::into).collect();
        let unwanted: Vec<_> = HEAVY
            .iter()
            .filter(|heavy| names.contains(**heavy) && !allowed.contains(heavy))
            .collect();
        ensure!(unwanted.is_empty(), "it brings in {unwanted:?}");
        Ok(())
    }

    fn use_library(&self, library: &str, allowed: &[&str]) -> Result<()> {
        eprintln!("Using {library} alone");
        let project =
            self.project(&format!("on-{library}"), &format!("{library} = \"{VERSION}\""))?;
        self.require_light(&project, allowed)?;
        let examples =
            fs::read_dir(self.unpacked(library).join("examples")).context("it has no example")?;
        for example in examples {
            fs::write(project.join("src/main.rs"), fs::read(example?.path())?)?;
            output(&mut self.cargo_on_packages("run", &project))?;
        }
        Ok(())
    }

    fn use_bare_facade(&self) -> Result<()> {
        eprintln!("Using immstart without its features");
        let dependency =
            format!("immstart = {{ version = \"{VERSION}\", default-features = false }}");
        let project = self.project("on-bare-immstart", &dependency)?;
        self.require_light(&project, &["petgraph"])?;
        workspace::run(&mut self.cargo_on_packages("build", &project))
    }

    fn install_packaged(&self) -> Result<()> {
        eprintln!("Installing the packaged crates");
        let mut install = self.cargo_on_packages("install", &self.unpacked("immstart-cli"));
        self.install(install.args(["--path", "."]), "packaged")
    }

    /// It installs the last commit, whatever the work tree holds.
    fn install_from_git(&self) -> Result<()> {
        eprintln!("Installing from git");
        let clone = self.path("immstart.git");
        workspace::run(
            Command::new("git").args(["clone", "--quiet", "--bare"]).arg(root()).arg(&clone),
        )?;
        let url = format!("file://{}", clone.display());
        let mut install = self.cargo("install");
        install.args(workspace::unoptimised());
        self.install(
            install.current_dir(self.folder.path()).args([
                "--locked",
                "--git",
                &url,
                "immstart-cli",
            ]),
            "from-git",
        )
    }

    /// Installs under `prefix`, and has that binary solve a trace and verify the result.
    fn install(&self, install: &mut Command, prefix: &str) -> Result<()> {
        let prefix = self.path(prefix);
        workspace::run(install.args(["--debug", "--root"]).arg(&prefix))?;
        let binary = prefix.join(format!("bin/immstart{}", env::consts::EXE_SUFFIX));
        let immstart =
            |line: &str| output(Command::new(&binary).args(line.split(' ')).current_dir(&prefix));
        fs::copy(root().join("fixtures/generated/sacct.txt"), prefix.join("sacct.txt"))?;
        let solved: serde_json::Value =
            serde_json::from_str(&immstart("solve sacct.txt -m 16 -o best.json --json")?)?;
        ensure!(solved["status"] == "optimal", "the status is {}", solved["status"]);
        immstart("verify best.json").map(drop)
    }
}
