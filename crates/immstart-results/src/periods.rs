//! Load, energy, money and carbon, period by period.
//!
//! A [`Usage`](super::Usage) integrates the signal over each job. This goes the other way round: it cuts time wherever a
//! period or a signal's step ends, finds the energy of each cut, and prices that. So each can check the other.

use immstart_opt1d::Sum;
use serde::Serialize;

use crate::draws::{Running, wake_energies};
use immstart_core::{EnergyIn, Problem, Schedule, Solution};

/// What a schedule comes to between two times.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Period {
    /// Its start, on the jobs' clock.
    pub from: f64,
    /// Its end.
    pub to: f64,
    /// The mean number of machines that run jobs.
    pub busy: f64,
    /// The mean number that are on. Past the horizon only the busy ones count.
    pub on: f64,
    /// The joules used. A wake-up belongs to the period in which it happens.
    pub energy: f64,
    /// What they cost, if there is a tariff.
    pub money: Option<f64>,
    /// Their kilograms of CO₂, if that is known.
    pub carbon_kg: Option<f64>,
}

impl Period {
    /// The periods into which the times `cuts`, in any order, divide the [span](Solution::span) of `solution`. They add up to its totals.
    ///
    /// ```
    /// use immstart_results::model::{Certificate, Instance, Job, Jobs, Run, Schedule, check};
    ///
    /// let problem = Instance::new(Jobs::new([Job::new(0.0, 90.0)])?).problem_on(1)?;
    /// let solution = check::certify(&problem, Schedule::new([Some(Run::new(0, 90.0))]), Certificate::prices(vec![]))?;
    /// let energies: Vec<f64> = immstart_results::Period::all_of(&solution, [60.0, 120.0]).iter().map(|period| period.energy).collect();
    /// assert_eq!(energies, [60.0, 30.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn all_of(solution: &Solution, cuts: impl IntoIterator<Item = f64>) -> Vec<Period> {
        let (problem, (start, end)) = (solution.problem(), solution.span());
        let (jobs, supply) = (problem.jobs(), problem.fleet().supply());
        let starts = within(start, end, cuts);
        let steps = [&supply.tariff, &supply.carbon]
            .into_iter()
            .flatten()
            .flat_map(|signal| signal.steps());
        let edges = within(start, end, starts.iter().copied().chain(steps.map(|(time, _)| time)));
        let amounts = Self::amounts_from(solution, &edges, end);

        let mut wakes = vec![0.0; starts.len()];
        for (period, joules) in wake_energies(&problem.in_joules(), solution.schedule()) {
            wakes[last_by(&starts, period.to)] += joules;
        }
        let lengths: Vec<f64> = (edges.iter().zip(edges.iter().skip(1).chain([&end])))
            .map(|(&from, &to)| (to.min(jobs.last_release()) - from).max(0.0))
            .collect();
        let signals = [EnergyIn::Money, EnergyIn::Carbon].map(|unit| {
            let signal = supply.signal(unit)?;
            let weighted =
                Sum::of(edges.iter().zip(&lengths).map(|(&edge, length)| signal.at(edge) * length));
            let span = jobs.last_release() - start;
            Some((unit, signal, if span > 0.0 { weighted / span } else { signal.at(start) }))
        });

