//! Policies beside the optimum.

use immstart_core::{Problem, Status};
use immstart_results::{Comparison, PolicyScore, Usage};

use super::Summary;
use super::columns::Columns;
use crate::chart::shortened;
use crate::human::{self, Units, duration, number, part_scored};
use crate::options::Options;
use crate::page::Table;

impl Summary for Comparison {
    fn answer(&self, options: &Options) -> Vec<String> {
        let (problem, who) = (self.problem(), human::jobs_on_machines(self.problem()));
        let Some((best, ratio)) = self.best().and_then(|best| Some((best, best.ratio?))) else {
            let total = human::total(problem, self.optimum().total());
            let is_none_feasible = self.policies().iter().all(|policy| policy.total.is_none());
            let rest = match self.policies() {
                [] => "",
                _ if is_none_feasible => ", and no policy is feasible",
                _ if !problem.targets().is_empty() => ", and no policy meets the targets",
                _ => "",
            };
            return vec![format!("For {who}, the best schedule costs {total}{rest}.")];
        };
        let reference = if best.optimum_status == Status::Optimal {
            "the optimum"
        } else {
            "the best schedule found"
        };
        let distance = match ratio {
            2.0.. => format!("costs {} times as much as", human::significant(ratio, 3)),
            _ if (ratio - 1.0).abs() < 1e-4 => "is within 0.01% of".into(),
            1.0.. => format!("costs {} more than", human::percent(ratio - 1.0)),
            _ => format!("costs {} less than", human::percent(1.0 - ratio)),
        };
        let verdict = format!(
            "For {who}, the best policy, “{}”, {distance} {reference}",
            shortened(&best.name, 60)
        );
        if let Some(part) = part_scored(self, best) {
            return [format!("{verdict} on {part}.")]
                .into_iter()
                .chain(on_unseen_jobs(self))
                .collect();
        }
        let energies = [
            best.energy.unwrap_or(0.0),
            self.optimum().totals().energy,
            options.baseline(problem).energy,
        ];
        let [policy, optimum, baseline] = energies.map(|energy| Units::of(problem).energy(energy));
        let energies = format!(
            "Its energy is {policy}, where the best schedule's is {optimum} and the baseline's {baseline}."
        );
        let rejected = (best.rejected_jobs > 0).then(|| {
            format!(
                "It rejects {}; that work is not done, and its energy is not saved.",
                super::turned_away(problem, best.rejected_jobs, best.rejected_share)
            )
        });
        [verdict + ".", energies].into_iter().chain(rejected).chain(on_unseen_jobs(self)).collect()
    }

    fn tables(&self, options: &Options, _: usize) -> Vec<Table> {
        let (problem, optimum, units) = (self.problem(), self.optimum(), Units::of(self.problem()));
        let name = if optimum.status() == Status::Optimal { "optimum" } else { "best found" };
        let first = PolicyScore::feasible(name, optimum, optimum.totals(), optimum.schedule());
        // Figures of part of the jobs would read as savings, so such a row has them in its remark.
        let whole = |policy: &'_ &'_ PolicyScore| {
            part_scored(self, policy).is_none() && policy.total.is_some()
        };
        let rows = self.policies().iter().enumerate();
        let rows = rows.map(|(nth, row)| {
            (part_scored(self, row).is_none().then(|| format!("/policies/{nth}")), row)
        });
        let chosen = self.policies().iter().position(|policy| Some(policy) == self.best());
        let mut columns =
            Columns::new([(None, &first)].into_iter().chain(rows), chosen.map(|nth| nth + 1));

        columns.text("policy", "name", |policy| Some(policy.name.clone()));
        columns.remarks(|policy| Some(remarks(self, policy)));
        let ratio = |ratio: f64| {
            if (1.0..10.0).contains(&ratio) { format!("{ratio:.3}") } else { number(ratio) }
        };
        columns.text("ratio", "ratio", |policy| policy.ratio.filter(|_| whole(policy)).map(ratio));
        columns.text("later half", "held_out_ratio", |policy| policy.held_out_ratio.map(ratio));
        columns.text("targets", "", |policy| {
            policy.meets_targets.map(|meets| if meets { "met" } else { "missed" }.into())
        });
        columns.text("of the saving", "", |policy| policy.share_of_saving.map(human::percent));
        columns.usage(units, |policy| {
            whole(policy).then_some(Usage::new(policy.energy?, policy.money, policy.carbon_kg))
        });
        let peak = Some(options.baseline(problem).peak_power);
        columns.peak_power(units, peak, |policy| policy.peak_power.filter(|_| whole(policy)));
        columns.latency(|policy| policy.latency.filter(|_| whole(policy)));
        columns.rejected(problem, |policy| whole(policy).then_some(policy.rejected_jobs));
        columns.text("woke a machine", "waking_jobs", |it| {
            it.waking_jobs.filter(|_| whole(it)).map(human::count)
        });
        columns.qos(problem, |policy| policy.qos.filter(|_| whole(policy)));
        if human::has_fees(problem) {
            columns.amounts("fees", "rejection_fees", human::PLAIN, |it| {
                it.rejection_fees.filter(|_| whole(it))
            });
        }
        // The ratios are the totals over the optimum's, where that is positive.
        columns.spare_if(optimum.total() > 0.0, |columns| {
            columns.total(problem, |policy| policy.total.filter(|_| whole(policy)));
        });
        if self.best_held_out().is_some() {
            columns.say("“Later half” is the ratio on the later half of the jobs alone.");
        }
        if self.policies().iter().any(|policy| policy.share_of_saving.is_some()) {
            columns.say("“Of the saving” is the share of what the optimum of the same jobs saves against the baseline.");
        }
        if self.policies().iter().any(|policy| policy.waking_jobs > Some(0)) {
            columns.say("A job that woke a machine would in practice wait for it to boot.");
        }
        vec![columns.finish()]
    }
}

