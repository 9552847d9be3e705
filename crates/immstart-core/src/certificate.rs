//! Numbers from which anyone can compute a lower bound.

/// An instant, and (job index, own price) for some jobs.
pub type Knapsack = (f64, Vec<(usize, f64)>);

/// A proof of a lower bound, for [`check`](crate::check). False numbers give a weaker bound, never a wrong one.
#[derive(Debug, Clone, PartialEq)]
pub enum Certificate {
    /// A price for holding a machine at certain instants.
    Prices {
        /// (time, price), by rising time. One more machine at that instant would save at most the price.
        prices: Vec<(f64, f64)>,
        /// The price of a unit of the budget, if there is one.
        multiplier: f64,
        /// The price of a miss of each target, if there are any.
        multipliers: Vec<f64>,
    },
    /// For machines that switch off: the cost still to come of a machine that is on and free.
    Values {
        /// (time, value) for every distinct release, by rising time.
        values: Vec<(f64, f64)>,
        /// The price of a unit of the budget, if there is one.
        multiplier: f64,
        /// The price of a miss of each target, if there are any.
        multipliers: Vec<f64>,
    },
    /// For jobs that hold several machines: what they pay for going on past their earliest ends.
    Knapsacks {
        /// (time, price for each unit), by rising time. Each time is a release.
        prices: Vec<(f64, f64)>,
        /// (time, list of (job index, that job's own further price)), likewise.
        knapsacks: Vec<Knapsack>,
        /// As in [`Values`](Self::Values), for each unit; empty if machines stay on.
        values: Vec<(f64, f64)>,
        /// The price of a unit of the budget, if there is one.
        multiplier: f64,
        /// The price of a miss of each target, if there are any.
        multipliers: Vec<f64>,
    },
    /// For several pools, or a cap on power: each job pays the least that any pool asks.
    Pools {
        /// For each pool its prices, values or knapsacks, without multipliers.
        pools: Vec<Certificate>,
        /// (time, price for each watt), by rising time. Each time is a release.
        power: Vec<(f64, f64)>,
        /// The price of a unit of the budget, if there is one.
        multiplier: f64,
        /// The price of a miss of each target, if there are any.
        multipliers: Vec<f64>,
    },
    /// For a maximum under an energy budget: a level of the maximum that there is not the energy to get below.
    Threshold {
        /// The level, which is the lower bound.
        level: f64,
        /// The bound on energy with the maximum below `level`.
        proof: Box<Certificate>,
    },
    /// For a maximum plus energy: a bound for each range of values that the maximum can take.
    Intervals {
        /// The ranges, rising and without holes.
        intervals: Vec<Interval>,
    },
}

/// A bound on the schedules whose maximum lies between this interval's `from` and the next one's.
///
/// The first interval starts no later than the least maximum that top speed allows; the last has no end.
#[derive(Debug, Clone, PartialEq)]
pub struct Interval {
    /// Where it starts.
    pub from: f64,
    /// (job index, share): what each job is charged for exceeding `from`. The shares sum to at most 1.
    pub shares: Vec<(usize, f64)>,
    /// The bound on weighted energy plus those charges.
    pub proof: Certificate,
}

impl Interval {
    /// The interval that starts at `from`.
    pub fn new(from: f64, shares: Vec<(usize, f64)>, proof: Certificate) -> Self {
        Self { from, shares, proof }
    }
}

impl Certificate {
    /// See [`Certificate::Prices`].
    pub fn prices(prices: Vec<(f64, f64)>) -> Self {
        Self::Prices { prices, multiplier: 0.0, multipliers: Vec::new() }
    }

    /// See [`Certificate::Values`].
    pub fn values(values: Vec<(f64, f64)>) -> Self {
        Self::Values { values, multiplier: 0.0, multipliers: Vec::new() }
    }

    /// See [`Certificate::Knapsacks`].
    pub fn knapsacks(
        prices: Vec<(f64, f64)>,
        knapsacks: Vec<Knapsack>,
        values: Vec<(f64, f64)>,
    ) -> Self {
        Self::Knapsacks { prices, knapsacks, values, multiplier: 0.0, multipliers: Vec::new() }
    }

    /// See [`Certificate::Pools`].
    pub fn pools(pools: Vec<Self>, power: Vec<(f64, f64)>) -> Self {
        Self::Pools { pools, power, multiplier: 0.0, multipliers: Vec::new() }
    }

    /// See [`Certificate::Threshold`].
    pub fn threshold(level: f64, proof: Self) -> Self {
        Self::Threshold { level, proof: Box::new(proof) }
    }

    /// See [`Certificate::Intervals`].
    pub fn intervals(intervals: Vec<Interval>) -> Self {
        Self::Intervals { intervals }
    }

    /// Sets the budget's multiplier in prices, values, knapsacks or pools. The other kinds have none.
    #[must_use]
    pub fn with_multiplier(mut self, value: f64) -> Self {
        if let Self::Prices { multiplier, .. }
        | Self::Values { multiplier, .. }
        | Self::Knapsacks { multiplier, .. }
        | Self::Pools { multiplier, .. } = &mut self
        {
            *multiplier = value;
        }
        self
    }

    /// The budget's multiplier; 0 if there is none.
    pub fn multiplier(&self) -> f64 {
        match self {
            Self::Prices { multiplier, .. }
            | Self::Values { multiplier, .. }
            | Self::Knapsacks { multiplier, .. }
            | Self::Pools { multiplier, .. } => *multiplier,
            Self::Threshold { .. } | Self::Intervals { .. } => 0.0,
        }
    }

    /// Sets the targets' multipliers in prices, values, knapsacks or pools.
    #[must_use]
    pub fn with_multipliers(mut self, values: Vec<f64>) -> Self {
        if let Self::Prices { multipliers, .. }
        | Self::Values { multipliers, .. }
        | Self::Knapsacks { multipliers, .. }
        | Self::Pools { multipliers, .. } = &mut self
        {
            *multipliers = values;
        }
        self
    }

    /// The multiplier of each target; empty if there are none.
    pub fn multipliers(&self) -> &[f64] {
        match self {
            Self::Prices { multipliers, .. }
            | Self::Values { multipliers, .. }
            | Self::Knapsacks { multipliers, .. }
            | Self::Pools { multipliers, .. } => multipliers,
            Self::Threshold { .. } | Self::Intervals { .. } => &[],
        }
    }

    /// The kind's name in files.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Prices { .. } => "prices",
            Self::Values { .. } => "values",
            Self::Knapsacks { .. } => "knapsacks",
            Self::Pools { .. } => "pools",
            Self::Threshold { .. } => "threshold",
            Self::Intervals { .. } => "intervals",
        }
    }
}
