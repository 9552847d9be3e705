//! Chores of the workspace: `cargo xtask --help`.

mod bench;
#[cfg(feature = "browser")]
mod browser;
mod fixtures;
mod install;
mod python;
mod released;
mod snapshots;
mod workspace;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

/// Chores of the workspace. With none named, it checks the generated fixtures and runs the snapshot tests.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
struct Cli {
    #[command(subcommand)]
    chore: Option<Chore>,
}

#[derive(clap::Subcommand)]
enum Chore {
    /// Rebuilds fixtures/generated, byte for byte
    RegenFixtures(fixtures::Args),
    /// Runs the snapshot tests; review what changed with `cargo insta review`
    Snapshots,
    /// Packages every crate, and installs and uses them from outside the checkout
    InstallCheck,
    /// Runs the last release's examples and documented programs on today's crates, and opens its saved files
    Released,
    Bench(bench::Args),
    Python(python::Args),
    /// Checks reports in Chromium: errors, requests, zoom, hover, escaping, layout and figures
    Browser(BrowserArgs),
}

#[derive(clap::Args)]
struct BrowserArgs {
    /// Check these reports instead of fresh ones. The figures of X.html are compared with X.json, if it exists
    reports: Vec<PathBuf>,
    /// Save light, dark, narrow and zoomed screenshots in this directory
    #[arg(long, value_name = "DIR")]
    screenshots: Option<PathBuf>,
    /// The browser [default: $CHROMIUM, else chromium or google-chrome on PATH]
    #[arg(long, value_name = "PATH")]
    chromium: Option<PathBuf>,
    /// The second browser, for the checks on a phone
    #[arg(long, value_name = "PATH", default_value = "firefox-esr")]
    firefox: PathBuf,
}

fn main() -> Result<()> {
    match Cli::parse().chore {
        None => fixtures::check().and_then(|()| snapshots::run()),
        Some(Chore::RegenFixtures(args)) => fixtures::run(&args),
        Some(Chore::Snapshots) => snapshots::run(),
        Some(Chore::InstallCheck) => install::run(),
        Some(Chore::Released) => released::run(),
        Some(Chore::Bench(args)) => bench::run(&args),
        Some(Chore::Python(args)) => python::check(&args),
        #[cfg(feature = "browser")]
        Some(Chore::Browser(args)) => browser::run(&args),
        #[cfg(not(feature = "browser"))]
        Some(Chore::Browser(_)) => {
            let again = ["run", "--quiet", "--package=xtask", "--features=browser", "--"];
            let mut cargo = workspace::cargo();
            cargo.current_dir(std::env::current_dir()?);
            workspace::run(cargo.args(again).args(std::env::args_os().skip(1)))
        }
    }
}
