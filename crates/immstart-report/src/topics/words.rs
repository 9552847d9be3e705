//! Names and phrases that several reports share.

use immstart_core::{Problem, Solution, Status};
use immstart_results::Baseline;

use crate::chart::Measure;
use crate::human::{self, Minimised, Units, capitalised, service_name, total_name};
use crate::page::Proof;

impl Units {
    pub(crate) fn energy_measure(self) -> Measure {
        Measure::new(
            "Energy",
            if self.has_real_watts { human::JOULES } else { &[(0.0, (1.0, "model units"))] },
        )
    }

    pub(crate) fn counted_measure(self) -> Measure {
        match self.energy_in {
            immstart_core::EnergyIn::Joules => self.energy_measure(),
            _ => Measure::new(capitalised(self.counted_name()), self.counted_ladder()),
        }
    }

    pub(crate) fn power_measure(self) -> Measure {
        Measure::new(
            "Power",
            if self.has_real_watts { human::WATTS } else { &[(0.0, (1.0, "model units"))] },
        )
    }

    fn qos_measure(self, name: String) -> Measure {
        if self.qos.is_time() {
            Measure::new(name, &[(0.0, (1.0, "s"))])
        } else {
            Measure::plain(name)
        }
    }
}

pub(super) fn service_measure(problem: &Problem) -> Measure {
    Units::of(problem).qos_measure(capitalised(&service_name(problem)))
}

/// The measure of what the problem minimises. A weighted sum is in the units of its QoS.
pub(super) fn total_measure(problem: &Problem) -> Measure {
    match human::minimised(problem) {
        Minimised::Energy => Units::of(problem).counted_measure(),
        _ => Units::of(problem).qos_measure(capitalised(&total_name(problem))),
    }
}

pub(super) fn baseline(baseline: &Baseline) -> &'static str {
    if baseline.feasible {
        "every job as recorded"
    } else {
        "every job as recorded (not feasible here)"
    }
}

pub(super) const PROVED: &str = "Proved optimal";
pub(super) const UNPROVED: &str = "Not proved optimal";

pub(super) fn proof_of(solution: &Solution) -> Proof {
    let (is_complete, gap) = (solution.status() == Status::Optimal, solution.gap());
    let detail = if is_complete {
        "An independent check of the certificate shows that no schedule is better.".into()
    } else if gap.is_finite() {
        format!(
            "The schedule is valid, and its checked certificate shows that it is within {} of the best.",
            human::gap(Some(gap))
        )
    } else {
        "The schedule is valid, but no lower bound is known.".into()
    };
    Proof { is_complete, verdict: if is_complete { PROVED } else { UNPROVED }, detail }
}

/// The proof of many solves, each a `noun`, from their gaps and whether each is optimal.
pub(super) fn proof_of_each(
    noun: &str,
    solves: impl Iterator<Item = (bool, Option<f64>)>,
) -> Proof {
    let (mut all, mut unproved, mut widest) = (0, 0, 0.0_f64);
    for (is_optimal, gap) in solves {
        all += 1;
        unproved += usize::from(!is_optimal);
        widest = widest.max(gap.unwrap_or(f64::INFINITY));
    }
    let share = format!("{} of {}", human::count(unproved), human::counted(all, noun));
    let (verdict, detail) = match unproved {
        _ if all == 0 => ("No schedule", "There is nothing to prove.".into()),
        0 => (PROVED, format!("Each {noun} has a checked certificate that no schedule is better.")),
        _ if widest.is_finite() => (
            UNPROVED,
            format!(
                "Every schedule is valid; {share} may miss the best, by at most {}.",
                human::percent(widest)
            ),
        ),
        _ => (
            UNPROVED,
            format!(
                "Every schedule is valid; {share} may miss the best, some with no known bound."
            ),
        ),
    };
    Proof { is_complete: verdict == PROVED, verdict, detail }
}
