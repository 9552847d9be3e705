//! Keeps a search from settling all of the timeline that lies to one side of it.
//!
//! To change one price is to raise every potential on one side of it, and Dijkstra's method would do that node by node.
//! So a wide search *cuts* the timeline around what it has settled. When it first gets past a cut, it *closes* that
//! side: all of it counts as reached at that distance, and rises as one. The jobs that end there may still move across
//! the cut, so no reduced cost turns negative. Only a path that leads through a closed side is not real, and the search
//! is then repeated with wider cuts.

use std::ops::Range;

use super::arrivals::Arrivals;
use crate::precise::Precise;

/// The jobs beyond a cut are first looked at together, for this many nodes.
const BLOCK: usize = 64;

/// A network whose nodes are in order of time, with potentials that never fall along them.
pub(crate) trait Timeline {
    fn potential(&self, node: usize) -> Precise;

    /// Where else `job`, which ends at `node`, could end.
    fn leeway(&self, job: usize, node: usize) -> Leeway;

    /// Lets jobs move only to these nodes.
    fn confine(&mut self, nodes: Range<usize>);

    /// Raises the potentials of `nodes`, of which none is hidden.
    fn lift(&mut self, nodes: Range<usize>, rise: Precise);
}

/// The first and last end of some jobs, and the most that any saves by ending later.
#[derive(Clone, Copy)]
pub(crate) struct Leeway {
    pub first: u32,
    pub last: u32,
    pub saving: f64,
}

impl Leeway {
    const NONE: Self = Self { first: u32::MAX, last: 0, saving: 0.0 };

    fn of(timeline: &dyn Timeline, arrivals: &Arrivals, nodes: Range<usize>) -> Self {
        let at = |node| arrivals.at(node).map(move |job| timeline.leeway(job, node));
        nodes.flat_map(at).fold(Self::NONE, |all, job| Self {
            first: all.first.min(job.first),
            last: all.last.max(job.last),
            saving: all.saving.max(job.saving),
        })
    }
}

/// The part of the timeline beyond one cut.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Earlier,
    Later,
}

const SIDES: [Side; 2] = [Side::Earlier, Side::Later];

/// The two sides of one search.
pub(super) struct Sides {
    nodes: usize,
    /// The nodes between the cuts.
    inside: Range<usize>,
    /// The distance at which each side was closed.
    closed_at: [Option<f64>; 2],
    /// The leeway of the jobs that end in each block, where that is known.
    blocks: Vec<Option<Leeway>>,
}

impl Sides {
    pub(super) fn new(nodes: usize) -> Self {
        Self { nodes, inside: 0..nodes, closed_at: [None; 2], blocks: Vec::new() }
    }

    pub(super) fn inside(&self) -> Range<usize> {
        self.inside.clone()
    }

    #[inline(always)]
    pub(super) fn is_beyond(&self, node: usize) -> bool {
        !self.inside.contains(&node)
    }

    #[inline(always)]
    pub(super) fn is_any_closed(&self) -> bool {
        self.closed_at[0].is_some() | self.closed_at[1].is_some()
    }

    pub(super) fn has_ever_closed(&self) -> bool {
        !self.blocks.is_empty()
    }

    /// The distance at which the side that holds `node` was closed.
    pub(super) fn closed_at(&self, node: usize) -> Option<f64> {
        self.closed_at[self.side_of(node) as usize].filter(|_| self.is_beyond(node))
    }

    fn side_of(&self, node: usize) -> Side {
        if node >= self.inside.end { Side::Later } else { Side::Earlier }
    }

    fn is_closed(&self, side: Side) -> bool {
        self.closed_at[side as usize].is_some()
    }

    fn beyond(&self, side: Side) -> Range<usize> {
        match side {
            Side::Earlier => 0..self.inside.start,
            Side::Later => self.inside.end..self.nodes,
        }
    }

    /// The nodes between the cuts, with each side that does not keep its cut.
    fn within(&self, keeps_cut: impl Fn(Side) -> bool) -> Range<usize> {
        let start = if keeps_cut(Side::Earlier) { self.inside.start } else { 0 };
        start..if keeps_cut(Side::Later) { self.inside.end } else { self.nodes }
    }

    /// Moves the cuts of the open sides to the ends of `around`, or drops them. `settled` is the excess of the settled
    /// nodes. Raising nodes brings the prices nearer to the optimum only while their excess is positive.
    pub(super) fn cut(
        &mut self,
        around: Range<usize>,
        settled: i32,
        excess: &[i32],
        is_fenced: impl Fn(usize) -> bool,
    ) {
        if !self.is_closed(Side::Earlier) {
            self.inside.start = around.start;
        }
        if !self.is_closed(Side::Later) {
            self.inside.end = around.end;
        }
        let mut sides = SIDES.map(|side| (side, excess[self.beyond(side)].iter().sum::<i32>()));
        // A closed side rises in any case. Of the open ones, that with more excess may carry the other.
        sides.sort_by_key(|&(side, excess)| (!self.is_closed(side), -excess));
        let (mut rising, mut is_cut) = (settled, [false; 2]);
        for (side, excess) in sides {
            let edge = match side {
                Side::Earlier => self.inside.start,
                Side::Later => self.inside.end - 1,
            };
            if self.is_closed(side) || (rising + excess > 0 && !is_fenced(edge)) {
                is_cut[side as usize] = true;
                rising += excess;
            }
        }
        self.inside = self.within(|side| is_cut[side as usize]);
    }

