//! One step of the backward pass, unrolled for one game into a list of sums of products.
//!
//! In lanes, loops over small matrices cost more than their arithmetic, and most of that multiplies by zero or one.
//! So the step is written once over symbols, which leaves only the products that this game's structure needs, and
//! its reverse is the same list transposed.

mod program;
mod recorder;
mod schedule;
mod step;
mod transpose;

use std::sync::OnceLock;

pub(super) use self::program::Program;
use self::recorder::{Id, MINUS_ONE, ONE, Recorder, ZERO};
use crate::error::{Error, Result};
use crate::game::Plan;

/// Products in one step past which a game is not unrolled. A crowd of 32, all watching each other, has 51 million.
const MOST_PRODUCTS: usize = 1 << 26;

/// A step's program, and where in its frame things are.
#[derive(Debug)]
pub(crate) struct Unrolled {
    pub(super) program: Program,
    /// The inputs are the slots, then the entries of the next step's values.
    pub(super) outputs: Outputs,
    recorder: Recorder,
    recorded: Outputs,
    /// Without the adjoints of the dynamics, and with them.
    reverses: [OnceLock<Reversed>; 2],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outputs {
    /// The entries of this step's values that are not always zero.
    pub values: Vec<Id>,
    /// The policy's entries that are not always zero, each with its index.
    pub policy: Vec<(usize, Id)>,
    /// Minus each entry of the precisions.
    pub curvatures: Vec<Id>,
}

/// The reverse of a step. Its inputs are the adjoints of the values, the policy and the precisions.
#[derive(Debug)]
pub(super) struct Reversed {
    pub program: Program,
    /// The adjoints of the slots, then of the next step's values.
    pub outputs: Vec<Id>,
}

impl Outputs {
    fn all(&self) -> impl Iterator<Item = Id> {
        self.values
            .iter()
            .copied()
            .chain(self.policy.iter().map(|(_, id)| *id))
            .chain(self.curvatures.iter().copied())
    }
}

impl Unrolled {
    /// Checks that a game is small enough, and returns a bound on the packs in a frame.
    pub(super) fn check_size(plan: &Plan) -> Result<usize> {
        let (players, affine, actions) = (plan.players.len(), plan.states + 1, plan.actions);
        let products = players * affine * actions * (affine + actions);
        if products > MOST_PRODUCTS {
            return Err(Error::TooLarge(format!(
                "a likelihood of {players} agents with {} state and {actions} action numbers takes {products} \
                 products a step, more than the limit of {MOST_PRODUCTS}; use games among neighbours",
                plan.states
            )));
        }
        Ok(plan.slots + 2 * players * (affine + actions).pow(2))
    }

    /// Without `defects`, it is for paths that obey the dynamics.
    pub(super) fn of(plan: &Plan, defects: bool) -> &Self {
        plan.unrolled[usize::from(defects)].get_or_init(|| {
            let (recorder, recorded) = step::record(plan, defects);
            let (program, places) = recorder.schedule(recorded.all(), None);
            let place = |id: &Id| places[*id as usize];
            let outputs = Outputs {
                values: recorded.values.iter().map(place).collect(),
                policy: recorded.policy.iter().map(|(index, id)| (*index, place(id))).collect(),
                curvatures: recorded.curvatures.iter().map(place).collect(),
            };
            Self { program, outputs, recorder, recorded, reverses: Default::default() }
        })
    }

    pub(super) fn reversed(&self, plan: &Plan, with_dynamics: bool) -> &Reversed {
        self.reverses[usize::from(with_dynamics)].get_or_init(|| {
            let first_curvature = self.recorded.values.len() + self.recorded.policy.len();
            let seeds = self.recorded.all().enumerate();
            let seeds = seeds.map(|(index, id)| (id, if index < first_curvature { ONE } else { MINUS_ONE }));
            let (recorder, mut adjoints) = self.recorder.transpose(seeds.collect());
            if !with_dynamics {
                plan.tight.jacobian.iter().for_each(|cell| adjoints[cell.slot] = ZERO);
            }
            let (_, forward) = self.recorder.schedule(self.recorded.all(), None);
            let (program, places) = recorder.schedule(adjoints.iter().copied(), Some(&forward));
            Reversed { program, outputs: adjoints.iter().map(|&id| places[id as usize]).collect() }
        })
    }
}
