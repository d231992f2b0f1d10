//! A function's arguments and result, and what each is for.

use gscioc_cas::{Input, MAX_VARIABLES};
use syn::{Attribute, Error, FnArg, Ident, ItemFn, Meta, Pat, PatType, Result, ReturnType, Safety, Type};

use crate::declarations::Declarations;
use crate::limits;
use crate::shape::{Shape, too_many_numbers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Reward,
    Constraint,
    Dynamics,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reward => "reward",
            Self::Constraint => "constraint",
            Self::Dynamics => "dynamics",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    State,
    Action,
    Param { positive: bool },
    Context,
}

impl Role {
    pub fn is_variable(self) -> bool {
        matches!(self, Self::State | Self::Action)
    }
}

pub struct Argument {
    pub name: Ident,
    pub role: Role,
    /// Dynamics only read this state or action: they do not move it, and it is not their agent's own.
    pub is_read: bool,
    pub shape: Shape,
    /// Its numbers.
    pub inputs: Vec<Input>,
}

pub struct Signature {
    pub kind: Kind,
    pub name: Ident,
    pub arguments: Vec<Argument>,
    pub result: Shape,
}

impl Signature {
    pub fn read(kind: Kind, function: &ItemFn, declarations: &mut Declarations) -> Result<Self> {
        check_plain(&function.sig)?;
        let name = function.sig.ident.clone();
        let mut signature = Self { kind, name, arguments: Vec::new(), result: Shape::Number };
        for argument in &function.sig.inputs {
            let FnArg::Typed(argument) = argument else {
                return Err(Error::new_spanned(
                    argument,
                    "a method cannot be differentiated; write a free function",
                ));
            };
            signature.add(argument, declarations)?;
        }
        signature.read_result(&function.sig, declarations)?;
        Ok(signature)
    }

    /// How many numbers the arguments of some roles hold.
    pub fn numbers(&self, wanted: impl Fn(Role) -> bool) -> usize {
        self.arguments
            .iter()
            .filter(|argument| wanted(argument.role))
            .map(|argument| argument.inputs.len())
            .sum()
    }

    fn add(&mut self, argument: &PatType, declarations: &mut Declarations) -> Result<()> {
        let (role, is_read) = role(&argument.attrs, self.kind)?;
        let Pat::Ident(pattern) = &*argument.pat else {
            return Err(Error::new_spanned(
                &argument.pat,
                "give the argument a name, and take it apart with `let`",
            ));
        };
        let shape = argument_shape(&argument.ty, declarations)?;
        let (input, first): (fn(usize) -> Input, _) = match role {
            Role::State | Role::Action => (Input::Variable, self.numbers(Role::is_variable)),
            Role::Param { .. } => (Input::Param, self.numbers(|role| matches!(role, Role::Param { .. }))),
            Role::Context => (Input::Context, self.numbers(|role| role == Role::Context)),
        };
        let inputs = (first..first + shape.numbers()).map(input).collect();
        self.arguments.push(Argument { name: pattern.ident.clone(), role, is_read, shape, inputs });
        if self.numbers(Role::is_variable) > MAX_VARIABLES {
            let message = format!(
                "more than {MAX_VARIABLES} state and action numbers; split the function into smaller terms"
            );
            return Err(Error::new_spanned(&argument.ty, message));
        }
        if self.numbers(|_| true) > limits::NUMBERS { Err(too_many_numbers(&argument.ty)) } else { Ok(()) }
    }

