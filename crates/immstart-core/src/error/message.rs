//! Text that names settings, which each front end spells in its own way.

use std::fmt;

/// How a [`Message`] writes the settings that it names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// As the command does: `--max-speed 2`.
    Flags,
    /// As files and keyword arguments do: `max_speed=2`.
    Keywords,
}

/// The words of an error, a remedy or a note.
///
/// ```
/// use immstart_core::{PowerModel, Spelling};
///
/// let message = PowerModel::builder().max_speed(1.0).min_speed(2.0).build().unwrap_err().message();
/// assert_eq!(message.spelt(Spelling::Keywords), "min_speed is 2, but must be at most max_speed, 1");
/// assert_eq!(message.spelt(Spelling::Flags), "--min-speed is 2, but must be at most --max-speed, 1");
/// ```
// It is not `Display`, so that it cannot lose a spelling by being formatted into another text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    flags: Box<str>,
    keywords: Box<str>,
}

impl Message {
    #[doc(hidden)]
    pub fn new(write: impl Fn(Spelling) -> String) -> Self {
        Self { flags: write(Spelling::Flags).into(), keywords: write(Spelling::Keywords).into() }
    }

    /// The text, with its settings in that spelling.
    pub fn spelt(&self, spelling: Spelling) -> &str {
        match spelling {
            Spelling::Flags => &self.flags,
            Spelling::Keywords => &self.keywords,
        }
    }
}

/// Text that names no setting.
impl From<String> for Message {
    fn from(text: String) -> Self {
        Self::new(|_| text.clone())
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        Self::new(|_| text.into())
    }
}

/// As `format!`, but makes a [`Message`]. A positional argument may also be a [`Setting`] or another message.
#[doc(hidden)]
#[macro_export]
macro_rules! message {
    ($format:literal $(, $argument:expr)* $(,)?) => {
        $crate::Message::new(|_spelling| {
            #[allow(unused_imports)]
            use $crate::internal::SpeltAlike as _;
            format!($format $(, $argument.spelt(_spelling))*)
        })
    };
}

/// Lets any other argument of [`message!`] stand as it is.
pub trait SpeltAlike: fmt::Display {
    /// Itself.
    fn spelt(&self, _: Spelling) -> &Self {
        self
    }
}

impl<T: fmt::Display + ?Sized> SpeltAlike for T {}

/// A setting that a message names, perhaps with a value to give it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Setting {
    name: &'static str,
    letter: Option<char>,
    value: Option<String>,
}

/// The setting whose keyword is `name`.
pub const fn setting(name: &'static str) -> Setting {
    Setting { name, letter: None, value: None }
}

/// The number of machines, by the short flag that everybody types.
pub const fn machines_setting() -> Setting {
    Setting { name: "machines", letter: Some('m'), value: None }
}

impl Setting {
    /// The setting with a value, quoted so that it can be pasted.
    #[must_use]
    pub fn to(self, value: impl fmt::Display) -> Self {
        Self { value: Some(value.to_string()), ..self }
    }

    /// The name, and the value if there is one.
    pub fn spelt(&self, spelling: Spelling) -> String {
        let name = match (spelling, self.letter) {
            (Spelling::Flags, Some(letter)) => format!("-{letter}"),
            (Spelling::Flags, None) => format!("--{}", self.name.replace('_', "-")),
            (Spelling::Keywords, _) => self.name.into(),
        };
        let Some(value) = &self.value else { return name };
        let is_one_word = value.chars().all(|c| c.is_alphanumeric() || "-_=.,:/%+".contains(c));
        match spelling {
            Spelling::Flags if is_one_word => format!("{name} {value}"),
            Spelling::Flags => format!("{name} '{}'", value.replace('\'', r"'\''")),
            Spelling::Keywords if value.parse::<f64>().is_ok() => format!("{name}={value}"),
            Spelling::Keywords => format!("{name}={value:?}"),
        }
    }
}

/// A command, such as `fleet`, which is a function of the same name where settings are keywords.
pub fn command(name: &str) -> Message {
    Message::new(|spelling| match spelling {
        Spelling::Flags => format!("`immstart {}`", name.replace('_', "-")),
        Spelling::Keywords => format!("`immstart.{name}`"),
    })
}

/// A note in words, with a name for programs to know it by.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice {
    kind: &'static str,
    message: Message,
}

impl Notice {
    #[doc(hidden)]
    pub fn new(kind: &'static str, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into() }
    }

    /// What it is about, in kebab case: `processors-left-out`. The words may change, and this does not.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// What it says.
    pub fn message(&self) -> &Message {
        &self.message
    }
}

/// Its message, with flags.
impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message.spelt(Spelling::Flags))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_settings_change_with_the_spelling() {
        let id = "max_speed --first";
        let remedy = message!("{} or {}", machines_setting().to(3), setting("work_from").to("A*2"));
        let whole = message!(
            "job {id} took {:.1} s; try {}, or {}",
            0.25_f64 + 1.0,
            remedy,
            command("fit_power")
        );
        assert_eq!(
            whole.spelt(Spelling::Flags),
            "job max_speed --first took 1.2 s; try -m 3 or --work-from 'A*2', or `immstart fit-power`"
        );
        assert_eq!(
            whole.spelt(Spelling::Keywords),
            r#"job max_speed --first took 1.2 s; try machines=3 or work_from="A*2", or `immstart.fit_power`"#
        );
    }
}
