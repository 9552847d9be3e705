//! Policies beside the optimum, and which one to run.

use immstart_core::Status;
use immstart_results::{Advice, Comparison, PolicyOrigin, PolicyScore, Start, Usage};

use super::columns::Columns;
use super::{Relation, Summary};
use crate::chart::shortened;
use crate::human::{self, Units, counted, duration, number};
use crate::options::Options;
use crate::page::Table;

/// Waits range from none to hours within a column, so no unit suits its median.
const IN_SECONDS: human::Ladder = &[(0.0, (1.0, "s"))];

impl Summary for Comparison {
    fn answer(&self, _: &Options) -> Vec<String> {
        let who = human::jobs_on_machines(&self.problem);
        let (lead, policy) = match (&self.advice, self.recommended().or(best(self))) {
            (Advice::NoneServes(reason), _) => {
                return vec![
                    format!("For {who}, no policy is recommended."),
                    human::capitalised(reason) + ".",
                ];
            }
            (Advice::Run { .. }, Some(policy)) => ("the recommended policy", policy),
            (_, Some(policy)) => ("the best of your policies", policy),
            (_, None) => return vec![without_a_policy(self, &who)],
        };
        let name = shortened(&policy.name, 60);
        let first = format!("For {who}, {lead} is “{name}”: {}.", achievement(self, policy));
        let rejected = (policy.rejected_jobs > 0).then(|| {
            format!(
                "It rejects {} of the jobs, with {} of the machine-hours; that work is not done, and its energy is not saved.",
                human::percent(policy.rejected_jobs as f64 / policy.scored_on.jobs as f64),
                human::percent(policy.rejected_share.unwrap_or_default())
            )
        });
        [Some(first), against_the_optimum(policy), waits(policy), rejected]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The policies that matter most, the other policies, and the trade of timeouts.
    fn tables(&self, options: &Options, _: usize) -> Vec<Table> {
        let all =
            [Some(leading_table(self, options)), table_of_others(self), table_of_timeouts(self)];
        all.into_iter().flatten().collect()
    }
}

/// The row with the least total on all the jobs, of those that serve them.
fn best(comparison: &Comparison) -> Option<&PolicyScore> {
    ranked(comparison).into_iter().map(|(_, row)| row).find(|row| row.whole().serves())
}

/// Each row with its position: those that serve all the jobs, then those that miss a target, each from the least total.
pub(crate) fn ranked(comparison: &Comparison) -> Vec<(usize, &PolicyScore)> {
    let total = |row: &PolicyScore| row.total.unwrap_or(f64::INFINITY);
    let mut rows = Vec::from_iter(comparison.policies.iter().enumerate());
    rows.sort_by(|(_, a), (_, b)| {
        let (a, b) = (a.whole(), b.whole());
        b.serves().cmp(&a.serves()).then(total(a).total_cmp(&total(b)))
    });
    rows
}

fn without_a_policy(comparison: &Comparison, who: &str) -> String {
    let failure = if comparison.policies.iter().all(|policy| policy.total.is_none()) {
        "no policy is feasible"
    } else {
        "no policy meets the targets"
    };
    let optimum = comparison.optimum.as_ref().map(|it| {
        format!("the best schedule costs {}", human::total(&comparison.problem, it.total()))
    });
    let failure = (!comparison.policies.is_empty() || optimum.is_none()).then(|| failure.into());
    format!("For {who}, {}.", super::listed(optimum.into_iter().chain(failure)))
}

/// What `policy` does by itself, as a clause.
fn achievement(comparison: &Comparison, policy: &PolicyScore) -> String {
    let energy = policy.energy.unwrap_or_default();
    let part = policy.on_all_jobs.as_ref().map(|_| {
        format!(
            "on the last {}, which it was not fitted to, ",
            counted(policy.scored_on.jobs, "job")
        )
    });
    let baseline = if policy.rejected_jobs > 0 {
        "the baseline of the jobs that it runs"
    } else {
        "the baseline"
    };
    let relation = policy.saved_energy.and_then(|saved| Relation::of(energy, energy + saved));
    let relation = relation.map(|it| format!(", {it} {} {baseline}", it.conjunction()));
    format!(
        "{}it {}uses {}{}",
        part.unwrap_or_default(),
        if policy.meets_targets == Some(true) { "meets the targets and " } else { "" },
        Units::of(&comparison.problem).energy_in_words(energy),
        relation.unwrap_or_default()
    )
}

fn against_the_optimum(policy: &PolicyScore) -> Option<String> {
    let is_proved = policy.optimum_status == Some(Status::Optimal);
    let reference = if is_proved { "the optimum" } else { "the best schedule found" };
    if let Some(share) = policy.share_of_saving {
        return Some(format!("That is {} of what {reference} saves.", human::percent(share)));
    }
    let distance = match policy.ratio? {
        ratio @ 2.0.. => format!("costs {} times as much as", human::significant(ratio, 3)),
        ratio if (ratio - 1.0).abs() < 1e-4 => "is within 0.01% of".into(),
        ratio @ 1.0.. => format!("costs {} more than", human::percent(ratio - 1.0)),
        ratio => format!("costs {} less than", human::percent(1.0 - ratio)),
    };
    Some(format!("In total it {distance} {reference}."))
}

fn waits(policy: &PolicyScore) -> Option<String> {
    let waiting = policy.waiting.filter(|waiting| waiting.jobs > 0)?;
    Some(format!(
        "It makes {} wait, for up to {}, and its p99 latency is {}.",
        counted(waiting.jobs, "job"),
        duration(waiting.max),
        duration(policy.latency?.p99)
    ))
}

/// Whether a row stands in the first table: the recommended one, today's, and those that the user added.
fn leads(comparison: &Comparison, policy: &PolicyScore) -> bool {
    comparison.recommended() == Some(policy) || policy.origin != PolicyOrigin::Shipped
}

/// The rows that `belong`, as they rank, with the pointers to their figures on all the jobs.
fn rows<'a>(
    comparison: &'a Comparison,
    belong: impl Fn(&PolicyScore) -> bool,
) -> Vec<(Option<String>, &'a PolicyScore)> {
    let pointed = |(nth, row): (usize, &'a PolicyScore)| {
        let inner = if row.on_all_jobs.is_some() { "/on_all_jobs" } else { "" };
        (Some(format!("/policies/{nth}{inner}")), row)
    };
    ranked(comparison).into_iter().filter(|(_, row)| belong(row)).map(pointed).collect()
}

