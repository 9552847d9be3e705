//! The search for a budget's multiplier.
//!
//! The problem is least Σg(x) with Σh(x) ≤ B, for convex g (cost) and h (usage). At a multiplier λ each amount
//! minimises g + λ·h alone, and their usage never rises with λ. The search narrows a bracket of one response that is
//! over the budget and one that is under it, and then blends the two so that the budget is just met. Blending is what
//! makes linear and kinked terms work, whose response jumps.
//!
//! The blend is within (width of the bracket)·(difference in usage) of the least cost, and the search stops when
//! that is lost in rounding, or the bracket's ends are adjacent floats.

use immstart_opt1d::find_root;

/// Multipliers are tried from the inverse of this up to this.
const LARGEST_MULTIPLIER: f64 = 1e200;
/// Stands in for an infinite amount in a blend.
const FAR: f64 = 1e100;
/// The relative gap at which the response to a caller's estimate is taken as it is.
const ESTIMATE_GAP: f64 = 1e-11;
/// The relative gap at which the bracket is narrow enough.
const BRACKET_GAP: f64 = 1e-15;
/// The first relative step from an estimate that misses, which it does by rounding alone.
const FIRST_STEP: f64 = 1e-13;
/// The most secant steps, and the least and the most that one changes the multiplier's logarithm.
const MOST_SECANTS: usize = 16;
const SHORTEST_SECANT: f64 = 1e-8;
const LONGEST_SECANT: f64 = 20.0;

/// Amounts with their totals. An amount may be a limit that no choice attains, such as infinity.
pub(crate) struct Point {
    pub amounts: Vec<f64>,
    pub cost: f64,
    pub usage: f64,
}

/// A sum of convex terms under one budget.
pub(crate) trait Separable {
    type Error;

    /// The amounts with the least cost + `multiplier`·usage. At 0 ties go to less usage, and at infinity usage is
    /// least and ties go to less cost. Each amount lies between those of `known`, which may save work.
    fn respond(&self, multiplier: f64, known: Option<[&[f64]; 2]>) -> Result<Point, Self::Error>;

    /// Adds up `amounts` in the way that the budget is judged.
    fn score(&self, amounts: Vec<f64>) -> Result<Point, Self::Error>;

    /// Whether some choice has the usage of `point`, and does not merely approach it.
    fn attains(&self, point: &Point) -> bool;
}

pub(crate) enum Settled {
    /// The best amounts. If one of them is only a limit, every choice can be bettered.
    Met(Priced),
    /// No amounts use less than `nearest`.
    OutOfReach { nearest: f64, attained: bool },
}

pub(crate) struct Priced {
    pub point: Point,
    pub multiplier: f64,
}

/// A multiplier that should just meet the budget, and the derivative of usage there.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub multiplier: f64,
    pub usage_rate: f64,
}

/// Meets `budget` at the least cost. An `estimate` changes only the time that this takes.
pub(crate) fn settle<S: Separable>(
    terms: &S,
    budget: f64,
    estimate: Option<Estimate>,
) -> Result<Settled, S::Error> {
    let respond = |multiplier| Ok(Priced { point: terms.respond(multiplier, None)?, multiplier });
    if let Some(Estimate { mut multiplier, usage_rate }) = estimate {
        // Where most of the budget is spoken for, its last bit matters, and only the exact usage can show that.
        for _ in 0..3 {
            let guess = respond(multiplier)?;
            let (unused, size) = (budget - guess.point.usage, guess.point.cost.abs());
            if (0.0..=ESTIMATE_GAP * size).contains(&(multiplier * unused)) {
                return Ok(Settled::Met(guess));
            }
            let step = (unused - 0.1 * ESTIMATE_GAP * size / multiplier) / usage_rate;
            if step.is_nan() || step.abs() > 0.5 * multiplier {
                break;
            }
            multiplier += step;
        }
    }
    let [over, under] = if estimate.is_none() { by_secants(terms, budget)? } else { [None, None] };
    let over = over.map_or_else(|| respond(0.0), Ok)?;
    if over.point.usage < budget || (over.point.usage == budget && terms.attains(&over.point)) {
        return Ok(Settled::Met(over));
    }
    let under = under.map_or_else(|| respond(f64::INFINITY), Ok)?;
    let (nearest, attained) = (under.point.usage, terms.attains(&under.point));
    if nearest > budget || (nearest == budget && !attained) {
        return Ok(Settled::OutOfReach { nearest, attained });
    }
    let mut bracket = Bracket { terms, budget, over, under };
    match (estimate, bracket.over.multiplier, bracket.under.multiplier) {
        (Some(estimate), ..) => bracket.gallop(estimate.multiplier, FIRST_STEP)?,
        (None, 0.0, under) => bracket.gallop(under.min(1.0), 4.0)?,
        (None, over, _) => bracket.gallop(over, 4.0)?,
    }
    bracket.narrow()?;
    bracket.blend().map(Settled::Met)
}

