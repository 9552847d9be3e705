//! What goes to stderr: notes, errors and progress.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use immstart::flow::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Stderr, with one line of progress below the messages if it is a terminal.
pub(crate) struct Console {
    bar: ProgressBar,
    notes: Vec<String>,
}

impl Console {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {wide_msg} {elapsed}");
        let bar = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
        Self { bar: bar.with_finish(ProgressFinish::AndClear), notes: Vec::new() }
    }

    pub(crate) fn progress_bar(&self) -> ProgressBar {
        self.bar.clone()
    }

    /// Shows what is being done.
    pub(crate) fn stage(&self, stage: &'static str) {
        if !self.bar.is_hidden() {
            self.bar.set_message(stage);
            self.bar.enable_steady_tick(Duration::from_millis(100));
        }
    }

    /// Shows a solver's progress, unless nobody would see it.
    pub(crate) fn listener(&self) -> Option<impl Fn(Progress) + Send + Sync + 'static> {
        let bar = self.progress_bar();
        (!bar.is_hidden()).then_some(move |Progress { stage, done, total, .. }| {
            bar.set_message(format!("{stage}: {done} of {total}"));
        })
    }

    /// Ends the progress, so that stdout can have the terminal.
    pub(crate) fn rest(&self) {
        self.bar.finish_and_clear();
    }

    /// Prints notes, and keeps them for a report.
    pub(crate) fn note_all(&mut self, notes: impl IntoIterator<Item: Display>) {
        for note in notes {
            self.say("note", &note);
            self.notes.push(note.to_string());
        }
    }

    pub(crate) fn note(&mut self, note: impl Display) {
        self.note_all([note]);
    }

    pub(crate) fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn say(&self, label: &str, message: impl Display) {
        let line = format!("{label}: {}\n", printable(&message.to_string()));
        // With stderr gone there is nobody left to tell.
        let _ = self.bar.suspend(|| io::stderr().write_all(line.as_bytes()));
    }
}

/// `text` with its control characters escaped, so that no id or name can drive the terminal.
pub(crate) fn printable(text: &str) -> String {
    let shown = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() };
    text.chars().map(shown).collect()
}
