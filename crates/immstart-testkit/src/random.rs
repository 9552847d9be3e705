//! Random problems, the same for a seed on every machine.

use immstart_core::{Fleet, Job, Jobs, Objective, PowerModel, Problem, Qos};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// A seeded source of random choices.
pub struct Dice(ChaCha8Rng);

impl Dice {
    /// The dice for `seed`.
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// A number between `low` and `high`, both excluded.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * ((self.0.next_u64() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    /// A whole number from `low` to `high`, both included.
    pub fn count(&mut self, low: usize, high: usize) -> usize {
        low + (self.0.next_u64() % (high - low + 1) as u64) as usize
    }

    /// One of `options`.
    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.count(0, options.len() - 1)]
    }
}

/// Which features [`random_problem`] may use. It always mixes weights, power factors, deadlines and speed limits.
#[derive(Debug, Clone, Copy)]
pub struct Mix {
    /// The most jobs.
    pub jobs: usize,
    /// The most machines.
    pub machines: usize,
    /// The kinds of QoS, for the objective and, if summed, for single jobs.
    pub kinds: &'static [Qos],
    /// Whether releases may tie.
    pub ties: bool,
    /// Whether jobs may have rejection fees.
    pub fees: bool,
    /// Whether the power may be a table.
    pub levels: bool,
    /// Whether machines always have a wake energy.
    pub switch_off: bool,
}

impl Mix {
    /// Every feature of the weighted sum on machines that stay on, at a size that brute force can solve.
    pub const SMALL: Self = Self {
        jobs: 7,
        machines: 3,
        kinds: &[
            Qos::Flow,
            Qos::Completion,
            Qos::Tardiness,
            Qos::LateJobs,
            Qos::Slowdown,
            Qos::None,
        ],
        ties: true,
        fees: true,
        levels: true,
        switch_off: false,
    };
}

/// A crowded problem in no order of release. It may be infeasible or unbounded.
pub fn random_problem(seed: u64, mix: Mix) -> Problem {
    let dice = &mut Dice::new(seed);
    let (count, machines) =
        (dice.count(1.max(mix.jobs / 3), mix.jobs), dice.count(1, mix.machines));
    let span = dice.between(0.5, 2.5) * count as f64 / machines as f64;
    let kind = dice.pick(mix.kinds);
    let on_grid = mix.ties && dice.chance(0.5);
    let fee_share =
        if mix.fees && !kind.is_maximum() { dice.pick(&[0.0, 0.0, 0.5, 1.0, 1.0]) } else { 0.0 };
    let [deadline_share, weight_share, factor_share] =
        [(); 3].map(|()| dice.pick(&[0.0, 0.4, 1.0]));
    let own_kind_share = if kind.is_maximum() { 0.0 } else { dice.pick(&[0.0, 0.0, 0.5]) };

    let jobs = (0..count).map(|_| {
        let mut draw = |low, high| {
            let value = dice.between(low, high);
            if on_grid { (value * 4.0).ceil() / 4.0 } else { value }
        };
        let (release, work) = (draw(0.0, span), draw(0.1, 2.5));
        let mut job = Job::new(release, work).with_due(release + draw(-0.5, 3.0));
        let (deadline, fee) = (release + draw(0.5 * work, 4.0 * work), draw(0.0, 12.0));
        if dice.chance(deadline_share) {
            job = job.with_deadline(deadline);
        }
        if dice.chance(fee_share) {
            job = job.with_reject_fee(fee);
        }
        if dice.chance(weight_share) {
            job = job.with_weight(dice.pick(&[0.25, 0.7, 2.0, 5.0]));
        }
        if dice.chance(factor_share) {
            job = job.with_power_factor(dice.between(0.3, 3.0));
        }
        let own_kind = dice.pick(mix.kinds);
        if dice.chance(own_kind_share) && !own_kind.is_maximum() {
            job.with_qos(own_kind)
        } else {
            job
        }
    });
    let jobs = Jobs::new(jobs).expect("random jobs are valid");
    let start = (seed % 4 == 3).then(|| jobs.first_release() - Dice::new(!seed).between(0.0, 1.0));
    let jobs = jobs.with_start(start);
    let horizon = dice.chance(0.3).then(|| jobs.last_release() + dice.between(0.0, 2.0));
    let fleet = Fleet::identical(machines, random_power(dice, mix))
        .expect("there is a machine")
        .with_horizon(horizon);
    let objective =
        Objective::default().with_qos(kind).with_energy_weight(dice.pick(&[0.1, 0.5, 1.0, 3.0]));
    Problem::new(jobs, fleet, objective).expect("the parts fit")
}

fn random_power(dice: &mut Dice, mix: Mix) -> PowerModel {
    let mut power = PowerModel::builder();
    let lowest_watts = if mix.levels && dice.chance(0.3) {
        // Neither convex nor monotone, like real tables.
        let speeds = [4.0, 2.0, 1.0, 0.5, 1.5, 0.25].into_iter().take(dice.count(1, 6));
        let rows: Vec<(f64, f64)> = speeds
            .map(|speed: f64| (speed, 0.3 + speed * speed * dice.between(0.2, 1.5)))
            .collect();
        power = power.levels(rows).reference_level(1.0);
        0.3
    } else {
        let static_power = if mix.switch_off { 0.8 } else { dice.pick(&[0.0, 0.0, 0.4, 1.5]) };
        power = power
            .alpha(dice.pick(&[3.0, 3.0, 2.0, 2.5, 1.7]))
            .static_power(static_power)
            .dynamic_power(dice.pick(&[1.0, 0.6]));
        if dice.chance(0.3) {
            power = power.max_speed(dice.pick(&[2.0, 4.0]));
        }
        if dice.chance(0.3) {
            power = power.min_speed(dice.pick(&[0.25, 0.9]));
        }
        static_power
    };
    let idle_power = lowest_watts
        * if mix.switch_off { dice.pick(&[0.6, 1.0]) } else { dice.pick(&[0.0, 0.6, 1.0]) };
    if mix.switch_off {
        power = power
            .wake_energy(dice.pick(&[0.0, 0.05, 0.2, 0.6]))
            .off_power(idle_power * dice.pick(&[0.0, 0.2, 1.0]));
    }
    power.idle_power(idle_power).build().expect("random power is valid")
}

/// `count` Poisson arrivals at `rate`, with log-normal work of mean 1 and σ = 1.
pub fn poisson_jobs(seed: u64, count: usize, rate: f64) -> Jobs {
    let mut dice = Dice::new(seed);
    let mut release = 0.0;
    let jobs = (0..count).map(|_| {
        release -= dice.between(0.0, 1.0).ln() / rate;
        let normal = (-2.0 * dice.between(0.0, 1.0).ln()).sqrt()
            * dice.between(0.0, std::f64::consts::TAU).cos();
        Job::new(release, (normal - 0.5).exp())
    });
    Jobs::new(jobs).expect("random jobs are valid")
}
