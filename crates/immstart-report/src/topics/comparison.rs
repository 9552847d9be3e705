//! The report of policies beside the optimum.

use immstart_core::Status;
use immstart_results::{Comparison, PolicyScore};

use super::shares::{self, Part};
use super::{Palette, Topic, settings, words};
use crate::chart::{Axis, Chart, Measure, Path, WIDTH, shortened};
use crate::human::{self, number};
use crate::options::Options;
use crate::page::{Figure, Page, Section, Table};
use crate::summary::{self, Summary};
use crate::timeline::Timeline;

const ROW_HEIGHT: f64 = 44.0;

/// Past this ratio to the optimum, bars are on a log scale and so cannot be split into parts.
const LONGEST_LINEAR: f64 = 12.0;

impl Topic for Comparison {
    fn page(&self, options: &Options) -> Page {
        let mut proof = words::proof_of(self.optimum());
        proof.verdict = if proof.is_complete { "Optimum proved" } else { "Optimum not proved" };
        let text = "The optimum knows every arrival in advance; a policy knows only the past. \
            Each bar is a total over the optimum of all the jobs.";
        let policies = Section::new("Policies", text).with_charts([self.main_chart(options)]);
        let mut sections = vec![policies.with_table(self.tables(options, Table::LIMIT).remove(0))];
        sections.extend(later_half(self));
        sections.extend(self.policies().iter().filter_map(|policy| speed_table(self, policy)));
        sections.push(
            Timeline::new(self.optimum(), &Palette::of(self.optimum()))
                .section("The optimum's schedule"),
        );
        Page {
            kind: "Policies against the optimum",
            answer: self.answer(options),
            proof,
            figures: figures(self),
            settings: settings::of(self.problem()),
            sections,
        }
    }

    fn main_chart(&self, _: &Options) -> Chart {
        chart(self, "policies", &rows(self))
    }
}

/// Ranks the policies on the jobs that a fitted one has not seen.
fn later_half(comparison: &Comparison) -> Option<Section> {
    let text = format!(
        "A policy that was fitted to the earlier jobs is scored on the later ones, and so can be ranked only there. {}",
        human::held_out_verdict(comparison)?
    );
    let rows = comparison.policies().iter().filter_map(|policy| {
        let verdict = format!("{}×", number(policy.held_out_ratio?));
        Some(Row { name: &policy.name, ratio: policy.held_out_ratio, verdict, parts: None })
    });
    let mut rows: Vec<_> = rows.collect();
    sort(&mut rows);
    Some(Section::new("The later half", text).with_charts([chart(comparison, "later", &rows)]))
}

fn chart(comparison: &Comparison, name: &'static str, rows: &[Row<'_>]) -> Chart {
    let longest = rows.iter().filter_map(|row| row.ratio).fold(1.0, f64::max);
    let measure = Measure::new("Total", &[(0.0, (1.0, "× the optimum"))]);
    let x = if longest > LONGEST_LINEAR {
        Axis::log(&measure, longest.powf(-0.04), longest.powf(1.04).min(f64::MAX))
    } else {
        Axis::between(&measure, 0.0, 1.05 * longest)
    };
    let title = human::capitalised(&human::total_name(comparison.problem()));
    let mut chart =
        Chart::new(name, ROW_HEIGHT * rows.len() as f64 + 6.0, x, Axis::bare(title, 0.0, 1.0));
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
    chart.add_key("line ink", "the optimum");
    chart
}

struct Row<'a> {
    name: &'a str,
    ratio: Option<f64>,
    verdict: String,
    parts: Option<[Part; 3]>,
}

/// The optimum, then the policies that were scored on all the jobs, from the best.
fn rows(comparison: &Comparison) -> Vec<Row<'_>> {
    let (problem, totals) = (comparison.problem(), comparison.optimum().totals());
    let mut rows = vec![Row {
        name: if comparison.optimum().status() == Status::Optimal {
            "optimum"
        } else {
            "best schedule found"
        },
        ratio: Some(1.0),
        verdict: "1×".into(),
        parts: shares::of_total(problem, totals.qos, totals.counted_energy, totals.rejection_fees),
    }];
    let is_whole = |policy: &&PolicyScore| human::part_scored(comparison, policy).is_none();
    rows.extend(comparison.policies().iter().filter(is_whole).map(|policy| Row {
        name: &policy.name,
        ratio: policy.ratio,
        verdict: match (policy.ratio, policy.total) {
            (Some(ratio), _) if policy.meets_targets == Some(false) => {
                format!("{}×, misses a target", number(ratio))
            }
            (Some(ratio), _) => format!("{}×", number(ratio)),
            (None, Some(total)) => format!("total {}", human::total(problem, total)),
            (None, None) => policy.status.name().into(),
        },
        parts: policy.qos.zip(policy.total).and_then(|(qos, total)| {
            // The total has the energy as the problem counts it.
            let (fees, weight) = (policy.rejection_fees?, problem.objective().energy_weight());
            let counted = if weight > 0.0 { (total - qos - fees) / weight } else { 0.0 };
            shares::of_total(problem, qos, counted, fees)
        }),
    }));
    sort(&mut rows[1..]);
    rows
}

fn sort(rows: &mut [Row<'_>]) {
    let rank = |row: &Row<'_>| row.ratio.unwrap_or(f64::INFINITY);
    rows.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
}

fn draw_bar(chart: &mut Chart, row: &Row<'_>, y: std::ops::Range<f64>) {
    let Some(ratio) = row.ratio else { return };
    let tip = format!("{}\n{} the optimum", row.name, row.verdict);
    let whole: f64 = row.parts.iter().flatten().map(|part| part.2).sum();
    let Some(parts) = row.parts.as_ref().filter(|_| whole > 0.0 && !chart.x.is_log()) else {
        return chart.add_shape_with_tip(
            "area blue",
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
    let (problem, policies) = (comparison.problem(), comparison.policies());
    let feasible = policies.iter().filter(|policy| policy.total.is_some()).count();
    let mut figures = vec![
        Figure::new(
            "Best total for all the jobs",
            human::total(problem, comparison.optimum().total()),
        ),
        Figure::new("Feasible policies", format!("{feasible} of {}", policies.len())),
    ];
    if let Some(best) = comparison.best() {
        let ratio = Figure::optional("Best ratio to the optimum", best.ratio, number);
        figures.push(ratio.with_remark(shortened(&best.name, 40)));
    }
    figures
}

fn speed_table(comparison: &Comparison, policy: &PolicyScore) -> Option<Section> {
    let text = format!(
        "To deploy “{}”, {}.",
        policy.name,
        human::table_rule(comparison.problem(), policy)
    );
    Some(
        Section::new("The fitted table", text)
            .with_table(summary::comparison::speed_table(comparison, policy)?),
    )
}
