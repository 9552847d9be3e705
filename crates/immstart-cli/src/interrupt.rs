//! Ctrl-C, and the other signals that ask a process to end.
//!
//! Reading and solving leave nothing behind, so the process just ends, even while it waits for input. Only the drafts
//! of output files must go first.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, process};

use indicatif::ProgressBar;

use crate::exit::Exit;

static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The files to remove on a signal. No signal takes effect while this is held.
pub(crate) fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Without a handler a signal still ends the process, only less tidily, so failing to set one is no error.
pub(crate) fn watch(bar: ProgressBar) {
    #[cfg(unix)]
    let _ = watch_termination(bar.clone());
    let _ = ctrlc::set_handler(move || {
        let _no_more = tidy_up(&bar);
        let _ = writeln!(io::stderr(), "interrupted");
        process::exit(Exit::Interrupted as i32);
    });
}

fn tidy_up(bar: &ProgressBar) -> MutexGuard<'static, Vec<PathBuf>> {
    let drafts = drafts();
    for draft in drafts.iter() {
        let _ = fs::remove_file(draft);
    }
    bar.finish_and_clear();
    drafts
}

/// After tidying up, the process dies of the signal as it would have.
#[cfg(unix)]
fn watch_termination(bar: ProgressBar) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGTERM};

    // Under `nohup` a hang-up must stay ignored, so it is handled only where it is known not to be.
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let hang_up = ignored.is_some_and(|signals| signals >> (SIGHUP - 1) & 1 == 0).then_some(SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new(hang_up.into_iter().chain([SIGTERM]))?;
    let wait = move || {
        for signal in &mut signals {
            let _no_more = tidy_up(&bar);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}
