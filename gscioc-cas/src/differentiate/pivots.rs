//! Finds the few affine combinations of its variables that a formula depends on.
//!
//! A term of the distance between two points has four variables but two pivots. Differentiating by the pivots
//! and spreading the result over the variables gives three distinct second derivatives, not ten.

use egg::Id;

use crate::Program;

/// The steps that are affine in the variables, and are a root or an operand of a step that is not.
pub(crate) fn pivots(program: &Program, roots: &[Id]) -> Vec<Id> {
    let users = program.ids().filter(|&id| !program.facts(id).affine);
    let mut pivots: Vec<Id> = users.flat_map(|id| program[id].operands()).chain(roots).copied().collect();
    pivots.retain(|&id| program.facts(id).affine && program.facts(id).varies());
    pivots.sort();
    pivots.dedup();
    pivots
}
