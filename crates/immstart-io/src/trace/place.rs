//! Where in the calendar a trace lies.

use immstart_core::{Instance, Jobs, message};

use crate::error::ReadErrorKind::Options;
use crate::error::Result;
use crate::{Date, ReadOptions, Zone, Zoning, setting};

impl ReadOptions {
    /// Moves `instance` to the start or the zone that is given, and says whether its dates then rest on a known zone.
    ///
    /// # Errors
    /// If that would move its own signals, or the zone's clocks change between its releases.
    pub fn place(&self, instance: &mut Instance) -> Result<Zoning> {
        let start = match (self.trace_start, &self.trace_zone) {
            (Some(date), _) => self.zoned(date),
            (None, Some(zone)) if instance.unzoned => start_in(zone, &instance.jobs)?,
            _ if instance.unzoned => return Ok(Zoning::Unzoned),
            _ => return Ok(Zoning::Zoned),
        };
        (instance.jobs, instance.unzoned) = (moved_to(start, instance)?, false);
        Ok(start.zoning())
    }
}

/// The first release of `jobs`, whose dates were those of `zone`.
fn start_in(zone: &Zone, jobs: &Jobs) -> Result<Date> {
    let origin = jobs.origin().unwrap_or(0.0);
    let zoned =
        |release: f64| Some(Date::of_unix_time(origin + release)?.without_zone().in_zone(zone));
    let shift =
        |release: f64| zoned(release).map(|date| (date.unix_time() - origin - release).round());
    let first = shift(jobs.first_release());
    let is_even = jobs.releases().iter().all(|&release| shift(release) == first);
    zoned(jobs.first_release()).filter(|_| is_even).ok_or_else(|| {
        Options.because(message!(
            "its dates were saved with no zone, and this one changes its clocks between them; read the log again with {}",
            setting::trace_zone
        ))
    })
}

/// The jobs of `instance` with their first release at `start`.
fn moved_to(start: Date, instance: &Instance) -> Result<Jobs> {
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
            "it holds signals for its own dates, which {} would move along; drop that, or start from the trace", setting::trace_start
        )));
    }
    Ok(jobs)
}
