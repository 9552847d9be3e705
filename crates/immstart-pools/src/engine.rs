//! A pool and a speed for each job, under a cap on power: a valid schedule, and a bound on the best.
//!
//! **Problem.** Each job picks one of its *modes*: a pool and a duration, or its rejection. A mode uses *resources* from
//! the job's release until it ends: units of its pool, and under a cap the watts above the cheapest rest. Use rises only
//! at a release, so only those instants can overflow. Some sums over all jobs may have limits too. This is NP-hard.
//!
//! **Bound.** As in `immstart-widths`, with a price for each resource at each instant, and values for each pool that
//! switches off. The jobs then choose alone.
//!
//! **Steps.** Each is taken only while the gap is too wide.
//!
//! 1. An [`ascent`](crate::ascent) finds prices, values and multipliers, and a [`negotiation`](crate::negotiation) a schedule.
//! 2. The same again, with more steps.
//! 3. Further rounds of negotiation, of which each stretch of time keeps its best, and beside them
//!    [`own_prices`](crate::own_prices) for wide jobs.
//! 4. For a few jobs, [every choice](crate::exhaustive).
//!
//! **Cost.** A step of the ascent is linear in the modes, and a pass of the negotiation in the pairs of a mode and an instant
//! that it holds. The result is the same on every run and for any number of threads, unless a time limit ends the work.
//!
//! **Sources.** McMurchie and Ebeling, *PathFinder* (1995), for the negotiation; Whitley, Hains and Howe, *Tunneling between
//! optima* (2009), for keeping the best of each stretch.

use immstart_core::check::{evaluate, misses};
use immstart_core::{Certificate, Problem, Schedule, SolveError, Totals, Weights};
use immstart_solve::climbing::steps;
use immstart_solve::lowering::ENERGY;
use immstart_solve::{Aim, Effort, Progress, Runtime, SwitchingOff, place_in_pools};

use crate::ascent::{Ascent, choose, excess};
use crate::board::Board;
use crate::exhaustive::Enumeration;
use crate::limits::Fitter;
use crate::menu::Menu;
use crate::negotiation::Negotiation;
use crate::own_prices::OwnPrices;
use crate::refusal::require_room;
use crate::tariff::{Duals, Tariff};

/// The gap that is good enough unless the caller says otherwise, with wide jobs and without.
const USUAL_GAPS: (f64, f64) = (5e-3, 5e-4);
/// Up to so many jobs there is no such gap, and up to so many every choice is tried.
const FEW_JOBS: (usize, usize) = (1000, 24);
/// The steps of each ascent, and the first and the last as shares of a price.
const CLIMBS: [(usize, f64, f64); 2] = [(40, 0.7, 0.03), (120, 0.25, 0.005)];
const ROUGH_CLIMB: (usize, f64, f64) = (30, 0.9, 0.1);
const OWN_CLIMB: (usize, f64, f64) = (150, 0.3, 0.003);
/// While multipliers are sought, and then: the factor within which they stay, and the ratio of sampled speeds.
const ROUGH: (f64, f64) = (64.0, 1.2);
const FINE: (f64, f64) = (2.0, 1.015);
const MOST_LOWERINGS: usize = 8;
/// The shares of the prices that jobs pay in the rounds of negotiation, in turn, and the rounds of the last step.
const SHARES: [f64; 3] = [0.5, 0.8, 0.65];
const LAST_ROUNDS: usize = 16;
/// The factors by which the multipliers of missed limits rise in turn.
const PRESSURES: [f64; 5] = [1.2, 1.6, 4.0, 64.0, 1.0];

/// What the engine found. Its certificate is not checked.
#[derive(Debug, Clone)]
pub struct Attempt {
    /// The best one within the limits, with its off periods.
    ///
    /// # Errors
    /// If none was found.
    pub schedule: Result<Schedule, LeftOut>,
    /// A bound on the weighted sum at the `multipliers`, which it does not itself have.
    pub certificate: Certificate,
    /// For each limit.
    pub multipliers: Vec<f64>,
}

/// How near the engine came to a schedule.
#[derive(Debug, Clone)]
pub enum LeftOut {
    /// All fit but the jobs with these indices, in order of release.
    Jobs(Vec<usize>),
    /// This one is valid, but misses a limit.
    Limits(Schedule),
}

