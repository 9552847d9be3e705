//! Busy machines, machines that are on, and power, over time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Timeline;
use super::bars::spread;
use super::gantt::CELL_WIDTH;
use crate::chart::{Axis, Chart, Measure, Path, WIDTH};
use crate::human::Units;
use crate::human::capitalised;

const COLUMNS: usize = (WIDTH / CELL_WIDTH) as usize;
const HEIGHT: f64 = 130.0;

/// The mean and the peak of a step function in each column.
struct Series {
    means: Vec<f64>,
    peaks: Vec<f64>,
}

impl Series {
    fn new() -> Self {
        Self { means: vec![0.0; COLUMNS], peaks: vec![0.0; COLUMNS] }
    }

    fn add(&mut self, from: f64, to: f64, value: f64) {
        spread(from, to, COLUMNS, |column, time| {
            self.means[column] += time * value;
            self.peaks[column] = self.peaks[column].max(value);
        });
    }

    fn draw(&self, chart: &mut Chart, colour: &str, mean_name: &str) {
        let (mean, peak) = (format!("area {colour}"), format!("area {colour} faint"));
        for (class, values) in [(&peak, &self.peaks), (&mean, &self.means)] {
            let outline = [(0.0, HEIGHT)].into_iter().chain(steps(chart, values));
            chart.add_shape(class, Path::through(outline.chain([(WIDTH, HEIGHT)])));
        }
        chart.add_key(mean, mean_name);
        chart.add_key(peak, "peak");
    }
}

fn steps(chart: &Chart, values: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    values.iter().enumerate().flat_map(|(column, &value)| {
        [column, column + 1].map(|edge| (edge as f64 * CELL_WIDTH, chart.y_of(value)))
    })
}

/// What changes at an instant, in the order in which it does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Finishes { machines: usize, power: u128 },
    Sleeps { machines: usize },
    Wakes { machines: usize },
    CountingStarts,
    CountingEnds,
}

/// The fleet's state, moved forwards in time.
struct Sweep<'a> {
    timeline: &'a Timeline<'a>,
    /// Times are not negative, so their bits sort as they do.
    pending: BinaryHeap<Reverse<(u64, Change)>>,
    now: f64,
    /// The machines that draw power at rest: none before the first release or after the horizon.
    counted: usize,
    busy: usize,
    off: usize,
    /// The running jobs' power in whole `quantum`s, so that a huge one leaves no residue when it ends.
    running: u128,
    quantum: f64,
    /// Busy machines, machines that are on, and power.
    series: [Series; 3],
}

impl Sweep<'_> {
    fn expect(&mut self, time: f64, change: Change) {
        self.pending.push(Reverse(((time.max(0.0) + 0.0).to_bits(), change)));
    }

    fn advance_to(&mut self, time: f64) {
        while let Some(&Reverse((bits, change))) = self.pending.peek()
            && f64::from_bits(bits) <= time
        {
            self.record_until(f64::from_bits(bits));
            self.pending.pop();
            match change {
                Change::Finishes { machines, power } => {
                    (self.busy, self.running) = (self.busy - machines, self.running - power)
                }
                Change::Sleeps { machines } => self.off += machines,
                Change::Wakes { machines } => self.off -= machines,
                Change::CountingStarts => self.counted = self.timeline.problem.fleet().units(),
                Change::CountingEnds => self.counted = 0,
            }
        }
        self.record_until(time);
    }

    fn record_until(&mut self, time: f64) {
        let rest = self.timeline.problem.rest();
        let on = self.counted.saturating_sub(self.off).max(self.busy);
        let power = self.running as f64 * self.quantum
            + rest.idle.watts * (on - self.busy) as f64
            + rest.off.map_or(0.0, |off| off.watts) * self.off as f64;
        let scale = COLUMNS as f64 / self.timeline.span;
        for (series, value) in self.series.iter_mut().zip([self.busy as f64, on as f64, power]) {
            series.add(self.now * scale, time * scale, value);
        }
        self.now = time;
    }
}

