//! Arithmetic on symbols, recorded with zeros and ones folded away.

use std::collections::HashMap;
use std::ops::Range;

/// A recorded number. Those that it is computed from come before it.
pub type Id = u32;

pub const ZERO: Id = 0;
pub const ONE: Id = 1;

#[derive(Clone, Debug)]
pub enum Node {
    Constant(f64),
    Input,
    /// Its operands are an addend, and then the two factors of each product.
    Sum(Range<usize>),
    /// The first entry of minus the inverse of a square matrix, whose entries are its operands. Both go row by row.
    NegatedInverse(Range<usize>),
    /// A later entry of one.
    Entry {
        first: Id,
    },
}

#[derive(Debug, Default)]
pub struct Recorder {
    pub nodes: Vec<Node>,
    operands: Vec<Id>,
    /// By their bits.
    constants: HashMap<u64, Id>,
}

impl Recorder {
    pub fn new() -> Self {
        let mut recorder = Self::default();
        assert_eq!([0.0, 1.0].map(|value| recorder.constant(value)), [ZERO, ONE]);
        recorder
    }

    pub fn constant(&mut self, value: f64) -> Id {
        // Adding zero makes a negative zero positive.
        *self.constants.entry((value + 0.0).to_bits()).or_insert_with(|| {
            self.nodes.push(Node::Constant(value));
            self.nodes.len() as Id - 1
        })
    }

    pub fn inputs(&mut self, count: usize) -> Vec<Id> {
        (0..count).map(|_| self.push(Node::Input)).collect()
    }

    /// A sum of products.
    pub fn sum(&mut self, products: impl IntoIterator<Item = [Id; 2]>) -> Id {
        let start = self.operands.len();
        self.operands.push(ZERO);
        for product in products {
            match product {
                [ZERO, _] | [_, ZERO] => {}
                [ONE, term] | [term, ONE] if self.operands[start] == ZERO => self.operands[start] = term,
                _ => self.operands.extend(product),
            }
        }
        if let [addend] = self.operands[start..] {
            self.operands.pop();
            return addend;
        }
        self.push(Node::Sum(start..self.operands.len()))
    }

    /// Minus the inverse of a square matrix. Both go row by row.
    pub fn negated_inverse(&mut self, matrix: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let start = self.operands.len();
        self.operands.extend(matrix);
        let first = self.push(Node::NegatedInverse(start..self.operands.len()));
        self.nodes.extend((start + 1..self.operands.len()).map(|_| Node::Entry { first }));
        self.results(first).collect()
    }

    fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() as Id - 1
    }

    /// What a sum or an inverse reads.
    pub fn operands(&self, id: Id) -> &[Id] {
        match &self.nodes[id as usize] {
            Node::Sum(operands) | Node::NegatedInverse(operands) => &self.operands[operands.clone()],
            _ => &[],
        }
    }

    /// What a sum or an inverse writes.
    pub fn results(&self, id: Id) -> Range<Id> {
        match &self.nodes[id as usize] {
            Node::NegatedInverse(matrix) => id..id + matrix.len() as Id,
            _ => id..id + 1,
        }
    }

    /// By id, whether it goes into one of the `outputs`. The numbers before `first` count as given.
    pub fn needed(&self, outputs: impl IntoIterator<Item = Id>, first: Id) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        outputs.into_iter().for_each(|id| needed[id as usize] = true);
        for id in (first..self.nodes.len() as Id).rev() {
            match self.nodes[id as usize] {
                _ if !needed[id as usize] => {}
                Node::Entry { first } => needed[first as usize] = true,
                _ => self.operands(id).iter().for_each(|&operand| needed[operand as usize] = true),
            }
        }
        needed
    }
}
