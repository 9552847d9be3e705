//! What to keep, retire and buy, among several pools.

use immstart_results::{FleetSize, FleetSweep, SizeStatus};

use super::fleet::usage;
use super::listed;
use super::solution::amounts;
use crate::chart::shortened;
use crate::human::{self, Units, counted};

/// "40 of old and 48 of new".
pub(crate) fn in_words(mix: &FleetSize) -> String {
    listed(
        mix.pools.iter().map(|(name, machines)| {
            format!("{} of {}", human::count(*machines), shortened(name, 40))
        }),
    )
}

/// The changes that lead from the site as it is to the `best` mix, and what they are worth.
pub(super) fn advice(sweep: &FleetSweep, best: &FleetSize) -> String {
    let problem = sweep.problem();
    let changes =
        problem.fleet().pools().iter().zip(&best.pools).filter_map(|(pool, &(_, wanted))| {
            let (name, has) = (shortened(pool.name(), 40), pool.machines());
            let all = format!(
                "{} {name} {}",
                human::count(has),
                if has == 1 { "machine" } else { "machines" }
            );
            Some(match wanted {
                _ if wanted == has => return None,
                0 => format!("retire the {all}"),
                _ if wanted < has => format!("keep {} of the {all}", human::count(wanted)),
                _ => format!("add {} to the {all}", human::count(wanted - has)),
            })
        });
    let (changes, jobs) = (listed(changes), counted(problem.jobs().len(), "job"));
    let opening = match (sweep.is_complete(), problem.targets().is_empty()) {
        (false, _) => format!(
            "For {jobs}, time ran out before the best mix was known; so far the choice is to"
        ),
        (true, true) => format!("For {jobs},"),
        (true, false) => format!("To meet the targets for {jobs} with hindsight,"),
    };
    if changes.is_empty() {
        return format!("{opening} keep the site as it is, with {}.", in_words(best));
    }
    let worth = match sweep.as_given().map(|given| (given, usage(given).zip(usage(best)))) {
        // Work that is not done is not saved.
        Some((given, Some(_))) if best.rejected_share > given.rejected_share => {
            ", which turns more work away".into()
        }
        Some((_, Some((given, best)))) => {
            let [saved, added] =
                [1.0, -1.0].map(|sign| amounts(given - best, sign, Units::of(problem)));
            let verbs = saved
                .map(|it| format!("saves {it}"))
                .into_iter()
                .chain(added.map(|it| format!("adds {it}")));
            Some(listed(verbs)).filter(|it| !it.is_empty()).map_or(String::new(), |it| {
                format!(", which {it} against the best schedule on the site as it is")
            })
        }
        Some((_, None)) => "; no schedule was found for the site as it is".into(),
        None => String::new(),
    };
    format!("{opening} {changes}{worth}.")
}

/// What was not solved, or not decided.
pub(super) fn caveat(sweep: &FleetSweep) -> Option<String> {
    let undecided =
        sweep.sizes().iter().filter(|size| size.status == SizeStatus::Undecided).count();
    let clauses = [
        (sweep.ruled_out() > 0)
            .then(|| format!("{} ruled out unsolved", human::count(sweep.ruled_out()))),
        (undecided > 0).then(|| {
            format!(
                "{} given up with neither a schedule nor a proof of none",
                human::count(undecided)
            )
        }),
    ];
    let clauses = listed(clauses.into_iter().flatten());
    (!clauses.is_empty()).then(|| format!("Of the other mixes: {clauses}."))
}
