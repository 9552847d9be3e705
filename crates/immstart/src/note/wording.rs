//! Each note as one line.

use std::fmt;

use immstart_report::human::{number, percent, significant};

use super::Note;

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ExtremeSpeed { id, speed } => write!(
                f,
                "job {} runs at {} times its recorded speed; cap speeds with --max-speed, and add --reject-fee for \
                 jobs that then do not fit",
                id.escape_debug(),
                number(*speed)
            ),
            Self::MostlyIdle { share, can_switch_off } => write!(
                f,
                "idle machines use {} of the energy, so speeds can save little; {}, or find a smaller fleet with \
                 `immstart fleet`",
                percent(*share),
                if *can_switch_off {
                    "see whether --wake-energy is too high"
                } else {
                    "let them switch off with --wake-energy"
                }
            ),
            Self::DefaultEnergyWeight { changes_within } => {
                write!(
                    f,
                    "energy is in joules, and by default 1 J counts as much as 1 unit of QoS; "
                )?;
                match changes_within {
                    Some(weights) => write!(
                        f,
                        "the answer changes with an --energy-weight from about {} to {}",
                        significant(*weights.start(), 2),
                        significant(*weights.end(), 2)
                    ),
                    None => write!(f, "choose an --energy-weight"),
                }?;
                write!(f, ", or `solve` under a budget such as --max-energy 90%")
            }
            Self::SlackSpeedFloor { slowest } => write!(
                f,
                "--min-speed excludes no level: it is relative to the reference level, and the slowest has speed {}",
                number(*slowest)
            ),
            Self::SlackSpeedCeiling { fastest } => write!(
                f,
                "--max-speed excludes no level: it is relative to the reference level, and the fastest has speed {}",
                number(*fastest)
            ),
            Self::WeightsIgnored { qos } => write!(
                f,
                "the jobs' weights play no part in {qos}, which takes the worst job as it is; a summed --qos counts them"
            ),
            Self::DistantOrigin { qos, first_release } => write!(
                f,
                "{qos} counts from time 0 and the first release is at {first_release}, so changes look tiny and a share \
                 such as 101% allows a great deal; give --max-qos as a number"
            ),
            Self::NoDueDates { qos } => write!(
                f,
                "no job has a due date, so {qos} is always 0; give --due-after, --due-factor or a column named due"
            ),
        }
    }
}
