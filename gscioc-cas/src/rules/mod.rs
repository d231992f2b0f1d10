//! The rewrite rules.

mod calculus;
mod guards;
mod identities;
mod regrouping;
mod rule;
#[cfg(test)]
mod tests;

pub(crate) use calculus::{chain, derivative_rules};
pub(crate) use guards::support;
pub(crate) use identities::{Scope, simplify};
pub(crate) use regrouping::{reciprocal_rules, regrouping_rules};
pub(crate) use rule::{Binding, Rule};
