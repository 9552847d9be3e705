//! Text in columns.

use crate::console::printable;

/// How a column's cells line up.
#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Right,
}

/// Rows under a header. A column whose cells are all empty is left out, and so is a header with no text.
pub(super) struct Table<const N: usize> {
    aligns: [Align; N],
    header: [String; N],
    rows: Vec<[String; N]>,
}

impl<const N: usize> Table<N> {
    pub(super) fn new(columns: [(&str, Align); N]) -> Self {
        Self {
            aligns: columns.map(|column| column.1),
            header: columns.map(|column| column.0.into()),
            rows: Vec::new(),
        }
    }

    /// Adds a row. Cells that are missing at its end are empty.
    pub(super) fn row(&mut self, cells: impl IntoIterator<Item: AsRef<str>>) {
        let mut cells = cells.into_iter();
        self.rows.push(std::array::from_fn(|_| {
            cells.next().map_or_else(String::new, |cell| printable(cell.as_ref()))
        }));
    }

    pub(super) fn render(&self) -> String {
        let width = |column: usize| {
            let widest = self
                .rows
                .iter()
                .map(|row| row[column].chars().count())
                .max()
                .filter(|&width| width > 0);
            widest.map(|width| width.max(self.header[column].chars().count()))
        };
        let columns: Vec<_> = (0..N).filter_map(|column| Some((column, width(column)?))).collect();
        let line = |row: &[String; N]| {
            let cell = |&(column, width): &(usize, usize)| {
                let (text, padding) =
                    (&row[column], " ".repeat(width - row[column].chars().count()));
                match self.aligns[column] {
                    Align::Left => format!("  {text}{padding}"),
                    Align::Right => format!("  {padding}{text}"),
                }
            };
            columns.iter().map(cell).collect::<String>().trim_end().to_owned()
        };
        let lines = [&self.header].into_iter().chain(&self.rows).map(line);
        lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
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
