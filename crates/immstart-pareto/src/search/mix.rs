//! The best mix of known schedules: a linear programme with one row for each limit, solved by the simplex method.
//!
//! Each schedule is a plane over the multipliers, total + Σ multiplier·excess, and no bound lies above any plane. By
//! duality the highest point under all planes is the least total of a weighted mean of schedules that keeps the
//! limits. With one limit, that is the chord between the two schedules on either side of it.

/// A sum that is less than this share of its terms has cancelled.
const CANCELLED: f64 = 8.0 * f64::EPSILON;

/// A schedule's total, and its use less the limit for each limit.
pub(super) struct Plane {
    pub total: f64,
    pub excess: Vec<f64>,
}

impl Plane {
    pub(super) fn at(&self, multipliers: &[f64]) -> f64 {
        let priced = multipliers.iter().zip(&self.excess).filter(|pair| *pair.0 > 0.0);
        self.total + priced.map(|(multiplier, excess)| multiplier * excess).sum::<f64>()
    }

    /// How much higher it is at `to` than at `from`. The total would only add rounding.
    pub(super) fn rise(&self, from: &[f64], to: &[f64]) -> f64 {
        let steps = to.iter().zip(from).map(|(to, from)| to - from);
        steps.zip(&self.excess).map(|(step, slope)| step * slope).sum()
    }

    pub(super) fn is_finite(&self) -> bool {
        (self.total + self.excess.iter().sum::<f64>()).is_finite()
    }
}

pub(super) struct Mix {
    /// The highest point under the planes, within the ranges.
    pub multipliers: Vec<f64>,
    /// The positions of the planes in the mix, by falling share.
    pub members: Vec<usize>,
    /// The total of the mix, which no bound at any multipliers passes; infinite if it exceeds a limit.
    pub ceiling: f64,
}

/// A variable: its cost, and its entries in the row of shares and then in the row of each limit.
struct Column {
    cost: f64,
    entries: Vec<f64>,
}

/// The best mix of `planes`, if a unit over a limit costs the top of its multiplier's range and a unit to spare earns
/// the bottom. It starts from the plane `first`, which must be finite.
pub(super) fn best(planes: &[&Plane], first: usize, ranges: &[(f64, f64)]) -> Mix {
    let (count, rows) = (planes.len(), ranges.len() + 1);
    let shares = planes
        .iter()
        .map(|plane| Column { cost: plane.total, entries: [&[1.0], &plane.excess[..]].concat() });
    // After the planes come, for each limit, the use to spare and the use over it.
    let slacks = ranges.iter().enumerate().flat_map(|(nth, &(low, high))| {
        [(-low, 1.0), (high, -1.0)].map(|(cost, sign)| Column {
            cost,
            entries: (0..rows).map(|row| if row == nth + 1 { sign } else { 0.0 }).collect(),
        })
    });
    let columns: Vec<Column> = shares.chain(slacks).collect();
    let slack = |(nth, &excess): (usize, &f64)| count + 2 * nth + usize::from(excess > 0.0);
    let members = [first].into_iter().chain(planes[first].excess.iter().enumerate().map(slack));
    let mut basis = Basis::of(&columns, members.collect()).expect("the first basis is triangular");
    for _ in 0..20 * rows {
        let Some(better) = basis.improved(&columns) else { break };
        basis = better;
    }

    let mut used: Vec<(usize, f64)> =
        basis.members.iter().copied().zip(basis.inverse[0].iter().copied()).collect();
    used.retain(|&(_, amount)| amount > 0.0);
    used.sort_by(|a, b| b.1.total_cmp(&a.1));
    let is_over = used.iter().any(|&(column, _)| column >= count && (column - count) % 2 == 1);
    used.retain(|&(column, _)| column < count);
    let totals = used.iter().map(|&(plane, share)| share * planes[plane].total);
    let duals = basis.duals[1..].iter().zip(ranges);
    Mix {
        multipliers: duals.map(|(dual, &(low, high))| (-dual).max(low).min(high) + 0.0).collect(),
        ceiling: if is_over { f64::INFINITY } else { totals.sum() },
        members: used.into_iter().map(|(plane, _)| plane).collect(),
    }
}

