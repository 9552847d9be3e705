//! The true optimum of a few jobs on shared machines, from the definitions in docs/model.md.
//!
//! Every way to split the jobs among machines is tried. With own clocks so is every level of each job. With one clock
//! so is every order of the ends, and a linear programme then finds the time at each level between two events.

use microlp::{ComparisonOp, LinearExpr, OptimizationDirection};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Request {
    pub release: f64,
    pub work: f64,
    pub width: usize,
    /// The longest that it may take.
    pub limit: f64,
}

/// The total is `flow_weight` times the flow time, the fees, and the energy. The horizon is after every deadline.
#[derive(Debug, Clone)]
pub(crate) struct Case {
    /// In order of release, from 0.
    pub jobs: Vec<Request>,
    pub machines: usize,
    pub slots: usize,
    pub has_one_clock: bool,
    pub busy_share: f64,
    pub slowdown: f64,
    /// (speed, watts).
    pub levels: Vec<(f64, f64)>,
    pub idle: f64,
    /// (watts, wake energy).
    pub off: Option<(f64, f64)>,
    pub flow_weight: f64,
    pub fee: f64,
    pub horizon: f64,
}

#[derive(Clone, Copy)]
enum Event {
    Starts(usize),
    Ends(usize),
}

impl Case {
    pub(crate) fn optimum(&self) -> f64 {
        let sets = 1_usize << self.jobs.len();
        let members = |set: usize| {
            Vec::from_iter(
                (0..self.jobs.len()).filter(|job| set >> job & 1 == 1).map(|job| self.jobs[job]),
            )
        };
        let on_one = |set| match self.has_one_clock {
            true => self.best_order(&members(set), &mut Vec::new()),
            false => self.best_levels(&members(set), &mut Vec::new()),
        };
        let alone = Vec::from_iter((0..sets).map(on_one));
        let mut best =
            Vec::from_iter((0..sets).map(|set| members(set).iter().map(|_| self.fee).sum::<f64>()));
        for _ in 0..self.machines {
            let split = |set: usize| {
                (0..=set)
                    .filter(|part| part & set == *part)
                    .map(|part| alone[part] + best[set ^ part])
                    .fold(f64::INFINITY, f64::min)
            };
            best = (0..sets).map(split).collect();
        }
        best[sets - 1]
    }

    fn watts(&self, level_watts: f64, busy: usize) -> f64 {
        let share = self.busy_share + (1.0 - self.busy_share) * busy as f64 / self.slots as f64;
        self.idle + (level_watts - self.idle) * share
    }

    fn gap(&self, length: f64) -> f64 {
        self.off
            .map_or(f64::INFINITY, |(watts, wake)| wake + watts * length)
            .min(self.idle * length)
    }

    fn best_levels(&self, jobs: &[Request], chosen: &mut Vec<(f64, f64)>) -> f64 {
        let Some(job) = jobs.get(chosen.len()) else { return self.at_levels(jobs, chosen) };
        let allowed = self.levels.iter().filter(|level| job.work / level.0 <= job.limit);
        allowed.fold(f64::INFINITY, |best, &level| {
            chosen.push(level);
            let cost = self.best_levels(jobs, chosen);
            chosen.pop();
            best.min(cost)
        })
    }

    /// For jobs of one slot each, whose watts are averaged.
    fn at_levels(&self, jobs: &[Request], levels: &[(f64, f64)]) -> f64 {
        let runs = Vec::from_iter(
            jobs.iter()
                .zip(levels)
                .map(|(job, level)| (job.release, job.release + job.work / level.0, level.1)),
        );
        let mut times =
            Vec::from_iter(runs.iter().flat_map(|run| [run.0, run.1]).chain([0.0, self.horizon]));
        times.sort_by(f64::total_cmp);
        times.dedup();
        let total = times.array_windows().map(|&[from, to]| {
            let watts = Vec::from_iter(
                runs.iter().filter(|run| run.0 <= from && to <= run.1).map(|run| run.2),
            );
            match watts.len() {
                0 => self.gap(to - from),
                busy if busy > self.slots => f64::INFINITY,
                busy => {
                    (to - from)
                        * (self.watts(watts.iter().sum::<f64>() / busy as f64, busy)
                            + self.flow_weight * busy as f64)
                }
            }
        });
        total.sum()
    }

