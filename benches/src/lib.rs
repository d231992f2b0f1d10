//! Benchmarks of gscioc.
