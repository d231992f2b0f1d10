//! What may stand between the attribute's brackets.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Path, Result, Token, parse_quote};

/// Where the runtime crate is.
pub struct Runtime(Path);

impl Default for Runtime {
    fn default() -> Self {
        Self(parse_quote!(::gscioc_runtime))
    }
}

impl Runtime {
    pub fn parse(options: TokenStream) -> Result<Self> {
        if options.is_empty() {
            return Ok(Self::default());
        }
        let parser = |input: ParseStream| {
            input.parse::<Token![crate]>()?;
            input.parse::<Token![=]>()?;
            let path = input.call(Path::parse_mod_style)?;
            input.parse::<Option<Token![,]>>()?;
            Ok(Self(path))
        };
        let message = "the only option is `crate = path::to::gscioc_runtime`";
        parser.parse2(options.clone()).map_err(|_| Error::new_spanned(options, message))
    }

    /// The path from beside the function.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The path from inside the function's module.
    pub fn inner_path(&self) -> String {
        let path = self.0.to_token_stream().to_string();
        match path.strip_prefix("self") {
            Some(rest) if self.0.segments[0].ident == "self" => format!("super{rest}"),
            _ if self.0.segments[0].ident == "super" => format!("super::{path}"),
            _ => path,
        }
    }
}
