//! Policies that are Python functions.
//!
//! A function plays the whole trace first, on the caller's thread and with the interpreter held throughout: handing that
//! over for each job would cost more than the call. Its replay is then scored as any other.

use std::sync::{Arc, OnceLock};

use immstart::io::{self, OtherColumns, Values};
use immstart::online::{self, Freed, Policy, Simulator};
use immstart::{Jobs, Problem, Replay, Start};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict};

use crate::failure::Failure;
use crate::questions::inquire;
use crate::settings::Settings;
use crate::source::Source;

/// A job as it arrives, and the state of the fleet. Nothing in it tells of later jobs.
#[pyclass(frozen, module = "immstart")]
pub(crate) struct Arrival {
    #[pyo3(get)]
    id: Py<PyAny>,
    #[pyo3(get)]
    release: f64,
    #[pyo3(get)]
    work: f64,
    #[pyo3(get)]
    width: usize,
    #[pyo3(get)]
    class_: Option<String>,
    #[pyo3(get)]
    pool: Option<String>,
    #[pyo3(get)]
    time_until_due: Option<f64>,
    #[pyo3(get)]
    time_until_deadline: Option<f64>,
    #[pyo3(get)]
    reject_fee: Option<f64>,
    #[pyo3(get)]
    busy: usize,
    #[pyo3(get)]
    machines: usize,
    #[pyo3(get)]
    wait: f64,
    index: usize,
    table: Arc<Table>,
}

/// The trace's own columns, which are read again when a policy first looks at them.
struct Table {
    source: Source,
    settings: immstart::Settings,
    jobs: Jobs,
    /// With the row of each job.
    read: OnceLock<(OtherColumns, Vec<usize>)>,
}

impl Table {
    fn read(&self) -> Result<&(OtherColumns, Vec<usize>), Failure> {
        if let Some(read) = self.read.get() {
            return Ok(read);
        }
        let options = io::ReadOptions { keeps_columns: true, ..self.settings.read_options() };
        let columns = self.source.read(&options)?.other_columns;
        let rows = columns.rows_of(&self.jobs);
        Ok(self.read.get_or_init(|| (columns, rows)))
    }
}

#[pymethods]
impl Arrival {
    /// The job's row of the trace, by the names of its columns. It is empty unless the trace is a table.
    #[getter]
    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let ((columns, rows), dict) = (self.table.read()?, PyDict::new(py));
        let cells = rows.get(self.index).into_iter().flat_map(|&row| &columns.rows[row]);
        for (name, cell) in columns.names.iter().zip(cells) {
            match (cell.parse::<i64>(), cell.parse::<f64>()) {
                (Ok(integer), _) => dict.set_item(name, integer),
                (_, Ok(number)) => dict.set_item(name, number),
                _ => dict.set_item(name, Some(cell).filter(|cell| !cell.is_empty())),
            }?;
        }
        Ok(dict)
    }

    /// Return this for the slowest speed that is at least `speed`, exists and meets the job's deadline.
    fn at_least(&self, speed: f64) -> Decision {
        Decision(Some(speed))
    }

    /// Return this for what is best if no other job exists: the cheapest speed, or rejection if that costs less.
    fn own_best(&self) -> Decision {
        Decision(None)
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        let Self { release, work, width, busy, machines, .. } = self;
        let id = self.id.bind(py);
        format!(
            "Arrival(id={id:?}, release={release}, work={work}, width={width}, busy={busy}, machines={machines})"
        )
    }
}

/// What `Arrival.at_least` and `Arrival.own_best` give, for a policy to return.
#[pyclass(frozen, module = "immstart")]
pub(crate) struct Decision(Option<f64>);

/// The type of `jobs.id`, which `Arrival.id` shares so that one can be looked up by the other.
#[derive(Clone, Copy)]
enum Ids {
    Integers,
    Text,
}

impl Ids {
    fn of(problem: &Problem) -> Self {
        let is_integer_id = |column: &(&str, Values)| matches!(column, ("id", Values::Integers(_)));
        if io::job_columns(problem.jobs()).iter().any(is_integer_id) {
            Self::Integers
        } else {
            Self::Text
        }
    }

    fn to_python(self, py: Python<'_>, id: &str) -> PyResult<Py<PyAny>> {
        match self {
            Self::Integers => id.parse::<i64>()?.into_py_any(py),
            Self::Text => id.into_py_any(py),
        }
    }
}

/// A problem as `compare` sets it up, to play functions on.
pub(crate) struct Stage {
    pub problem: Problem,
    start: Start,
    ids: Ids,
    table: Arc<Table>,
}

impl Stage {
    pub(crate) fn of(
        py: Python<'_>,
        source: &Source,
        settings: &Settings,
        stop: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let source = source.clone();
        inquire(py, source.size(), settings, stop, move |inquiry, settings| {
            let problem = inquiry.problem_to_compare(source.input(settings)?)?;
            let (settings, jobs) = (settings.clone(), problem.jobs().clone());
            let table = Arc::new(Table { source, settings, jobs, read: OnceLock::new() });
            Ok(Self { start: inquiry.start(), ids: Ids::of(&problem), table, problem })
        })
    }

