//! The report of policies beside the optimum.

use immstart_core::Status;
use immstart_results::Comparison;

use super::shares::{self, Part};
use super::{Palette, Topic, settings, words};
use crate::chart::{Axis, Chart, Measure, Path, WIDTH, shortened};
use crate::human::{self, Units, counted, number};
use crate::options::Options;
use crate::page::{Figure, Page, Proof, Section};
use crate::summary::Summary;
use crate::summary::comparison::{
    leading_table, ranked, table_of_others, table_of_timeouts, timeout_of,
};
use crate::timeline::Timeline;

const ROW_HEIGHT: f64 = 44.0;

/// The bars of policies that miss a target, however short they are.
const FAILING: &str = "area grey faint";

/// Past this ratio to the optimum, bars are on a log scale and so cannot be split into parts.
const LONGEST_LINEAR: f64 = 12.0;

impl Topic for Comparison {
    fn page(&self, options: &Options) -> Page {
        let text = "The optimum knows every arrival in advance; a policy knows only the past. \
            Each bar is a total on all the jobs.";
        let policies = Section::new("Policies", text).with_charts([self.main_chart(options)]);
        let sections = [
            self.deploy().map(|text| Section::new("To deploy", text)),
            Some(policies.with_table(leading_table(self, options))),
            table_of_others(self).map(|table| {
                Section::new("The other policies", "From the best, and then those that fail.")
                    .with_table(table)
            }),
            table_of_timeouts(self).map(|table| {
                let text =
                    "A shorter timeout switches machines off sooner, and more jobs find them off.";
                Section::new("Timeouts", text).with_charts([timeouts_chart(self)]).with_table(table)
            }),
            self.optimum.as_ref().map(|optimum| {
                Timeline::new(optimum, &Palette::of(optimum)).section("The optimum's schedule")
            }),
        ];
        Page {
            kind: "Policies against the optimum",
            answer: self.answer(options),
            proof: proof(self),
            figures: figures(self),
            settings: settings::of(&self.problem),
            sections: sections.into_iter().flatten().collect(),
        }
    }

    fn main_chart(&self, _: &Options) -> Chart {
        chart(self, &rows(self))
    }
}

fn proof(comparison: &Comparison) -> Proof {
    let Some(mut proof) = comparison.optimum.as_ref().map(words::proof_of) else {
        let detail = "The policies are compared with each other.".into();
        return Proof { is_complete: false, verdict: "No optimum", detail };
    };
    proof.verdict = if proof.is_complete { "Optimum proved" } else { "Optimum not proved" };
    proof
}

/// A bar for the energy that each timeout saves, beside what it makes jobs wait.
fn timeouts_chart(comparison: &Comparison) -> Chart {
    let (rows, units) = (&comparison.timeouts, Units::of(&comparison.problem));
    let savings = || rows.iter().filter_map(|row| row.saved_energy);
    let (least, most) = (savings().fold(0.0, f64::min), savings().fold(0.0, f64::max));
    let measure = Measure::new("Energy saved", units.energy_ladder());
    let x = Axis::between(&measure, 1.05 * least, if most > least { 1.05 * most } else { 1.0 });
    let height = ROW_HEIGHT * rows.len() as f64 + 6.0;
    let mut chart = Chart::new("timeouts", height, x, Axis::bare("Off after", 0.0, 1.0));
    for (nth, row) in rows.iter().enumerate() {
        let top = ROW_HEIGHT * nth as f64;
        chart.add_label("note", (0.0, top + 18.0), 4.0, timeout_of(row));
        let Some((saved, waiting)) = row.saved_energy.zip(row.waiting) else { continue };
        let cost = format!(
            "{}, {} waiting",
            counted(row.boots.unwrap_or(0), "boot"),
            counted(waiting.jobs, "job")
        );
        let bar = Path::rectangle(
            chart.x_of(saved.min(0.0))..chart.x_of(saved.max(0.0)),
            top + 24.0..top + 40.0,
        );
        let class = if row.serves() { "area green" } else { FAILING };
        chart.add_shape_with_tip(class, bar, format!("saves {}\n{cost}", units.energy(saved)));
        chart.add_label("end", (WIDTH, top + 18.0), -4.0, cost);
    }
    if rows.iter().any(|row| row.total.is_some() && !row.serves()) {
        chart.add_key(FAILING, "misses a target");
    }
    chart
}

