//! A meter beside the model that was fitted to it.

use immstart_results::{Calibration, Reading};

use super::Topic;
use crate::chart::{Axis, Chart, Measure, Path, WIDTH};
use crate::human::{self, JOULES, Ladder, WATTS, counted, duration, percent};
use crate::options::Options;
use crate::page::{Figure, Page, Proof, Section, Table};
use crate::summary::Summary;
use crate::timeline::Clock;

fn shown(value: f64, ladder: Ladder) -> String {
    human::in_unit(value, human::unit_for(value, ladder))
}

fn off_by(excess: f64) -> String {
    if excess.abs() < 1e-9 {
        return "just right".into();
    }
    format!("{} too {}", percent(excess.abs()), if excess < 0.0 { "low" } else { "high" })
}

fn held_out(calibration: &Calibration) -> String {
    match calibration.held_out_excess {
        Some(excess) => format!(
            "Fitted to the earlier half alone, the later half's energy comes out {}.",
            off_by(excess)
        ),
        None => "The earlier half alone allows no fit, so nothing checks these watts.".into(),
    }
}

impl Summary for Calibration {
    fn answer(&self, _: &Options) -> Vec<String> {
        let pools = self.pools.iter().map(|pool| {
            let [idle, busy] = [pool.idle_power, pool.busy_power].map(|watts| shown(watts, WATTS));
            format!(
                "On {}{}, each draws {idle} idle and {busy} busy.",
                counted(pool.machines, "machine"),
                if self.pools.len() > 1 { format!(" of {}", pool.name) } else { String::new() }
            )
        });
        let energy = Reading::energy(&self.metered);
        let metered = format!(
            "The meter shows {} in {}, over {}; the fit misses a reading by about {}.",
            shown(energy, JOULES),
            counted(self.metered.len(), "reading"),
            duration(self.metered.iter().map(Reading::seconds).sum()),
            shown(self.rms_error, WATTS)
        );
        let given = self.given_energy.map(|given| {
            format!(
                "The watts that were given make it {}, {}.",
                shown(given, JOULES),
                off_by(given / energy - 1.0)
            )
        });
        let shared = (self.pools.len() > 1).then(|| "A meter shows only the sum of their idle watts, so those keep the proportions that were given, or else are equal.".into());
        pools.chain(shared).chain([metered]).chain(given).chain([held_out(self)]).collect()
    }

    fn tables(&self, _: &Options, _: usize) -> Vec<Table> {
        Vec::new()
    }
}

impl Topic for Calibration {
    fn page(&self, options: &Options) -> Page {
        let mut answer = self.answer(options);
        let detail = answer.pop().unwrap_or_default();
        let figures = vec![
            Figure::new("Idle power", shown(self.pools[0].idle_power, WATTS)).at("/idle_power"),
            Figure::new("Busy power", shown(self.pools[0].busy_power, WATTS)).at("/busy_power"),
            Figure::new("Metered energy", shown(Reading::energy(&self.metered), JOULES))
                .at("/metered_energy"),
            Figure::optional("Held-out error", self.held_out_excess.map(f64::abs), percent),
        ];
        let text = "The model is the trace as it ran, at the fitted watts. Both lines break where the meter has a gap.";
        Page {
            kind: "Calibration",
            answer,
            proof: Proof { is_complete: false, verdict: "Fitted by least squares.", detail },
            figures,
            settings: vec![("Jobs", human::count(self.jobs.len()))],
            sections: vec![
                Section::new("Meter and model", text).with_charts([self.main_chart(options)]),
            ],
        }
    }

    fn main_chart(&self, _: &Options) -> Chart {
        let start = self.metered[0].from;
        let span = self.metered[self.metered.len() - 1].to - start;
        let highest =
            self.metered.iter().chain(&self.modelled).map(|it| it.watts).fold(0.0, f64::max);
        let y = Axis::between(&Measure::new("Power", WATTS), 0.0, 1.1 * highest);
        let mut chart = Chart::new("meter", 280.0, Clock::new(&self.jobs, start, span).axis(), y);
        let pixel = |reading: &Reading| (WIDTH * (reading.from - start) / span) as usize;
        for (name, class, readings) in [
            ("meter", "line thin ink", &self.metered),
            ("model", "line thin orange", &self.modelled),
        ] {
            for unbroken in readings.chunk_by(|a, b| b.from - a.to < span / WIDTH) {
                let corners = unbroken.chunk_by(|a, b| pixel(a) == pixel(b)).flat_map(|near| {
                    let mean =
                        Reading::energy(near) / near.iter().map(Reading::seconds).sum::<f64>();
                    [near[0].from, near[near.len() - 1].to]
                        .map(|time| chart.place((time - start, mean)))
                });
                chart.add_shape(class, Path::through(corners));
            }
            chart.add_key(class, name);
        }
        chart
    }
}
