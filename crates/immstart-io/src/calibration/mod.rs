//! Fits idle and busy watts to a meter, and refuses a fit that the data do not bear out.

mod fit;
mod load;

use fit::{Fit, modelled};
use immstart_core::{Message, Pool, Problem, message};
use immstart_results::{Baseline, Calibration, PoolWatts, Reading};
use load::PoolLoad;

use crate::error::counted;
use crate::setting;

const FEWEST_READINGS: usize = 6;

/// The least standard deviation of the share of a pool that is busy.
const LEAST_SPREAD: f64 = 0.02;

/// The greatest standard error of any watts, as a share of what work adds to a machine.
const MOST_UNCERTAINTY: f64 = 0.1;

/// Why a meter gives no watts.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[error("{}", self.message().with_keywords())]
pub enum CalibrationError {
    /// Only so many readings lie within the trace.
    FewReadings(usize),
    /// The jobs hold so many machines, which is more than there are.
    Overfull(f64),
    /// The load hardly varies, or that of several pools varies alike.
    SteadyLoad,
    /// The readings fit far better if they are moved by so many seconds.
    Shifted(f64),
    /// The readings scatter too much, or follow something else.
    Uncertain,
    /// An idle machine would draw less than nothing, or a busy one less than an idle one.
    Negative,
}

impl CalibrationError {
    /// What is wrong, and the remedy.
    pub fn message(self) -> Message {
        let same = message!(
            "check that the meter covers just these machines, that {} is their number, and that the trace has all their jobs",
            setting::machines
        );
        let fault = match self {
            Self::FewReadings(count) => message!(
                "the trace overlaps only {}; give at least {FEWEST_READINGS} from its time",
                counted(count, "reading")
            ),
            Self::Overfull(machines) => message!(
                "the jobs hold {} machines at once, which is more than there are; raise {}, or give a machine's cores with {}",
                format!("{machines:.0}"),
                setting::machines,
                setting::slots
            ),
            Self::SteadyLoad => {
                "the load hardly varies, so idle and busy power cannot be told apart; give days both quiet and busy".into()
            }
            Self::Shifted(seconds) => message!(
                "the readings follow the load far better {} minutes {}, so the clocks differ; check {}, {} and {}",
                format!("{:.0}", seconds.abs() / 60.0),
                if seconds < 0.0 { "earlier" } else { "later" },
                setting::signal_zone,
                setting::trace_zone,
                setting::meter_times
            ),
            Self::Uncertain => message!("the readings hardly follow the load; {}", same),
            Self::Negative => message!("the fit is negative, for an idle machine or for what work adds; {}", same),
        };
        message!("no watts can be given: {}", fault)
    }
}

/// The watts with which the baseline of `problem` comes nearest to the `metered` readings, which include its PUE.
///
/// # Errors
/// If the readings do not bear out any.
pub fn calibrate(
    problem: &Problem,
    metered: Vec<Reading>,
) -> Result<Calibration, CalibrationError> {
    let recorded = Baseline::schedule(problem);
    let parts = problem.in_joules().split(&recorded);
    let (pools, given_busy): (Vec<_>, Vec<_>) = parts.iter().map(PoolLoad::of).unzip();
    let pools = &pools;
    let fit = trusted_fit(pools, &metered)?;
    require_one_clock(pools, &metered)?;
    require_plausible(&fit)?;

    let model = |watts: &[f64], readings: &[Reading]| {
        Vec::from_iter(readings.iter().map(|reading| modelled(pools, watts, reading)))
    };
    let (earlier, later) = metered.split_at(metered.len() / 2);
    let held_out_excess = trusted_fit(pools, earlier)
        .map(|half| Reading::energy(&model(&half.watts, later)) / Reading::energy(later) - 1.0);
    let (power, pue) = (problem.pool().power(), problem.fleet().supply().overhead());
    let given = problem
        .fleet()
        .pools()
        .iter()
        .zip(given_busy)
        .flat_map(|(pool, busy)| [pool.power().idle_power(), busy]);
    let given = || pue * Reading::energy(&model(&Vec::from_iter(given), &metered));
    let of_pool = |(pool, [idle, busy]): (&Pool, &[f64; 2])| PoolWatts {
        name: pool.name().into(),
        machines: pool.machines(),
        idle_power: idle.max(0.0) / pue,
        busy_power: busy / pue,
    };
    Ok(Calibration {
        jobs: problem.jobs().clone(),
        pools: problem.fleet().pools().iter().zip(fit.watts.as_chunks().0).map(of_pool).collect(),
        modelled: model(&fit.watts, &metered),
        held_out_excess: held_out_excess.ok(),
        rms_error: fit.rms_error,
        given_energy: power.has_real_watts().then(given),
        metered,
    })
}

/// The fit, if there are enough readings, and a load that fits the pools and varies.
fn trusted_fit(pools: &[PoolLoad], readings: &[Reading]) -> Result<Fit, CalibrationError> {
    if readings.len() < FEWEST_READINGS {
        return Err(CalibrationError::FewReadings(readings.len()));
    }
    for pool in pools {
        let held = nalgebra::DVector::from_iterator(
            readings.len(),
            readings.iter().map(|it| pool.held.mean(it)),
        );
        // Logs overlap a little, since their times are rounded.
        if held.max() > 1.02 * pool.machines as f64 {
            return Err(CalibrationError::Overfull(held.max()));
        }
        if held.variance().sqrt() < LEAST_SPREAD * pool.machines as f64 {
            return Err(CalibrationError::SteadyLoad);
        }
    }
    Fit::of(pools, readings).ok_or(CalibrationError::SteadyLoad)
}

/// A wrong zone, or ends taken for starts, flattens the fit and leaves its energy right, so nothing else would show it.
fn require_one_clock(pools: &[PoolLoad], readings: &[Reading]) -> Result<(), CalibrationError> {
    let sample = Vec::from_iter(readings.iter().step_by(readings.len().div_ceil(2000)).copied());
    let error = |shift: f64| {
        let moved =
            sample.iter().map(|it| Reading { from: it.from + shift, to: it.to + shift, ..*it });
        let fit =
            Fit::of(pools, &Vec::from_iter(moved)).filter(|fit| require_plausible(fit).is_ok());
        fit.map_or(f64::INFINITY, |fit| fit.rms_error)
    };
    let shifts = (1..=28).map(|halves| 1800.0 * f64::from(halves)).chain([sample[0].seconds()]);
    let errors = shifts.flat_map(|shift| [-shift, shift]).map(|shift| (shift, error(shift)));
    let (shift, least) = errors.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are shifts");
    let rounding = 1e-6 * sample[0].watts;
    let own = Fit::of(pools, &sample).map_or(0.0, |fit| fit.rms_error);
    // With few readings, one of so many shifts fits somewhat better by chance.
    let telling = (-12.0 / sample.len() as f64).exp().min(0.9);
    if least + rounding < telling * own { Err(CalibrationError::Shifted(shift)) } else { Ok(()) }
}

fn require_plausible(fit: &Fit) -> Result<(), CalibrationError> {
    for [idle, busy] in fit.watts.as_chunks().0 {
        if fit.uncertainty > MOST_UNCERTAINTY * (busy - idle).abs() {
            return Err(CalibrationError::Uncertain);
        }
        // Rounding may put a true 0 on either side.
        if *idle < -1e-9 * busy || busy - idle <= 1e-9 * busy {
            return Err(CalibrationError::Negative);
        }
    }
    Ok(())
}
