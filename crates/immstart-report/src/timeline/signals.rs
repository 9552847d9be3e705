//! The tariff and the carbon intensity, where they vary: lines over the power chart, each on a scale of its own.

use immstart_core::EnergyIn;

use super::Timeline;
use super::gantt::CELL_WIDTH;
use crate::chart::{Axis, Chart, Path, WIDTH};
use crate::human;

/// A page carries no more steps of a signal than this, which is two years of half hours. More are averaged.
const MOST_STEPS: usize = 36_000;

#[derive(serde::Serialize)]
pub(super) struct Line {
    name: &'static str,
    unit: &'static str,
    class: &'static str,
    /// The values at the bottom and the top of the chart.
    axis: Axis,
    /// Each value holds from its time, which counts from the timeline's origin, until the next.
    times: Vec<f64>,
    values: Vec<f64>,
}

/// Draws the signals that vary over `chart`, and returns them for the scripts.
pub(super) fn draw(timeline: &Timeline<'_>, chart: &mut Chart) -> Vec<Line> {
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
        let axis = Axis::bare(name, low, high);

        let columns = means((WIDTH / CELL_WIDTH) as usize).enumerate();
        let corners = columns.flat_map(|(column, (_, mean))| {
            let y = chart.height * (1.0 - axis.share(mean));
            [column, column + 1].map(|edge| (edge as f64 * CELL_WIDTH, y))
        });
        chart.add_shape(class, Path::through(corners));
        let [low, high] = [low, high].map(human::number);
        chart.add_key(class, format!("{name}: {low} at the bottom, {high} {unit} at the top"));
        Some(Line { name, unit, class, axis, times, values })
    };
    kinds.into_iter().filter_map(line).collect()
}
