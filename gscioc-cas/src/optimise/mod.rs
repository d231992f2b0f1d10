//! Makes a program cheaper, by growing an e-graph around it and extracting all its outputs as one DAG.
//!
//! Saturating with associativity explodes, and a tree extractor is blind to sharing. So rules are applied only
//! where the current extraction passes, and each result is judged by what it adds to the whole program. One that
//! costs the same is taken too, and that drift is what brings several outputs to a common factor. Every few
//! sweeps the e-graph is restarted from the extraction. Budgets count steps and the random numbers
//! are fixed, so every machine finds the same program; and whenever the search stops, that program is correct.

mod cost;
mod extraction;

use egg::Id;

pub(crate) use self::cost::Costs;
use self::cost::latency;
use self::extraction::Extraction;
use crate::rules::{reciprocal_rules, regrouping_rules};
use crate::{Graph, Program};

/// A program and what is wanted of it.
#[derive(Clone)]
pub(crate) struct Job {
    pub program: Program,
    /// The values, which are left as written, then the outputs.
    pub roots: Vec<Id>,
    pub values: usize,
}

impl Job {
    /// The program for some classes of a graph.
    pub fn of(graph: &Graph, values: &[Id], outputs: &[Id]) -> Self {
        let mut roots = [values, outputs].concat();
        Self { program: Program::of(graph, &mut roots).lowered(&mut roots), roots, values: values.len() }
    }

    fn lowered(mut self) -> Self {
        Self { program: self.program.lowered(&mut self.roots), ..self }
    }

    pub fn cost(&self, costs: Costs) -> i32 {
        let steps = self.program.needed(self.outputs(), |_| false);
        steps.into_iter().map(|id| costs.of(self.program[id].op, self.program.facts(id))).sum()
    }

    /// The time that its longest chain of steps takes.
    fn delay(&self) -> i64 {
        let mut ready = Vec::with_capacity(self.program.ids().len());
        for id in self.program.ids() {
            let step = &self.program[id];
            let start = step.operands().iter().map(|&operand| ready[usize::from(operand)]).max();
            ready.push(start.unwrap_or(0) + latency(step.op));
        }
        self.outputs().iter().map(|&id| ready[usize::from(id)]).max().unwrap_or(0)
    }

    pub fn outputs(&self) -> &[Id] {
        &self.roots[self.values..]
    }
}

/// How long to search.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The search ends after this many restarts in a row without a gain.
    pub patience: usize,
    /// The most steps to visit in all sweeps together.
    pub visits: usize,
}

const SWEEPS_PER_RESTART: usize = 4;

pub(crate) fn optimise(job: Job, costs: Costs, effort: Effort) -> Job {
    let restarts = effort.visits / (SWEEPS_PER_RESTART * job.program.ids().len());
    let (mut random, mut idle) = (Random::new(), 0);
    // A shared reciprocal pays only once several quotients use it, so all of them start that way.
    let mut extraction = Extraction::new(&job, costs);
    extraction.sweep(reciprocal_rules, i32::MAX, &mut random);
    let mut current = extraction.finish();
    for _ in 0..restarts {
        let mut extraction = Extraction::new(&current, costs);
        let before = extraction.cost();
        for _ in 0..SWEEPS_PER_RESTART {
            extraction.sweep(regrouping_rules, 0, &mut random);
        }
        current = extraction.finish();
        idle = if extraction.cost() < before { 0 } else { idle + 1 };
        if idle == effort.patience {
            break;
        }
    }
    let current = current.lowered();
    if current.cost(costs) < job.cost(costs) { current } else { job }
}

/// Looks among the programs that cost no more for the least delay, as a processor runs separate chains at once.
pub(crate) fn shorten(job: Job, costs: Costs, visits: usize) -> Job {
    let score = |job: &Job| (job.cost(costs), job.delay());
    let (mut random, mut best, mut current) = (Random::new(), job.clone(), job);
    for _ in 0..visits / best.program.ids().len() {
        let mut extraction = Extraction::new(&current, costs);
        extraction.sweep(regrouping_rules, 0, &mut random);
        current = extraction.finish().lowered();
        if score(&current) < score(&best) {
            best = current.clone();
        }
    }
    best
}

/// Marsaglia's xorshift. A generator of our own cannot change with a dependency's version.
pub(crate) struct Random(u64);

impl Random {
    fn new() -> Self {
        Self(0x9E37_79B9_7F4A_7C15)
    }

    fn bits(&mut self) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 32) as u32
    }

    fn below(&mut self, end: usize) -> usize {
        self.bits() as usize % end
    }
}
