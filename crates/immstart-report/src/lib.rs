//! Offline HTML and SVG reports of immstart's results.
