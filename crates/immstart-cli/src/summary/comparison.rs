//! Policies beside the optimum.

use immstart::report::human::{self, duration, number, part_scored, significant};
use immstart::{Answer, Comparison, PolicyScore, Status};

use super::table::Align::{Left, Right};
use super::table::Table;
use super::{Figures, count_if, gap, page, with_caveat};

pub(crate) fn comparison(answer: &Answer<Comparison>) -> String {
    let comparison = answer.result();
    let figures = Figures::new(comparison.problem(), answer.tariff());
    let subject = human::jobs_on_machines(comparison.problem());
    let headline = match comparison.best().and_then(|best| Some((best, best.ratio?))) {
        Some((best, ratio)) => format!(
            "For {subject}, the nearest policy is {}, at {} times the {}{}.",
            best.name.escape_debug(),
            number(ratio),
            if comparison.optimum().status() == Status::Optimal {
                "proved optimum"
            } else {
                "best schedule found"
            },
            part_scored(comparison, best).map(|part| format!(" of {part}")).unwrap_or_default()
        ),
        None => format!("For {subject}, no policy has a ratio to the optimum."),
    };
    let lines = [Some(headline), human::held_out_verdict(comparison)];
    let headline = lines.into_iter().flatten().collect::<Vec<_>>().join("\n");
    let sections =
        [headline, with_caveat(scores(comparison, figures), answer), remarks(comparison)];
    page(
        sections
            .into_iter()
            .chain(comparison.policies().iter().map(|score| speed_table(comparison, score))),
    )
}

fn scores(comparison: &Comparison, figures: Figures) -> String {
    let (problem, optimum) = (comparison.problem(), comparison.optimum());
    let mut table = Table::new([
        ("", Left),
        ("total", Right),
        ("ratio", Right),
        ("later half", Right),
        (&*human::qos_name(problem), Right),
        ("energy", Right),
        ("money", Right),
        ("p99 latency", Right),
        ("rejected", Right),
    ]);
    let name = if optimum.status() == Status::Optimal { "optimum" } else { "best found" };
    let best = PolicyScore::feasible(name, optimum, optimum.totals(), optimum.latency());
    let ratio = |ratio: f64| if ratio < 1e3 { format!("{ratio:.3}") } else { number(ratio) };
    for score in [&best].into_iter().chain(comparison.policies()) {
        let is_partial = part_scored(comparison, score).is_some();
        let cells = [
            Some(format!("{}{}", score.name, if is_partial { " *" } else { "" })),
            Some(
                score
                    .total
                    .map_or(score.status.name().into(), |total| human::total(problem, total)),
            ),
            score.ratio.filter(|_| !is_partial).map(ratio),
            score.held_out_ratio.map(ratio),
            score.qos.map(|qos| figures.qos(qos)),
            score.energy.map(|energy| figures.energy(energy)),
            score.energy.map(|energy| figures.money(energy)),
            score.latency.map(|latency| duration(latency.p99)),
            score.total.map(|_| count_if(problem.has_rejection_fees(), score.rejected_jobs)),
        ];
        table.row(cells.map(Option::unwrap_or_default));
    }
    table.render()
}

fn remarks(comparison: &Comparison) -> String {
    let (problem, optimum) = (comparison.problem(), comparison.optimum());
    let mut facts = Table::facts();
    facts.fact("total", human::total_name(problem));
    if comparison.best_held_out().is_some() {
        facts.fact("later half", "the ratio on the later half of the jobs alone");
    }
    if optimum.status() != Status::Optimal {
        let bound = human::total(problem, optimum.lower_bound());
        facts.fact("lower bound", format!("{bound} (gap {})", gap(optimum.gap())));
    }
    for score in comparison.policies() {
        let part = part_scored(comparison, score).map(|part| {
            let optimum = human::total(problem, score.optimum);
            format!("* fitted on the start of the trace, and scored on {part}, whose optimum is {optimum}")
        });
        let speed =
            score.parameters.speed.map(|speed| format!("every job at speed {}", number(speed)));
        let timeout = score
            .parameters
            .timeout
            .map(|timeout| format!("off after {} of idling", duration(timeout)));
        let remarks = [score.reason.clone(), speed, timeout, part].into_iter().flatten();
        for (nth, remark) in remarks.enumerate() {
            facts.fact(if nth == 0 { &score.name } else { "" }, remark);
        }
    }
    facts.render()
}

fn speed_table(comparison: &Comparison, score: &PolicyScore) -> String {
    let steps = &score.parameters.speed_table;
    if steps.is_empty() || score.total.is_none() {
        return String::new();
    }
    let busy = format!("busy {}s", human::unit_name(comparison.problem()));
    let mut table = Table::new([(&*busy, Right), ("speed", Right), ("level", Right)]);
    let power = comparison.problem().fleet().power();
    for step in steps {
        let level = power.level_at(step.speed).map(|level| level.level.to_string());
        table.row([
            format!("from {}", step.busy),
            significant(step.speed, 6),
            level.unwrap_or_default(),
        ]);
    }
    format!(
        "To deploy {}, {}:\n{}",
        score.name,
        human::table_rule(comparison.problem()),
        table.render()
    )
}
