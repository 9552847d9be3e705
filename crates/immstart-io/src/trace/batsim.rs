//! Batsim workloads: jobs that name profiles, which say how long they take.

use std::collections::HashMap;
use std::fmt;

use immstart_core::{Job, message};
use serde::{Deserialize, Deserializer, de};

use super::Collector;
use crate::document::{Outline, parse_json};
use crate::error::ReadErrorKind::{Limit, Malformed, Options, Value};
use crate::error::{Quoted, Result, counted, from_model};
use crate::input::Text;
use crate::options::WORK_FROM;
use crate::{ReadOptions, WorkFormula, limits};

#[derive(Deserialize)]
struct Workload {
    jobs: Vec<Request>,
    #[serde(default)]
    profiles: HashMap<Box<str>, Profile>,
}

#[derive(Deserialize)]
struct Request {
    id: Option<Word>,
    subtime: f64,
    profile: Word,
    res: Option<f64>,
    walltime: Option<f64>,
}

#[derive(Deserialize)]
struct Profile {
    #[serde(default, rename = "type")]
    kind: Box<str>,
    delay: Option<f64>,
    cpu: Option<Flops>,
    seq: Option<Vec<Word>>,
    #[serde(alias = "nb")]
    repeat: Option<f64>,
}

/// For every machine, or for each in turn.
#[derive(Deserialize)]
#[serde(untagged)]
enum Flops {
    All(f64),
    Each(Vec<f64>),
}

/// What a profile comes to, with its sequence added up.
#[derive(Clone, Copy)]
struct Amounts {
    delay: Option<f64>,
    cpu: Option<f64>,
}

pub(super) fn detect(start: &str) -> bool {
    Outline::of_json(start).is_some_and(|outline| {
        let jobs_have_subtime = outline.first_job().is_some_and(|job| job.has("subtime"));
        !outline.has("format")
            && (outline.has("profiles") || outline.has("nb_res") || jobs_have_subtime)
    })
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let workload: Workload = parse_json(text)?;
    let mut profiles = Profiles { given: &workload.profiles, known: HashMap::new() };
    let seconds = |time| options.time_unit.unwrap_or_default().to_seconds(time);
    let has_class = options.chosen_among("class", &[(&["profile"], ())])?.flatten().is_some();
    let has_res = options.chosen_among("processors", &[(&["res"], ())])? != Some(None);
    let mut overruns = 0;
    for (number, request) in (1..).zip(&workload.jobs) {
        let id = request.id.as_ref().map_or("", |id| &id.0);
        let job =
            || if id.is_empty() { format!("job {number}") } else { format!("job {}", Quoted(id)) };
        let amounts = profiles.amounts(&request.profile.0, 0)?;
        let work = match &options.work_from {
            Some(formula) => evaluate(formula, request, amounts)?,
            None => amounts.delay.map(seconds),
        };
        let work = work.ok_or_else(|| {
            let (name, kind) = (&request.profile.0, &workload.profiles[&request.profile.0].kind);
            Value.because(message!(
                "{} has no run time: its profile {} is of type {}, and only delays have one without a simulation; \
                 use {} with what every job has, such as 'walltime' or 'cpu/1e9'",
                job(), Quoted(name), Quoted(kind), WORK_FROM
            ))
        })?;
        if !collector.skips_run_time(work) {
            let class = if has_class { &*request.profile.0 } else { "" };
            let new = Job::new(seconds(request.subtime), work).with_class(class);
            let added = collector.add(id, new, 0.0, request.res.filter(|_| has_res).unwrap_or(0.0));
            added.map_err(|error| from_model(error).advising(format!("correct {}", job())))?;
            overruns += usize::from(request.walltime().is_some_and(|limit| work > seconds(limit)));
        }
    }
    if overruns > 0 {
        let jobs = counted(overruns, "job");
        collector.note(
            "walltime-passed",
            format!("Batsim would stop {jobs} at the walltime; here all of the work counts"),
        );
    }
    Ok(())
}

impl Request {
    /// Batsim writes −1 for no limit.
    fn walltime(&self) -> Option<f64> {
        self.walltime.filter(|&limit| limit > 0.0)
    }
}

fn evaluate(formula: &WorkFormula, request: &Request, amounts: Amounts) -> Result<Option<f64>> {
    formula.terms.iter().try_fold(Some(formula.constant), |sum, (name, weight)| {
        let value = match name.as_str() {
            "walltime" => request.walltime(),
            "res" => request.res,
            "delay" => amounts.delay,
            "cpu" => amounts.cpu,
            _ => {
                return Err(Options.because(format!(
                    "a Batsim job has no {}; use walltime, res, delay or cpu",
                    Quoted(name)
                )));
            }
        };
        Ok(sum.zip(value).map(|(sum, value)| sum + weight * value))
    })
}

struct Profiles<'a> {
    given: &'a HashMap<Box<str>, Profile>,
    known: HashMap<&'a str, Amounts>,
}

impl<'a> Profiles<'a> {
    fn amounts(&mut self, name: &'a str, depth: usize) -> Result<Amounts> {
        if let Some(&amounts) = self.known.get(name) {
            return Ok(amounts);
        }
        let profile = self.given.get(name).ok_or_else(|| {
            Malformed
                .because(format!("there is no profile {}; add it under \"profiles\"", Quoted(name)))
        })?;
        if depth > limits::NESTING {
            return Err(Limit.because(format!(
                "profile {} contains itself, or lies deeper than the limit of {} sequences; flatten it",
                Quoted(name),
                limits::NESTING
            )));
        }
        let cpu = profile.cpu.as_ref().map(|flops| match flops {
            Flops::All(flops) => *flops,
            Flops::Each(flops) => flops.iter().copied().fold(0.0, f64::max),
        });
        let mut amounts = Amounts { delay: profile.delay, cpu };
        let is_sequence = ["composed", "SequentialCompositionProfile"].contains(&&*profile.kind);
        if let Some(sequence) = profile.seq.as_ref().filter(|_| is_sequence) {
            let repeat = profile.repeat.unwrap_or(1.0);
            let add = |sum: Option<f64>, part: Option<f64>| Some(sum? + repeat * part?);
            amounts = Amounts { delay: Some(0.0), cpu: Some(0.0) };
            for part in sequence {
                let part = self.amounts(&part.0, depth + 1)?;
                amounts = Amounts {
                    delay: add(amounts.delay, part.delay),
                    cpu: add(amounts.cpu, part.cpu),
                };
            }
        }
        self.known.insert(name, amounts);
        Ok(amounts)
    }
}

/// A name, which may be written as a number.
struct Word(Box<str>);

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = Word;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a name or a whole number")
            }

            fn visit_str<E>(self, name: &str) -> Result<Word, E> {
                Ok(Word(name.into()))
            }

            fn visit_u64<E>(self, number: u64) -> Result<Word, E> {
                Ok(Word(number.to_string().into()))
            }

            fn visit_f64<E>(self, number: f64) -> Result<Word, E> {
                Ok(Word(number.to_string().into()))
            }
        }

        deserializer.deserialize_any(Visitor)
    }
}
