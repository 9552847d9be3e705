//! The problem's settings, in words.

use immstart_core::{Pool, PowerModel, Problem};
use immstart_core::{Question, Sharing};

use crate::chart::shortened;
use crate::human::{self, Units, duration, number};

/// The settings of `problem`, with `machines` and `goal` as the question at hand has them.
pub(super) fn list(
    problem: &Problem,
    machines: String,
    goal: String,
) -> Vec<(&'static str, String)> {
    let (jobs, objective) = (problem.jobs(), problem.objective());
    let units = Units::of(problem);
    let arrivals = match jobs.last_release() - jobs.first_release() {
        0.0 => "at one instant".into(),
        span => format!("over {}", duration(span)),
    };
    // One entry for all pools, in which each has its name if there are several.
    let of_pools = |describe: &dyn Fn(&Pool) -> Option<String>| {
        let pools = problem.fleet().pools();
        let named =
            |pool: &Pool| Some(format!("{}: {}", shortened(pool.name(), 40), describe(pool)?));
        match pools {
            [only] => describe(only),
            _ => Some(Vec::from_iter(pools.iter().filter_map(named)).join("; "))
                .filter(|it| !it.is_empty()),
        }
    };
    let switch_off = |pool: &Pool| {
        let terms = pool.power().switch_off()?;
        Some(format!(
            "{} while off, {} to wake",
            units.power(terms.off_power),
            units.energy(terms.wake_energy)
        ))
    };
    let instant = |time| format!("{} s", human::significant(time, 12));
    let supply = problem.fleet().supply();
    let signal = |signal: &Option<immstart_core::Signal>, unit| {
        let mean = number(signal.as_ref()?.mean(jobs.first_release(), jobs.last_release()));
        let varies = if signal.as_ref()?.as_constant().is_some() {
            ""
        } else {
            " on average, varying in time"
        };
        Some(format!("{mean}{unit} for a kWh{varies}"))
    };
    let given = [
        ("Jobs", Some(format!("{}, arriving {arrivals}", human::count(jobs.len())))),
        ("Widest job", (jobs.widest() > 1).then(|| human::count(jobs.widest()))),
        ("Machines", Some(machines)),
        (
            "Pools",
            of_pools(&|pool| Some(human::count(pool.machines())))
                .filter(|_| problem.fleet().pools().len() > 1),
        ),
        (
            "Classes that may run",
            of_pools(&|pool| Some(pool.classes().join(", ")).filter(|it| !it.is_empty())),
        ),
        ("Cap on power", problem.fleet().max_power().map(|cap| units.power(cap))),
        ("Slots", of_pools(&slots)),
        (
            "Busy share of the watts",
            (problem.pool().busy_share() > 0.0)
                .then(|| human::percent(problem.pool().busy_share())),
        ),
        (
            "Slowdown for each further slot",
            (problem.pool().slot_slowdown() > 0.0)
                .then(|| human::percent(problem.pool().slot_slowdown())),
        ),
        ("Goal", Some(goal)),
        (
            "Power while running",
            of_pools(&|pool| {
                Some(running_power(&pool.power().to_builder().speed(1.0).build().ok()?, units))
            }),
        ),
        ("Speeds (1 is as recorded)", of_pools(&|pool| Some(speeds(pool.power())))),
        (
            "Power while idle",
            of_pools(&|pool| {
                Some(pool.power().idle_power()).filter(|&it| it > 0.0).map(|it| units.power(it))
            }),
        ),
        ("Switching off", of_pools(&switch_off)),
        ("PUE, which multiplies all of these", supply.pue.map(number)),
        ("Idle power counted from", jobs.early_start().map(instant)),
        ("Idle power counted until", problem.fleet().horizon().map(instant)),
        ("Due dates", window(objective.due_after(), objective.due_factor())),
        ("Deadlines", window(objective.deadline_after(), objective.deadline_factor())),
        ("All finish by", objective.finish_by().map(instant)),
        ("Rejection fee", objective.reject_fee().map(number)),
        (
            "Rejection fee by size",
            objective.reject_fee_factor().map(|it| format!("{} × width × work", number(it))),
        ),
        ("Tariff", signal(&supply.tariff, "")),
        ("Carbon", signal(&supply.carbon, " g")),
    ];
    given.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

/// The settings of a problem that is solved as it stands.
pub(super) fn of(problem: &Problem) -> Vec<(&'static str, String)> {
    list(problem, human::count(problem.fleet().machines()), goal(problem))
}

pub(super) fn goal(problem: &Problem) -> String {
    let least = format!("least {}", human::total_name(problem));
    match problem.question() {
        Question::Targets(targets) => format!(
            "{least}, with {}",
            Vec::from_iter(targets.iter().map(ToString::to_string)).join(", ")
        ),
        Question::Budget(budget) | Question::Maximum(Some(budget)) => {
            format!("{least}, with {}", human::limit(problem, budget))
        }
        Question::Sum | Question::Maximum(None) => least,
    }
}

fn slots(pool: &Pool) -> Option<String> {
    let rule = match pool.sharing() {
        Sharing::WholeMachines => "a job takes whole machines",
        Sharing::OwnClocks if pool.busy_share() > 0.0 => "each has its own speed",
        Sharing::OwnClocks => "each has its own speed, and its share of the machine's watts",
        Sharing::OneClock => "all run at its clock",
    };
    (pool.slots() > 1).then(|| format!("{} in a machine; {rule}", human::count(pool.slots())))
}

fn running_power(power: &PowerModel, units: Units) -> String {
    let Some(law) = power.law() else {
        let models = power.classes().map(|(_, model)| model).chain([power]);
        let watts: Vec<f64> = models.flat_map(PowerModel::levels).map(|it| it.watts).collect();
        let [least, most] = [f64::min, f64::max]
            .map(|pick| units.power(watts.iter().copied().reduce(pick).unwrap_or(0.0)));
        let tables = match power.classes().len() {
            0 => format!("a table of {}", human::counted(watts.len(), "level")),
            classes => format!("{}, one for each class", human::counted(classes, "table")),
        };
        return format!("{tables}, {least} to {most}");
    };
    let mut text = match law.alpha {
        2.0 => "speed²".into(),
        3.0 => "speed³".into(),
        alpha => format!("speed^{}", number(alpha)),
    };
    if law.dynamic_power != 1.0 {
        text = format!("{} × {text}", units.power(law.dynamic_power));
    }
    if law.static_power > 0.0 {
        text = format!("{} + {text}", units.power(law.static_power));
    }
    text
}

fn speeds(power: &PowerModel) -> String {
    match (power.min_speed(), power.max_speed()) {
        (0.0, f64::INFINITY) => "any".into(),
        (0.0, most) => format!("at most {}", number(most)),
        (least, f64::INFINITY) => format!("at least {}", number(least)),
        (least, most) => format!("{} to {}", number(least), number(most)),
    }
}

fn window(after: Option<f64>, factor: Option<f64>) -> Option<String> {
    let parts = [after.map(duration), factor.map(|factor| format!("{} × work", number(factor)))];
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    (!parts.is_empty()).then(|| format!("release + {}", parts.join(" + ")))
}
