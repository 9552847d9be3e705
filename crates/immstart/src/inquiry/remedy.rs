//! What to set when a solve fails.

use immstart_core::{
    Command, Infeasibility, Message, Obstacle, Setting, SolveError, Unboundedness, message,
};

use crate::setting;

/// The settings that do what the message of `error` advises.
pub(super) fn remedy(error: &SolveError) -> Option<Message> {
    let [max_qos, max_energy] = [setting::max_qos, setting::max_energy];
    Some(match error {
        SolveError::OutOfTime => message!("allow a longer {}", setting::time_limit),
        SolveError::Infeasible(Infeasibility::Crowded {
            least_machines, needed: Some(_), ..
        }) => message!(
            "try {}; {} if the log overlaps its own machine; or {} to let jobs be turned away",
            setting::machines.to(least_machines),
            setting::trim_to.to("N"),
            setting::reject_fee_factor.to("X")
        ),
        SolveError::Infeasible(Infeasibility::TooWide { least_machines, .. }) => message!(
            "try {}; {} if widths count cores and machines are nodes; or {} to let jobs be turned away",
            setting::machines.to(least_machines),
            setting::slots.to("K"),
            setting::reject_fee_factor.to("X")
        ),
        SolveError::Infeasible(Infeasibility::Crowded { least_machines, .. }) => message!(
            "try {}, or {} to let jobs be turned away",
            setting::machines.to(least_machines),
            setting::reject_fee.to("X")
        ),
        SolveError::Infeasible(Infeasibility::Deadline { .. }) => see(
            &[
                setting::deadline_after,
                setting::deadline_factor,
                setting::finish_by,
                setting::max_speed,
            ],
            setting::reject_fee,
        ),
        SolveError::Infeasible(Infeasibility::Budget { .. }) => message!(
            "raise {} or {}; {} shows what can be reached",
            max_qos,
            max_energy,
            Command("pareto")
        ),
        SolveError::Infeasible(Infeasibility::Targets { machines: None, .. }) => {
            message!("loosen {}, or allow a higher speed", setting::target)
        }
        SolveError::Infeasible(Infeasibility::Targets { .. }) => message!(
            "loosen {}, or add machines; {} with larger {} finds the fewest that meet the targets",
            setting::target,
            Command("fleet"),
            setting::sizes
        ),
        SolveError::Infeasible(
            Infeasibility::NoPool { .. }
            | Infeasibility::PoolsFull { .. }
            | Infeasibility::Power { .. }
            | Infeasibility::Overloaded { .. },
        ) => message!("{} lets jobs be turned away", setting::reject_fee_factor.to("X")),
        SolveError::Undecided { .. } => message!("ask for that, or add to {}", setting::machines),
        SolveError::Unbounded(Unboundedness::EverSlower { .. }) => see(
            &[
                setting::deadline_factor,
                setting::finish_by,
                setting::min_speed,
                setting::static_power,
            ],
            setting::qos,
        ),
        SolveError::Unbounded(Unboundedness::EverFaster { .. }) => {
            see(&[setting::max_speed], setting::energy_weight)
        }
        SolveError::Unsupported { obstacle: Obstacle::Budget, .. } => message!(
            "leave out {} and {}; {} drops a budget that the file holds",
            max_qos,
            max_energy,
            setting::no_budget
        ),
        SolveError::NotFinite { .. } => see(&[setting::max_speed], setting::reject_fee),
        _ => return None,
    })
}

fn see(settings: &[Setting], last: Setting) -> Message {
    message!("see {} and {}", Message::joined(settings.iter().copied(), ", "), last)
}
