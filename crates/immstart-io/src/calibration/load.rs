//! What a pool ran over time, as the fit needs it.

use immstart_core::PoolPart;
use immstart_results::Reading;

pub(super) struct PoolLoad {
    pub machines: usize,
    /// The idle watts that were given.
    pub idle: f64,
    /// The machines that jobs hold.
    pub held: Curve,
    /// The same, with each job counted by its power beside that of a usual one.
    pub drawing: Curve,
}

impl PoolLoad {
    /// That of one pool's `part` of the baseline, which counts in joules, and the watts that it gives a usual busy machine.
    pub(super) fn of(PoolPart { problem, schedule }: &PoolPart<'_>) -> (Self, f64) {
        let (pool, jobs) = (problem.pool(), problem.jobs());
        let runs =
            || schedule.runs().enumerate().filter_map(|(index, run)| Some((index, run?.duration)));
        let held = |index| problem.units_of(index) as f64 * pool.unit_share();
        let watts = |index: usize| {
            let duration = problem.reference_duration(index);
            problem.terms(index).energy(duration) / duration / problem.fleet().supply().overhead()
        };
        let total = |of: &dyn Fn(usize) -> f64| {
            runs().map(|(index, duration)| of(index) * duration).sum::<f64>()
        };
        let usual = if jobs.are_measured() {
            total(&watts) / total(&held)
        } else {
            pool.power().watts(pool.power().reference_speed())
        };
        let curve = |of: &dyn Fn(usize) -> f64| {
            Curve::of(runs().map(|(index, duration)| {
                (jobs.releases()[index]..jobs.releases()[index] + duration, of(index))
            }))
        };
        let drawing = curve(&|index| watts(index) / usual);
        let idle = pool.power().idle_power();
        (Self { machines: pool.machines(), idle, held: curve(&held), drawing }, usual)
    }

    /// What its idle watts and its busy watts are multiplied by during `reading`.
    pub(super) fn columns(&self, reading: &Reading) -> [f64; 2] {
        [self.machines as f64 - self.held.mean(reading), self.drawing.mean(reading)]
    }
}

/// A sum of steps over time.
pub(super) struct Curve(Vec<Corner>);

struct Corner {
    time: f64,
    /// From then on.
    height: f64,
    /// Until then.
    area: f64,
}

impl Curve {
    pub(super) fn of(steps: impl Iterator<Item = (std::ops::Range<f64>, f64)>) -> Self {
        let changes = steps.flat_map(|(span, height)| [(span.start, height), (span.end, -height)]);
        let mut changes = Vec::from_iter(changes);
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut corners = Vec::<Corner>::new();
        for (time, change) in changes {
            let (height, area) =
                corners.last().map_or((0.0, 0.0), |last| (last.height, last.area_by(time)));
            corners.push(Corner { time, height: height + change, area });
        }
        Self(corners)
    }

    pub(super) fn mean(&self, reading: &Reading) -> f64 {
        let area = |time: f64| {
            let passed = &self.0[..self.0.partition_point(|corner| corner.time <= time)];
            passed.last().map_or(0.0, |corner| corner.area_by(time))
        };
        (area(reading.to) - area(reading.from)) / reading.seconds()
    }
}

impl Corner {
    fn area_by(&self, time: f64) -> f64 {
        self.area + self.height * (time - self.time)
    }
}
