//! The runtime's `Kernel`: the same program, generic over `f64` and SIMD lanes.

use std::fmt::Write;

use gscioc_cas::{Entry, Expansion, Id, Input, Op, Program};

use super::outside::constant;
use super::printer::{Dialect, Printer};
use crate::signature::{Role, Signature};

/// Outputs, each with its step.
type Outputs = Vec<(usize, Id)>;

pub fn kernel(signature: &Signature, expansion: &Expansion) -> String {
    let program = &expansion.program;
    let entries: Outputs = expansion.lane_entries.iter().copied().enumerate().collect();
    let values = entries[..signature.result.numbers()].to_vec();
    let (mut by_params, mut by_variables) = (Outputs::new(), Outputs::new());
    for &(input, step) in &expansion.pulls {
        match input {
            Input::Param(index) => by_params.push((index, step)),
            Input::Variable(index) => by_variables.push((index, step)),
            _ => unreachable!("nothing else is pulled"),
        }
    }

    let all = steps(&[&entries[..], &by_params, &by_variables].concat());
    let mut prepared = program.needed(&all, |id| is_prepared(program, id));
    prepared.retain(|&id| is_prepared(program, id));
    let as_written = program.needed(&steps(&values), |_| false);
    let variables = signature.numbers(Role::is_variable);
    let given = |id: Id| match (prepared.binary_search(&id), program[id].op) {
        (Ok(index), _) => Some(format!("io.prepared({index})")),
        (_, Op::Input(Input::Variable(index))) => Some(format!("io.input({index})")),
        (_, Op::Input(Input::Context(index))) => Some(format!("io.input({})", variables + index)),
        (_, Op::Input(Input::Adjoint(index))) => Some(format!("io.adjoint({index})")),
        _ => None,
    };
    let method = |name: &str, outputs: &Outputs| {
        let mut printer = Printer::new(program, Dialect::Lanes { as_written: &as_written }, "t", &given);
        printer.print(&steps(outputs), |code, position, text| {
            let _ = writeln!(code, "io.add({}, {text});", outputs[position].0);
        });
        format!("#[inline(always)] fn {name}<I: Io>(io: &mut I) {{ {} }}", printer.code)
    };

    format!(
        "use rt::__private::{{Entry, Io, Kernel, Lane, Signature}};

        pub(super) struct Formula;

        impl Kernel for Formula {{
            const SIGNATURE: &'static Signature = &{signature};
            #[inline]
            fn prepare(params: &[f64], prepared: &mut [f64]) {{ {prepare} }}
            {values} {expand} {pull_params} {pull_variables}
        }}",
        signature = describe(signature, expansion, prepared.len()),
        prepare = prepare(program, &prepared),
        values = method("values", &values),
        expand = method("expand", &entries),
        pull_params = method("pull_params", &by_params),
        pull_variables = method("pull_variables", &by_variables),
    )
}

fn steps(outputs: &[(usize, Id)]) -> Vec<Id> {
    outputs.iter().map(|&(_, step)| step).collect()
}

/// Numbers that depend on parameters alone are computed once per pass. A sign costs less than a load.
fn is_prepared(program: &Program, id: Id) -> bool {
    let op = program[id].op;
    program.is_steady(id) && !op.is_condition() && !matches!(op, Op::Number(_) | Op::Neg)
}

fn prepare(program: &Program, prepared: &[Id]) -> String {
    let given = |id: Id| match program[id].op {
        Op::Input(Input::Param(index)) => Some(format!("params[{index}]")),
        Op::Input(Input::Constant(index)) => Some(constant(index)),
        _ => None,
    };
    let mut printer = Printer::new(program, Dialect::Scalar { runtime: "rt::" }, "t", &given);
    printer.print(prepared, |code, index, text| {
        let _ = writeln!(code, "prepared[{index}] = {text};");
    });
    printer.code
}

fn describe(signature: &Signature, expansion: &Expansion, prepared: usize) -> String {
    let positive = signature.arguments.iter().flat_map(|argument| match argument.role {
        Role::Param { positive } => vec![positive; argument.inputs.len()],
        _ => Vec::new(),
    });
    let entries = expansion.entries.iter().map(|(entry, _)| match entry {
        Entry::Value(row) => format!("Entry::Value({row}),"),
        Entry::First(row, variable) => format!("Entry::First({row}, {variable}),"),
        Entry::Second(first, second) => format!("Entry::Second({first}, {second}),"),
    });
    let is_one = |&index: &usize| expansion.program.constant(expansion.entries[index].1) == Some(1.0);
    let ones = (0..expansion.entries.len()).filter(is_one);
    format!(
        "Signature {{ name: {name:?}, positive: &{positive:?}, prepared: {prepared}, entries: &[{entries}], \
         ones: &{ones:?}, exact: {exact} }}",
        name = syn::ext::IdentExt::unraw(&signature.name).to_string(),
        positive = positive.collect::<Vec<_>>(),
        entries = entries.collect::<String>(),
        ones = ones.collect::<Vec<_>>(),
        exact = expansion.exact,
    )
}
