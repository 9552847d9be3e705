//! Text that names settings, which each front end spells in its own way.

use std::cell::RefCell;
use std::fmt;

/// The name of something that a user can set. [`settings!`](crate::settings) declares them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Setting(pub &'static str);

/// Declares a constant [`Setting`] for each name, so that the compiler checks those in messages.
#[macro_export]
macro_rules! settings {
    ($($name:ident),* $(,)?) => {$(
        #[doc = concat!("The setting `", stringify!($name), "`.")]
        #[allow(non_upper_case_globals)]
        pub const $name: $crate::Setting = $crate::Setting(stringify!($name));
    )*};
}

impl Setting {
    /// The setting with a value to give it.
    pub fn to(self, value: impl fmt::Display) -> Message {
        Message(vec![Part::Setting(self, Some(value.to_string()))])
    }
}

/// A question or a chore that a front end offers, and that a message can point to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Command(pub &'static str);

/// A piece of a [`Message`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    /// Words.
    Text(String),
    /// A setting, perhaps with a value.
    Setting(Setting, Option<String>),
    /// A command.
    Command(Command),
}

/// As fields and keyword arguments are written: `max_speed=2`.
impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Setting(Setting(name), None) => f.write_str(name),
            Self::Setting(Setting(name), Some(value)) if value.parse::<f64>().is_ok() => {
                write!(f, "{name}={value}")
            }
            Self::Setting(Setting(name), Some(value)) => write!(f, "{name}={value:?}"),
            Self::Command(Command(name)) => write!(f, "`immstart.{name}`"),
        }
    }
}

/// The words of an error, a remedy or a note.
///
/// ```
/// use immstart_core::{message, setting};
///
/// let advice = message!("try {}, or drop {}", setting::max_speed.to(2), setting::min_speed);
/// assert_eq!(advice.with_keywords(), "try max_speed=2, or drop min_speed");
/// ```
// It is not `Display`, so that it cannot lose its settings by being formatted into another text.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Message(Vec<Part>);

impl Message {
    /// Its pieces, for a front end to spell.
    pub fn parts(&self) -> &[Part] {
        &self.0
    }

    /// The text, with settings as fields and keyword arguments are written.
    pub fn with_keywords(&self) -> String {
        self.0.iter().map(Part::to_string).collect()
    }

    /// The message with each of its texts and values changed by `change`.
    #[must_use]
    pub fn with_text(&self, change: impl Fn(&str) -> String) -> Self {
        let changed = |part: &Part| match part {
            Part::Text(text) => Part::Text(change(text)),
            Part::Setting(setting, value) => Part::Setting(*setting, value.as_deref().map(&change)),
            Part::Command(command) => Part::Command(*command),
        };
        Self(self.0.iter().map(changed).collect())
    }

    /// `items`, with `separator` between them.
    pub fn joined(items: impl IntoIterator<Item = impl Into<Self>>, separator: &str) -> Self {
        let lists: Vec<Vec<Part>> = items.into_iter().map(|item| item.into().0).collect();
        Self(lists.join(&Part::Text(separator.into())))
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self(vec![Part::Setting(setting, None)])
    }
}

/// As `format!`, but makes a [`Message`]. A positional argument may also be a [`Setting`], a [`Command`] or a message.
#[macro_export]
macro_rules! message {
    ($format:literal $(, $argument:expr)* $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::PlainArgument as _;
        let writer = $crate::MessageWriter::default();
        writer.write(format_args!($format $(, $argument.written_to(&writer))*));
        writer.finish()
    }};
}

/// What [`message!`] writes to. Settings add themselves to it when their turn comes, and print nothing.
#[derive(Debug, Default)]
pub struct MessageWriter(RefCell<Vec<Part>>);

impl MessageWriter {
    /// Adds `arguments`.
    pub fn write(mut self: &Self, arguments: fmt::Arguments<'_>) {
        fmt::write(&mut self, arguments).expect("the writer never fails");
    }

    /// The message so far.
    pub fn finish(&self) -> Message {
        Message(self.0.take())
    }

    fn adding(&self, parts: Vec<Part>) -> impl fmt::Display {
        fmt::from_fn(move |_| {
            self.0.borrow_mut().extend_from_slice(&parts);
            Ok(())
        })
    }
}

impl fmt::Write for &MessageWriter {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        let mut parts = self.0.borrow_mut();
        match parts.last_mut() {
            Some(Part::Text(text)) => text.push_str(more),
            _ => parts.push(Part::Text(more.into())),
        }
        Ok(())
    }
}

/// Lets any other argument of [`message!`] stand as it is.
pub trait PlainArgument: fmt::Display {
    /// Itself.
    fn written_to(&self, _: &MessageWriter) -> &Self {
        self
    }
}

impl<T: fmt::Display + ?Sized> PlainArgument for T {}

impl Message {
    /// Itself, as an argument of [`message!`].
    pub fn written_to<'a>(&self, writer: &'a MessageWriter) -> impl fmt::Display + use<'a> {
        writer.adding(self.0.clone())
    }
}

impl Setting {
    /// Itself, as an argument of [`message!`].
    pub fn written_to(self, writer: &MessageWriter) -> impl fmt::Display {
        writer.adding(vec![Part::Setting(self, None)])
    }
}

impl Command {
    /// Itself, as an argument of [`message!`].
    pub fn written_to(self, writer: &MessageWriter) -> impl fmt::Display {
        writer.adding(vec![Part::Command(self)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::setting;

    #[test]
    fn text_that_looks_like_a_setting_stays_text() {
        let (id, remedy) = ("max_speed", message!("{}", setting::machines.to(3)));
        let whole = message!("job {id} took {:.1} s; try {}", 1.21, remedy);
        let expected = [
            Part::Text("job max_speed took 1.2 s; try ".into()),
            Part::Setting(setting::machines, Some("3".into())),
        ];
        assert_eq!(whole.parts(), expected);
    }
}
