//! A service target, as people write it.

use crate::setting;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::time_scale::TimeScale;
use crate::ModelError;

/// A limit on the number of jobs that are served badly, parsed from `[CLASS:]WHAT=LIMIT`.
///
/// |Target|Holds if|
/// |-|-|
/// |`p99=16s`|At most 1% of the jobs, rounded down, take longer than 16 s or are rejected. Any percentile will do.|
/// |`p95=2x`|Likewise, for twice a job's work.|
/// |`p100=1.05x`|No job that runs takes longer than 1.05 times its work.|
/// |`rejected=0.1%`, `rejected=20`|At most that many are rejected.|
/// |`chat:p95=2s`|The same, among the jobs of one class.|
///
/// See [`Problem::with_targets`](crate::Problem::with_targets).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Target {
    text: String,
    class: Option<String>,
    /// `None` for a cap on rejections.
    limit: Option<Limit>,
    allowance: Allowance,
}

/// The longest that a job may take.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Limit {
    Seconds(f64),
    TimesWork(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Allowance {
    Percent(f64),
    Jobs(usize),
}

impl Target {
    /// The class of the jobs that it is about; `None` for all jobs.
    pub fn class(&self) -> Option<&str> {
        self.class.as_deref()
    }
}

impl Target {
    /// The longest that a job with this `work` may take; `None` for a cap on rejections.
    #[inline]
    pub fn longest(&self, work: f64) -> Option<f64> {
        self.limit.map(|limit| match limit {
            Limit::Seconds(seconds) => seconds,
            Limit::TimesWork(factor) => factor * work,
        })
    }

    /// How many of so many `jobs` may miss it.
    pub fn allowed_among(&self, jobs: usize) -> usize {
        match self.allowance {
            // As a float, 100 − 99.9 is a little under 0.1.
            Allowance::Percent(percent) => (jobs as f64 * (percent / 100.0 + 1e-15)) as usize,
            Allowance::Jobs(count) => count,
        }
    }

    /// Whether it is `p100`, and so a deadline.
    #[inline]
    pub fn is_deadline(&self) -> bool {
        self.limit.is_some() && self.allowance == Allowance::Percent(0.0)
    }

    /// Whether a job with this `work` misses it by taking `duration`, which is `None` if it is rejected.
    #[inline]
    pub fn is_missed(&self, work: f64, duration: Option<f64>) -> bool {
        match duration {
            Some(duration) => self.longest(work).is_some_and(|longest| duration > longest),
            None => !self.is_deadline(),
        }
    }

    /// The target, loosened as far as its jobs need to meet it. Each is (work, duration unless it is rejected).
    #[must_use]
    pub fn loosened_for(&self, jobs: &[(f64, Option<f64>)]) -> Self {
        let missed = jobs.iter().filter(|job| self.is_missed(job.0, job.1)).count();
        let allowed = self.allowed_among(jobs.len());
        let (name, value) = self.text.rsplit_once('=').expect("it was parsed");
        let text = match self.limit {
            _ if missed <= allowed => return self.clone(),
            None => format!("{name}={missed}"),
            Some(limit) => {
                let is_ratio = matches!(limit, Limit::TimesWork(_));
                let needs = jobs.iter().filter_map(|&(work, duration)| match duration {
                    Some(duration) => Some(if is_ratio { duration / work } else { duration }),
                    None => (!self.is_deadline()).then_some(f64::INFINITY),
                });
                let mut needs: Vec<f64> = needs.collect();
                let need = *needs.select_nth_unstable_by(allowed, |a, b| b.total_cmp(a)).1;
                if need.is_finite() {
                    format!("{name}={}{}", rounded_up(need), if is_ratio { "x" } else { "s" })
                } else {
                    // No limit makes up for rejections, so the percentile must give way.
                    let class = self.class().map_or(String::new(), |class| format!("{class}:"));
                    let thousandths = (jobs.len() - missed) as u64 * 100_000 / jobs.len() as u64;
                    format!("{class}p{}={value}", thousandths as f64 / 1000.0)
                }
            }
        };
        text.parse().unwrap_or_else(|_| self.clone())
    }
}

/// A number of four digits that is no less than `value`, even after one more rounding.
fn rounded_up(value: f64) -> f64 {
    let rounded = |value: f64| format!("{value:.3e}").parse().unwrap_or(value);
    let nearest = rounded(value);
    if nearest > value.next_up() {
        nearest
    } else {
        rounded(nearest + 10_f64.powf(nearest.log10().floor() - 3.0))
    }
}

impl FromStr for Target {
    type Err = ModelError;

    fn from_str(text: &str) -> Result<Self, ModelError> {
        let refuse = |advice: &str| {
            ModelError::conflict(setting::target, format!("{text:?} is not a target; {advice}"))
        };
        let malformed =
            || refuse("write one such as p99=16s, p100=1.05x, rejected=0.1% or chat:p95=2s");
        let (name, value) = text.rsplit_once('=').ok_or_else(malformed)?;
        let (class, what) =
            name.rsplit_once(':').map_or((None, name), |(class, what)| (Some(class.trim()), what));
        let (what, value) = (what.trim().to_lowercase(), value.trim());
        let percent = |text: &str| text.trim().parse().ok().filter(|it| (0.0..=100.0).contains(it));
        let (limit, allowance) = if what == "rejected" {
            let allowance = match value.strip_suffix('%') {
                Some(share) => percent(share).map(Allowance::Percent),
                None => value.parse().ok().map(Allowance::Jobs),
            };
            let advice = "give a whole number of jobs, or a share from 0% to 100%";
            (None, allowance.ok_or_else(|| refuse(advice))?)
        } else {
            let percentile = percent(what.strip_prefix('p').ok_or_else(malformed)?)
                .ok_or_else(|| refuse("a percentile is from 0 to 100, as in p99.9"))?;
            let advice = "give a time above 0, such as 250ms or 16s, or a multiple of the work, such as 1.05x";
            let limit = Limit::parse(value).ok_or_else(|| refuse(advice))?;
            (Some(limit), Allowance::Percent(100.0 - percentile))
        };
        Ok(Self { text: text.to_owned(), class: class.map(str::to_owned), limit, allowance })
    }
}

impl Limit {
    fn parse(text: &str) -> Option<Self> {
        let digits = text.trim_end_matches(char::is_alphabetic);
        let amount = digits.trim().parse().ok().filter(|it| (1e-100..=1e100).contains(it))?;
        Some(match &text[digits.len()..] {
            "" => Self::Seconds(amount),
            "x" | "X" => Self::TimesWork(amount),
            symbol => Self::Seconds(TimeScale::after_number(symbol)?.to_seconds(amount)),
        })
    }
}

/// The text that it was parsed from.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl TryFrom<String> for Target {
    type Error = ModelError;

    fn try_from(text: String) -> Result<Self, ModelError> {
        text.parse()
    }
}

impl From<Target> for String {
    fn from(target: Target) -> Self {
        target.text
    }
}
