//! Asks the library.

use std::path::PathBuf;

use immstart::front_end::Given;
use immstart::io::{self, Syntax, Verdict};
use immstart::online::Contest;
use immstart::{Error, Inquiry, Shape, Workload};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::answer::{Answer, Builder, written};
use crate::background::{self, Size};
use crate::failure::Failure;
use crate::policy::{Stage, replay_columns};
use crate::settings::Settings;
use crate::source::Source;

/// Does `work` in the background, with an inquiry under `settings`.
pub(crate) fn inquire<T: Send + 'static>(
    py: Python<'_>,
    size: Size,
    settings: &Settings,
    stop: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&mut Inquiry<'_>, &immstart::Settings) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    let mut settings = settings.0.clone();
    settings.threads = settings.threads.or((size == Size::Tiny).then_some(1));
    let outcome = background::run_sized(py, size, stop, move |control| {
        let mut inquiry = Inquiry::new(&settings).with_control(control);
        work(&mut inquiry, &settings).map_err(|failure| failure.after(inquiry.answer(()).notes()))
    });
    Ok(outcome??)
}

/// Answers `question`, which is the name of a command, or `replay` for `compare` without the optimum. Only those two
/// have use for `policies`: named functions, and schedules as the bytes of a CSV file.
#[pyfunction]
pub(crate) fn ask(
    py: Python<'_>,
    question: String,
    source: Source,
    settings: &Settings,
    policies: Vec<(String, Bound<'_, PyAny>)>,
    stop: Option<Bound<'_, PyAny>>,
) -> PyResult<Answer> {
    let (mut replays, mut schedules, size) = (Vec::new(), Vec::new(), source.size());
    if !policies.is_empty() {
        let stage = Stage::of(py, &source, settings, stop.as_ref())?;
        for (name, policy) in policies {
            if let Ok(csv) = policy.cast::<PyBytes>() {
                let label = format!("the schedule {name:?} as CSV");
                let source = io::Source::new(&label, csv.as_bytes());
                let schedule = io::ReadOptions::new().read_schedule(source, stage.problem.jobs());
                schedules.push((name, schedule.map_err(Failure::in_table)?.durations().to_vec()));
            } else {
                replays.push((name, stage.play(&policy)?));
            }
        }
    }
    let answer = inquire(py, size, settings, stop.as_ref(), move |inquiry, settings| {
        let (input, name) = (source.input(settings)?, source.short_name());
        Ok(match &*question {
            "solve" => {
                let settings = settings.clone();
                Builder::new(inquiry.solve(input)?)
                    .with_report(name)
                    .with_jobs(io::solution_columns)
                    .with("timeline", move |it| {
                        written(Syntax::Csv, &it.timeline(&settings).map_err(Error::from)?)
                    })
                    .build()
            }
            "pareto" => Builder::new(inquiry.pareto(input)?).with_report(name).build(),
            "fleet" => Builder::new(inquiry.fleet(input)?).with_report(name).build(),
            "compare" | "replay" => {
                let first = replays.first().map(|(_, replay)| replay.clone());
                let contest = if question == "replay" {
                    Contest::new().without_optimum()
                } else {
                    Contest::new()
                };
                let add = |all: Contest<'static>, (name, it)| all.with_replay(name, it);
                let contest = replays.into_iter().fold(contest, add);
                let add = |all: Contest<'static>, (name, it)| all.with_schedule(name, it);
                let contest = schedules.into_iter().fold(contest, add);
                Builder::new(inquiry.compare(input, contest)?)
                    .with_report(name)
                    .with_jobs(move |_| first.as_ref().map(replay_columns).unwrap_or_default())
                    .build()
            }
            "calibrate" => {
                let answer = inquiry.calibrate(input)?;
                let site = inquiry.site(answer.result());
                let (ron, json) = (written(Syntax::Ron, &site)?, written(Syntax::Json, &site)?);
                Builder::new(answer)
                    .with_report(name)
                    .with("site.ron", move |_| Ok(ron.clone()))
                    .with("site.json", move |_| Ok(json.clone()))
                    .build()
            }
            "inspect" => Builder::new(inquiry.inspect(input)?).build(),
            "convert" => {
                let instance = inquiry.setup(input)?.instance();
                Builder::new(inquiry.answer(instance))
                    .with_jobs(|it| io::job_columns(&it.jobs))
                    .build()
            }
            _ => return Err(Failure::new("InputError", format!("{question:?} is no question"))),
        })
    });
    Ok(answer?.of_size(size))
}

#[pyfunction]
pub(crate) fn verify(
    py: Python<'_>,
    file: PathBuf,
    instance: Option<Source>,
    settings: &Settings,
) -> PyResult<Answer> {
    inquire(py, Size::Any, settings, None, move |inquiry, settings| {
        let solution = immstart::verify(file)?;
        if let Some(instance) = instance {
            immstart::verify_trace(&solution, settings, |settings| instance.trace(settings))?;
        }
        Ok(Builder::new(inquiry.answer(Verdict::passed(&solution))).build())
    })
}

#[pyfunction]
pub(crate) fn fit_power(py: Python<'_>, file: PathBuf, settings: &Settings) -> PyResult<Answer> {
    inquire(py, Size::Any, settings, None, move |inquiry, _| {
        Ok(Builder::new(inquiry.fit_power(&file)?).build())
    })
}

/// A synthetic instance, as JSON.
#[pyfunction]
pub(crate) fn generate<'py>(
    py: Python<'py>,
    jobs: usize,
    machines: usize,
    shape: &str,
    load: Option<f64>,
    sigma: Option<f64>,
    seed: Option<u64>,
) -> PyResult<Bound<'py, PyBytes>> {
    let shape = shape.parse::<Shape>().map_err(|fault| Failure::new("InputError", fault))?;
    let workload = Workload::new(jobs, machines)
        .with_shape(shape)
        .given(load, Workload::with_load)
        .given(sigma, Workload::with_sigma)
        .given(seed, Workload::with_seed);
    let json = background::run(py, None, move |_| {
        written(Syntax::Json, &workload.generate().map_err(Error::from)?)
    });
    Ok(PyBytes::new(py, &json??))
}
