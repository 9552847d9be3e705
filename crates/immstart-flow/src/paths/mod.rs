//! Successive shortest paths: the exact phase of both timeline engines.
//!
//! Every job starts at its cheapest end under the potentials, so no reduced cost is negative, but some nodes then
//! receive more machines than they send on, and others fewer. Each search moves one machine from a node with an
//! excess to the nearest with a deficit, along fixed arcs and by moving jobs from one end to another. Raising the
//! potentials of the nodes that it settled keeps every reduced cost from being negative. With no excess left, the
//! flow is optimal and the potentials prove it. Each search removes one unit of excess or gives up on its node, so
//! rounding cannot make it loop.

mod arrivals;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::num::NonZero;

pub(crate) use arrivals::Moves;
use arrivals::{Arrivals, NONE};
use immstart_core::SolveError;

use crate::Resources;
use crate::rows::{End, Move, Rank, UNRANKED};
use crate::wide::Wide;

/// A timeline with potentials and a flow on its fixed arcs.
pub(crate) trait Residual {
    /// Visits the head and reduced cost of each fixed arc that can carry one more machine away from `node`. The cost
    /// means nothing if the head is hidden.
    fn for_each_arc(&self, node: usize, visit: impl FnMut(usize, f64));

    /// Sends one machine along such an arc.
    fn send(&mut self, from: usize, to: usize);

    /// What `job` costs if it ends at `node`.
    fn cost(&self, job: usize, node: usize) -> f64;

    /// The cheapest end that is not hidden, to which `mover` can go from `node`, with potentials counted from that
    /// node's. Ends that cost more than `limit` may be overlooked.
    fn best_move(&self, mover: &Mover, node: usize, potential: Wide, limit: f64) -> End;

    /// See [`Grid::hide`](crate::grid::Grid::hide), and the functions after it.
    fn hide(&mut self, node: usize) -> Wide;
    fn is_hidden(&self, node: usize) -> bool;
    fn reveal(&mut self, node: usize, potential: Wide);
    fn refit(&mut self);

    /// Whether a search that reaches `node` must give up.
    fn is_fenced(&self, node: usize) -> bool;

    /// Whether `job`, which ends at `node`, has any move of this `kind`.
    fn allows(&self, _job: usize, _kind: Move, _node: usize) -> bool {
        true
    }

    /// See [`Rank`].
    fn rank(&self, _job: usize, _kind: Move, _node: usize) -> Rank {
        UNRANKED
    }
}

/// A job at a settled node.
pub(crate) struct Mover {
    pub job: u32,
    pub moves: Moves,
    /// The node's position among the settled ones.
    tail: u32,
}

/// A way to reach a node, packed so that labels sort by distance in one comparison.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Label(u128);

/// The last step to a node.
#[derive(Clone, Copy)]
enum Via {
    /// A fixed arc from the settled node at this position.
    Arc(u32),
    /// The mover at this position.
    Mover(u32),
}

impl Label {
    const BY_MOVER: u32 = 1 << 31;

    /// Floats that are not negative sort as their bits do.
    fn new(distance: f64, node: usize, via: Via) -> Self {
        let via = match via {
            Via::Arc(tail) => tail,
            Via::Mover(mover) => mover | Self::BY_MOVER,
        };
        Self(u128::from(distance.to_bits()) << 64 | u128::from(node as u32) << 32 | u128::from(via))
    }

    fn distance(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    fn node(self) -> usize {
        (self.0 >> 32) as u32 as usize
    }

    fn via(self) -> Via {
        let via = self.0 as u32;
        if via < Self::BY_MOVER { Via::Arc(via) } else { Via::Mover(via - Self::BY_MOVER) }
    }
}

/// The labels that are still open.
#[derive(Default)]
struct Frontier {
    /// The distance of the last label taken.
    reached: f64,
    /// The least distance of a label at a deficit. No further one matters.
    limit: f64,
    /// Labels at the distance reached, which need no sorting. Runs of unpriced instants make them common.
    ties: VecDeque<Label>,
    further: BinaryHeap<Reverse<Label>>,
}

impl Frontier {
    /// Labels `node`, at a reduced `cost` beyond the distance `from`. Rounding can leave that just below zero.
    #[inline(always)]
    fn add(&mut self, from: f64, cost: f64, node: usize, via: Via, excess: &[i32]) {
        let distance = from + cost;
        if distance <= self.reached {
            self.ties.push_back(Label::new(self.reached, node, via));
        } else if distance < self.limit {
            self.further.push(Reverse(Label::new(distance, node, via)));
            if excess[node] < 0 {
                self.limit = distance;
            }
        }
    }
}

/// What the searches on one network remember.
pub(crate) struct Search {
    arrivals: Arrivals,
    /// For each job its group of jobs with one row, and for each group the last search that moved any; both may be
    /// empty. All of them end where their row is cheapest, so the first that a search meets has the best moves.
    twins: Vec<Option<NonZero<u32>>>,
    last_moved: Vec<u32>,
    /// What each job costs at its end; NaN until that is needed.
    costs: Vec<f64>,
    searches: u32,
    /// Each settled node's label, and the potential that it had.
    settled: Vec<(Label, Wide)>,
    /// Each has at most one open label: its best move, renewed when that is taken or its head is settled.
    movers: Vec<Mover>,
    /// The movers to label once no ties are left: a deficit among those makes it needless.
    unlabelled: Vec<u32>,
    frontier: Frontier,
}

impl Search {
    /// `can_compare` says whether the network knows dominance, and `twins` may be empty.
    pub(crate) fn new(
        nodes: usize,
        ends: &[u32],
        can_compare: bool,
        twins: Vec<Option<NonZero<u32>>>,
    ) -> Self {
        let groups = twins.iter().flatten().max().map_or(0, |last| last.get() as usize + 1);
        Self {
            arrivals: Arrivals::new(nodes, ends, can_compare),
            last_moved: vec![0; groups],
            twins,
            costs: vec![f64::NAN; ends.len()],
            searches: 0,
            settled: Vec::new(),
            movers: Vec::new(),
            unlabelled: Vec::new(),
            frontier: Frontier::default(),
        }
    }

