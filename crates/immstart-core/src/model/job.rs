//! One job, as a caller or a file describes it.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::range::{count, finite, if_given, not_negative, positive, require};
use crate::{CustomCost, ModelError, Qos};

/// A job that starts at its release. Its values are checked when it joins [`Jobs`](crate::Jobs).
///
/// Work is in seconds at speed 1. Due dates and deadlines are absolute times.
///
/// ```
/// use immstart_core::{Job, Jobs};
///
/// let job = Job::new(10.0, 4.0).with_id("render").with_deadline(15.0).with_reject_fee(100.0);
/// assert_eq!((job.deadline(), job.weight()), (Some(15.0), None));
/// assert!(Jobs::new([job.with_deadline(5.0)]).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Job {
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        deserialize_with = "text_or_integer"
    )]
    pub(super) id: Option<String>,
    pub(super) release: f64,
    pub(super) work: f64,
    /// Any number until it is checked, so that a fault can show it.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "whole_number")]
    pub(super) width: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) weight: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) due: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) deadline: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) reject_fee: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) power_factor: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) watts: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) qos: Option<Qos>,
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        deserialize_with = "text_or_integer"
    )]
    pub(super) class: Option<String>,
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        deserialize_with = "text_or_integer"
    )]
    pub(super) recorded_pool: Option<String>,
    #[serde(
        skip_deserializing,
        skip_serializing_if = "Option::is_none",
        serialize_with = "refuse_closures"
    )]
    pub(super) custom_cost: Option<Arc<CustomCost>>,
}

impl Job {
    /// A job that must run, with weight 1 and no due date or deadline.
    pub fn new(release: f64, work: f64) -> Self {
        Self {
            id: None,
            release,
            work,
            width: None,
            weight: None,
            due: None,
            deadline: None,
            reject_fee: None,
            power_factor: None,
            watts: None,
            qos: None,
            class: None,
            recorded_pool: None,
            custom_cost: None,
        }
    }

