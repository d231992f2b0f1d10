//! One step of the backward pass, unrolled for one game into a list of sums of products.
//!
//! In lanes, loops over small matrices cost more than their arithmetic, and most of that multiplies by zero or one.
//! So the step is written once over symbols, which leaves only the products that this game's structure needs, and
//! its reverse is the same list transposed.

mod places;
mod program;
mod recorder;
mod schedule;
mod step;
mod transpose;

use self::places::Ends;
use self::program::Program;
use self::recorder::{Id, Node, ZERO};
use self::step::Recorded;
use super::Purpose;
use crate::error::{Error, Result};
use crate::game::Plan;

/// Products in one step past which a game is not unrolled. A crowd of 32, all watching each other, has 51 million.
const MOST_PRODUCTS: usize = 1 << 26;

/// A step's programs. They carry the players' values, or the adjoints of those, from step to step.
#[derive(Debug)]
pub(crate) struct Unrolled {
    /// From the kernels' outputs to the step's *record*: the policy, the precisions, the entries of `A` and `B`,
    /// and what else the reverse reads.
    pub(super) forward: Program,
    /// From the record and the adjoints of its policy and precisions to those of the kernels' outputs.
    reverse: Option<Program>,
}

impl Unrolled {
    /// Checks that a game is small enough, and returns a bound on the packs in a record.
    pub(super) fn check_size(plan: &Plan) -> Result<usize> {
        let (players, affine, actions) = (plan.players.len(), plan.states + 1, plan.actions);
        let products = players * affine * actions * (affine + actions);
        if products > MOST_PRODUCTS {
            return Err(Error::TooLarge(format!(
                "a likelihood or a gradient of {players} agents with {} state and {actions} action numbers takes {products} \
                 products a step, more than the limit of {MOST_PRODUCTS}; use games among neighbours",
                plan.states
            )));
        }
        Ok(plan.outputs + 2 * players * (affine + actions).pow(2))
    }

    pub(super) fn reverse(&self) -> &Program {
        self.reverse.as_ref().expect("only a batch that differentiates is reversed")
    }

    pub(super) fn of(plan: &Plan, purpose: Purpose) -> &Self {
        plan.unrolled[purpose as usize].get_or_init(|| {
            let mut step = step::record(plan, purpose != Purpose::Solving);
            let mut record = [&step.policy[..], &step.precisions, &step.jacobian].concat();
            let reverse = purpose.differentiates().then(|| reverse(plan, purpose, &mut step, &mut record));
            let carried = [&step.next_values[..], &step.values];
            let ends = Ends { first: ZERO, inputs: &step.outputs, results: &record, carried };
            Self { forward: Program::new(&step.recorder, &ends), reverse }
        })
    }
}

/// The reverse of a step. What it reads of the step is added to the `record`.
fn reverse(plan: &Plan, purpose: Purpose, step: &mut Recorded, record: &mut Vec<Id>) -> Program {
    let recorder = &mut step.recorder;
    let first = recorder.nodes.len() as Id;
    let of_results = recorder.inputs(step.policy.len() + step.precisions.len());
    let of_values = recorder.inputs(step.values.len());
    let seeded = step.policy.iter().chain(&step.precisions).chain(&step.values).copied();
    let adjoints = recorder.transpose(first, seeded.zip(of_results.iter().chain(&of_values).copied()));

    let mut results = vec![ZERO; plan.outputs];
    for site in plan.writers().filter(|site| purpose == Purpose::SolutionGradient || site.is_fitted()) {
        site.outputs.clone().for_each(|output| results[output] = adjoints[step.outputs[output] as usize]);
    }
    let of_next_values: Vec<_> = step.next_values.iter().map(|&id| adjoints[id as usize]).collect();

    let mut unrecorded = recorder.needed(results.iter().chain(&of_next_values).copied(), first);
    record.iter().for_each(|&id| unrecorded[id as usize] = false);
    let is_constant = |id: Id| matches!(recorder.nodes[id as usize], Node::Constant(_));
    record.extend((0..first).filter(|&id| unrecorded[id as usize] && !is_constant(id)));
    let inputs = [&record[..], &of_results].concat();
    Program::new(
        recorder,
        &Ends { first, inputs: &inputs, results: &results, carried: [&of_values, &of_next_values] },
    )
}
