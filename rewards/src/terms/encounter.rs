//! Which way two agents pass each other.

use gscioc_runtime::prelude::*;

/// Shorter vectors have no direction to speak of, in metres.
const TINY: f64 = 1e-6;

/// How two agents would pass if neither made way. It gives the context of the terms that keep them apart.
#[derive(Clone, Debug)]
pub struct Encounter {
    gaps: Vec<Vector2<f64>>,
    /// The shortest gap, which may fall between two steps.
    miss: Vector2<f64>,
    /// The change of the gap over that step.
    closing: Vector2<f64>,
}

impl Encounter {
    /// From the vectors that would lead from the other to oneself: at the start, and after each step.
    pub fn new(gaps: impl IntoIterator<Item = Vector2<f64>>) -> Self {
        let gaps: Vec<_> = gaps.into_iter().collect();
        let nearest = gaps.windows(2).map(|pair| {
            let closing = pair[1] - pair[0];
            let share = (-pair[0].dot(&closing) / closing.norm_squared().max(TINY * TINY)).clamp(0.0, 1.0);
            (pair[0] + share * closing, closing)
        });
        let (miss, closing) =
            nearest.min_by(|a, b| a.0.norm_squared().total_cmp(&b.0.norm_squared())).unwrap_or_default();
        Self { gaps, miss, closing }
    }

    /// The unit vector from the other towards oneself when they are closest. Two who would meet exactly keep right.
    pub fn side(&self) -> Vector2<f64> {
        let right = Vector2::new(self.closing.y, -self.closing.x);
        self.miss.try_normalize(TINY).or(right.try_normalize(TINY)).unwrap_or(Vector2::x())
    }

    /// The unit vector from the other towards oneself after each step.
    pub fn away(&self) -> impl Iterator<Item = Vector2<f64>> {
        self.gaps.iter().skip(1).map(|gap| gap.try_normalize(TINY).unwrap_or_else(|| self.side()))
    }

    /// After each step, how nearly the two are level: 1 when they are, and 1/e when about `range` metres remain.
    pub fn urgency(&self, range: f64) -> impl Iterator<Item = f64> {
        // A fast pass must not slip between two steps.
        let width = (range * range + self.closing.norm_squared()).max(TINY);
        self.gaps
            .iter()
            .skip(1)
            .map(move |gap| ((self.miss.norm_squared() - gap.norm_squared()) / width).exp())
    }

    /// How many metres nearer the two would come than they are at the start.
    pub fn approach(&self) -> f64 {
        self.gaps.first().map_or(0.0, |gap| gap.norm() - self.miss.norm())
    }
}
