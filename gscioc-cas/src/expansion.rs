//! From a formula to one program for its value, its derivatives and their adjoints.

use egg::Id;

use crate::differentiate::{derivative, gradient, pivots, pull_back};
use crate::{Graph, Input, Node, Op, Program, TooLarge};

/// How often to differentiate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// A Jacobian, of any number of rows.
    First,
    /// The gradient and the Hessian of one row.
    Second,
}

/// One output of an [`Expansion`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// A row's value.
    Value(usize),
    /// The derivative of a row by a variable.
    First(usize, usize),
    /// The second derivative by two variables, the smaller first.
    Second(usize, usize),
}

/// A formula's derivatives, as steps of one program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// The steps.
    pub program: Program,
    /// Each row's value, then the derivatives that are not always zero.
    pub entries: Vec<(Entry, Id)>,
    /// The derivatives of Σ adjoint · entry by parameters and variables, where they are not always zero.
    /// In an expansion of the second order the value has no adjoint.
    pub pulls: Vec<(Input, Id)>,
    /// The highest derivatives depend on no variable, and there is no kink or jump.
    pub exact: bool,
}

/// Differentiates the classes `rows` by their variables.
///
/// # Errors
/// If the derivatives pass a fixed number of nodes.
pub fn expand(graph: &Graph, rows: &[Id], order: Order) -> Result<Expansion, TooLarge> {
    let mut rows = rows.to_vec();
    let formula = Program::of(graph, &mut rows);
    let pivots = pivots(&formula, &rows);
    let fewer = order == Order::Second && pivots.len() <= inputs(&formula, is_variable).len();
    let (program, entries) = differentiate(&formula, &rows, order, if fewer { &pivots } else { &[] })?;
    let exact = is_exact(&program, &entries, order);
    with_pulls(&program, entries, order, exact)
}

fn is_variable(input: Input) -> bool {
    matches!(input, Input::Variable(_))
}

/// The inputs of a kind that a program reads, in their own order, with their steps.
fn inputs(program: &Program, wanted: fn(Input) -> bool) -> Vec<(Input, Id)> {
    let input = |id| match program[id].op {
        Op::Input(input) if wanted(input) => Some((input, id)),
        _ => None,
    };
    let mut inputs: Vec<_> = program.ids().filter_map(input).collect();
    inputs.sort();
    inputs
}

type Entries = Vec<(Entry, Id)>;

