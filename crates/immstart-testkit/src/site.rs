//! Small sites of unlike pools, and what every choice of pools and levels comes to.

use immstart_core::{Fleet, Job, Jobs, Objective, Pool, PowerModel, Problem};

use crate::Dice;

/// A pool, in plain numbers.
#[derive(Debug, Clone)]
pub struct SitePool {
    /// How many it has.
    pub machines: usize,
    /// The speed and the watts of each level, rising.
    pub levels: Vec<(f64, f64)>,
    /// A machine's watts without a job.
    pub idle: f64,
    /// Its watts while off, and the joules that it takes to wake.
    pub off: Option<(f64, f64)>,
    /// Whether it takes only the class `a`.
    pub is_choosy: bool,
}

/// Jobs under flow time, and the pools that they may run in.
#[derive(Debug, Clone)]
pub struct Site {
    /// By release.
    pub jobs: Vec<Job>,
    /// They are named by their positions.
    pub pools: Vec<SitePool>,
    /// The most watts at any instant.
    pub cap: Option<f64>,
}

/// What a valid schedule comes to.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// Its flow times and fees.
    pub service: f64,
    /// Its joules, with each machine off where that pays.
    pub energy: f64,
    /// For each job, unless it is rejected.
    pub durations: Vec<Option<f64>>,
}

/// A job's pool, duration and watts on each machine, unless it is rejected.
type Run = Option<(usize, f64, f64)>;

impl Site {
    /// Two to five jobs, and up to three pools. No machine switches off under a cap.
    pub fn random(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let (is_capped, is_wide, has_fees) = (dice.chance(0.4), dice.chance(0.5), dice.chance(0.4));
        let pools = Vec::from_iter((0..dice.count(if is_capped { 1 } else { 2 }, 3)).map(|nth| {
            let (speed, idle) = (dice.pick(&[0.5, 1.0, 2.0]), dice.between(0.0, 2.0));
            let top = idle + dice.between(2.0, 8.0);
            SitePool {
                machines: dice.count(1, 3),
                levels: vec![
                    (speed / 2.0, idle + (top - idle) * dice.between(0.1, 0.6)),
                    (speed, top),
                ],
                idle,
                off: (!is_capped && dice.chance(0.4))
                    .then(|| (idle * dice.between(0.0, 0.5), dice.between(0.1, 3.0))),
                is_choosy: nth > 0 && dice.chance(0.2),
            }
        }));
        let mut release = 0.0;
        let jobs = Vec::from_iter((0..dice.count(2, 5)).map(|nth| {
            release += dice.count(0, 4) as f64;
            let work = dice.count(1, 4) as f64;
            let job = Job::new(release, work)
                .with_class(if nth % 2 == 0 { "a" } else { "b" })
                .with_width(if is_wide { dice.count(1, 2) } else { 1 });
            let job = if dice.chance(0.2) { job.with_deadline(release + 2.0 * work) } else { job };
            if has_fees && dice.chance(0.7) {
                job.with_reject_fee(dice.between(5.0, 40.0))
            } else {
                job
            }
        }));
        let idle: f64 = pools.iter().map(|pool| pool.machines as f64 * pool.idle).sum();
        Self { jobs, pools, cap: is_capped.then(|| idle + dice.between(1.0, 10.0)) }
    }

    /// Its problem under `objective`.
    pub fn problem(&self, objective: Objective) -> Problem {
        let pools = self.pools.iter().enumerate().map(|(nth, pool)| {
            let top = pool.levels.last().expect("a level").0;
            let mut power =
                PowerModel::builder().levels(pool.levels.clone()).speed(top).idle_power(pool.idle);
            if let Some((watts, joules)) = pool.off {
                power = power.off_power(watts).wake_energy(joules);
            }
            let built = Pool::new(pool.machines, power.build().expect("a valid table"))
                .expect("a valid size");
            built.with_name(nth.to_string()).with_classes(pool.is_choosy.then_some("a"))
        });
        let fleet = Fleet::of_pools(pools.collect()).expect("valid pools").with_max_power(self.cap);
        Problem::new(Jobs::new(self.jobs.clone()).expect("valid jobs"), fleet, objective)
            .expect("the parts fit")
    }

    /// That of every valid schedule.
    pub fn outcomes(&self) -> Vec<Outcome> {
        let mut all: Vec<Vec<Run>> = vec![Vec::new()];
        for job in &self.jobs {
            let extended = all
                .iter()
                .flat_map(|runs| self.runs_of(job).map(|run| [&runs[..], &[run]].concat()));
            all = extended.filter(|runs| self.fits_at(runs, job.release())).collect();
        }
        all.iter().map(|runs| self.outcome(runs)).collect()
    }

    fn runs_of<'a>(&'a self, job: &'a Job) -> impl Iterator<Item = Run> + 'a {
        let open =
            self.pools.iter().enumerate().filter(|it| !it.1.is_choosy || job.class() == Some("a"));
        let runs = open.flat_map(move |(nth, pool)| {
            pool.levels.iter().map(move |level| (nth, job.work() / level.0, level.1))
        });
        let in_time =
            runs.filter(|run| job.deadline().is_none_or(|it| job.release() + run.1 <= it));
        in_time.map(Some).chain(job.reject_fee().map(|_| None))
    }

    /// The machines of `pool` that are busy at `time`, and their watts.
    fn load(&self, runs: &[Run], pool: usize, time: f64) -> (usize, f64) {
        let running = self.jobs.iter().zip(runs).filter_map(|(job, run)| {
            let (_, duration, watts) = run.filter(|run| run.0 == pool)?;
            (job.release()..job.release() + duration)
                .contains(&time)
                .then(|| (job.width(), job.width() as f64 * watts))
        });
        running.fold((0, 0.0), |sum, job| (sum.0 + job.0, sum.1 + job.1))
    }

    fn fits_at(&self, runs: &[Run], time: f64) -> bool {
        let draws = self.pools.iter().enumerate().map(|(nth, pool)| {
            let (busy, watts) = self.load(runs, nth, time);
            Some(watts + pool.machines.checked_sub(busy)? as f64 * pool.idle)
        });
        draws.sum::<Option<f64>>().is_some_and(|watts| self.cap.is_none_or(|cap| watts <= cap))
    }

    /// Every time is a multiple of a half. The nth machine of a pool rests while fewer than n are busy.
    fn outcome(&self, runs: &[Run]) -> Outcome {
        let (first, last) = (self.jobs[0].release(), self.jobs[self.jobs.len() - 1].release());
        let (mut service, mut energy) = (0.0, 0.0);
        for (job, run) in self.jobs.iter().zip(runs) {
            service += run.map_or_else(|| job.reject_fee().expect("a fee"), |run| run.1);
            energy += run.map_or(0.0, |run| job.width() as f64 * run.1 * run.2);
        }
        for (nth, pool) in self.pools.iter().enumerate() {
            let halves = (0..(2.0 * (last - first)) as usize).map(|half| first + half as f64 / 2.0);
            let busy = Vec::from_iter(halves.map(|time| self.load(runs, nth, time).0));
            for gap in
                (0..pool.machines).flat_map(|machine| busy.split(move |&busy| busy > machine))
            {
                let seconds = gap.len() as f64 / 2.0;
                energy += pool
                    .off
                    .map_or(f64::INFINITY, |off| off.0 * seconds + off.1)
                    .min(pool.idle * seconds);
            }
        }
        Outcome {
            service,
            energy,
            durations: runs.iter().map(|run| run.map(|run| run.1)).collect(),
        }
    }
}
