//! Is a schedule valid, and what does it cost?

use immstart_opt1d::Sum;

use super::Violation;
use super::rest::Units;
use crate::{Problem, Run, Schedule, Terms, Totals};

/// Checks that `schedule` keeps every constraint of `problem` but its budget and targets, and adds up its costs.
///
/// ```
/// use immstart_core::check::{Violation, evaluate};
/// use immstart_core::{Instance, Job, Jobs, Run, Schedule};
///
/// let problem = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(1.0, 2.0)])?).problem_on(1)?;
/// let taking = |first| Schedule::new([Some(Run::new(0, first)), Some(Run::new(0, 2.0))]);
///
/// // At speed 2 the first job uses four times the energy.
/// let totals = evaluate(&problem, &taking(1.0))?;
/// assert_eq!((totals.qos, totals.energy), (3.0, 10.0));
/// assert!(matches!(evaluate(&problem, &taking(2.0)), Err(Violation::Overlap { instant: 1.0, .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// With the first fault, in order of release.
pub fn evaluate(problem: &Problem, schedule: &Schedule) -> Result<Totals, Violation> {
    let jobs = problem.jobs();
    if schedule.runs().len() != jobs.len() {
        return Err(Violation::JobCount { scheduled: schedule.runs().len(), jobs: jobs.len() });
    }
    let id = |index| jobs.id(index).into_owned();
    let mut units = Units::new(problem, schedule)?;
    let (mut qos, mut fees, mut running) = (Sum::default(), Sum::default(), Sum::default());
    let (in_joules, mut counted) =
        (problem.is_metered().then(|| problem.in_joules()), Sum::default());
    // One clock decides a job's speed and energy, and is replayed below.
    let has_one_clock = problem.pool().has_one_clock();
    let own_energy =
        |terms: Terms<'_>, duration| if has_one_clock { 0.0 } else { terms.energy(duration) };
    let mut worst_qos = f64::NEG_INFINITY;
    let mut totals = Totals::default();

    for index in jobs.by_release() {
        let terms = problem.terms(index);
        let Some(Run { duration, .. }) = schedule.run(index) else {
            if terms.reject_fee.is_infinite() {
                return Err(Violation::Dropped { id: id(index) });
            }
            fees.add(terms.reject_fee);
            totals.rejected_jobs += 1;
            continue;
        };
        let is_possible = if has_one_clock {
            duration > 0.0 && duration.is_finite()
        } else {
            terms.profile().can_take(duration)
        };
        if !is_possible {
            return Err(Violation::Speed { id: id(index), duration, speed: terms.work / duration });
        }
        if duration > terms.deadline {
            return Err(Violation::Deadline { id: id(index), duration, window: terms.deadline });
        }
        let mut held = 0;
        for range in schedule.holds(index) {
            held += range.len();
            units.start(index, range, duration)?;
        }
        if held != terms.units {
            return Err(Violation::Width { id: id(index), held, needed: terms.units });
        }

        let job_qos = terms.qos(duration);
        qos.add(job_qos);
        worst_qos = worst_qos.max(job_qos);
        counted.add(own_energy(terms, duration));
        if let Some(in_joules) = &in_joules {
            running.add(own_energy(in_joules.terms(index), duration));
        }
        totals.late_jobs += usize::from(duration > terms.due);
    }

    let objective = problem.objective();
    totals.qos = if objective.qos().is_maximum() { worst_qos } else { qos.value() };
    totals.rejection_fees = fees.value();
    totals.counted_energy = counted.value();
    totals.running_energy = in_joules.map_or(counted, |_| running).value();
    units.finish(&mut totals)?;
    super::shared::evaluate(problem, schedule, &mut totals)?;
    totals.energy =
        totals.running_energy + totals.idle_energy + totals.off_energy + totals.wake_energy;
    let service = totals.qos + totals.rejection_fees;
    totals.total = match problem.question().minimised() {
        None => service + objective.energy_weight() * totals.counted_energy,
        Some(criterion) => totals.of(criterion),
    };
    if (service + totals.energy + totals.total).is_finite() {
        Ok(totals)
    } else {
        Err(Violation::NotFinite)
    }
}
