//! The `#[reward]`, `#[constraint]` and `#[dynamics]` attributes. Use them through `gscioc-runtime`, which re-exports them.
//!
//! A function passes through four stages: `signature` reads its arguments, `lower` runs its body on symbols,
//! `gscioc-cas` differentiates the result, and `emit` writes the module that stands beside it.

mod declarations;
mod emit;
mod expand;
mod integers;
mod limits;
mod lower;
mod options;
mod shape;
mod signature;

use proc_macro::TokenStream;

use crate::signature::Kind;

/// Differentiates a reward while compiling.
///
/// Mark each argument `#[state]`, `#[action]`, `#[param]` or `#[param(positive)]`. An unmarked one is context:
/// known, and not fitted. The function stays as it is, and a module of the same name appears beside it:
///
/// | Item | Meaning |
/// |---|---|
/// | `on(..)` | The reward as a term of a game, given a handle or a constant for each argument |
/// | `derivatives(..)` | Its value, gradient and Hessian by the state and action numbers, in the order written |
/// | `SOURCE` | The code of `derivatives` |
/// | `OPERATIONS` | How many arithmetic operations that code takes |
///
/// If `gscioc-runtime` goes by another name, give its path: `#[reward(crate = my_runtime)]`.
#[proc_macro_attribute]
pub fn reward(options: TokenStream, function: TokenStream) -> TokenStream {
    expand::expand(Kind::Reward, options.into(), function.into()).into()
}

/// Differentiates a constraint while compiling.
///
/// The function returns a *slack*: a number that is positive where all is well. Its arguments and its module are as
/// for [`macro@reward`], and its `on(..)` goes to `GameBuilder::constrain`.
#[proc_macro_attribute]
pub fn constraint(options: TokenStream, function: TokenStream) -> TokenStream {
    expand::expand(Kind::Constraint, options.into(), function.into()).into()
}

/// Differentiates dynamics while compiling.
///
/// The arguments are marked as for [`macro@reward`]. The function returns the next state: one value that holds
/// every state number, or a tuple with a value for each state argument. A state that it reads but does not move is
/// marked `#[state(read)]`, and another agent's action `#[action(read)]`. Its module has:
///
/// | Item | Meaning |
/// |---|---|
/// | `on(..)` | The dynamics of some of a game's states, given a handle or a constant for each argument |
/// | `with(..)` | The dynamics for a new agent, given the arguments that are not its own state and action |
/// | `Handles` | That agent's state and action arguments, by name |
/// | `derivatives(..)` | The next state, and its Jacobian by the state and action numbers in the order written |
/// | `SOURCE`, `OPERATIONS` | As for a reward |
#[proc_macro_attribute]
pub fn dynamics(options: TokenStream, function: TokenStream) -> TokenStream {
    expand::expand(Kind::Dynamics, options.into(), function.into()).into()
}
