//! Finds the columns of a table of measurements.

use crate::Note;
use crate::setting;
use immstart_core::message;

use super::choices::Field::{self, Class, Energy, Level, Speed, Time, Watts};
use crate::cell::measure::{JOULES, MEGA, Scale, Units, WATTS, is_unit, scale_of, with_unit};
use crate::error::ReadErrorKind::Options;
use crate::error::{Quoted, Result};
use crate::table::{Name, Table, only};
use crate::{ReadOptions, TimeUnit};

/// The words that name a kind of column, from the surest to the least sure.
type Words = &'static [&'static [&'static str]];

const SPEEDS: &[&str] = &["speed", "speeds"];
const LEVELS: Words = &[
    SPEEDS,
    &["freq", "frequency", "hz", "khz", "mhz", "ghz", "clock", "clocks", "flops", "gflops"],
    &["level"],
];
const POWERS: Words = &[&["watts", "watt", "wattage", "w", "mw", "kw", "milliwatts"], &["power"]];
const ENERGIES: Words = &[&["energy", "joules"]];
const TIMES: Words = &[&["runtime", "elapsed", "duration"], &["time", "seconds", "latency"]];
/// The words that name some other speed or power.
const OTHERS: &[&str] = &["mem", "memory", "idle", "limit", "per", "fan"];

fn rank(name: &Name, words: Words) -> Option<usize> {
    words.iter().position(|words| name.has_word(words)).filter(|_| !name.has_word(OTHERS))
}

/// Whether `name` marks a header. A cell such as `900 MHz` has a known word too.
pub(super) fn is_known(name: &Name) -> bool {
    !crate::cell::is_value(&name.text) && rank(name, LEVELS).or(rank(name, POWERS)).is_some()
}

/// A column, with the unit that the user gave it.
#[derive(Clone, Copy)]
pub(super) struct UnitColumn<'a> {
    pub at: usize,
    unit: Option<&'a str>,
}

impl UnitColumn<'_> {
    fn plain(at: usize) -> Self {
        Self { at, unit: None }
    }

    /// The scale of its plain numbers, if anything says.
    pub(super) fn scale(self, table: &Table, units: Units) -> Option<Scale> {
        let name = &table.names[self.at];
        let mega = self.mega(table).filter(|_| name.text.contains(char::is_lowercase));
        let in_name = || units.iter().find(|unit| name.has_word(unit.0)).map(|unit| unit.1);
        self.unit.or(mega).and_then(|unit| scale_of(unit, units)).or_else(in_name)
    }

    /// The word of its name that may be a unit with the prefix mega.
    fn mega(self, table: &Table) -> Option<&str> {
        let is_mega = |word: &&str| {
            word.starts_with('M') && MEGA.iter().any(|mega| mega.eq_ignore_ascii_case(word))
        };
        table.names[self.at].text.split(|c: char| !c.is_alphabetic()).find(is_mega)
    }

    /// In a name that is all capitals, an M may be either prefix.
    fn milli_assumed(self, table: &Table, field: &str) -> Option<Note> {
        let is_capitals = !table.names[self.at].text.contains(char::is_lowercase);
        let symbol = self.mega(table).filter(|_| is_capitals && self.unit.is_none())?;
        let flag = setting::power_column.to(format_args!("{field}={}:{symbol}", self.at + 1));
        let text = message!(
            "took the M in column {} for milli; if it is mega, add {}",
            table.label(self.at),
            flag
        );
        Some(Note::new("unit-assumed", text))
    }

    pub(super) fn time_unit(self, table: &Table) -> Option<TimeUnit> {
        self.unit.and_then(TimeUnit::named).or(table.names[self.at].unit)
    }
}

/// How a row gives its power.
#[derive(Clone, Copy)]
pub(super) enum Power<'a> {
    Watts(UnitColumn<'a>),
    /// Over the run time.
    Energy(UnitColumn<'a>),
}

pub(super) struct PowerColumns<'a> {
    /// Without it, a row's level is its speed.
    pub level: Option<usize>,
    pub speed: Option<usize>,
    pub time: Option<UnitColumn<'a>>,
    pub power: Power<'a>,
    pub class: Option<usize>,
}

/// The columns that hold something, and that the user gave no field.
struct Free<'a> {
    table: &'a Table,
    columns: Vec<usize>,
}

impl Free<'_> {
    /// Those that `words` name most surely.
    fn best(&self, words: Words) -> Vec<usize> {
        self.table.best_named(self.columns.iter().copied(), |name| rank(name, words))
    }

    fn only(&self, words: Words) -> Option<usize> {
        only(&self.best(words))
    }

    /// The columns of levels and of power. Of two columns one name is enough, and with none the level comes first.
    fn level_and_power(&self) -> [Option<usize>; 2] {
        let other = |column| self.columns[usize::from(self.columns[0] == column)];
        match (&self.best(LEVELS)[..], &self.best(POWERS)[..], &self.columns[..]) {
            (&[level], &[power], _) if level != power => [level, power].map(Some),
            (_, &[power], [_, _]) => [other(power), power].map(Some),
            (&[level], [], [_, _]) => [level, other(level)].map(Some),
            ([], [], &[level, power]) => [level, power].map(Some),
            (_, &[power], _) => [self.only(LEVELS).filter(|&level| level != power), Some(power)],
            _ => [self.only(LEVELS), None],
        }
    }
}

