//! How a case is described, and turned into a file and flags.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;
use immstart::io::{ReadOptions, Source};
use immstart::{Instance, Problem, Shape, internal};

use super::network::loads_at_free_optimum;
use super::ours::{Input, Ours};

pub(super) const NASA: &str = "swf/NASA-iPSC-1993-3.1-cln.swf.gz";
pub(super) const KTH: &str = "swf/KTH-SP2-1996-2.1-cln.swf.gz";
pub(super) const LCG: &str = "swf/LCG-2005-1.swf.gz";

/// A smoke run divides the number of generated jobs by this, down to this many.
const SMOKE_SHRINK: (usize, usize) = (2000, 100);

#[derive(Clone)]
pub(super) struct Case {
    pub name: String,
    origin: Origin,
    flags: String,
    congestion: Option<f64>,
    change: Option<Change>,
}

#[derive(Clone)]
enum Origin {
    Generated { jobs: usize, machines: usize, load: f64, shape: Shape },
    Trace(&'static str),
}

/// A change to the releases, after which the jobs are saved as CSV.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// This many copies, one after another.
    Repeat(usize),
    /// This many more seconds between any two releases.
    Space(f64),
}

impl Case {
    /// Generated jobs, at the energy weight of 0.5 at which a free job runs at speed 1.
    pub(super) fn generated(shape: Shape, jobs: usize, machines: usize, load: f64) -> Self {
        Self {
            name: format!("{shape}, m = {machines}, ρ = {load}"),
            origin: Origin::Generated { jobs, machines, load, shape },
            flags: format!("-m {machines} --energy-weight 0.5"),
            congestion: None,
            change: None,
        }
    }

    /// A file in the data folder.
    pub(super) fn trace(name: &str, file: &'static str, flags: &str) -> Self {
        Self {
            name: name.into(),
            origin: Origin::Trace(file),
            flags: flags.into(),
            congestion: None,
            change: None,
        }
    }

    pub(super) fn with_flags(self, flags: &str) -> Self {
        Self { flags: flags.into(), ..self }
    }

    pub(super) fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// On the smallest feasible fleet at which at most this `share` of the instants are congested.
    pub(super) fn congested(self, share: f64) -> Self {
        Self { congestion: Some(share), ..self }
    }

    pub(super) fn changed(self, change: Change) -> Self {
        Self { change: Some(change), ..self }
    }

    /// Makes the input; `None` if its trace is absent. It replaces the last case's.
    pub(super) fn prepare(&self, ours: &Ours) -> Result<Option<Input>> {
        let mut input = Input { path: ours.scratch("jobs.csv"), flags: self.flags.clone() };
        match self.origin {
            Origin::Generated { jobs, machines, load, shape } => {
                let jobs =
                    if ours.is_smoke { (jobs / SMOKE_SHRINK.0).max(SMOKE_SHRINK.1) } else { jobs };
                ours.run(
                    &format!("generate -n {jobs} -m {machines} --load {load} --shape {shape} -o"),
                    &input.path,
                )?;
            }
            Origin::Trace(file) => match ours.data.as_ref().map(|data| data.join(file)) {
                Some(path) if path.is_file() => input.path = path,
                _ => return Ok(None),
            },
        }
        if let Some(change) = self.change {
            let changed = change.apply(&read(&input.path)?)?;
            input.path = ours.scratch("changed.csv");
            fs::write(&input.path, changed)?;
        }
        if let Some(share) = self.congestion {
            let machines = machines_for(&input.instance(ours)?.problem_on(1)?, share);
            write!(input.flags, " -m {machines}")?;
        }
        Ok(Some(input))
    }
}

impl Change {
    fn apply(self, instance: &Instance) -> Result<String> {
        let (jobs, mut csv) = (&instance.jobs, String::from("release,work\n"));
        let (copies, spacing) = match self {
            Self::Repeat(copies) => (copies, 0.0),
            Self::Space(seconds) => (1, seconds),
        };
        // A copy begins when the one before it has ended, at the recorded speed.
        let ends = jobs.releases().iter().zip(jobs.works()).map(|(release, work)| release + work);
        let period = ends.fold(0.0, f64::max) - jobs.first_release();
        for copy in 0..copies {
            for (rank, index) in jobs.by_release().enumerate() {
                let release = jobs.releases()[index] + copy as f64 * period + rank as f64 * spacing;
                writeln!(csv, "{release},{}", jobs.works()[index])?;
            }
        }
        Ok(csv)
    }
}

pub(super) fn read(path: &Path) -> Result<Instance> {
    Ok(ReadOptions::new().read(Source::path(path))?.instance)
}

fn machines_for(problem: &Problem, congested_share: f64) -> usize {
    let mut loads: Vec<usize> =
        loads_at_free_optimum(problem).into_iter().map(|(_, load)| load).collect();
    loads.sort_unstable_by(|a, b| b.cmp(a));
    loads[(congested_share * loads.len() as f64) as usize].max(internal::least_machines(problem))
}
