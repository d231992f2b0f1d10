//! Putting recorded arithmetic in an order that runs well.

use std::cmp::Reverse;

use super::program::{Kind, Run, WIDEST};
use super::recorder::{Id, Node, Recorder};

/// Operations are reordered only among this many as recorded, whose operands then stay in the cache.
const WINDOW: usize = 128;

/// Runs of operations, with their operands and results in the order that [`Kind`] describes.
#[derive(Default)]
pub struct Schedule {
    pub runs: Vec<Run>,
    pub code: Vec<Id>,
}

/// Which factor of each product the sums of a bundle have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Left,
    Right,
}

impl Schedule {
    /// Sorts the `needed` operations from `first` on into runs of one kind, within which nothing waits for anything.
    pub fn new(recorder: &Recorder, needed: &[bool], first: Id) -> Self {
        let is_operation = |&id: &Id| needed[id as usize] && !recorder.operands(id).is_empty();
        let mut operations: Vec<_> = (first..needed.len() as Id).filter(is_operation).collect();
        // For each number its window, and how many operations of that window come before it in a chain.
        let mut turns = vec![(0, 0); needed.len()];
        for (index, &id) in operations.iter().enumerate() {
            let earlier = recorder.operands(id).iter().map(|&operand| turns[operand as usize]);
            let (window, depth) = earlier.fold((index / WINDOW, 0), Ord::max);
            recorder.results(id).for_each(|result| turns[result as usize] = (window, depth + 1));
        }
        // An inverse is slow to finish, so it goes first in its turn.
        let is_sum = |id: Id| matches!(recorder.nodes[id as usize], Node::Sum(_));
        let key = |&id: &Id| (turns[id as usize], is_sum(id), recorder.operands(id).len());
        operations.sort_by_key(key);

        let mut schedule = Self::default();
        for alike in operations.chunk_by(|a, b| key(a) == key(b)) {
            if is_sum(alike[0]) {
                bundles(recorder, alike)
                    .iter()
                    .for_each(|(side, sums)| schedule.add_bundle(recorder, *side, sums));
            } else {
                alike.iter().for_each(|&id| schedule.add_inverse(recorder, id));
            }
        }
        schedule
    }

    fn add_bundle(&mut self, recorder: &Recorder, side: Side, sums: &[Id]) {
        let products = recorder.operands(sums[0]).len() / 2;
        let column = |index: usize| sums.iter().map(move |&sum| recorder.operands(sum)[index]);
        self.code.extend(column(0));
        for product in 0..products {
            self.code.push(recorder.operands(sums[0])[2 * product + 1 + side as usize]);
            self.code.extend(column(2 * product + 2 - side as usize));
        }
        self.code.extend(sums);
        self.count(Kind::Sums { width: sums.len(), products });
    }

    fn add_inverse(&mut self, recorder: &Recorder, id: Id) {
        self.code.extend(recorder.operands(id).iter().copied().chain(recorder.results(id)));
        self.count(Kind::NegatedInverse { size: recorder.operands(id).len().isqrt() });
    }

    fn count(&mut self, kind: Kind) {
        match self.runs.last_mut() {
            Some(run) if run.kind == kind => run.count += 1,
            _ => self.runs.push(Run { kind, count: 1 }),
        }
    }
}

/// Groups sums of one length, widest first, so that in each term those of a group have a factor in common.
fn bundles(recorder: &Recorder, sums: &[Id]) -> Vec<(Side, Vec<Id>)> {
    let factors = |&(side, index): &(Side, usize)| {
        recorder.operands(sums[index])[1 + side as usize..].iter().step_by(2)
    };
    let mut members: Vec<_> = [Side::Left, Side::Right]
        .into_iter()
        .flat_map(|side| (0..sums.len()).map(move |index| (side, index)))
        .collect();
    members.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| factors(a).cmp(factors(b))));
    let mut families: Vec<_> = members.chunk_by(|a, b| a.0 == b.0 && factors(a).eq(factors(b))).collect();
    families.sort_by_key(|family| Reverse(family.len()));

    let (mut bundles, mut waiting) = (Vec::new(), sums.iter().copied().map(Some).collect::<Vec<_>>());
    for family in families {
        let mut rest: Vec<_> = family.iter().filter_map(|&(_, index)| waiting[index].take()).collect();
        for count in (1..=rest.len().div_ceil(WIDEST)).rev() {
            bundles.push((family[0].0, rest.drain(..rest.len().div_ceil(count)).collect::<Vec<_>>()));
        }
    }
    bundles.sort_by_key(|(_, sums)| Reverse(sums.len()));
    bundles
}
