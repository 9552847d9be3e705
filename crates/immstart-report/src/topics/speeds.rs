//! The speeds of a schedule: their colours and their spread.

use immstart_core::Solution;

use crate::chart::{Axis, Chart, Measure, Path, WIDTH};
use crate::human::{self, number, significant};

/// The classes `speed0` to `speed7` of the style sheet.
const SHADES: usize = 8;

/// Where one shade gives way to the next, as shares of the distinct speeds. Most jobs share their own best speed, and
/// a few are a thousand times faster, so equal steps would paint nearly all alike.
const CUTS: [f64; SHADES - 1] = [0.0, 0.2, 0.4, 0.6, 0.78, 0.9, 0.97];

/// Speeds that differ by less than this share are the same.
const SAME: f64 = 1e-5;

const BINS: usize = 72;

/// The speeds of the jobs that run, and a colour for each.
pub(crate) struct Palette {
    /// Rising.
    speeds: Vec<f64>,
    /// The least speed of each class, its shade and its name.
    classes: Vec<(f64, usize, String)>,
}

impl Palette {
    /// From this shade on, text must be dark.
    pub(crate) const FIRST_LIGHT: usize = 4;

    pub(crate) fn of(solution: &Solution) -> Self {
        let runs = solution.schedule().runs().zip(solution.problem().jobs().works());
        let mut speeds: Vec<f64> =
            runs.filter_map(|(run, work)| Some(work / run?.duration)).collect();
        speeds.sort_unstable_by(f64::total_cmp);
        let mut distinct = speeds.clone();
        distinct.dedup_by(|later, kept| *later <= *kept * (1.0 + SAME));
        let classes: Vec<(f64, String)> = if distinct.len() <= SHADES {
            distinct.iter().map(|&speed| (speed, number(speed))).collect()
        } else {
            ranges(&distinct)
        };
        let last = classes.len().saturating_sub(1).max(1);
        let shaded = |(nth, (from, name))| {
            (from * (1.0 - SAME / 2.0), (nth * (SHADES - 1) + last / 2) / last, name)
        };
        Self { speeds, classes: classes.into_iter().enumerate().map(shaded).collect() }
    }

    pub(crate) fn shade_of(&self, speed: f64) -> usize {
        self.classes.iter().rfind(|class| speed >= class.0).map_or(0, |class| class.1)
    }

    /// The least speed of each shade in use.
    pub(crate) fn shades(&self) -> Vec<(f64, usize)> {
        self.classes.iter().map(|&(from, shade, _)| (from, shade)).collect()
    }

    pub(crate) fn add_keys(&self, chart: &mut Chart) {
        if !self.classes.is_empty() {
            chart.add_key("", "Speed");
        }
        for (_, shade, name) in &self.classes {
            chart.add_key(format!("speed{shade}"), name);
        }
    }

    /// The slowest, the median and the fastest speed, if a job runs.
    pub(super) fn spread(&self) -> Option<[f64; 3]> {
        let last = self.speeds.len().checked_sub(1)?;
        Some([0, last / 2, last].map(|rank| self.speeds[rank]))
    }

    /// How many jobs run at each speed, if any does.
    pub(super) fn histogram(&self) -> Option<Chart> {
        let [slowest, _, fastest] = self.spread()?;
        let x = Axis::around(
            &Measure::new("Speed", &[(0.0, (1.0, "× recorded"))]),
            [slowest, fastest, 1.0],
        );
        let bin_of = |speed: f64| (x.share(speed) * BINS as f64 + SAME) as usize;
        let (mut bins, mut rest) = (Vec::new(), &self.speeds[..]);
        while let Some(&first) = rest.first() {
            let (speeds, faster) =
                rest.split_at(rest.partition_point(|&speed| bin_of(speed) <= bin_of(first)));
            bins.push((bin_of(first).min(BINS - 1) as f64, speeds));
            rest = faster;
        }
        let y = Axis::for_heights(
            &Measure::count("Jobs"),
            bins.iter().map(|(_, speeds)| speeds.len() as f64),
        );
        let mut chart = Chart::new("speeds", 170.0, x, y);
        let width = WIDTH / BINS as f64;
        for (bin, speeds) in bins {
            let [from, to] = [speeds[0], speeds[speeds.len() - 1]].map(number);
            let range = if from == to { from } else { format!("{from} to {to}") };
            let tip = format!("{}\nat speed {range}", human::counted(speeds.len(), "job"));
            let top = chart.y_of(speeds.len() as f64).min(chart.height - 1.5);
            let bar =
                Path::rectangle(bin * width + 0.5..(bin + 1.0) * width - 0.5, top..chart.height);
            chart.add_shape_with_tip(
                format!("speed{}", self.shade_of(speeds[speeds.len() / 2])),
                bar,
                tip,
            );
        }
        chart.add_line("line dashed grey", [(1.0, 0.0), (1.0, f64::INFINITY)]);
        chart.add_key("line dashed grey", "as recorded");
        Some(chart)
    }
}

/// Named ranges with round edges that cover `distinct`, which rises.
fn ranges(distinct: &[f64]) -> Vec<(f64, String)> {
    let (slowest, fastest) = (distinct[0], distinct[distinct.len() - 1]);
    let edges_to = |digits: usize| {
        let above = |share: f64| {
            let speed = distinct[(share * (distinct.len() - 1) as f64) as usize];
            let half_digit = 0.5001 * 10_f64.powf(speed.log10().floor() + 1.0 - digits as f64);
            human::round_to(digits, speed + half_digit)
        };
        let mut edges = vec![slowest];
        edges.extend(CUTS.map(above).into_iter().filter(|&edge| edge < fastest));
        edges.dedup();
        (digits, edges)
    };
    let (digits, edges) =
        (2..6).map(edges_to).find(|(_, edges)| edges.len() >= 6).unwrap_or_else(|| edges_to(6));
    let ends = edges[1..].iter().chain([&fastest]);
    let write = |speed: f64| significant(speed, digits + 1);
    edges
        .iter()
        .zip(ends)
        .map(|(&from, &to)| (from, format!("{}–{}", write(from), write(to))))
        .collect()
}