    /// Names the job. Without a name it is known by its position, from 1.
    #[must_use]
    pub fn with_id(self, id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), ..self }
    }

    /// Makes it hold this many machines, or slots, all at one speed. Its energy grows with them, and its QoS does not.
    #[must_use]
    pub fn with_width(self, width: usize) -> Self {
        Self { width: (width != 1).then_some(width as f64), ..self }
    }

    /// Multiplies its QoS.
    #[must_use]
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight: Some(weight), ..self }
    }

    /// Sets the time after which it is late. It may lie before the release.
    #[must_use]
    pub fn with_due(self, due: f64) -> Self {
        Self { due: Some(due), ..self }
    }

    /// Sets the time by which it must finish.
    #[must_use]
    pub fn with_deadline(self, deadline: f64) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Lets it be turned away, at this cost in QoS units.
    #[must_use]
    pub fn with_reject_fee(self, fee: f64) -> Self {
        Self { reject_fee: Some(fee), ..self }
    }

    /// Multiplies the power that it draws.
    #[must_use]
    pub fn with_power_factor(self, factor: f64) -> Self {
        Self { power_factor: Some(factor), ..self }
    }

    /// Sets what it was measured to draw at speed 1, over all its machines. That then decides its power factor.
    #[must_use]
    pub fn with_watts(self, watts: impl Into<Option<f64>>) -> Self {
        Self { watts: watts.into(), ..self }
    }

    /// Gives it a summed kind of QoS of its own, in place of the objective's.
    #[must_use]
    pub fn with_qos(self, qos: Qos) -> Self {
        Self { qos: Some(qos), ..self }
    }

    /// Puts it in a class: an application, a queue, a kind of request. An empty name is none.
    #[must_use]
    pub fn with_class(self, class: impl Into<String>) -> Self {
        Self { class: Some(class.into()).filter(|class| !class.is_empty()), ..self }
    }

    /// Names the pool in which it was recorded. Its work is then its time there, and its speeds are relative to that. An
    /// empty name is none, and in a fleet of one pool it plays no part.
    #[must_use]
    pub fn with_recorded_pool(self, pool: impl Into<String>) -> Self {
        Self { recorded_pool: Some(pool.into()).filter(|pool| !pool.is_empty()), ..self }
    }

    /// Gives it cost functions of its own.
    #[must_use]
    pub fn with_custom_cost(self, cost: CustomCost) -> Self {
        Self { custom_cost: Some(Arc::new(cost)), ..self }
    }

    /// Its name, if it has one.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// When it arrives and starts.
    pub fn release(&self) -> f64 {
        self.release
    }

    /// Its duration at speed 1.
    pub fn work(&self) -> f64 {
        self.work
    }

    /// The number of machines, or slots, that it holds.
    pub fn width(&self) -> usize {
        self.width.map_or(1, |width| width as usize)
    }

    /// Its weight, if given; otherwise 1 applies.
    pub fn weight(&self) -> Option<f64> {
        self.weight
    }

    /// Its own due date.
    pub fn due(&self) -> Option<f64> {
        self.due
    }

    /// Its own deadline.
    pub fn deadline(&self) -> Option<f64> {
        self.deadline
    }

    /// Its own rejection fee.
    pub fn reject_fee(&self) -> Option<f64> {
        self.reject_fee
    }

    /// Its power factor, if given; otherwise 1 applies.
    pub fn power_factor(&self) -> Option<f64> {
        self.power_factor
    }

    /// See [`with_watts`](Self::with_watts).
    pub fn watts(&self) -> Option<f64> {
        self.watts
    }

    /// Its own kind of QoS.
    pub fn qos(&self) -> Option<Qos> {
        self.qos
    }

    /// Its class.
    pub fn class(&self) -> Option<&str> {
        self.class.as_deref()
    }

    /// See [`with_recorded_pool`](Self::with_recorded_pool).
    pub fn recorded_pool(&self) -> Option<&str> {
        self.recorded_pool.as_deref()
    }

    /// Its own cost functions.
    pub fn custom_cost(&self) -> Option<&CustomCost> {
        self.custom_cost.as_deref()
    }

    pub(super) fn validate(&self) -> Result<(), ModelError> {
        finite("release", self.release)?;
        positive("work", self.work)?;
        if_given(count, "width", self.width)?;
        if_given(not_negative, "weight", self.weight)?;
        if_given(finite, "due", self.due)?;
        if_given(not_negative, "reject_fee", self.reject_fee)?;
        if_given(positive, "power_factor", self.power_factor)?;
        if_given(positive, "watts", self.watts)?;
        if let Some(deadline) = self.deadline {
            finite("deadline", deadline)?;
            require(deadline > self.release, "deadline", deadline, || {
                format!("after the release, {} (a deadline is an absolute time)", self.release)
            })?;
        }
        for &breakpoint in self.custom_cost().map_or(&[][..], CustomCost::breakpoints) {
            positive("breakpoint", breakpoint)?;
        }
        match self.qos {
            Some(kind) if kind.is_maximum() => Err(ModelError::conflict(
                "qos",
                format!(
                    "qos is {kind}, which judges a whole schedule; set it in the objective, or give this job a summed kind"
                ),
            )),
            _ => Ok(()),
        }
    }
}

fn whole_number<S: Serializer>(number: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    number.map(|number| number as u64).serialize(serializer)
}

fn refuse_closures<T, S: Serializer>(_: &T, _: S) -> Result<S::Ok, S::Error> {
    Err(ser::Error::custom("a job with its own cost functions cannot be saved"))
}

/// People write `id: 7` as readily as `id: "7"`.
fn text_or_integer<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    struct Id;

    impl<'de> de::Visitor<'de> for Id {
        type Value = Option<String>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a name: text or a whole number")
        }

        fn visit_str<E>(self, id: &str) -> Result<Self::Value, E> {
            Ok(Some(id.to_owned()))
        }

        fn visit_u64<E>(self, id: u64) -> Result<Self::Value, E> {
            Ok(Some(id.to_string()))
        }

        fn visit_i64<E>(self, id: i64) -> Result<Self::Value, E> {
            Ok(Some(id.to_string()))
        }

        fn visit_none<E>(self) -> Result<Self::Value, E> {
            Ok(None)
        }

        fn visit_some<D: Deserializer<'de>>(
            self,
            deserializer: D,
        ) -> Result<Self::Value, D::Error> {
            deserializer.deserialize_any(self)
        }
    }

    deserializer.deserialize_option(Id)
}
