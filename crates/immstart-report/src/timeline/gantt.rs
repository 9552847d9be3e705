//! Who runs what, when, and how fast.

use std::collections::BTreeMap;
use std::ops::Range;

use immstart_core::Section;

use super::Timeline;
use super::bars::{Bar, spread};
use crate::chart::{Axis, CHARACTER_WIDTH, Chart, Measure, Path, WIDTH, shortened};
use crate::human;
use crate::human::capitalised;
use crate::topics::Palette;

/// Past this many bars, or this many rows of bars that are one machine high, cells of a grid are drawn instead.
pub(super) const MOST_BARS: usize = 1500;
pub(super) const MOST_BAR_ROWS: usize = 240;

/// The grid's limits.
pub(super) const MOST_ROWS: usize = 90;
pub(super) const CELL_WIDTH: f64 = 2.0;

/// The height of the strip above the machines that shows rejections.
pub(super) const STRIP: f64 = 18.0;

pub(super) fn is_crowded(timeline: &Timeline<'_>) -> bool {
    timeline
        .runs(1)
        .chain(timeline.rejections())
        .chain(timeline.off_periods(1))
        .nth(MOST_BARS)
        .is_some()
        || (timeline.machines > MOST_BAR_ROWS && !timeline.problem.is_wide())
}

pub(super) fn chart(timeline: &Timeline<'_>) -> Chart {
    let (solution, machines) = (timeline.solution, timeline.machines as f64);
    let has_rejections = solution.totals().rejected_jobs > 0;
    let top = if has_rejections { STRIP } else { 0.0 };
    let rows_height = (32.0 * machines).min(240.0 + 4.0 * machines).clamp(48.0, 360.0);
    let above = -0.5 - top / rows_height * machines;
    let mut axis =
        Axis::between(&Measure::count(capitalised(timeline.unit_name())), machines - 0.5, above);
    if timeline.machines <= 16 {
        axis.ticks = (0..timeline.machines).map(|row| (row as f64, row.to_string())).collect();
    }
    axis.ticks.retain(|&(machine, _)| machine >= 0.0);

    let mut gantt =
        Gantt { timeline, chart: timeline.chart("gantt", top + rows_height, axis), top };
    let switches_off = solution.problem().fleet().switches_off();
    if switches_off {
        gantt.draw_uncounted();
    }
    if is_crowded(timeline) {
        gantt.draw_cells();
        gantt.draw_rejection_cells();
    } else {
        gantt.draw_bars();
    }
    gantt.draw_pools();
    let mut chart = gantt.chart;
    timeline.palette.add_keys(&mut chart);
    if is_crowded(timeline) {
        chart.add_key("speed0 filled1", "fainter: partly idle");
    }
    if switches_off {
        chart.add_key("idle", "idle");
        chart.add_key("off", "off");
        chart.add_key("uncounted", "past the horizon: only jobs count");
    }
    if has_rejections {
        chart.add_key("rejected", "rejected (top strip)");
    }
    chart
}

struct Gantt<'a> {
    timeline: &'a Timeline<'a>,
    chart: Chart,
    top: f64,
}

/// The machine time that a cell holds, in columns.
#[derive(Clone, Copy, Default)]
struct Cell {
    busy: f64,
    work: f64,
    off: f64,
}