/// Responses over and under the budget, found while secant steps at least halve the miss. Where usage is smooth they
/// are all that is needed, and spare the responses to 0 and infinity, which are limits and dear to find.
fn by_secants<S: Separable>(terms: &S, budget: f64) -> Result<[Option<Priced>; 2], S::Error> {
    let (mut ends, mut multiplier): ([Option<Priced>; 2], f64) = ([None, None], 1.0);
    // Usage is often near a power of the multiplier, so these are logarithms.
    let (mut last_step, mut last_miss) = (0.0, f64::INFINITY);
    for nth in 0..MOST_SECANTS {
        let known = ends[0].as_ref().zip(ends[1].as_ref());
        if known.is_some_and(|(over, under)| {
            is_narrow(over, under) || !(over.multiplier..under.multiplier).contains(&multiplier)
        }) {
            break;
        }
        let known = known.map(|(over, under)| [&over.point.amounts[..], &under.point.amounts[..]]);
        let point = terms.respond(multiplier, known)?;
        let miss = if budget > 0.0 { (point.usage / budget).ln() } else { point.usage - budget };
        if point.usage == budget || !miss.is_finite() {
            break;
        }
        let is_over = point.usage > budget;
        ends[usize::from(!is_over)] = Some(Priced { point, multiplier });
        let step = if nth == 0 { miss } else { last_step * miss / (last_miss - miss) };
        let is_closing_in =
            nth < 2 || miss.abs() <= 0.5 * last_miss.abs() || miss.abs() < SHORTEST_SECANT;
        if !(is_closing_in && step.is_finite()) {
            break;
        }
        // A step that is a little too long lands on the other side, which closes the bracket.
        last_step =
            (step.abs() + SHORTEST_SECANT).min(LONGEST_SECANT) * if is_over { 1.0 } else { -1.0 };
        (multiplier, last_miss) = (multiplier * last_step.exp(), miss);
    }
    Ok(ends)
}

fn is_narrow(over: &Priced, under: &Priced) -> bool {
    let error = (under.multiplier - over.multiplier) * (over.point.usage - under.point.usage);
    error.is_finite() && error <= BRACKET_GAP * over.point.cost.abs().min(under.point.cost.abs())
}

struct Bracket<'a, S> {
    terms: &'a S,
    budget: f64,
    over: Priced,
    under: Priced,
}

