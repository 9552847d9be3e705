//! Busy machines, machines that are on, and power, over time.

use immstart_results::FleetState;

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

/// Busy machines, machines that are on, and power.
fn series(timeline: &Timeline<'_>) -> [Series; 3] {
    let (problem, mut all) = (&timeline.problem, [(); 3].map(|()| Series::new()));
    let column = |time: f64| {
        (problem.jobs().start() - timeline.origin + time) * COLUMNS as f64 / timeline.span
    };
    FleetState::for_each(problem, timeline.solution.schedule(), |state| {
        for (series, value) in all.iter_mut().zip([state.busy as f64, state.on as f64, state.watts])
        {
            series.add(column(state.from), column(state.to), value);
        }
    });
    all
}

pub(super) fn charts(timeline: &Timeline<'_>) -> [Chart; 2] {
    let [busy, on, power] = series(timeline);
    let problem = &timeline.problem;
    let fleet = problem.fleet().units() as f64;
    let switches_off = problem.fleet().switches_off();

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
    peaks.extend(problem.fleet().max_power());
    let mut watts = timeline.chart(
        "power",
        HEIGHT,
        Axis::for_heights(&Units::of(problem).power_measure(), peaks),
    );
    power.draw(&mut watts, "green", if switches_off { "mean, without wake-ups" } else { "mean" });
    if let Some(cap) = problem.fleet().max_power() {
        watts.add_line("line dashed red", [(0.0, cap), (timeline.span, cap)]);
        watts.add_key("line dashed red", "the cap");
    }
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
