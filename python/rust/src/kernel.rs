//! A traced formula, taken through the algebra.

use gscioc_cas::{Entry, Expansion, Function, Graph, Id, Input, LookUp, MAX_VARIABLES, Op, Order};
use gscioc_runtime::__dynamic::Interpreted;
use pyo3::prelude::*;

use crate::errors::{Result, invalid, too_large};
use crate::geometry::Geometry;
use crate::work;

/// An operation, the earlier steps that it takes, and the numbers that tell it from others of its name: a literal's
/// value, an input's index, or a look-up's data, quantity and orders of derivative.
type Step = (String, Vec<usize>, Vec<f64>);

const OPERATORS: [(&str, Op); 12] = [
    ("neg", Op::Neg),
    ("+", Op::Add),
    ("-", Op::Sub),
    ("*", Op::Mul),
    ("/", Op::Div),
    ("<", Op::Less),
    ("<=", Op::LessOrEqual),
    ("==", Op::Equal),
    ("not", Op::Not),
    ("and", Op::And),
    ("or", Op::Or),
    ("if", Op::Select),
];

/// A formula with its derivatives.
#[pyclass(frozen, module = "gscioc._native")]
pub struct Kernel {
    pub interpreted: Interpreted,
    expansion: Expansion,
}

#[pymethods]
impl Kernel {
    /// `counts` are those of its variables, parameters and context numbers.
    #[new]
    fn new(
        py: Python<'_>,
        role: String,
        steps: Vec<Step>,
        rows: Vec<usize>,
        counts: [usize; 3],
    ) -> Result<Self> {
        if counts[0] > MAX_VARIABLES {
            let count = counts[0];
            return Err(too_large(format!(
                "it reads {count} states and actions, and the limit is {MAX_VARIABLES}"
            )));
        }
        work::in_pool(py, move || {
            let (mut graph, mut ids) = (Graph::default(), Vec::new());
            for step in &steps {
                ids.push(add(&mut graph, step, &ids)?);
            }
            let rows: Vec<Id> = rows.iter().map(|&row| ids[row]).collect();
            let expansion = match &*role {
                "constraint" => gscioc_cas::expand_constraint(&graph, rows[0]),
                "reward" => gscioc_cas::expand(&graph, &rows, Order::Second),
                _ => gscioc_cas::expand(&graph, &rows, Order::First),
            };
            let expansion = expansion.map_err(too_large)?;
            Ok(Self { interpreted: Interpreted::new(&expansion, counts), expansion })
        })
    }

    /// The algebra's program, and for each entry its step.
    fn program(&self) -> (Vec<Step>, Vec<usize>) {
        let program = &self.expansion.program;
        let step = |id: Id| {
            let (name, numbers) = describe(program[id].op);
            (name.to_owned(), program[id].operands().iter().map(|&id| id.into()).collect(), numbers)
        };
        (program.ids().map(step).collect(), self.expansion.entries.iter().map(|&(_, id)| id.into()).collect())
    }

    /// The row of each entry, followed by the variables that it is differentiated by.
    fn entries(&self) -> Vec<Vec<usize>> {
        let indices = |&(entry, _): &(Entry, Id)| match entry {
            Entry::Value(row) => vec![row],
            Entry::First(row, by) => vec![row, by],
            Entry::Second(first, second) => vec![0, first, second],
        };
        self.expansion.entries.iter().map(indices).collect()
    }

    fn operations(&self) -> usize {
        let roots: Vec<Id> = self.expansion.entries.iter().map(|&(_, id)| id).collect();
        self.expansion.program.operations(&roots)
    }

    /// The value of each entry. `inputs` has the variables and then the context numbers.
    fn evaluate(&self, inputs: Vec<f64>, params: Vec<f64>, data: Vec<PyRef<'_, Geometry>>) -> Vec<f64> {
        self.interpreted.expand_at(&inputs, &params, data.iter().map(|geometry| geometry.data()).collect())
    }
}

fn add(graph: &mut Graph, (name, operands, numbers): &Step, ids: &[Id]) -> Result<Id> {
    let op = match (&**name, &numbers[..]) {
        ("number", &[value]) => return Ok(graph.number(value)),
        ("variable", &[index]) => return Ok(graph.input(Input::Variable(index as usize))),
        ("param", &[index]) => return Ok(graph.input(Input::Param(index as usize))),
        ("context", &[index]) => return Ok(graph.input(Input::Context(index as usize))),
        ("look_up", &[data, quantity]) => {
            let data = u8::try_from(data as usize)
                .map_err(|_| too_large("it reads over 256 lanes, walls and fields"))?;
            Some(Op::LookUp(LookUp { data, quantity: quantity as u8, by: [0, 0] }))
        }
        _ => OPERATORS
            .iter()
            .find(|(known, _)| known == name)
            .map(|&(_, op)| op)
            .or(Function::named(name).map(Op::Call)),
    };
    let op = op.ok_or_else(|| invalid(format!("it has the operation `{name}`, which this release lacks")))?;
    Ok(graph.apply(op, &operands.iter().map(|&operand| ids[operand]).collect::<Vec<_>>()))
}

fn describe(op: Op) -> (&'static str, Vec<f64>) {
    match op {
        Op::Number(bits) => ("number", vec![f64::from_bits(bits)]),
        Op::Truth(truth) => ("number", vec![truth.into()]),
        Op::Input(Input::Variable(index)) => ("variable", vec![index as f64]),
        Op::Input(Input::Param(index)) => ("param", vec![index as f64]),
        Op::Input(Input::Context(index)) => ("context", vec![index as f64]),
        Op::Call(function) => (function.name(), vec![]),
        Op::LookUp(LookUp { data, quantity, by: [x, y] }) => {
            ("look_up", [data, quantity, x, y].map(f64::from).into())
        }
        // No entry reads an adjoint.
        _ => (OPERATORS.iter().find(|(_, known)| *known == op).map_or("adjoint", |&(name, _)| name), vec![]),
    }
}
