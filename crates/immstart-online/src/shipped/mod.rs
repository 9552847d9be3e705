//! The policies of every comparison. A new one is an entry of [`SHIPPED`].

mod judge;
mod search;
mod table;
mod timeout;

use immstart_core::{PolicyScore, SolveError};
pub(crate) use judge::Judge;

use crate::{Decision, OwnBest, SpeedTable};

type Scored = Result<PolicyScore, SolveError>;

pub(crate) struct Shipped {
    pub name: &'static str,
    needs_switch_off: bool,
    score: fn(&mut Judge<'_>, &str) -> Scored,
}

impl Shipped {
    const fn speeds(name: &'static str, score: fn(&mut Judge<'_>, &str) -> Scored) -> Self {
        Self { name, needs_switch_off: false, score }
    }

    const fn switching(name: &'static str, score: fn(&mut Judge<'_>, &str) -> Scored) -> Self {
        Self { name, needs_switch_off: true, score }
    }
}

pub(crate) const SHIPPED: &[Shipped] = &[
    Shipped::speeds("recorded", |judge, name| {
        Ok(judge.play(name, Decision::Speed(1.0), f64::INFINITY))
    }),
    Shipped::speeds("top-speed", top_speed),
    Shipped::speeds("own-best-speed", |judge, name| {
        Ok(judge.play(name, OwnBest, judge.break_even()))
    }),
    Shipped::speeds("best-single-speed", |judge, name| {
        let speed = judge.best_single_speed()?;
        Ok(judge.play_at(name, speed, judge.break_even()))
    }),
    Shipped::speeds("speed-table", table::fit_and_score),
    Shipped::switching("never-off", |judge, name| timeout::score(judge, name, f64::INFINITY)),
    Shipped::switching("off-at-once", |judge, name| timeout::score(judge, name, 0.0)),
    Shipped::switching("break-even-timeout", |judge, name| {
        timeout::score(judge, name, judge.break_even())
    }),
    Shipped::switching("best-timeout", |judge, name| {
        let mut speeds = SpeedTable::constant(timeout::operating_speed(judge)?);
        let seconds = timeout::best(&crate::simulate(judge.problem(), &mut speeds));
        timeout::score(judge, name, seconds)
    }),
];

/// A row for each shipped policy that applies.
pub(crate) fn score_all(judge: &mut Judge<'_>) -> Result<Vec<PolicyScore>, SolveError> {
    let can_switch_off = judge.problem().fleet().power_of(0).switch_off().is_some();
    let applying = SHIPPED.iter().filter(|policy| can_switch_off || !policy.needs_switch_off);
    applying
        .map(|policy| judge.control.check().and_then(|()| (policy.score)(judge, policy.name)))
        .collect()
}

fn top_speed(judge: &mut Judge<'_>, name: &str) -> Scored {
    let speed = judge.problem().fleet().power_of(0).max_speed();
    Ok(if speed.is_finite() {
        judge.play_at(name, speed, judge.break_even())
    } else {
        let reason = "the machines have no top speed; give a speed ceiling or a power table";
        PolicyScore::infeasible(name, judge.optimum, reason)
    })
}
