//! How a case is described, and turned into a file and flags.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;
use immstart::io::{ReadOptions, Source};
use immstart::{Instance, Problem, Shape};

use super::network::loads_at_free_optimum;
use super::ours::{Input, Ours};

pub(super) const NASA: &str = "swf/NASA-iPSC-1993-3.1-cln.swf.gz";
pub(super) const KTH: &str = "swf/KTH-SP2-1996-2.1-cln.swf.gz";
pub(super) const LCG: &str = "swf/LCG-2005-1.swf.gz";
pub(super) const HPC2N: &str = "swf/HPC2N-2002-2.1-cln.swf.gz";
pub(super) const METACENTRUM: &str = "swf/METACENTRUM-2009-2.swf.gz";
pub(super) const RICC: &str = "swf/RICC-2010-2.swf.gz";

/// A smoke run divides the number of generated jobs by this, down to this many.
const SMOKE_SHRINK: (usize, usize) = (2000, 100);

#[derive(Clone)]
pub(super) struct Case {
    pub name: String,
    origin: Origin,
    flags: String,
    /// The flags with which it is read before a change.
    reading: &'static str,
    /// Whether it counts only if it is proved optimal.
    pub is_exact: bool,
    congestion: Option<f64>,
    change: Option<Change>,
}

#[derive(Clone)]
enum Origin {
    Generated {
        jobs: usize,
        machines: usize,
        load: f64,
        shape: Shape,
    },
    Trace(&'static str),
    /// Job i has release i and work 2(n − i), so that each lies within all before it.
    Nested {
        jobs: usize,
    },
}

/// A change to the jobs, after which they are saved as CSV.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// This many copies, one after another.
    Repeat(usize),
    /// This many more seconds between any two releases.
    Space(f64),
    /// Widths this many times as great, less a little, so that they share no factor.
    Widen(usize),
    /// These classes in turn.
    Classes(&'static [&'static str]),
}

impl Case {
    fn new(name: &str, origin: Origin, flags: &str) -> Self {
        let (name, flags) = (name.into(), flags.into());
        Self { name, origin, flags, reading: "", is_exact: true, congestion: None, change: None }
    }

    /// Generated jobs, at the energy weight of 0.5 at which a free job runs at speed 1.
    pub(super) fn generated(shape: Shape, jobs: usize, machines: usize, load: f64) -> Self {
        Self::new(
            &format!("{shape}, m = {machines}, ρ = {load}"),
            Origin::Generated { jobs, machines, load, shape },
            &format!("-m {machines} --energy-weight 0.5"),
        )
    }

    /// A file in the data folder.
    pub(super) fn trace(name: &str, file: &'static str, flags: &str) -> Self {
        Self::new(name, Origin::Trace(file), flags)
    }

    pub(super) fn nested(jobs: usize, flags: &str) -> Self {
        Self::new("nested", Origin::Nested { jobs }, flags)
    }

    pub(super) fn read_with(self, reading: &'static str) -> Self {
        Self { reading, ..self }
    }

    pub(super) fn inexact(self) -> Self {
        Self { is_exact: false, ..self }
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
        let mut input = Input { path: ours.scratch("jobs.csv"), flags: spelt_out(&self.flags) };
        let shrunk = |jobs: usize| {
            if ours.is_smoke { (jobs / SMOKE_SHRINK.0).max(SMOKE_SHRINK.1) } else { jobs }
        };
        match self.origin {
            Origin::Nested { jobs } => {
                let jobs = shrunk(jobs);
                let rows = (0..jobs).map(|job| format!("{job},{}\n", 2 * (jobs - job)));
                fs::write(&input.path, format!("release,work\n{}", rows.collect::<String>()))?;
            }
            Origin::Generated { jobs, machines, load, shape } => {
                let jobs = shrunk(jobs);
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
            let unchanged = Input { path: input.path, flags: spelt_out(self.reading) };
            let changed = change.apply(&unchanged.instance(ours)?)?;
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
        let (copies, spacing, factor) = match self {
            Self::Repeat(copies) => (copies, 0.0, 1),
            Self::Space(seconds) => (1, seconds, 1),
            Self::Widen(factor) => (1, 0.0, factor),
            Self::Classes(_) => (1, 0.0, 1),
        };
        let (jobs, is_wide) = (&instance.jobs, factor * instance.jobs.widest() > 1);
        let mut csv = String::from(match self {
            Self::Classes(_) => "release,work,class\n",
            _ if is_wide => "release,work,width\n",
            _ => "release,work\n",
        });
        // A copy begins when the one before it has ended, at the recorded speed.
        let ends = jobs.releases().iter().zip(jobs.works()).map(|(release, work)| release + work);
        let period = ends.fold(0.0, f64::max) - jobs.first_release();
        for copy in 0..copies {
            for (rank, index) in jobs.by_release().enumerate() {
                let release = jobs.releases()[index] + copy as f64 * period + rank as f64 * spacing;
                write!(csv, "{release},{}", jobs.works()[index])?;
                if let Self::Classes(names) = self {
                    write!(csv, ",{}", names[rank % names.len()])?;
                } else if is_wide {
                    write!(csv, ",{}", factor * jobs.width(index) - rank % factor.min(3))?;
                }
                csv.push('\n');
            }
        }
        Ok(csv)
    }
}

/// `flags`, with one machine a job and submit times unless they say otherwise: that is the problem that the peers solve.
fn spelt_out(flags: &str) -> String {
    let serial = if flags.contains("--parallel") { "" } else { "--serial " };
    format!("{serial}--release submit {flags}")
}

pub(super) fn read(path: &Path) -> Result<Instance> {
    Ok(ReadOptions::new().read(Source::path(path))?.instance)
}

fn machines_for(problem: &Problem, congested_share: f64) -> usize {
    let mut loads: Vec<usize> =
        loads_at_free_optimum(problem).into_iter().map(|(_, load)| load).collect();
    loads.sort_unstable_by(|a, b| b.cmp(a));
    loads[(congested_share * loads.len() as f64) as usize]
        .max(immstart::load::least_machines(problem))
}
