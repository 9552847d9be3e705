//! What a page holds, and the templates that lay it out.

mod standalone;
mod table;

use askama::Template;
pub(crate) use standalone::svg;
pub use table::{Figure, Row, Table};

use crate::chart::Chart;
use crate::options::Options;

const CHART_STYLE: &str = include_str!("../../assets/chart.css");
const PAGE_STYLE: &str = include_str!("../../assets/page.css");
const TIP_SCRIPT: &str = include_str!("../../assets/tip.js");
const TIMELINE_SCRIPT: &str = concat!(
    include_str!("../../assets/trace.js"),
    include_str!("../../assets/clock.js"),
    include_str!("../../assets/draw.js"),
    include_str!("../../assets/hover.js"),
    include_str!("../../assets/zoom.js"),
    include_str!("../../assets/keys.js"),
);

pub(crate) struct Page {
    /// What kind of report it is.
    pub kind: &'static str,
    /// The answer in a sentence, and then any that add to it.
    pub answer: Vec<String>,
    pub proof: Proof,
    pub figures: Vec<Figure>,
    pub settings: Vec<(&'static str, String)>,
    pub sections: Vec<Section>,
}

/// How far the answer can be trusted.
pub(crate) struct Proof {
    pub is_complete: bool,
    pub verdict: &'static str,
    pub detail: String,
}

pub(crate) struct Section {
    pub heading: &'static str,
    pub text: String,
    pub charts: Vec<Chart>,
    pub table: Option<Table>,
    /// The packed jobs, if the charts share a time axis that zooms.
    pub zoom_data: Option<String>,
}

impl Section {
    pub(crate) fn new(heading: &'static str, text: impl Into<String>) -> Self {
        Self { heading, text: text.into(), charts: Vec::new(), table: None, zoom_data: None }
    }

    pub(crate) fn with_charts(mut self, charts: impl IntoIterator<Item = Chart>) -> Self {
        self.charts.extend(charts);
        self
    }

    pub(crate) fn with_table(self, mut table: Table) -> Self {
        table.rows.iter_mut().flat_map(|row| &mut row.cells).for_each(Figure::capitalise);
        Self { table: Some(table), ..self }
    }
}

#[derive(Template)]
#[template(path = "page.html")]
struct Html<'a> {
    page: &'a Page,
    options: &'a Options,
}

pub(crate) fn html(page: &Page, options: &Options) -> String {
    render(&Html { page, options })
}

fn render(template: &impl Template) -> String {
    printable(&template.render().expect("the templates only print text and numbers"))
}

/// `text` with a mark in place of each character that XML forbids, or that would reorder the text around it.
pub(crate) fn printable(text: &str) -> String {
    let is_unfit = |character: char| match character {
        '\n' | '\t' => false,
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => true,
        _ => character.is_control(),
    };
    // A checkout may give the templates CRLF line ends.
    text.replace('\r', "").replace(is_unfit, "\u{fffd}")
}
