//! Simplifications that are applied to every node as it is made.

use std::sync::LazyLock;

use egg::Id;

use super::guards;
use super::rule::{Binding, Rule, Table, rules};
use crate::{Graph, Node, Op};

/// Where a rule may be used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Scope {
    /// It keeps a finite result as it is, so it suits the formula as written.
    #[default]
    Everywhere,
    /// It may round otherwise, or change the sign of a zero, which `atan2` and `signum` would notice.
    Derivatives,
    /// The same for finished derivatives, whose guards are in place.
    Regrouping,
}

/// Larger whole exponents are left to `powf`, which rounds once.
const LARGEST_MULTIPLIED_POWER: f64 = 16.0;

pub(super) fn everywhere() -> Vec<Rule> {
    rules! {
        "times zero": "(* 0 ?a)" => "0";
        "times one": "(* 1 ?a)" => "?a";
        "times a negation": "(* (neg ?a) ?b)" => "(neg (* ?a ?b))";
        "plus zero": "(+ 0 ?a)" => "?a";
        "plus a negation": "(+ (neg ?b) ?a)" => "(- ?a ?b)";
        "minus zero": "(- ?a 0)" => "?a";
        "minus itself": "(- ?a ?a)" => "0";
        "minus a negation": "(- ?a (neg ?b))" => "(+ ?a ?b)";
        "double negation": "(neg (neg ?a))" => "?a";
        "over one": "(/ ?a 1)" => "?a";
        "negated dividend": "(/ (neg ?a) ?b)" => "(neg (/ ?a ?b))";
        "negated divisor": "(/ ?a (neg ?b))" => "(neg (/ ?a ?b))";
        "over a power of two": "(/ ?a ?n)" => "(* (/ 1 ?n) ?a)" if has_exact_reciprocal;

        "zeroth power": "(^ ?a 0)" => "1";
        "first power": "(^ ?a 1)" => "?a";
        "square": "(^ ?a 2)" => "(* ?a ?a)";
        "reciprocal": "(^ ?a (neg 1))" => "(/ 1 ?a)";
        "whole power": "(powf ?a ?n)" => "(^ ?a ?n)" if is_small_and_whole;
        "half power": "(powf ?a 0.5)" => "(sqrt ?a)";
        "even cosine": "(cos (neg ?a))" => "(cos ?a)";
        "odd sine": "(sin (neg ?a))" => "(neg (sin ?a))";

        "if true": "(if true ?a ?b)" => "?a";
        "if false": "(if false ?a ?b)" => "?b";
        "either way": "(if ?c ?a ?a)" => "?a";
        "asked twice": "(if ?c (if ?c ?a ?e) ?b)" => "(if ?c ?a ?b)";
        "not not": "(not (not ?c))" => "?c";
        "and true": "(and true ?c)" => "?c";
        "and false": "(and false ?c)" => "false";
        "and itself": "(and ?c ?c)" => "?c";
        "and its opposite": "(and (not ?c) ?c)" => "false";
        "and again": "(and ?c (and ?c ?e))" => "(and ?c ?e)";
        "and absorbs": "(and ?c (or ?c ?e))" => "?c";
        "or true": "(or true ?c)" => "true";
        "or false": "(or false ?c)" => "?c";
        "or itself": "(or ?c ?c)" => "?c";
        "or its opposite": "(or (not ?c) ?c)" => "true";
        "or again": "(or ?c (or ?c ?e))" => "(or ?c ?e)";
        "or absorbs": "(or ?c (and ?c ?e))" => "?c";
    }
}

pub(super) fn in_derivatives() -> Vec<Rule> {
    rules! {
        "two literal factors": "(* ?m (* ?n ?a))" => "(* (* ?m ?n) ?a)" if has_normal_product;
        "times its reciprocal": "(* (/ 1 ?a) ?a)" => "1";
        "plus itself": "(+ ?a ?a)" => "(* 2 ?a)";
        "zero minus": "(- 0 ?a)" => "(neg ?a)";
        "negation minus": "(- (neg ?a) ?b)" => "(neg (+ ?a ?b))";
        "zero over": "(/ 0 ?a)" => "0";
        "over itself": "(/ ?a ?a)" => "1";

        "sum under one guard": "(+ (if ?c ?a 0) (if ?c ?b 0))" => "(if ?c (+ ?a ?b) 0)";
        "difference under one guard": "(- (if ?c ?a 0) (if ?c ?b 0))" => "(if ?c (- ?a ?b) 0)";
        "opposite guards": "(+ (if (not ?c) ?b 0) (if ?c ?a 0))" => "(if ?c ?a ?b)";
        "guard from an else": "(if ?c 0 ?b)" => "(if (not ?c) ?b 0)";
        "guarded negation": "(if ?c (neg ?a) 0)" => "(neg (if ?c ?a 0))";
        "negated branches": "(if ?c (neg ?a) (neg ?b))" => "(neg (if ?c ?a ?b))";
        "nested guards": "(if ?c (if ?e ?a 0) 0)" => "(if (and ?c ?e) ?a 0)";
    }
}