fn series(timeline: &Timeline<'_>) -> [Series; 3] {
    let (problem, origin) = (&timeline.problem, timeline.origin);
    let greatest = timeline.jobs().map(|bar| bar.energy / bar.length).fold(0.0, f64::max);
    let mut sweep = Sweep {
        timeline,
        pending: BinaryHeap::new(),
        now: 0.0,
        counted: 0,
        busy: 0,
        off: 0,
        running: 0,
        quantum: greatest.clamp(1e-200, f64::MAX) / 1e30,
        series: [(); 3].map(|()| Series::new()),
    };
    sweep.expect(problem.jobs().first_release() - origin, Change::CountingStarts);
    sweep.expect(problem.horizon() - origin, Change::CountingEnds);
    for bar in timeline.off_periods(1) {
        sweep.expect(bar.start, Change::Sleeps { machines: bar.held });
        sweep.expect(bar.end(), Change::Wakes { machines: bar.held });
    }
    for bar in timeline.jobs() {
        sweep.advance_to(bar.start);
        let power = (bar.energy / bar.length / sweep.quantum).min(2e30) as u128;
        (sweep.busy, sweep.running) = (sweep.busy + bar.held, sweep.running + power);
        // Rounding must not let a job outlast the start of the next one on its machine.
        let end = bar.end() - 4.0 * f64::EPSILON * bar.end();
        sweep.expect(end.max(bar.start), Change::Finishes { machines: bar.held, power });
    }
    sweep.advance_to(timeline.span);
    sweep.series
}

pub(super) fn charts(timeline: &Timeline<'_>) -> [Chart; 2] {
    let [busy, on, power] = series(timeline);
    let problem = &timeline.problem;
    let fleet = problem.fleet().units() as f64;
    let switches_off = problem.rest().off.is_some();

    let most = if switches_off { fleet } else { timeline.machines as f64 };
    let name = capitalised(timeline.unit_name()) + "s";
    let axis = Axis::between(&Measure::count(name), 0.0, 1.08 * most);
    let mut machines = timeline.chart("machines", HEIGHT, axis);
    busy.draw(&mut machines, "blue", "busy, mean");
    if switches_off {
        machines.add_shape("line thin orange", Path::through(steps(&machines, &on.means)));
        machines.add_key("line orange", "on, mean");
    }
    if most == fleet {
        machines.add_line("line dashed grey", [(0.0, fleet), (timeline.span, fleet)]);
        machines.add_key("line dashed grey", "the whole fleet");
    }

    // A log scale is for peaks that dwarf the usual power, and not for the trickle at the end of a trace.
    let mut peaks: Vec<f64> = power.peaks.iter().copied().filter(|&peak| peak > 0.0).collect();
    peaks.sort_by(f64::total_cmp);
    if let (Some(&usual), Some(&highest)) = (peaks.get(peaks.len() / 2), peaks.last())
        && highest < 20.0 * usual
    {
        peaks = vec![highest];
    }
    let mut watts = timeline.chart(
        "power",
        HEIGHT,
        Axis::for_heights(&Units::of(problem).power_measure(), peaks),
    );
    power.draw(&mut watts, "green", if switches_off { "mean, without wake-ups" } else { "mean" });
    [machines, watts]
}

#[cfg(test)]
mod tests {
    use immstart_core::{
        Certificate, Fleet, Job, Jobs, Objective, OffPeriod, PowerModel, Problem, Run, Schedule,
        check,
    };

    use super::*;
    use crate::topics::Palette;

    #[test]
    fn the_area_under_the_power_is_the_energy_without_wake_ups() {
        let power = PowerModel::builder()
            .static_power(2.0)
            .idle_power(1.5)
            .wake_energy(1.0)
            .off_power(0.25);
        let fleet = Fleet::identical(2, power.build().unwrap()).unwrap();
        let jobs = Jobs::new(
            [(0.1, 0.3), (0.3, 1.0), (1.0, 2.0), (9.0, 1.0)].map(|(r, w)| Job::new(r, w)),
        );
        let problem = Problem::new(jobs.unwrap(), fleet, Objective::default()).unwrap();
        let runs =
            [(0, 0.3 - 0.1), (0, 0.5), (0, 3.0), (0, 2.0)].map(|(m, p)| Some(Run::new(m, p)));
        let off = vec![OffPeriod::new(0, 4.0, 9.0), OffPeriod::new(1, 0.1, 9.0)];
        let values = Certificate::values([0.1, 0.3, 1.0, 9.0].map(|time| (time, 0.0)).into());
        let solution =
            check::certify(&problem, Schedule::new(runs).with_off_periods(off), values).unwrap();

        let palette = Palette::of(&solution);
        let timeline = Timeline::new(&solution, &palette);
        let [busy, on, power] = series(&timeline);
        let area =
            |series: &Series| series.means.iter().sum::<f64>() * timeline.span / COLUMNS as f64;
        let totals = solution.totals();
        assert!((area(&power) - (totals.energy - totals.wake_energy)).abs() < 1e-9);
        assert!((area(&busy) - 5.7).abs() < 1e-9 && (area(&on) - 5.9).abs() < 1e-9);
        assert_eq!(busy.peaks.iter().copied().fold(0.0, f64::max), 1.0);
    }
}
