//! Many jobs, stored as columns.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::labels::Labels;
use super::range::positive;
use crate::{CustomCost, Job, ModelError, Qos};

/// At least one valid job, in the order given. Cloning copies no jobs.
///
/// A job costs 16 bytes, and more only for the fields that some job has.
///
/// ```
/// use immstart_core::{Job, Jobs};
///
/// let jobs = Jobs::new([Job::new(7.0, 1.0), Job::new(2.0, 3.0).with_id("early")])?;
/// assert_eq!((jobs.first_release(), jobs.works()), (2.0, &[1.0, 3.0][..]));
/// let ids: Vec<_> = jobs.by_release().map(|index| jobs.id(index)).collect();
/// assert_eq!(ids, ["early", "1"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Jobs(Arc<Columns>, Frame);

/// Where the jobs stand in time.
#[derive(Debug, Clone, Copy, Default)]
struct Frame {
    origin: Option<f64>,
    early_start: Option<f64>,
}

/// The [`origin`](Jobs::origin) plays no part: the same jobs are equal whether or not their file had dates.
impl PartialEq for Jobs {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && self.early_start() == other.early_start()
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Columns {
    pub release: Vec<f64>,
    pub work: Vec<f64>,
    /// As long as the last that is above 1.
    width: Vec<u32>,
    widest: usize,
    pub weight: Sparse,
    pub due: Sparse,
    pub deadline: Sparse,
    pub reject_fee: Sparse,
    pub power_factor: Sparse,
    pub watts: Sparse,
    pub qos: Vec<Option<Qos>>,
    pub class: Labels,
    pub recorded_pool: Labels,
    pub custom_cost: Vec<Option<Arc<CustomCost>>>,
    /// All ids, end to end. An empty one stands for the job's position.
    id_text: String,
    id_ends: Vec<usize>,
    /// Empty if the jobs came in order of release.
    by_release: Vec<u32>,
}

/// An optional number for each job, as long as the last one given. NaN marks a hole.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sparse(Vec<f64>);

impl Sparse {
    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<f64> {
        self.0.get(index).copied().filter(|value| !value.is_nan())
    }

    pub(crate) fn is_used(&self) -> bool {
        !self.0.is_empty()
    }
}

impl PartialEq for Sparse {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len()
            && (0..self.0.len()).all(|index| self.get(index) == other.get(index))
    }
}

#[inline]
fn set<T: Clone>(column: &mut Vec<T>, index: usize, value: Option<T>, hole: T) {
    if let Some(value) = value {
        column.resize(index, hole);
        column.push(value);
    }
}

#[expect(clippy::len_without_is_empty, reason = "there is always a job")]
impl Jobs {
    /// The most jobs that an instance may hold.
    pub const LIMIT: usize = 200_000_000;

    /// Checks and stores `jobs`.
    ///
    /// # Errors
    /// If there are none or too many, or one is not valid.
    pub fn new(jobs: impl IntoIterator<Item = Job>) -> Result<Self, ModelError> {
        let mut builder = Self::builder();
        jobs.into_iter().try_for_each(|job| builder.push_naming_faults(&job))?;
        builder.build()
    }

    /// Starts an empty list, to fill one job at a time.
    pub fn builder() -> JobsBuilder {
        JobsBuilder::default()
    }

    /// Says when time 0 is in the calendar, in seconds since 1970 began in UTC. No solver looks at it.
    #[must_use]
    pub fn with_origin(self, unix_time: impl Into<Option<f64>>) -> Self {
        Self(self.0, Frame { origin: unix_time.into().filter(|time| time.is_finite()), ..self.1 })
    }

    /// See [`with_origin`](Self::with_origin).
    pub fn origin(&self) -> Option<f64> {
        self.1.origin
    }

    /// Counts the machines' rest from `time`, as where a window opens, if that is before the first release.
    #[must_use]
    pub fn with_start(self, time: impl Into<Option<f64>>) -> Self {
        let early_start =
            time.into().filter(|&time| time.is_finite() && time < self.first_release());
        Self(self.0, Frame { early_start, ..self.1 })
    }

    /// See [`with_start`](Self::with_start).
    pub fn early_start(&self) -> Option<f64> {
        self.1.early_start
    }

    /// The time from which machines are on and their rest counts: the early start, or else the first release.
    pub fn start(&self) -> f64 {
        self.early_start().unwrap_or_else(|| self.first_release())
    }

    /// The start and the distinct releases, rising. Only at these can the use of machines rise.
    pub fn instants(&self) -> Vec<f64> {
        let mut times = Vec::from_iter(self.early_start());
        times.extend_from_slice(&self.sorted_releases());
        times.dedup();
        times
    }

