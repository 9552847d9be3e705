//! The load and the clock of each shared machine, over time.

use std::collections::BTreeMap;

use immstart_core::shared::Spells;
use immstart_results::FleetState;
use serde_json::{Value, json};

use super::Timeline;
use super::bars::spread;
use crate::chart::{Axis, Chart, Measure, Path, WIDTH};
use crate::human::{self, number};
use crate::page::Section;

const COLUMNS: usize = 180;
const MOST_ROWS: usize = 32;
/// The heights that a bar can have, and the colours of the style sheet.
const HEIGHTS: f64 = 16.0;
const SHADES: usize = 8;

/// A page holds about this many steps of the power.
const MOST_STEPS: usize = 30_000;

/// What some machines do in a column, each figure times the part of it for which that holds.
#[derive(Clone, Copy, Default)]
struct Cell {
    running: f64,
    slots: f64,
    speed: f64,
    off: f64,
}

pub(super) fn section(timeline: &Timeline<'_>) -> Section {
    let pool = timeline.problem.pool();
    let machines = pool.machines_for(timeline.machines);
    let band = machines.div_ceil(MOST_ROWS);
    let mut text = match band {
        1 => format!(
            "Each row is a machine, and is full when its {} are busy.",
            human::counted(pool.slots(), "slot")
        ),
        _ => format!("Each row is {band} machines, and is full when all their slots are busy."),
    };
    if pool.has_one_clock() {
        text += " The colour is the mean level of the clock while jobs run.";
    }

    Section::new("Machines", text).with_charts([chart(timeline, machines, band)])
}

/// The power over time, which a script cannot add up from the jobs. Where the steps are too many, short ones are merged.
pub(super) fn packed_power(timeline: &Timeline<'_>) -> Value {
    let (problem, mut states) = (&timeline.problem, Vec::new());
    FleetState::for_each(problem, timeline.solution.schedule(), |state| {
        states.push((state.from, state.to, state.watts))
    });
    let is_smoothed = states.len() > MOST_STEPS;
    let shortest = if is_smoothed { timeline.span / MOST_STEPS as f64 } else { 0.0 };
    states.dedup_by(|(_, to, watts), kept| {
        let is_merged = kept.1 - kept.0 < shortest && *to - kept.0 < 2.0 * shortest;
        if is_merged {
            *kept = (kept.0, *to, *watts + (kept.2 - *watts) * (kept.1 - kept.0) / (*to - kept.0));
        }
        is_merged
    });
    let steps = states
        .iter()
        .map(|state| (state.0, state.2))
        .chain(states.last().map(|last| (last.1, 0.0)));
    let shift = problem.jobs().start() - timeline.origin;
    let (times, values): (Vec<f64>, Vec<f64>) = steps
        .map(|(time, watts)| (human::round_to(9, shift + time), human::round_to(4, watts)))
        .unzip();
    json!({ "times": times, "values": values, "is_smoothed": is_smoothed })
}

fn cells(timeline: &Timeline<'_>, machines: usize, band: usize) -> Vec<[Cell; COLUMNS]> {
    let (problem, schedule) = (&timeline.problem, timeline.solution.schedule());
    let column = |time: f64| (time - timeline.origin) * COLUMNS as f64 / timeline.span;
    let mut rows = vec![[Cell::default(); COLUMNS]; machines.div_ceil(band)];
    for spell in Spells::of(problem, schedule).all {
        spread(column(spell.from), column(spell.to), COLUMNS, |nth, time| {
            let cell = &mut rows[spell.machine / band][nth];
            cell.running += time;
            cell.slots += time * spell.busy as f64;
            cell.speed += time * spell.speed;
        });
    }
    for period in schedule.off_periods() {
        let [first, end] =
            [0, period.machines].map(|slots| problem.pool().machine_of(period.machine + slots));
        for (row, cells) in rows.iter_mut().enumerate().take(end.div_ceil(band)).skip(first / band)
        {
            let count = (end.min((row + 1) * band) - first.max(row * band)) as f64;
            spread(column(period.from), column(period.to), COLUMNS, |nth, time| {
                cells[nth].off += time * count
            });
        }
    }
    rows
}

fn chart(timeline: &Timeline<'_>, machines: usize, band: usize) -> Chart {
    let (pool, rows) = (timeline.problem.pool(), cells(timeline, machines, band));
    let mut axis =
        Axis::between(&Measure::count("Machine"), (rows.len() * band) as f64 - 0.5, -0.5);
    if machines <= 16 {
        axis.ticks = (0..machines).map(|row| (row as f64, row.to_string())).collect();
    }
    axis.ticks.retain(|&(machine, _)| machine >= 0.0);
    let mut chart = timeline.chart("hosts", (56.0 * rows.len() as f64).clamp(72.0, 420.0), axis);

    let levels = if pool.has_one_clock() { pool.power().levels() } else { &[] };
    let shade_of = |level: usize| level * (SHADES - 1) / (levels.len() - 1).max(1);
    let colour = |cell: &Cell| {
        let distance = |&nth: &usize| (levels[nth].speed - cell.speed / cell.running).abs();
        let nearest = (0..levels.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.map_or("area blue".into(), |level| format!("cells speed{}", shade_of(level)))
    };
    let (mut paths, pitch) = (BTreeMap::<String, Path>::new(), chart.height / rows.len() as f64);
    for (row, cells) in rows.iter().enumerate() {
        let (count, bottom) = (band.min(machines - row * band) as f64, (row + 1) as f64 * pitch);
        let mut draw = |bars: Vec<(String, f64)>, ends: &dyn Fn(f64) -> std::ops::Range<f64>| {
            let mut right = 0.0;
            for run in bars.chunk_by(|a, b| a == b) {
                let (left, (class, share)) = (right, run[0].clone());
                right += run.len() as f64 * WIDTH / COLUMNS as f64;
                if share > 0.0 {
                    paths
                        .entry(class)
                        .or_default()
                        .add_rectangle(left..right, ends(0.9 * pitch * share));
                }
            }
        };
        let rounded = |share: f64| (share * HEIGHTS).ceil().min(HEIGHTS) / HEIGHTS;
        let load = |cell: &Cell| (colour(cell), rounded(cell.slots / count / pool.slots() as f64));
        draw(cells.iter().map(load).collect(), &|height| bottom - height..bottom);
        let off =
            |cell: &Cell| ("cells off".into(), (cell.off / count * HEIGHTS).floor() / HEIGHTS);
        draw(cells.iter().map(off).collect(), &|height| {
            bottom - 0.9 * pitch..bottom - 0.9 * pitch + height
        });
    }
    paths.into_iter().for_each(|(class, path)| chart.add_shape(class, path));

    let shaded = Vec::from_iter(
        levels.iter().enumerate().map(|(nth, it)| (shade_of(nth), number(it.level))),
    );
    chart.add_key(
        if levels.is_empty() { "area blue" } else { "" },
        if levels.is_empty() { "busy slots" } else { "Level" },
    );
    for alike in shaded.chunk_by(|a, b| a.0 == b.0) {
        let last = alike[1..].last().map_or(String::new(), |last| format!("–{}", last.1));
        chart.add_key(format!("speed{}", alike[0].0), format!("{}{last}", alike[0].1));
    }
    if timeline.problem.rest().off.is_some() {
        chart.add_key("off", "off");
    }
    chart
}
