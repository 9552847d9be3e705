//! Fitting a weighted optimum to its limits, by changes that jump: a level, lateness, rejection or switching off.
//!
//! The start is optimal at the multipliers and misses the limits by little, so the few changes that it needs cost little.
//! The [`Ledger`] ranks them and says which pay, for a budget and for targets alike. They are found within each job's
//! [`windows`], where their effect on energy is exact, or by an [`exchange`] of room between jobs.

pub(crate) mod exchange;
pub(crate) mod windows;

/// A job, and its new duration unless it is to be rejected.
type Move = (usize, Option<f64>);

/// What some moves add to the total, and to the use of each limit.
#[derive(Clone, Copy)]
struct Effect<'a> {
    total: f64,
    uses: &'a [f64],
}

/// A schedule's durations, and how far they are from the limits.
struct Ledger {
    durations: Vec<Option<f64>>,
    /// For each limit, its use less what is allowed.
    excess: Vec<f64>,
    /// What a unit of each is worth; above 0.
    multipliers: Vec<f64>,
}

impl Ledger {
    fn is_met(&self) -> bool {
        self.excess.iter().all(|&excess| excess <= 0.0)
    }

    /// The sum over the limits of the multiplier times an `amount` that follows from the excess and the added use.
    fn priced(&self, uses: &[f64], amount: impl Fn(f64, f64) -> f64) -> f64 {
        let amounts = self.excess.iter().zip(uses).map(|(&excess, &added)| amount(excess, added));
        amounts.zip(&self.multipliers).map(|(amount, multiplier)| amount * multiplier).sum()
    }

    /// What `effect` loses against the bound, for the use that it moves. Lower rates go first.
    fn rate(&self, Effect { total, uses }: Effect<'_>) -> f64 {
        // Freeing more than the excess is of no use.
        let useful =
            |excess: f64, added: f64| if excess > 0.0 { added.max(-excess) } else { added };
        let moved = self.priced(uses, |excess, added| useful(excess, added).abs());
        if moved > 0.0 { (total + self.priced(uses, useful)) / moved } else { f64::INFINITY }
    }

    /// Whether `effect` lowers the total plus a `penalty`, in multipliers, on all excess. That may be infinite.
    fn pays(&self, Effect { total, uses }: Effect<'_>, penalty: f64) -> bool {
        let overrun =
            self.priced(uses, |excess, added| (excess + added).max(0.0) - excess.max(0.0));
        total + if overrun == 0.0 { 0.0 } else { penalty * overrun } < 0.0
    }

    fn make(&mut self, moves: &[Move], uses: &[f64]) {
        self.excess.iter_mut().zip(uses).for_each(|(excess, added)| *excess += added);
        moves.iter().for_each(|&(index, duration)| self.durations[index] = duration);
    }
}
