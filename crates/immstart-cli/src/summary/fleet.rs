//! The optimum for each number of machines.

use immstart::report::human::{self, counted, duration};
use immstart::{Answer, FleetSize, FleetSweep, SizeStatus};

use super::table::Align::{Left, Right};
use super::table::Table;
use super::{Figures, count_if, gap, in_full, page, time_taken, with_caveat};

/// More rows than this no longer fit on a screen.
const MOST_ROWS: usize = 64;

pub(crate) fn fleet(answer: &Answer<FleetSweep>) -> String {
    let (sweep, problem) = (answer.result(), answer.result().problem());
    let figures = Figures::new(problem, answer.tariff());
    let (infeasible, feasible): (Vec<&FleetSize>, Vec<_>) =
        sweep.sizes().iter().partition(|size| size.status == SizeStatus::Infeasible);
    let every = feasible.len().div_ceil(MOST_ROWS).max(1);

    let mut facts = Table::facts();
    facts.fact("total", human::total_name(problem));
    match infeasible[..] {
        [] => {}
        [only] => facts.fact("infeasible", counted(only.machines, "machine")),
        [first, .., last] => facts.fact(
            "infeasible",
            format!("{} to {}", first.machines, counted(last.machines, "machine")),
        ),
    }
    if every > 1 {
        facts.fact("shown", format!("one size in {every}; -o and --json give them all"));
    }
    let is_proved = feasible.iter().all(|size| size.status == SizeStatus::Optimal);
    facts.fact(
        "proof",
        if is_proved {
            "each total is optimal, with a checked proof"
        } else {
            "a total with no gap beside it is optimal"
        },
    );
    page([
        headline(sweep),
        with_caveat(table(sweep, &feasible, every, figures), answer),
        facts.render(),
        time_taken(sweep.solve_time()),
    ])
}

fn headline(sweep: &FleetSweep) -> String {
    let (jobs, sizes) =
        (counted(sweep.problem().jobs().len(), "job"), counted(sweep.sizes().len(), "size"));
    match sweep.best().and_then(|best| Some((best.machines, best.total_with_machines?))) {
        Some((machines, total)) => format!(
            "The best of {sizes} for {jobs} is {}, at a total of {}{}.",
            counted(machines, "machine"),
            in_full(total),
            if sweep.best().is_some_and(|best| best.total == Some(total)) {
                ""
            } else {
                " with their cost"
            }
        ),
        None => format!(
            "{jobs} on fleets of {sizes}. To pick one, give --machine-cost or --idle-power."
        ),
    }
}

fn table(sweep: &FleetSweep, sizes: &[&FleetSize], every: usize, figures: Figures) -> String {
    let problem = sweep.problem();
    let mut table = Table::new([
        ("machines", Right),
        ("total", Right),
        ("with machines", Right),
        (&*human::qos_name(problem), Right),
        ("energy", Right),
        ("money", Right),
        ("p99 latency", Right),
        ("rejected", Right),
        ("gap", Right),
        ("", Left),
    ]);
    let have_a_cost = sweep.has_machine_costs();
    let total = |total| human::total(problem, total);
    for (nth, &size) in sizes.iter().enumerate() {
        let is_best = sweep.best() == Some(size);
        if nth % every == 0 || nth + 1 == sizes.len() || is_best {
            let cells = [
                Some(human::count(size.machines)),
                size.total.map(total),
                size.total_with_machines.filter(|_| have_a_cost).map(total),
                size.qos.map(|qos| figures.qos(qos)),
                size.energy.map(|energy| figures.energy(energy)),
                size.energy.map(|energy| figures.money(energy)),
                size.latency.map(|latency| duration(latency.p99)),
                size.rejected_jobs.map(|rejected| count_if(problem.has_rejection_fees(), rejected)),
                (size.status != SizeStatus::Optimal).then(|| gap(size.gap.unwrap_or(f64::NAN))),
                is_best.then(|| "best".into()),
            ];
            table.row(cells.map(Option::unwrap_or_default));
        }
    }
    table.render()
}
