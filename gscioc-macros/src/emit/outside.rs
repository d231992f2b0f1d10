//! What must stand beside the function, where its outside names are in scope.
//!
//! A module cannot see the items of a function body around it, but an `impl` placed there can.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

use crate::lower::Outside;
use crate::options::Runtime;

/// How the module reads an outside constant.
pub fn constant(index: usize) -> String {
    format!("Formula::constant_{index}()")
}

pub fn beside(module: &Ident, outside: &Outside, runtime: &Runtime) -> TokenStream {
    if outside.numbers.is_empty() && outside.functions.is_empty() && outside.sizes.assumed.is_empty() {
        return TokenStream::new();
    }
    let (runtime, imports) = (runtime.path(), &outside.imports);
    let constants = outside.numbers.iter().enumerate().map(|(index, (expr, _))| {
        let name = format_ident!("constant_{index}");
        quote! {
            #[inline(always)]
            fn #name() -> ::core::primitive::f64 {
                #(#imports)*
                #runtime::__private::OutsideNumber::number(#expr)
            }
        }
    });
    let functions = outside.functions.iter().map(|path| {
        let name = path.segments.last().map(|last| &last.ident);
        let check = quote!(__private::same_function(&#runtime::#name, &#path));
        quote!(#runtime::#check;)
    });
    let sizes = outside.sizes.assumed.iter().map(|(path, value)| {
        let message = format!(
            "the macro took this constant for {value}, from another `{}` in this file; rename one of them",
            path.to_token_stream().to_string().replace(['{', '}', ' '], "")
        );
        quote_spanned!(path.span()=> const _: () = ::core::assert!(#path as i64 == #value, #message);)
    });
    quote! {
        #[allow(unused, unused_qualifications, trivial_numeric_casts, clippy::all, clippy::pedantic, clippy::nursery)]
        impl #module::Formula {
            #(#constants)*
            fn check_assumptions() {
                #(#imports)*
                #(#functions)*
                #(#sizes)*
            }
        }
    }
}
