//! A whole and its parts, as one bar.

use immstart_core::Problem;

use crate::chart::{Axis, Chart, Path};
use crate::human::{self, Units};

const HEIGHT: f64 = 24.0;

/// A part: the class that colours it, its name and its size.
pub(super) type Part = (&'static str, String, f64);

/// The terms of a weighted sum; none under a budget or targets, where the total has only one.
pub(super) fn of_total(problem: &Problem, qos: f64, energy: f64, fees: f64) -> Option<[Part; 3]> {
    let weight = problem.objective().energy_weight();
    let energy_name = if weight == 1.0 {
        "energy".into()
    } else {
        format!("{} × energy", human::number(weight))
    };
    (problem.question().minimised().is_none() && qos >= 0.0).then(|| {
        [
            ("area blue", human::qos_name(problem), qos),
            ("area green", energy_name, weight * energy),
            ("area orange", "rejection fees".into(), fees),
        ]
    })
}

pub(super) fn total_chart(parts: &[Part]) -> Option<Chart> {
    chart("total", "Total", parts, human::number)
}

pub(super) fn energy_chart(totals: &immstart_core::Totals, units: Units) -> Option<Chart> {
    let parts = [
        ("area green", "running".into(), totals.running_energy),
        ("area sky", "idle".into(), totals.idle_energy),
        ("area grey", "off".into(), totals.off_energy),
        ("area red", "waking".into(), totals.wake_energy),
    ];
    chart("energy", "Energy", &parts, |energy| units.energy(energy))
}

/// The bar, unless there is only one part to show.
fn chart(
    name: &'static str,
    title: &str,
    parts: &[Part],
    write: impl Fn(f64) -> String,
) -> Option<Chart> {
    let whole: f64 = parts.iter().map(|part| part.2).sum();
    let title = format!("{title}: {}", write(whole));
    let mut chart =
        Chart::new(name, HEIGHT, Axis::bare("", 0.0, whole), Axis::bare(title, 0.0, 1.0));
    let mut before = 0.0;
    for (class, name, size) in parts.iter().filter(|part| part.2 > 0.0) {
        let text = format!("{name}: {} ({})", write(*size), human::percent(size / whole));
        let bar = Path::rectangle(chart.x_of(before)..chart.x_of(before + size), 0.0..HEIGHT);
        chart.add_shape_with_tip(*class, bar, text.clone());
        chart.add_key(*class, text);
        before += size;
    }
    (chart.legend.len() > 1).then_some(chart)
}
