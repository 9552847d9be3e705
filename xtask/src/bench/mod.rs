//! `cargo xtask bench`: immstart beside stock solvers, as Markdown tables.
//!
//! Every figure comes from a process of its own. xtask/peers/README.md says what each side's clock covers.

mod cases;
mod groups;
mod network;
mod ours;
mod peers;
mod process;
mod report;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;

use self::groups::GROUPS;
use self::ours::Ours;
use self::peers::Peers;
use self::report::Report;
use crate::workspace::{self, Profile};

/// Times immstart beside LEMON, OR-Tools, CVXPY, HiGHS and its own release, and prints Markdown tables
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The groups to run [default: all]
    #[arg(value_parser = PossibleValuesParser::new(GROUPS.iter().map(|group| group.name)))]
    groups: Vec<String>,
    /// Run only the cases whose name holds this text; repeatable
    #[arg(long = "case", value_name = "TEXT")]
    cases: Vec<String>,
    /// The folder of public traces and power tables [default: ../shared/data]
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// Stop a peer that has solved for this long
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    time_cap: u32,
    /// Stop the release, and immstart on its hardest cases, after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    own_cap: u32,
    /// Count the best of up to this many runs of a short case
    #[arg(long, value_name = "N", default_value_t = 5)]
    runs: usize,
    /// The released command, if it is built already
    #[arg(long, value_name = "PATH")]
    released: Option<PathBuf>,
    /// Only build and install all that the groups need
    #[arg(long, conflicts_with = "smoke")]
    prepare: bool,
    /// Stop a peer that needs more memory than this
    #[arg(long, value_name = "GB", default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..))]
    memory_cap: u32,
    /// Only check that our side runs: tiny generated cases, a debug build and no peers
    #[arg(long)]
    smoke: bool,
}

/// What every group works with.
struct Bench<'a> {
    args: &'a Args,
    ours: Ours,
    peers: Peers,
    report: Report,
}

impl Bench<'_> {
    /// The input of `case`, unless it is filtered out or its trace is absent.
    fn input(&mut self, case: &cases::Case) -> Result<Option<ours::Input>> {
        let is_named = |text: &String| case.name.to_lowercase().contains(&text.to_lowercase());
        if !self.args.cases.is_empty() && !self.args.cases.iter().any(is_named) {
            return Ok(None);
        }
        let input = case.prepare(&self.ours)?;
        match input {
            Some(_) => eprintln!("{}", case.name),
            None => self.report.skip(&case.name),
        }
        Ok(input)
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if let Some(folder) = &args.data {
        ensure!(folder.is_dir(), "--data {} is not a folder", folder.display());
    }
    if cfg!(debug_assertions) && !args.smoke {
        // Building the peers' networks is timed, so this program too must be optimised.
        let optimised = workspace::binary(Profile::Release)?.with_file_name("xtask");
        return workspace::run(Command::new(optimised).args(std::env::args_os().skip(1)));
    }
    let mut bench = Bench {
        args,
        ours: Ours::build(args)?,
        peers: Peers::new(args),
        report: Report::default(),
    };
    if args.prepare {
        bench.ours.released()?;
        return bench.peers.prepare();
    }
    for group in GROUPS
        .iter()
        .filter(|group| args.groups.is_empty() || args.groups.iter().any(|it| it == group.name))
    {
        group.tables.iter().try_for_each(|table| table(&mut bench))?;
    }
    bench.report.finish(args.smoke)
}
