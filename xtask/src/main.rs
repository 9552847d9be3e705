//! Chores of the workspace: `cargo xtask --help`.

mod bench;
mod browser;
mod workspace;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Chore {
    Bench(bench::Args),
    Browser(browser::Args),
}

fn main() -> anyhow::Result<()> {
    match Chore::parse() {
        Chore::Bench(args) => bench::run(&args),
        Chore::Browser(args) => browser::run(&args),
    }
}
