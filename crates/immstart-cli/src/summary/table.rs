//! Text in columns.

pub(super) use comfy_table::CellAlignment as Align;
use comfy_table::{ColumnConstraint, presets};

use crate::console::printable;

/// Rows under a header. A column whose cells are all empty is left out, and so is a header with no text.
pub(super) struct Table<const N: usize> {
    table: comfy_table::Table,
    is_filled: [bool; N],
    aligns: [Align; N],
}

impl<const N: usize> Table<N> {
    pub(super) fn new(columns: [(&str, Align); N]) -> Self {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING).set_header(columns.map(|column| column.0));
        Self { table, is_filled: [false; N], aligns: columns.map(|column| column.1) }
    }

    /// Adds a row. Cells that are missing at its end are empty.
    pub(super) fn row(&mut self, cells: impl IntoIterator<Item: AsRef<str>>) {
        let cells: Vec<_> = cells.into_iter().map(|cell| printable(cell.as_ref())).collect();
        for (is_filled, cell) in self.is_filled.iter_mut().zip(&cells) {
            *is_filled |= !cell.is_empty();
        }
        self.table.add_row(cells);
    }

    pub(super) fn render(mut self) -> String {
        if !self.is_filled.contains(&true) {
            return String::new();
        }
        for (nth, column) in self.table.column_iter_mut().enumerate() {
            column.set_padding((2, 0)).set_cell_alignment(self.aligns[nth]);
            if !self.is_filled[nth] {
                column.set_constraint(ColumnConstraint::Hidden);
            }
        }
        self.table.trim_fmt().trim_start_matches('\n').into()
    }
}

impl Table<2> {
    /// Labels and what they stand for.
    pub(super) fn facts() -> Self {
        Self::new([("", Align::Left); 2])
    }

    pub(super) fn fact(&mut self, label: &str, text: impl AsRef<str>) {
        self.row([label, text.as_ref()]);
    }
}
