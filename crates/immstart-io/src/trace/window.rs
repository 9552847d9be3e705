//! The part of a trace that is kept, by seconds or by dates.

use crate::Note;
use crate::setting;
use immstart_core::Setting;
use immstart_core::{FieldValue, JobField, Jobs, message};

use crate::Moment;
use crate::calendar::{origin_of, shown};
use crate::error::ReadErrorKind::{Empty, Options};
use crate::error::{Result, counted, from_model};
use crate::{ReadError, ReadOptions};

const HOUR: f64 = 3600.0;

/// A log in which no job ends for this long may be a dump that begins at a window.
const LONG_SILENCE: f64 = 48.0 * HOUR;

/// Which jobs belong to a window.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Belonging {
    /// Those that are released in it, whole. Nothing says when they ran.
    #[default]
    Released,
    /// What ran in it, since the releases are start times.
    Running,
}

/// How the jobs of a file were chosen.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Selection {
    /// Perhaps as those that ran in some window.
    #[default]
    Unknown,
    /// By their submit times, as in an archive, which may well begin slowly.
    Submitted,
}

/// The part of a trace that is kept.
pub(super) struct Window {
    pub jobs: Jobs,
    /// Where it opens and closes, if jobs were cut to that edge.
    pub start: Option<f64>,
    pub end: Option<f64>,
    pub note: Note,
}

impl Window {
    /// The window that `options` ask for, or at which a dump plainly begins.
    pub(super) fn of(
        jobs: &Jobs,
        belonging: Belonging,
        selection: Selection,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        let cuts = belonging == Belonging::Running;
        let (from, to) = (
            time_of(options, options.from, setting::from, jobs)?,
            time_of(options, options.to, setting::to, jobs)?,
        );
        // A query of a scheduler's accounts gives dates.
        let may_be_dump = selection == Selection::Unknown && origin_of(jobs).is_some();
        let dump_start =
            (cuts && from.is_none() && may_be_dump).then(|| start_of_dump(jobs)).flatten();
        let dump_start = dump_start.filter(|&start| to.is_none_or(|to| start < to));
        let from = from.or(dump_start);
        if from.or(to).is_none() && options.first.is_none() {
            return Ok(None);
        }
        let times = from.unwrap_or(f64::NEG_INFINITY)..to.unwrap_or(f64::INFINITY);
        let part = |index: usize| {
            let (release, work) = (jobs.releases()[index], jobs.works()[index]);
            if !cuts {
                return times.contains(&release).then_some((index, release, work));
            }
            let start = release.max(times.start);
            let left = (work - (start - release)).min(times.end - start);
            (left > 0.0).then_some((index, start, left))
        };
        let mut within = jobs.by_release().filter_map(part);
        let mut kept = Vec::from_iter(within.by_ref().take(options.first.unwrap_or(usize::MAX)));
        if kept.is_empty() {
            return Err(no_jobs(jobs, options));
        }
        // A log says nothing of the time before its first job, or after its last.
        let start = from.filter(|_| cuts).map(|from| from.max(jobs.first_release()));
        let end = to
            .filter(|_| cuts && within.next().is_none())
            .map(|to| to.min(ends(jobs).fold(f64::MIN, f64::max)));
        kept.sort_unstable_by_key(|part| part.0);
        let cut = kept.iter().filter(|&&(index, _, work)| work < jobs.works()[index]).count();
        let keeps = format!("keeps {} of {}", kept.len(), counted(jobs.len(), "job"));
        let note = match dump_start {
            Some(start) => dump_note(jobs, start, cut),
            None if cut == 0 => Note::new("window", format!("the window {keeps}")),
            None => Note::new("window", format!("the window {keeps}, and cuts {cut} at its edges")),
        };
        Ok(Some(Self { jobs: parts_of(jobs, kept)?, start, end, note }))
    }
}

/// The jobs with these indices, each with another release and work.
fn parts_of(jobs: &Jobs, parts: Vec<(usize, f64, f64)>) -> Result<Jobs> {
    let part = |(index, release, work)| {
        let mut job = jobs.job(index).with_id(jobs.id(index));
        for (field, value) in JobField::ALL.iter().zip([release, work]) {
            field.set(&mut job, FieldValue::Number(value))?;
        }
        Ok(job)
    };
    let parts: Result<Vec<_>, _> = parts.into_iter().map(part).collect();
    Ok(parts.and_then(Jobs::new).map_err(from_model)?.with_origin(jobs.origin()))
}

fn ends(jobs: &Jobs) -> impl Iterator<Item = f64> {
    jobs.releases().iter().zip(jobs.works()).map(|(release, work)| release + work)
}

/// A dump of a window has the jobs that ran into it, but none that ended before it. So days pass with no end, though
/// most jobs are far shorter. The window is taken to open on the last full hour before the first end.
fn start_of_dump(jobs: &Jobs) -> Option<f64> {
    let first_end = ends(jobs).fold(f64::INFINITY, f64::min);
    let silence = first_end - jobs.first_release();
    let short_jobs = || jobs.works().iter().filter(|&&work| 4.0 * work < silence).count();
    // To the hour, nothing can be said of a window of minutes.
    let has_window = jobs.last_release() - first_end >= HOUR;
    (silence >= LONG_SILENCE && has_window && 2 * short_jobs() > jobs.len()).then(|| {
        let origin = origin_of(jobs).unwrap_or(0.0);
        (((origin + first_end) / HOUR).ceil() - 1.0) * HOUR - origin
    })
}

fn dump_note(jobs: &Jobs, start: f64, cut: usize) -> Note {
    let message = message!(
        "no job ends in the first {:.0} days, as in a dump that begins at a window, so it is taken from {} on, \
         which cuts {}; {} keeps it whole",
        (start - jobs.first_release()) / (24.0 * HOUR),
        shown(start, origin_of(jobs)),
        counted(cut, "job"),
        setting::from.to(jobs.first_release())
    );
    Note::new("dump-begins-at-window", message)
}

/// An `edge`, which the setting `name` gave, on the jobs' clock.
fn time_of(
    options: &ReadOptions,
    edge: Option<Moment>,
    name: Setting,
    jobs: &Jobs,
) -> Result<Option<f64>> {
    match (edge, origin_of(jobs)) {
        (None, _) => Ok(None),
        (Some(Moment::Seconds(time)), _) => Ok(Some(time)),
        // Whole microseconds keep a job that is released at the very date on its right side.
        (Some(Moment::Date(date)), Some(origin)) => {
            let date = options.zoned(date);
            Ok(Some(((date.unix_time() * 1e6).round() - (origin * 1e6).round()) / 1e6))
        }
        (Some(Moment::Date(_)), None) => Err(Options.because(message!(
            "{} is a date, but the trace has none; give seconds, or add {}",
            name,
            setting::trace_start.to("DATE")
        ))),
    }
}

fn no_jobs(jobs: &Jobs, options: &ReadOptions) -> ReadError {
    let has_dates =
        [options.from, options.to].iter().any(|edge| matches!(edge, Some(Moment::Date(_))));
    let origin = origin_of(jobs).filter(|_| has_dates);
    Empty.because(message!(
        "no jobs are in the window; the releases run from {} to {}, so change {}, {} or {}",
        shown(jobs.first_release(), origin),
        shown(jobs.last_release(), origin),
        setting::from,
        setting::to,
        setting::first
    ))
}