    /// The number of jobs.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.release.len()
    }

    /// Each job's release.
    #[inline]
    pub fn releases(&self) -> &[f64] {
        &self.0.release
    }

    /// Each job's work.
    #[inline]
    pub fn works(&self) -> &[f64] {
        &self.0.work
    }

    /// The same jobs, with each of `changes`, a job's index and its new work, made.
    ///
    /// # Errors
    /// If a work is out of range.
    pub fn with_works(
        mut self,
        changes: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<Self, ModelError> {
        for (index, work) in changes {
            positive("work", work)?;
            Arc::make_mut(&mut self.0).work[index] = work;
        }
        Ok(self)
    }

    /// Whether any job has measured [watts](Job::with_watts).
    pub fn are_measured(&self) -> bool {
        self.0.watts.is_used()
    }

    /// The due date and the deadline that job `index` has of its own.
    #[inline]
    pub fn own_dates(&self, index: usize) -> [Option<f64>; 2] {
        [self.0.due.get(index), self.0.deadline.get(index)]
    }

    /// The number of machines, or slots, that job `index` holds.
    #[inline]
    pub fn width(&self, index: usize) -> usize {
        self.0.width.get(index).map_or(1, |&width| width as usize)
    }

    /// The greatest width.
    #[inline]
    pub fn widest(&self) -> usize {
        self.0.widest
    }

    /// Whether any job has a kind of QoS, or cost functions, of its own.
    pub fn has_own_qos(&self) -> bool {
        !self.0.qos.is_empty() || self.has_custom_costs()
    }

    /// The classes that jobs have, in order of first appearance.
    pub fn classes(&self) -> &[String] {
        &self.0.class.names
    }

    /// The class of job `index`.
    pub fn class(&self, index: usize) -> Option<&str> {
        self.0.class.name(index)
    }

    /// The position of that class in [`classes`](Self::classes).
    #[inline]
    pub fn class_number(&self, index: usize) -> Option<usize> {
        self.0.class.number(index)
    }

    /// The pool in which job `index` was [recorded](Job::with_recorded_pool).
    pub fn recorded_pool(&self, index: usize) -> Option<&str> {
        self.0.recorded_pool.name(index)
    }

    /// The name of job `index`, or else its position from 1.
    ///
    /// # Panics
    /// If there is no such job.
    pub fn id(&self, index: usize) -> Cow<'_, str> {
        assert!(index < self.len(), "there is no job with the index {index}");
        self.own_id(index).map_or_else(|| (index + 1).to_string().into(), Cow::from)
    }

    fn own_id(&self, index: usize) -> Option<&str> {
        let end = *self.0.id_ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |previous| self.0.id_ends[previous]);
        (start < end).then(|| &self.0.id_text[start..end])
    }

    /// Job `index`, as it was given.
    ///
    /// # Panics
    /// If there is no such job.
    pub fn job(&self, index: usize) -> Job {
        let columns = &*self.0;
        Job {
            id: self.own_id(index).map(str::to_owned),
            release: columns.release[index],
            work: columns.work[index],
            width: Some(self.width(index) as f64).filter(|&width| width > 1.0),
            weight: columns.weight.get(index),
            due: columns.due.get(index),
            deadline: columns.deadline.get(index),
            reject_fee: columns.reject_fee.get(index),
            power_factor: columns.power_factor.get(index),
            watts: columns.watts.get(index),
            qos: columns.qos.get(index).copied().flatten(),
            class: self.class(index).map(str::to_owned),
            recorded_pool: self.recorded_pool(index).map(str::to_owned),
            custom_cost: columns.custom_cost.get(index).cloned().flatten(),
        }
    }

    /// The jobs, in the order given.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Job> + '_ {
        (0..self.len()).map(|index| self.job(index))
    }

    /// The jobs at `indices`, in that order, each keeping the id that it has here.
    ///
    /// # Errors
    /// If `indices` is empty.
    ///
    /// # Panics
    /// If one of them is no job's.
    pub fn select(&self, indices: impl IntoIterator<Item = usize>) -> Result<Self, ModelError> {
        let jobs =
            Self::new(indices.into_iter().map(|index| self.job(index).with_id(self.id(index))))?;
        Ok(jobs.with_origin(self.origin()))
    }

    /// The index of the job that is released `rank`-th, from 0. Ties keep the order given.
    #[inline]
    pub fn nth_released(&self, rank: usize) -> usize {
        self.0.by_release.get(rank).map_or(rank, |&index| index as usize)
    }

    /// The jobs' indices, in order of release.
    pub fn by_release(
        &self,
    ) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone + '_ {
        (0..self.len()).map(|rank| self.nth_released(rank))
    }

    /// The releases, rising.
    pub fn sorted_releases(&self) -> Cow<'_, [f64]> {
        if self.0.by_release.is_empty() {
            self.releases().into()
        } else {
            self.by_release().map(|index| self.0.release[index]).collect()
        }
    }

    /// The earliest release.
    pub fn first_release(&self) -> f64 {
        self.0.release[self.nth_released(0)]
    }

    /// The latest release.
    pub fn last_release(&self) -> f64 {
        self.0.release[self.nth_released(self.len() - 1)]
    }

    /// Whether any job has cost functions of its own.
    pub fn has_custom_costs(&self) -> bool {
        !self.0.custom_cost.is_empty()
    }

    #[inline]
    pub(crate) fn columns(&self) -> &Columns {
        &self.0
    }
}

