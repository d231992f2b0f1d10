//! The numbers that kernels read beside a path: weights, literals, contexts, and what follows from those.
//!
//! They stand in two regions. The *constants* are the same at every step, and begin with the weights. The *context*
//! has a row for each step, which begins with the declared contexts. A problem in a lane has its own of both.

use std::collections::HashMap;
use std::ops::Range;

use super::Game;
use crate::data::Settings;
use crate::kernel::{AnyKernel, Identity, Place, Region};

/// Where each input stands, and how those that nobody gives are derived.
#[derive(Debug, Default)]
pub(crate) struct Inputs {
    /// The literals in their places, and zeros elsewhere.
    constants: Vec<f64>,
    /// Numbers in a row of the context.
    pub width: usize,
    preparations: Vec<Preparation>,
    /// Columns of the context that are 1 in a range of steps, and 0 elsewhere.
    masks: Vec<(usize, Range<usize>)>,
    /// By their bits.
    literals: HashMap<u64, Place>,
    known: HashMap<(Identity, Vec<Place>), Place>,
}

/// What a kernel computes from its parameters alone. It stands in the context if any of them does.
#[derive(Debug)]
struct Preparation {
    kernel: AnyKernel,
    params: Vec<Place>,
    results: Place,
}

impl Inputs {
    pub fn new(weights: usize, contexts: usize) -> Self {
        Self { constants: vec![0.0; weights], width: contexts, ..Self::default() }
    }

    /// Adds constants side by side.
    pub fn push(&mut self, values: &[f64]) -> Place {
        self.constants.extend(values);
        Place { region: Region::Constants, offset: (self.constants.len() - values.len()) as u32 }
    }

    pub fn literal(&mut self, value: f64) -> Place {
        let place = self.literals.get(&value.to_bits()).copied().unwrap_or_else(|| self.push(&[value]));
        *self.literals.entry(value.to_bits()).or_insert(place)
    }

    pub fn mask(&mut self, steps: &Range<usize>) -> Place {
        let known = self.masks.iter().find(|(_, known)| known == steps).map(|(column, _)| *column);
        let column = known.unwrap_or_else(|| {
            self.masks.push((self.width, steps.clone()));
            self.widen(1).offset as usize
        });
        Place { region: Region::Context, offset: column as u32 }
    }

    /// Where a kernel's prepared numbers start, given where its parameters are.
    pub fn prepared(&mut self, kernel: &AnyKernel, params: Vec<Place>) -> Place {
        let (key, count) = ((kernel.code.identity(), params.clone()), kernel.signature.prepared);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let varies = params.iter().any(|place| place.region == Region::Context);
        let results = if varies { self.widen(count) } else { self.push(&vec![0.0; count]) };
        self.preparations.push(Preparation { kernel: kernel.clone(), params, results });
        *self.known.entry(key).or_insert(results)
    }

    fn widen(&mut self, count: usize) -> Place {
        self.width += count;
        Place { region: Region::Context, offset: (self.width - count) as u32 }
    }

    /// The constants under some weights.
    pub fn constants(&self, weights: &[f64]) -> Vec<f64> {
        let (mut constants, mut params) = (self.constants.clone(), Vec::new());
        constants[..weights.len()].copy_from_slice(weights);
        self.prepare(Region::Constants, &mut constants, &[], &mut params);
        constants
    }

    /// Writes the prepared numbers that stand in one region, given that region's other numbers and the constants.
    fn prepare(&self, region: Region, own: &mut [f64], constants: &[f64], params: &mut Vec<f64>) {
        for Preparation { kernel, params: places, results } in &self.preparations {
            if results.region == region {
                let read = |place: &Place| if place.region == region { &*own } else { constants }[place.offset as usize];
                params.clear();
                params.extend(places.iter().map(read));
                kernel.code.prepare(params, &mut own[results.offset as usize..][..kernel.signature.prepared]);
            }
        }
    }
}

impl Game {
    /// Numbers in a row of the context, derived ones included.
    #[inline(always)]
    pub(crate) fn context_size(&self) -> usize {
        self.plan.inputs.width
    }

    /// The context's rows.
    pub(crate) fn context(&self, settings: &Settings, steps: usize) -> Vec<f64> {
        let (inputs, declared) = (&self.plan.inputs, self.parts.contexts.len());
        let mut context = vec![0.0; steps * inputs.width];
        if inputs.width == declared {
            settings.fill(&self.parts.contexts, steps, |index, value| context[index] = value);
            return context;
        }
        settings.fill(&self.parts.contexts, steps, |index, value| {
            context[index / declared * inputs.width + index % declared] = value
        });
        let mut params = Vec::new();
        for (step, row) in context.chunks_exact_mut(inputs.width).enumerate() {
            inputs.masks.iter().for_each(|(column, steps)| row[*column] = f64::from(steps.contains(&step)));
            inputs.prepare(Region::Context, row, &self.constants, &mut params);
        }
        context
    }
}