impl Gantt<'_> {
    /// The top and bottom of what is drawn for `machines`, with a gap if there is room for one.
    fn rows(&self, machines: Range<usize>) -> Range<f64> {
        let height = (self.chart.height - self.top) / self.timeline.machines as f64;
        let inset = if height >= 6.0 { 0.1 * height } else { 0.0 };
        let edge = |machine: usize| self.top + height * machine as f64;
        edge(machines.start) + inset..edge(machines.end) - inset
    }

    fn outline(&self, bar: &Bar) -> (Range<f64>, Range<f64>) {
        let (left, right) = (self.chart.x_of(bar.start), self.chart.x_of(bar.end()));
        let width = (right - left - 1.0).max(0.75 * (right - left)).max(1.0);
        // Blocks that touch must not read as one, and the thinnest must still show.
        let Range { start: top, end: bottom } = self.rows(bar.machines());
        let inset = if bar.height > 1 && bottom - top >= 4.0 { 0.3 } else { 0.0 };
        (left..left + width, top + inset..(bottom - inset).max(top + 0.5))
    }

    /// Past the horizon a machine with no job is neither idle nor off.
    fn draw_uncounted(&mut self) {
        let left =
            self.chart.x_of(self.timeline.problem.horizon() - self.timeline.origin).min(WIDTH);
        self.chart
            .add_shape("uncounted", Path::rectangle(left..WIDTH, self.top..self.chart.height));
    }

    /// Where there are several, each one's name at its first row, under a line.
    fn draw_pools(&mut self) {
        let fleet = self.timeline.problem.fleet();
        let is_drawn =
            |it: &Section<'_>| it.pool.machines() > 0 && it.unit < self.timeline.machines;
        for section in fleet.sections().filter(is_drawn).filter(|_| fleet.pools().len() > 1) {
            let y = self.chart.y_of(section.unit as f64 - 0.5);
            self.chart.add_shape("line thin ink", Path::through([(0.0, y), (WIDTH, y)]));
            self.chart.add_label(
                "note end pool",
                (WIDTH, y + 13.0),
                -4.0,
                shortened(section.pool.name(), 40),
            );
        }
    }

    fn draw_bars(&mut self) {
        let Timeline { solution, palette, .. } = *self.timeline;
        let jobs = solution.problem().jobs();
        let mut off = Path::default();
        for (x, y) in self.timeline.off_periods(1).map(|bar| self.outline(&bar)) {
            off.add_rectangle(x, y);
        }
        self.chart.add_shape("off", off);
        for bar in self.timeline.runs(1) {
            let (id, speed) = (shortened(&jobs.id(bar.job), 80), bar.speed());
            let (shade, (x, y)) = (palette.shade_of(speed), self.outline(&bar));
            let needed = CHARACTER_WIDTH * id.chars().count() as f64 + 6.0;
            if x.end - x.start >= needed && y.end - y.start >= 12.0 {
                let class = if shade < Palette::FIRST_LIGHT { "on-dark" } else { "on-light" };
                self.chart.add_label(
                    class,
                    (x.start, y.start.midpoint(y.end) + 4.0),
                    4.0,
                    id.clone(),
                );
            }
            let (speed, length) = (human::number(speed), human::duration(bar.length));
            let tip = format!("Job {id}\nspeed {speed} for {length}");
            self.chart.add_shape_with_tip(format!("speed{shade}"), Path::rectangle(x, y), tip);
        }
        for bar in self.timeline.rejections() {
            let x = self.chart.x_of(bar.start);
            let tip = format!("Job {}\nrejected", shortened(&jobs.id(bar.job), 80));
            self.chart.add_shape_with_tip(
                "rejected",
                Path::rectangle(x..x + CELL_WIDTH, 3.0..STRIP - 4.0),
                tip,
            );
        }
    }

    fn draw_cells(&mut self) {
        let timeline = self.timeline;
        let (columns, band) =
            ((WIDTH / CELL_WIDTH) as usize, timeline.machines.div_ceil(MOST_ROWS));
        let scale = columns as f64 / timeline.span;
        let mut grid = vec![vec![Cell::default(); columns]; timeline.machines.div_ceil(band)];
        for bar in timeline.runs(1).chain(timeline.off_periods(1)) {
            let Range { start, end } = bar.machines();
            for (nth, row) in
                grid.iter_mut().enumerate().take(end.div_ceil(band)).skip(start / band)
            {
                let held = (end.min((nth + 1) * band) - start.max(nth * band)) as f64;
                spread(bar.start * scale, bar.end() * scale, columns, |column, time| {
                    if bar.work > 0.0 {
                        row[column].busy += held * time;
                        row[column].work += held * time * bar.speed();
                    } else {
                        row[column].off += held * time;
                    }
                });
            }
        }

        // Keyed by shade, where none is off and is drawn first, and by quarters filled.
        let mut paths = BTreeMap::<(Option<usize>, usize), Path>::new();
        for (nth, row) in grid.iter().enumerate() {
            let machines = nth * band..timeline.machines.min((nth + 1) * band);
            let quarters =
                |time: f64| (4.0 * time / machines.len() as f64).round().clamp(1.0, 4.0) as usize;
            let off = |cell: &Cell| (cell.off > 0.0).then(|| (None, quarters(cell.off)));
            let busy = |cell: &Cell| {
                let shade = timeline.palette.shade_of(cell.work / cell.busy);
                (cell.busy > 0.0).then(|| (Some(shade), quarters(cell.busy)))
            };
            for styles in [row.iter().map(off).collect::<Vec<_>>(), row.iter().map(busy).collect()]
            {
                for (style, x) in stretches(&styles) {
                    paths.entry(style).or_default().add_rectangle(x, self.rows(machines.clone()));
                }
            }
        }
        for ((shade, quarters), path) in paths {
            let colour = shade.map_or("off".into(), |shade| format!("speed{shade}"));
            self.chart.add_shape(format!("cells {colour} filled{quarters}"), path);
        }
    }

    /// The strip, darkest where most jobs are rejected.
    fn draw_rejection_cells(&mut self) {
        let mut counts = vec![0_usize; (WIDTH / CELL_WIDTH) as usize];
        let last = counts.len() - 1;
        for bar in self.timeline.rejections() {
            counts[last.min((self.chart.x_of(bar.start) / CELL_WIDTH) as usize)] += 1;
        }
        let most = counts.iter().copied().max().unwrap_or(0);
        let styles: Vec<_> =
            counts.iter().map(|&count| (count > 0).then(|| (4 * count).div_ceil(most))).collect();
        for (quarters, x) in stretches(&styles) {
            self.chart.add_shape(
                format!("cells rejected filled{quarters}"),
                Path::rectangle(x, 3.0..STRIP - 4.0),
            );
        }
    }
}

/// Each run of cells that look alike, with its left and right edge.
fn stretches<T: Copy + PartialEq>(styles: &[Option<T>]) -> impl Iterator<Item = (T, Range<f64>)> {
    let mut right = 0.0;
    styles.chunk_by(|a, b| a == b).filter_map(move |run| {
        let left = right;
        right += CELL_WIDTH * run.len() as f64;
        Some((run[0]?, left..right))
    })
}
