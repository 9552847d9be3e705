//! The optimum under a budget, by trying every assignment and every side of every jump.

use immstart_core::{Budget, Problem, Qos};
use immstart_testkit::{Model, for_each_assignment};

/// Durations of one job on which both criteria are convex.
#[derive(Clone, Copy)]
struct Case {
    job: usize,
    from: f64,
    to: f64,
    /// The time from its release until its machine's next job, or the horizon.
    rest_until: f64,
    switches_off: bool,
}

struct Oracle<'a> {
    problem: &'a Problem,
    model: Model<'a>,
    budget: Budget,
    least: f64,
}

/// The least total within `problem`'s budget, or its limit; infinite if no schedule meets it.
pub(crate) fn least_total(problem: &Problem) -> f64 {
    let budget = problem.objective().budget().unwrap();
    let mut oracle = Oracle { problem, model: Model::of(problem), budget, least: f64::INFINITY };
    for_each_assignment(problem, |machines| oracle.visit(machines));
    oracle.least
}

impl Oracle<'_> {
    /// (total, used).
    fn oriented(&self, qos: f64, energy: f64) -> (f64, f64) {
        if matches!(self.budget, Budget::MaxQos(_)) { (energy, qos) } else { (qos, energy) }
    }

    fn visit(&mut self, machines: &[Vec<usize>]) {
        let release = |job: Option<&usize>| job.map(|&job| self.model.jobs[job].release());
        let (mut cases, mut resting) = (Vec::new(), 0.0);
        for jobs in machines {
            let first = release(jobs.first()).unwrap_or(self.problem.horizon());
            resting += self.model.rest_energy(first - self.problem.jobs().start());
            for (position, &job) in jobs.iter().enumerate() {
                cases.push(self.cases(job, release(jobs.get(position + 1))));
            }
        }
        let rejected = (0..self.model.jobs.len()).filter(|job| !machines.concat().contains(job));
        let fees = rejected.map(|job| self.model.jobs[job].reject_fee().unwrap()).sum();
        self.choose(&cases, &mut Vec::new(), self.oriented(fees, resting));
    }

    fn cases(&self, job: usize, next: Option<f64>) -> Vec<Case> {
        let (own, power) = (&self.model.jobs[job], self.problem.pool().power());
        let window = next.map_or(f64::INFINITY, |next| next - own.release());
        let Some((from, to)) = self.model.durations(job, window) else { return Vec::new() };
        let due = own.due().map_or(f64::INFINITY, |due| due - own.release());
        let spans = if power.law().is_none() {
            let durations = power.levels().iter().map(|level| own.work() / level.speed);
            durations
                .filter(|&duration| duration <= to)
                .map(|duration| (duration, duration))
                .collect()
        } else if own.qos().unwrap_or(self.problem.objective().qos()) == Qos::LateJobs && due > 0.0
        {
            vec![(from, to.min(due)), (from.max(due.next_up()), to)]
        } else {
            vec![(from, to)]
        };
        let rest_until = next.unwrap_or(self.problem.horizon()) - own.release();
        let mut cases = Vec::new();
        for (from, to) in spans.into_iter().filter(|(from, to)| from <= to) {
            let (from, to) = (from.max(1e-9).min(to), to.min(1e15));
            cases.push(Case { job, from, to, rest_until, switches_off: false });
            if power.switch_off().is_some() {
                cases.push(Case { job, from, to, rest_until, switches_off: true });
            }
        }
        cases
    }

    fn choose(&mut self, cases: &[Vec<Case>], chosen: &mut Vec<Case>, fixed: (f64, f64)) {
        let Some(options) = cases.get(chosen.len()) else { return self.solve(chosen, fixed) };
        for &case in options {
            chosen.push(case);
            self.choose(cases, chosen, fixed);
            chosen.pop();
        }
    }

    /// A convex problem equals its dual, which is bisected. Every dual value is a bound that may end the search.
    fn solve(&mut self, chosen: &[Case], fixed: (f64, f64)) {
        let limit = self.budget.limit();
        let at = |price: f64| {
            let parts = chosen.iter().map(|case| self.best(case, price));
            parts.fold(fixed, |sum, part| (sum.0 + part.0, sum.1 + part.1))
        };
        let (mut low, mut high, mut dual) = (-32.0_f64, 32.0, f64::NEG_INFINITY);
        if chosen.iter().all(|case| case.from == case.to) {
            let (total, used) = at(1.0);
            dual = if used <= limit { total } else { f64::INFINITY };
            high = low;
        }
        while high - low > 1e-7 && dual < self.least {
            let middle = low.midpoint(high);
            let (total, used) = at(middle.exp());
            dual = dual.max(total + middle.exp() * (used - limit));
            if used > limit { low = middle } else { high = middle }
        }
        if high < 32.0 {
            self.least = self.least.min(dual);
        }
    }

    fn score(&self, case: &Case, duration: f64) -> (f64, f64) {
        let (power, gap) = (self.problem.pool().power(), (case.rest_until - duration).max(0.0));
        let rest = match power.switch_off().filter(|_| case.switches_off) {
            Some(off) => off.wake_energy + off.off_power * gap,
            None => power.idle_power() * gap,
        };
        self.oriented(
            self.model.qos(case.job, duration),
            self.model.energy(case.job, duration) + rest,
        )
    }

    fn best(&self, case: &Case, price: f64) -> (f64, f64) {
        let score = |log: f64| self.score(case, log.exp().clamp(case.from, case.to));
        let cost = |(total, used): (f64, f64)| total + price * used;
        let (mut low, mut high) = (case.from.ln(), case.to.ln());
        while high - low > 1e-10 {
            let [left, right] = [0.45, 0.55].map(|share| low + share * (high - low));
            if cost(score(left)) <= cost(score(right)) { high = right } else { low = left }
        }
        let ends = [self.score(case, case.from), self.score(case, case.to), score(low)];
        ends.into_iter().min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap()
    }
}
