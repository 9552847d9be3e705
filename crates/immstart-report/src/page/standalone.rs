//! One chart as an SVG file.

use askama::Template;

use super::{CHART_STYLE, render};
use crate::chart::{CHARACTER_WIDTH, Chart, Key, WIDTH};

const LEFT: f64 = 64.0;
const RIGHT: f64 = 28.0;
const TOP: f64 = 36.0;
const AXIS_HEIGHT: f64 = 54.0;
const LINE_HEIGHT: f64 = 20.0;

#[derive(Template)]
#[template(path = "standalone.svg")]
struct Standalone<'a> {
    chart: &'a Chart,
    width: f64,
    height: f64,
    /// Each key with its top left corner.
    legend: Vec<(&'a Key, f64, f64)>,
}

pub(crate) fn svg(chart: &Chart) -> String {
    let (mut x, mut y) = (LEFT, TOP + chart.height + AXIS_HEIGHT);
    let mut legend = Vec::new();
    for key in &chart.legend {
        let swatch = if key.class.is_empty() { 8.0 } else { 19.0 };
        let width = swatch + CHARACTER_WIDTH * key.text.chars().count() as f64;
        if x + width > LEFT + WIDTH + RIGHT {
            (x, y) = (LEFT, y + LINE_HEIGHT);
        }
        legend.push((key, x, y));
        x += width + 12.0;
    }
    let height = y + if legend.is_empty() { 0.0 } else { LINE_HEIGHT + 6.0 };
    render(&Standalone { chart, width: LEFT + WIDTH + RIGHT, height, legend })
}
