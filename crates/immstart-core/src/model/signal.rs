//! A quantity that changes in steps over time: a tariff, or the carbon in a kWh.

use std::sync::Arc;

use immstart_opt1d::Sum;
use serde::{Deserialize, Serialize};

use super::range::{finite, require};
use crate::ModelError;

/// Values that each hold from their time until the next; the last holds on. Times are on the jobs' clock. Cloning
/// copies none.
///
/// ```
/// use immstart_core::Signal;
///
/// let tariff = Signal::new([(0.0, 0.10), (3600.0, 0.30)])?;
/// assert_eq!((tariff.at(3599.0), tariff.at(1e9)), (0.10, 0.30));
/// assert!((tariff.mean(1800.0, 5400.0) - 0.20).abs() < 1e-15);
/// # Ok::<(), immstart_core::ModelError>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Vec<(f64, f64)>", into = "Vec<(f64, f64)>")]
pub struct Signal(Arc<Steps>);

#[derive(Debug)]
struct Steps {
    steps: Vec<Step>,
    /// For each of as many equal parts of the time from the first step to the last, a step that is no later.
    guesses: Vec<u32>,
    parts_per_second: f64,
}

#[derive(Debug, Clone, Copy)]
struct Step {
    time: f64,
    /// The time of the next; infinite for the last.
    until: f64,
    value: f64,
    /// The integral from the first step until this one.
    before: Sum,
}

impl Signal {
    /// The most steps that a signal may have.
    pub const LIMIT: usize = 10_000_000;

    /// The signal with these (time, value) pairs.
    ///
    /// # Errors
    /// If there are none or too many, a number is not finite, or the times do not rise.
    pub fn new(pairs: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, ModelError> {
        let mut steps: Vec<Step> = Vec::new();
        let push = |(time, value)| {
            finite("a signal's time", time).and(finite("a signal's value", value))?;
            let mut before = Sum::default();
            if let Some(last) = steps.last_mut() {
                let allowed = || format!("after the one before, {}", last.time);
                require(time > last.time, "a signal's time", time, allowed)?;
                (last.until, before) = (time, last.before);
                before.add(last.value * (time - last.time));
            }
            steps.push(Step { time, until: f64::INFINITY, value, before });
            Ok(())
        };
        pairs.into_iter().take(Self::LIMIT + 1).try_for_each(push)?;
        let (count, allowed) = (steps.len(), || format!("from 1 to {}", Self::LIMIT));
        require(
            (1..=Self::LIMIT).contains(&count),
            "the number of a signal's steps",
            count as f64,
            allowed,
        )?;

        let parts_per_second = count as f64 / (steps[count - 1].time - steps[0].time);
        let mut signal = Steps { steps, guesses: Vec::new(), parts_per_second };
        let parts: Vec<usize> = signal.steps.iter().map(|step| signal.part_of(step.time)).collect();
        let last_before = |part| parts.partition_point(|&own| own < part).saturating_sub(1) as u32;
        signal.guesses = (0..=count + 1).map(last_before).collect();
        Ok(Self(Arc::new(signal)))
    }

    /// The signal that is always `value`.
    ///
    /// # Errors
    /// If that is not finite.
    pub fn constant(value: f64) -> Result<Self, ModelError> {
        Self::new([(0.0, value)])
    }

    /// Its (time, value) pairs.
    pub fn steps(
        &self,
    ) -> impl DoubleEndedIterator<Item = (f64, f64)> + ExactSizeIterator + Clone + '_ {
        self.0.steps.iter().map(|step| (step.time, step.value))
    }

    /// Its value, if that never changes.
    pub fn as_constant(&self) -> Option<f64> {
        let first = self.0.steps[0].value;
        self.steps().all(|(_, value)| value == first).then_some(first)
    }

    /// Its value at `time`; before the first step, that step's.
    pub fn at(&self, time: f64) -> f64 {
        self.0.steps[self.0.position(time)].value
    }

    /// Its mean between two times, or its value if they are one.
    pub fn mean(&self, from: f64, to: f64) -> f64 {
        if to > from { self.integral(from, to - from) / (to - from) } else { self.at(from) }
    }

    /// Its integral over `duration` from `start`. Within a step, that does not round with the size of `start`.
    #[inline]
    pub fn integral(&self, start: f64, duration: f64) -> f64 {
        let (steps, position) = (&self.0.steps, self.0.position(start));
        let first = &steps[position];
        if duration <= first.until - start {
            return first.value * duration;
        }
        let last = &steps[self.0.position(start + duration).max(position + 1)];
        first.value * (first.until - start)
            + last.before.since(steps[position + 1].before)
            + last.value * (duration - (last.time - start))
    }

    /// The steps that hold at any time from `from` to `to`.
    #[must_use]
    pub fn between(&self, from: f64, to: f64) -> Self {
        let kept = self.0.position(from)..=self.0.position(to.max(from));
        Self::new(self.0.steps[kept].iter().map(|step| (step.time, step.value)))
            .expect("a part is valid")
    }

    /// The signal with its negative values raised to 0.
    pub(crate) fn without_negatives(&self) -> Self {
        Self::new(self.steps().map(|(time, value)| (time, value.max(0.0)))).expect("0 is valid")
    }
}

impl Steps {
    #[inline]
    fn part_of(&self, time: f64) -> usize {
        (((time - self.steps[0].time) * self.parts_per_second) as usize).min(self.steps.len())
    }

    /// The position of the step that holds at `time`. For even steps this takes no search.
    #[inline]
    fn position(&self, time: f64) -> usize {
        let part = self.part_of(time);
        let [first, last] = [part, part + 1].map(|part| self.guesses[part] as usize);
        first + self.steps[first..last].partition_point(|step| step.until <= time)
    }
}

impl PartialEq for Signal {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.steps().eq(other.steps())
    }
}

impl TryFrom<Vec<(f64, f64)>> for Signal {
    type Error = ModelError;

    fn try_from(pairs: Vec<(f64, f64)>) -> Result<Self, ModelError> {
        Self::new(pairs)
    }
}

impl From<Signal> for Vec<(f64, f64)> {
    fn from(signal: Signal) -> Self {
        signal.steps().collect()
    }
}
