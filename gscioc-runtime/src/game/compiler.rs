//! Gives each use of a kernel its inputs and outputs, and each derivative its slot.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::pattern::{Derivative, RewardEntry};
use super::plan::{AT_END, Part, UNIT};
use super::site::{Barrier, Destination, Factors, Projected, Pull, Site};
use super::{Curvature, Definition, Inputs, Motion};
use crate::geometry::Data;
use crate::handles::{Number, Source};
use crate::kernel::{Binding, Call, Entry, Identity, Multiple, Place, Region, Routine, Term};

/// What makes two uses of a kernel give the same outputs.
#[derive(PartialEq, Eq, Hash)]
struct Arguments {
    kernel: Identity,
    /// Of its inputs, parameters and factors, and of its barrier's shape.
    places: Vec<Place>,
    data: Vec<Data>,
    terminal: bool,
    /// A term that is paid with a negative scale has another concave part.
    projected_negated: bool,
}

pub(super) struct Compiler {
    states: usize,
    actions: usize,
    curvature: Curvature,
    pub sites: Vec<Site>,
    pub writers: Vec<usize>,
    pub inputs: Inputs,
    pub outputs: usize,
    /// Each with its slot.
    pub derivatives: BTreeMap<Derivative, usize>,
    /// Each with its slot.
    parts: Vec<(usize, Part)>,
    known_outputs: HashMap<Arguments, Range<usize>>,
}

impl Compiler {
    pub fn new(definition: &Definition, curvature: Curvature) -> Self {
        let states = definition.state_names.len();
        Self {
            states,
            actions: definition.action_names.len(),
            curvature,
            sites: Vec::new(),
            writers: Vec::new(),
            inputs: Inputs::new(definition.params.len(), definition.contexts.len()),
            outputs: AT_END + 1,
            derivatives: (0..states).map(|row| (Derivative::NextState(row), row)).collect(),
            parts: Vec::new(),
            known_outputs: HashMap::new(),
        }
    }

    pub fn add_dynamics(&mut self, motion: &Motion) {
        let (binding, rows) = (&motion.binding, motion.moved().collect::<Vec<_>>());
        let ((site, places), variables) =
            (self.site(motion.agent, binding, &[], Region::Now), self.variables(binding));
        let signature = &binding.kernel.signature;
        self.add_used(site, places, &signature.entries, signature.outputs, |entry| match entry {
            Entry::Value(row) => Some(Derivative::NextState(rows[row])),
            Entry::First(row, by) => Some(Derivative::Jacobian(rows[row], variables[by]?)),
            Entry::Second(..) => None,
        });
    }

