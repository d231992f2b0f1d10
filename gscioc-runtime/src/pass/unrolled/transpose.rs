//! The reverse of recorded arithmetic: each number's adjoint is a sum over its uses.

use super::recorder::{Id, Node, ONE, Recorder, ZERO};

impl Recorder {
    /// Records the adjoints of the numbers before `end`, and returns them. `seeds` pairs outputs with their adjoints.
    pub fn transpose(&mut self, end: Id, seeds: impl IntoIterator<Item = (Id, Id)>) -> Vec<Id> {
        let mut uses = vec![Vec::new(); end as usize];
        seeds.into_iter().for_each(|(output, adjoint)| uses[output as usize].push([adjoint, ONE]));
        let mut adjoints = vec![ZERO; end as usize];
        for id in (0..end).rev() {
            let node = self.nodes[id as usize].clone();
            if matches!(node, Node::Constant(_)) {
                continue;
            }
            let adjoint = self.sum(std::mem::take(&mut uses[id as usize]));
            adjoints[id as usize] = adjoint;
            match node {
                Node::Sum(_) if adjoint != ZERO => {
                    let operands = self.operands(id);
                    uses[operands[0] as usize].push([adjoint, ONE]);
                    for &[left, right] in operands[1..].as_chunks().0 {
                        uses[left as usize].push([adjoint, right]);
                        uses[right as usize].push([adjoint, left]);
                    }
                }
                // With N = -M⁻¹, dN = N dM N, so M̄ = Nᵀ N̄ Nᵀ.
                Node::NegatedInverse(matrix) => {
                    let (size, adjoints) = (matrix.len().isqrt(), &adjoints[id as usize..]);
                    let inverse = |row: usize, column: usize| id + (row * size + column) as Id;
                    let half = (0..size * size).map(|entry| {
                        self.sum(
                            (0..size).map(|k| [adjoints[entry / size * size + k], inverse(entry % size, k)]),
                        )
                    });
                    let half: Vec<_> = half.collect();
                    for (entry, &operand) in self.operands(id).iter().enumerate() {
                        let products =
                            (0..size).map(|k| [half[k * size + entry % size], inverse(k, entry / size)]);
                        uses[operand as usize].extend(products);
                    }
                }
                _ => {}
            }
        }
        adjoints
    }
}