impl<S: Separable> Bracket<'_, S> {
    /// Moves one end to `multiplier`, and returns the usage there less the budget, which is never 0.
    fn probe(&mut self, multiplier: f64) -> Result<f64, S::Error> {
        let end = if multiplier == self.over.multiplier {
            &self.over
        } else if multiplier == self.under.multiplier {
            &self.under
        } else {
            let known = [&self.over.point.amounts[..], &self.under.point.amounts[..]];
            let point = self.terms.respond(multiplier, Some(known))?;
            let end = if point.usage > self.budget { &mut self.over } else { &mut self.under };
            *end = Priced { point, multiplier };
            end
        };
        // Where a range of multipliers meets the budget exactly, the least is the worth of more budget.
        let excess = end.point.usage - self.budget;
        Ok(if excess == 0.0 { -f64::MIN_POSITIVE } else { excess })
    }

    fn is_narrow(&self) -> bool {
        is_narrow(&self.over, &self.under)
    }

    fn is_open(&self) -> bool {
        self.over.multiplier == 0.0 || self.under.multiplier == f64::INFINITY
    }

    /// Whether the budget is the least usage but for rounding. No finite multiplier may then exist, and a larger one
    /// would only magnify the rounding in a check.
    fn is_at_the_edge(&self) -> bool {
        let difference = self.over.point.usage - self.under.point.usage;
        self.under.multiplier == f64::INFINITY
            && difference <= 4.0 * f64::EPSILON * self.budget.abs()
    }

    /// Takes ever longer relative steps from `multiplier`, until both ends are positive and finite.
    fn gallop(&mut self, mut multiplier: f64, mut step: f64) -> Result<(), S::Error> {
        let tried = LARGEST_MULTIPLIER.recip()..=LARGEST_MULTIPLIER;
        while self.is_open()
            && !self.is_narrow()
            && !self.is_at_the_edge()
            && tried.contains(&multiplier)
        {
            let is_over = self.probe(multiplier)? > 0.0;
            multiplier *= if is_over { 1.0 + step } else { (1.0 + step).recip() };
            step =
                (step * if step < 1.0 { 100.0 } else { 8.0 }).min(if is_over { 1e3 } else { 1e20 });
        }
        Ok(())
    }

    fn narrow(&mut self) -> Result<(), S::Error> {
        if !self.is_open() {
            let (low, high) = (self.over.multiplier, self.under.multiplier);
            root(|at| if self.is_narrow() { Ok(0.0) } else { self.probe(at) }, low, high)?;
        }
        Ok(())
    }

    /// The point between the two ends that just meets the budget.
    fn blend(self) -> Result<Priced, S::Error> {
        let is_finite = |end: &Priced| end.point.amounts.iter().all(|amount| amount.is_finite());
        let (from, to) = match (is_finite(&self.under), is_finite(&self.over)) {
            (true, _) => (&self.under, &self.over),
            (false, true) => (&self.over, &self.under),
            (false, false) => return Ok(self.under),
        };
        let mut best: Option<(f64, Point)> = None;
        let excess_at = |share: f64| {
            let amounts = from.point.amounts.iter().zip(&to.point.amounts).map(|(&from, &to)| {
                let to = if to.is_finite() { to } else { FAR.copysign(to) };
                if share == 1.0 {
                    to
                } else {
                    (from + share * (to - from)).clamp(from.min(to), from.max(to))
                }
            });
            let point = self.terms.score(amounts.collect())?;
            let excess = point.usage - self.budget;
            if excess <= 0.0 && best.as_ref().is_none_or(|(_, best)| point.usage > best.usage) {
                best = Some((share, point));
            }
            Ok(excess)
        };
        root(excess_at, 0.0, 1.0)?;
        let Some((share, point)) = best else { return Ok(self.under) };
        let multiplier = if self.under.multiplier == f64::INFINITY {
            self.over.multiplier
        } else if is_finite(to) {
            from.multiplier + share * (to.multiplier - from.multiplier)
        } else {
            from.multiplier
        };
        Ok(Priced { point, multiplier })
    }
}

/// Runs the root finder for the calls that it makes, and stops at the first error.
fn root<E>(mut f: impl FnMut(f64) -> Result<f64, E>, low: f64, high: f64) -> Result<(), E> {
    let mut outcome = Ok(());
    let value_at = |at| {
        f(at).unwrap_or_else(|error| {
            outcome = Err(error);
            f64::NAN
        })
    };
    // Without a change of sign, what the calls have recorded is still the best there is.
    find_root(value_at, low, high).ok();
    outcome
}
