//! A column's name, apart from its letter case and punctuation.

use crate::TimeUnit;

#[derive(Debug, Clone, Default)]
pub(crate) struct Name {
    /// As written.
    pub text: String,
    /// Its letters and digits, in lower case.
    pub key: String,
    /// The key without a unit of time at its end.
    pub stem: String,
    pub unit: Option<TimeUnit>,
    /// The parts of the key, split at punctuation and capitals.
    pub words: Vec<String>,
    /// Whether the column is only provided for, and has not been seen.
    pub is_spare: bool,
}

impl Name {
    pub(crate) fn new(text: &str) -> Self {
        let mut spaced = String::new();
        let mut previous = ' ';
        for c in text.chars().take(200) {
            if !c.is_alphanumeric() || (c.is_uppercase() && previous.is_lowercase()) {
                spaced.push(' ');
            }
            if c.is_alphanumeric() {
                spaced.extend(c.to_lowercase());
            }
            previous = c;
        }
        let words: Vec<String> = spaced.split_whitespace().map(str::to_owned).collect();
        let unit = words.get(1..).and_then(<[_]>::last).and_then(|word| TimeUnit::named(word));
        let stem = words[..words.len() - usize::from(unit.is_some())].concat();
        Self { text: text.to_owned(), key: words.concat(), stem, unit, words, is_spare: false }
    }

    /// A log's own name for what we know as `meaning`.
    pub(crate) fn meaning(text: &str, meaning: &str) -> Self {
        Self { text: text.to_owned(), ..Self::new(meaning) }
    }

    /// The name for lists of what a file holds.
    pub(crate) fn shown(&self) -> &str {
        if self.is_spare { "" } else { &self.text }
    }

    pub(crate) fn has_word(&self, words: &[&str]) -> bool {
        // The capital in "mW" or "kHz" starts no word.
        let pairs = self.words.array_windows().map(|[first, second]| format!("{first}{second}"));
        self.words.iter().cloned().chain(pairs).any(|word| words.contains(&word.as_str()))
    }
}
