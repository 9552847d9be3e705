//! What is said and drawn for each kind of result.

mod calibration;
mod comparison;
mod fleet;
mod front;
mod settings;
mod shares;
mod solution;
mod speeds;
mod words;

pub(crate) use speeds::Palette;

use crate::chart::Chart;
use crate::options::Options;
use crate::page::Page;
use crate::summary::Summary;

/// A result that can be reported.
pub(crate) trait Topic: Summary + std::fmt::Debug + Sync {
    fn page(&self, options: &Options) -> Page;

    /// The one chart that shows it best.
    fn main_chart(&self, options: &Options) -> Chart;
}
