//! One job's QoS, energy and limits, with the objective's defaults applied.

use crate::model::qos::QosShape;
use crate::{CustomCost, PowerModel, Problem};

/// One job within a [`Problem`], as functions of its duration. All times but the release count from the release.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Terms<'a> {
    /// When it starts.
    pub release: f64,
    /// Its duration at speed 1.
    pub work: f64,
    /// The time until it is late; infinite without a due date.
    pub due: f64,
    /// The time until its deadline; infinite without one.
    pub deadline: f64,
    /// Its duration at top speed; 0, which is itself too short, without a ceiling.
    pub shortest: f64,
    /// The longest duration that its deadline and the speed floor allow.
    pub longest: f64,
    /// The fee for rejecting it; infinite if it must run.
    pub reject_fee: f64,
    /// The factor on its power.
    pub power_factor: f64,
    /// Its weighted QoS; all zero if a closure replaces it.
    pub shape: QosShape,
    /// Its own cost functions.
    pub custom: Option<&'a CustomCost>,
    /// The machines' power model.
    pub power: &'a PowerModel,
    weight: f64,
}

#[doc(hidden)]
impl Problem {
    /// The terms of job `index`.
    ///
    /// # Panics
    /// If there is no such job.
    #[inline(always)]
    pub fn terms(&self, index: usize) -> Terms<'_> {
        let (columns, objective, power) =
            (self.jobs().columns(), self.objective(), self.fleet().power_of(0));
        let (release, work) = (columns.release[index], columns.work[index]);
        let weight = columns.weight.get(index).unwrap_or(1.0);
        let due =
            columns.due.get(index).map_or_else(|| objective.due_window(work), |due| due - release);
        let deadline = columns
            .deadline
            .get(index)
            .map_or_else(|| objective.deadline_window(work), |at| at - release);
        let deadline = objective.finish_by().map_or(deadline, |time| deadline.min(time - release));
        let custom = columns.custom_cost.get(index).and_then(Option::as_deref);
        let kind = match custom {
            Some(CustomCost { qos: Some(_), .. }) => crate::Qos::None,
            _ => columns.qos.get(index).copied().flatten().unwrap_or(objective.qos()),
        };
        Terms {
            release,
            work,
            due,
            deadline,
            shortest: work / power.max_speed(),
            longest: deadline.min(work / power.min_speed()),
            reject_fee: columns
                .reject_fee
                .get(index)
                .or(objective.reject_fee())
                .unwrap_or(f64::INFINITY),
            power_factor: columns.power_factor.get(index).unwrap_or(1.0),
            shape: kind.shape(release, work, weight, due),
            custom,
            power,
            weight,
        }
    }
}

impl Terms<'_> {
    /// Whether some duration is within its limits.
    #[inline]
    pub fn can_run(&self) -> bool {
        self.longest > 0.0 && self.shortest <= self.longest
    }

    /// Its QoS if it takes `duration`.
    #[inline]
    pub fn qos(&self, duration: f64) -> f64 {
        self.shape.base + self.shape.above_base(duration) + self.custom_qos(duration)
    }

    #[inline]
    pub(super) fn custom_qos(&self, duration: f64) -> f64 {
        self.custom
            .and_then(|cost| cost.qos.as_ref())
            .map_or(0.0, |qos| self.weight * qos(duration))
    }

    /// The energy that it uses while it runs for `duration`. An infinite duration gives the limit.
    #[inline]
    pub fn energy(&self, duration: f64) -> f64 {
        let speed = self.work / duration;
        let energy = match (self.custom.and_then(|cost| cost.power.as_ref()), self.power.law()) {
            (Some(power), _) => duration * power(speed),
            (None, Some(law)) => {
                law.static_power * duration.min(f64::MAX)
                    + law.dynamic_power * self.work * law.effort(speed)
            }
            (None, None) => {
                let level = self.power.level_for(self.work, duration);
                duration * level.map_or_else(|| self.power.watts(speed), |level| level.watts)
            }
        };
        self.power_factor * energy
    }

    /// Its speed if it takes `duration`, with rounding kept from crossing a limit or missing a level.
    pub fn speed(&self, duration: f64) -> f64 {
        let within_limits =
            || (self.work / duration).clamp(self.power.min_speed(), self.power.max_speed());
        self.power.level_for(self.work, duration).map_or_else(within_limits, |level| level.speed)
    }

    /// The longest duration at which its part in a maximum objective is at most `cap`.
    #[inline]
    pub fn longest_under(&self, cap: f64) -> f64 {
        let base = self.shape.base;
        if !(cap - base).is_finite() {
            return cap - base;
        }
        // The sum rounds, so a duration a little above the difference can still meet the cap. The estimate
        // rounds too, so the search starts above it.
        let mut longest = ((cap - base) + (cap.next_up() - cap) / 2.0).next_up();
        while base + longest > cap {
            longest = longest.next_down();
        }
        longest
    }
}
