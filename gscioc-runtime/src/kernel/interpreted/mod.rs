//! A kernel that is made at run time: a program of the algebra, interpreted over packs.
//!
//! Each routine is a [`tape`] of instructions on registers, which the [`machine`] runs. An instruction on a pack
//! does eight points' work, so choosing it costs little.

mod machine;
mod tape;

use std::sync::Arc;

use gscioc_cas::{Expansion, Id, Input, Op};

use self::tape::{Load, Tape};
use super::{
    AnyKernel, Binding, Call, Code, Entry, Identity, Multiple, Place, Point, Region, Routine, Signature,
};
use crate::geometry::Data;
use crate::lanes::{InstructionSet, LANES, Pack};

/// A formula with its derivatives, ready to be bound to a game's numbers. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Interpreted {
    signature: Signature,
    tapes: Arc<Tapes>,
}

#[derive(Debug)]
struct Tapes {
    prepare: Tape,
    values: Tape,
    expand: Tape,
    pull_params: Tape,
    pull_variables: Tape,
    pull_context: Tape,
}

impl Interpreted {
    /// From the expansion of a formula that has so many variables, parameters and context numbers, and no
    /// [`Input::Constant`].
    pub fn new(expansion: &Expansion, [variables, params, contexts]: [usize; 3]) -> Self {
        let (program, prepared) = (&expansion.program, expansion.prepared());
        let is_value = |(entry, _): &&(gscioc_cas::Entry, Id)| matches!(entry, gscioc_cas::Entry::Value(_));
        let values = &expansion.outputs[..expansion.entries.iter().filter(is_value).count()];
        let as_written = program.needed(values, |_| false);
        let load = |id: Id| match (prepared.binary_search(&id), program[id].op) {
            (Ok(index), _) => Some(Load::Steady(index)),
            (_, Op::Input(Input::Variable(index))) => Some(Load::Input(index)),
            (_, Op::Input(Input::Context(index))) => Some(Load::Input(variables + index)),
            (_, Op::Input(Input::Adjoint(index))) => Some(Load::Adjoint(index)),
            _ => None,
        };
        let load_param = |id: Id| match program[id].op {
            Op::Input(Input::Param(index)) => Some(Load::Steady(index)),
            _ => None,
        };
        let all = |steps: &[Id]| steps.iter().copied().map(Some).collect::<Vec<_>>();
        let tape = |results: Vec<Option<Id>>| Tape::new(program, &results, &load, &as_written);
        let pull = |count, input: fn(usize) -> Input| tape(expansion.pulls_by((0..count).map(input)));
        let tapes = Tapes {
            prepare: Tape::new(program, &all(&prepared), &load_param, &Vec::from_iter(program.ids())),
            values: tape(all(values)),
            expand: tape(all(&expansion.outputs)),
            pull_params: pull(params, Input::Param),
            pull_variables: pull(variables, Input::Variable),
            pull_context: pull(contexts, Input::Context),
        };
        let signature = Signature {
            name: "",
            positive: &[],
            prepared: prepared.len(),
            entries: entries(expansion).collect(),
            values: values.len(),
            outputs: expansion.outputs.len(),
            exact: expansion.exact,
            kinked: expansion.kinked,
            pulls_context: expansion.context_pulls.is_some(),
        };
        Self { signature, tapes: Arc::new(tapes) }
    }

    /// A use of it that has no arguments yet, under a name for messages.
    pub fn bind(&self, name: &'static str) -> Binding {
        let signature = Signature { name, ..self.signature.clone() };
        Binding::of(AnyKernel { signature, code: self.tapes.clone() })
    }

    /// The expansion's entries at a point. `inputs` has the variables and then the context.
    pub fn expand_at(&self, inputs: &[f64], params: &[f64], data: Vec<Data>) -> Vec<f64> {
        let mut prepared = vec![0.0; self.signature.prepared];
        self.tapes.prepare(params, &mut prepared);
        let packs: Vec<Pack> = inputs.iter().chain(&prepared).map(|&number| [number; LANES]).collect();
        let place = |offset: usize| Place { region: Region::Constants, offset: offset as u32 };
        let call =
            Call { inputs: (0..inputs.len()).map(place).collect(), prepared: place(inputs.len()), data };
        let mut outputs = vec![[0.0; LANES]; self.signature.outputs];
        self.tapes.run(
            Routine::Expand,
            InstructionSet::best(),
            &call,
            &[&packs; 4].map(|packs| &packs[..]),
            &[],
            &mut outputs,
        );
        let value =
            |Multiple { factor, output }| factor * output.map_or(1.0, |output: usize| outputs[output][0]);
        self.signature.entries.iter().map(|&(_, multiple)| value(multiple)).collect()
    }
}

fn entries(expansion: &Expansion) -> impl Iterator<Item = (Entry, Multiple)> {
    expansion.entries.iter().zip(&expansion.multiples).map(|(&(entry, _), multiple)| {
        let entry = match entry {
            gscioc_cas::Entry::Value(row) => Entry::Value(row),
            gscioc_cas::Entry::First(row, variable) => Entry::First(row, variable),
            gscioc_cas::Entry::Second(first, second) => Entry::Second(first, second),
        };
        (entry, Multiple { factor: multiple.factor, output: multiple.output })
    })
}

impl Code for Tapes {
    fn identity(&self) -> Identity {
        Identity::Address(std::ptr::from_ref(self).addr())
    }

    fn prepare(&self, params: &[f64], prepared: &mut [f64]) {
        let call =
            Call { inputs: vec![], prepared: Place { region: Region::Constants, offset: 0 }, data: vec![] };
        machine::run_on_numbers(&self.prepare, &call, &[params; 4], prepared);
    }

    fn scalar_values(&self, call: &Call, point: &Point<'_, f64>, values: &mut [f64]) {
        machine::run_on_numbers(&self.values, call, point, values);
    }

    fn run(
        &self,
        routine: Routine,
        set: InstructionSet,
        call: &Call,
        point: &Point<'_, Pack>,
        adjoints: &[Pack],
        results: &mut [Pack],
    ) {
        let tape = match routine {
            Routine::Values => &self.values,
            Routine::Expand => &self.expand,
            Routine::PullParams => &self.pull_params,
            Routine::PullVariables => &self.pull_variables,
            Routine::PullContext => &self.pull_context,
        };
        machine::run_on_packs(set, tape, call, point, adjoints, results);
    }
}
