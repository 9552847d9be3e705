//! JSON objects as the rows of a table: one a line, one after another, in one array, or in the lists of an object.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::fmt;

use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use super::{Collector, tabular};
use crate::document::{JsonGuard, Outline, json_error};
use crate::error::ReadErrorKind::Malformed;
use crate::error::{Quoted, Result};
use crate::input::{Text, too_long};
use crate::table::{Name, Row, Rows, Table, take_sample, too_many_columns};
use crate::{ReadOptions, limits};

pub(crate) fn detect(start: &str) -> bool {
    let is_list = |rest: &str| rest.trim_start().starts_with(['{', ']']);
    Outline::of_json(start).is_some() || start.trim_start().strip_prefix('[').is_some_and(is_list)
}

pub(super) fn read(
    text: &mut Text<'_>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<()> {
    let mut objects = Objects::new(text, None, options.named_columns());
    objects.keys.lists = Some(Vec::new());
    objects.entered = Entered::Parallel;
    let table = objects.table()?;
    tabular::read_jobs(&table, &mut objects, tabular::Origin::Json, options, collector)
}

pub(crate) struct Objects<'a, 'b> {
    text: &'a mut Text<'b>,
    /// The member of an outer object that lists them.
    list: Option<&'static str>,
    is_in_array: bool,
    keys: Keys,
    entered: Entered,
    /// The lists that rows are coming from, the innermost last.
    open: Vec<OpenLists>,
}

/// Which of the [lists](Keys::lists) give rows.
enum Entered {
    /// The longest, wherever they are.
    Longest,
    /// Those of the only object that are as long as one of times, and nothing else of it.
    Parallel,
}

/// A list's key, and the items that are still to be read.
type List = (String, std::vec::IntoIter<Box<RawValue>>);

/// Lists of one length, whose items make a row at a time.
struct OpenLists {
    /// What stands beside them, and so holds for each row.
    outer: Row,
    lists: Vec<List>,
}

