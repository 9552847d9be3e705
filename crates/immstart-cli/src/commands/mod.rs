//! The commands. Each reads, asks the library one question, and hands the answer to the output.

mod calibrate;
mod completions;
mod convert;
mod fit_power;
mod generate;
mod inspect;
mod network;
mod question;
mod verify;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches};
use immstart::Settings;
use immstart::online::Contest;

use self::question::Question;
use crate::console::Console;
use crate::{flags, summary};

const OVERVIEW: &str = "\
Examples:
  immstart generate --jobs 2000 -m 8 --load 0.6 -o trace.ron
  immstart inspect trace.ron
  immstart solve trace.ron -o best.json --report best.html
  immstart verify best.json
  immstart solve trace.ron --max-energy 90%
  immstart fleet trace.ron --sizes 4..16 --machine-cost 50

`immstart COMMAND --help` lists a command's flags. Times are seconds, or have a unit (250ms, 2h).

Exit codes: 0 done, 1 bad input or I/O, 2 bad usage, 3 infeasible or unbounded, 4 verify failed,
5 out of time or undecided, 130 interrupted.";

/// Finds, and proves, the best machine and speed for jobs that must start on arrival
#[derive(clap::Parser)]
#[command(name = "immstart", bin_name = "immstart", version, max_term_width = 120, after_help = OVERVIEW)]
#[command(mut_subcommands = |command| flags::add_settings(command).mut_args(allow_negative_amount).mut_args(let_the_last_win))]
pub(crate) enum Command {
    /// The best schedule: at an energy weight, under a budget, or for service targets
    #[command(after_help = question::SOLVE_EXAMPLES)]
    Solve(question::Solve),
    /// The whole trade-off of delay (QoS) against energy
    #[command(after_help = question::PARETO_EXAMPLES)]
    Pareto(Question),
    /// The optimum for each number of machines, and the best number
    #[command(after_help = question::FLEET_EXAMPLES)]
    Fleet(Question),
    /// Online policies and your own schedules, against the optimum
    #[command(after_help = question::COMPARE_EXAMPLES)]
    Compare(Question),
    /// Checks a saved solution: its schedule, its totals and its proof
    Verify(verify::Verify),
    /// What a trace holds, and how many machines it needs
    Inspect(inspect::Inspect),
    /// Writes any input as a RON, JSON or CSV instance
    Convert(convert::Convert),
    /// Writes a seeded synthetic instance
    Generate(generate::Generate),
    /// Fits idle and busy watts to a meter, and saves them as a site
    Calibrate(calibrate::Calibrate),
    /// Fits static + dynamic·speed^alpha to measured power
    FitPower(fit_power::FitPower),
    /// Writes the paper's network H in Graphviz's DOT language
    Network(network::Network),
    /// Writes a completion script for a shell
    Completions(completions::Completions),
}

/// Lets an amount start with a minus. Clap's own rule for negative numbers knows neither `-5s` nor `-1e-3`.
fn allow_negative_amount(flag: clap::Arg) -> clap::Arg {
    let names = flag.get_value_names().unwrap_or_default();
    let is_amount = names
        .iter()
        .any(|name| ["X", "X|FILE", "T", "N", "K", "P", "E", "A,B,…"].contains(&name.as_str()));
    flag.allow_hyphen_values(is_amount)
}

/// Lets a setting be given again, as after a shared set of flags. A second output file would silently drop the first.
fn let_the_last_win(flag: clap::Arg) -> clap::Arg {
    let id = flag.get_id().clone();
    let is_list = matches!(flag.get_action(), clap::ArgAction::Append);
    if is_list || flag.is_positional() || ["output", "report", "timeline"].contains(&id.as_str()) {
        flag
    } else {
        flag.overrides_with(id)
    }
}

impl Command {
    /// The command that was typed, and its settings.
    pub(crate) fn with_settings() -> Result<(Self, Settings), clap::Error> {
        let typed = Self::command().try_get_matches()?;
        let settings = typed.subcommand().map(|(name, typed)| flags::settings(name, typed));
        Ok((Self::from_arg_matches(&typed)?, settings.unwrap_or_default()))
    }

    pub(crate) fn run(&self, settings: &Settings, console: &Console) -> Result<()> {
        match self {
            Self::Solve(command) => command.run(settings, console),
            Self::Pareto(question) => {
                question.run(settings, |it, trace| it.pareto(trace), summary::front, console)
            }
            Self::Fleet(question) => {
                question.run(settings, |it, trace| it.fleet(trace), summary::fleet, console)
            }
            Self::Compare(question) => question.run(
                settings,
                |it, trace| it.compare(trace, Contest::new()),
                summary::comparison,
                console,
            ),
            Self::Verify(command) => command.run(settings, console),
            Self::Inspect(command) => command.run(settings, console),
            Self::Convert(command) => command.run(settings, console),
            Self::Generate(command) => command.run(console),
            Self::Calibrate(command) => command.run(settings, console),
            Self::FitPower(command) => command.run(settings, console),
            Self::Network(command) => command.run(settings, console),
            Self::Completions(command) => command.run(console),
        }
    }
}
