//! A reward as a game pays it: how much, and when.

use std::ops::{Bound, Range, RangeBounds};

use super::Binding;
use crate::handles::{Number, Param};

/// A reward applied to some of a game's numbers, made by the `on` beside a `#[reward]` function.
#[derive(Clone, Debug)]
#[must_use = "a term does nothing until it is given to `GameBuilder::reward`"]
pub struct Term {
    pub(crate) binding: Binding,
    pub(crate) scale: f64,
    /// Weights, contexts and constants that multiply it.
    pub(crate) factors: Vec<Number>,
    pub(crate) steps: Steps,
}

impl Term {
    pub(crate) fn new(binding: Binding) -> Self {
        Self { binding, scale: 1.0, factors: Vec::new(), steps: Steps::default() }
    }

    /// Multiplies the reward by a constant.
    pub fn scaled(self, factor: f64) -> Self {
        Self { scale: self.scale * factor, ..self }
    }

    /// Multiplies the reward by a weight, which a fit lets take either sign, or by a context.
    pub fn scaled_by(mut self, factor: impl Into<Param<1>>) -> Self {
        self.factors.extend(factor.into().0);
        self
    }

    /// Pays the reward at the last step only.
    pub fn at_end(self) -> Self {
        Self { steps: self.steps.at_end(), ..self }
    }

    /// Pays the reward at some steps only, as with `3..8` or `10..`. They count from 0 at each scenario's start.
    pub fn during(self, steps: impl RangeBounds<usize>) -> Self {
        Self { steps: self.steps.during(steps), ..self }
    }
}

/// The steps at which a term is paid or a constraint holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steps {
    /// Only the last step counts.
    pub terminal: bool,
    /// Only the steps in this range count.
    pub range: Option<Range<usize>>,
}

impl Steps {
    pub fn at_end(&self) -> Self {
        Self { terminal: true, ..self.clone() }
    }

    /// Those that are in a range too.
    pub fn during(&self, steps: impl RangeBounds<usize>) -> Self {
        let start = match steps.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match steps.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => usize::MAX,
        };
        let known = self.range.clone().unwrap_or(0..usize::MAX);
        Self { range: Some(known.start.max(start)..known.end.min(end)), ..*self }
    }

    pub fn contains(&self, step: usize, horizon: usize) -> bool {
        (!self.terminal || step + 1 == horizon)
            && self.range.as_ref().is_none_or(|range| range.contains(&step))
    }

    pub fn is_always(&self) -> bool {
        !self.terminal && self.range.is_none()
    }
}
