//! What a table says of its jobs beyond their fields: for a policy to see, or to estimate their work from.

use std::collections::HashMap;
use std::str::FromStr;

use immstart_core::Jobs;

use crate::cell::{Notation, is_unknown};
use crate::error::Result;
use crate::table::{Row, Table};
use crate::{OptionError, ReadOptions, TimeUnit, WorkFormula};

/// What is known of a job's work when it arrives: `none`, `exact`, or a formula.
#[derive(Debug, Clone, PartialEq)]
pub enum KnownWork {
    /// Nothing.
    Nothing,
    /// The work itself.
    Exact,
    /// An estimate from other columns.
    Formula(WorkFormula),
}

impl FromStr for KnownWork {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match &*text.trim().to_lowercase() {
            "none" => Ok(Self::Nothing),
            "exact" => Ok(Self::Exact),
            _ => text.parse().map(Self::Formula),
        }
    }
}

/// The estimates and the cells that the [`ReadOptions`] asked to keep, with a row for each job that was read.
#[derive(Debug, Clone, Default)]
pub struct OtherColumns {
    /// Before any window or trimming.
    pub(super) jobs: Option<Jobs>,
    /// NaN where the formula has no value.
    pub(super) estimates: Vec<f64>,
    /// The columns' names.
    pub names: Vec<String>,
    /// Each row's cells.
    pub rows: Vec<Vec<String>>,
}

impl OtherColumns {
    /// The row of each of `jobs`, which are some of those that were read; empty if nothing was kept.
    pub fn rows_of(&self, jobs: &Jobs) -> Vec<usize> {
        let Some(read) = &self.jobs else { return Vec::new() };
        let mut rows_by_id = HashMap::<_, Vec<usize>>::new();
        for row in (0..read.len()).rev() {
            rows_by_id.entry(read.id(row)).or_default().push(row);
        }
        let row_of = |job: usize| {
            // Where ids repeat, the work tells the jobs apart.
            let rows = rows_by_id.get_mut(&jobs.id(job))?;
            let same = rows.iter().rposition(|&row| read.works()[row] == jobs.works()[job]);
            Some(rows.remove(same.or(rows.len().checked_sub(1))?))
        };
        (0..jobs.len()).map(row_of).collect::<Option<_>>().unwrap_or_default()
    }

    /// The estimate for each of `jobs`, if there are any. One without a positive value gets the mean of the others.
    pub fn estimates_for(&self, jobs: &Jobs) -> Option<Vec<f64>> {
        let own = self.rows_of(jobs).into_iter().map(|row| self.estimates.get(row).copied());
        let own: Vec<f64> = own.collect::<Option<_>>()?;
        let known = || own.iter().filter(|&&estimate| estimate > 0.0);
        let mean = known().next().map(|_| known().sum::<f64>() / known().count() as f64)?;
        Some(own.iter().map(|&estimate| if estimate > 0.0 { estimate } else { mean }).collect())
    }
}

/// Fills [`OtherColumns`] from a table.
pub(super) struct Keeper<'a> {
    table: &'a Table,
    keeps_cells: bool,
    /// The formula's constant, and each of its columns with its weight.
    formula: Option<(f64, Vec<(usize, f64)>)>,
    spelling: Notation,
}

impl<'a> Keeper<'a> {
    /// The keeper for `table`, if `options` ask for anything.
    pub(super) fn new(table: &'a Table, options: &ReadOptions) -> Result<Option<Self>> {
        let formula = match &options.estimate {
            Some(KnownWork::Formula(WorkFormula { terms, constant })) => {
                let terms = terms.iter().map(|(name, weight)| Ok((table.find(name)?, *weight)));
                Some((*constant, terms.collect::<Result<Vec<_>>>()?))
            }
            _ if options.keeps_columns => None,
            _ => return Ok(None),
        };
        let columns = Vec::from_iter(formula.iter().flat_map(|it| &it.1).map(|term| term.0));
        let spelling = table.spelling(options, &columns);
        Ok(Some(Self { table, keeps_cells: options.keeps_columns, formula, spelling }))
    }

    /// Adds a `row` that became a job.
    pub(super) fn keep(&self, row: &Row, kept: &mut OtherColumns) -> Result<()> {
        if self.keeps_cells {
            if kept.rows.is_empty() {
                kept.names = self.table.names.iter().map(|name| name.text.to_string()).collect();
            }
            kept.rows.push(row.iter().map(Into::into).collect());
        }
        let Some((constant, terms)) = &self.formula else { return Ok(()) };
        let term = |&(column, weight): &(usize, f64)| {
            if is_unknown(row.cell(column)) {
                return Ok(f64::NAN);
            }
            let value = self.spelling.duration(row.cell(column), TimeUnit::Seconds);
            Ok(weight
                * value.map_err(|error| self.table.blame(error, row, column).at_line(row.line))?)
        };
        kept.estimates.push(constant + terms.iter().map(term).sum::<Result<f64>>()?);
        Ok(())
    }
}
