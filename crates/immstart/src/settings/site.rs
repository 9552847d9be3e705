//! A site: a file that describes the machines once, with the settings' names and values.

use crate::setting;
use immstart_core::Setting;
use immstart_io::{Spelling, Spelt};
use std::fmt;
use std::path::{Path, PathBuf};

use immstart_core::{Message, ModelError};
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::table::{DEFINITIONS, EXCLUSIVE};
use super::{Definition, Rate, Settings};
use crate::Error;

/// Whether a setting describes one pool. The others hold for the whole site.
pub(super) fn is_of_a_pool(setting: &Definition) -> bool {
    ["Machines", "Fleet"].contains(&setting.group) || setting.name == setting::boot_time.0
}

/// Fields of a pool that only mean something beside another pool.
const BETWEEN_POOLS: &[&str] = &["speed", "classes"];

/// The settings that say how to read a power table, and go when a flag replaces it.
const OF_TABLE: &[Setting] =
    &[setting::power_column, setting::power_where, setting::reference_level];

/// A site that was read, and the settings that it gave.
#[derive(Debug, Clone)]
pub(super) struct SiteFile {
    pub path: PathBuf,
    fields: Vec<&'static str>,
}

impl Settings {
    /// These settings, with all that they leave out taken from their [`site`](Self::site). An
    /// [`Inquiry`](crate::Inquiry) does this itself.
    ///
    /// # Errors
    /// If the site cannot be read, has a field that is unknown or wrong, or has several pools.
    pub fn with_site_read(mut self) -> Result<Self, Error> {
        let Some(path) = self.site.take() else { return Ok(self) };
        let mut site: Site = immstart_io::read_document(&*path, "site")?;
        let file = SiteFile { path, fields: Vec::new() };
        if let Some(fault) = site.unsupported() {
            let fault = format!("{}: {fault}", file.path.display());
            return Err(ModelError::conflict(setting::site, fault).into());
        }
        let folder = file.path.parent().unwrap_or(Path::new(""));
        for (_, named) in site.settings.files_mut() {
            *named = folder.join(&*named);
        }
        let is_left =
            |it: &&Definition| (it.is_given)(&site.settings) && !self.overrides(Setting(it.name));
        let taken = Vec::from_iter(DEFINITIONS.iter().filter(is_left));
        let file = SiteFile { fields: taken.iter().map(|it| it.name).collect(), ..file };
        for (name, named) in site.settings.files_mut() {
            if file.fields.contains(&name) && !named.exists() {
                let fault = format!(
                    "{name} is {named:?}, which does not exist; paths count from the site file"
                );
                return Err(file.fault(name, fault.into()));
            }
        }
        taken.iter().for_each(|definition| (definition.copy)(&mut self, &site.settings));
        self.typed.extend(site.settings.typed.into_iter().filter(|it| file.fields.contains(&it.0)));
        self.site_file = Some(file);
        Ok(self)
    }

    /// `error`, with its place in the site if it is about a setting from there.
    pub(crate) fn blame(&self, error: ModelError) -> Error {
        match (&error, &self.site_file) {
            (
                ModelError::OutOfRange { field, .. } | ModelError::Conflict { field, .. },
                Some(site),
            ) if site.fields.contains(&field.name()) => {
                site.fault(field.name(), error.message().spelt(Spelling::Keywords).into())
            }
            _ => error.into(),
        }
    }

    /// Whether these settings leave no room for a site's setting `name`.
    fn overrides(&self, name: Setting) -> bool {
        let contradicts = |&(one, others): &(Setting, &[Setting])| {
            (one == name && others.iter().any(|other| self.is_given(*other)))
                || (others.contains(&name) && self.is_given(one))
        };
        self.is_given(name)
            || EXCLUSIVE.iter().any(contradicts)
            || (OF_TABLE.contains(&name) && self.overrides(setting::power_table))
    }

    pub(super) fn files_mut(&mut self) -> impl Iterator<Item = (&'static str, &mut PathBuf)> {
        let signals =
            [(setting::tariff.0, &mut self.tariff), (setting::carbon.0, &mut self.carbon)];
        let signals = signals.into_iter().filter_map(|(name, rate)| match rate {
            Some(Rate::File(file)) => Some((name, file)),
            _ => None,
        });
        let schedules = self.schedule.iter_mut().map(|(_, file)| (setting::schedule.0, file));
        self.power_table
            .iter_mut()
            .map(|file| (setting::power_table.0, file))
            .chain(self.meter.iter_mut().map(|file| (setting::meter.0, file)))
            .chain(signals)
            .chain(schedules)
    }
}

impl SiteFile {
    /// A `fault` of the field `name` that shows only once the whole site is read.
    fn fault(&self, name: &str, fault: Message) -> Error {
        let text = std::fs::read_to_string(&self.path).unwrap_or_default();
        let has_field = |line: &str| {
            let code = line.split("//").next().unwrap_or_default();
            code.replace([' ', '"'], "").contains(&format!("{name}:"))
        };
        let line = text.lines().position(has_field).map(|nth| nth as u64 + 1);
        Error::File { file: self.path.display().to_string(), line, fault }
    }
}

