//! A directed rule, and how it is matched and instantiated.
//!
//! Rules are egg patterns. They are matched against defining nodes only, in either order where an operator
//! commutes. `?m` and `?n` match literals only.

use egg::{ENodeOrVar, Id, PatternAst};

use crate::{Graph, Node, Op};

/// The names that pattern variables may have.
pub(super) const HOLES: &str = "abcefkxmn";
const FIRST_LITERAL_HOLE: usize = 7;

#[derive(Debug)]
pub(super) enum Shape {
    Hole(usize),
    Node(Op, Vec<Shape>),
}

impl Shape {
    fn parse(text: &str) -> Self {
        let pattern: PatternAst<Node> = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
        Self::at(&pattern, pattern.root())
    }

    fn at(pattern: &PatternAst<Node>, id: Id) -> Self {
        match &pattern[id] {
            ENodeOrVar::Var(name) => Self::Hole(hole(&name.to_string()[1..])),
            ENodeOrVar::ENode(node) => {
                Self::Node(node.op, node.operands().iter().map(|&id| Self::at(pattern, id)).collect())
            }
        }
    }

    fn op(&self) -> Op {
        match self {
            Self::Node(op, _) => *op,
            Self::Hole(_) => unreachable!("no rule rewrites everything"),
        }
    }

    /// Lists the holes whose derivatives appear here.
    fn differentiated(&self, holes: &mut Vec<usize>) {
        match self {
            Self::Node(Op::Derivative, operands) => match operands[0] {
                Self::Hole(hole) if !holes.contains(&hole) => holes.push(hole),
                _ => {}
            },
            Self::Node(_, operands) => operands.iter().for_each(|operand| operand.differentiated(holes)),
            Self::Hole(_) => {}
        }
    }
}

fn hole(name: &str) -> usize {
    HOLES.find(name).unwrap_or_else(|| panic!("?{name} is not one of {HOLES}"))
}

/// A class for some of the pattern variables.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Binding {
    pub classes: [Option<Id>; HOLES.len()],
    /// A bit for each commuting operator still to be matched: whether its operands are tried reversed first.
    flips: u32,
}

impl Binding {
    pub fn binds(&self, class: Id) -> bool {
        self.classes.contains(&Some(class))
    }

    pub fn get(&self, name: &str) -> Id {
        self.at(hole(name))
    }

    pub fn at(&self, hole: usize) -> Id {
        self.classes[hole].expect("a rule uses only the variables that it binds")
    }

    fn match_class(&mut self, graph: &Graph, shape: &Shape, id: Id) -> bool {
        match *shape {
            Shape::Hole(hole) => match self.classes[hole] {
                Some(bound) => bound == id,
                None if hole >= FIRST_LITERAL_HOLE && graph.constant(id).is_none() => false,
                None => {
                    self.classes[hole] = Some(id);
                    true
                }
            },
            Shape::Node(..) => self.match_node(graph, shape, graph.node(id)),
        }
    }

    fn match_node(&mut self, graph: &Graph, shape: &Shape, node: Node) -> bool {
        let Shape::Node(op, shapes) = shape else { return false };
        if *op != node.op {
            return false;
        }
        let [a, b, c] = node.slots;
        match &**shapes {
            [] => true,
            [only] => self.match_class(graph, only, a),
            [left, right] => {
                let (a, b) = if self.flips % 2 == 1 && op.commutes() { (b, a) } else { (a, b) };
                self.flips /= 2;
                let before = *self;
                if self.match_class(graph, left, a) && self.match_class(graph, right, b) {
                    return true;
                }
                *self = before;
                op.commutes() && self.match_class(graph, left, b) && self.match_class(graph, right, a)
            }
            [first, second, third, ..] => {
                self.match_class(graph, first, a)
                    && self.match_class(graph, second, b)
                    && self.match_class(graph, third, c)
            }
        }
    }

