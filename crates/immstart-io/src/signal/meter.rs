//! A meter's file as mean power over spans of time, whether it holds power, energy or a counter.

use std::str::FromStr;

use immstart_core::{ModelError, Problem, message};
use immstart_results::Reading;

use super::overlay::TimeBase;
use super::steps::Step;
use super::units::Scale;
use super::{Choices, Quantity, Series, SignalFile, SignalReader, TimeMark};
use crate::cell::measure::{JOULES, WATTS, unit_in};
use crate::error::ReadErrorKind::{Empty, Options, Value};
use crate::error::{Quoted, Result};
use crate::options::choose;
use crate::{Note, OptionError, ReadError, ReadOptions, Source, Zoning, setting};

const METER: Quantity = Quantity {
    name: "meter",
    column: setting::meter_column,
    unit: setting::meter_unit,
    times: setting::meter_times,
    filter: setting::meter_where,
    usual_units: ["W", "kW", "kWh"],
    unit_in: of_meters,
    words: &["power", "energy", "consumption", "meter", "reading", "usage"],
    may_be_negative: false,
};

/// A unit of power or of energy: `"kWh".parse()`.
#[derive(Debug, Clone, PartialEq)]
pub struct MeterUnit(Scale);

/// What a meter's energies are of: `"counter".parse()`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MeterKind {
    /// Each is that of its own interval.
    Intervals,
    /// Each is all that was used so far.
    Counter,
}

/// The readings of a meter, before they are set on the clock of some jobs.
#[derive(Debug, Clone, PartialEq)]
pub struct MeterFile(SignalFile);

fn of_meters(text: &str) -> Option<Scale> {
    let (unit, (times, over)) = unit_in(text, JOULES).or(unit_in(text, WATTS))?;
    // No fleet is metered in milliwatts, so `power_mw` is in doubt. A price or an intensity is no reading.
    let is_doubtful = ["mw", "mwh", "mj"].contains(&&*unit) || text.contains(&format!("/{unit}"));
    (!is_doubtful).then(|| Scale { times, over, words: format!("in {unit}") })
}

impl FromStr for MeterUnit {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        of_meters(name).map(Self).ok_or_else(|| {
            let name = Quoted(name);
            OptionError(format!(
                "{name} is not a unit of a meter; use W, kW, MW, J, kJ, MJ, Wh, kWh or MWh"
            ))
        })
    }
}

impl FromStr for MeterKind {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        choose(
            name,
            "a kind of meter",
            &[(&["intervals"], Self::Intervals), (&["counter"], Self::Counter)],
        )
    }
}

impl ReadOptions {
    /// Reads times with power or energy, as [`read_tariff`](Self::read_tariff) does prices.
    ///
    /// # Errors
    /// As that, and if there are not two readings.
    pub fn read_meter<'a>(&self, source: impl Into<Source<'a>>) -> Result<MeterFile, ReadError> {
        let choices = &Choices {
            column: self.meter_column.clone(),
            unit: self.meter_unit.clone().map(|unit| unit.0),
            mark: self.meter_times,
            filters: self.meter_where.clone(),
        };
        let reader = SignalReader { quantity: &METER, choices, options: self };
        source.into().read(|text| MeterFile::of(reader.read(text)?, self.meter_kind))
    }
}

impl MeterFile {
    fn of(series: Series, kind: Option<MeterKind>) -> Result<Self> {
        let Series { mut points, mark, clock, unit, notes: mut notices } = series;
        if clock == TimeBase::Trace && are_spreadsheet_days(&points) {
            let fault = "its times look like a spreadsheet's numbers for dates; save them as dates";
            return Err(Value.because(fault));
        }
        // Machines that are on never draw nothing, so a zero is an outage. Only a counter starts there.
        let known = points.iter().enumerate().filter_map(|(nth, &(time, value))| {
            Some((time, value.filter(|&value| value > 0.0 || nth == 0)?))
        });
        let known = Vec::from_iter(known);
        points.iter_mut().for_each(|point| point.1 = point.1.filter(|&value| value > 0.0));
        let is_energy = unit_in(&unit.words, JOULES).is_some();
        if !is_energy && kind == Some(MeterKind::Counter) {
            let fault = message!(
                "a counter holds energy, not power; give its unit with {}",
                setting::meter_unit
            );
            return Err(Options.because(fault));
        }
        let mut steps = intervals(&points, mark);
        if is_energy {
            let (words, other) = match kind.unwrap_or_else(|| kind_of(&known)) {
                MeterKind::Counter => {
                    steps = rises(&known);
                    ("a rising counter", "intervals")
                }
                MeterKind::Intervals => ("the energy of each interval", "counter"),
            };
            steps.iter_mut().for_each(|step| step.value /= step.to - step.from);
            let text = message!("it is {words} (else {})", setting::meter_kind.to(other));
            notices.push(Note::new("assumed", text));
        }
        if steps.is_empty() {
            return Err(Empty.because("it has no two readings above 0; give some days of them"));
        }
        Ok(Self(SignalFile { name: METER.name, steps, clock, notices }))
    }

