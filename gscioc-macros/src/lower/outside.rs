//! What the function takes from around it. The macro sees only the names, so rustc supplies the values.

use std::rc::Rc;

use gscioc_cas::{Id, Input, Op};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ItemUse, Path};

use super::{Flow, Machine, Matrix, Value};
use crate::declarations::Declarations;
use crate::shape::Shape;

pub struct Outside {
    /// The expression of each [`Input::Constant`], and its text.
    pub numbers: Vec<(Rc<Expr>, String)>,
    /// The body's own `use` items, which those expressions may need.
    pub imports: Vec<ItemUse>,
    /// The paths that were taken for the runtime's `sigmoid` and `softplus`.
    pub functions: Vec<Path>,
    pub declarations: Declarations,
}

impl Outside {
    pub fn new(declarations: Declarations) -> Self {
        Self { numbers: Vec::new(), imports: Vec::new(), functions: Vec::new(), declarations }
    }
}

/// Adds an item unless one of the same text is there.
pub fn note<T: ToTokens + Clone>(list: &mut Vec<T>, item: &T) {
    if !list.iter().any(|known| text(known) == text(item)) {
        list.push(item.clone());
    }
}

/// Tokens as text, spaced alike by every compiler.
fn text(tokens: &dyn ToTokens) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut text = String::new();
    for piece in tokens.to_token_stream().to_string().split_whitespace() {
        if text.ends_with(is_word) && piece.starts_with(is_word) || piece == "as" {
            text.push(' ');
        }
        text.push_str(piece);
    }
    text
}

/// A larger expression of outside constants. Errors in it point at `near`.
pub fn compound<'a>(near: &Expr, build: impl FnOnce(proc_macro2::Span) -> TokenStream) -> Value<'a> {
    let tokens = build(near.span());
    Value::Outside(Rc::new(syn::parse2(tokens.clone()).unwrap_or(Expr::Verbatim(tokens))))
}

/// `expr`, in brackets unless it binds as tightly as a method call.
pub fn tight(expr: &Expr) -> TokenStream {
    match expr {
        Expr::Binary(_) | Expr::Unary(_) | Expr::Cast(_) => quote_spanned!(expr.span()=> (#expr)),
        _ => expr.to_token_stream(),
    }
}

impl<'a> Machine<'a> {
    pub(super) fn outside_number(&mut self, expr: &Rc<Expr>) -> Id {
        let (text, numbers) = (text(expr), &mut self.outside.numbers);
        let index = numbers.iter().position(|(_, known)| *known == text).unwrap_or_else(|| {
            numbers.push((expr.clone(), text));
            numbers.len() - 1
        });
        self.graph.input(Input::Constant(index))
    }

    /// `value`, taken apart if it names a vector, matrix or array that is declared in this file.
    pub(super) fn typed(&mut self, value: Value<'a>) -> Flow<Value<'a>> {
        let Value::Outside(expr) = &value else { return Ok(value) };
        let Expr::Path(path) = &**expr else { return Ok(value) };
        let Some(shape) = self.outside.declarations.type_of(&path.path) else { return Ok(value) };
        self.spend(100 * shape.numbers())?;
        Ok(self.outside_value(expr, &shape))
    }

    /// An outside number of any type, as an `f64`.
    pub(super) fn outside_cast(&mut self, expr: &Expr) -> Id {
        let operand = tight(expr);
        self.outside_number(&Rc::new(syn::parse_quote_spanned!(expr.span()=> #operand as f64)))
    }

    pub(super) fn outside_truth(&mut self, expr: &Expr) -> Id {
        let number = Rc::new(syn::parse_quote_spanned!(expr.span()=> f64::from(#expr)));
        let sides = [self.graph.number(0.0), self.outside_number(&number)];
        self.graph.apply(Op::Less, &sides)
    }

    pub(super) fn outside_value(&mut self, expr: &Rc<Expr>, shape: &Shape) -> Value<'a> {
        let whole = tight(expr);
        let mut part = |access: String, shape: &Shape| {
            let access: TokenStream = access.parse().unwrap_or_default();
            self.outside_value(&Rc::new(syn::parse_quote_spanned!(expr.span()=> #whole #access)), shape)
        };
        match shape {
            Shape::Number => Value::Number(self.outside_number(expr)),
            &Shape::Matrix(rows, columns) => {
                let mut entries = Vec::new();
                (0..rows * columns)
                    .for_each(|i| part(format!("[{i}]"), &Shape::Number).flatten(&mut entries));
                Value::Matrix(Matrix::new(rows, columns, entries))
            }
            Shape::Array(item, length) => {
                Value::Array((0..*length).map(|i| part(format!("[{i}]"), item)).collect())
            }
            Shape::Tuple(items) => {
                Value::Tuple(items.iter().enumerate().map(|(i, item)| part(format!(".{i}"), item)).collect())
            }
        }
    }
}
