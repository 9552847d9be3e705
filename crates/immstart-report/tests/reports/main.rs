//! Reports are well formed, show their result's own figures, and keep users' text as text.
//!
//! What needs a browser is checked by `cargo xtask browser`.

mod figures;
mod odd_input;
mod results;
mod zoom_data;

use immstart_report::Report;
use roxmltree::{Document, ParsingOptions};

/// A page without its script, which leaves well-formed XML.
struct Page(String);

impl Page {
    fn of(report: &Report<'_>) -> Self {
        let html = report.html();
        let (body, _) = html.split_once("<script type=\"module\">").unwrap();
        Self(format!("{body}</body></html>"))
    }

    fn document(&self) -> Document<'_> {
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        Document::parse_with_options(&self.0, options).unwrap()
    }

    /// The text of each element with this name.
    fn texts(&self, name: &str) -> Vec<String> {
        let text = |node: roxmltree::Node<'_, '_>| {
            node.descendants()
                .filter(|node| node.is_text())
                .filter_map(|node| node.text())
                .collect()
        };
        self.document().descendants().filter(|node| node.has_tag_name(name)).map(text).collect()
    }

    fn answer(&self) -> String {
        format!("{} [{}]", self.texts("h1")[0], self.texts("strong")[0])
    }

    fn figure(&self, pointer: &str) -> String {
        let document = self.document();
        let figure =
            document.descendants().find(|node| node.attribute("data-figure") == Some(pointer));
        figure.and_then(|node| node.text()).unwrap_or_else(|| panic!("no figure {pointer}")).into()
    }
}

/// Asserts that both forms of `report` parse, and that no number in them went astray.
#[track_caller]
fn assert_sound(report: &Report<'_>) -> Page {
    let (page, svg) = (Page::of(report), report.svg());
    for document in [page.document(), Document::parse(&svg).unwrap()] {
        for attribute in document.descendants().flat_map(|node| node.attributes()) {
            let value = attribute.value();
            assert!(!value.contains("NaN") && !value.contains("inf"), "{attribute:?}");
        }
        for text in document
            .descendants()
            .filter(|node| node.attribute("id").is_none())
            .filter(|node| node.is_element())
        {
            let text = text.text().unwrap_or("");
            assert!(!text.contains("NaN") && !text.contains("unknown"), "{text}");
        }
    }
    assert!(!svg.contains("<script"));
    page
}
