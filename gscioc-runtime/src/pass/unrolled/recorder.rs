//! Arithmetic on symbols, recorded with zeros and ones folded away.

use std::ops::Range;

use super::program::{CONSTANTS, Kind};

/// A recorded number, or its place in a frame. The constants and the inputs come first in both.
pub type Id = u32;

pub const ZERO: Id = 0;
pub const ONE: Id = 1;
pub const MINUS_ONE: Id = 2;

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
}
