//! What a problem's quantities are called.

use immstart_core::Criterion;
use immstart_core::{Budget, EnergyIn, Problem, Qos};

use super::{Units, counted, number, significant};

/// What the problem's QoS is called in a sentence.
pub fn qos_name(problem: &Problem) -> String {
    match problem.objective().qos() {
        Qos::None => "QoS".into(),
        kind @ (Qos::Flow | Qos::Completion) => format!("{kind} time"),
        kind => kind.name().replace('-', " "),
    }
}

/// Whether rejections cost anything. Under targets they are capped instead.
pub(crate) fn has_fees(problem: &Problem) -> bool {
    problem.has_rejection_fees() && problem.targets().is_empty()
}

/// Whether the QoS says anything that the latencies do not.
pub(crate) fn shows_qos(problem: &Problem) -> bool {
    problem.targets().is_empty()
        && (problem.objective().qos() != Qos::None || problem.jobs().has_own_qos())
}

/// The name of QoS together with rejection fees, which is what a budget or a front counts.
pub fn service_name(problem: &Problem) -> String {
    qos_name(problem) + if has_fees(problem) { " + fees" } else { "" }
}

/// What a total is.
pub(crate) enum Minimised {
    Energy,
    Service,
    Sum,
}

pub(crate) fn minimised(problem: &Problem) -> Minimised {
    let is_energy_alone =
        !shows_qos(problem) && !has_fees(problem) && problem.objective().energy_weight() == 1.0;
    match problem.question().minimised() {
        Some(Criterion::Energy) => Minimised::Energy,
        Some(Criterion::Qos) => Minimised::Service,
        None if is_energy_alone => Minimised::Energy,
        None => Minimised::Sum,
    }
}

/// What the problem minimises.
pub fn total_name(problem: &Problem) -> String {
    let (units, service, weight) =
        (Units::of(problem), service_name(problem), problem.objective().energy_weight());
    let energy = units.counted_name();
    match (minimised(problem), units.weight_unit()) {
        (Minimised::Energy, _) => energy.into(),
        (Minimised::Service, _) => service,
        (Minimised::Sum, Some(unit)) => {
            format!("{service} + {energy} at {} {unit}", number(weight))
        }
        (Minimised::Sum, None) if weight == 1.0 => format!("{service} + {energy}"),
        (Minimised::Sum, None) => format!("{service} + {} × {energy}", number(weight)),
    }
}

/// That, for a total that is shown as a bare number.
pub fn total_name_with_unit(problem: &Problem) -> String {
    let units = Units::of(problem);
    let unit = match minimised(problem) {
        Minimised::Energy => units.counted_unit().filter(|_| units.energy_in != EnergyIn::Money),
        Minimised::Service => units.qos.is_time().then_some("s"),
        Minimised::Sum => None,
    };
    total_name(problem) + &unit.map(|unit| format!(", in {unit}")).unwrap_or_default()
}

/// A value of what the problem minimises.
pub fn total(problem: &Problem, value: f64) -> String {
    match minimised(problem) {
        Minimised::Energy => Units::of(problem).counted(value),
        Minimised::Service => Units::of(problem).qos(value),
        Minimised::Sum => {
            {
                // Without real watts the sum has no unit.
                let units = Units::of(problem);
                significant(value, 6)
                    + if units.has_real_watts && units.qos.is_time() { " s" } else { "" }
            }
        }
    }
}

/// `text` with a capital, unless its first word is a symbol with digits, such as p99.
pub(crate) fn capitalised(text: &str) -> String {
    if text.split(' ').next().is_some_and(|word| word.contains(char::is_numeric)) {
        return text.into();
    }
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// A budget in words: "energy at most 3 kWh", or the like.
pub fn limit(problem: &Problem, budget: Budget) -> String {
    let units = Units::of(problem);
    match budget {
        Budget::MaxQos(most) => format!("{} at most {}", service_name(problem), units.qos(most)),
        _ => format!("{} at most {}", units.counted_name(), units.counted(budget.limit())),
    }
}

/// "4 jobs on 2 machines", or the like.
pub fn jobs_on_machines(problem: &Problem) -> String {
    format!(
        "{} on {}{}{}",
        counted(problem.jobs().len(), "job"),
        counted(problem.fleet().machines(), "machine"),
        Some(problem.fleet().pools().len())
            .filter(|&pools| pools > 1)
            .map_or(String::new(), |pools| format!(" in {pools} pools")),
        problem.fleet().max_power().map_or(String::new(), |cap| format!(
            " under a cap of {}",
            super::Units::of(problem).power(cap)
        )),
    )
}

/// What jobs hold: "slot" where they share machines, and else "machine".
pub fn unit_name(problem: &Problem) -> &'static str {
    if problem.fleet().units() > problem.fleet().machines() { "slot" } else { "machine" }
}
