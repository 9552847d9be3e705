//! The cheapest ways to end enough jobs at an overfull instant, by depth-first branch and bound.

/// A job that could end now.
#[derive(Clone, Copy)]
pub(crate) struct Bid {
    /// Its bit in the beam's states.
    pub bit: u32,
    pub width: u32,
    /// What it would lose.
    pub loss: f64,
    /// That for each of its units.
    pub rate: f64,
}

/// A search gives up after this many steps more than there are bids.
const FURTHER_STEPS: usize = 100;

/// The search's buffers.
#[derive(Default)]
pub(crate) struct Evictions {
    bids: Vec<Bid>,
    /// The width and the loss of the first so many bids.
    sums: Vec<(i64, f64)>,
    path: Vec<usize>,
    found: Vec<u32>,
}

impl Evictions {
    /// Calls `visit` with the loss and the bits of minimal sets of `bids`, which rise in rate, that free `excess`
    /// units and lose less than `limit`. It returns the limit from then on.
    pub(crate) fn search(
        &mut self,
        bids: impl Iterator<Item = Bid>,
        excess: i64,
        mut limit: f64,
        mut visit: impl FnMut(f64, &[u32]) -> f64,
    ) {
        self.bids.clear();
        self.bids.extend(bids);
        self.sums.clear();
        self.sums.push((0, 0.0));
        self.sums.extend(self.bids.iter().scan((0, 0.0), |sums, bid| {
            *sums = (sums.0 + i64::from(bid.width), sums.1 + bid.loss);
            Some(*sums)
        }));
        self.path.clear();
        let (mut next, mut left, mut lost) = (0, excess, 0.0);
        for _ in 0..self.bids.len() + FURTHER_STEPS {
            if self.least_loss(next, left).is_some_and(|least| lost + least < limit) {
                self.path.push(next);
                (left, lost) =
                    (left - i64::from(self.bids[next].width), lost + self.bids[next].loss);
                next += 1;
                if left > 0 {
                    continue;
                }
                let loss = self.minimal(-left);
                if loss < limit {
                    limit = visit(loss, &self.found);
                }
            }
            let Some(last) = self.path.pop() else { return };
            (left, lost) = (left + i64::from(self.bids[last].width), lost - self.bids[last].loss);
            next = last + 1;
        }
    }

    /// A lower bound on the loss of freeing `units` by bids from `first` on; `None` if they are too few.
    fn least_loss(&self, first: usize, units: i64) -> Option<f64> {
        let (before, wanted) = (self.sums[first], self.sums[first].0 + units);
        let enough = first + self.sums[first..].partition_point(|sums| sums.0 < wanted);
        let (width, loss) = *self.sums.get(enough)?;
        Some(loss - before.1 - (width - wanted) as f64 * self.bids[enough - 1].rate)
    }

    /// Lets jobs of the path go on as far as `spare` units allow, lists the others, and returns their loss.
    fn minimal(&mut self, mut spare: i64) -> f64 {
        self.found.clear();
        let mut loss = 0.0;
        for bid in self.path.iter().rev().map(|&position| self.bids[position]) {
            if i64::from(bid.width) <= spare {
                spare -= i64::from(bid.width);
            } else {
                self.found.push(bid.bit);
                loss += bid.loss;
            }
        }
        loss
    }
}