/// A bound on the total that holds for other sizes of the pools too, as long as no job gains a pool by them.
#[derive(Debug, Clone)]
pub struct SizeBound {
    /// At the problem's own sizes.
    pub total: f64,
    /// For each pool, what one more unit adds to it.
    pub slopes: Vec<f64>,
}

/// Works towards `aim`. The problem's own question plays no part.
///
/// # Errors
/// If it is plain that no schedule exists even without the limits, or none is best, a cost overflows, or the work is cancelled.
pub fn attempt(
    problem: &Problem,
    aim: &Aim,
    effort: Effort,
    runtime: &Runtime,
) -> Result<Attempt, SolveError> {
    let (menu, ascent) = runtime.stopwatch.time("lowering", || lower(problem, aim, runtime))?;
    runtime
        .stopwatch
        .time("pools", || Venture::new(problem, aim, &menu, runtime).run(ascent, effort))
}

/// The bound of one ascent towards `aim`.
///
/// # Errors
/// As [`attempt`].
pub fn size_bound(
    problem: &Problem,
    aim: &Aim,
    runtime: &Runtime,
) -> Result<SizeBound, SolveError> {
    let (menu, mut ascent) = lower(problem, aim, runtime)?;
    ascent.climb(&menu, aim, steps(CLIMBS[0]), runtime)?;
    let tariff = Tariff::new(&menu, aim, &ascent.duals);
    let for_a_watt = menu.power().map_or(0.0, |power| tariff.income(power));
    let slopes = menu.pools.iter().enumerate().map(|(nth, rest)| {
        tariff.rates[ENERGY] * (rest.energy + tariff.first_gap(nth)) + rest.watts * for_a_watt
            - tariff.income(nth)
    });
    Ok(SizeBound { total: ascent.bound, slopes: slopes.collect() })
}

/// The modes for `aim`, and where to start. Which are worth listing depends on the multipliers, so rough ascents find those first.
fn lower(problem: &Problem, aim: &Aim, runtime: &Runtime) -> Result<(Menu, Ascent), SolveError> {
    require_room(problem)?;
    let mut multipliers = Vec::from_iter(aim.limits.iter().map(|limit| limit.multiplier));
    let around = |multipliers: &[f64], (spread, ratio): (f64, f64), last| {
        let factors = match problem.targets() {
            _ if multipliers.is_empty() => vec![1.0],
            [] => vec![spread.recip(), spread],
            // Under targets a job's costs change only by whether it is late.
            _ => vec![0.0, 1e30],
        };
        let menu = Menu::of(problem, &aim.scaled(multipliers, factors), ratio)?;
        let ascent = Ascent::new(&menu, aim, multipliers.to_vec(), spread, last);
        Ok::<_, SolveError>((menu, ascent))
    };
    let mut last = None;
    for _ in (0..MOST_LOWERINGS)
        .take_while(|_| !aim.limits.is_empty() && !runtime.control.is_out_of_time())
    {
        let (menu, mut ascent) = around(&multipliers, ROUGH, last.take())?;
        ascent.climb(&menu, aim, steps(ROUGH_CLIMB), runtime)?;
        let has_settled =
            |(now, before): (&f64, &f64)| (now / before).ln().abs() < 0.5 * ROUGH.0.ln();
        let is_done = ascent.duals.multipliers.iter().zip(&multipliers).all(has_settled);
        multipliers.clone_from(&ascent.duals.multipliers);
        last = Some(ascent.duals);
        if is_done {
            break;
        }
    }
    around(&multipliers, FINE, last)
}

/// The work on one menu.
struct Venture<'a> {
    problem: &'a Problem,
    aim: &'a Aim,
    menu: &'a Menu,
    runtime: &'a Runtime,
    /// The relative gap that is good enough.
    gap: f64,
    /// The cheapest modes that fit, with the limits at their multipliers.
    cheapest: Option<Board<'a>>,
    /// The best schedule, after its total.
    best: Result<(f64, Schedule), LeftOut>,
}

impl<'a> Venture<'a> {
    fn new(problem: &'a Problem, aim: &'a Aim, menu: &'a Menu, runtime: &'a Runtime) -> Self {
        let usual = match menu.modes.iter().any(|mode| mode.units > 1) {
            _ if menu.jobs.len() <= FEW_JOBS.0 => 0.0,
            true => USUAL_GAPS.0,
            false => USUAL_GAPS.1,
        };
        let gap = runtime.control.wanted_gap().unwrap_or(usual).max(1e-12);
        Self {
            problem,
            aim,
            menu,
            runtime,
            gap,
            cheapest: None,
            best: Err(LeftOut::Jobs(Vec::new())),
        }
    }

