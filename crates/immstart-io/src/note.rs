//! Messages as front ends show them.

use std::fmt;

use immstart_core::{Command, Message, Part};

use crate::setting;

/// How a [`Message`] writes the settings that it names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// As the command does: `--max-speed 2`.
    Flags,
    /// As files and keyword arguments do: `max_speed=2`.
    Keywords,
}

/// Turns a [`Message`] into text.
///
/// ```
/// use immstart_io::model::message;
/// use immstart_io::{Spelling, Spelt, setting};
///
/// let advice = message!("try {} or {}", setting::machines.to(3), setting::work_from.to("A*2"));
/// assert_eq!(advice.spelt(Spelling::Flags), "try -m 3 or --work-from 'A*2'");
/// assert_eq!(advice.spelt(Spelling::Keywords), r#"try machines=3 or work_from="A*2""#);
/// ```
pub trait Spelt {
    /// The text, with its settings in that spelling, and their values quoted so that they can be pasted.
    fn spelt(&self, spelling: Spelling) -> String;
}

impl Spelt for Message {
    fn spelt(&self, spelling: Spelling) -> String {
        match spelling {
            Spelling::Flags => self.parts().iter().map(as_flags).collect(),
            Spelling::Keywords => self.with_keywords(),
        }
    }
}

fn as_flags(part: &Part) -> String {
    let (flag, value) = match part {
        Part::Text(text) => return text.clone(),
        Part::Command(Command(name)) => return format!("`immstart {}`", name.replace('_', "-")),
        Part::Setting(setting::machines, value) => ("-m".into(), value),
        Part::Setting(setting, value) => (format!("--{}", setting.0.replace('_', "-")), value),
    };
    match value {
        None => flag,
        Some(word) if word.chars().all(|c| c.is_alphanumeric() || "-_=.,:/%+".contains(c)) => {
            format!("{flag} {word}")
        }
        Some(value) => format!("{flag} '{}'", value.replace('\'', r"'\''")),
    }
}

/// What a reader of an answer should know, with a name for programs to know it by.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    kind: &'static str,
    message: Message,
}

impl Note {
    /// A note of this [`kind`](Self::kind).
    pub fn new(kind: &'static str, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into() }
    }

    /// What it is about, in kebab case: `mostly-idle`. The words may change, and this does not.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// What it says.
    pub fn message(&self) -> &Message {
        &self.message
    }
}

/// Its message, with flags.
impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message.spelt(Spelling::Flags))
    }
}
