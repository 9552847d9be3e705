//! One schedule.

use immstart::report::human::{self, counted, duration, number};
use immstart::{
    Answer, Baseline, Budget, Latency, Problem, Solution, SpeedRange, Status, SwitchOffSaving,
};

use super::table::Align::{Left, Right};
use super::table::Table;
use super::{Figures, change, count_if, gap, in_full, page, time_taken, with_caveat};

pub(crate) fn solution(answer: &Answer<Solution>) -> String {
    let (solution, baseline) = (answer.result(), answer.baseline());
    let figures = Figures::new(solution.problem(), answer.tariff());
    let mut details = details(solution, figures);
    if solution.problem().fleet().power().switch_off().is_some() {
        details.fact("switching off", saved(solution, answer.switch_off_saving(), figures));
        if answer.energy_caveat().is_some() {
            details.fact("", "but that is not the cluster's saving, without --parallel");
        }
    }
    let allowed =
        if baseline.feasible { "" } else { ", though that breaks a limit or needs more machines" };
    let all =
        if solution.totals().rejected_jobs > 0 { "the rejected ones too" } else { "as recorded" };
    details.fact("baseline", format!("every job at speed 1, {all}{allowed}"));
    page([
        headline(solution),
        proof(solution, figures).render(),
        with_caveat(parts(solution, &baseline, figures), answer),
        classes(solution, figures),
        details.render(),
        time_taken(solution.solve_time()),
    ])
}

/// `trace` names the file whose jobs the solution was checked against.
pub(crate) fn verified(solution: &Solution, trace: Option<String>) -> String {
    let problem = solution.problem();
    let headline = format!(
        "Verified: the schedule for {} is feasible, its totals are right and its certificate holds.",
        human::jobs_on_machines(problem)
    );
    let mut facts = proof(solution, Figures::new(problem, None));
    facts.fact("status", solution.status().name());
    if let Some(trace) = trace {
        facts.fact("jobs", format!("those of {trace}"));
    }
    page([headline, facts.render()])
}

fn headline(solution: &Solution) -> String {
    let subject = human::jobs_on_machines(solution.problem());
    match solution.status() {
        Status::Optimal => format!("The optimal schedule for {subject}, with a checked proof."),
        _ if solution.gap().is_finite() => {
            format!(
                "A feasible schedule for {subject}, with a checked gap of {} to the best.",
                gap(solution.gap())
            )
        }
        _ => format!("A feasible schedule for {subject}, with no lower bound."),
    }
}

fn proof(solution: &Solution, figures: Figures) -> Table<2> {
    let problem = solution.problem();
    let mut facts = Table::facts();
    facts.fact("total", format!("{}  ({})", in_full(solution.total()), human::total_name(problem)));
    facts.fact(
        "lower bound",
        format!("{}  (gap {})", in_full(solution.lower_bound()), gap(solution.gap())),
    );
    if let Some((budget, usage)) = problem.objective().budget().zip(solution.budget()) {
        let (used, unit) = match budget {
            Budget::MaxQos(_) => (figures.qos(usage.used), figures.qos(1.0)),
            _ => (figures.energy(usage.used), figures.energy(1.0)),
        };
        facts.fact("budget", format!("{}; uses {used}", human::limit(problem, budget)));
        let meaning = format!("the fall in the total for {unit} more of budget");
        facts.fact("multiplier", format!("{}  ({meaning})", number(usage.multiplier)));
    }
    facts
}

fn parts(solution: &Solution, baseline: &Baseline, figures: Figures) -> String {
    let (problem, totals) = (solution.problem(), solution.totals());
    let mut table =
        Table::new([("", Left), ("schedule", Right), ("baseline", Right), ("change", Right)]);
    let (qos, energy) = (totals.qos, totals.energy);
    table.row([
        human::qos_name(problem),
        figures.qos(qos),
        figures.qos(baseline.qos),
        change(qos, baseline.qos),
    ]);
    if problem.has_rejection_fees() {
        table.row(["rejection fees", &number(totals.rejection_fees)]);
    }
    table.row([
        "energy",
        &figures.energy(energy),
        &figures.energy(baseline.energy),
        &change(energy, baseline.energy),
    ]);

    let power = problem.fleet().power();
    let split = [
        ("  running", totals.running_energy),
        ("  idle", totals.idle_energy),
        ("  off", totals.off_energy),
        ("  waking", totals.wake_energy),
    ];
    let shown =
        if power.switch_off().is_some() { 4 } else { 2 * usize::from(power.idle_power() > 0.0) };
    for (name, energy) in &split[..shown] {
        table.row([*name, &figures.energy(*energy)]);
    }
    if figures.tariff.is_some() {
        table.row(["money", &figures.money(energy), &figures.money(baseline.energy)]);
    }
    table.render()
}

