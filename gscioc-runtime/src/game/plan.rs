//! A game compiled for the passes: where every kernel reads and writes.
//!
//! Expanding a step fills a list of slots with its non-zero values and derivatives. Slot `i < n` is number `i` of
//! the next state. Terms of one player that touch the same derivative add into one slot.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

use super::GameBuilder;
use super::pattern::{Derivative, Pattern, RewardEntry};
use crate::handles::{Number, Source};
use crate::kernel::{Binding, Entry, Place, Region, Routines};
use crate::pass::{Scatter, Unrolled};

/// A slot or target that nothing is written to.
pub(crate) const NOWHERE: u32 = u32::MAX;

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
    /// By entry.
    pub slots: Vec<u32>,
    /// By parameter number: the weight's index.
    pub param_targets: Vec<u32>,
    /// By variable: its offset in a path from the start of the step.
    pub variable_targets: Vec<u32>,
    pub scale: f64,
    pub terminal: bool,
    /// Whether the solver may bring it in by stages.
    pub staged: bool,
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub states: usize,
    pub actions: usize,
    pub players: Vec<Player>,
    /// Each agent's dynamics, then the terms.
    pub sites: Vec<Site>,
    pub constants: Vec<f64>,
    pub slots: usize,
    /// The slots of values rather than derivatives: those of every step, and those of the last step only.
    pub value_slots: [Vec<usize>; 2],
    /// The Jacobian's slots that hold 1 at every step, whatever the weights.
    pub slots_of_one: Vec<usize>,
    /// For one problem per lane.
    pub tight: Pattern,
    /// For one problem with its rows in vectors.
    pub padded: Pattern,
    /// Rewards are quadratic and dynamics affine, so one pass is exact.
    pub linear_quadratic: bool,
    /// What each engine makes of the patterns, when it first needs them.
    pub scatter: OnceLock<Scatter>,
    pub unrolled: [OnceLock<Unrolled>; 2],
}

impl Plan {
    pub fn new(parts: &GameBuilder, players: Vec<Player>) -> Self {
        let (states, actions) = (parts.state_size(), parts.action_size());
        let mut compiler = Compiler { states, actions, ..Compiler::default() };
        compiler.slots.extend((0..states).map(|row| (Derivative::NextState(row), row as u32)));
        for (agent, binding) in parts.dynamics.iter().enumerate() {
            compiler.add_dynamics(agent, parts.agents[agent].states.start, binding);
        }

        let mut interactions = Vec::new();
        for terminal in [false, true] {
            for reward in parts.terms.iter().filter(|reward| reward.term.terminal == terminal) {
                let binding = &reward.term.binding;
                let player = players.iter().position(|player| player.agent == reward.agent && !player.pinned);
                let site = compiler.add_term(reward.agent, player, terminal, binding);
                (site.scale, site.staged) =
                    (reward.term.scale, !binding.routines.signature.exact && player.is_some());
                let mut owners = binding.variables.iter().filter_map(|number| parts.agent_of(number.source));
                interactions.push(owners.any(|owner| owner != reward.agent));
            }
        }
        // What makes a game hard is its non-quadratic terms, and above all those between agents.
        let terms = &mut compiler.sites[parts.agents.len()..];
        if terms.iter().zip(&interactions).any(|(term, interaction)| term.staged && *interaction) {
            terms.iter_mut().zip(interactions).for_each(|(term, interaction)| term.staged &= interaction);
        }

        let Compiler { sites, constants, slots, .. } = compiler;
        let ones = sites[..parts.agents.len()]
            .iter()
            .flat_map(|site| site.routines.signature.ones.iter().map(|&entry| site.slots[entry] as usize));
        let values = |at_end: bool| {
            let values = slots.iter().filter(|(derivative, _)| match **derivative {
                Derivative::NextState(_) => !at_end,
                Derivative::Jacobian(..) => false,
                Derivative::Reward { terminal, entry, .. } => {
                    terminal == at_end && entry == RewardEntry::Value
                }
            });
            values.map(|(_, &slot)| slot as usize).collect()
        };
        Self {
            value_slots: [false, true].map(values),
            slots_of_one: ones.filter(|&slot| slot >= states).collect(),
            states,
            actions,
            tight: Pattern::new(&slots, &players, states, states),
            padded: Pattern::new(&slots, &players, states, states.next_multiple_of(4)),
            linear_quadratic: sites.iter().all(|site| site.routines.signature.exact || !site.is_used()),
            players,
            sites,
            constants,
            slots: slots.len(),
            scatter: OnceLock::new(),
            unrolled: Default::default(),
        }
    }