    fn best_order(&self, jobs: &[Request], events: &mut Vec<Event>) -> f64 {
        let (started, running) = (
            events.iter().filter(|it| matches!(it, Event::Starts(_))).count(),
            running_after(events),
        );
        if events.len() == 2 * jobs.len() {
            let gaps =
                (0..=events.len()).filter(|&nth| running_after(&events[..nth]).is_empty()).count();
            let states = if self.off.is_some() { 1 << gaps } else { 1 };
            return (0..states)
                .map(|off| self.in_order(jobs, events, off))
                .fold(f64::INFINITY, f64::min);
        }
        let busy: usize = running.iter().map(|&job| jobs[job].width).sum();
        let start = jobs
            .get(started)
            .filter(|job| busy + job.width <= self.slots)
            .map(|_| Event::Starts(started));
        running.into_iter().map(Event::Ends).chain(start).fold(f64::INFINITY, |best, event| {
            events.push(event);
            let cost = self.best_order(jobs, events);
            events.pop();
            best.min(cost)
        })
    }

    /// The bits of `off` say in which gaps the machine is off.
    fn in_order(&self, jobs: &[Request], events: &[Event], mut off: usize) -> f64 {
        let mut programme = microlp::Problem::new(OptimizationDirection::Minimize);
        let (mut elapsed, mut done, mut waking) =
            (LinearExpr::empty(), vec![LinearExpr::empty(); jobs.len()], 0.0);
        for nth in 0..=events.len() {
            let running = running_after(&events[..nth]);
            let busy: usize = running.iter().map(|&job| jobs[job].width).sum();
            if busy == 0 {
                let (watts, wake) = self.off.filter(|_| off & 1 == 1).unwrap_or((self.idle, 0.0));
                elapsed.add(programme.add_var(watts, (0.0, self.horizon)), 1.0);
                (waking, off) = (waking + wake, off >> 1);
            }
            for &(speed, watts) in self.levels.iter().filter(|_| busy > 0) {
                let cost = self.watts(watts, busy) + self.flow_weight * running.len() as f64;
                let time = programme.add_var(cost, (0.0, self.horizon));
                elapsed.add(time, 1.0);
                running.iter().for_each(|&job| {
                    done[job].add(time, speed / (1.0 + self.slowdown * (busy - 1) as f64))
                });
            }
            let (relation, time) = match events.get(nth) {
                Some(&Event::Starts(job)) => (ComparisonOp::Eq, jobs[job].release),
                Some(&Event::Ends(job)) => (ComparisonOp::Le, jobs[job].release + jobs[job].limit),
                None => (ComparisonOp::Eq, self.horizon),
            };
            programme.add_constraint(elapsed.clone(), relation, time);
        }
        for (job, done) in jobs.iter().zip(done) {
            programme.add_constraint(done, ComparisonOp::Eq, job.work);
        }
        match programme.solve() {
            Err(microlp::Error::Infeasible) => f64::INFINITY,
            solved => waking + solved.unwrap().into_solution().unwrap().objective(),
        }
    }

    /// The least energy at top speed if jobs may move, over every number of machines that could be on at each time.
    pub(crate) fn with_migration(&self) -> f64 {
        let mut times = Vec::from_iter(
            self.jobs
                .iter()
                .flat_map(|job| [job.release, job.release + job.work])
                .chain([self.horizon]),
        );
        times.sort_by(f64::total_cmp);
        let ((off_watts, wake), top) =
            (self.off.unwrap_or((self.idle, 0.0)), self.levels[self.levels.len() - 1].1);
        let mut best = Vec::from_iter(
            (0..=self.machines).map(|on| if on == self.machines { 0.0 } else { f64::INFINITY }),
        );
        for &[from, to] in times.array_windows() {
            let runs = |job: &&Request| job.release <= from && from < job.release + job.work;
            let load: usize = self.jobs.iter().filter(runs).map(|job| job.width).sum();
            let with = |on: usize| {
                let filled =
                    (0..on).map(|nth| load.saturating_sub(nth * self.slots).min(self.slots));
                let watts: f64 = filled
                    .map(|busy| if busy > 0 { self.watts(top, busy) } else { self.idle })
                    .sum();
                let before =
                    (0..=self.machines).map(|was| best[was] + wake * was.saturating_sub(on) as f64);
                let cost = before.fold(f64::INFINITY, f64::min)
                    + (to - from) * (watts + off_watts * (self.machines - on) as f64);
                if on * self.slots < load { f64::INFINITY } else { cost }
            };
            best = (0..=self.machines).map(with).collect();
        }
        best.into_iter().fold(f64::INFINITY, f64::min)
    }
}

fn running_after(events: &[Event]) -> Vec<usize> {
    let mut running = Vec::new();
    for event in events {
        match *event {
            Event::Starts(job) => running.push(job),
            Event::Ends(job) => running.retain(|&other| other != job),
        }
    }
    running
}
