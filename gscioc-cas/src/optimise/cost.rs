//! What extraction minimises.

use crate::facts::Facts;
use crate::{Function, Op};

/// Prices, where an addition or a multiplication costs [`Costs::OPERATION`].
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    division: i32,
    /// Of any operation on parameters alone.
    steady: i32,
}

impl Costs {
    const OPERATION: i32 = 10;
    /// Fewest operations first, and among those fewest divisions.
    pub const SCALAR: Self = Self { division: 13, steady: 10 };
    /// In SIMD lanes a division is slow, and parameters are dealt with once for many points.
    pub const LANES: Self = Self { division: 50, steady: 2 };

    pub fn of(self, op: Op, facts: &Facts) -> i32 {
        match op {
            Op::Neg | Op::Pivot | Op::Number(_) | Op::Truth(_) | Op::Input(_) => 0,
            _ if facts.is_steady() => self.steady,
            Op::Div => self.division,
            Op::Call(Function::Sigmoid) => 3 * Self::OPERATION,
            _ => Self::OPERATION,
        }
    }
}

/// Roughly how many multiplications, one after another, take as long as an operation.
pub(super) fn latency(op: Op) -> i64 {
    match op {
        Op::Neg | Op::Pivot | Op::Number(_) | Op::Truth(_) | Op::Input(_) => 0,
        Op::Div => 4,
        Op::Call(_) => 10,
        _ => 1,
    }
}