        let periods = starts.iter().enumerate().map(|(nth, &from)| {
            let next = starts.get(nth + 1);
            let own =
                last_by(&edges, from)..next.map_or(edges.len(), |&next| last_by(&edges, next));
            let [energy, busy, on] =
                [0, 1, 2].map(|kind| Sum::of(own.clone().map(|cut| amounts[cut][kind])));
            let [money, carbon_kg] = signals.map(|signal| {
                let (unit, signal, mean) = signal?;
                let priced = own.clone().map(|cut| unit.of(amounts[cut][0], signal.at(edges[cut])));
                Some(Sum::of(priced) + unit.of(wakes[nth], mean))
            });
            let to = next.copied().unwrap_or(end);
            let mean = |seconds: f64| if to > from { seconds.max(0.0) / (to - from) } else { 0.0 };
            Period {
                from,
                to,
                busy: mean(busy),
                on: mean(on),
                energy: energy + wakes[nth],
                money,
                carbon_kg,
            }
        });
        periods.collect()
    }

    /// All the joules of `schedule`.
    pub(crate) fn energy_of(problem: &Problem, schedule: &Schedule) -> f64 {
        let mut joules = Sum::default();
        for_each_draw(problem, schedule, |draw| joules.add(draw.watts * draw.duration));
        wake_energies(&problem.in_joules(), schedule).for_each(|it| joules.add(it.1));
        joules.value()
    }

    /// From each of `edges` to the next, or to `end`: the joules without wake-ups, and the machine-seconds busy and on.
    fn amounts_from(solution: &Solution, edges: &[f64], end: f64) -> Vec<[f64; 3]> {
        // What draws add to the cuts in which they start and end, and the changes in the rates of those between.
        let mut amounts = vec![[Sum::default(); 3]; edges.len()];
        let mut changes = amounts.clone();
        for_each_draw(solution.problem(), solution.schedule(), |draw| {
            let add = |sums: &mut [Sum; 3], factor: f64| {
                sums.iter_mut()
                    .zip([draw.watts, draw.busy, draw.on])
                    .for_each(|(sum, rate)| sum.add(factor * rate));
            };
            let [first, last] =
                [draw.start, draw.start + draw.duration].map(|time| last_by(edges, time));
            if first == last {
                return add(&mut amounts[first], draw.duration);
            }
            add(&mut amounts[first], edges[first + 1] - draw.start);
            add(&mut amounts[last], draw.duration - (edges[last] - draw.start));
            add(&mut changes[first + 1], 1.0);
            add(&mut changes[last], -1.0);
        });
        let mut rates = [Sum::default(); 3];
        let totals = (0..edges.len()).map(|cut| {
            let length = edges.get(cut + 1).unwrap_or(&end) - edges[cut];
            [0, 1, 2].map(|kind| {
                rates[kind].add(changes[cut][kind].value());
                amounts[cut][kind].value() + rates[kind].value() * length
            })
        });
        totals.collect()
    }
}

/// `start`, and then the distinct `times` between it and `end`, rising.
fn within(start: f64, end: f64, times: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut within: Vec<f64> =
        times.into_iter().filter(|&time| start < time && time < end).chain([start]).collect();
    within.sort_by(f64::total_cmp);
    within.dedup();
    within
}

/// The position of the last of `edges` that is not after `time`, or else the first.
fn last_by(edges: &[f64], time: f64) -> usize {
    edges.partition_point(|&edge| edge <= time).saturating_sub(1)
}

/// Some power, drawn from `start` for `duration`, beyond what the fleet draws when all of it idles.
#[derive(Clone, Copy)]
struct Draw {
    start: f64,
    duration: f64,
    watts: f64,
    /// The machines that are busy for it, and that are on for it.
    busy: f64,
    on: f64,
}

/// Visits all that `schedule` draws but for wake-ups: first the whole fleet's idling, and then every change to that.
fn for_each_draw(problem: &Problem, schedule: &Schedule, mut visit: impl FnMut(Draw)) {
    for part in problem.in_joules().split(schedule) {
        for_each_draw_in_one_pool(&part.problem, &part.schedule, &mut visit);
    }
}

fn for_each_draw_in_one_pool(problem: &Problem, schedule: &Schedule, mut visit: impl FnMut(Draw)) {
    let (rest, share, horizon) = (problem.rest(), problem.pool().unit_share(), problem.horizon());
    let resting = |start, duration, units: f64, watts| Draw {
        start,
        duration,
        watts: units * watts,
        busy: 0.0,
        on: units * share,
    };
    let first = problem.jobs().start();
    visit(resting(first, horizon - first, problem.fleet().units() as f64, rest.idle.watts));
    for Running { start, duration, joules, busy, held, .. } in Running::all_of(problem, schedule) {
        let (busy, held) = (busy as f64, held as f64);
        visit(Draw {
            start,
            duration,
            watts: joules / duration,
            busy: busy * share,
            on: held * share,
        });
        visit(resting(start, duration.min(horizon - start).max(0.0), -held, rest.idle.watts));
    }
    for period in schedule.off_periods() {
        let saved = rest.idle.watts - rest.off.map_or(0.0, |off| off.watts);
        visit(resting(period.from, period.to - period.from, -(period.machines as f64), saved));
    }
}
