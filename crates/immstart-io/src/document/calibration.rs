//! A calibration, and the site that it describes.

use std::io::{self, Write};

use immstart_results::{Calibration, Reading};
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Annotations, Content, Document, FORMAT, tree};
use crate::table::output::write_table;

impl Document for Calibration {}

impl Content for Calibration {
    fn tree(&self, extra: &Annotations) -> impl Serialize {
        tree!("calibration", {
            idle_power: self.pools[0].idle_power,
            busy_power: self.pools[0].busy_power,
            metered_energy: Reading::energy(&self.metered),
            given_energy[?]: self.given_energy,
            held_out_error: self.held_out_excess.map(f64::abs),
            rms_error: self.rms_error,
            readings: self.metered.len(),
            pools: &self.pools,
            notes: extra.saved_notes(),
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let row = |(metered, modelled): (&Reading, &Reading)| {
            vec![
                ("from", metered.from.into()),
                ("to", metered.to.into()),
                ("metered_watts", metered.watts.into()),
                ("modelled_watts", modelled.watts.into()),
            ]
        };
        write_table(out, self.metered.iter().zip(&self.modelled).map(row))
    }
}

/// A site to save: settings by name, with the text of their flags. A name that comes again makes a list.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SavedSite {
    /// The settings of each pool.
    pub pools: Vec<Vec<(&'static str, String)>>,
    /// Those of the whole site.
    pub shared: Vec<(&'static str, String)>,
}

/// A struct and no map, whose keys RON would put in quotes.
struct Part<'a> {
    settings: &'a [(&'static str, String)],
    /// Only the whole site has these.
    pools: Option<Vec<Part<'a>>>,
}

impl Serialize for Part<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Site", self.settings.len().max(1))?;
        if let Some(pools) = &self.pools {
            fields.serialize_field("format", &FORMAT)?;
            fields.serialize_field("kind", "site")?;
            fields.serialize_field("pools", pools)?;
        }
        let value = |(_, text): &(_, String)| {
            let plain = text.parse().ok().filter(|it: &Value| it.is_number() || it.is_boolean());
            plain.unwrap_or_else(|| text.as_str().into())
        };
        for same in self.settings.chunk_by(|a, b| a.0 == b.0) {
            let value =
                if let [one] = same { value(one) } else { same.iter().map(value).collect() };
            fields.serialize_field(same[0].0, &value)?;
        }
        fields.end()
    }
}

impl Document for SavedSite {}

impl Content for SavedSite {
    fn tree(&self, _: &Annotations) -> impl Serialize {
        let pools = self.pools.iter().map(|settings| Part { settings, pools: None });
        Part { settings: &self.shared, pools: Some(pools.collect()) }
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let rows = self
            .pools
            .iter()
            .map(|pool| pool.iter().map(|(name, text)| (*name, text.as_str().into())).collect());
        write_table(out, rows)
    }
}
