//! Finds the column of one field: by the user's choice, by its name, or by what it holds.

use crate::Note;
use crate::setting;
use immstart_core::{FieldKind, FieldValue, Job, Message, message};

use super::field::Field;
use super::slurm;
use crate::cell::{elapsed, is_stamp, is_value};
use crate::error::ReadErrorKind::{Ambiguous, Options};
use crate::error::{ReadError, Result};
use crate::table::Table;
use crate::{ReadOptions, Release};

/// Where a job's work comes from.
pub(super) enum Work {
    Column(usize),
    /// The time from one column to another.
    Between(usize, usize),
    /// A constant, and columns with their weights.
    Formula(f64, Vec<(usize, f64)>),
}

pub(super) struct Chooser<'a> {
    pub table: &'a Table,
    pub options: &'a ReadOptions,
    pub is_slurm: bool,
    /// Whether a batch system wrote it, to which a QoS is a kind of queue.
    pub is_log: bool,
}

impl Chooser<'_> {
    /// The user's choice for `field`, if there is one. It may be no column.
    pub(super) fn chosen(&self, field: Field) -> Result<Option<Option<usize>>> {
        let choice = self.options.column.iter().rfind(|column| column.field == field);
        choice.map(|choice| Ok(choice.locate(self.table)?.map(|found| found.0))).transpose()
    }

    /// The columns whose names suit `field` best, apart from those that the user gave to another.
    pub(super) fn likeliest(&self, field: Field) -> Vec<usize> {
        // A release may also be a start, and a class may be anything.
        let is_exclusive =
            |other: &Field| ![field.name(), "release", "class", "pool"].contains(&other.name());
        let others = Field::all().filter(is_exclusive);
        let taken: Vec<usize> = others.filter_map(|other| self.chosen(other).ok()??).collect();
        let free = (0..self.table.names.len()).filter(|column| !taken.contains(column));
        self.table.best_named(free, |name| field.rank(name))
    }

    /// The user's choice, or else the one column that suits best.
    fn column(&self, field: Field) -> Result<Option<usize>> {
        if let Some(chosen) = self.chosen(field)? {
            return Ok(chosen);
        }
        match self.likeliest(field)[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            [first, second, ..] => Err(Ambiguous.because(message!(
                "the {} could be column {} or {}; add {} or {}",
                field.name(),
                self.table.label(first),
                self.table.label(second),
                field.at(first),
                field.at(second),
            ))),
        }
    }

    fn guess(&self) -> Option<slurm::Guess> {
        (self.is_slurm && !self.table.has_header()).then(|| slurm::guess(self.table))?
    }

    pub(super) fn start(&self) -> Result<Option<usize>> {
        Ok(match self.chosen(Field::Start)? {
            Some(chosen) => chosen,
            None => {
                self.likeliest(Field::Start).first().copied().or_else(|| Some(self.guess()?.start))
            }
        })
    }

    /// The column of ends, if the table has no release or start, and so the release is the end less the work.
    pub(super) fn end_for_release(&self, start: Option<usize>) -> Result<Option<usize>> {
        let has_release = match self.chosen(Field::Release)? {
            Some(chosen) => chosen.is_some(),
            None => !self.likeliest(Field::Release).is_empty(),
        };
        if start.is_some() || (has_release && self.options.release != Some(Release::Start)) {
            return Ok(None);
        }
        if self.given_work()?.is_some() { self.column(Field::End) } else { Ok(None) }
    }

    pub(super) fn release(&self, start: Option<usize>) -> Result<usize> {
        let chosen = self.chosen(Field::Release)?.flatten();
        if self.options.release == Some(Release::Start) {
            let error = || {
                Options.because(message!(
                    "{} needs a column of start times; add {}; {}",
                    setting::release.to("start"),
                    setting::column.to("start=COLUMN"),
                    self.table.listing()
                ))
            };
            return start.ok_or_else(error);
        }
        // A column that is called "release" says what it is.
        let is_named = |&column: &usize| self.table.names[column].stem == Field::Release.name();
        let is_settled = self.options.release.is_some()
            || chosen.is_some()
            || self.likeliest(Field::Release).iter().any(is_named);
        let is_sure = self.table.has_header() || self.chosen(Field::Start)?.is_some();
        match start {
            Some(start) if !is_settled && is_sure && self.holds_values(start) => Ok(start),
            _ => self.column(Field::Release)?.ok_or_else(|| {
                let column = setting::column.to("release=COLUMN");
                self.unclear(
                    "release",
                    match start {
                        Some(_) => message!("{} or {}", column, setting::release.to("start")),
                        None => message!("{}", column),
                    },
                )
            }),
        }
    }

    fn holds_values(&self, column: usize) -> bool {
        let cells = || self.table.known_cells(column);
        2 * cells().filter(|cell| is_value(cell)).count() > cells().count()
    }

    /// The work, if a formula or one column gives it.
    pub(super) fn given_work(&self) -> Result<Option<Work>> {
        let Some(formula) = &self.options.work_from else {
            return Ok(self.column(Field::Work)?.map(Work::Column));
        };
        if self.chosen(Field::Work)?.flatten().is_some() {
            return Err(given_twice());
        }
        let terms =
            formula.terms.iter().map(|(name, weight)| Ok((self.table.find(name)?, *weight)));
        Ok(Some(Work::Formula(formula.constant, terms.collect::<Result<_>>()?)))
    }

    pub(super) fn work(&self, release: usize, start: Option<usize>) -> Result<Work> {
        let (work, end) = (self.chosen(Field::Work)?.flatten(), self.chosen(Field::End)?.flatten());
        if self.options.work_from.is_some() && end.is_some() {
            return Err(given_twice());
        }
        if (work.is_some() || end.is_none())
            && let Some(given) = self.given_work()?
        {
            return Ok(given);
        }
        // A user who names a release and an end means the time between them.
        let names_both = end.is_some() && self.chosen(Field::Release)?.is_some();
        let passes_start = names_both && !self.is_slurm && self.chosen(Field::Start)?.is_none();
        let from = start.filter(|_| !passes_start).unwrap_or(release);
        self.column(Field::End)?.map(|end| Work::Between(from, end)).ok_or_else(|| {
            let [work, end] =
                ["work=COLUMN", "end=COLUMN"].map(|choice| setting::column.to(choice));
            self.unclear(
                "work",
                message!("{}, {} or {}", work, end, setting::work_from.to("A*0.001+B*0.02")),
            )
        })
    }

    fn unclear(&self, field: &str, options: Message) -> ReadError {
        if self.table.names.iter().any(|name| name.key.contains("watt")) && field == "release" {
            return super::power_data().advising(message!(
                "if it has jobs too, add {}; {}",
                options,
                self.table.listing()
            ));
        }
        let columns = 0..self.table.names.len();
        let is_time = |cell| {
            is_stamp(cell) || (field == "work" && elapsed(cell).is_some() && cell.len() >= 8)
        };
        let has_times = |column| self.table.known_cells(column).any(is_time);
        if self.is_slurm
            && self.table.has_header()
            && columns.filter(|&column| has_times(column)).count() <= usize::from(field == "work")
        {
            let lacking =
                if field == "work" { "run times" } else { "times of submission or start" };
            return Options.because(format!(
                "the dump has no {lacking}; make it again with `{}`",
                slurm::COMMAND
            ));
        }
        let likely = self.guess().map_or("".into(), |guess| {
            let release = match self.options.release {
                Some(Release::Submit) => guess.submit,
                _ => guess.start,
            };
            message!(" (probably {} {})", Field::Release.at(release), Field::Work.at(guess.elapsed))
        });
        self.table.unclear(field, message!("{}{}", options, likely))
    }

    pub(super) fn id(&self) -> Result<Option<usize>> {
        if let Some(chosen) = self.chosen(Field::Id)? {
            return Ok(chosen);
        }
        if self.is_slurm && !self.table.has_header() {
            return Ok(slurm::id_column(self.table));
        }
        // A name is an id only if it tells the jobs apart.
        let is_id = |&column: &usize| {
            let mut cells: Vec<&str> = self.table.known_cells(column).collect();
            cells.sort_unstable();
            self.table.names[column].key.contains("id")
                || (!self.is_slurm && cells.array_windows().all(|[a, b]| a != b))
        };
        Ok(self.likeliest(Field::Id).into_iter().find(is_id))
    }

    /// In another program's table, a column with one of our names counts only if it holds our sort of value.
    pub(super) fn optional(
        &self,
        field: Field,
        is_own: bool,
        notes: &mut Vec<Note>,
    ) -> Result<Option<usize>> {
        if is_own || self.chosen(field)?.is_some() {
            return self.column(field);
        }
        let Some(&column) =
            self.likeliest(field).first().filter(|_| !self.is_log || field.name() != "qos")
        else {
            return Ok(None);
        };
        let suits = |cell: &str| match field.kind() {
            FieldKind::Text => field.set(&mut Job::new(0.0, 1.0), FieldValue::Text(cell)).is_ok(),
            // Slurm writes 1.44M.
            _ if field == Field::Energy => cell.starts_with(char::is_numeric),
            _ => is_value(cell),
        };
        let cells = || self.table.known_cells(column);
        let suiting = cells().filter(|cell| suits(cell)).count();
        if 2 * suiting >= cells().count() {
            return Ok(Some(column));
        }
        notes.push(Note::new(
            "columns-not-used",
            format!(
                "column {} is not used: its values are not a job's {}",
                self.table.label(column),
                if field.name() == "qos" { "kind of QoS" } else { field.name() }
            ),
        ));
        Ok(None)
    }
}

fn given_twice() -> ReadError {
    Options.because(message!(
        "{} and {} both give the work; drop one",
        setting::work_from,
        setting::column
    ))
}
