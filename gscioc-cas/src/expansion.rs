//! From a formula to one program for its value, its derivatives and their adjoints.

use std::collections::BTreeMap;

use egg::Id;

use crate::facts::source;
use crate::graph::MAX_STEPS;
use crate::job::Job;
use crate::optimise::{Costs, Effort, regroup, shorten};
use crate::plans::cheapest_entries;
use crate::pulls::Pulls;
use crate::sigmoids::load_sharing_sigmoids;
use crate::{Graph, Input, Op, Program, TooLarge};

/// How often to differentiate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// A Jacobian, of any number of rows.
    First,
    /// The gradient and the Hessian of one row.
    Second,
}

/// One of the numbers that an [`Expansion`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// A row's value.
    Value(usize),
    /// The derivative of a row by a variable.
    First(usize, usize),
    /// The second derivative by two variables, the smaller first.
    Second(usize, usize),
}

/// An entry as SIMD lanes have it: a literal factor times one of their outputs, or the factor alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multiple {
    /// The literal.
    pub factor: f64,
    /// An index of [`Expansion::outputs`].
    pub output: Option<usize>,
}

/// A formula's derivatives, as steps of one program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// The steps.
    pub program: Program,
    /// Each row's value, then the derivatives that are not always zero, in the fewest operations found.
    pub entries: Vec<(Entry, Id)>,
    /// What SIMD lanes compute, with fewer divisions and more of the work on parameters alone:
    /// each row's value, then the derivatives that differ by more than their sign and are not literals.
    pub outputs: Vec<Id>,
    /// Each entry in terms of those.
    pub multiples: Vec<Multiple>,
    /// The derivatives of Σ adjoint · output by parameters and variables, where they are not always zero.
    /// In an expansion of the second order the value has no adjoint, unless it is a [constraint's](expand_constraint).
    pub pulls: Vec<(Input, Id)>,
    /// The same by context numbers, unless they alone pass the fixed size.
    pub context_pulls: Option<Vec<(Input, Id)>>,
    /// The highest derivatives depend on no variable, and there is no kink or jump.
    pub exact: bool,
    /// A branch, or a function such as `abs` or `max`, depends on a variable.
    pub kinked: bool,
}

impl Expansion {
    /// The pull by each of some inputs, unless it is always zero.
    pub fn pulls_by(&self, inputs: impl Iterator<Item = Input>) -> Vec<Option<Id>> {
        let pulls: BTreeMap<Input, Id> = self.all_pulls().collect();
        inputs.map(|input| pulls.get(&input).copied()).collect()
    }

    /// The steps that the outputs and the pulls read, and that are worth computing once from the parameters alone.
    /// They are in order.
    pub fn prepared(&self) -> Vec<Id> {
        // A sign costs less than a load.
        let is_prepared = |id: Id| {
            let op = self.program[id].op;
            self.program.is_steady(id) && !op.is_condition() && !matches!(op, Op::Number(_) | Op::Neg)
        };
        let roots: Vec<Id> = self.outputs.iter().copied().chain(self.all_pulls().map(|(_, id)| id)).collect();
        self.program.needed(&roots, is_prepared).into_iter().filter(|&id| is_prepared(id)).collect()
    }

    fn all_pulls(&self) -> impl Iterator<Item = (Input, Id)> {
        self.pulls.iter().chain(self.context_pulls.iter().flatten()).copied()
    }
}

const FOR_LANES: Effort = Effort { patience: 2, visits: 1_000 };
const SHORTENING_VISITS: usize = 400;

/// Differentiates the terms `rows` by their variables.
///
/// # Errors
/// If the derivatives pass a fixed size.
pub fn expand(graph: &Graph, rows: &[Id], order: Order) -> Result<Expansion, TooLarge> {
    expand_from(graph, rows, order, usize::from(order == Order::Second))
}

/// Differentiates a slack twice. Its value has an adjoint, as the derivatives of its barrier depend on it.
///
/// # Errors
/// If the derivatives pass a fixed size.
pub fn expand_constraint(graph: &Graph, slack: Id) -> Result<Expansion, TooLarge> {
    expand_from(graph, &[slack], Order::Second, 0)
}

