//! The certificate's prices, and the bursts of arrivals that cause the highest.

use std::ops::RangeInclusive;

use immstart_core::Certificate;

use super::Timeline;
use super::bars::Bar;
use crate::chart::{Axis, Chart, Measure, Path, WIDTH, shortened};
use crate::human;
use crate::page::{Figure, Table};

const HEIGHT: f64 = 140.0;
const MOST_BURSTS: usize = 5;
const LABEL_WIDTH: f64 = 9.0;

/// Prices within this share of the trace, which is about a pixel, belong to one burst.
const SAME_BURST: f64 = 0.002;

pub(super) struct Prices<'a> {
    timeline: &'a Timeline<'a>,
    /// (time from the origin, price), highest first.
    by_price: Vec<(f64, f64)>,
    pub bursts: Vec<Burst>,
}

/// A high price and the arrivals around it.
pub(super) struct Burst {
    pub time: f64,
    pub price: f64,
    pub window: RangeInclusive<f64>,
    /// The fastest job that runs at its instant or ends there.
    pub fastest: Option<Bar>,
    /// When the arrivals begin.
    pub start: f64,
    /// The arrivals that lead up to the price, enough to overfill the fleet, and the time that they take.
    arrivals: (usize, f64),
}

impl<'a> Prices<'a> {
    /// The positive prices, if there are any.
    pub(super) fn of(timeline: &'a Timeline<'a>) -> Option<Self> {
        let Certificate::Prices { prices, .. } = timeline.solution.certificate() else {
            return None;
        };
        let mut by_price: Vec<_> =
            prices.iter().copied().filter(|&(_, price)| price > 0.0).collect();
        by_price.sort_by(|a, b| b.1.total_cmp(&a.1));
        let bursts = bursts(timeline, &by_price);
        by_price.iter_mut().for_each(|(time, _)| *time -= timeline.origin);
        (!by_price.is_empty()).then_some(Self { timeline, by_price, bursts })
    }

    /// The highest price in each of `columns` equal stretches, and the `extra` highest of all; highest first.
    pub(super) fn highest(&self, columns: usize, extra: usize) -> impl Iterator<Item = (f64, f64)> {
        let mut is_taken = vec![false; columns + 1];
        let kept = self.by_price.iter().enumerate().filter(move |&(rank, &(time, _))| {
            let column = ((time / self.timeline.span * columns as f64) as usize).min(columns);
            !std::mem::replace(&mut is_taken[column], true) || rank < extra
        });
        kept.map(|(_, &price)| price)
    }

    pub(super) fn chart(&self) -> Chart {
        // Prices that are mere rounding would take up most of a log scale.
        let floor = self.by_price[(self.by_price.len() - 1) * 49 / 50].1;
        let axis = Axis::for_heights(
            &Measure::plain(format!("Price of a {}", self.timeline.unit_name())),
            [floor, self.by_price[0].1],
        );
        let mut chart = self.timeline.chart("prices", HEIGHT, axis);
        let mut stems = Path::default();
        for (x, y) in self.highest(WIDTH as usize, 0).map(|price| chart.place(price)) {
            stems.add_upright(x, y.min(HEIGHT - 1.0)..HEIGHT);
        }
        chart.add_shape("line thin red", stems);
        for (nth, burst) in self.bursts.iter().enumerate() {
            let (x, y) = chart.place((burst.time, burst.price));
            let hides_it = |higher: &Burst| (chart.x_of(higher.time) - x).abs() < LABEL_WIDTH;
            if !self.bursts[..nth].iter().any(hides_it) {
                chart.add_label("note middle", (x, y - 4.0), 0.0, (nth + 1).to_string());
            }
        }
        chart
    }

    pub(super) fn table(&self) -> Table {
        let timeline = self.timeline;
        let jobs = timeline.problem.jobs();
        let mut table = Table { caption: vec!["The costliest bursts".into()], ..Table::default() };
        for (nth, burst) in self.bursts.iter().enumerate() {
            let fastest = burst.fastest;
            let arrivals = match burst.arrivals {
                (count, 0.0) => format!("{} at once", human::count(count)),
                (count, time) => format!("{} in {}", human::count(count), human::duration(time)),
            };
            let cells = vec![
                Figure::new("Burst", (nth + 1).to_string()),
                Figure::new(timeline.clock.name, timeline.clock.instant(burst.time)),
                Figure::new("Price", human::number(burst.price)),
                Figure::new("Arrivals up to it", arrivals),
                Figure::optional("Fastest job then", fastest, |bar| {
                    shortened(&jobs.id(bar.job), 40)
                }),
                Figure::optional("Its speed", fastest, |bar| human::number(bar.speed())),
            ];
            table.add_zooming_row(cells, (*burst.window.start(), *burst.window.end()));
        }
        table
    }
}

/// The highest of the prices `by_price`, in absolute times, leaving out those in a higher one's burst.
fn bursts(timeline: &Timeline<'_>, by_price: &[(f64, f64)]) -> Vec<Burst> {
    let problem = &timeline.problem;
    let releases = problem.jobs().sorted_releases();
    // So many jobs of the mean width fill the fleet.
    let widths: usize = (0..releases.len()).map(|job| problem.units_of(job)).sum();
    let reach = (problem.fleet().units() * releases.len()).div_ceil(widths);
    let mut bursts: Vec<Burst> = Vec::new();
    for &(instant, price) in by_price {
        let time = instant - timeline.origin;

        let last = releases.partition_point(|&release| release <= instant).saturating_sub(1);
        let from = releases[last.saturating_sub(reach)];
        let first = releases.partition_point(|&release| release < from);
        let lead = releases[last] - from;
        let margin = if lead > 0.0 { lead } else { timeline.span / releases.len() as f64 };
        let window = from - timeline.origin - 0.1 * margin..=time + 0.5 * margin;
        let is_apart = |burst: &Burst| {
            (burst.window.start() > window.end() || burst.window.end() < window.start())
                && (burst.time - time).abs() > SAME_BURST * timeline.span
        };
        if bursts.iter().all(is_apart) {
            let (start, arrivals) = (from - timeline.origin, (last + 1 - first, lead));
            bursts.push(Burst { time, price, window, fastest: None, start, arrivals });
        }
        if bursts.len() == MOST_BURSTS {
            break;
        }
    }
    for bar in timeline.runs(1) {
        for burst in &mut bursts {
            if (0.0..=bar.length * (1.0 + 1e-6)).contains(&(burst.time - bar.start))
                && burst.fastest.is_none_or(|fastest| bar.speed() > fastest.speed())
            {
                burst.fastest = Some(bar);
            }
        }
    }
    bursts
}
