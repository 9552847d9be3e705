//! Fits a policy that knows nothing of a job's work: it starts each job slowly, and raises its speed as it ages.
//!
//! The idea is Lorch and Smith's PACE. To do a work W within the time limit L at least expected energy, the x-th unit
//! of work runs at the speed s that minimises S(x)·e(s) + λ/s. Here S(x) is the share of jobs that get so far, e(s) the
//! energy of a unit, and λ the price of time at which W just takes L. Few jobs get far, so the speed rises. Simulation
//! picks W, which decides how many jobs are late.

use immstart_core::Problem;
use immstart_results::AgeStep;

use super::guard::Guard;
use super::search::Search;
use super::speeds::{Speeds, relative_power, three_digits};
use super::{Made, NO_TOP_SPEED, Plan, Rule, timeout};

/// W is tried at this many even shares of what top speed does within the limit.
const WORKS_TRIED: u32 = 20;
/// More speeds than this gain little, and make a long table.
const MOST_STEPS: usize = 6;
/// The speeds that stand for a power law.
const LAW_SPEEDS: u32 = 20;

/// The least time within which jobs should end, whatever their work. Against a multiple of the work, one speed is best.
pub(super) fn time_limit(problem: &Problem) -> Option<f64> {
    let targets = problem.targets().iter().filter(|it| it.longest(1.0) == it.longest(2.0));
    let objective = problem.objective();
    let due = objective.due_after().filter(|_| objective.qos().needs_due_dates());
    let limits =
        targets.filter_map(|it| it.longest(1.0)).chain(objective.deadline_after()).chain(due);
    limits.filter(|&limit| limit > 0.0).reduce(f64::min)
}

pub(super) fn fit(search: &Search<'_>) -> Made {
    let (problem, top_speed) = (&search.trial.problem, search.speeds.highest);
    let Some(limit) = time_limit(problem) else {
        return Ok(Err("no job of the earlier half has a time limit"));
    };
    if top_speed.is_infinite() {
        return Ok(Err(NO_TOP_SPEED));
    }
    let ladder = Ladder::new(problem);
    // Among equals the fastest is the safest.
    let works = (1..=WORKS_TRIED)
        .rev()
        .map(|nth| limit * top_speed * f64::from(nth) / f64::from(WORKS_TRIED));
    let mut tables = Vec::from_iter(works.map(|work| ladder.steps(work, limit)));
    tables.dedup();
    let plan = timeout::fit_together(search, |timeout| {
        let best_steps = |search: &Search<'_>, plan: &Plan| {
            search.best_of(
                tables.iter().map(|steps| plan.with(|it| it.speed_by_age.clone_from(steps))),
            )
        };
        let plain = Plan::of(Rule::Pace).with_timeout(timeout).with_table(search.no_floor());
        let guard = Guard::new(search, timeout)?;
        let guarded = guard.fit(&best_steps(&search.uncrowded(), &plain)?)?;
        Ok(guard.completed(&best_steps(&guard.search, &guarded)?))
    });
    plan.map(Ok)
}

/// The speeds that are worth taking, and the works that jobs had.
struct Ladder {
    /// Rising from the one that takes least energy, each with the energy that it adds for each second that it saves.
    rungs: Vec<(f64, f64)>,
    /// Falling.
    works: Vec<f64>,
}

impl Ladder {
    /// That of the first pool, which has a top speed.
    fn new(problem: &Problem) -> Self {
        let (power, speeds) =
            (relative_power(problem.pool()), Speeds::of(&problem.fleet().pools()[..1]));
        let of_law =
            |nth| speeds.deployable(speeds.highest * f64::from(nth) / f64::from(LAW_SPEEDS));
        let mut all = speeds.levels.clone();
        all.extend((1..=LAW_SPEEDS).filter(|_| speeds.levels.is_empty()).map(of_law));
        let energy = |speed: f64| (power.watts(speed) - power.idle_power()) / speed;
        let rate = |from: f64, to: f64| (energy(to) - energy(from)) / (from.recip() - to.recip());

        let cheapest = all.iter().copied().min_by(|&a, &b| energy(a).total_cmp(&energy(b)));
        let hull = Vec::from_iter(std::iter::successors(cheapest, |&from| {
            let faster = all.iter().copied().filter(|&speed| speed > from);
            faster.min_by(|&a, &b| rate(from, a).total_cmp(&rate(from, b)))
        }));
        let count = hull.len().min(MOST_STEPS);
        let kept = (0..count).map(|nth| hull[nth * (hull.len() - 1) / (count - 1).max(1)]);
        let rungs = kept.scan(None, |before, speed| {
            Some((speed, before.replace(speed).map_or(0.0, |before| rate(before, speed))))
        });
        let mut works =
            Vec::from_iter((0..problem.jobs().len()).map(|job| problem.reference_duration(job)));
        works.sort_unstable_by(|a, b| b.total_cmp(a));
        Self { rungs: rungs.collect(), works }
    }

    /// The steps that do `work` within `limit`, or as near to it as top speed can.
    fn steps(&self, work: f64, limit: f64) -> Vec<AgeStep> {
        let (mut too_low, mut enough) = (0.0_f64, self.rungs.last().map_or(0.0, |rung| rung.1));
        for _ in 0..50 {
            let price = too_low.midpoint(enough);
            *(if self.at_price(price, work).1 <= limit { &mut enough } else { &mut too_low }) =
                price;
        }
        let mut steps = self.at_price(enough, work).0;
        // Rounding must not make a step later.
        for step in &mut steps {
            step.age = three_digits(step.age * 0.995);
        }
        steps.reverse();
        steps.dedup_by_key(|step| step.age);
        steps.reverse();
        steps
    }

    /// The steps at this `price` of time, and the time that they take for `work`.
    fn at_price(&self, price: f64, work: f64) -> (Vec<AgeStep>, f64) {
        let (mut steps, mut done, mut age) = (Vec::<AgeStep>::new(), 0.0, 0.0);
        for &(speed, rate) in &self.rungs {
            // A rung pays once no more than this share of the jobs is left.
            let share = if rate > price { price / rate } else { 1.0 };
            let from = self
                .works
                .get((share * self.works.len() as f64) as usize)
                .map_or(0.0, |it| it.min(work));
            age += steps.last().map_or(0.0, |last| (from - done) / last.speed);
            done = from;
            steps.push(AgeStep { age, speed });
        }
        let time = age + steps.last().map_or(0.0, |last| (work - done) / last.speed);
        (steps, time)
    }
}
