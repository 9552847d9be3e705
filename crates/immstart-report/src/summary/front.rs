//! The trade-off between QoS and energy.

use immstart_core::{Budget, Qos, Status};
use immstart_results::{Baseline, CostOfSaving, Front, FrontPoint, Latency, Usage};

use super::columns::Columns;
use super::{Relation, Summary, listed, turned_away};
use crate::human::{self, Units};
use crate::options::Options;
use crate::page::Table;

/// Two ways of adding up one schedule differ by less than this share.
const ROUNDING: f64 = 1e-9;
/// Savings that differ by less than this share of the baseline are told as one.
const LEAST_STEP: f64 = 0.005;

impl Summary for Front {
    fn answer(&self, options: &Options) -> Vec<String> {
        let (problem, units) = (self.problem(), Units::of(self.problem()));
        let (who, service) = (human::jobs_on_machines(problem), human::service_name(problem));
        if let Some(costs) = costs_of_saving(self, &options.baseline(problem)) {
            return vec![format!("For {who}, against the baseline, {costs}.")];
        }
        let place = |point: &FrontPoint| {
            describe(self, (point.qos, point.traded_energy())) + &rejecting(self, point)
        };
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
                "For {who}, {} falls from {} to {} as {service} rises from {} to {}{}.",
                units.counted_name(),
                units.counted(first.traded_energy()),
                units.counted(last.traded_energy()),
                units.qos(first.qos),
                units.qos(last.qos),
                rejecting(self, last),
            ),
        };
        [shape].into_iter().chain(why_no_saving(self, &options.baseline(problem))).collect()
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
        columns.usage(units, |point| Some(usage_of(point)));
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
        columns.text("gap", "", |point| gap_of(point));
        columns.say(format!(
            "Changes are against the baseline, every job as recorded: {}.",
            describe(self, (baseline.qos, baseline.traded_energy()))
        ));
        if self.omits_rejecting() {
            columns.say("The front goes on past the last row, by rejecting yet more.");
        }
        table_of_savings(self, &baseline).into_iter().chain([columns.finish()]).collect()
    }
}

/// The baseline, and below it each schedule that saves some share of its energy, under the flag that gives it.
fn table_of_savings(front: &Front, baseline: &Baseline) -> Option<Table> {
    let (problem, units) = (front.problem(), Units::of(front.problem()));
    front.costs_of_saving().first()?;
    let rows = front.costs_of_saving().iter().map(|cost| {
        let nth = CostOfSaving::SHARES.partition_point(|&share| share < cost.less_energy);
        (Some(format!("/costs_of_saving/{nth}/point")), Some(cost))
    });
    let mut columns = Columns::new([(None, None)].into_iter().chain(rows), None);
    columns.text("schedule", "", |row| {
        let left = row.map(|cost| CostOfSaving::percent_left(cost.less_energy));
        Some(left.map_or("baseline".into(), |left| format!("--max-energy {left}%")))
    });
    columns
        .usage(units, |row| Some(row.map_or(Usage::from(baseline), |cost| usage_of(&cost.point))));
    columns.text("saved", "", |row| Some(human::percent((*row)?.saved_share)));
    columns.text(&human::service_name(problem), "", |row| {
        human::percent_change((*row)?.point.qos, baseline.qos)
            .or_else(|| Some(units.qos((*row)?.point.qos)))
    });
    let recorded = Latency::of_baseline(problem);
    columns.latency(|row| match row {
        None => Some(recorded),
        Some(cost) => {
            (cost.point.rejected_jobs < problem.jobs().len()).then_some(cost.point.latency)
        }
    });
    if front.costs_of_saving().iter().any(|cost| cost.point.rejected_jobs > 0) {
        columns.text("rejected", "", |row| {
            Some(super::share_of_jobs(problem, (*row)?.point.rejected_jobs))
        });
        columns
            .say("Work that is turned away helps to meet a budget, but does not count as saved.");
    }
    columns.text("gap", "", |row| gap_of(&(*row)?.point));
    columns.say("With these settings and a row's flag, solve gives exactly that row.");
    Some(columns.finish())
}

fn usage_of(point: &FrontPoint) -> Usage {
    Usage::new(point.energy, point.money, point.carbon_kg)
}

fn gap_of(point: &FrontPoint) -> Option<String> {
    (point.status != Status::Optimal).then(|| human::gap(point.gap))
}