    /// Moves jobs between `ends` until no `excess` is left `among` some nodes, and says whether that was done.
    /// A search gives up when it reaches a fenced node, and all give up once that has wasted much, or time is up.
    pub(crate) fn balance(
        &mut self,
        network: &mut impl Residual,
        among: impl Iterator<Item = usize> + Clone,
        excess: &mut [i32],
        ends: &mut [u32],
        resources: &Resources,
    ) -> Result<bool, SolveError> {
        let mut patience = among.clone().count() / 4;
        let sources: Vec<usize> = among.filter(|&node| excess[node] > 0).collect();
        // Taken from left to right, each excess would use up the next one's deficit and send it further afield.
        let slots = sources.len().next_power_of_two().max(2);
        let scattered = (0..slots)
            .filter_map(|nth| sources.get(nth.reverse_bits() >> (usize::BITS - slots.ilog2())));
        let mut wasted = 0;
        for &source in scattered {
            while excess[source] > 0 {
                if resources.must_stop()? || wasted > patience {
                    return Ok(false);
                }
                let target = self.nearest_deficit(network, excess, source);
                // A search that gives up has still shown how far its nodes can rise.
                let reach = self.frontier.reached;
                for (label, potential) in &self.settled {
                    let rise = Wide::exact_sum(reach.max(label.distance()), -label.distance());
                    network.reveal(label.node(), *potential + rise);
                }
                network.refit();
                let Some(target) = target else {
                    wasted += self.settled.len() + 1;
                    break;
                };
                patience += self.settled.len() / 4;
                self.augment(network, ends, target);
                excess[source] -= 1;
                excess[target.node()] += 1;
            }
        }
        Ok(wasted == 0)
    }

    /// Dijkstra's method.
    fn nearest_deficit(
        &mut self,
        network: &mut impl Residual,
        excess: &[i32],
        source: usize,
    ) -> Option<Label> {
        let Self {
            arrivals,
            twins,
            last_moved,
            costs,
            searches,
            settled,
            movers,
            unlabelled,
            frontier,
        } = self;
        *searches += 1;
        settled.clear();
        movers.clear();
        unlabelled.clear();
        frontier.ties.clear();
        frontier.further.clear();
        (frontier.reached, frontier.limit) = (0.0, f64::INFINITY);
        frontier.ties.push_back(Label::new(0.0, source, Via::Arc(0)));
        loop {
            if frontier.ties.is_empty() {
                for position in unlabelled.drain(..) {
                    let mover = &movers[position as usize];
                    let ((tail, potential), cost) =
                        (settled[mover.tail as usize], &mut costs[mover.job as usize]);
                    if cost.is_nan() {
                        *cost = network.cost(mover.job as usize, tail.node());
                    }
                    let limit = *cost + (frontier.limit - tail.distance());
                    let end = network.best_move(mover, tail.node(), potential, limit);
                    let via = Via::Mover(position);
                    frontier.add(tail.distance(), end.value - *cost, end.node, via, excess);
                }
            }
            let label = frontier.ties.pop_front().or_else(|| Some(frontier.further.pop()?.0))?;
            let node = label.node();
            frontier.reached = label.distance();
            if network.is_fenced(node) {
                return None;
            }
            if excess[node] < 0 {
                return Some(label);
            }
            if let Via::Mover(position) = label.via() {
                unlabelled.push(position);
            }
            if network.is_hidden(node) {
                continue;
            }
            let tail = settled.len() as u32;
            network.for_each_arc(node, |head, cost| {
                if !network.is_hidden(head) {
                    frontier.add(label.distance(), cost, head, Via::Arc(tail), excess);
                }
            });
            settled.push((label, network.hide(node)));
            arrivals.for_each_mover(network, node, |job, moves| {
                let is_new = |group: NonZero<u32>| {
                    std::mem::replace(&mut last_moved[group.get() as usize], *searches) != *searches
                };
                if twins.get(job as usize).copied().flatten().is_none_or(is_new) {
                    unlabelled.push(movers.len() as u32);
                    movers.push(Mover { job, moves, tail });
                }
            });
        }
    }

    fn augment(&mut self, network: &mut impl Residual, ends: &mut [u32], target: Label) {
        let (mut label, mut position) = (target, NONE);
        while position != 0 {
            let mover = match label.via() {
                Via::Arc(tail) => Err(tail),
                Via::Mover(mover) => Ok(&self.movers[mover as usize]),
            };
            position = mover.map_or_else(|tail| tail, |mover| mover.tail);
            let (head, tail) = (label.node(), self.settled[position as usize].0);
            match mover {
                Ok(mover) => self.move_job(mover.job, head, tail.node(), ends),
                Err(_) => network.send(tail.node(), head),
            }
            label = tail;
        }
    }

    /// Lets `job` end at `to` in place of `from`.
    pub(crate) fn move_job(&mut self, job: u32, to: usize, from: usize, ends: &mut [u32]) {
        self.arrivals.move_job(job, from, to);
        (ends[job as usize], self.costs[job as usize]) = (to as u32, f64::NAN);
    }
}
