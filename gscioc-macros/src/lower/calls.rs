//! Closures, inner functions, and calls by path.

use std::rc::Rc;

use gscioc_cas::{Function, Op};
use syn::{Expr, ExprCall, ExprClosure, ExprPath, FnArg, GenericParam, Item, ItemFn, ReturnType, Type};

use super::control::Target;
use super::methods::Call;
use super::outside::note;
use super::scope::{Meaning, Scope, name};
use super::{At, Flow, Machine, Value, mistake};
use crate::shape::{Names, Shape, dimensions};

/// A closure or an inner function, with the scope that it was written in.
pub struct Helper<'a> {
    body: Body<'a>,
    scope: Scope<'a>,
}

enum Body<'a> {
    Closure(&'a ExprClosure),
    Function(&'a ItemFn),
}

impl<'a> Machine<'a> {
    pub(super) fn closure(&mut self, closure: &'a ExprClosure) -> Value<'a> {
        let mut scope = self.scope.clone();
        // A `move` closure has its own copy of each variable.
        for (name, slot) in closure.capture.map(|_| self.scope.slots()).unwrap_or_default() {
            scope.define(name, self.allocate(self.store.get(slot).cloned().unwrap_or(Value::Unset)));
        }
        Value::Helper(Rc::new(Helper { body: Body::Closure(closure), scope }))
    }

    /// The value of an inner `fn` or `const`.
    pub(super) fn item(&mut self, item: &'a Item, scope: Scope<'a>) -> Flow<Value<'a>> {
        match item {
            Item::Fn(function) => {
                Ok(Value::Helper(Rc::new(Helper { body: Body::Function(function), scope })))
            }
            Item::Const(constant) => self.framed(scope, &constant.ident, |machine| {
                let value = machine.evaluate(&constant.expr)?;
                machine.declare(value, &constant.ty)
            }),
            _ => unreachable!("a scope holds no other items"),
        }
    }

    pub(super) fn call(&mut self, call: &'a ExprCall, declared: Option<Shape>) -> Flow<Value<'a>> {
        let function = self.evaluate(&call.func)?;
        let values = self.evaluate_all(&call.args)?;
        let operands = values.into_iter().zip(call.args.iter().map(|argument| argument as At));
        self.invoke_with(&function, operands.collect(), declared, &call.func)
    }

    pub(super) fn invoke(
        &mut self,
        function: &Value<'a>,
        arguments: Vec<Value<'a>>,
        at: At,
    ) -> Flow<Value<'a>> {
        self.invoke_with(function, arguments.into_iter().map(|value| (value, at)).collect(), None, at)
    }

    fn invoke_with(
        &mut self,
        function: &Value<'a>,
        arguments: Vec<(Value<'a>, At)>,
        declared: Option<Shape>,
        at: At,
    ) -> Flow<Value<'a>> {
        match function {
            Value::Helper(helper) => {
                self.inline(helper, arguments.into_iter().map(|(value, _)| value).collect(), at)
            }
            Value::Outside(expr) => match &**expr {
                Expr::Path(path) => self.call_path(path, arguments, declared),
                _ => unknown_function(at),
            },
            other => other.mismatch("a function", at),
        }
    }

    fn inline(&mut self, helper: &Helper<'a>, arguments: Vec<Value<'a>>, at: At) -> Flow<Value<'a>> {
        let (expected, output) = match helper.body {
            Body::Closure(closure) => (closure.inputs.len(), &closure.output),
            Body::Function(function) => (function.sig.inputs.len(), &function.sig.output),
        };
        if arguments.len() != expected {
            return wrong_count(expected, at);
        }
        self.framed(helper.scope.clone(), at, |machine| {
            let result = match helper.body {
                Body::Closure(closure) => {
                    closure
                        .inputs
                        .iter()
                        .zip(arguments)
                        .try_for_each(|(pattern, value)| machine.bind(pattern, value))?;
                    machine.evaluate(&closure.body)?
                }
                Body::Function(function) => {
                    for (argument, value) in function.sig.inputs.iter().zip(arguments) {
                        if let FnArg::Typed(argument) = argument {
                            machine.learn_size(function, &argument.ty, &value);
                            let value = machine.declare(value, &argument.ty)?;
                            machine.bind(&argument.pat, value)?;
                        }
                    }
                    machine.body(&function.block, output)?
                }
            };
            match output {
                ReturnType::Type(_, ty) => machine.declare(result, ty),
                ReturnType::Default => Ok(result),
            }
        })
    }

    /// Defines a helper's `const N` from an argument of type `[_; N]` or `SVector<_, N>`.
    fn learn_size(&mut self, function: &ItemFn, ty: &Type, value: &Value<'a>) {
        let size = match (ty, value) {
            (Type::Reference(reference), _) => return self.learn_size(function, &reference.elem, value),
            (Type::Array(array), Value::Array(items)) => vec![(&array.len as At, items.len())],
            (Type::Path(path), Value::Matrix(matrix)) => {
                match path.path.segments.last().map(|last| &last.arguments) {
                    Some(syn::PathArguments::AngleBracketed(list)) => {
                        let sizes = if list.args.len() == 2 {
                            [matrix.entries.len(); 2]
                        } else {
                            [matrix.rows, matrix.columns]
                        };
                        list.args.iter().skip(1).map(|size| size as At).zip(sizes).collect()
                    }
                    _ => return,
                }
            }
            _ => return,
        };
        for parameter in &function.sig.generics.params {
            let GenericParam::Const(parameter) = parameter else { continue };
            if let Some((_, size)) =
                size.iter().find(|(written, _)| parameter.ident == written.to_token_stream().to_string())
            {
                self.scope.define(name(&parameter.ident), Meaning::Fixed(Value::Integer(*size as i64)));
            }
        }
    }

    /// Runs a body as a function of its own.
    fn framed(
        &mut self,
        scope: Scope<'a>,
        at: At,
        body: impl FnOnce(&mut Self) -> Flow<Value<'a>>,
    ) -> Flow<Value<'a>> {
        let always = self.graph.apply(Op::Truth(true), &[]);
        let caller =
            (std::mem::replace(&mut self.scope, scope), std::mem::replace(&mut self.reached, always));
        let result = self.arriving(Target::Return, at, body);
        (self.scope, self.reached) = caller;
        result
    }

    /// `sigmoid(x)`, `f64::sin(x)`, `Vector2::new(x, y)` and the like.
    fn call_path(
        &mut self,
        path: &ExprPath,
        mut arguments: Vec<(Value<'a>, At)>,
        declared: Option<Shape>,
    ) -> Flow<Value<'a>> {
        let mut segments = path.path.segments.iter().rev();
        let Some(last) = segments.next() else { return unknown_function(path) };
        let owner = match path.qself.as_ref().map(|owner| &*owner.ty) {
            Some(Type::Path(owner)) => owner.path.segments.last(),
            _ => segments.next(),
        };
        let name = last.ident.to_string();
        let mut call = Call { name: &name, at: path, arguments: Vec::new(), sizes: Vec::new() };
        if let Some(function @ (Function::Sigmoid | Function::Softplus)) = Function::named(&name) {
            note(&mut self.outside.functions, &path.path);
            call.arguments = arguments;
            let [(value, at)] = call.exactly()?;
            let number = self.number(value, at)?;
            return Ok(Value::Number(self.graph.apply(Op::Call(function), &[number])));
        }
        let Some(owner) = owner else { return unknown_function(path) };
        if owner.ident == "f64" && !arguments.is_empty() {
            let receiver = arguments.remove(0);
            call.arguments = arguments;
            return match (name.as_str(), receiver) {
                ("from", (value, at)) => self.convert(&value, at).map(Value::Number),
                (_, (value, at)) => {
                    let number = self.number(&value, at)?;
                    self.number_method(number, &call)
                }
            };
        }
        call.arguments = arguments;
        if name == "from_fn" && owner.ident == "array" {
            return self.array_from_fn(declared, &call);
        }
        let of = |shape| {
            if let Some(Shape::Matrix(rows, columns)) = shape {
                Some([Some(rows), Some(columns)])
            } else {
                None
            }
        };
        let dimensions = match dimensions(owner, self)? {
            Some(partial) if partial.contains(&None) => of(declared).or(Some(partial)),
            stated => stated.or_else(|| of(self.alias(&owner.ident.clone().into()))),
        };
        match (dimensions, call.arguments.first()) {
            (None, _) => unknown_function(path),
            // `Vector2::dot(&a, &b)`
            (_, Some((Value::Matrix(receiver), _))) if !name.starts_with("from") => {
                let receiver = receiver.clone();
                call.arguments.remove(0);
                self.matrix_method(&receiver, &call)
            }
            (Some(dimensions), _) => self.construct(dimensions, &call),
        }
    }
}

fn unknown_function<T>(at: At) -> Flow<T> {
    mistake(
        at,
        "the macro cannot see into this function; define it inside the body, as an inner `fn` or a closure",
    )
}

pub fn wrong_count<T>(expected: usize, at: At) -> Flow<T> {
    mistake(at, format!("this takes {expected} argument{}", if expected == 1 { "" } else { "s" }))
}
