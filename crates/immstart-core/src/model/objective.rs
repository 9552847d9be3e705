//! What is minimised, and the terms that jobs get when they bring none.

use crate::setting;
use serde::{Deserialize, Serialize};

use super::range::{finite, if_given, not_negative, require};
use crate::{Criterion, ModelError, Qos};

/// A limit on one criterion, under which the other is minimised.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Budget {
    /// Least energy with QoS plus rejection fees at most this.
    MaxQos(f64),
    /// Least QoS plus rejection fees with energy at most this.
    MaxEnergy(f64),
}

impl Budget {
    /// Itself, if its limit is a number that a user may give. A search's own budgets can be of any size.
    ///
    /// # Errors
    /// If the limit's size is past 1e100.
    pub fn checked(self) -> Result<Self, ModelError> {
        finite("budget", self.limit()).map(|()| self)
    }

    /// The criterion that it limits.
    pub fn limited(self) -> Criterion {
        match self {
            Self::MaxQos(_) => Criterion::Qos,
            Self::MaxEnergy(_) => Criterion::Energy,
        }
    }

    /// The limit itself.
    pub fn limit(self) -> f64 {
        match self {
            Self::MaxQos(limit) | Self::MaxEnergy(limit) => limit,
        }
    }
}

/// What to minimise: QoS + energy weight · energy + rejection fees, or one criterion under a [`Budget`].
///
/// The default is total flow time plus energy. Values are checked when it joins a [`Problem`](crate::Problem).
///
/// ```
/// use immstart_core::{Budget, Objective, Qos};
///
/// // The least energy with at most 5 jobs that take over twice their recorded time.
/// let objective = Objective::default().with_qos(Qos::LateJobs).with_due_factor(2.0).with_budget(Budget::MaxQos(5.0));
/// assert_eq!(objective.budget().map(Budget::limit), Some(5.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Objective {
    qos: Qos,
    energy_weight: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    budget: Option<Budget>,
    #[serde(skip_serializing_if = "Option::is_none")]
    due_after: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    due_factor: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline_after: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline_factor: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finish_by: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reject_fee: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reject_fee_factor: Option<f64>,
}

impl Default for Objective {
    fn default() -> Self {
        Self {
            qos: Qos::Flow,
            energy_weight: 1.0,
            budget: None,
            due_after: None,
            due_factor: None,
            deadline_after: None,
            deadline_factor: None,
            finish_by: None,
            reject_fee: None,
            reject_fee_factor: None,
        }
    }
}

impl Objective {
    /// Sets the kind of QoS for jobs that have none of their own.
    #[must_use]
    pub fn with_qos(self, qos: Qos) -> Self {
        Self { qos, ..self }
    }

    /// Sets how many QoS units one unit of energy is worth. Under a budget it plays no part.
    #[must_use]
    pub fn with_energy_weight(self, weight: f64) -> Self {
        Self { energy_weight: weight, ..self }
    }

    /// Sets the budget, or with `None` returns to the weighted sum.
    #[must_use]
    pub fn with_budget(self, budget: impl Into<Option<Budget>>) -> Self {
        Self { budget: budget.into(), ..self }
    }

    /// Gives jobs without a due date one, this many seconds after their release.
    #[must_use]
    pub fn with_due_after(self, seconds: f64) -> Self {
        Self { due_after: Some(seconds), ..self }
    }

    /// Gives jobs without a due date one, this many times their work after their release. It adds to
    /// [`with_due_after`](Self::with_due_after).
    #[must_use]
    pub fn with_due_factor(self, factor: f64) -> Self {
        Self { due_factor: Some(factor), ..self }
    }

    /// Gives jobs without a deadline one, this many seconds after their release.
    #[must_use]
    pub fn with_deadline_after(self, seconds: f64) -> Self {
        Self { deadline_after: Some(seconds), ..self }
    }

    /// Gives jobs without a deadline one, this many times their work after their release. It adds to
    /// [`with_deadline_after`](Self::with_deadline_after).
    #[must_use]
    pub fn with_deadline_factor(self, factor: f64) -> Self {
        Self { deadline_factor: Some(factor), ..self }
    }

