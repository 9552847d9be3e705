//! What each column of a `sacct` dump looks like, to tell its bars from those in a job's name.

use crate::cell::{elapsed, is_stamp, is_unknown};
use crate::table::{Name, Row, commonest};
use crate::trace::tabular::is_slurm_id;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Id,
    Time,
    Elapsed,
    Count,
    /// What follows the last bar of `sacct -p`.
    Nothing,
    /// Anything but bars and line breaks.
    Word,
    /// Whatever a user typed.
    Text,
}

impl Kind {
    fn admits(self, cell: &str) -> bool {
        let is_number = || cell.parse::<f64>().is_ok();
        match self {
            Self::Id => is_slurm_id(cell),
            Self::Time => is_stamp(cell) || is_number() || is_unknown(cell),
            Self::Elapsed => elapsed(cell).is_some() || is_number() || is_unknown(cell),
            Self::Count => {
                cell.is_empty()
                    || (cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains(' '))
            }
            Self::Nothing => cell.is_empty(),
            Self::Word => !cell.contains('\n'),
            Self::Text => true,
        }
    }
}

pub(super) struct Shape(Vec<Kind>);

impl Shape {
    pub(super) fn of_header(names: &[Name]) -> Self {
        let kind = |name: &Name| match name.key.as_str() {
            "jobid" | "jobidraw" => Kind::Id,
            "submit" | "eligible" | "start" | "end" => Kind::Time,
            "elapsed" | "elapsedraw" => Kind::Elapsed,
            "ncpus" | "alloccpus" | "reqcpus" | "nnodes" => Kind::Count,
            "" => Kind::Nothing,
            "jobname" | "comment" | "admincomment" | "systemcomment" | "submitline" | "workdir"
            | "constraints" | "extra" | "wckey" | "stdin" | "stdout" | "stderr" | "container"
            | "licenses" | "name" => Kind::Text,
            _ => Kind::Word,
        };
        Self(names.iter().map(kind).collect())
    }

    /// Without a header, a column is what most of its cells look like.
    pub(super) fn of_rows(rows: &[Row]) -> Self {
        let mut whole: Vec<&Row> =
            rows.iter().filter(|row| row.iter().any(is_stamp)).take(200).collect();
        if whole.is_empty() {
            whole.extend(rows.iter().take(200));
        }
        let width = commonest(whole.iter().map(|row| row.cells.len())).map_or(0, |usual| usual.0);
        whole.retain(|row| row.cells.len() == width);
        let kind = |column: usize| {
            let cells = || whole.iter().map(|row| row.cell(column));
            let known = || cells().filter(|cell| !is_unknown(cell));
            let mostly = |is: fn(&str) -> bool| {
                4 * known().filter(|cell| is(cell)).count() > 3 * known().count()
            };
            if column + 1 == width
                && 4 * cells().filter(|cell| cell.is_empty()).count() > 3 * whole.len()
            {
                Kind::Nothing
            } else if mostly(is_stamp) {
                Kind::Time
            } else if mostly(|cell| cell.len() >= 8 && elapsed(cell).is_some()) {
                Kind::Elapsed
            } else if column == 0 && cells().all(is_slurm_id) {
                Kind::Id
            } else if mostly(|cell| cell.parse::<u64>().is_ok()) {
                Kind::Count
            } else {
                Kind::Text
            }
        };
        Self((0..width).map(kind).collect())
    }

    pub(super) fn width(&self) -> usize {
        self.0.len()
    }

    pub(super) fn starts_with_text(&self) -> bool {
        self.0.first() == Some(&Kind::Text)
    }

    pub(super) fn ends_in_text(&self) -> bool {
        self.0.last() == Some(&Kind::Text)
    }

    /// Whether `row` may be a record or the start of one, and not just a piece of text.
    pub(super) fn resembles(&self, row: &Row) -> bool {
        let is_telling = |(kind, cell): (&Kind, &str)| {
            !matches!(kind, Kind::Word | Kind::Text) && !is_unknown(cell) && kind.admits(cell)
        };
        (row.cells.len() > 1 && self.0.iter().zip(row.iter()).any(is_telling))
            || row.iter().any(is_stamp)
    }

    /// Gives the spare cells of `row` to its columns of text, if every other column then holds what it should.
    pub(super) fn fit(&self, row: &mut Row) -> bool {
        let Some(spare) = row.cells.len().checked_sub(self.width()) else { return false };
        if spare == 0 {
            return self.0.iter().zip(row.iter()).all(|(kind, cell)| kind.admits(cell));
        }
        // Each run of columns between two texts moves right as little as it must; the last ends with the row.
        let mut cells = Vec::with_capacity(self.width());
        let mut shift = 0;
        for (nth, run) in self.0.split(|&kind| kind == Kind::Text).enumerate() {
            let is_first = nth == 0;
            let column = cells.len() + usize::from(!is_first);
            let is_last = column + run.len() == self.width();
            let least = if is_last { spare } else { shift };
            let fits =
                |by: &usize| (column..).zip(run).all(|(at, kind)| kind.admits(row.cell(at + by)));
            let Some(by) = (least..=if is_first { 0 } else { spare }).find(fits) else {
                return false;
            };
            if !is_first {
                cells.push(row.cells[column - 1 + shift].start..row.cells[column - 1 + by].end);
            }
            cells.extend_from_slice(&row.cells[column + by..column + by + run.len()]);
            shift = by;
        }
        row.cells = cells;
        true
    }
}
