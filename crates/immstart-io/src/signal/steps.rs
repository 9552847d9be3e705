//! From a signal's rows to the spans for which its values are known.

use crate::setting;
use std::collections::HashSet;

use immstart_core::message;

use super::TimeMark;
use super::overlay::TimeBase;
use super::times::Times;
use super::values::ValueColumn;
use crate::cell::Stamp;
use crate::error::ReadErrorKind::{Ambiguous, Value};
use crate::error::Result;

pub(super) const HOUR: f64 = 3600.0;

/// A row of the file.
pub(super) struct SignalRow {
    pub time: Stamp,
    pub value: Option<f64>,
    pub labels: String,
    pub line: u64,
}

/// A value, and when it is known to hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Step {
    pub from: f64,
    pub to: f64,
    pub value: f64,
}

/// The times of `entries` in seconds, rising and each once, with their values.
pub(super) fn in_order(
    mut entries: Vec<SignalRow>,
    times: &Times<'_>,
    values: &ValueColumn<'_>,
) -> Result<Vec<(f64, Option<f64>)>> {
    // Of an hour that comes twice, the file's own order tells which is the earlier.
    if entries.first().map(|it| it.time.nanoseconds) > entries.last().map(|it| it.time.nanoseconds)
    {
        entries.reverse();
    }
    let is_mixed = |[a, b]: &&[SignalRow; 2]| a.time.offset.is_some() != b.time.offset.is_some();
    if let (Some([_, odd]), None) = (entries.array_windows().find(is_mixed), &times.zone) {
        let fault = message!(
            "only some of the times have a zone; give that of the others with {}",
            setting::signal_zone
        );
        return Err(Ambiguous.because(fault).at_line(odd.line));
    }
    let zone = times.zone.clone().unwrap_or_default();
    let (mut placed, mut seen) = (Vec::new(), HashSet::new());
    for entry in entries {
        let mut instants = zone.instants(entry.time);
        if times.mark == TimeMark::End {
            // An interval that ends as the clocks change may be named by the old clock.
            let before = Stamp { nanoseconds: entry.time.nanoseconds - 1, ..entry.time };
            instants.splice(..0, zone.instants(before).into_iter().map(|instant| instant + 1));
        }
        match instants.iter().find(|&&instant| seen.insert(instant)).or(instants.last()) {
            Some(&time) => placed
                .push(((time / 1_000_000_000) as f64 + (time % 1_000_000_000) as f64 / 1e9, entry)),
            None if entry.value.is_none() => {}
            None => {
                return Err(Value
                    .because(zone.skips_a_time(setting::signal_zone))
                    .at_line(entry.line));
            }
        }
    }
    placed.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.value.is_some().cmp(&a.1.value.is_some())));
    let clashes = |[a, b]: &&[(f64, SignalRow); 2]| {
        a.0 == b.0 && b.1.value.is_some() && a.1.value != b.1.value
    };
    if let Some([(_, a), (_, b)]) = placed.array_windows().find(clashes) {
        let choice = values.choice_between(&a.labels, &b.labels);
        // Several series repeat most times, and summer time only a few.
        let is_rare = 4 * (placed.len() - seen.len()) < placed.len();
        let may_be_summer_time =
            times.clock() == TimeBase::Unzoned && (is_rare || choice.is_none());
        let mut remedy = choice.unwrap_or_else(|| "keep one row for each time".into());
        if may_be_summer_time {
            let zone = setting::signal_zone.to("ZONE");
            remedy =
                message!("if summer time repeats the hour, add {}; otherwise {}", zone, remedy);
        }
        let fault =
            message!("this time has another value on line {}; {}", a.line.min(b.line), remedy);
        return Err(Ambiguous.because(fault).at_line(a.line.max(b.line)));
    }
    placed.dedup_by_key(|point| point.0);
    Ok(placed.into_iter().map(|(time, entry)| (time, entry.value)).collect())
}

/// The steps that have a value. Each reaches to the next of the `points`, or back to the one before, but across no hole.
pub(super) fn of(points: &[(f64, Option<f64>)], mark: TimeMark) -> Vec<Step> {
    let gaps: Vec<f64> = points.array_windows().map(|[a, b]| b.0 - a.0).collect();
    let mut sorted = gaps.clone();
    sorted.sort_by(f64::total_cmp);
    let usual = sorted.get(gaps.len().saturating_sub(1) * 2 / 3).copied().unwrap_or(HOUR);
    // A market has a value for every hour, where a contract's day and night are of any length.
    let longest = if usual <= HOUR { 1.5 * HOUR } else { 24.0 * usual };
    let length = |gap: &f64| if *gap > longest { usual } else { *gap };
    let last = gaps.iter().map(length).reduce(f64::max).unwrap_or(f64::INFINITY);
    let step = |(at, &(time, value)): (usize, &(f64, Option<f64>))| {
        let (from, to) = match mark {
            TimeMark::Start => (time, time + gaps.get(at).map_or(last, length)),
            TimeMark::End => (time - gaps.get(at.saturating_sub(1)).map_or(usual, length), time),
        };
        Some(Step { from, to, value: value? })
    };
    points.iter().enumerate().filter_map(step).collect()
}