    /// Builds `shape`, taking the derivative of a hole from `tangents`, or as zero if it is not there.
    fn build(&self, graph: &mut Graph, shape: &Shape, tangents: &Binding) -> Id {
        match shape {
            Shape::Hole(hole) => self.at(*hole),
            Shape::Node(Op::Derivative, shapes) => match shapes[0] {
                Shape::Hole(hole) => tangents.classes[hole].unwrap_or_else(|| graph.number(0.0)),
                Shape::Node(..) => unreachable!("rules differentiate pattern variables only"),
            },
            Shape::Node(op, shapes) => {
                let mut node = Node::new(*op, &[]);
                for (index, shape) in shapes.iter().enumerate() {
                    node.slots[index] = self.build(graph, shape, tangents);
                    // Rules put a derivative first, so that the factor beside a zero is never built.
                    if index == 0 && *op == Op::Mul && graph.is_zero(node.slots[0]) {
                        return node.slots[0];
                    }
                }
                graph.make(node)
            }
        }
    }
}

/// A side condition.
pub(super) type Condition = fn(&Graph, &Binding) -> bool;

#[derive(Debug)]
pub(crate) struct Rule {
    #[allow(dead_code, reason = "names a rule that fails its test")]
    pub name: &'static str,
    pub(super) left: Shape,
    right: Shape,
    condition: Option<Condition>,
    /// The holes whose derivatives the right side uses.
    pub differentiated: Vec<usize>,
}

impl Rule {
    pub(super) fn new(name: &'static str, left: &str, right: &str) -> Self {
        let (right, mut differentiated) = (Shape::parse(right), Vec::new());
        right.differentiated(&mut differentiated);
        Self { name, left: Shape::parse(left), right, condition: None, differentiated }
    }

    pub(super) fn when(self, condition: Condition) -> Self {
        Self { condition: Some(condition), ..self }
    }

    /// The operator that the rule rewrites, or for a derivative the one that it differentiates.
    pub(super) fn subject(&self) -> Op {
        match &self.left {
            Shape::Node(Op::Derivative, shapes) => shapes[0].op(),
            other => other.op(),
        }
    }

    /// Matches the left side against a node, which need not be in the graph.
    pub fn search(&self, graph: &Graph, node: Node) -> Option<Binding> {
        self.search_flipped(graph, node, 0)
    }

    /// Where there are several matches, `flips` chooses among them.
    pub fn search_flipped(&self, graph: &Graph, node: Node, flips: u32) -> Option<Binding> {
        let mut binding = Binding { classes: [None; HOLES.len()], flips };
        if !binding.match_node(graph, &self.left, node) {
            return None;
        }
        if node.op == Op::Derivative {
            binding.classes[hole("f")] = Some(node.slots[0]);
        }
        self.condition.is_none_or(|holds| holds(graph, &binding)).then_some(binding)
    }

    /// Builds the right side.
    pub fn apply(&self, graph: &mut Graph, binding: &Binding, tangents: &Binding) -> Id {
        binding.build(graph, &self.right, tangents)
    }
}

/// Rules by their subject, in the order given.
pub(super) struct Table(Vec<(Op, Vec<Rule>)>);

impl Table {
    pub fn new(rules: Vec<Rule>) -> Self {
        let mut groups: Vec<(Op, Vec<Rule>)> = Vec::new();
        for rule in rules {
            match groups.iter_mut().find(|(op, _)| *op == rule.subject()) {
                Some((_, group)) => group.push(rule),
                None => groups.push((rule.subject(), vec![rule])),
            }
        }
        Self(groups)
    }

    pub fn about(&self, subject: Op) -> &[Rule] {
        self.0.iter().find(|(op, _)| *op == subject).map_or(&[], |(_, group)| group)
    }
}

/// A list of rules: `name: left => right`, perhaps with `if condition`.
macro_rules! rules {
    ($($name:literal: $left:literal => $right:literal $(if $condition:expr)?;)*) => {
        vec![$(Rule::new($name, $left, $right)$(.when($condition))?),*]
    };
}
pub(super) use rules;
