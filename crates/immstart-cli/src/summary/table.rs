//! Text in columns.

use comfy_table::CellAlignment::{Left, Right};
use comfy_table::{ContentArrangement, presets};
use immstart::report::shared::Table;

use crate::console::printable;

/// The characters that a table may be wide. It is fixed, so that a summary is the same in a file as on any terminal.
const WIDTH: u16 = 100;

/// `rows` in columns, of which those that `is_text` line up on the left.
fn aligned(
    rows: impl IntoIterator<Item = Vec<String>>,
    is_text: impl Fn(usize) -> bool,
) -> comfy_table::Table {
    let mut table = comfy_table::Table::new();
    table.load_style(presets::NOTHING);
    table.add_rows(
        rows.into_iter().map(|row| row.iter().map(|cell| printable(cell)).collect::<Vec<_>>()),
    );
    for (nth, column) in table.column_iter_mut().enumerate() {
        column.set_padding((2, 0)).set_cell_alignment(if is_text(nth) { Left } else { Right });
    }
    table
}

/// `table` with `mark` after its chosen row, and below it its caption and the remarks on its rows.
pub(super) fn lay_out(table: &Table, mark: &str) -> String {
    if table.rows.is_empty() {
        return String::new();
    }
    let below = table.caption.iter().map(|text| format!("\n  {}", printable(text)));
    let text = fitted(table, mark) + &String::from_iter(below);

    let cells = table.rows.iter().flat_map(|row| &row.cells).filter(|cell| !cell.remark.is_empty());
    let mut remarks = aligned(cells.map(|it| vec![it.text.clone(), it.remark.clone()]), |_| true);
    remarks.set_content_arrangement(ContentArrangement::Dynamic).set_width(WIDTH);
    if remarks.is_empty() { text } else { format!("{text}\n\n{}", remarks.trim_fmt()) }
}

/// The figures within [`WIDTH`]. While they are too wide, the labels take two lines; then the spare columns go, one by
/// one; and then the rest is cut into blocks, each with the first column.
fn fitted(table: &Table, mark: &str) -> String {
    let spare = &table.spare_columns;
    let without = |left_out: &[usize]| {
        Vec::from_iter((1..table.rows[0].cells.len()).filter(|nth| !left_out.contains(nth)))
    };
    let plain = block(table, &without(&[]), mark, |label| ["", label]);
    let thinned =
        (0..=spare.len()).map(|count| block(table, &without(&spare[..count]), mark, stacked));
    let needed = without(spare);
    let cut = (2..=needed.len()).map(|count| {
        let blocks = needed.chunks(needed.len().div_ceil(count));
        Vec::from_iter(blocks.map(|columns| block(table, columns, mark, stacked))).join("\n\n")
    });
    let fits = |text: &String| text.lines().all(|line| line.chars().count() <= WIDTH.into());
    [plain.clone()].into_iter().chain(thinned).chain(cut).find(fits).unwrap_or(plain)
}

/// The first column of `table` and then `others`, under labels that `lines` puts on two lines.
fn block(table: &Table, others: &[usize], mark: &str, lines: fn(&str) -> [&str; 2]) -> String {
    let columns = || [0].iter().chain(others).copied();
    let label = |nth: usize| lines(&table.rows[0].cells[nth].label);
    let header =
        [0, 1].map(|line| Vec::from_iter(columns().map(|nth| label(nth)[line].to_owned())));
    let header = header.into_iter().filter(|line| line.iter().any(|label| !label.is_empty()));
    let rows = table.rows.iter().map(|row| {
        let cells = columns().map(|nth| row.cells[nth].text.clone());
        cells.chain(row.is_chosen.then(|| mark.into())).collect()
    });
    let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let has_names = table.rows.iter().any(|row| !is_number(&row.cells[0].text));
    aligned(header.chain(rows), |nth| nth > others.len() || (nth == 0 && has_names)).trim_fmt()
}

/// `label` on two lines that are as short as can be. One word stands on the second.
fn stacked(label: &str) -> [&str; 2] {
    let cuts = label.match_indices(' ').map(|(at, _)| [&label[..at], &label[at + 1..]]);
    cuts.min_by_key(|[upper, lower]| upper.len().max(lower.len())).unwrap_or(["", label])
}

/// Labels and what they stand for.
#[derive(Default)]
pub(super) struct Facts(Vec<Vec<String>>);

impl Facts {
    pub(super) fn add(&mut self, label: &str, text: impl AsRef<str>) {
        self.0.push(vec![label.into(), text.as_ref().into()]);
    }

    pub(super) fn render(self) -> String {
        aligned(self.0, |_| true).trim_fmt()
    }
}
