//! Each note as one line.

use std::fmt;

use immstart_core::internal::{command, setting};
use immstart_core::{EnergyIn, Message, Notice, Spelling, message};
use immstart_report::human::{counted, number, percent, significant};

use super::Note;

impl Note {
    /// Its kind and its words.
    fn worded(&self) -> (&'static str, Message) {
        match self {
            Self::ExtremeSpeed { id, speed } => (
                "extreme-speed",
                message!(
                    "job {} runs at {} times its recorded speed; cap speeds with {}, and add {} for jobs that then do \
                     not fit",
                    id.escape_debug(),
                    number(*speed),
                    setting("max_speed"),
                    setting("reject_fee")
                ),
            ),
            Self::MostlyIdle { share, can_switch_off } => {
                let advice = if *can_switch_off {
                    message!("see whether {} is too high", setting("wake_energy"))
                } else {
                    message!("let them switch off with {}", setting("wake_energy"))
                };
                let text = message!(
                    "idle machines use {} of the energy, so speeds can save little; {}, or find a smaller fleet with {}",
                    percent(*share),
                    advice,
                    command("fleet")
                );
                ("mostly-idle", text)
            }
            Self::DefaultEnergyWeight { changes_within, energy_in } => {
                let (counted, unit) = match energy_in {
                    EnergyIn::Money => ("money", "unit of it"),
                    EnergyIn::Carbon => ("CO₂", "kg"),
                    _ => ("joules", "J"),
                };
                let ends =
                    changes_within.as_ref().map(|weights| [*weights.start(), *weights.end()]);
                let advice = match ends.map(|ends| ends.map(|weight| significant(weight, 2))) {
                    Some([from, to]) if from == to => {
                        message!(
                            "the answer changes at an {} of about {from}",
                            setting("energy_weight")
                        )
                    }
                    Some([from, to]) => {
                        message!(
                            "the answer changes with an {} from about {from} to {to}",
                            setting("energy_weight")
                        )
                    }
                    None => message!("choose an {}", setting("energy_weight")),
                };
                let text = message!(
                    "energy is in {counted}, and by default 1 {unit} counts as much as 1 unit of QoS; {}, or `solve` under a \
                     budget such as {}",
                    advice,
                    setting("max_energy").to("90%")
                );
                ("default-energy-weight", text)
            }
            Self::SlackSpeedFloor { slowest } => {
                ("min-speed-unused", slack("min_speed", "slowest", *slowest))
            }
            Self::SlackSpeedCeiling { fastest } => {
                ("max-speed-unused", slack("max_speed", "fastest", *fastest))
            }
            Self::WeightsIgnored { qos } => (
                "weights-unused",
                message!(
                    "the jobs' weights play no part in {qos}, which takes the worst job as it is; a summed {} counts them",
                    setting("qos")
                ),
            ),
            Self::DistantOrigin { qos, first_release } => (
                "distant-origin",
                message!(
                    "{qos} counts from time 0 and the first release is at {first_release}, so changes look tiny and a \
                     share such as 101% allows a great deal; give {} as a number",
                    setting("max_qos")
                ),
            ),
            Self::DueBeforeRelease { jobs } => (
                "due-before-release",
                message!(
                    "the due date lies before the release for {}; it is a time on the trace's clock, so if these are \
                     lengths of time, add each job's release, or use {} with {}",
                    counted(*jobs, "job"),
                    setting("column").to("due=none"),
                    setting("due_after")
                ),
            ),
            Self::SlotsChooseSpeeds { slots } => (
                "slots-choose-speeds",
                message!(
                    "a machine's {slots} slots choose their speeds separately, so where they share one clock, as on a \
                     GPU, the optimum is a lower bound"
                ),
            ),
            Self::NoDueDates { qos } => (
                "no-due-dates",
                message!(
                    "no job has a due date, so {qos} is always 0; give {}, {} or a column named due",
                    setting("due_after"),
                    setting("due_factor")
                ),
            ),
        }
    }
}

fn slack(limit: &'static str, level: &str, speed: f64) -> Message {
    message!(
        "{} excludes no level: it is relative to the reference level, and the {level} has speed {}",
        setting(limit),
        number(speed)
    )
}

impl From<Note> for Notice {
    fn from(note: Note) -> Self {
        let (kind, message) = note.worded();
        Self::new(kind, message)
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.worded().1.spelt(Spelling::Flags))
    }
}
