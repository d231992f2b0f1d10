//! Gives each use of a kernel its inputs and outputs, and each derivative its slot.

use std::any::TypeId;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::Curvature;
use super::concave::Projected;
use super::pattern::{Derivative, RewardEntry};
use super::plan::{AT_END, Part, Site, UNIT};
use crate::handles::{Number, Source};
use crate::kernel::{Binding, Entry, Multiple, Place, Region, Term};

/// What makes two uses of a kernel give the same outputs.
#[derive(PartialEq, Eq, Hash)]
struct Arguments {
    kernel: TypeId,
    inputs: Vec<Place>,
    /// A weight's index, or a constant's bits.
    params: Vec<Result<usize, u64>>,
    terminal: bool,
    /// A term that is paid with a negative scale has another concave part.
    projected_negated: bool,
}

#[derive(Default)]
pub(super) struct Compiler {
    states: usize,
    actions: usize,
    pub sites: Vec<Site>,
    pub writers: Vec<usize>,
    pub constants: Vec<f64>,
    pub outputs: usize,
    /// Each with its slot.
    pub derivatives: BTreeMap<Derivative, usize>,
    /// Each with its slot.
    parts: Vec<(usize, Part)>,
    /// By its bits, a constant's index.
    known_constants: HashMap<u64, usize>,
    known_outputs: HashMap<Arguments, Range<usize>>,
}

impl Compiler {
    pub fn new(states: usize, actions: usize) -> Self {
        let derivatives = (0..states).map(|row| (Derivative::NextState(row), row)).collect();
        Self { states, actions, outputs: AT_END + 1, derivatives, ..Self::default() }
    }

    pub fn add_dynamics(&mut self, agent: usize, first_state: usize, binding: &Binding) {
        let (site, variables) = (self.site(agent, binding, Region::Now), self.variables(binding));
        self.add_used(site, binding.routines.signature.entries, |entry| match entry {
            Entry::Value(row) => Some(Derivative::NextState(first_state + row)),
            Entry::First(row, by) => Some(Derivative::Jacobian(first_state + row, variables[by]?)),
            Entry::Second(..) => None,
        });
    }

    /// An agent that decides nothing is no `player`.
    pub fn add_term(&mut self, agent: usize, player: Option<usize>, term: &Term, curvature: Curvature) {
        let &Term { ref binding, scale, terminal } = term;
        let mut site = Site { scale, terminal, ..self.site(agent, binding, Region::Next) };
        let Some(player) = player else { return self.sites.push(site) };
        let variables = self.variables(binding);
        let signature = binding.routines.signature;
        let projected;
        let entries = if curvature == Curvature::Concave && !signature.exact {
            let is_free = |variable: usize| variables[variable].is_some();
            projected = Projected::new(signature.entries, signature.outputs, is_free, scale.signum());
            site.blocks = projected.blocks;
            &projected.entries
        } else {
            signature.entries
        };
        self.add_used(site, entries, |entry| {
            let entry = match entry {
                Entry::Value(_) => return None,
                Entry::First(_, by) => RewardEntry::Gradient(variables[by]?),
                Entry::Second(a, b) if a == b => RewardEntry::Diagonal(variables[a]?),
                Entry::Second(a, b) => {
                    let (a, b) = (variables[a]?, variables[b]?);
                    RewardEntry::Mirrored(a.min(b), a.max(b))
                }
            };
            Some(Derivative::Reward { player, terminal, entry })
        });
    }

    /// All parts, slot after slot, with each slot's range of them.
    pub fn parts_by_slot(&mut self) -> (Vec<Range<usize>>, Vec<Part>) {
        self.parts.sort_by_key(|&(slot, ..)| slot);
        let mut end = 0;
        let slots = self.parts.chunk_by(|a, b| a.0 == b.0).map(|parts| {
            end += parts.len();
            end - parts.len()..end
        });
        (slots.collect(), self.parts.iter().map(|&(_, part)| part).collect())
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

    /// The next site, with no outputs yet.
    fn site(&mut self, agent: usize, binding: &Binding, states_in: Region) -> Site {
        let numbers = binding.variables.iter().chain(&binding.context);
        let inputs: Vec<_> = numbers.map(|number| self.place(number.source, states_in)).collect();
        let variable_target = |place: &Place| match place.region {
            Region::Now => Some(place.offset as usize),
            Region::Next => Some(self.states + self.actions + place.offset as usize),
            Region::Constants | Region::Context => None,
        };
        let param_target =
            |number: &Number| if let Source::Param(index) = number.source { Some(index) } else { None };
        let first = self.sites.last().map_or(0, |site| site.prepared.end);
        Site {
            routines: binding.routines,
            agent,
            params: binding.params.iter().map(|number| number.source).collect(),
            prepared: first..first + binding.routines.signature.prepared,
            outputs: 0..0,
            param_targets: binding.params.iter().map(param_target).collect(),
            variable_targets: inputs[..binding.variables.len()].iter().map(variable_target).collect(),
            inputs,
            scale: 1.0,
            terminal: false,
            blocks: Vec::new(),
        }
    }

    /// Adds a site with its outputs, and its part of each derivative that one of its entries stands for.
    fn add_used(
        &mut self,
        site: Site,
        entries: &[(Entry, Multiple)],
        derivative: impl Fn(Entry) -> Option<Derivative>,
    ) {
        let (index, signature) = (self.sites.len(), site.routines.signature);
        let params = site.params.iter().map(|source| match *source {
            Source::Param(index) => Ok(index),
            Source::Constant(value) => Err(value.to_bits()),
            _ => unreachable!("types and the builder allow nothing else as a parameter"),
        });
        let arguments = Arguments {
            kernel: (site.routines.identity)(),
            inputs: site.inputs.clone(),
            params: params.collect(),
            terminal: site.terminal,
            projected_negated: !site.blocks.is_empty() && site.scale.is_sign_negative(),
        };
        let count = site.blocks.last().map_or(signature.outputs, |block| block.projected.end);
        let outputs = self.known_outputs.entry(arguments).or_insert_with(|| {
            self.writers.push(index);
            self.outputs += count;
            self.outputs - count..self.outputs
        });
        let unit = if site.terminal { AT_END } else { UNIT };
        for &(entry, multiple) in entries {
            let Some(derivative) = derivative(entry).filter(|_| site.scale != 0.0) else { continue };
            let next = self.derivatives.len();
            let output = multiple.output.map_or(unit, |output| outputs.start + output);
            let part = Part { output, factor: site.scale * multiple.factor };
            self.parts.push((*self.derivatives.entry(derivative).or_insert(next), part));
        }
        self.sites.push(Site { outputs: outputs.clone(), ..site });
    }

    fn place(&mut self, source: Source, states_in: Region) -> Place {
        let (region, offset) = match source {
            Source::State(index) => (states_in, index),
            Source::Action(index) => (Region::Now, self.states + index),
            Source::Context(index) => (Region::Context, index),
            Source::Constant(value) => {
                let index = self.known_constants.entry(value.to_bits()).or_insert_with(|| {
                    self.constants.push(value);
                    self.constants.len() - 1
                });
                (Region::Constants, *index)
            }
            Source::Param(_) | Source::OutOfRange(_) => {
                unreachable!("types and the builder keep these from inputs")
            }
        };
        Place { region, offset: offset as u32 }
    }
}
