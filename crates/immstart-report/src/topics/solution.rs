//! The report of one schedule.

use immstart_core::EnergyIn;
use immstart_core::{Solution, Status};
use immstart_results::Baseline;

use super::{Palette, Topic, settings, shares, words};
use crate::chart::Chart;
use crate::human::{self, Units, duration, number};
use crate::options::Options;
use crate::page::{Figure, Page, Section, Table};
use crate::summary::{self, Summary};
use crate::timeline::Timeline;

impl Topic for Solution {
    fn page(&self, options: &Options) -> Page {
        let palette = Palette::of(self);
        let timeline = Timeline::new(self, &palette);
        let baseline = options.assessment(self).baseline;
        let mut settings = settings::of(self.problem());
        settings.push(("Baseline", words::baseline(&baseline).into()));
        let section = |heading, text: &str, table| Section::new(heading, text).with_table(table);
        Page {
            kind: "Best schedule",
            answer: self.answer(options),
            proof: words::proof_of(self),
            figures: figures(self, &baseline, options),
            settings,
            sections: [
                Some(section(
                    "Against the baseline",
                    "",
                    summary::solution::against_baseline(self, options),
                )),
                summary::solution::savings(self, options)
                    .map(|table| section("What saves it", "", table)),
                summary::solution::pools(self, options).map(|table| section("Pools", "", table)),
                summary::solution::targets(self).map(|table| section("Targets", "", table)),
                summary::solution::classes(self, options, Table::LIMIT)
                    .map(|table| section("Classes", "", table)),
                timeline.machines_section(),
                Some(timeline.section("Schedule")),
                speeds(&palette),
                parts(self, options),
            ]
            .into_iter()
            .flatten()
            .collect(),
        }
    }

    fn main_chart(&self, _: &Options) -> Chart {
        Timeline::new(self, &Palette::of(self)).gantt()
    }
}

fn figures(solution: &Solution, baseline: &Baseline, options: &Options) -> Vec<Figure> {
    let (problem, totals) = (solution.problem(), solution.totals());
    let (units, latency) = (Units::of(problem), options.assessment(solution).figures.latency);
    let against = |value, recorded| {
        let caveat = if totals.rejected_jobs > 0 { ", which rejects none" } else { "" };
        human::change(value, recorded).map(|change| format!("{change} vs baseline{caveat}"))
    };
    let share = |count: usize| {
        format!("{} of all", human::percent(count as f64 / problem.jobs().len() as f64))
    };

    let [used, recorded] = summary::solution::usages(solution, options);
    let same_jobs = if totals.rejected_jobs > 0 { " of the jobs that run" } else { "" };
    let energy_change = human::change(used.energy, recorded.energy);
    let energy = Some(
        Figure::new("Energy", units.energy(totals.energy))
            .at("/energy")
            .with_remark(energy_change.map(|change| format!("{change} vs baseline{same_jobs}"))),
    );
    let billed = |name, both: Option<(f64, f64)>, write: fn(f64) -> String| {
        both.map(|(used, recorded)| {
            let change = human::change(used, recorded);
            Figure::new(name, write(used))
                .with_remark(change.map(|change| format!("{change} vs baseline{same_jobs}")))
        })
    };
    let money = billed("Energy bill", used.money.zip(recorded.money), human::cash);
    let carbon = billed("CO₂", used.carbon_kg.zip(recorded.carbon_kg), human::carbon);

    // What is minimised leads.
    let mut figures = Vec::from_iter(
        match units.energy_in {
            EnergyIn::Joules => [energy, money, carbon],
            EnergyIn::Money => [money, energy, carbon],
            EnergyIn::Carbon => [carbon, energy, money],
        }
        .into_iter()
        .flatten(),
    );
    if human::shows_qos(problem) {
        figures.push(
            Figure::new(human::capitalised(&human::qos_name(problem)), units.qos(totals.qos))
                .at("/qos")
                .with_remark(against(totals.qos, baseline.qos)),
        );
    }
    if problem.has_rejection_fees() {
        let fees =
            human::has_fees(problem).then(|| format!("; fees {}", number(totals.rejection_fees)));
        let hours = human::percent(options.assessment(solution).figures.rejected_share);
        let (jobs, fees) = (share(totals.rejected_jobs), fees.unwrap_or_default());
        let remark = format!("{jobs}, with {hours} of the machine-hours{fees}");
        figures.push(
            Figure::new("Rejected jobs", human::count(totals.rejected_jobs))
                .at("/rejected_jobs")
                .with_remark(remark),
        );
    }
    if problem.has_due_dates() {
        figures.push(
            Figure::new("Jobs past due", human::count(totals.late_jobs))
                .at("/late_jobs")
                .with_remark(share(totals.late_jobs)),
        );
    }
    if let Some(budget) = solution.budget() {
        let remark = format!("fall in the total for one more unit; {} used", number(budget.used));
        figures.push(
            Figure::new("Price of the budget", number(budget.multiplier))
                .at("/budget/multiplier")
                .with_remark(remark),
        );
    }
    if totals.rejected_jobs < problem.jobs().len() {
        let caveat = if totals.rejected_jobs > 0 { "; without the rejected jobs" } else { "" };
        let remark =
            format!("p95 {}, p99 {}{caveat}", duration(latency.p95), duration(latency.p99));
        figures.push(
            Figure::new("Median latency", duration(latency.p50))
                .at("/latency/p50")
                .with_remark(remark),
        );
    }
    let at = |pointer| if problem.is_metered() { "" } else { pointer };
    figures.push(
        Figure::new("Total", human::total(problem, solution.total()))
            .at(at("/total"))
            .with_remark(human::total_name(problem)),
    );
    if solution.status() != Status::Optimal && solution.lower_bound().is_finite() {
        figures.push(
            Figure::new("Lower bound", human::total(problem, solution.lower_bound()))
                .at(at("/lower_bound")),
        );
    }
    figures
}

fn speeds(palette: &Palette) -> Option<Section> {
    let [slowest, median, fastest] = palette.spread()?.map(number);
    let text = if slowest == fastest {
        format!("Every job that runs has speed {slowest}.")
    } else {
        format!("Jobs run at speeds from {slowest} to {fastest}; the median is {median}.")
    };
    Some(Section::new("Speeds", text).with_charts(palette.histogram()))
}

fn parts(solution: &Solution, options: &Options) -> Option<Section> {
    let (problem, totals) = (solution.problem(), solution.totals());
    let units = Units::of(problem);
    let total = shares::of_total(problem, totals.qos, totals.counted_energy, totals.rejection_fees);
    let charts =
        [total.and_then(|parts| shares::total_chart(&parts)), shares::energy_chart(totals, units)];

    let text = match options.assessment(solution).off_periods {
        0 => String::new(),
        periods => format!("Machines switch off {}.", human::counted(periods, "time")),
    };
    let section = Section::new("Where it goes", text).with_charts(charts.into_iter().flatten());
    (!section.charts.is_empty()).then_some(section)
}
