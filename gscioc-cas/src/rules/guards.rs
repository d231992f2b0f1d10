//! Zeros that stay zero.
//!
//! The derivative of a branch not taken, or of a clamped value, is zero whatever it is multiplied by, even an
//! infinity or a NaN. Such a zero is written as a guard, `(if c a 0)`, and products are moved inside it.

use egg::Id;

use crate::{Function, Graph, Node, Op};

/// A condition outside which `node` is zero, if one is known.
pub(crate) fn support(graph: &mut Graph, node: Node) -> Option<Id> {
    let [a, b, c] = node.slots;
    match node.op {
        Op::Neg | Op::Div => graph.support(a),
        Op::Mul => both(graph, graph.support(a), graph.support(b)),
        Op::Add | Op::Sub | Op::Call(Function::Hypot) => {
            let either = [graph.support(a)?, graph.support(b)?];
            Some(graph.apply(Op::Or, &either))
        }
        Op::Power | Op::Call(Function::Powf) => {
            graph.support(a).filter(|_| graph.constant(b).is_some_and(|exponent| exponent > 0.0))
        }
        Op::Call(function @ (Function::Max | Function::Min)) => {
            let (zero_first, other) = if graph.is_zero(a) { (true, b) } else { (false, a) };
            if !zero_first && !graph.is_zero(b) {
                let capped = function == Function::Min && graph.facts(b).non_negative;
                return graph.support(a).filter(|_| capped);
            }
            // The very comparison that decides the derivative, so that the two guards merge.
            let op = if zero_first { Op::Less } else { Op::LessOrEqual };
            let zero = if zero_first { a } else { b };
            Some(graph.apply(op, &if function == Function::Max { [zero, other] } else { [other, zero] }))
        }
        Op::Call(function) => graph.support(a).filter(|_| function.keeps_zero()),
        Op::Select => {
            let known = |branch| graph.is_zero(branch) || graph.support(branch).is_some();
            if !known(b) && !known(c) {
                return None;
            }
            let otherwise = graph.apply(Op::Not, &[a]);
            let either = [branch_support(graph, a, b), branch_support(graph, otherwise, c)];
            Some(graph.apply(Op::Or, &either))
        }
        _ => None,
    }
}

fn branch_support(graph: &mut Graph, taken: Id, branch: Id) -> Id {
    if graph.is_zero(branch) {
        return graph.apply(Op::Truth(false), &[]);
    }
    both(graph, Some(taken), graph.support(branch)).unwrap_or(taken)
}

fn both(graph: &mut Graph, first: Option<Id>, second: Option<Id>) -> Option<Id> {
    match (first, second) {
        (Some(first), Some(second)) => Some(graph.apply(Op::And, &[first, second])),
        _ => first.or(second),
    }
}

/// `(* (if c a 0) b)` is `(if c (* a b) 0)`, and so for quotients, and for any factor with a support.
pub(super) fn hoist(graph: &mut Graph, node: Node) -> Option<Id> {
    if !matches!(node.op, Op::Mul | Op::Div) {
        return None;
    }
    let condition = support(graph, node)?;
    if let Some(written) = graph.lookup(node).filter(|&id| graph.is_written(id)) {
        return Some(written);
    }
    let [a, b, _] = node.slots;
    let bare =
        Node::new(node.op, &[unguarded(graph, a), if node.op == Op::Mul { unguarded(graph, b) } else { b }]);
    let inner = if bare == node { graph.insert(node) } else { graph.make(bare) };
    let zero = graph.number(0.0);
    Some(graph.apply(Op::Select, &[condition, inner, zero]))
}

fn unguarded(graph: &Graph, id: Id) -> Id {
    match graph.node(id) {
        Node { op: Op::Select, slots: [_, inner, otherwise] } if graph.is_zero(otherwise) => inner,
        _ => id,
    }
}

/// An operand of `class` that can overflow while `class` stays finite, as in `1 / (2 + exp(x))`, and the size
/// past which it no longer moves `class`.
pub(super) fn saturation(graph: &Graph, class: Id) -> Option<(Id, f64)> {
    use Function::*;
    /// `exp` of its negation is zero.
    const FLAT_TAIL: f64 = 1000.0;
    let Node { op, slots: [a, b, _] } = graph.node(class);
    let (operand, limit) = match op {
        Op::Div => (b, f64::MAX),
        Op::Power if graph.constant(b) < Some(0.0) => (a, f64::MAX),
        Op::Call(Atan | Softplus | Powf) => (a, f64::MAX),
        Op::Call(Exp | ExpM1 | Tanh | Sigmoid) => (a, FLAT_TAIL),
        _ => return None,
    };
    graph.facts(operand).overflows.then_some((operand, limit))
}

/// `derivative`, or zero where the size of `operand` is past `limit`.
pub(super) fn within(graph: &mut Graph, operand: Id, limit: f64, derivative: Id) -> Id {
    let size = if graph.facts(operand).non_negative {
        operand
    } else {
        graph.apply(Op::Call(Function::Abs), &[operand])
    };
    let (limit, zero) = (graph.number(limit), graph.number(0.0));
    let saturated = graph.apply(Op::Less, &[limit, size]);
    graph.apply(Op::Select, &[saturated, zero, derivative])
}