/// The columns that every table of policies starts with.
fn add_standing(columns: &mut Columns<&PolicyScore>, comparison: &Comparison) {
    let ratio = |ratio: f64| {
        if (0.1..10.0).contains(&ratio) { format!("{ratio:.3}") } else { number(ratio) }
    };
    columns.text("policy", "name", |policy| Some(policy.name.clone()));
    columns.remarks(|policy| Some(remarks(comparison, policy)));
    columns.text("ratio", "ratio", |policy| policy.whole().ratio.map(ratio));
    columns.text("later half", "", |policy| policy.held_out_ratio.map(ratio));
    columns.text("targets", "", |policy| met(policy.whole()));
    columns.text("of the saving", "", |policy| policy.whole().share_of_saving.map(human::percent));
}

fn met(policy: &PolicyScore) -> Option<String> {
    policy.meets_targets.map(|meets| if meets { "met" } else { "missed" }.into())
}

fn add_waits(columns: &mut Columns<&PolicyScore>) {
    columns
        .text("jobs that wait", "waiting/jobs", |it| Some(human::count(it.whole().waiting?.jobs)));
    columns.amounts("mean wait", "waiting/mean", IN_SECONDS, |it| Some(it.whole().waiting?.mean));
}

pub(crate) fn leading_table(comparison: &Comparison, options: &Options) -> Table {
    let (problem, units) = (&comparison.problem, Units::of(&comparison.problem));
    let optimum = comparison.optimum.as_ref().map(|optimum| {
        let name = if optimum.status() == Status::Optimal { "optimum" } else { "best found" };
        PolicyScore::feasible(name, optimum, optimum.totals(), optimum.schedule())
    });
    let mut rows = rows(comparison, |policy| leads(comparison, policy));
    rows.splice(0..0, optimum.iter().map(|row| (None, row)));
    let chosen = rows.iter().position(|row| Some(row.1) == comparison.recommended());
    let mut columns = Columns::new(rows, chosen);

    add_standing(&mut columns, comparison);
    columns.usage(units, |it| {
        let whole = it.whole();
        Some(Usage::new(whole.energy?, whole.money, whole.carbon_kg))
    });
    columns
        .peak_power(units, Some(options.baseline(problem).peak_power), |it| it.whole().peak_power);
    columns.latency(|it| it.whole().latency);
    if comparison.start != Start::AtOnce {
        add_waits(&mut columns);
    }
    columns.rejected(problem, |it| it.whole().total.map(|_| it.whole().rejected_jobs));
    columns.qos(problem, |it| it.whole().qos);
    if human::has_fees(problem) {
        columns.amounts("fees", "rejection_fees", human::PLAIN, |it| it.whole().rejection_fees);
    }
    // The ratios are the totals over the optimum's, where that is positive.
    columns.spare_if(optimum.as_ref().is_some_and(|it| it.total > Some(0.0)), |columns| {
        columns.total(problem, |policy| policy.whole().total);
    });
    let any = |has: fn(&PolicyScore) -> bool| comparison.policies.iter().any(has);
    if any(|policy| policy.held_out_ratio.is_some()) {
        columns
            .say("“Later half” is the ratio on the later half of the jobs alone, which decides.");
    }
    if any(|policy| policy.share_of_saving.is_some()) {
        columns.say("“Of the saving” is the share of what the optimum saves against the baseline.");
    }
    match (comparison.start, &optimum) {
        (Start::AtOnce, _) => {}
        (_, Some(_)) => {
            columns.say("No job waits in the optimum, so it is a reference and no bound.")
        }
        (_, None) => {
            columns.say("There is no optimum to compare with, in which no job would wait.")
        }
    }
    if problem.has_levels()
        && !problem.pool().has_one_clock()
        && optimum.is_some()
        && any(|it| it.parameters.speed_by_age.len() > 1)
    {
        columns.say("The optimum keeps each job at one level, so “pace” can beat it, unless levels are mixed.");
    }
    columns.finish()
}

