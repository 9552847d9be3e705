//! A chart as plain marks, ready for a template.
//!
//! Marks are placed in pixels on a plot that is [`WIDTH`] wide. On a page the plot stretches to fit the screen: shapes
//! stretch with it, while dots and text only move, so that they stay legible on a phone.

mod axis;
mod path;

pub(crate) use axis::{Axis, Measure};
pub(crate) use path::Path;

/// The plot's width in a standalone file.
pub(crate) const WIDTH: f64 = 720.0;

/// A generous mean width of a character, for want of font metrics.
pub(crate) const CHARACTER_WIDTH: f64 = 7.0;

/// A horizontal position, in a form that follows the plot's width.
pub(crate) fn across(x: f64) -> String {
    format!("{}%", rounded(100.0 * x / WIDTH))
}

/// A coordinate, to a hundredth.
pub(crate) fn rounded(coordinate: f64) -> f64 {
    (coordinate * 100.0).round() / 100.0 + 0.0
}

pub(crate) struct Chart {
    /// The name by which scripts know it.
    pub name: &'static str,
    pub height: f64,
    pub x: Axis,
    pub y: Axis,
    pub shapes: Vec<Shape>,
    pub dots: Vec<Dot>,
    pub labels: Vec<Label>,
    pub legend: Vec<Key>,
}

pub(crate) struct Shape {
    pub class: String,
    pub path: Path,
    pub tip: String,
}

pub(crate) struct Dot {
    pub class: &'static str,
    pub x: String,
    pub y: f64,
    pub radius: f64,
    pub tip: String,
}

pub(crate) struct Label {
    pub class: String,
    pub x: String,
    pub y: f64,
    /// A shift that does not stretch.
    pub dx: f64,
    pub text: String,
}

/// An entry of a legend. The swatch takes the class of the marks that it stands for; with none, it is a heading.
pub(crate) struct Key {
    pub class: String,
    pub text: String,
}

impl Key {
    /// The swatch's outline, in a box of 14 by 12.
    pub(crate) fn swatch(&self) -> &'static str {
        match self.class.split(' ').next() {
            Some("line") => "M0 6h14",
            Some("dot") => "M3 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
            _ => "M0 1h14v10H0z",
        }
    }
}

impl Chart {
    pub(crate) fn new(name: &'static str, height: f64, x: Axis, y: Axis) -> Self {
        let (shapes, dots, labels, legend) = Default::default();
        Self { name, height, x, y, shapes, dots, labels, legend }
    }

    /// Where `value` lies along the horizontal axis.
    pub(crate) fn x_of(&self, value: f64) -> f64 {
        WIDTH * self.x.share(value)
    }

    /// Where `value` lies along the vertical axis, from the top.
    pub(crate) fn y_of(&self, value: f64) -> f64 {
        self.height * (1.0 - self.y.share(value))
    }

    pub(crate) fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (self.x_of(x), self.y_of(y))
    }

    /// The ticks of the horizontal axis, as positions and labels.
    pub(crate) fn x_ticks(&self) -> impl Iterator<Item = (String, &str)> {
        self.x.ticks.iter().map(|(value, label)| (across(self.x_of(*value)), label.as_str()))
    }

    pub(crate) fn y_ticks(&self) -> impl Iterator<Item = (f64, &str)> {
        self.y.ticks.iter().map(|(value, label)| (rounded(self.y_of(*value)), label.as_str()))
    }

    pub(crate) fn add_shape(&mut self, class: impl Into<String>, path: Path) {
        self.add_shape_with_tip(class, path, String::new());
    }

    pub(crate) fn add_shape_with_tip(&mut self, class: impl Into<String>, path: Path, tip: String) {
        if !path.is_empty() {
            self.shapes.push(Shape { class: class.into(), path, tip });
        }
    }

    /// Joins `values` with straight lines.
    pub(crate) fn add_line(&mut self, class: &str, values: impl IntoIterator<Item = (f64, f64)>) {
        let path = Path::through(values.into_iter().map(|value| self.place(value)));
        self.add_shape(class, path);
    }

    pub(crate) fn add_dot(
        &mut self,
        class: &'static str,
        at: (f64, f64),
        radius: f64,
        tip: String,
    ) {
        self.dots.push(Dot { class, x: across(at.0), y: rounded(at.1), radius, tip });
    }

    pub(crate) fn add_label(&mut self, class: &str, (x, y): (f64, f64), dx: f64, text: String) {
        self.labels.push(Label { class: class.into(), x: across(x), y: rounded(y), dx, text });
    }

    /// Writes `text` above a mark, or towards the middle if the mark is near an edge.
    pub(crate) fn annotate(&mut self, (x, y): (f64, f64), text: String) {
        let (class, dx) = match x / WIDTH {
            ..0.3 => ("note", 4.0),
            0.7.. => ("note end", -4.0),
            _ => ("note middle", 0.0),
        };
        self.add_label(class, (x, if y < 30.0 { y + 22.0 } else { y - 16.0 }), dx, text);
    }

    pub(crate) fn add_key(&mut self, class: impl Into<String>, text: impl Into<String>) {
        self.legend.push(Key { class: class.into(), text: text.into() });
    }
}

/// `text`, cut to at most `characters` with an ellipsis.
pub(crate) fn shortened(text: &str, characters: usize) -> String {
    if text.chars().nth(characters).is_none() {
        return text.into();
    }
    text.chars().take(characters - 1).chain(['…']).collect()
}

/// At most `count` of `items`, evenly spread, with the first and the last.
pub(crate) fn thinned<T>(items: &[T], count: usize) -> impl Iterator<Item = (usize, &T)> {
    let kept = items.len().min(count);
    (0..kept).map(move |nth| nth * (items.len() - 1) / (kept - 1).max(1)).map(|at| (at, &items[at]))
}
