//! One job's QoS, energy and limits, with the objective's defaults applied.

use super::Profile;
use crate::model::qos::QosShape;
use crate::{CustomCost, Pool, PowerLaw, PowerModel, Problem, Signal};

/// One job within a [`Problem`], as functions of its duration. All times but the release count from the release.
#[derive(Debug, Clone, Copy)]
pub struct Terms<'a> {
    /// When it starts.
    pub release: f64,
    /// Its duration at speed 1.
    pub work: f64,
    /// The [units](crate::Pool) that it holds.
    pub units: usize,
    /// The time until it is late, which a latency target overrides; infinite without either.
    pub due: f64,
    /// The time until its deadline, or a `p100` target; infinite without either.
    pub deadline: f64,
    /// Its duration at top speed; 0, which is itself too short, without a ceiling.
    pub shortest: f64,
    /// The longest duration that its deadline and the speed floor allow.
    pub longest: f64,
    /// The fee for rejecting it; infinite if it must run.
    pub reject_fee: f64,
    /// Its weighted QoS; all zero if a closure replaces it.
    pub shape: QosShape,
    /// Its own cost functions.
    pub custom: Option<&'a CustomCost>,
    power: &'a PowerModel,
    signal: Option<&'a Signal>,
    /// Its own, times the machines that it holds and the meter's scale.
    power_factor: f64,
    weight: f64,
}

impl Problem {
    /// What makes job `index` draw these `watts` at the reference level of the pool in which it was recorded. It has the
    /// same power factor in any other. A model that draws nothing there has no such factor.
    fn factor_for(&self, index: usize, watts: f64) -> f64 {
        let at_reference = |power: &PowerModel| power.watts(power.reference_speed());
        let machines =
            |pool: &Pool| pool.units_for(self.jobs().width(index)) as f64 * pool.unit_share();
        let modelled =
            match self.seating.home(self.jobs(), index).and_then(|it| it.elsewhere.as_ref()) {
                Some(home) => {
                    let table =
                        home.power().classes().find(|it| Some(it.0) == self.jobs().class(index));
                    at_reference(table.map_or(home.power(), |it| it.1)) * machines(home)
                        / machines(self.pool())
                }
                None => at_reference(self.power_for(index)),
            };
        self.meter().scale * if modelled > 0.0 { watts / modelled } else { 1.0 }
    }

    /// The terms of job `index`.
    ///
    /// # Panics
    /// If there is no such job.
    #[inline(always)]
    pub fn terms(&self, index: usize) -> Terms<'_> {
        let (columns, objective, power) =
            (self.jobs().columns(), self.objective(), self.power_for(index));
        let (release, work) = (columns.release[index], columns.work[index]);
        let (width, units) = (self.jobs().width(index), self.units_of(index));
        let share = units as f64 * self.pool().unit_share() * self.meter().scale;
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
        let mut terms = Terms {
            release,
            work,
            units,
            due,
            deadline,
            shortest: work / power.max_speed(),
            longest: deadline.min(work / power.min_speed()),
            reject_fee: columns
                .reject_fee
                .get(index)
                .unwrap_or_else(|| objective.fee(width as f64 * work)),
            power_factor: match columns.watts.get(index) {
                Some(watts) => self.factor_for(index, watts),
                None => share * columns.power_factor.get(index).unwrap_or(1.0),
            },
            shape: kind.shape(release, work, weight, due),
            custom,
            power,
            signal: self.meter().signal.as_ref(),
            weight,
        };
        if let Some(service) = self.service() {
            let scope = service.scope(self.jobs(), index);
            terms.deadline = deadline.min(service.longest(&scope.deadlines, work));
            terms.longest = terms.longest.min(terms.deadline);
            terms.due = scope.latency.map_or(due, |nth| service.longest(&[nth], work));
            terms.reject_fee = if scope.rejections.is_empty() { f64::INFINITY } else { 0.0 };
        }
        terms
    }

    /// The speed of job `index` if it takes `duration`. Slots that slow each other may take it below the slowest level.
    pub fn mean_speed(&self, index: usize, duration: f64) -> f64 {
        let terms = self.terms(index);
        let speed = terms.profile().speed(duration);
        if self.pool().slot_slowdown() > 0.0 { speed.min(terms.work / duration) } else { speed }
    }

    /// The law that all jobs follow, each at its own power factor, if [closed forms](Profile::as_power_law) apply to
    /// every one.
    pub fn as_power_law(&self) -> Option<&PowerLaw> {
        self.pool().power().law().filter(|_| !self.jobs().has_custom_costs())
    }

    /// Whether jobs choose among levels, and not from a range of speeds.
    #[inline]
    pub fn has_levels(&self) -> bool {
        self.pool().power().law().is_none() && !self.pool().power().mixes_levels()
    }
}

impl<'a> Terms<'a> {
    /// How its speed, duration and energy relate.
    #[inline(always)]
    pub fn profile(&self) -> Profile<'a> {
        Profile {
            release: self.release,
            signal: self.signal,
            work: self.work,
            factor: self.power_factor,
            power: self.power,
            custom: self.custom,
        }
    }

    /// These terms, if they have no closures and no signal, in a form from which the compiler can tell. A loop over
    /// levels that may call either keeps its values in memory, and takes twice as long.
    #[inline(always)]
    pub fn as_plain(&self) -> Option<Self> {
        let is_plain = self.custom.is_none() && self.signal.is_none();
        is_plain.then_some(Self { custom: None, signal: None, ..*self })
    }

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

    /// That QoS without the part that no duration changes.
    #[inline(always)]
    pub(crate) fn qos_above_base(&self, duration: f64) -> f64 {
        self.shape.above_base(duration) + self.custom_qos(duration)
    }

    /// The part of its QoS that its own closure gives.
    #[inline(always)]
    pub fn custom_qos(&self, duration: f64) -> f64 {
        self.custom
            .and_then(|cost| cost.qos.as_ref())
            .map_or(0.0, |qos| self.weight * qos(duration))
    }

    /// The energy that it uses while it runs for `duration`. An infinite duration gives the limit.
    #[inline(always)]
    pub fn energy(&self, duration: f64) -> f64 {
        self.profile().energy(duration)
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
