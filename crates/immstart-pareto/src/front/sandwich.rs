//! Sampling a front between chords above it and proved lines below it.
//!
//! Every sample brings a line that no schedule passes. Between two samples, the chord and their lines enclose a
//! triangle, whose depth is that chord's error. New samples go to the deepest triangles.

use immstart_core::{Problem, Schedule, Solution, SolveError};
use immstart_flow::{Progress, Solver};
use immstart_results::{Front, FrontPoint};

use crate::tradeoff::{Criterion, Score, instant_qos};

/// Differences below this share are rounding.
const NOISE: f64 = 1e-12;
/// Under a table, points are at least this share of an even spacing apart.
const LEAST_SPACING: f64 = 0.5;

/// A line that no schedule passes: `normal · (its score − through)` is never negative.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line {
    pub normal: Score,
    pub through: Score,
}

#[derive(Debug, Clone)]
pub(super) struct Sample {
    pub point: FrontPoint,
    /// What is proved of the chord before it, and of the chord after it.
    pub before: Line,
    pub after: Line,
    /// Solves in the chord after it that found no new point.
    pub misses: u8,
    /// Its schedule, if there is room for it.
    pub schedule: Option<Schedule>,
}

impl Sample {
    pub(super) fn new(
        solution: &Solution,
        energy_weight: Option<f64>,
        [before, after]: [Line; 2],
    ) -> Self {
        let (point, schedule) =
            (FrontPoint::of(solution, energy_weight), solution.schedule().clone());
        Self { point, before, after, misses: 0, schedule: Some(schedule) }
    }

    /// The steepest line says most about what lies before a point, and the flattest about what lies after.
    fn take_lines_of(&mut self, other: &Self) {
        if other.before.steepness() >= self.before.steepness() {
            self.before = other.before;
        }
        if other.after.steepness() <= self.after.steepness() {
            self.after = other.after;
        }
    }

    pub(super) fn score(&self) -> Score {
        Score { qos: self.point.qos, energy: self.point.traded_energy() }
    }
}

/// Samples that rise in QoS and fall in energy.
pub(super) struct Sandwich<'a> {
    problem: &'a Problem,
    wanted: usize,
    /// Where QoS counts from.
    pub origin: f64,
    pub samples: Vec<Sample>,
    /// Whether any were dropped for rejecting too much.
    is_trimmed: bool,
}

impl<'a> Sandwich<'a> {
    pub(super) fn new(problem: &'a Problem, wanted: usize) -> Self {
        Self {
            problem,
            wanted,
            origin: instant_qos(problem),
            samples: Vec::new(),
            is_trimmed: false,
        }
    }

    /// How many more points are wanted.
    pub(super) fn room(&self) -> usize {
        self.wanted.saturating_sub(self.samples.len())
    }

    pub(super) fn keeps_schedules(&self) -> bool {
        super::keeps_schedules(self.problem, self.wanted)
    }

    pub(super) fn least_energy(&self) -> f64 {
        self.samples.last().map_or(f64::INFINITY, |last| last.point.traded_energy())
    }

    /// Drops the samples after the first that rejects most of the jobs, or of the work, that the fastest runs.
    fn trim(&mut self) {
        let jobs = self.problem.jobs().len() as f64;
        let run = |Sample { point, .. }: &Sample| {
            [jobs - point.rejected_jobs as f64, 1.0 - point.rejected_share.unwrap_or(0.0)]
        };
        let rejects_most = |sample: &Sample| {
            run(sample).into_iter().zip(run(&self.samples[0])).any(|(own, most)| own < 0.5 * most)
        };
        if let Some(last) = self.samples.iter().position(rejects_most) {
            self.is_trimmed |= last + 1 < self.samples.len();
            self.samples.truncate(last + 1);
        }
    }

    /// Adds `sample`, and says whether it replaced none. If it repeats one, its lines replace that one's.
    pub(super) fn insert(&mut self, mut sample: Sample, solver: &Solver) -> bool {
        let (new, count) = (sample.point, self.samples.len());
        let is_at_most = |a: f64, b: f64| a <= b + NOISE * b.abs();
        let origin = self.origin;
        let covers = |a: &FrontPoint, b: &FrontPoint| {
            is_at_most(a.qos - origin, b.qos - origin)
                && is_at_most(a.traded_energy(), b.traded_energy())
        };
        if let Some(old) = self.samples.iter_mut().find(|old| covers(&old.point, &new)) {
            old.take_lines_of(&sample);
            return false;
        }
        self.samples.retain(|old| !covers(&new, &old.point));
        let position = self.samples.partition_point(|old| old.point.qos < new.qos);
        sample.schedule.take_if(|_| !self.keeps_schedules());
        self.samples.insert(position, sample);
        let is_new = self.samples.len() > count;
        self.trim();
        let done = self.samples.len().min(self.wanted);
        solver.control().report(Progress::new("front", done as u64, self.wanted as u64));
        is_new
    }

