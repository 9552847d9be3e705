//! The trade-off between QoS and energy.

use immstart::report::human::{self, counted, duration, number, percent};
use immstart::{Answer, Baseline, Budget, Front, Status};

use super::table::Align::{Left, Right};
use super::table::Table;
use super::{Figures, change, count_if, gap, page, time_taken, with_caveat};

/// More rows than this no longer fit on a screen.
const MOST_ROWS: usize = 50;

pub(crate) fn front(answer: &Answer<Front>) -> String {
    let (front, problem) = (answer.result(), answer.result().problem());
    let figures = Figures::new(problem, answer.tariff());
    let (baseline, points) = (Baseline::of(problem), front.points());
    let every = points.len().div_ceil(MOST_ROWS).max(1);
    let mut facts = Table::facts();
    if every > 1 {
        facts.fact("shown", format!("one point in {every}; -o and --json give them all"));
    }
    let recorded =
        format!("{} and energy {}", figures.qos(baseline.qos), figures.energy(baseline.energy));
    facts
        .fact("baseline", format!("every job at speed 1: {} {recorded}", human::qos_name(problem)));
    if let Some(budget) = answer.budget() {
        let reached = match budget {
            Budget::MaxQos(most) => {
                front.energy_at(most).map(|energy| format!("energy {}", figures.energy(energy)))
            }
            _ => front
                .qos_at(budget.limit())
                .map(|qos| format!("{} {}", human::service_name(problem), figures.qos(qos))),
        };
        let about = if front.is_exact() { "" } else { ", going by the points around it" };
        let reached = reached
            .map_or("lies beyond these points".into(), |reached| format!("gives {reached}{about}"));
        facts.fact("budget", format!("{} {reached}", human::limit(problem, budget)));
    }
    page([
        headline(front),
        with_caveat(table(front, every, &baseline, figures), answer),
        facts.render(),
        time_taken(front.solve_time()),
    ])
}

fn headline(front: &Front) -> String {
    let subject = human::jobs_on_machines(front.problem());
    let points = counted(front.points().len(), "point");
    match front.error() {
        _ if front.is_exact() => {
            format!(
                "The exact front for {subject}: {} in closed form, and {points} on it.",
                counted(front.pieces().len(), "piece")
            )
        }
        Some(error) => format!(
            "The front for {subject}, at {points}. No schedule beats the lines between them by more than {}.",
            percent(error)
        ),
        None => format!(
            "The front for {subject}, at {points}. Nothing is proved of what lies between them."
        ),
    }
}

fn table(front: &Front, every: usize, baseline: &Baseline, figures: Figures) -> String {
    let (problem, knee) = (front.problem(), front.knee());
    let mut table = Table::new([
        (&*human::service_name(problem), Right),
        ("change", Right),
        ("energy", Right),
        ("change", Right),
        ("money", Right),
        ("p99 latency", Right),
        ("rejected", Right),
        ("energy weight", Right),
        ("gap", Right),
        ("", Left),
    ]);
    for (nth, point) in front.points().iter().enumerate() {
        let is_knee = knee == Some(point);
        if nth % every == 0 || nth + 1 == front.points().len() || is_knee {
            table.row([
                figures.qos(point.qos),
                change(point.qos, baseline.qos),
                figures.energy(point.energy),
                change(point.energy, baseline.energy),
                figures.money(point.energy),
                duration(point.latency.p99),
                count_if(problem.has_rejection_fees(), point.rejected_jobs),
                point.energy_weight.map(number).unwrap_or_default(),
                if point.status == Status::Optimal {
                    String::new()
                } else {
                    gap(point.gap.unwrap_or(f64::NAN))
                },
                if is_knee { "knee" } else { "" }.into(),
            ]);
        }
    }
    table.render()
}
