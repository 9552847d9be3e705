//! Our own instances, as one more format.

use super::Collector;
use crate::ReadOptions;
use crate::document::{Outline, parse_json_instance, parse_ron_instance};
use crate::error::Result;
use crate::input::Text;

pub(super) fn detect_ron(start: &str) -> bool {
    Outline::of_ron(start).is_some()
}

pub(super) fn detect_json(start: &str) -> bool {
    Outline::of_json(start).is_some_and(|outline| {
        let has_settings =
            ["kind", "machines", "objective", "power"].iter().any(|name| outline.has(name));
        outline.first_job().is_some() || (outline.format.is_some() && has_settings)
    })
}

pub(super) fn read_ron(
    text: &mut Text<'_>,
    _: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    parse_ron_instance(text).map(|instance| collector.adopt(instance))
}

pub(super) fn read_json(
    text: &mut Text<'_>,
    _: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    parse_json_instance(text).map(|instance| collector.adopt(instance))
}
