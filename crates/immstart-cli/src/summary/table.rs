//! Text in columns.

use comfy_table::CellAlignment::{Left, Right};
use comfy_table::presets;
use immstart::report::shared::Table;

use crate::console::printable;

/// `rows` in columns, of which those that `is_text` line up on the left.
fn aligned(rows: impl IntoIterator<Item = Vec<String>>, is_text: impl Fn(usize) -> bool) -> String {
    let mut table = comfy_table::Table::new();
    table.load_style(presets::NOTHING);
    table.add_rows(
        rows.into_iter().map(|row| row.iter().map(|cell| printable(cell)).collect::<Vec<_>>()),
    );
    for (nth, column) in table.column_iter_mut().enumerate() {
        column.set_padding((2, 0)).set_cell_alignment(if is_text(nth) { Left } else { Right });
    }
    table.trim_fmt()
}

/// `table` with `mark` after its chosen row, and below it any `caution`, its caption and the remarks on its rows.
pub(super) fn lay_out(table: &Table, mark: &str, caution: Option<&str>) -> String {
    let Some(first) = table.rows.first() else { return String::new() };
    let header = first.cells.iter().map(|cell| cell.label.clone()).collect();
    let rows = table.rows.iter().map(|row| {
        row.cells
            .iter()
            .map(|cell| cell.text.clone())
            .chain(row.is_chosen.then(|| mark.into()))
            .collect()
    });
    let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let has_names = table.rows.iter().any(|row| !is_number(&row.cells[0].text));
    let figures = aligned([header].into_iter().chain(rows), |nth| {
        nth == first.cells.len() || (nth == 0 && has_names)
    });
    let mut remarks = Facts::default();
    for cell in table.rows.iter().flat_map(|row| &row.cells).filter(|cell| !cell.remark.is_empty())
    {
        remarks.add(&cell.text, &cell.remark);
    }
    let below = caution.into_iter().chain(table.caption.iter().map(String::as_str));
    let lines: Vec<_> =
        [figures].into_iter().chain(below.map(|text| format!("  {}", printable(text)))).collect();
    if remarks.0.is_empty() {
        lines.join("\n")
    } else {
        format!("{}\n\n{}", lines.join("\n"), remarks.render())
    }
}

/// Labels and what they stand for.
#[derive(Default)]
pub(super) struct Facts(Vec<Vec<String>>);

impl Facts {
    pub(super) fn add(&mut self, label: &str, text: impl AsRef<str>) {
        self.0.push(vec![label.into(), text.as_ref().into()]);
    }

    pub(super) fn render(self) -> String {
        aligned(self.0, |_| true)
    }
}
