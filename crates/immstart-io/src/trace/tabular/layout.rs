//! Decides which column holds which field.

use crate::Note;
use crate::setting;
use immstart_core::{FieldKind, message};

use super::chooser::{Chooser, Work};
use super::field::Field;
use super::measured::Measured;
use super::units::Units;
use super::width::Width;
use super::{Origin, slurm};
use crate::ReadOptions;
use crate::error::Result;
use crate::table::{Need, Table};

pub(super) struct Layout {
    pub id: Option<usize>,
    pub release: usize,
    /// Whether that column has the ends, from which the work is to be taken.
    pub counts_back: bool,
    /// Whether the releases say when the jobs ran.
    pub starts_are_releases: bool,
    /// Whether they do so by default, though the table has other times.
    pub passes_over_submit: bool,
    pub work: Work,
    /// When the job really started, if that is not its release.
    pub start: Option<usize>,
    pub end: Option<usize>,
    /// The time for which Slurm held a job still, which lies between its start and its end.
    pub suspended: Option<usize>,
    pub units: Units,
    pub processors: Option<Width>,
    pub optional: Vec<(Field, usize)>,
    pub measured: Option<Measured>,
    /// Whether the columns are ours, and so a missing or negative value is a mistake.
    pub is_own: bool,
    pub is_slurm: bool,
    pub notes: Vec<Note>,
}

impl Layout {
    pub(super) fn of(table: &Table, origin: Origin, options: &ReadOptions) -> Result<Self> {
        let is_slurm = origin == Origin::Sacct
            || (origin != Origin::Log && slurm::is_slurm_header(&table.names));
        let chooser = Chooser { table, options, is_slurm, is_log: false };
        let id = chooser.id()?;
        let is_slurm =
            is_slurm || (origin != Origin::Log && id.is_some_and(|id| slurm::has_steps(table, id)));
        let chooser = Chooser { is_slurm, is_log: is_slurm || origin == Origin::Log, ..chooser };
        let mut notes = Vec::new();
        let start = chooser.start()?;
        let end_for_release = chooser.end_for_release(start)?;
        let release = end_for_release.map_or_else(|| chooser.release(start), Ok)?;
        let given_work = end_for_release.map_or(Ok(None), |_| chooser.given_work())?;
        let work = given_work.map_or_else(|| chooser.work(release, start), Ok)?;
        let is_named = |column: usize, field: Field| table.names[column].stem == field.name();
        let is_own = is_named(release, Field::Release)
            && matches!(work, Work::Column(column) if is_named(column, Field::Work));
        let mut optional = Vec::new();
        for field in Field::optional().filter(|field| !field.is_measured()) {
            optional
                .extend(chooser.optional(field, is_own, &mut notes)?.map(|column| (field, column)));
        }
        let measured = Measured::of(&chooser, &mut notes)?;
        if is_slurm && id.is_none() {
            let message = message!(
                "with no JobID, steps cannot be told from jobs; make the dump with `sacct -X`, or add {}",
                setting::column.to("id=COLUMN")
            );
            notes.push(Note::new("steps-not-told-apart", message));
        }
        let processors = chooser.processors()?;
        let starts_are_releases = start == Some(release) || end_for_release.is_some();
        let passes_over_submit = start == Some(release)
            && options.release.is_none()
            && chooser.chosen(Field::Release)?.is_none()
            && !chooser.likeliest(Field::Release).is_empty();
        let start = start.filter(|&start| start != release);
        let is_span = is_slurm && matches!(work, Work::Between(..));
        let mut layout = Self {
            id,
            release,
            counts_back: end_for_release.is_some(),
            starts_are_releases,
            passes_over_submit,
            work,
            start,
            end: chooser
                .chosen(Field::End)?
                .unwrap_or_else(|| chooser.likeliest(Field::End).first().copied()),
            suspended: table.names.iter().position(|name| is_span && name.key == "suspended"),
            units: Units::of(table, options),
            processors,
            optional,
            measured,
            is_own,
            is_slurm,
            notes,
        };
        layout.notes.splice(..0, layout.account(table));
        Ok(layout)
    }

    /// The columns of numbers and times that decide the jobs.
    pub(super) fn columns_of_values(&self) -> Vec<usize> {
        let mut columns = vec![self.release];
        match &self.work {
            Work::Column(column) => columns.push(*column),
            Work::Between(from, to) => columns.extend([from, to]),
            Work::Formula(_, terms) => columns.extend(terms.iter().map(|term| term.0)),
        }
        columns.extend(self.optional.iter().map(|optional| optional.1));
        columns.extend(self.measured.iter().map(|measured| measured.column));
        columns
    }

    pub(super) fn width_column(&self) -> Option<usize> {
        self.processors.as_ref().map(|width| width.column)
    }

    /// Whether times are subtracted from each other to make the jobs.
    pub(super) fn subtracts_times(&self) -> bool {
        self.counts_back || matches!(self.work, Work::Between(..))
    }

    /// What it takes of `column` to make the jobs.
    pub(super) fn need(&self, column: usize) -> Option<Need> {
        let is_text =
            |&(field, at): &(Field, usize)| at == column && field.kind() == FieldKind::Text;
        if self.id == Some(column)
            || self.units.holds_units(column)
            || self.optional.iter().any(is_text)
            || self.measured.as_ref().is_some_and(|measured| measured.column == column)
        {
            return Some(Need::Text);
        }
        let is_value = self.columns_of_values().contains(&column)
            || [self.start, self.suspended, self.width_column()].contains(&Some(column));
        is_value.then_some(if self.subtracts_times() { Need::Digits } else { Need::Value })
    }

    /// Says which columns were taken; or, where they are our own, which were not.
    fn account(&self, table: &Table) -> Option<Note> {
        let label = |column: usize| {
            let unit = self.units.named(column).map(|unit| format!(" in {}", unit.symbol()));
            format!("column {}{}", table.label(column), unit.unwrap_or_default())
        };
        if self.is_own {
            let mut used = self.columns_of_values();
            used.extend([self.id, self.start, self.width_column()].iter().flatten());
            let is_unused =
                |column: &usize| !used.contains(column) && !table.names[*column].shown().is_empty();
            let unused: Vec<_> =
                (0..table.names.len()).filter(is_unused).take(20).map(|c| table.label(c)).collect();
            return (!unused.is_empty()).then(|| {
                Note::new("columns-not-used", format!("columns not used: {}", unused.join(", ")))
            });
        }
        let less_work = if self.counts_back { " less the work" } else { "" };
        let less_suspended =
            self.suspended.map(|column| format!(" and {}", label(column))).unwrap_or_default();
        let mut parts = vec![format!("release from {}{less_work}", label(self.release))];
        parts.push(match &self.work {
            Work::Column(column) => format!("work from {}", label(*column)),
            Work::Between(from, to) => {
                format!("work from {} less {}{less_suspended}", label(*to), label(*from))
            }
            Work::Formula(..) => "work from the formula".into(),
        });
        let width = self.width_column().map(|column| (Field::Processors, column));
        let others = self
            .id
            .map(|id| (Field::Id, id))
            .into_iter()
            .chain(width)
            .chain(self.optional.iter().copied())
            .chain(self.measured.iter().map(|measured| (measured.field, measured.column)));
        let others = others.filter(|&(_, column)| !table.names[column].is_spare);
        parts.extend(
            others.map(|(field, column)| format!("{} from {}", field.name(), label(column))),
        );
        Some(Note::new("columns-taken", format!("took {}", parts.join(", "))))
    }
}
