//! Arithmetic on whole numbers, which happens while compiling.

use quote::ToTokens;
use syn::{BinOp, Expr, ExprPath, Lit, UnOp};

/// `None` for anything but arithmetic on literals and on the constants that `constant` knows.
pub fn evaluate(expr: &Expr, constant: &mut dyn FnMut(&ExprPath) -> Option<i64>) -> Option<i64> {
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
