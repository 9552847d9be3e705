//! What goes to stderr: notes, errors and progress.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use immstart::can_drive_terminal;
use immstart::flow::Progress;
use immstart::{Control, Inquiry, Settings};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const TICK: Duration = Duration::from_millis(100);

/// Stderr, with one line of progress below the messages if it is a terminal.
pub(crate) struct Console {
    bar: ProgressBar,
}

impl Console {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {wide_msg} {elapsed}");
        let bar = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
        Self { bar: bar.with_finish(ProgressFinish::AndClear) }
    }

    pub(crate) fn progress_bar(&self) -> ProgressBar {
        self.bar.clone()
    }

    /// Shows what is being done.
    pub(crate) fn stage(&self, stage: &'static str) {
        if !self.bar.is_hidden() {
            self.bar.set_message(stage);
            self.bar.enable_steady_tick(TICK);
        }
    }

    /// An inquiry whose notes and progress show here.
    pub(crate) fn inquiry<'a>(&'a self, settings: &'a Settings) -> Inquiry<'a> {
        let inquiry = Inquiry::new(settings).with_note_listener(|note| self.note(note));
        let bar = self.progress_bar();
        if bar.is_hidden() {
            return inquiry;
        }
        inquiry.with_control(Control::new().with_progress(
            move |Progress { stage, done, total, .. }| {
                if total == 0 {
                    bar.set_message(stage);
                    bar.enable_steady_tick(TICK);
                } else {
                    bar.set_message(format!("{stage}: {done} of {total}"));
                }
            },
        ))
    }

    /// Ends the progress, so that stdout can have the terminal.
    pub(crate) fn rest(&self) {
        self.bar.finish_and_clear();
    }

    pub(crate) fn note(&self, note: impl Display) {
        self.say("note", note);
    }

    pub(crate) fn say(&self, label: &str, message: impl Display) {
        let line = format!("{label}: {}\n", printable(&message.to_string()));
        // With stderr gone there is nobody left to tell.
        let _ = self.bar.suspend(|| io::stderr().write_all(line.as_bytes()));
    }
}

/// `text` with its control characters and direction overrides escaped, so that no id or name can drive the terminal.
pub(crate) fn printable(text: &str) -> String {
    let shown =
        |c: char| if can_drive_terminal(c) { c.escape_debug().to_string() } else { c.to_string() };
    text.chars().map(shown).collect()
}
