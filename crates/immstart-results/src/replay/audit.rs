//! Does a replay keep the jobs' constraints and targets, and what does it cost?

use immstart_core::check::{self, Violation};
use immstart_core::shared::Spells;
use immstart_core::{Problem, Terms, Totals};
use immstart_opt1d::Sum;
use serde::Serialize;

use super::{Replay, Stint};

/// The share by which a job's stretches may round its work, and a draw the cap.
const ROUNDING: f64 = 1e-9;

/// The costs of a replay, valid or not.
#[derive(Debug, Clone)]
pub struct Audit {
    /// With every wait counted in the QoS.
    pub totals: Totals,
    /// The number of jobs that break a constraint.
    pub faulty_jobs: usize,
    /// The first fault, in order of release.
    pub fault: Option<Violation>,
}

/// How some jobs stand to one target.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    /// How many are under it.
    pub jobs: usize,
    /// How many of those miss it.
    pub missed: usize,
}

/// Whether a replay serves its jobs.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ReplayVerdict {
    /// What the problem minimises, unless it breaks a constraint.
    pub total: Option<f64>,
    /// Whether it keeps every constraint, and meets any targets.
    pub meets_targets: bool,
    /// The jobs that break a constraint, and those that miss a target beyond what it allows.
    pub shortfall: usize,
    /// What fails, and by how much.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl Replay {
    /// The costs.
    ///
    /// # Errors
    /// If a job without a fee did not run, missed its deadline, got a speed that the machines lack or a pool that is
    /// closed to it, or the fleet passed its cap.
    pub fn totals(&self) -> Result<Totals, Violation> {
        let audit = self.audit();
        audit.fault.map_or(Ok(audit.totals), Err)
    }

    /// Checks each job, and adds up the costs. A `p100` target is left to the [`tallies`](Self::tallies).
    pub fn audit(&self) -> Audit {
        let (problem, objective) = (&self.problem, self.problem.objective());
        let (pools, spells) = (problem.by_pool(), self.spells());
        let mut fault =
            check::require_clocks(problem, &self.clocks).err().or_else(|| self.over_cap());
        let (mut totals, mut faulty_jobs) =
            (self.energies(&pools, &spells), usize::from(fault.is_some()));
        let (mut qos, mut fees, mut worst_qos) =
            (Sum::default(), Sum::default(), f64::NEG_INFINITY);
        for index in problem.jobs().by_release() {
            let pool = &pools[self.stints[index].as_ref().map_or(0, |stint| stint.pool)];
            let terms = pool.terms(index);
            if let Some(own) = self.fault_of(pool, index, &terms, &spells) {
                faulty_jobs += 1;
                fault.get_or_insert(own);
            }
            if let Some(latency) = self.latency(index) {
                let own = terms.qos(latency);
                qos.add(own);
                worst_qos = worst_qos.max(own);
                totals.late_jobs += usize::from(latency > terms.due);
            } else if terms.reject_fee.is_finite() {
                fees.add(terms.reject_fee);
                totals.rejected_jobs += 1;
            }
        }
        totals.qos = if objective.qos().is_maximum() { worst_qos } else { qos.value() };
        totals.rejection_fees = fees.value();
        let service = totals.qos + totals.rejection_fees;
        totals.total = match problem.question().minimised() {
            None => service + objective.energy_weight() * totals.counted_energy,
            Some(criterion) => totals.of(criterion),
        };
        if !(service + totals.energy + totals.total).is_finite() {
            fault.get_or_insert(Violation::NotFinite);
        }
        Audit { totals, faulty_jobs, fault }
    }

    fn over_cap(&self) -> Option<Violation> {
        let (cap, (instant, watts)) = (self.problem.fleet().max_power()?, self.peak().ok()?);
        (watts > cap * (1.0 + ROUNDING)).then_some(Violation::OverCap { instant, watts, cap })
    }

    /// That of job `index`, whose pool has this `problem`.
    #[inline]
    fn fault_of(
        &self,
        problem: &Problem,
        index: usize,
        terms: &Terms<'_>,
        spells: &Spells,
    ) -> Option<Violation> {
        let id = || problem.jobs().id(index).into_owned();
        let Some((stint, latency)) = self.stints[index].as_ref().zip(self.latency(index)) else {
            return terms.reject_fee.is_infinite().then(|| Violation::Dropped { id: id() });
        };
        if !problem.admits(index) {
            return Some(Violation::ClosedPool { id: id(), pool: problem.pool().name().into() });
        }
        let does_its_work = match problem.pool().has_one_clock() {
            true => spells.give_work_to(problem, index, terms.release + latency),
            false => self.does_its_work(stint, terms),
        };
        if !does_its_work {
            let (duration, speed) = (stint.duration, terms.work / stint.duration);
            return Some(Violation::Speed { id: id(), duration, speed });
        }
        let is_the_deadline = |nth: usize| {
            let target = &problem.targets()[nth];
            target.is_deadline() && target.longest(terms.work) == Some(terms.deadline)
        };
        (latency > terms.deadline && !problem.targets_of(index).any(is_the_deadline))
            .then(|| Violation::Deadline { id: id(), duration: latency, window: terms.deadline })
    }

    /// Whether the job gets just its work, at speeds that exist.
    #[inline]
    fn does_its_work(&self, stint: &Stint, terms: &Terms<'_>) -> bool {
        let (profile, stretches) = (terms.profile(), &self.stretches[stint.stretches.clone()]);
        if stretches.is_empty() {
            return profile.can_take(stint.duration);
        }
        let is_near = |sum: f64, whole: f64| (sum - whole).abs() <= ROUNDING * whole;
        stretches.iter().all(|it| it.duration > 0.0 && profile.can_take(profile.duration(it.speed)))
            && is_near(stretches.iter().map(|it| it.speed * it.duration).sum(), terms.work)
            && is_near(stretches.iter().map(|it| it.duration).sum(), stint.duration)
    }

    /// For each target, how the `jobs` at these indices stand to it.
    pub fn tallies(&self, jobs: impl Iterator<Item = usize>) -> Vec<Tally> {
        let (problem, targets) = (&self.problem, self.problem.targets());
        let mut tallies = vec![Tally::default(); targets.len()];
        for index in jobs.take_while(|_| !targets.is_empty()) {
            let (work, latency) = (problem.jobs().works()[index], self.latency(index));
            for nth in problem.targets_of(index) {
                tallies[nth].jobs += 1;
                tallies[nth].missed += usize::from(targets[nth].is_missed(work, latency));
            }
        }
        tallies
    }

    /// Whether it serves the jobs, and if not, why.
    pub fn verdict(&self) -> ReplayVerdict {
        let (audit, tallies) = (self.audit(), self.tallies(0..self.stints.len()));
        let excess =
            |nth: usize| tallies[nth].missed.saturating_sub(self.problem.allowed_misses()[nth]);
        let worst =
            (0..tallies.len()).max_by_key(|&nth| excess(nth)).filter(|&nth| excess(nth) > 0);
        let reason = match &audit.fault {
            Some(fault) => Some(self.explain(fault)),
            None => worst.map(|nth| self.explain_miss(nth, tallies[nth])),
        };
        ReplayVerdict {
            total: audit.fault.is_none().then_some(audit.totals.total),
            meets_targets: reason.is_none(),
            shortfall: audit.faulty_jobs + (0..tallies.len()).map(excess).sum::<usize>(),
            reason,
        }
    }

    /// `fault` in words. Jobs that had to run and found no machine are counted.
    pub(crate) fn explain(&self, fault: &Violation) -> String {
        let (problem, jobs) = (&self.problem, self.problem.jobs());
        let must_run = |index: &&usize| problem.terms(**index).reject_fee.is_infinite();
        let mut dropped = self.blocked.iter().filter(must_run);
        let (Violation::Dropped { .. }, Some(&first)) = (fault, dropped.next()) else {
            return fault.to_string();
        };
        let first = format!("job {} at time {}", jobs.id(first), jobs.releases()[first]);
        let room = if problem.is_wide() { "too few free machines" } else { "no free machine" };
        let power = problem.fleet().max_power().map_or("", |_| " or too little power");
        let kind =
            if problem.targets().is_empty() { "without a rejection fee" } else { "that must run" };
        match 1 + dropped.count() {
            1 => format!("1 job {kind} finds {room}{power}: {first}"),
            count => format!("{count} jobs {kind} find {room}{power}, first {first}"),
        }
    }

    fn explain_miss(&self, nth: usize, Tally { missed, .. }: Tally) -> String {
        let (problem, target) = (&self.problem, &self.problem.targets()[nth]);
        let under =
            (0..self.stints.len()).filter(|&job| problem.targets_of(job).any(|it| it == nth));
        let served =
            Vec::from_iter(under.map(|job| (problem.jobs().works()[job], self.latency(job))));
        format!(
            "{missed} {} {target}, where {} may, and only {} is met",
            if missed == 1 { "job misses" } else { "jobs miss" },
            problem.allowed_misses()[nth],
            target.loosened_for(&served)
        )
    }
}
