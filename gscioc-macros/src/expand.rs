//! The pipeline, and what is emitted in its place after a mistake.

use gscioc_cas::Order;
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, ItemFn, Result, parse_quote};

use crate::declarations::Declarations;
use crate::options::Runtime;
use crate::signature::{Kind, Signature, take_marks};
use crate::{emit, limits, lower};

pub fn expand(kind: Kind, options: TokenStream, item: TokenStream) -> TokenStream {
    if let Err(error) = limits::check_brackets(item.clone()) {
        return error.into_compile_error();
    }
    let Ok(mut function) = syn::parse2::<ItemFn>(item.clone()) else {
        let message = format!("`#[{}]` goes on a function with a body", kind.name());
        return Error::new_spanned(item, message).into_compile_error();
    };
    let module = module(kind, options, &function);
    take_marks(&mut function);
    let module = module.unwrap_or_else(|error| {
        // Neither the body nor a use of the module may report the same mistake again: a recent rustc keeps quiet about
        // names missing from a module in which a macro failed.
        *function.block = parse_quote!({ loop {} });
        function.attrs.push(parse_quote!(#[allow(unused)]));
        let (visibility, name, error) = (&function.vis, &function.sig.ident, error.into_compile_error());
        // No module can stand beside a method.
        if function.sig.receiver().is_some() { error } else { quote!(#visibility mod #name { #error }) }
    });
    quote! {
        // A game uses only the module. Many arguments, and loops over indices, are the nature of a formula.
        #[allow(dead_code, clippy::too_many_arguments, clippy::needless_range_loop)]
        #function
        #module
    }
}

fn module(kind: Kind, options: TokenStream, function: &ItemFn) -> Result<TokenStream> {
    let runtime = Runtime::parse(options)?;
    let mut declarations = Declarations::default();
    let signature = Signature::read(kind, function, &mut declarations)?;
    let formula = lower::lower(function, &signature, declarations)?;
    let expansion = match kind {
        Kind::Reward => gscioc_cas::expand(&formula.graph, &formula.rows, Order::Second),
        Kind::Constraint => gscioc_cas::expand_constraint(&formula.graph, formula.rows[0]),
        Kind::Dynamics => gscioc_cas::expand(&formula.graph, &formula.rows, Order::First),
    };
    let expansion = expansion.map_err(|too_large| {
        Error::new_spanned(
            &signature.name,
            format!("{too_large}; split the function into terms of fewer variables"),
        )
    })?;
    emit::emit(function, &signature, &formula.outside, &expansion, &runtime)
}
