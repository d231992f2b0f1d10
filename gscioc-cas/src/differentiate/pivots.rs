//! Finds the few affine combinations of its variables that a formula depends on.
//!
//! A term of the distance between two points has four variables but two pivots. Differentiating by the pivots
//! and spreading the result over the variables gives three distinct second derivatives, not ten.

use egg::Id;

use crate::{MAX_VARIABLES, Op, Program};

/// A line across a formula, with only affine steps below it.
#[derive(Default, PartialEq)]
pub(crate) struct Cut {
    /// The steps on the line, in order. With none, the variables themselves are differentiated by.
    pub pivots: Vec<Id>,
    /// By step, whether it is on or below the line.
    pub below: Vec<bool>,
}

/// The cuts worth trying: above all that is affine, above plain sums of variables, and none.
pub(crate) fn cuts(formula: &Program, roots: &[Id]) -> Vec<Cut> {
    let is_sum = |id: Id| matches!(formula[id].op, Op::Input(_) | Op::Neg | Op::Add | Op::Sub);
    let mut cuts = vec![cut(formula, roots, |_| true), cut(formula, roots, is_sum)];
    cuts.dedup();
    let combines = |cut: &Cut| cut.pivots.iter().any(|&id| !matches!(formula[id].op, Op::Input(_)));
    cuts.retain(|cut| cut.pivots.len() <= MAX_VARIABLES && combines(cut));
    cuts.push(Cut { pivots: Vec::new(), below: vec![true; formula.ids().len()] });
    cuts
}

fn cut(formula: &Program, roots: &[Id], allowed: impl Fn(Id) -> bool) -> Cut {
    let mut below: Vec<bool> = Vec::new();
    let mut pivots = roots.to_vec();
    for id in formula.ids() {
        let (facts, operands) = (formula.facts(id), formula[id].operands());
        let stays =
            facts.affine && allowed(id) && operands.iter().all(|&operand| below[usize::from(operand)]);
        below.push(stays || !facts.varies());
        if !stays {
            pivots.extend(operands);
        }
    }
    pivots.retain(|&id| below[usize::from(id)] && formula.facts(id).varies());
    pivots.sort();
    pivots.dedup();
    Cut { pivots, below }
}
