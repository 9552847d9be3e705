//! A look at the outermost fields of JSON or RON, from the start of a file alone.

use std::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

/// What a parser sees of a value before the text ends or goes wrong. Of a list, it is the first item.
#[derive(Default)]
pub(crate) struct Outline {
    names: Vec<String>,
    is_list: bool,
    jobs: Option<Box<Self>>,
    pub format: Option<u64>,
    pub kind: Option<String>,
}

impl Outline {
    pub(crate) fn of_json(start: &str) -> Option<Self> {
        // A table may start with an id in braces. What is only like JSON gets JSON's errors.
        let comments = start.split_inclusive('\n').take_while(|line| line.starts_with("//"));
        let body =
            start[comments.map(str::len).sum()..].trim_start().strip_prefix('{')?.trim_start();
        let after_name = body.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        let is_object = body.starts_with(['"', '\'', '}', '/']) || after_name.starts_with(':');
        (is_object || body.is_empty())
            .then(|| Self::of(&mut serde_json::Deserializer::from_str(start)))
    }

    pub(crate) fn of_ron(start: &str) -> Option<Self> {
        let mut ron = ron::Deserializer::from_str(start).ok()?;
        let first = ron.remainder().chars().next().filter(|first| !"[{".contains(*first))?;
        let outline = Self::of(&mut ron);
        // A title such as "Trace (day: 2)" is not a struct.
        let is_struct =
            first == '(' || ["jobs", "format", "pools"].iter().any(|it| outline.has(it));
        (is_struct && !outline.is_list && !outline.names.is_empty()).then_some(outline)
    }

    fn of<'de>(text: impl Deserializer<'de>) -> Self {
        let mut outline = Self::default();
        outline.deserialize(text).ok();
        outline
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.names.iter().any(|seen| seen == name)
    }

    /// The first in a list of `jobs`.
    pub(crate) fn first_job(&self) -> Option<&Self> {
        self.jobs.as_deref().filter(|jobs| jobs.is_list)
    }
}

impl<'de> DeserializeSeed<'de> for &mut Outline {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Outline {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("fields or a list")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(name) = map.next_key::<String>()? {
            self.names.push(name.clone());
            match &*name {
                "format" => {
                    self.format = map.next_value::<Value>()?.as_f64().map(|format| format as u64)
                }
                "kind" => self.kind = map.next_value::<Value>()?.as_str().map(str::to_owned),
                "jobs" => map.next_value_seed(&mut **self.jobs.insert(Box::default()))?,
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        self.is_list = true;
        if list.next_element_seed(self)?.is_some() {
            IgnoredAny.visit_seq(list)?;
        }
        Ok(())
    }
}