/// Collects [`Jobs`], checking each as it comes.
// Beside the columns it keeps the number of each class, and of each pool.
#[derive(Debug, Default)]
pub struct JobsBuilder(Columns, [HashMap<String, u32>; 2]);

impl JobsBuilder {
    /// Adds a job.
    ///
    /// # Errors
    /// If one of its values is out of range, or the list is full. The list is then unchanged.
    #[inline]
    pub fn push(&mut self, job: &Job) -> Result<(), ModelError> {
        self.push_with_id(job.id().unwrap_or(""), job)
    }

    /// Adds a job under `id`, which spares a reader one allocation for each record.
    ///
    /// # Errors
    /// As [`push`](Self::push).
    pub fn push_with_id(&mut self, id: &str, job: &Job) -> Result<(), ModelError> {
        job.validate()?;
        let index = self.len();
        if index == Jobs::LIMIT {
            return Err(ModelError::TooManyJobs);
        }
        let columns = &mut self.0;
        // Adding zero turns −0 into 0, which would otherwise sort as an instant of its own.
        columns.release.push(job.release + 0.0);
        columns.work.push(job.work);
        set(&mut columns.width, index, Some(job.width() as u32).filter(|&width| width > 1), 1);
        columns.widest = columns.widest.max(job.width());
        set(&mut columns.weight.0, index, job.weight, f64::NAN);
        set(&mut columns.due.0, index, job.due, f64::NAN);
        set(&mut columns.deadline.0, index, job.deadline, f64::NAN);
        set(&mut columns.reject_fee.0, index, job.reject_fee, f64::NAN);
        set(&mut columns.power_factor.0, index, job.power_factor, f64::NAN);
        set(&mut columns.watts.0, index, job.watts, f64::NAN);
        set(&mut columns.qos, index, job.qos.map(Some), None);
        let [classes, pools] = &mut self.1;
        columns.class.push(index, job.class(), classes);
        columns.recorded_pool.push(index, job.recorded_pool(), pools);
        set(&mut columns.custom_cost, index, job.custom_cost.clone().map(Some), None);
        if !id.is_empty() && !is_position(id, index) {
            let start = columns.id_text.len();
            columns.id_text.push_str(id);
            set(&mut columns.id_ends, index, Some(start + id.len()), start);
        }
        Ok(())
    }

    fn push_naming_faults(&mut self, job: &Job) -> Result<(), ModelError> {
        self.push(job).map_err(|fault| match fault {
            ModelError::TooManyJobs => fault,
            _ => {
                let id = job.id().map_or_else(|| (self.len() + 1).to_string(), str::to_owned);
                ModelError::Job { id, fault: Box::new(fault) }
            }
        })
    }

    /// The number of jobs so far.
    pub fn len(&self) -> usize {
        self.0.release.len()
    }

    /// Whether there are none yet.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Finishes the list.
    ///
    /// # Errors
    /// If it is empty.
    pub fn build(self) -> Result<Jobs, ModelError> {
        if self.is_empty() {
            return Err(ModelError::NoJobs);
        }
        let mut columns = self.0;
        if !columns.release.is_sorted() {
            let mut order: Vec<(f64, u32)> = columns.release.iter().copied().zip(0..).collect();
            order.sort_by(|a, b| a.0.total_cmp(&b.0));
            columns.by_release = order.iter().map(|&(_, index)| index).collect();
        }
        Ok(Jobs(Arc::new(columns), Frame::default()))
    }
}

/// Whether `id` is what job `index` is called anyway, and so needs no storing.
fn is_position(id: &str, index: usize) -> bool {
    !id.starts_with(['0', '+']) && id.parse() == Ok(index + 1)
}

impl Serialize for Jobs {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for Jobs {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct List;

        impl<'de> de::Visitor<'de> for List {
            type Value = Jobs;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list of jobs")
            }

            fn visit_seq<A: de::SeqAccess<'de>>(self, mut list: A) -> Result<Jobs, A::Error> {
                let mut builder = Jobs::builder();
                while let Some(job) = list.next_element()? {
                    builder.push_naming_faults(&job).map_err(de::Error::custom)?;
                }
                builder.build().map_err(de::Error::custom)
            }
        }

        deserializer.deserialize_seq(List)
    }
}
