//! The policies of every comparison. A new one is an entry of [`SHIPPED`].

mod scorer;
mod search;
mod speeds;
mod table;
mod timeout;

use immstart_core::{PolicyScore, SolveError};
pub(crate) use scorer::Scorer;

use self::speeds::Speeds;
use crate::{Decision, OwnBest};

type Scored = Result<PolicyScore, SolveError>;

pub(crate) struct Shipped {
    pub name: &'static str,
    needs_switch_off: bool,
    score: fn(&mut Scorer<'_>, &str) -> Scored,
}

impl Shipped {
    const fn speeds(name: &'static str, score: fn(&mut Scorer<'_>, &str) -> Scored) -> Self {
        Self { name, needs_switch_off: false, score }
    }

    const fn switching(name: &'static str, score: fn(&mut Scorer<'_>, &str) -> Scored) -> Self {
        Self { name, needs_switch_off: true, score }
    }
}

pub(crate) const SHIPPED: &[Shipped] = &[
    Shipped::speeds("recorded", |scorer, name| {
        Ok(scorer.score(name, Decision::Speed(1.0), f64::INFINITY))
    }),
    Shipped::speeds("top-speed", top_speed),
    Shipped::speeds("own-best-speed", |scorer, name| {
        Ok(scorer.score(name, OwnBest, scorer.break_even()))
    }),
    Shipped::speeds("best-single-speed", |scorer, name| {
        let speed = scorer.best_single_speed()?;
        Ok(scorer.score_at(name, speed, scorer.break_even()))
    }),
    Shipped::speeds("speed-table", table::fit_and_score),
    Shipped::switching("never-off", |scorer, name| timeout::score(scorer, name, f64::INFINITY)),
    Shipped::switching("off-at-once", |scorer, name| timeout::score(scorer, name, 0.0)),
    Shipped::switching("break-even-timeout", |scorer, name| {
        timeout::score(scorer, name, scorer.break_even())
    }),
    Shipped::switching("best-timeout", |scorer, name| {
        let seconds = timeout::best(scorer.problem(), timeout::operating_speed(scorer)?);
        timeout::score(scorer, name, seconds)
    }),
];

/// A row for each shipped policy that applies.
pub(crate) fn score_all(scorer: &mut Scorer<'_>) -> Result<Vec<PolicyScore>, SolveError> {
    let can_switch_off = scorer.problem().rest().off.is_some();
    let applying = SHIPPED.iter().filter(|policy| can_switch_off || !policy.needs_switch_off);
    applying
        .map(|policy| scorer.control.check().and_then(|()| (policy.score)(scorer, policy.name)))
        .collect()
}

fn top_speed(scorer: &mut Scorer<'_>, name: &str) -> Scored {
    let speed = Speeds::of(scorer.problem().fleet().power()).highest;
    Ok(if speed.is_finite() {
        scorer.score_at(name, speed, scorer.break_even())
    } else {
        let reason = "the machines have no top speed; give a speed ceiling or a power table";
        PolicyScore::infeasible(name, scorer.optimum, reason)
    })
}