/// The entries, by way of the steps `pivots` if there are any.
fn differentiate(
    formula: &Program,
    rows: &[Id],
    order: Order,
    pivots: &[Id],
) -> Result<(Program, Entries), TooLarge> {
    let mut graph = Graph::default();
    let plain = formula.load(|_, node| graph.insert(node));
    let plain = |id: Id| plain[usize::from(id)];
    // The same formula again, with whatever is not affine reading pivots.
    let cut = formula.load(|id, node| match (pivots.contains(&id), formula.facts(id).affine) {
        (true, _) => graph.insert(Node::new(Op::Pivot, &[plain(id)])),
        (false, true) => plain(id),
        (false, false) => graph.insert(node),
    });
    let cut = |id: Id| cut[usize::from(id)];
    graph.start_deriving(rows.iter().map(|&id| cut(id)).max().unwrap_or_default());

    let variables = inputs(formula, is_variable);
    let index = |position: usize| match variables[position].0 {
        Input::Variable(index) => index,
        _ => unreachable!("only variables were kept"),
    };
    let leaves: Vec<Id> = variables.iter().map(|&(_, id)| plain(id)).collect();
    let by: Vec<Id> =
        if pivots.is_empty() { leaves.clone() } else { pivots.iter().map(|&id| cut(id)).collect() };
    // Turns derivatives by the pivots into derivatives by the variables.
    let spread = |graph: &mut Graph, slopes: Vec<Id>| {
        let seeds: Vec<_> = pivots.iter().map(|&id| plain(id)).zip(slopes.iter().copied()).collect();
        if pivots.is_empty() { Ok(slopes) } else { pull_back(graph, &seeds, &leaves) }
    };

    let mut entries: Entries =
        rows.iter().enumerate().map(|(row, &id)| (Entry::Value(row), cut(id))).collect();
    for (row, &id) in rows.iter().enumerate() {
        let slopes = gradient(&mut graph, cut(id), &by)?;
        let first = spread(&mut graph, slopes.clone())?;
        entries.extend(first.into_iter().enumerate().map(|(i, id)| (Entry::First(row, index(i)), id)));
        if order == Order::First {
            continue;
        }
        let mut half_spread = Vec::new();
        for i in 0..by.len() {
            let second = |j: usize| derivative(&mut graph, slopes[i.min(j)], by[i.max(j)]);
            let row = (0..by.len()).map(second).collect::<Result<_, _>>()?;
            half_spread.push(spread(&mut graph, row)?);
        }
        for i in 0..leaves.len() {
            let row = spread(&mut graph, half_spread.iter().map(|row| row[i]).collect())?;
            entries.extend((i..leaves.len()).map(|j| (Entry::Second(index(i), index(j)), row[j])));
        }
    }
    entries.retain(|&(entry, id)| matches!(entry, Entry::Value(_)) || !graph.is_zero(id));

    let mut roots: Vec<Id> = entries.iter().map(|&(_, id)| id).collect();
    let program = Program::of(&graph, &mut roots).lowered(&mut roots);
    Ok((program, entries.iter().map(|&(entry, _)| entry).zip(roots).collect()))
}

fn is_exact(program: &Program, entries: &[(Entry, Id)], order: Order) -> bool {
    let is_kink = |id| match program[id].op {
        Op::Call(function) => function.is_kinked(),
        op => op.is_condition(),
    };
    let is_highest =
        |entry| matches!((entry, order), (Entry::First(..), Order::First) | (Entry::Second(..), _));
    let highest = entries.iter().filter(|&&(entry, _)| is_highest(entry)).map(|&(_, id)| id);
    !program.ids().filter(|&id| is_kink(id)).chain(highest).any(|id| program.facts(id).varies())
}

/// Differentiates the finished entries once more, in reverse.
fn with_pulls(program: &Program, entries: Entries, order: Order, exact: bool) -> Result<Expansion, TooLarge> {
    let mut graph = Graph::default();
    let classes = program.load(|_, node| graph.insert(node));
    let class = |id: Id| classes[usize::from(id)];
    let values = entries.iter().filter(|(entry, _)| matches!(entry, Entry::Value(_)));
    graph.start_deriving(values.map(|&(_, id)| class(id)).max().unwrap_or_default());

    let seeded = entries.iter().enumerate().skip(usize::from(order == Order::Second));
    let seeds: Vec<_> =
        seeded.map(|(index, &(_, id))| (class(id), graph.input(Input::Adjoint(index)))).collect();
    let by = inputs(program, |input| matches!(input, Input::Param(_) | Input::Variable(_)));
    let slopes = pull_back(&mut graph, &seeds, &by.iter().map(|&(_, id)| class(id)).collect::<Vec<_>>())?;
    let mut pulls: Vec<_> = by.iter().map(|&(input, _)| input).zip(slopes).collect();
    pulls.retain(|&(_, id)| !graph.is_zero(id));

    let mut roots: Vec<Id> =
        entries.iter().map(|&(_, id)| class(id)).chain(pulls.iter().map(|&(_, id)| id)).collect();
    let program = Program::of(&graph, &mut roots).lowered(&mut roots);
    let (entry_roots, pull_roots) = roots.split_at(entries.len());
    Ok(Expansion {
        program,
        entries: entries.iter().zip(entry_roots).map(|(&(entry, _), &id)| (entry, id)).collect(),
        pulls: pulls.iter().zip(pull_roots).map(|(&(input, _), &id)| (input, id)).collect(),
        exact,
    })
}
