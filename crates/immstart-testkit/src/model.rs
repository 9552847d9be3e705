//! The model, written out again as plainly as possible.

use immstart_core::{EnergyIn, Job, PowerModel, Problem, Qos};

/// A problem's costs, by definition and by numeric search. It reads the jobs' own due dates, deadlines and fees,
/// not the objective's defaults, and no closures.
pub struct Model<'a> {
    /// The jobs.
    pub jobs: Vec<Job>,
    problem: &'a Problem,
    power: &'a PowerModel,
}

impl<'a> Model<'a> {
    /// The model of `problem`.
    pub fn of(problem: &'a Problem) -> Self {
        Self { jobs: problem.jobs().iter().collect(), problem, power: problem.pool().power() }
    }

    /// The QoS of job `j` at duration `p`.
    pub fn qos(&self, j: usize, p: f64) -> f64 {
        let job = &self.jobs[j];
        let weight = job.weight().unwrap_or(1.0);
        let lateness = p - job.due().map_or(f64::INFINITY, |due| due - job.release());
        match job.qos().unwrap_or(self.problem.objective().qos()) {
            Qos::Flow => weight * p,
            Qos::Completion => weight * (job.release() + p),
            Qos::Tardiness => weight * lateness.max(0.0),
            Qos::LateJobs => weight * f64::from(lateness > 0.0),
            Qos::Slowdown => weight * p / job.work(),
            Qos::None => 0.0,
            Qos::Makespan => job.release() + p,
            Qos::MaxLateness => lateness,
            Qos::MaxFlowTime => p,
        }
    }

    /// The energy of one machine of job `j` at duration `p`, which under a table must be that of a level.
    pub fn energy(&self, j: usize, p: f64) -> f64 {
        let job = &self.jobs[j];
        let watts = match self.power.law() {
            Some(law) => law.static_power + law.dynamic_power * (job.work() / p).powf(law.alpha),
            None => {
                self.power_of(j)
                    .levels()
                    .iter()
                    .find(|level| job.work() / level.speed == p)
                    .expect("a level")
                    .watts
            }
        };
        job.power_factor().unwrap_or(1.0) * watts * self.metered(job.release(), p)
    }

    /// The energy of a machine that rests for `gap`: idle, or off if that is allowed and cheaper.
    pub fn rest_energy(&self, gap: f64) -> f64 {
        self.rest_from(0.0, gap)
    }

    /// That from the time `start`, which matters under a signal.
    fn rest_from(&self, start: f64, gap: f64) -> f64 {
        let (gap, jobs) = (self.metered(start, gap.max(0.0)), self.problem.jobs());
        let span = (jobs.last_release() - jobs.start()).max(1e-12);
        let mean = self.metered(jobs.start(), span) / span;
        let idle = self.power.idle_power() * gap;
        self.power
            .switch_off()
            .map_or(idle, |off| idle.min(mean * off.wake_energy + off.off_power * gap))
    }

    /// What a watt counts for in so many `seconds` from `start`.
    fn metered(&self, start: f64, seconds: f64) -> f64 {
        let supply = self.problem.fleet().supply();
        let Some(signal) = supply.signal(supply.energy_in) else { return seconds };
        let (mut until, mut sum) = (seconds, 0.0);
        for (nth, (time, value)) in signal.steps().enumerate().rev() {
            let from = if nth == 0 { 0.0 } else { (time - start).clamp(0.0, until) };
            sum += value.max(0.0) * (until - from);
            until = from;
        }
        sum / if supply.energy_in == EnergyIn::Carbon { 3.6e9 } else { 3.6e6 }
    }

    fn power_of(&self, j: usize) -> &PowerModel {
        let own = self.power.classes().find(|&(name, _)| self.jobs[j].class() == Some(name));
        own.map_or(self.power, |(_, power)| power)
    }

    /// The shortest and the longest duration of job `j` within `window`; `None` if it does not fit.
    pub fn durations(&self, j: usize, window: f64) -> Option<(f64, f64)> {
        let job = &self.jobs[j];
        let deadline = job.deadline().map_or(f64::INFINITY, |deadline| deadline - job.release());
        let (shortest, longest) =
            (job.work() / self.power_of(j).max_speed(), job.work() / self.power_of(j).min_speed());
        let longest = longest.min(window).min(deadline);
        (longest > 0.0 && shortest <= longest).then_some((shortest, longest))
    }

    /// The least of `cost` over the durations of job `j` within `window`, or its limit; infinite if none fits.
    /// `cost` must fall and then rise between `breaks`.
    pub fn least(&self, j: usize, window: f64, breaks: &[f64], cost: impl Fn(f64) -> f64) -> f64 {
        let Some((shortest, longest)) = self.durations(j, window) else { return f64::INFINITY };
        let work = self.jobs[j].work();
        if self.power.law().is_none() {
            let durations = self.power_of(j).levels().iter().map(|level| work / level.speed);
            return durations.filter(|&p| p <= longest).map(cost).fold(f64::INFINITY, f64::min);
        }
        let (shortest, longest) =
            (shortest.max(1e-20 * work).min(longest), longest.min(1e20 * work));
        let mut cuts: Vec<f64> = breaks
            .iter()
            .copied()
            .filter(|&p| p > shortest && p < longest)
            .chain([shortest, longest])
            .collect();
        cuts.sort_by(f64::total_cmp);
        let inside = cuts.windows(2).map(|span| {
            let (mut low, mut high) = (span[0].ln(), span[1].ln());
            for _ in 0..60 {
                let (left, right) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
                if cost(left.exp()) <= cost(right.exp()) { high = right } else { low = left }
            }
            cost(low.exp().clamp(span[0], span[1]))
        });
        inside.chain(cuts.iter().map(|&p| cost(p))).fold(f64::INFINITY, f64::min)
    }

    /// The least weighted cost of job `j` and the rest after it, if its machine's next job is released at `next`.
    pub fn step(&self, j: usize, next: Option<f64>) -> f64 {
        self.wide_step(j, &[next])
    }

    /// That for a job on several machines, each with its own `next` job.
    pub(crate) fn wide_step(&self, j: usize, next: &[Option<f64>]) -> f64 {
        let job = &self.jobs[j];
        let rest_until =
            || next.iter().map(|next| next.unwrap_or(self.problem.horizon()) - job.release());
        let break_even = self
            .power
            .switch_off()
            .map_or(0.0, |off| off.wake_energy / (self.power.idle_power() - off.off_power));
        let mut breaks = vec![job.due().map_or(0.0, |due| due - job.release())];
        breaks.extend(rest_until().flat_map(|until| [until, until - break_even]));
        let window = next
            .iter()
            .flatten()
            .fold(f64::INFINITY, |window, next| window.min(next - job.release()));
        self.least(j, window, &breaks, |p| {
            let energy: f64 = rest_until()
                .map(|until| self.energy(j, p) + self.rest_from(job.release() + p, until - p))
                .sum();
            self.qos(j, p) + self.problem.objective().energy_weight() * energy
        })
    }

    /// The weighted cost of a machine's rest until its first job, released at `first`.
    pub fn first_step(&self, first: Option<f64>) -> f64 {
        let gap = first.unwrap_or(self.problem.horizon()) - self.problem.jobs().start();
        self.problem.objective().energy_weight() * self.rest_from(self.problem.jobs().start(), gap)
    }
}
