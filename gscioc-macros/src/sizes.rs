//! Whole numbers that must be known while unrolling: sizes, ranges and indices.
//!
//! A macro cannot ask the compiler for the value of a `const`. So its declaration is looked up in the text of
//! the file, and the generated code asserts the value found: a wrong guess does not compile.

use quote::ToTokens;
use syn::{BinOp, Error, Expr, ExprPath, Ident, Lit, Result, UnOp};

/// Constants defined through more constants than this are not followed.
const LONGEST_CHAIN: usize = 8;

#[derive(Default)]
pub struct Sizes {
    /// Each constant that was looked up, with the value found.
    pub assumed: Vec<(ExprPath, i64)>,
}

impl Sizes {
    /// The value of whole-number arithmetic on literals and outside constants.
    pub fn value(&mut self, expr: &Expr) -> Result<i64> {
        evaluate(expr, &mut |path| self.look_up(path)).ok_or_else(|| {
            let message = "this whole number must be known while compiling; \
                           write a literal, or a `const` that is declared in this file";
            Error::new_spanned(expr, message)
        })
    }

    fn look_up(&mut self, path: &ExprPath) -> Option<i64> {
        let text = |path: &ExprPath| path.to_token_stream().to_string();
        if let Some((_, value)) = self.assumed.iter().find(|(known, _)| text(known) == text(path)) {
            return Some(*value);
        }
        let name = &path.path.segments.last()?.ident;
        let place = name.span().unwrap();
        let file = std::fs::read_to_string(place.local_file()?).ok()?;
        let value = declared(&file.lines().collect::<Vec<_>>(), place.line(), name, LONGEST_CHAIN)?;
        self.assumed.push((path.clone(), value));
        Some(value)
    }
}

fn evaluate(expr: &Expr, constant: &mut dyn FnMut(&ExprPath) -> Option<i64>) -> Option<i64> {
    match expr {
        Expr::Lit(literal) => match &literal.lit {
            Lit::Int(int) => int.base10_parse().ok(),
            _ => None,
        },
        Expr::Path(path) => constant(path),
        Expr::Paren(inner) => evaluate(&inner.expr, constant),
        Expr::Group(inner) => evaluate(&inner.expr, constant),
        Expr::Cast(cast) => evaluate(&cast.expr, constant).filter(|&value| fits(value, &cast.ty)),
        Expr::Block(block) => match &block.block.stmts[..] {
            [syn::Stmt::Expr(inner, None)] => evaluate(inner, constant),
            _ => None,
        },
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            evaluate(&unary.expr, constant)?.checked_neg()
        }
        Expr::Binary(binary) => {
            arithmetic(binary.op, evaluate(&binary.left, constant)?, evaluate(&binary.right, constant)?)
        }
        _ => None,
    }
}

/// `None` for another operator, an overflow or a division by zero.
pub fn arithmetic(op: BinOp, left: i64, right: i64) -> Option<i64> {
    match op {
        BinOp::Add(_) => left.checked_add(right),
        BinOp::Sub(_) => left.checked_sub(right),
        BinOp::Mul(_) => left.checked_mul(right),
        BinOp::Div(_) => left.checked_div(right),
        BinOp::Rem(_) => left.checked_rem(right),
        _ => None,
    }
}

/// Whether `ty` is an integer type that holds `value` unchanged.
pub fn fits(value: i64, ty: &syn::Type) -> bool {
    let name = ty.to_token_stream().to_string();
    let Some((sign @ ("i" | "u"), bits)) = name.split_at_checked(1) else { return false };
    let Some(bits @ (8 | 16 | 32 | 64 | 128)) = (if bits == "size" { Some(32) } else { bits.parse().ok() })
    else {
        return false;
    };
    let half = 1i128 << (bits.min(65) - 1);
    (if sign == "i" { -half..half } else { 0..2 * half }).contains(&value.into())
}

/// The value of `const name` as seen from a line (counted from 1): of the declarations whose block, going by
/// indentation, holds that line, the innermost; failing those, the first.
fn declared(lines: &[&str], from: usize, name: &Ident, chain: usize) -> Option<i64> {
    let indentation = |line: &str| line.find(|c: char| !c.is_whitespace()).unwrap_or(usize::MAX);
    let opening = format!("const {name}:");
    let declares = |line: &str| line.split("//").next().is_some_and(|code| code.contains(&opening));
    let in_scope = |at: usize| {
        let mut between = lines.iter().take(at.max(from)).skip(at.min(from.saturating_sub(1)));
        between.all(|line| indentation(line) >= indentation(lines[at]))
    };
    let candidates = (0..lines.len()).filter(|&at| declares(lines[at]));
    let at = candidates.rev().max_by_key(|&at| in_scope(at).then(|| indentation(lines[at])))?;
    let rest = lines[at..].join("\n");
    let (_, value) = rest.split_once(&opening)?.1.split_once(';')?.0.split_once('=')?;
    let chain = chain.checked_sub(1)?;
    evaluate(&syn::parse_str(value).ok()?, &mut |path| {
        declared(lines, at + 1, &path.path.segments.last()?.ident, chain)
    })
}
