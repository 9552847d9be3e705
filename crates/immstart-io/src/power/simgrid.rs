//! The power states of the hosts in a SimGrid platform.

use roxmltree::{Document, Node, ParsingOptions};

use immstart_core::Notice;

use super::{PowerTable, switch_off_note};
use crate::error::ReadErrorKind::{Empty, Limit, Malformed, Value};
use crate::error::{Quoted, Result, counted};
use crate::input::Text;
use crate::limits;

/// What is the same on hosts that are alike.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Model<'a> {
    speeds: &'a str,
    watts: &'a str,
    sleep_states: &'a str,
    off_watts: Option<&'a str>,
}

struct State {
    flops: f64,
    /// The speed as written, and the flops in its unit.
    written: (f64, f64),
    idle: f64,
    busy: f64,
}

pub(super) fn read(text: &mut Text<'_>) -> Result<PowerTable> {
    let xml = text.load_all(limits::SMALL_FILE_BYTES, "keep only the hosts of one type")?;
    require_tame(xml)?;
    // The DTD is only allowed to be named: the parser fetches nothing.
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let blank_lines = xml[..xml.len() - xml.trim_start().len()].matches('\n').count() as u64;
    let document = Document::parse_with_options(xml.trim_start(), options)
        .map_err(|error| Malformed.because(format!("it is not well-formed XML: {error}")))?;

    let is_worker = |node: &Node<'_, '_>| {
        ["host", "cluster"].contains(&node.tag_name().name())
            && !property(*node, &["role"]).is_some_and(|role| ["master", "storage"].contains(&role))
    };
    let mut hosts: Vec<_> = document
        .descendants()
        .filter(is_worker)
        .filter_map(|node| Some((model(node)?, node)))
        .collect();
    hosts.sort_by(|a, b| a.0.cmp(&b.0));
    let types: Vec<_> = hosts.chunk_by(|a, b| a.0 == b.0).collect();
    let size = |hosts: &[(Model<'_>, Node<'_, '_>)]| {
        hosts.iter().map(|host| host_count(host.1)).sum::<usize>()
    };
    let commonest =
        types.iter().max_by_key(|hosts| (size(hosts), std::cmp::Reverse(hosts[0].1.range().start)));
    let commonest = commonest.ok_or_else(|| {
        Empty.because("no host or cluster has both a speed and the property wattage_per_state; add them, or give a CSV table")
    })?;
    let (model, node) = &commonest[0];
    let line = blank_lines + u64::from(document.text_pos_at(node.range().start).row);
    let mut table = table_of(model).map_err(|error| error.at_line(line))?;
    if types.len() > 1 {
        table.notices.push(Notice::new("commonest-host-taken", format!(
            "the platform has {} types of host, and a fleet has one; took the commonest, that of {} ({})",
            types.len(),
            Quoted(node.attribute("id").unwrap_or("")),
            counted(size(commonest), "host")
        )));
    }
    Ok(table)
}

/// Refuses what would make the parser recurse or expand without bound.
fn require_tame(xml: &str) -> Result<()> {
    let (mut rest, mut depth) = (xml, 0_usize);
    while let Some((_, tag)) = rest.split_once('<') {
        if tag.starts_with("!ENTITY") {
            return Err(Malformed
                .because("it declares entities; expand them first, as with `xmllint --noent`"));
        }
        let unparsed = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        rest = match unparsed.iter().find_map(|(start, end)| Some((tag.strip_prefix(start)?, end)))
        {
            Some((body, end)) => body.split_once(end).map_or("", |(_, after)| after),
            None => {
                let length = tag_length(tag);
                if tag.starts_with('/') {
                    depth = depth.saturating_sub(1);
                } else if !tag.starts_with('!') && !tag[..length].ends_with('/') {
                    depth += 1;
                }
                &tag[length..]
            }
        };
        if depth > limits::NESTING {
            return Err(Limit.because(format!(
                "elements are nested deeper than the limit of {}; flatten the zones",
                limits::NESTING
            )));
        }
    }
    Ok(())
}

/// The length up to the next angle bracket outside quotes.
fn tag_length(tag: &str) -> usize {
    let mut quote = None;
    let is_end = |byte: u8| {
        match quote {
            None if b"\"'".contains(&byte) => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && b"<>".contains(&byte)
    };
    tag.bytes().position(is_end).unwrap_or(tag.len())
}

fn property<'a>(node: Node<'a, '_>, names: &[&str]) -> Option<&'a str> {
    let is_it = |prop: &Node<'_, '_>| {
        prop.has_tag_name("prop") && prop.attribute("id").is_some_and(|id| names.contains(&id))
    };
    node.children().find(is_it)?.attribute("value")
}

/// The second of each pair of names is that of older versions.
fn model<'a>(node: Node<'a, '_>) -> Option<Model<'a>> {
    Some(Model {
        speeds: node.attribute("speed").or(node.attribute("power"))?,
        watts: property(node, &["wattage_per_state", "watt_per_state"])?,
        sleep_states: property(node, &["sleep_pstates"]).unwrap_or(""),
        off_watts: property(node, &["wattage_off", "watt_off"]),
    })
}

/// A cluster lists its hosts' numbers, as in `0-7,12`.
fn host_count(node: Node<'_, '_>) -> usize {
    let count = |range: &str| {
        let (low, high) = range.split_once('-')?;
        Some(high.trim().parse::<u32>().ok()?.checked_sub(low.trim().parse().ok()?)? as usize + 1)
    };
    node.attribute("radical")
        .map_or(1, |ranges| ranges.split(',').map(|range| count(range).unwrap_or(1)).sum())
}

fn table_of(model: &Model<'_>) -> Result<PowerTable> {
    let (speeds, watts) = (model.speeds.split(','), model.watts.split(','));
    if speeds.clone().count() != watts.clone().count() {
        return Err(Value.because(format!(
            "the host has {} but watts for {}; give idle:busy watts for each speed",
            counted(speeds.count(), "speed"),
            watts.count()
        )));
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
    let named = model.sleep_states.split([':', ',']).filter(|number| !number.trim().is_empty());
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
    let mut notes = vec![Notice::new(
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
    if let [off, shutdown, boot, ..] = sleeping[..] {
        let joules: f64 =
            [shutdown, boot].iter().map(|&at| states[at].busy / states[at].flops).sum();
        notes.push(switch_off_note(states[off].idle, joules.is_finite().then_some(joules)));
    } else if let Some(watts) = model.off_watts {
        notes.push(switch_off_note(amount(watts, "watts")?, None));
    }
    Ok(PowerTable { levels, idle_power: Some(idle), notices: notes, ..PowerTable::default() })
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
    let figures: Vec<&str> = watts.split(':').collect();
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
