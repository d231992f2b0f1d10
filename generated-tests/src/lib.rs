//! Checks of the code that the macros generate. The library holds the rewards that the benchmarks share.

pub mod counted;
