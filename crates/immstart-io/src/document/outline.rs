//! A look at the outermost fields of JSON or RON, from the start of a file alone.

/// The fields of the first object, as far as the text goes.
pub(crate) struct Outline<'a> {
    /// Each name, with all the text from its value on.
    fields: Vec<(&'a str, &'a str)>,
}

impl<'a> Outline<'a> {
    pub(crate) fn of_json(start: &'a str) -> Option<Self> {
        let body = skip_blanks(start).strip_prefix('{')?;
        // A table may start with an id in braces.
        let is_object = skip_blanks(body).starts_with(['"', '\'', '}'])
            || after_name(skip_blanks(body)).starts_with(':');
        (is_object || body.trim().is_empty()).then(|| Self::of_body(body))
    }

    pub(crate) fn of_ron(start: &'a str) -> Option<Self> {
        let mut text = skip_blanks(start);
        while text.starts_with("#![") {
            text = skip_blanks(text.split_once(']')?.1);
        }
        let outline = Self::of_body(skip_blanks(after_name(text)).strip_prefix('(')?);
        // A title such as "Trace (day: 2)" is not a struct.
        let is_struct =
            text.starts_with('(') || outline.value("jobs").or(outline.value("format")).is_some();
        (is_struct && !outline.fields.is_empty()).then_some(outline)
    }

    fn of_body(mut text: &'a str) -> Self {
        let (mut fields, mut depth, mut last) = (Vec::new(), 0_usize, "");
        while let Some(first) = {
            text = skip_blanks(text);
            text.chars().next()
        } {
            let rest = match first {
                '"' => after_string(text),
                _ if after_name(text).len() < text.len() => after_name(text),
                _ => &text[first.len_utf8()..],
            };
            match first {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' if depth == 0 => break,
                ')' | ']' | '}' => depth -= 1,
                ':' if depth == 0 => fields.push((last, skip_blanks(rest))),
                _ => last = text[..text.len() - rest.len()].trim_matches('"'),
            }
            text = rest;
        }
        Self { fields }
    }

    /// The text from the value of the field `name` on.
    pub(crate) fn value(&self, name: &str) -> Option<&'a str> {
        self.fields.iter().find(|field| field.0 == name).map(|field| field.1)
    }

    pub(crate) fn format(&self) -> Option<u64> {
        let value = self.value("format")?;
        value[..value.len() - after_name(value).len()].parse().ok()
    }

    pub(crate) fn kind(&self) -> Option<&'a str> {
        Some(self.value("kind")?.strip_prefix('"')?.split_once('"')?.0)
    }
}

fn after_name(text: &str) -> &str {
    text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_')
}

fn after_string(text: &str) -> &str {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return &text[at + 1..],
            b'\\' => drop(bytes.next()),
            _ => {}
        }
    }
    ""
}

/// Skips white space and comments.
fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.as_bytes() {
            [b'/', b'/', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            _ => return text,
        };
        text = text[2..].split_once(end).map_or("", |(_, rest)| rest);
    }
}
