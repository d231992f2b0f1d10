//! Each rule alone: wherever its left side is finite, its right side has the same value.

use std::collections::BTreeMap;

use egg::Id;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::rule::{Binding, HOLES, Rule, Shape};
use super::{calculus, identities, regrouping};
use crate::{Function, Graph, Input, Node, Op, Program};

const CASES: usize = 400;
const LITERALS: [f64; 9] = [-3.0, -2.0, 0.25, 1.5, 2.5, 3.0, 4.0, 5.0, 6.0];
const VARIABLES: usize = 3;

/// What to put in each hole, and where to evaluate.
#[derive(Debug)]
struct Case {
    fillings: [usize; HOLES.len()],
    point: [f64; VARIABLES],
}

impl Case {
    /// Builds a pattern with no rule applied.
    fn build(&self, graph: &mut Graph, shape: &Shape, is_condition: bool) -> Id {
        match shape {
            Shape::Hole(hole) => self.fill(graph, *hole, is_condition),
            Shape::Node(op, shapes) => {
                let node = self.node(graph, *op, shapes);
                graph.insert(node)
            }
        }
    }

    fn node(&self, graph: &mut Graph, op: Op, shapes: &[Shape]) -> Node {
        let is_condition = |index| matches!((op, index), (Op::Not | Op::And | Op::Or, _) | (Op::Select, 0));
        let operands =
            shapes.iter().enumerate().map(|(index, shape)| self.build(graph, shape, is_condition(index)));
        Node::new(op, &operands.collect::<Vec<_>>())
    }

    fn fill(&self, graph: &mut Graph, hole: usize, is_condition: bool) -> Id {
        let filling = self.fillings[hole];
        let [x, y, z] = [0, 1, 2].map(|index| graph.input(Input::Variable(index)));
        let mut add = |op, operands: &[Id]| graph.insert(Node::new(op, operands));
        match (&HOLES[hole..=hole], filling % 6) {
            ("x", _) => x,
            ("m" | "n", _) => graph.number(LITERALS[filling % LITERALS.len()]),
            (_, kind) if is_condition => add(Op::Less, &[[x, y], [y, z], [z, x]][kind % 3]),
            (_, 0) => x,
            (_, 1) => y,
            (_, 2) => add(Op::Sub, &[z, x]),
            (_, 3) => add(Op::Mul, &[x, z]),
            (_, 4) => add(Op::Call(Function::Cos), &[x]),
            _ => {
                let squares = [add(Op::Mul, &[x, x]), add(Op::Mul, &[y, y])];
                add(Op::Add, &squares)
            }
        }
    }

    /// With the first variable moved by `shift`.
    fn value(&self, graph: &Graph, class: Id, shift: f64) -> f64 {
        let mut roots = [class];
        let values = Program::of(graph, &mut roots).evaluate(|input| match input {
            Input::Variable(0) => self.point[0] + shift,
            Input::Variable(index) => self.point[index],
            // The derivative of a hole.
            Input::Adjoint(class) => self.slope(graph, Id::from(class)),
            _ => unreachable!(),
        });
        values[usize::from(roots[0])]
    }

    /// By finite differences. NaN near a kink or a pole, where two step sizes disagree.
    fn slope(&self, graph: &Graph, class: Id) -> f64 {
        let central =
            |step: f64| (self.value(graph, class, step) - self.value(graph, class, -step)) / (2.0 * step);
        let (fine, coarse) = (central(1e-5), central(1e-4));
        if (fine - coarse).abs() < 1e-5 * (1.0 + fine.abs()) { fine } else { f64::NAN }
    }

    /// The values of both sides, if the rule matches.
    fn sides(&self, rule: &Rule) -> Option<(f64, f64)> {
        let mut graph = Graph::default();
        let Shape::Node(op, shapes) = &rule.left else { unreachable!() };
        let node = self.node(&mut graph, *op, shapes);
        let binding = rule.search(&graph, node)?;
        let mut tangents = Binding::default();
        for &hole in &rule.differentiated {
            tangents.classes[hole] = Some(graph.input(Input::Adjoint(binding.at(hole).into())));
        }
        let right = rule.apply(&mut graph, &binding, &tangents);
        let left = if *op == Op::Derivative {
            self.slope(&graph, node.slots[0])
        } else {
            let left = graph.insert(node);
            self.value(&graph, left, 0.0)
        };
        Some((left, self.value(&graph, right, 0.0)))
    }
}

/// The rules that fail, or that too few cases try, each with the reason.
fn faults(rules: Vec<Rule>, tolerance: f64) -> BTreeMap<&'static str, String> {
    let mut runner = TestRunner::deterministic();
    let cases = (any::<[usize; HOLES.len()]>(), prop::array::uniform(-1.5..1.5));
    let mut faults = BTreeMap::new();
    for rule in rules {
        let mut tried = 0;
        for _ in 0..CASES {
            let (fillings, point) = cases.new_tree(&mut runner).unwrap().current();
            let case = Case { fillings, point };
            let Some((left, right)) = case.sides(&rule).filter(|(left, _)| left.is_finite()) else {
                continue;
            };
            tried += 1;
            if !right.is_finite() || (left - right).abs() > tolerance * (1.0 + left.abs()) {
                faults.insert(rule.name, format!("{left} became {right} in {case:?}"));
            }
        }
        if tried < 10 {
            faults.insert(rule.name, format!("only {tried} cases"));
        }
    }
    faults
}

#[test]
fn identities_keep_the_value() {
    assert_eq!(faults(identities::everywhere(), 1e-15), BTreeMap::new());
    assert_eq!(faults(identities::in_derivatives(), 1e-15), BTreeMap::new());
}

#[test]
fn regroupings_keep_the_value() {
    assert_eq!(faults(regrouping::regroupings(), 1e-12), BTreeMap::new());
    assert_eq!(faults(regrouping::reciprocals(), 1e-15), BTreeMap::new());
}

#[test]
fn derivatives_agree_with_finite_differences() {
    assert_eq!(faults(calculus::elementary(), 1e-6), BTreeMap::new());
    assert_eq!(faults(calculus::compositions(), 1e-6), BTreeMap::new());
}

#[test]
fn false_rules_are_caught() {
    let rules = vec![
        Rule::new("narrows the domain", "(sqrt (* ?a ?b))", "(* (sqrt ?a) (sqrt ?b))"),
        Rule::new("loses a sign", "(- ?a (+ ?b ?a))", "?b"),
        Rule::new("forgets the chain", "(d (sin ?a) ?x)", "(cos ?a)"),
    ];
    assert_eq!(faults(rules, 1e-6).len(), 3);
}