static EVERYWHERE: LazyLock<Table> = LazyLock::new(|| Table::new(everywhere()));
static IN_DERIVATIVES: LazyLock<Table> = LazyLock::new(|| Table::new(in_derivatives()));

/// The class that the first rule to match rewrites `node` to.
pub(crate) fn simplify(graph: &mut Graph, node: Node, scope: Scope) -> Option<Id> {
    if node.operands().is_empty() {
        return None;
    }
    let simpler = fold(graph, node).or_else(|| rewrite(graph, node, &EVERYWHERE));
    if simpler.is_some() || scope == Scope::Everywhere {
        return simpler;
    }
    rewrite(graph, node, &IN_DERIVATIVES)
        .or_else(|| reuse_reversed_difference(graph, node))
        .or_else(|| if scope == Scope::Derivatives { guards::hoist(graph, node) } else { None })
}

fn rewrite(graph: &mut Graph, node: Node, table: &Table) -> Option<Id> {
    for rule in table.about(node.op) {
        if let Some(binding) = rule.search(graph, node) {
            return Some(rule.apply(graph, &binding, &binding));
        }
    }
    None
}

/// Evaluates an operator on literals, if that gives the same bits on every machine.
fn fold(graph: &mut Graph, node: Node) -> Option<Id> {
    let mut values = [0.0; 3];
    for (value, &operand) in values.iter_mut().zip(node.operands()) {
        *value = graph.constant(operand)?;
    }
    let value = match node.op {
        Op::Call(function) if !function.is_portable() => return None,
        Op::Power => return Some(graph.multiply_out(node)),
        op => op.evaluate(values),
    };
    Some(if node.op.is_condition() { graph.apply(Op::Truth(value == 1.0), &[]) } else { graph.number(value) })
}

/// `a - b` is `-(b - a)`, if that is computed already.
fn reuse_reversed_difference(graph: &mut Graph, node: Node) -> Option<Id> {
    let (Op::Sub, [a, b, _]) = (node.op, node.slots) else { return None };
    let reversed = graph.lookup(Node::new(Op::Sub, &[b, a]))?;
    Some(graph.apply(Op::Neg, &[reversed]))
}

pub(super) fn literal(graph: &Graph, binding: &Binding, name: &str) -> f64 {
    graph.constant(binding.get(name)).unwrap_or(f64::NAN)
}

fn has_exact_reciprocal(graph: &Graph, binding: &Binding) -> bool {
    let n = literal(graph, binding, "n");
    let fraction = n.to_bits() << (64 - (f64::MANTISSA_DIGITS - 1));
    n.is_normal() && n.recip().is_normal() && fraction == 0
}

fn is_small_and_whole(graph: &Graph, binding: &Binding) -> bool {
    let n = literal(graph, binding, "n");
    n.fract() == 0.0 && n.abs() <= LARGEST_MULTIPLIED_POWER
}

fn has_normal_product(graph: &Graph, binding: &Binding) -> bool {
    (literal(graph, binding, "m") * literal(graph, binding, "n")).is_normal()
}

impl Graph {
    /// A whole power, by repeated squaring.
    pub(crate) fn multiply_out(&mut self, power: Node) -> Id {
        let [mut square, exponent, _] = power.slots;
        let exponent = self.constant(exponent).expect("the exponent of a whole power is a literal");
        let one = self.number(1.0);
        let (mut product, mut rest) = (one, exponent.abs() as u64);
        while rest > 0 {
            if rest % 2 == 1 {
                product = self.apply(Op::Mul, &[product, square]);
            }
            square = self.apply(Op::Mul, &[square, square]);
            rest /= 2;
        }
        if exponent < 0.0 { self.apply(Op::Div, &[one, product]) } else { product }
    }
}
