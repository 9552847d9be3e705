//! What is said and drawn for each kind of result.

mod classes;
mod comparison;
mod fleet;
mod front;
mod settings;
mod shares;
mod solution;
mod speeds;
mod words;

pub(crate) use speeds::Palette;
pub(crate) use words::capitalised;

use crate::chart::Chart;
use crate::options::Options;
use crate::page::Page;

/// A result that can be reported.
pub(crate) trait Topic: std::fmt::Debug + Sync {
    fn page(&self, options: &Options) -> Page;

    /// The one chart that shows it best.
    fn main_chart(&self, options: &Options) -> Chart;
}
