//! The part of a trace that is kept, by seconds or by dates.

use immstart_core::internal::setting;
use immstart_core::{Instance, Jobs, message};

use crate::calendar::{origin_of, shown};
use crate::error::ReadErrorKind::{Empty, Options};
use crate::error::Result;
use crate::options::{Edge, TRACE_START};
use crate::{Date, ReadOptions};

/// The jobs of `instance` with their first release at `start`.
pub(super) fn moved_to(start: Date, instance: &Instance) -> Result<Jobs> {
    let (jobs, supply) = (start.start(instance.jobs.clone()), &instance.supply);
    let has_signals = [&supply.tariff, &supply.carbon]
        .into_iter()
        .flatten()
        .any(|signal| signal.steps().len() > 1);
    let moves = instance
        .jobs
        .origin()
        .zip(jobs.origin())
        .is_some_and(|(old, new)| (new - old).abs() > 1e-3);
    if has_signals && moves {
        return Err(Options.because(message!(
            "it holds signals for its own dates, which {} would move along; drop that, or start from the trace", TRACE_START
        )));
    }
    Ok(jobs)
}

/// The indices of the jobs in the window, rising; `None` if there is no window.
pub(super) fn window(jobs: &Jobs, options: &ReadOptions) -> Result<Option<Vec<usize>>> {
    if options.first.is_none() && options.from.is_none() && options.to.is_none() {
        return Ok(None);
    }
    let time = |edge, name, otherwise| match (edge, origin_of(jobs)) {
        (None, _) => Ok(otherwise),
        (Some(Edge::Seconds(time)), _) => Ok(time),
        // Whole microseconds keep a job that is released at the very date on its right side.
        (Some(Edge::Date(date)), Some(origin)) => {
            Ok(((date.unix_time() * 1e6).round() - (origin * 1e6).round()) / 1e6)
        }
        (Some(Edge::Date(_)), None) => Err(Options.because(message!(
            "{} is a date, but the trace has none; give seconds, or add {}",
            setting(name),
            TRACE_START.to("DATE")
        ))),
    };
    let times =
        time(options.from, "from", f64::NEG_INFINITY)?..time(options.to, "to", f64::INFINITY)?;
    let within = jobs.by_release().filter(|&index| times.contains(&jobs.releases()[index]));
    let mut kept: Vec<usize> = within.take(options.first.unwrap_or(usize::MAX)).collect();
    if kept.is_empty() {
        let has_dates =
            [options.from, options.to].iter().any(|edge| matches!(edge, Some(Edge::Date(_))));
        let origin = origin_of(jobs).filter(|_| has_dates);
        return Err(Empty.because(message!(
            "no jobs are in the window; the releases run from {} to {}, so change {}, {} or {}",
            shown(jobs.first_release(), origin),
            shown(jobs.last_release(), origin),
            setting("from"),
            setting("to"),
            setting("first")
        )));
    }
    kept.sort_unstable();
    Ok(Some(kept))
}
