//! The jobs in the form that `assets/trace.js` reads: columns of JSON, deflated, in base 64.
//!
//! Every job is there if that fits in [`MOST_BYTES`]. Otherwise short neighbours on a machine are merged until it does.

use std::collections::{BTreeMap, HashMap};
use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde_json::{Value, json};

use super::bars::Bar;
use super::prices::Prices;
use super::signals::Line;
use super::{Timeline, gantt, hosts};
use crate::chart::{Chart, shortened};
use crate::human::{self, Units};
use crate::page::printable;
use crate::topics::Palette;

/// For the jobs and the charts together, so that a page stays under 3 MB.
const MOST_BYTES: usize = 2_750_000;

/// More single bars than this never fit, and would slow the page.
const MOST_SINGLE_BARS: usize = 260_000;

/// About as many merged bars as fit.
const MOST_MERGED_BARS: usize = 110_000;

/// With more rows than this, merging within each would leave too many bars.
const MOST_MERGED_ROWS: usize = 10_000;

/// Wide jobs merge only with those on the same rows, and any two rows can bound a job.
const MOST_WIDE_ROWS: usize = 128;

/// The tooltips name no more classes than this, since each could be as long as an id.
const MOST_CLASSES: usize = 1000;

pub(super) struct Packed {
    pub text: String,
    /// Whether no bar was merged.
    pub is_exact: bool,
}

pub(super) fn pack(
    timeline: &Timeline<'_>,
    charts: &[Chart],
    prices: Option<&Prices<'_>>,
    signals: &[Line],
) -> Packed {
    let problem = &timeline.problem;
    let count =
        timeline.runs(1).chain(timeline.rejections()).chain(timeline.off_periods(1)).count();
    let most_rows = if problem.is_wide() { MOST_WIDE_ROWS } else { MOST_MERGED_ROWS };
    let mut frame = frame(timeline, charts, prices);
    frame["signals"] = json!(signals);
    let drawn: usize =
        charts.iter().flat_map(|chart| &chart.shapes).map(|shape| shape.path.bytes()).sum();
    let room = MOST_BYTES.saturating_sub(drawn).max(MOST_BYTES / 4);
    let mut limit = if count <= MOST_SINGLE_BARS { count } else { MOST_MERGED_BARS };
    loop {
        let is_exact = limit == count;
        let band = if is_exact { 1 } else { timeline.machines.div_ceil(most_rows) };
        let lists = if is_exact {
            [
                timeline.runs(1).collect(),
                timeline.off_periods(1).collect(),
                timeline.rejections().collect(),
            ]
        } else {
            merged_to(limit, band, timeline, prices)
        };
        let [runs, off, rejected] = lists.map(|bars| PackedBars::of(&bars, timeline));
        let text = deflated(&(&frame, band, runs, off, rejected));
        if text.len() <= room || limit < MOST_MERGED_ROWS {
            return Packed { text, is_exact };
        }
        limit =
            (limit.min(MOST_MERGED_BARS) * 9 / 10).min(limit * (room / 1000) / (text.len() / 900));
    }
}

