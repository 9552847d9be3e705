//! Policies that are Python functions.
//!
//! A function plays the whole trace first, on the caller's thread and with the interpreter held throughout: handing that
//! over for each job would cost more than the call. What it decided is then scored as any other policy.

use std::collections::VecDeque;

use immstart::Problem;
use immstart::io::{self, Values};
use immstart::online::{self, Freed, Policy};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBool;

use crate::failure::Failure;

/// A job as it arrives, and the state of the fleet. Nothing in it tells of later jobs.
#[pyclass(frozen, get_all, module = "immstart")]
pub(crate) struct Arrival {
    id: Py<PyAny>,
    release: f64,
    work: f64,
    width: usize,
    class_: Option<String>,
    time_until_due: Option<f64>,
    time_until_deadline: Option<f64>,
    reject_fee: Option<f64>,
    busy: usize,
    machines: usize,
}

#[pymethods]
impl Arrival {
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

/// A function's answers, in the order in which the simulator asks.
#[derive(Default)]
pub(crate) struct Recording {
    decisions: VecDeque<online::Decision>,
    timeouts: VecDeque<f64>,
}

impl Recording {
    /// Plays `problem` to `function`, and passes on the first exception that it raises.
    pub(crate) fn of(function: &Bound<'_, PyAny>, problem: &Problem) -> PyResult<Self> {
        let timeout = function.getattr_opt("timeout")?.filter(|it| !it.is_none());
        let ids = Ids::of(problem);
        let mut recorder = Recorder { function, timeout, ids, outcome: Ok(Self::default()) };
        online::simulate(problem, &mut recorder);
        recorder.outcome
    }
}

impl Policy for Recording {
    fn decide(&mut self, _: &online::Arrival<'_>) -> online::Decision {
        self.decisions.pop_front().expect("a caller's policy plays the trace once")
    }

    fn timeout(&mut self, _: Freed) -> f64 {
        self.timeouts.pop_front().expect("the same decisions free the same machines")
    }
}

struct Recorder<'a, 'py> {
    function: &'a Bound<'py, PyAny>,
    timeout: Option<Bound<'py, PyAny>>,
    ids: Ids,
    /// After an exception the function is asked no more.
    outcome: PyResult<Recording>,
}

impl Policy for Recorder<'_, '_> {
    fn decide(&mut self, arrival: &online::Arrival<'_>) -> online::Decision {
        let Ok(recording) = &mut self.outcome else { return online::Decision::Reject };
        let decision = decide(self.function, arrival, self.ids)
            .inspect(|&it| recording.decisions.push_back(it));
        decision.map_err(|error| self.outcome = Err(error)).unwrap_or(online::Decision::Reject)
    }

    fn timeout(&mut self, freed: Freed) -> f64 {
        let Ok(recording) = &mut self.outcome else { return f64::INFINITY };
        let seconds = self.timeout.as_ref().map_or(Ok(f64::INFINITY), |it| timeout(it, freed));
        let seconds = seconds.inspect(|&it| recording.timeouts.push_back(it));
        seconds.map_err(|error| self.outcome = Err(error)).unwrap_or(f64::INFINITY)
    }
}

fn decide(
    function: &Bound<'_, PyAny>,
    job: &online::Arrival<'_>,
    ids: Ids,
) -> PyResult<online::Decision> {
    let answer = function.call1((Arrival {
        id: ids.to_python(function.py(), &job.id())?,
        release: job.release(),
        work: job.work(),
        width: job.width(),
        class_: job.class().map(str::to_owned),
        time_until_due: job.time_until_due(),
        time_until_deadline: job.time_until_deadline(),
        reject_fee: job.reject_fee(),
        busy: job.busy(),
        machines: job.machines(),
    },))?;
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