    /// Makes every job finish by this time.
    #[must_use]
    pub fn with_finish_by(self, time: f64) -> Self {
        Self { finish_by: Some(time), ..self }
    }

    /// Gives jobs without a rejection fee this one.
    #[must_use]
    pub fn with_reject_fee(self, fee: f64) -> Self {
        Self { reject_fee: Some(fee), ..self }
    }

    /// Gives jobs without a rejection fee one of this many times their width times their work. It adds to
    /// [`with_reject_fee`](Self::with_reject_fee).
    #[must_use]
    pub fn with_reject_fee_factor(self, factor: f64) -> Self {
        Self { reject_fee_factor: Some(factor), ..self }
    }

    /// The kind of QoS.
    pub fn qos(&self) -> Qos {
        self.qos
    }

    /// The QoS units that one unit of energy is worth.
    pub fn energy_weight(&self) -> f64 {
        self.energy_weight
    }

    /// The budget.
    pub fn budget(&self) -> Option<Budget> {
        self.budget
    }

    /// See [`with_due_after`](Self::with_due_after).
    pub fn due_after(&self) -> Option<f64> {
        self.due_after
    }

    /// See [`with_due_factor`](Self::with_due_factor).
    pub fn due_factor(&self) -> Option<f64> {
        self.due_factor
    }

    /// See [`with_deadline_after`](Self::with_deadline_after).
    pub fn deadline_after(&self) -> Option<f64> {
        self.deadline_after
    }

    /// See [`with_deadline_factor`](Self::with_deadline_factor).
    pub fn deadline_factor(&self) -> Option<f64> {
        self.deadline_factor
    }

    /// See [`with_finish_by`](Self::with_finish_by).
    pub fn finish_by(&self) -> Option<f64> {
        self.finish_by
    }

    /// See [`with_reject_fee`](Self::with_reject_fee).
    pub fn reject_fee(&self) -> Option<f64> {
        self.reject_fee
    }

    /// See [`with_reject_fee_factor`](Self::with_reject_fee_factor).
    pub fn reject_fee_factor(&self) -> Option<f64> {
        self.reject_fee_factor
    }

    /// The fee for a job that brings none, and whose width times work is `size`; infinite if it gets none.
    #[inline]
    pub(crate) fn fee(&self, size: f64) -> f64 {
        linear(self.reject_fee, self.reject_fee_factor, size)
    }

    /// The time from release to due date for a job that brings none; infinite if it gets none.
    #[inline]
    pub(crate) fn due_window(&self, work: f64) -> f64 {
        linear(self.due_after, self.due_factor, work)
    }

    /// The time from release to deadline for a job that brings none; infinite if it gets none.
    #[inline]
    pub(crate) fn deadline_window(&self, work: f64) -> f64 {
        linear(self.deadline_after, self.deadline_factor, work)
    }

    pub(super) fn validate(&self) -> Result<(), ModelError> {
        not_negative(setting::energy_weight, self.energy_weight)?;
        // A search takes budgets from its own schedules, whose totals can be of any size.
        let limit = self.budget.map_or(0.0, Budget::limit);
        require(limit.is_finite(), "budget", limit, || "a finite number")?;
        if_given(finite, setting::due_after, self.due_after)?;
        if_given(not_negative, setting::due_factor, self.due_factor)?;
        if_given(not_negative, setting::deadline_after, self.deadline_after)?;
        if_given(not_negative, setting::deadline_factor, self.deadline_factor)?;
        if_given(finite, setting::finish_by, self.finish_by)?;
        if_given(not_negative, setting::reject_fee_factor, self.reject_fee_factor)?;
        if_given(not_negative, setting::reject_fee, self.reject_fee)
    }
}

/// Infinite if neither part is given. A window is kept as a span: by way of an absolute time, `factor` 1 could round to less than the work.
#[inline]
fn linear(fixed: Option<f64>, factor: Option<f64>, size: f64) -> f64 {
    match (fixed, factor) {
        (None, None) => f64::INFINITY,
        _ => fixed.unwrap_or(0.0) + factor.unwrap_or(0.0) * size,
    }
}
