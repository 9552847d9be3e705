//! The power states of the hosts in a SimGrid platform.

use crate::Note;
use crate::setting;
use std::cmp::Reverse;

use immstart_core::{PowerBuilder, message};

use super::platform::{HostType, host_types, line_at};
use super::{HostKind, PowerTable, switch_off_note};
use crate::RowFilter;
use crate::error::ReadErrorKind::{Empty, Limit, Options, Value};
use crate::error::{Quoted, Result, counted};
use crate::input::Text;
use crate::limits;

struct State {
    flops: f64,
    /// The speed as written, and the flops in its unit.
    written: (f64, f64),
    idle: f64,
    busy: f64,
}

/// `filters` may keep the kinds of some hosts.
pub(super) fn read(text: &mut Text<'_>, filters: &[RowFilter]) -> Result<PowerTable> {
    let xml = text.load_all(limits::SMALL_FILE_BYTES, "keep only a few hosts of each type")?;
    let mut types = Vec::from_iter(host_types(xml)?);
    types.sort_by_key(|(_, hosts)| hosts.offset);
    let is_known = |filter: &&RowFilter| {
        filter.column == "host" && types.iter().any(|it| it.1.id == filter.value)
    };
    if !filters.iter().all(|filter| is_known(&filter)) {
        let ids = Vec::from_iter(types.iter().take(30).map(|it| Quoted(&it.1.id).to_string()));
        let fault = message!(
            "in a platform, {} keeps the kind of one of the hosts {}",
            setting::power_where.to("host=ID"),
            ids.join(", ")
        );
        return Err(Options.because(fault));
    }
    types.retain(|it| filters.is_empty() || filters.iter().any(|filter| filter.value == it.1.id));
    let kinds = types.iter().map(|(model, hosts)| {
        let (mut table, speed) =
            table_of(model).map_err(|error| error.at_line(line_at(xml, hosts.offset)))?;
        table.notes.extend(cores_note(model));
        Ok(HostKind { name: hosts.id.clone(), machines: hosts.count, speed, table })
    });
    let mut kinds = kinds.collect::<Result<Vec<_>>>()?;
    let commonest = kinds.iter().min_by_key(|kind| Reverse(kind.machines)).cloned().ok_or_else(|| {
        Empty.because(
            "no host or cluster that runs jobs has both a speed and the property wattage_per_state; add them, or give \
             a CSV table",
        )
    })?;
    let mut table = commonest.table;
    if kinds.len() > 1 {
        let text = format!(
            "the platform has {} types of host; speed 1 is that of the commonest, {} ({})",
            kinds.len(),
            Quoted(&commonest.name),
            counted(commonest.machines, "host")
        );
        table.notes.push(Note::new("commonest-host-taken", text));
        kinds.iter_mut().for_each(|kind| kind.speed /= commonest.speed);
        table.hosts = kinds;
    }
    Ok(table)
}

fn cores_note(model: &HostType) -> Option<Note> {
    let cores = model.cores.as_ref()?.trim().parse::<u32>().ok().filter(|&cores| cores > 1)?;
    let text = message!(
        "these watts are for the whole host, with all its {cores} cores busy; if jobs take single cores, add {}",
        setting::slots.to(cores)
    );
    Some(Note::new("host-has-cores", text))
}

