//! The named games against independent values, and the solver and the fit on them.

mod golden;
mod paper;
mod support;