/// The outputs from `first_adjoint` on have adjoints.
fn expand_from(
    graph: &Graph,
    rows: &[Id],
    order: Order,
    first_adjoint: usize,
) -> Result<Expansion, TooLarge> {
    let (kinds, scalar) = cheapest_entries(graph, rows, order)?;
    let kinked = is_kinked(&scalar.program);
    let exact = !kinked && has_constant_derivatives(&scalar, &kinds, order);
    let (lanes, multiples) = distinct(regroup(scalar.clone(), Costs::LANES, FOR_LANES));
    let scalar = shorten(scalar, Costs::SCALAR, SHORTENING_VISITS);
    let pulls = Pulls::new(&lanes, first_adjoint)?;
    let (by_params, by_variables) = (pulls.by(source::PARAM)?, pulls.by(source::VARIABLE)?);
    let by_context = pulls.by(source::CONTEXT).ok();

    let (mut all, mut roots) = (Graph::default(), Vec::new());
    let mut load = |jobs: &[&Job]| {
        for job in jobs {
            let terms = load_sharing_sigmoids(&job.program, &mut all);
            roots.extend(job.outputs().iter().map(|&root| terms[usize::from(root)]));
        }
        let mut roots = roots.clone();
        (all.program().pruned(&mut roots), roots)
    };
    let (mut program, mut roots) = load(&[&scalar, &lanes, &by_params.1, &by_variables.1]);
    if program.ids().len() > MAX_STEPS {
        return Err(TooLarge);
    }
    if let Some((_, job)) = by_context.as_ref().filter(|(inputs, _)| !inputs.is_empty()) {
        (program, roots) = load(&[job]);
    }
    let mut roots = roots.into_iter();
    Ok(Expansion {
        program,
        entries: kinds.iter().copied().zip(&mut roots).collect(),
        outputs: roots.by_ref().take(lanes.outputs().len()).collect(),
        multiples,
        pulls: by_params.0.into_iter().chain(by_variables.0).zip(&mut roots).collect(),
        context_pulls: by_context.map(|(inputs, _)| inputs.into_iter().zip(roots).collect()),
        exact,
        kinked,
    })
}

/// Keeps one output for derivatives that are alike but for their sign, as those by the two ends of a gap are.
fn distinct(job: Job) -> (Job, Vec<Multiple>) {
    let (values, derivatives) = job.outputs().split_at(job.values);
    let mut multiples: Vec<_> =
        (0..job.values).map(|row| Multiple { factor: 1.0, output: Some(row) }).collect();
    let (mut outputs, mut indices) = (values.to_vec(), BTreeMap::new());
    for &id in derivatives {
        let node = &job.program[id];
        let (factor, id) = if node.op == Op::Neg { (-1.0, node.operands()[0]) } else { (1.0, id) };
        multiples.push(match job.program.constant(id).filter(|literal| literal.is_finite()) {
            Some(literal) => Multiple { factor: factor * literal, output: None },
            None => {
                let index = indices.entry(id).or_insert_with(|| {
                    outputs.push(id);
                    outputs.len() - 1
                });
                Multiple { factor, output: Some(*index) }
            }
        });
    }
    (Job { roots: [&job.roots[..job.values], &outputs].concat(), ..job }, multiples)
}

fn is_kinked(program: &Program) -> bool {
    let is_kink = |id| match program[id].op {
        Op::Call(function) => function.is_kinked(),
        Op::LookUp(_) => true,
        op => op.is_condition(),
    };
    program.ids().any(|id| is_kink(id) && program.facts(id).varies())
}

fn has_constant_derivatives(job: &Job, kinds: &[Entry], order: Order) -> bool {
    let is_highest =
        |entry| matches!((entry, order), (Entry::First(..), Order::First) | (Entry::Second(..), _));
    let mut highest =
        kinds.iter().zip(job.outputs()).filter(|&(&entry, _)| is_highest(entry)).map(|(_, &id)| id);
    !highest.any(|id| job.program.facts(id).varies())
}
