//! Network H in Graphviz's DOT language.

use std::fmt::{self, Display};

use petgraph::visit::EdgeRef;

use super::{Network, Node};

impl Network {
    /// The network as DOT text, each arc labelled with its cost. −M marks a job that must run.
    pub fn dot(&self) -> impl Display + '_ {
        fmt::from_fn(|f| {
            writeln!(f, "digraph H {{\n  rankdir=LR;")?;
            let id = |index| plain_text(&self.problem.jobs().id(index));
            for node in self.graph.node_indices() {
                let label = match self.graph[node] {
                    Node::Source => "s".to_owned(),
                    Node::Start(index) => format!("A {}", id(index)),
                    Node::Finish(index) => format!("B {}", id(index)),
                    Node::Sink => "t".to_owned(),
                };
                writeln!(f, "  {} [label=\"{label}\"];", node.index())?;
            }
            for arc in self.graph.edge_references() {
                write!(
                    f,
                    "  {} -> {} [label=\"{}",
                    arc.source().index(),
                    arc.target().index(),
                    rounded(*arc.weight())
                )?;
                match (self.graph[arc.source()], self.graph[arc.target()]) {
                    (Node::Source, Node::Sink) => writeln!(
                        f,
                        " (capacity {})\", style=dashed];",
                        self.problem.fleet().units()
                    ),
                    (Node::Start(_), _) => writeln!(f, "\", style=bold];"),
                    _ => writeln!(f, "\"];"),
                }?;
            }
            writeln!(f, "}}")
        })
    }
}

/// To six significant digits.
fn rounded(cost: f64) -> String {
    match format!("{cost:.5e}").parse::<f64>() {
        Ok(cost) if cost == 0.0 || (1e-4..1e9).contains(&cost.abs()) => (cost + 0.0).to_string(),
        Ok(cost) if cost.is_finite() => format!("{cost:e}"),
        _ => "-M".to_owned(),
    }
}

/// Within quotes Graphviz still reads backslash escapes and HTML entities.
fn plain_text(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace(immstart_core::can_drive_terminal, " ")
}