/// What the best of the fitted policies that meet the targets does on the jobs that it has not seen.
fn on_unseen_jobs(comparison: &Comparison) -> Option<String> {
    let meeting = comparison.policies().iter().filter(|policy| policy.meets_targets == Some(true));
    let fitted = meeting
        .filter_map(|it| Some((it.share_of_saving?, &it.name, part_scored(comparison, it)?)));
    let (share, name, part) = fitted.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!(
        "On {part}, which it was not fitted to, “{name}” meets the targets and gets {} of the optimum's saving.",
        human::percent(share)
    ))
}

fn remarks(comparison: &Comparison, policy: &PolicyScore) -> String {
    let (problem, fitted) = (comparison.problem(), &policy.parameters);
    let part = part_scored(comparison, policy).map(|part| {
        let figures = policy.total.zip(policy.latency).map(|(total, latency)| {
            let [total, optimum] =
                [total, policy.optimum].map(|total| human::total(problem, total));
            let figures = [
                Some(format!("a total of {total} (their optimum is {optimum})")),
                Some(format!("a p99 latency of {}", duration(latency.p99))),
                (policy.rejected_jobs > 0).then(|| {
                    let share = policy.rejected_jobs as f64 / policy.scored_on.jobs as f64;
                    format!("{} of them rejected", human::percent(share))
                }),
            ];
            format!(": {}", super::listed(figures.into_iter().flatten()))
        });
        format!(
            "fitted on the start of the trace, and scored on {part}{}",
            figures.unwrap_or_default()
        )
    });
    let remarks = [
        policy.reason.as_ref().map(|reason| format!("infeasible: {reason}")),
        missed(problem, policy),
        fitted.speed.map(|speed| format!("every job at speed {}", number(speed))),
        fitted.timeout.map(|timeout| format!("off after {} of idling", duration(timeout))),
        part,
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

/// How many jobs miss each target, if those are too many for one.
fn missed(problem: &Problem, policy: &PolicyScore) -> Option<String> {
    let counts = policy.missed.iter().zip(problem.targets());
    let counts = counts.map(|(&missed, target)| format!("{} on {target}", human::count(missed)));
    (policy.meets_targets == Some(false) && policy.total.is_some())
        .then(|| format!("misses: {}", super::listed(counts)))
}

/// The speeds that `policy` was fitted to, if it has a table of them and is feasible.
pub fn speed_table(comparison: &Comparison, policy: &PolicyScore) -> Option<Table> {
    let (problem, steps) = (comparison.problem(), &policy.parameters.speed_table);
    let mut columns = Columns::new(steps.iter().enumerate().map(|step| (None, step)), None);
    columns.text(&format!("busy {}s on arrival", human::unit_name(problem)), "", |&(nth, step)| {
        let from = human::count(step.busy);
        Some(match steps.get(nth + 1).map(|next| next.busy.saturating_sub(1)) {
            Some(to) if to <= step.busy => from,
            Some(to) => format!("{from} to {}", human::count(to)),
            None => format!("{from} or more"),
        })
    });
    columns.text("speed", "", |(_, step)| Some(human::significant(step.speed, 6)));
    columns.text("level", "", |(_, step)| {
        Some(problem.pool().power().level_at(step.speed)?.level.to_string())
    });
    (!steps.is_empty() && policy.total.is_some()).then(|| columns.finish())
}
