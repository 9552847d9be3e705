//! The report of a Pareto front.

use immstart_core::{Baseline, Budget, Front, FrontPoint, Status};

use super::{Topic, settings, words};
use crate::chart::{Axis, Chart, thinned};
use crate::human::{self, Units, duration};
use crate::options::Options;
use crate::page::{Figure, Page, Proof, Section, Table};

/// How many straight lines make the curve.
const SEGMENTS: usize = 240;

impl Topic for Front {
    fn page(&self, options: &Options) -> Page {
        let problem = self.problem();
        let goal = format!("every best trade of {} for energy", human::service_name(problem));
        let mut text = String::from(
            "No schedule improves on a point in one criterion without losing in the other.",
        );
        if self.knee().is_some() {
            text += " The knee lies furthest below the straight line between the two ends, on linear scales.";
        }
        if !self.is_exact() && self.points().len() > 1 {
            text += " The line between two points is a guide: no schedule need lie on it.";
        }
        let section = Section::new("Front", text)
            .with_charts([self.main_chart(options)])
            .with_table(table(self, options));
        Page {
            kind: "Trade-off",
            answer: answer(self),
            proof: proof(self),
            figures: figures(self, options),
            settings: settings::list(
                problem,
                options,
                human::count(problem.fleet().machines()),
                goal,
            ),
            sections: vec![section],
        }
    }

