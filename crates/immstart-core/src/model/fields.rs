//! The one list of a job's fields. Readers and writers walk it, so none of them can drop a field.

use serde::Serialize;
use serde::de::{Error, MapAccess};

use crate::{Job, ModelError, Qos};

/// What a field holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FieldKind {
    /// A point in time, which moves with the origin.
    Time,
    /// A length of time.
    Seconds,
    /// A whole number.
    Count,
    /// Any other number.
    Number,
    /// A name.
    Text,
}

/// The value of one field of one job.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(untagged)]
pub enum FieldValue<'a> {
    /// For every kind but text.
    Number(f64),
    /// A count, as [`JobField::of`] gives it.
    Count(u64),
    /// For text.
    Text(&'a str),
}

/// A field that files can hold. The id is none, since a job without one is known by its position.
#[derive(Debug, Clone, Copy)]
pub struct JobField {
    /// Its name in files.
    pub name: &'static str,
    /// What it holds.
    pub kind: FieldKind,
    access: Access,
}

#[derive(Debug, Clone, Copy)]
enum Access {
    Number(fn(&Job) -> Option<f64>, fn(&mut Job, f64)),
    Text(fn(&Job) -> Option<&str>, fn(&mut Job, &str) -> Result<(), ModelError>),
}

/// The entry for a field of numbers.
macro_rules! numbers {
    ($field:ident: $kind:ident) => {
        JobField {
            name: stringify!($field),
            kind: FieldKind::$kind,
            access: Access::Number(|job| job.$field.into(), |job, value| job.$field = value.into()),
        }
    };
}

impl JobField {
    /// Every field, in the order of files. All jobs have the first two.
    pub const ALL: &[Self] = &[
        numbers!(release: Time),
        numbers!(work: Seconds),
        numbers!(width: Count),
        numbers!(weight: Number),
        numbers!(due: Time),
        numbers!(deadline: Time),
        numbers!(reject_fee: Number),
        numbers!(power_factor: Number),
        numbers!(watts: Number),
        Self {
            name: "qos",
            kind: FieldKind::Text,
            access: Access::Text(
                |job| job.qos.map(Qos::name),
                |job, name| name.parse().map(|kind| job.qos = Some(kind)),
            ),
        },
        Self {
            name: "class",
            kind: FieldKind::Text,
            access: Access::Text(Job::class, |job, name| {
                job.class = Some(name.to_owned()).filter(|name| !name.is_empty());
                Ok(())
            }),
        },
        Self {
            name: "recorded_pool",
            kind: FieldKind::Text,
            access: Access::Text(Job::recorded_pool, |job, name| {
                job.recorded_pool = Some(name.to_owned()).filter(|name| !name.is_empty());
                Ok(())
            }),
        },
    ];

    /// The field that files call `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|field| field.name == name)
    }

    /// Its value in `job`, if that has one.
    #[inline]
    pub fn of(self, job: &Job) -> Option<FieldValue<'_>> {
        match self.access {
            Access::Number(get, _) if self.kind == FieldKind::Count => {
                get(job).map(|count| FieldValue::Count(count as u64))
            }
            Access::Number(get, _) => get(job).map(FieldValue::Number),
            Access::Text(get, _) => get(job).map(FieldValue::Text),
        }
    }

    /// Sets it in `job`. Ranges are checked when the job joins [`Jobs`](crate::Jobs).
    ///
    /// # Errors
    /// If the value is text that the field does not know.
    ///
    /// # Panics
    /// If the value is not of the field's [`kind`](Self::kind).
    #[inline]
    pub fn set(self, job: &mut Job, value: FieldValue<'_>) -> Result<(), ModelError> {
        match (self.access, value) {
            (Access::Number(_, set), FieldValue::Number(number)) => set(job, number),
            (Access::Number(_, set), FieldValue::Count(count)) => set(job, count as f64),
            (Access::Text(_, set), FieldValue::Text(text)) => set(job, text)?,
            _ => panic!("{} does not hold {value:?}", self.name),
        }
        Ok(())
    }

    /// Sets it in `job` from the next value of `map`, unless that is null.
    ///
    /// # Errors
    /// If the value is not one that the field can hold.
    pub fn read<'de, A: MapAccess<'de>>(self, job: &mut Job, map: &mut A) -> Result<(), A::Error> {
        let text;
        let value = if self.kind == FieldKind::Text {
            text = map.next_value::<Option<String>>()?;
            text.as_deref().map(FieldValue::Text)
        } else {
            map.next_value::<Option<f64>>()?.map(FieldValue::Number)
        };
        value.map_or(Ok(()), |value| self.set(job, value).map_err(Error::custom))
    }
}

impl Job {
    /// The job with its times counted from `origin`.
    #[must_use]
    pub fn counted_from(mut self, origin: f64) -> Self {
        for field in JobField::ALL.iter().filter(|field| field.kind == FieldKind::Time) {
            if let Access::Number(get, set) = field.access
                && let Some(time) = get(&self)
            {
                set(&mut self, time - origin);
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Jobs;

    /// It names every field, so a new one fails to compile here until the tests cover it.
    fn full_job() -> Job {
        Job {
            id: None,
            release: 1.0,
            work: 2.0,
            width: Some(8.0),
            weight: Some(3.0),
            due: Some(4.0),
            deadline: Some(5.0),
            reject_fee: Some(6.0),
            power_factor: Some(7.0),
            watts: Some(9.0),
            qos: Some(Qos::Slowdown),
            class: Some("chat".into()),
            recorded_pool: Some("new".into()),
            custom_cost: None,
        }
    }

    #[test]
    fn the_list_copies_a_whole_job() {
        let (full, mut copy) = (full_job(), Job::new(0.0, 0.0));
        for field in JobField::ALL {
            field.set(&mut copy, field.of(&full).unwrap()).unwrap();
        }
        assert_eq!(copy, full);
    }

    #[test]
    fn columns_keep_a_whole_job() {
        assert_eq!(Jobs::new([full_job()]).unwrap().job(0), full_job());
    }

    #[test]
    fn only_times_move_with_the_origin() {
        let moved = Job { release: 0.5, due: Some(3.5), deadline: Some(4.5), ..full_job() };
        assert_eq!(full_job().counted_from(0.5), moved);
    }
}