fn classes(solution: &Solution, figures: Figures) -> String {
    /// More rows than this no longer fit on a screen.
    const MOST_ROWS: usize = 24;

    let mut classes = solution.classes();
    let left_out = classes.len().saturating_sub(MOST_ROWS);
    if left_out > 0 {
        classes.sort_by(|a, b| b.energy.total_cmp(&a.energy));
    }
    let mut table = Table::new([
        ("class", Left),
        ("jobs", Right),
        ("running energy", Right),
        ("p50 latency", Right),
        ("p99 latency", Right),
        ("rejected", Right),
    ]);
    for class in classes.iter().take(MOST_ROWS) {
        let latency = |seconds| {
            if class.rejected_jobs < class.jobs { duration(seconds) } else { String::new() }
        };
        table.row([
            if class.name.is_empty() { "(none)".into() } else { class.name.clone() },
            human::count(class.jobs),
            figures.energy(class.energy),
            latency(class.latency.p50),
            latency(class.latency.p99),
            count_if(solution.problem().has_rejection_fees(), class.rejected_jobs),
        ]);
    }
    let more =
        format!("\n  and {} that use less; -o and --json give them all", human::count(left_out));
    table.render() + if left_out > 0 { &more } else { "" }
}

fn details(solution: &Solution, figures: Figures) -> Table<2> {
    let (problem, totals) = (solution.problem(), solution.totals());
    let mut facts = Table::facts();
    if let Some(speeds) = SpeedRange::of(solution) {
        let Latency { mean, p50, p95, p99, max, .. } = solution.latency();
        let [mean, p50, p95, p99, max] = [mean, p50, p95, p99, max].map(duration);
        facts.fact("latency", format!("mean {mean}, p50 {p50}, p95 {p95}, p99 {p99}, max {max}"));
        facts.fact("speeds", format!("{} to {}", number(speeds.slowest), number(speeds.fastest)));
    }
    if let Some(widths) = widths(problem) {
        facts.fact("widths", widths);
    }
    if problem.has_rejection_fees() {
        facts.fact("rejected", counted(totals.rejected_jobs, "job"));
    }
    if problem.has_due_dates() {
        facts.fact("late", counted(totals.late_jobs, "job"));
    }
    if let Some(switch_off) = problem.fleet().power().switch_off() {
        let periods = human::count(
            solution.schedule().off_periods().iter().map(|period| period.machines).sum(),
        );
        facts.fact(
            "off periods",
            format!("{periods}, at {} each", figures.energy(switch_off.wake_energy)),
        );
    }
    facts
}

/// What jobs hold, unless that is one machine each.
fn widths(problem: &Problem) -> Option<String> {
    let (widest, fleet) = (problem.jobs().widest(), problem.fleet());
    let up_to =
        |unit| format!("{}{} a job", if widest > 1 { "up to " } else { "" }, counted(widest, unit));
    match fleet.slots() {
        1 => (widest > 1).then(|| up_to("machine")),
        slots if fleet.whole_machines() => {
            Some(format!("{}, rounded up to whole machines of {slots}", up_to("slot")))
        }
        slots => Some(format!("{}, on shared machines of {slots}", up_to("slot"))),
    }
}

fn saved(solution: &Solution, saving: Option<SwitchOffSaving>, figures: Figures) -> String {
    let Some(saving) = saving else {
        return "is needed: machines that stay on cannot do this".into();
    };
    if let Some(Budget::MaxEnergy(_)) = solution.problem().objective().budget() {
        return format!("lowers the total by {} against staying on", number(saving.total));
    }
    let (verb, energy) =
        if saving.energy < 0.0 { ("adds", -saving.energy) } else { ("saves", saving.energy) };
    let worth =
        figures.tariff.map_or_else(String::new, |_| format!(", worth {},", figures.money(energy)));
    format!(
        "{verb} {}{worth} against the {} of staying on, and lowers the total by {}",
        figures.energy(energy),
        figures.energy(saving.staying_on.energy),
        number(saving.total)
    )
}
