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
    /// Each line of the caveat with its baseline.
    caveat: Vec<(String, f64)>,
}

pub(crate) fn svg(chart: &Chart, caveat: Option<&str>) -> String {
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
    let bottom = y + if legend.is_empty() { 0.0 } else { LINE_HEIGHT + 6.0 };
    let lines = wrapped(caveat.unwrap_or_default(), (WIDTH / CHARACTER_WIDTH) as usize);
    let height = bottom + LINE_HEIGHT * lines.len() as f64;
    let baselines = (0..).map(|nth| bottom + 10.0 + LINE_HEIGHT * f64::from(nth));
    let caveat = lines.into_iter().zip(baselines).collect();
    render(&Standalone { chart, width: LEFT + WIDTH + RIGHT, height, legend, caveat })
}

/// SVG does not wrap text.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}
