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
    let (mut service, mut totals) = (Service::default(), Totals::default());
    let parts = problem.split(schedule);
    for (part, section) in parts.iter().zip(problem.fleet().sections()) {
        // The first pool looks after the jobs that run in none.
        let is_rejected = |index| section.position == 0 && schedule.run(index).is_none();
        let own = in_one_pool(&part.problem, &part.schedule, is_rejected, &mut service)
            .map_err(|fault| fault.within(problem.fleet(), section))?;
        totals.add_energies(&own);
    }
    super::cap::require_within(problem, &parts)?;

    let objective = problem.objective();
    totals.qos = if objective.qos().is_maximum() {
        service.worst.unwrap_or(f64::NEG_INFINITY)
    } else {
        service.qos.value()
    };
    totals.rejection_fees = service.fees.value();
    (totals.rejected_jobs, totals.late_jobs) = (service.rejected, service.late);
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

/// How the jobs so far are served.
#[derive(Default)]
struct Service {
    qos: Sum,
    worst: Option<f64>,
    fees: Sum,
    rejected: usize,
    late: usize,
}

/// Checks the jobs that run in the one pool of `problem`, adds them to `service`, and returns the pool's energies.
fn in_one_pool(
    problem: &Problem,
    schedule: &Schedule,
    is_rejected: impl Fn(usize) -> bool,
    service: &mut Service,
) -> Result<Totals, Violation> {
    let (jobs, id) = (problem.jobs(), |index| problem.jobs().id(index).into_owned());
    let mut units = Units::new(problem, schedule)?;
    let mut running = Sum::default();
    let (in_joules, mut counted) =
        (problem.is_metered().then(|| problem.in_joules()), Sum::default());
    // One clock decides a job's speed and energy, and is replayed below.
    let has_one_clock = problem.pool().has_one_clock();
    let own_energy =
        |terms: Terms<'_>, duration| if has_one_clock { 0.0 } else { terms.energy(duration) };

    for index in
        jobs.by_release().filter(|&index| schedule.run(index).is_some() || is_rejected(index))
    {
        let terms = problem.terms(index);
        let Some(Run { duration, .. }) = schedule.run(index) else {
            if terms.reject_fee.is_infinite() {
                return Err(Violation::Dropped { id: id(index) });
            }
            service.fees.add(terms.reject_fee);
            service.rejected += 1;
            continue;
        };
        if !problem.admits(index) {
            return Err(Violation::ClosedPool {
                id: id(index),
                pool: problem.pool().name().into(),
            });
        }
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
        service.qos.add(job_qos);
        service.worst = Some(service.worst.map_or(job_qos, |worst| worst.max(job_qos)));
        counted.add(own_energy(terms, duration));
        if let Some(in_joules) = &in_joules {
            running.add(own_energy(in_joules.terms(index), duration));
        }
        service.late += usize::from(duration > terms.due);
    }

    let mut totals = Totals {
        counted_energy: counted.value(),
        running_energy: in_joules.map_or(counted, |_| running).value(),
        ..Totals::default()
    };
    units.finish(&mut totals)?;
    super::shared::evaluate(problem, schedule, &mut totals)?;
    totals.energy =
        totals.running_energy + totals.idle_energy + totals.off_energy + totals.wake_energy;
    Ok(totals)
}