pub(crate) fn table_of_others(comparison: &Comparison) -> Option<Table> {
    let rows = Some(rows(comparison, |policy| !leads(comparison, policy)))
        .filter(|rows| !rows.is_empty())?;
    let (problem, mut columns) = (&comparison.problem, Columns::new(rows, None));
    add_standing(&mut columns, comparison);
    columns.amounts("energy", "energy", Units::of(problem).energy_ladder(), |it| it.whole().energy);
    if comparison.start != Start::AtOnce {
        add_waits(&mut columns);
    }
    columns.rejected(problem, |it| it.whole().total.map(|_| it.whole().rejected_jobs));
    columns.total(problem, |policy| policy.whole().total);
    Some(columns.finish())
}

/// "10 min", or "never".
pub(crate) fn timeout_of(policy: &PolicyScore) -> String {
    policy.parameters.timeout.map_or("never".into(), duration)
}

pub(crate) fn table_of_timeouts(comparison: &Comparison) -> Option<Table> {
    let speed = comparison.timeouts.first()?.parameters.speed?;
    let rows = comparison
        .timeouts
        .iter()
        .enumerate()
        .map(|(nth, row)| (Some(format!("/timeouts/{nth}")), row));
    let mut columns = Columns::new(rows, None);
    columns.text("off after", "", |row| Some(timeout_of(row)));
    columns.remarks(|row| row.reason.as_ref().map(|reason| format!("infeasible: {reason}")));
    let ladder = Units::of(&comparison.problem).energy_ladder();
    columns.amounts("energy saved", "saved_energy", ladder, |row| row.saved_energy);
    columns.text("boots", "boots", |row| row.boots.map(human::count));
    if comparison.start == Start::AtOnce {
        columns.text("jobs that woke one", "waking_jobs", |row| row.waking_jobs.map(human::count));
    } else {
        add_waits(&mut columns);
        columns.amounts("p99 wait", "waiting/p99", IN_SECONDS, |row| Some(row.waiting?.p99));
        columns.amounts("longest wait", "waiting/max", IN_SECONDS, |row| Some(row.waiting?.max));
    }
    columns.text("targets", "", |row| met(row));
    let boot = duration(comparison.start.boot_time());
    let (share, most) = match comparison.problem.fleet().pools() {
        [_] => ("", ""),
        _ => (" of its pool's reference level", "at most "),
    };
    columns.say(format!(
        "Every job runs at speed {}{share} here, and a boot takes {most}{boot}.",
        number(speed)
    ));
    Some(columns.finish())
}

fn remarks(comparison: &Comparison, policy: &PolicyScore) -> String {
    let (whole, fitted) = (policy.whole(), &policy.parameters);
    let halves = [("earlier", &policy.earlier_half), ("later", &policy.later_half)];
    let failed_half = halves.into_iter().filter(|_| whole.serves()).find_map(|(name, half)| {
        Some(format!("on the {name} half alone {}", half.as_ref()?.reason.as_ref()?))
    });
    let counts = whole.missed.iter().zip(comparison.problem.targets());
    let counts = counts.map(|(&missed, target)| format!("{} on {target}", human::count(missed)));
    let remarks = [
        whole.reason.as_ref().map(|reason| format!("infeasible: {reason}")),
        (whole.total.is_some() && !whole.serves())
            .then(|| format!("misses: {}", super::listed(counts))),
        failed_half,
        policy.on_all_jobs.as_ref().map(|_| "fitted to the earlier half".into()),
        fitted.speed.map(|speed| format!("every job at speed {}", number(speed))),
        fitted.timeout.map(|timeout| format!("off after {}", duration(timeout))),
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join("; ")
}
