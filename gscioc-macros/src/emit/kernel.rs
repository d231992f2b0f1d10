//! The runtime's `Kernel`: the same program, generic over `f64` and SIMD lanes.

use std::fmt::Write;

use gscioc_cas::{Entry, Expansion, Id, Input, Multiple, Op, Program};

use super::outside::constant;
use super::printer::{Dialect, Printer};
use crate::lower::Formula;
use crate::signature::{Role, Signature};

/// For each output its step, unless it is always zero.
type Outputs = Vec<Option<Id>>;

pub fn kernel(signature: &Signature, formula: &Formula, expansion: &Expansion) -> String {
    let (program, variables) = (&expansion.program, signature.numbers(Role::is_variable));
    let outputs: Outputs = expansion.outputs.iter().copied().map(Some).collect();
    let values = outputs[..signature.result.numbers()].to_vec();
    let params = signature.numbers(|role| matches!(role, Role::Param { .. }));
    let read: usize = formula.readings.iter().map(|reading| reading.inputs.len()).sum();
    let contexts = signature.numbers(|role| role == Role::Context) + read;
    let by_params = expansion.pulls_by((0..params).map(Input::Param));
    let by_variables = expansion.pulls_by((0..variables).map(Input::Variable));
    let by_context = expansion.pulls_by((0..contexts).map(Input::Context));

    let prepared = expansion.prepared();
    let as_written = program.needed(&steps(&values), |_| false);
    let given = |id: Id| match (prepared.binary_search(&id), program[id].op) {
        (Ok(index), _) => Some(format!("io.prepared({index})")),
        (_, Op::Input(Input::Variable(index))) => Some(format!("io.input({index})")),
        (_, Op::Input(Input::Context(index))) => Some(format!("io.input({})", variables + index)),
        (_, Op::Input(Input::Adjoint(index))) => Some(format!("io.adjoint({index})")),
        _ => None,
    };
    let method = |name: &str, outputs: &Outputs| {
        let mut printer = Printer::new(program, Dialect::Lanes { as_written: &as_written }, "t", &given);
        let (computed, zeros): (Vec<_>, Vec<_>) =
            (0..outputs.len()).partition(|&index| outputs[index].is_some());
        printer.print(&steps(outputs), |code, position, text| {
            let _ = writeln!(code, "io.write({}, {text});", computed[position]);
        });
        printer.code.extend(zeros.iter().map(|index| format!("io.write({index}, io.constant(0.0));")));
        format!("#[inline(always)] fn {name}<I: Io>(io: &mut I) {{ {} }}", printer.code)
    };

    format!(
        "use rt::__private::{{Cow, Entry, Io, Kernel, Lane, Multiple, Signature}};

        impl Kernel for Formula {{
            const SIGNATURE: &'static Signature = &{signature};
            #[inline]
            fn prepare(params: &[f64], prepared: &mut [f64]) {{ {prepare} }}
            {values} {expand} {pull_params} {pull_variables} {pull_context}
        }}",
        signature = describe(signature, expansion, prepared.len()),
        prepare = prepare(program, &prepared),
        values = method("values", &values),
        expand = method("expand", &outputs),
        pull_params = method("pull_params", &by_params),
        pull_variables = method("pull_variables", &by_variables),
        pull_context = method("pull_context", &by_context),
    )
}

fn steps(outputs: &[Option<Id>]) -> Vec<Id> {
    outputs.iter().flatten().copied().collect()
}

fn prepare(program: &Program, prepared: &[Id]) -> String {
    let given = |id: Id| match program[id].op {
        Op::Input(Input::Param(index)) => Some(format!("params[{index}]")),
        Op::Input(Input::Constant(index)) => Some(constant(index)),
        _ => None,
    };
    let mut printer =
        Printer::new(program, Dialect::Scalar { runtime: "rt::", private: "", data: &[] }, "t", &given);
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
    let entries = expansion.entries.iter().zip(&expansion.multiples).map(|((entry, _), multiple)| {
        let entry = match entry {
            Entry::Value(row) => format!("Entry::Value({row})"),
            Entry::First(row, variable) => format!("Entry::First({row}, {variable})"),
            Entry::Second(first, second) => format!("Entry::Second({first}, {second})"),
        };
        let Multiple { factor, output } = multiple;
        format!("({entry}, Multiple {{ factor: {factor:?}, output: {output:?} }}),")
    });
    format!(
        "Signature {{ name: {name:?}, positive: &{positive:?}, prepared: {prepared}, \
         entries: Cow::Borrowed(&[{entries}]), values: {values}, outputs: {outputs}, exact: {exact}, kinked: {kinked}, \
         pulls_context: {pulls_context} }}",
        name = syn::ext::IdentExt::unraw(&signature.name).to_string(),
        positive = positive.collect::<Vec<_>>(),
        entries = entries.collect::<String>(),
        values = signature.result.numbers(),
        outputs = expansion.outputs.len(),
        exact = expansion.exact,
        kinked = expansion.kinked,
        pulls_context = expansion.context_pulls.is_some(),
    )
}
