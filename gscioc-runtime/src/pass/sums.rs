//! Summing a pack of outputs into its slots, by flat lists that are worked out once for a game.

use fearless_simd::Simd;

use crate::game::{Part, Plan, UNIT};
use crate::lanes::{LANES, Lane, Pack, Wide};

/// Each entry names its slot.
#[derive(Debug, Default)]
pub(crate) struct Sums {
    /// The slots that are the same at every step.
    constants: Vec<(usize, f64)>,
    /// The first part of each other slot.
    firsts: Vec<(usize, Part)>,
    others: Vec<(usize, Part)>,
}

impl Sums {
    pub(super) fn of(plan: &Plan) -> &Self {
        plan.sums.get_or_init(|| {
            let mut sums = Self::default();
            for slot in 0..plan.slots.len() {
                let parts = plan.parts_of(slot);
                if parts.iter().all(|part| part.output == UNIT) {
                    sums.constants.push((slot, parts.iter().map(|part| part.factor).sum()));
                } else {
                    sums.firsts.push((slot, parts[0]));
                    sums.others.extend(parts[1..].iter().map(|&part| (slot, part)));
                }
            }
            sums
        })
    }

    pub(super) fn write_constants(&self, slots: &mut [Pack]) {
        self.constants.iter().for_each(|&(slot, value)| slots[slot] = [value; LANES]);
    }

    /// Writes the other slots.
    #[inline(always)]
    pub(super) fn write<S: Simd>(&self, simd: S, outputs: &[Pack], slots: &mut [Pack]) {
        for (slot, part) in &self.firsts {
            slots[*slot] = (Wide::load(simd, &outputs[part.output]) * Wide::splat(simd, part.factor)).pack();
        }
        for (slot, part) in &self.others {
            let (output, sum) = (Wide::load(simd, &outputs[part.output]), Wide::load(simd, &slots[*slot]));
            slots[*slot] = output.multiply_add(Wide::splat(simd, part.factor), sum).pack();
        }
    }
}
