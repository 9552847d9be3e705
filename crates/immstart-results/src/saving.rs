//! Where the difference between the baseline and a schedule comes from.

use immstart_opt1d::Sum;
use serde::{Deserialize, Serialize};

use crate::moment::Moment;
use crate::{Baseline, Routing, Usage, recorded};
use immstart_core::{OffPeriod, Problem, Schedule, Solution, check};

/// Parts that add up to the baseline less a schedule. Each is what it adds to those before it.
///
/// ```
/// use immstart_results::model::{Certificate, Instance, Job, Jobs, Run, Schedule, check};
/// use immstart_results::{Baseline, Saving};
///
/// // Of two jobs that take 2 J each, one is turned away, and the other takes 0.5 J at half the speed.
/// let mut instance = Instance::new(Jobs::new([Job::new(0.0, 2.0), Job::new(9.0, 2.0)])?);
/// instance.objective = instance.objective.with_reject_fee(1.0);
/// let problem = instance.problem_on(1)?;
/// let schedule = Schedule::new([Some(Run::new(0, 4.0)), None]);
/// let solution = check::certify(&problem, schedule, Certificate::prices(vec![]))?;
/// let saving = Saving::of(&solution, &Baseline::of(&problem));
/// assert_eq!((saving.rejecting.energy, saving.slowing.energy), (2.0, 1.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Saving {
    /// Work that was not done, and so is not saved.
    #[serde(default)]
    pub rejecting: Usage,
    /// Putting jobs together on machines, at the recorded speeds. It is 0 while a machine's draw is the sum of its slots'.
    #[serde(default)]
    pub packing: Usage,
    /// Switching off in the best way, with the jobs that run at their recorded speeds.
    pub switching_off: Usage,
    /// What the choice of speeds, and of pools, adds to that.
    pub slowing: Usage,
}

impl Saving {
    /// The parts for `solution`, whose problem has this `baseline`.
    pub fn of(solution: &Solution, baseline: &Baseline) -> Self {
        let problem = &solution.problem().as_recorded();
        let recorded = || recorded::baseline(problem, |job| solution.schedule().run(job).is_some());
        let usage = |schedule: &Schedule, joules| Usage::of(problem, schedule, joules);
        let staying_on = match solution.totals().rejected_jobs {
            0 => Usage::from(baseline),
            _ => {
                let recorded = recorded();
                usage(&recorded, Baseline::as_counted(&problem.in_joules(), &recorded).energy)
            }
        };
        let [packed, switching_off] = if problem.is_routed() {
            packed_and_off(problem, solution.schedule())
        } else if problem.fleet().switches_off() {
            let (recorded, mut periods, mut saved) = (recorded(), Vec::new(), Sum::default());
            for (part, section) in problem.split(&recorded).iter().zip(problem.fleet().sections()) {
                let in_joules = part.problem.in_joules();
                let (idle, Some(off)) = (in_joules.rest().idle, in_joules.rest().off) else {
                    continue;
                };
                for period in best_off_periods(&part.problem, &part.schedule) {
                    let length = period.to - period.from;
                    saved.add(
                        period.machines as f64
                            * ((idle.watts - off.watts) * length - off.wake_energy),
                    );
                    periods.push(OffPeriod { machine: section.unit, ..period });
                }
            }
            [
                staying_on,
                usage(&recorded.with_off_periods(periods), staying_on.energy - saved.value()),
            ]
        } else {
            [staying_on; 2]
        };
        Self {
            rejecting: Usage::from(baseline) - staying_on,
            packing: staying_on - packed,
            switching_off: packed - switching_off,
            slowing: switching_off - Usage::from(solution),
        }
    }
}

/// What the jobs of `schedule` use at the recorded speeds on its own shared machines, or on the fullest if that is
/// better: staying on, and switching off.
fn packed_and_off(problem: &Problem, schedule: &Schedule) -> [Usage; 2] {
    let own = recorded::on_machines_of(problem, schedule);
    // Where slots slow each other, tighter packing is paid for in time, which may not be allowed.
    let fullest = (problem.pool().slot_slowdown() == 0.0)
        .then(|| recorded::routed(problem, Routing::Pack, |job| schedule.run(job).is_some()));
    let score = |packed: Schedule| {
        let packed = packed.with_empty_machines_off(problem);
        match check::evaluate(problem, &packed) {
            Ok(totals) => (Fit::Valid, totals.energy, packed),
            Err(_) => (Fit::Invalid, recorded::joules(problem, &packed), packed),
        }
    };
    let own = score(own);
    let (_, joules, packed) =
        fullest.map(score).filter(|it| (it.0, it.1) < (own.0, own.1)).unwrap_or(own);
    let switching_off = Usage::of(problem, &packed, joules);
    if packed.off_periods().is_empty() {
        return [switching_off; 2];
    }
    let packed = packed.with_off_periods(Vec::new());
    [Usage::of(problem, &packed, recorded::joules(problem, &packed)), switching_off]
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    Valid,
    Invalid,
}

/// The off periods that save most around the runs of `schedule`, which need not fit and are on no machine in particular.
/// A job takes the machines that were freed last, which leaves the longest gaps.
fn best_off_periods(problem: &Problem, schedule: &Schedule) -> Vec<OffPeriod> {
    let (jobs, rest, horizon) = (problem.jobs(), problem.rest(), problem.horizon());
    let units = problem.fleet().units() as i64;
    let mut changes = Vec::new();
    for (index, run) in schedule.runs().enumerate() {
        // At one time, jobs end before any starts.
        let release = jobs.releases()[index];
        changes.extend(run.iter().flat_map(|run| {
            [Moment::new(release + run.duration, index), Moment::new(release, jobs.len() + index)]
        }));
    }
    changes.retain(|change| change.time() < horizon);
    changes.sort_unstable();
    let changes = changes.into_iter().map(|change| {
        let held = problem.units_of(change.number() % jobs.len()) as i64;
        (change.time(), if change.number() < jobs.len() { held } else { -held })
    });

    let (mut free, mut periods) = (units, Vec::new());
    let mut resting = vec![(jobs.start(), units)];
    for (time, change) in changes.chain([(horizon, -units)]) {
        let mut taken = free.max(0) - (free + change).max(0);
        free += change;
        if taken < 0 {
            resting.push((time, -taken));
        }
        while taken > 0
            && let Some((since, count)) = resting.pop()
        {
            if rest.is_better_off(rest.between(since, time)) {
                let machines = count.min(taken) as usize;
                periods.push(OffPeriod::new(0, since, time).with_machines(machines));
            }
            resting.extend((count > taken).then_some((since, count - taken)));
            taken -= count;
        }
    }
    periods
}
