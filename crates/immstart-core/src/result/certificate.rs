//! Numbers from which anyone can compute a lower bound.

use serde::{Deserialize, Serialize};

/// A proof of a lower bound, for [`check`](crate::check). False numbers give a weaker bound, never a wrong one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Fields", into = "Fields")]
#[non_exhaustive]
pub enum Certificate {
    /// A price for holding a machine at certain instants.
    #[non_exhaustive]
    Prices {
        /// (time, price), by rising time. One more machine at that instant would save at most the price.
        prices: Vec<(f64, f64)>,
        /// The price of a unit of the budget, if there is one.
        multiplier: f64,
    },
    /// For machines that switch off: the cost still to come of a machine that is on and free.
    #[non_exhaustive]
    Values {
        /// (time, value) for every distinct release, by rising time.
        values: Vec<(f64, f64)>,
        /// The price of a unit of the budget, if there is one.
        multiplier: f64,
    },
    /// For a maximum under an energy budget: a level of the maximum that there is not the energy to get below.
    #[non_exhaustive]
    Threshold {
        /// The level, which is the lower bound.
        level: f64,
        /// The bound on energy with the maximum below `level`.
        proof: Box<Certificate>,
    },
    /// For a maximum plus energy: a bound for each range of values that the maximum can take.
    #[non_exhaustive]
    Intervals {
        /// The ranges, rising and without holes.
        intervals: Vec<Interval>,
    },
}

/// A bound on the schedules whose maximum lies between this interval's `from` and the next one's.
///
/// The first interval starts no later than the least maximum that top speed allows; the last has no end.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Interval {
    /// Where it starts.
    pub from: f64,
    /// (job index, share): what each job is charged for exceeding `from`. The shares sum to at most 1.
    pub shares: Vec<(usize, f64)>,
    /// The bound on weighted energy plus those charges.
    pub proof: Certificate,
}

impl Interval {
    /// The interval that starts at `from`.
    pub fn new(from: f64, shares: Vec<(usize, f64)>, proof: Certificate) -> Self {
        Self { from, shares, proof }
    }
}

impl Certificate {
    /// See [`Certificate::Prices`].
    pub fn prices(prices: Vec<(f64, f64)>) -> Self {
        Self::Prices { prices, multiplier: 0.0 }
    }

    /// See [`Certificate::Values`].
    pub fn values(values: Vec<(f64, f64)>) -> Self {
        Self::Values { values, multiplier: 0.0 }
    }

    /// See [`Certificate::Threshold`].
    pub fn threshold(level: f64, proof: Self) -> Self {
        Self::Threshold { level, proof: Box::new(proof) }
    }

    /// See [`Certificate::Intervals`].
    pub fn intervals(intervals: Vec<Interval>) -> Self {
        Self::Intervals { intervals }
    }

    /// Sets the budget's multiplier in prices or values. The other kinds have none.
    #[must_use]
    pub fn with_multiplier(mut self, value: f64) -> Self {
        if let Self::Prices { multiplier, .. } | Self::Values { multiplier, .. } = &mut self {
            *multiplier = value;
        }
        self
    }

    /// The budget's multiplier; 0 if there is none.
    pub fn multiplier(&self) -> f64 {
        match self {
            Self::Prices { multiplier, .. } | Self::Values { multiplier, .. } => *multiplier,
            Self::Threshold { .. } | Self::Intervals { .. } => 0.0,
        }
    }

    /// The kind's name in files.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Prices { .. } => "prices",
            Self::Values { .. } => "values",
            Self::Threshold { .. } => "threshold",
            Self::Intervals { .. } => "intervals",
        }
    }
}

/// A flat form, since RON cannot read serde's internally tagged enums back.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Fields {
    kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    multiplier: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    prices: Option<Vec<(f64, f64)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<(f64, f64)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    level: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Box<Certificate>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    intervals: Option<Vec<Interval>>,
}

impl From<Certificate> for Fields {
    fn from(certificate: Certificate) -> Self {
        let multiplier = Some(certificate.multiplier()).filter(|&multiplier| multiplier != 0.0);
        let head = Self { kind: certificate.kind().to_owned(), multiplier, ..Self::default() };
        match certificate {
            Certificate::Prices { prices, .. } => Self { prices: Some(prices), ..head },
            Certificate::Values { values, .. } => Self { values: Some(values), ..head },
            Certificate::Threshold { level, proof } => {
                Self { level: Some(level), proof: Some(proof), ..head }
            }
            Certificate::Intervals { intervals } => Self { intervals: Some(intervals), ..head },
        }
    }
}

impl TryFrom<Fields> for Certificate {
    type Error = String;

    fn try_from(fields: Fields) -> Result<Self, String> {
        let kind = fields.kind.as_str();
        let lacks =
            |field: &str| format!("a certificate of kind {kind:?} needs the field `{field}`");
        let certificate = match kind {
            "prices" => Self::prices(fields.prices.ok_or_else(|| lacks("prices"))?),
            "values" => Self::values(fields.values.ok_or_else(|| lacks("values"))?),
            "threshold" => Self::threshold(
                fields.level.ok_or_else(|| lacks("level"))?,
                *fields.proof.ok_or_else(|| lacks("proof"))?,
            ),
            "intervals" => Self::intervals(fields.intervals.ok_or_else(|| lacks("intervals"))?),
            _ => {
                return Err(format!(
                    "unknown certificate kind {kind:?}; this version checks prices, values, threshold and intervals"
                ));
            }
        };
        Ok(certificate.with_multiplier(fields.multiplier.unwrap_or(0.0)))
    }
}
