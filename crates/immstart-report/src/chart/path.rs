//! SVG path data.

use std::fmt::{self, Write};
use std::ops::Range;

use super::rounded;

#[derive(Debug, Clone, Default)]
pub(crate) struct Path(String);

impl Path {
    /// The line through `points`. A level stretch takes one command, however many points it has.
    pub(crate) fn through(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut points = points.into_iter().map(|(x, y)| (rounded(x), rounded(y))).peekable();
        let mut path = Self::default();
        let Some(mut pen) = points.next() else { return path };
        path.push(format_args!("M{} {}", pen.0, pen.1));
        while let Some((x, y)) = points.next() {
            if y != pen.1 && x == pen.0 {
                path.push(format_args!("V{y}"));
            } else if y != pen.1 {
                path.push(format_args!("L{x} {y}"));
            } else if points.peek().is_none_or(|next| next.1 != y) {
                path.push(format_args!("H{x}"));
            }
            pen = (x, y);
        }
        path
    }

    pub(crate) fn rectangle(x: Range<f64>, y: Range<f64>) -> Self {
        let mut path = Self::default();
        path.add_rectangle(x, y);
        path
    }

    pub(crate) fn add_rectangle(&mut self, x: Range<f64>, y: Range<f64>) {
        let [left, right, top, bottom] = [x.start, x.end, y.start, y.end].map(rounded);
        self.push(format_args!("M{left} {top}H{right}V{bottom}H{left}z"));
    }

    pub(crate) fn add_upright(&mut self, x: f64, y: Range<f64>) {
        self.push(format_args!("M{} {}V{}", rounded(x), rounded(y.start), rounded(y.end)));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.len()
    }

    fn push(&mut self, command: fmt::Arguments<'_>) {
        self.0.write_fmt(command).expect("a string takes any text");
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
