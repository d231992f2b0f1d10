//! Writes the module that stands beside a function.
//!
//! The module is written as text, which an unoptimised macro does far faster than it builds tokens. It imports
//! none of the user's names, so it cannot clash with them.

mod binding;
mod kernel;
mod outside;
mod printer;
mod scalar;

use gscioc_cas::Expansion;
use proc_macro2::TokenStream;
use quote::quote;
use syn::{ItemFn, Result};

use crate::lower::Outside;
use crate::options::Runtime;
use crate::signature::Signature;

pub fn emit(
    function: &ItemFn,
    signature: &Signature,
    outside: &Outside,
    expansion: &Expansion,
    runtime: &Runtime,
) -> Result<TokenStream> {
    let entries: Vec<_> = expansion.entries.iter().map(|&(_, step)| step).collect();
    let items: TokenStream = format!(
        "use {runtime} as rt;

        /// The code of `derivatives`.
        pub const SOURCE: &str = {source:?};
        /// How many operations `derivatives` takes: 1 for each `+ - * /` or call, and 3 for `sigmoid`.
        pub const OPERATIONS: usize = {operations};

        /// The function's value and derivatives, by its state and action numbers in the order written.
        #[inline]
        #[must_use]
        {derivatives}

        {binding}
        {kernel}",
        runtime = runtime.inner_path(),
        source = scalar::source(signature, outside, expansion),
        operations = expansion.program.operations(&entries),
        derivatives = scalar::compiled(signature, expansion),
        binding = binding::binding(signature),
        kernel = kernel::kernel(signature, expansion),
    )
    .parse()?;
    let (visibility, name) = (&function.vis, &signature.name);
    let about = format!("What `#[{}]` made of the function `{name}`.", signature.kind.name());
    let outside = outside::beside(name, outside, runtime);
    Ok(quote! {
        #[doc = #about]
        #[allow(unused, non_snake_case, clippy::all, clippy::pedantic, clippy::nursery)]
        #visibility mod #name { #items }
        #outside
    })
}
