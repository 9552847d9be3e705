//! Successive shortest paths: the exact phase of both timeline engines.
//!
//! Every job starts at its cheapest end under the potentials, so no reduced cost is negative, but some nodes then
//! receive more machines than they send on, and others fewer. Each search moves one machine from a node with an
//! excess to the nearest with a deficit, along fixed arcs and by moving jobs from one end to another. Raising the
//! potentials of the nodes that it settled keeps every reduced cost from being negative. With no excess left, the
//! flow is optimal and the potentials prove it. Each search removes one unit of excess, gives up on its node, or is
//! repeated with wider [cuts](sides), so rounding cannot make it loop.

mod arrivals;
mod dijkstra;
mod frontier;
mod sides;

use std::num::NonZero;

pub(crate) use arrivals::Moves;
use arrivals::{Arrivals, NONE};
use frontier::{Frontier, PackedLabel, Via};
use immstart_core::SolveError;
use sides::Sides;
pub(crate) use sides::{Leeway, Timeline};

use crate::Runtime;
use crate::precise::Precise;
use crate::rows::{End, Move, Rank, UNRANKED};

/// A search cuts the timeline once it has settled this many nodes, and one of every so many. Raising a whole side then
/// costs little beside the search. Unit tests cut at once, so that an oracle can solve their problems.
const FEWEST_BEFORE_CUT: usize = if cfg!(test) { 2 } else { 512 };
const NODES_PER_SETTLED: usize = 128;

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
    fn best_move(&self, mover: &Mover, node: usize, potential: Precise, limit: f64) -> End;

    /// See [`Grid::hide`](crate::grid::Grid::hide), and the functions after it.
    fn hide(&mut self, node: usize) -> Precise;
    fn is_hidden(&self, node: usize) -> bool;
    fn reveal(&mut self, node: usize, potential: Precise);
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

    /// Itself, if a search may [cut](sides) it.
    fn as_timeline(&mut self) -> Option<&mut dyn Timeline> {
        None
    }
}

/// A job at a settled node.
pub(crate) struct Mover {
    pub job: u32,
    pub moves: Moves,
    /// The node's position among the settled ones.
    tail: u32,
}

/// What the searches on one network remember.
pub(crate) struct PathSearch {
    arrivals: Arrivals,
    /// For each job its group of jobs with one row, and for each group the last search that moved any; both may be
    /// empty. All of them end where their row is cheapest, so the first that a search meets has the best moves.
    twins: Vec<Option<NonZero<u32>>>,
    last_moved: Vec<u32>,
    /// What each job costs at its end; NaN until that is needed.
    costs: Vec<f64>,
    searches: u32,
    /// Each settled node's label, and the potential that it had.
    settled: Vec<(PackedLabel, Precise)>,
    /// Each has at most one open label: its best move, renewed when that is taken or its head is settled.
    movers: Vec<Mover>,
    /// The movers to label once no ties are left: a deficit among those makes it needless.
    unlabelled: Vec<u32>,
    frontier: Frontier,
    sides: Sides,
}

impl PathSearch {
    /// `twins` may be empty.
    pub(crate) fn new(
        nodes: usize,
        ends: &[u32],
        dominance: Dominance,
        twins: Vec<Option<NonZero<u32>>>,
    ) -> Self {
        let groups = twins.iter().flatten().max().map_or(0, |last| last.get() as usize + 1);
        Self {
            arrivals: Arrivals::new(nodes, ends, dominance),
            last_moved: vec![0; groups],
            twins,
            costs: vec![f64::NAN; ends.len()],
            searches: 0,
            settled: Vec::new(),
            movers: Vec::new(),
            unlabelled: Vec::new(),
            frontier: Frontier::default(),
            sides: Sides::new(nodes),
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
        runtime: &Runtime,
    ) -> Result<bool, SolveError> {
        let mut patience = among.clone().count() / 4;
        let sources: Vec<usize> = among.filter(|&node| excess[node] > 0).collect();
        // Taken from left to right, each excess would use up the next one's deficit and send it further afield.
        let slots = sources.len().next_power_of_two().max(2);
        let scattered = (0..slots)
            .filter_map(|nth| sources.get(nth.reverse_bits() >> (usize::BITS - slots.ilog2())));
        let mut wasted = 0;
        let first_cut = FEWEST_BEFORE_CUT.max(excess.len() / NODES_PER_SETTLED);
        for &source in scattered {
            let mut cut_after =
                if network.as_timeline().is_some() { first_cut } else { usize::MAX };
            while excess[source] > 0 {
                if runtime.must_stop()? || wasted > patience {
                    return Ok(false);
                }
                let last = self.nearest_deficit(network, excess, source, cut_after);
                let is_fenced = last.is_some_and(|label| network.is_fenced(label.node()));
                let is_cut_too_near = self.sides.is_any_closed()
                    && !is_fenced
                    && last.is_none_or(|label| self.crosses_a_closed_side(label));
                // Even a search that fails has shown how far its nodes can rise.
                self.raise_potentials(network);
                if is_cut_too_near {
                    cut_after *= 2;
                    continue;
                }
                let Some(target) = last.filter(|_| !is_fenced) else {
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

    /// Whether nodes beyond the fences have risen too, so that jobs which end there may now have cheaper ends.
    pub(crate) fn has_raised_a_side(&self) -> bool {
        self.sides.has_ever_closed()
    }

    /// The position of the settled node that `label` comes from, and the job that moves from there, if any does.
    fn step_back(&self, label: PackedLabel) -> (u32, Option<u32>) {
        match label.via() {
            Via::Arc(tail) => (tail, None),
            Via::Mover(mover) => {
                let Mover { job, tail, .. } = self.movers[mover as usize];
                (tail, Some(job))
            }
            Via::Side | Via::Block => unreachable!("no path is followed into a closed side"),
        }
    }

    fn crosses_a_closed_side(&self, mut label: PackedLabel) -> bool {
        while self.sides.closed_at(label.node()).is_none() {
            match self.step_back(label) {
                (0, _) => return false,
                (tail, _) => label = self.settled[tail as usize].0,
            }
        }
        true
    }

    #[inline(always)]
    fn raise_potentials(&mut self, network: &mut impl Residual) {
        let reach = self.frontier.reached;
        for (label, potential) in &self.settled {
            if !self.sides.is_beyond(label.node()) {
                let rise = Precise::exact_sum(reach.max(label.distance()), -label.distance());
                network.reveal(label.node(), *potential + rise);
            }
        }
        if let Some(timeline) = network.as_timeline() {
            self.sides.reopen(timeline, reach);
        }
        network.refit();
    }

    fn augment(&mut self, network: &mut impl Residual, ends: &mut [u32], target: PackedLabel) {
        let (mut label, mut position) = (target, NONE);
        while position != 0 {
            let job;
            (position, job) = self.step_back(label);
            let (head, tail) = (label.node(), self.settled[position as usize].0);
            match job {
                Some(job) => self.move_job(job, head, tail.node(), ends),
                None => network.send(tail.node(), head),
            }
            label = tail;
        }
    }

    /// Lets `job` end at `to` in place of `from`.
    pub(crate) fn move_job(&mut self, job: u32, to: usize, from: usize, ends: &mut [u32]) {
        self.arrivals.move_job(job, from, to);
        self.sides.forget(to);
        (ends[job as usize], self.costs[job as usize]) = (to as u32, f64::NAN);
    }
}

/// Whether a network can tell that one job's moves dominate another's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dominance {
    Known,
    Unknown,
}
