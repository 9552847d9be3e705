//! Each result: the answer and tables that its report has too, and then what is proved.

use immstart::report::human::{self, counted, duration, number};
use immstart::report::{Report, shared};
use immstart::{
    Answer, Budget, Calibration, Comparison, FleetSweep, Front, Sharing, Solution, Status,
};

use super::table::{Facts, lay_out};
use super::{in_full, page};
use crate::console::printable;

/// More rows than this no longer fit on a screen.
const MOST_ROWS: usize = 50;

/// The answer and its tables. `chosen` marks the row that the answer is about.
fn opening<'a, T>(answer: &'a Answer<T>, chosen: &str) -> Vec<String>
where
    Report<'a>: From<&'a T>,
{
    let report = answer.report();
    let tables = report.tables(MOST_ROWS).into_iter().map(|table| lay_out(&table, chosen));
    [report.answer().iter().map(|sentence| printable(sentence)).collect::<Vec<_>>().join("\n")]
        .into_iter()
        .chain(tables)
        .collect()
}

pub(crate) fn calibration(answer: &Answer<Calibration>) -> String {
    page(opening(answer, ""))
}

fn time_taken(time: std::time::Duration) -> String {
    format!("Solved in {}.", duration(time.as_secs_f64()))
}

pub(crate) fn solution(answer: &Answer<Solution>) -> String {
    let (solution, problem) = (answer.result(), answer.result().problem());
    let verdict = match solution.status() {
        Status::Optimal => "The schedule is optimal, with a checked proof.".into(),
        _ if solution.gap().is_finite() => {
            format!(
                "The schedule is feasible, with a checked gap of {} to the best.",
                human::gap(Some(solution.gap()))
            )
        }
        _ => "The schedule is feasible, with no lower bound.".into(),
    };
    let mut facts = proof(solution);
    let assessment = answer.assessment();
    if let Some(speeds) = assessment.speeds {
        let latency = assessment.figures.latency;
        let [p50, p95, max] = [latency.p50, latency.p95, latency.max].map(duration);
        facts.add("latency", format!("p50 {p50}, p95 {p95}, max {max}"));
        facts.add("speeds", format!("{} to {}", number(speeds.slowest), number(speeds.fastest)));
    }
    if let Some(note) = answer.notes().iter().find(|note| note.kind() == "energy-measured") {
        facts.add("measured", note.to_string());
    }
    if let Some(widths) = widths(solution) {
        facts.add("widths", widths);
    }
    if problem.fleet().switches_off() {
        let (periods, waking) = (assessment.off_periods, solution.totals().wake_energy);
        let each = human::Units::of(problem).energy(waking / periods.max(1) as f64);
        facts.add(
            "off periods",
            if periods == 0 {
                "0".into()
            } else {
                format!("{}, at {each} each", human::count(periods))
            },
        );
        let staying_on = match answer.switch_off_saving() {
            Some(saving) => format!("a total of {}", in_full(saving.staying_on.total)),
            None => "no schedule was found that does without switching off".into(),
        };
        facts.add("staying on", staying_on);
    }
    let closing = [format!("{verdict}\n{}", facts.render()), time_taken(solution.solve_time())];
    page(opening(answer, "").into_iter().chain(closing))
}

/// `trace` names the file whose jobs the solution was checked against.
pub(crate) fn verified(solution: &Solution, trace: Option<String>) -> String {
    let headline = format!(
        "Verified: the schedule for {} is feasible, its totals are right and its certificate holds.",
        human::jobs_on_machines(solution.problem())
    );
    let mut facts = proof(solution);
    for it in solution.targets() {
        facts.add(
            "target",
            format!("{} is met: {} of the {} allowed miss it", it.target, it.missed, it.allowed),
        );
    }
    facts.add("status", solution.status().name());
    if let Some(trace) = trace {
        facts.add("jobs", format!("those of {trace}"));
    }
    page([headline, facts.render()])
}

