//! Ctrl-C.
//!
//! Reading and solving leave nothing behind, so the process just ends, even while it waits for input. Only a file that
//! is half written needs care: its writer fails at the next block, which removes the draft, and then the process ends.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{process, thread};

use indicatif::ProgressBar;

use crate::exit::Exit;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static SAVING: AtomicBool = AtomicBool::new(false);

/// How long a save may take to give up. Only a pipe that nobody reads takes longer.
const PATIENCE: Duration = Duration::from_secs(5);

pub(crate) fn watch(bar: ProgressBar) {
    // Without a handler the signal still ends the process, only less tidily.
    let _ = ctrlc::set_handler(move || {
        INTERRUPTED.store(true, Ordering::SeqCst);
        let since = Instant::now();
        while SAVING.load(Ordering::SeqCst) && since.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(5));
        }
        bar.finish_and_clear();
        let _ = writeln!(io::stderr(), "interrupted");
        process::exit(Exit::Interrupted as i32);
    });
}

/// Runs `save`, which must write through [`Stoppable`], to its end before Ctrl-C takes effect.
pub(crate) fn deferred<T>(save: impl FnOnce() -> T) -> T {
    SAVING.store(true, Ordering::SeqCst);
    let saved = (!INTERRUPTED.load(Ordering::SeqCst)).then(save);
    SAVING.store(false, Ordering::SeqCst);
    match saved {
        Some(saved) if !INTERRUPTED.load(Ordering::SeqCst) => saved,
        // The handler is about to end the process.
        _ => loop {
            thread::park();
        },
    }
}

/// A writer that fails once Ctrl-C is pressed.
pub(crate) struct Stoppable<W>(pub W);

impl<W: Write> Write for Stoppable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if INTERRUPTED.load(Ordering::Relaxed) {
            return Err(io::Error::other("interrupted"));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
