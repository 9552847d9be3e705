//! The front on one machine, in closed form (the paper's Theorem 6, with weights and any α).
//!
//! A job of work γ, weight w and power factor β has the *size* γ′ = w·γ·(dynamic·β/w)^(1/α). At a common *pace* τ it
//! adds τ·γ′ to the QoS and γ′/τ^(α−1) to the energy, until it fills its window u at the pace w·u/γ′. Sorted by that
//! pace, the jobs stop one after another, and between two stops those still free share one formula.

use crate::engines::Widths;
use immstart_solve::ClosedForms;
use std::sync::atomic::{AtomicU64, Ordering};

use immstart_core::{PowerLaw, Problem, Run, Schedule, SolveError, Weights};
use immstart_flow::{Progress, Solver};
use immstart_results::{Front, FrontPiece, FrontPoint, Latency};

use super::{FrontOptions, SPEED_RANGE};
use crate::tradeoff::{has_ceiling, reference_speed};

/// Up to this many jobs each point is solved for and checked. One check takes longer than finding all the pieces.
const MOST_JOBS_CHECKED: usize = 50_000;
/// The usual number of points past that size, where each still takes a pass over the jobs for its latency.
const FEW_POINTS: usize = 5;
/// Paces that differ by less than this share make one point.
const SAME_PACE: f64 = 1e-9;

/// The front, if the closed form applies, with as many points as are asked for or suit its size.
pub(super) fn front(
    problem: &Problem,
    points: Option<usize>,
    solver: &mut Solver,
) -> Result<Option<Front>, SolveError> {
    let Some(form) = ClosedForm::of(problem).filter(|_| problem.has_one_resource()) else {
        return Ok(None);
    };
    if form.stops[0].pace <= 0.0 {
        immstart_core::load::require_feasible(problem, &Weights::new(1.0, 1.0))?;
    }
    let Some(pieces) = form.pieces() else { return Ok(None) };
    let is_checked = problem.jobs().len() <= MOST_JOBS_CHECKED;
    let usual = if is_checked { FrontOptions::USUAL_POINTS } else { FEW_POINTS };
    let paces = form.paces(points.unwrap_or(usual), &pieces);
    let (count, done) = (paces.len(), AtomicU64::new(0));
    let found = solver.map(paces.into_iter().enumerate().collect(), |(nth, pace), solver| {
        solver.control().check()?;
        if nth > 0 && solver.control().is_out_of_time() {
            return Ok(None);
        }
        let found = if is_checked {
            let weight = form.law.marginal_saving(pace.recip()).recip();
            let weighted =
                problem.with_objective(problem.objective().with_energy_weight(weight))?;
            let solution = solver.solve(&weighted)?;
            let kept = super::keeps_schedules(problem, count).then(|| solution.schedule().clone());
            (FrontPoint::of(&solution, Some(weight)), kept)
        } else {
            let (piece, qos) = form.place(pace, &pieces);
            (FrontPoint::on(problem, piece, qos, form.latency(pace)), None)
        };
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        solver.control().report(Progress::new("front", done, count as u64));
        Ok(Some(found))
    });
    let found = found.into_iter().filter_map(Result::transpose);
    let (points, schedules): (Vec<_>, Vec<_>) = found.collect::<Result<_, SolveError>>()?;
    let schedules = schedules.into_iter().flatten().collect();
    Ok(Some(Front::exact(problem.clone(), points, pieces).with_schedules(schedules)))
}

/// A job, by the pace at which it fills its window.
#[derive(Clone, Copy)]
struct Stop {
    pace: f64,
    size: f64,
    /// Its duration at pace 1.
    length: f64,
}

struct ClosedForm {
    /// The paper's law, speed^α: sizes have taken in the watts.
    law: PowerLaw,
    /// The QoS if jobs took no time.
    base: f64,
    /// The pace at which jobs run at the reference speed, on average.
    reference_pace: f64,
    /// By rising pace.
    stops: Vec<Stop>,
}

impl ClosedForm {
    fn of(problem: &Problem) -> Option<Self> {
        let (jobs, law, rest) = (problem.jobs(), problem.as_power_law()?, problem.rest());
        let is_pure = law.static_power == 0.0 && rest.idle.watts == 0.0 && rest.off.is_none();
        let is_alone = problem.fleet().units() == 1
            && Widths::of(problem) == Widths::Single
            && !problem.has_rejection_fees();
        if !is_pure || has_ceiling(problem) || !is_alone {
            return None;
        }
        let (mut base, mut weighted_work, mut sizes) = (0.0, 0.0, 0.0);
        // Most jobs share their weight and power factor, and so the root.
        let (mut ratio, mut root) = (1.0, 1.0);
        let mut stops = Vec::with_capacity(jobs.len());
        let mut later = jobs.by_release().skip(1);
        for index in jobs.by_release() {
            let terms = problem.terms(index);
            let weight = terms.shape.slope;
            if weight <= 0.0 || terms.shape.due.is_finite() {
                return None;
            }
            let own_ratio = terms.profile().as_power_law()?.dynamic_power / weight;
            if own_ratio != ratio {
                (ratio, root) = (own_ratio, own_ratio.powf(law.alpha.recip()));
            }
            let gap =
                later.next().map_or(f64::INFINITY, |next| jobs.releases()[next] - terms.release);
            let length = terms.work * root;
            // Adding 0 turns −0 into 0, whose bits sort first.
            stops.push(Stop {
                pace: gap.min(terms.longest).max(0.0) / length + 0.0,
                size: weight * length,
                length,
            });
            base += terms.shape.base;
            weighted_work += weight * terms.work;
            sizes += weight * length;
        }
        stops.sort_unstable_by_key(|stop| stop.pace.to_bits());
        Some(Self {
            law: law.scaled(law.dynamic_power.recip()),
            base,
            reference_pace: weighted_work / sizes / reference_speed(problem),
            stops,
        })
    }

