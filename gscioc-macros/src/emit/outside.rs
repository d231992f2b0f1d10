//! What must stand beside the function, where its outside names are in scope.
//!
//! A module cannot see the items of a function body around it, but an `impl` placed there can.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

use crate::declarations::Assumption;
use crate::lower::Outside;
use crate::options::Runtime;
use crate::shape::Shape;

/// How the module reads an outside constant.
pub fn constant(index: usize) -> String {
    format!("Formula::constant_{index}()")
}

pub fn beside(module: &Ident, outside: &Outside, runtime: &Runtime) -> TokenStream {
    if outside.numbers.is_empty()
        && outside.functions.is_empty()
        && outside.declarations.assumptions().next().is_none()
    {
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
        let check = quote_spanned!(path.span()=> __private::same_function(&#runtime::#name, &#path));
        quote!(#runtime::#check;)
    });
    let assumptions = outside.declarations.assumptions().map(|(path, assumption)| {
        let spelled = |shape: &Shape| {
            shape.spell(&format!("{}::nalgebra::", runtime.to_token_stream())).parse::<TokenStream>().ok()
        };
        match assumption {
            Assumption::Value(value) => {
                let message = format!("the macro took this for {value}, from another constant of its name in this file; rename one");
                quote_spanned!(path.span()=> const _: () = ::core::assert!(#path as i64 == #value, #message);)
            }
            Assumption::Type(shape) => {
                let ty = spelled(shape);
                quote!(let _: #ty = #path;)
            }
            Assumption::Alias(shape) => {
                let ty = spelled(shape);
                quote!(let _: fn(#ty) = |_: #path| ();)
            }
        }
    });
    quote! {
        #[allow(unused, unused_qualifications, trivial_numeric_casts, clippy::all, clippy::pedantic, clippy::nursery)]
        impl #module::Formula {
            #(#constants)*
            fn check_assumptions() {
                #(#imports)*
                #(#functions)*
                #(#assumptions)*
            }
        }
    }
}
