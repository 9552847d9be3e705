//! Which sizes of fleet to try, and what they cost.

use std::ops::RangeInclusive;

use immstart_core::{Fleet, ModelError, Problem, Question, setting};

use crate::engines::Widths;

/// The settings of a [`fleet`](super::fleet) sweep. By default machines cost nothing, and the sizes run from the
/// least feasible to where more machines stop helping.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct FleetOptions {
    sizes: Option<RangeInclusive<usize>>,
    step: Option<usize>,
    costs: MachineCosts,
    /// For the pools of a mixed fleet, by position.
    pub(super) pools: Vec<FleetOptions>,
}

#[derive(Debug, Clone, PartialEq)]
enum MachineCosts {
    Each(f64),
    Totals(Vec<f64>),
}

/// Which of the sizes in its range a sweep solves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    /// All, or every so many.
    Even,
    /// A few that it chooses, since each is dear.
    Chosen,
}

impl Default for MachineCosts {
    fn default() -> Self {
        Self::Each(0.0)
    }
}

impl FleetOptions {
    /// The most sizes in one sweep.
    pub const SIZE_LIMIT: usize = 10_000;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Tries these numbers of machines.
    #[must_use]
    pub fn with_sizes(self, sizes: RangeInclusive<usize>) -> Self {
        Self { sizes: Some(sizes), ..self }
    }

    /// Tries only every `step`-th size, counted from the smallest.
    #[must_use]
    pub fn with_step(self, step: usize) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Charges `cost` for each machine, in the units of the total.
    #[must_use]
    pub fn with_machine_cost(self, cost: f64) -> Self {
        Self { costs: MachineCosts::Each(cost), ..self }
    }

    /// Charges the v-th of `totals` for a fleet of v machines. They need not be convex, or even rise. Unless sizes
    /// are given, every fleet with a cost is tried.
    #[must_use]
    pub fn with_machine_costs(self, totals: impl IntoIterator<Item = f64>) -> Self {
        Self { costs: MachineCosts::Totals(totals.into_iter().collect()), ..self }
    }

    /// Gives each pool of a fleet of several its own sizes and costs, in order. One without sizes stays as it is.
    #[must_use]
    pub fn with_pools(self, pools: impl IntoIterator<Item = Self>) -> Self {
        Self { pools: pools.into_iter().collect(), ..self }
    }

    /// What a fleet of `machines`, one of the sizes, costs.
    pub(super) fn cost_of(&self, machines: usize) -> f64 {
        match &self.costs {
            MachineCosts::Each(cost) => cost * machines as f64,
            MachineCosts::Totals(totals) => machines
                .checked_sub(1)
                .map_or(0.0, |nth| totals.get(nth).copied().unwrap_or(f64::INFINITY)),
        }
    }

    /// The range of sizes, unless the problem is to decide it.
    pub(super) fn range(&self) -> Option<RangeInclusive<usize>> {
        match &self.costs {
            MachineCosts::Totals(totals) if self.sizes.is_none() => Some(1..=totals.len()),
            _ => self.sizes.clone(),
        }
    }

    pub(super) fn coverage(&self, problem: &Problem) -> Coverage {
        let is_dear = Widths::of(problem) != Widths::Single
            || matches!(problem.question(), Question::Targets(_));
        match (self.step, &self.costs) {
            (None, MachineCosts::Each(_)) if is_dear => Coverage::Chosen,
            _ => Coverage::Even,
        }
    }

    /// The sizes within `range`. Unless the sweep thins them itself, they are no more than the limit.
    pub(super) fn sizes_in(&self, range: RangeInclusive<usize>, coverage: Coverage) -> Vec<usize> {
        let count = range.end() + 1 - range.start();
        let thinnest = match coverage {
            Coverage::Chosen => 1,
            Coverage::Even => count.div_ceil(Self::SIZE_LIMIT),
        };
        range.step_by(self.step.unwrap_or(1).max(thinnest)).collect()
    }

    /// `fewest` is the least size that makes sense.
    pub(super) fn validate(&self, coverage: Coverage, fewest: usize) -> Result<(), ModelError> {
        let costs = match &self.costs {
            MachineCosts::Each(cost) => std::slice::from_ref(cost),
            MachineCosts::Totals(totals) => totals,
        };
        if costs.is_empty() {
            let fault = "the list of machine costs is empty; give a total for each size, from 1";
            return Err(ModelError::conflict(setting::machine_costs, fault));
        }
        if let Some(&cost) = costs.iter().find(|cost| !(0.0..=1e100).contains(*cost)) {
            return Err(ModelError::out_of_range(
                setting::machine_cost,
                cost,
                "0 or more (at most 1e100)",
            ));
        }
        let step = self.step.unwrap_or(1);
        if step == 0 {
            return Err(ModelError::out_of_range("step", 0.0, "1 or more"));
        }
        let Some((first, last)) = self.range().map(RangeInclusive::into_inner) else {
            return Ok(());
        };
        let fault = if first < fewest || first > last || last > Fleet::LIMIT {
            format!(
                "the sizes are {first} to {last}, but must rise, from {fewest} or more to at most {}",
                Fleet::LIMIT
            )
        } else if coverage == Coverage::Even && (last + 1 - first).div_ceil(step) > Self::SIZE_LIMIT
        {
            format!(
                "{first} to {last} is more than {} sizes; give a larger step or a shorter range",
                Self::SIZE_LIMIT
            )
        } else if matches!(self.costs, MachineCosts::Totals(_))
            && last - (last - first) % step > costs.len()
        {
            format!(
                "the sizes go up to {last}, but the machine costs only up to {}; give a total for each size, from 1",
                costs.len()
            )
        } else {
            return Ok(());
        };
        Err(ModelError::conflict(setting::sizes, fault))
    }
}