    fn main_chart(&self, options: &Options) -> Chart {
        let (problem, units) = (self.problem(), Units::of(self.problem()));
        let (baseline, chosen) = (Baseline::of(problem), chosen(self, options));
        let mut shown: Vec<_> =
            self.points().iter().map(|point| (point.qos, point.energy)).collect();
        // A baseline far from the front would squeeze it into a corner.
        let recorded =
            Some((baseline.qos, baseline.energy)).filter(|&place| is_near(place, &shown));
        shown.extend(recorded);
        shown.extend(chosen.and_then(|(_, place)| place));
        let x = Axis::around(&words::service_measure(problem), shown.iter().map(|place| place.0));
        let y = Axis::around(&units.energy_measure(), shown.iter().map(|place| place.1));
        let mut chart = Chart::new("front", 360.0, x, y);

        chart.add_line("line blue", curve(self, &chart.x));
        chart.add_key("line blue", if self.is_exact() { "the exact front" } else { "the front" });
        for (_, point) in thinned(self.points(), Table::LIMIT) {
            let class = if point.status == Status::Optimal { "blue" } else { "sky" };
            chart.add_dot(class, chart.place((point.qos, point.energy)), 3.5, tip(self, point));
        }
        if self.points().iter().any(|point| point.status != Status::Optimal) {
            chart.add_key("dot sky", "not proved optimal");
        }
        if let Some(place) = recorded {
            let name = words::baseline(&baseline);
            let tip = format!("{}\n{}", words::capitalised(name), describe(self, place));
            chart.add_dot("hollow", chart.place(place), 4.5, tip);
            chart.add_key("dot hollow", name);
        }
        if let Some(knee) = self.knee() {
            let at = chart.place((knee.qos, knee.energy));
            chart.add_dot("orange", at, 6.0, format!("The knee\n{}", tip(self, knee)));
            chart.add_key(
                "dot orange",
                format!("the knee: {}", describe(self, (knee.qos, knee.energy))),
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
    let budget = options.budget?;
    let (limit, points) = (budget.limit(), front.points());
    // Past its end, a budget is slack and the end is best.
    let place = match budget {
        Budget::MaxQos(_) => {
            let slack = points.last().filter(|last| last.qos <= limit).map(|last| last.energy);
            front.energy_at(limit).or(slack).map(|energy| (limit, energy))
        }
        _ => {
            let slack = points.first().filter(|first| first.energy <= limit).map(|first| first.qos);
            front.qos_at(limit).or(slack).map(|qos| (qos, limit))
        }
    };
    Some((budget, place))
}

/// The points, and on an exact front enough places between them to look smooth on `axis`.
fn curve(front: &Front, axis: &Axis) -> Vec<(f64, f64)> {
    let [first, .., last] = front.points() else { return Vec::new() };
    let between = (0..SEGMENTS).map(|nth| axis.value_at(nth as f64 / SEGMENTS as f64));
    let between = between.filter(|qos| front.is_exact() && (first.qos..last.qos).contains(qos));
    let mut places: Vec<_> = between.filter_map(|qos| Some((qos, front.energy_at(qos)?))).collect();
    places
        .extend(thinned(front.points(), Table::LIMIT).map(|(_, point)| (point.qos, point.energy)));
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    places
}

fn describe(front: &Front, (qos, energy): (f64, f64)) -> String {
    let (problem, units) = (front.problem(), Units::of(front.problem()));
    format!("{} {}, energy {}", human::service_name(problem), units.qos(qos), units.energy(energy))
}

fn tip(front: &Front, point: &FrontPoint) -> String {
    format!(
        "{}\np95 latency {}",
        describe(front, (point.qos, point.energy)),
        duration(point.latency.p95)
    )
}

fn answer(front: &Front) -> String {
    let (problem, units) = (front.problem(), Units::of(front.problem()));
    let (who, service) = (human::jobs_on_machines(problem), human::service_name(problem));
    match (front.points(), front.knee()) {
        ([], _) => format!("No point of the front is known for {who}."),
        ([only], _) => format!(
            "For {who}, the front has one {}point: {}.",
            if front.is_complete() { "" } else { "known " },
            describe(front, (only.qos, only.energy))
        ),
        (_, Some(knee)) => {
            format!(
                "For {who}, the trade-off bends at {}.",
                describe(front, (knee.qos, knee.energy))
            )
        }
        ([first, .., last], None) => format!(
            "For {who}, energy falls from {} to {} as {service} rises from {} to {}.",
            units.energy(first.energy),
            units.energy(last.energy),
            units.qos(first.qos),
            units.qos(last.qos),
        ),
    }
}

fn proof(front: &Front) -> Proof {
    let solves = front.points().iter().map(|point| (point.status == Status::Optimal, point.gap));
    let mut proof = words::proof_of_each("point", solves);
    if front.is_exact() {
        let pieces = human::counted(front.pieces().len(), "piece");
        proof.detail += &format!(" The whole front is known in closed form, in {pieces}.");
    } else if let Some(error) = front.error().filter(|_| front.points().len() > 1) {
        let error = human::percent(error);
        proof.detail += &format!(
            " No schedule beats an interpolation between points by over {error} in both criteria."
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
                .with_remark(format!("at {service} {}", units.qos(last.qos))),
        ]);
    }
    if let Some(weight) = front.knee().and_then(|knee| knee.energy_weight) {
        figures.push(Figure::new("Energy weight at the knee", human::number(weight)));
    }
    if let Some((budget, place)) = chosen(front, options) {
        let (about, digits) = if front.is_exact() { ("", 15) } else { ("about ", 3) };
        let text = match (budget, place) {
            (_, None) => "beyond this front".into(),
            (Budget::MaxQos(_), Some((_, energy))) => {
                format!("energy {about}{}", units.energy(human::round_to(digits, energy)))
            }
            (_, Some((qos, _))) => {
                format!("{service} {about}{}", units.qos(human::round_to(digits, qos)))
            }
        };
        figures.push(Figure::new(format!("With {}", human::limit(problem, budget)), text));
    }
    figures
}

fn table(front: &Front, options: &Options) -> Table {
    let (problem, units, knee) = (front.problem(), Units::of(front.problem()), front.knee());
    let mut table = Table::default();
    for (nth, point) in thinned(front.points(), Table::LIMIT) {
        let at = |field: &str| format!("/points/{nth}/{field}");
        let mut cells = vec![
            Figure::new(words::capitalised(&human::service_name(problem)), units.qos(point.qos))
                .at(at("qos")),
            Figure::new("Energy", units.energy(point.energy)).at(at("energy")),
        ];
        cells.extend(
            words::money(problem, point.energy, options.tariff)
                .map(|cost| Figure::new("Energy bill", cost)),
        );
        cells.extend([
            Figure::optional("Energy weight", point.energy_weight, human::number)
                .at(at("energy_weight")),
            Figure::new("Mean latency", duration(point.latency.mean)).at(at("latency/mean")),
            Figure::new("p95 latency", duration(point.latency.p95)).at(at("latency/p95")),
        ]);
        if problem.has_rejection_fees() {
            cells.push(
                Figure::new("Rejected", human::count(point.rejected_jobs)).at(at("rejected_jobs")),
            );
        }
        cells.push(Figure::new("Status", point.status.name()).at(at("status")));
        table.add_row(cells, knee == Some(point));
    }
    table.out_of(front.points().len())
}
