//! The trade-off between QoS and energy.

use immstart_core::{Budget, Status};
use immstart_results::{Front, FrontPoint, Usage};

use super::columns::Columns;
use super::{Relation, Summary, listed};
use crate::human::{self, Units};
use crate::options::Options;
use crate::page::Table;

/// With a greater error, the points say little of what lies between them.
const COARSE: f64 = 0.05;

impl Summary for Front {
    fn answer(&self, options: &Options) -> Vec<String> {
        let (problem, units) = (self.problem(), Units::of(self.problem()));
        let (who, service) = (human::jobs_on_machines(problem), human::service_name(problem));
        if let Some(costs) = costs_of_saving(self, options) {
            let shares = self.points().iter().filter_map(|point| point.rejected_share);
            let rejected =
                Some(shares.fold(0.0, f64::max)).filter(|&most| most > 0.0).map(|most| {
                    format!(
                        "; that counts work turned away, which is up to {} of the machine-hours",
                        human::percent(most)
                    )
                });
            let rejected = rejected.unwrap_or_default();
            return vec![format!("For {who}, against the baseline, {costs}{rejected}.")];
        }
        let place = |point: &FrontPoint| describe(self, (point.qos, point.traded_energy()));
        let shape = match (self.points(), self.knee()) {
            ([], _) => format!("No point of the front is known for {who}."),
            ([first, others @ ..], _) if !self.is_complete() => {
                let last = others.last().map(|last| format!(", up to {}", place(last)));
                let (known, first) =
                    (human::counted(others.len() + 1, "known point"), place(first));
                let last = last.unwrap_or_default();
                return vec![format!(
                    "For {who}, time ran out with {known} of the front: {first}{last}."
                )];
            }
            ([only], _) => format!("For {who}, the front has one point: {}.", place(only)),
            (_, Some(knee)) => format!("For {who}, the trade-off bends at {}.", place(knee)),
            ([first, .., last], None) => format!(
                "For {who}, {} falls from {} to {} as {service} rises from {} to {}.",
                units.counted_name(),
                units.counted(first.traded_energy()),
                units.counted(last.traded_energy()),
                units.qos(first.qos),
                units.qos(last.qos),
            ),
        };
        let [(least, _), ..] = self.costs_of_saving(&options.baseline(problem));
        let (least, energy) = (human::percent(least), units.counted_name());
        let no_saving = format!("No point takes {least} less {energy} than the baseline.");
        [shape].into_iter().chain((!self.points().is_empty()).then_some(no_saving)).collect()
    }

    fn tables(&self, options: &Options, most_rows: usize) -> Vec<Table> {
        let (problem, units) = (self.problem(), Units::of(self.problem()));
        let (baseline, knee) = (options.baseline(problem), self.knee());
        let chosen = self.points().iter().position(|point| Some(point) == knee);
        let mut columns = Columns::of_list("points", self.points(), 0, most_rows, chosen);
        columns.amounts(&human::service_name(problem), "qos", units.qos_ladder(), |point| {
            Some(point.qos)
        });
        columns.text("change", "", |point| human::percent_change(point.qos, baseline.qos));
        columns.usage(units, |point| Some(Usage::new(point.energy, point.money, point.carbon_kg)));
        let change = format!("{} change", units.counted_name());
        columns.text(&change, "", |point| {
            human::percent_change(point.traded_energy(), baseline.traded_energy())
        });
        columns.peak_power(units, Some(baseline.peak_power), |point| point.peak_power);
        columns.amounts("p99 latency", "latency/p99", human::SECONDS, |point| {
            (point.rejected_jobs < problem.jobs().len()).then_some(point.latency.p99)
        });
        columns.rejected(problem, |point| Some(point.rejected_jobs));
        let weight = format!(
            "weight{}",
            units.weight_unit().map(|unit| format!(" ({unit})")).unwrap_or_default()
        );
        columns.spare_if(true, |columns| {
            columns.text(&weight, "energy_weight", |point| point.energy_weight.map(human::number));
        });
        columns.text("--max-qos", "", |point| Some(rounded_up(point.qos)));
        columns.text("gap", "", |point| {
            (point.status != Status::Optimal).then(|| human::gap(point.gap))
        });
        columns.say(format!(
            "Changes are against the baseline, every job at speed 1: {}.",
            describe(self, (baseline.qos, baseline.traded_energy()))
        ));
        columns.say("Solve with a row's --max-qos to get its schedule.");
        vec![columns.finish()]
    }
}

/// What 5%, 10% and 20% less than the baseline's energy cost, unless the front reaches none of them.
fn costs_of_saving(front: &Front, options: &Options) -> Option<String> {
    let (problem, baseline) = (front.problem(), options.baseline(front.problem()));
    let (units, service) = (Units::of(problem), human::service_name(problem));
    let (mut reached, mut beyond) = (Vec::new(), Vec::new());
    for (share, qos) in front.costs_of_saving(&baseline) {
        let (share, is_first) = (human::percent(share), reached.is_empty());
        let cost = qos.map(|qos| {
            Relation::of(qos, baseline.qos).map_or_else(|| units.qos(qos), |it| it.to_string())
        });
        match cost {
            Some(cost) if is_first => {
                let about = match front.error() {
                    _ if front.is_exact() => "",
                    Some(error) if error > COARSE => "roughly ",
                    _ => "about ",
                };
                reached.push(format!(
                    "{share} less {} takes {about}{cost} {service}",
                    units.counted_name()
                ));
            }
            Some(cost) => reached.push(format!("{share} takes {cost}")),
            None => beyond.push(share),
        }
    }
    let beyond = beyond
        .first()
        .map(|share| match front.is_complete() {
            true => format!("; no point saves {share}"),
            false => format!("; time ran out before {share} was known"),
        })
        .unwrap_or_default();
    (!reached.is_empty()).then(|| listed(reached) + &beyond)
}

/// What the front gives within `budget`.
pub fn within(front: &Front, budget: Budget) -> String {
    let (problem, units) = (front.problem(), Units::of(front.problem()));
    let (about, digits) = if front.is_exact() { ("", 15) } else { ("about ", 3) };
    match (budget, front.best_within(budget)) {
        (_, None) if !front.is_complete() => "not known in time".into(),
        (_, None) => "beyond this front".into(),
        (Budget::MaxQos(_), Some((_, energy))) => {
            format!(
                "{} {about}{}",
                units.counted_name(),
                units.counted(human::round_to(digits, energy))
            )
        }
        (Budget::MaxEnergy(_), Some((qos, _))) => {
            format!(
                "{} {about}{}",
                human::service_name(problem),
                units.qos(human::round_to(digits, qos))
            )
        }
    }
}

pub(crate) fn describe(front: &Front, (qos, energy): (f64, f64)) -> String {
    let (problem, units) = (front.problem(), Units::of(front.problem()));
    format!(
        "{} {}, {} {}",
        human::service_name(problem),
        units.qos(qos),
        units.counted_name(),
        units.counted(energy)
    )
}

/// A budget to paste that `qos` is within, and that allows next to nothing more.
fn rounded_up(qos: f64) -> String {
    const DIGITS: usize = 9;
    let nearest = human::round_to(DIGITS, qos);
    let step = 10_f64.powf(qos.abs().log10().floor() + 1.0 - DIGITS as f64);
    human::significant(if nearest < qos { nearest + step } else { nearest }, DIGITS)
        .replace(',', "")
}