    fn run(mut self, mut ascent: Ascent, effort: Effort) -> Result<Attempt, SolveError> {
        let Self { aim, menu, runtime, .. } = self;
        let (mut talks, mut own_prices) = (None, None);
        for (climb, share) in CLIMBS.into_iter().zip(SHARES) {
            ascent.climb(menu, aim, steps(climb), runtime)?;
            if !self.is_close(ascent.bound) {
                let picks = choose(&Tariff::new(menu, aim, &ascent.duals), runtime).0;
                self.negotiate(
                    talks.insert(Negotiation::new(Board::new(menu, picks))),
                    &ascent,
                    [share],
                );
            }
            let is_enough =
                effort != Effort::Full && self.best.is_ok() && menu.jobs.len() > FEW_JOBS.0;
            if is_enough || self.is_close(ascent.bound) || runtime.control.should_stop() {
                break;
            }
        }
        let tariff = Tariff::new(menu, aim, &ascent.duals);
        let is_open = |this: &Self, bound| !(this.is_close(bound) || runtime.control.should_stop());
        if let Some(mut talks) =
            talks.filter(|_| effort == Effort::Full && is_open(&self, ascent.bound))
        {
            runtime.control.report(Progress::new("closing the gap", 0, 0));
            let is_wide = menu.modes.iter().any(|mode| mode.units > 1);
            let enough = self.total() - self.gap * self.total().abs();
            let raise = || {
                own_prices = is_wide.then(|| OwnPrices::new(&tariff)).flatten();
                own_prices
                    .iter_mut()
                    .for_each(|it| it.ascend(steps(OWN_CLIMB), enough, &runtime.control));
            };
            let shares = SHARES.into_iter().cycle().skip(CLIMBS.len()).take(LAST_ROUNDS);
            runtime.threads.both(raise, || self.negotiate(&mut talks, &ascent, shares));
        }
        let own_prices = own_prices.filter(|it| it.bound > ascent.bound);
        if menu.jobs.len() <= FEW_JOBS.1 && is_open(&self, ascent.bound) {
            Enumeration::run(&tariff, self.total(), |picks| {
                self.offer(picks);
                self.total()
            });
        }
        runtime.control.check()?;
        Ok(Attempt {
            schedule: self.best.map(|best| best.1),
            certificate: certificate(self.problem, &tariff, own_prices.as_ref()),
            multipliers: ascent.duals.multipliers.clone(),
        })
    }