/// What a site file holds. Its settings are those of the whole site and of its first pool.
#[derive(Default)]
struct Site {
    settings: Settings,
    pools: usize,
    between_pools: Option<String>,
}

impl Site {
    fn unsupported(&self) -> Option<String> {
        if self.pools > 1 {
            return Some(format!(
                "it has {} pools, and only one is supported; keep one",
                self.pools
            ));
        }
        let field = self.between_pools.as_ref()?;
        Some(format!("{field} tells pools apart, and only one is supported; remove it"))
    }
}

impl<'de> Deserialize<'de> for Site {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut site = Self::default();
        Part(&mut site, Level::Site).deserialize(deserializer)?;
        Ok(site)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Site,
    Pools,
    Pool,
}

/// Reads one level of the file into a site. A value is set as it is parsed, so that the parser names its line.
struct Part<'a>(&'a mut Site, Level);

impl<'de> DeserializeSeed<'de> for Part<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Part<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.1 {
            Level::Pools => "a list of pools in square brackets",
            Level::Site | Level::Pool => "fields with their values",
        })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut pools: A) -> Result<(), A::Error> {
        if self.1 != Level::Pools {
            return Err(de::Error::invalid_type(de::Unexpected::Seq, &self));
        }
        if pools.next_element_seed(Part(self.0, Level::Pool))?.is_none() {
            return Err(de::Error::custom("pools is empty; give one, with its machines and power"));
        }
        self.0.pools += 1;
        while pools.next_element::<IgnoredAny>()?.is_some() {
            self.0.pools += 1;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        if self.1 == Level::Pools {
            return Err(de::Error::invalid_type(de::Unexpected::Map, &self));
        }
        let Self(site, level) = self;
        while let Some(name) = fields.next_key::<String>()? {
            match (level, &*name) {
                (Level::Site, "pools") => fields.next_value_seed(Part(site, Level::Pools))?,
                // The first two are checked as those of any document.
                (Level::Site, "format" | "kind") | (Level::Pool, "name") => {
                    fields.next_value::<Typed>()?;
                }
                (Level::Pool, _) if BETWEEN_POOLS.contains(&&*name) => {
                    if fields.next_value::<Typed>()?.text() != "1" {
                        site.between_pools = Some(name);
                    }
                }
                _ => fields.next_value_seed(Field { settings: &mut site.settings, name, level })?,
            }
        }
        Ok(())
    }
}

/// A value as a flag would take it.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected text in double quotes, a number, true, false or a list")]
enum Typed {
    Text(String),
    Number(f64),
    Switch(bool),
    List(Vec<Typed>),
}

impl Typed {
    fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Switch(is_on) => is_on.to_string(),
            Self::List(items) => Vec::from_iter(items.iter().map(Self::text)).join(","),
        }
    }
}

/// The value of the setting `name`.
struct Field<'a> {
    settings: &'a mut Settings,
    name: String,
    level: Level,
}

impl Field<'_> {
    fn set(self, value: &Typed) -> Result<(), String> {
        let level_of = |it: &Definition| {
            if is_of_a_pool(it) { Level::Pool } else { Level::Site }
        };
        let definition = match Definition::named(&self.name).filter(|it| it.name != "site") {
            None => return Err(format!("there is no such field; {}", self.known_fields())),
            Some(it) if level_of(it) == self.level => it,
            Some(_) if self.level == Level::Site => {
                return Err("move it into a pool, under pools".into());
            }
            Some(_) => return Err("it holds for the whole site; move it out of the pool".into()),
        };
        if (definition.is_given)(self.settings) {
            return Err("it is given twice; remove one".into());
        }
        let items = match value {
            Typed::List(items) if definition.is_list => items,
            one => std::slice::from_ref(one),
        };
        items.iter().try_for_each(|item| (definition.set)(self.settings, item.text().as_ref()))?;
        let consistent = self.settings.require_consistent();
        consistent.map_err(|fault| fault.message().spelt(Spelling::Keywords))
    }

    fn known_fields(&self) -> String {
        if self.level == Level::Site {
            return "a site has pools, and flags such as tariff and carbon, with underscores"
                .into();
        }
        let known = DEFINITIONS.iter().filter(|it| is_of_a_pool(it));
        let names = known.map(|it| it.name).filter(|&name| name != "site");
        format!("a pool has name, {}", Vec::from_iter(names).join(", "))
    }
}

impl<'de> DeserializeSeed<'de> for Field<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        let value = Typed::deserialize(deserializer)?;
        let given = format!("{} is {:?}", self.name, value.text());
        self.set(&value).map_err(|fault| de::Error::custom(format!("{given}: {fault}")))
    }
}
