//! The commands shown in the README, the docs and `--help` work.

use std::fs;
use std::path::Path;

use rstest::rstest;

use crate::support::{Desk, Outcome, entries, root, words};

/// A command in a page, and the lines of output shown below it.
struct Shown {
    line: String,
    output: Vec<String>,
}

/// The commands in `text`, whose lines are all code. Output is what follows a command that has a `$ ` prompt.
fn commands(text: &str) -> Vec<Shown> {
    let mut shown: Vec<Shown> = Vec::new();
    let mut is_prompted = false;
    for line in text.replace("\\\n", " ").lines().map(str::trim) {
        let typed =
            line.strip_prefix("$ ").unwrap_or(line).replace("cargo run --release -- ", "immstart ");
        if typed.starts_with("immstart ") && !typed.contains("->") && !typed.contains("COMMAND") {
            is_prompted = line.starts_with('$');
            shown.push(Shown { line: typed, output: Vec::new() });
        } else if line.starts_with('$') {
            is_prompted = false;
        } else if is_prompted && !["", "…"].contains(&line) {
            shown.last_mut().unwrap().output.push(line.into());
        }
    }
    shown
}

fn reads_outside_data(desk: &Desk, arguments: &[String]) -> bool {
    arguments.array_windows().any(|[flag, word]| {
        let file = word.rsplit('=').next().unwrap();
        let is_file = Path::new(file).extension().is_some_and(|extension| {
            extension.to_string_lossy().chars().all(|c| c.is_ascii_lowercase())
        });
        let is_output = ["-o", "--report"].contains(&flag.as_str());
        is_file && !is_output && !file.starts_with("fixtures/") && !desk.path(file).exists()
    })
}

/// Runs the pipeline up to its first other program or redirection. Where it needs outside data, its flags must parse.
fn run(desk: &Desk, line: &str) -> Option<Outcome> {
    let mut last: Option<Outcome> = None;
    for stage in words(line)
        .split(|word| word == "|" || word == "&&")
        .take_while(|stage| stage[0] == "immstart")
    {
        let mut parts = stage[1..].split(|word| word == ">");
        let arguments = parts.next().unwrap();
        let outcome = desk.feed(arguments, last.as_ref().map_or("", |last| &last.stdout));
        if reads_outside_data(desk, arguments) {
            outcome.exits(1);
            return None;
        }
        if let Some([file]) = parts.next().filter(|target| !target[0].contains('/')) {
            desk.write(file, &outcome.stdout);
        }
        last = Some(outcome.exits(0));
    }
    last
}

/// Runs a page's commands in order in one folder, and returns how many needed no outside data.
fn follow(blocks: impl IntoIterator<Item: AsRef<str>>) -> usize {
    let (desk, mut count) = (Desk::new(), 0);
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    for shown in blocks.into_iter().flat_map(|block| commands(block.as_ref())) {
        let Some(outcome) = run(&desk, &shown.line) else { continue };
        count += 1;
        let printed = outcome.stderr + &outcome.stdout;
        // Rounding decides the digits of a gap, and the clock the time taken.
        let steady = shown.output.iter().filter(|line| !line.starts_with("Solved in"));
        for part in steady.flat_map(|line| line.split("(gap").next().unwrap().split('…')) {
            assert!(
                squeezed(&printed).contains(&squeezed(part)),
                "{}\nshould print {part:?}, not\n{printed}",
                shown.line
            );
        }
    }
    count
}

#[test]
fn the_commands_in_the_pages_run_and_print_what_is_shown() {
    let pages = ["", "docs", "crates/immstart-cli"]
        .into_iter()
        .flat_map(|folder| entries(&root().join(folder)));
    let pages = pages.filter(|page| page.extension() == Some("md".as_ref()));
    let texts = pages.map(|page| fs::read_to_string(page).unwrap());
    let count: usize = texts.map(|text| follow(text.split("```").skip(1).step_by(2))).sum();
    assert!(count >= 12, "only {count} commands were found");
}

fn helps() -> Vec<String> {
    let desk = Desk::new();
    let overview = desk.run("--help").exits(0).stdout;
    let list =
        overview.split("\n\n").find_map(|section| section.strip_prefix("Commands:\n")).unwrap();
    let names = list.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names = names.filter(|name| !["", "help"].contains(name));
    let helps: Vec<_> =
        names.map(|name| desk.run(&format!("{name} --help")).exits(0).stdout).collect();
    [vec![overview], helps].concat()
}

#[test]
fn every_help_has_examples_that_run() {
    for help in helps() {
        let (_, examples) =
            help.split_once("Examples:\n").unwrap_or_else(|| panic!("no examples in\n{help}"));
        assert!(!commands(examples).is_empty());
        follow([examples]);
    }
}

#[rstest]
#[case("solve", "--max-energy", "--qos")]
#[case("pareto", "--points", "--target")]
#[case("fleet", "--sizes", "--max-qos")]
#[case("compare", "--schedule", "--max-energy")]
#[case("inspect", "--column", "--energy-weight")]
#[case("network", "--first", "--target")]
fn a_help_starts_with_the_flags_for_its_question(
    #[case] command: &str,
    #[case] common: &str,
    #[case] rare: &str,
) {
    let help = Desk::new().run(&format!("{command} --help")).exits(0).stdout;
    let first = help.split("\n\n").find(|section| section.starts_with("Common:")).unwrap();
    assert!(first.contains(common) && !first.contains(rare), "{first}");
}

#[test]
fn the_reference_names_every_flag() {
    let reference = fs::read_to_string(root().join("docs/commands.md")).unwrap();
    let flags = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| !(c.is_ascii_lowercase() || c == '-'));
        words
            .filter(|word| word.starts_with("--") && !word.ends_with('-'))
            .map(Into::into)
            .collect()
    };
    let (documented, offered) = (flags(&reference), flags(&helps().concat()));
    assert_eq!(offered.iter().find(|flag| !documented.contains(flag)), None);
    assert_eq!(documented.iter().find(|flag| !offered.contains(flag)), None);
}