    fn total(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    fn is_close(&self, bound: f64) -> bool {
        let total = self.total();
        let is_decided = |threshold| total <= threshold || bound > threshold;
        self.aim
            .threshold
            .map_or(total.is_finite() && total - bound <= self.gap * total.abs(), is_decided)
            && self.best.is_ok()
    }

    /// Takes a round at each of `shares`, while the gap is too wide, and offers the outcome.
    fn negotiate(
        &mut self,
        talks: &mut Negotiation<'a>,
        ascent: &Ascent,
        shares: impl IntoIterator<Item = f64>,
    ) {
        let Self { aim, menu, runtime, .. } = *self;
        let mut duals = ascent.duals.clone();
        for share in shares {
            for pressure in PRESSURES {
                let tariff = Tariff::new(menu, aim, &duals);
                if let Err(ranks) = talks.round(&tariff, &ascent.typical, share, &runtime.control) {
                    self.note_left_out(&ranks);
                    // Another round would take as long, and fail where this one has.
                    return;
                }
                let cheapest = self.cheapest.get_or_insert_with(|| talks.board.clone());
                cheapest.cross(&talks.board.picks, &tariff);
                let board = cheapest.clone();
                let excess = self.fit(board, &tariff);
                if excess.iter().all(|&it| it <= 0.0) || runtime.control.should_stop() {
                    break;
                }
                raise(&mut duals, &excess, pressure);
            }
            if self.is_close(ascent.bound) || runtime.control.should_stop() {
                return;
            }
        }
    }

    fn note_left_out(&mut self, ranks: &[usize]) {
        if matches!(&self.best, Err(LeftOut::Jobs(known)) if known.is_empty() || known.len() > ranks.len())
        {
            self.best = Err(LeftOut::Jobs(
                ranks.iter().map(|&rank| self.menu.jobs[rank].index as usize).collect(),
            ));
        }
    }

    /// Brings `board` within the limits and offers it. It returns the excess over each that is left.
    fn fit(&mut self, mut board: Board<'_>, tariff: &Tariff<'_>) -> Vec<f64> {
        let mut fitter = Fitter::new(tariff, self.aim, excess(tariff, self.aim, &board.picks));
        fitter.relieve(&mut board);
        fitter.spend(&mut board);
        // The tariff charges less for rest than it takes, and sums round, so the checker's figures have the last word.
        let mut margin = 1.0;
        loop {
            let Some(found) = self.offer(&board.picks) else { return Vec::new() };
            if found.iter().all(|&it| it <= 0.0) || !fitter.is_within() || margin > 8.0 {
                return found;
            }
            fitter.excess =
                found.iter().map(|&it| if it > 0.0 { margin * it } else { it }).collect();
            fitter.relieve(&mut board);
            margin *= 2.0;
        }
    }

    /// Keeps the schedule of `picks` if it is the best. If the checker accepts it, it returns the excess over each limit.
    fn offer(&mut self, picks: &[u32]) -> Option<Vec<f64>> {
        let Self { problem, aim, menu, .. } = *self;
        let mut runs = vec![None; picks.len()];
        for (job, mode) in menu.jobs.iter().zip(picks.iter().map(|&pick| menu.mode(pick))) {
            runs[job.index as usize] =
                (mode.units > 0).then_some((usize::from(mode.pool), mode.duration));
        }
        let schedule = place_in_pools(problem, &runs).with_best_off_periods(problem);
        let (totals, missed) = (evaluate(problem, &schedule).ok()?, misses(problem, &schedule));
        let excess = Vec::from_iter(
            aim.limits.iter().map(|it| sum_at(&it.counts, &totals, &missed) - it.most),
        );
        let total = sum_at(&aim.total, &totals, &missed);
        if excess.iter().all(|&it| it <= 0.0) && total < self.total() {
            self.best = Ok((total, schedule));
        } else if self.best.is_err() {
            self.best = Err(LeftOut::Limits(schedule));
        }
        Some(excess)
    }
}

fn raise(duals: &mut Duals, excess: &[f64], factor: f64) {
    let missed = duals.multipliers.iter_mut().zip(excess).filter(|it| *it.1 > 0.0);
    missed.for_each(|(multiplier, _)| *multiplier *= factor);
}

fn sum_at(weights: &Weights, totals: &Totals, missed: &[usize]) -> f64 {
    let charges =
        weights.multipliers().iter().zip(missed).map(|(each, &count)| each * count as f64);
    weights.qos() * (totals.qos + totals.rejection_fees)
        + weights.energy() * totals.counted_energy
        + charges.sum::<f64>()
}

fn certificate(
    problem: &Problem,
    tariff: &Tariff<'_>,
    own_prices: Option<&OwnPrices>,
) -> Certificate {
    let (times, duals) = (&tariff.menu.times, tariff.duals);
    let prices = |resource: usize| {
        let all = times
            .iter()
            .zip(&duals.prices[resource])
            .map(|(&time, price)| (time, tariff.scale * price));
        Vec::from_iter(all.filter(|it| it.1 > 0.0))
    };
    let of_pool = |(nth, pool): (usize, &Problem)| {
        // In a certificate, a value has the off power that is still to come.
        let values = times.iter().zip(&duals.values[nth]).map(|(&time, value)| {
            let off = pool.rest().cheapest().watts * pool.rest().gap(time, 0.0, f64::INFINITY);
            (time, tariff.rates[ENERGY] * (value + off))
        });
        match own_prices {
            Some(own) => {
                Certificate::knapsacks(Vec::new(), own.listed(tariff, nth), values.collect())
            }
            None => Certificate::knapsacks(prices(nth), Vec::new(), values.collect()),
        }
    };
    let pools = problem.by_pool().iter().enumerate().map(of_pool).collect();
    Certificate::pools(pools, tariff.menu.power().map_or(Vec::new(), prices))
}
