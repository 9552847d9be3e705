//! Lays a signal over some jobs, if its clock is theirs and it covers them.

use crate::Note;
use crate::setting;
use immstart_core::{Jobs, Message, ModelError, Signal, message};

use super::steps::{HOUR, Step};
use crate::Zoning;
use crate::calendar::{origin_of, shown};

/// The share of the jobs' time that may lie where a signal has no value.
const MOST_UNCOVERED: f64 = 0.1;

/// What a signal's times count on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum TimeBase {
    /// Plain numbers, as the trace's are.
    Trace,
    /// Dates with no zone, held as if they were in UTC.
    Unzoned,
    Utc,
    /// Dates in another zone, held in UTC.
    Local,
}

/// The values in a file of prices or of carbon, for a kWh, before they are set on the clock of some jobs.
#[derive(Debug, Clone, PartialEq)]
pub struct SignalFile {
    pub(super) name: &'static str,
    /// Rising, and at least one.
    pub(super) steps: Vec<Step>,
    pub(super) clock: TimeBase,
    pub(super) notices: Vec<Note>,
}

impl SignalFile {
    /// One for each choice that the reader made, and one if it has no value for a part of the time of `jobs`.
    pub fn notes_for(&self, jobs: &Jobs) -> Vec<Note> {
        let uncovered = self.origin(jobs).and_then(|origin| self.uncovered(jobs, origin));
        let uncovered = uncovered.map(|(_, words)| {
            Note::new("signal-values-missing", message!("{}; the one before holds on there", words))
        });
        self.notices.iter().cloned().chain(uncovered).collect()
    }

    /// The signal on the clock of `jobs`, from their first release on. `zoning` is their trace's.
    ///
    /// # Errors
    /// If it has dates and the jobs have none, only one of the two has a zone, it does not cover the releases, or it
    /// has no value for over a tenth of the jobs' time.
    pub fn signal_for(&self, jobs: &Jobs, zoning: Zoning) -> Result<Signal, ModelError> {
        let (name, origin) = (self.name, self.shared_origin(jobs, zoning)?);
        let refuse = |fault: Message| Err(ModelError::conflict(self.name, fault));
        let (start, end) = (self.steps[0].from, self.steps[self.steps.len() - 1].to);
        let moved = setting::trace_start.to(self.shown(start));
        let (from, to) = (setting::from, setting::to);
        let fuller = message!("give a fuller file, or cut the trace with {} and {}", from, to);
        let remedy = match self.clock {
            TimeBase::Trace => message!(
                "{}. Its times are plain numbers, and so count on the trace's clock; for dates, save them as such",
                fuller
            ),
            _ => message!("{}, or move the trace, as with {}", fuller, moved),
        };
        let (first, last) = (jobs.start(), jobs.last_release());
        if start - origin > first || end - origin < last {
            let [start, end, first, last] =
                [start, end, origin + first, origin + last].map(|time| self.shown(time));
            return refuse(message!(
                "{} covers {start} to {end}, but the releases run from {first} to {last}; {}",
                name,
                remedy
            ));
        }
        if let Some((_, words)) = self.uncovered(jobs, origin).filter(|it| it.0 > MOST_UNCOVERED) {
            return refuse(message!("{}; {}", words, fuller));
        }
        let steps = self.steps.iter().map(|step| (step.from - origin, step.value));
        Ok(Signal::new(steps)?.between(first, f64::INFINITY))
    }

    /// Its [`origin`](Self::origin), if it and `jobs` are surely on one clock.
    pub(super) fn shared_origin(&self, jobs: &Jobs, zoning: Zoning) -> Result<f64, ModelError> {
        let name = self.name;
        let refuse = |fault: Message| Err(ModelError::conflict(self.name, fault));
        let moved = setting::trace_start.to(self.shown(self.steps[0].from));
        let Some(origin) = self.origin(jobs) else {
            return refuse(message!(
                "{} has dates, and the trace has none; say when its first release happens, as with {}",
                name,
                moved
            ));
        };
        match (self.clock, zoning) {
            (TimeBase::Unzoned, Zoning::Zoned) => {
                return refuse(message!(
                    "the times of {} name no zone, and the trace's do; give theirs, as with {} or {}",
                    name,
                    setting::signal_zone.to("UTC"),
                    setting::signal_zone.to("Europe/Paris")
                ));
            }
            (TimeBase::Utc | TimeBase::Local, Zoning::Unzoned)
            | (TimeBase::Local, Zoning::UnzonedStart) => {
                return refuse(message!(
                    "the trace's dates name no zone, and those of {} have one; give the trace's, as with {} or {}",
                    name,
                    setting::trace_zone.to("UTC"),
                    setting::trace_zone.to("Europe/Paris")
                ));
            }
            _ => {}
        }
        Ok(origin)
    }

    /// Its own time at the jobs' time 0.
    fn origin(&self, jobs: &Jobs) -> Option<f64> {
        if self.clock == TimeBase::Trace { Some(0.0) } else { origin_of(jobs) }
    }

    pub(super) fn shown(&self, time: f64) -> String {
        let text = shown(time, (self.clock != TimeBase::Trace).then_some(0.0));
        if self.clock == TimeBase::Unzoned { text.replace('Z', "") } else { text }
    }

    /// The share of the jobs' time that lies past its end or in holes of over an hour, if any does, and that in words.
    fn uncovered(&self, jobs: &Jobs, origin: f64) -> Option<(f64, Message)> {
        let next_starts = self.steps.iter().skip(1).map(|next| next.from).chain([f64::INFINITY]);
        let holes = self.steps.iter().zip(next_starts).filter(|(step, next)| next - step.to > HOUR);
        let holes: Vec<_> = holes.map(|(step, next)| (step.to - origin, next - origin)).collect();
        let met = |from: f64, to: f64| {
            let later = &holes[holes.partition_point(|hole| hole.1 <= from)..];
            later.iter().take_while(move |hole| hole.0 < to)
        };
        let within = |from: f64, to: f64| {
            met(from, to).map(|hole| hole.1.min(to) - hole.0.max(from)).sum::<f64>()
        };
        let (mut missed, mut all, mut last_end) = (0.0, 0.0, f64::MIN);
        for (job, (&release, &work)) in jobs.releases().iter().zip(jobs.works()).enumerate() {
            missed += jobs.width(job) as f64 * within(release, release + work);
            all += jobs.width(job) as f64 * work;
            last_end = last_end.max(release + work);
        }
        // Idle machines draw power until the last release.
        let (first, last) = (jobs.start(), jobs.last_release());
        let share = (missed / all).max(within(first, last) / (last - first));
        let from = self.shown(origin + met(first, last_end).next()?.0);
        let percent = format!("{:.1}", 100.0 * share);
        let name = self.name;
        Some((
            share,
            message!("{} has no value for {percent}% of the trace's time, first from {from}", name),
        ))
    }
}
