//! What the jobs of a schedule make its machines draw.

use immstart_core::shared::{Spell, Spells};
use immstart_core::{OffPeriod, Pool, Problem, Schedule};

/// Even power for a time.
#[derive(Clone, Copy)]
pub(crate) struct Running {
    /// The position of its pool.
    pub pool: usize,
    pub start: f64,
    pub duration: f64,
    pub joules: f64,
    /// The units that run jobs for it.
    pub busy: usize,
    /// Those that it keeps from resting: with one clock, all of a machine's.
    pub held: usize,
}

impl Running {
    /// All those of `schedule`, by their starts, for a `problem` that counts joules.
    pub(crate) fn all_of(problem: &Problem, schedule: &Schedule) -> Vec<Self> {
        if problem.fleet().pools().len() == 1 {
            return Self::in_one_pool(problem, schedule);
        }
        let parts = problem.split(schedule).into_iter().enumerate();
        let mut all = Vec::from_iter(parts.flat_map(|(pool, part)| {
            Self::in_one_pool(&part.problem, &part.schedule)
                .into_iter()
                .map(move |it| Self { pool, ..it })
        }));
        all.sort_by(|a, b| a.start.total_cmp(&b.start));
        all
    }

    fn in_one_pool(problem: &Problem, schedule: &Schedule) -> Vec<Self> {
        let pool = problem.pool();
        let of_job = |index| {
            let (duration, job) = (schedule.run(index)?.duration, problem.terms(index));
            let joules = job.energy(duration);
            Some(Self {
                pool: 0,
                start: job.release,
                duration,
                joules,
                busy: job.units,
                held: job.units,
            })
        };
        let jobs = problem.jobs().by_release().take_while(|_| !pool.has_one_clock());
        let mut all = Vec::from_iter(jobs.filter_map(of_job));
        if problem.is_routed() {
            all.extend(
                Spells::of(problem, schedule).all.iter().map(|spell| Self::of_spell(pool, spell)),
            );
            all.sort_by(|a, b| a.start.total_cmp(&b.start));
        }
        all
    }

    pub(crate) fn of_spell(pool: &Pool, spell: &Spell) -> Self {
        let (busy, held) = if pool.has_one_clock() { (spell.busy, pool.slots()) } else { (0, 0) };
        let duration = spell.to - spell.from;
        Self { pool: 0, start: spell.from, duration, joules: spell.watts * duration, busy, held }
    }
}

/// The joules of each job in `schedule`, with its part of what a shared machine draws; 0 if it is rejected.
pub fn job_energies(problem: &Problem, schedule: &Schedule) -> Vec<f64> {
    let problem = &problem.in_joules();
    let mut energies = match problem.is_routed() {
        true => Spells::of(problem, schedule).energy,
        false => vec![0.0; problem.jobs().len()],
    };
    for part in problem.split(schedule).iter().filter(|_| !problem.pool().has_one_clock()) {
        for (index, run) in part.schedule.runs().enumerate() {
            energies[index] +=
                run.map_or(0.0, |run| part.problem.terms(index).energy(run.duration));
        }
    }
    energies
}

/// The joules of each off period's wake-ups in `schedule`, for a `problem` that counts joules.
pub(crate) fn wake_energies<'a>(
    problem: &'a Problem,
    schedule: &'a Schedule,
) -> impl Iterator<Item = (&'a OffPeriod, f64)> {
    let each =
        Vec::from_iter(problem.by_pool().iter().map(|pool| pool.rest().cheapest().wake_energy));
    let of_period = move |it: &'a OffPeriod| {
        (it, it.machines as f64 * each[problem.fleet().section_of(it.machine).position])
    };
    schedule.off_periods().iter().map(of_period)
}
