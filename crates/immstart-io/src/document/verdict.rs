//! Answers without a schedule: that there is none, or whether a saved one holds.

use std::io::{self, Write};

use immstart_core::{Infeasibility, Solution, SolveError, Target};
use serde::Serialize;

use super::solution::Summary;
use super::{Annotations, Content, Document, tree};
use crate::VerifyFailure;
use crate::table::output::write_table;

/// The document that takes a solution's place when the problem is infeasible or unbounded.
#[derive(Debug, Clone, PartialEq)]
pub struct NoSolution {
    status: &'static str,
    reason: String,
    least_machines: Option<usize>,
    nearest_targets: Option<Vec<Target>>,
}

impl NoSolution {
    /// The document for `error`, if that says the problem is infeasible or unbounded, or that the search left it open.
    pub fn of(error: &SolveError) -> Option<Self> {
        let (status, least_machines) = match error {
            SolveError::Infeasible(evidence) => ("infeasible", evidence.least_machines()),
            SolveError::Unbounded(_) => ("unbounded", None),
            SolveError::Undecided { .. } | SolveError::OutOfTime => ("undecided", None),
            _ => return None,
        };
        let nearest_targets = match error {
            SolveError::Infeasible(Infeasibility::Targets { nearest, .. }) => Some(nearest.clone()),
            _ => None,
        };
        Some(Self { status, reason: error.to_string(), least_machines, nearest_targets })
    }
}

impl Document for NoSolution {}

impl Content for NoSolution {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        tree!("solution", {
            status: self.status,
            reason: &self.reason,
            least_machines[?]: self.least_machines,
            nearest_targets[?]: self.nearest_targets.as_ref(),
            notes: extra.saved_notes(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_table(
            out,
            [vec![
                ("status", self.status.into()),
                ("reason", self.reason.as_str().into()),
                ("least_machines", self.least_machines.into()),
            ]],
        )
    }
}

/// The document that says whether a saved solution passed [`verify`](crate::verify).
#[derive(Debug, Clone)]
pub struct Verdict(Result<Summary, String>);

impl Verdict {
    /// It did, with these recomputed figures.
    pub fn passed(solution: &Solution) -> Self {
        Self(Ok(Summary::of(solution)))
    }

    /// It did not.
    pub fn failed(failure: &VerifyFailure) -> Self {
        Self(Err(failure.to_string()))
    }
}

impl Document for Verdict {}

impl Content for Verdict {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        let figures = self.0.as_ref().ok();
        tree!("verdict", {
            verified: self.0.is_ok(),
            reason[?]: self.0.as_ref().err(),
            status[?]: figures.map(|figures| figures.status),
            total[?]: figures.map(|figures| figures.total),
            lower_bound[?]: figures.and_then(|figures| figures.lower_bound),
            gap[?]: figures.and_then(|figures| figures.gap),
            budget[?]: figures.and_then(|figures| figures.budget),
            targets[?]: figures.map(|figures| &figures.targets).filter(|targets| !targets.is_empty()),
            notes: extra.saved_notes(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let figures = self.0.as_ref().ok();
        write_table(
            out,
            [vec![
                ("verified", self.0.is_ok().into()),
                ("reason", self.0.as_ref().err().map(String::as_str).into()),
                ("status", figures.map(|figures| figures.status).into()),
                ("total", figures.map(|figures| figures.total).into()),
                ("lower_bound", figures.and_then(|figures| figures.lower_bound).into()),
                ("gap", figures.and_then(|figures| figures.gap).into()),
            ]],
        )
    }
}
