//! SIMD lanes: eight numbers side by side, on the best instruction set that the processor has.

mod buffer;
mod elementary;
mod instruction_set;
mod lane;
mod wide;

pub(crate) use buffer::Buffer;
pub use instruction_set::InstructionSet;
pub(crate) use instruction_set::{Token, dispatch, with_instructions};
pub use lane::Lane;
pub(crate) use wide::Wide;

/// Numbers in a pack. It is the same on every instruction set, so no layout depends on the processor.
pub(crate) const LANES: usize = 8;

/// One number of each of eight problems, or of eight steps of one problem, as stored.
pub(crate) type Pack = [f64; LANES];