/// All that the scripts need besides the bars.
fn frame(timeline: &Timeline<'_>, charts: &[Chart], prices: Option<&Prices<'_>>) -> Value {
    let (problem, origin) = (&timeline.problem, timeline.origin);
    let pools = problem
        .by_pool()
        .into_iter()
        .zip(problem.fleet().sections())
        .filter(|it| it.1.pool.machines() > 0);
    let pools = pools.map(|(own, section)| {
        json!({
            "name": printable(&shortened(section.pool.name(), 40)),
            "first": section.unit,
            "units": section.pool.units(),
            "first_machine": section.machine,
            "slots": section.pool.units() / section.pool.machines(),
            "idle_power": own.rest().idle.watts,
            "off_power": own.rest().cheapest().watts,
        })
    });
    let has_real_watts = Units::of(problem).has_real_watts;
    let highest = prices.into_iter().flat_map(|prices| prices.highest(2000, 6000));
    let bursts = prices.into_iter().flat_map(|prices| &prices.bursts);
    let classes = problem.jobs().classes().iter().take(MOST_CLASSES);
    json!({
        "origin": origin,
        "span": timeline.span,
        "clock": timeline.clock,
        "counted": [problem.jobs().start() - origin, problem.horizon() - origin],
        "machines": timeline.machines,
        "fleet": problem.fleet().units(),
        "unit": timeline.unit_name(),
        "pools": pools.collect::<Vec<_>>(),
        "classes": classes.map(|name| printable(&shortened(name, 80))).collect::<Vec<_>>(),
        "power": problem.is_routed().then(|| hosts::packed_power(timeline)),
        "switches_off": problem.fleet().switches_off(),
        "cap": problem.fleet().max_power(),
        "shades": timeline.palette.shades(),
        "first_light": Palette::FIRST_LIGHT,
        "most_bars": gantt::MOST_BARS,
        "most_bar_rows": (!problem.is_wide()).then_some(gantt::MOST_BAR_ROWS),
        "most_rows": gantt::MOST_ROWS,
        "cell_width": gantt::CELL_WIDTH,
        "strip": if timeline.solution.totals().rejected_jobs > 0 { gantt::STRIP } else { 0.0 },
        "axes": charts.iter().map(|chart| (chart.name, &chart.y)).collect::<BTreeMap<_, _>>(),
        "seconds": human::SECONDS,
        "joules": has_real_watts.then_some(human::JOULES),
        "watts": has_real_watts.then_some(human::WATTS),
        "prices": highest.map(|(time, price)| (time, Rounded::to(4, price))).collect::<Vec<_>>(),
        "bursts": bursts.map(|burst| json!({ "time": burst.time, "start": burst.start, "price": burst.price, "machine": burst.fastest.map(|bar| bar.machine) })).collect::<Vec<_>>(),
    })
}

/// The runs, off periods and rejections, merged no more than it takes to leave about `limit` bars.
fn merged_to(
    limit: usize,
    band: usize,
    timeline: &Timeline<'_>,
    prices: Option<&Prices<'_>>,
) -> [Vec<Bar>; 3] {
    let bursts = prices.map_or(&[][..], |prices| &prices.bursts);
    let mut protected = limit / 10;
    let mut is_protected = |bar: &Bar| {
        let is_in_burst = bursts
            .iter()
            .any(|burst| bar.start <= *burst.window.end() && bar.end() >= *burst.window.start());
        let is_protected = is_in_burst && protected > 0;
        protected -= usize::from(is_protected);
        is_protected
    };
    let mut lists: [Vec<(Bar, bool)>; 3] = [
        timeline.runs(band).map(|bar| (bar, band == 1 && is_protected(&bar))).collect(),
        timeline.off_periods(band).map(|bar| (bar, false)).collect(),
        timeline.rejections().map(|bar| (bar, false)).collect(),
    ];
    // Several machines share a band, and a bar absorbs only those that start after it.
    lists[1].sort_by(|a, b| a.0.start.total_cmp(&b.0.start));
    let mut longest = timeline.span / limit as f64;
    while lists.iter().map(Vec::len).sum::<usize>() > limit && longest < 2.0 * timeline.span {
        lists.iter_mut().for_each(|list| merge(list, longest));
        longest *= 1.25;
    }
    lists.map(|list| list.into_iter().map(|(bar, _)| bar).collect())
}

/// Lets each bar that is not protected absorb those after it on the same machines, while it stays within `longest`.
fn merge(bars: &mut Vec<(Bar, bool)>, longest: f64) {
    let (mut open, mut kept) = (HashMap::<_, Option<usize>>::new(), 0);
    for next in 0..bars.len() {
        let (bar, is_protected) = bars[next];
        let open = open.entry(bar.machines()).or_default();
        match open.map(|at| &mut bars[at].0) {
            Some(last) if !is_protected && bar.end() - last.start <= longest => last.absorb(&bar),
            _ => {
                *open = (!is_protected).then_some(kept);
                bars[kept] = bars[next];
                kept += 1;
            }
        }
    }
    bars.truncate(kept);
}

