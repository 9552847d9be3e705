//! What a reader of an answer should know: one line for all that was read and assumed, and then what to act on.

use crate::setting;
use immstart_core::{Command, Message, Solution, message};
use immstart_io::Note;
use immstart_report::human::{number, percent};
use immstart_results::SpeedRange;

/// A speed above this multiple of the recorded one is taken to be beyond any real machine.
const PLAUSIBLE_SPEED: f64 = 10.0;

/// The kinds of note that ask nothing of their reader.
const ACCOUNTS: &[&str] = &[
    "assumed",
    "columns-taken",
    "events-passed-over",
    "names-with-line-breaks",
    "records-skipped",
    "signal-columns-taken",
    "start-is-release",
    "waits-unknown",
    "widths-taken",
    "window",
];

/// `notes`, with those that only give an account joined into the first.
pub(super) fn condensed(notes: Vec<Note>) -> impl Iterator<Item = Note> {
    let (accounts, others): (Vec<_>, Vec<_>) =
        notes.into_iter().partition(|note| ACCOUNTS.contains(&note.kind()));
    let clauses = accounts.iter().map(|note| note.message().clone());
    let line = clauses.reduce(|line, clause| message!("{}; {}", line, clause));
    line.map(|line| Note::new("read", line)).into_iter().chain(others)
}

/// What is odd about the schedule itself.
pub(super) fn of_solution(solution: &Solution) -> impl Iterator<Item = Note> {
    let notes =
        [("extreme-speed", extreme_speed(solution)), ("mostly-idle", mostly_idle(solution))];
    notes.into_iter().filter_map(|(kind, message)| Some(Note::new(kind, message?)))
}

fn extreme_speed(solution: &Solution) -> Option<Message> {
    let range = SpeedRange::of(solution).filter(|range| range.fastest > PLAUSIBLE_SPEED)?;
    Some(message!(
        "job {} runs at {} times its recorded speed; cap speeds with {}, and add {} for jobs that then do not fit",
        solution.problem().jobs().id(range.fastest_job).escape_debug(),
        number(range.fastest),
        setting::max_speed,
        setting::reject_fee
    ))
}

fn mostly_idle(solution: &Solution) -> Option<Message> {
    let totals = solution.totals();
    let share = Some(totals.idle_energy / totals.energy).filter(|&share| share > 0.5)?;
    let advice = match solution.problem().fleet().switches_off() {
        true => message!("see whether {} is too high", setting::wake_energy),
        false => message!("let them switch off with {}", setting::wake_energy),
    };
    Some(message!(
        "idle machines use {} of the energy, so speeds can save little; {}, or find a smaller fleet with {}",
        percent(share),
        advice,
        Command("fleet")
    ))
}
