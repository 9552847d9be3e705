//! The durations that each job chooses from.

use std::ops::Range;

use immstart_core::SolveError;
use immstart_core::internal::{Costs, JobCost, RestState, first_after};

use crate::packing::{Contender, Packing};
use crate::room::{Bottlenecks, Kept, loads};
use crate::sample::{self, Focus};

/// How widely durations are sampled around the recorded one, and around one that a first solve chose.
const SPREADS: (f64, f64) = (0.7, 0.15);

/// Every job's choices, in order of release.
pub(crate) struct Menu {
    /// The distinct releases, rising.
    pub times: Vec<f64>,
    pub jobs: Vec<Listed>,
    pub choices: Vec<Choice>,
    /// Whether some job has only a sample of its durations.
    pub is_sample: bool,
    units: usize,
    /// What the fleet would cost if it ran nothing, and rested in the cheapest state without ever waking.
    empty_fleet: f64,
}

/// A job of the menu.
pub(crate) struct Listed {
    pub index: usize,
    pub width: u32,
    /// The instant of its release.
    pub start: usize,
    /// The positions of its choices: rejection if that is allowed, and then by rising duration.
    pub choices: Range<usize>,
}

/// A duration, or a rejection.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    /// 0 or more; NaN for a rejection.
    pub duration: f64,
    pub end: usize,
    /// With a credit for the power of the cheapest state of rest.
    pub cost: f64,
}

/// A packing of the menu's jobs, in their order, over all instants.
pub(crate) struct Priced {
    pub packing: Packing,
    /// The position of the choice that each end stands for.
    choices: Vec<u32>,
    /// The total less the packing's cost.
    pub constant: f64,
}

impl Menu {
    /// The menu of a feasible problem. A sample is densest at a job's `expected` duration, if it has one.
    pub(crate) fn of(costs: &Costs<'_>, expected: &[Option<f64>]) -> Result<Self, SolveError> {
        let (problem, jobs) = (costs.problem(), costs.problem().jobs());
        let mut times = jobs.sorted_releases().into_owned();
        times.dedup();
        let credit = |state: RestState| Costs::crediting(problem, costs.weights(), state.watts);
        let lanes: Vec<Costs<'_>> = problem.rest().states().map(credit).collect();
        let (idling, cheapest) = (&lanes[0], &lanes[lanes.len() - 1]);

        let (mut listed, mut contested, mut start) = (Vec::new(), Vec::new(), 0);
        for index in jobs.by_release() {
            let job = idling.job(index);
            start += usize::from(times[start] < job.terms.release);
            let end_of = |duration| first_after(&times, start, job.terms.release, duration);
            let earliest =
                if job.rejection.is_finite() { start } else { end_of(job.terms.shortest) };
            // Idle power gives the larger credit, and so the longest duration that can pay.
            let latest =
                job.best_within(f64::INFINITY).map_or(earliest, |free| end_of(free.duration));
            listed.push(Listed { index, width: job.terms.units as u32, start, choices: 0..0 });
            contested.push(earliest..latest.max(earliest));
        }
        let units = problem.fleet().units();
        let forced =
            listed.iter().zip(&contested).map(|(job, own)| (job.start..own.start, job.width));
        let room = room(units, loads(times.len(), forced));
        let bottlenecks = Bottlenecks::of(&room);
        for (job, own) in listed.iter().zip(&mut contested) {
            own.end = bottlenecks.first(own.clone(), job.width);
        }

        // A window matters where an instant can overflow or, if machines switch off, wherever it decides a gap.
        let holds = listed.iter().zip(&contested).map(|(job, own)| (own.clone(), job.width));
        let kept =
            if lanes.len() > 1 { Kept::all(times.len()) } else { Kept::overfull(&room, holds) };
        let counts = contested.iter().map(|own| kept.within(own).len());
        let most = if problem.has_levels() { None } else { sample::limit(counts.collect()) };
        let (mut choices, mut windows) = (Vec::new(), Vec::new());
        for (job, own) in listed.iter_mut().zip(&contested) {
            windows.clear();
            match (kept.within(own), most) {
                _ if problem.has_levels() => {}
                (instants, Some(most)) if instants.len() > most => {
                    let focus = match expected.get(job.index) {
                        Some(&Some(duration)) => Focus { duration, spread: SPREADS.1 },
                        _ => Focus { duration: jobs.works()[job.index], spread: SPREADS.0 },
                    };
                    let window = |instant: u32| times[instant as usize] - times[job.start];
                    windows = sample::around(focus, instants, most, window);
                }
                (instants, _) => windows.extend(instants),
            }
            windows.push(own.end as u32);
            let first = choices.len();
            let lanes = lanes.iter().map(|lane| lane.job(job.index));
            list(&cheapest.job(job.index), lanes, &times, job.start, &windows, &mut choices);
            job.choices = first..choices.len();
            let is_usable = choices[first..].iter().all(|choice| choice.cost.is_finite());
            let fits = choices
                .get(first)
                .is_some_and(|first| kept.within(&(own.start..first.end)).is_empty());
            if !(is_usable && fits) {
                return Err(SolveError::not_finite(jobs.id(job.index)));
            }
        }
        Ok(Self {
            times,
            jobs: listed,
            choices,
            is_sample: most.is_some(),
            units,
            empty_fleet: cheapest.empty_fleet(),
        })
    }

