//! Markdown tables, and the faults that fail a run.

use std::fmt;
use std::io::{self, Write};

use anyhow::{Result, ensure};

use super::peers::Outcome;

/// A measured ratio, or a lower bound on one whose peer was stopped.
#[derive(Clone, Copy)]
pub(super) struct Ratio {
    value: f64,
    is_bound: bool,
}

impl Ratio {
    pub(super) fn of(above: f64, below: f64) -> Self {
        Self { value: above / below, is_bound: false }
    }

    /// A peer's time over ours, where it has one.
    pub(super) fn of_peer(outcome: &Outcome, our_seconds: f64) -> Option<Self> {
        match outcome {
            Outcome::Solved(solved) => Some(Self::of(solved.seconds, our_seconds)),
            Outcome::OutOfTime(cap) => {
                Some(Self { value: f64::from(*cap) / our_seconds, is_bound: true })
            }
            _ => None,
        }
    }

    pub(super) fn geometric_mean(ratios: &[Self]) -> Option<Self> {
        let logarithms: f64 = ratios.iter().map(|ratio| ratio.value.ln()).sum();
        let is_bound = ratios.iter().any(|ratio| ratio.is_bound);
        (!ratios.is_empty())
            .then(|| Self { value: (logarithms / ratios.len() as f64).exp(), is_bound })
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_bound { "> " } else { "" }, three_digits(self.value))
    }
}

/// Rows of cells under a title. The first column is text, and the rest are figures.
pub(super) struct Table {
    title: &'static str,
    header: &'static [&'static str],
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn new(title: &'static str, header: &'static [&'static str]) -> Self {
        Self { title, header, rows: Vec::new() }
    }

    /// Adds the geometric mean of each list of `ratios`, in the columns from `first` on.
    pub(super) fn add_means(&mut self, first: usize, ratios: &[Vec<Ratio>]) {
        let mut row = vec![String::new(); self.header.len()];
        row[0] = "**Geometric mean**".into();
        for (cell, ratios) in row[first..].iter_mut().zip(ratios) {
            *cell = optional(Ratio::geometric_mean(ratios).map(|mean| format!("{mean}×")));
        }
        if self.rows.len() > 1 {
            self.rows.push(row);
        }
    }

    /// Prints it, unless it has no rows.
    pub(super) fn print(&self) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let mut out = io::stdout().lock();
        let rule = "-:|".repeat(self.header.len() - 1);
        writeln!(out, "### {}\n\n|{}|\n|-|{rule}", self.title, self.header.join("|"))?;
        self.rows.iter().try_for_each(|row| writeln!(out, "|{}|", row.join("|")))?;
        writeln!(out)
    }
}

/// What is gathered for the end of the run.
#[derive(Default)]
pub(super) struct Report {
    skipped: Vec<String>,
    faults: Vec<String>,
}

impl Report {
    pub(super) fn skip(&mut self, case: &str) {
        if !self.skipped.iter().any(|known| known == case) {
            self.skipped.push(case.into());
        }
    }

    /// Notes a wrong result, which fails the run.
    pub(super) fn fault(&mut self, what: String) {
        self.faults.push(what);
    }

    /// The cell for the greatest relative difference between `ours` and any peer's totals; a fault past `tolerance`.
    pub(super) fn agreement(
        &mut self,
        case: &str,
        ours: &[f64],
        peers: &[&Outcome],
        tolerance: f64,
    ) -> String {
        let pairs = peers
            .iter()
            .filter_map(|peer| peer.solved())
            .flat_map(|solved| solved.totals.iter().zip(ours));
        let Some(worst) =
            pairs.map(|(theirs, ours)| (theirs / ours - 1.0).abs()).max_by(f64::total_cmp)
        else {
            return ABSENT.into();
        };
        if worst <= tolerance {
            return format!("{worst:.0e}").replace("0e0", "0");
        }
        self.fault(format!("{case}: the totals differ by a relative {worst:.1e}"));
        format!("**{worst:.0e}**")
    }

    pub(super) fn finish(self, is_smoke: bool) -> Result<()> {
        if !self.skipped.is_empty() {
            let why =
                if is_smoke { "in a smoke run" } else { "for want of their files (see `--data`)" };
            writeln!(io::stdout(), "Skipped {why}: {}.", self.skipped.join("; "))?;
        }
        ensure!(self.faults.is_empty(), "{}", self.faults.join("\n"));
        Ok(())
    }
}

const ABSENT: &str = "–";

fn three_digits(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{value:.decimals$}")
}

pub(super) fn optional(value: Option<impl ToString>) -> String {
    value.map_or_else(|| ABSENT.into(), |value| value.to_string())
}

pub(super) fn seconds(seconds: f64) -> String {
    if seconds == 0.0 {
        "0".into()
    } else if seconds < 1.0 {
        format!("{} ms", three_digits(seconds * 1e3))
    } else {
        format!("{} s", three_digits(seconds))
    }
}

pub(super) fn megabytes(bytes: Option<f64>) -> String {
    optional(bytes.map(|bytes| format!("{:.0}", bytes / 1e6)))
}

/// A relative gap, in percent.
pub(super) fn gap(gap: Option<f64>) -> String {
    optional(gap.map(|gap| if gap <= 1e-9 { "0".into() } else { three_digits(100.0 * gap) + "%" }))
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Solved(solved) => f.write_str(&seconds(solved.seconds)),
            Self::OutOfTime(cap) => write!(f, "over {cap} s"),
            Self::OutOfMemory => f.write_str("out of memory"),
            Self::Missing => f.write_str("missing"),
            Self::Failed => f.write_str("failed"),
            Self::NotRun => f.write_str(ABSENT),
        }
    }
}

/// A peer's time and its ratio to ours, or why it has none.
pub(super) fn peer_time(outcome: &Outcome, our_seconds: f64) -> String {
    let ratio = Ratio::of_peer(outcome, our_seconds).map(|ratio| format!(" ({ratio}×)"));
    format!("{outcome}{}", ratio.unwrap_or_default())
}

/// Our peak memory and a peer's.
pub(super) fn both_memories(ours: Option<f64>, peer: &Outcome) -> String {
    format!(
        "{} / {}",
        megabytes(ours),
        megabytes(peer.solved().and_then(|solved| solved.peak_bytes))
    )
}

#[cfg(test)]
mod tests {
    use super::super::peers::Solved;
    use super::*;

    #[test]
    fn a_stopped_peer_makes_the_mean_a_lower_bound() {
        let stopped = Ratio::of_peer(&Outcome::OutOfTime(8), 1.0).unwrap();
        let mean = Ratio::geometric_mean(&[stopped, Ratio::of(2.0, 1.0)]).unwrap();
        assert_eq!(mean.to_string(), "> 4.00");
    }

    #[test]
    fn totals_that_differ_fail_the_run() {
        let peer = |total| {
            Outcome::Solved(Solved { seconds: 1.0, totals: vec![total], ..Solved::default() })
        };
        let mut report = Report::default();
        assert_eq!(report.agreement("same", &[2.0], &[&peer(2.0), &Outcome::Missing], 1e-8), "0");
        assert!(report.faults.is_empty());
        assert_eq!(
            report.agreement("other", &[2.0], &[&peer(2.0), &peer(2.002)], 1e-8),
            "**1e-3**"
        );
        assert!(report.finish(true).is_err());
    }
}