fn proof(solution: &Solution) -> Facts {
    let (problem, units) = (solution.problem(), human::Units::of(solution.problem()));
    let mut facts = Facts::default();
    facts.add(
        "total",
        format!("{}  ({})", in_full(solution.total()), human::total_name_with_unit(problem)),
    );
    facts.add(
        "lower bound",
        format!("{}  (gap {})", in_full(solution.lower_bound()), human::gap(Some(solution.gap()))),
    );
    if let Some((budget, usage)) = problem.objective().budget().zip(solution.budget()) {
        let [used, unit] = [usage.used, 1.0].map(|amount| match budget {
            Budget::MaxQos(_) => units.qos(amount),
            Budget::MaxEnergy(_) => units.counted(amount),
        });
        facts.add("budget", format!("{}; uses {used}", human::limit(problem, budget)));
        let meaning = format!("the fall in the total for {unit} more of budget");
        facts.add("multiplier", format!("{}  ({meaning})", number(usage.multiplier)));
    }
    facts
}

/// What jobs hold, unless that is one machine each.
fn widths(solution: &Solution) -> Option<String> {
    let (widest, pool) = (solution.problem().jobs().widest(), solution.problem().pool());
    let up_to =
        |unit| format!("{}{} a job", if widest > 1 { "up to " } else { "" }, counted(widest, unit));
    match pool.slots() {
        _ if solution.problem().fleet().pools().len() > 1 => {
            (widest > 1).then(|| format!("up to {widest}"))
        }
        1 => (widest > 1).then(|| up_to("machine")),
        slots if pool.sharing() == Sharing::WholeMachines => {
            Some(format!("{}, rounded up to whole machines of {slots}", up_to("slot")))
        }
        slots if pool.has_one_clock() => {
            Some(format!("{}, on machines of {slots} with one clock", up_to("slot")))
        }
        slots => Some(format!("{}, on shared machines of {slots}", up_to("slot"))),
    }
}

pub(crate) fn front(answer: &Answer<Front>) -> String {
    let (front, mut facts) = (answer.result(), Facts::default());
    if let Some(budget) = answer.budget() {
        facts.add(
            "budget",
            format!("{}: {}", human::limit(front.problem(), budget), shared::within(front, budget)),
        );
    }
    let proof = match front.error() {
        _ if front.is_exact() => {
            format!("the front is exact: {} in closed form", counted(front.pieces().len(), "piece"))
        }
        Some(error) => format!(
            "no schedule beats the lines between the points by more than {}",
            human::error(error)
        ),
        None => "nothing is proved of what lies between the points".into(),
    };
    facts.add("proof", proof);
    page(
        opening(answer, "knee").into_iter().chain([facts.render(), time_taken(front.solve_time())]),
    )
}

pub(crate) fn fleet(answer: &Answer<FleetSweep>) -> String {
    let (sweep, mut facts) = (answer.result(), Facts::default());
    facts.add("total", human::total_name_with_unit(sweep.problem()));
    match sweep.best().and_then(|best| best.total_with_machines) {
        Some(total) if sweep.has_machine_costs() => {
            facts.add("best", format!("{} with the machines' cost", in_full(total)))
        }
        Some(total) => facts.add("best", in_full(total)),
        None => facts.add(
            "best",
            "machines are free here; to pick a size, give --machine-cost or --idle-power",
        ),
    }
    let chosen = if sweep.best().is_some() { "best" } else { "enough" };
    page(
        opening(answer, chosen).into_iter().chain([facts.render(), time_taken(sweep.solve_time())]),
    )
}

pub(crate) fn comparison(answer: &Answer<Comparison>) -> String {
    let (comparison, mut facts) = (answer.result(), Facts::default());
    let problem = &comparison.problem;
    if let Some(optimum) = &comparison.optimum {
        let total = in_full(optimum.total());
        facts.add("best total", format!("{total}  ({})", human::total_name_with_unit(problem)));
        if optimum.status() != Status::Optimal {
            let bound = human::total(problem, optimum.lower_bound());
            facts.add("lower bound", format!("{bound} (gap {})", human::gap(Some(optimum.gap()))));
        }
    }
    let deploy = comparison.recommended().zip(comparison.deploy()).map(|(policy, text)| {
        let lines = text.lines().map(|line| format!("\n  {}", printable(line)));
        format!("To deploy {}:{}", policy.name, String::from_iter(lines))
    });
    let mut sections = opening(answer, "recommended");
    sections.splice(2..2, deploy);
    page(sections.into_iter().chain(comparison.optimum.as_ref().map(|_| facts.render())))
}
