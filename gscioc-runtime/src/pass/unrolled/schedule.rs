//! Putting recorded arithmetic in an order that runs well.

use std::ops::Range;

use super::program::{BUNDLE, Kind, Program, Run};
use super::recorder::{Id, Recorder};

/// Operations are reordered only within this many products as recorded, whose operands then stay in the cache.
const WINDOW: usize = 512;

/// Nodes that are computed together.
type Group = Range<usize>;

impl Recorder {
    /// Drops what no output needs and sorts the rest into runs of one kind, within which nothing waits for anything.
    /// Returns each id's place too. With `foreign` places, the right factors are ids of another frame.
    pub fn schedule(&self, outputs: impl Iterator<Item = Id>, foreign: Option<&[Id]>) -> (Program, Vec<Id>) {
        let mut builder = Builder {
            recorder: self,
            foreign,
            places: (0..(self.first + self.nodes.len()) as Id).collect(),
            program: Program { first: self.first, len: self.first, runs: Vec::new(), operands: Vec::new() },
        };
        let mut groups = builder.needed(outputs);
        let turns = builder.turns(&groups);
        let key = |group: &Group| (turns[self.first + group.start], self.nodes[group.start].kind);
        groups.sort_by_key(key);
        groups.chunk_by(|a, b| key(a) == key(b)).for_each(|groups| builder.add(key(&groups[0]).1, groups));
        (builder.program, builder.places)
    }
}

struct Builder<'a> {
    recorder: &'a Recorder,
    foreign: Option<&'a [Id]>,
    places: Vec<Id>,
    program: Program,
}

impl Builder<'_> {
    fn ids(&self, group: &Group) -> Range<usize> {
        self.recorder.first + group.start..self.recorder.first + group.end
    }

    /// The ids in this frame that a group reads.
    fn reads(&self, group: &Group) -> impl Iterator<Item = usize> {
        let own = if self.foreign.is_some() { 1 } else { 2 };
        self.recorder.operands_of(group).iter().flat_map(move |pair| &pair[..own]).map(|&id| id as usize)
    }

    fn needed(&self, outputs: impl Iterator<Item = Id>) -> Vec<Group> {
        let (mut groups, mut needed) = (self.recorder.groups(), vec![false; self.places.len()]);
        outputs.for_each(|id| needed[id as usize] = true);
        for group in groups.iter().rev() {
            if needed[self.ids(group)].contains(&true) {
                self.reads(group).for_each(|id| needed[id] = true);
            }
        }
        groups.retain(|group| needed[self.ids(group)].contains(&true));
        groups
    }

    /// For each id its window, and how many operations of that window come before it in a chain.
    fn turns(&self, groups: &[Group]) -> Vec<(usize, usize)> {
        let mut turns = vec![(0, 0); self.places.len()];
        for group in groups {
            let window = self.recorder.nodes[group.start].operands.start / WINDOW;
            let (window, depth) = self.reads(group).map(|id| turns[id]).fold((window, 0), Ord::max);
            turns[self.ids(group)].fill((window, depth + 1));
        }
        turns
    }

    /// Adds groups of one kind that do not wait for each other: first those that form bundles, then the others.
    fn add(&mut self, kind: Kind, mut groups: &[Group]) {
        let (mut bundled, mut products, mut alone) = (Vec::new(), Vec::new(), Vec::new());
        while let [first, rest @ ..] = groups {
            match groups.first_chunk().and_then(|sums| self.bundle(kind, sums)) {
                Some(bundle) => {
                    products.extend(bundle);
                    bundled.extend(&groups[..BUNDLE]);
                    groups = &groups[BUNDLE..];
                }
                None => {
                    alone.push(first);
                    groups = rest;
                }
            }
        }
        self.push_run(kind, true, &bundled, products);
        let products = alone.iter().flat_map(|group| self.recorder.operands_of(group)).copied().collect();
        self.push_run(kind, false, &alone, products);
    }

    /// The products of some sums, term by term, if in each term they have a factor in common, which goes left.
    fn bundle(&self, kind: Kind, sums: &[Group; BUNDLE]) -> Option<Vec<[Id; 2]>> {
        let Kind::Sum(len @ 3..) = kind else { return None };
        let term = |index: usize| {
            let products = sums.each_ref().map(|sum| self.recorder.operands_of(sum)[index]);
            let share = |side: usize| products.iter().all(|product| product[side] == products[0][side]);
            let swapped =
                (share(1) && self.foreign.is_none()).then(|| products.map(|[left, right]| [right, left]));
            share(0).then_some(products).or(swapped)
        };
        Some((0..len).map(term).collect::<Option<Vec<_>>>()?.into_flattened())
    }

    fn push_run(&mut self, kind: Kind, bundled: bool, groups: &[&Group], products: Vec<[Id; 2]>) {
        let (first, start) = (self.program.len, self.program.operands.len());
        let place = |[left, right]: [Id; 2]| {
            [self.places[left as usize], self.foreign.unwrap_or(&self.places)[right as usize]]
        };
        self.program.operands.extend(products.into_iter().map(place));
        for group in groups {
            for id in self.ids(group) {
                self.places[id] = self.program.len as Id;
                self.program.len += 1;
            }
        }
        if !groups.is_empty() {
            let operands = start..self.program.operands.len();
            self.program.runs.push(Run { kind, bundled, results: self.program.len - first, operands });
        }
    }
}
