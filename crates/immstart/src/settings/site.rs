//! A site: a file that describes the machines once, with the settings' names and values.

use crate::setting;
use immstart_core::Setting;
use immstart_io::{Spelling, Spelt};
use std::fmt;
use std::path::{Path, PathBuf};

use immstart_core::{Message, ModelError};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::table::{DEFINITIONS, EXCLUSIVE};
use super::{Definition, Rate, Settings};
use crate::Error;

/// Whether a setting describes one pool. The others hold for the whole site.
pub(super) fn is_of_a_pool(setting: &Definition) -> bool {
    ["Machines", "Fleet", "Pool"].contains(&setting.group) || setting.name == setting::boot_time.0
}

/// The settings that say how to read a power table, and go when a flag replaces it.
const OF_TABLE: &[Setting] =
    &[setting::power_column, setting::power_where, setting::reference_level];

/// A site that was read, and the settings that it gave.
#[derive(Debug, Clone)]
pub(super) struct SiteFile {
    pub path: PathBuf,
    fields: Vec<&'static str>,
    /// Those that the pools before this one have.
    earlier: Vec<&'static str>,
}

impl Settings {
    /// These settings, with all that they leave out taken from their [`site`](Self::site). An
    /// [`Inquiry`](crate::Inquiry) does this itself.
    ///
    /// # Errors
    /// If the site cannot be read, has a field that is unknown or wrong, or has several pools beside a setting for one.
    pub fn with_site_read(mut self) -> Result<Self, Error> {
        let Some(path) = self.site.take() else { return Ok(self) };
        let Site { settings, pools } = immstart_io::read_document(&*path, "site")?;
        if pools.len() > 1 {
            self.require_fit_for_all(pools.len())?;
        }
        let mut file = SiteFile { path, fields: Vec::new(), earlier: Vec::new() };
        self.take_from(settings, &mut file)?;
        let mut earlier = Vec::new();
        let with_pool = |pool: Self| {
            let (mut own, mut file) =
                (self.clone(), SiteFile { earlier: earlier.clone(), ..file.clone() });
            earlier.extend(DEFINITIONS.iter().filter(|it| (it.is_given)(&pool)).map(|it| it.name));
            own.take_from(pool, &mut file).map(|()| own)
        };
        let mut pools = pools.into_iter().map(with_pool).collect::<Result<Vec<_>, _>>()?;
        Ok(if pools.len() == 1 { pools.remove(0) } else { Self { pools, ..self } })
    }

    /// Takes what these settings leave out from a `part` of `file`.
    fn take_from(&mut self, mut part: Self, file: &mut SiteFile) -> Result<(), Error> {
        let folder = file.path.parent().unwrap_or(Path::new(""));
        for (_, named) in part.files_mut() {
            *named = folder.join(&*named);
        }
        let is_left = |it: &&Definition| (it.is_given)(&part) && !self.overrides(Setting(it.name));
        let taken = Vec::from_iter(DEFINITIONS.iter().filter(is_left));
        file.fields.extend(taken.iter().map(|it| it.name));
        for (name, named) in part.files_mut() {
            if file.fields.contains(&name) && !named.exists() {
                let fault = format!(
                    "{name} is {named:?}, which does not exist; paths count from the site file"
                );
                return Err(file.fault(name, fault.into()));
            }
        }
        taken.iter().for_each(|definition| (definition.copy)(self, &part));
        self.typed.extend(part.typed.into_iter().filter(|it| file.fields.contains(&it.0)));
        self.site_file = Some(file.clone());
        Ok(())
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
        let mentions = |(nth, line): (usize, &str)| {
            let code = line.split("//").next().unwrap_or_default().replace([' ', '"'], "");
            let is_field = |&(at, _): &(usize, _)| {
                !code[..at].ends_with(|it: char| it.is_alphanumeric() || it == '_')
            };
            vec![nth as u64 + 1; code.match_indices(&format!("{name}:")).filter(is_field).count()]
        };
        let line = text
            .lines()
            .enumerate()
            .flat_map(mentions)
            .nth(self.earlier.iter().filter(|&&it| it == name).count());
        Error::File { file: self.path.display().to_string(), line, fault }
    }
}

/// What a site file holds: the settings of the whole site, and those of each pool.
#[derive(Default)]
struct Site {
    settings: Settings,
    pools: Vec<Settings>,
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
        while pools.next_element_seed(Part(self.0, Level::Pool))?.is_some() {}
        if self.0.pools.is_empty() {
            return Err(de::Error::custom("pools is empty; give one, with its machines and power"));
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        if self.1 == Level::Pools {
            return Err(de::Error::invalid_type(de::Unexpected::Map, &self));
        }
        let Self(site, level) = self;
        if level == Level::Pool {
            site.pools.push(Settings::default());
        }
        while let Some(name) = fields.next_key::<String>()? {
            match (level, &*name, site.pools.last_mut()) {
                (Level::Site, "pools", _) => fields.next_value_seed(Part(site, Level::Pools))?,
                // These are checked as those of any document.
                (Level::Site, "format" | "kind", _) => drop(fields.next_value::<Typed>()?),
                (Level::Pool, _, Some(settings)) => {
                    fields.next_value_seed(Field { settings, name, level })?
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
        format!("a pool has {}", Vec::from_iter(names).join(", "))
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
