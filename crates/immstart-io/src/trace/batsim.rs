//! Batsim workloads: jobs that name profiles, which say how long they take.

use crate::setting;
use std::collections::HashMap;
use std::fmt;

use immstart_core::{Job, message};
use serde::{Deserialize, Deserializer, de};

use super::Collector;
use crate::document::{Outline, parse_json};
use crate::error::ReadErrorKind::{Limit, Malformed, Options, Value};
use crate::error::{Quoted, Result, counted, from_model};
use crate::input::Text;
use crate::{ReadOptions, WorkFormula, limits};

#[derive(Deserialize)]
struct Workload {
    nb_res: Option<f64>,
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
    #[serde(alias = "computation_amount", alias = "computation_vector")]
    cpu: Option<Flops>,
    #[serde(default)]
    generation_strategy: Box<str>,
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

impl Profile {
    /// Whether `cpu` is for all of a job's machines together. Each version of Batsim has its own way to say so.
    fn is_shared(&self) -> bool {
        ["msg_par_hg_tot", "parallel_homogeneous_total"].contains(&&*self.kind)
            || ["defined_amount_spread_uniformly", "DefinedAmountsSpreadUniformly"]
                .contains(&&*self.generation_strategy)
    }
}

/// What a profile comes to, with its sequence added up. An amount is `None` if no part has it.
#[derive(Clone, Copy, Default)]
struct Amounts {
    delay: Option<f64>,
    /// The operations on the busiest machine.
    cpu: Option<f64>,
    /// The operations that the job's machines share.
    shared_cpu: Option<f64>,
    /// Whether some part has none of these.
    has_other_parts: bool,
}

impl Amounts {
    /// Whether a work that counts the delays, the operations or both leaves no part out.
    fn is_covered(self, by_delay: bool, by_cpu: bool) -> bool {
        !self.has_other_parts
            && (by_delay || self.delay.is_none())
            && (by_cpu || self.cpu.or(self.shared_cpu).is_none())
    }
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
    collector.stated_size = workload.nb_res.filter(|&size| size >= 1.0).map(|size| size as usize);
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
            None => amounts.is_covered(true, false).then(|| seconds(amounts.delay.unwrap_or(0.0))),
        };
        let work = work.ok_or_else(|| {
            let (name, kind) = (&request.profile.0, &workload.profiles[&request.profile.0].kind);
            Value.because(message!(
                "{} has no run time: its profile {} is of type {}, and only delays have one without a simulation; \
                 use {} with what every job has, such as 'walltime' or 'delay+cpu/1e9'",
                job(), Quoted(name), Quoted(kind), setting::work_from
            ))
        })?;
        if !collector.skips_run_time(work) {
            let class = if has_class { &*request.profile.0 } else { "" };
            let new = Job::new(seconds(request.subtime), work).with_class(class);
            let added = collector.add(id, new, request.res.filter(|_| has_res).unwrap_or(0.0));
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
    let counts = |name| formula.terms.iter().any(|term| term.0 == name);
    let is_covered = amounts.is_covered(counts("delay"), counts("cpu"));
    let share = amounts
        .shared_cpu
        .map_or(Some(0.0), |shared| Some(shared / request.res.filter(|&res| res >= 1.0)?));
    formula.terms.iter().try_fold(Some(formula.constant), |sum, (name, weight)| {
        let value = match name.as_str() {
            "walltime" => request.walltime(),
            "res" => request.res,
            "delay" => is_covered.then_some(amounts.delay.unwrap_or(0.0)),
            "cpu" => share.filter(|_| is_covered).map(|share| share + amounts.cpu.unwrap_or(0.0)),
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
        let (cpu, shared_cpu) = if profile.is_shared() { (None, cpu) } else { (cpu, None) };
        let has_other_parts = profile.delay.or(cpu).or(shared_cpu).is_none();
        let mut amounts = Amounts { delay: profile.delay, cpu, shared_cpu, has_other_parts };
        let is_sequence = ["composed", "sequential_composition", "SequentialCompositionProfile"]
            .contains(&&*profile.kind);
        if let Some(sequence) = profile.seq.as_ref().filter(|_| is_sequence) {
            let repeat = profile.repeat.unwrap_or(1.0);
            let add = |sum: Option<f64>, part: Option<f64>| {
                part.map(|part| sum.unwrap_or(0.0) + repeat * part).or(sum)
            };
            amounts = Amounts::default();
            for part in sequence {
                let part = self.amounts(&part.0, depth + 1)?;
                amounts = Amounts {
                    delay: add(amounts.delay, part.delay),
                    cpu: add(amounts.cpu, part.cpu),
                    shared_cpu: add(amounts.shared_cpu, part.shared_cpu),
                    has_other_parts: amounts.has_other_parts || part.has_other_parts,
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
        struct WordVisitor;

        impl de::Visitor<'_> for WordVisitor {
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

        deserializer.deserialize_any(WordVisitor)
    }
}