    pub(crate) fn simulator(&self) -> Simulator {
        Simulator::new(&self.problem, self.start)
    }

    pub(crate) fn arrival(&self, py: Python<'_>, job: &online::Arrival<'_>) -> PyResult<Arrival> {
        Ok(Arrival {
            id: self.ids.to_python(py, &job.id())?,
            release: job.release(),
            work: job.work(),
            width: job.width(),
            class_: job.class().map(str::to_owned),
            pool: Some(job.pool().to_owned()).filter(|name| !name.is_empty()),
            time_until_due: job.time_until_due(),
            time_until_deadline: job.time_until_deadline(),
            reject_fee: job.reject_fee(),
            busy: job.busy(),
            machines: job.machines(),
            wait: job.wait(),
            index: job.index(),
            table: self.table.clone(),
        })
    }

    /// Plays the jobs to `function`, and passes on the first exception that it raises.
    pub(crate) fn play(&self, function: &Bound<'_, PyAny>) -> PyResult<Replay> {
        let timeout = function.getattr_opt("timeout")?.filter(|it| !it.is_none());
        let mut caller = Caller { stage: self, function, timeout, outcome: Ok(()) };
        let replay = self.simulator().run(&mut caller);
        caller.outcome.map(|()| replay)
    }
}

/// The jobs, and what became of each.
pub(crate) fn replay_columns(replay: &Replay) -> Vec<(&'static str, Values)> {
    let (jobs, mut columns) = (replay.problem.jobs(), io::job_columns(replay.problem.jobs()));
    let numbers = |value: &dyn Fn(usize) -> Option<f64>| {
        Values::Numbers((0..jobs.len()).map(|job| value(job).unwrap_or(f64::NAN)).collect())
    };
    let duration = |job: usize| Some(replay.stints[job].as_ref()?.duration);
    let pools = replay.problem.by_pool();
    let pool = |job: usize| Some(&pools[replay.stints[job].as_ref()?.pool]);
    columns.extend([
        ("wait", numbers(&|job| replay.wait(job))),
        ("speed", numbers(&|job| Some(pool(job)?.mean_speed(job, duration(job)?)))),
        ("duration", numbers(&duration)),
        ("latency", numbers(&|job| replay.latency(job))),
        ("rejected", Values::Flags(replay.stints.iter().map(Option::is_none).collect())),
    ]);
    let name = |job| Some(pool(job)?.pool().name().to_owned());
    columns.extend(
        (pools.len() > 1).then(|| ("pool", Values::Text((0..jobs.len()).map(name).collect()))),
    );
    columns
}

struct Caller<'a, 'py> {
    stage: &'a Stage,
    function: &'a Bound<'py, PyAny>,
    timeout: Option<Bound<'py, PyAny>>,
    /// After an exception the function is asked no more.
    outcome: PyResult<()>,
}

impl Policy for Caller<'_, '_> {
    fn decide(&mut self, arrival: &online::Arrival<'_>) -> online::Decision {
        if self.outcome.is_err() {
            return online::Decision::Reject;
        }
        let decision = decide(self.function, arrival, self.stage);
        decision.map_err(|error| self.outcome = Err(error)).unwrap_or(online::Decision::Reject)
    }

    fn timeout(&mut self, freed: Freed) -> f64 {
        let (Ok(()), Some(rule)) = (&self.outcome, &self.timeout) else { return f64::INFINITY };
        timeout(rule, freed).map_err(|error| self.outcome = Err(error)).unwrap_or(f64::INFINITY)
    }
}

fn decide(
    function: &Bound<'_, PyAny>,
    job: &online::Arrival<'_>,
    stage: &Stage,
) -> PyResult<online::Decision> {
    let answer = function.call1((stage.arrival(function.py(), job)?,))?;
    let decision = match answer.cast::<Decision>().map(|it| it.get().0) {
        Ok(None) => Some(job.own_best()),
        Ok(Some(speed)) => (speed >= 0.0).then(|| job.at_least(speed)),
        Err(_) if answer.is_none() => Some(online::Decision::Reject),
        Err(_) => {
            number(&answer).filter(|it| it.is_finite() && *it > 0.0).map(online::Decision::Speed)
        }
    };
    decision.ok_or_else(|| {
        let message = format!(
            "the policy returned {answer:?} for job {}; return a positive speed, or None to reject the job",
            job.id()
        );
        Failure::new("InputError", message).into()
    })
}

fn timeout(rule: &Bound<'_, PyAny>, freed: Freed) -> PyResult<f64> {
    let answer = if rule.is_callable() { &rule.call1((freed.time, freed.busy))? } else { rule };
    number(answer).filter(|&seconds| seconds >= 0.0).ok_or_else(|| {
        let message = format!("the policy's timeout is {answer:?}; give 0 or more seconds");
        Failure::new("InputError", message).into()
    })
}

/// `True` is far likelier to mean "accept" than speed 1.
fn number(value: &Bound<'_, PyAny>) -> Option<f64> {
    value.extract().ok().filter(|_| !value.is_instance_of::<PyBool>())
}
