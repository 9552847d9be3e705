//! The report of a Pareto front.

use immstart_core::{Budget, Status};
use immstart_results::{Front, FrontPoint};

use super::{Topic, settings, words};
use crate::chart::{Axis, Chart, thinned};
use crate::human::{self, Units, duration};
use crate::options::Options;
use crate::page::{Figure, Page, Proof, Section, Table};
use crate::summary::Summary;
use crate::summary::front::{describe, rejecting, within};

/// How many straight lines make the curve.
const SEGMENTS: usize = 240;

impl Topic for Front {
    fn page(&self, options: &Options) -> Page {
        let problem = self.problem();
        let goal = format!(
            "every best trade of {} for {}",
            human::service_name(problem),
            Units::of(problem).counted_name()
        );
        let mut text = String::from(
            "No schedule improves on a point in one criterion without losing in the other.",
        );
        if self.knee().is_some() {
            text += " The knee lies furthest below the straight line between the two ends, on linear scales.";
        }
        if !self.is_exact() && self.points().len() > 1 {
            text += " The line between two points is a guide: no schedule need lie on it.";
        }
        let mut tables = self.tables(options, Table::LIMIT);
        let points = Section::new("Front", text)
            .with_charts([self.main_chart(options)])
            .with_table(tables.pop().expect("the last table has the points"));
        let savings = tables.pop().map(|table| {
            let text = "Each row below the baseline is a checked schedule under a budget.";
            Section::new("What saving costs", text).with_table(table)
        });
        Page {
            kind: "Trade-off",
            answer: self.answer(options),
            proof: proof(self),
            figures: figures(self, options),
            settings: settings::list(problem, human::count(problem.fleet().machines()), goal),
            sections: savings.into_iter().chain([points]).collect(),
        }
    }

    fn main_chart(&self, options: &Options) -> Chart {
        let (problem, units) = (self.problem(), Units::of(self.problem()));
        let (baseline, chosen) = (options.baseline(problem), chosen(self, options));
        let mut shown: Vec<_> =
            self.points().iter().map(|point| (point.qos, point.traded_energy())).collect();
        // A baseline far from the front would squeeze it into a corner.
        let recorded =
            Some((baseline.qos, baseline.traded_energy())).filter(|&place| is_near(place, &shown));
        shown.extend(recorded);
        shown.extend(chosen.and_then(|(_, place)| place));
        let x = Axis::around(&words::service_measure(problem), shown.iter().map(|place| place.0));
        let y = Axis::around(&units.counted_measure(), shown.iter().map(|place| place.1));
        let mut chart = Chart::new("front", 360.0, x, y);

        chart.add_line("line blue", curve(self, &chart.x));
        chart.add_key("line blue", if self.is_exact() { "the exact front" } else { "the front" });
        for (_, point) in thinned(self.points(), Table::LIMIT) {
            let class = if point.status == Status::Optimal { "blue" } else { "sky" };
            chart.add_dot(
                class,
                chart.place((point.qos, point.traded_energy())),
                3.5,
                tip(self, point),
            );
        }
        if self.points().iter().any(|point| point.status != Status::Optimal) {
            chart.add_key("dot sky", "not proved optimal");
        }
        if let Some(place) = recorded {
            let name = words::baseline(&baseline);
            let tip = format!("{}\n{}", human::capitalised(name), describe(self, place));
            chart.add_dot("hollow", chart.place(place), 4.5, tip);
            chart.add_key("dot hollow", name);
        }
        if let Some(knee) = self.knee() {
            let at = chart.place((knee.qos, knee.traded_energy()));
            chart.add_dot("orange", at, 6.0, format!("The knee\n{}", tip(self, knee)));
            chart.add_key(
                "dot orange",
                format!("the knee: {}", describe(self, (knee.qos, knee.traded_energy()))),
            );
            chart.add_label("note", (at.0, at.1 - 10.0), 9.0, "knee".into());
        }
        if let Some((budget, Some(place))) = chosen {
            let (low, high) = (f64::NEG_INFINITY, f64::INFINITY);
            let line = match budget {
                Budget::MaxQos(most) => [(most, low), (most, high)],
                _ => [(low, budget.limit()), (high, budget.limit())],
            };
            chart.add_line("line dashed red", line);
            chart.add_dot(
                "red",
                chart.place(place),
                5.0,
                format!("The budget\n{}", describe(self, place)),
            );
            chart.add_key(
                "line dashed red",
                format!("the budget: {}", human::limit(problem, budget)),
            );
        }
        chart
    }
}

