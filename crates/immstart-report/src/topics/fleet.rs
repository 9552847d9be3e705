//! The report of a sweep over fleet sizes.

use immstart_results::{FleetSize, FleetSweep, SizeStatus};

use super::{Topic, settings, words};
use crate::chart::{Axis, Chart, Measure, Path, thinned};
use crate::human::{self, counted};
use crate::options::Options;
use crate::page::{Figure, Page, Section, Table};
use crate::summary::fleet::{ENOUGH, chosen, is_within, one_row};
use crate::summary::{Summary, mix};

/// The close-up holds the sizes that cost at most this share more than the least.
const NEAR: f64 = 0.1;

/// More sizes than this are drawn as a line alone.
const MOST_DOTS: usize = 80;

impl Topic for FleetSweep {
    fn page(&self, options: &Options) -> Page {
        let problem = self.problem();
        let machines = match self.sizes() {
            [] => "none".into(),
            [only] => human::count(only.machines),
            all @ [first, .., last] => {
                let [from, to] = [first, last].map(|size| human::count(size.machines));
                format!("{} from {from} to {to}", counted(all.len(), "size"))
            }
        };
        let solves = feasible(self).map(|size| (size.status == SizeStatus::Optimal, size.gap));
        let mut proof = words::proof_of_each("size", solves);
        if !self.is_complete() {
            (proof.is_complete, proof.verdict) = (false, "Incomplete");
            proof.detail += " The time limit left some sizes out, and one of those may be better.";
        }
        let costs = Section::new(
            "Cost by fleet size",
            "Each point is the best schedule on that many machines.",
        );
        let costs = costs.with_charts([self.main_chart(options)]).with_charts(close_up(self));
        let small_fleets = if self.sizes().iter().any(|size| size.rejected_jobs > Some(0)) {
            "Rejected jobs are left out, so a small fleet looks faster by turning long ones away."
        } else {
            "On a small fleet they must hurry, which costs energy."
        };
        let latency = Section::new(
            "Latency by fleet size",
            format!("How long jobs take in each best schedule. {small_fleets}"),
        );
        let mut sections = vec![costs.with_table(self.tables(options, Table::LIMIT).remove(0))];
        sections.extend(latency_chart(self).map(|chart| latency.with_charts([chart])));
        let mut settings = settings::list(problem, machines, settings::goal(problem));
        settings.extend(machine_costs(self).map(|costs| ("Machine costs", costs)));
        Page {
            kind: "Fleet size",
            answer: self.answer(options),
            proof,
            figures: figures(self, options),
            settings,
            sections,
        }
    }

    fn main_chart(&self, _: &Options) -> Chart {
        cost_chart(self, self.sizes(), "fleet", 320.0, self.has_machine_costs())
    }
}

fn feasible(sweep: &FleetSweep) -> impl Iterator<Item = &FleetSize> + Clone {
    sweep.sizes().iter().filter(|size| size.total.is_some())
}

/// What the smallest and the largest feasible fleet cost, unless machines are free.
fn machine_costs(sweep: &FleetSweep) -> Option<String> {
    let describe = |size: &FleetSize| {
        let cost = human::number(size.total_with_machines? - size.total?);
        Some(format!("{cost} for {}", human::count(size.machines)))
    };
    let mut sizes = sweep.has_machine_costs().then(|| feasible(sweep))?;
    let ends: Vec<_> =
        [sizes.next(), sizes.last()].into_iter().flatten().filter_map(describe).collect();
    Some(ends.join(", up to "))
}

fn figures(sweep: &FleetSweep, options: &Options) -> Vec<Figure> {
    let Some((nth, _)) = chosen(sweep) else { return Vec::new() };
    let mut figures = one_row(sweep, nth, options).rows.remove(0).cells;
    figures.pop();
    figures.iter_mut().for_each(Figure::capitalise);
    if let (Some(first), Some(smallest)) = (sweep.sizes().first(), feasible(sweep).next())
        && first.total.is_none()
        && first.pools.len() < 2
    {
        figures[0].remark =
            format!("of the sizes tried, feasible from {}", human::count(smallest.machines));
    }
    figures
}

fn machines_axis(sizes: &[FleetSize]) -> Axis {
    let [from, to] =
        [sizes.first(), sizes.last()].map(|size| size.map_or(1.0, |size| size.machines as f64));
    let margin = (0.03 * (to - from)).max(0.5);
    Axis::between(&Measure::count("Machines"), (from - margin).max(0.0), to + margin)
}

