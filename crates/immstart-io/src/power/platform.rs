//! The types of host in a SimGrid platform. Only they are kept, however many hosts and links the file has.

use std::collections::BTreeMap;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::ReadErrorKind::{Limit, Malformed};
use crate::error::Result;
use crate::limits;

/// What is the same on hosts that are alike.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HostType {
    pub speeds: Option<String>,
    pub watts: Option<String>,
    pub sleep_states: Option<String>,
    pub off_watts: Option<String>,
    pub cores: Option<String>,
}

/// The hosts of one type.
pub(super) struct Hosts {
    pub count: usize,
    /// The id of the first, and the byte at which it starts.
    pub id: String,
    pub offset: usize,
}

/// A `host` or a `cluster` whose end has not come yet.
struct Open {
    kind: HostType,
    hosts: Hosts,
    is_worker: bool,
    depth: usize,
}

/// The types of the hosts that run jobs, and have both speeds and watts. The DTD is never fetched.
pub(super) fn host_types(xml: &str) -> Result<BTreeMap<HostType, Hosts>> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let (mut types, mut open, mut depth) = (BTreeMap::new(), None::<Open>, 0);
    loop {
        let offset = reader.buffer_position() as usize;
        let mut step = || {
            match reader.read_event().map_err(ill_formed)? {
                Event::DocType(text) if text.contains("<!ENTITY") => {
                    return Err(Malformed.because(
                        "it declares entities; expand them first, as with `xmllint --noent`",
                    ));
                }
                Event::Start(_) if depth > limits::NESTING => {
                    let limit = limits::NESTING;
                    let fault = format!(
                        "elements are nested deeper than the limit of {limit}; flatten the zones"
                    );
                    return Err(Limit.because(fault));
                }
                Event::Start(tag) => {
                    depth += 1;
                    match (tag.local_name().as_ref(), &mut open) {
                        ("host" | "cluster", _) => open = Some(Open::new(&tag, offset, depth)?),
                        ("prop", Some(host)) if depth == host.depth + 1 => {
                            host.take_property(&tag)?
                        }
                        _ => {}
                    }
                }
                Event::End(_) => {
                    if let Some(Open { kind, hosts, is_worker: true, .. }) =
                        open.take_if(|host| host.depth == depth)
                        && kind.speeds.is_some()
                        && kind.watts.is_some()
                    {
                        let count = hosts.count;
                        types.entry(kind).or_insert(Hosts { count: 0, ..hosts }).count += count;
                    }
                    depth -= 1;
                }
                Event::Eof if depth > 0 => {
                    return Err(ill_formed("it ends inside an element; is it truncated?"));
                }
                Event::Eof => return Ok(false),
                _ => {}
            }
            Ok(true)
        };
        if !step().map_err(|error| error.at_line(line_at(xml, offset)))? {
            return Ok(types);
        }
    }
}

pub(super) fn line_at(xml: &str, offset: usize) -> u64 {
    1 + xml.bytes().take(offset).filter(|&byte| byte == b'\n').count() as u64
}

// The second of each pair of names is that of older versions.
impl Open {
    fn new(tag: &BytesStart<'_>, offset: usize, depth: usize) -> Result<Self> {
        let [id, prefix, radical, speed, power, cores] =
            attributes(tag, ["id", "prefix", "radical", "speed", "power", "core"])?;
        let count = radical.map_or(1, |ranges| host_count(&ranges));
        // Batsim knows its master by this name, which is also how it starts in a cluster of one.
        let is_master = id.as_deref() == Some("master_host")
            || (count == 1 && prefix.as_deref() == Some("master_host"));
        let cores = cores.filter(|cores| cores.trim() != "1");
        let kind = HostType { speeds: speed.or(power), cores, ..HostType::default() };
        Ok(Self {
            kind,
            hosts: Hosts { count, id: id.unwrap_or_default(), offset },
            is_worker: !is_master,
            depth,
        })
    }

    fn take_property(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        let [id, value] = attributes(tag, ["id", "value"])?;
        match id.as_deref().unwrap_or("") {
            "role" => self.is_worker = !matches!(value.as_deref(), Some("master" | "storage")),
            "wattage_per_state" | "watt_per_state" => self.kind.watts = value,
            "wattage_off" | "watt_off" => self.kind.off_watts = value,
            "sleep_pstates" => self.kind.sleep_states = value,
            _ => {}
        }
        Ok(())
    }
}

fn attributes<const N: usize>(
    tag: &BytesStart<'_>,
    names: [&str; N],
) -> Result<[Option<String>; N]> {
    let mut values = [const { None }; N];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(ill_formed)?;
        if let Some(nth) = names.iter().position(|&name| name == attribute.key.0) {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(ill_formed)?;
            if values[nth].replace(value.into_owned()).is_some() {
                return Err(ill_formed(format!("the attribute {} is given twice", names[nth])));
            }
        }
    }
    Ok(values)
}

/// A cluster lists its hosts' numbers, as in `0-7,12`.
fn host_count(ranges: &str) -> usize {
    let count = |range: &str| {
        let (low, high) = range.split_once('-')?;
        Some(high.trim().parse::<u32>().ok()?.checked_sub(low.trim().parse().ok()?)? as usize + 1)
    };
    ranges.split(',').map(|range| count(range).unwrap_or(1)).sum()
}

fn ill_formed(fault: impl std::fmt::Display) -> crate::ReadError {
    Malformed.because(format!("it is not well-formed XML: {fault}"))
}
