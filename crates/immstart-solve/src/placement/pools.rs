//! Machines and off periods in several pools, or under a cap on power.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use immstart_core::load::first_after;
use immstart_core::{OffPeriod, PoolPart, Problem, Schedule};

use super::{Gap, for_each_gap, off_periods_of, place};

/// The schedule, with no off periods, in which each job has this position of a pool and this duration, or is rejected.
/// The jobs of each pool must fit it.
pub fn place_in_pools(problem: &Problem, runs: &[Option<(usize, f64)>]) -> Schedule {
    let within = Vec::from_iter(problem.by_pool().iter().enumerate().map(|(nth, pool)| {
        place(pool, |index| runs[index].filter(|run| run.0 == nth).map(|run| run.1))
    }));
    let firsts = Vec::from_iter(problem.fleet().sections().map(|section| section.unit));
    Schedule::holding(runs.iter().enumerate().map(|(index, run)| {
        let (nth, duration) = (*run)?;
        let first = firsts[nth];
        Some((
            within[nth].holds(index).map(move |units| first + units.start..first + units.end),
            duration,
        ))
    }))
}

/// A gap that is cheaper idle, but could be spent off.
struct Idling {
    pool: usize,
    units: Range<usize>,
    times: Range<f64>,
    instants: Range<usize>,
    /// What being off spares each unit in watts, and adds in energy.
    relief: f64,
    cost: f64,
}

pub(super) fn best_off_periods(problem: &Problem, schedule: &Schedule) -> Vec<OffPeriod> {
    if !problem.fleet().switches_off() {
        return Vec::new();
    }
    let (parts, times, horizon) =
        (problem.split(schedule), problem.jobs().instants(), problem.horizon());
    let firsts = Vec::from_iter(problem.fleet().sections().map(|section| section.unit));
    let mut periods = Vec::new();
    let mut switch_off = |pool: usize, units: Range<usize>, times: Range<f64>| {
        let units = firsts[pool] + units.start..firsts[pool] + units.end;
        periods.extend(off_periods_of(&parts[pool].problem, units, times.start, times.end));
    };
    let (is_capped, mut idling) = (problem.fleet().max_power().is_some(), Vec::new());
    let mut draw = Draw { changes: vec![0.0; times.len() + 1] };
    for (pool, PoolPart { problem, schedule }) in
        parts.iter().enumerate().filter(|it| it.1.problem.pool().units() > 0)
    {
        let (rest, in_joules) = (problem.rest(), problem.in_joules());
        let (idle, cheapest) = (in_joules.rest().idle.watts, in_joules.rest().cheapest().watts);
        for_each_gap(problem.jobs(), schedule, problem.pool().units(), |gap| {
            let Gap { units, after, release, duration, until } = gap;
            let (span, length) = (
                release + duration..until.min(horizon),
                rest.gap(release, duration, until - release),
            );
            let off = rest.off.filter(|_| span.start <= span.end);
            let is_off = off.is_some() && rest.is_better_off(length);
            if is_capped {
                let start = times.partition_point(|&time| time < release);
                let first = after.map_or(0, |_| first_after(&times, start, release, duration));
                let instants = first..times.partition_point(|&time| time < until);
                draw.add(
                    instants.clone(),
                    units.len() as f64 * if is_off { cheapest } else { idle },
                );
                idling.extend(
                    off.filter(|_| !is_off && !instants.is_empty() && cheapest < idle).map(|off| {
                        let (cost, times) =
                            (off.energy(length) - rest.idle.energy(length), span.clone());
                        Idling {
                            pool,
                            units: units.clone(),
                            times,
                            instants,
                            relief: idle - cheapest,
                            cost,
                        }
                    }),
                );
            }
            if is_off {
                switch_off(pool, units, span);
            }
        });
        for (index, run) in schedule.runs().enumerate().filter(|_| is_capped) {
            let Some(duration) = run.map(|run| run.duration) else { continue };
            let (job, start) = (
                in_joules.terms(index),
                times.partition_point(|&it| it < problem.jobs().releases()[index]),
            );
            let watts = (job.energy(duration) / duration).max(job.units as f64 * idle);
            draw.add(start..first_after(&times, start, job.release, duration), watts);
        }
    }
    if let Some(cap) = problem.fleet().max_power() {
        draw.keep_under(cap, idling, switch_off);
    }
    periods
}

/// The fleet's watts, as their change at each instant.
struct Draw {
    changes: Vec<f64>,
}

impl Draw {
    fn add(&mut self, instants: Range<usize>, watts: f64) {
        self.changes[instants.start] += watts;
        self.changes[instants.end] -= watts;
    }

    /// At each instant above `cap`, switches off those of the `idling` units that cost least for a watt.
    fn keep_under(
        mut self,
        cap: f64,
        mut idling: Vec<Idling>,
        mut switch_off: impl FnMut(usize, Range<usize>, Range<f64>),
    ) {
        idling.sort_by_key(|gap| gap.instants.start);
        let (mut watts, mut begun, mut open) = (0.0, 0, BinaryHeap::new());
        for instant in 0..self.changes.len() - 1 {
            watts += self.changes[instant];
            while let Some(gap) = idling.get(begun).filter(|gap| gap.instants.start == instant) {
                // These are not negative, so their bits sort as they do.
                open.push(Reverse(((gap.cost.max(0.0) / gap.relief).to_bits(), begun)));
                begun += 1;
            }
            while watts > cap * (1.0 + 5e-13)
                && let Some(&Reverse((_, nth))) = open.peek()
            {
                let gap = &mut idling[nth];
                if gap.units.is_empty() || gap.instants.end <= instant {
                    open.pop();
                    continue;
                }
                let count = (((watts - cap) / gap.relief).ceil() as usize).min(gap.units.len());
                switch_off(gap.pool, gap.units.start..gap.units.start + count, gap.times.clone());
                gap.units.start += count;
                watts -= count as f64 * gap.relief;
                self.changes[gap.instants.end] += count as f64 * gap.relief;
            }
        }
    }
}
