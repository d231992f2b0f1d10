//! A game compiled for the passes: where every kernel reads and writes.
//!
//! Expanding a step has each kernel write its *outputs*, one kernel after another. A *slot* is one of the step's
//! non-zero derivatives: a sum of multiples of outputs, over all the terms of a player that touch it.
//! Slot `i < n` is number `i` of the next state; the Jacobian's follow, and then the rewards'.

use std::ops::Range;
use std::sync::OnceLock;

use super::compiler::Compiler;
use super::model::Model;
use super::pattern::Pattern;
use super::{Curvature, Definition, Inputs, Site};
use crate::kernel::{Point, Term};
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
    pub discount: f64,
    /// The dynamics, then the terms and barriers.
    pub sites: Vec<Site>,
    /// The site of each reward's term, in the order declared.
    pub rewards: Vec<usize>,
    /// The constraints that some player holds: each one's index, and one of its sites.
    pub constraints: Vec<(usize, usize)>,
    /// The dynamics write their values one after another. These swaps then put them in the states' order.
    pub swaps: Vec<[usize; 2]>,
    /// The sites that write outputs. A term that several agents are paid writes them once.
    pub writers: Vec<usize>,
    pub inputs: Inputs,
    pub outputs: usize,
    /// By slot, its range of `parts`.
    pub slots: Vec<Range<usize>>,
    pub parts: Vec<Part>,
    pub model: Model,
    /// The packs of scratch that any site needs.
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
    pub fn new(definition: &Definition, players: Vec<Player>, curvature: Curvature) -> Self {
        let (states, actions) = (definition.state_names.len(), definition.action_names.len());
        let mut compiler = Compiler::new(definition, curvature);
        definition.dynamics.iter().for_each(|motion| compiler.add_dynamics(motion));

        let mut rewards = vec![0; definition.terms.len()];
        for terminal in [false, true] {
            for (reward, site) in definition.terms.iter().zip(&mut rewards) {
                if reward.term.steps.terminal == terminal {
                    let player =
                        players.iter().position(|player| player.agent == reward.agent && !player.pinned);
                    *site = compiler.sites.len();
                    compiler.add_term(reward.agent, player, &reward.term, None);
                }
            }
        }

        let (mut constraints, is_centralised) = (Vec::new(), players.len() < definition.agents.len());
        for (index, constraint) in definition.constraints.iter().enumerate() {
            let (shape, first) = (compiler.inputs.push(&[constraint.margin, 0.0]), compiler.sites.len());
            let term = Term { steps: constraint.steps.clone(), ..Term::new(constraint.binding.clone()) };
            for (number, player) in players.iter().enumerate().filter(|(_, player)| !player.pinned) {
                // Whoever holds every action holds every constraint.
                if is_centralised || constraint.holders.contains(&player.agent) {
                    compiler.add_term(player.agent, Some(number), &term, Some(shape));
                }
            }
            constraints.extend((first < compiler.sites.len()).then_some((index, first)));
        }

        let (slots, parts) = compiler.parts_by_slot();
        let Compiler { sites, writers, inputs, outputs, derivatives, .. } = compiler;
        let terms = sites.iter().enumerate().skip(definition.dynamics.len());
        Self {
            curvature,
            discount: definition.discount,
            model: Model::new(&derivatives, (states, actions), terms),
            scratch: sites.iter().map(Site::scratch).max().unwrap_or(0),
            states,
            actions,
            tight: Pattern::new(&derivatives, &players, (states, actions), states),
            padded: Pattern::new(&derivatives, &players, (states, actions), states.next_multiple_of(4)),
            linear_quadratic: sites.iter().all(|site| site.is_exact() || !site.is_used()),
            swaps: sorting_swaps(definition.dynamics.iter().flat_map(|motion| motion.moved()).collect()),
            players,
            sites,
            rewards,
            constraints,
            writers,
            inputs,
            outputs,
            slots,
            parts,
            sums: OnceLock::new(),
            scatter: OnceLock::new(),
            unrolled: Default::default(),
        }
    }

    /// The numbers of one step of a path.
    #[inline(always)]
    pub fn point<'a, T>(
        &self,
        constants: &'a [T],
        path: &'a [T],
        context: &'a [T],
        step: usize,
    ) -> Point<'a, T> {
        let (now, next) = path[step * self.stride()..].split_at(self.stride());
        [constants, now, next, &context[step * self.inputs.width..]]
    }

    /// Numbers in one step of a path.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.states + self.actions
    }

    /// Whether a derivative that the passes use can jump.
    pub fn has_kinks(&self) -> bool {
        self.writers().any(|site| site.kernel.signature.kinked)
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

/// The swaps that sort a permutation.
fn sorting_swaps(mut order: Vec<usize>) -> Vec<[usize; 2]> {
    let mut swaps = Vec::new();
    for index in 0..order.len() {
        while order[index] != index {
            let other = order[index];
            swaps.push([index, other]);
            order.swap(index, other);
        }
    }
    swaps
}
