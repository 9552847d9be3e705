//! A certificate as files hold it.

use serde::{Deserialize, Serialize};

use immstart_core::check::Violation;
use immstart_core::{Certificate, Interval, Knapsack};

/// A flat form, since RON cannot read serde's internally tagged enums back. It parses whatever its kind, so that a
/// reader can tell a certificate that it cannot use from a file that it cannot read.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename = "Certificate")]
pub(super) struct SavedCertificate {
    kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    multiplier: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    multipliers: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    prices: Option<Vec<(f64, f64)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<(f64, f64)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    knapsacks: Option<Vec<Knapsack>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pools: Option<Vec<Self>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    power: Vec<(f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    level: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Box<Self>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    intervals: Option<Vec<SavedInterval>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Interval")]
struct SavedInterval {
    from: f64,
    shares: Vec<(usize, f64)>,
    proof: SavedCertificate,
}

impl From<Certificate> for SavedCertificate {
    fn from(certificate: Certificate) -> Self {
        let multiplier = Some(certificate.multiplier()).filter(|&multiplier| multiplier != 0.0);
        let (kind, multipliers) =
            (certificate.kind().to_owned(), certificate.multipliers().to_vec());
        let head = Self { kind, multiplier, multipliers, ..Self::default() };
        match certificate {
            Certificate::Prices { prices, .. } => Self { prices: Some(prices), ..head },
            Certificate::Values { values, .. } => Self { values: Some(values), ..head },
            Certificate::Knapsacks { prices, knapsacks, values, .. } => {
                let values = Some(values).filter(|values| !values.is_empty());
                Self { prices: Some(prices), knapsacks: Some(knapsacks), values, ..head }
            }
            Certificate::Pools { pools, power, .. } => {
                Self { pools: Some(pools.into_iter().map(Self::from).collect()), power, ..head }
            }
            Certificate::Threshold { level, proof } => {
                Self { level: Some(level), proof: Some(Box::new((*proof).into())), ..head }
            }
            Certificate::Intervals { intervals } => {
                let saved = |Interval { from, shares, proof }| SavedInterval {
                    from,
                    shares,
                    proof: proof.into(),
                };
                Self { intervals: Some(intervals.into_iter().map(saved).collect()), ..head }
            }
        }
    }
}

impl TryFrom<SavedCertificate> for Certificate {
    type Error = Violation;

    fn try_from(saved: SavedCertificate) -> Result<Self, Violation> {
        let kind = saved.kind.as_str();
        let lacks = |field: &str| {
            Violation::certificate(format!(
                "a certificate of kind {kind:?} needs the field `{field}`"
            ))
        };
        let certificate = match kind {
            "prices" => Self::prices(saved.prices.ok_or_else(|| lacks("prices"))?),
            "values" => Self::values(saved.values.ok_or_else(|| lacks("values"))?),
            "knapsacks" => Self::knapsacks(
                saved.prices.ok_or_else(|| lacks("prices"))?,
                saved.knapsacks.ok_or_else(|| lacks("knapsacks"))?,
                saved.values.unwrap_or_default(),
            ),
            "pools" => {
                let pools =
                    saved.pools.ok_or_else(|| lacks("pools"))?.into_iter().map(Self::try_from);
                Self::pools(pools.collect::<Result<_, _>>()?, saved.power)
            }
            "threshold" => Self::threshold(
                saved.level.ok_or_else(|| lacks("level"))?,
                (*saved.proof.ok_or_else(|| lacks("proof"))?).try_into()?,
            ),
            "intervals" => {
                let read = |SavedInterval { from, shares, proof }| {
                    Ok(Interval::new(from, shares, proof.try_into()?))
                };
                let intervals = saved.intervals.ok_or_else(|| lacks("intervals"))?;
                Self::intervals(intervals.into_iter().map(read).collect::<Result<_, Violation>>()?)
            }
            _ => {
                return Err(Violation::certificate(format!(
                    "unknown certificate kind {kind:?}; this version checks prices, values, knapsacks, pools, threshold and intervals"
                )));
            }
        };
        Ok(certificate
            .with_multiplier(saved.multiplier.unwrap_or(0.0))
            .with_multipliers(saved.multipliers))
    }
}
