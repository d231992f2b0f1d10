//! The reverse of recorded arithmetic: each number's adjoint is a sum over its uses.

use super::program::{CONSTANTS, Kind};
use super::recorder::{Id, Recorder};

impl Recorder {
    /// Records the adjoints of the inputs. `seeds` are outputs, each with a constant factor; their adjoints are the
    /// new recorder's inputs. In its products the left factor is an adjoint and the right one a number of `self`.
    pub fn transpose(&self, seeds: Vec<(Id, Id)>) -> (Self, Vec<Id>) {
        let (mut reverse, inputs) = Self::new(seeds.len());
        let mut uses = vec![Vec::new(); self.first + self.nodes.len()];
        for ((output, factor), adjoint) in seeds.into_iter().zip(inputs) {
            uses[output as usize].push([adjoint, factor]);
        }
        for group in self.groups().iter().rev() {
            let first = self.first + group.start;
            let adjoints: Vec<_> = uses[first..][..group.len()]
                .iter_mut()
                .map(|uses| reverse.sum(std::mem::take(uses)))
                .collect();
            match self.nodes[group.start].kind {
                Kind::Sum(_) => {
                    for &[left, right] in self.operands_of(group) {
                        uses[left as usize].push([adjoints[0], right]);
                        uses[right as usize].push([adjoints[0], left]);
                    }
                }
                // With N = -M⁻¹, dN = N dM N, so M̄ = Nᵀ N̄ Nᵀ.
                Kind::NegatedInverse(size) => {
                    let inverse = |row: usize, column: usize| (first + row * size + column) as Id;
                    let half: Vec<_> = (0..size * size)
                        .map(|entry| {
                            reverse.sum(
                                (0..size)
                                    .map(|k| [adjoints[entry / size * size + k], inverse(entry % size, k)]),
                            )
                        })
                        .collect();
                    for (entry, &[operand, _]) in self.operands_of(group).iter().enumerate() {
                        uses[operand as usize].extend(
                            (0..size).map(|k| [half[k * size + entry % size], inverse(k, entry / size)]),
                        );
                    }
                }
            }
        }
        let adjoints = uses.drain(CONSTANTS.len()..self.first).map(|uses| reverse.sum(uses)).collect();
        (reverse, adjoints)
    }
}
