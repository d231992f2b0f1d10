//! The directed rewrite rules, whose right side is always the better one.

mod calculus;
mod guards;
mod identities;
mod rule;

pub(crate) use calculus::derivative_rules;
pub(crate) use guards::support;
pub(crate) use identities::{Scope, simplify};
pub(crate) use rule::Binding;
