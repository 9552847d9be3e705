//! The optimum for each number of machines.

use crate::human::Units;
use immstart_results::{Fewest, FleetSize, FleetSweep, SizeStatus, Usage};

use super::columns::Columns;
use super::{Summary, listed, turned_away};
use crate::chart::shortened;
use crate::human::{self, counted, duration};
use crate::options::Options;
use crate::page::Table;

/// Where machines are free, a size is enough if it costs at most this share more than the least.
pub(crate) const ENOUGH: f64 = 0.01;

/// Whether a size costs at most `share` more than the least.
pub(crate) fn is_within(sweep: &FleetSweep, share: f64) -> impl Fn(&FleetSize) -> bool + Copy {
    let least = sweep
        .sizes()
        .iter()
        .filter_map(|size| size.total_with_machines)
        .fold(f64::INFINITY, f64::min);
    move |size| size.total_with_machines.is_some_and(|cost| cost <= least + share * least.abs())
}

/// The best size, or where machines are free, the smallest that is enough; with its position.
pub(crate) fn chosen(sweep: &FleetSweep) -> Option<(usize, &FleetSize)> {
    let is_enough = is_within(sweep, ENOUGH);
    let is_chosen =
        |size: &FleetSize| sweep.best().map_or_else(|| is_enough(size), |best| best == size);
    sweep.sizes().iter().enumerate().find(|(_, size)| is_chosen(size))
}

impl Summary for FleetSweep {
    fn answer(&self, _: &Options) -> Vec<String> {
        let (problem, jobs) = (self.problem(), counted(self.problem().jobs().len(), "job"));
        let Some((nth, size)) = chosen(self) else {
            return vec![format!("None of these fleets can run the {jobs}.")];
        };
        let machines = counted(size.machines, "machine");
        let first = if size.pools.len() > 1 {
            super::mix::advice(self, size)
        } else if !problem.targets().is_empty() {
            format!(
                "For {jobs}, with hindsight a fleet of {machines} meets the targets{}.",
                one_fewer(self, size)
            )
        } else if !self.is_complete() {
            let solved = self.sizes().iter().filter(|size| size.total.is_some()).count();
            let solved = counted(solved, "size");
            format!(
                "For {jobs}, time ran out after {solved}, so the best is not known. The choice so far is {machines}."
            )
        } else if self.best().is_some() {
            format!("Of these fleets, the best for {jobs} has {machines}.")
        } else {
            let share = human::percent(ENOUGH);
            format!(
                "For {jobs}, a fleet of {machines} comes within {share} of the least total of any size here."
            )
        };
        let units = Units::of(problem);
        let used = usage(size).unwrap_or_default();
        let amounts = [
            Some(units.energy_in_words(used.energy)),
            used.money.map(|money| format!("{} in money", human::cash(money))),
            used.carbon_kg.map(|kg| format!("{} of CO₂", human::carbon(kg))),
        ];
        let (amounts, p99) =
            (listed(amounts.into_iter().flatten()), duration(size.latency.unwrap_or_default().p99));
        let figures = match size.rejected_jobs.unwrap_or(0) {
            0 => format!("It takes {amounts}, with a p99 latency of {p99}."),
            rejected if rejected == problem.jobs().len() => "It rejects every job.".into(),
            rejected => format!(
                "It rejects {}, and for the others takes {amounts}, with a p99 latency of {p99}.",
                turned_away(problem, rejected, size.rejected_share)
            ),
        };
        let online =
            self.fewest_for_a_policy().map(|it| at_top_speed("Without knowing the future", it));
        let queued = self.fewest_with_a_queue().map(|it| match self.fewest_for_a_policy() {
            Some(at_once) if at_once.machines == it.machines => {
                "Letting jobs wait in a queue saves no machine.".into()
            }
            _ => at_top_speed("If jobs may wait in a queue", it),
        });
        // Under targets the fewest machines are best, whatever more would save.
        let edge = match (self.may_need_fewer_than(size), nth + 1 == self.sizes().len()) {
            _ if size.pools.len() > 1 => super::mix::caveat(self),
            _ if !problem.targets().is_empty() => None,
            (true, true) => Some("No other fleet was tried.".into()),
            (true, false) => Some("No smaller fleet was tried.".into()),
            (false, true) => Some("No larger fleet was tried.".into()),
            (false, false) => None,
        };
        [first].into_iter().chain(edge).chain([figures]).chain(online).chain(queued).collect()
    }

