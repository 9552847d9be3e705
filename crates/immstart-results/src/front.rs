//! The trade-off between QoS and energy.

use crate::Figures;
use std::time::Duration;

use serde::Serialize;

use crate::{Baseline, Latency, Usage};
use immstart_core::{Budget, Problem, Schedule, Solution, Status};

/// A front that was cut short with a greater error says nothing of what lies between its points.
const TRUSTED_ERROR: f64 = 0.01;

/// One schedule on a [`Front`], summarised.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct FrontPoint {
    /// Its QoS, rejection fees included.
    pub qos: f64,
    /// Its energy, unweighted.
    pub energy: f64,
    /// What that costs, where a tariff is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub money: Option<f64>,
    /// Its kilograms of CO₂, where those are known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carbon_kg: Option<f64>,
    /// Its energy as the problem [counts](immstart_core::EnergyIn) it, unless that is in joules.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counted_energy: Option<f64>,
    /// The durations of the jobs that run.
    pub latency: Latency,
    /// The number of jobs rejected.
    pub rejected_jobs: usize,
    /// The most watts that the fleet draws at once; `None` for a point that only a formula gives.
    pub peak_power: Option<f64>,
    /// The share of the machine-hours that belongs to rejected jobs.
    pub rejected_share: Option<f64>,
    /// An energy weight at which it has the least weighted sum, where one is known. It is the QoS that a unit of
    /// energy buys there.
    pub energy_weight: Option<f64>,
    /// Whether it is proved to lie on the front.
    pub status: Status,
    /// The checked gap of the solve that found it; `None` without a proof.
    pub gap: Option<f64>,
}

impl FrontPoint {
    /// The energy that the front trades: in joules, or else as the problem counts it.
    pub fn traded_energy(&self) -> f64 {
        self.counted_energy.unwrap_or(self.energy)
    }

    /// The point that `solution` reaches, which is the best at `energy_weight` if that is given.
    pub fn of(solution: &Solution, energy_weight: Option<f64>) -> Self {
        let totals = solution.totals();
        let Figures { usage: bill, peak_power, rejected_share, latency } = solution.into();
        Self {
            qos: totals.qos + totals.rejection_fees,
            energy: totals.energy,
            money: bill.money,
            carbon_kg: bill.carbon_kg,
            counted_energy: solution.problem().is_metered().then_some(totals.counted_energy),
            latency,
            rejected_jobs: totals.rejected_jobs,
            peak_power: Some(peak_power),
            rejected_share: Some(rejected_share),
            energy_weight: energy_weight.filter(|weight| weight.is_finite()),
            status: solution.status(),
            gap: Some(solution.gap()).filter(|gap| gap.is_finite()),
        }
    }

    /// The point of an exact front's `piece` at `qos`, by its formula alone. It has no checked proof of its own.
    pub fn on(problem: &Problem, piece: &FrontPiece, qos: f64, latency: Latency) -> Self {
        let energy = piece.energy_at(qos)
            / problem.counted_per_joule().expect("a law has no signal that varies");
        let bill = Usage::at_any_time(problem, energy);
        let slope = piece.exponent * piece.b / (qos - piece.c).powf(piece.exponent + 1.0);
        Self {
            qos,
            energy,
            money: bill.money,
            carbon_kg: bill.carbon_kg,
            counted_energy: problem.is_metered().then(|| piece.energy_at(qos)),
            latency,
            rejected_jobs: 0,
            peak_power: None,
            rejected_share: Some(0.0),
            energy_weight: Some(slope.recip()).filter(|weight| weight.is_finite()),
            status: Status::Feasible,
            gap: None,
        }
    }
}

/// The schedule that a solve finds under a budget of some share less energy than the baseline's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CostOfSaving {
    /// That share, one of [`SHARES`](Self::SHARES).
    pub less_energy: f64,
    /// The schedule's figures.
    pub point: FrontPoint,
    /// The share that it saves of what the baseline uses for the jobs that run: work that is not done is not saved.
    pub saved_share: f64,
}

impl CostOfSaving {
    /// The shares that a front gives the cost of.
    pub const SHARES: [f64; 3] = [0.05, 0.1, 0.2];

    /// The percentage of the baseline's energy that is left with this share less.
    pub fn percent_left(less_energy: f64) -> f64 {
        (100.0 * (1.0 - less_energy)).round()
    }

    /// That of `solution`, which answers the budget for `less_energy` than `baseline`.
    pub fn of(less_energy: f64, solution: &Solution, baseline: &Baseline) -> Self {
        let (problem, point) = (solution.problem(), FrontPoint::of(solution, None));
        let recorded = match point.rejected_jobs {
            0 => baseline.traded_energy(),
            _ => {
                let problem = &problem.as_recorded();
                let runs = |index| solution.schedule().run(index).is_some();
                Baseline::as_counted(problem, &crate::recorded::baseline(problem, runs)).energy
            }
        };
        let saved_share = if recorded > 0.0 { 1.0 - point.traded_energy() / recorded } else { 0.0 };
        Self { less_energy, point, saved_share }
    }
}

