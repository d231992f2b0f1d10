//! `on` and `with`, which put a function into a game.

use syn::ext::IdentExt;

use crate::signature::{Argument, Kind, Role, Signature};

pub fn binding(signature: &Signature) -> String {
    let (about, result, finish) = match signature.kind {
        Kind::Reward => ("The reward as a term of a game", "Term", "term"),
        Kind::Constraint => ("The constraint on some of a game's numbers", "Constraint", "constraint"),
        Kind::Dynamics => ("The dynamics of some of a game's states", "Transition", "transition"),
    };
    let (parameters, bound) = bind(signature, |_| false);
    let on = format!(
        "/// {about}. Each argument takes a handle or a constant.
        #[inline]
        #[must_use]
        pub fn on({parameters}) -> rt::{result} {{ {bound}.{finish}() }}"
    );
    if signature.kind == Kind::Dynamics { on + &with(signature) } else { on }
}

/// The short form of dynamics, which declares an agent's own states and actions.
fn with(signature: &Signature) -> String {
    let is_own = |argument: &Argument| argument.role.is_variable() && !argument.is_read;
    let each = |text: &dyn Fn(&Argument) -> String| -> String {
        signature.arguments.iter().filter(|argument| is_own(argument)).map(text).collect()
    };
    let fields = each(&|argument| {
        format!("/// The {0} `{1}`.\npub {1}: {2},", method(argument.role), argument.name, handle(argument))
    });
    let values = each(&|argument| format!("{}: numbers.{}(),", argument.name, method(argument.role)));
    let (parameters, bound) = bind(signature, is_own);
    format!(
        "/// The state and action of an agent that moves by these dynamics.
        #[derive(Clone, Copy, Debug)]
        pub struct Handles {{ {fields} }}

        /// The dynamics for an agent of a game. Each argument takes a handle or a constant.
        #[inline]
        #[must_use]
        pub fn with({parameters}) -> rt::Dynamics<Handles> {{
            {bound}.dynamics(|numbers: &mut rt::__private::Numbers| Handles {{ {values} }})
        }}"
    )
}

/// A function's parameters, for the arguments that are not an agent's own, and the binding of all.
fn bind(signature: &Signature, is_own: impl Fn(&Argument) -> bool) -> (String, String) {
    let (mut parameters, mut bound) =
        (String::new(), String::from("rt::__private::Binding::new::<Formula>()"));
    for argument in &signature.arguments {
        let (method, name) = (method(argument.role), &argument.name);
        if is_own(argument) {
            bound += &format!(".own_{method}::<{}>({:?})", argument.inputs.len(), name.unraw().to_string());
            continue;
        }
        let is_moved = signature.kind == Kind::Dynamics && argument.role == Role::State && !argument.is_read;
        parameters += &format!("{name}: impl Into<{}>,", handle(argument));
        bound += &format!(".{}{method}({name}.into())", if is_moved { "moved_" } else { "" });
    }
    (parameters, bound)
}

fn method(role: Role) -> &'static str {
    match role {
        Role::State => "state",
        Role::Action => "action",
        Role::Param { .. } => "param",
        Role::Context => "context",
    }
}

fn handle(argument: &Argument) -> String {
    let (initial, rest) = method(argument.role).split_at(1);
    format!("rt::{}{rest}<{}>", initial.to_uppercase(), argument.inputs.len())
}