/// Whether `place` is within a factor of two of the range of `others`, in both criteria.
fn is_near(place: (f64, f64), others: &[(f64, f64)]) -> bool {
    let is_within = |part: fn(&(f64, f64)) -> f64| {
        let (value, mut others) = (part(&place), others.iter().map(part));
        others.clone().any(|other| other <= value + value.abs())
            && others.any(|other| other + other.abs() >= value)
    };
    is_within(|place| place.0) && is_within(|place| place.1)
}

/// The budget to mark, and the best (QoS, energy) within it if the front has one.
fn chosen(front: &Front, options: &Options) -> Option<(Budget, Option<(f64, f64)>)> {
    options.budget.map(|budget| (budget, front.best_within(budget)))
}

/// The points, and on an exact front enough places between them to look smooth on `axis`.
fn curve(front: &Front, axis: &Axis) -> Vec<(f64, f64)> {
    let [first, .., last] = front.points() else { return Vec::new() };
    let between = (0..SEGMENTS).map(|nth| axis.value_at(nth as f64 / SEGMENTS as f64));
    let between = between.filter(|qos| front.is_exact() && (first.qos..last.qos).contains(qos));
    let mut places: Vec<_> = between.filter_map(|qos| Some((qos, front.energy_at(qos)?))).collect();
    places.extend(
        thinned(front.points(), Table::LIMIT).map(|(_, point)| (point.qos, point.traded_energy())),
    );
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    places
}

fn tip(front: &Front, point: &FrontPoint) -> String {
    format!(
        "{}\np99 latency {}",
        describe(front, (point.qos, point.traded_energy())),
        duration(point.latency.p99)
    )
}

fn proof(front: &Front) -> Proof {
    let solves = front.points().iter().map(|point| (point.status == Status::Optimal, point.gap));
    let mut proof = words::proof_of_each("point", solves);
    if front.is_exact() {
        let pieces = human::counted(front.pieces().len(), "piece");
        proof.detail += &format!(" The whole front is known in closed form, in {pieces}.");
    } else if let Some(error) = front.error().filter(|_| front.points().len() > 1) {
        let error = human::error(error);
        proof.detail += &format!(
            " No schedule beats an interpolation between points by more than {error} in both criteria."
        );
    }
    if !front.is_complete() && !front.is_exact() {
        (proof.is_complete, proof.verdict) = (false, "Incomplete");
        proof.detail += " The time limit left some points out, so the front may reach further.";
    }
    proof
}

fn figures(front: &Front, options: &Options) -> Vec<Figure> {
    let (problem, units, points) = (front.problem(), Units::of(front.problem()), front.points());
    let service = human::service_name(problem);
    let mut figures = Vec::new();
    if let (Some(first), Some(last)) = (points.first(), points.last()) {
        figures.extend([
            Figure::new(format!("Fastest point shown: {service}"), units.qos(first.qos))
                .at("/points/0/qos")
                .with_remark(format!("at energy {}", units.energy(first.energy))),
            Figure::new("Most frugal point shown: energy", units.energy(last.energy))
                .at(format!("/points/{}/energy", points.len() - 1))
                .with_remark(format!(
                    "at {service} {}{}",
                    units.qos(last.qos),
                    rejecting(front, last)
                )),
        ]);
    }
    if let Some(weight) = front.knee().and_then(|knee| knee.energy_weight) {
        figures.push(
            Figure::new("Energy weight at the knee", human::number(weight))
                .with_remark(units.weight_unit()),
        );
    }
    if let Some(budget) = options.budget {
        figures.push(Figure::new(
            format!("With {}", human::limit(problem, budget)),
            within(front, budget),
        ));
    }
    figures
}