/// As many columns as there are rows. Each is worked out afresh, so that a plane of a wild size leaves no rounding.
struct Basis {
    members: Vec<usize>,
    /// By row and then by member, so that the first row has the members' amounts.
    inverse: Vec<Vec<f64>>,
    duals: Vec<f64>,
}

impl Basis {
    /// By Gauss–Jordan elimination; `None` if the columns depend on each other.
    fn of(columns: &[Column], members: Vec<usize>) -> Option<Self> {
        let size = members.len();
        let equation = |(nth, &member): (usize, &usize)| -> Vec<f64> {
            let (Column { cost, entries }, unit) = (&columns[member], |at| f64::from(at == nth));
            entries.iter().copied().chain((0..size).map(unit)).chain([*cost]).collect()
        };
        let mut table: Vec<Vec<f64>> = members.iter().enumerate().map(equation).collect();
        for at in 0..size {
            let largest =
                (at..size).max_by(|&a, &b| table[a][at].abs().total_cmp(&table[b][at].abs()))?;
            table.swap(at, largest);
            let lead = Some(table[at][at]).filter(|lead| lead.is_normal())?;
            let pivot: Vec<f64> = table[at].iter().map(|entry| entry / lead).collect();
            for row in &mut table {
                let factor = row[at];
                row.iter_mut().zip(&pivot).for_each(|(it, by)| *it = sum([*it, -factor * by]));
            }
            table[at] = pivot;
        }
        let duals = table.iter().map(|row| row[2 * size]).collect();
        let inverse = table.iter().map(|row| row[size..2 * size].to_vec()).collect();
        Some(Self { members, inverse, duals })
    }

    /// The next basis; `None` if this one is the best.
    fn improved(&self, columns: &[Column]) -> Option<Self> {
        let reduced_cost = |Column { cost, entries }: &Column| {
            sum(entries.iter().zip(&self.duals).map(|(entry, dual)| -entry * dual).chain([*cost]))
        };
        let gains = columns.iter().map(reduced_cost).enumerate().filter(|&(column, cost)| {
            cost < 0.0 && cost.is_finite() && !self.members.contains(&column)
        });
        let (entering, _) = gains.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let steps = (0..self.members.len()).filter_map(|member| {
            let entries = columns[entering].entries.iter().zip(&self.inverse);
            let rate = sum(entries.map(|(entry, row)| entry * row[member]));
            (rate > 0.0).then(|| (member, self.inverse[0][member] / rate))
        });
        let (leaving, _) = steps.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let mut members = self.members.clone();
        members[leaving] = entering;
        Self::of(columns, members)
    }
}

/// The sum of `terms`, or exactly 0 if they cancel.
fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, size) =
        terms.into_iter().fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    if sum.abs() < CANCELLED * size { 0.0 } else { sum }
}

#[cfg(test)]
mod tests {
    use immstart_testkit::{Dice, assert_close};

    use super::*;

    /// A mix whose total is the height under the planes at some multipliers proves both to be the best.
    #[test]
    fn the_mix_and_the_multipliers_prove_each_other() {
        let mut closed = 0;
        for seed in 0..300 {
            let dice = &mut Dice::new(seed);
            let scales: Vec<f64> =
                (0..dice.count(1, 4)).map(|_| dice.pick(&[1e-9, 1.0, 1e18])).collect();
            let planes: Vec<Plane> = (0..dice.count(1, 25))
                .map(|_| Plane {
                    total: dice.between(1.0, 2.0),
                    excess: scales
                        .iter()
                        .map(|scale| scale * (dice.count(0, 8) as f64 - 4.0))
                        .collect(),
                })
                .collect();
            let ranges: Vec<_> = scales.iter().map(|scale| (0.0, 100.0 / scale)).collect();
            let mix = best(&Vec::from_iter(&planes), 0, &ranges);
            let heights = planes.iter().map(|plane| plane.at(&mix.multipliers));
            let height = heights.fold(f64::INFINITY, f64::min);
            if mix.ceiling.is_finite() {
                assert_close(height, mix.ceiling, 1e-11, seed);
                closed += 1;
            } else {
                assert!(height > 2.0, "{seed}");
            }
        }
        assert!((150..300).contains(&closed), "{closed}");
    }
}
