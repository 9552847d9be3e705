//! The report of one schedule.

use immstart_core::{Baseline, Solution, Status};

use super::{Palette, Topic, classes, settings, shares, words};
use crate::chart::Chart;
use crate::human::{self, Units, duration, number};
use crate::options::Options;
use crate::page::{Figure, Page, Section};
use crate::timeline::Timeline;

impl Topic for Solution {
    fn page(&self, options: &Options) -> Page {
        let palette = Palette::of(self);
        let timeline = Timeline::new(self, &palette).section("Schedule");
        let baseline = Baseline::of(self.problem());
        let mut settings = settings::of(self.problem(), options);
        settings.push(("Baseline", words::baseline(&baseline).into()));
        Page {
            kind: "Best schedule",
            answer: answer(self),
            proof: words::proof_of(self),
            figures: figures(self, &baseline, options),
            settings,
            sections: [
                Some(timeline),
                speeds(&palette),
                classes::section(self),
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

fn answer(solution: &Solution) -> String {
    let problem = solution.problem();
    let found = if solution.status() == Status::Optimal { "" } else { " found" };
    let within = problem
        .objective()
        .budget()
        .map(|budget| format!(", with {},", human::limit(problem, budget)));
    format!(
        "The least {}{found} for {}{} is {}.",
        human::total_name(problem),
        human::jobs_on_machines(problem),
        within.unwrap_or_default(),
        human::total(problem, solution.total()),
    )
}

fn figures(solution: &Solution, baseline: &Baseline, options: &Options) -> Vec<Figure> {
    let (problem, totals) = (solution.problem(), solution.totals());
    let (units, latency) = (Units::of(problem), solution.latency());
    let against = |value, recorded| {
        let caveat = if totals.rejected_jobs > 0 { ", which rejects none" } else { "" };
        human::change(value, recorded).map(|change| format!("{change} vs baseline{caveat}"))
    };
    let share = |count: usize| {
        format!("{} of all", human::percent(count as f64 / problem.jobs().len() as f64))
    };

    let mut figures =
        vec![Figure::new("Total", human::total(problem, solution.total())).at("/total")];
    if solution.status() != Status::Optimal && solution.lower_bound().is_finite() {
        figures.push(
            Figure::new("Lower bound", human::total(problem, solution.lower_bound()))
                .at("/lower_bound"),
        );
    }
    figures.extend([
        Figure::new(words::capitalised(&human::qos_name(problem)), units.qos(totals.qos))
            .at("/qos")
            .with_remark(against(totals.qos, baseline.qos)),
        Figure::new("Energy", units.energy(totals.energy))
            .at("/energy")
            .with_remark(against(totals.energy, baseline.energy)),
    ]);
    figures.extend(
        words::money(problem, totals.energy, options.tariff)
            .map(|cost| Figure::new("Energy bill", cost)),
    );
    if problem.has_rejection_fees() {
        let remark =
            format!("{}; fees {}", share(totals.rejected_jobs), number(totals.rejection_fees));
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
        let remark = format!("p95 {}, p99 {}", duration(latency.p95), duration(latency.p99));
        figures.push(
            Figure::new("Median latency", duration(latency.p50))
                .at("/latency/p50")
                .with_remark(remark),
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
    let (units, idle) = (Units::of(problem), problem.rest().idle);
    let total = shares::of_total(problem, totals.qos, totals.energy, totals.rejection_fees);
    let charts =
        [total.and_then(|parts| shares::total_chart(&parts)), shares::energy_chart(totals, units)];

    let periods = solution.schedule().off_periods();
    let text = if periods.is_empty() {
        String::new()
    } else {
        let off_time: f64 = periods.iter().map(|it| it.machines as f64 * (it.to - it.from)).sum();
        let left_on = totals.running_energy + totals.idle_energy + idle.energy(off_time);
        format!(
            "Machines switch off {}. Left on, the same schedule would use {}, so that saves {}.{}",
            human::counted(periods.iter().map(|it| it.machines).sum(), "time"),
            units.energy(left_on),
            human::percent(if left_on > 0.0 { 1.0 - totals.energy / left_on } else { 0.0 }),
            options.energy_caveat.as_ref().map(|it| format!(" {it}")).unwrap_or_default(),
        )
    };
    let section = Section::new("Where it goes", text).with_charts(charts.into_iter().flatten());
    (!section.charts.is_empty()).then_some(section)
}
