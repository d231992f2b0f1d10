//! The baselines that gscioc is measured against, and the workloads that the benchmarks share.

pub mod generic;
pub mod kernels;
pub mod workloads;