impl<'a, 'b> Objects<'a, 'b> {
    /// The objects in `text`, or in its member `list`. Arrays in them are entered only along the `paths`.
    pub(super) fn new<'p>(
        text: &'a mut Text<'b>,
        list: Option<&'static str>,
        paths: impl Iterator<Item = &'p str>,
    ) -> Self {
        let keys = Keys { paths: paths.map(str::to_owned).collect(), ..Keys::default() };
        Self { text, list, is_in_array: false, keys, entered: Entered::Longest, open: Vec::new() }
    }

    /// A row for each item in the longest lists of each object in `text`, as web services answer.
    pub(crate) fn within_lists(text: &'a mut Text<'b>) -> Self {
        let mut objects = Self::new(text, None, std::iter::empty());
        objects.keys.lists = Some(Vec::new());
        objects
    }

    pub(super) fn keeping_whole(mut self, list: &'static str) -> Self {
        self.keys.whole_list = Some(list);
        self
    }

    /// Reads the next item of the open lists, or else the next object.
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        while let Some(OpenLists { outer, lists }) = self.open.last_mut() {
            if lists[0].1.len() == 0 {
                self.open.pop();
                continue;
            }
            row.clone_from(outer);
            for (key, item) in
                lists.iter_mut().filter_map(|(key, items)| Some((key, items.next()?)))
            {
                match serde_json::from_str(item.get()) {
                    Ok(members) => self.keys.fill(row, "", &members)?,
                    Err(_) => self.keys.put(row, key, item.get())?,
                }
            }
            return Ok(true);
        }
        Ok(self.seek()? && self.parse(row).map(|()| true)?)
    }

    /// Reads the first objects, whose keys are the columns.
    pub(crate) fn table(&mut self) -> Result<Table> {
        let sample = take_sample(self)?;
        // An optional field may first turn up long after the sample.
        let seen = self.keys.names.len();
        tabular::optional_fields().try_for_each(|name| self.keys.column(name, 0).map(drop))?;
        self.keys.are_all_known = true;
        let name =
            |(column, key): (usize, &String)| Name { is_spare: column >= seen, ..Name::new(key) };
        Ok(Table {
            names: self.keys.names.iter().enumerate().map(name).collect(),
            sample,
            notes: Vec::new(),
        })
    }

    /// Passes over the members of outer objects up to the value of the next that is called `list`, if there is one.
    fn enter(&mut self, list: &str) -> Result<()> {
        loop {
            if self.text.loaded().len() < 1 << 17 && !self.text.is_all_loaded() {
                self.text.load()?;
            }
            let loaded = self.text.loaded();
            let mut rest =
                loaded.trim_start_matches(|c: char| c.is_ascii_whitespace() || "{},".contains(c));
            let is_end = rest.is_empty();
            let mut value = || {
                let mut stream =
                    serde_json::Deserializer::from_str(rest).into_iter::<serde_json::Value>();
                let value = stream
                    .next()
                    .transpose()
                    .map_err(|error| json_error(error, self.text.line()))?;
                let after = rest[stream.byte_offset()..].trim_ascii_start();
                rest = after.strip_prefix(':').unwrap_or(after);
                Ok::<_, crate::ReadError>(value)
            };
            let is_list = value()?.is_some_and(|name| name == list);
            if !is_list {
                value()?;
            }
            self.text.consume(loaded.len() - rest.len());
            if is_list || (is_end && self.text.is_all_loaded()) {
                return Ok(());
            }
        }
    }

    /// Moves to the start of the next object, and says whether there is one.
    fn seek(&mut self) -> Result<bool> {
        loop {
            if let Some(list) = self.list.filter(|_| !self.is_in_array) {
                self.enter(list)?;
            }
            let rest = self.text.loaded().trim_ascii_start();
            let next = rest.bytes().next();
            self.text.consume(self.text.loaded().len() - rest.len());
            match (next, self.is_in_array) {
                (Some(b'{'), _) => return Ok(true),
                (Some(b'['), false) | (Some(b']'), true) => self.is_in_array = !self.is_in_array,
                (Some(b','), _) => {}
                (Some(_), _) => {
                    return Err(Malformed.because(format!(
                        "{} is not a JSON object; write each record as {{\"name\": value, …}}",
                        Quoted(self.text.loaded().lines().next().unwrap_or(""))
                    )));
                }
                (None, _) if !self.text.is_all_loaded() => {
                    self.text.load()?;
                    continue;
                }
                (None, false) => return Ok(false),
                (None, true) => {
                    return Err(
                        Malformed.because("the array is not closed; is the file truncated?")
                    );
                }
            }
            self.text.consume(1);
        }
    }

    fn parse(&mut self, row: &mut Row) -> Result<()> {
        loop {
            let loaded = self.text.loaded();
            let mut stream = serde_json::Deserializer::from_str(loaded).into_iter::<Members<'_>>();
            let members = stream.next();
            let length = stream.byte_offset();
            match members {
                Some(Ok(members)) if length <= limits::LINE_BYTES => {
                    JsonGuard::require_shallow(&loaded[..length])?;
                    row.start(self.text.line());
                    self.keys.fill(row, "", &members)?;
                    self.text.consume(length);
                    return Ok(());
                }
                // A number that the block cuts short is not reported as an early end.
                Some(Err(error)) if self.text.is_all_loaded() || !is_at_end(&error, loaded) => {
                    return Err(json_error(error, self.text.line()));
                }
                _ if loaded.len() > limits::LINE_BYTES => return Err(too_long("record")),
                _ => self.text.load()?,
            }
        }
    }
}

fn is_at_end(error: &serde_json::Error, text: &str) -> bool {
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or("");
    error.is_eof()
        || (line.as_bytes().as_ptr_range().end == text.as_bytes().as_ptr_range().end
            && error.column() >= line.len())
}

impl Rows for Objects<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.advance(row).map_err(|error| error.at_line(self.text.line()))? {
            let Some(mut lists) = self.keys.lists.take() else { return Ok(true) };
            self.keys.lists = matches!(self.entered, Entered::Longest).then(Vec::new);
            let length = match self.entered {
                Entered::Longest => lists.iter().map(|list| list.1.len()).max(),
                Entered::Parallel => {
                    if lists.is_empty() || self.is_in_array || self.seek()? {
                        return Ok(true);
                    }
                    let has_times = |key: &String| {
                        self.keys.paths.contains(key) || tabular::is_named_as_times(key)
                    };
                    lists.iter().find(|list| has_times(&list.0)).map(|list| list.1.len())
                }
            };
            let Some(length @ 1..) = length else { return Ok(true) };
            lists.retain(|list| list.1.len() == length);
            if matches!(self.entered, Entered::Parallel) {
                self.keys = Keys::default();
                row.start(row.line);
            }
            self.open.push(OpenLists { outer: row.clone(), lists });
        }
        Ok(false)
    }
}