    /// One for each choice that the reader made.
    pub fn notes(&self) -> &[Note] {
        &self.0.notices
    }

    /// The readings that lie mostly between the first release of `problem` and its horizon. Outside those, jobs may have run
    /// that the trace lacks. `zoning` is the trace's.
    ///
    /// # Errors
    /// If the two may be on different clocks, or share no time.
    pub fn readings_for(
        &self,
        problem: &Problem,
        zoning: Zoning,
    ) -> Result<Vec<Reading>, ModelError> {
        let (origin, steps) = (self.0.shared_origin(problem.jobs(), zoning)?, &self.0.steps);
        let (first, last) = (origin + problem.jobs().start(), origin + problem.horizon());
        let within =
            steps.iter().filter(|step| (first..=last).contains(&step.from.midpoint(step.to)));
        let reading = |step: &Step| Reading {
            from: step.from - origin,
            to: step.to - origin,
            watts: step.value,
        };
        let readings = Vec::from_iter(within.map(reading));
        if readings.is_empty() {
            let [start, end, first, last] = [steps[0].from, steps[steps.len() - 1].to, first, last]
                .map(|time| self.0.shown(time));
            let fault = format!(
                "the meter and the trace do not overlap: it covers {start} to {end}, and the releases run from {first} \
                 to {last}; give files of the same days"
            );
            return Err(ModelError::conflict(METER.name, fault));
        }
        Ok(readings)
    }
}

/// Days of this century, counted from 1900, several to a day.
fn are_spreadsheet_days(points: &[(f64, Option<f64>)]) -> bool {
    points
        .array_windows()
        .next()
        .is_some_and(|[a, b]| (36_526.0..73_051.0).contains(&a.0) && b.0 - a.0 < 1.0)
}

/// A counter rises, but for a reset to near nothing or a rare change of the meter.
fn kind_of(known: &[(f64, f64)]) -> MeterKind {
    let changes = || known.array_windows().map(|[a, b]| (b.1 - a.1, b.1));
    let rises = Vec::from_iter(changes().map(|change| change.0).filter(|&change| change > 0.0));
    let mean_rise = rises.iter().sum::<f64>() / rises.len() as f64;
    let falls = || changes().filter(|change| change.0 < 0.0);
    let odd_falls = falls().filter(|&(_, left)| left > 2.0 * mean_rise).count();
    if rises.len() > 2 + 20 * falls().count() && rises.len() > 100 * odd_falls {
        MeterKind::Counter
    } else {
        MeterKind::Intervals
    }
}

/// What a counter gained from each reading to the next, which holds across a gap too.
fn rises(known: &[(f64, f64)]) -> Vec<Step> {
    let steps = known.array_windows().map(|[a, b]| Step { from: a.0, to: b.0, value: b.1 - a.1 });
    steps.filter(|step| step.value >= 0.0).collect()
}

/// The span of each value. One before a gap lasts only as long as those around it do.
fn intervals(points: &[(f64, Option<f64>)], mark: TimeMark) -> Vec<Step> {
    const AROUND: usize = 8;
    let gaps = Vec::from_iter(points.array_windows().map(|[a, b]| b.0 - a.0));
    let length = |at: usize| {
        let mut near = gaps[at.saturating_sub(AROUND)..gaps.len().min(at + AROUND + 1)].to_vec();
        near.sort_by(f64::total_cmp);
        let usual = *near.get(near.len().saturating_sub(1) / 2)?;
        Some(gaps.get(at).copied().filter(|&gap| gap <= 1.5 * usual).unwrap_or(usual))
    };
    let step = |(at, &(time, value)): (usize, &(f64, Option<f64>))| {
        let (from, to) = match mark {
            TimeMark::Start => (time, time + length(at)?),
            TimeMark::End => (time - length(at.saturating_sub(1))?, time),
        };
        Some(Step { from, to, value: value? })
    };
    points.iter().enumerate().filter_map(step).collect()
}