/// Bars by field, in forms that repeat and so deflate well.
#[derive(Default, serde::Serialize)]
struct PackedBars {
    /// The unit of `steps`.
    tick: f64,
    /// The time since the start before.
    steps: Vec<i64>,
    machines: Vec<usize>,
    heights: Vec<usize>,
    margins: Vec<(usize, usize)>,
    /// The mean number of machines that it takes up.
    loads: Vec<Rounded>,
    /// For a job, its width and the position of its class from 1; else 0.
    widths: Vec<usize>,
    classes: Vec<usize>,
    /// The work of a job, and otherwise the length.
    sizes: Vec<Rounded>,
    /// For each bar with work and a length: its speed, and its energy as the tooltip shows it. A job's is for all its ranges.
    rates: Vec<(Rounded, Rounded)>,
    /// A job's id, as the step from the last if it is a number; or for a merged bar, its count in a list.
    names: Vec<Value>,
}

impl PackedBars {
    fn of(bars: &[Bar], timeline: &Timeline<'_>) -> Self {
        let (problem, span) = (&timeline.problem, timeline.span);
        let (jobs, has_real_watts) = (problem.jobs(), Units::of(problem).has_real_watts);
        let mut columns = Self { tick: tick_for(bars, span), ..Self::default() };
        let (mut last_start, mut last_number) = (0, 0);
        for bar in bars {
            let start = (bar.start / columns.tick).round() as i64;
            columns.steps.push(start - std::mem::replace(&mut last_start, start));
            columns.machines.push(bar.machine);
            let is_job = bar.count == 1 && bar.work > 0.0;
            columns.heights.push(bar.height);
            columns.margins.push(bar.margins);
            columns.loads.push(match bar.count {
                1 => Rounded(bar.held as f64),
                _ if bar.length == 0.0 => Rounded(0.0),
                _ => Rounded::to(2 + usize::from(bar.height > 1), bar.filled / bar.length),
            });
            columns.widths.push(if is_job {
                timeline.solution.problem_of(bar.job).units_of(bar.job)
            } else {
                0
            });
            columns
                .classes
                .push(jobs.class_number(bar.job).filter(|_| is_job).map_or(0, |it| it + 1));
            columns.sizes.push(if is_job {
                Rounded::to(6, jobs.works()[bar.job])
            } else {
                Rounded::to(5, bar.length)
            });
            if bar.work > 0.0 && bar.filled > 0.0 {
                let speed = Rounded::to(if is_job { 6 } else { 3 }, bar.speed());
                let parts = if is_job {
                    timeline.solution.problem_of(bar.job).units_of(bar.job) as f64 / bar.held as f64
                } else {
                    1.0
                };
                let energy = parts * bar.energy;
                let unit =
                    if has_real_watts { human::unit_for(energy, human::JOULES).0 } else { 1.0 };
                columns.rates.push((speed, Rounded(unit * Rounded::to(3, energy / unit).0)));
            }
            columns.names.push(if is_job {
                let id = jobs.id(bar.job);
                match id.parse::<u32>().ok().filter(|_| !id.starts_with(['0', '+'])).map(i64::from)
                {
                    Some(number) => json!(number - std::mem::replace(&mut last_number, number)),
                    None => json!(printable(&shortened(&id, 80))),
                }
            } else {
                json!([bar.count])
            });
        }
        columns
    }
}

/// The largest power of ten that the starts are multiples of, within reason.
fn tick_for(bars: &[Bar], span: f64) -> f64 {
    let top = span.log10().floor() as i32;
    let fits = |tick: &f64| {
        bars.iter()
            .all(|bar| (bar.start / tick - (bar.start / tick).round()).abs() * tick <= 1e-13 * span)
    };
    let finest = 10_f64.powi(top - 10);
    (top - 10..=top).rev().map(|exponent| 10_f64.powi(exponent)).find(fits).unwrap_or(finest)
}

/// A number with few digits, which is written without a fraction if it has none.
struct Rounded(f64);

impl Rounded {
    fn to(digits: usize, value: f64) -> Self {
        Self(human::round_to(digits, value.min(1e300)))
    }
}

impl serde::Serialize for Rounded {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            whole @ 0.0..1e9 if whole.fract() == 0.0 => serializer.serialize_u64(whole as u64),
            value => serializer.serialize_f64(value),
        }
    }
}

fn deflated(data: &impl serde::Serialize) -> String {
    let json = serde_json::to_vec(data).expect("numbers and text make valid JSON");
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(5));
    let bytes = encoder.write_all(&json).and_then(|()| encoder.finish());
    BASE64_STANDARD.encode(bytes.expect("a vector takes any bytes"))
}
