//! The e-graph that formulas are built and differentiated in.
//!
//! Rules that always pay are applied as each node is made, so operands are in normal form before their users
//! exist. Every class then has one defining node, ids are in topological order, and nothing needs rebuilding.

use std::fmt;

use egg::{EGraph, Id};

use crate::facts::Facts;
use crate::rules::{self, Scope};
use crate::{Input, Node, Op, Program};

/// The most variables that a formula may have.
pub const MAX_VARIABLES: usize = u128::BITS as usize;

/// Differentiation stops at this many nodes, which bounds its time on every machine alike.
pub(crate) const MAX_NODES: usize = 40_000;

/// The most steps in a finished program. rustc takes some seconds to check that many.
pub(crate) const MAX_STEPS: usize = 15_000;

/// The derivatives would take too long to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TooLarge;

impl fmt::Display for TooLarge {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "the derivatives take more than {MAX_STEPS} steps, or {MAX_NODES} before simplifying")
    }
}

impl std::error::Error for TooLarge {}

/// Formulas that share their common parts.
#[derive(Debug, Default)]
pub struct Graph {
    egraph: EGraph<Node, ()>,
    /// By id, the node that a class is computed by.
    definitions: Vec<Node>,
    /// By id. An unoptimised build reads a vector far faster than it reads egg's analysis data.
    facts: Vec<Facts>,
    /// By id, a condition outside which the class is zero.
    supports: Vec<Option<Id>>,
    /// Which rules apply to new nodes.
    scope: Scope,
    /// Once derivatives are being made, how many ids the formula as written has.
    written: usize,
    pivots: usize,
}

impl Graph {
    /// A literal.
    pub fn number(&mut self, value: f64) -> Id {
        let size = if value.is_nan() { f64::NAN } else { value.abs() };
        let size = self.insert(Node::new(Op::Number(size.to_bits()), &[]));
        if value < 0.0 { self.insert(Node::new(Op::Neg, &[size])) } else { size }
    }

    /// An input.
    pub fn input(&mut self, input: Input) -> Id {
        self.insert(Node::new(Op::Input(input), &[]))
    }

    /// Applies an operator to as many operands as it takes, and simplifies.
    pub fn apply(&mut self, op: Op, operands: &[Id]) -> Id {
        self.make(Node::new(op, operands))
    }

    /// The value of a literal, or 0 or 1 for a condition that is decided.
    pub fn constant(&self, id: Id) -> Option<f64> {
        self.facts(id).constant
    }

    /// How many nodes there are.
    pub fn size(&self) -> usize {
        self.facts.len()
    }

    pub(crate) fn make(&mut self, node: Node) -> Id {
        rules::simplify(self, node, self.scope).unwrap_or_else(|| self.insert(node))
    }

    /// Adds a node as it is.
    pub(crate) fn insert(&mut self, node: Node) -> Id {
        let node = node.sorted();
        let id = self.egraph.add(node);
        if usize::from(id) == self.facts.len() {
            let mut facts = Facts::of(node, id, &self.facts);
            if node.op == Op::Pivot {
                (facts.variables, facts.bottleneck, facts.extreme) = (1 << self.pivots, id, false);
                self.pivots += 1;
            }
            self.push(node, facts);
            if self.scope != Scope::Regrouping {
                self.supports[usize::from(id)] = rules::support(self, node);
            }
        }
        id
    }

    /// Records that a rule rewrote a node that is not yet in the graph to `result`.
    pub(crate) fn equate(&mut self, node: Node, result: Id) {
        let id = self.egraph.add(node);
        self.push(node, *self.facts(result));
        self.unite(result, id);
    }

    /// Records that two classes are equal. The first lends its id, unless the second has more users.
    pub(crate) fn unite(&mut self, first: Id, second: Id) {
        self.egraph.union(first, second);
    }

    /// Computes a class by another of its nodes. Ids are no longer in topological order.
    pub(crate) fn redefine(&mut self, class: Id, node: Node) {
        self.definitions[usize::from(class)] = node;
    }

    fn push(&mut self, definition: Node, facts: Facts) {
        self.definitions.push(definition);
        self.facts.push(facts);
        self.supports.push(None);
    }

    pub(crate) fn lookup(&self, node: Node) -> Option<Id> {
        self.egraph.lookup(node.sorted())
    }

    /// The node that defines a class.
    pub(crate) fn node(&self, id: Id) -> Node {
        self.definitions[usize::from(id)]
    }

    pub(crate) fn facts(&self, id: Id) -> &Facts {
        &self.facts[usize::from(id)]
    }

    pub(crate) fn support(&self, id: Id) -> Option<Id> {
        self.supports[usize::from(id)]
    }

    pub(crate) fn is_zero(&self, id: Id) -> bool {
        matches!(self.facts(id).constant, Some(0.0))
    }

    /// From here on, nodes belong to derivatives.
    pub(crate) fn start_deriving(&mut self) {
        (self.scope, self.written) = (Scope::Derivatives, self.size());
    }

    /// A graph of finished derivatives, with each step's class. The steps of the `values` must come first.
    pub(crate) fn deriving(program: &Program, values: &[Id], scope: Scope) -> (Self, Vec<Id>) {
        let mut graph = Self::default();
        let last = values.iter().max().copied();
        let classes = program.load(|id, node| {
            let class = match node.op {
                Op::Pivot => node.slots[0],
                _ if graph.scope == Scope::Regrouping => graph.make(node),
                _ => graph.insert(node),
            };
            if Some(id) == last {
                (graph.scope, graph.written) = (scope, graph.size());
            }
            class
        });
        (graph, classes)
    }

    pub(crate) fn is_written(&self, id: Id) -> bool {
        usize::from(id) < self.written
    }

    pub(crate) fn check_size(&self) -> Result<(), TooLarge> {
        if self.size() > MAX_NODES { Err(TooLarge) } else { Ok(()) }
    }
}
