//! The runtime on small games made for the purpose, against closed forms and finite differences.

mod bad_input;
mod closed_forms;
mod concave;
mod failures;
mod fit_stops;
mod fitting;
mod support;
mod tangled;
mod vjp;
