//! The policies of every comparison. A new one is an entry of [`SHIPPED`].

mod on_time;
mod scorer;
mod search;
mod speeds;
mod table;
mod timeout;

use immstart_core::{Problem, SolveError};
use immstart_core::{Setting, setting};
use immstart_results::PolicyScore;
pub(crate) use scorer::Scorer;

use self::speeds::Speeds;
use crate::{Decision, OwnBest};

type Scored = Result<PolicyScore, SolveError>;

type Score = fn(&mut Scorer<'_>, &str) -> Scored;

pub(crate) struct Shipped {
    pub name: &'static str,
    /// Whether it is fitted on the earlier half of the jobs, and scored on the later.
    pub is_fitted: bool,
    needs: Needs,
    score: Score,
}

#[derive(Clone, Copy)]
enum Needs {
    Nothing,
    SwitchOff,
    Targets,
}

impl Shipped {
    const fn speeds(name: &'static str, score: Score) -> Self {
        Self { name, is_fitted: false, needs: Needs::Nothing, score }
    }

    const fn fitted(name: &'static str, needs: Needs, score: Score) -> Self {
        Self { name, is_fitted: true, needs, score }
    }

    const fn switching(name: &'static str, score: Score) -> Self {
        Self { name, is_fitted: false, needs: Needs::SwitchOff, score }
    }

    /// The setting without which it means nothing, if `problem` lacks that.
    pub(crate) fn lack(&self, problem: &Problem) -> Option<Setting> {
        match self.needs {
            Needs::Nothing => None,
            Needs::SwitchOff => problem.rest().off.is_none().then_some(setting::wake_energy),
            Needs::Targets => problem.targets().is_empty().then_some(setting::target),
        }
    }

    pub(crate) fn score(&self, scorer: &mut Scorer<'_>) -> Scored {
        scorer.control.check()?;
        (self.score)(scorer, self.name)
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
    Shipped::fitted("speed-table", Needs::Nothing, table::fit_and_score),
    Shipped::fitted("on-time", Needs::Targets, on_time::fit_and_score),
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

fn top_speed(scorer: &mut Scorer<'_>, name: &str) -> Scored {
    let speed = Speeds::of(scorer.problem().pool().power()).highest;
    Ok(if speed.is_finite() {
        scorer.score_at(name, speed, scorer.break_even())
    } else {
        let reason = "the machines have no top speed; give a speed ceiling or a power table";
        PolicyScore::infeasible(name, scorer.optimum, reason)
    })
}
