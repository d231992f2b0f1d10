//! A cluster's normal posterior over its effects, the cubature rule for it, and its divergence from the prior.

use nalgebra::{DMatrix, DVector};

use super::model::Hierarchy;

/// The mean, and then the lower triangle of the covariance's Cholesky factor, row by row. These are a cluster's *own*
/// numbers. Its gradients and Hessians are by the free shared weights, and then by these.
#[derive(Clone)]
pub struct Posterior {
    pub numbers: DVector<f64>,
    effects: usize,
}

/// A function to second order.
#[derive(Clone)]
pub struct Expansion {
    pub value: f64,
    pub gradient: DVector<f64>,
    /// Minus the Hessian.
    pub information: DMatrix<f64>,
}

impl Expansion {
    /// Adds to an entry of the information and to its mirror image, unless a weight of it is held.
    fn add(&mut self, row: Option<usize>, column: Option<usize>, entry: f64) {
        if let (Some(row), Some(column)) = (row, column) {
            self.information[(row, column)] += entry;
            self.information[(column, row)] = self.information[(row, column)];
        }
    }
}

/// A point of the cubature rule.
pub struct Node {
    pub share: f64,
    /// It takes a posterior's numbers to the effects there.
    pub matrix: DMatrix<f64>,
}

/// The mean, and then the mean plus and minus `√(n + 2)` times each of the factor's `n` columns. With one effect that
/// is Gauss and Hermite's rule. It is exact for cubics, so it sees how the likelihood's curvature changes with the
/// weights, but needs only gradients. Without the mean, a wide posterior would gain by putting one of only two points
/// on the likelihood's peak.
pub fn cubature(effects: usize) -> Vec<Node> {
    let (square, mean) = ((effects + 2) as f64, DMatrix::identity(effects, place(effects, effects, 0)));
    let beside = |index: usize| {
        let (column, sign, mut matrix) =
            (index / 2, if index.is_multiple_of(2) { 1.0 } else { -1.0 }, mean.clone());
        for row in column..effects {
            matrix[(row, place(effects, row, column))] = sign * square.sqrt();
        }
        Node { share: 0.5 / square, matrix }
    };
    [Node { share: 2.0 / square, matrix: mean.clone() }]
        .into_iter()
        .chain((0..2 * effects).map(beside))
        .collect()
}

/// One of a rule's points for each index, in turn and in proportion to their shares.
pub fn in_turn(cubature: &[Node], index: usize) -> &Node {
    &cubature[(index % (cubature.len() + 3)).saturating_sub(3)]
}

/// Where an entry of the factor is among a posterior's numbers.
fn place(effects: usize, row: usize, column: usize) -> usize {
    effects + row * (row + 1) / 2 + column
}

impl Posterior {
    /// With independent effects, from the mean and the deviation of each.
    pub fn new(effects: impl ExactSizeIterator<Item = (f64, f64)>) -> Self {
        let count = effects.len();
        let mut numbers = DVector::zeros(place(count, count, 0));
        for (row, (mean, deviation)) in effects.enumerate() {
            (numbers[row], numbers[place(count, row, row)]) = (mean, deviation);
        }
        Self { numbers, effects: count }
    }

    /// That of a cluster with no recordings.
    pub fn prior(hierarchy: &Hierarchy, shared: &[f64]) -> Self {
        Self::new(hierarchy.varying.iter().map(|one| (one.effect(shared[one.median]), shared[one.spread])))
    }

    pub fn mean(&self) -> DVector<f64> {
        self.numbers.rows(0, self.effects).into()
    }

    pub fn deviation(&self, effect: usize) -> f64 {
        self.numbers.rows(place(self.effects, effect, 0), effect + 1).norm()
    }

    /// The factor's diagonal moves by its logarithm, and so stays positive.
    pub fn moved(&self, step: &DVector<f64>) -> Self {
        let mut numbers = &self.numbers + step;
        for own in (0..self.effects).map(|row| place(self.effects, row, row)) {
            numbers[own] = self.numbers[own] * (step[own] / self.numbers[own]).clamp(-1.0, 1.0).exp();
        }
        Self { numbers, ..*self }
    }

    /// Minus the Kullback-Leibler divergence from the prior.
    pub fn log_prior(&self, hierarchy: &Hierarchy, shared: &[f64]) -> f64 {
        let terms = hierarchy.varying.iter().enumerate().map(|(row, varying)| {
            let (spread, miss) =
                (shared[varying.spread], self.numbers[row] - varying.effect(shared[varying.median]));
            let diagonal = self.numbers[place(self.effects, row, row)];
            (diagonal / spread).ln() + 0.5 - 0.5 * (miss.hypot(self.deviation(row)) / spread).powi(2)
        });
        terms.sum()
    }

    /// Adds that to an expansion. The curvature by a positive median or a spread is taken in its logarithm, where it
    /// has the right sign further from a maximum. At one it is the same.
    pub fn add_log_prior(&self, hierarchy: &Hierarchy, shared: &[f64], sum: &mut Expansion) {
        sum.value += self.log_prior(hierarchy, shared);
        let first = hierarchy.weights.free.len();
        for (row, varying) in hierarchy.varying.iter().enumerate() {
            let (median, spread) = (shared[varying.median], shared[varying.spread]);
            let [of_median, of_spread] =
                [varying.median, varying.spread].map(|index| hierarchy.weights.free_place(index));
            let (precision, slope) = (spread.powi(-2), 1.0 / varying.derivative(median));
            let miss = self.numbers[row] - varying.effect(median);
            let square = (miss * miss + self.deviation(row).powi(2)) * precision;

            let factor = (0..=row).map(|column| place(self.effects, row, column));
            for (own, number) in factor.map(|own| (own, self.numbers[own])).chain([(row, miss)]) {
                sum.gradient[first + own] -= number * precision;
                sum.add(Some(first + own), Some(first + own), precision);
                sum.add(Some(first + own), of_spread, -2.0 * number * precision / spread);
            }
            let diagonal = place(self.effects, row, row);
            sum.gradient[first + diagonal] += 1.0 / self.numbers[diagonal];
            sum.add(Some(first + diagonal), Some(first + diagonal), self.numbers[diagonal].powi(-2));

            of_median.into_iter().for_each(|own| sum.gradient[own] += slope * miss * precision);
            of_spread.into_iter().for_each(|own| sum.gradient[own] += (square - 1.0) / spread);
            sum.add(Some(first + row), of_median, -slope * precision);
            sum.add(of_median, of_median, slope * slope * precision);
            sum.add(of_median, of_spread, 2.0 * slope * miss * precision / spread);
            sum.add(of_spread, of_spread, 2.0 * square * precision);
        }
    }
}