fn chart(comparison: &Comparison, rows: &[PolicyBar<'_>]) -> Chart {
    let longest = rows.iter().filter_map(|row| row.ratio).fold(1.0, f64::max);
    let (measure, reference) = match comparison.optimum {
        Some(_) => (Measure::new("Total", &[(0.0, (1.0, "× the optimum"))]), "the optimum"),
        None => (Measure::new("Total", &[(0.0, (1.0, "× the best"))]), "the best policy"),
    };
    let x = if longest > LONGEST_LINEAR {
        Axis::log(&measure, longest.powf(-0.04), longest.powf(1.04).min(f64::MAX))
    } else {
        Axis::between(&measure, 0.0, 1.05 * longest)
    };
    let title = human::capitalised(&human::total_name(&comparison.problem));
    let mut chart = Chart::new(
        "policies",
        ROW_HEIGHT * rows.len() as f64 + 6.0,
        x,
        Axis::bare(title, 0.0, 1.0),
    );
    let mut optimum = Path::default();
    for (nth, row) in rows.iter().enumerate() {
        let top = ROW_HEIGHT * nth as f64;
        chart.add_label("note", (0.0, top + 18.0), 4.0, shortened(row.name, 24));
        chart.add_label("end", (WIDTH, top + 18.0), -4.0, row.verdict.clone());
        draw_bar(&mut chart, row, top + 24.0..top + 40.0);
        if row.ratio.is_some() {
            optimum.add_upright(chart.x_of(1.0), top + 21.0..top + 43.0);
        }
    }
    chart.add_shape("line ink", optimum);
    chart.add_key("line ink", reference);
    chart
}

struct PolicyBar<'a> {
    name: &'a str,
    /// Its total over the optimum's, or without one over the least.
    ratio: Option<f64>,
    verdict: String,
    parts: Option<[Part; 3]>,
    serves: bool,
}

/// The optimum, then the policies from the best, and last those that fail.
fn rows(comparison: &Comparison) -> Vec<PolicyBar<'_>> {
    let (problem, ranked) = (&comparison.problem, ranked(comparison));
    let optimum = comparison.optimum.as_ref().map(|optimum| {
        let totals = optimum.totals();
        PolicyBar {
            name: if optimum.status() == Status::Optimal {
                "optimum"
            } else {
                "best schedule found"
            },
            ratio: Some(1.0),
            verdict: "1×".into(),
            parts: shares::of_total(
                problem,
                totals.qos,
                totals.counted_energy,
                totals.rejection_fees,
            ),
            serves: true,
        }
    });
    let best = ranked.first().and_then(|(_, row)| row.whole().total);
    let best = best.filter(|&total| total > 0.0 && optimum.is_none());
    let policies = ranked.into_iter().map(|(_, row)| {
        let policy = row.whole();
        let ratio = policy.ratio.or_else(|| Some(policy.total? / best?));
        let standing = match (comparison.recommended() == Some(row), policy.serves()) {
            (true, _) => ", recommended",
            (_, true) => "",
            (_, false) => ", misses a target",
        };
        PolicyBar {
            name: &policy.name,
            ratio,
            verdict: match (ratio, policy.total) {
                (Some(ratio), _) => format!("{}×{standing}", number(ratio)),
                (None, Some(total)) => format!("total {}{standing}", human::total(problem, total)),
                (None, None) => policy.status.name().into(),
            },
            parts: policy.qos.zip(policy.total).and_then(|(qos, total)| {
                // The total has the energy as the problem counts it.
                let (fees, weight) = (policy.rejection_fees?, problem.objective().energy_weight());
                let counted = if weight > 0.0 { (total - qos - fees) / weight } else { 0.0 };
                shares::of_total(problem, qos, counted, fees)
            }),
            serves: policy.serves(),
        }
    });
    optimum.into_iter().chain(policies).collect()
}

fn draw_bar(chart: &mut Chart, row: &PolicyBar<'_>, y: std::ops::Range<f64>) {
    let Some(ratio) = row.ratio else { return };
    let tip = format!("{}\n{}", row.name, row.verdict);
    let whole: f64 = row.parts.iter().flatten().map(|part| part.2).sum();
    let is_split = row.serves && whole > 0.0 && !chart.x.is_log();
    let Some(parts) = row.parts.as_ref().filter(|_| is_split) else {
        return chart.add_shape_with_tip(
            if row.serves { "area blue" } else { FAILING },
            Path::rectangle(0.0..chart.x_of(ratio), y),
            tip,
        );
    };
    let mut before = 0.0;
    for (class, name, size) in parts.iter().filter(|part| part.2 > 0.0) {
        let after = before + ratio * size / whole;
        let tip = format!("{tip}\n{name}: {} ({})", number(*size), human::percent(size / whole));
        chart.add_shape_with_tip(
            *class,
            Path::rectangle(chart.x_of(before)..chart.x_of(after), y.clone()),
            tip,
        );
        if chart.legend.iter().all(|key| key.class != *class) {
            chart.add_key(*class, name);
        }
        before = after;
    }
}

fn figures(comparison: &Comparison) -> Vec<Figure> {
    let (problem, policies) = (&comparison.problem, &comparison.policies);
    let serving = policies.iter().filter(|policy| policy.whole().serves()).count();
    let label = if problem.targets().is_empty() {
        "Feasible policies"
    } else {
        "Policies that meet the targets"
    };
    let recommended = comparison.recommended().map(|policy| shortened(&policy.name, 40));
    let optimum = comparison.optimum.as_ref().map(|optimum| human::total(problem, optimum.total()));
    vec![
        Figure::new("Recommended", recommended.unwrap_or("none".into())),
        Figure::new(label, format!("{serving} of {}", policies.len())),
        Figure::optional("Best total for all the jobs", optimum, |total| total),
    ]
}