/// What to add to the figures of `point` if it rejects jobs.
pub(crate) fn rejecting(front: &Front, point: &FrontPoint) -> String {
    match point.rejected_jobs {
        0 => String::new(),
        count => {
            format!(", turning away {}", turned_away(front.problem(), count, point.rejected_share))
        }
    }
}

/// The greatest share that a known schedule saves at no cost in QoS and with every job run, and that schedule.
fn free_saving<'a>(front: &'a Front, baseline: &Baseline) -> Option<(f64, &'a FrontPoint)> {
    let is_free = |point: &&FrontPoint| {
        point.rejected_jobs == 0 && point.qos <= baseline.qos + ROUNDING * baseline.qos.abs()
    };
    let known = front.costs_of_saving().iter().map(|cost| &cost.point).chain(front.points());
    let best =
        known.filter(is_free).min_by(|a, b| a.traded_energy().total_cmp(&b.traded_energy()))?;
    let share = 1.0 - best.traded_energy() / baseline.traded_energy();
    (share >= CostOfSaving::SHARES[0] - ROUNDING).then_some((share, best))
}

/// What less energy than the baseline's costs, unless no schedule saves any of the shares.
fn costs_of_saving(front: &Front, baseline: &Baseline) -> Option<String> {
    let (problem, units) = (front.problem(), Units::of(front.problem()));
    let (service, free) = (human::service_name(problem), free_saving(front, baseline));
    let mut noun = Some(format!(" less {}", units.counted_name()));
    let mut amount = |share| human::percent(share) + &noun.take().unwrap_or_default();
    let mut clauses = Vec::from_iter(free.map(|(share, point)| {
        let is_prompt = problem.objective().qos() == Qos::Flow
            && point.latency.p99 <= (1.0 + ROUNDING) * Latency::of_baseline(problem).p99;
        let cost = if is_prompt { "delay".into() } else { format!("more {service}") };
        format!("{} costs no {cost}", amount(share))
    }));
    let (mut told, mut measure, mut last) =
        (free.map_or(0.0, |it| it.0), format!(" {service}"), None);
    for CostOfSaving { less_energy, point, saved_share } in front.costs_of_saving() {
        // Under a table a schedule leaves a little of its budget, which is not worth the digits.
        let is_as_asked = point.rejected_jobs == 0 && saved_share - less_energy < LEAST_STEP;
        let share = if is_as_asked { *less_energy } else { *saved_share };
        if share >= told + LEAST_STEP {
            let cost = Relation::of(point.qos, baseline.qos)
                .map_or_else(|| units.qos(point.qos), |it| it.to_string());
            clauses.push(format!("{} takes {cost}{}", amount(share), std::mem::take(&mut measure)));
            (told, last) = (share, Some(point));
        }
    }
    let rejected = last.filter(|point| point.rejected_jobs > 0).map(|point| {
        let jobs = turned_away(problem, point.rejected_jobs, point.rejected_share);
        format!("; that turns away {jobs}, which does not count as saved")
    });
    let beyond = unreached(front, baseline).filter(|&share| share > told).map(|share| {
        match (front.is_complete(), human::percent(share)) {
            (true, share) => format!("; no point saves {share}"),
            (false, share) => format!("; time ran out before {share} was known"),
        }
    });
    let remarks = String::from_iter(rejected.into_iter().chain(beyond));
    (!clauses.is_empty()).then(|| listed(clauses) + &remarks)
}

/// The least share that no schedule is known to save, even by rejecting.
fn unreached(front: &Front, baseline: &Baseline) -> Option<f64> {
    let least = front.points().last()?.traded_energy();
    let is_known = |share: f64| {
        front.costs_of_saving().iter().any(|cost| cost.less_energy == share)
            || (front.is_complete() && least <= (1.0 - share) * baseline.traded_energy())
    };
    CostOfSaving::SHARES.into_iter().find(|&share| !is_known(share))
}

fn why_no_saving(front: &Front, baseline: &Baseline) -> Option<String> {
    let (least, energy) = (CostOfSaving::SHARES[0], Units::of(front.problem()).counted_name());
    if unreached(front, baseline) == Some(least) {
        return Some(format!(
            "No point takes {} less {energy} than the baseline.",
            human::percent(least)
        ));
    }
    let rejects = front.costs_of_saving().iter().any(|cost| cost.point.rejected_jobs > 0);
    rejects.then(|| {
        format!(
            "Less {energy} than the baseline's comes from turning work away, which is no saving."
        )
    })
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
