//! The tariff and the carbon intensity, where they vary: a chart for each, under that of power.

use immstart_core::EnergyIn;

use super::Timeline;
use super::gantt::CELL_WIDTH;
use crate::chart::{Axis, Chart, Measure, Path, WIDTH};
use crate::human;

/// A page carries no more steps of a signal than this, which is two years of half hours. More are averaged.
const MOST_STEPS: usize = 36_000;

const HEIGHT: f64 = 80.0;

#[derive(serde::Serialize)]
pub(super) struct Line {
    name: &'static str,
    unit: &'static str,
    class: &'static str,

    /// Each value holds from its time, which counts from the timeline's origin, until the next.
    times: Vec<f64>,
    values: Vec<f64>,
}

/// The chart of each signal that varies, and its line for the scripts.
pub(super) fn charts(timeline: &Timeline<'_>) -> (Vec<Chart>, Vec<Line>) {
    let kinds = [
        (EnergyIn::Money, "tariff", "for a kWh", "line thin red"),
        (EnergyIn::Carbon, "carbon", "g/kWh", "line thin ink"),
    ];
    let Timeline { origin, span, .. } = *timeline;
    let line = |(kind, name, unit, class)| {
        let signal = timeline.problem.fleet().supply().signal(kind)?.between(origin, origin + span);
        let means = |count: usize| {
            let (width, signal) = (span / count as f64, &signal);
            let starts = (0..count).map(move |nth| origin + nth as f64 * width);
            starts.map(move |start| (start, signal.mean(start, start + width)))
        };
        let steps: Vec<_> = match signal.steps().len() {
            _ if signal.as_constant().is_some() => return None,
            ..=MOST_STEPS => signal.steps().collect(),
            _ => means(MOST_STEPS).collect(),
        };
        let (times, values): (Vec<_>, Vec<_>) =
            steps.iter().map(|&(time, value)| (time - origin, human::round_to(4, value))).unzip();
        let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(0.0, pick));
        let measure = Measure::plain(format!("{} ({unit})", human::capitalised(name)));
        let mut chart = timeline.chart(name, HEIGHT, Axis::between(&measure, low, high));

        let columns = means((WIDTH / CELL_WIDTH) as usize).enumerate();
        let corners = columns.flat_map(|(column, (_, mean))| {
            let y = chart.y_of(mean);
            [column, column + 1].map(|edge| (edge as f64 * CELL_WIDTH, y))
        });
        let path = Path::through(corners);
        chart.add_shape(class, path);
        Some((chart, Line { name, unit, class, times, values }))
    };
    kinds.into_iter().filter_map(line).unzip()
}
