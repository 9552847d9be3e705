//! The jobs' own columns in CSV.

use std::io::{self, Write};

use immstart_core::{Job, JobField};

use crate::table::output::{Cell, Quoting, Sheet};

/// Writes the fields that some job has, and after them the `further` cells of each job.
pub(super) fn write_jobs<'a, J: Iterator<Item = Job>, I: Iterator<Item = Cell<'a>>>(
    out: &mut dyn Write,
    jobs: impl Fn() -> J,
    further_names: &[&str],
    further: impl Fn(usize) -> I,
) -> io::Result<()> {
    let (mut is_used, mut is_fragile) = ([false; JobField::ALL.len()], false);
    for job in jobs() {
        is_fragile |= Cell::from(job.id()).is_fragile();
        for (is_used, field) in is_used.iter_mut().zip(JobField::ALL) {
            let value = field.of(&job);
            *is_used |= value.is_some();
            is_fragile |= Cell::from(value).is_fragile();
        }
    }
    let fields: Vec<_> =
        JobField::ALL.iter().zip(is_used).filter(|pair| pair.1).map(|pair| pair.0).collect();
    let names = ["id"].into_iter().chain(fields.iter().map(|field| field.name));
    let mut sheet = Sheet::new(out, if is_fragile { Quoting::AllText } else { Quoting::Needed });
    sheet.row(names.chain(further_names.iter().copied()).map(Cell::Text))?;
    for (index, job) in jobs().enumerate() {
        let id = job.id().map_or(Cell::Count(index + 1), Cell::Text);
        let own = [id].into_iter().chain(fields.iter().map(|field| field.of(&job).into()));
        #[expect(clippy::map_identity, reason = "it shortens the cells' lifetime to the id's")]
        sheet.row(own.chain(further(index).map(|cell| -> Cell<'_> { cell })))?;
    }
    sheet.finish()
}
