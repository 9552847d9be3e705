//! The durations worth listing where a job can take any speed: it ends just at an instant, or at a local optimum.

use std::ops::Range;

use immstart_core::load::first_after;
use immstart_core::{Problem, Weights};

use super::sample::{self, Focus};
use super::{Bottlenecks, Kept, LoweredJob};
use crate::Costs;

/// How widely durations are sampled around the recorded one, and around one that a first solve chose.
const SPREADS: (f64, f64) = (0.7, 0.15);

pub(super) struct Candidates<'a> {
    problem: &'a Problem,
    times: &'a [f64],
    /// The costs at each of the weights, in each state of rest.
    lanes: Vec<Costs<'a>>,
    /// For each job, the instants that it may hold or leave.
    contested: Vec<Range<usize>>,
    /// The instants at which ending matters, and the most of them that a job may list.
    kept: Kept,
    most: Option<usize>,
}

impl<'a> Candidates<'a> {
    /// For `jobs` that leave this `room` when they take their `earliest` ends.
    pub(super) fn of(
        problem: &'a Problem,
        weights: &[Weights],
        jobs: &[LoweredJob],
        earliest: &[usize],
        times: &'a [f64],
        room: &[u32],
    ) -> Self {
        let (rest, bottlenecks) = (problem.rest(), Bottlenecks::of(room));
        let lanes = rest.states().flat_map(|state| {
            weights.iter().map(move |weights| Costs::crediting(problem, weights, state.watts))
        });
        let lanes: Vec<Costs<'_>> = lanes.collect();
        let contest = |(job, &earliest): (&LoweredJob, &usize)| {
            // Idle power gives the larger credit, and so the longest duration that can pay.
            let free = lanes[..weights.len()]
                .iter()
                .filter_map(|lane| lane.job(job.index as usize).best_within(f64::INFINITY));
            let longest = free.map(|best| best.duration).fold(0.0, f64::max);
            let latest = first_after(times, earliest, times[job.start as usize], longest);
            earliest..bottlenecks.first(earliest..latest, job.width)
        };
        let contested: Vec<_> = jobs.iter().zip(earliest).map(contest).collect();
        // An instant matters where it can overflow or, if machines switch off, wherever it decides a gap.
        let holds = contested.iter().cloned().zip(jobs.iter().map(|job| job.width));
        let kept = rest.off.map_or_else(|| Kept::overfull(room, holds), |_| Kept::all(times.len()));
        let most = sample::limit(contested.iter().map(|own| kept.within(own).len()).collect());
        Self { problem, times, lanes, contested, kept, most }
    }

    pub(super) fn is_sample(&self) -> bool {
        self.most.is_some()
    }

    /// Whether none of `instants` can overflow.
    pub(super) fn has_room_for_all(&self, instants: &Range<usize>) -> bool {
        self.kept.within(instants).is_empty()
    }

    /// Those of the job with this `rank` by release, rising.
    pub(super) fn durations(
        &self,
        rank: usize,
        expected: Option<f64>,
    ) -> impl Iterator<Item = f64> {
        let (index, own) = (self.problem.jobs().nth_released(rank), &self.contested[rank]);
        let terms = self.problem.terms(index);
        let window =
            |end: u32| self.times.get(end as usize).map_or(f64::INFINITY, |at| at - terms.release);
        let ends = match (self.kept.within(own), self.most) {
            (instants, Some(most)) if instants.len() > most => {
                let focus = match expected {
                    Some(duration) => Focus { duration, spread: SPREADS.1 },
                    None => Focus { duration: terms.work, spread: SPREADS.0 },
                };
                sample::around(focus, instants, most, window)
            }
            (instants, _) => instants.to_vec(),
        };
        let longest = window(own.end as u32);
        let is_allowed = |&it: &f64| {
            it > 0.0 && it.is_finite() && (terms.shortest..=terms.longest).contains(&it)
        };
        let mut durations: Vec<f64> =
            ends.into_iter().map(window).chain([longest]).filter(is_allowed).collect();
        for lane in self.lanes.iter().filter(|_| longest > 0.0) {
            lane.job(index).for_each_minimum(|best| {
                durations.extend((best.duration <= longest).then_some(best.duration));
            });
        }
        durations.sort_by(f64::total_cmp);
        durations.dedup();
        durations.into_iter()
    }
}