    /// The choices that can pay, if each also costs its `charge`.
    pub(crate) fn packing(&self, charge: impl Fn(&Listed, &Choice) -> f64) -> Priced {
        let (mut packing, mut choices, mut constant) =
            (Packing::default(), Vec::new(), self.empty_fleet);
        for job in &self.jobs {
            let earliest = choices.len();
            for position in job.choices.clone() {
                let choice = &self.choices[position];
                let (end, cost) = (choice.end as u32, choice.cost + charge(job, choice));
                match packing.ends[earliest..].last().zip(packing.costs.last()) {
                    Some((_, &least)) if cost >= least => continue,
                    Some((&last, _)) if last == end => {
                        packing.ends.pop();
                        packing.costs.pop();
                        choices.pop();
                    }
                    _ => {}
                }
                packing.ends.push(end);
                packing.costs.push(cost);
                choices.push(position as u32);
            }
            let (latest, least) = (choices.len() - 1, packing.costs[choices.len() - 1]);
            packing.costs[earliest..].iter_mut().for_each(|cost| *cost -= least);
            packing.jobs.push(Contender {
                width: job.width,
                earliest: earliest as u32,
                latest: latest as u32,
            });
            constant += least;
        }
        let forced = self.jobs.iter().zip(&packing.jobs);
        let forced = forced.map(|(job, &own)| (job.start..packing.contested(own).start, job.width));
        packing.room = room(self.units, loads(self.times.len(), forced));
        Priced { packing, choices, constant }
    }

    /// Each job's duration under `selection`, in the problem's order.
    pub(crate) fn durations(&self, priced: &Priced, selection: &[u32]) -> Vec<Option<f64>> {
        let mut durations = vec![None; self.jobs.len()];
        for (job, &end) in self.jobs.iter().zip(selection) {
            let duration = self.choices[priced.choices[end as usize] as usize].duration;
            durations[job.index] = Some(duration).filter(|duration| !duration.is_nan());
        }
        durations
    }
}

fn room(units: usize, loads: Vec<i64>) -> Vec<u32> {
    loads.into_iter().map(|load| (units as i64 - load) as u32).collect()
}

/// Appends the rejection of `job`, if it is allowed, and the durations that are best in any of `lanes` for ending by
/// one of the instants `windows`. Under a table, those are all the levels that fit the last.
fn list<'a>(
    job: &JobCost<'_>,
    lanes: impl Iterator<Item = JobCost<'a>>,
    times: &[f64],
    start: usize,
    windows: &[u32],
    choices: &mut Vec<Choice>,
) {
    if job.rejection.is_finite() {
        choices.push(Choice { duration: f64::NAN, end: start, cost: job.rejection });
    }
    let (first, release) = (choices.len(), job.terms.release);
    let window_to =
        |&end: &u32| times.get(end as usize).map_or(f64::INFINITY, |time| time - release);
    let longest = windows.last().map_or(0.0, window_to);
    let mut add = |duration: f64, cost: f64| {
        if duration <= longest && cost != f64::INFINITY {
            choices.push(Choice { duration, end: start, cost });
        }
    };
    if job.terms.profile().has_levels() {
        job.for_each_minimum(|level| add(level.duration, level.cost));
    } else {
        for lane in lanes {
            for best in windows.iter().filter_map(|end| lane.best_within(window_to(end))) {
                add(
                    best.duration,
                    if lane.credit_rate == job.credit_rate {
                        best.cost
                    } else {
                        job.at(best.duration)
                    },
                );
            }
        }
    }
    let mut own = choices.split_off(first);
    own.sort_by(|a, b| a.duration.total_cmp(&b.duration));
    own.dedup_by_key(|choice| choice.duration);
    choices.extend(own.into_iter().scan(start, |end, choice| {
        *end = first_after(times, *end, release, choice.duration);
        Some(Choice { end: *end, ..choice })
    }));
}
