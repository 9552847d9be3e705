//! Long work that leaves the interpreter free, and can be interrupted.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use immstart::Control;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

/// How soon Ctrl-C is seen.
const PATIENCE: Duration = Duration::from_millis(50);
/// What the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// How much there is to work on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Size {
    /// So few jobs that starting a thread would take most of the time.
    Tiny,
    Any,
}

/// As [`run`], but what is tiny is done at once.
pub(crate) fn run_sized<T: Send + 'static>(
    py: Python<'_>,
    size: Size,
    stop: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(Control) -> T + Send + 'static,
) -> PyResult<T> {
    match size {
        Size::Tiny => Ok(py.detach(|| work(Control::new()))),
        Size::Any => run(py, stop, work),
    }
}

/// Does `work` on a thread of its own, since Python handles signals only on a thread that asks for them.
///
/// At Ctrl-C, or once the `threading.Event` `stop` is set, it returns at once. The work is cancelled, and ends by
/// itself: it must own all that it uses, and never call Python.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    stop: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(Control) -> T + Send + 'static,
) -> PyResult<T> {
    let cancel = Arc::new(AtomicBool::new(false));
    let control = Control::new().with_cancel_flag(cancel.clone());
    let (sender, mut receiver) = mpsc::channel();
    let worker = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || drop(sender.send(work(control))))?;
    let check = || {
        py.check_signals()?;
        match stop {
            Some(stop) if stop.call_method0("is_set")?.is_truthy()? => {
                Err(PyKeyboardInterrupt::new_err(()))
            }
            _ => Ok(()),
        }
    };
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(PATIENCE)) {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Timeout) => {
                check().inspect_err(|_| cancel.store(true, Ordering::Relaxed))?;
            }
            Err(RecvTimeoutError::Disconnected) => {
                panic::resume_unwind(worker.join().expect_err("it sent nothing"))
            }
        }
    }
}
