//! Arithmetic on symbols, recorded with zeros and ones folded away, and then put in an order that runs well.

use std::ops::Range;

use super::program::{CONSTANTS, Kind, Program, Run};

/// A recorded number, or its place in a frame. The constants and the inputs come first in both.
pub type Id = u32;

pub const ZERO: Id = 0;
pub const ONE: Id = 1;
pub const MINUS_ONE: Id = 2;

/// Operations are reordered only within this many products as recorded, whose operands then stay in the cache.
const WINDOW: usize = 512;

/// A computed number. Each entry of an inverse is one, with the matrix's entry as its single operand.
#[derive(Debug)]
pub struct Node {
    pub kind: Kind,
    pub operands: Range<usize>,
}

#[derive(Debug)]
pub struct Recorder {
    /// The id of the first node.
    pub first: usize,
    pub nodes: Vec<Node>,
    pub operands: Vec<[Id; 2]>,
}

impl Recorder {
    /// With the ids of its inputs.
    pub fn new(inputs: usize) -> (Self, Range<Id>) {
        let first = CONSTANTS.len() + inputs;
        (Self { first, nodes: Vec::new(), operands: Vec::new() }, CONSTANTS.len() as Id..first as Id)
    }

    /// A sum of products.
    pub fn sum(&mut self, products: impl IntoIterator<Item = [Id; 2]>) -> Id {
        let start = self.operands.len();
        let products = products.into_iter().filter(|product| !product.contains(&ZERO));
        self.operands
            .extend(products.map(|[left, right]| if left == ONE { [right, left] } else { [left, right] }));
        match self.operands[start..] {
            [] => ZERO,
            [[only, ONE]] => {
                self.operands.pop();
                only
            }
            ref products => self.push(Kind::Sum(products.len()), start),
        }
    }

    /// Minus the inverse of a square matrix. Both go row by row.
    pub fn negated_inverse(&mut self, size: usize, matrix: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let entry = |entry| {
            self.operands.push([entry, ZERO]);
            self.push(Kind::NegatedInverse(size), self.operands.len() - 1)
        };
        matrix.into_iter().map(entry).collect()
    }

    fn push(&mut self, kind: Kind, start: usize) -> Id {
        self.nodes.push(Node { kind, operands: start..self.operands.len() });
        (self.first + self.nodes.len() - 1) as Id
    }

    /// The nodes in groups that are computed together: each sum alone, and each inverse whole.
    pub fn groups(&self) -> Vec<Range<usize>> {
        let (mut groups, mut start) = (Vec::new(), 0);
        while let Some(node) = self.nodes.get(start) {
            groups.push(start..start + node.kind.results());
            start += node.kind.results();
        }
        groups
    }

    pub fn operands_of(&self, group: &Range<usize>) -> &[[Id; 2]] {
        &self.operands[self.nodes[group.start].operands.start..self.nodes[group.end - 1].operands.end]
    }

    /// Drops what no output needs and sorts the rest into runs of one kind, within which nothing waits for anything.
    /// Returns each id's place too. With `foreign` places, the right factors are ids of another frame.
    pub fn schedule(&self, outputs: impl Iterator<Item = Id>, foreign: Option<&[Id]>) -> (Program, Vec<Id>) {
        let own = if foreign.is_some() { 1 } else { 2 };
        let needs = |group: &Range<usize>| {
            self.operands_of(group).iter().flat_map(move |pair| &pair[..own]).map(|&id| id as usize)
        };
        let ids = |group: &Range<usize>| self.first + group.start..self.first + group.end;
        let (mut groups, count) = (self.groups(), self.first + self.nodes.len());

        let mut needed = vec![false; count];
        outputs.for_each(|id| needed[id as usize] = true);
        for group in groups.iter().rev() {
            if needed[ids(group)].contains(&true) {
                needs(group).for_each(|id| needed[id] = true);
            }
        }
        groups.retain(|group| needed[ids(group)].contains(&true));

        let window = |group: &Range<usize>| self.nodes[group.start].operands.start / WINDOW;
        let mut depths = vec![(0, 0_u32); count];
        for group in &groups {
            let deepest = needs(group).map(|id| depths[id]).fold((window(group), 0), Ord::max);
            depths[ids(group)].fill((deepest.0, deepest.1 + 1));
        }
        let key = |group: &Range<usize>| (depths[ids(group).start], self.nodes[group.start].kind);
        groups.sort_by_key(key);

        let mut places: Vec<_> = (0..count as Id).collect();
        groups.iter().flat_map(ids).zip(self.first as Id..).for_each(|(id, place)| places[id] = place);
        let mut program =
            Program { first: self.first, len: self.first, runs: Vec::new(), operands: Vec::new() };
        for run in groups.chunk_by(|a, b| key(a) == key(b)) {
            let start = program.operands.len();
            let place = |&[left, right]: &[Id; 2]| {
                [places[left as usize], foreign.unwrap_or(&places)[right as usize]]
            };
            program.operands.extend(run.iter().flat_map(|group| self.operands_of(group)).map(place));
            let (kind, results) = (key(&run[0]).1, run.len() * run[0].len());
            program.runs.push(Run { kind, results, operands: start..program.operands.len() });
            program.len += results;
        }
        (program, places)
    }
}
