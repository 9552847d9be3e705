//! The jobs of a saved solution, and the schedule that they claim.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use immstart_core::{Fleet, Jobs, ModelError, Run, Schedule, Solution};
use serde::{Deserialize, Deserializer, de};

use super::VerifyFailure;
use super::claims::{agree, shown, wrong};
use super::entry::{Entry, Slots, level, pool};
use crate::error::Quoted;

/// The list of jobs, in columns.
pub(super) struct Listed {
    pub jobs: Jobs,
    runs: Vec<Claimed>,
    /// The slots that all jobs hold, end to end.
    holds: Vec<Slots>,
    /// The index of each job that claims a pool, by the name that it claims.
    pools: BTreeMap<Option<String>, Vec<usize>>,
}

/// What is claimed of one job. NaN marks a figure that is not.
struct Claimed {
    machine: Option<i64>,
    duration: f64,
    speed: f64,
    level: f64,
    /// Where its slots end among those of all jobs.
    holds_end: usize,
}

impl<'de> Deserialize<'de> for Listed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct JobsVisitor;

        impl<'de> de::Visitor<'de> for JobsVisitor {
            type Value = Listed;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list of jobs")
            }

            fn visit_seq<A: de::SeqAccess<'de>>(self, mut list: A) -> Result<Listed, A::Error> {
                let (mut jobs, mut runs, mut holds) = (Jobs::builder(), Vec::new(), Vec::new());
                let mut pools = BTreeMap::<_, Vec<_>>::new();
                while let Some(entry) = list.next_element::<Entry<'_>>()? {
                    let name = |fault: ModelError| format!("job {}: {fault}", Quoted(&entry.id));
                    jobs.push_with_id(&entry.id, &entry.job)
                        .map_err(name)
                        .map_err(de::Error::custom)?;
                    holds.extend(entry.holds.into_iter().flatten());
                    if let Some(pool) = entry.pool {
                        pools.entry(pool.map(String::from)).or_default().push(runs.len());
                    }
                    let [duration, speed, level] =
                        [entry.duration, entry.speed, entry.level].map(|it| it.unwrap_or(f64::NAN));
                    runs.push(Claimed {
                        machine: entry.machine,
                        duration,
                        speed,
                        level,
                        holds_end: holds.len(),
                    });
                }
                Ok(Listed { jobs: jobs.build().map_err(de::Error::custom)?, runs, holds, pools })
            }
        }

        deserializer.deserialize_seq(JobsVisitor)
    }
}

impl Listed {
    /// The schedule on `fleet`. It is for the checker to refuse a machine, a width or a duration that cannot be.
    pub(super) fn schedule(&self, fleet: &Fleet) -> Result<Schedule, VerifyFailure> {
        let run = |run: &Claimed| Some(Run::new(position(run.machine?), run.duration));
        if self.holds.is_empty() && has_no_slots(fleet) {
            return Ok(Schedule::new(self.runs.iter().map(run)));
        }
        let holding = |(index, claimed)| {
            run(claimed)
                .map(|run| Ok((self.units(index, run.machine, fleet)?, run.duration)))
                .transpose()
        };
        self.runs
            .iter()
            .enumerate()
            .map(holding)
            .collect::<Result<Vec<_>, _>>()
            .map(Schedule::holding)
    }

    fn slots(&self, index: usize) -> &[Slots] {
        let start = index.checked_sub(1).map_or(0, |before| self.runs[before].holds_end);
        &self.holds[start..self.runs[index].holds_end]
    }

    /// The units that job `index` holds, the first of which must be on `machine`.
    fn units(
        &self,
        index: usize,
        machine: usize,
        fleet: &Fleet,
    ) -> Result<Vec<Range<usize>>, VerifyFailure> {
        if self.slots(index).is_empty() && has_no_slots(fleet) {
            return Ok(std::iter::once(machine..machine + 1).collect());
        }
        let units = |&[first, last]: &Slots| {
            let units = fleet
                .units_at(position(first)..position(last) + 1)
                .filter(|units| !units.is_empty());
            let allowed = "impossible: a range rises, and splits no machine that jobs take whole";
            units.ok_or_else(|| self.wrong("range", index, format!("[{first}, {last}]"), allowed))
        };
        let units = self.slots(index).iter().map(units).collect::<Result<Vec<_>, _>>()?;
        match units.iter().map(|units| fleet.machine_of(units.start)).min() {
            Some(first) if first == machine => Ok(units),
            Some(first) => Err(self.wrong("machine", index, machine, first)),
            None => Err(self.wrong("machine", index, machine, "none, since it holds no slot")),
        }
    }

    /// Compares each job's claimed pool, speed and level with those in `solution`. One that is rejected must claim nothing.
    pub(super) fn compare(&self, solution: &Solution) -> Result<(), VerifyFailure> {
        for (claimed, jobs) in &self.pools {
            let shown =
                |name: Option<&str>| name.map_or("none".into(), |name| Quoted(name).to_string());
            if let Some(&index) =
                jobs.iter().find(|&&index| pool(solution, index) != claimed.as_deref())
            {
                return Err(self.wrong(
                    "pool",
                    index,
                    shown(claimed.as_deref()),
                    shown(pool(solution, index)),
                ));
            }
        }
        for (index, run) in self.runs.iter().enumerate() {
            let rejected = "none, since it has no machine";
            match (run.machine, self.slots(index)) {
                (None, _) if !run.duration.is_nan() => {
                    return Err(self.wrong("duration", index, run.duration, rejected));
                }
                (None, [slots, ..]) => {
                    return Err(self.wrong("range", index, format!("{slots:?}"), rejected));
                }
                _ => {}
            }
            let figures = [
                ("speed", run.speed, solution.speed(index)),
                ("level", run.level, level(solution, index)),
            ];
            for (name, claimed, found) in figures {
                if !(claimed.is_nan() || agree(claimed, found.unwrap_or(0.0), 0.0)) {
                    return Err(self.wrong(name, index, claimed, shown(found)));
                }
            }
        }
        Ok(())
    }

    fn wrong(
        &self,
        name: &str,
        index: usize,
        claimed: impl ToString,
        found: impl ToString,
    ) -> VerifyFailure {
        wrong(format!("the {name} of job {}", Quoted(&self.jobs.id(index))), claimed, found)
    }
}

fn has_no_slots(fleet: &Fleet) -> bool {
    fleet.pools().iter().all(|pool| pool.slots() == 1)
}

/// A number that no fleet has stays one.
fn position(number: i64) -> usize {
    u32::try_from(number).unwrap_or(u32::MAX - 1) as usize
}

/// Its claims are compared job by job, so among a file's figures it is nothing.
impl serde::Serialize for Listed {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_none()
    }
}
