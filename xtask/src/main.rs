//! Chores of the workspace: `cargo xtask --help`.

mod api;
mod bench;
mod browser;
mod fixtures;
mod install;
mod snapshots;
mod workspace;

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
    /// Checks that the libraries still offer all that fixtures/api.txt lists
    Api(api::Args),
    Bench(bench::Args),
    Browser(browser::Args),
}

fn main() -> Result<()> {
    match Cli::parse().chore {
        None => fixtures::check().and_then(|()| snapshots::run()),
        Some(Chore::RegenFixtures(args)) => fixtures::run(&args),
        Some(Chore::Snapshots) => snapshots::run(),
        Some(Chore::InstallCheck) => install::run(),
        Some(Chore::Api(args)) => api::run(&args),
        Some(Chore::Bench(args)) => bench::run(&args),
        Some(Chore::Browser(args)) => browser::run(&args),
    }
}