fn series(
    sizes: &[FleetSize],
    value: impl Fn(&FleetSize) -> Option<f64>,
) -> impl Iterator<Item = (f64, f64)> {
    thinned(sizes, 2000).filter_map(move |(_, size)| Some((size.machines as f64, value(size)?)))
}

fn cost_chart(
    sweep: &FleetSweep,
    sizes: &[FleetSize],
    name: &'static str,
    height: f64,
    shows_both: bool,
) -> Chart {
    let problem = sweep.problem();
    let costs =
        sizes.iter().flat_map(|size| [size.total.filter(|_| shows_both), size.total_with_machines]);
    let mut chart = Chart::new(
        name,
        height,
        machines_axis(sizes),
        Axis::around(&words::total_measure(problem), costs.flatten()),
    );

    // Where several pools vary, the number of machines does not order the mixes.
    let varies = |nth: &usize| sizes.iter().any(|size| size.pools[*nth] != sizes[0].pools[*nth]);
    let is_a_line =
        (0..sizes.first().map_or(0, |size| size.pools.len())).filter(varies).count() < 2;
    if let Some(last) = sizes.iter().take_while(|size| size.total.is_none() && is_a_line).last() {
        let right = chart.x_of(last.machines as f64 + 0.5);
        let tip = format!("No schedule on {} or fewer", counted(last.machines, "machine"));
        chart.add_shape_with_tip("area grey faint", Path::rectangle(0.0..right, 0.0..height), tip);
        chart.add_key("area grey faint", "infeasible");
    }
    if shows_both && is_a_line {
        chart.add_line("line dashed grey", series(sizes, |size| size.total));
        chart.add_key("line dashed grey", "the schedule alone");
    }
    chart.add_line(
        "line blue",
        series(sizes, |size| size.total_with_machines.filter(|_| is_a_line)),
    );
    chart.add_key(
        "line blue",
        if sweep.has_machine_costs() { "with machine costs" } else { "the best schedule" },
    );

    let chosen = chosen(sweep).map(|(_, size)| size);
    for size in sizes {
        let Some(cost) = size.total_with_machines else { continue };
        let at = chart.place((size.machines as f64, cost));
        let machines = if size.pools.len() > 1 {
            mix::in_words(size)
        } else {
            counted(size.machines, "machine")
        };
        let tip =
            format!("{machines}\ntotal {} ({})", human::total(problem, cost), size.status.name());
        if chosen == Some(size) {
            let role = if sweep.best().is_some() {
                "best".into()
            } else {
                format!("within {}", human::percent(ENOUGH))
            };
            chart.add_dot("orange", at, 6.0, tip);
            chart.annotate(at, format!("{role}: {machines}"));
        } else if sizes.len() <= MOST_DOTS || !is_a_line {
            chart.add_dot("blue", at, 3.0, tip);
        }
    }
    chart
}

/// The sizes near the least cost, if the others would flatten them.
fn close_up(sweep: &FleetSweep) -> Option<Chart> {
    let (sizes, is_near) = (sweep.sizes(), is_within(sweep, NEAR));
    let near = &sizes[sizes.iter().position(is_near)?..=sizes.iter().rposition(is_near)?];
    let is_flattened = !feasible(sweep).all(is_within(sweep, 10.0 * NEAR));
    (is_flattened && near.len() > 2).then(|| {
        let mut chart = cost_chart(sweep, near, "close-up", 200.0, false);
        chart.y.title += ", close up";
        chart
    })
}

fn latency_chart(sweep: &FleetSweep) -> Option<Chart> {
    let latencies = feasible(sweep).filter_map(|size| size.latency);
    latencies.clone().nth(1)?;
    let y = Axis::around(
        &Measure::new("Latency", human::SECONDS),
        latencies.flat_map(|latency| [latency.mean, latency.p99]),
    );
    let mut chart = Chart::new("latency", 200.0, machines_axis(sweep.sizes()), y);
    chart.add_line("line orange", series(sweep.sizes(), |size| Some(size.latency?.p99)));
    chart.add_key("line orange", "99th percentile");
    chart.add_line("line blue", series(sweep.sizes(), |size| Some(size.latency?.mean)));
    chart.add_key("line blue", "mean");
    Some(chart)
}
