//! A game compiled for the passes: where every kernel reads and writes.
//!
//! Expanding a step has each kernel write its *outputs*, one kernel after another. A *slot* is one of the step's
//! non-zero derivatives: a sum of multiples of outputs, over all the terms of a player that touch it.
//! Slot `i < n` is number `i` of the next state; the Jacobian's follow, and then the rewards'.

use std::ops::Range;
use std::sync::OnceLock;

use super::compiler::Compiler;
use super::concave::Block;
use super::model::Model;
use super::pattern::Pattern;
use super::{Curvature, GameBuilder};
use crate::handles::Source;
use crate::kernel::{Place, Routines};
use crate::pass::{Scatter, Sums, Unrolled};

/// An output that no kernel writes. It stands for 1, of which literal derivatives are multiples.
pub(crate) const UNIT: usize = 0;
/// The same for terminal terms: it is 1 at the last step, and 0 before.
pub(crate) const AT_END: usize = 1;

/// A decision maker: usually one agent, but all of them in a centralised game.
#[derive(Clone, Debug)]
pub(crate) struct Player {
    /// Whose reward it has.
    pub agent: usize,
    pub actions: Range<usize>,
    /// It does not react: its actions stay those of the reference trajectory.
    pub pinned: bool,
}

/// One use of a kernel in the game.
#[derive(Debug)]
pub(crate) struct Site {
    pub routines: &'static Routines,
    pub agent: usize,
    pub inputs: Vec<Place>,
    pub params: Vec<Source>,
    /// Its part of the game's prepared numbers.
    pub prepared: Range<usize>,
    /// Its part of a step's outputs. The term of an agent who decides nothing has none.
    pub outputs: Range<usize>,
    /// By parameter number: the weight's index.
    pub param_targets: Vec<Option<usize>>,
    /// By variable: its offset in a path from the start of the step.
    pub variable_targets: Vec<Option<usize>>,
    pub scale: f64,
    pub terminal: bool,
    /// With concave curvature, the blocks of its Hessian, whose projections follow the kernel's own outputs.
    pub blocks: Vec<Block>,
}

/// A multiple of an output, as one site adds it to one slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub output: usize,
    pub factor: f64,
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub curvature: Curvature,
    pub states: usize,
    pub actions: usize,
    pub players: Vec<Player>,
    /// Each agent's dynamics, then the terms.
    pub sites: Vec<Site>,
    /// The sites that write outputs. A term that several agents are paid writes them once.
    pub writers: Vec<usize>,
    pub constants: Vec<f64>,
    pub outputs: usize,
    /// By slot, its range of `parts`.
    pub slots: Vec<Range<usize>>,
    pub parts: Vec<Part>,
    pub model: Model,
    /// The packs that projecting a block or reversing that needs.
    pub scratch: usize,
    /// For one problem per lane.
    pub tight: Pattern,
    /// For one problem with its rows in vectors.
    pub padded: Pattern,
    /// Rewards are quadratic and dynamics affine, so one pass is exact.
    pub linear_quadratic: bool,
    /// What each engine makes of the patterns, when it first needs them.
    pub sums: OnceLock<Sums>,
    pub scatter: OnceLock<Scatter>,
    pub unrolled: [OnceLock<Unrolled>; 4],
}

impl Plan {
    pub fn new(parts: &GameBuilder, players: Vec<Player>, curvature: Curvature) -> Self {
        let (states, actions) = (parts.state_size(), parts.action_size());
        let mut compiler = Compiler::new(states, actions);
        for (agent, binding) in parts.dynamics.iter().enumerate() {
            compiler.add_dynamics(agent, parts.agents[agent].states.start, binding);
        }

        for terminal in [false, true] {
            for reward in parts.terms.iter().filter(|reward| reward.term.terminal == terminal) {
                let player = players.iter().position(|player| player.agent == reward.agent && !player.pinned);
                compiler.add_term(reward.agent, player, &reward.term, curvature);
            }
        }

        let agents = parts.agents.len();
        let (slots, parts) = compiler.parts_by_slot();
        let Compiler { sites, writers, constants, outputs, derivatives, .. } = compiler;
        Self {
            curvature,
            model: Model::new(&derivatives, (states, actions), sites.iter().enumerate().skip(agents)),
            scratch: sites.iter().flat_map(|site| &site.blocks).map(Block::scratch).max().unwrap_or(0),
            states,
            actions,
            tight: Pattern::new(&derivatives, &players, states, states),
            padded: Pattern::new(&derivatives, &players, states, states.next_multiple_of(4)),
            linear_quadratic: sites.iter().all(|site| site.routines.signature.exact || !site.is_used()),
            players,
            sites,
            writers,
            constants,
            outputs,
            slots,
            parts,
            sums: OnceLock::new(),
            scatter: OnceLock::new(),
            unrolled: Default::default(),
        }
    }

    /// Numbers in one step of a path.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.states + self.actions
    }

    /// Whether a derivative that the passes use can jump.
    pub fn has_kinks(&self) -> bool {
        self.writers().any(|site| site.routines.signature.kinked)
    }

    /// How many slots belong to the dynamics.
    pub fn dynamics_slots(&self) -> usize {
        self.states + self.tight.drift.len() + self.tight.control.len()
    }

    /// The indices of the actions that nobody decides.
    #[inline(always)]
    pub fn pinned_actions(&self) -> impl Iterator<Item = usize> {
        self.players.iter().filter(|player| player.pinned).flat_map(|player| player.actions.clone())
    }

    /// Numbers in one step's precisions, which are stored block by block.
    #[inline(always)]
    pub fn precision_size(&self) -> usize {
        self.tight.players.last().map_or(0, |player| player.precision.end)
    }

    /// For each action, where its diagonal entry is among a step's precisions.
    #[inline(always)]
    pub fn precision_diagonal(&self) -> impl Iterator<Item = usize> {
        self.tight
            .players
            .iter()
            .flat_map(|player| player.precision.clone().step_by(player.actions.len() + 1))
    }

    /// The sites that write a step's outputs.
    #[inline(always)]
    pub fn writers(&self) -> impl Iterator<Item = &Site> {
        self.writers.iter().map(|&index| &self.sites[index])
    }

    #[inline(always)]
    pub fn parts_of(&self, slot: usize) -> &[Part] {
        &self.parts[self.slots[slot].clone()]
    }

    /// The output that holds a number of the next state.
    #[inline(always)]
    pub fn next_state(&self, index: usize) -> usize {
        self.parts[index].output
    }
}

impl Site {
    /// Whether it has a parameter that is one of the game's weights.
    pub fn is_fitted(&self) -> bool {
        self.param_targets.iter().any(Option::is_some)
    }

    pub fn is_used(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// Those of its outputs that are values rather than derivatives.
    #[inline(always)]
    pub fn values(&self) -> Range<usize> {
        self.outputs.start..self.outputs.start + self.routines.signature.values
    }
}