    /// An agent that decides nothing is no `player`. With the place of a barrier's `shape`, the term is a slack.
    pub fn add_term(&mut self, agent: usize, player: Option<usize>, term: &Term, shape: Option<Place>) {
        let (&Term { ref binding, scale, ref factors, ref steps }, terminal) = (term, term.steps.terminal);
        let (site, mut places) = self.site(Some(agent), binding, factors, Region::Next);
        let mut site = Site { scale, terminal, ..site };
        let variables = self.variables(binding);
        let is_free = |variable: usize| variables[variable].is_some();
        let mut outputs = binding.kernel.signature.outputs;

        site.barrier = shape.map(|shape| Barrier::new(shape, site.entries.to_mut(), &mut outputs, is_free));
        let mut factors = self.places(factors, Region::Next);
        factors.extend(steps.range.as_ref().map(|range| self.inputs.mask(range)));
        places.extend(factors.iter().chain(&shape));
        site.factors =
            (!factors.is_empty()).then(|| Factors::new(factors, site.entries.to_mut(), &mut outputs));
        let Some(player) = player else { return self.sites.push(site) };

        let mut entries = site.entries.clone();
        let is_concave = site.is_exact() || site.barrier.as_ref().is_some_and(Barrier::is_concave);
        if self.curvature == Curvature::Concave && !is_concave {
            let projected = Projected::new(&entries, outputs, is_free, scale.signum());
            outputs = projected.blocks.last().map_or(outputs, |block| block.projected.end);
            (site.blocks, entries) = (projected.blocks, Cow::Owned(projected.entries));
        }
        self.add_used(site, places, &entries, outputs, |entry| {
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

    /// Each variable's index as a [`Derivative`] counts it, unless it is bound to an input.
    fn variables(&self, binding: &Binding) -> Vec<Option<usize>> {
        let index = |number: &Number| match number.source {
            Source::State(index) => Some(index),
            Source::Action(index) => Some(self.states + index),
            Source::StateBefore(index) => Some(self.states + self.actions + index),
            _ => None,
        };
        binding.variables.iter().map(index).collect()
    }

    /// A kernel alone, with no outputs yet, and the places of all its arguments.
    fn site(
        &mut self,
        agent: Option<usize>,
        binding: &Binding,
        factors: &[Number],
        states_in: Region,
    ) -> (Site, Vec<Place>) {
        let kernel = &binding.kernel;
        let inputs =
            [self.places(&binding.variables, states_in), self.places(&binding.context, states_in)].concat();
        let params = self.places(&binding.params, states_in);
        let targets = |numbers: &[Number], destination| -> Vec<_> {
            numbers.iter().map(|number| self.target(number.source, states_in, destination)).collect()
        };
        let arguments = [
            (Some(Routine::PullParams), &binding.params[..]),
            (Some(Routine::PullVariables), &binding.variables),
            (Some(Routine::PullContext), &binding.context),
            (None, factors),
        ];
        let pulls = [Destination::Path, Destination::Weights, Destination::Context].map(|destination| {
            let pulls = arguments
                .iter()
                .map(|&(routine, numbers)| Pull { routine, targets: targets(numbers, destination) });
            pulls.filter(|pull| pull.targets.iter().any(Option::is_some)).collect()
        });
        let (variable_targets, places) =
            (targets(&binding.variables, Destination::Path), [&inputs[..], &params].concat());
        let site = Site {
            kernel: kernel.clone(),
            agent,
            call: Call { inputs, prepared: self.inputs.prepared(kernel, params), data: binding.data.clone() },
            outputs: 0..0,
            entries: kernel.signature.entries.clone(),
            variable_targets,
            pulls,
            scale: 1.0,
            terminal: false,
            barrier: None,
            factors: None,
            blocks: Vec::new(),
        };
        (site, places)
    }

    /// Adds a site with `count` outputs, and its part of each derivative that one of its entries stands for.
    fn add_used(
        &mut self,
        site: Site,
        places: Vec<Place>,
        entries: &[(Entry, Multiple)],
        count: usize,
        derivative: impl Fn(Entry) -> Option<Derivative>,
    ) {
        let arguments = Arguments {
            kernel: site.kernel.code.identity(),
            places,
            data: site.call.data.clone(),
            terminal: site.terminal,
            projected_negated: !site.blocks.is_empty() && site.scale.is_sign_negative(),
        };
        let outputs = self.known_outputs.entry(arguments).or_insert_with(|| {
            self.writers.push(self.sites.len());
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

    fn places(&mut self, numbers: &[Number], states_in: Region) -> Vec<Place> {
        let place = |number: &Number| {
            let (region, offset) = match number.source {
                Source::State(index) => (states_in, index),
                Source::StateBefore(index) => (Region::Now, index),
                Source::Action(index) => (Region::Now, self.states + index),
                Source::Context(index) => (Region::Context, index),
                Source::Param(index) => (Region::Constants, index),
                Source::Constant(value) => return self.inputs.literal(value),
                Source::OutOfRange(_) => unreachable!("the builder refuses it"),
            };
            Place { region, offset: offset as u32 }
        };
        numbers.iter().map(place).collect()
    }

    /// A number's index in a destination. A path's count from the start of the step.
    fn target(&self, source: Source, states_in: Region, destination: Destination) -> Option<usize> {
        match (source, destination) {
            (Source::State(index), Destination::Path) if states_in == Region::Next => {
                Some(self.states + self.actions + index)
            }
            (Source::Action(index), Destination::Path) => Some(self.states + index),
            (Source::State(index) | Source::StateBefore(index), Destination::Path)
            | (Source::Param(index), Destination::Weights)
            | (Source::Context(index), Destination::Context) => Some(index),
            _ => None,
        }
    }
}
