//! The `gscioc` binary.

fn main() {}