    /// Numbers in one step of a path.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.states + self.actions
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
}

impl Site {
    /// Whether it has a parameter that is one of the game's weights.
    pub fn is_fitted(&self) -> bool {
        self.param_targets.iter().any(|&target| target != NOWHERE)
    }

    /// The term of an agent who decides nothing is not.
    pub fn is_used(&self) -> bool {
        self.slots[0] != NOWHERE
    }
}

#[derive(Default)]
struct Compiler {
    states: usize,
    actions: usize,
    sites: Vec<Site>,
    constants: Vec<f64>,
    slots: BTreeMap<Derivative, u32>,
}

impl Compiler {
    fn add_dynamics(&mut self, agent: usize, first_state: usize, binding: &Binding) {
        let variables = self.variables(binding);
        self.add_site(agent, binding, Region::Now, |entry| match entry {
            Entry::Value(row) => Some(Derivative::NextState(first_state + row)),
            Entry::First(row, by) => Some(Derivative::Jacobian(first_state + row, variables[by]?)),
            Entry::Second(..) => None,
        });
    }

    fn add_term(
        &mut self,
        agent: usize,
        player: Option<usize>,
        terminal: bool,
        binding: &Binding,
    ) -> &mut Site {
        let variables = self.variables(binding);
        let site = self.add_site(agent, binding, Region::Next, |entry| {
            let entry = match entry {
                Entry::Value(_) => RewardEntry::Value,
                Entry::First(_, by) => RewardEntry::Gradient(variables[by]?),
                Entry::Second(a, b) if a == b => RewardEntry::Diagonal(variables[a]?),
                Entry::Second(a, b) => {
                    let (a, b) = (variables[a]?, variables[b]?);
                    RewardEntry::Mirrored(a.min(b), a.max(b))
                }
            };
            Some(Derivative::Reward { player: player?, terminal, entry })
        });
        site.terminal = terminal;
        site
    }

    /// Each variable's index in a step of a path, unless it is bound to a known number.
    fn variables(&self, binding: &Binding) -> Vec<Option<usize>> {
        let index = |number: &Number| match number.source {
            Source::State(index) => Some(index),
            Source::Action(index) => Some(self.states + index),
            _ => None,
        };
        binding.variables.iter().map(index).collect()
    }

    fn add_site(
        &mut self,
        agent: usize,
        binding: &Binding,
        states_in: Region,
        derivative: impl Fn(Entry) -> Option<Derivative>,
    ) -> &mut Site {
        let signature = binding.routines.signature;
        let inputs: Vec<_> = binding
            .variables
            .iter()
            .chain(&binding.context)
            .map(|number| self.place(number.source, states_in))
            .collect();
        let variable_targets = inputs[..binding.variables.len()]
            .iter()
            .map(|place| match place.region {
                Region::Now => place.offset,
                Region::Next => (self.states + self.actions) as u32 + place.offset,
                Region::Constants | Region::Context => NOWHERE,
            })
            .collect();
        let slots = signature
            .entries
            .iter()
            .map(|&entry| derivative(entry).map_or(NOWHERE, |key| self.slot(key)))
            .collect();
        let params: Vec<_> = binding.params.iter().map(|number| number.source).collect();
        let param_targets = params
            .iter()
            .map(|source| if let Source::Param(index) = source { *index as u32 } else { NOWHERE })
            .collect();
        let first = self.sites.last().map_or(0, |site| site.prepared.end);
        let index = self.sites.len();
        self.sites.push(Site {
            routines: binding.routines,
            agent,
            inputs,
            params,
            prepared: first..first + signature.prepared,
            slots,
            param_targets,
            variable_targets,
            scale: 1.0,
            terminal: false,
            staged: false,
        });
        &mut self.sites[index]
    }

    fn slot(&mut self, derivative: Derivative) -> u32 {
        let next = self.slots.len() as u32;
        *self.slots.entry(derivative).or_insert(next)
    }

    fn place(&mut self, source: Source, states_in: Region) -> Place {
        let (region, offset) = match source {
            Source::State(index) => (states_in, index),
            Source::Action(index) => (Region::Now, self.states + index),
            Source::Context(index) => (Region::Context, index),
            Source::Constant(value) => {
                self.constants.push(value);
                (Region::Constants, self.constants.len() - 1)
            }
            Source::Param(_) | Source::OutOfRange(_) => {
                unreachable!("types and the builder keep these from inputs")
            }
        };
        Place { region, offset: offset as u32 }
    }
}