    /// Closes the side that holds `node`. Visits the first node of each of its blocks, with the least distance at
    /// which a machine can get from that block across the cut.
    pub(super) fn close(
        &mut self,
        (node, distance): (usize, f64),
        timeline: &mut dyn Timeline,
        arrivals: &Arrivals,
        mut visit: impl FnMut(usize, f64),
    ) {
        let side = self.side_of(node);
        self.closed_at[side as usize] = Some(distance);
        timeline.confine(self.within(|side| self.is_closed(side)));
        self.blocks.resize(self.nodes.div_ceil(BLOCK), None);
        let nodes = self.beyond(side);
        for block in (nodes.start / BLOCK..nodes.end.div_ceil(BLOCK)).rev() {
            let whole = block * BLOCK..self.nodes.min((block + 1) * BLOCK);
            let part = whole.start.max(nodes.start)..whole.end.min(nodes.end);
            let leeway =
                *self.blocks[block].get_or_insert_with(|| Leeway::of(timeline, arrivals, whole));
            visit(part.start, self.least_across(timeline, part, leeway));
        }
    }

    /// Visits the same for each node of the block that begins at `first`.
    pub(super) fn split(
        &self,
        first: usize,
        timeline: &dyn Timeline,
        arrivals: &Arrivals,
        mut visit: impl FnMut(usize, f64),
    ) {
        let side = self.beyond(self.side_of(first));
        for node in first..side.end.min((first / BLOCK + 1) * BLOCK) {
            let leeway = Leeway::of(timeline, arrivals, node..node + 1);
            visit(node, self.least_across(timeline, node..node + 1, leeway));
        }
    }

    fn least_across(&self, timeline: &dyn Timeline, nodes: Range<usize>, jobs: Leeway) -> f64 {
        let Range { start, end } = self.inside;
        let cost = if nodes.end == start || nodes.start == end {
            // A free machine can cross here.
            0.0
        } else if nodes.start > end {
            if (jobs.first as usize) < end { 0.0 } else { f64::INFINITY }
        } else if (jobs.last as usize) < start {
            f64::INFINITY
        } else {
            timeline.potential(start - 1).above(timeline.potential(nodes.end - 1)) - jobs.saving
        };
        self.closed_at(nodes.start).map_or(f64::INFINITY, |distance| distance + cost.max(0.0))
    }

    /// Raises the closed sides as far as a search that ended at the distance `reach` must, and drops the cuts.
    #[inline]
    pub(super) fn reopen(&mut self, timeline: &mut dyn Timeline, reach: f64) {
        let sides = SIDES
            .map(|side| self.beyond(side))
            .into_iter()
            .zip(std::mem::take(&mut self.closed_at));
        for (nodes, distance) in sides {
            if let Some(distance) = distance.filter(|&distance| distance < reach) {
                timeline.lift(nodes, Precise::exact_sum(reach, -distance));
            }
        }
        self.inside = 0..self.nodes;
        timeline.confine(0..self.nodes);
    }

    /// Forgets what is known of the jobs that end at `node`.
    #[inline]
    pub(super) fn forget(&mut self, node: usize) {
        if let Some(leeway) = self.blocks.get_mut(node / BLOCK) {
            *leeway = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use immstart_core::SolveError::{Infeasible, Unbounded};
    use immstart_core::Status;
    use immstart_testkit::{Mix, assert_close, random_problem};

    use crate::{Engine, Solver};

    /// Network H has no timeline to cut.
    #[test]
    fn searches_that_cut_at_once_reach_the_optimum_of_network_h() {
        let mut compared = 0;
        for seed in 0..300 {
            let problem = random_problem(seed, Mix { jobs: 150, machines: 12, ..Mix::SMALL });
            let [expected, found] = [Engine::Network, Engine::Timeline]
                .map(|engine| Solver::new().with_engine(engine).solve(&problem));
            let (expected, found) = match (expected, found) {
                (Err(Infeasible(_)), Err(Infeasible(_)))
                | (Err(Unbounded(_)), Err(Unbounded(_))) => continue,
                (expected, found) => (expected.unwrap(), found.unwrap()),
            };
            assert_eq!(found.status(), Status::Optimal, "seed {seed}");
            assert_close(found.total() + 1.0, expected.total() + 1.0, 1e-9, seed);
            compared += 1;
        }
        assert!(compared > 100, "{compared}");
    }
}
