//! One search, from a node with an excess to the nearest with a deficit.

use std::num::NonZero;

use super::frontier::{PackedLabel, Via};
use super::{Mover, PathSearch, Residual};

impl PathSearch {
    /// Dijkstra's method, up to a deficit or a fence. It cuts the timeline once it has settled `cut_after` nodes.
    pub(super) fn nearest_deficit(
        &mut self,
        network: &mut impl Residual,
        excess: &[i32],
        source: usize,
        mut cut_after: usize,
    ) -> Option<PackedLabel> {
        self.searches += 1;
        self.settled.clear();
        self.movers.clear();
        self.unlabelled.clear();
        self.frontier.start_at(source);
        loop {
            if !self.frontier.has_ties() {
                self.label_movers(network, excess);
            }
            let label = self.frontier.take_nearest()?;
            let node = label.node();
            if let Via::Mover(position) = label.via() {
                self.unlabelled.push(position);
            }
            if self.sides.is_beyond(node) {
                if excess[node] < 0 && !matches!(label.via(), Via::Side | Via::Block) {
                    return Some(label);
                }
                self.go_beyond(network, excess, label);
            } else if excess[node] < 0 || network.is_fenced(node) {
                return Some(label);
            } else if !network.is_hidden(node) {
                self.leave(network, excess, label, |_| true);
                self.settled.push((label, network.hide(node)));
                if self.settled.len() >= cut_after {
                    self.cut(network, excess);
                    cut_after = self.settled.len() * 3 / 2;
                }
            }
        }
    }

    #[inline(always)]
    fn label_movers(&mut self, network: &impl Residual, excess: &[i32]) {
        let Self { costs, settled, movers, unlabelled, frontier, .. } = self;
        for position in unlabelled.drain(..) {
            let mover = &movers[position as usize];
            let ((tail, potential), cost) =
                (settled[mover.tail as usize], &mut costs[mover.job as usize]);
            if cost.is_nan() {
                *cost = network.cost(mover.job as usize, tail.node());
            }
            let limit = *cost + (frontier.limit - tail.distance());
            let end = network.best_move(mover, tail.node(), potential, limit);
            let distance = tail.distance() + (end.value - *cost);
            frontier.add(distance, end.node, Via::Mover(position), excess);
        }
    }

    /// Follows the arcs and jobs that leave the node of `label`, which is the next to be settled.
    #[inline(always)]
    fn leave(
        &mut self,
        network: &impl Residual,
        excess: &[i32],
        label: PackedLabel,
        is_wanted: impl Fn(usize) -> bool,
    ) {
        let Self { arrivals, twins, last_moved, searches, movers, unlabelled, frontier, .. } = self;
        let tail = self.settled.len() as u32;
        network.for_each_arc(label.node(), |head, cost| {
            if !network.is_hidden(head) && is_wanted(head) {
                frontier.add(label.distance() + cost, head, Via::Arc(tail), excess);
            }
        });
        arrivals.for_each_mover(network, label.node(), |job, moves| {
            let is_new = |group: NonZero<u32>| {
                std::mem::replace(&mut last_moved[group.get() as usize], *searches) != *searches
            };
            if twins.get(job as usize).copied().flatten().is_none_or(is_new) {
                unlabelled.push(movers.len() as u32);
                movers.push(Mover { job, moves, tail });
            }
        });
    }

    /// Cuts around the settled nodes, and no nearer to the source than half their number.
    #[cold]
    fn cut(&mut self, network: &impl Residual, excess: &[i32]) {
        let (source, margin) = (self.settled[0].0.node(), self.settled.len() / 2);
        let mut around = source.saturating_sub(margin)..excess.len().min(source + margin);
        let mut settled = 0;
        for node in self.settled.iter().map(|(label, _)| label.node()) {
            if !self.sides.is_beyond(node) {
                around = around.start.min(node)..around.end.max(node + 1);
                settled += excess[node];
            }
        }
        self.sides.cut(around, settled, excess, |node| network.is_fenced(node));
    }

    /// Takes a label from beyond a cut.
    #[cold]
    fn go_beyond(&mut self, network: &mut impl Residual, excess: &[i32], label: PackedLabel) {
        let Self { arrivals, frontier, sides, .. } = self;
        let (timeline, node) =
            (network.as_timeline().expect("only a timeline is cut"), label.node());
        match (sides.closed_at(node), label.via()) {
            (None, _) => {
                sides.close((node, label.distance()), timeline, arrivals, |first, bound| {
                    frontier.defer(bound, first, Via::Block);
                })
            }
            (_, Via::Block) => sides.split(node, timeline, arrivals, |node, bound| {
                frontier.defer(bound, node, Via::Side);
            }),
            (Some(distance), Via::Side) => {
                let (label, potential) =
                    (PackedLabel::new(distance, node, Via::Side), timeline.potential(node));
                let inside = sides.inside();
                self.leave(network, excess, label, |head| inside.contains(&head));
                self.settled.push((label, potential));
            }
            _ => {}
        }
    }
}
