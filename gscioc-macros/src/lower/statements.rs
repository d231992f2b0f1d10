//! Blocks, `let` and patterns.

use syn::{Block, Expr, Item, Pat, ReturnType, Stmt, Type};

use super::outside::note;
use super::scope::{Meaning, name};
use super::{At, Flow, Machine, Stop, Value, mistake};
use crate::shape::{Names, Shape};

impl<'a> Machine<'a> {
    pub(super) fn block(&mut self, block: &'a Block) -> Flow<Value<'a>> {
        self.body(block, &ReturnType::Default)
    }

    /// A block whose type may be declared.
    pub(super) fn body(&mut self, block: &'a Block, output: &ReturnType) -> Flow<Value<'a>> {
        self.scoped(|machine| {
            machine.scope.define_items(block);
            let Some((last, others)) = block.stmts.split_last() else { return Ok(Value::unit()) };
            others.iter().try_for_each(|statement| machine.statement(statement).map(drop))?;
            match (last, output) {
                (Stmt::Expr(expr @ Expr::Call(_), None), ReturnType::Type(_, ty)) => {
                    machine.evaluate_as(expr, ty)
                }
                _ => machine.statement(last),
            }
        })
    }

    /// A constructor such as `SVector::zeros()` takes its size from the declared type.
    fn evaluate_as(&mut self, expr: &'a Expr, ty: &Type) -> Flow<Value<'a>> {
        match expr {
            Expr::Call(call) => self.nested(|machine| {
                let shape = Shape::read(ty, machine).ok().flatten();
                machine.call(call, shape)
            }),
            _ => self.evaluate(expr),
        }
    }

    /// Names defined by `run` end with it.
    pub(super) fn scoped<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = run(self);
        self.scope = outer;
        result
    }

    fn statement(&mut self, statement: &'a Stmt) -> Flow<Value<'a>> {
        match statement {
            Stmt::Local(local) => {
                refuse_conditional(&local.attrs)?;
                let value = match &local.init {
                    Some(syn::LocalInit { diverge: Some((keyword, _)), .. }) => {
                        return mistake(
                            keyword,
                            "`let … else` is not supported; use a pattern that always matches",
                        );
                    }
                    Some(init) => match &local.pat {
                        Pat::Type(typed) => self.evaluate_as(&init.expr, &typed.ty)?,
                        _ => self.evaluate(&init.expr)?,
                    },
                    None => Value::Unset,
                };
                self.bind(&local.pat, value)?;
            }
            Stmt::Expr(expr, semicolon) => {
                refuse_conditional(attributes(expr))?;
                let value = self.evaluate(expr)?;
                if semicolon.is_none() {
                    return Ok(value);
                }
            }
            Stmt::Item(Item::Fn(syn::ItemFn { attrs, .. }) | Item::Const(syn::ItemConst { attrs, .. })) => {
                refuse_conditional(attrs)?;
            }
            Stmt::Item(Item::Use(import)) => note(&mut self.outside.imports, import),
            Stmt::Item(item) => {
                return mistake(
                    item,
                    "only `fn`, `const` and `use` items can stand here; move this one outside",
                );
            }
            Stmt::Macro(call) => return refuse_macro(&call.mac),
        }
        Ok(Value::unit())
    }

    pub(super) fn bind(&mut self, pattern: &'a Pat, value: Value<'a>) -> Flow<()> {
        match pattern {
            Pat::Ident(variable) if variable.subpat.is_none() && variable.by_ref.is_none() => {
                let assignable = variable.mutability.is_some() || matches!(value, Value::Unset);
                let meaning = if assignable { self.allocate(value) } else { Meaning::Fixed(value) };
                self.scope.define(name(&variable.ident), meaning);
                Ok(())
            }
            Pat::Wild(_) => Ok(()),
            Pat::Paren(inner) => self.bind(&inner.pat, value),
            Pat::Reference(inner) => self.bind(&inner.pat, value),
            Pat::Type(typed) => {
                let value = self.declare(value, &typed.ty)?;
                self.bind(&typed.pat, value)
            }
            Pat::Tuple(tuple) => self.bind_each(&tuple.elems.iter().collect::<Vec<_>>(), value, pattern),
            Pat::Slice(slice) => self.bind_each(&slice.elems.iter().collect::<Vec<_>>(), value, pattern),
            _ => mistake(
                pattern,
                "this pattern is not supported; write a name, `_`, or a tuple or array of those",
            ),
        }
    }

    pub(super) fn allocate(&mut self, value: Value<'a>) -> Meaning<'a> {
        self.store.push(value);
        Meaning::Slot(self.store.len() - 1)
    }

    fn bind_each(&mut self, patterns: &[&'a Pat], value: Value<'a>, whole: &Pat) -> Flow<()> {
        let rest = patterns.iter().position(|pattern| matches!(pattern, Pat::Rest(_)));
        let items: Vec<Value> = match &value {
            Value::Array(items) | Value::Tuple(items) => items.to_vec(),
            // From `.into()`.
            Value::Matrix(matrix) if matrix.rows == 1 || matrix.columns == 1 => matrix.values(),
            Value::Matrix(matrix) => {
                (0..matrix.columns).map(|j| Value::Array(matrix.column(j).values().into())).collect()
            }
            Value::Unset => vec![Value::Unset; patterns.len()],
            Value::Outside(expr) if rest.is_none() => {
                let part = |i| Self::outside_part(expr, i, matches!(whole, Pat::Tuple(_)));
                (0..patterns.len()).map(part).collect()
            }
            other => return other.mismatch("a tuple or an array", whole),
        };
        let named = patterns.len() - usize::from(rest.is_some());
        if items.len() < named || rest.is_none() && items.len() > named {
            return value.mismatch(&format!("{named} items"), whole);
        }
        for (index, pattern) in patterns.iter().enumerate() {
            match rest {
                Some(rest) if index == rest => {}
                Some(rest) if index > rest => {
                    self.bind(pattern, items[items.len() + index - patterns.len()].clone())?
                }
                _ => self.bind(pattern, items[index].clone())?,
            }
        }
        Ok(())
    }

    /// Applies a type annotation.
    pub(super) fn declare(&mut self, value: Value<'a>, mut ty: &Type) -> Flow<Value<'a>> {
        while let Type::Reference(reference) = ty {
            ty = &reference.elem;
        }
        refuse_f32(ty)?;
        match Shape::read(ty, self) {
            Ok(Some(shape)) => self.conform(value, &shape, ty),
            // A size may be a helper's generic parameter. The value knows its own, and rustc checks them.
            Ok(None) | Err(_) => Ok(value),
        }
    }
}

impl Names for Machine<'_> {
    /// A size in a type, which may name the function's own constants.
    fn size(&mut self, expr: &Expr) -> syn::Result<i64> {
        let found = match expr {
            Expr::Path(path) => path.path.get_ident().and_then(|name| self.scope.find(name)),
            _ => None,
        };
        let Some(found) = found else { return self.outside.declarations.size(expr) };
        self.found(found).and_then(|value| self.integer(&value, expr)).map_err(|stop| match stop {
            Stop::Mistake(error) => error,
            Stop::Left => unreachable!("a constant is evaluated as a call, which nothing leaves"),
        })
    }

    fn alias(&mut self, path: &syn::Path) -> Option<Shape> {
        self.outside.declarations.alias(path)
    }
}

pub fn refuse_f32(ty: &Type) -> Flow<()> {
    match ty {
        Type::Path(path) if path.path.is_ident("f32") => single_precision(ty),
        _ => Ok(()),
    }
}

pub fn single_precision<T>(at: At) -> Flow<T> {
    mistake(at, "every number here is an `f64`; write `f64` for `f32`")
}

pub fn refuse_macro<T>(call: &syn::Macro) -> Flow<T> {
    mistake(
        call,
        "a macro cannot be differentiated; write the expression out, with `Vector2::new(..)` for a vector",
    )
}

/// A statement that the compiler drops must not count here, and a macro cannot tell which those are.
fn refuse_conditional(attributes: &[syn::Attribute]) -> Flow<()> {
    match attributes.iter().find(|attribute| attribute.path().is_ident("cfg")) {
        Some(attribute) => {
            mistake(attribute, "`cfg` is not supported in the body; put it on the whole function")
        }
        None => Ok(()),
    }
}

fn attributes(statement: &Expr) -> &[syn::Attribute] {
    match statement {
        Expr::Assign(syn::ExprAssign { attrs, left, .. })
        | Expr::Binary(syn::ExprBinary { attrs, left, .. }) => {
            if attrs.is_empty() && !matches!(**left, Expr::Binary(_)) { attributes(left) } else { attrs }
        }
        Expr::Block(syn::ExprBlock { attrs, .. })
        | Expr::Call(syn::ExprCall { attrs, .. })
        | Expr::Field(syn::ExprField { attrs, .. })
        | Expr::ForLoop(syn::ExprForLoop { attrs, .. })
        | Expr::If(syn::ExprIf { attrs, .. })
        | Expr::Index(syn::ExprIndex { attrs, .. })
        | Expr::MethodCall(syn::ExprMethodCall { attrs, .. })
        | Expr::Path(syn::ExprPath { attrs, .. })
        | Expr::Return(syn::ExprReturn { attrs, .. })
        | Expr::Break(syn::ExprBreak { attrs, .. })
        | Expr::Continue(syn::ExprContinue { attrs, .. }) => attrs,
        _ => &[],
    }
}
