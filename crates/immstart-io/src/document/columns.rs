//! Jobs and their runs as columns, for a data frame. They have the names and the order of a CSV file's.

use immstart_core::{FieldKind, FieldValue, Job, JobField, Jobs, Solution};

use super::entry::{has_level, has_pools, has_ranges, holds, level, machine, pool};

/// One value for each job. NaN and [`i64::MIN`] stand for none.
#[derive(Debug, Clone, PartialEq)]
pub enum Values {
    /// Times and other figures.
    Numbers(Vec<f64>),
    /// Counts and machines.
    Integers(Vec<i64>),
    /// Yes or no.
    Flags(Vec<bool>),
    /// Names.
    Text(Vec<Option<String>>),
    /// The first and the last slot of each range.
    Ranges(Vec<Vec<[i64; 2]>>),
}

/// The ids, and the fields that some job has. Ids are integers if all of them are spelt as such.
pub fn job_columns(jobs: &Jobs) -> Vec<(&'static str, Values)> {
    columns_with_width(jobs, jobs.widest() > 1)
}

/// The [`job_columns`], and how each job runs.
pub fn solution_columns(solution: &Solution) -> Vec<(&'static str, Values)> {
    let (problem, runs) = (solution.problem(), || solution.schedule().runs());
    let all = || 0..problem.jobs().len();
    let first = |index| machine(solution, index).map_or(i64::MIN, |machine| machine as i64);
    let mut columns = columns_with_width(problem.jobs(), has_ranges(problem));
    if has_pools(problem) {
        columns.push((
            "pool",
            Values::Text(all().map(|index| pool(solution, index).map(String::from)).collect()),
        ));
    }
    columns.extend([
        ("machine", Values::Integers(all().map(first).collect())),
        ("speed", numbers(all().map(|index| solution.speed(index)))),
        ("duration", numbers(runs().map(|run| Some(run?.duration)))),
        ("rejected", Values::Flags(runs().map(|run| run.is_none()).collect())),
    ]);
    if has_level(problem) {
        columns.push(("level", numbers(all().map(|index| level(solution, index)))));
    }
    if has_ranges(problem) {
        columns
            .push(("holds", Values::Ranges(all().map(|index| holds(solution, index)).collect())));
    }
    columns
}

fn numbers(values: impl Iterator<Item = Option<f64>>) -> Values {
    Values::Numbers(values.map(|value| value.unwrap_or(f64::NAN)).collect())
}

fn columns_with_width(jobs: &Jobs, has_width: bool) -> Vec<(&'static str, Values)> {
    let (mut is_used, mut whole_ids) =
        ([false; JobField::ALL.len()], Vec::with_capacity(jobs.len()));
    for (position, job) in (1..).zip(jobs.iter()) {
        whole_ids.extend(job.id().map_or(Some(position), as_integer));
        for (is_used, field) in is_used.iter_mut().zip(JobField::ALL) {
            *is_used |= field.of(&job).is_some();
        }
    }
    let all = || 0..jobs.len();
    let ids = if whole_ids.len() == jobs.len() {
        Values::Integers(whole_ids)
    } else {
        Values::Text(all().map(|index| Some(jobs.id(index).into_owned())).collect())
    };
    let fields = JobField::ALL.iter().zip(is_used).filter_map(|(field, is_used)| {
        let values = match field.name {
            "release" => Values::Numbers(jobs.releases().into()),
            "work" => Values::Numbers(jobs.works().into()),
            "width" if has_width => {
                Values::Integers(all().map(|it| jobs.width(it) as i64).collect())
            }
            _ if !is_used => return None,
            _ if field.kind == FieldKind::Text => {
                Values::Text(jobs.iter().map(|job| text(field, &job)).collect())
            }
            _ => numbers(jobs.iter().map(|job| number(field, &job))),
        };
        Some((field.name, values))
    });
    [("id", ids)].into_iter().chain(fields).collect()
}

/// Only where nothing of the spelling is lost, as it would be of `007`.
fn as_integer(id: &str) -> Option<i64> {
    id.parse().ok().filter(|_| id == "0" || !id.starts_with(['0', '+', '-']))
}

fn text(field: &JobField, job: &Job) -> Option<String> {
    if let FieldValue::Text(text) = field.of(job)? { Some(text.into()) } else { None }
}

fn number(field: &JobField, job: &Job) -> Option<f64> {
    match field.of(job)? {
        FieldValue::Number(number) => Some(number),
        FieldValue::Count(count) => Some(count as f64),
        FieldValue::Text(_) => None,
    }
}
