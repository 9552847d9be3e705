//! The policies of every comparison. A new one is an entry of [`SHIPPED`].

mod guard;
mod on_time;
mod pace;
mod plan;
mod search;
mod speeds;
mod table;
mod timeout;
mod workshop;

use immstart_core::{Message, Problem, SolveError, setting};
use immstart_results::{PolicyScore, Routing};

pub(crate) use plan::{Plan, Rule};
pub(crate) use speeds::relative_power;
pub(crate) use timeout::name as timeout_name;
pub(crate) use workshop::Workshop;

use self::search::Search;
use self::speeds::Speeds;

/// A plan, or why there is none.
type Made = Result<Result<Plan, &'static str>, SolveError>;

#[derive(Clone, Copy)]
enum Maker {
    /// From all the jobs.
    Whole(fn(&Workshop<'_>) -> Made),
    /// From the earlier half of the jobs.
    Fitted(fn(&Search<'_>) -> Made),
}

pub(crate) struct Shipped {
    pub name: &'static str,
    /// Whether it is fitted on the earlier half of the jobs, and scored on the later.
    pub is_fitted: bool,
    needs: Needs,
    maker: Maker,
}

#[derive(Clone, Copy)]
enum Needs {
    Nothing,
    Sharing,
    SwitchOff,
    Targets,
    TimeLimit,
}

impl Shipped {
    const fn whole(name: &'static str, needs: Needs, make: fn(&Workshop<'_>) -> Made) -> Self {
        Self { name, is_fitted: false, needs, maker: Maker::Whole(make) }
    }

    const fn fitted(name: &'static str, needs: Needs, fit: fn(&Search<'_>) -> Made) -> Self {
        Self { name, is_fitted: true, needs, maker: Maker::Fitted(fit) }
    }

    /// The setting without which it means nothing, if `problem` lacks that.
    pub(crate) fn lack(&self, problem: &Problem) -> Option<Message> {
        match self.needs {
            Needs::Nothing => None,
            Needs::SwitchOff => {
                (!problem.fleet().switches_off()).then(|| setting::wake_energy.into())
            }
            Needs::Sharing => (!problem.is_routed()).then(|| setting::one_clock.into()),
            Needs::Targets => {
                let has_deadline =
                    |job| problem.pool().has_one_clock() && problem.terms(job).deadline.is_finite();
                let has_limits =
                    !problem.targets().is_empty() || (0..problem.jobs().len()).any(has_deadline);
                (!has_limits).then(|| setting::target.into())
            }
            Needs::TimeLimit => {
                pace::time_limit(problem).is_none().then(|| setting::target.to("p99=16s"))
            }
        }
    }

    /// Its row, and its plan if it can be run.
    pub(crate) fn enter(
        &self,
        shop: &Workshop<'_>,
    ) -> Result<(PolicyScore, Option<Plan>), SolveError> {
        let (judge, name) = (shop.judge, self.name);
        let runtime = shop.search.runtime;
        // A comparison that is cut short still has its baseline.
        if name == RECORDED { runtime.control.check() } else { runtime.control.require_time() }?;
        let made = match (self.maker, &judge.halves) {
            (Maker::Whole(make), _) => make(shop)?,
            (Maker::Fitted(fit), Ok(halves)) => fit(&Search::new(&halves.earlier, runtime))?,
            (Maker::Fitted(_), Err(fault)) => {
                let reason = format!(
                    "the trace cannot be split into a part to fit and a part to score: {fault}"
                );
                return Ok((judge.excuse(name, reason), None));
            }
        };
        Ok(match made {
            Ok(plan) if self.is_fitted => (judge.score_held_out(name, &plan), Some(plan)),
            Ok(plan) => (judge.score(name, &plan), Some(plan)),
            Err(reason) => (judge.excuse(name, reason.into()), None),
        })
    }
}

const RECORDED: &str = "recorded";

const NO_TOP_SPEED: &str = "the machines have no top speed; give a speed ceiling or a power table";

pub(crate) const SHIPPED: &[Shipped] = &[
    Shipped::whole(RECORDED, Needs::Nothing, |_| Ok(Ok(Plan::recorded()))),
    Shipped::whole("spread", Needs::Sharing, |shop| shop.single_speed(Routing::Spread).map(Ok)),
    Shipped::whole("pack", Needs::Sharing, |_| Ok(Ok(Plan::at(1.0)))),
    Shipped::whole("top-speed", Needs::Nothing, |shop| {
        let speed = Speeds::of(shop.problem().fleet().pools()).highest;
        let plan = Plan::at(speed).with_timeout(timeout::break_even(shop.problem()));
        Ok(speed.is_finite().then_some(plan).ok_or(NO_TOP_SPEED))
    }),
    Shipped::whole("own-best-speed", Needs::Nothing, |shop| {
        Ok(Ok(Plan::of(Rule::OwnBest).with_timeout(timeout::break_even(shop.problem()))))
    }),
    Shipped::whole("best-single-speed", Needs::Nothing, |shop| shop.best_single_speed().map(Ok)),
    Shipped::fitted("speed-table", Needs::Nothing, table::fit),
    Shipped::fitted("on-time", Needs::Targets, on_time::fit),
    Shipped::fitted("pace", Needs::TimeLimit, pace::fit),
    Shipped::whole("never-off", Needs::SwitchOff, |shop| shop.off_after(f64::INFINITY).map(Ok)),
    Shipped::whole("off-at-once", Needs::SwitchOff, |shop| shop.off_after(0.0).map(Ok)),
    Shipped::whole("break-even-timeout", Needs::SwitchOff, |shop| {
        shop.off_after(timeout::break_even(shop.problem())).map(Ok)
    }),
    Shipped::whole("best-timeout", Needs::SwitchOff, |shop| {
        timeout::best(&shop.search, shop.off_after(f64::INFINITY)?).map(Ok)
    }),
];