    /// Adds the samples that `between` finds in the worst chords, until there are enough or none is left to find.
    ///
    /// It works in sweeps, back and forth, so that each solve starts warm from a neighbour.
    pub(super) fn refine(
        &mut self,
        solver: &mut Solver,
        mut between: impl FnMut(&Sample, &Sample, &mut Solver) -> Result<Sample, SolveError>,
    ) -> Result<(), SolveError> {
        let mut solves_left = 4 * self.wanted;
        for sweep in 0.. {
            let mut chords = self.worst_chords(solver.control().wanted_gap().unwrap_or(0.0));
            if chords.is_empty() || solves_left == 0 {
                break;
            }
            chords.truncate(solves_left);
            solves_left -= chords.len();
            chords.sort_by(|a, b| if sweep % 2 == 0 { b.total_cmp(a) } else { a.total_cmp(b) });
            for start in chords {
                if solver.control().is_out_of_time() {
                    return Ok(());
                }
                let left = self.samples.partition_point(|sample| sample.point.qos < start);
                let Some([from, to]) = self.samples.get(left..left + 2) else { continue };
                let sample = between(from, to, solver)?;
                let is_new = match (left..left + 2).find(|&nth| self.is_beside(nth, &sample)) {
                    Some(nth) => {
                        self.samples[nth].take_lines_of(&sample);
                        false
                    }
                    None => self.insert(sample, solver),
                };
                if let Some(from) = self.samples.get_mut(left) {
                    from.misses = if is_new { 0 } else { from.misses + 1 };
                }
            }
        }
        Ok(())
    }

    /// Whether `sample` is too near the `nth` to be worth a point. Under a table most jobs change level at one weight,
    /// so the weighted optima crowd into a few corners, and the points are better spent on the edges between those.
    fn is_beside(&self, nth: usize, sample: &Sample) -> bool {
        let [first, .., last] = &self.samples[..] else { return false };
        let is_near = |criterion| {
            let distance =
                |a: &Sample, b: &Sample| (a.score().of(criterion) - b.score().of(criterion)).abs();
            distance(&self.samples[nth], sample) * self.wanted as f64
                <= LEAST_SPACING * distance(first, last)
        };
        let is_sum = !self.problem.objective().qos().is_maximum();
        self.problem.has_levels() && is_sum && is_near(Criterion::Qos) && is_near(Criterion::Energy)
    }

    /// The QoS at which the chords to split next begin. Splitting one leaves about a quarter of its error, so any
    /// with more than a quarter of the worst would have its turn before those halves do. An error within `gap` stays.
    fn worst_chords(&self, gap: f64) -> Vec<f64> {
        let open = self.samples.array_windows().filter(|[left, _]| left.misses < 2);
        let mut open: Vec<(f64, f64)> =
            open.map(|[left, right]| (self.error(left, right), left.point.qos)).collect();
        open.sort_by(|a, b| b.0.total_cmp(&a.0));
        let least = open.first().map_or(0.0, |worst| NOISE.max(gap).max(worst.0 / 4.0));
        let worst = open.into_iter().take(self.room()).filter(|chord| chord.0 > least);
        worst.map(|chord| chord.1).collect()
    }

    /// The largest share by which both criteria of a place on the chord can shrink without passing either line.
    fn error(&self, left: &Sample, right: &Sample) -> f64 {
        if left.point.gap.is_none() || right.point.gap.is_none() {
            // Nothing is proved, so the longest chord is the least certain.
            let width = (right.point.qos - left.point.qos) / (right.point.qos - self.origin).abs();
            return width * (1.0 - right.point.traded_energy() / left.point.traded_energy());
        }
        let level = |line: Line, score: Score| {
            line.normal.qos * (score.qos - self.origin) + line.normal.energy * score.energy
        };
        // For each line: the level that is proved, and the chord's level at its two ends.
        let [[a, a_left, a_right], [b, b_left, b_right]] = [left.after, right.before]
            .map(|line| [line.through, left.score(), right.score()].map(|at| level(line, at)));
        let room = |proved: f64, level: f64| if level > 0.0 { 1.0 - proved / level } else { 0.0 };
        let error_at = |share: f64| {
            let along = |from: f64, to: f64| from + share * (to - from);
            room(a, along(a_left, a_right)).min(room(b, along(b_left, b_right)))
        };
        // Along the chord each line's room only rises or only falls, so the worst is at an end or where they agree.
        let crossing =
            (b * a_left - a * b_left) / (a * (b_right - b_left) - b * (a_right - a_left));
        let inside = if crossing > 0.0 && crossing < 1.0 { crossing } else { 0.5 };
        [0.0, inside, 1.0].map(error_at).into_iter().fold(0.0, f64::max).min(1.0)
    }

    /// The error of the worst chord, if every point has a bound.
    fn worst_error(&self) -> Option<f64> {
        let errors = self.samples.array_windows().map(|[left, right]| self.error(left, right));
        let is_proved = self.samples.iter().all(|sample| sample.point.gap.is_some());
        is_proved.then(|| errors.fold(0.0, f64::max))
    }

    /// Whether a `gap` is wanted, and no error is greater.
    pub(super) fn is_within(&self, gap: Option<f64>) -> bool {
        gap.zip(self.worst_error()).is_some_and(|(gap, error)| error <= gap)
    }

    pub(super) fn into_front(self) -> Front {
        let error = self.worst_error();
        let points = self.samples.iter().map(|sample| sample.point).collect();
        let schedules = self.samples.into_iter().filter_map(|sample| sample.schedule).collect();
        let front = Front::sampled(self.problem.clone(), points, error).with_schedules(schedules);
        if self.is_trimmed { front.omitting_rejecting() } else { front }
    }
}

impl Line {
    pub(super) fn steepness(self) -> f64 {
        self.normal.qos / self.normal.energy
    }
}
