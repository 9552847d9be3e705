//! What a problem's quantities are called.

use immstart_core::{Budget, Comparison, PolicyScore, Problem, Qos};

use super::{Units, counted, number, significant};

/// What the problem's QoS is called in a sentence.
pub fn qos_name(problem: &Problem) -> String {
    match problem.objective().qos() {
        Qos::None => "QoS".into(),
        kind @ (Qos::Flow | Qos::Completion) => format!("{kind} time"),
        kind => kind.name().replace('-', " "),
    }
}

/// The name of QoS together with rejection fees, which is what a budget or a front counts.
pub fn service_name(problem: &Problem) -> String {
    qos_name(problem) + if problem.has_rejection_fees() { " + fees" } else { "" }
}

/// What the problem minimises.
pub fn total_name(problem: &Problem) -> String {
    let (objective, service) = (problem.objective(), service_name(problem));
    match (objective.budget(), objective.energy_weight()) {
        (Some(Budget::MaxQos(_)), _) => "energy".into(),
        (Some(_), _) => service,
        (None, 1.0) => format!("{service} + energy"),
        (None, weight) => format!("{service} + {} × energy", number(weight)),
    }
}

/// A value of what the problem minimises.
pub fn total(problem: &Problem, value: f64) -> String {
    match problem.objective().budget() {
        Some(Budget::MaxQos(_)) => Units::of(problem).energy(value),
        Some(_) => Units::of(problem).qos(value),
        None => significant(value, 6),
    }
}

/// A budget in words: "energy at most 3 kWh", or the like.
pub fn limit(problem: &Problem, budget: Budget) -> String {
    let units = Units::of(problem);
    match budget {
        Budget::MaxQos(most) => format!("{} at most {}", service_name(problem), units.qos(most)),
        _ => format!("energy at most {}", units.energy(budget.limit())),
    }
}

/// "4 jobs on 2 machines", or the like.
pub fn jobs_on_machines(problem: &Problem) -> String {
    format!(
        "{} on {}",
        counted(problem.jobs().len(), "job"),
        counted(problem.fleet().machines(), "machine")
    )
}

/// How to apply a fitted table of speeds to the jobs of `problem`, as a clause.
pub fn table_rule(problem: &Problem) -> String {
    let fees = ", and turn it away if it would then cost more than its fee";
    let fees = if problem.has_rejection_fees() { fees } else { "" };
    let has_tables = problem.fleet().power().classes().len() > 0;
    let level = if has_tables { ", or the next level of its class" } else { "" };
    let unit = unit_name(problem);
    format!("give each job the speed for the number of {unit}s that it finds busy{level}{fees}")
}

/// What jobs hold: "slot" where they share machines, and else "machine".
pub fn unit_name(problem: &Problem) -> &'static str {
    if problem.fleet().units() > problem.fleet().machines() { "slot" } else { "machine" }
}

/// The sentence that ranks the policies on the jobs that a fitted one was scored on, if it is feasible there.
pub fn held_out_verdict(comparison: &Comparison) -> Option<String> {
    let mut feasible = comparison.policies().iter().filter(|policy| policy.total.is_some());
    let part = feasible.find_map(|policy| part_scored(comparison, policy))?;
    let best = comparison.best_held_out()?;
    let (name, ratio) = (best.name.escape_debug(), number(best.held_out_ratio?));
    Some(format!("On {part} alone, the nearest is {name}, at {ratio} times their optimum."))
}

/// "the last 90 jobs", if `policy` was not scored on them all.
pub fn part_scored(comparison: &Comparison, policy: &PolicyScore) -> Option<String> {
    let scored = policy.scored_on.jobs;
    (scored < comparison.problem().jobs().len())
        .then(|| format!("the last {}", counted(scored, "job")))
}
