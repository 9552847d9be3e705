//! Figures, alone and in tables.

/// A named value.
pub(crate) struct Figure {
    pub label: String,
    pub text: String,
    /// A JSON pointer to the same value in the saved result, or nothing if it is not there.
    pub pointer: String,
    pub remark: String,
}

impl Figure {
    pub(crate) fn new(label: impl Into<String>, text: impl Into<String>) -> Self {
        let (pointer, remark) = Default::default();
        Self { label: label.into(), text: text.into(), pointer, remark }
    }

    /// The figure for `value`, or a dash if there is none.
    pub(crate) fn optional<T>(
        label: impl Into<String>,
        value: Option<T>,
        write: impl FnOnce(T) -> String,
    ) -> Self {
        Self::new(label, value.map_or_else(|| "–".into(), write))
    }

    pub(crate) fn at(self, pointer: impl Into<String>) -> Self {
        Self { pointer: pointer.into(), ..self }
    }

    pub(crate) fn with_remark(self, remark: impl Into<Option<String>>) -> Self {
        Self { remark: remark.into().unwrap_or_default(), ..self }
    }
}

/// Rows of figures. The labels of the first row head the columns.
#[derive(Default)]
pub(crate) struct Table {
    pub caption: String,
    pub rows: Vec<Row>,
}

pub(crate) struct Row {
    pub cells: Vec<Figure>,
    pub is_chosen: bool,
    /// The stretch of the timeline that its first cell zooms to.
    pub zoom: Option<(f64, f64)>,
}

impl Table {
    /// The most rows that a table shows.
    pub(crate) const LIMIT: usize = 200;

    pub(crate) fn add_row(&mut self, cells: Vec<Figure>, is_chosen: bool) {
        self.rows.push(Row { cells, is_chosen, zoom: None });
    }

    pub(crate) fn add_zooming_row(&mut self, cells: Vec<Figure>, zoom: (f64, f64)) {
        self.rows.push(Row { cells, is_chosen: false, zoom: Some(zoom) });
    }

    /// Says so if the rows are only some of `all`.
    pub(crate) fn out_of(mut self, all: usize) -> Self {
        if self.rows.len() < all {
            let (shown, all) = (self.rows.len(), crate::human::count(all));
            self.caption = format!("{shown} of {all} rows, evenly spread");
        }
        self
    }
}