    fn read_result(&mut self, function: &syn::Signature, declarations: &mut Declarations) -> Result<()> {
        let (at, result): (&dyn quote::ToTokens, _) = match &function.output {
            ReturnType::Default => (&function.ident, None),
            ReturnType::Type(_, ty) => (ty, Shape::read(ty, declarations)?),
        };
        if self.kind != Kind::Dynamics {
            return match result {
                Some(Shape::Number) => Ok(()),
                _ => Err(Error::new_spanned(
                    at,
                    format!("a {} is one number; write `-> f64`", self.kind.name()),
                )),
            };
        }
        let states =
            self.arguments.iter().filter(|argument| argument.role == Role::State && !argument.is_read);
        let states: Vec<usize> = states.map(|argument| argument.inputs.len()).collect();
        if states.is_empty() {
            return Err(Error::new_spanned(
                &function.ident,
                "dynamics move a state; mark an argument `#[state]`",
            ));
        }
        let total: usize = states.iter().sum();
        let fits = |result: &Shape| match result {
            Shape::Tuple(items) => items.iter().map(Shape::numbers).eq(states.iter().copied()),
            single => single.numbers() == total,
        };
        self.result = result.filter(fits).ok_or_else(|| {
            let message = format!(
                "dynamics return the next state; return one vector or array of size {total}, \
                 or a tuple with a value for each `#[state]` argument"
            );
            Error::new_spanned(at, message)
        })?;
        Ok(())
    }
}

fn check_plain(function: &syn::Signature) -> Result<()> {
    if !function.generics.params.is_empty() {
        let message = "a generic function cannot be differentiated; write `f64` and fixed sizes";
        return Err(Error::new_spanned(&function.generics, message));
    }
    let qualifier: &dyn quote::ToTokens = match (&function.asyncness, &function.safety) {
        (Some(keyword), _) => keyword,
        (_, Safety::Unsafe(keyword)) => keyword,
        _ => return Ok(()),
    };
    Err(Error::new_spanned(qualifier, "a formula is a plain `fn`; remove this keyword"))
}

fn argument_shape(ty: &Type, declarations: &mut Declarations) -> Result<Shape> {
    let message = match (ty, Shape::read(ty, declarations)?) {
        (_, Some(shape)) if shape.numbers() > 0 => return Ok(shape),
        (Type::Reference(_), _) => "take this argument by value; remove the `&`",
        _ => {
            "an argument holds one or more `f64`; write `f64`, `Vector2<f64>` to `Vector6<f64>`, \
             `SVector<f64, N>`, `SMatrix<f64, R, C>` or an array of these"
        }
    };
    Err(Error::new_spanned(ty, message))
}

/// The attributes that Rust itself allows on an argument are left alone.
fn is_mark(attribute: &Attribute) -> bool {
    !["allow", "expect", "warn", "deny", "forbid"].iter().any(|name| attribute.path().is_ident(name))
}

/// An argument's role, and whether it is marked `read`.
fn role(attributes: &[Attribute], kind: Kind) -> Result<(Role, bool)> {
    let mut marks = attributes.iter().filter(|attribute| is_mark(attribute));
    let Some(mark) = marks.next() else { return Ok((Role::Context, false)) };
    let is_read = matches!(&mark.meta, Meta::List(list) if list.tokens.to_string() == "read");
    if is_read && kind != Kind::Dynamics {
        let message = format!("a {} only reads its arguments; remove `(read)`", kind.name());
        return Err(Error::new_spanned(mark, message));
    }
    let role = match &mark.meta {
        Meta::Path(path) if path.is_ident("state") => Role::State,
        Meta::Path(path) if path.is_ident("action") => Role::Action,
        Meta::List(list) if list.path.is_ident("state") && is_read => Role::State,
        Meta::List(list) if list.path.is_ident("action") && is_read => Role::Action,
        Meta::Path(path) if path.is_ident("param") => Role::Param { positive: false },
        Meta::List(list) if list.path.is_ident("param") && list.tokens.to_string() == "positive" => {
            Role::Param { positive: true }
        }
        _ => {
            let message =
                "write `#[state]`, `#[action]`, `#[param]` or `#[param(positive)]`, or nothing for context";
            return Err(Error::new_spanned(mark, message));
        }
    };
    match marks.next() {
        Some(second) => Err(Error::new_spanned(second, "an argument has one role; remove this mark")),
        None => Ok((role, is_read)),
    }
}

/// Removes the marks, which rustc does not know.
pub fn take_marks(function: &mut ItemFn) {
    for argument in &mut function.sig.inputs {
        if let FnArg::Typed(argument) = argument {
            argument.attrs.retain(|attribute| !is_mark(attribute));
        }
    }
}
