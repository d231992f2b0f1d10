//! `on` and `with`, which put a function into a game.

use crate::signature::{Argument, Kind, Role, Signature};

pub fn binding(signature: &Signature) -> String {
    let is_own = |argument: &&Argument| signature.kind == Kind::Dynamics && argument.role.is_variable();
    let each = |own: bool, text: &dyn Fn(&Argument) -> String| -> String {
        signature.arguments.iter().filter(|argument| is_own(argument) == own).map(text).collect()
    };
    let parameters = each(false, &|argument| format!("{}: impl Into<{}>,", argument.name, handle(argument)));
    let calls = signature.arguments.iter().map(|argument| {
        let (method, name) = (method(argument.role), &argument.name);
        match is_own(&argument) {
            true => format!(".own_{method}::<{}>()", argument.inputs.len()),
            false => format!(".{method}({name}.into())"),
        }
    });
    let bound = format!("rt::__private::Binding::new::<Formula>(){}", calls.collect::<String>());
    if signature.kind == Kind::Reward {
        return format!(
            "/// The reward as a term of a game. Each argument takes a handle or a constant.
            #[inline]
            #[must_use]
            pub fn on({parameters}) -> rt::Term {{ {bound}.term() }}"
        );
    }
    let fields = each(true, &|argument| {
        format!("/// The {0} `{1}`.\npub {1}: {2},", method(argument.role), argument.name, handle(argument))
    });
    let values = each(true, &|argument| format!("{}: numbers.{}(),", argument.name, method(argument.role)));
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
