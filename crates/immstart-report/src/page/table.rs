//! Figures, alone and in tables.

/// A named value.
pub struct Figure {
    /// What it is.
    pub label: String,
    /// The value as it is shown.
    pub text: String,
    /// A JSON pointer to the same value in the saved result, or nothing if it is not there.
    pub pointer: String,
    /// What else to know of it.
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

    /// Gives its label the capital that a page has and a terminal has not.
    pub(crate) fn capitalise(&mut self) {
        self.label = crate::human::capitalised(&self.label);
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
pub struct Table {
    /// The sentences to know when reading it.
    pub caption: Vec<String>,
    /// The positions of the columns that say least beyond the others, to leave out where there is no room.
    pub spare_columns: Vec<usize>,
    /// All have the same columns.
    pub rows: Vec<Row>,
}

/// One row of a [`Table`].
pub struct Row {
    /// One for each column.
    pub cells: Vec<Figure>,
    /// Whether the answer is about it.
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
}