    /// `None` if a coefficient is too large for a float.
    fn pieces(&self) -> Option<Vec<FrontPiece>> {
        // Summing from the back keeps the size of the last few free jobs exact, where subtracting would not.
        let mut free_sizes: Vec<f64> = Vec::with_capacity(self.stops.len());
        free_sizes.extend(self.stops.iter().rev().scan(0.0, |sum, stop| {
            *sum += stop.size;
            Some(*sum)
        }));
        let mut pieces = Vec::with_capacity(self.stops.len());
        let (mut from, mut stopped_qos, mut stopped_energy) = (self.base, 0.0, 0.0);
        let mut last_pace = 0.0;
        for (stop, &free) in self.stops.iter().zip(free_sizes.iter().rev()) {
            let to = self.base + (stopped_qos + free * stop.pace);
            if stop.pace > last_pace && to > from {
                let scale = free * self.law.effort(free);
                if !(scale.is_normal() && f64::is_finite(stopped_energy)) {
                    return None;
                }
                let coefficients = [stopped_energy, scale, self.base + stopped_qos];
                pieces.push(FrontPiece::new(from..to, coefficients, self.law.alpha - 1.0));
                from = to;
            }
            last_pace = stop.pace;
            stopped_qos += stop.size * stop.pace;
            stopped_energy += stop.size * self.law.energy(1.0, stop.pace);
        }
        Some(pieces).filter(|pieces| !pieces.is_empty())
    }

    /// At most `count` paces: the breakpoints if they fit, and the rest in equal ratios between the ends.
    fn paces(&self, count: usize, pieces: &[FrontPiece]) -> Vec<f64> {
        let last_stop = self.stops[self.stops.len() - 1].pace;
        let slowest =
            if last_stop.is_finite() { last_stop } else { self.reference_pace * SPEED_RANGE };
        // Where windows hold most jobs above the reference speed, the fast end moves out until the QoS has halved.
        let half = self.base.midpoint(self.place(self.reference_pace, pieces).1);
        let fastest = (self.reference_pace / SPEED_RANGE).min(self.pace_at(half, pieces));
        let mut paces = vec![fastest, slowest];
        if pieces.len() + 2 <= count {
            paces.extend(
                pieces.iter().filter_map(|piece| Some(self.pace_at(piece.qos_to?, pieces))),
            );
        }
        paces.sort_by(f64::total_cmp);
        paces.dedup_by(|later, kept| *later <= *kept * (1.0 + SAME_PACE));
        let ratios: Vec<f64> = paces.array_windows().map(|[low, high]| (high / low).ln()).collect();
        let shares = super::share_out(&ratios, count - paces.len());
        for (nth_gap, (ratio, share)) in ratios.into_iter().zip(shares).enumerate() {
            let low = paces[nth_gap];
            paces.extend(
                (1..=share).map(|nth| low * (ratio * nth as f64 / (share + 1) as f64).exp()),
            );
        }
        paces.sort_by(f64::total_cmp);
        paces
    }

    /// The piece and the QoS at `pace`.
    fn place<'a>(&self, pace: f64, pieces: &'a [FrontPiece]) -> (&'a FrontPiece, f64) {
        let qos_on = |piece: &FrontPiece| piece.c + pace * self.free_size(piece);
        let piece = first_unless(pieces, |piece, end| end < qos_on(piece));
        (piece, qos_on(piece).min(piece.qos_to.unwrap_or(f64::INFINITY)))
    }

    fn pace_at(&self, qos: f64, pieces: &[FrontPiece]) -> f64 {
        let piece = first_unless(pieces, |_, end| end < qos);
        (qos - piece.c) / self.free_size(piece)
    }

    fn free_size(&self, piece: &FrontPiece) -> f64 {
        piece.b.powf(self.law.alpha.recip())
    }

    fn latency(&self, pace: f64) -> Latency {
        let runs =
            self.stops.iter().map(|stop| Some(Run::new(0, stop.length * stop.pace.min(pace))));
        Latency::of(&Schedule::new(runs))
    }
}

/// The first piece that `is_passed`, given its end, does not rule out; or else the last.
fn first_unless(
    pieces: &[FrontPiece],
    is_passed: impl Fn(&FrontPiece, f64) -> bool,
) -> &FrontPiece {
    let passed =
        pieces.partition_point(|piece| piece.qos_to.is_some_and(|end| is_passed(piece, end)));
    &pieces[passed.min(pieces.len() - 1)]
}
