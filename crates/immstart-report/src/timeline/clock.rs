//! How the timeline tells the time, in its axis, its table and its tooltips. `assets/clock.js` does the same.

use immstart_core::Jobs;
use jiff::Timestamp;

use crate::chart::{Axis, Measure};
use crate::human;

const DAY: f64 = 86_400.0;

/// Traces of these lengths have days and times of day. Others have plain numbers, unless they have dates.
const CLOCKED: std::ops::Range<f64> = 300.0..1e10;

/// The seconds between two ticks, up to a day. Past that they are round numbers of days.
const STEPS: [u32; 17] =
    [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];

#[derive(serde::Serialize)]
pub(crate) struct Clock {
    pub name: &'static str,
    /// What the clock reads at the left edge: a Unix time, or 0. Without one, times are plain numbers.
    start: Option<f64>,
    is_dated: bool,
    span: f64,
    steps: [u32; 17],
}

impl Clock {
    /// The clock for `span` seconds from `origin`, which is a time of `jobs`.
    pub(crate) fn new(jobs: &Jobs, origin: f64, span: f64) -> Self {
        let has_date = |start: &f64| span >= 1.0 && *start >= 0.0 && start + span < 1e11;
        let date = jobs.origin().map(|zero| zero + origin).filter(has_date);
        let name = match date {
            Some(_) => "Time in UTC",
            None if origin == 0.0 => "Time",
            None => "Time since the first release",
        };
        let start = date.or(CLOCKED.contains(&span).then_some(0.0));
        Self { name, start, is_dated: date.is_some(), span, steps: STEPS }
    }

    /// "2020-03-01 04:05:06.5", "12 d 04:05:06.5" or "6.5 s", for this `time` from the left edge.
    pub(super) fn instant(&self, time: f64) -> String {
        let Some(start) = self.start else {
            let (size, symbol) = human::unit_for(self.span, human::SECONDS);
            return format!("{} {symbol}", human::significant(time / size, 8));
        };
        let (day, time_of_day) = self.read(start + time);
        if self.is_dated || self.span >= DAY { format!("{day} {time_of_day}") } else { time_of_day }
    }

    /// The day and the time of day, to the microsecond.
    fn read(&self, reading: f64) -> (String, String) {
        let stamp = Timestamp::from_microsecond((reading * 1e6).round() as i64).unwrap_or_default();
        let day = if self.is_dated {
            stamp.strftime("%F").to_string()
        } else {
            format!("{} d", stamp.as_second() / DAY as i64)
        };
        (day, stamp.strftime("%T%.f").to_string())
    }

    pub(crate) fn axis(&self) -> Axis {
        let Some(start) = self.start else {
            return Axis::between(&Measure::new(self.name, human::SECONDS), 0.0, self.span);
        };
        let least = self.span / 6.0;
        let step = STEPS.map(f64::from).into_iter().find(|&step| step >= least);
        let step = step.unwrap_or_else(|| DAY * Axis::round_step((least / DAY).max(1.0)));
        let readings = (0..).map(|nth| ((start / step).ceil() + f64::from(nth)) * step);
        let tick = |reading: f64| {
            let (day, time_of_day) = self.read(reading);
            let label = match step {
                _ if reading % DAY == 0.0 && (self.is_dated || self.span >= DAY) => day,
                60.0.. => time_of_day[..5].into(),
                _ => time_of_day,
            };
            (reading - start, label)
        };
        let from = Some(start)
            .filter(|&start| start > 0.0)
            .map(|_| format!(", from {}", self.instant(0.0)));
        let mut axis =
            Axis::bare(format!("{}{}", self.name, from.unwrap_or_default()), 0.0, self.span);
        axis.ticks =
            readings.take_while(|reading| reading - start <= self.span).map(tick).collect();
        axis
    }
}

#[cfg(test)]
mod tests {
    use immstart_core::Job;
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case::short(None, 40.0, "6.5 s | Time (s): 0 10 20 30 40")]
    #[case::hours(None, 9000.0, "00:00:06.5 | Time: 00:00 00:30 01:00 01:30 02:00 02:30")]
    #[case::days(None, 2.0 * DAY, "0 d 00:00:06.5 | Time: 0 d 12:00 1 d 12:00 2 d")]
    #[case::dated(
        Some(1_583_020_000.0),
        2000.0,
        "2020-02-29 23:46:46.5 | Time in UTC, from 2020-02-29 23:46:40: 23:50 2020-03-01 00:10 00:20"
    )]
    fn instants_and_ticks(#[case] origin: Option<f64>, #[case] span: f64, #[case] expected: &str) {
        let clock =
            Clock::new(&Jobs::new([Job::new(0.0, 1.0)]).unwrap().with_origin(origin), 0.0, span);
        let Axis { title, ticks, .. } = clock.axis();
        let labels: Vec<_> = ticks.into_iter().map(|tick| tick.1).collect();
        assert_eq!(format!("{} | {title}: {}", clock.instant(6.5), labels.join(" ")), expected);
    }
}