    fn tables(&self, options: &Options, most_rows: usize) -> Vec<Table> {
        // Of the sizes that are too small, the largest says it all.
        let too_small = self
            .sizes()
            .iter()
            .take_while(|size| size.status == SizeStatus::Infeasible && size.pools.len() < 2)
            .count();
        let columns = Columns::of_list(
            "sizes",
            self.sizes(),
            too_small.saturating_sub(1),
            most_rows,
            chosen(self).map(|it| it.0),
        );
        vec![table(self, columns, options)]
    }
}

/// The `fewest` machines on some `terms`, and what fails on one fewer.
fn at_top_speed(terms: &str, fewest: &Fewest) -> String {
    let failure = fewest.on_one_fewer.as_ref().and_then(|verdict| verdict.reason.as_ref());
    format!(
        "{terms}, running every job at top speed meets the targets on {}{}.",
        counted(fewest.machines, "machine"),
        failure.map(|reason| format!("; on one fewer, {reason}")).unwrap_or_default()
    )
}

/// What is known of the fleet that is one machine smaller than `size`, as a clause.
fn one_fewer(sweep: &FleetSweep, size: &FleetSize) -> &'static str {
    match sweep
        .sizes()
        .iter()
        .find(|other| other.machines + 1 == size.machines)
        .map(|other| other.status)
    {
        _ if size.machines == 1 => "",
        Some(SizeStatus::Infeasible) => ", and it is proved that one fewer cannot",
        _ if !sweep.is_complete() => "; time ran out before it was known whether fewer can",
        Some(_) => "; whether one fewer can is undecided",
        None => "; one fewer was not tried",
    }
}

pub(super) fn usage(size: &FleetSize) -> Option<Usage> {
    Some(Usage::new(size.energy?, size.money, size.carbon_kg))
}

/// The table with just the `nth` size.
pub(crate) fn one_row(sweep: &FleetSweep, nth: usize, options: &Options) -> Table {
    table(
        sweep,
        Columns::new([(Some(format!("/sizes/{nth}")), &sweep.sizes()[nth])], None),
        options,
    )
}

fn table(sweep: &FleetSweep, mut columns: Columns<&FleetSize>, options: &Options) -> Table {
    let (problem, units) = (sweep.problem(), Units::of(sweep.problem()));
    let best = sweep.best().or(chosen(sweep).map(|it| it.1));
    columns.text("machines", "machines", |size| Some(human::count(size.machines)));
    for (nth, pool) in
        problem.fleet().pools().iter().enumerate().filter(|_| problem.fleet().pools().len() > 1)
    {
        columns.text(&shortened(pool.name(), 20), "", |size| Some(human::count(size.pools[nth].1)));
    }
    columns.usage(units, |size| usage(size));
    columns.peak_power(units, options.baseline.map(|it| it.peak_power), |size| size.peak_power);
    columns.latency(|size| size.latency);
    columns.rejected(problem, |size| size.rejected_jobs);
    columns.qos(problem, |size| size.qos);
    columns.spare_if(sweep.has_machine_costs(), |it| it.total(problem, |size| size.total));
    if sweep.has_machine_costs() {
        columns.totals("total with machines", "total_with_machines", problem, |size| {
            size.total_with_machines
        });
    }
    let against = match best {
        Some(best) if best.pools.len() < 2 => format!("against {}", human::count(best.machines)),
        _ => "against the best".into(),
    };
    columns.text(&against, "", |size| {
        human::percent_change(
            size.total_with_machines?,
            best.filter(|&best| best != *size)?.total_with_machines?,
        )
    });
    columns.text("proof", "", |size| {
        Some(match size.status {
            SizeStatus::Feasible => format!("gap {}", human::gap(size.gap)),
            other => other.name().into(),
        })
    });
    columns.finish()
}
