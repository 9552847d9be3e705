//! Successive shortest paths on network H, one for each machine.

use std::ops::{Add, Sub};

use immstart_core::SolveError;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Node;
use crate::precise::Precise;
use crate::{Progress, Runtime};

/// Compared by `missed` first, so that no cost outweighs a job that must run.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
struct Length {
    missed: i64,
    cost: Precise,
}

impl From<f64> for Length {
    fn from(cost: f64) -> Self {
        if cost == f64::NEG_INFINITY {
            Self { missed: -1, cost: Precise::default() }
        } else {
            Self { missed: 0, cost: cost.into() }
        }
    }
}

impl Add for Length {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { missed: self.missed + other.missed, cost: self.cost + other.cost }
    }
}

impl Sub for Length {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { missed: self.missed - other.missed, cost: self.cost - other.cost }
    }
}

/// A flow of whole machines. Every node but the source and the sink carries at most one.
struct Flow<'a> {
    graph: &'a DiGraph<Node, f64>,
    /// The tail and cost of the arc on which flow enters each node. Not kept for the sink.
    entering: Vec<Option<(usize, f64)>>,
    /// The head of the arc on which flow leaves each node. Not kept for the source.
    leaving: Vec<Option<usize>>,
    /// Each node's distance from the source in the last search, which keeps reduced costs from being negative.
    potential: Vec<Length>,
}

/// How a search reached a node: over an arc with this cost, or against one.
#[derive(Clone, Copy)]
struct Label {
    distance: Length,
    from: usize,
    along: Option<f64>,
}

const SOURCE: usize = 0;

/// The jobs of each machine that runs any, in order of release.
pub(super) fn least_cost_flow(
    graph: &DiGraph<Node, f64>,
    machines: usize,
    runtime: &Runtime,
) -> Result<Vec<Vec<usize>>, SolveError> {
    let (nodes, sink) = (graph.node_count(), graph.node_count() - 1);
    let mut flow = Flow {
        graph,
        entering: vec![None; nodes],
        leaving: vec![None; nodes],
        potential: vec![Length::default(); nodes],
    };
    for machine in 0..machines {
        runtime.control.report(Progress::new("solving", machine as u64, machines as u64));
        let labels = flow.search(machine == 0, runtime)?;
        // Paths only get dearer, so once staying unused is best it is best for all the rest.
        if labels[sink].is_none_or(|label| label.from == SOURCE) {
            break;
        }
        flow.augment(&labels);
    }
    let firsts =
        (1..sink).filter(|&node| flow.entering[node].is_some_and(|(tail, _)| tail == SOURCE));
    let job_at = |node| {
        if let Node::Start(index) = graph[NodeIndex::new(node)] { Some(index) } else { None }
    };
    Ok(firsts
        .map(|first| {
            std::iter::successors(Some(first), |&node| flow.leaving[node])
                .filter_map(job_at)
                .collect()
        })
        .collect())
}

impl Flow<'_> {
    /// Distances from the source. Without flow the network is acyclic, and nodes are settled in order; afterwards
    /// by Dijkstra's rule, scanning for the nearest, as suits so dense a graph.
    fn search(
        &self,
        is_acyclic: bool,
        runtime: &Runtime,
    ) -> Result<Vec<Option<Label>>, SolveError> {
        let nodes = self.graph.node_count();
        let mut labels: Vec<Option<Label>> = vec![None; nodes];
        labels[SOURCE] = Some(Label { distance: Length::default(), from: SOURCE, along: None });
        let mut open: Vec<Option<Length>> = vec![None; nodes];
        let mut settled = vec![false; nodes];
        let mut next = Some(SOURCE);
        while let Some((node, Some(label))) = next.map(|node| (node, labels[node])) {
            runtime.require_time()?;
            (settled[node], open[node]) = (true, None);
            let forward = self
                .graph
                .edges(NodeIndex::new(node))
                .map(|arc| (arc.target().index(), *arc.weight()));
            let unused = forward.filter(|&(head, _)| match node {
                SOURCE => self.entering[head].is_none_or(|(tail, _)| tail != SOURCE),
                _ => self.leaving[node] != Some(head),
            });
            let forward =
                unused.map(|(head, cost)| (head, label.distance + cost.into(), Some(cost)));
            let backward =
                self.entering[node].map(|(tail, cost)| (tail, label.distance - cost.into(), None));
            for (head, distance, along) in forward.chain(backward) {
                if !settled[head] && labels[head].is_none_or(|known| distance < known.distance) {
                    labels[head] = Some(Label { distance, from: node, along });
                    open[head] = Some(distance - self.potential[head]);
                }
            }
            let mut waiting =
                open.iter().enumerate().filter_map(|(node, key)| Some((node, (*key)?)));
            let nearest = if is_acyclic {
                waiting.next()
            } else {
                waiting.reduce(|a, b| if b.1 < a.1 { b } else { a })
            };
            next = nearest.map(|(node, _)| node).filter(|&node| node != nodes - 1);
        }
        Ok(labels)
    }

    fn augment(&mut self, labels: &[Option<Label>]) {
        let sink = labels.len() - 1;
        let Some(to_sink) = labels[sink] else { return };
        let is_first = self.leaving.iter().all(Option::is_none);
        let reach = to_sink.distance - self.potential[sink];
        for (potential, label) in self.potential.iter_mut().zip(labels) {
            // The search stopped at the sink, so no node may rise by more than the sink does.
            let is_settled = |label: &Label| is_first || label.distance - *potential < reach;
            *potential =
                label.filter(is_settled).map_or(*potential + reach, |label| label.distance);
        }

        let hops = std::iter::successors(Some((sink, to_sink)), |(_, label)| {
            Some((label.from, labels[label.from]?))
        });
        let hops: Vec<(usize, Label)> = hops.take_while(|&(node, _)| node != SOURCE).collect();
        for (node, label) in hops.iter().filter(|(_, label)| label.along.is_none()) {
            (self.leaving[*node], self.entering[label.from]) = (None, None);
        }
        for (node, label) in hops {
            if let Some(cost) = label.along {
                self.leaving[label.from] = Some(node);
                self.entering[node] = (node != sink).then_some((label.from, cost));
            }
        }
    }
}
