//! One job of a saved solution: its own fields, and how it runs.

use std::borrow::Cow;
use std::fmt;

use immstart_core::{Job, JobField, Pool, Problem, Solution};
use serde::de::{self, IgnoredAny, MapAccess};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The first and the last of some slots, counted through the fleet.
pub(super) type Slots = [i64; 2];

/// A job and how it runs. Machine, speed and duration are missing if it is rejected.
pub(super) struct Entry<'a> {
    pub id: Cow<'a, str>,
    pub job: Job,
    /// Missing where the pools have no names.
    pub pool: Option<Option<Cow<'a, str>>>,
    pub machine: Option<i64>,
    /// Missing where all jobs hold one machine.
    pub holds: Option<Vec<Slots>>,
    pub speed: Option<f64>,
    pub duration: Option<f64>,
    pub level: Option<f64>,
}

impl<'a> Entry<'a> {
    pub(super) fn of(solution: &'a Solution, index: usize) -> Self {
        let (jobs, run) = (solution.problem().jobs(), solution.schedule().run(index));
        Self {
            id: jobs.id(index),
            job: jobs.job(index),
            pool: has_pools(solution.problem()).then(|| pool(solution, index).map(Cow::from)),
            machine: machine(solution, index).map(|machine| machine as i64),
            holds: has_ranges(solution.problem()).then(|| holds(solution, index)),
            speed: solution.speed(index),
            duration: run.map(|run| run.duration),
            level: level(solution, index),
        }
    }
}

/// Whether a machine is not enough to say where a job runs.
pub(super) fn has_ranges(problem: &Problem) -> bool {
    problem.jobs().widest() > 1 || problem.fleet().pools().iter().any(|pool| pool.slots() > 1)
}

pub(super) fn has_pools(problem: &Problem) -> bool {
    !problem.pool().name().is_empty()
}

/// The name of the pool of job `index`, if it runs.
pub(super) fn pool(solution: &Solution, index: usize) -> Option<&str> {
    solution.schedule().run(index).map(|_| solution.problem_of(index).pool().name())
}

/// The first machine of job `index`, if it runs.
pub(super) fn machine(solution: &Solution, index: usize) -> Option<usize> {
    Some(solution.problem().fleet().machine_of(solution.schedule().run(index)?.machine))
}

pub(super) fn holds(solution: &Solution, index: usize) -> Vec<Slots> {
    let slots =
        solution.schedule().holds(index).map(|units| solution.problem().fleet().slots_of(units));
    slots.map(|slots| [slots.start as i64, slots.end as i64 - 1]).collect()
}

/// Whether the jobs of some pool each keep one level.
pub(super) fn has_level(problem: &Problem) -> bool {
    let keeps = |pool: &Pool| {
        pool.power().law().is_none() && !pool.power().mixes_levels() && !pool.has_one_clock()
    };
    problem.fleet().pools().iter().any(keeps)
}

/// The level of job `index`, if it runs and has levels.
pub(super) fn level(solution: &Solution, index: usize) -> Option<f64> {
    let run = solution.schedule().run(index).filter(|_| has_level(solution.problem()))?;
    Some(solution.problem_of(index).terms(index).profile().level(run.duration)?.level)
}

// By hand, since `serde(flatten)` makes a map, whose keys RON would put in quotes.
impl Serialize for Entry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Entry", 6)?;
        fields.serialize_field("id", &self.id)?;
        for field in JobField::ALL {
            if let Some(value) = field.of(&self.job) {
                fields.serialize_field(field.name, &value)?;
            } else if field.name == "width" && self.holds.is_some() {
                fields.serialize_field(field.name, &self.job.width())?;
            }
        }
        if let Some(pool) = &self.pool {
            fields.serialize_field("pool", pool)?;
        }
        fields.serialize_field("machine", &self.machine)?;
        if self.holds.is_some() {
            fields.serialize_field("holds", &self.holds)?;
        }
        fields.serialize_field("speed", &self.speed)?;
        fields.serialize_field("duration", &self.duration)?;
        if self.level.is_some() {
            fields.serialize_field("level", &self.level)?;
        }
        fields.end()
    }
}

/// The names of an entry's fields that are not the job's.
const OWN_FIELDS: [&str; 7] = ["id", "pool", "machine", "holds", "speed", "duration", "level"];

fn field_names() -> impl Iterator<Item = &'static str> {
    OWN_FIELDS.into_iter().chain(JobField::ALL.iter().map(|field| field.name))
}

/// A known field's position among the [`field_names`], and its name.
struct Key(Option<(usize, &'static str)>);

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_identifier(Self(None))
    }
}

impl de::Visitor<'_> for Key {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of a field")
    }

    fn visit_str<E>(self, name: &str) -> Result<Self, E> {
        Ok(Self(field_names().enumerate().find(|known| known.1 == name)))
    }
}

impl<'de> Deserialize<'de> for Entry<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (id, job) = (Cow::Borrowed(""), Job::new(f64::NAN, f64::NAN));
        let blank = Self {
            id,
            job,
            pool: None,
            machine: None,
            holds: None,
            speed: None,
            duration: None,
            level: None,
        };
        deserializer.deserialize_struct("Entry", &[], blank)
    }
}

impl<'de> de::Visitor<'de> for Entry<'_> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a job")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        let mut seen = 0_u32;
        while let Some(Key(key)) = map.next_key()? {
            let Some((position, name)) = key else {
                map.next_value::<IgnoredAny>()?;
                continue;
            };
            if seen & 1 << position != 0 {
                return Err(de::Error::duplicate_field(name));
            }
            seen |= 1 << position;
            match name {
                "id" => self.id = map.next_value()?,
                "pool" => self.pool = Some(map.next_value()?),
                "machine" => self.machine = map.next_value()?,
                "holds" => self.holds = map.next_value()?,
                "speed" => self.speed = map.next_value()?,
                "duration" => self.duration = map.next_value()?,
                "level" => self.level = map.next_value()?,
                _ => JobField::ALL[position - OWN_FIELDS.len()].read(&mut self.job, &mut map)?,
            }
        }
        let is_required = |name| ["id", "release", "work"].contains(&name);
        match field_names()
            .enumerate()
            .find(|&(position, name)| seen & 1 << position == 0 && is_required(name))
        {
            Some((_, name)) => Err(de::Error::missing_field(name)),
            None => Ok(self),
        }
    }
}
