//! What an engine for a hard problem is to minimise, under which limits, and how hard it is to try.

use immstart_core::Weights;

/// The least of one weighted sum, with some others kept within limits.
#[derive(Debug, Clone)]
pub struct Aim {
    /// What the total counts.
    pub total: Weights,
    /// A budget, or one for each target.
    pub limits: Vec<SumLimit>,
    /// If it only matters whether the total can be at most this, the work ends once that is known.
    pub threshold: Option<f64>,
}

/// A limit on a weighted sum.
#[derive(Debug, Clone)]
pub struct SumLimit {
    /// What it counts.
    pub counts: Weights,
    /// How much of that is allowed.
    pub most: f64,
    /// A guess at what a unit of it is worth in the total; above 0.
    pub multiplier: f64,
}

impl From<Weights> for Aim {
    fn from(total: Weights) -> Self {
        Self { total, limits: Vec::new(), threshold: None }
    }
}

impl Aim {
    /// The weights that count the total once, and each limit at its multiplier.
    pub fn weights(&self, multipliers: &[f64]) -> Weights {
        let (mut qos, mut energy) = (self.total.qos(), self.total.energy());
        let mut misses = self.total.multipliers().to_vec();
        for (SumLimit { counts, .. }, multiplier) in self.limits.iter().zip(multipliers) {
            qos += multiplier * counts.qos();
            energy += multiplier * counts.energy();
            misses.resize(misses.len().max(counts.multipliers().len()), 0.0);
            misses.iter_mut().zip(counts.multipliers()).for_each(|(it, by)| *it += multiplier * by);
        }
        Weights::new(qos, energy).with_multipliers(&misses)
    }

    /// The [`weights`](Self::weights) at `multipliers` times each of `factors`.
    pub fn scaled(
        &self,
        multipliers: &[f64],
        factors: impl IntoIterator<Item = f64>,
    ) -> Vec<Weights> {
        let at =
            |factor: f64| self.weights(&Vec::from_iter(multipliers.iter().map(|at| factor * at)));
        factors.into_iter().map(at).collect()
    }

    /// What the limits are worth at `multipliers`, rounded up.
    pub fn worth(&self, multipliers: &[f64]) -> f64 {
        let worth: f64 =
            self.limits.iter().zip(multipliers).map(|(limit, each)| each * limit.most).sum();
        worth + 1e-14 * worth.abs()
    }
}

/// How hard to try if the gap stays wide.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// As befits a solve that only narrows a search.
    Glance,
    /// As befits one of many solves.
    Brief,
    /// As befits the only one.
    Full,
}
