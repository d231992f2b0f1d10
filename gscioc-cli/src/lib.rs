//! The gscioc command line.

#[allow(dead_code, unused_imports)]
mod plot;
