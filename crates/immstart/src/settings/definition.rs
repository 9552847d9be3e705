//! What a front end needs to know of a setting to offer it.

use immstart_core::Setting;
use std::ffi::OsStr;
use std::path::PathBuf;

use super::Settings;
use super::table::{DEFINITIONS, TAKEN};

/// One setting, as the help of a flag or a keyword describes it.
#[derive(Debug)]
pub struct Definition {
    /// The keyword. The flag has hyphens for its underscores.
    pub name: &'static str,
    /// The heading that it stands under.
    pub group: &'static str,
    /// What it does, in a line.
    pub help: &'static str,
    /// What stands for its value in the help; empty for a switch, whose values are `true` and `false`.
    pub value_name: &'static str,
    /// Whether a second value is added to the first, and does not replace it.
    pub is_list: bool,
    /// The names that it takes, if it takes a name.
    pub choices: fn() -> Vec<&'static str>,
    /// Parses a value and stores it, or says what was expected.
    pub set: fn(&mut Settings, &OsStr) -> Result<(), String>,
    pub(super) is_given: fn(&Settings) -> bool,
    /// Gives the first the value of the second.
    pub(super) copy: fn(&mut Settings, &Settings),
}

impl Definition {
    /// The settings that `command` takes, in the order of its help.
    pub fn all_of(command: &str) -> impl Iterator<Item = &'static Self> + use<> {
        let taken = TAKEN.iter().find(|entry| entry.0 == command);
        let (groups, settings) = taken.map_or((&[][..], &[][..]), |entry| (entry.1, entry.2));
        DEFINITIONS
            .iter()
            .filter(|it| groups.contains(&it.group) || settings.contains(&Setting(it.name)))
    }

    pub(super) fn named(name: &str) -> Option<&'static Self> {
        DEFINITIONS.iter().find(|definition| definition.name == name)
    }
}

/// A field of [`Settings`].
pub(super) trait Field {
    type Value;
    const IS_LIST: bool = false;

    fn store(&mut self, value: Self::Value);
    fn is_given(&self) -> bool;
}

impl<T> Field for Option<T> {
    type Value = T;

    fn store(&mut self, value: T) {
        *self = Some(value);
    }

    fn is_given(&self) -> bool {
        self.is_some()
    }
}

impl<T> Field for Vec<T> {
    type Value = T;
    const IS_LIST: bool = true;

    fn store(&mut self, value: T) {
        self.push(value);
    }

    fn is_given(&self) -> bool {
        !self.is_empty()
    }
}

impl Field for bool {
    type Value = Self;

    fn store(&mut self, value: Self) {
        *self = value;
    }

    fn is_given(&self) -> bool {
        *self
    }
}

/// Makes a value from what was typed.
pub(super) trait Parser<T> {
    fn parse_typed(self, typed: &OsStr) -> Result<T, String>;
}

impl<T, E: ToString, F: Fn(&str) -> Result<T, E>> Parser<T> for F {
    fn parse_typed(self, typed: &OsStr) -> Result<T, String> {
        self(typed.to_str().ok_or("expected text in UTF-8")?).map_err(|fault| fault.to_string())
    }
}

/// The parser of a file's name, which need not be UTF-8.
pub(super) struct AnyPath;

impl Parser<PathBuf> for AnyPath {
    fn parse_typed(self, typed: &OsStr) -> Result<PathBuf, String> {
        if typed.is_empty() { Err("expected the name of a file".into()) } else { Ok(typed.into()) }
    }
}

/// Hands a setting to the readers.
pub(super) fn reading<T: Clone>(option: &mut T, setting: &T) {
    option.clone_from(setting);
}

/// Declares [`Settings`] with these fields, and `DEFINITIONS` with an entry for each. One that is `for reading` is also
/// a field of the readers' options.
macro_rules! settings {
    ($($group:literal {
        $(#[doc = $help:literal] $name:ident: $type:ty = $value_name:literal by $parser:expr $(, one of $choices:expr)? $(, for $reader:ident)?;)*
    })*) => {
        /// All that a flag can say. A field has its flag's name, and overrides the same setting of an instance.
        ///
        /// Times are in seconds, power in watts and energy in joules. [`set`](Self::set) takes values with units.
        #[derive(Debug, Clone, Default)]
        pub struct Settings {
            $($(#[doc = $help] pub $name: $type,)*)*
            pub(super) site_file: Option<super::site::SiteFile>,
            /// If the site has several pools, all the settings for each.
            pub(crate) pools: Vec<Settings>,
            /// Each value that was set from text, as it was typed, for a site that is to be saved.
            pub(super) typed: Vec<(&'static str, String)>,
        }

        impl Settings {
            /// The options that are settings of the same name.
            pub(super) fn named_read_options(&self) -> immstart_io::ReadOptions {
                let mut options = immstart_io::ReadOptions::new();
                $($($(super::definition::$reader(&mut options.$name, &self.$name);)?)*)*
                options
            }
        }

        pub(super) static DEFINITIONS: &[super::Definition] = {
            use super::definition::{Field, Parser};

            &[$($(super::Definition {
                name: crate::setting::$name.0,
                group: $group,
                help: $help.trim_ascii(),
                value_name: $value_name,
                is_list: <$type>::IS_LIST,
                choices: || std::iter::empty()$(.chain($choices))?.collect(),
                set: |settings, typed| {
                    settings.$name.store($parser.parse_typed(typed)?);
                    settings.typed.push((stringify!($name), typed.to_string_lossy().into()));
                    Ok(())
                },
                is_given: |settings| settings.$name.is_given(),
                copy: |settings, other| settings.$name.clone_from(&other.$name),
            },)*)*]
        };
    };
}
pub(super) use settings;