/// A stretch of an exact front, on which energy = a + b / (qos − c)^exponent.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct FrontPiece {
    /// Where it starts. The first piece only approaches this QoS, as its energy grows without limit.
    pub qos_from: f64,
    /// Where it ends; `None` if it never does.
    pub qos_to: Option<f64>,
    /// The energy of the jobs that fill their windows.
    pub a: f64,
    /// The scale of the other jobs' energy.
    pub b: f64,
    /// The QoS if those other jobs took no time.
    pub c: f64,
    /// The power law's α, less 1.
    pub exponent: f64,
}

impl FrontPiece {
    /// The piece over `qos` with the coefficients `[a, b, c]`. The range may end at infinity.
    #[inline]
    pub fn new(qos: std::ops::Range<f64>, [a, b, c]: [f64; 3], exponent: f64) -> Self {
        let qos_to = Some(qos.end).filter(|to| to.is_finite());
        Self { qos_from: qos.start, qos_to, a, b, c, exponent }
    }

    /// The formula's energy at `qos`.
    pub fn energy_at(&self, qos: f64) -> f64 {
        self.a + self.b / (qos - self.c).powf(self.exponent)
    }

    /// The formula's QoS at `energy`.
    pub fn qos_at(&self, energy: f64) -> f64 {
        self.c + (self.b / (energy - self.a)).powf(self.exponent.recip())
    }

    fn end(&self) -> f64 {
        self.qos_to.unwrap_or(f64::INFINITY)
    }
}

/// The schedules in which neither QoS nor energy can improve without the other getting worse.
///
/// An exact front is its [`pieces`](Self::pieces), and its points are a sample of them. A sampled front is the
/// straight lines between its [`points`](Self::points), to within its [`error`](Self::error).
#[derive(Debug, Clone)]
pub struct Front {
    problem: Problem,
    points: Vec<FrontPoint>,
    pieces: Vec<FrontPiece>,
    schedules: Vec<Schedule>,
    costs_of_saving: Vec<CostOfSaving>,
    error: Option<f64>,
    is_complete: bool,
    omits_rejecting: bool,
    solve_time: Duration,
}

impl Front {
    /// The front made of `pieces`, which rise in QoS and leave no holes, with `points` on it.
    pub fn exact(problem: Problem, points: Vec<FrontPoint>, pieces: Vec<FrontPiece>) -> Self {
        Self { pieces, ..Self::sampled(problem, points, Some(0.0)) }
    }

    /// The front through `points`, in any order. Those that another point equals or dominates are dropped.
    pub fn sampled(problem: Problem, mut points: Vec<FrontPoint>, error: Option<f64>) -> Self {
        points.sort_by(|a, b| {
            a.qos.total_cmp(&b.qos).then(a.traded_energy().total_cmp(&b.traded_energy()))
        });
        points.dedup_by(|later, kept| later.traded_energy() >= kept.traded_energy());
        let (pieces, schedules) = (Vec::new(), Vec::new());
        Self {
            problem,
            points,
            pieces,
            schedules,
            costs_of_saving: Vec::new(),
            error,
            is_complete: true,
            omits_rejecting: false,
            solve_time: Duration::ZERO,
        }
    }

    /// Records the schedules of its [`points`](Self::points), in their order, unless they differ from those in number.
    #[must_use]
    pub fn with_schedules(self, schedules: Vec<Schedule>) -> Self {
        if schedules.len() == self.points.len() { Self { schedules, ..self } } else { self }
    }

    /// Records its [`costs_of_saving`](Self::costs_of_saving).
    #[must_use]
    pub fn with_costs_of_saving(self, costs_of_saving: Vec<CostOfSaving>) -> Self {
        Self { costs_of_saving, ..self }
    }

    /// Records that it [`omits_rejecting`](Self::omits_rejecting).
    #[must_use]
    pub fn omitting_rejecting(self) -> Self {
        Self { omits_rejecting: true, ..self }
    }

    /// Records that a time limit ended the search. A lone point then says nothing of the rest.
    #[must_use]
    pub fn cut_short(self) -> Self {
        let error = self.error.filter(|_| self.is_exact() || self.points.len() > 1);
        Self { is_complete: false, error, ..self }
    }

    /// Records how long it took to find.
    #[must_use]
    pub fn with_solve_time(self, solve_time: Duration) -> Self {
        Self { solve_time, ..self }
    }

    /// The problem that it answers. Its energy weight and budget play no part.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Schedules on it, rising in QoS and falling in energy.
    pub fn points(&self) -> &[FrontPoint] {
        &self.points
    }

    /// The schedule of the point with this index. A front of very many jobs keeps none, and leaves them to be solved
    /// for again.
    pub fn schedule(&self, index: usize) -> Option<&Schedule> {
        self.schedules.get(index)
    }