/// The table of `model`, and its top speed in flops.
fn table_of(model: &HostType) -> Result<(PowerTable, f64)> {
    let [speeds, watts, sleep_states] = [&model.speeds, &model.watts, &model.sleep_states]
        .map(|text| text.as_deref().unwrap_or(""));
    let (speeds, watts) = (speeds.split(','), watts.split(','));
    if speeds.clone().count() != watts.clone().count() {
        return Err(Value.because(format!(
            "the host has {} but watts for {}; give idle:busy watts for each speed",
            counted(speeds.count(), "speed"),
            watts.count()
        )));
    }
    if watts.clone().count() > PowerBuilder::LEVEL_LIMIT {
        let fault = format!(
            "the host has more states than the limit of {}; keep fewer",
            PowerBuilder::LEVEL_LIMIT
        );
        return Err(Limit.because(fault));
    }
    let states: Vec<State> =
        speeds.zip(watts).map(|(speed, watts)| state(speed, watts)).collect::<Result<_>>()?;
    let sleep_state = |number: &str| {
        number.trim().parse().ok().filter(|&state| state < states.len()).ok_or_else(|| {
            Value.because(format!(
                "sleep_pstates has {}, but the states are numbered 0 to {}",
                Quoted(number),
                states.len() - 1
            ))
        })
    };
    let named = sleep_states.split([':', ',']).filter(|number| !number.trim().is_empty());
    let sleeping: Vec<usize> = named.map(sleep_state).collect::<Result<_>>()?;

    // Without sleep_pstates, off and boot states are told by having next to no speed.
    let fastest = states.iter().max_by(|a, b| a.flops.total_cmp(&b.flops)).unwrap_or(&states[0]);
    let mut works: Vec<bool> =
        states.iter().map(|state| state.flops > 1e-5 * fastest.flops).collect();
    sleeping.iter().for_each(|&state| works[state] = false);
    let working = || states.iter().zip(&works).filter(|pair| *pair.1).map(|pair| pair.0);
    let idle = working().map(|state| state.idle).reduce(f64::min);
    let idle = idle.ok_or_else(|| {
        Empty.because("the host has no state in which it works; give it a positive speed")
    })?;

    let unit = fastest.written.1;
    let level =
        |state: &State| if state.written.1 == unit { state.written.0 } else { state.flops / unit };
    let levels: Vec<_> = working().map(|state| (level(state), state.busy)).collect();
    let mut notes = vec![Note::new(
        "power-states-taken",
        format!(
            "took {} at full load, and an idle power of {idle} W{}{}",
            counted(levels.len(), "working state"),
            if working().any(|state| state.idle != idle) { ", the lowest of theirs" } else { "" },
            match states.len() - levels.len() {
                0 => String::new(),
                asleep => format!("; left out {}", counted(asleep, "sleep state")),
            }
        ),
    )];
    // Batsim times a shutdown or a boot by having it do one operation.
    let boot_time =
        sleeping.get(2).map(|&boot| states[boot].flops.recip()).filter(|it| it.is_finite());
    if let [off, shutdown, boot, ..] = sleeping[..] {
        let joules: f64 =
            [shutdown, boot].iter().map(|&at| states[at].busy / states[at].flops).sum();
        notes.push(switch_off_note(states[off].idle, joules.is_finite().then_some(joules)));
    } else if let Some(watts) = &model.off_watts {
        notes.push(switch_off_note(amount(watts, "watts")?, None));
    }
    let speeds = levels.iter().map(|row| row.0).collect();
    let top = working().map(|state| state.flops).fold(0.0, f64::max);
    Ok((
        PowerTable {
            levels,
            speeds,
            idle_power: Some(idle),
            boot_time,
            notes,
            ..PowerTable::default()
        },
        top,
    ))
}

/// `watts` is `idle:busy`, with an optional third figure between the two.
fn state(speed: &str, watts: &str) -> Result<State> {
    let speed = speed.trim();
    let number = speed.trim_end_matches(char::is_alphabetic);
    let unit = flops_in(&speed[number.len()..]).ok_or_else(|| {
        Value.because(format!(
            "the speed {} has no unit that SimGrid knows; use f, kf, Mf, Gf or Tf",
            Quoted(speed)
        ))
    })?;
    let number = amount(number, "a speed")?;
    let figures: Vec<&str> = watts.splitn(4, ':').collect();
    let ([idle, busy] | [idle, _, busy]) = figures[..] else {
        return Err(Value.because(format!(
            "the watts {} are not idle:busy or idle:least:busy; write them so",
            Quoted(watts.trim())
        )));
    };
    Ok(State {
        flops: number * unit,
        written: (number, unit),
        idle: amount(idle, "watts")?,
        busy: amount(busy, "watts")?,
    })
}

fn flops_in(unit: &str) -> Option<f64> {
    let short = ["", "k", "M", "G", "T", "P", "E", "Z", "Y"];
    let long = ["", "kilo", "mega", "giga", "tera", "peta", "exa", "zeta", "yotta"];
    let position = match unit.strip_suffix("flops") {
        Some(prefix) => long.iter().position(|&known| known == prefix),
        None => short.iter().position(|&known| known == unit.strip_suffix('f').unwrap_or(unit)),
    };
    position.map(|thousands| 1000_f64.powi(thousands as i32))
}

fn amount(text: &str, what: &str) -> Result<f64> {
    let number = text.trim().parse().ok().filter(|number| (0.0..1e100).contains(number));
    number.ok_or_else(|| {
        Value.because(format!("{} cannot be {what}; give a number, 0 or more", Quoted(text.trim())))
    })
}
