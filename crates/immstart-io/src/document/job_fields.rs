//! The jobs' own columns in CSV.

use std::io::{self, Write};

use immstart_core::{Job, Jobs, Qos};

use crate::table::output::{Cell, Sheet};

type Getter = fn(&Job) -> Cell<'static>;

const COLUMNS: [(&str, Getter); 8] = [
    ("release", |job| job.release().into()),
    ("work", |job| job.work().into()),
    ("weight", |job| job.weight().into()),
    ("due", |job| job.due().into()),
    ("deadline", |job| job.deadline().into()),
    ("reject_fee", |job| job.reject_fee().into()),
    ("power_factor", |job| job.power_factor().into()),
    ("qos", |job| job.qos().map(Qos::name).into()),
];

/// Writes the fields that some job has, and after them the `further` cells of each job.
pub(super) fn write_jobs<'a, I: Iterator<Item = Cell<'a>>>(
    out: &mut dyn Write,
    jobs: &Jobs,
    further_names: &[&str],
    further: impl Fn(usize) -> I,
) -> io::Result<()> {
    let mut is_used = [false; COLUMNS.len()];
    for job in jobs.iter() {
        for (is_used, (_, get)) in is_used.iter_mut().zip(COLUMNS) {
            *is_used |= !matches!(get(&job), Cell::Empty);
        }
    }
    let columns: Vec<_> =
        COLUMNS.iter().zip(is_used).filter(|pair| pair.1).map(|pair| pair.0).collect();
    let names = ["id"].into_iter().chain(columns.iter().map(|column| column.0));
    let ids = (0..jobs.len()).map(|index| jobs.id(index));
    let mut sheet = Sheet::new(out, ids);
    sheet.row(names.chain(further_names.iter().copied()).map(Cell::Text))?;
    for (index, job) in jobs.iter().enumerate() {
        let id = job.id().map_or(Cell::Count(index + 1), Cell::Text);
        let own = [id].into_iter().chain(columns.iter().map(|column| column.1(&job)));
        #[expect(clippy::map_identity, reason = "it shortens the cells' lifetime to the id's")]
        sheet.row(own.chain(further(index).map(|cell| -> Cell<'_> { cell })))?;
    }
    sheet.finish()
}