    /// The whole front in closed form, rising in QoS; empty if it is sampled.
    pub fn pieces(&self) -> &[FrontPiece] {
        &self.pieces
    }

    /// Whether it is known in closed form.
    pub fn is_exact(&self) -> bool {
        !self.pieces.is_empty()
    }

    /// No schedule beats a place on the lines between the points by more than this share in both criteria. QoS
    /// counts from what it would be if jobs took no time. It is 0 for an exact front, and `None` if nothing can be
    /// proved.
    ///
    /// Between two points a front that is not convex may also lie above the line, though never above the left point.
    pub fn error(&self) -> Option<f64> {
        self.error
    }

    /// False if a time limit left some points out, perhaps an end of the front among them.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Whether it goes on past its last point, which rejects most jobs or most of the work, by rejecting yet more.
    pub fn omits_rejecting(&self) -> bool {
        self.omits_rejecting
    }

    /// How long it took to find, checks included.
    pub fn solve_time(&self) -> Duration {
        self.solve_time
    }

    /// The least energy with QoS at most `qos`; `None` if no schedule has so little.
    ///
    /// A sampled front answers from the line between two points, and with `None` outside its points.
    pub fn energy_at(&self, qos: f64) -> Option<f64> {
        let (Some(first), Some(last)) = (self.pieces.first(), self.pieces.last()) else {
            return interpolate(
                self.points.iter().map(|point| (point.qos, point.traded_energy())),
                qos,
            );
        };
        let piece = self.pieces.get(self.pieces.partition_point(|piece| piece.end() < qos));
        let energy = piece.map_or_else(|| last.energy_at(last.end()), |piece| piece.energy_at(qos));
        (qos > first.qos_from).then_some(energy)
    }

    /// The least QoS with energy at most `energy`; `None` if no schedule uses so little.
    ///
    /// A sampled front answers from the line between two points, and with `None` outside its points.
    pub fn qos_at(&self, energy: f64) -> Option<f64> {
        if !self.is_exact() {
            let points = self.points.iter().rev();
            return interpolate(points.map(|point| (point.traded_energy(), point.qos)), energy);
        }
        let position = self.pieces.partition_point(|piece| piece.energy_at(piece.end()) > energy);
        let piece = self.pieces.get(position).filter(|_| !energy.is_nan())?;
        Some(piece.qos_at(energy).min(piece.end()).max(piece.qos_from))
            .filter(|qos| qos.is_finite())
    }

    /// The best (QoS, energy) within `budget`; `None` if no point is. Past the front's end, the end is best. A front that was
    /// cut short answers only between its points, and if its error is small.
    pub fn best_within(&self, budget: Budget) -> Option<(f64, f64)> {
        let (limit, is_whole) = (budget.limit(), self.is_complete || self.is_exact());
        match budget {
            _ if !is_whole && self.error.is_none_or(|error| error > TRUSTED_ERROR) => None,
            Budget::MaxQos(_) => {
                let slack = self
                    .points
                    .last()
                    .filter(|last| is_whole && !self.omits_rejecting && last.qos <= limit)
                    .map(FrontPoint::traded_energy);
                self.energy_at(limit).or(slack).map(|energy| (limit, energy))
            }
            Budget::MaxEnergy(_) => {
                let slack =
                    self.points.first().filter(|first| is_whole && first.traded_energy() <= limit);
                self.qos_at(limit).or(slack.map(|first| first.qos)).map(|qos| (qos, limit))
            }
        }
    }

    /// The schedules with 5%, 10% and 20% less energy than the baseline, as far as its points reach and time allowed.
    pub fn costs_of_saving(&self) -> &[CostOfSaving] {
        &self.costs_of_saving
    }

    /// The point furthest below the line between the first and the last: past it, either criterion gets dear.
    /// `None` if no point lies below that line, or the front was cut short.
    pub fn knee(&self) -> Option<&FrontPoint> {
        let [first, inner @ .., last] = &self.points[..] else { return None };
        let depth = |point: &FrontPoint| {
            (first.traded_energy() - point.traded_energy())
                / (first.traded_energy() - last.traded_energy())
                - (point.qos - first.qos) / (last.qos - first.qos)
        };
        inner
            .iter()
            .filter(|point| self.is_complete && depth(point) > 0.0)
            .max_by(|a, b| depth(a).total_cmp(&depth(b)))
    }
}

/// The height at `at` of the lines through `points`, which rise in their first part.
fn interpolate(points: impl Iterator<Item = (f64, f64)>, at: f64) -> Option<f64> {
    let mut before = None;
    for (x, y) in points {
        if x == at {
            return Some(y);
        }
        if x > at {
            return before.map(|(x0, y0): (f64, f64)| y + (y0 - y) * ((x - at) / (x - x0)));
        }
        before = Some((x, y));
    }
    None
}
