//! Checks of generated code against the functions that it came from, and against independent derivatives.

#[macro_use]
mod check;
mod counted;
mod functions;
mod hard;
mod hygiene;
mod kernels;
mod language;
mod mistakes;
mod recount;