/// The keys met so far, each a column. One within an object is `outer.inner`.
#[derive(Default)]
struct Keys {
    names: Vec<String>,
    columns: HashMap<String, usize>,
    are_all_known: bool,
    /// Those that the user named. An item of an array, `outer.0`, is a column only if one of them leads there.
    paths: Vec<String>,
    /// The key whose list is kept as written.
    whole_list: Option<&'static str>,
    /// The lists in the row so far, if their items are to become rows.
    lists: Option<Vec<List>>,
}

impl Keys {
    /// The column of `key`, which is most often `guess`.
    fn column(&mut self, key: &str, guess: usize) -> Result<Option<usize>> {
        if self.names.get(guess).is_some_and(|name| name == key) {
            return Ok(Some(guess));
        }
        if self.are_all_known || self.columns.contains_key(key) {
            return Ok(self.columns.get(key).copied());
        }
        if self.names.len() == limits::COLUMNS {
            return Err(too_many_columns());
        }
        self.columns.insert(key.to_owned(), self.names.len());
        self.names.push(key.to_owned());
        Ok(Some(self.names.len() - 1))
    }

    fn fill(&mut self, row: &mut Row, outer: &str, members: &Members<'_>) -> Result<()> {
        members.0.iter().try_for_each(|(MemberName(key), value)| match outer {
            "" => self.put(row, key, value.get()),
            _ => self.put(row, &format!("{outer}.{key}"), value.get()),
        })
    }

    fn put(&mut self, row: &mut Row, key: &str, value: &str) -> Result<()> {
        let line = row.line;
        let unreadable = |error| json_error(error, line);
        // Long paths name nothing that a user would type.
        if value.starts_with('{') && (1..100).contains(&key.len()) {
            return self.fill(row, key, &serde_json::from_str(value).map_err(unreadable)?);
        }
        if let Some(column) = self.column(key, row.cells.len())? {
            match value.as_bytes()[0] {
                b'"' => row.set(
                    column,
                    &serde_json::from_str::<MemberName<'_>>(value).map_err(unreadable)?.0,
                ),
                b'[' if self.whole_list == Some(key) => row.set(column, value),
                b'[' | b'{' => row.set(column, "[…]"),
                b'n' => row.set(column, ""),
                _ => row.set(column, value),
            }
        }
        if let Some(lists) = self.lists.as_mut().filter(|_| value.starts_with('[')) {
            let items: Vec<_> = serde_json::from_str(value).map_err(unreadable)?;
            lists.push((key.into(), items.into_iter()));
        }
        if value.starts_with('[') {
            let index = |path: &String| {
                path.strip_prefix(key)?.strip_prefix('.')?.split('.').next()?.parse::<usize>().ok()
            };
            for index in self.paths.iter().filter_map(index).collect::<BTreeSet<_>>() {
                if let Some(item) =
                    serde_json::from_str::<Vec<&RawValue>>(value).map_err(unreadable)?.get(index)
                {
                    self.put(row, &format!("{key}.{index}"), item.get())?;
                }
            }
        }
        Ok(())
    }
}

/// A string, borrowed unless it has escapes.
#[derive(Deserialize)]
struct MemberName<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's members, with their values as written.
struct Members<'a>(Vec<(MemberName<'a>, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct MembersVisitor;

        impl<'de> de::Visitor<'de> for MembersVisitor {
            type Value = Members<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: de::MapAccess<'de>>(
                self,
                mut map: A,
            ) -> Result<Members<'de>, A::Error> {
                let mut members = Vec::with_capacity(8);
                while let Some(member) = map.next_entry()? {
                    members.push(member);
                }
                Ok(Members(members))
            }
        }

        deserializer.deserialize_map(MembersVisitor)
    }
}
