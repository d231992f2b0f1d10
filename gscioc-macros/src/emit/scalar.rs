//! The function `derivatives`, once to compile and once to read. The two differ only in their paths.

use std::collections::BTreeMap;
use std::fmt::Write;

use gscioc_cas::{Entry, Expansion, Id, Input, Op};

use super::printer::{Dialect, Printer};
use crate::lower::Outside;
use crate::signature::{Kind, Role, Signature};

/// The prefixes of the names from the runtime.
struct Paths<'a> {
    runtime: &'a str,
    nalgebra: &'a str,
    private: &'a str,
    constant: &'a dyn Fn(usize) -> String,
}

pub fn compiled(signature: &Signature, expansion: &Expansion) -> String {
    let constant = &super::outside::constant;
    function(
        signature,
        expansion,
        Paths { runtime: "rt::", nalgebra: "rt::nalgebra::", private: "rt::__private::", constant },
    )
}

pub fn source(signature: &Signature, outside: &Outside, expansion: &Expansion) -> String {
    let constant = &|index: usize| match &outside.numbers[index] {
        (expr, text) if matches!(**expr, syn::Expr::Binary(_) | syn::Expr::Cast(_) | syn::Expr::Unary(_)) => {
            format!("({text})")
        }
        (_, text) => text.clone(),
    };
    function(signature, expansion, Paths { runtime: "", nalgebra: "", private: "", constant })
}

fn function(signature: &Signature, expansion: &Expansion, paths: Paths) -> String {
    let names: Vec<String> = signature.arguments.iter().map(|argument| argument.name.to_string()).collect();
    // A name that no argument has, even with digits after it.
    let fresh = |name: &str| {
        let taken = |name: &str| {
            names.iter().any(|own| own.trim_start_matches("r#").trim_end_matches(char::is_numeric) == name)
        };
        std::iter::successors(Some(name.to_owned()), |name| Some(format!("{name}_")))
            .find(|name| !taken(name))
            .unwrap_or_default()
    };
    let mut places = BTreeMap::new();
    for (argument, name) in signature.arguments.iter().zip(&names) {
        places.extend(argument.inputs.iter().copied().zip(argument.shape.places(name)));
    }
    let given = |id: Id| match expansion.program[id].op {
        Op::Input(Input::Constant(index)) => Some((paths.constant)(index)),
        Op::Input(input) => places.get(&input).cloned(),
        _ => None,
    };
    let prefix = fresh("t");
    let mut printer =
        Printer::new(&expansion.program, Dialect::Scalar { runtime: paths.runtime }, &prefix, &given);
    let mut texts = vec![String::new(); expansion.entries.len()];
    let roots: Vec<Id> = expansion.entries.iter().map(|&(_, step)| step).collect();
    printer.print(&roots, |_, position, text| texts[position] = text.into());

    let (variables, rows) = (signature.numbers(Role::is_variable), signature.result.numbers());
    let entries = expansion.entries.iter().map(|&(entry, _)| entry).zip(&texts);
    let mut code = printer.code;
    let (result, constructor, parts) = if signature.kind != Kind::Dynamics {
        let (gradient, hessian) = (fresh("gradient"), fresh("hessian"));
        let _ = writeln!(code, "    let mut {gradient} = [0.0; {variables}];");
        let _ = writeln!(code, "    let mut {hessian} = [[0.0; {variables}]; {variables}];");
        for (entry, text) in entries {
            let _ = match entry {
                Entry::Value(_) => continue,
                Entry::First(_, i) => writeln!(code, "    {gradient}[{i}] = {text};"),
                Entry::Second(i, j) if i == j => writeln!(code, "    {hessian}[{i}][{i}] = {text};"),
                Entry::Second(i, j) => {
                    writeln!(code, "    ({hessian}[{i}][{j}], {hessian}[{j}][{i}]) = ({text}, {text});")
                }
            };
        }
        (format!("Derivatives<{variables}>"), "derivatives", format!("{}, {gradient}, {hessian}", texts[0]))
    } else {
        let columns = fresh("columns");
        let _ = writeln!(code, "    let mut {columns} = [[0.0; {rows}]; {variables}];");
        for (entry, text) in entries {
            if let Entry::First(row, variable) = entry {
                let _ = writeln!(code, "    {columns}[{variable}][{row}] = {text};");
            }
        }
        (
            format!("Linearisation<{rows}, {variables}>"),
            "linearisation",
            format!("[{}], {columns}", texts[..rows].join(", ")),
        )
    };

    let arguments = signature
        .arguments
        .iter()
        .map(|argument| format!("{}: {}", argument.name, argument.shape.spell(paths.nalgebra)));
    let arguments: Vec<_> = arguments.collect();
    let arguments = match arguments.join(", ") {
        short if short.len() <= 60 => short,
        _ => format!("\n    {},\n", arguments.join(",\n    ")),
    };
    let (runtime, private) = (paths.runtime, paths.private);
    format!(
        "pub fn derivatives({arguments}) -> {runtime}{result} {{\n{code}    {private}{constructor}({parts})\n}}\n"
    )
}