impl<'a> PowerColumns<'a> {
    /// Takes the columns that `options` name and finds the others. `filters` are those that choose the rows.
    pub(super) fn of(
        table: &Table,
        options: &'a ReadOptions,
        filters: &[usize],
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let mut given = [None; 6];
        for column in &options.power_column {
            given[column.field as usize] = Some(locate(table, column.field, &column.source)?);
        }
        let at = |field: Field| given[field as usize].map(|source: UnitColumn<'_>| source.at);
        let is_free = |&column: &usize| {
            let holds_values = table
                .sample
                .iter()
                .map(|row| row.cell(column))
                .any(|it| !it.is_empty() && !is_unit(it));
            holds_values && !given.iter().flatten().any(|source| source.at == column)
        };
        let mut free = Free { table, columns: (0..table.names.len()).filter(is_free).collect() };
        free.columns.retain(|&column| !filters.contains(&column) || is_known(&table.names[column]));

        // Other columns change a table that names its power only on request: they may mean anything.
        let has_watts = at(Watts).is_some() || !free.best(POWERS).is_empty();
        let energy = given[Energy as usize]
            .or(free.only(ENERGIES).filter(|_| !has_watts).map(UnitColumn::plain));
        let time = given[Time as usize].or(energy.and(free.only(TIMES)).map(UnitColumn::plain));
        let [level, watts] = match free.columns[..] {
            _ if given.iter().all(Option::is_none) && energy.is_none() => free.level_and_power(),
            [last] if at(Level).or(at(Speed)).or(at(Time)).is_none() => [Some(last), None],
            _ => [free.only(LEVELS), free.only(POWERS)],
        };
        let power = match (given[Watts as usize], energy, time) {
            (Some(_), Some(_), _) => {
                return Err(contradiction("watts and energy both give the power"));
            }
            (_, None, Some(_)) if at(Speed).is_some() => {
                return Err(contradiction("speed and time both give the speed"));
            }
            (_, Some(energy), Some(_)) => Power::Energy(energy),
            (_, Some(_), None) => {
                return Err(unclear(table, "run time, which turns energy into watts", "time"));
            }
            (given, ..) => {
                let watts = given.or(watts.map(UnitColumn::plain));
                Power::Watts(watts.ok_or_else(|| unclear(table, "power", "watts"))?)
            }
        };
        let columns =
            Self { level: at(Level).or(level), speed: at(Speed), time, power, class: at(Class) };
        let is_level_unclear = free.best(LEVELS).len() > 1 && columns.speed.is_none();
        if columns.level.is_none()
            && (is_level_unclear || (columns.speed.is_none() && time.is_none()))
        {
            return Err(unclear(table, "level, such as a clock", "level"));
        }
        let is_plain =
            free.columns.len() == 2 && [level, watts] == [free.only(LEVELS), free.only(POWERS)];
        if !is_plain || !options.power_column.is_empty() {
            notes.push(Note::new("columns-taken", columns.describe(table)));
        }
        notes.extend(match power {
            Power::Watts(source) => source.milli_assumed(table, "watts"),
            Power::Energy(source) => source.milli_assumed(table, "energy"),
        });
        notes.extend(columns.unused_speeds(&free));
        Ok(columns)
    }

    fn describe(&self, table: &Table) -> String {
        let has_unit = |at| table.known_cells(at).any(|cell| !with_unit(cell).1.is_empty());
        let from = |what, at, assumed: Option<&str>| {
            let unit = assumed.filter(|_| !has_unit(at)).map(|unit| format!(" (as {unit})"));
            format!("the {what} from column {}{}", table.label(at), unit.unwrap_or_default())
        };
        let is_divisor = matches!(self.power, Power::Energy(_));
        let parts = [
            self.class.map(|at| from("classes", at, None)),
            self.level.map(|at| from("levels", at, None)),
            self.speed.map(|at| from("speeds", at, None)),
            self.time.map(|time| {
                from(
                    "run times",
                    time.at,
                    (is_divisor && time.time_unit(table).is_none()).then_some("seconds"),
                )
            }),
        ];
        let power = match self.power {
            Power::Watts(watts) => from("power", watts.at, None),
            Power::Energy(energy) => {
                from("energy", energy.at, energy.scale(table, JOULES).is_none().then_some("joules"))
            }
        };
        format!("took {} and {power}", parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }

    /// Points to a column that says better than the level how fast a row is.
    fn unused_speeds(&self, free: &Free<'_>) -> Option<Note> {
        let measured =
            |field, words| Some((field, free.only(words).filter(|&at| Some(at) != self.level)?));
        let (field, at) = measured("speed", &[SPEEDS]).or(measured("time", TIMES))?;
        let flag = setting::power_column.to(format_args!("{field}={}", at + 1));
        let text = message!(
            "speed follows the level; if column {} measures it, add {}",
            free.table.label(at),
            flag
        );
        (self.speed.is_none() && self.time.is_none())
            .then(|| Note::new("speed-follows-level", text))
    }
}

/// The column that `source` names, perhaps with a unit after a colon.
fn locate<'a>(table: &Table, field: Field, source: &'a str) -> Result<UnitColumn<'a>> {
    let (at, unit) = table.find_with_unit(source)?;
    let Some(unit) = unit else { return Ok(UnitColumn::plain(at)) };
    let (is_known, examples) = match field {
        Time => (TimeUnit::named(unit).is_some(), "s, ms or us"),
        Watts => (scale_of(unit, WATTS).is_some(), "W, mW or kW"),
        Energy => (scale_of(unit, JOULES).is_some(), "J, mJ or Wh"),
        Level | Speed | Class => (false, "none"),
    };

    if !is_known {
        return Err(
            Options.because(format!("{} is no unit of that field; give {examples}", Quoted(unit)))
        );
    }
    Ok(UnitColumn { at, unit: Some(unit) })
}

fn contradiction(fault: &str) -> crate::ReadError {
    Options.because(message!("{fault}; drop one {}", setting::power_column))
}

fn unclear(table: &Table, what: &str, field: &str) -> crate::ReadError {
    table.unclear(what, setting::power_column.to(format_args!("{field}=COLUMN")))
}
